"""Lossless two-ports in Belevitch form (spec/ladders.md)."""

from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex, as_positive, frozen, peak
from .hurwitz import (
    as_polynomial,
    balance,
    even_sum,
    factor_of_sum,
    padded,
    remainder_of_factor,
    rescaled,
    routh,
    starred,
)
from .ladders import as_termination

AGREEMENT = 1e-9
"""The largest `Belevitch.residual` that is accepted."""


@dataclass(frozen=True, eq=False, init=False)
class Belevitch:
    """S = [[h, f], [f, −μ h*]] / g, where a star is the change from p to −p, and f* = μ f.

    The Feldtkeller equation g g* = h h* + f f* is checked, and g must be strictly Hurwitz.

    Attributes
    ----------
    f, g, h : arrays of one length
        Real coefficients, by rising power of p = s / unit. f is even or odd.
    unit : float
        In rad/s.
    """

    f: Array
    g: Array
    h: Array
    unit: float
    _remainder: Array | float = field(repr=False)
    """What the exact g has beyond the rounded one, where it was solved for."""

    def __init__(self, f: ArrayLike, g: ArrayLike, h: ArrayLike, *, unit: float = 1.0) -> None:
        parts = {"f": _transmission(f), "g": as_polynomial(g, "g")}
        parts["h"] = as_polynomial(h, "h", allow_zero=True)
        if max(map(len, parts.values())) > len(parts["g"]):
            raise InputError("neither f nor h may have a higher degree than g")
        if routh(parts["g"]) is None:
            raise InputError("g is not strictly Hurwitz")
        self.__dict__.update({k: frozen(padded(x, len(parts["g"]))) for k, x in parts.items()})
        self.__dict__["_remainder"] = 0.0
        self.__dict__["unit"] = as_positive(unit, "unit")
        if not (residual := self.residual) <= AGREEMENT:
            raise InputError(f"f, g and h miss the Feldtkeller equation by {residual:.1e}")

    @property
    def mu(self) -> int:
        """1 if f is even, and −1 if it is odd."""
        return -1 if self.f[1::2].any() else 1

    @property
    def residual(self) -> float:
        """The largest coefficient of g g* − h h* − f f*, each relative to its terms in g g*."""
        f, g, h = (rescaled(x, *balance(self.g)) for x in (self.f, self.g, self.h))
        if max(peak(f), peak(h)) > 1e20 * peak(g):
            return np.inf
        return peak(even_sum([(-g, g), (h, h), (f, f)], len(g)) / np.convolve(g, g)[::2])

    def __call__(self, s: ArrayLike) -> Array:
        """The scattering matrices, of shape ``s.shape + (2, 2)``."""
        rows = [[self.h, self.f], [self.f, -self.mu * starred(self.h)]]
        entries = np.array([[self._ratio(x, self.g, s) for x in row] for row in rows])
        return np.moveaxis(entries, (0, 1), (-2, -1))

    def reflectance(self, s: ArrayLike, termination: str) -> Array:
        """S11 with a "short" or an "open" at port 2."""
        sign = as_termination(termination) * self.mu
        # Where little is transmitted, g and h* nearly cancel in every second coefficient. Their
        # difference is exact, and would hold little but the rounding of g without the remainder.
        below = self.g + sign * starred(self.h) + self._remainder
        above = sign * starred(below)
        if not below.any():  # port 2 is cut off, and resonates with its termination
            above, below = self.h, self.g
        used = np.flatnonzero(below)
        kept = slice(used[0], used[-1] + 1)
        return self._ratio(above[kept], below[kept], s)

    def _ratio(self, above: Array, below: Array, s: ArrayLike) -> Array:
        """Horner's rule, in 1/p where the powers of p could overflow."""
        shift, gain = balance(below)
        above, below = rescaled(above, shift, gain), rescaled(below, shift, gain)
        points = as_complex(s, "s", allow_infinite=True)
        with np.errstate(all="ignore"):
            p = points / self.unit / np.ldexp(1.0, shift)
            inverse = np.where(np.isfinite(p), 1 / p, 0)
            near = poly.polyval(p, above) / poly.polyval(p, below)
            far = poly.polyval(inverse, above[::-1]) / poly.polyval(inverse, below[::-1])
            values: Array = np.where(np.abs(p) <= 1, near, far)[()]
        return values


def feldtkeller(h: ArrayLike, f: ArrayLike, *, unit: float = 1.0) -> Belevitch:
    """The lossless two-port with these h and f: g is the Hurwitz factor of h h* + f f*.

    Coefficients are real, by rising power of p = s / unit, and f is even or odd.

    Parameters
    ----------
    h, f : (degree + 1,) arrays
    unit : float
        In rad/s.

    Returns
    -------
    Belevitch
        Called with points s in rad/s, it gives the scattering matrices.

    Notes
    -----
    Feldtkeller's equation, solved by spectral factorization, as in [1]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> two_port = feldtkeller(h=[0, 1], f=[1])  # an inductor of 2 H in series, between 1 Ω
    >>> two_port.g
    array([1., 1.])
    >>> complex(two_port.reflectance(0.5j, "short").round(12))
    1j
    """
    h, f = as_polynomial(h, "h", allow_zero=True), _transmission(f)
    if not (h.any() or f.any()):
        raise InputError("h and f are both zero")
    two_port = Belevitch(f, factor_of_sum(h, f), h, unit=unit)
    two_port.__dict__["_remainder"] = frozen(remainder_of_factor(two_port.g, h, f))
    return two_port


def _transmission(data: ArrayLike) -> Array:
    f = as_polynomial(data, "f", allow_zero=True)
    if f[::2].any() and f[1::2].any():
        raise InputError("f must be even or odd, as it is in every reciprocal two-port")
    return f
