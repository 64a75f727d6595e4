"""Dense matrices at mpmath's working precision.

A conversion costs as much as twenty of FLINT's products, so the entries stay there between
steps. Only the midpoints are kept: radii grow far faster than the errors of elimination do, and
`settle` vouches for these results.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, arb, ctx
from mpmath import mp

from ..precision import Exact, Number
from .conversion import ball, midpoint

GUARD_BITS = 32


def _precision() -> AbstractContextManager[Any]:
    manager: AbstractContextManager[Any] = ctx.workprec(mp.prec + GUARD_BITS)
    return manager


@dataclass(frozen=True, eq=False)
class Matrix:
    """It has +, −, @, a factor from the right, and `H` for the conjugate transpose."""

    _entries: Any

    @classmethod
    def of(cls, rows: Iterable[Iterable[Exact | Number]]) -> Matrix:
        """From its rows."""
        with _precision():
            return cls(acb_mat([list(map(ball, row)) for row in rows]).mid())

    def tolist(self) -> list[list[Number]]:
        """Its rows, of complex numbers."""
        return [list(map(midpoint, row)) for row in self._entries.tolist()]

    def diagonal(self) -> list[Number]:
        """The entries (k, k)."""
        return [midpoint(self._entries[k, k]) for k in range(self._entries.nrows())]

    @property
    def H(self) -> Matrix:
        return Matrix(self._entries.conjugate().transpose())

    @property
    def real(self) -> Matrix:
        return Matrix(acb_mat(self._entries.real))

    def __add__(self, other: Matrix) -> Matrix:
        with _precision():
            return Matrix((self._entries + other._entries).mid())

    def __sub__(self, other: Matrix) -> Matrix:
        with _precision():
            return Matrix((self._entries - other._entries).mid())

    def __mul__(self, factor: Number) -> Matrix:
        with _precision():
            return Matrix((self._entries * ball(factor)).mid())

    def __matmul__(self, other: Matrix) -> Matrix:
        with _precision():
            return Matrix((self._entries * other._entries).mid())

    def solve(self, right: Matrix) -> Matrix:
        """A⁻¹ `right` for a Hermitian A, by elimination with row exchanges.

        A is scaled to a unit diagonal first, so that the pivots are judged fairly. Where it is
        singular at this precision, the result is rounding noise or a `ZeroDivisionError`.
        """
        with _precision():
            sizes = (abs(self._entries[k, k]) for k in range(self._entries.nrows()))
            # Powers of two, which round nothing.
            scales = [arb((1, -(sum(_bits(size)) // 2))) for size in sizes]
            unit = _scaled(_scaled(self._entries, scales).transpose(), scales).transpose()
            found = unit.solve(_scaled(right._entries, scales), algorithm="approx")
            return Matrix(_scaled(found, scales))

    def exp(self) -> Matrix:
        """The matrix exponential."""
        with _precision():
            return Matrix(self._entries.exp().mid())

    def eigen(self) -> tuple[list[Number], Matrix]:
        """The eigenvalues by falling magnitude, and an eigenvector of any length for each."""
        with _precision():
            values, vectors = self._entries.eig(right=True, algorithm="approx")
        found = list(map(midpoint, values))
        order = sorted(range(len(found)), key=lambda k: -abs(found[k]))
        columns = [[row[k] for k in order] for row in vectors.mid().tolist()]
        return [found[k] for k in order], Matrix(acb_mat(columns))


class Powers:
    """The powers 0 to `degree` of some points, for least squares with polynomials."""

    def __init__(self, points: Sequence[Exact], degree: int) -> None:
        # On either axis conj(x) is ±x, so a sum of conj(x)ⁱ xʲ depends on i + j alone.
        self._sign = 1 if not any(x.y for x in points) else 0 if any(x.x for x in points) else -1
        with _precision():
            rows = [[acb(1)] for _ in points]
            for row, point in zip(rows, map(ball, points), strict=True):
                for _ in range(degree * (2 if self._sign else 1)):
                    row.append((row[-1] * point).mid())
        self._all, self._table = acb_mat(rows), acb_mat([row[: degree + 1] for row in rows])

    def gram(self, weights: Sequence[Number], rows: int, columns: int) -> Matrix:
        """The entries Σₖ weights[k] conj(xₖ)ⁱ xₖʲ, for i below `rows` and j below `columns`."""
        with _precision():
            factors = list(map(ball, weights))
            if self._sign:
                sums = (acb_mat([factors]) * self._all).mid().entries()
                signed = sums, sums if self._sign > 0 else [-x for x in sums]
                return Matrix(acb_mat([signed[i % 2][i : i + columns] for i in range(rows)]))
            whole = self._table.conjugate().transpose() * _scaled(self._table, factors)
            return Matrix(acb_mat([row[:columns] for row in whole.mid().tolist()[:rows]]))

    def values(self, rising: Matrix) -> list[Number]:
        """The polynomial with this column of coefficients, at each point."""
        column = rising._entries.entries()
        padded = acb_mat([[x] for x in column + [0] * (self._table.ncols() - len(column))])
        with _precision():
            return list(map(midpoint, (self._table * padded).entries()))


def _scaled(matrix: Any, factors: Sequence[Any]) -> Any:
    """Each row times its factor."""
    rows = zip(matrix.tolist(), factors, strict=True)
    return acb_mat([[x * factor for x in row] for row, factor in rows])


def _bits(size: Any) -> tuple[int, int]:
    mantissa, exponent = size.mid().man_exp()
    return mantissa.bit_length(), int(exponent)
