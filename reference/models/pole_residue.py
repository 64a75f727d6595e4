"""The pole-residue form (17), with a polynomial part (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Exact, exact
from ..numerics.roots import POLYNOMIALS, sum_of_fractions, with_coefficients
from ..numerics.samples import as_rows, flatten
from .model import Rational


def pole_residue(
    poles: Any, residues: Any, constant: Any = 0, polynomial: Any = (), *, digits: int = DIGITS
) -> Rational:
    """Σ residues[k] / (s − poles[k]) + constant + Σ polynomial[k] s^(k+1), over Π(s − poles)."""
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
    if terms:
        remainders, denominator = sum_of_fractions(list(terms), list(terms.values()))
    quotients = map(with_coefficients, zip(constants, *rows[len(places) :], strict=True))
    numerators = (q * denominator + r for q, r in zip(quotients, remainders, strict=True))
    return Rational(tuple(numerators), denominator, shape or constant_shape, digits)
