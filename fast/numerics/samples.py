"""Samples of a frequency response, checked and put in one canonical order (spec/samples.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from .arrays import Array, as_responses, as_vector, columns, peak
from .rounding import rounding_errors

AGREEMENT = 1e-13
"""Two values at one point are the same sample if they differ by this much of the peak."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Distinct points, sorted by imaginary and then real part, with a row of values each."""

    points: Array
    values: Array
    shape: tuple[int, ...]
    positions: Array
    """Where each sample stood in the caller's arrays."""

    @cached_property
    def rounding(self) -> Array:
        """A bound on the error that printing has left in each value."""
        return rounding_errors(self.values)

    def at(self, index: Array) -> "Samples":
        """Some of the samples, given by rising indices."""
        if len(index) == len(self.points):
            return self
        return Samples(self.points[index], self.values[index], self.shape, self.positions[index])


def as_samples(s: ArrayLike, values: ArrayLike, *, limit: int) -> Samples:
    """Check, sort and merge at most `limit` samples."""
    points = as_vector(s, "s")
    if not len(points):
        raise InputError("there are no samples: s is empty")
    if len(points) > limit:
        raise InputError(f"{len(points):,} samples are more than the limit of {limit:,}")
    data = as_responses(values, len(points), "values", "point")
    if (points.imag[1:] > points.imag[:-1]).all():
        rows = np.ascontiguousarray(columns(data))
        return Samples(points, rows, data.shape[1:], np.arange(len(points)))
    order = np.lexsort((points.real, points.imag))
    points, rows = points[order], columns(data)[order]

    is_first = np.append(True, points[1:] != points[:-1])
    first = np.flatnonzero(is_first)
    twin = first[np.cumsum(is_first) - 1]
    repeats = np.flatnonzero(~is_first)
    gaps = np.abs(rows[repeats] - rows[twin[repeats]]).max(axis=1)
    if peak(gaps) > AGREEMENT * peak(rows):
        k = repeats[np.argmax(gaps)]
        raise InputError(
            f"the point {points[k]} is given twice, as s[{order[twin[k]]}] and s[{order[k]}], "
            f"with values that differ by {peak(gaps):.3g}"
        )
    return Samples(points[first], rows[first], data.shape[1:], order[first])
