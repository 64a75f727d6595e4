"""Adaptive sweeps, one call after another (spec/sampling.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mpmath import mp

from poleproof.errors import InputError
from poleproof.reference.fitting.fit import fit
from poleproof.reference.loewner.interpolation import interpolate
from poleproof.reference.models.model import from_entries
from poleproof.reference.numerics.precision import DIGITS, Exact, Number, exact, rounded
from poleproof.reference.numerics.samples import flatten, square, unflatten
from poleproof.reference.sampling.rlls import Jets, as_jets
from poleproof.reference.sampling.splines import Piece, peak, settled_pieces, spline

_Round = tuple[Any, list[Number], bool]
"""A model, the doubt at each candidate, and whether the method is done."""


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
    """Sample rising `candidates` until the method is done. `simulate` is as for the fast code."""
    points = [exact(point) for point in candidates]
    if method not in ("consensus", "competing", "loewner") or not points:
        raise InputError("a sweep needs candidates, and 'consensus', 'competing' or 'loewner'")
    state = _State(points, tol, passive, digits)
    rounds: Iterator[_Round] = getattr(state, method)()
    start = 4 if method == "competing" else 3
    wanted = _evenly_spaced(points, start)
    answers: list[Any] = []
    model, done = None, False
    while not done and (wanted := wanted[: max_calls - len(answers)]):
        answers += [simulate(candidates[k]) for k in wanted]
        state.indices += wanted
        s = [points[k] for k in state.indices]
        stacks = answers if derivatives else [[answer] for answer in answers]
        state.jets = as_jets(s, [x[0] for x in stacks], [x[1:] for x in stacks])
        with mp.workdps(digits + 10):
            model, doubts, done = next(rounds)
        done = (done and len(answers) >= start) or len(answers) == len(points)
        wanted = _summits(doubts, sorted(state.indices), 2 if method == "loewner" else 1)
    return Sweep(model, state.indices, done)


class _State:
    """Each method is a generator, which is asked for its view after every round."""

    jets: Jets

    def __init__(self, points: list[Exact], tol: float, passive: bool, digits: int) -> None:
        self.points, self.tol, self.passive, self.digits = points, tol, passive, digits
        self.indices: list[int] = []

    def loewner(self) -> Iterator[_Round]:
        """Compare each interpolant with the one before, starting from the middle sample."""
        middle = self.jets.stacks[len(self.jets.points) // 2][0]
        earlier = [[rounded(value) for value in middle]] * len(self.points)
        while True:
            columns = zip(*(stack[0] for stack in self.jets.stacks), strict=True)
            entries = [interpolate(self.jets.points, x, digits=self.digits) for x in columns]
            curve = [[entry(point) for entry in entries] for point in self.points]
            checks = [self._distance(curve, earlier), self._gain(curve)]
            yield from_entries(entries, self.jets.shape), *self._verdict(checks)
            earlier = curve

    def competing(self) -> Iterator[_Round]:
        """Compare the two best models by the reflective checks."""
        pieces: list[Piece] = []
        earlier = None
        while True:
            knots = [self.jets.points.index(piece.end) for piece in pieces[:-1]]
            spans = pairwise([0, *knots, len(self.jets.points) - 1])
            threshold = self.tol * peak(self.jets) / 10
            parts = (self.jets.part(range(first, last + 1)) for first, last in spans)
            pieces = [
                x for part in parts for x in settled_pieces(part, threshold, 1e12, self.digits)
            ]
            owners = [pieces[sum(x.end.y < point.y for x in pieces[:-1])] for point in self.points]
            best, second = (
                [
                    getattr(x, name)(rounded(point))
                    for x, point in zip(owners, self.points, strict=True)
                ]
                for name in ("best", "second")
            )
            floor = 10 * self.tol * peak(self.jets)
            logs = [
                [
                    mp.log(a / b) if min(abs(a), abs(b)) > floor else mp.zero
                    for a, b in zip(*rows, strict=True)
                ]
                for rows in zip(best, second, strict=True)
            ]
            checks = [self._distance(best, second)]
            checks += [
                [max(abs(part(x)) for x in row) / (10 * self.tol) for row in logs]
                for part in (mp.re, mp.im)
            ]
            doubts, done = self._verdict(
                [*checks, self._gain(best), self._distance(best, earlier or best)]
            )
            earlier = best
            yield (
                spline(pieces, self.jets, self.digits),
                doubts,
                done and all(x.accepted for x in pieces),
            )

    def consensus(self) -> Iterator[_Round]:
        """A plain witness of what the spec asks: two fits that agree, and predicted two samples.

        One fit is real and one is not. The samples alternate between where they differ most and
        the widest gap.
        """
        hits, curve = 0, None
        while True:
            values = [unflatten(stack[0], self.jets.shape) for stack in self.jets.stacks]
            if curve is not None:
                newest = self.jets.stacks[self.jets.points.index(self.points[self.indices[-1]])][0]
                gaps = (
                    abs(a - rounded(b))
                    for a, b in zip(curve[self.indices[-1]], newest, strict=True)
                )
                hits = hits + 1 if max(gaps) <= self.tol * peak(self.jets) / 2 else 0
            options: dict[str, Any] = {"tol": self.tol / 10, "digits": self.digits}
            models = [fit(self.jets.points, values, real=x, **options).model for x in (True, False)]
            curve, other = (
                [[rounded(v) for v in flatten(x(p))[0]] for p in self.points] for x in models
            )
            doubts, agreed = self._verdict([self._distance(curve, other), self._gain(curve)])
            if hits % 2:
                doubts = [min(abs(k - i) for i in self.indices) for k in range(len(self.points))]
            yield models[0], doubts, agreed and hits >= 2

    def _distance(self, first: list[list[Number]], second: list[list[Number]]) -> list[Number]:
        allowed, rows = self.tol * peak(self.jets), zip(first, second, strict=True)
        return [max(abs(a - b) for a, b in zip(*pair, strict=True)) / allowed for pair in rows]

    def _gain(self, curve: list[list[Number]]) -> list[Number]:
        if not self.passive:
            return [mp.zero] * len(curve)
        matrices = (mp.matrix(unflatten(row, self.jets.shape or (1, 1))) for row in curve)
        gains = [max(mp.svd_c(x, compute_uv=False)) for x in matrices]
        allowed = max(1, *(gains[k] for k in self.indices))
        return [(gain - allowed) / self.tol for gain in gains]

    def _verdict(self, checks: list[list[Number]]) -> tuple[list[Number], bool]:
        """The first check that fails off the samples, and whether there is none."""
        free = [k for k in range(len(self.points)) if k not in self.indices]
        failed = [ratios for ratios in checks if any(ratios[k] > 1 for k in free)]
        return (failed or checks)[0], not failed


def _evenly_spaced(points: list[Exact], count: int) -> list[int]:
    chosen: list[int] = []
    for step in range(min(count, len(points))):
        target = points[0] + (points[-1] - points[0]) * step / (count - 1)
        squares = {k: square(x - target) for k, x in enumerate(points) if k not in chosen}
        least = min(squares.values()) * exact(1 + 2e-9).x
        chosen.append(next(k for k in squares if squares[k] <= least))
    return chosen


def _summits(heights: list[Number], sampled: list[int], count: int) -> list[int]:
    """The highest candidate of each gap between samples, highest first."""
    edges = zip([-1, *sampled], [*sampled, len(heights)], strict=True)
    tops = [max(range(a + 1, b), key=heights.__getitem__) for a, b in edges if b - a > 1]
    chosen = sorted(tops, key=lambda k: -heights[k])[:count]
    free = [k for k in range(len(heights)) if k not in sampled + chosen]
    if len(chosen) < count and free:
        chosen.append(max(free, key=lambda k: min(abs(k - i) for i in sampled + chosen)))
    return chosen
