"""The state-space form, by determinants rather than eigenvalues (spec/models.md)."""

from typing import Any

from sympy import QQ_I

from poleproof.errors import InputError

from ..numerics.kernels import pencil_determinant
from ..numerics.precision import DIGITS, Exact, exact
from ..numerics.roots import Polynomial, with_coefficients
from .model import Rational

_Matrix = list[list[Exact]]


def state_space(
    A: Any, B: Any, C: Any, D: Any = None, E: Any = None, *, digits: int = DIGITS
) -> Rational:
    """C (sE − A)⁻¹ B + D, for matrices given as lists of rows (MOD-6).

    By Schur's formula, entry (i, j) is det [sE − A, −bⱼ; cᵢ, dᵢⱼ] over det(sE − A).

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.
    """
    a, b, c = _matrix(A), _matrix(B), _matrix(C)
    n, outputs, inputs = len(a), len(c), len((b or D)[0])
    d = _matrix([[0] * inputs] * outputs if D is None else D)
    e = _matrix([[int(i == j) for j in range(n)] for i in range(n)] if E is None else E)
    sizes = ((a, n, n), (b, n, inputs), (c, outputs, n), (d, outputs, inputs), (e, n, n))
    if any([len(row) for row in matrix] != [width] * height for matrix, height, width in sizes):
        raise InputError("the shapes of A, B, C, D and E do not fit together")
    denominator = _determinant(e, a)
    if not denominator:
        raise InputError("sE − A is singular for every s, so A and E define no model")
    bordered = [[*row, QQ_I.zero] for row in [*e, [QQ_I.zero] * n]]
    numerators = tuple(
        _determinant(
            bordered, [[*a[k], b[k][j]] for k in range(n)] + [[-x for x in (*c[i], d[i][j])]]
        )
        for i in range(outputs)
        for j in range(inputs)
    )
    shape = () if outputs == inputs == 1 else (outputs, inputs)
    return Rational(numerators, denominator, shape, digits)


def _matrix(rows: Any) -> _Matrix:
    return [[exact(entry) for entry in row] for row in rows]


def _determinant(e: _Matrix, a: _Matrix) -> Polynomial:
    """det(sE − A)."""
    return with_coefficients(pencil_determinant(e, a))
