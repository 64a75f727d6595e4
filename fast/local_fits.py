"""Rational interpolation from a few neighbouring samples at a time (spec/stability.md).

Each run of 16 samples is fitted by least squares, with ten unknowns of which up to four are
poles. The misfit, and the disagreement of overlapping runs, estimate the error. What a fit
misses at the samples is interpolated linearly, so the curve passes through all of them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyvander
from scipy.ndimage import median_filter

from poleproof.fast.arrays import EPS, TINY, Array

RUN, STRIDE, MOST_POLES = 16, 2, 4
GAIN = 3
"""More poles must divide a run's misfit by this."""
CLEAR = 5
"""A narrow resonance is believed if its tails exceed the misfit by this factor."""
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


class LocalFits:
    """A curve through `values` of shape (points, entries), of order 1, at rising real `x`.

    A misfit below `least` is not pursued. Errors are norms over the entries. A seam between two of
    a solver's sweeps draws a narrow pole, which explains it poorly. If that pole's tails are below
    `faint`, the seam counts as an error instead.
    """

    def __init__(self, x: Array, values: Array, least: float, faint: float = 0.0) -> None:
        self.x, self.values, size = x, values, min(RUN, len(x))
        self.starts = np.unique(np.append(np.arange(0, len(x) - size, STRIDE), len(x) - size))
        self.members = self.starts[:, None] + np.arange(size)
        self.unknowns = max(1, 5 * size // 8)
        self._chart = _charts(x[self.members])
        runs = np.arange(len(self.starts))
        self._t = self._local(x[self.members], runs[:, None])
        middles = self.starts + size / 2 - 1
        self.owners = np.searchsorted((middles[1:] + middles[:-1]) / 2, np.arange(len(x) - 1))
        """The run that serves each interval."""

        self.below = np.zeros((len(runs), MOST_POLES + 1), complex)
        self.below[:, 0] = 1
        self.above, self.misfits, self._triangles = self._numerators(runs, self.below[:, :1])
        self._poles = np.full((len(runs), MOST_POLES), np.nan, complex)
        self._tails = np.zeros(self._poles.shape)
        tried = self.misfits > 2 * self.noise()
        tried[np.argsort(self.misfits)[-ALWAYS_TRIED:]] = True
        for count in range(1, min(MOST_POLES, self.unknowns // 2) + 1):
            if len(chosen := np.flatnonzero(tried & (self.misfits > least))):
                self._try_poles(chosen, count)
        poor = np.where(self.misfits > SEAM * self.noise(), SEAM * CLEAR * self.misfits, 0)
        seams = (self._tails > 0) & (self._tails < np.minimum(faint, poor)[:, None])
        if len(runs := np.flatnonzero(seams.any(axis=1))):
            self._poles[seams], self._tails[seams] = np.nan, 0
            self.below[runs] = _with_roots(self._poles[runs])
            refit = self._numerators(runs, self.below[runs])
            self.above[runs], self.misfits[runs], self._triangles[runs] = refit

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
        sixth = np.linalg.norm(np.diff(self.values, 6, axis=0), axis=1) / 924**0.5
        usual = median_filter(np.pad(sixth, 3, "edge")[1:], min(65, len(sixth)), mode="mirror")
        noise = self.noise()[self.owners]
        noisy: Array = (usual < 1.5 * noise) & (self.errors < 10 * noise) & (len(self.x) > 4 * RUN)
        return noisy

    @cached_property
    def errors(self) -> Array:
        """The estimated error in each interval, noise included."""
        middles, own = (self.x[1:] + self.x[:-1]) / 2, self.owners
        t = self._local(middles, own)
        basis = polyvander(t, self.unknowns - 1) / np.abs(_horner(self.below, own, t))[:, None]
        weights = np.linalg.solve(self._triangles[own].swapaxes(1, 2), basis[:, :, None])
        errors: Array = 2 * self.misfits[own] * np.maximum(1, np.linalg.norm(weights, axis=(1, 2)))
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

    def _local(self, x: Array, runs: Array) -> Array:
        centre, half, bend = self._chart[:, runs]
        t: Array = (x - centre) / (half + bend * (x - centre))
        return t

    def _global(self, t: Array, runs: Array) -> Array:
        centre, half, bend = self._chart[:, runs]
        x: Array = centre + half * t / (1 - bend * t)
        return x

    def _fitted(self, x: Array, runs: Array) -> Array:
        t = self._local(x, runs)
        ratio: Array = _horner(self.above, runs, t[:, None])
        return ratio / _off_zero(_horner(self.below, runs, t))[:, None]

    def _numerators(self, runs: Array, below: Array) -> tuple[Array, Array, Array]:
        """The best numerators over `below`, their misfits, and the R of their bases' QR."""
        t, data = self._t[runs], self.values[self.members[runs]]
        count = self.unknowns - below.shape[1] + 1
        q = _off_zero(polyvander(t, below.shape[1] - 1) @ below[:, :, None])
        basis, triangle = np.linalg.qr(polyvander(t, count - 1) / np.abs(q))
        turned = data * (q / np.abs(q))
        parts = basis.swapaxes(1, 2) @ turned
        # Powers that are not used get a huge diagonal, and so no part in any sum.
        triangles = np.tile(np.eye(self.unknowns) / EPS**2, (len(runs), 1, 1))
        diagonal = np.einsum("kii->ki", triangle)
        diagonal += np.where(diagonal < 0, -EPS, EPS)
        triangles[:, :count, :count] = triangle
        padded = np.pad(parts, ((0, 0), (0, self.unknowns - count), (0, 0)))
        above = np.linalg.solve(triangles, padded.view(float)).view(complex)
        misses = polyvander(t, self.unknowns - 1) @ above / q - data
        spare = max(1, t.shape[1] - self.unknowns)
        return above, np.linalg.norm(misses, axis=(1, 2)) / spare**0.5, triangles

    def _denominators(self, runs: Array, count: int) -> Array:
        """Linearized least squares, and once more with the weights of the first answer."""
        t, data = self._t[runs], self.values[self.members[runs]]
        powers, weights = polyvander(t, count), np.ones((*t.shape, 1))
        products = (data[..., None] * powers[:, :, None]).reshape(*t.shape, -1)
        for _ in range(2):
            basis = np.linalg.qr(weights * polyvander(t, self.unknowns - count - 1))[0]
            rest = weights * products
            rest -= basis @ (basis.swapaxes(1, 2) @ rest)
            rows = rest.reshape(len(runs), -1, count + 1)
            below: Array = np.linalg.svd(rows, full_matrices=False)[2][:, -1].conj()
            sizes = np.abs(powers @ below[:, :, None])
            weights = 1 / (sizes + 1e-6 * sizes.max(axis=1, keepdims=True) + TINY)
        return below

    def _try_poles(self, runs: Array, count: int) -> None:
        below = self._denominators(runs, count)
        below[:, -1] = _off_zero(below[:, -1])
        above, misfits, triangles = self._numerators(runs, below)
        companion = np.tile(np.eye(count, k=-1, dtype=complex), (len(runs), 1, 1))
        companion[:, :, -1] = -below[:, :-1] / below[:, -1:]
        poles = np.linalg.eigvals(companion)

        t = np.sort(self._t[runs], axis=1)
        k = np.clip((t[:, None] < poles.real[..., None]).sum(axis=2), 1, t.shape[1] - 1)
        steps = np.take_along_axis(np.diff(t), k - 1, axis=1)
        narrow = (np.abs(poles.imag) < steps / 2) & (np.abs(poles.real) <= 1 + EPS**0.5)
        at, rows = np.where(narrow, poles, 0), np.arange(len(runs))[:, None]
        slopes = _horner(below[:, 1:] * np.arange(1, count + 1), rows, at)
        residues = np.linalg.norm(_horner(above, rows, at[..., None]), axis=2)
        tails = narrow * residues / (np.abs(slopes) * steps + EPS**2)
        # A narrow pole without tails only follows the noise of one sample.
        doublets = narrow & (tails <= CLEAR * misfits[:, None])
        better = GAIN * misfits < self.misfits[runs]
        if len(k := np.flatnonzero(better & doublets.any(axis=1))):
            poles[doublets], tails[doublets] = np.nan, 0
            below[k] = _with_roots(poles[k])
            above[k], misfits[k], triangles[k] = self._numerators(runs[k], below[k])
            better = GAIN * misfits < self.misfits[runs]
        kept = runs[better]
        self.above[kept], self.below[kept, : count + 1] = above[better], below[better]
        self.misfits[kept], self._triangles[kept] = misfits[better], triangles[better]
        self._poles[kept, :count], self._tails[kept, :count] = poles[better], tails[better]


def _charts(x: Array) -> Array:
    """For each row, the Möbius map t = (x − centre) / (half + bend (x − centre)) onto [−1, 1].

    It bends only where the samples are spaced logarithmically. Rational functions stay rational.
    """
    first, middle, last = x[:, 0], np.median(x, axis=1), x[:, -1]
    plain = (first + last) / 2
    mean = np.sign(plain) * np.sqrt(np.abs(first)) * np.sqrt(np.abs(last))
    bent = (np.sign(first) == np.sign(last)) & (np.abs(plain) > 1.1 * np.abs(mean))
    bent &= np.abs(middle - mean) < np.abs(middle - plain)
    bend = bent * (last - mean) / np.where(bent, last + mean, 1)
    half = np.where(bent, 2 * mean * bend, (last - first) / 2)
    return np.array([np.where(bent, mean, plain), half, bend])


def _with_roots(roots: Array) -> Array:
    """For each row, the rising coefficients of a polynomial with its roots that are not NaN."""
    rising = np.tile(np.eye(1, roots.shape[1] + 1, dtype=complex), (len(roots), 1))
    for root in roots.T[:, :, None]:
        at = np.nan_to_num(root)
        times = (np.roll(rising, 1, axis=1) - at * rising) / (1 + np.abs(at))
        rising = np.where(np.isnan(root), rising, times)
    return rising


def _horner(rising: Array, runs: Array, t: Array) -> Array:
    total: Array = rising[runs, -1] + 0 * t
    for k in range(rising.shape[1] - 2, -1, -1):
        total = total * t + rising[runs, k]
    return total


def _off_zero(numbers: Array) -> Array:
    return np.where(np.abs(numbers) < EPS**2, EPS**2, numbers)
