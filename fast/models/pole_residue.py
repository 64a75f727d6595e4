"""The pole-residue form and its time responses (spec/models.md)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import (
    EPS,
    Array,
    as_complex,
    as_positive,
    as_responses,
    as_vector,
    cauchy_matrix,
    columns,
    rows_in_use,
)
from ..numerics.axis_sums import Evaluate, on_axis
from ..numerics.roots import conjugate_partners, sum_zeros
from .model import Model


class PoleResidue(Model):
    """Σ residues[k] / (s − poles[k]) + constant + Σ polynomial[k] s^(k+1).

    Parameters
    ----------
    poles : (n,) array
    residues : (n,) or (n, outputs, inputs) array
    constant : number or (outputs, inputs) array
        A number is added to every entry.
    polynomial : (m,) or (m, outputs, inputs) array
        The coefficients of s, s², and so on.

    Examples
    --------
    >>> model = PoleResidue([-1], [1], polynomial=[1])  # s + 1/(s + 1)
    >>> complex(model(1.0))
    (1.5+0j)
    """

    residues: Array
    constant: Array
    polynomial: Array

    def __init__(
        self,
        poles: ArrayLike,
        residues: ArrayLike,
        constant: ArrayLike = 0,
        polynomial: ArrayLike = (),
    ) -> None:
        poles = as_vector(poles, "poles")
        residues = as_responses(residues, len(poles), "residues", "pole")
        constant = as_complex(constant, "constant")
        polynomial = np.atleast_1d(as_complex(polynomial, "polynomial"))
        shape = residues.shape[1:]
        if not len(poles):
            shape = shape or constant.shape or polynomial.shape[1:]
        if len(shape) not in (0, 2) or constant.shape not in ((), shape):
            raise InputError(
                f"constant must be a number or a matrix of the residues' shape, "
                f"not of shape {constant.shape}"
            )
        if len(polynomial) and polynomial.shape[1:] != shape:
            raise InputError(
                f"each coefficient of polynomial must have shape {shape}, "
                f"not {polynomial.shape[1:]}"
            )
        degree = rows_in_use(columns(polynomial))
        self._store(
            shape=shape,
            poles=poles,
            residues=residues.reshape((len(poles), *shape)),
            constant=np.broadcast_to(constant, shape).copy()[()],
            polynomial=polynomial[:degree].reshape((degree, *shape)),
        )

    @property
    def slope(self) -> Array:
        """The coefficient of s."""
        slope: Array = self.polynomial[:1].sum(axis=0)
        return slope

    @cached_property
    def is_real(self) -> bool:
        """Whether the terms come in conjugate pairs, to rounding."""
        merged = self._merged()
        partners = conjugate_partners(merged.poles)
        pairs = [
            (merged.poles[:, None], partners),
            (columns(merged.residues), partners),
            (self._coefficients(), np.arange(1 + len(self.polynomial))),
        ]
        return all(
            np.all(np.abs(x - x[k].conj()).max(axis=1) <= 8 * EPS * np.abs(x).max(axis=1))
            for x, k in pairs
        )

    def impulse(self, t: ArrayLike) -> Array:
        """The impulse response Σ residues[k] exp(poles[k] t), and 0 before t = 0.

        The constant and the polynomial part add Dirac terms at t = 0, which are left out.
        The result has shape ``t.shape + self.shape``, and is real if the model is.
        """
        return self._response(t, lambda t: np.exp(t * self.poles) @ columns(self.residues))

    def step(self, t: ArrayLike) -> Array:
        """The step response: the constant plus the integral of `impulse`."""
        divisors = np.where(self.poles == 0, 1, self.poles)

        def after_start(t: Array) -> Array:
            integrals = np.where(self.poles == 0, t, np.expm1(t * self.poles) / divisors)
            values: Array = integrals @ columns(self.residues) + np.ravel(self.constant)
            return values

        return self._response(t, after_start)

    def to_pole_residue(self, *, tol: float = 1e-8) -> PoleResidue:
        """This model itself."""
        as_positive(tol, "tol")
        return self

    def _response(self, t: ArrayLike, after_start: Callable[[Array], Array]) -> Array:
        times = as_complex(t, "t")
        if times.imag.any():
            raise InputError("t must be real")
        flat = times.real.reshape(-1, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.where(flat < 0, 0, after_start(np.maximum(flat, 0)))
        if not np.isfinite(values).all():
            late = flat[~np.isfinite(values).all(axis=1)].min()
            raise InputError(f"the model is unstable, and its response overflows at t = {late:g}")
        shaped: Array = (values.real if self.is_real else values).reshape(times.shape + self.shape)
        return shaped[()]

    def _coefficients(self) -> Array:
        """The coefficients of 1, s, s², ..., a row each."""
        return np.vstack([np.ravel(self.constant), columns(self.polynomial)])

    def _merged(self) -> Self:
        """The same model with each pole once, in the order of first appearance."""
        _, first, group = np.unique(self.poles, return_index=True, return_inverse=True)
        residues = np.zeros((len(first), *self.shape), complex)
        np.add.at(residues, group, self.residues)
        order = np.argsort(first)
        return type(self)(self.poles[first[order]], residues[order], self.constant, self.polynomial)

    def _symmetrized(self) -> Self:
        """The nearest exactly real model, for one that is real but for rounding."""
        partners = conjugate_partners(self.poles)
        return type(self)(
            (self.poles + self.poles[partners].conj()) / 2,
            (self.residues + self.residues[partners].conj()) / 2,
            self.constant.real,
            self.polynomial.real,
        )

    def _evaluator(self, count: int) -> tuple[Evaluate, int]:
        terms = self.poles, columns(self.residues)
        return on_axis(*terms, count, self._with_polynomial, self._evaluate), self._width()

    def _evaluate(self, points: Array) -> Array:
        residues = columns(self.residues)
        cauchy = cauchy_matrix(points, self.poles)
        values: Array = cauchy @ residues
        # A pole makes only those entries infinite in which it has a residue.
        for row in np.flatnonzero(~np.isfinite(values[:, 0])):
            hit = ~np.isfinite(cauchy[row])
            regular = cauchy[row, ~hit] @ residues[~hit]
            values[row] = np.where(residues[hit].sum(axis=0) != 0, np.inf, regular)
        return self._with_polynomial(points, values)

    def _with_polynomial(self, points: Array, values: Array) -> Array:
        tail = np.zeros(1)
        for coefficient in columns(self.polynomial)[::-1]:
            tail = (tail + coefficient) * points[:, None]
        values += tail + np.ravel(self.constant)
        return values

    def _at_infinity(self) -> Array:
        return np.where(columns(self.polynomial).any(axis=0), np.inf, np.ravel(self.constant))

    def _growth(self) -> int:
        return len(self.polynomial)

    def _entry(self, index: int) -> Self:
        """Poles without a residue in this entry are left out."""
        merged = self._merged()
        residues, coefficients = columns(merged.residues)[:, index], self._coefficients()[:, index]
        present = residues != 0
        return type(self)(
            merged.poles[present], residues[present], coefficients[0], coefficients[1:]
        )

    def _zeros(self) -> Array:
        return sum_zeros(self.poles, self.residues, self._coefficients()[:, 0])

    def _partial_fractions(self) -> PoleResidue:
        return self


def from_columns(
    poles: Array, residues: Array, coefficients: Array, shape: tuple[int, ...]
) -> PoleResidue | None:
    """A model from (poles, entries) residues and the rows of 1, s, ...; None if not finite."""
    if not (np.isfinite(residues).all() and np.isfinite(coefficients).all()):
        return None
    coefficients = coefficients.reshape((len(coefficients), *shape))
    return PoleResidue(
        poles, residues.reshape((len(poles), *shape)), coefficients[:1].sum(0), coefficients[1:]
    )


def from_entries(entries: list[PoleResidue | None], shape: tuple[int, ...]) -> PoleResidue | None:
    """A matrix model from scalar ones, row by row; None if one of them is missing."""
    parts = [entry._merged() for entry in entries if entry is not None]
    if len(parts) < len(entries):
        return None
    poles = np.unique(np.concatenate([part.poles for part in parts]))
    residues = np.zeros((len(poles), len(parts)), complex)
    coefficients = np.zeros((1 + max(part._growth() for part in parts), len(parts)), complex)
    for k, part in enumerate(parts):
        residues[np.searchsorted(poles, part.poles), k] = part.residues
        coefficients[: 1 + part._growth(), k] = part._coefficients()[:, 0]
    order = np.lexsort((poles.real, poles.imag))
    return from_columns(poles[order], residues[order], coefficients, shape)
