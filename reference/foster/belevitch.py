"""Lossless two-ports in Belevitch form (spec/ladders.md)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import DIGITS, Number, working_digits
from ..numerics.roots import Polynomial, with_coefficients
from .hurwitz import (
    coefficients,
    hurwitz_factor,
    in_omega_squared,
    is_hurwitz,
    polynomial,
    star,
)
from .ladders import alpha_of

MAX_DEGREE = 200
AGREEMENT = 10**9
"""Each coefficient of the Feldtkeller equation must hold to one part in this many (LAD-8)."""


@dataclass(frozen=True)
class Belevitch:
    """The polynomials f, g and h in p."""

    f: Polynomial
    g: Polynomial
    h: Polynomial
    digits: int = DIGITS

    def __call__(self, s: Any) -> Any:
        """The scattering matrix (2) at a point, or the list of them at several."""
        mu = 1 if star(self.f) == self.f else -1
        parts = (self.h, mu * star(self.f), self.f, -mu * star(self.h), self.g)
        *entries, g = (with_coefficients(coefficients(x)) for x in parts)
        return Rational(tuple(entries), g, (2, 2), self.digits)(s)

    def reflectance(self, s: Iterable[Any], termination: str) -> list[Number]:
        """S11 + S12 S21 α / (1 − S22 α) at each point."""
        alpha = alpha_of(termination)
        with working_digits(self.digits + 10):
            return [a + b * c * alpha / (1 - d * alpha) for (a, b), (c, d) in self(list(s))]


def feldtkeller(h: Iterable[Any], f: Iterable[Any], *, digits: int = DIGITS) -> Belevitch:
    """The two-port whose g is the Hurwitz factor of h h* + f f* (LAD-8).

    Returns
    -------
    Belevitch

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    H, F = polynomial(h), _transmission(f)
    if max(H.degree(), F.degree()) > MAX_DEGREE:
        raise InputError(f"the degree is more than {MAX_DEGREE}")
    # Twice the digits, since the terms of g cancel on the axis.
    g = hurwitz_factor(in_omega_squared(H * star(H) + F * star(F)), digits=2 * digits)
    return Belevitch(F, polynomial(g), H, 2 * digits)


def belevitch(f: Iterable[Any], g: Iterable[Any], h: Iterable[Any]) -> Belevitch:
    """The two-port of three given polynomials, checked as LAD-7 and LAD-8 ask."""
    F, G, H = _transmission(f), polynomial(g), polynomial(h)
    if not is_hurwitz(coefficients(G)):
        raise InputError("g is not strictly Hurwitz")
    misses = coefficients(G * star(G) - H * star(H) - F * star(F))
    terms = coefficients(G * G, len(misses))  # all coefficients of a Hurwitz g have one sign
    if any(AGREEMENT * abs(miss) > size for miss, size in zip(misses, terms, strict=False)):
        raise InputError("f, g and h miss the Feldtkeller equation")
    return Belevitch(F, G, H)


def _transmission(f: Iterable[Any]) -> Polynomial:
    F = polynomial(f)
    if star(F) not in (F, -F):
        raise InputError("f must be even or odd")
    return F
