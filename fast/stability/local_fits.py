"""Rational interpolation from a few neighbouring samples at a time (spec/stability.md).

Each run of 16 samples is fitted by least squares, with ten unknowns of which up to four are
poles. The misfit, and the disagreement of overlapping runs, estimate the error. What a fit
misses at the samples is interpolated linearly, so the curve passes through all of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, Array
from ..numerics.noise import differenced
from .window_fits import CLEAR, WindowFits

RUN, STRIDE, MOST_POLES = 16, 2, 4
SEAM = 10
"""At a seam, the misfit stays above the usual one by this factor."""
ALWAYS_TRIED = 400
"""Poles are tried on this many of the worst runs, and on all that stand out from the others."""


@dataclass(frozen=True, eq=False)
class Resonances:
    """Poles of the fits that are narrower, at half power, than the step between their samples."""

    places: Array
    """Complex: a real part on the sampled line, and the distance from it."""
    tails: Array
    """The size of each one's term a step away."""
    blurs: Array
    """How far the misfit could move each one."""
    intervals: Array
    """The index of the sample below each."""


class LocalFits(WindowFits):
    """A curve through `values` of shape (points, entries), of order 1, at rising real `x`.

    A misfit below `least` is not pursued. Errors are norms over the entries. A seam between two of
    a solver's sweeps draws a narrow pole, which explains it poorly. If that pole's tails are below
    `faint`, the seam counts as an error instead.
    """

    def __init__(self, x: Array, values: Array, least: float, faint: Array | float = 0.0) -> None:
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
        poor = np.where(self.misfits > SEAM * self.noise(), SEAM * CLEAR * self.misfits, 0)
        faint = np.broadcast_to(faint, len(x))[self.starts + size // 2]
        self._drop((self._tails > 0) & (self._tails < np.minimum(faint, poor)[:, None]))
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

    def noisy(self) -> Array:
        """The intervals whose error is like noise: usual there, and no smaller for a longer fit."""
        sixth = np.linalg.norm(differenced(self.values, 6), axis=1)
        usual = median_filter(np.pad(sixth, 3, "edge")[1:], min(65, len(sixth)), mode="mirror")
        noise = self.noise()[self.owners]
        noisy: Array = (usual < 1.5 * noise) & (self.errors < 10 * noise) & (len(self.x) > 4 * RUN)
        return noisy

    @cached_property
    def errors(self) -> Array:
        """The estimated error in each interval, noise included."""
        middles, own = (self.x[1:] + self.x[:-1]) / 2, self.owners
        errors: Array = 2 * self.misfits[own] * np.maximum(1, self._leverage(middles, own))
        fitted = self._fitted(middles, own)
        for shift in (-1, 1):
            other = np.clip(own + shift, 0, len(self.starts) - 1)
            gaps = np.linalg.norm(self._fitted(middles, other) - fitted, axis=1)
            place = np.arange(len(own)) - self.starts[other]
            errors = np.maximum(errors, gaps * (place >= 1) * (place < self._t.shape[1] - 2))
        largest: Array = np.maximum(errors, np.linalg.norm(self._misses, axis=2).max(axis=0))
        return largest

    @cached_property
    def resonances(self) -> Resonances:
        """The narrow resonances that stand clear of the noise."""
        noise = np.maximum(self.misfits, self.noise()) + EPS
        runs, slots = np.nonzero(self._tails > CLEAR * noise[:, None])
        places = self._global(self._poles[runs, slots], runs)
        k = np.clip(np.searchsorted(self.x, places.real) - 1, 0, len(self.x) - 2)
        blurs = np.diff(self.x)[k] * CLEAR * noise[runs] / self._tails[runs, slots]
        # A pole on a sample between two runs may fall to either side of it.
        near = np.flatnonzero(np.abs(self.owners[k] - runs) <= 1)
        near = near[np.lexsort((blurs[near], k[near]))]
        first = near[np.diff(k[near], prepend=-1) > 0]
        return Resonances(places[first], self._tails[runs, slots][first], blurs[first], k[first])

    @cached_property
    def _misses(self) -> Array:
        """What each interval's fit misses at its two ends."""
        ends = (slice(None, -1), slice(1, None))
        return np.array([self.values[k] - self._fitted(self.x[k], self.owners) for k in ends])
