"""Three ways from some sweeps to the response between them (spec/families.md).

Each has the values at a place, and the model there.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns
from .family import PoleFamily, interpolate_poles
from .joint import JointFunction
from .member import member, open_modes, with_simple_poles
from .polynomials import chebyshev
from .sweeps import Sweeps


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
        poles = self.function.poles_at(self.sweeps.space.place(p))
        return member(self.sweeps, p, self.values(p), poles)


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
            with_simple_poles(sweeps).models,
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
        return columns(self.family(p)(self.sweeps.s))

    def model(self, p: Array) -> PoleResidue:
        """Terms that are interpolated one by one do not cancel at DC, as an open port's must."""
        sweeps, model = self.sweeps, self.family(p)
        if not sweeps.aim.is_default or open_modes(sweeps) is None:
            return model
        return member(sweeps, p, self.values(p), model.poles[model.poles.imag >= 0])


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
        return member(self.sweeps, p, self.values(p))


def degree_text(exponents: Array) -> str:
    """Such as "degree 2", or for several parameters "degree 1 in each"."""
    most, total = int(exponents.max()), int(exponents.sum(axis=1).max())
    return f"degree {most}" + " in each" * (total > most)
