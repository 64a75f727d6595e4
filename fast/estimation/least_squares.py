"""Least-squares residues for given poles: the step inside every fit (spec/fitting.md)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poleproof.errors import InputError

from ..models.pole_residue import PoleResidue, from_columns
from ..numerics.arrays import EPS, TINY, Array, columns, peak
from ..numerics.lapack import orthogonalize, solve_upper
from .problem import Problem

RIDGE = 1e-5
"""Terms that cancel cost digits. A term 1/RIDGE times the samples' size is priced like an error
of `tol`, so the sum keeps about eleven digits more than `tol` asks for."""


@dataclass(frozen=True, eq=False)
class ResidueFit:
    """The best residues for one choice of poles: a trial in the search."""

    problem: Problem
    poles: Array
    terms: int
    """The polynomial part has the powers 0, ..., terms − 1."""
    lawson: Array | None = None
    """A further weight for each node, which levels the error. None for all alike."""
    least_damping: Array | None = None
    """How near each pole may come to the axis."""

    @cached_property
    def pairs(self) -> Array:
        """The positions of the poles that have a second basis function."""
        return self.problem.paired(self.poles).nonzero()[0]

    @property
    def width(self) -> int:
        """The number of the poles' basis functions, and of their real coordinates."""
        return len(self.poles) + len(self.pairs)

    @property
    def order(self) -> int:
        """The number of poles, both of a pair counted."""
        return self.width if self.problem.form.real else len(self.poles)

    @property
    def degree(self) -> int:
        """The number of poles, with those at infinity."""
        return self.order + max(0, self.terms - 1)

    def on(self, problem: Problem) -> ResidueFit:
        """The same poles, fitted to another problem on the same samples."""
        return replace(self, problem=problem, lawson=None)

    def held_at(self, least_damping: Array) -> ResidueFit:
        """The same trial, with all that it has computed, and with bounds that it keeps."""
        trial = replace(self)
        trial.__dict__.update(self.__dict__, least_damping=least_damping)
        return trial

    def with_solution(self, solution: Array) -> ResidueFit:
        """The same poles with residues from elsewhere, for their `model` and their errors."""
        trial = replace(self)
        trial.__dict__.update(basis=self.basis, solution=solution)
        return trial

    def reweighted(self, lawson: Array | None) -> ResidueFit:
        """The same poles with other weights."""
        if lawson is self.lawson:
            return self
        trial = replace(self, lawson=lawson)
        trial.__dict__["basis"] = self.basis
        return trial

    def functions(self, at: Array) -> Array:
        """The model's terms at some points, a row each."""
        return self.problem.basis(self.poles, self.terms, at)

    def slopes(self, at: Array) -> Array:
        """The derivatives of the poles' functions by their poles: ∂φ/∂p = φ²."""
        return self.problem.basis(self.poles, 0, at, np.full(len(self.poles), 2))

    @cached_property
    def basis(self) -> Array:
        """The model's terms at the nodes."""
        return self.functions(self.problem.nodes)

    def rows(self, functions: Array) -> Array:
        """Functions at the nodes as weighted real equations, with zeros in those of the ridge."""
        gauge = self.problem.gauge if self.lawson is None else self.problem.gauge * self.lawson
        blocks, nodes = gauge.shape
        rows = np.zeros((blocks, functions.shape[-2], nodes + (len(self.basis) + 1) // 2), complex)
        np.multiply(functions, gauge[:, None], out=rows[..., :nodes])
        return rows.view(float)

    @cached_property
    def factors(self) -> tuple[Array, Array, Array]:
        """Qᵀ, R and the norms of the basis, by blocks. Q R is the basis over them and the ridge."""
        matrix, width = self.rows(self.basis), len(self.basis)
        sampled = matrix[..., : 2 * len(self.problem.points)]
        norms = np.sqrt(np.vecdot(sampled, sampled)) + TINY
        matrix *= 1 / norms[..., None]
        diagonal = np.arange(width)
        ridge = np.maximum(EPS, RIDGE * min(self.problem.level, 1.0) * self._plain_sizes(norms))
        matrix[:, diagonal, diagonal + 2 * len(self.problem.nodes)] = ridge
        qs, rs = zip(*(orthogonalize(block.T) for block in matrix), strict=True)
        return _stacked([q.T for q in qs]), _stacked(list(rs)), norms

    def _plain_sizes(self, norms: Array) -> Array | float:
        """Each term's size beside the samples without weights, over that with them, but at most 1.

        Terms cost digits by the former. Where the weights are high, as in a stop band, the terms
        must cancel far below the peak.
        """
        problem, count = self.problem, len(self.problem.points)
        if (problem.gauge[:, :count] == 1).all():
            return 1.0
        plain = np.linalg.norm(self.basis[:, :count], axis=1) + TINY
        return np.asarray(np.minimum(plain * problem.mean_weights[:, None] / norms, 1))

    def unexplained(self, rows: Array) -> Array:
        """What the model's terms leave of `rows`, which are overwritten."""
        q = self.factors[0]
        rows -= rows @ q.mT @ q
        return rows

    def combination(self, coordinates: Array) -> Array:
        """The coefficients of `basis` that give each row of `coordinates` in Q."""
        _, r, norms = self.factors
        if not norms.size:
            return coordinates
        return by_block(lambda a, b: solve_upper(a, b.T).T, r, coordinates) / norms[:, None]

    @cached_property
    def projection(self) -> tuple[Array, Array]:
        """The sketch's coordinates in Q, and what they leave of it, as `rows`."""
        q, rows = self.factors[0], self.rows(self.problem.sketch)
        coordinates = rows @ q.mT
        rows -= coordinates @ q
        return coordinates, rows

    @cached_property
    def misfit(self) -> float:
        """The norm that least squares minimizes."""
        return float(np.linalg.norm(self.projection[1].ravel()))

    @cached_property
    def residual(self) -> Array:
        """The weighted misfit at the points, a row for each mixture."""
        rows = self.projection[1].view(complex)[..., : len(self.problem.points)]
        return rows.reshape(-1, rows.shape[-1])

    @cached_property
    def coefficients(self) -> Array:
        """Of `basis`, for the sketch."""
        return self.combination(self.projection[0])

    @cached_property
    def solution(self) -> Array:
        """Of `basis`, a row for each entry."""
        problem = self.problem
        if problem.sketch is problem.entries:
            return self.coefficients[:, 0]
        gauge = problem.gauge[0] * (1 if self.lawson is None else self.lawson)
        q = self.factors[0][0, :, : 2 * len(gauge)] * gauge.repeat(2)
        solution: Array = self.combination((problem.values.view(float) @ q.T)[None])[0]
        return solution

    def differences(self) -> Array:
        """The model less the samples, with the weights of the errors, a row for each entry."""
        count = len(self.problem.points)
        fitted: Array = (self.solution @ self.basis.view(float)).view(complex)[:, :count]
        fitted -= self.problem.values[:, :count]
        fitted *= self.problem.error_weights
        return fitted

    @cached_property
    def errors(self) -> Array:
        """The largest error among the entries at each sample."""
        errors: Array = np.abs(self.differences()).max(axis=0)
        return errors

    @cached_property
    def error(self) -> float:
        """The largest error of all."""
        return float(self.errors.max())

    @property
    def plain_error(self) -> float:
        """The largest error without any weights, over the largest sample."""
        problem = self.problem
        misses = np.abs(self.predictions - problem.samples.values)[problem.index]
        return peak(misses) / (peak(problem.samples.values) or 1.0)

    def needs(self) -> Array:
        """How much the squared misfit grows if a pole is deleted and the others stay put.

        Deleting coefficients c with the covariance V adds cᵀ V⁻¹ c, and V is the Gram matrix of
        their rows in R⁻¹. So those rows are made orthonormal, and c takes the same steps.
        """
        if not len(self.poles):
            return np.zeros(0)
        _, r, norms = self.factors
        size, count = norms.shape[1], len(self.poles)
        inverse = by_block(lambda a: solve_upper(a, np.eye(size)), r)
        rows = np.concatenate([inverse, (self.coefficients * norms[:, None]).mT], axis=2)
        first, second = rows[:, :count], rows[:, count : self.width]
        first /= np.linalg.norm(first[..., :size], axis=2, keepdims=True)
        partners = first[:, self.pairs]
        second -= np.vecdot(partners[..., :size], second[..., :size])[..., None] * partners
        second /= np.linalg.norm(second[..., :size], axis=2, keepdims=True) + TINY
        needs: Array = (rows[:, : self.width, size:] ** 2).sum(axis=(0, 2))
        needs[self.pairs] += needs[count:]
        return needs[:count]

    @cached_property
    def model(self) -> PoleResidue:
        """The model in the caller's units, with its poles by rising imaginary and real part."""
        problem = self.problem
        poles, residues, polynomial = problem.expanded(self.poles, self.solution.T)
        order = np.lexsort((poles.real, poles.imag))
        with np.errstate(all="ignore"):
            powers = problem.unit ** np.arange(self.terms, dtype=float)[:, None]
            polynomial = polynomial * problem.scales / powers
            residues = residues[order] * problem.scales * problem.unit
        shape = problem.samples.shape
        model = from_columns(poles[order] * problem.unit, residues, polynomial, shape)
        if model is None:
            raise InputError("the residues are outside the range of float64: use other units")
        return model

    @cached_property
    def predictions(self) -> Array:
        """The values of `model` at all samples, those that take no part included."""
        return columns(self.model(self.problem.samples.points))

    def by_model_pole(self, amounts: Array) -> Array:
        """A number for each of `poles`, as one for each pole of `model`."""
        poles = self.poles
        if self.problem.form.real:
            poles = np.append(poles, poles[self.pairs].conj())
            amounts = np.append(amounts, amounts[self.pairs])
        return amounts[np.lexsort((poles.real, poles.imag))]


def by_block(function: Callable[..., Array], *arrays: Array) -> Array:
    """`function` of each block of the `arrays`."""
    return _stacked([function(*blocks) for blocks in zip(*arrays, strict=True)])


def _stacked(blocks: list[Array]) -> Array:
    return blocks[0][None] if len(blocks) == 1 else np.stack(blocks)
