"""Samples on the imaginary axis as a curve over frequency (spec/stability.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy.ndimage import maximum_filter1d

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, peak, row_sizes
from ..numerics.samples import Samples
from .local_fits import RUN, LocalFits

Interpolation: TypeAlias = Literal["linear", "spline", "rational"]
Curve: TypeAlias = Callable[[Array], Array]

MAX_POINTS = 100_000
MAX_VALUES = 4_000_000
LEAST_POINTS = 8
OFF_LINE = 1e-9
"""A point may miss the axis or the circle by this much of its size."""
LEAST_ERROR = 1e-10
"""Interpolation aims no lower than this share of the peak."""


@dataclass(frozen=True, eq=False)
class Line:
    """Samples over a rising real coordinate. If `real`, −x has the conjugate value of x ≥ 0."""

    x: Array
    values: Array
    real: bool

    @property
    def from_zero(self) -> bool:
        """Whether the samples join their mirror images: they start within 1.5 steps of 0."""
        return self.real and len(self.x) > 1 and bool(self.x[0] <= 1.5 * (self.x[1] - self.x[0]))

    @property
    def band(self) -> tuple[float, float]:
        """Where the curve is known."""
        return 0.0 if self.from_zero else float(self.x[0]), float(self.x[-1])

    def places(self, poles: Array) -> Array:
        """The frequency at which each pole acts. A real one has its corner there."""
        return np.asarray(np.abs(poles) if self.real else poles.imag)

    def covers(self, poles: Array) -> Array:
        """Whether each pole acts within the band."""
        places = self.places(poles)
        return np.asarray((self.band[0] <= places) & (places <= self.band[1]))

    def is_sharp(self, poles: Array) -> Array:
        """Whether each pole lies between two samples, and is narrower at half power than that."""
        x, k = self._steps(poles)
        is_within = (x[0] <= poles.imag) & (poles.imag <= x[-1])
        return np.asarray(is_within & (2 * np.abs(poles.real) < x[k + 1] - x[k]))

    def exceeds(self, poles: Array, residues: Array, bounds: Array) -> Array:
        """Whether each pole's term is above `bounds` at some sample."""
        terms = row_sizes(residues)[:, None] / np.abs(1j * self.x - poles[:, None])
        return np.asarray((terms > bounds).any(axis=1))

    def around(self, poles: Array) -> list[tuple[float, float]]:
        """The step that holds each pole, and its neighbours."""
        x, k = self._steps(poles)
        return intervals_of(x, np.isin(np.arange(len(x) - 1), k))

    def _steps(self, poles: Array) -> tuple[Array, Array]:
        """The frequencies, from 0 if the band starts there, and the step that holds each pole."""
        x = np.append(0, self.x) if self.from_zero and self.x[0] else self.x
        return x, np.clip(np.searchsorted(x, poles.imag), 1, len(x) - 1) - 1

    def padded(self, mirrored: bool) -> tuple[Array, Array]:
        """The samples, after their first few mirror images if `mirrored`."""
        count = int(np.searchsorted(self.x, 0, "right"))
        k = np.arange(count, min(count + RUN, len(self.x)) * mirrored)[::-1]
        return np.append(-self.x[k], self.x), np.vstack([self.values[k].conj(), self.values])

    def sampled(self, curve: Curve, x: Array, band: tuple[float, float]) -> tuple[Array, Array]:
        """`curve` at `x`, mirrored if real, and which of `x` are in the band. The rest get 0."""
        folded, (low, high) = np.abs(x) if self.real else x, band
        inside = (low <= folded) & (folded <= high)
        values = np.zeros((len(x), self.values.shape[1]), complex)
        values[inside] = curve(folded[inside])
        values.imag[x < folded] *= -1
        return values, inside


def intervals_of(x: Array, marked: Array) -> list[tuple[float, float]]:
    """The runs of `marked` steps between the points `x`, each with one more step on either side."""
    edges = np.flatnonzero(np.diff(maximum_filter1d(marked, 3), prepend=False, append=False))
    return [(a, b) for a, b in x[edges].reshape(-1, 2).tolist()]


def check_size(samples: Samples) -> None:
    """Refuse more values than the limit."""
    if (count := samples.values.size) > MAX_VALUES:
        raise InputError(f"{count:,} values are more than the limit of {MAX_VALUES:,}")


def is_on_axis(points: Array) -> bool:
    """Whether the points are jω, but for rounding."""
    return bool(np.all(np.abs(points.real) <= OFF_LINE * np.abs(points)))


def as_line(x: Array, values: Array, real: bool) -> Line:
    """Samples in order. Those on both sides of 0 are taken as they are, and not mirrored."""
    real = bool(real) and not x.min() < 0 < x.max()
    if real and x.min() < 0:
        x, values = np.abs(x), values.conj()
    order = np.argsort(x, kind="stable")
    x, values = x[order], values[order]
    twins = np.flatnonzero(np.diff(x) <= 4 * EPS * np.abs(x[1:]))
    if peak(values[twins] - values[twins + 1]) > OFF_LINE * peak(values):
        raise InputError("two samples at one frequency, but for rounding, have different values")
    return Line(np.delete(x, twins), np.delete(values, twins, axis=0), real)


def as_interpolation(name: object) -> Interpolation:
    """Check the name of an interpolation."""
    for known in get_args(Interpolation):
        if isinstance(name, str) and name == known:
            return known  # type: ignore[no-any-return]
    raise InputError(f"interpolation must be 'linear', 'spline' or 'rational', not {name!r}")


def curve_through(x: Array, values: Array, interpolation: Interpolation) -> Curve:
    """An interpolant of values of order 1, of shape (points, entries)."""
    if interpolation == "rational":
        return LocalFits(x, values, LEAST_ERROR)
    from scipy.interpolate import make_interp_spline  # slow to import

    curve: Curve = make_interp_spline(x, values, 1 if interpolation == "linear" else 3)
    return curve
