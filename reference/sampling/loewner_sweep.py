"""The published adaptive Loewner sweep (spec/sampling.md)."""

from collections.abc import Iterator

from ..loewner.interpolation import interpolate
from ..models.model import from_entries
from ..numerics.precision import rounded
from .strategy import Round, SweepState


def loewner_sweep(state: SweepState) -> Iterator[Round]:
    """Compare each interpolant with the one before, starting from the middle sample (SWP-12)."""
    middle = state.data.stacks[len(state.data.points) // 2][0]
    earlier = [[rounded(value) for value in middle]] * len(state.points)
    while True:
        columns = zip(*(stack[0] for stack in state.data.stacks), strict=True)
        entries = [interpolate(state.data.points, x, digits=state.digits) for x in columns]
        curve = [list(row) for row in zip(*(entry(state.points) for entry in entries), strict=True)]
        checks = [state.distance(curve, earlier), state.gain(curve)]
        yield from_entries(entries, state.data.shape), *state.verdict(checks)
        earlier = curve
