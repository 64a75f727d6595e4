"""The barycentric form (4), its poles and zeros, and its residues (16) (spec/models.md)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import (
    TINY,
    Array,
    as_complex,
    as_responses,
    as_vector,
    binary_unit,
    cauchy_matrix,
    columns,
    frozen,
    peak,
    ratio_of_products,
)
from ..numerics.axis_sums import Evaluate, on_axis
from ..numerics.repeated_roots import ranks_among_equals
from ..numerics.roots import cancel_moments, moment_free_basis, sort_roots, sum_zeros
from .gain import gain_through
from .model import CONVERSIONS, Model
from .pole_residue import PoleResidue, from_columns, from_entries


class Barycentric(Model):
    """Σ weights·values / (s − nodes), divided by Σ weights / (s − nodes).

    Parameters
    ----------
    nodes : (n,) array
        Distinct points. One whose weight is zero takes no part.
    values : (n,) or (n, outputs, inputs) array
    weights : (n,) array, or an array of the shape of `values`
        One set gives all entries the same poles. Otherwise each entry has its own.

    Examples
    --------
    >>> model = Barycentric(nodes=[0, 5, 2], values=[1, 2, 3], weights=[1, 0, 1])
    >>> model.poles.real.round(12)
    array([1.])
    """

    nodes: Array
    values: Array
    weights: Array

    def __init__(self, nodes: ArrayLike, values: ArrayLike, weights: ArrayLike) -> None:
        nodes = as_vector(nodes, "nodes")
        values = as_responses(values, len(nodes), "values", "node")
        weights = np.atleast_1d(as_complex(weights, "weights"))
        if weights.shape not in (nodes.shape, values.shape):
            raise InputError(
                f"weights must have the shape of nodes or of values, not {weights.shape}"
            )
        if not columns(weights).any(axis=0).all():
            raise InputError("the weights are all zero, or there are none")
        distinct, counts = np.unique(nodes, return_counts=True)
        if len(distinct) < len(nodes):
            raise InputError(f"the node {distinct[np.argmax(counts)]} is given twice")
        self._store(shape=values.shape[1:], nodes=nodes, values=values, weights=weights)

    @cached_property
    def poles(self) -> Array:  # type: ignore[override]
        """The finite zeros of the denominator, or of all the entries' denominators."""
        if self.weights.ndim == 1:
            return frozen(sum_zeros(self.nodes, self.weights))
        poles = np.concatenate([entry.poles for entry in self._entries()])
        return frozen(sort_roots(np.unique(poles)))

    @cached_property
    def _terms(self) -> tuple[Array, Array]:
        """The coefficients of the numerator and of the denominator, a column an entry."""
        weights = columns(self.weights) / binary_unit(self.weights)
        return weights * columns(self.values), weights

    def _width(self) -> int:
        return len(self.nodes)

    def _evaluator(self, count: int) -> tuple[Evaluate, int]:
        above, below = self._terms

        def ratio(_: Array, sums: Array) -> Array:
            return sums[:, : above.shape[1]] / sums[:, above.shape[1] :]

        both = np.hstack([above, below]) * binary_unit(self.nodes)
        return on_axis(self.nodes, both, count, ratio, self._evaluate), self._width()

    def _evaluate(self, points: Array) -> Array:
        above, below = self._terms
        unit = binary_unit(self.nodes)
        cauchy = cauchy_matrix(points * (1 / unit), self.nodes * (1 / unit))
        denominators = cauchy @ below
        values: Array = (cauchy @ above) / denominators
        if not (plain := np.isfinite(values) & (np.abs(denominators) < 1e250)).all():
            rows = ~plain.all(axis=1)
            values[rows] = self._beside_nodes(points[rows])
        return values

    def _beside_nodes(self, points: Array) -> Array:
        """The values at points that may be nodes, or so near one that its term overflows."""
        above, below = self._terms
        cauchy = binary_unit(self.nodes) / (points[:, None] - self.nodes)
        rows, hit = np.nonzero(~(np.abs(cauchy.real) + np.abs(cauchy.imag) < 1e280))
        cauchy[rows, hit] = 0
        values: Array = (cauchy @ above) / (cauchy @ below)
        values[rows] = np.where(below[hit] != 0, columns(self.values)[hit], values[rows])
        return values

    def _asymptote(self) -> tuple[complex, int]:
        """(c, k) such that a scalar model tends to c (s/unit)ᵏ, in the unit of its nodes."""
        nodes = self.nodes / binary_unit(self.nodes)
        _, above, lost_above = cancel_moments(nodes, self._terms[0][:, 0])
        _, below, lost_below = cancel_moments(nodes, self._terms[1][:, 0])
        if not len(above):
            return 0j, 0
        return complex(above.sum() / below.sum()), len(lost_below) - len(lost_above)

    def _at_infinity(self) -> Array:
        asymptotes = [entry._asymptote() for entry in self._entries()]
        return np.array([np.inf if k > 0 else 0 if k < 0 else c for c, k in asymptotes], complex)

    def _growth(self) -> int:
        return max(0, *(entry._asymptote()[1] for entry in self._entries()))

    def _entry(self, index: int) -> Self:
        weights = self.weights if self.weights.ndim == 1 else columns(self.weights)[:, index]
        used = weights != 0
        entry = type(self)(self.nodes[used], columns(self.values)[used, index], weights[used])
        if self.weights.ndim == 1 and "poles" in self.__dict__:
            entry._store(poles=self.poles)
        return entry

    def _zeros(self) -> Array:
        # A node whose value is 0 drops out of the numerator's sum, but is a zero of the model.
        if not self.values.any():
            return np.zeros(0, complex)
        others = sum_zeros(self.nodes, self._terms[0][:, 0])
        return sort_roots(np.append(others, self.nodes[self.values == 0]))

    def _probes(self, poles: Array | None = None) -> Array:
        nodes = sort_roots(self.nodes)
        return np.append(nodes, 0.382 * nodes[1:] + 0.618 * nodes[:-1])

    def _gain(self) -> complex:
        return gain_through(self.nodes, self.values, self.poles, self.zeros)

    def _norm(self) -> float:
        return peak(self.nodes)

    def _gatherings(self) -> Iterator[Array]:
        # With weights for each entry, `poles` lists a repeated one only once.
        return super()._gatherings() if self.weights.ndim == 1 else iter([self.poles])

    def _partial_fractions(self) -> PoleResidue | None:
        if self.weights.ndim > 1:
            return from_entries([e._partial_fractions() for e in self._entries()], self.shape)
        return self._fractions(self.poles, np.ones(len(self.poles), int))

    def _higher_fractions(self, poles: Array) -> PoleResidue | None:
        if self.weights.ndim == 1:
            return self._fractions(poles, ranks_among_equals(poles))
        with suppress(InputError):
            return from_entries([e.to_pole_residue() for e in self._entries()], self.shape)
        return None

    def _fractions(self, places: Array, orders: Array) -> PoleResidue | None:
        used = self.weights != 0
        unit = binary_unit(self.nodes)
        nodes, poles = self.nodes[used] / unit, places / unit
        values = columns(self.values)[used]
        power = max(entry._asymptote()[1] for entry in self._entries())
        powers = np.arange(power + 1)

        # The system (16), with one row for each node.
        matrix = np.hstack([(1 / (nodes[:, None] - poles)) ** orders, nodes[:, None] ** powers])
        solution = _solve_graded(matrix, values, np.eye(matrix.shape[1]))
        if power < -1 and solution is not None and (orders == 1).all():
            # A model that falls faster than 1/s has residues whose moments vanish. Built in,
            # they keep the sum from gaining zeros far out.
            sizes = np.abs(solution).max(axis=1)
            basis = moment_free_basis(poles, np.ones(len(poles)), sizes, -power - 1)
            solution = None if basis is None else _solve_graded(matrix, values, basis)
        if solution is None:
            return None
        coefficients = solution[len(poles) :] / unit ** powers[:, None]
        residues = solution[: len(poles)] * unit ** orders[:, None]
        return from_columns(places, residues, coefficients, self.shape, orders)


