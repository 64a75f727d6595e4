"""A footbridge as a simply supported beam, with a tuned mass damper at midspan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
import skfem

from .reduction import SparseSystem


@dataclass(frozen=True)
class Footbridge:
    """``bridge(k1, c1)`` is the first-order system (56), from force to deflection at midspan."""

    length: float = 31.354
    mass_per_metre: float = 600.0
    stiffness: float = 2.2e9
    """EI, in N m²."""
    damping: float = 0.01
    """The Rayleigh damping ratio of the first and the third mode."""
    damper_mass: float = 40.0
    elements: int = 20

    @property
    def omega(self) -> float:
        """The bare beam's first resonance, in rad/s."""
        return float((np.pi / self.length) ** 2 * np.sqrt(self.stiffness / self.mass_per_metre))

    def __call__(self, k1: float, c1: float) -> SparseSystem:
        K, M, middle = self._beam
        C = 2 * self.damping * (0.9 * self.omega * M + 0.1 / self.omega * K)
        K, C, M = (
            scipy.sparse.block_diag([x, [[mass]]])
            for x, mass in ((K, 0.0), (C, 0.0), (M, self.damper_mass))
        )
        stretch = scipy.sparse.csr_matrix(np.append(middle, -1))
        link, one = stretch.T @ stretch, scipy.sparse.identity(len(middle) + 1)
        A = -scipy.sparse.block_diag([K + k1 * link, one])
        E = scipy.sparse.bmat([[C + c1 * link, M], [-one, None]])
        force = np.pad(middle, (0, len(middle) + 2))
        return SparseSystem(E, A, force, force)

    @cached_property
    def _beam(self) -> tuple[Any, Any, Any]:
        """Stiffness and mass of the free unknowns, and which of them is midspan's deflection."""
        mesh = skfem.MeshLine(np.linspace(0, self.length, self.elements + 1))
        basis = skfem.Basis(mesh, skfem.ElementLineHermite())
        K = skfem.BilinearForm(lambda u, v, w: u.hess[0, 0] * v.hess[0, 0]).assemble(basis)
        M = skfem.BilinearForm(lambda u, v, w: u * v).assemble(basis)
        deflections = basis.nodal_dofs[0]
        free = np.setdiff1d(np.arange(basis.N), deflections[[0, -1]])
        middle = 1.0 * (free == deflections[self.elements // 2])
        return self.stiffness * K[free][:, free], self.mass_per_metre * M[free][:, free], middle
