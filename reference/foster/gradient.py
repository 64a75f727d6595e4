"""The publication's Steps 1 to 8, as they are printed (spec/foster.md)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from mpmath import mp
from sympy import QQ_I

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, Number, rounded, settle
from .hurwitz import (
    approximately,
    as_fraction,
    coefficients,
    factor_now,
    is_hurwitz,
    polynomial,
    positive,
    real,
    star,
)
from .ladders import alpha_of
from .reactances import as_reflectances, least_squares

MAX_ELEMENTS = 20


@dataclass(frozen=True)
class FosterIteration:
    """The last g, and the sum of the squared errors at the start and after each step."""

    g: list[Number]
    history: list[Number]


def foster_start(
    omega: Any, reactance: Any, *, elements: int, termination: str, g0: Any = 1, resistance: Any = 1
) -> list[Any]:
    """Step 2, exactly: Σ gₖ [S pᵏ − α(−p)ᵏ] = 0 by least squares, for the given g₀ (FOS-3).

    Returns
    -------
    list
        The coefficients, by rising power.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    samples = as_reflectances(omega, reactance, resistance)
    return weighted_start(samples, [1] * len(samples), elements, alpha_of(termination), g0)


def weighted_start(
    samples: Sequence[tuple[Any, Exact]], weights: Sequence[Any], n: int, alpha: int, g0: Any = 1
) -> list[Any]:
    """(15), with a weight on each sample's equation (FOS-3)."""
    if n < 1:
        raise InputError("there must be at least one element")
    g0, rows = positive(g0, "g0"), []
    for (omega, S), weight in zip(samples, weights, strict=True):
        powers = [QQ_I.one, *(QQ_I(0, omega) ** k for k in range(1, n + 1))]
        row = [(S - alpha * (-1) ** k) * power for k, power in enumerate(powers)]
        rows += [[weight * x.x for x in row], [weight * x.y for x in row]]
    higher = least_squares([row[1:] for row in rows], [-g0 * row[0] for row in rows])
    return [as_fraction(g0), *higher]


def fit_even_polynomial(omega: Any, values: Any, degree: int) -> list[Any]:
    """The coefficients of (13) by least squares, exactly (FOS-5).

    Returns
    -------
    list
        The coefficients, by rising power of ω².

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    rows = [[real(x, "omega") ** (2 * k) for k in range(degree + 1)] for x in omega]
    return least_squares(rows, [real(x, "a value") for x in values])


def _fitted_square(omega: Sequence[Any], h: Sequence[Number], n: int) -> list[Any]:
    return fit_even_polynomial(omega, [abs(x) ** 2 for x in h], n)


def _square_of_parts(omega: Sequence[Any], h: Sequence[Number], n: int) -> list[Any]:
    """With Re h = E(ω²) and Im h = ω O(ω²) fitted apart, G = E² + ω² O², which is not negative."""
    even = fit_even_polynomial(omega, [mp.re(x) for x in h], n // 2)
    rows = [[w ** (2 * k + 1) for k in range((n + 1) // 2)] for w in omega]
    odd = least_squares(rows, [real(mp.im(x), "a value") for x in h])
    G = [0] * (n + 1)
    for shift, part in enumerate((even, odd)):
        for (i, a), (k, b) in product(enumerate(part), repeat=2):
            G[i + k + shift] += a * b
    return G


def iterate_foster(
    omega: Any,
    reactance: Any,
    *,
    elements: int,
    termination: str,
    g0: Any = 1,
    step: Any = 0.1,
    stop: Any = 1e-6,
    max_steps: int = 1000,
    start: Any = None,
    resistance: Any = 1,
    digits: int = DIGITS,
    fitted: str = "square",
) -> FosterIteration:
    """Steps 3 to 8, until a Hurwitz g is within `stop` or the even polynomial has no factor.

    See FOS-4 to FOS-6.

    `start` is the first h, in place of that of Step 2.

    Returns
    -------
    FosterIteration
        The last g by rising power, and the errors on the way.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    """
    samples, alpha = as_reflectances(omega, reactance, resistance), alpha_of(termination)
    if elements > MAX_ELEMENTS:
        raise InputError(f"there are more than {MAX_ELEMENTS} elements")
    if start is None:
        first = weighted_start(samples, [1] * len(samples), elements, alpha, g0)
    elif len(first := coefficients(alpha * star(polynomial(start)))) != elements + 1:
        raise InputError(f"start must have the degree {elements}")
    gamma = positive(step, "step")
    if real(stop, "stop") < 0 or not isinstance(max_steps, int) or max_steps < 0:
        raise InputError("stop and max_steps must not be negative, and max_steps must be whole")
    if fitted not in ("square", "parts"):
        raise InputError(f"fitted must be 'square' or 'parts', not {fitted!r}")
    fit = _square_of_parts if fitted == "parts" else _fitted_square

    def run() -> list[Number]:
        g, history = [approximately(x) for x in first], []
        while True:
            values = [mp.polyval(g[::-1], mp.j * approximately(w)) for w, _ in samples]
            h = [alpha * mp.conj(x) for x in values]
            errors = [rounded(S) - a / b for (_, S), a, b in zip(samples, h, values, strict=True)]
            history.append(mp.fsum(errors, absolute=True, squared=True))
            if len(history) > max_steps or (history[-1] <= stop and is_hurwitz(g)):
                return g + history
            moved = zip(h, errors, values, strict=True)
            h = [a + approximately(gamma) * e / mp.conj(b) for a, e, b in moved]
            G = fit([w for w, _ in samples], h, elements)
            try:
                g = factor_now(polynomial(G))
            except InputError:
                return g + history

    numbers = settle(run, digits)
    return FosterIteration(numbers[: elements + 1], numbers[elements + 1 :])
