"""Gram matrices and their inverses, at mpmath's working precision.

The reference spends most of its time in these two loops. They run on gmpy2's floats, which cost
a fifth as much as mpmath's, and take and give mpmath's numbers.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import Any

import gmpy2
from mpmath import libmp, mp

from .precision import Number

GUARD_BITS = 32
_J = gmpy2.mpc(0, 1)

Columns = Sequence[Sequence[Number]]


def gram(left: Columns, right: Columns, weights: Sequence[Number], real: bool) -> Number:
    """The weighted inner products. Their real parts are those for real coefficients."""
    with gmpy2.context(precision=mp.prec + GUARD_BITS):
        factors = [_to_gmpy(weight) for weight in weights]
        seconds = [[_to_gmpy(x) for x in column] for column in right]
        firsts = seconds if left is right else [[_to_gmpy(x) for x in column] for column in left]
        weighted = [[w * x.conjugate() for w, x in zip(factors, a, strict=True)] for a in firsts]
        sums = [[sum(map(mul, a, b)) for b in seconds] for a in weighted]
        return mp.matrix([[_to_mpmath(x.real if real else x) for x in row] for row in sums])


def inverted(matrix: Number) -> Number:
    """The inverse of a Hermitian matrix, by Gauss-Jordan elimination with row exchanges.

    It is scaled to a unit diagonal first, so that the pivots are judged fairly. One that is
    lost in rounding raises `ZeroDivisionError`.
    """
    size = matrix.rows
    with gmpy2.context(precision=mp.prec + GUARD_BITS, trap_divzero=True):
        rows = [[_to_gmpy(x) for x in row] for row in matrix.tolist()]
        scales = [1 / gmpy2.sqrt(abs(row[k])) for k, row in enumerate(rows)]
        rows = [
            [scale * x * other for x, other in zip(row, scales, strict=True)]
            + [scale * (j == k) for j in range(size)]
            for k, (row, scale) in enumerate(zip(rows, scales, strict=True))
        ]
        rounding = _to_gmpy(mp.eps) * size / 1024
        for k in range(size):  # each step drops the column that it has cleared
            rows[k:] = sorted(rows[k:], key=lambda row: -abs(row[0]))
            pivot, *rest = rows.pop(k)
            if abs(pivot) <= rounding:
                raise ZeroDivisionError("the matrix is singular at this precision")
            rest = [x / pivot for x in rest]
            rows = [[x - row[0] * y for x, y in zip(row[1:], rest, strict=True)] for row in rows]
            rows.insert(k, rest)
        scaled = zip(rows, scales, strict=True)
        return mp.matrix([[_to_mpmath(scale * x) for x in row] for row, scale in scaled])


def _to_gmpy(number: Number) -> Any:
    """By arithmetic, which gmpy2 does several times faster than it constructs a number."""
    if parts := getattr(number, "_mpc_", None):
        return _from_parts(*parts[0]) + _J * _from_parts(*parts[1])
    return _from_parts(*(getattr(number, "_mpf_", None) or mp.mpf(number)._mpf_))


def _from_parts(sign: int, mantissa: Any, exponent: int, bits: int) -> Any:
    if exponent and not mantissa:
        raise ZeroDivisionError("an entry is not finite")
    return (-mantissa if sign else mantissa) * _power_of_two(exponent)


@lru_cache(4096)
def _power_of_two(exponent: int) -> Any:
    return gmpy2.exp2(exponent)


def _to_mpmath(number: Any) -> Number:
    if isinstance(number, gmpy2.mpc):
        return mp.make_mpc((_to_parts(number.real), _to_parts(number.imag)))
    return mp.make_mpf(_to_parts(number))


def _to_parts(number: Any) -> Any:
    mantissa, exponent = number.as_mantissa_exp()
    return libmp.from_man_exp(libmp.MPZ(mantissa), int(exponent), mp.prec, libmp.round_nearest)
