"""The forms in which other libraries keep a model (MOD-19)."""

from typing import Any

from sympy import integer_nthroot

from poleproof.errors import InputError

from ..numerics.roots import with_coefficients
from ..numerics.samples import unflatten
from .model import Rational
from .pole_residue import pole_residue


def ratio(numerator: Any, denominator: Any) -> Rational:
    """Two polynomials by falling power. Several numerators are the outputs of one input.

    See MOD-19.
    """
    is_column = hasattr(numerator[0], "__len__")
    rows = [denominator, *(numerator if is_column else [numerator])]
    below, *above = (with_coefficients(row[::-1]) for row in rows)
    if not below:
        raise InputError("the denominator is zero")
    return Rational(tuple(above), below, (len(above), 1) if is_column else ())


def vector_fit(poles: Any, residues: Any, constants: Any, slopes: Any) -> Rational:
    """One pole of each conjugate pair. Each entry of a square matrix has a row of residues.

    See MOD-19.
    """
    shape = (int(integer_nthroot(len(constants), 2)[0]),) * 2
    terms = list(zip(poles, zip(*residues, strict=True), strict=True))
    terms += [(x.conjugate(), tuple(y.conjugate() for y in row)) for x, row in terms if x.imag]
    matrices = [unflatten(list(row), shape) for _, row in terms]
    whole = unflatten(constants, shape), [unflatten(slopes, shape)]
    return pole_residue([pole for pole, _ in terms], matrices, *whole)
