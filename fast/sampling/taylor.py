"""Samples with their frequency derivatives, as Taylor coefficients (spec/rlls.md)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import factorial

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex, peak
from ..numerics.samples import as_samples

MAX_DERIVATIVES = 20


@dataclass(frozen=True, eq=False)
class TaylorSamples:
    """Sorted points in multiples of `unit`, and Taylor coefficients in multiples of `size`."""

    s: Array
    """The points as the caller gave them."""
    points: Array
    series: Array
    """Of shape (points, 1 + derivatives, entries). Item t is the t-th derivative over t!."""
    shape: tuple[int, ...]
    unit: float
    size: float

    @property
    def values(self) -> Array:
        return self.series[:, 0]

    def part(self, index: Array | slice) -> Self:
        """Some of the samples, in the same units."""
        return replace(self, s=self.s[index], points=self.points[index], series=self.series[index])


def scaled_samples(points: Array, stacks: Array, unit: float) -> TaylorSamples:
    """From sorted points and, for each, its value and its derivatives in s."""
    orders = np.arange(stacks.shape[1])
    series = stacks.reshape(*stacks.shape[:2], -1).copy()
    for order in orders[1:]:
        series[:, order:] *= unit  # one factor at a time, since their product may overflow
    size = peak(series[:, 0]) or 1.0
    series /= size * factorial(orders)[:, None]
    return TaylorSamples(points, points / unit, series, stacks.shape[2:], unit, size)


def as_taylor_samples(
    s: ArrayLike, values: ArrayLike, derivatives: ArrayLike | None, *, limit: int
) -> TaylorSamples:
    """Check the samples, and scale them to the largest point and the largest value."""
    samples = as_samples(s, values, limit=limit)
    stacks = samples.values.reshape(-1, 1, *samples.shape)
    if derivatives is not None:
        slopes = as_complex(derivatives, "derivatives")
        if slopes.ndim < 2 or (len(slopes), *slopes.shape[2:]) != (np.size(s), *samples.shape):
            wanted = ", ".join(map(str, (np.size(s), "orders", *samples.shape)))
            raise InputError(f"derivatives must have shape ({wanted}), not {slopes.shape}")
        if slopes.shape[1] > MAX_DERIVATIVES:
            raise InputError(f"more derivatives than the limit of {MAX_DERIVATIVES} are given")
        for order in range(slopes.shape[1]):
            as_samples(s, slopes[:, order], limit=limit)  # a point given twice must agree in all
        stacks = np.concatenate([stacks, slopes[samples.positions]], axis=1)
    return scaled_samples(samples.points, stacks, peak(samples.points) or 1.0)
