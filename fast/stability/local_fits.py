"""Rational interpolation from a few neighbouring samples at a time (spec/stability.md).

Each run of 16 samples is fitted by least squares, with ten unknowns of which up to four are
poles. What a fit misses at the samples is interpolated linearly, so the curve passes through all
of them.
"""

from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import Array
from .window_fits import WindowFits

RUN, STRIDE, MOST_POLES = 16, 2, 4
ALWAYS_TRIED = 400
"""Poles are tried on this many of the worst runs, and on all that stand out from the others."""


class LocalFits(WindowFits):
    """A curve through `values` of shape (points, entries), of order 1, at rising real `x`.

    A misfit below `least` is not pursued.
    """

    def __init__(self, x: Array, values: Array, least: float) -> None:
        size = min(RUN, len(x))
        self.starts = np.unique(np.append(np.arange(0, len(x) - size, STRIDE), len(x) - size))
        members = self.starts[:, None] + np.arange(size)
        super().__init__(x, values, members, max(1, 5 * size // 8), MOST_POLES)
        middles = self.starts + size / 2 - 1
        self.owners = np.searchsorted((middles[1:] + middles[:-1]) / 2, np.arange(len(x) - 1))
        """The run that serves each interval."""

        tried = self.misfits > 2 * self.noise()
        tried[np.argsort(self.misfits)[-ALWAYS_TRIED:]] = True
        self.add_poles(tried, least)
        self._calm()

    def __call__(self, x: Array) -> Array:
        """The curve at points within the samples' span."""
        k = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self.x) - 2)
        share = ((x - self.x[k]) / (self.x[k + 1] - self.x[k]))[:, None]
        left, right = self._misses
        curve: Array = self._fitted(x, self.owners[k]) + (1 - share) * left[k] + share * right[k]
        return curve

    def noise(self) -> Array:
        """The misfit that is usual around each run."""
        usual: Array = median_filter(self.misfits, min(33, len(self.misfits)), mode="mirror")
        return usual

    @cached_property
    def _misses(self) -> Array:
        """What each interval's fit misses at its two ends."""
        ends = (slice(None, -1), slice(1, None))
        return np.array([self.values[k] - self._fitted(self.x[k], self.owners) for k in ends])
