"""A rational function whose poles and residues are known, as the source of test data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof import reference

from .encoding import Array, Data, as_floats, as_lists


@dataclass(frozen=True, eq=False)
class KnownFunction:
    """Σ residues[k] / (s − poles[k]) + constant, with values that are correctly rounded.

    Attributes
    ----------
    poles : (n,) complex array
    residues : (n,) or (n, outputs, inputs) complex array
    constant : number or (outputs, inputs) array
    """

    poles: Array
    residues: Array
    constant: Any = 0.0

    def __call__(self, s: ArrayLike) -> Array:
        """The values at a list of points."""
        return as_floats(self._exact(np.asarray(s, complex).tolist()))

    def derivatives(self, s: ArrayLike, count: int) -> Array:
        """The first `count` derivatives in s, of shape (points, count) + the shape of a value."""
        cauchy = 1 / (np.asarray(s, complex)[:, None, None] - self.poles)
        orders = np.arange(1, count + 1)[:, None]
        terms = np.cumprod(-1.0 * orders, axis=0) * cauchy ** (orders + 1)
        return np.tensordot(terms, self.residues, 1)

    @cached_property
    def zeros(self) -> Array:
        """The finite zeros of a scalar function."""
        return as_floats(self._exact.zeros)

    def with_terms(self, poles: ArrayLike, residues: ArrayLike) -> Self:
        """This function plus further terms."""
        more = np.concatenate([self.residues, np.asarray(residues, complex)])
        return replace(self, poles=np.append(self.poles, poles), residues=more)

    def in_units(self, frequency: float, value: float) -> Self:
        """The function value · f(s / frequency)."""
        residues = self.residues * (frequency * value)
        return type(self)(self.poles * frequency, residues, self.constant * value)

    def as_model(self) -> Data:
        """The function as the `model` input of an operation."""
        terms = {"poles": self.poles, "residues": self.residues, "constant": self.constant}
        return {"form": "pole_residue", **terms}

    @cached_property
    def _exact(self) -> reference.Rational:
        return reference.pole_residue(*map(as_lists, (self.poles, self.residues, self.constant)))
