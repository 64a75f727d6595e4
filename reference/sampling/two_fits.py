"""A witness of what the default sweep must reach, by a far plainer method (spec/sampling.md)."""

from collections.abc import Iterator
from typing import Any

from ..fitting.fit import fit_least_degree
from ..numerics.precision import rounded
from ..numerics.samples import flatten, unflatten
from .strategy import Round, SweepState
from .taylor import peak


def two_fits(state: SweepState) -> Iterator[Round]:
    """A plain witness of what the spec asks: two fits that agree, and predicted two samples.

    See SWP-13.

    One fit is real and one is not. The samples alternate between where they differ most and
    the widest gap.
    """
    hits, curve = 0, None
    while True:
        values = [unflatten(stack[0], state.data.shape) for stack in state.data.stacks]
        if curve is not None:
            newest = state.data.stacks[state.data.points.index(state.points[state.indices[-1]])][0]
            gaps = (
                abs(a - rounded(b)) for a, b in zip(curve[state.indices[-1]], newest, strict=True)
            )
            hits = hits + 1 if max(gaps) <= state.tol * peak(state.data) / 2 else 0
        options: dict[str, Any] = {"tol": state.tol / 10, "digits": state.digits}
        models = [
            fit_least_degree(state.data.points, values, real=x, **options).model
            for x in (True, False)
        ]
        curve, other = (
            [[rounded(v) for v in flatten(y)[0]] for y in x(state.points)] for x in models
        )
        doubts, agreed = state.verdict([state.distance(curve, other), state.gain(curve)])
        if hits % 2:
            doubts = [min(abs(k - i) for i in state.indices) for k in range(len(state.points))]
        yield models[0], doubts, agreed and hits >= 2
