"""The published loop on competing orders, with its reflective checks (spec/sampling.md)."""

from collections.abc import Iterator
from itertools import pairwise

from mpmath import mp

from ..numerics.precision import rounded
from .splines import SplineSegment, settled_pieces, spline
from .strategy import Round, SweepState
from .taylor import peak


def competing_orders(state: SweepState) -> Iterator[Round]:
    """Compare the two best models by the reflective checks."""
    pieces: list[SplineSegment] = []
    earlier = None
    while True:
        knots = [state.data.points.index(piece.end) for piece in pieces[:-1]]
        spans = pairwise([0, *knots, len(state.data.points) - 1])
        threshold = state.tol * peak(state.data) / 10
        parts = (state.data.part(range(first, last + 1)) for first, last in spans)
        pieces = [x for part in parts for x in settled_pieces(part, threshold, 1e12, state.digits)]
        owners = [pieces[sum(x.end.y < point.y for x in pieces[:-1])] for point in state.points]
        best, second = (
            [
                getattr(x, name)(rounded(point))
                for x, point in zip(owners, state.points, strict=True)
            ]
            for name in ("best", "second")
        )
        floor = 10 * state.tol * peak(state.data)
        logs = [
            [
                mp.log(a / b) if min(abs(a), abs(b)) > floor else mp.zero
                for a, b in zip(*rows, strict=True)
            ]
            for rows in zip(best, second, strict=True)
        ]
        checks = [state.distance(best, second)]
        checks += [
            [max(abs(part(x)) for x in row) / (10 * state.tol) for row in logs]
            for part in (mp.re, mp.im)
        ]
        doubts, done = state.verdict(
            [*checks, state.gain(best), state.distance(best, earlier or best)]
        )
        earlier = best
        yield (
            spline(pieces, state.data, state.digits),
            doubts,
            done and all(x.accepted for x in pieces),
        )
