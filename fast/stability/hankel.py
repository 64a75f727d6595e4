"""Unstable poles from the Hankel matrix of a projection, as published (spec/stability.md)."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import (
    Array,
    as_complex,
    as_count,
    as_responses,
    binary_unit,
    columns,
    frozen,
    peak,
)
from ..numerics.roots import sort_roots
from .projection import Projection

Cause: TypeAlias = Literal["order", "size", "interpolation"]

MAX_COEFFICIENTS = 2000
MAX_ENTRIES = 20_000_000
SIGNIFICANT = 2
"""A singular value counts if it exceeds the floor by this factor."""
HIGH_ERROR = 1e-3
"""An estimated error above this share of the filtered data's peak is high."""


class OutsideDiscError(InputError):
    """A pole was estimated outside the unit disc, where no unstable pole can be.

    Attributes
    ----------
    cause : "order", "size" or "interpolation"
        Which of the publication's three causes is likely.
    """

    cause: Cause = "order"


@dataclass(frozen=True, eq=False)
class PoleEstimate:
    """Unstable poles, in the plane or in the disc as the projection's points were.

    Attributes
    ----------
    poles : complex array
    uncertainties : array
        How far an error of the size of `floor` can move each pole, to first order.
    singular_values : array
        Of the Hankel matrix.
    floor : float
        The estimated norm of the Hankel matrix's error.
    """

    poles: Array
    uncertainties: Array
    singular_values: Array
    floor: float


def hankel_matrix(coefficients: ArrayLike) -> Array:
    """H[i, j] = c₋₍ᵢ₊ⱼ₊₁₎ from c₋₁, c₋₂, ..., with one row more than columns, or as many.

    The entries of a matrix coefficient stand below one another.

    Parameters
    ----------
    coefficients : (n,) or (n, outputs, inputs) array
        Fourier coefficients on the unit circle.

    Returns
    -------
    array
        Two-dimensional, in the unit of the coefficients.

    Notes
    -----
    By Kronecker's theorem, its rank is the number of poles in the disc [1]_.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> hankel_matrix([1, 2, 3, 4])
    array([[1., 2.],
           [2., 3.],
           [3., 4.]])
    """
    series = _as_series(coefficients)
    rows = len(series) // 2 + 1
    lags = np.add.outer(np.arange(rows), np.arange(len(series) + 1 - rows))
    matrix: Array = series[lags].swapaxes(1, 2).reshape(-1, lags.shape[1])
    return matrix


def hankel_poles(coefficients: ArrayLike, order: int) -> Array:
    """The poles in the disc of Σ c₋ₖ z⁻ᵏ, by `order` principal Hankel components.

    Parameters
    ----------
    coefficients : (n,) or (n, outputs, inputs) array
        c₋₁, c₋₂, ...
    order : int

    Returns
    -------
    (order,) array
        Points z, without a unit.

    Notes
    -----
    Kung's method: the eigenvalues of the shift in the Hankel matrix's leading singular vectors
    [1]_.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> hankel_poles(0.5 ** np.arange(10) + (-0.25) ** np.arange(10), 2).real.round(12)
    array([-0.25,  0.5 ])
    """
    z = _Components(_as_series(coefficients)).poles(order)[0]
    if peak(z) >= 1:
        raise OutsideDiscError(f"{_outside(z)}: the order is wrong, or the coefficients are")
    return sort_roots(z)


