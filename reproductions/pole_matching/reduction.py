"""Model builders for large sparse systems: Krylov projection and balanced truncation."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from poleproof.fast import StateSpace
from poleproof.fast.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class SparseSystem:
    """E x' = A x + b u and y = c x, with sparse real E and A."""

    E: Any
    A: Any
    b: Array
    c: Array

    def __call__(self, s: Array) -> Array:
        """The response, by one sparse solve for each point."""
        return np.array([self.c @ self._factors(x).solve(self.b + 0 * x) for x in s])

    def krylov(self, shifts: Iterable[float], moments: int) -> StateSpace:
        """The Galerkin projection that matches some moments at each of some real points."""
        basis = np.zeros((len(self.b), 0))
        for shift in shifts:
            factors, right = self._factors(shift), self.b
            for _ in range(moments):
                vector = factors.solve(right)
                for _ in range(2):
                    vector -= basis @ (basis.T @ vector)
                basis = np.column_stack([basis, vector / np.linalg.norm(vector)])
                right = self.E @ basis[:, -1]
        return self._projected(basis, basis)

    def balanced(self, order: int, shifts: Array) -> StateSpace:
        """Balanced truncation by the square-root method.

        The Gramians come from the ADI iteration, whose `shifts` should cover the poles and be
        closed under conjugation.
        """
        dual = SparseSystem(self.E.T, self.A.T, self.c, self.b)
        reached, seen = self._gramian_factor(shifts), dual._gramian_factor(shifts)
        u, sigma, vh = np.linalg.svd(seen.T @ (self.E @ reached))
        scale = sigma[:order] ** -0.5
        return self._projected(seen @ u[:, :order] * scale, reached @ vh[:order].T * scale)

    def _gramian_factor(self, shifts: Array) -> Array:
        rest, columns = self.b + 0j, []
        for shift in shifts + 0j:
            step = self._factors(-shift).solve(rest)
            rest = rest + 2 * shift.real * (self.E @ step)
            columns.append(np.sqrt(-2 * shift.real) * step)
        return np.vstack([np.real(columns), np.imag(columns)]).T

    def _factors(self, s: complex) -> Any:
        return splu(csc_matrix(s * self.E - self.A))

    def _projected(self, left: Array, right: Array) -> StateSpace:
        A, E = (left.T @ (x @ right) for x in (self.A, self.E))
        return StateSpace(A, left.T @ self.b, self.c @ right, None, E)
