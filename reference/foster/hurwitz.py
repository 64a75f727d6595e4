"""Real polynomials in p: the exact Hurwitz test, and the Hurwitz factor (spec/ladders.md)."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from mpmath import mp
from sympy import QQ, Poly, Symbol, ring
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Number, exact, rounded, settle
from ..numerics.roots import Polynomial, roots, with_coefficients

REALS, P = ring("p", QQ)


def real(number: Any, name: str) -> Any:
    """The fraction that a real number holds."""
    value = exact(number)
    if value.y:
        raise InputError(f"{name} must be real")
    return value.x


def positive(number: Any, name: str) -> Any:
    """The same for a positive number."""
    if (value := real(number, name)) <= 0:
        raise InputError(f"{name} must be positive")
    return value


def as_fraction(number: Any) -> Fraction:
    """For a caller. What sympy's fractions mix with depends on the library that holds them."""
    return Fraction(int(number.numerator), int(number.denominator))


def approximately(fraction: Any) -> Number:
    """A real number at the working precision."""
    return rounded(exact(fraction)).real


def polynomial(rising: Iterable[Any]) -> Polynomial:
    """Σ rising[k] pᵏ."""
    return REALS.from_list([real(x, "a coefficient") for x in rising][::-1])


def coefficients(g: Polynomial, size: int = 1) -> list[Any]:
    """By rising power, and at least `size` of them."""
    rising = g.to_dense()[::-1]
    return [*rising, *[QQ.zero] * (size - len(rising))]


def star(g: Polynomial) -> Polynomial:
    """g(−p)."""
    return g.compose(P, -P)


def is_hurwitz(g: Iterable[Any]) -> bool:
    """Whether all roots of Σ g[k] pᵏ lie strictly to the left, by Hurwitz's determinants (LAD-8).

    Returns
    -------
    bool
    """
    if not (given := polynomial(g)):
        return False
    falling = dict(enumerate(given.monic().to_dense()))
    for size in range(1, len(falling)):
        rows = [[falling.get(2 * j - i + 1, QQ.zero) for j in range(size)] for i in range(size)]
        if DomainMatrix(rows, (size, size), QQ).det() <= 0:
            return False
    return True


def hurwitz_factor(even: Iterable[Any], *, digits: int = DIGITS) -> list[Number]:
    """The strictly Hurwitz g with |g(jω)|² = Σ even[k] ω²ᵏ, by rising power (LAD-6).

    Returns
    -------
    list
        The coefficients, by rising power.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    G = polynomial(even)
    return settle(lambda: factor_now(G), digits)


def factor_now(G: Polynomial) -> list[Number]:
    """`hurwitz_factor` at the working precision. Sturm's theorem decides that G is positive."""
    if G(0) <= 0 or Poly(G.to_dense(), Symbol("t"), domain=QQ).count_roots(0):
        raise InputError("the even polynomial is not positive at every frequency")
    g = [mp.sqrt(approximately(G.LC))]
    for square in roots(with_coefficients(coefficients(G)), mp.dps):
        root = -mp.sqrt(-square)  # ω² = −p², and the principal root lies to the right
        g = [low - root * high for low, high in zip([0, *g], [*g, 0], strict=True)]
    return [mp.re(x) for x in g]


def in_omega_squared(even: Polynomial) -> list[Any]:
    """An even polynomial's coefficients in ω² = −p²."""
    return [(-1) ** k * x for k, x in enumerate(coefficients(even)[::2])]
