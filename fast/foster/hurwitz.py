"""The Hurwitz factor of an even polynomial, and Routh's expansion (spec/ladders.md).

Polynomials are real, with coefficients by rising power. A star is the change from p to −p.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import ArrayLike

from poleproof.errors import InputError, UndecidedError

from ..numerics.arrays import EPS, Array, binary_unit, peak
from .reactances import as_reals

MAX_DEGREE = 200
_STEPS = 100

Product = tuple[Array, Array]
"""Two polynomials a and b, which stand for the even part of a b*."""


def hurwitz_factor(even: ArrayLike) -> Array:
    """The g with |g(jω)|² = Σ even[k] ω²ᵏ whose roots all lie in the left half-plane.

    The sum must be positive at every ω.

    Parameters
    ----------
    even : (n + 1,) array
        Real, by rising power of ω².

    Returns
    -------
    (n + 1,) array
        g, by rising power of s, in the unit of ω.

    Notes
    -----
    Spectral factorization through the roots, as in Step 7 of [1]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.

    Examples
    --------
    >>> hurwitz_factor([1, 0, 0, 1]).round(12)  # Butterworth's polynomial of degree 3
    array([1., 2., 2., 1.])
    """
    G = as_polynomial(even, "even")
    if not (G[0] > 0 and G[-1] > 0):
        raise _not_positive()
    shift, gain = balance(G, 2)
    G = rescaled(G, 2 * shift, 2 * gain)
    spread = np.zeros(2 * len(G) - 1)
    spread[::2] = starred(G)

    def is_positive(omega: Array) -> Array:
        clear: Array = poly.polyval(omega**2, G) > 2 * EPS * poly.polyval(omega**2, np.abs(G))
        return clear

    return rescaled(_factor([(spread, np.ones(1))], len(G), is_positive), -shift, -gain)


def factor_of_sum(h: Array, f: Array) -> Array:
    """The Hurwitz g with g g* = h h* + f f*. The sum is never rounded, as that costs digits."""
    size = max(len(h), len(f))
    h, f = (padded(x, size) for x in (h, f))
    sizes = np.hypot(h, f)
    if not sizes[0]:
        raise _common_root()
    shift, gain = balance(sizes)
    h, f = (rescaled(x, shift, gain) for x in (h, f))

    def is_positive(omega: Array) -> Array:
        slack = [4 * size * EPS * poly.polyval(omega, np.abs(x)) for x in (h, f)]
        if not (np.abs([poly.polyval(1j * omega, x) for x in (h, f)]) > slack).any(axis=0).all():
            raise _common_root()
        return np.ones(len(omega), bool)

    if f.any():
        is_positive(np.abs(poly.polyroots(np.trim_zeros(f, "b")).imag))
    elif size > 1:
        is_positive(np.abs(poly.polyroots(h).imag))
    return rescaled(_factor([(h, h), (f, f)], size, is_positive), -shift, -gain)


def remainder_of_factor(g: Array, h: Array, f: Array) -> Array:
    """The exact factor of h h* + f f*, less its rounded coefficients g.

    The residual of the equation is exact, so one more Newton step gives the next digits of g.
    """
    shift, gain = balance(g)
    g, h, f = (rescaled(padded(x, len(g)), shift, gain) for x in (g, h, f))
    return rescaled(g * _newton_step(g, [(h, h), (f, f)]), -shift, -gain)


def routh(g: Array) -> Array | None:
    """The a in (g's leading part) / (its other part) = a₀p + 1/(a₁p + ...), the parts being even
    and odd. None unless all are positive, which is Routh's test for a strictly Hurwitz g.
    """
    upper, lower, quotients = g[::-2], g[-2::-2], []
    with np.errstate(all="ignore"):
        for _ in range(len(g) - 1):
            quotients.append(upper[0] / lower[0])
            if not 0 < quotients[-1] < np.inf:
                return None
            upper, lower = lower, upper[1:] - quotients[-1] * padded(lower[1:], len(upper) - 1)
    return np.array(quotients)


def as_polynomial(data: ArrayLike, name: str, *, allow_zero: bool = False) -> Array:
    """Checked coefficients, without zeros at the top."""
    coefficients = np.trim_zeros(as_reals(data, name), "b")
    if not (len(coefficients) or allow_zero):
        raise InputError(f"the polynomial {name} is zero")
    if len(coefficients) > MAX_DEGREE + 1:
        raise InputError(f"the degree of {name} is more than the limit of {MAX_DEGREE}")
    return padded(coefficients, max(len(coefficients), 1))


def starred(coefficients: Array) -> Array:
    """The polynomial at −p."""
    return np.where(np.arange(len(coefficients)) % 2, -coefficients, coefficients)


def padded(coefficients: Array, size: int) -> Array:
    """With zeros at the top, up to `size` coefficients."""
    return np.append(coefficients, np.zeros(size - len(coefficients)))


def balance(coefficients: Array, power: int = 1) -> tuple[int, int]:
    """For `rescaled`: what brings the two outer coefficients near 1, divided by `power`."""
    low, high = (int(np.frexp(x)[1]) for x in coefficients[[0, -1]])
    return round((low - high) / max(len(coefficients) - 1, 1) / power), -(low // power)


def rescaled(coefficients: Array, shift: int, gain: int) -> Array:
    """2^gain times the polynomial at 2^shift p. This rounds nothing."""
    with np.errstate(all="ignore"):
        result: Array = np.ldexp(coefficients, gain + shift * np.arange(len(coefficients)))
    if not np.isfinite(result).all():
        raise UndecidedError("the coefficients span a wider range than float64 holds")
    return result


def even_sum(products: Sequence[Product], size: int) -> Array:
    """The first `size` coefficients in p² of a sum of products, each rounded only once."""
    terms: list[list[float]] = [[] for _ in range(size)]
    for a, b in products:
        # Halves of 26 bits have exact products.
        pieces = np.stack(
            [np.outer(x, y)[:, ::-1] for x in _halves(a) for y in _halves(starred(b))]
        )
        for k, row in enumerate(terms):
            row += pieces.diagonal(len(b) - 1 - 2 * k, 1, 2).ravel().tolist()
    return np.array([math.fsum(row) for row in terms])


def _halves(values: Array) -> tuple[Array, Array]:
    mantissas, exponents = np.frexp(values)
    upper = np.ldexp(np.rint(np.ldexp(mantissas, 26)), exponents - 26)
    return upper, values - upper


def _factor(products: list[Product], size: int, is_positive: Callable[[Array], Array]) -> Array:
    """Roots give a first g, and Newton's steps on g g* = G, which stay Hurwitz, the last digits."""
    if max(peak(a) for a, _ in products) > 1e140:
        raise UndecidedError("the coefficients span a wider range than float64 holds")
    G = even_sum(products, size)
    if size == 1:
        return np.sqrt(G)
    turns = poly.polyroots(poly.polyder(starred(G))).real
    with np.errstate(all="ignore"):
        if not is_positive(np.sqrt(turns[turns > 0])).all():
            raise _not_positive()
    roots = np.sqrt(poly.polyroots(G).astype(complex))
    # Rounding may have put roots on the axis, from where no step leads away.
    for margin in (1e-6, 1e-2):
        start = poly.polyfromroots(-roots - margin * np.abs(roots) - EPS * peak(roots)).real
        g = _newton(np.abs(start) * np.sqrt(abs(G[-1])), products)
        if g is not None and routh(g) is not None:
            return g
    raise UndecidedError("float64 cannot tell the Hurwitz factor: its roots lie too near the axis")


def _newton(g: Array, products: list[Product]) -> Array | None:
    for _ in range(_STEPS):
        try:
            change = _newton_step(g, products)
        except np.linalg.LinAlgError:
            return None
        if not peak(change) < 1e6:
            return None
        g = g + g * change
        if peak(change) <= 2 * EPS:
            return np.asarray(g)
    return None


def _newton_step(g: Array, products: list[Product]) -> Array:
    """The d with g d* + d g* = G − g g*, each coefficient as a share of g's."""
    size = len(g)
    places = 2 * np.arange(size)[:, None] - np.arange(size)
    inside = (places >= 0) & (places < size)
    matrix = 2 * np.where(inside, starred(g)[places % size], 0.0) * g
    rows = np.array([binary_unit(row) for row in matrix])
    residual = even_sum([*products, (-g, g)], size)
    change = np.linalg.solve(matrix / rows[:, None], residual / rows)
    # The first and the last equation have one unknown each. Elimination would blur an exact 0.
    ends = [0, -1]
    change[ends] = residual[ends] / matrix[ends, ends]
    return np.asarray(change)


def _not_positive() -> InputError:
    return InputError(
        "the even polynomial has no Hurwitz factor: it is not clearly positive at every frequency"
    )


def _common_root() -> InputError:
    return InputError("h and f have a common root on the axis, so no g is strictly Hurwitz")