def _solve_graded(matrix: Array, right: Array, basis: Array) -> Array | None:
    """Least squares in the span of `basis`, each row met relative to the size of its terms."""
    solution = np.zeros((matrix.shape[1], right.shape[1]), complex)
    rows = np.ones((len(matrix), 1))
    if not np.isfinite(matrix).all():
        return None
    for _ in range(3):
        reduced = matrix @ basis / rows
        norms = np.abs(reduced).max(axis=0, initial=TINY)
        q, r = np.linalg.qr(reduced / norms)
        if not np.all(np.abs(np.diag(r)) > 0):
            return None
        missing = q.conj().T @ ((right - matrix @ solution) / rows)
        step = scipy.linalg.solve_triangular(r, missing, check_finite=False)
        solution += basis @ (step / norms[:, None])
        sizes = (np.abs(matrix) @ np.abs(solution)).max(axis=1, keepdims=True)
        if not 0 < peak(sizes) < np.inf:
            break
        rows = np.maximum(sizes / peak(sizes), 1e-100)
    return solution


def on_nodes(model: Model, s: ArrayLike) -> Barycentric:
    """`model` in barycentric form. With q = Π(s − poles), weight i is q(λᵢ) / Π(λᵢ − λₖ)."""
    points = np.unique(as_vector(s, "s"))
    points = points[~np.isin(points, model.poles)]
    count = len(model.poles) + model._growth() + 1
    if len(points) < count:
        raise InputError(
            f"a model of degree {count - 1} needs {count} distinct points off its poles, "
            f"not {len(points)}"
        )
    # Each node goes where the nodes so far control the function least, as in pivoted LU.
    unit = binary_unit(points)
    scaled, poles = points / unit, model.poles / unit
    room = -np.log(np.abs(scaled[:, None] - poles) + TINY).sum(axis=1)
    chosen = np.empty(count, int)
    for k in range(count):
        chosen[k] = np.argmax(room)
        room += np.log(np.abs(scaled - scaled[chosen[k]]) + TINY)
        room[chosen[k]] = -np.inf
    chosen.sort()
    at = scaled[chosen, None]
    weights = ratio_of_products(at - poles, at - at.T + np.eye(count))
    return Barycentric(points[chosen], model(points[chosen]), weights / binary_unit(weights))


CONVERSIONS["barycentric"] = on_nodes
