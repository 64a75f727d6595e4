"""Lossless two-ports in Belevitch form (spec/ladders.md)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import DIGITS, Number
from ..numerics.roots import Polynomial, with_coefficients
from .hurwitz import (
    coefficients,
    hurwitz_factor,
    in_omega_squared,
    polynomial,
    star,
)
from .ladders import alpha_of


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
        with mp.workdps(self.digits + 10):
            return [a + b * c * alpha / (1 - d * alpha) for (a, b), (c, d) in self(list(s))]


def feldtkeller(h: Iterable[Any], f: Iterable[Any], *, digits: int = DIGITS) -> Belevitch:
    """The two-port whose g is the Hurwitz factor of h h* + f f*."""
    H, F = polynomial(h), polynomial(f)
    if star(F) not in (F, -F):
        raise InputError("f must be even or odd")
    # Twice the digits, since the terms of g cancel on the axis.
    g = hurwitz_factor(in_omega_squared(H * star(H) + F * star(F)), digits=2 * digits)
    return Belevitch(F, polynomial(g), H, 2 * digits)
