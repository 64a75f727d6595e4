"""Adaptive sweeps, one call after another (spec/sampling.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, Number, exact, working_digits
from ..numerics.samples import square
from .competing_orders import competing_orders
from .loewner_sweep import loewner_sweep
from .strategy import Round, SweepState
from .taylor import as_taylor_samples
from .two_fits import two_fits


@dataclass(frozen=True)
class _Method:
    rounds: Callable[[SweepState], Iterator[Round]]
    first_calls: int
    calls_a_round: int


_PUBLISHED = {"competing": _Method(competing_orders, 4, 1), "loewner": _Method(loewner_sweep, 3, 2)}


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
    method: str,
    tol: float = 1e-3,
    derivatives: int = 0,
    passive: bool = False,
    max_calls: int = 300,
    digits: int = DIGITS,
) -> Sweep:
    """Sample rising `candidates` until a published method is done (SWP-9, SWP-11, SWP-12).

    `method` is "competing" or "loewner", and `simulate` is as for the fast code.

    Returns
    -------
    Sweep

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    if method not in _PUBLISHED:
        raise InputError(f"the published methods are 'competing' and 'loewner', not {method!r}")
    state = SweepState(list(map(exact, candidates)), tol, passive, digits)
    return _run(_PUBLISHED[method], state, simulate, candidates, derivatives, max_calls)


def sweep_by_two_fits(
    simulate: Callable[[Any], Any],
    candidates: Any,
    *,
    tol: float = 1e-3,
    derivatives: int = 0,
    passive: bool = False,
    max_calls: int = 300,
    digits: int = DIGITS,
) -> Sweep:
    """What the default sweep must reach (SWP-17): sample until a real and a complex fit agree.

    The arguments are those of `sweep`.

    Returns
    -------
    Sweep
    """
    state = SweepState(list(map(exact, candidates)), tol, passive, digits)
    return _run(_Method(two_fits, 3, 1), state, simulate, candidates, derivatives, max_calls)


def _run(
    method: _Method,
    state: SweepState,
    simulate: Callable[[Any], Any],
    candidates: Any,
    derivatives: int,
    max_calls: int,
) -> Sweep:
    if not (points := state.points):
        raise InputError("a sweep needs candidates")
    rounds, start = method.rounds(state), method.first_calls
    wanted = _evenly_spaced(points, start)
    answers: list[Any] = []
    model, done = None, False
    while not done and (wanted := wanted[: max_calls - len(answers)]):
        answers += [simulate(candidates[k]) for k in wanted]
        state.indices += wanted
        s = [points[k] for k in state.indices]
        stacks = answers if derivatives else [[answer] for answer in answers]
        state.data = as_taylor_samples(s, [x[0] for x in stacks], [x[1:] for x in stacks])
        with working_digits(state.digits + 10):
            model, doubts, done = next(rounds)
        done = (done and len(answers) >= start) or len(answers) == len(points)
        wanted = _error_peaks(doubts, sorted(state.indices), method.calls_a_round)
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
