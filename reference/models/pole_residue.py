"""The pole-residue form (17), with a polynomial part (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, exact
from ..numerics.roots import S, with_coefficients, with_roots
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
    denominator = with_roots(set(places))
    numerators = []
    for entry, first in enumerate(constants):
        column = [row[entry] for row in rows]
        numerator = with_coefficients([first, *column[len(places) :]]) * denominator
        for pole, residue in zip(places, column, strict=False):
            numerator += denominator // (S - pole) * residue
        numerators.append(numerator)
    return Rational(tuple(numerators), denominator, shape or constant_shape, digits)
