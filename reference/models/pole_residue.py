"""The pole-residue form (17), with a polynomial part (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, exact
from ..numerics.roots import (
    POLYNOMIALS,
    Polynomial,
    sum_of_fractions,
    with_coefficients,
    with_roots,
)
from ..numerics.samples import as_rows, flatten
from .model import Rational

MAX_POWER = 100


def pole_residue(
    poles: Any,
    residues: Any,
    constant: Any = 0,
    polynomial: Any = (),
    *,
    powers: Any = None,
    digits: int = DIGITS,
) -> Rational:
    """Σ residues[k] / (s − poles[k])^powers[k] + constant + Σ polynomial[k] s^(k+1) (MOD-5).

    Every power is 1 by default. The denominator has each pole to its highest power.

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.
    """
    places = [exact(pole) for pole in poles]
    rows, shape = as_rows([*residues, *polynomial], len(places) + len(polynomial))
    constants, constant_shape = flatten(constant)
    if rows and constant_shape not in ((), shape):
        raise InputError("constant must be a number or a matrix of the residues' shape")
    constants *= len(rows[0]) // len(constants) if rows else 1
    terms: dict[Exact, list[Exact]] = {}
    for pole, row in zip(places, rows, strict=False):  # a pole that is given twice is one pole
        terms[pole] = [a + b for a, b in zip(row, terms.get(pole, [0] * len(row)), strict=True)]
    remainders, denominator = [POLYNOMIALS.zero] * len(constants), POLYNOMIALS.one
    if powers is not None:
        remainders, denominator = _higher_terms(places, rows, powers, len(constants))
    elif terms:
        remainders, denominator = sum_of_fractions(list(terms), list(terms.values()))
    quotients = map(with_coefficients, zip(constants, *rows[len(places) :], strict=True))
    numerators = (q * denominator + r for q, r in zip(quotients, remainders, strict=True))
    return Rational(tuple(numerators), denominator, shape or constant_shape, digits)


def _higher_terms(
    poles: list[Exact], rows: list[list[Exact]], powers: Any, entries: int
) -> tuple[list[Polynomial], Polynomial]:
    """A numerator for each entry, and their denominator."""
    if len(powers) != len(poles) or any(x not in range(1, MAX_POWER + 1) for x in powers):
        raise InputError(f"powers must be a whole number from 1 to {MAX_POWER} for each pole")
    terms = list(zip(poles, map(int, powers), rows, strict=False))
    highest = {pole: power for pole, power, _ in sorted(terms, key=lambda term: term[1])}
    below = with_roots(pole for pole, power in highest.items() for _ in range(power))
    parts = [(below // with_roots([pole] * power), row) for pole, power, row in terms]
    zero = POLYNOMIALS.zero
    return [sum((rest * row[k] for rest, row in parts), zero) for k in range(entries)], below
