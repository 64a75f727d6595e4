"""The Loewner framework (6)–(10): a state-space model straight from samples (spec/pencils.md)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..models.state_space import StateSpace
from ..numerics.arrays import (
    Array,
    as_choice,
    as_complex,
    as_count,
    as_positive,
    as_vector,
    frozen,
    peak,
)
from ..numerics.samples import as_samples
from .subspaces import CUTOFF, Matrices, reduced

MAX_SIZE = 6000
"""The limit on the rows and on the columns of a pencil."""


class Side(NamedTuple):
    """The left or the right triplets, a row each."""

    points: Array
    directions: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Compression:
    """A Loewner model in the compressed form (10).

    Attributes
    ----------
    model : StateSpace
    singular_values : array
        Those of (9), over the largest. Of a large pencil, only the leading ones.
    error : float
        The largest misfit of the pencil's data, relative to their peak.
    """

    model: StateSpace
    singular_values: Array
    _sides: tuple[Side, Side] = field(repr=False)

    @cached_property
    def error(self) -> float:
        return misfit(self.model, *self._sides)


@dataclass(frozen=True, eq=False)
class LoewnerPencil:
    """A Loewner model in the original form (8): E = −loewner, A = −shifted, B = V, C = W.

    Attributes
    ----------
    loewner, shifted : (left, right) arrays
        The matrices (6) and (7).
    V : (left, inputs) array
    W : (outputs, right) array
    """

    loewner: Array
    shifted: Array
    V: Array
    W: Array
    _sides: tuple[Side, Side] = field(repr=False)

    def compress(
        self, order: int | None = None, *, cutoff: float = CUTOFF, shift: complex | None = None
    ) -> Compression:
        """The projection (10) onto the leading singular vectors of shift · loewner − shifted.

        Parameters
        ----------
        order : int, optional
            The most states to keep. A feedthrough takes as many as its rank.
        cutoff : float
            Singular values below this share of the largest are dropped. The default drops
            rounding alone, which leaves the function of the original form.
        shift : complex, optional
            The s of (9). By default the sample of median size.
        """
        order, cutoff, shift = as_truncation(order, cutoff, shift, self._sides)
        model, sigma = reduced(self._matrices, order, cutoff, shift)
        return Compression(model, frozen(sigma), self._sides)

    @property
    def _matrices(self) -> Matrices:
        return Matrices(self.loewner, self.shifted, self.V, self.W)


def loewner_pencil(
    s: ArrayLike, values: ArrayLike, *, real: bool = False, directions: str = "block"
) -> LoewnerPencil:
    """The pencil of samples that go, in sorted order, to the right and the left by turns.

    Parameters
    ----------
    s : (points,) array
    values : (points,) or (points, outputs, inputs) array
    real : bool
        Add the conjugate samples, and make all matrices real.
    directions : "block" or "cycle"
        Use every row and column of each sample, or one of them by turns.

    Returns
    -------
    LoewnerPencil
        For `s` in rad/s. Its `compress` gives a state-space model.

    Notes
    -----
    The Loewner framework [1]_.

    References
    ----------
    .. [1] A. J. Mayo and A. C. Antoulas, Linear Algebra Appl. 425, 2007,
       doi:10.1016/j.laa.2007.03.008.

    Examples
    --------
    >>> s = 1j * np.linspace(1, 10, 20)
    >>> found = loewner_pencil(s, 1 / (s**2 + 3 * s + 2), real=True).compress()
    >>> found.model.poles.real.round(9), found.error < 1e-12
    (array([-2., -1.]), True)
    """
    return pencil_of(*sides_of(s, values, real, directions), real)


def tangential_pencil(
    left: Sequence[ArrayLike], right: Sequence[ArrayLike], *, real: bool = False
) -> LoewnerPencil:
    """The pencil of tangential data.

    Parameters
    ----------
    left : (μ, l, v)
        Arrays of shape (n,), (n, outputs) and (n, inputs), with v[i] = l[i] H(μ[i]).
    right : (λ, r, w)
        Arrays of shape (m,), (m, inputs) and (m, outputs), with w[j] = H(λ[j]) r[j].
    real : bool
        Add the conjugates of the triplets that are not real, and make all matrices real.

    Returns
    -------
    LoewnerPencil
        For points in rad/s. Its `compress` gives a state-space model.

    Notes
    -----
    The Loewner framework [1]_.

    References
    ----------
    .. [1] A. J. Mayo and A. C. Antoulas, Linear Algebra Appl. 425, 2007,
       doi:10.1016/j.laa.2007.03.008.
    """
    a, b = _as_side(left, "left"), _as_side(right, "right")
    if (a.directions.shape[1], a.values.shape[1]) != (b.values.shape[1], b.directions.shape[1]):
        raise InputError("the left and the right triplets have different outputs or inputs")
    return pencil_of(a, b, real)


def sides_of(s: ArrayLike, values: ArrayLike, real: bool, directions: str) -> tuple[Side, Side]:
    """The left and right triplets of full samples."""
    directions = as_choice(directions, "directions", ("block", "cycle"))
    samples = as_samples(s, values, limit=2 * MAX_SIZE)
    points, data = samples.points, samples.values.reshape(-1, *(samples.shape or (1, 1)))
    if real:
        below = points.imag < 0
        upper = np.where(below[:, None, None], data.conj(), data)
        samples = as_samples(np.where(below, points.conj(), points), upper, limit=2 * MAX_SIZE)
        points, data = samples.points, samples.values.reshape(-1, *data.shape[1:])
    if len(points) < 2:
        raise InputError("a Loewner pencil needs at least two different points")
    sides = []
    for own, matrices in ((points[1::2], data[1::2]), (points[::2], data[::2].transpose(0, 2, 1))):
        count, size = matrices.shape[:2]
        turns = np.arange(count * size if directions == "block" else count)
        index = turns // size if directions == "block" else turns
        sides.append(Side(own[index], np.eye(size)[turns % size], matrices[index, turns % size]))
    return sides[0], sides[1]


def pencil_of(left: Side, right: Side, real: bool) -> LoewnerPencil:
    """(6) and (7), in real coordinates if asked."""
    rows, cols = (_complex_rows(side, real) for side in (left, right))
    if max(len(left.points) + len(rows), len(right.points) + len(cols)) > MAX_SIZE:
        raise InputError(
            f"the pencil would be larger than the limit of {MAX_SIZE:,} rows or columns"
        )
    both = Side(*(np.concatenate([x, x[cols].conj()]) for x in right))
    if len(shared := np.intersect1d(left.points, both.points)):
        raise InputError(f"{shared[0]} is among both the left and the right points")
    cauchy = 1 / (left.points[:, None] - both.points)
    ours = left.values @ both.directions.T
    loewner = (ours - left.directions @ both.values.T) * cauchy
    matrices = [loewner, loewner * both.points + ours, left.values, both.values.T]
    if real:
        for k in (0, 1, 3):
            matrices[k] = _mixed_columns(matrices[k], cols)
        matrices = [_real_rows(x, rows) for x in matrices[:3]] + [matrices[3].real]
    L, shifted, V, W = (frozen(np.array(x, order="C", copy=None)) for x in matrices)
    return LoewnerPencil(L, shifted, V, W, (left, right))


def as_truncation(
    order: Any, cutoff: Any, shift: Any, sides: tuple[Side, Side]
) -> tuple[int, float, complex]:
    """Check the arguments of a compression, and fill in the defaults."""
    if shift is None:
        points = np.unique(np.append(sides[0].points, sides[1].points))
        shift = points[np.argsort(np.abs(points), kind="stable")[len(points) // 2]]
    if (shift := as_complex(shift, "shift")).ndim:
        raise InputError("shift must be one number")
    order = MAX_SIZE if order is None else as_count(order, "order", 1)
    return order, as_positive(cutoff, "cutoff"), complex(shift)


def misfit(model: StateSpace, left: Side, right: Side) -> float:
    """The largest error in the triplets, relative to the largest value."""
    errors = []
    for side, rule in ((left, "ko,koi->ki"), (right, "ki,koi->ko")):
        points, index = np.unique(side.points, return_inverse=True)
        values = model(points).reshape(len(points), *model.D.shape)
        if not np.isfinite(values).all():
            return np.inf
        errors.append(peak(np.einsum(rule, side.directions, values[index]) - side.values))
    return max(errors) / (max(peak(left.values), peak(right.values)) or 1.0)


def _as_side(triplets: Any, name: str) -> Side:
    if not isinstance(triplets, Sequence) or len(triplets) != 3:
        raise InputError(f"{name} must be three arrays: points, directions and values")
    points = as_vector(triplets[0], f"the {name} points")
    rest = [as_complex(x, f"the {name} triplets") for x in triplets[1:]]
    rest = [x[:, None] if x.ndim == 1 else x for x in rest]
    if not all(x.ndim == 2 and x.size and len(x) == len(points) for x in rest):
        raise InputError(f"the {name} directions and values need a row for each {name} point")
    return Side(points, *rest)


def _complex_rows(side: Side, real: bool) -> Array:
    """The triplets whose conjugates are to be added."""
    if not real:
        return np.zeros(0, int)
    lone = (side.points.imag == 0) & ~side.directions.imag.any(axis=1)
    if peak(side.values[lone].imag) > 1e-9 * peak(side.values):
        raise InputError("a value at a real point is not real, so no real model has it")
    return np.flatnonzero(~lone)


def _mixed_columns(matrix: Array, cols: Array) -> Array:
    """Each column and its conjugate's, turned into their sum and difference by a unitary map."""
    count = matrix.shape[1] - len(cols)
    own, mirrored, mixed = matrix[:, cols], matrix[:, count:], matrix.copy()
    mixed[:, cols], mixed[:, count:] = (
        (own + mirrored) * 0.5**0.5,
        (own - mirrored) * -(0.5**0.5 * 1j),
    )
    return mixed


def _real_rows(matrix: Array, rows: Array) -> Array:
    """The same for the rows, whose conjugates need not be formed."""
    parts = np.vstack([matrix.real, 2**0.5 * matrix.imag[rows]])
    parts[rows] *= 2**0.5
    return parts
