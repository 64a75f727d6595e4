"""Rational linear least squares, with frequency derivatives (spec/rlls.md)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import ArrayLike
from scipy.special import comb

from poleproof.errors import InputError

from ..models.pole_zero_gain import PoleZeroGain
from ..numerics.arrays import EPS, TINY, Array, as_count, peak, triangle_of
from ..numerics.roots import sort_roots
from .taylor import TaylorSamples, as_taylor_samples

MAX_POINTS = 10_000
MAX_ORDER = 200
FAR = 1e3
"""In multiples of the largest point. A root this far out costs the others some 30 roundings."""


@dataclass(frozen=True, eq=False)
class Ratio:
    """Real coefficients of rising powers of x / `reach`, in the units of the scaled samples."""

    numerators: Array
    denominator: Array
    reach: float
    condition: float

    def __call__(self, points: Array) -> Array:
        x = points[:, None] / self.reach
        above = x ** np.arange(len(self.numerators)) @ self.numerators
        with np.errstate(all="ignore"):
            values: Array = above / poly.polyval(x, self.denominator)
        return np.where(np.isfinite(values), values, 1e150)

    def model(self, data: TaylorSamples) -> PoleZeroGain:
        """The same function in the caller's units."""
        unit = data.unit * self.reach
        poles, lead = _factors(self.denominator)
        zeros, leads = zip(*map(_factors, self.numerators.T), strict=True)
        excess = np.array([len(poles) - len(entry) for entry in zeros])
        with np.errstate(over="ignore"):
            gains = np.array(leads) / lead * data.size * unit ** excess.astype(float)
        if not np.isfinite(gains).all() or np.any((gains == 0) != (np.array(leads) == 0)):
            raise InputError("the gain is outside the range of float64: use other units")
        width = (data.shape or (1, 1))[1]
        rows = [[unit * x for x in zeros[k : k + width]] for k in range(0, len(zeros), width)]
        return PoleZeroGain(
            unit * poles, rows if data.shape else rows[0][0], gains.reshape(data.shape)
        )


def fit_rlls(
    s: ArrayLike, values: ArrayLike, orders: Sequence[int], *, derivatives: ArrayLike | None = None
) -> PoleZeroGain:
    """The real N(s) / D(s), with D(0) = 1, that leaves the least squares of N − H·D.

    Parameters
    ----------
    s : (points,) array
    values : (points,) or (points, outputs, inputs) array
        The entries of a matrix share the denominator.
    orders : (int, int)
        Of the numerator and of the denominator.
    derivatives : (points, T) or (points, T, outputs, inputs) array, optional
        The first T derivatives in s. From those in ω, d/ds = −j d/dω.

    Returns
    -------
    PoleZeroGain
        In the units of `s` and `values`.

    Notes
    -----
    Rational linear least squares, or Levy's method [1]_, with derivatives as in [2]_. `s` is in
    rad/s.

    References
    ----------
    .. [1] E. C. Levy, IRE Trans. Automatic Control 4, 1959, doi:10.1109/TAC.1959.6429401.
    .. [2] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.

    Examples
    --------
    >>> fit_rlls([1j], [1 / (1j + 2)], (0, 1), derivatives=[[-1 / (1j + 2) ** 2]]).poles.round(9)
    array([-2.+0.j])
    """
    data = as_taylor_samples(s, values, derivatives, limit=MAX_POINTS)
    if np.shape(orders) != (2,):
        raise InputError(f"orders must be those of numerator and denominator, not {orders!r}")
    above, below = (as_count(order, "an order", 0, MAX_ORDER) for order in orders)
    if not is_determined(data, above, below):
        raise InputError(
            f"orders {above} and {below} have more coefficients than the samples determine: "
            f"each entry gives {real_equations(data)} equations"
        )
    return solve(data, above, below).model(data)


def real_equations(data: TaylorSamples) -> int:
    """Of each entry. A real point gives half as many as others, and a mirror image none."""
    return len(np.unique(np.append(data.points, data.points.conj()))) * int(data.series.shape[1])


def is_determined(data: TaylorSamples, above: int, below: int) -> bool:
    """Whether there are at least as many equations as coefficients."""
    spare = real_equations(data) - above - 1
    return bool(spare >= 0 and below <= spare * data.series.shape[2])


def solve(data: TaylorSamples, above: int, below: int) -> Ratio:
    """Project the numerators out of (9), which leaves one small problem for the denominator."""
    reach, orders = peak(data.points) or 1.0, np.arange(data.series.shape[1])[:, None]
    series, powers = data.series * reach**orders, np.arange(max(above, below) + 1)
    # The Taylor coefficients of each power at each point, and of its product with each entry.
    x = data.points[:, None, None] / reach
    monomials = comb(powers, orders) * x ** np.maximum(powers - orders, 0)
    products = np.zeros((*series.shape, below + 1), complex)
    for t in range(len(orders)):
        products[:, t:] += (
            series[:, : len(orders) - t, :, None] * monomials[:, t, None, None, : below + 1]
        )

    basis, basis_norms = _unit_columns(_stacked(monomials[..., : above + 1]))
    left, sigma, right = np.linalg.svd(basis, full_matrices=False)
    kept = sigma > EPS * sigma[0]
    left, inverse = left[:, kept], right[kept].T / sigma[kept] / basis_norms[:, None]
    blocks = _stacked(products).reshape(len(basis), -1)
    flat, norms = _unit_columns(blocks.reshape(-1, below + 1))
    rest = flat.reshape(blocks.shape)
    for _ in range(2):
        rest = rest - left @ (left.T @ rest)
    triangle = triangle_of(rest.reshape(-1, below + 1))
    solution, _, _, singular = np.linalg.lstsq(triangle[:, 1:], -triangle[:, 0], rcond=EPS)
    denominator = np.append(1, solution * norms[0] / norms[1:])
    numerators = inverse @ (left.T @ (blocks.reshape(len(basis), -1, below + 1) @ denominator))
    least = min(sigma[-1], singular.min(initial=np.inf))
    return Ratio(numerators, denominator, reach, float(1 / max(least, TINY)))


def _stacked(array: Array) -> Array:
    """A row for the real part of each point and order, and one for the imaginary part."""
    rows = array.reshape(-1, *array.shape[2:])
    return np.concatenate([rows.real, rows.imag])


def _unit_columns(matrix: Array) -> tuple[Array, Array]:
    norms = np.linalg.norm(matrix, axis=0)
    norms[norms == 0] = 1
    return matrix / norms, norms


def _factors(rising: Array) -> tuple[Array, float]:
    """The roots and the leading coefficient. Leading ones at rounding level do not count."""
    count = int(np.flatnonzero(np.abs(rising) >= EPS * peak(rising)).max()) + 1
    roots = np.roots(rising[:count][::-1]).astype(complex)
    far = np.abs(roots) > max(FAR, peak(roots) / FAR)
    if far.all() or not far.any():
        return sort_roots(roots), float(rising[count - 1])
    # A huge root r costs the others about √|r| roundings. So Π(1 − x/r) is divided out, from the
    # lowest power up, which is stable for the largest roots.
    factor = np.poly(1 / roots[far]).real
    rest, lead = _factors(np.polydiv(rising[:count], factor)[0])
    return sort_roots(np.append(rest, roots[far])), float(lead * factor[-1])
