"""The published projection onto stable and unstable parts (spec/stability.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.ndimage import map_coordinates

from poleproof.errors import InputError

from ..numerics.arrays import (
    Array,
    as_responses,
    as_vector,
    binary_unit,
    columns,
    frozen,
    peak,
)
from ..numerics.samples import as_samples
from .curve import (
    LEAST_POINTS,
    MAX_POINTS,
    OFF_LINE,
    Interpolation,
    Line,
    as_interpolation,
    as_line,
    check_size,
    curve_through,
    is_on_axis,
)
from .elliptic import STOPBAND, band_filter
from .local_fits import RUN

OVERSAMPLING = 8
GRID = (2**13, 2**18)
"""The least and the largest number of points on the circle."""


@dataclass(frozen=True, eq=False)
class Projection:
    """Filtered samples as the sum of a stable and an unstable part.

    Attributes
    ----------
    domain : "plane" or "disc"
        Whether the points are on the imaginary axis or on the unit circle.
    scale : float
        The α of the map z = (s − α) / (s + α), which is the top of the band. 1 for the disc.
    filtered, stable, unstable : arrays of the shape of the values
        At the points as given.
    error : array of that shape
        The estimated error of either part, as a magnitude: what `unstable` changes by if every
        second sample is left out, plus what the filter lets through beyond the band.
    coefficients : (count,) or (count, outputs, inputs) array
        The Fourier coefficients c₋₁, c₋₂, ... of the unstable part on the circle.
    coefficient_errors : array of that shape
        What they change by if every second sample is left out.
    leak : float
        What the filter may add to the norm of their Hankel matrix.
    """

    domain: Literal["plane", "disc"]
    scale: float
    filtered: Array
    stable: Array
    unstable: Array
    error: Array
    coefficients: Array
    coefficient_errors: Array
    leak: float


@dataclass(frozen=True, eq=False)
class _Chart:
    """Samples along a real coordinate, and how that lies on the circle."""

    line: Line
    band: tuple[float, float]
    """Past the first and the last sample, where the data goes on by symmetry."""
    coordinate: Callable[[Array], Array]
    """Of an angle in (0, 2π)."""
    angle: Callable[[Array], Array]
    weight: Callable[[Array], Array]
    factor: Callable[[Array], Array]
    """F over the filtered data."""
    pad: Callable[[Line], tuple[Array, Array]]


def project(
    s: ArrayLike, values: ArrayLike, *, interpolation: Interpolation = "spline", real: bool = True
) -> Projection:
    """Filter the samples, map them to the unit circle, and split their Fourier series.

    Parameters
    ----------
    s : (points,) array
        On the imaginary axis, where the right half-plane is unstable. Or on the unit circle,
        where its inside is, as in the publication: give 1 / z for a discrete-time system.
    values : (points,) or (points, outputs, inputs) array
    interpolation : "linear", "spline" or "rational"
    real : bool
        Whether conjugate points have conjugate values. Samples on both sides of the real axis
        are taken as they are.

    Returns
    -------
    Projection
        The stable and the unstable part at `s`, which is in rad/s, and the Fourier coefficients.

    Notes
    -----
    The projection onto the Hardy spaces [1]_, with the filter of [2]_.

    References
    ----------
    .. [1] A. Cooman and others, Model-Free Closed-Loop Stability Analysis, 2016,
       doi:10.48550/arXiv.1610.03235.
    .. [2] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 10, 500)
    >>> parts = project(s, 1 / (s + 1) + 1 / (s - 2))
    >>> from poleproof.fast import band_filter
    >>> np.allclose(parts.unstable, band_filter(2, (0, 10)) / (s - 2), atol=1e-6)
    True
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    check_size(samples)
    interpolation, points = as_interpolation(interpolation), as_vector(s, "s")
    unit, plane = binary_unit(samples.values), is_on_axis(points)
    scale = peak(points.imag) or 1.0 if plane else 1.0
    if plane:
        line = _enough(as_line(samples.points.imag / scale, samples.values / unit, real))
        chart, x = _on_axis(line), points.imag / scale
    elif peak(np.abs(points) - 1) <= OFF_LINE:
        chart = _on_circle(samples.points, samples.values / unit, real)
        x = chart.coordinate(_angles(points))
    else:
        raise InputError("the points must all be on the imaginary axis, or on the unit circle")

    line, entries = chart.line, samples.values.shape[1]
    steps = np.abs(np.diff(chart.angle(line.x)))
    wanted = OVERSAMPLING * 2 * np.pi / max(np.quantile(steps, 0.1), 1e-9)
    size = 2 ** int(np.log2(max(GRID[0], min(2 * wanted, GRID[1], 2**22 / entries))))
    # Half the samples on half the grid, so that the estimate also holds the grid's own error.
    kept = np.unique(np.append(np.arange(0, len(line.x), 2), len(line.x) - 1))
    half = Line(line.x[kept], line.values[kept], line.real)
    series = _series(chart, line, size, interpolation)
    change = _series(chart, half, size // 2, interpolation) - series[: size // 4]

    def shaped(array: Array, times: float = unit) -> Array:
        return frozen(times * array.reshape(len(array), *samples.shape))

    factor, level = chart.factor(x)[:, None], STOPBAND * peak(line.values)
    unstable, error = (_summed(c, size, chart.angle(x)) / factor for c in (series, change))
    given = columns(as_responses(values, len(points), "values", "point")) / unit
    filtered = given * chart.weight(x)[:, None]
    return Projection(
        "plane" if plane else "disc",
        scale,
        shaped(filtered),
        shaped(filtered - unstable),
        shaped(unstable),
        shaped(np.abs(error) + level),
        shaped(series[: size // 4], unit * scale**0.5),
        shaped(change, unit * scale**0.5),
        peak(factor) * level * entries**0.5 * unit * scale**0.5,
    )


def _enough(line: Line) -> Line:
    if len(line.x) < LEAST_POINTS:
        raise InputError(f"a projection needs {LEAST_POINTS} frequencies, not {len(line.x)}")
    return line


def _on_axis(line: Line) -> _Chart:
    """For frequencies over the top of the band."""
    return _Chart(
        line,
        line.band,
        lambda angle: 1 / np.tan(angle / 2),
        lambda x: 2 * np.arctan2(1, x),
        lambda x: band_filter(1j * x, line.band, real=line.real),
        lambda x: np.sqrt(np.pi) * (1 + 1j * x),
        lambda part: part.padded(line.from_zero),
    )


def _angles(z: Array) -> Array:
    """In (−π, π], with a point that is real but for rounding at 0 or π."""
    angles: Array = np.arctan2(np.where(np.abs(z.imag) <= 1e-14, 0.0, z.imag), z.real)
    return angles


def _on_circle(z: Array, values: Array, real: bool) -> _Chart:
    """The coordinate is the angle from the middle of the sampled arc, or from 1 if real."""
    angles, middle = _angles(z), 0.0
    between = angles[(angles != 0) & (angles != np.pi)]
    if real and not (np.any(between > 0) and np.any(between < 0)):
        mirrored = np.where((angles < 0)[:, None], values.conj(), values)
        line = _enough(as_line(np.abs(angles), mirrored, True))
        closed = np.pi - line.x[-1] <= 1.5 * (line.x[-1] - line.x[-2])
        band = line.band[0], np.pi if closed else line.band[1]
        edges = np.tan(band[0] / 2), np.inf if closed else np.tan(band[1] / 2)
    else:
        ordered = np.sort(angles)
        gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
        middle = ordered[np.argmax(gaps)] + gaps.max() / 2 + np.pi
        line = _enough(as_line((angles - middle + np.pi) % (2 * np.pi) - np.pi, values, False))
        closed = gaps.max() <= 3 * np.diff(line.x)[[0, -1]].max()
        band = (-np.pi, np.pi) if closed else line.band
        edges = 0.0, np.inf if closed else np.tan(band[1] / 2)
    whole = closed and band[0] <= 0
    return _Chart(
        line,
        band,
        lambda angle: (angle - middle + np.pi) % (2 * np.pi) - np.pi,
        lambda x: x + middle,
        np.ones_like if whole else lambda x: band_filter(-1j * np.tan(x / 2), edges),
        np.ones_like,
        partial(_around, from_zero=line.from_zero, closed=bool(closed)),
    )


def _around(line: Line, from_zero: bool, closed: bool) -> tuple[Array, Array]:
    """The samples, and if the arc is `closed` their first few images beyond ±π."""
    x, values = line.padded(from_zero)
    if closed and line.real:
        k = np.flatnonzero(x < np.pi)[: -RUN - 1 : -1]
        return np.append(x, 2 * np.pi - x[k]), np.vstack([values, values[k].conj()])
    turns, k = np.divmod(np.arange(-RUN * closed, len(x) + RUN * closed), len(x))
    return x[k] + 2 * np.pi * turns, values[k]


def _series(chart: _Chart, line: Line, size: int, interpolation: Interpolation) -> Array:
    """c₋₁, ..., c₋ₙ for n = size / 2."""
    x = chart.coordinate(2 * np.pi * (np.arange(size) + 0.5) / size)
    values, inside = line.sampled(curve_through(*chart.pad(line), interpolation), x, chart.band)
    values[inside] *= (chart.weight(x[inside]) * chart.factor(x[inside]))[:, None]
    powers = -1 - np.arange(size // 2)
    turn = np.exp(-1j * np.pi * powers / size)[:, None] / size  # the grid starts half a step on
    series: Array = fft.fft(values, axis=0)[powers] * turn
    return series.real if line.real else series


def _summed(series: Array, size: int, angles: Array) -> Array:
    """Σ c₋ₖ z⁻ᵏ at these angles, by a spline through a grid of `size` points."""
    grid = fft.fft(np.pad(series, ((1, 0), (0, 0))), size, axis=0)
    places = [angles * size / (2 * np.pi)]
    return np.transpose([map_coordinates(x, places, order=5, mode="grid-wrap") for x in grid.T])
