"""Least-squares residues for given poles: the step inside every fit (spec/fitting.md).

A real fit keeps one pole of each conjugate pair, the upper one, and gives it two columns with
real coefficients. Stacking real and imaginary parts then makes the whole problem real.
Matrices are stored column by column, so that stacking is a view and LAPACK copies nothing.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poleproof.errors import InputError

from ..models.pole_residue import PoleResidue, from_columns
from ..numerics.arrays import EPS, TINY, Array, binary_unit, peak
from ..numerics.compression import random_mixtures
from ..numerics.lapack import adjoint, orthogonalize, solve_upper, upper_factor
from ..numerics.samples import Samples

SKETCH = 12
"""The poles are sought on at most this many mixtures of the entries."""
MIXTURES = 96
"""More entries than this are first mixed at random, which keeps every pole and the misfit."""


class Problem:
    """Samples in units of their own, and the kind of model that is wanted for them.

    With a `gauge`, each sample's error counts that many times. `values`, `sketch` and every
    term of the model then carry that factor.
    """

    def __init__(
        self, samples: Samples, tol: float, *, real: bool, stable: bool, gauge: Array | None = None
    ) -> None:
        self.shape, self.real, self.stable = samples.shape, real, stable
        self.gauge = np.ones((len(samples.points), 1)) if gauge is None else gauge[:, None]
        self.ungauged = self if gauge is None else Problem(samples, tol, real=real, stable=stable)
        values = samples.values if gauge is None else self.gauge * samples.values
        self.unit, self.scale = binary_unit(samples.points), peak(values) or 1.0
        self.points = samples.points / self.unit
        self.values = np.divide(values, self.scale, order="F")
        self.sketch = self._sketch(tol)
        self.columns: int = self.sketch.shape[1]
        self.ridge = max(EPS, 1e-5 * min(tol, 1.0))
        """The price of large coefficients, whose terms would cancel."""
        self.upper = self.points.real + 1j * np.abs(self.points.imag) if real else self.points
        """The points, each mirrored into the half-plane of the poles that stand for pairs."""
        sizes = np.abs(self.points)
        self.innermost = float(sizes[sizes > 0].min(initial=1.0))

    @cached_property
    def equations(self) -> int:
        """How many equations each entry gives."""
        if not self.real:
            return len(self.points)
        upper = np.sort(self.upper)
        upper = upper[np.concatenate([[True], upper[1:] != upper[:-1]])]
        return len(upper) + int(np.count_nonzero(upper.imag))

    @cached_property
    def size(self) -> float:
        """The norm of the sketch."""
        return float(np.linalg.norm(self.sketch))

    def stack(self, matrix: Array) -> Array:
        """Complex rows as the equations that they stand for."""
        return np.ascontiguousarray(matrix.T, complex).view(float).T if self.real else matrix

    def unstack(self, matrix: Array) -> Array:
        """The inverse of `stack`, without any rows that follow the samples'."""
        count = len(self.points)
        if not self.real:
            return matrix[:count]
        return np.ascontiguousarray(matrix[: 2 * count].T).view(complex).T

    def paired(self, poles: Array) -> Array:
        """Which poles stand for a conjugate pair."""
        pairs: Array = poles.imag.astype(bool) if self.real else np.zeros(len(poles), bool)
        return pairs

    def fractions(self, poles: Array, power: int = 1, terms: int = 0) -> Array:
        """A column 1/(s − pole)^power for each pole, a second one for each pair, and 1, s, ..."""
        pairs, count = self.paired(poles).nonzero()[0], len(poles)
        order = count + len(pairs)
        rows = np.empty((order + terms, len(self.points)), complex)
        both = rows[:order]
        np.subtract(self.points, np.concatenate([poles, poles[pairs].conj()])[:, None], out=both)
        np.reciprocal(both, out=both)
        if power == 2:
            both *= both
        if len(pairs):
            own, mirror = both[pairs], both[count:]
            both[pairs] = own + mirror
            np.multiply(own - mirror, 1j, out=mirror)
        for k in range(terms):
            rows[order + k] = self.points**k if k else 1
        return rows.T if self.ungauged is self else self.gauge * rows.T

    def expand(self, poles: Array, coefficients: Array) -> tuple[Array, Array]:
        """All the poles and their residues, from the coefficients of `fractions`."""
        pairs = self.paired(poles)
        residues = coefficients[: len(poles)].astype(complex)
        residues[pairs] += 1j * coefficients[len(poles) : len(poles) + pairs.sum()]
        return np.append(poles, poles[pairs].conj()), np.vstack([residues, residues[pairs].conj()])

    def _sketch(self, tol: float) -> Array:
        """Few columns with the same poles as the entries, and about the same misfit."""
        if self.values.shape[1] == 1:
            return self.values
        values = random_mixtures(self.stack(self.values), MIXTURES)
        _, sigma, right = np.linalg.svd(upper_factor(values), full_matrices=False)
        rank = max(1, int(np.count_nonzero(sigma > max(1e-3 * tol, 8 * EPS * sigma[0]))))
        directions = values @ adjoint(right[:rank])
        folded = directions[:, :SKETCH].copy()
        for start in range(SKETCH, rank, SKETCH):
            block = directions[:, start : start + SKETCH]
            folded[:, SKETCH - block.shape[1] :] += block[:, ::-1]
        return np.asfortranarray(self.unstack(folded))


