"""The published loop on competing orders, with its reflective checks (spec/sampling.md)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Number, rounded, working_digits
from ..numerics.samples import as_rows
from .rlls import solve
from .splines import SplineSegment, settled_pieces, spline
from .strategy import Round, SweepState, distances, gains
from .taylor import TaylorSamples, peak

MAX_CONDITION = 1e12

Curve = list[list[Number]]


def reflective_checks(
    best: Any, second: Any, *, tol: float = 1e-3, size: Number = 1, digits: int = DIGITS
) -> dict[str, list[Number]]:
    """How two models' values compare at each point, as multiples of what SWP-10 allows."""
    (first, shape), (other, other_shape) = (as_rows(x, len(best)) for x in (best, second))
    if shape != other_shape or not (tol > 0 and size > 0):
        raise InputError("the values must have one shape, and tol and size must be positive")
    with working_digits(digits):
        first, other = ([[rounded(x) for x in row] for row in rows] for rows in (first, other))
        ratios = _differences(first, other, tol, mp.mpf(size))
        checks = dict(zip(("distance", "magnitude", "phase"), ratios, strict=True))
        return checks | {"passivity": [max(x - 1, 0) / tol for x in gains(first, shape)]}


def competing_orders(state: SweepState) -> Iterator[Round]:
    """Compare models by the reflective checks (SWP-9 to SWP-11)."""
    pieces: list[SplineSegment] = []
    earlier = None
    while True:
        pieces = [x for span in _spans(state, pieces) for x in _contest(state, span)]
        best = _curve(state, pieces, "best")
        doubts, done = state.verdict(_checks(state, pieces, best, earlier))
        earlier = best
        yield (
            spline(pieces, state.data, state.digits),
            doubts,
            done and all(x.accepted for x in pieces),
        )


def _checks(
    state: SweepState, pieces: list[SplineSegment], best: Curve, earlier: Curve | None
) -> Iterator[list[Number]]:
    """The comparisons of SWP-10 in their order."""
    count, spans = len(state.data.points), _spans(state, pieces)

    def between(chosen: Sequence[int], curve: Curve) -> Curve:
        low, high = (state.data.points[chosen[k]].y for k in (0, -1))
        rows = zip(state.points, curve, best, strict=True)
        return [own if low <= point.y <= high else other for point, own, other in rows]

    def built_on(chosen: Sequence[int]) -> Curve:
        return between(chosen, _curve(state, _contest(state, chosen), "best"))

    yield from _compared(state, best, _curve(state, pieces, "second"))  # approximants
    yield state.gain(best)
    if count < 4:
        return
    subset = earlier or built_on([k for k in range(count) if k != count // 2])
    yield from _compared(state, best, subset)
    for span in spans:
        yield from _compared(state, best, between(span, _interpolant(state, span, best)))
    spans = [span for span in spans if len(span) >= 4]
    for span in spans:  # different support
        supports = ([k for k in span if k != absent] for absent in (span[1], span[-2]))
        yield from _compared(state, *map(built_on, supports))
    for span in spans:  # overlapping ranges
        for shift in (-(len(span) // 4), len(span) // 4):
            moved = [k + shift for k in span if 0 <= k + shift < count]
            yield from _compared(state, best, built_on(moved))


def _compared(state: SweepState, first: Curve, second: Curve) -> Iterator[list[Number]]:
    return _differences(first, second, state.tol, peak(state.data))


def _differences(first: Curve, second: Curve, tol: float, size: Number) -> Iterator[list[Number]]:
    """Distance, magnitude and phase."""
    yield distances(first, second, tol * size)
    floor = 10 * tol * size
    logs = [
        [mp.log(a / b) if min(abs(a), abs(b)) > floor else 0 for a, b in zip(*rows, strict=True)]
        for rows in zip(first, second, strict=True)
    ]
    for part in (mp.re, mp.im):
        yield [max(abs(part(x)) for x in row) / (10 * tol) for row in logs]


def _interpolant(state: SweepState, span: range, best: Curve) -> Curve:
    """Entry by entry. Where the samples do not determine it, the best model stands for it."""
    part, columns = state.data.part(span), [list(column) for column in zip(*best, strict=True)]
    above = (part.equations - 1) // 2
    for k in range(len(columns)):
        entry = TaylorSamples(part.points, [[[row[k]] for row in x] for x in part.stacks], ())
        with working_digits(2 * state.digits + 20):  # the normal equations square the condition
            try:
                found = solve(entry, above, part.equations - 1 - above)
                if abs(found.condition()) <= MAX_CONDITION:
                    columns[k] = [found(rounded(point))[0] for point in state.points]
            except ZeroDivisionError:
                continue
    return [list(row) for row in zip(*columns, strict=True)]


def _spans(state: SweepState, pieces: list[SplineSegment]) -> list[range]:
    knots = [state.data.points.index(piece.end) for piece in pieces[:-1]]
    return [range(a, b + 1) for a, b in pairwise([0, *knots, len(state.data.points) - 1])]


def _contest(state: SweepState, chosen: Sequence[int]) -> list[SplineSegment]:
    threshold = state.tol * peak(state.data) / 10
    return settled_pieces(state.data.part(chosen), threshold, MAX_CONDITION, state.digits)


def _curve(state: SweepState, pieces: list[SplineSegment], rank: str) -> Curve:
    owners = (pieces[sum(x.end.y < point.y for x in pieces[:-1])] for point in state.points)
    pairs = zip(owners, state.points, strict=True)
    return [getattr(owner, rank)(rounded(point)) for owner, point in pairs]
