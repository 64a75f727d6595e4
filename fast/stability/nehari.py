"""How far samples are from every stable function, in units of their errors (spec/stability.md).

By Nehari's theorem, the norm of a function's Hankel operator is its distance from the nearest
stable function. Times a filter of magnitude 1 / error that has neither poles nor zeros on the
right, the norm therefore exceeds 1 only if no stable function passes within the error at every
frequency. Beyond the band the "error" is a bound on the response, so this filter also does the
work of the published one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d, maximum_filter1d

from ..numerics.arrays import EPS, TINY, Array, peak

BLUR = 6
"""The filter's logarithm is smoothed over this many steps of the grid, so that it cannot alias."""
SKIRT = 6 * BLUR
"""The steps of the grid that the filter takes to rise."""
MOST_POLES = 124
_MIXTURES = 3
_BLOCK = 128
_HIGH_PASS = np.kaiser(41, 26) * (-1.0) ** np.arange(41) / np.kaiser(41, 26).sum()
"""Passes a period of two steps whole, and 1e-11 of one above four steps."""


@dataclass(frozen=True)
class View:
    """The map z = (s − j centre − radius) / (s − j centre + radius), and a grid on the circle."""

    centre: float
    radius: float
    size: int
    real: bool

    @cached_property
    def omega(self) -> Array:
        """The frequencies of the grid, falling. Its angles are 2π(k + ½) / size."""
        half = self.radius / np.tan(np.pi * (np.arange(self.size // 2) + 0.5) / self.size)
        return self.centre + np.append(half, -half[::-1])

    def step(self, omega: Array) -> Array:
        """The step of the grid at these frequencies."""
        return np.pi / self.size * (self.radius + (omega - self.centre) ** 2 / self.radius)

    def nearest(self, omega: Array) -> Array:
        """The points of the grid that are nearest to these frequencies."""
        turns = np.arctan2(self.radius, omega - self.centre) / np.pi
        places: Array = np.minimum((turns * self.size).astype(int), self.size - 1)
        return places

    def to_plane(self, z: Array) -> Array:
        """The inverse of the map."""
        s: Array = 1j * self.centre + self.radius * (1 + z) / (1 - z)
        return s

    def series(self, values: Array, powers: Array) -> Array:
        """The coefficients of these powers of z, for each column of values on the grid."""
        turn = np.exp(-1j * np.pi * powers / self.size)[:, None] / self.size
        found: Array = fft.fft(values, axis=0)[powers] * turn
        return found.real if self.real else found

    def unresolved(self, values: Array, known: Array) -> Array:
        """The size, along the grid, of what varies too quickly for the grid."""
        sizes: Array = np.linalg.norm(convolve1d(values, _HIGH_PASS, axis=0, mode="wrap"), axis=1)
        sizes[maximum_filter1d(~known, len(_HIGH_PASS), mode="wrap")] = 0
        return sizes


class Filter:
    """The outer function whose magnitude on the grid is a smooth 1 / `errors`, or less."""

    def __init__(self, view: View, errors: Array) -> None:
        self.view, half = view, view.size // 2
        wide = maximum_filter1d(np.log(errors), SKIRT + 1, mode="wrap")
        powers = np.arange(half)
        self._cepstrum = -2 * view.series(wide[:, None], powers)[:, 0]
        self._cepstrum *= np.exp(-0.5 * (2 * np.pi * BLUR * powers / view.size) ** 2)
        self._cepstrum[0] /= 2
        turned = self._cepstrum * np.exp(1j * np.pi * powers / view.size)
        self.values: Array = np.exp(fft.ifft(turned, view.size, norm="forward"))

    def magnitude(self, z: Array) -> Array:
        """At points in the disc."""
        blocks = self._cepstrum[: self.view.size // 4].reshape(-1, _BLOCK)
        sums = np.vander(z, _BLOCK, increasing=True) @ blocks.T
        sums *= np.vander(z**_BLOCK, len(blocks), increasing=True)
        sizes: Array = np.exp(sums.real.sum(axis=1))
        return sizes


@dataclass(frozen=True, eq=False)
class Terms:
    """Poles in the disc, with the Hankel norm of each one's term."""

    z: Array
    strengths: Array

    @property
    def shares(self) -> Array:
        """How far an error of norm 1 moves each pole, over its distance from the circle."""
        z = self.z
        apart = np.abs(z[:, None] - z) / np.abs(1 - z[:, None] * z.conj())
        np.fill_diagonal(apart, 1)
        shares: Array = 4 / (self.strengths * apart.prod(axis=1) ** 2 + EPS**2)
        return shares


class Hankel:
    """The Hankel operator of filtered values, with a row for each lag and mixture of entries.

    It has an eighth as many columns as the grid has points, and is never formed.
    """

    def __init__(self, values: Array, weight: Filter) -> None:
        view = weight.view
        self.filter, self.filtered = weight, values * weight.values[:, None]
        self.columns = view.size // 8
        series = view.series(self.filtered, -1 - np.arange(2 * self.columns))
        if series.shape[1] > _MIXTURES:
            directions = np.linalg.eigh(series.conj().T @ series)[1]
            series = series @ directions[:, -_MIXTURES:]
        self._forward, self._back = (fft.rfft, fft.irfft) if view.real else (fft.fft, fft.ifft)
        self._spectra = self._forward(series.T)

    def unstable_part(self) -> Array:
        """Of the filtered values, on the grid."""
        spectrum = fft.fft(self.filtered, axis=0)
        spectrum[: -2 * self.columns] = 0
        part: Array = fft.ifft(spectrum, axis=0)
        return part

    def norm(self) -> float:
        """The largest singular value."""
        return peak(self._leading(4)[0])

    @cached_property
    def components(self) -> tuple[Array, Array, Array]:
        """Singular values, past those above 1, with their left and right vectors as rows."""
        count = 8
        while True:
            found = self._leading(count)
            # A long plateau just above 1 is rough data, and following it would gain nothing.
            if found[0][-5] <= (1 if count < 32 else 30) or count >= MOST_POLES + 4:
                return found
            count *= 2

    @property
    def order(self) -> int:
        """The number of singular values above 1."""
        return int(np.sum(self.components[0][:-4] > 1))

    def terms(self, order: int) -> Terms:
        """The principal Hankel components of this order that lie in the disc."""
        sigma, left, right = (part[:order] for part in self.components)
        earlier, later = (x.reshape(order, -1).T for x in (left[..., :-1], left[..., 1:]))
        # The columns are orthonormal but for one lag, so the normal equations lose nothing.
        gram = earlier.conj().T
        z, vectors = np.linalg.eig(np.linalg.lstsq(gram @ earlier, gram @ later)[0])
        outputs = np.linalg.norm(left[..., 0].T @ vectors, axis=0)
        inputs = np.abs(np.linalg.lstsq(vectors, sigma * right[:, 0])[0])
        inside = np.abs(z) < 1
        z = z[inside].astype(complex)
        return Terms(z, (outputs * inputs)[inside] / (1 - np.abs(z) ** 2 + TINY))

    def _times(self, rows: Array) -> Array:
        """H x for each row x, of shape (rows, mixtures, lags)."""
        spectra = self._forward(rows[:, None, ::-1], 2 * self.columns) * self._spectra
        product: Array = self._back(spectra)[..., self.columns - 1 : -1]
        return product

    def _times_from_left(self, blocks: Array) -> Array:
        """y* H for each y."""
        spectra = self._forward(blocks[..., ::-1].conj(), 2 * self.columns) * self._spectra
        product: Array = self._back(spectra.sum(axis=1))[:, self.columns - 1 : -1]
        return product

    def _leading(self, count: int) -> tuple[Array, Array, Array]:
        """Subspace iteration from a fixed random start."""
        rows = np.random.default_rng(0).standard_normal((count, self.columns))
        for _ in range(2):
            images = self._times(rows)
            basis = np.linalg.qr(images.reshape(count, -1).T)[0]
            reduced = self._times_from_left(basis.T.reshape(images.shape))
            right, sigma, turn = np.linalg.svd(reduced.T, full_matrices=False)
            rows = right.T.conj()
        return sigma, (turn @ basis.T).reshape(images.shape), right.T
