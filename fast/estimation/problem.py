"""What a fit is asked: weighted samples in units of their own, and the form of the model.

Every unknown is real. A pole p with the residue a + jb has the two basis functions φ and jφ,
where φ = 1/(s − p). In a real model the upper pole stands for its pair, whose functions are
φ + φ̄ and j(φ − φ̄) with φ̄ = 1/(s − p̄), and a real pole has φ alone.

Functions are stored as rows. Seen as floats, a complex row is then the real equations that it
stands for, and LAPACK takes it as a column without a copy.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..numerics.arrays import EPS, TINY, Array, binary_unit, peak
from ..numerics.compression import random_mixtures
from ..numerics.lapack import upper_factor
from ..numerics.samples import Samples

SKETCH = 12
"""The poles are sought on at most so many mixtures of the entries. Time grows with it, and the
chance that a pole is faint in all of them falls."""
MIXTURES = 8 * SKETCH
"""More entries than this are first mixed at random, which keeps every pole and the misfit."""
MOST_BLOCKS = 16
"""Each entry of up to a 4-port may have weights of its own. Time grows with their number."""
ALIKE = 3
"""Weights that are off by up to this factor cost at most two thirds more in a standard error: the
bound of Kantorovich is (k + 1/k)/2."""


@dataclass(frozen=True)
class Form:
    """The kind of model that is wanted. `fit` explains each field."""

    real: bool = False
    stable: bool = False
    proper: bool = False
    real_poles: bool = False
    strictly_proper: bool = False


@dataclass(frozen=True, eq=False)
class Anchor:
    """Values that pull at the model as samples do, but count in no error and no statistic."""

    points: Array
    values: Array
    """A row for each point, or one for all, in the caller's units like the points."""
    weight: float
    """Of an error of the size of the largest sample, where a sample's is at most 1."""
    is_exact: bool = False
    """If so, `weight` is in multiples of the highest weight of a sample."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The samples at `index`. Every problem on the same samples has the same units.

    Entries that share their weights form a *block*, and share one factorization. There is one
    block, or else one for each entry. Arrays of three axes have (blocks, functions, nodes), where
    the nodes are the points and then those of the anchors.
    """

    samples: Samples
    form: Form
    tol: float
    weights: Array
    """Of the errors, with a row for each of all samples, and one column or one for each entry."""
    scales: Array
    """What divides each entry, so that the largest weighted sample is 1."""
    unit: float
    index: Array
    precision: Array | None = None
    """The weights of the least squares, a column for each block, unless they are `weights`."""
    anchors: tuple[Anchor, ...] = ()
    bluntness: float = 0.0
    """The least damping of a pole outside the band, over its distance from the band."""
    solved_for: float | None = None
    """The tolerance that its least squares is made for, unless that is `tol`."""

    @property
    def level(self) -> float:
        """The error that the least squares must resolve."""
        return self.tol if self.solved_for is None else self.solved_for

    def without_tolerance(self) -> Problem:
        """The same problem, to be fitted down to its noise."""
        return replace(self, tol=0.0, solved_for=None)

    def at(self, index: Array) -> Problem:
        """The same problem on other samples, given by rising indices among all."""
        return replace(self, index=index)

    def allowing(self, allowed: Array) -> Problem:
        """With the tolerance that each value be within `allowed`, and the same `deviations`."""
        top = peak(self.samples.values / allowed) or 1.0
        precision = self.weights if self.precision is None else self.precision
        weights = self.scales / (allowed * top)
        return replace(self, tol=1 / top, weights=weights, precision=precision)

    def weighted_for(self, deviations: Array) -> Problem:
        """The same errors, with the least squares of values that have these `deviations`.

        The entries share one block if a factor for each sample times one for each entry will do.
        """
        logs = np.log(deviations)
        by_entry = logs.mean(axis=0)
        logs -= by_entry
        shared = logs.mean(axis=1, keepdims=True)
        if logs.shape[1] > MOST_BLOCKS or np.ptp(logs - shared) < np.log(ALIKE):
            logs = shared
        precision, scales = np.exp(logs.min() - logs), np.exp(by_entry - by_entry.max())
        scales *= peak(self.samples.values * precision / scales) or 1.0
        weights = self.weights * (scales / self.scales)
        return replace(self, weights=weights, scales=scales, precision=precision, solved_for=None)

    @property
    def deviations(self) -> Array:
        """Those for which its least squares is the best, up to a factor, for each of all values."""
        with np.errstate(divide="ignore"):
            return self.scales / (self.weights if self.precision is None else self.precision)

    def errors(self, predictions: Array) -> Array:
        """The largest weighted error at each of its samples, from values at all samples."""
        misses = np.abs(predictions - self.samples.values) * self.weights / self.scales
        return np.asarray(misses.max(axis=1)[self.index])

    @cached_property
    def points(self) -> Array:
        """The points of the samples."""
        points: Array = self.samples.points[self.index] / self.unit
        return points

    @cached_property
    def nodes(self) -> Array:
        """The points, and then the anchors'."""
        return np.concatenate([self.points, *(x.points / self.unit for x in self.anchors)])

    @cached_property
    def values(self) -> Array:
        """A row for each entry, at the nodes, without the weights."""
        count, given = len(self.index), self.samples.values
        values = np.empty((given.shape[1], len(self.nodes)), complex)
        values[:, :count] = (given if count == len(given) else given[self.index]).T
        for anchor in self.anchors:
            values[:, count : (count := count + len(anchor.points))] = anchor.values.T
        values.view(float)[:] /= self.scales[:, None]
        return values

    @cached_property
    def error_weights(self) -> Array:
        """The weights of the errors: one row or one for each entry, at the points."""
        return np.ascontiguousarray(self.weights[self.index].T)

    @cached_property
    def gauge(self) -> Array:
        """The weights of the least squares: a row for each block, at the nodes."""
        own = self.error_weights if self.precision is None else self.precision[self.index].T
        if not self.anchors:
            return own
        sizes = np.abs(self.values[:, : len(self.index)]).reshape(len(own), -1, len(self.index))
        tops = np.maximum(sizes.max(axis=(1, 2)), EPS / np.maximum(own.max(axis=1), 1))
        units = {True: np.maximum(own.max(axis=1), 1 / tops), False: 1 / tops}
        pulls = [
            np.outer(x.weight * units[x.is_exact], np.ones(len(x.points))) for x in self.anchors
        ]
        return np.hstack([own, *pulls])

    @cached_property
    def mean_weights(self) -> Array:
        """For each block, the norm of its samples with the weights over that without."""
        sizes = np.linalg.norm(self.entries[..., : len(self.index)], axis=1)
        weighted = np.linalg.norm(sizes * self.gauge[:, : len(self.index)], axis=1)
        return np.asarray(weighted / (np.linalg.norm(sizes, axis=1) + TINY))

    @cached_property
    def entries(self) -> Array:
        """The `values` by blocks."""
        return self.values.reshape(len(self.gauge), -1, len(self.nodes))

    @cached_property
    def sketch(self) -> Array:
        """Few mixtures of a block's entries, which have their poles and about their misfit.

        They are the principal components. Beyond `SKETCH` of them, the weaker ones are added to
        the others, which keeps their energy since they are orthogonal.
        """
        if self.entries.shape[1] == 1:
            return self.entries
        rows = random_mixtures(self.values.view(float).T, MIXTURES)
        count = len(self.index)
        weighted = rows[: 2 * count] * self.gauge[0, :count].repeat(2)[:, None]
        _, sigma, right = np.linalg.svd(upper_factor(weighted), full_matrices=False)
        # Components that are copies of others, or far too small to show in the error, go.
        rank = max(1, int(np.count_nonzero(sigma > max(self.level / 1000, 8 * EPS * sigma[0]))))
        mixing = right[: min(rank, SKETCH)].copy()
        for start in range(SKETCH, rank, SKETCH):
            weaker = right[start : min(rank, start + SKETCH)]
            mixing[SKETCH - len(weaker) :] += weaker[::-1]
        sketch: Array = (mixing @ rows.T).view(complex)[None]
        return sketch

    @cached_property
    def size(self) -> float:
        """The norm of the weighted sketch at the points."""
        return float(np.linalg.norm((self.gauge[:, None] * self.sketch)[..., : len(self.index)]))

    @cached_property
    def upper(self) -> Array:
        """The points, each mirrored into the half-plane of the poles that stand for pairs."""
        points = self.points
        return points.real + 1j * np.abs(points.imag) if self.form.real else points

    @cached_property
    def on_axis(self) -> bool:
        """Whether the samples are a frequency response, at points jω."""
        return not self.points.real.any()

    @cached_property
    def innermost(self) -> float:
        """The least size of a point that is not 0."""
        sizes = np.abs(self.points)
        return float(sizes[sizes > 0].min(initial=1.0))

    @cached_property
    def equations(self) -> int:
        """How many real equations each entry gives. A mirror image repeats its original's."""
        if not self.form.real:
            return 2 * len(self.points)
        upper = np.unique(self.upper)
        return len(upper) + int(np.count_nonzero(upper.imag))

    def least_damping(self, poles: Array) -> Array:
        """What `bluntness` asks of each pole."""
        omega = self.upper.imag
        beyond = np.maximum(omega.min() - poles.imag, poles.imag - omega.max())
        least: Array = self.bluntness * np.maximum(beyond, 0)
        return least

    def paired(self, poles: Array) -> Array:
        """Which poles have two basis functions, and an imaginary part that may move."""
        pairs: Array = poles.imag != 0 if self.form.real else np.ones(len(poles), bool)
        return pairs

    def basis(self, poles: Array, terms: int, at: Array, power: Array | None = None) -> Array:
        """Each pole's first function, then the second ones, then those of 1, s, ..., at `at`.

        A `power` m for each pole puts φᵐ in place of φ.
        """
        pairs, count = self.paired(poles).nonzero()[0], len(poles)
        width, each = count + len(pairs), 1 if self.form.real else 2
        rows = np.empty((width + each * terms, len(at)), complex)
        fractions = rows[: width if self.form.real else count]
        centres = np.concatenate([poles, poles[pairs].conj()])[: len(fractions)]
        np.subtract(at, centres[:, None], out=fractions)
        np.reciprocal(fractions, out=fractions)
        if power is not None:
            first = fractions.copy() if power.max(initial=0) > 2 else fractions
            exponents = np.concatenate([power, power[pairs]])[: len(fractions), None]
            for k in range(1, power.max(initial=0)):
                np.multiply(fractions, first, out=fractions, where=exponents > k)
        second = rows[count:width]
        if not self.form.real:
            np.multiply(fractions, 1j, out=second)
        elif len(pairs):
            own = rows[pairs]
            rows[pairs] += second
            np.multiply(own - second, 1j, out=second)
        for k in range(terms):
            rows[width + each * k :][:each] = np.outer([1, 1j][:each], at**k)
        return rows

    def expanded(self, poles: Array, coefficients: Array) -> tuple[Array, Array, Array]:
        """All poles, their residues, and the coefficients of 1, s, ..., from those of `basis`.

        `coefficients` has a row for each basis function, and so have the results for theirs.
        """
        pairs, count = self.paired(poles), len(poles)
        width = count + int(pairs.sum())
        residues, rest = coefficients[:count].astype(complex), coefficients[width:]
        residues[pairs] += 1j * coefficients[count:width]
        if not self.form.real:
            return poles, residues, rest[::2] + 1j * rest[1::2]
        mirrored = np.concatenate([residues, residues[pairs].conj()])
        return np.append(poles, poles[pairs].conj()), mirrored, rest


def posed(
    samples: Samples,
    form: Form,
    tol: float,
    weights: Array | None = None,
    entry_weights: Array | None = None,
) -> Problem:
    """The problem on all samples that have any weight.

    The weight of an error is the product of `weights`, which has one column or one for each
    entry, and `entry_weights`.
    """
    count, entries = samples.values.shape
    factors = np.ones(entries) if entry_weights is None else entry_weights
    if weights is None:
        weights, index = np.ones((count, 1)), np.arange(count)
        top = peak(samples.values if entry_weights is None else samples.values * factors)
    else:
        weights, index = weights / weights.max(), np.flatnonzero(weights.any(axis=1))
        top = peak(samples.values * weights * factors)
    scales = (top or 1.0) / factors
    return Problem(samples, form, tol, weights, scales, binary_unit(samples.points), index)
