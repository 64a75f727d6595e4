"""A planar circuit with 26 ports, by finite elements, with a solver that is stopped early.

A slotted metal patch lies over a ground plane. Its voltage u obeys the two-dimensional wave
equation of a thin parallel-plate line, with open edges:

    −∇²u + (sL + R)(sC + G) u = (sL + R) · (the ports' current per area).

Each port is a stretch of the outer edge, with a 50 ohm source behind it.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
import skfem
from scipy.constants import epsilon_0, mu_0
from skfem.models.poisson import laplace, mass, unit_load

from poleproof.errors import UndecidedError
from poleproof.fast.numerics.arrays import Array

WIDTH, DEPTH, HEIGHT = 0.64e-3, 0.40e-3, 20e-6
PERMITTIVITY, CONDUCTIVITY, SHEET_RESISTANCE = 3.8, 0.3, 0.1
PORT = 50.0
CELL = 20e-6
SLOTS = ((7, 9, 0, 12), (15, 17, 8, 20), (23, 25, 0, 6))
"""From x, to x, from y and to y, in cells."""
RESIDUAL = 1e-4
"""The iteration stops when each port's residual is this share of its source."""


class PlanarCircuit:
    """Linear triangles on a regular grid. Called on one point s, it gives the inexact S matrix."""

    def __init__(self) -> None:
        x, y = (np.arange(round(side / CELL) + 1.0) for side in (WIDTH, DEPTH))
        mesh = skfem.MeshTri.init_tensor(x, y)
        cx, cy = mesh.p[:, mesh.t].mean(axis=1)
        cut = np.any([(a < cx) & (cx < b) & (c < cy) & (cy < d) for a, b, c, d in SLOTS], axis=0)
        self.mesh = mesh.remove_elements(np.flatnonzero(cut))
        basis = skfem.Basis(self.mesh, skfem.ElementTriP1())
        self.stiffness, self.mass = laplace.assemble(basis), CELL**2 * mass.assemble(basis)
        self.centres = self._port_centres(x[-1], y[-1])
        middles = self.mesh.p[:, self.mesh.facets].mean(axis=1).T
        edge = self.mesh.boundary_facets()
        loads = [
            unit_load.assemble(
                basis.boundary(edge[np.abs(middles[edge] - centre).sum(axis=1) < 0.6])
            )
            for centre in self.centres
        ]
        self.ports = np.stack([load / load.sum() for load in loads], axis=1)
        """Each column averages the voltage over one port."""
        self._loading = scipy.sparse.csc_matrix(self.ports @ self.ports.T / PORT)

    def __call__(self, s: complex) -> Array:
        """By conjugate gradients for complex symmetric matrices, on all ports at once."""
        matrix = self._matrix(s)
        # A start of its own for each frequency keeps the errors of two frequencies independent.
        random = np.random.default_rng(round(abs(s)))
        voltage = self._preconditioner.solve(self.ports @ random.standard_normal((26, 26)) + 0j)
        residual = self.ports - matrix @ voltage
        direction, last = 0 * residual, np.ones(len(self.centres), complex)
        active = np.arange(len(last))
        goal = RESIDUAL * np.linalg.norm(self.ports, axis=0)
        for _ in range(500):
            smoothed = self._preconditioner.solve(residual[:, active])
            product = (residual[:, active] * smoothed).sum(axis=0)
            direction[:, active] = smoothed + product / last[active] * direction[:, active]
            image = matrix @ direction[:, active]
            step = product / (direction[:, active] * image).sum(axis=0)
            voltage[:, active] += step * direction[:, active]
            residual[:, active] -= step * image
            last[active] = product
            active = np.flatnonzero(np.linalg.norm(residual, axis=0) > goal)
            if not len(active):
                return self._scattering(s, voltage)
        raise UndecidedError(f"the iteration does not converge at s = {s}")

    def exact(self, s: complex) -> Array:
        """The S matrix of the same finite elements, by a direct solver."""
        factors = scipy.sparse.linalg.splu(self._matrix(s))
        return self._scattering(s, factors.solve(self.ports.astype(complex)))

    @cached_property
    def _preconditioner(self) -> Any:
        """One factorization for all frequencies, at a real s in the band's middle."""
        return scipy.sparse.linalg.splu(self._matrix(2 * np.pi * 125e9 + 0j))

    def _matrix(self, s: complex) -> Any:
        shunt = (s * epsilon_0 * PERMITTIVITY + CONDUCTIVITY) / HEIGHT
        return (self.stiffness + _series(s) * (shunt * self.mass + self._loading)).tocsc()

    def _scattering(self, s: complex, voltage: Array) -> Array:
        waves: Array = 2 * _series(s) / PORT * self.ports.T @ voltage - np.eye(len(self.centres))
        return waves

    @staticmethod
    def _port_centres(right: float, top: float) -> Array:
        """Eight on each long side and five on each short one, counterclockwise, clear of slots."""
        along, across = (2, 5, 11, 14, 18, 21, 27, 30), (2, 6, 10, 14, 18)
        lower = [(x, 0) for x in along] + [(right, y) for y in across]
        return np.array(lower + [(right - x, top - y) for x, y in lower], float)


def _series(s: complex) -> complex:
    return complex(s * mu_0 * HEIGHT + SHEET_RESISTANCE)
