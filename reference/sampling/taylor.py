"""Samples with their frequency derivatives (spec/rlls.md)."""

from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import (
    Exact,
    Number,
    rounded,
)
from ..numerics.samples import Shape, as_samples

MAX_DERIVATIVES = 20


@dataclass(frozen=True)
class TaylorSamples:
    """Sorted points, and at each the rows of the value and of its derivatives."""

    points: list[Exact]
    stacks: list[list[list[Exact]]]
    shape: Shape

    def part(self, indices: Any) -> "TaylorSamples":
        return TaylorSamples(
            [self.points[k] for k in indices], [self.stacks[k] for k in indices], self.shape
        )

    @property
    def equations(self) -> int:
        """The real equations of one entry."""
        mirrored = {(point.x, sign * point.y) for point in self.points for sign in (1, -1)}
        return len(mirrored) * len(self.stacks[0])

    def determine(self, above: int, below: int) -> bool:
        spare = self.equations - above - 1
        return spare >= 0 and below <= spare * len(self.stacks[0][0])


def as_taylor_samples(s: Any, values: Any, derivatives: Any = None) -> TaylorSamples:
    """Check and sort samples. `derivatives` has a list of them for each point."""
    if derivatives is not None and not all(hasattr(item, "__len__") for item in derivatives):
        raise InputError("every point must have a list of derivatives")
    orders = {0} if derivatives is None else {len(item) for item in derivatives}
    if len(orders) != 1:
        raise InputError("every point must have the same number of derivatives")
    if max(orders) > MAX_DERIVATIVES:
        raise InputError(f"more derivatives than the limit of {MAX_DERIVATIVES} are given")
    layers = [values, *([item[t] for item in derivatives] for t in range(orders.pop()))]
    samples = [as_samples(s, layer) for layer in layers]
    if len({layer.shape for layer in samples}) > 1:
        raise InputError("the derivatives must have the shape of the values")
    stacks = [list(rows) for rows in zip(*(layer.rows for layer in samples), strict=True)]
    return TaylorSamples(samples[0].points, stacks, samples[0].shape)


def peak(data: TaylorSamples) -> Number:
    """The largest sample, or 1 if all are 0."""
    return max(abs(rounded(value)) for stack in data.stacks for value in stack[0]) or mp.one