def estimate_poles(
    projection: Projection, *, order: int | None = None, coefficients: int = 100
) -> PoleEstimate:
    """The poles of a projection's unstable part. One projection serves any number of calls.

    Parameters
    ----------
    projection : Projection
    order : int or None
        The number of poles. By default, that of the singular values above twice the floor.
    coefficients : int
        How many Fourier coefficients make up the Hankel matrix.

    Returns
    -------
    PoleEstimate
        Its poles are in rad/s, or in the disc if the projection's points were on the circle.

    Raises
    ------
    OutsideDiscError
        With the likely cause.

    Notes
    -----
    Principal Hankel components, or Kung's method [1]_.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> from poleproof.fast import project
    >>> s = 1j * np.linspace(0, 10, 500)
    >>> estimate_poles(project(s, 1 / (s + 1) + 1 / (s**2 - s + 9.25))).poles.round(4)
    array([0.5-3.j, 0.5+3.j])
    """
    if not isinstance(projection, Projection):
        raise InputError("estimate_poles takes what project(s, values) returns")
    most = min(MAX_COEFFICIENTS, len(projection.coefficients))
    count = as_count(coefficients, "coefficients", 2, most)
    components, floor = _with_floor(projection, count)
    if order is None:
        order = min(count // 2, int(np.sum(components.sigma > SIGNIFICANT * floor)))
    z, conditions = components.poles(order)
    if peak(z) >= 1:
        cause, advice = _diagnosis(projection, order, count, most)
        error = OutsideDiscError(f"{_outside(z)}. Most likely {advice}")
        error.cause = cause
        raise error
    poles, radii = z, floor * conditions
    if projection.domain == "plane":
        poles = projection.scale * (1 + z) / (1 - z)
        radii = radii * 2 * projection.scale / np.abs(1 - z) ** 2
    k = np.lexsort((poles.real, poles.imag))
    return PoleEstimate(frozen(poles[k]), frozen(radii[k]), frozen(components.sigma), floor)


class _Components:
    """The singular value decomposition of a Hankel matrix."""

    def __init__(self, series: Array) -> None:
        self.entries, self.most, self.unit = series.shape[1], len(series) // 2, binary_unit(series)
        matrix = hankel_matrix(series[:, None] / self.unit)
        self.left, self._sigma, _ = np.linalg.svd(matrix, full_matrices=False)
        self.sigma = self._sigma * self.unit

    def poles(self, order: int) -> tuple[Array, Array]:
        """The eigenvalues of A, and how far an error of norm 1 in the matrix moves each."""
        order = as_count(order, "order", 0, self.most)
        if order > (rank := np.count_nonzero(self._sigma)):
            raise InputError(f"the order {order} is above the Hankel matrix's rank of {rank}")
        # The published O = U √Σ gives a similar A, with the same eigenvalues.
        inverse = np.linalg.pinv(self.left[: -self.entries, :order])
        z, vectors = np.linalg.eig(inverse @ self.left[self.entries :, :order])
        left = np.linalg.norm(np.linalg.lstsq(vectors, inverse)[0], axis=1)
        right = np.linalg.norm(vectors / np.maximum(self._sigma[:order, None], 1e-100), axis=0)
        return z.astype(complex), (1 + np.abs(z)) * left * right / self.unit


def _as_series(coefficients: ArrayLike) -> Array:
    """A row for each coefficient, real if all are."""
    count = len(np.atleast_1d(as_complex(coefficients, "coefficients")))
    if not 2 <= count <= MAX_COEFFICIENTS:
        raise InputError(f"there must be 2 to {MAX_COEFFICIENTS:,} coefficients, not {count:,}")
    series = columns(as_responses(coefficients, count, "coefficients", "lag"))
    if series.size * count // 4 > MAX_ENTRIES:
        raise InputError(f"the Hankel matrix would have more than {MAX_ENTRIES:,} entries")
    return series if series.imag.any() else series.real


def _with_floor(projection: Projection, count: int) -> tuple[_Components, float]:
    errors = _Components(_as_series(projection.coefficient_errors[:count])).sigma[0]
    return _Components(_as_series(projection.coefficients[:count])), float(errors + projection.leak)


def _outside(z: Array) -> str:
    return f"a pole was estimated outside the unit disc, at a radius of {peak(z):.6g}"


def _diagnosis(projection: Projection, order: int, count: int, most: int) -> tuple[Cause, str]:
    """Try whether a larger matrix mends it. If not, the floor tells the other two causes apart."""
    entries = columns(projection.coefficients).shape[1]
    larger = min(most, max(400, 4 * count), int((MAX_ENTRIES / entries) ** 0.5))
    components, floor = _with_floor(projection, max(larger, count))
    significant = int(np.sum(components.sigma > SIGNIFICANT * floor))
    if larger > count and significant >= order and peak(components.poles(order)[0]) < 1:
        return "size", f"the Hankel matrix is too small: try {larger} coefficients"
    error = peak(projection.error) / (peak(projection.filtered) or 1.0)
    if error > HIGH_ERROR and significant < order:
        return "interpolation", (
            f"the interpolation error is high, at {error:.1e} of the peak: take more samples, or "
            "another interpolation"
        )
    return "order", f"the order {order} is wrong: {significant} singular values are significant"
