"""Interpolation of Loewner models over parameters: (46) and Algorithm 1 (spec/pencils.md)."""

import operator
import warnings
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError, ResultWarning

from ..loewner.pencil import LoewnerPencil, as_truncation, misfit, pencil_of, sides_of
from ..loewner.subspaces import CUTOFF, Matrices, bases, reduced
from ..models.passivity import stability_of
from ..models.state_space import StateSpace
from ..numerics.arrays import Array, as_choice, as_complex, frozen, relative_error
from .space import Space, as_space, largest_left_out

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
        shifts: Array | None = None,
    ) -> None:
        self._space, self._method, self._truncation = space, method, truncation
        self._sides = [pencil._sides for pencil in pencils]
        self._real = not np.iscomplexobj(pencils[0].loewner)
        Y, X, sigma = bases(
            [pencil._matrices for pencil in pencils],
            *truncation[:2],
            truncation[2] if shifts is None else shifts,
        )
        small = [pencil._matrices.projected(Y, X) for pencil in pencils]
        self._small = [np.array(stack) for stack in zip(*small, strict=True)]
        self.parameters = frozen(space.points[:, 0] if space.scalar else space.points)
        self.order, self.singular_values = max(Y.shape[1], X.shape[1]), frozen(sigma)

    def __call__(self, p: ArrayLike) -> StateSpace:
        """It warns if the model is unstable, which truncation can make it though no sample is."""
        model = self._model(p)
        if stability_of(model) is False:
            rightmost = model.poles[np.argmax(model.poles.real)]
            message = (
                f"the Loewner model at {np.asarray(p)} is unstable, with a pole at {rightmost:.6g}"
            )
            warnings.warn(message, ResultWarning, stacklevel=2)
        return model

    def is_stable(self, p: ArrayLike) -> bool | None:
        """Whether the model at p is. None if its rightmost pole is on the axis, to rounding."""
        return stability_of(self._model(p))

    @cached_property
    def estimated_error(self) -> float:
        """`error`, plus the largest error with which the others' data give that of a sample.

        It is relative to the data's peak, and infinite if no sample lies between others.
        """
        data = np.array(
            [np.concatenate([x.values.ravel() for x in sides]) for sides in self._sides]
        )
        points, log = self._space.points, self._space.log

        def error(k: int) -> float:
            others = as_space(
                np.delete(points, k, axis=0), len(points) - 1, log, False, operator.eq
            )[0]
            weights = others.weights(others.place(points[k]), self._method)
            return relative_error(weights @ np.delete(data, k, axis=0), data[k])

        return self.error + largest_left_out(len(points), error)

    def _model(self, p: ArrayLike) -> StateSpace:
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
        return max(misfit(self._model(p), *sides) for p, sides in pairs)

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
    shift: ArrayLike | None = None,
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
        As in `LoewnerPencil.compress`. There may be a shift for each sample, as in (49).

    Returns
    -------
    LoewnerFamily
        ``family(p)`` is a `StateSpace` in s, which is in rad/s.

    Notes
    -----
    Algorithm 1 of [1]_, which has (49), on the Loewner framework [2]_.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.
    .. [2] A. J. Mayo and A. C. Antoulas, Linear Algebra Appl. 425, 2007,
       doi:10.1016/j.laa.2007.03.008.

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
    return _family(space, method, pencils, (order, cutoff, shift), first, len(data))


def interpolate_pencils(
    parameters: ArrayLike,
    pencils: Sequence[LoewnerPencil],
    *,
    order: int | None = None,
    method: str = "linear",
    log: bool | Sequence[bool] = False,
    extrapolate: bool = False,
    cutoff: float = CUTOFF,
    shift: ArrayLike | None = None,
) -> LoewnerFamily:
    """`interpolate_loewner` for tangential data, which has the same arguments otherwise.

    Parameters
    ----------
    pencils : sequence of LoewnerPencil
        One for each parameter value, as from `tangential_pencil`. All have the same points and
        directions.

    Returns
    -------
    LoewnerFamily
        ``family(p)`` is a `StateSpace` in s, which is in rad/s.

    Notes
    -----
    Algorithm 1 of [1]_.

    References
    ----------
    .. [1] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.

    Examples
    --------
    >>> from poleproof.fast import loewner_pencil
    >>> s = 1j * np.linspace(1, 10, 20)
    >>> pencils = [loewner_pencil(s, 1 / (s + p), real=True) for p in (1, 3)]
    >>> interpolate_pencils([1, 3], pencils, shift=[1j, 3j])(2).poles.real.round(9)
    array([-3., -1.])
    """
    method, given = as_choice(method, "method", ("linear", "spline")), list(pencils)
    if not all(isinstance(x, LoewnerPencil) for x in given):
        raise InputError("pencils must be what loewner_pencil or tangential_pencil returns")

    def same(i: int, j: int, fields: slice = slice(None)) -> bool:
        sides = zip(given[i]._sides, given[j]._sides, strict=True)
        return all(all(map(np.array_equal, a[fields], b[fields])) for a, b in sides)

    space, first = as_space(parameters, len(given), log, extrapolate, same)
    for k in range(1, len(given)):
        if not same(0, k, slice(2)) or given[k].loewner.dtype != given[0].loewner.dtype:
            raise InputError(f"pencils[{k}] has not the points, directions and form of pencils[0]")
    return _family(
        space, method, [given[k] for k in first], (order, cutoff, shift), first, len(given)
    )


def _family(
    space: Space,
    method: str,
    pencils: list[LoewnerPencil],
    truncation: tuple[int | None, float, ArrayLike | None],
    first: Array,
    count: int,
) -> LoewnerFamily:
    """The `pencils` are those at the positions `first`, among `count` that were given."""
    order, cutoff, shift = truncation
    shifts = None if shift is None else as_complex(shift, "shift")
    if shifts is None or not shifts.ndim:
        return LoewnerFamily(space, method, pencils, as_truncation(*truncation, pencils[0]._sides))
    if shifts.shape != (count,):
        raise InputError(f"shift must be one number, or one for each of the {count} samples")
    middle = shifts[np.argsort(np.abs(shifts))[count // 2]]
    common = as_truncation(order, cutoff, middle, pencils[0]._sides)
    return LoewnerFamily(space, method, pencils, common, shifts[first])
