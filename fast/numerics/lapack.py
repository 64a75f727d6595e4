"""LAPACK without NumPy's wrappers, which cost more than the small problems inside a fit.

The recursive QR factorization is also twice as fast as NumPy's on tall matrices.
"""

from functools import cache
from typing import Any

import numpy as np
import scipy.linalg

from .arrays import Array

_PANEL = 32


def orthogonalize(matrix: Array) -> tuple[Array, Array]:
    """Q and R of a tall matrix, which is overwritten. Below R's diagonal is scratch."""
    rows, count = matrix.shape
    if not count:
        return matrix, matrix[:0]
    packed, blocks, _ = _lapack("geqrt", matrix.dtype)(min(count, _PANEL), matrix, overwrite_a=1)
    start = np.eye(rows, count, dtype=matrix.dtype, order="F")
    q = _lapack("gemqrt", matrix.dtype)(packed, blocks, start, overwrite_c=1)[0]
    return q, packed[:count].copy(order="F")


def upper_factor(matrix: Array) -> Array:
    """The R of a QR factorization."""
    count = min(matrix.shape)
    packed: Array = _lapack("geqrt", matrix.dtype)(min(count, _PANEL), matrix)[0]
    return np.triu(packed[:count])


def eliminated(matrix: Array) -> Array:
    """The U of an LU factorization with partial pivoting. Below its diagonal is scratch."""
    packed: Array = _lapack("getrf", matrix.dtype)(matrix)[0]
    return packed


def solve_upper(triangle: Array, right: Array, *, is_adjoint: bool = False) -> Array:
    """The solution for a matrix's upper triangle, or its adjoint, with no zero on the diagonal."""
    solve = _lapack("trtrs", np.result_type(triangle, right))
    solution: Array = solve(triangle, right, trans=2 * is_adjoint)[0]
    return solution


def solve_definite(matrix: Array, right: Array) -> Array | None:
    """The solution for a Hermitian matrix. None unless it is positive definite."""
    _, solution, info = _lapack("posv", matrix.dtype)(matrix, right)
    return None if info else solution


def adjoint(matrix: Array) -> Array:
    """The conjugate transpose, without a copy if the matrix is real."""
    return matrix.conj().T if matrix.dtype.kind == "c" else matrix.T


@cache
def _lapack(name: str, dtype: Any) -> Any:
    return scipy.linalg.get_lapack_funcs(name, dtype=dtype)
