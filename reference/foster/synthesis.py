"""From a polynomial to its ladder and back, without rounding (spec/ladders.md)."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from poleproof.errors import InputError

from .belevitch import Belevitch
from .hurwitz import as_fraction, coefficients, is_hurwitz, polynomial, positive, star
from .ladders import Ladder, alpha_of, cauer


def synthesize_ladder(g: Iterable[Any], termination: str, *, resistance: Any = 1) -> Ladder:
    """The ladder with Z = R (1 + S) / (1 − S), for S = α g(−p) / g(p) (LAD-10).

    Returns
    -------
    Ladder
        Values are in henries and farads.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    below = polynomial(g)
    if not is_hurwitz(coefficients(below)):
        raise InputError("g is not strictly Hurwitz")
    above = alpha_of(termination) * star(below)
    return cauer(positive(resistance, "resistance") * (below + above), below - above)


def ladder_polynomial(ladder: Ladder, *, resistance: Any = 1) -> list[Fraction]:
    """The g with g(0) = 1 for which the ladder's reflectance is ±g(−p) / g(p) (LAD-11).

    Returns
    -------
    list
        The coefficients, by rising power.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    above, below = ladder.impedance
    g = above + positive(resistance, "resistance") * below
    return [as_fraction(x) for x in coefficients(g / g(0))]


def ladder_two_port(ladder: Ladder, *, resistance: Any = 1) -> Belevitch:
    """The ladder without its termination, with g(0) = 1 and no common factor (LAD-11).

    Returns
    -------
    Belevitch

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    (A, B, C, D, common), R = ladder.chain, positive(resistance, "resistance")
    f, g, h = 2 * common, A + B / R + C * R + D, A + B / R - C * R - D
    shared = f.gcd(g).gcd(h)
    f, g, h = (x // shared for x in (f, g, h))
    return Belevitch(f / g(0), g / g(0), h / g(0))
