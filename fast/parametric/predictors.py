"""Three ways from some sweeps to the response between them (spec/families.md).

Each has the values at a place, and the model there.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..estimation.least_squares import ResidueFit
from ..estimation.order_search import Goal, OrderSearch
from ..estimation.problem import Form, posed
from ..estimation.relocation import placed
from ..fitting.fit import fit
from ..models.model import Model
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns
from ..numerics.samples import as_samples
from .family import PoleFamily, interpolate_poles
from .joint import JointFunction
from .polynomials import chebyshev
from .space import Space, as_space


@dataclass(frozen=True, eq=False)
class Sweeps:
    """A model for each point of `space`, and the points `s` at which they count."""

    space: Space
    s: Array
    models: tuple[Model, ...]
    form: Form
    tol: float
    banded: bool
    """Whether the models are fits, which hold only in the band of `s`."""

    @cached_property
    def values(self) -> Array:
        """(sweeps, points, entries). They have less noise than the samples had."""
        return np.array([columns(model(self.s)) for model in self.models])

    @property
    def shape(self) -> tuple[int, ...]:
        return min(model.shape for model in self.models)

    def without(self, k: int) -> "Sweeps":
        """The others, which may be extrapolated to that one."""
        points, models = (
            np.delete(self.space.points, k, axis=0),
            self.models[:k] + self.models[k + 1 :],
        )
        space = as_space(points, len(points), self.space.log, True, lambda i, j: False)[0]
        others = Sweeps(space, self.s, models, self.form, self.tol, self.banded)
        others.__dict__["values"] = np.delete(self.values, k, axis=0)
        return others


class Predictor(ABC):
    """`p` is a parameter value as the user writes it."""

    sweeps: Sweeps
    name: str
    """ "joint", "poles" or "responses"."""

    @property
    @abstractmethod
    def variant(self) -> str:
        """Its degrees, in words."""

    @abstractmethod
    def values(self, p: Array) -> Array:
        """A row for each of the sweeps' points."""

    @abstractmethod
    def model(self, p: Array) -> PoleResidue:
        """In the sweeps' form."""


@dataclass(frozen=True, eq=False)
class Joint(Predictor):
    """One rational function."""

    sweeps: Sweeps
    function: JointFunction
    name = "joint"

    @property
    def variant(self) -> str:
        count = (
            len(self.function.poles)
            + np.count_nonzero(self.function.poles.imag) * self.function.real
        )
        return f"order {count}, {degree_text(self.function.exponents)}"

    def values(self, p: Array) -> Array:
        return self.function(self.sweeps.space.place(p), self.sweeps.s)

    def model(self, p: Array) -> PoleResidue:
        """The residues for D's roots, by least squares, which holds where roots nearly meet.

        If a root is unstable and the model must not be, the fit starts from its mirror image.
        """
        sweeps, values = self.sweeps, self.values(p)
        poles = self.function.poles_at(sweeps.space.place(p))
        samples = as_samples(sweeps.s, values.reshape(-1, *sweeps.shape), limit=len(values))
        problem = posed(samples, sweeps.form, sweeps.tol * 1e-4)
        trial: ResidueFit = placed(problem, poles / problem.unit, 1)
        if trial.error > sweeps.tol:
            problem = posed(samples, sweeps.form, sweeps.tol)
            search = OrderSearch(Goal(sweeps.tol, 2 * trial.order + 8), patient=False)
            trial = search.run(trial.on(problem)).fitted
        return trial.model


@dataclass(frozen=True, eq=False)
class Matched(Predictor):
    """Pole matching."""

    sweeps: Sweeps
    method: str
    reach: float
    name = "poles"

    @cached_property
    def family(self) -> PoleFamily:
        sweeps, space = self.sweeps, self.sweeps.space
        band = np.array([sweeps.s.imag.min(), sweeps.s.imag.max()]) if sweeps.banded else None
        return interpolate_poles(
            space.points[:, 0] if space.scalar else space.points,
            sweeps.models,
            method=self.method,
            log=space.log.tolist(),
            extrapolate=space.extrapolate,
            band=band,
            reach=self.reach,
        )

    @property
    def variant(self) -> str:
        return self.method

    def values(self, p: Array) -> Array:
        return columns(self.model(p)(self.sweeps.s))

    def model(self, p: Array) -> PoleResidue:
        return self.family(p)


@dataclass(frozen=True, eq=False)
class Responses(Predictor):
    """The responses themselves, by "linear", "spline", or a least-squares "polynomial"."""

    sweeps: Sweeps
    method: str
    exponents: Array | None = None
    name = "responses"

    @property
    def variant(self) -> str:
        return self.method if self.exponents is None else degree_text(self.exponents)

    def values(self, p: Array) -> Array:
        space = self.sweeps.space
        if self.exponents is None:
            weights = space.weights(space.place(p), self.method)
        else:
            inverse = np.linalg.pinv(chebyshev(space.places, self.exponents))
            weights = chebyshev(space.place(p), self.exponents)[0] @ inverse
        return np.tensordot(weights, self.sweeps.values, 1)

    def model(self, p: Array) -> PoleResidue:
        sweeps, form = self.sweeps, self.sweeps.form
        values = self.values(p).reshape(-1, *sweeps.shape)
        found = fit(
            sweeps.s, values, tol=sweeps.tol, real=form.real, stable=form.stable, proper=form.proper
        )
        return found.model


def degree_text(exponents: Array) -> str:
    """Such as "degree 2", or for several parameters "degree 1 in each"."""
    most, total = int(exponents.max()), int(exponents.sum(axis=1).max())
    return f"degree {most}" + " in each" * (total > most)
