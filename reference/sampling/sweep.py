"""Adaptive sweeps, one call after another (spec/sampling.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, Number, exact
from ..numerics.samples import square
from .competing_orders import competing_orders
from .loewner_sweep import loewner_sweep
from .median_sweep import median_sweep
from .strategy import SweepState
from .taylor import as_taylor_samples

_METHODS = {"consensus": median_sweep, "competing": competing_orders, "loewner": loewner_sweep}


@dataclass(frozen=True)
class Sweep:
    """A callable model, and the positions among the candidates of its samples, in order."""

    model: Any
    indices: list[int]
    converged: bool


def sweep(
    simulate: Callable[[Any], Any],
    candidates: Any,
    *,
    tol: float = 1e-3,
    method: str = "consensus",
    derivatives: int = 0,
    passive: bool = False,
    max_calls: int = 300,
    digits: int = DIGITS,
) -> Sweep:
    """Sample rising `candidates` until the method is done. `simulate` is as for the fast code.

    Returns
    -------
    Sweep

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    points = [exact(point) for point in candidates]
    if method not in _METHODS or not points:
        raise InputError("a sweep needs candidates, and 'consensus', 'competing' or 'loewner'")
    state = SweepState(points, tol, passive, digits)
    rounds = _METHODS[method](state)
    start = 4 if method == "competing" else 3
    wanted = _evenly_spaced(points, start)
    answers: list[Any] = []
    model, done = None, False
    while not done and (wanted := wanted[: max_calls - len(answers)]):
        answers += [simulate(candidates[k]) for k in wanted]
        state.indices += wanted
        s = [points[k] for k in state.indices]
        stacks = answers if derivatives else [[answer] for answer in answers]
        state.data = as_taylor_samples(s, [x[0] for x in stacks], [x[1:] for x in stacks])
        with mp.workdps(digits + 10):
            model, doubts, done = next(rounds)
        done = (done and len(answers) >= start) or len(answers) == len(points)
        wanted = _error_peaks(doubts, sorted(state.indices), 2 if method == "loewner" else 1)
    return Sweep(model, state.indices, done)


def _evenly_spaced(points: list[Exact], count: int) -> list[int]:
    chosen: list[int] = []
    for step in range(min(count, len(points))):
        target = points[0] + (points[-1] - points[0]) * step / (count - 1)
        squares = {k: square(x - target) for k, x in enumerate(points) if k not in chosen}
        least = min(squares.values()) * exact(1 + 2e-9).x
        chosen.append(next(k for k in squares if squares[k] <= least))
    return chosen


def _error_peaks(heights: list[Number], sampled: list[int], count: int) -> list[int]:
    """The highest candidate of each gap between samples, highest first."""
    edges = zip([-1, *sampled], [*sampled, len(heights)], strict=True)
    tops = [max(range(a + 1, b), key=heights.__getitem__) for a, b in edges if b - a > 1]
    chosen = sorted(tops, key=lambda k: -heights[k])[:count]
    free = [k for k in range(len(heights)) if k not in sampled + chosen]
    if len(chosen) < count and free:
        chosen.append(max(free, key=lambda k: min(abs(k - i) for i in sampled + chosen)))
    return chosen