@dataclass(frozen=True, eq=False)
class ResidueFit:
    """The best residues for one choice of poles."""

    problem: Problem
    poles: Array
    terms: int
    """The polynomial part has the powers 0, ..., terms − 1."""
    weights: Array | None = None
    """A factor for each sample's misfit. None for all alike."""

    @cached_property
    def order(self) -> int:
        """The number of poles, both of a pair counted."""
        return len(self.poles) + (
            int(np.count_nonzero(self.poles.imag)) if self.problem.real else 0
        )

    @property
    def degree(self) -> int:
        """The number of poles, with those at infinity."""
        return self.order + max(0, self.terms - 1)

    def reweighted(self, weights: Array | None) -> ResidueFit:
        """The same poles with other weights."""
        if weights is self.weights:
            return self
        trial = ResidueFit(self.problem, self.poles, self.terms, weights)
        trial.__dict__.update(basis=self.basis, order=self.order)
        return trial

    def rows(self, matrix: Array) -> Array:
        """`matrix` weighted and stacked, with zeros in the rows of the ridge."""
        count, width = matrix.shape
        real, padding = self.problem.real, self.order + self.terms
        rows = np.zeros((width, count + (padding - padding // 2 if real else padding)), complex)
        if self.weights is None:
            rows[:, :count] = matrix.T
        else:
            np.multiply(matrix.T, self.weights, out=rows[:, :count])
        return (rows.view(float) if real else rows).T

    @cached_property
    def basis(self) -> Array:
        """The model's terms at the samples, a column each."""
        return self.problem.fractions(self.poles, terms=self.terms)

    @cached_property
    def factors(self) -> tuple[Array, Array, Array]:
        """Q, R and the column norms, with Q R = rows(basis) / norms plus the ridge."""
        matrix = self.rows(self.basis)
        norms = np.sqrt(np.vecdot(matrix.T, matrix.T).real) + TINY
        matrix *= 1 / norms
        matrix.T.reshape(-1)[len(matrix) - len(norms) :: len(matrix) + 1] = self.problem.ridge
        return *orthogonalize(matrix), norms

    def unexplained(self, rows: Array) -> Array:
        """What the model's terms leave of the columns of `rows`."""
        q = self.factors[0]
        rest: Array = rows - ((adjoint(q) @ rows).T @ q.T).T
        return rest

    def coefficients(self, values: Array) -> Array:
        """The least-squares coefficients of `basis` for each column of `values`."""
        stacked = self.problem.stack(values)
        q = self.factors[0][: len(stacked)]
        if self.weights is not None:
            q = q * self.weights.repeat(len(q) // len(values))[:, None]
        return self.combination(adjoint(q) @ stacked)

    def combination(self, coordinates: Array) -> Array:
        """The coefficients of `basis` that give Q @ `coordinates`."""
        _, r, norms = self.factors
        return solve_upper(r, coordinates) / norms[:, None] if len(r) else coordinates

    @cached_property
    def projection(self) -> tuple[Array, Array]:
        """The sketch's coordinates in Q, and what they leave of it, as `rows`."""
        q, rows = self.factors[0], self.rows(self.problem.sketch)
        coordinates = adjoint(q) @ rows
        rows -= (coordinates.T @ q.T).T
        return coordinates, rows

    @property
    def residual(self) -> Array:
        """The misfit of the sketch, as `rows`."""
        return self.projection[1]

    @cached_property
    def misfit(self) -> float:
        """The norm that least squares minimizes."""
        residual = self.residual.ravel("K")
        return float(np.vdot(residual, residual).real ** 0.5)

    @cached_property
    def solution(self) -> Array:
        """The coefficients for all the entries."""
        if self.problem.sketch is self.problem.values:
            return self.combination(self.projection[0])
        return self.coefficients(self.problem.values)

    @cached_property
    def errors(self) -> Array:
        """The largest error among the entries at each sample."""
        problem = self.problem
        fitted = problem.unstack((self.solution.T @ problem.stack(self.basis).T).T)
        fitted -= problem.values
        errors: Array = np.abs(fitted).max(axis=1)
        return errors

    @cached_property
    def error(self) -> float:
        """The largest error of all."""
        return float(self.errors.max())

    @property
    def unknowns(self) -> float:
        """The model's free numbers, per entry."""
        return self.order * (1 + 1 / self.problem.columns) + self.terms

    @property
    def spare(self) -> float:
        """The equations per entry that are left to test the model."""
        return self.problem.equations - self.unknowns

    @cached_property
    def score(self) -> float:
        """An information criterion: it falls only if a term gains more than noise would give."""
        count = self.problem.equations
        rounding = 4 * EPS * self.problem.size + 1e-150
        variance = (self.misfit**2 + rounding**2) / max(self.spare, 0.5)
        return float(np.log(variance) + self.unknowns * np.log(count + 1) / count)

    def needs(self) -> Array:
        """How much the squared misfit grows if a pole is deleted and the others stay put."""
        _, r, norms = self.factors
        inverse = solve_upper(r, np.eye(len(r)))
        scaled = self.combination(self.projection[0]) * norms[:, None]
        # It is the coefficients' norm, once their rows of the inverse are made orthonormal.
        rows = np.hstack([inverse, scaled])[: self.order]
        pairs, count = self.problem.paired(self.poles), len(self.poles)
        first, second = rows[:count], rows[count:]
        first /= np.linalg.norm(first[:, : len(r)], axis=1, keepdims=True)
        second -= np.vecdot(first[pairs, : len(r)], second[:, : len(r)])[:, None] * first[pairs]
        second /= np.linalg.norm(second[:, : len(r)], axis=1, keepdims=True) + TINY
        needs: Array = np.linalg.norm(rows[:, len(r) :], axis=1) ** 2
        needs[:count][pairs] += needs[count:]
        return needs[:count]

    @cached_property
    def model(self) -> PoleResidue:
        """The model in the caller's units."""
        problem = self.problem
        poles, residues = problem.expand(self.poles, self.solution)
        order = np.lexsort((poles.real, poles.imag))
        with np.errstate(all="ignore"):
            powers = problem.unit ** np.arange(self.terms, dtype=float)[:, None]
            polynomial = self.solution[self.order :] * problem.scale / powers
            residues = residues[order] * problem.scale * problem.unit
        model = from_columns(poles[order] * problem.unit, residues, polynomial, problem.shape)
        if model is None:
            raise InputError("the residues are outside the range of float64: use other units")
        return model
