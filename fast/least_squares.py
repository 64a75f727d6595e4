"""Least-squares residues for given poles: the step inside every fit (spec/fitting.md).

A real fit keeps one pole of each conjugate pair, the upper one, and gives it two columns with
real coefficients. Stacking real and imaginary parts then makes the whole problem real.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from poleproof.errors import InputError
from poleproof.fast.arrays import EPS, TINY, Array, binary_unit, peak, triangle_of
from poleproof.fast.pole_residue import PoleResidue, from_columns
from poleproof.fast.samples import Samples

SKETCH = 12
"""The poles are sought on at most this many mixtures of the entries."""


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
        values = self.gauge * samples.values
        self.unit, self.scale = binary_unit(samples.points), peak(values) or 1.0
        self.points, self.values = samples.points / self.unit, values / self.scale
        self.sketch = self._sketch(tol)
        self.columns: int = self.sketch.shape[1]
        self.ridge = max(EPS, 1e-5 * min(tol, 1.0))
        """The price of large coefficients, whose terms would cancel."""
        mirrored = np.append(self.points, self.points.conj()) if real else self.points
        self.equations = len(np.unique(mirrored))
        """How many equations each entry gives."""

    def stack(self, matrix: Array) -> Array:
        """Complex rows as the equations that they stand for."""
        return np.concatenate([matrix.real, matrix.imag]) if self.real else matrix

    def unstack(self, matrix: Array) -> Array:
        """The inverse of `stack`, without any rows that follow the samples'."""
        count = len(self.points)
        return matrix[:count] + 1j * matrix[count : 2 * count] if self.real else matrix[:count]

    def paired(self, poles: Array) -> Array:
        """Which poles stand for a conjugate pair."""
        pairs: Array = (poles.imag != 0) & self.real
        return pairs

    def fractions(self, poles: Array, power: int = 1) -> Array:
        """A column 1/(s − pole)^power for each pole, then a second one for each pair."""
        columns: Array = (1 / (self.points[:, None] - poles)) ** power
        pairs = self.paired(poles)
        mirror = (1 / (self.points[:, None] - poles[pairs].conj())) ** power
        second = 1j * (columns[:, pairs] - mirror)
        columns[:, pairs] += mirror
        gauged: Array = self.gauge * np.hstack([columns, second])
        return gauged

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
        left, sigma, _ = np.linalg.svd(self.stack(self.values), full_matrices=False)
        rank = max(1, int(np.sum(sigma > max(1e-3 * tol, 8 * EPS * sigma[0]))))
        directions = left[:, :rank] * sigma[:rank]
        folded = directions[:, :SKETCH].copy()
        for start in range(SKETCH, rank, SKETCH):
            block = directions[:, start : start + SKETCH]
            folded[:, SKETCH - block.shape[1] :] += block[:, ::-1]
        return self.unstack(folded)


@dataclass(frozen=True, eq=False)
class Trial:
    """The best residues for one choice of poles."""

    problem: Problem
    poles: Array
    terms: int
    """The polynomial part has the powers 0, ..., terms − 1."""
    weights: Array | None = None
    """A factor for each sample's misfit. None for all alike."""

    @property
    def order(self) -> int:
        """The number of poles, both of a pair counted."""
        return len(self.poles) + int(self.problem.paired(self.poles).sum())

    def rows(self, matrix: Array) -> Array:
        """`matrix` weighted and stacked, with zeros in the rows of the ridge."""
        weighted = matrix if self.weights is None else self.weights[:, None] * matrix
        padding = np.zeros((self.order + self.terms, matrix.shape[1]))
        return np.vstack([self.problem.stack(weighted), padding])

    @cached_property
    def basis(self) -> Array:
        """The model's terms at the samples, a column each."""
        powers = self.problem.points[:, None] ** np.arange(self.terms)
        return np.hstack([self.problem.fractions(self.poles), self.problem.gauge * powers])

    @cached_property
    def factors(self) -> tuple[Array, Array, Array]:
        """Q, R and the column norms, with Q R = rows(basis) / norms plus the ridge."""
        matrix = self.rows(self.basis)
        norms = np.linalg.norm(matrix, axis=0) + TINY
        matrix /= norms
        count = len(norms)
        matrix[len(matrix) - count :] = self.problem.ridge * np.eye(count)
        q, r = np.linalg.qr(matrix)
        return q, r, norms

    def unexplained(self, rows: Array) -> Array:
        """What the model's terms leave of the columns of `rows`."""
        q = self.factors[0]
        rest: Array = rows - q @ (q.conj().T @ rows)
        return rest

    def coefficients(self, values: Array) -> Array:
        """The least-squares coefficients of `basis` for each column of `values`."""
        return self.combination(self.factors[0].conj().T @ self.rows(values))

    def combination(self, coordinates: Array) -> Array:
        """The coefficients of `basis` that give Q @ `coordinates`."""
        _, r, norms = self.factors
        if not len(r):
            return coordinates
        solved: Array = scipy.linalg.solve_triangular(r, coordinates, check_finite=False)
        scaled: Array = solved / norms[:, None]
        return scaled

    @cached_property
    def residual(self) -> Array:
        """The misfit of the sketch, as `rows`."""
        return self.unexplained(self.rows(self.problem.sketch))

    @cached_property
    def misfit(self) -> float:
        """The norm that least squares minimizes."""
        return float(np.linalg.norm(self.residual))

    @cached_property
    def solution(self) -> Array:
        """The coefficients for all the entries."""
        return self.coefficients(self.problem.values)

    @cached_property
    def errors(self) -> Array:
        """The largest error among the entries at each sample."""
        errors: Array = np.abs(self.basis @ self.solution - self.problem.values).max(axis=1)
        return errors

    @property
    def error(self) -> float:
        """The largest error of all."""
        return peak(self.errors)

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
        rounding = 4 * EPS * np.linalg.norm(self.problem.sketch) + 1e-150
        variance = (self.misfit**2 + rounding**2) / max(self.spare, 0.5)
        return float(np.log(variance) + self.unknowns * np.log(count + 1) / count)

    def needs(self) -> Array:
        """How much the squared misfit grows if a pole is deleted and the others stay put."""
        _, r, norms = self.factors
        inverse = scipy.linalg.solve_triangular(r, np.eye(len(r)), check_finite=False)
        scaled = self.coefficients(self.problem.sketch) * norms[:, None]
        second = np.cumsum(self.problem.paired(self.poles)) + len(self.poles) - 1
        needs = np.empty(len(self.poles))
        for k, is_pair in enumerate(self.problem.paired(self.poles)):
            group = [k, second[k]] if is_pair else [k]
            spread = triangle_of(inverse[group].conj().T).conj().T
            needs[k] = np.linalg.norm(np.linalg.lstsq(spread, scaled[group], rcond=0)[0]) ** 2
        return needs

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
