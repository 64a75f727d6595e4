"""The published projection from samples: filter, map to the circle, split (STB-4 to STB-6)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.cubics import locate, segment, spline_slopes
from ..numerics.kernels import Matrix, Powers, fourier_transform
from ..numerics.precision import (
    DIGITS,
    Exact,
    Number,
    all_close,
    exact,
    rounded,
    settle,
    working_digits,
)
from ..numerics.samples import as_rows, as_samples, unflatten
from .band import Band, band_of
from .elliptic import ATTENUATION_DB
from .local_rational import local_rational

_Table = list[list[Number]]
"""A row of entries for each point, or for each coefficient."""
_Knots = list[tuple[Number, list[Number]]]


@dataclass(frozen=True)
class SampledProjection:
    """As `poleproof.fast.Projection`, with lists of numbers or of matrices for arrays."""

    domain: str
    scale: Number
    leak: Number
    digits: int
    filtered: list[Any]
    stable: list[Any]
    unstable: list[Any]
    coefficients: list[Any]
    coefficient_errors: list[Any]


def project_samples(
    s: Any, values: Any, *, interpolation: str = "spline", real: bool = True, digits: int = DIGITS
) -> SampledProjection:
    """The stable and the unstable part of samples, for the inputs of `poleproof.fast.project`.

    The digits are those of the method on the grid of STB-4, with its error of interpolation.
    `project_model` gives the true parts of a model instead.

    Returns
    -------
    SampledProjection

    References
    ----------
    .. [1] A. Cooman and others, Model-Free Closed-Loop Stability Analysis, 2016,
       doi:10.48550/arXiv.1610.03235.
    .. [2] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.
    """
    shape = as_samples(s, values).shape
    points, rows = list(map(exact, s)), as_rows(values, len(s))[0]
    if interpolation not in ("linear", "spline", "rational"):
        raise InputError(f"there is no interpolation {interpolation!r}")
    with working_digits(digits + 10):
        band = band_of(points, real)
        given = [list(map(rounded, row)) for row in rows]
        peak = max(abs(x) for row in given for x in row)
        series, coarse = _both_series(points, rows, real, interpolation, peak, digits)
        places = [band.place(rounded(point)) for point in points]
        weights = (band.weight(band.point(place)) for place in places)
        filtered = [[w * x for x in row] for w, row in zip(weights, given, strict=True)]
        unstable = _summed(band, series, places)
        series = series[: len(coarse)]
        tables = filtered, _less(filtered, unstable), unstable, series, _less(coarse, series)
        parts = [[unflatten(row, shape) for row in table] for table in tables]
        stopband = mp.mpf(10) ** (-mp.mpf(ATTENUATION_DB) / 20)
        leak = max(abs(band.factor(x)) for x in places) * stopband * peak * mp.sqrt(len(rows[0]))
    domain = "plane" if band.on_axis else "disc"
    return SampledProjection(domain, band.scale, leak, digits, *parts)


def _both_series(
    points: list[Exact], rows: _Table, real: bool, interpolation: str, peak: Number, digits: int
) -> list[_Table]:
    """That of all samples, and that of every second one on half the grid (STB-6)."""
    first = band_of(points, real)
    size = _grid_size(first, len(rows[0]))

    def compute() -> list[_Table]:
        band = band_of(points, real)
        knots = _knots(band, list(map(rounded, points)), [list(map(rounded, x)) for x in rows])
        half = knots[:-1:2] + knots[-1:]
        return [_series(band, x, n, interpolation) for x, n in ((knots, size), (half, size // 2))]

    def flat(tables: list[_Table]) -> list[Number]:
        # The unstable part may vanish, so the samples set the scale.
        return [peak * mp.sqrt(first.scale), *(x for each in tables for row in each for x in row)]

    return settle(compute, digits, lambda a, b, level: all_close(flat(a), flat(b), level))


def _summed(band: Band, series: _Table, places: list[Number]) -> _Table:
    """Σ c₋ₖ z⁻ᵏ, which is a polynomial in 1 / z, as a share of the filtered samples."""
    columns = [Matrix.of([x] for x in (0, *column)) for column in zip(*series, strict=True)]
    rows = []
    for place in places:
        powers = Powers([exact(mp.expj(-band.angle(place)))], len(series))
        rows.append([powers.values(column)[0] / band.factor(place) for column in columns])
    return rows


def _grid_size(band: Band, entries: int) -> int:
    """STB-4: eight points or more in nine of ten steps between samples, within limits."""
    steps = sorted(abs(band.angle(b) - band.angle(a)) for a, b in pairwise(band.places))
    k, share = divmod(len(steps) - 1, 10)
    step = steps[k] + (steps[k + 1] - steps[k]) * share / 10
    most = max(2**13, min(16 * 2 * mp.pi / step, 2**18, mp.mpf(2**22) / entries))
    return int(2 ** (int(most).bit_length() - 1))


def _knots(band: Band, points: list[Number], rows: _Table) -> _Knots:
    """The samples by rising place. Of real data, those below the real axis are mirrored."""
    found = {}
    for place, row in zip(map(band.place, points), rows, strict=True):
        mirrored = band.real and place < 0
        found[-place if mirrored else place] = list(map(mp.conj, row)) if mirrored else row
    return sorted(found.items())


def _series(band: Band, knots: _Knots, size: int, interpolation: str) -> _Table:
    """c₋₁ to c₋ₙ for n = size / 2, by the midpoint rule on the circle."""
    curve = _curve(band, knots, interpolation)
    grid: _Table = []
    for n in range(size):
        if band.real and n >= size // 2:
            grid.append(list(map(mp.conj, grid[size - 1 - n])))
            continue
        place = band.place_at(mp.pi * (2 * n + 1) / size)
        if band.low <= place <= band.high or (mp.isinf(band.high) and not band.real):
            factor = band.weight(band.point(place)) * band.factor(place)
            grid.append([factor * x for x in curve(place)])
        else:
            grid.append([mp.zero] * len(knots[0][1]))
    # c₋ₖ is the mean of F zᵏ. The points z lie half a step beyond the transform's own.
    spectra = [fourier_transform(column) for column in zip(*grid, strict=True)]
    turns = ((k, mp.expjpi(mp.mpf(k) / size) / size) for k in range(1, size // 2 + 1))
    return [[turn * spectrum[-k] for spectrum in spectra] for k, turn in turns]


def _curve(band: Band, knots: _Knots, interpolation: str) -> Callable[[Number], list[Number]]:
    """Where the band goes on by symmetry or round the circle, so do the samples."""
    known = dict(knots)
    if band.real and not band.low:
        known = {-x: list(map(mp.conj, row)) for x, row in knots} | known
    if mp.isinf(band.high) and band.real:
        known |= {2 * mp.pi - x: list(map(mp.conj, row)) for x, row in knots if x < mp.pi}
    elif mp.isinf(band.high):
        known |= {x + turn * 2 * mp.pi: row for x, row in knots for turn in (-1, 1)}
    axis = sorted(known)
    columns = [list(column) for column in zip(*map(known.get, axis), strict=True)]
    if interpolation == "rational":
        curves = [local_rational(axis, column) for column in columns]
        return lambda place: [entry(place) for entry in curves]
    slopes = [spline_slopes(axis, x) if interpolation == "spline" else None for x in columns]

    def curve(place: Number) -> list[Number]:
        k, t = locate(axis, place)
        return [mp.polyval(segment(axis, *x, k), t) for x in zip(columns, slopes, strict=True)]

    return curve


def _less(first: _Table, second: _Table) -> _Table:
    return [[a - b for a, b in zip(*rows, strict=True)] for rows in zip(first, second, strict=True)]
