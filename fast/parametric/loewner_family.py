"""Interpolation of Loewner models over parameters: (46) and Algorithm 1 (spec/pencils.md)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..loewner.pencil import LoewnerPencil, as_truncation, misfit, pencil_of, sides_of
from ..loewner.subspaces import CUTOFF, Matrices, bases, reduced
from ..models.state_space import StateSpace
from ..numerics.arrays import Array, as_choice, as_complex, frozen
from .space import Space, as_space

MAX_ENTRIES = 40_000_000
"""The limit on the entries of all Loewner matrices together."""


class LoewnerFamily:
    """What `interpolate_loewner` returns: ``family(p)`` is the `StateSpace` model (52) at p.

    Attributes
    ----------
    parameters : array
        The distinct sampled values, in rising order.
    order : int
        The K of Algorithm 1. Where (52) is singular, as at a sample, the model is smaller.
    singular_values : array
        Those of (49), over the largest.
    error : float
        The largest misfit of a sample's data, relative to their peak.
    """

    def __init__(
        self,
        space: Space,
        method: str,
        pencils: list[LoewnerPencil],
        truncation: tuple[int, float, complex],
    ) -> None:
        self._space, self._method, self._truncation = space, method, truncation
        self._sides = [pencil._sides for pencil in pencils]
        self._real = not np.iscomplexobj(pencils[0].loewner)
        Y, X, sigma = bases([pencil._matrices for pencil in pencils], *truncation)
        small = [pencil._matrices.projected(Y, X) for pencil in pencils]
        self._small = [np.array(stack) for stack in zip(*small, strict=True)]
        self.parameters = frozen(space.points[:, 0] if space.scalar else space.points)
        self.order, self.singular_values = max(Y.shape[1], X.shape[1]), frozen(sigma)

    def __call__(self, p: ArrayLike) -> StateSpace:
        weights = self._weights(p)
        L, shifted, V, W = (np.tensordot(weights, stack, 1) for stack in self._small)
        if not L.size:
            return StateSpace(np.zeros((0, 0)), V[:0], W[:, :0])
        return reduced(Matrices(L, shifted, V, W), *self._truncation)[0]

    def pencil(self, p: ArrayLike) -> LoewnerPencil:
        """The original form at p. By Theorem 2, it is the pencil of the interpolated data."""
        weights = self._weights(p)
        left, right = (
            sides[0]._replace(values=np.tensordot(weights, [side.values for side in sides], 1))
            for sides in zip(*self._sides, strict=True)
        )
        return pencil_of(left, right, self._real)

    @cached_property
    def error(self) -> float:
        pairs = zip(self.parameters, self._sides, strict=True)
        return max(misfit(self(p), *sides) for p, sides in pairs)

    def __repr__(self) -> str:
        return f"<LoewnerFamily: {len(self.parameters)} samples, order {self.order}>"

    def _weights(self, p: ArrayLike) -> Array:
        return self._space.weights(self._space.place(p), self._method)


def interpolate_loewner(
    parameters: ArrayLike,
    s: ArrayLike,
    values: ArrayLike,
    *,
    order: int | None = None,
    method: str = "linear",
    log: bool | Sequence[bool] = False,
    extrapolate: bool = False,
    real: bool = False,
    directions: str = "block",
    cutoff: float = CUTOFF,
    shift: complex | None = None,
) -> LoewnerFamily:
    """The family of Loewner models on common bases. It interpolates responses, so no peak moves.

    Parameters
    ----------
    parameters, log, extrapolate
        As in `interpolate_poles`.
    s : (points,) array
        The same for every parameter value.
    values : (samples, points) or (samples, points, outputs, inputs) array
    method : "linear" or "spline"
    real, directions
        As in `loewner_pencil`.
    order, cutoff, shift
        As in `LoewnerPencil.compress`.

    Examples
    --------
    >>> s = 1j * np.linspace(1, 10, 20)
    >>> family = interpolate_loewner([1, 3], s, [1 / (s + 1), 1 / (s + 3)], real=True)
    >>> family(2).poles.real.round(9)
    array([-3., -1.])
    """
    method = as_choice(method, "method", ("linear", "spline"))
    data = as_complex(values, "values")
    if data.ndim not in (2, 4):
        raise InputError(
            "values must have shape (samples, points) or (samples, points, outputs, inputs), "
            f"not {data.shape}"
        )
    space, first = as_space(
        parameters, len(data), log, extrapolate, lambda i, j: np.array_equal(data[i], data[j])
    )
    pencils: list[LoewnerPencil] = []
    for k in first:
        pencils.append(pencil_of(*sides_of(s, data[k], real, directions), real))
        if len(first) * pencils[0].loewner.size > MAX_ENTRIES:
            raise InputError(
                f"the pencils would have more than the limit of {MAX_ENTRIES:,} entries"
            )
    truncation = as_truncation(order, cutoff, shift, pencils[0]._sides)
    return LoewnerFamily(space, method, pencils, truncation)
