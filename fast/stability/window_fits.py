"""Small rational least-squares fits, to many runs of samples at once (spec/stability.md)."""

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..numerics.arrays import EPS, TINY, Array

GAIN = 3
"""More poles must divide a run's misfit by this."""
CLEAR = 5
"""A narrow resonance is believed if its tails exceed the misfit by this factor."""


class WindowFits:
    """A fit to the samples that each row of `members` lists.

    `values` has the shape (points, entries), and `x` rises. The fits start as polynomials.
    `add_poles` turns up to `most` of their `unknowns` into poles.
    """

    def __init__(self, x: Array, values: Array, members: Array, unknowns: int, most: int) -> None:
        self.x, self.values, self.members, runs = x, values, members, np.arange(len(members))
        self.unknowns = unknowns
        self._chart = _charts(x[members])
        self._t = self._local(x[members], runs[:, None])
        self.below = np.zeros((len(runs), most + 1), complex)
        self.below[:, 0] = 1
        self.above, self.misfits = self._numerators(runs, self.below[:, :1])

    def add_poles(self, tried: Array, least: float) -> None:
        """To the runs that are `tried`, where that pays, until the misfit is below `least`."""
        for count in range(1, min(self.below.shape[1] - 1, self.unknowns // 2) + 1):
            if len(chosen := np.flatnonzero(tried & (self.misfits > least))):
                self._try_poles(chosen, count)

    def _local(self, x: Array, runs: Array) -> Array:
        centre, half, bend = self._chart[:, runs]
        t: Array = (x - centre) / (half + bend * (x - centre))
        return t

    def _fitted(self, x: Array, runs: Array) -> Array:
        t = self._local(x, runs)
        ratio: Array = _horner(self.above, runs, t[:, None])
        return ratio / _off_zero(_horner(self.below, runs, t))[:, None]

    def _calm(self) -> None:
        """Halve the polynomials that span a gap and need no more: they would swell the noise."""
        steps = np.diff(self._t)
        gapped = steps.max(axis=1) > 3 * steps.mean(axis=1)
        if len(runs := np.flatnonzero(gapped & ~self.below[:, 1:].any(axis=1))):
            fit = self._numerators(runs, self.below[runs, :1], self.unknowns // 2)
            good = fit[1] < 1.5 * self.misfits[runs]
            k = runs[good]
            self.above[k], self.misfits[k] = (part[good] for part in fit)

    def _numerators(self, runs: Array, below: Array, fewer: int = 0) -> tuple[Array, Array]:
        """The best numerators over `below`, and their misfits."""
        t, data = self._t[runs], self.values[self.members[runs]]
        count = self.unknowns - fewer - below.shape[1] + 1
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
        spare = max(1, t.shape[1] - self.unknowns + fewer)
        return above, np.linalg.norm(misses, axis=(1, 2)) / spare**0.5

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
        above, misfits = self._numerators(runs, below)
        companion = np.tile(np.eye(count, k=-1, dtype=complex), (len(runs), 1, 1))
        companion[:, :, -1] = -below[:, :-1] / below[:, -1:]
        poles = np.linalg.eigvals(companion)

        t = np.sort(self._t[runs], axis=1)
        k = np.clip((t[:, None] < poles.real[..., None]).sum(axis=2), 1, t.shape[1] - 1)
        steps = np.take_along_axis(np.diff(t), k - 1, axis=1)
        narrow = (np.abs(poles.imag) < steps / 2) & (np.abs(poles.real) <= 1 + EPS**0.5)
        at, rows = np.where(narrow, poles, 0), np.arange(len(runs))[:, None]
        tails = narrow * _residues(above, below, rows, at) / (steps + EPS**2)
        # A narrow pole without tails only follows the noise of one sample.
        doublets = narrow & (tails <= CLEAR * misfits[:, None])
        better = GAIN * misfits < self.misfits[runs]
        if len(k := np.flatnonzero(better & doublets.any(axis=1))):
            poles[doublets] = np.nan
            below[k] = _with_roots(poles[k])
            above[k], misfits[k] = self._numerators(runs[k], below[k])
            better = GAIN * misfits < self.misfits[runs]
        kept = runs[better]
        self.above[kept], self.below[kept, : count + 1] = above[better], below[better]
        self.misfits[kept] = misfits[better]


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


def _residues(above: Array, below: Array, runs: Array, poles: Array) -> Array:
    """As norms over the entries."""
    slopes = _horner(below[:, 1:] * np.arange(1, below.shape[1]), runs, poles)
    norms: Array = np.linalg.norm(_horner(above, runs, poles[..., None]), axis=-1)
    return norms / (np.abs(slopes) + EPS**2)


def _horner(rising: Array, runs: Array, t: Array) -> Array:
    total: Array = rising[runs, -1] + 0 * t
    for k in range(rising.shape[1] - 2, -1, -1):
        total = total * t + rising[runs, k]
    return total


def _off_zero(numbers: Array) -> Array:
    return np.where(np.abs(numbers) < EPS**2, EPS**2, numbers)
