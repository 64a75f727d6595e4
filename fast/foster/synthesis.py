"""From a polynomial to its ladder, and from a ladder to its polynomials (spec/ladders.md)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError, UndecidedError

from ..numerics.arrays import EPS, TINY, Array, as_positive, peak
from .belevitch import Belevitch
from .hurwitz import as_polynomial, routh
from .ladders import Arm, Ladder, arm_values, as_ladder, as_termination, cauer

LOOSEST = 0.01
"""No ladder is given whose elements move by more than this share when g moves by its rounding."""


def synthesize_ladder(
    g: ArrayLike, termination: str, *, resistance: float = 1.0, unit: float = 1.0
) -> Ladder:
    """The ladder whose reflectance is α g(−p) / g(p), with α = −1 for a short and 1 for an open.

    Parameters
    ----------
    g : array
        A strictly Hurwitz polynomial, by rising power of p = s / unit.
    termination : "short" or "open"
    resistance : float
        To which the reflectance refers, in ohms.
    unit : float
        In rad/s.

    Returns
    -------
    Ladder
        In the first Cauer form, with values in henries and farads.

    Raises
    ------
    UndecidedError
        If the rounding of g leaves the elements open.

    Notes
    -----
    Cauer's continued fraction, as Step 5 of [1]_ needs it.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> synthesize_ladder([1, 2, 6], "short")
    <Ladder: shunt C 3, series L 2, short>
    """
    g, alpha = as_polynomial(g, "g"), as_termination(termination)
    resistance, unit = as_positive(resistance, "resistance"), as_positive(unit, "unit")
    if len(g) == 1:
        return Ladder((), termination)
    if (values := routh(g)) is None:
        raise InputError(
            "g is not strictly Hurwitz, or so barely that float64 cannot tell: its ladder would "
            "have an element that is not positive"
        )
    # Kharitonov's four corners of the polynomials within rounding of g are the worst of them.
    for turn in range(4):
        other = routh(g * (1 + 2 * EPS * (-1.0) ** ((np.arange(len(g)) + turn) // 2)))
        if other is None or peak(other / values - 1) > LOOSEST:
            raise UndecidedError(
                "float64 cannot expand g: its rounding leaves the elements open, as it does where "
                "resonances cluster"
            )
    in_series = (np.arange(len(values))[::-1] % 2 == 0) == (alpha < 0)
    with np.errstate(all="ignore"):
        return cauer(
            np.where(in_series, values * resistance, values / resistance) / unit, in_series[0]
        )


def ladder_polynomial(ladder: Ladder, *, resistance: float = 1.0, unit: float = 1.0) -> Array:
    """The g with g(0) = 1 for which the ladder's reflectance is ±g(−p) / g(p), at p = s / unit.

    It undoes `synthesize_ladder`, and takes a ladder of any form.

    Parameters
    ----------
    ladder : Ladder
    resistance : float
        To which the reflectance refers, in ohms.
    unit : float
        In rad/s.

    Returns
    -------
    (elements + 1,) array
        g, by rising power of p.

    Notes
    -----
    The reflectance is (8) of [1]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    ladder = as_ladder(ladder)
    places = [(x.kind, x.placement) for x in ladder.elements]
    last = ("L", "series") if ladder.termination == "short" else ("C", "shunt")
    other = ("C", "shunt") if ladder.termination == "short" else ("L", "series")
    if places[::-1] != ([last, other] * len(places))[: len(places)]:
        ladder = ladder.to_form("cauer1")
    (A, B, C, D), _ = _chain(ladder, resistance, unit)
    g: Array = B + D if ladder.termination == "short" else A + C
    return g


def ladder_two_port(ladder: Ladder, *, resistance: float = 1.0, unit: float = 1.0) -> Belevitch:
    """The ladder without its termination, between two ports of `resistance`.

    The polynomials are in p = s / unit, and g(0) = 1.

    Parameters
    ----------
    ladder : Ladder
    resistance : float
        In ohms.
    unit : float
        In rad/s.

    Returns
    -------
    Belevitch
        Its f, g and h, by rising power of p.

    Notes
    -----
    The Belevitch form, as (2) of [1]_ has it.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> two_port = ladder_two_port(Ladder([("L", 2, "series")], "short"))
    >>> two_port.f, two_port.g, two_port.h
    (array([1., 0.]), array([1., 1.]), array([0., 1.]))
    """
    (A, B, C, D), common = _chain(as_ladder(ladder), resistance, unit)
    g = A + B + C + D
    used = np.flatnonzero(g)
    # Neighbours that block zero frequency alike share a power of p.
    kept = slice(used[0], used[-1] + 1)
    f, g, h = (x[kept] / g[used[0]] for x in (2 * common, g, (A - D) + (B - C)))
    try:
        return Belevitch(f, g, h, unit=unit)
    except InputError:
        raise UndecidedError(
            "in float64 this ladder's g is not strictly Hurwitz: it has a mode that the ports "
            "hardly damp, or not at all"
        ) from None


def _chain(ladder: Ladder, resistance: float, unit: float) -> tuple[Array, Array]:
    """The numerators of A, B, C and D, and their common denominator. Nothing is subtracted."""
    resistance, unit = as_positive(resistance, "resistance"), as_positive(unit, "unit")
    size = len(ladder.elements) + 1
    A, B, C, D, common = np.outer([1, 0, 0, 1, 1], np.eye(size)[0])

    def times(x: Array, factor: Array) -> Array:
        if np.any(np.outer(x[x != 0], factor[factor != 0]) < TINY):
            raise _out_of_range()
        return np.convolve(x, factor)[:size]

    with np.errstate(all="ignore"):
        for arm, above, below in _fractions(ladder, resistance, unit):
            grown = [times(x, above) for x in ((A, C) if arm[0].in_series else (B, D))]
            A, B, C, D, common = (times(x, below) for x in (A, B, C, D, common))
            if arm[0].in_series:
                B, D = B + grown[0], D + grown[1]
            else:
                A, C = A + grown[0], C + grown[1]
    if not np.isfinite(chain := np.array([A, B, C, D])).all():
        raise _out_of_range()
    return chain, common


def _fractions(
    ladder: Ladder, resistance: float, unit: float
) -> Iterator[tuple[Arm, Array, Array]]:
    """Each arm's impedance or admittance, as two polynomials."""
    for arm in ladder.arms:
        level = 1 / resistance if arm[0].in_series else resistance
        rising, falling = np.array(arm_values(arm)) * unit * [level, 1 / level]
        if rising:
            yield arm, np.array([0, rising]), np.array([1, 0, rising * falling])
        else:
            yield arm, np.ones(1), np.array([0, falling])


def _out_of_range() -> UndecidedError:
    return UndecidedError(
        "the coefficients leave the range of float64: pass a unit near the ladder's frequencies"
    )
