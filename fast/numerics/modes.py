"""The modal decomposition of a pencil sE − A (spec/models.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from .arrays import EPS, Array, binary_unit, columns


@dataclass(frozen=True, eq=False)
class Modes:
    """Eigenvalues and eigenvectors, with left · E · right = I and left · A · right = diag(poles).

    So (sE − A)⁻¹ is right · diag(1 / (s − poles)) · left, plus a polynomial if E is singular.
    """

    poles: Array
    left: Array
    right: Array
    blur: Array
    """How far rounding may have moved each pole."""
    balanced_right: Array
    """The right eigenvectors in the units that even out the pencil, each of norm 1."""

    @cached_property
    def condition(self) -> float:
        """The condition number of the eigenvectors, which is large near a repeated pole."""
        return float(np.linalg.cond(self.balanced_right)) if len(self.poles) else 1.0

    def residues(self, B: Array, C: Array) -> Array:
        """A row for each pole: the entries of its residue in C (sE − A)⁻¹ B, of rank one."""
        return outer_products(C @ self.right, self.left @ B)


def modes_of_matrix(A: Array) -> Modes:
    """The modes of sI − A. Raises `LinAlgError` if the eigenvectors are dependent."""
    A, (cols, _) = scipy.linalg.matrix_balance(A, permute=False, separate=True)
    unit = binary_unit(A)
    poles, right = np.linalg.eig(A / unit)
    left = np.linalg.inv(right)
    # An error F moves a pole by y F x, where x has norm 1. Rounding makes F about eps · |A|.
    blur = EPS * np.linalg.norm(A / unit) * np.linalg.norm(left, axis=1)
    return Modes(unit * poles + 0j, left / cols, cols[:, None] * right, unit * blur, right)


def modes_of_pencil(A: Array, E: Array, count: int, rows: Array, cols: Array) -> Modes:
    """The `count` finite modes, where `rows` and `cols` are the factors that balance the pencil."""
    A, E = (rows[:, None] * matrix * cols for matrix in (A, E))
    unit = binary_unit(A) / binary_unit(E)
    poles, duals, right = scipy.linalg.eig(A / unit, E, left=True)
    finite = np.argsort(np.abs(poles))[:count]
    poles, duals, right = poles[finite], duals[:, finite].conj().T, right[:, finite]
    left = np.linalg.solve(duals @ E @ right, duals)
    sizes = np.linalg.norm(A / unit) + np.linalg.norm(E) * np.abs(poles)
    blur = EPS * sizes * np.linalg.norm(left, axis=1)
    return Modes(unit * poles + 0j, left * rows, cols[:, None] * right, unit * blur, right)


def outer_products(c: Array, b: Array) -> Array:
    """Column k of `c` times row k of `b`, as row k of the result."""
    return columns(c.T[:, :, None] * b[:, None, :]).astype(complex)
