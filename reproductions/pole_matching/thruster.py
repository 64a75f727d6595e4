"""A microthruster's heat flow over the film coefficient: our own model, or the benchmark's."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import skfem
from scipy.sparse import csc_matrix
from skfem.helpers import dot, grad

from poleproof.errors import InputError
from poleproof.files import read_bytes
from poleproof.formats.keywords import named
from poleproof.formats.matrices.mat import mat_variables
from poleproof.formats.matrices.variable import finite_numbers

from .reduction import SparseSystem

FILES = ("microthruster_with_side.mat", "microthruster.mat")
"""The first that exists is read."""
MATRICES = ("E", "A", "Atop", "Abottom", "Aside", "B", "C")
MAX_STATES = 100_000
MICROMETRE = 1e-6
POWER = 0.08
"""The heater's, in watts."""
# Conductivity in W/(m K), and heat capacity in J/(m³ K).
SILICON, OXIDE, NITRIDE, FUEL = (150, 1.6e6), (1.4, 1.6e6), (22, 2.2e6), (0.4, 2.4e6)


@dataclass(frozen=True, eq=False)
class Thruster:
    """``thruster(h)`` is the system from the heater's power to its temperature."""

    insulated: SparseSystem
    film: Any
    """The boundaries' conductance for a film coefficient of 1 W/(m² K)."""

    def __call__(self, h: float) -> SparseSystem:
        return replace(self.insulated, A=self.insulated.A - h * self.film)


def own_thruster(refinement: int = 1) -> Thruster:
    """An axisymmetric chip of 1 mm radius, cooled above and below.

    Silicon of 400 µm has a well of fuel, 500 µm in radius. An oxide and a nitride layer of 1 µm
    each cover both, and the heater is the nitride's inner 200 µm.
    """

    def graded(*edges: float) -> Any:
        places = np.linspace(0, len(edges) - 1, 2 * refinement * (len(edges) - 1) + 1)
        return MICROMETRE * np.interp(places, range(len(edges)), edges)

    radii = graded(0, 100, 170, 200, 230, 300, 400, 500, 700, 1000)
    heights = graded(-400, -200, -80, -30, -10, -3, 0, 1, 2)
    mesh = skfem.MeshQuad.init_tensor(radii, heights)
    basis = skfem.Basis(mesh, skfem.ElementQuad1())
    faces = mesh.facets_satisfying(lambda x: np.isin(x[1], heights[[0, -1]]), boundaries_only=True)

    def ring(w: Any, k: int) -> Any:
        r, z = w.x / MICROMETRE
        layers = [NITRIDE[k], OXIDE[k], FUEL[k]]
        return 2 * np.pi * w.x[0] * np.select([z > 1, z > 0, r < 500], layers, SILICON[k])

    def heater(v: Any, w: Any) -> Any:
        return v * w.x[0] * (w.x[0] < 200 * MICROMETRE) * (w.x[1] > MICROMETRE)

    A = -skfem.BilinearForm(lambda u, v, w: ring(w, 0) * dot(grad(u), grad(v))).assemble(basis)
    E = skfem.BilinearForm(lambda u, v, w: ring(w, 1) * u * v).assemble(basis)
    film = skfem.BilinearForm(lambda u, v, w: 2 * np.pi * w.x[0] * u * v)
    shares = skfem.LinearForm(heater).assemble(basis)
    system = SparseSystem(E, A, POWER * shares / shares.sum(), shares / shares.sum())
    return Thruster(system, film.assemble(basis.boundary(faces)))


def benchmark_thruster(folder: Path) -> Thruster:
    """Rudnyi and Korvink's E, A, Atop, Abottom, B and C, and Aside if it is given.

    The first output is the heater.
    """
    path = next((folder / x for x in FILES if (folder / x).exists()), folder / FILES[-1])
    content = read_bytes(path)
    with named(path):
        E, A, *films, B, C = _matrices(content)
    return Thruster(SparseSystem(E, A, B[:, 0].toarray()[:, 0], C[0].toarray()[0]), sum(films))


def _matrices(content: bytes) -> list[Any]:
    found = mat_variables(content)
    names = [name for name in MATRICES if name != "Aside" or name in found]
    for name in names:
        if name not in found or len(found[name].shape) != 2 or 0 in found[name].shape:
            raise InputError(f"it has no matrix {name}")
    *squares, inputs, outputs = shapes = [found[name].shape for name in names]
    if max(map(max, shapes)) > MAX_STATES:
        raise InputError(f"it has more than the limit of {MAX_STATES:,} states")
    if set(squares) != {(inputs[0], inputs[0])} or outputs[1] != inputs[0]:
        raise InputError("its matrices have different sizes")
    matrices = [csc_matrix(finite_numbers(name, found[name])) for name in names]
    if any(x.dtype.kind == "c" for x in matrices):
        raise InputError("its numbers must be real")
    return matrices
