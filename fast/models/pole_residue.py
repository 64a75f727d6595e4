"""The pole-residue form and its time responses (spec/models.md)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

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
from ..numerics.finite_spectrum import zero_dynamics
from ..numerics.roots import conjugate_partners, sort_roots, sum_zeros
from .model import Model
from .time_response import impulses, steps

MAX_POWER = 100
"""Its factorial, which divides the time response, is still within the range of float64."""


class PoleResidue(Model):
    """Σ residues[k] / (s − poles[k])^powers[k] + constant + Σ polynomial[k] s^(k+1).

    Parameters
    ----------
    poles : (n,) array
    residues : (n,) or (n, outputs, inputs) array
    constant : number or (outputs, inputs) array
        A number is added to every entry.
    polynomial : (m,) or (m, outputs, inputs) array
        The coefficients of s, s², and so on.
    powers : (n,) array of int, optional
        All 1 by default. A pole of order m has a term for each power up to m: those that are not
        given are added with a residue of 0, so that `poles` lists it m times.

    Examples
    --------
    >>> model = PoleResidue([-1], [1], polynomial=[1])  # s + 1/(s + 1)
    >>> complex(model(1.0))
    (1.5+0j)
    >>> PoleResidue([-1], [1], powers=[2]).poles.real  # 1/(s + 1)²
    array([-1., -1.])
    """

    residues: Array
    constant: Array
    polynomial: Array
    powers: Array

    def __init__(
        self,
        poles: ArrayLike,
        residues: ArrayLike,
        constant: ArrayLike = 0,
        polynomial: ArrayLike = (),
        *,
        powers: ArrayLike | None = None,
    ) -> None:
        poles = as_vector(poles, "poles")
        residues = as_responses(residues, len(poles), "residues", "pole")
        poles, residues, powers = _with_powers(poles, residues, powers)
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
            powers=powers,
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
        partners = merged._partners()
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
        """The impulse response, and 0 before t = 0. A term r/(s − p)ᵐ gives r tᵐ⁻¹ eᵖᵗ / (m − 1)!.

        The constant and the polynomial part add Dirac terms at t = 0, which are left out.
        The result has shape ``t.shape + self.shape``, and is real if the model is.
        """
        residues = columns(self.residues)
        return self._response(t, lambda t: impulses(t, self.poles, self.powers) @ residues)

    def step(self, t: ArrayLike) -> Array:
        """The step response: the constant plus the integral of `impulse`."""
        residues, constant = columns(self.residues), np.ravel(self.constant)
        return self._response(t, lambda t: steps(t, self.poles, self.powers) @ residues + constant)

    def to_pole_residue(self, *, tol: float = 1e-8) -> PoleResidue:
        """This model itself."""
        as_positive(tol, "tol")
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"powers": np.ones(len(state["poles"]), int)} | state)

    @cached_property
    def _has_powers(self) -> bool:
        return bool((self.powers > 1).any())

    def _simple_fractions(self, tol: float = 1e-8) -> PoleResidue:
        if self._has_powers:
            raise InputError("this model has a repeated pole, and the method needs simple ones")
        return self.to_pole_residue(tol=tol)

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

    def _with_terms(self, poles: Array, residues: Array, powers: Array) -> Self:
        return type(self)(poles, residues, self.constant, self.polynomial, powers=powers)

    def _merged(self) -> Self:
        """The same model with each power of each pole once, in the order of first appearance."""
        keys = np.unique(self.poles, return_inverse=True)[1] + len(self.poles) * self.powers
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        residues = np.zeros((len(first), *self.shape), complex)
        np.add.at(residues, group, self.residues)
        kept, order = np.sort(first), np.argsort(first)
        return self._with_terms(self.poles[kept], residues[order], self.powers[kept])

    def _partners(self) -> Array:
        """For each term the index of its conjugate."""
        partners = np.arange(len(self.poles))
        for power in np.unique(self.powers):
            terms = np.flatnonzero(self.powers == power)
            partners[terms] = terms[conjugate_partners(self.poles[terms])]
        return partners

    def _symmetrized(self) -> Self:
        """The nearest exactly real model, for one that is real but for rounding."""
        partners = self._partners()
        return type(self)(
            (self.poles + self.poles[partners].conj()) / 2,
            (self.residues + self.residues[partners].conj()) / 2,
            self.constant.real,
            self.polynomial.real,
            powers=self.powers,
        )

    def _evaluator(self, count: int) -> tuple[Evaluate, int]:
        if self._has_powers:
            return self._evaluate, self._width()
        terms = self.poles, columns(self.residues)
        return on_axis(*terms, count, self._with_polynomial, self._evaluate), self._width()

    def _evaluate(self, points: Array) -> Array:
        residues = columns(self.residues)
        cauchy = cauchy_matrix(points, self.poles)
        if self._has_powers:
            cauchy **= self.powers
        values: Array = cauchy @ residues
        # A pole makes only those entries infinite in which it has a residue.
        for row in np.flatnonzero(~np.isfinite(values[:, 0])):
            hit = ~np.isfinite(cauchy[row])
            sums = (np.unique(self.powers)[:, None] == self.powers[hit]) @ residues[hit]
            values[row] = np.where(sums.any(axis=0), np.inf, cauchy[row, ~hit] @ residues[~hit])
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
        terms = merged.poles[present], residues[present], coefficients[0], coefficients[1:]
        return type(self)(*terms, powers=merged.powers[present])

    def _zeros(self) -> Array:
        if self._has_powers:
            system = self.to_state_space()
            if self._coefficients().any():
                return system.zeros
            return sort_roots(zero_dynamics(system.A, system.B, system.C))
        return sum_zeros(self.poles, self.residues, self._coefficients()[:, 0])

    def _partial_fractions(self) -> PoleResidue:
        return self


def _with_powers(poles: Array, residues: Array, powers: ArrayLike | None) -> tuple[Array, ...]:
    """The terms and their checked powers, with a term of 0 for each lower power that is missing."""
    if powers is None:
        return poles, residues, np.ones(len(poles), int)
    given = as_vector(powers, "powers")
    if given.shape != poles.shape or not np.isin(given, np.arange(1, MAX_POWER + 1)).all():
        raise InputError(f"powers must be a whole number from 1 to {MAX_POWER} for each pole")
    whole = given.real.astype(int)
    terms = list(zip(poles.tolist(), whole.tolist(), strict=True))
    lower = dict.fromkeys((pole, k) for pole, power in terms for k in range(1, power))
    present = set(terms)
    if not (missing := [term for term in lower if term not in present]):
        return poles, residues, whole
    places, exponents = zip(*missing, strict=True)
    zeros = np.zeros((len(missing), *residues.shape[1:]))
    return np.append(poles, places), np.concatenate([residues, zeros]), np.append(whole, exponents)


def from_columns(
    poles: Array,
    residues: Array,
    coefficients: Array,
    shape: tuple[int, ...],
    powers: Array | None = None,
) -> PoleResidue | None:
    """A model from (poles, entries) residues and the rows of 1, s, ...; None if not finite."""
    if not (np.isfinite(residues).all() and np.isfinite(coefficients).all()):
        return None
    coefficients = coefficients.reshape((len(coefficients), *shape))
    residues = residues.reshape((len(poles), *shape))
    return PoleResidue(poles, residues, coefficients[:1].sum(0), coefficients[1:], powers=powers)


def from_entries(entries: list[PoleResidue | None], shape: tuple[int, ...]) -> PoleResidue | None:
    """A matrix model from scalar ones, row by row; None if one of them is missing."""
    parts = [entry._merged() for entry in entries if entry is not None]
    if len(parts) < len(entries):
        return None
    distinct = np.unique(np.concatenate([part.poles for part in parts]))
    # A term's key is its pole's position among all, and then its power.
    keys = [distinct.searchsorted(part.poles) * MAX_POWER + part.powers - 1 for part in parts]
    every = np.unique(np.concatenate(keys))
    poles, powers = distinct[every // MAX_POWER], every % MAX_POWER + 1
    residues = np.zeros((len(poles), len(parts)), complex)
    coefficients = np.zeros((1 + max(part._growth() for part in parts), len(parts)), complex)
    for k, part in enumerate(parts):
        residues[every.searchsorted(keys[k]), k] = part.residues
        coefficients[: 1 + part._growth(), k] = part._coefficients()[:, 0]
    order = np.lexsort((poles.real, poles.imag))
    return from_columns(poles[order], residues[order], coefficients, shape, powers[order])
