"""Few samples that stand for all in a fit, and the degree that they demand (spec/fitting.md)."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array
from ..numerics.samples import Samples
from .degree_bound import DegreeBound
from .least_squares import Problem

FIRST_RANK = 24
"""The size of the first Loewner matrix, and the fewest samples of which a subset is taken."""
FIRST_SUBSET = 128


@dataclass(frozen=True, eq=False)
class Subset:
    """The problem on the samples at `index`, and the errors that each degree must leave there."""

    index: Array
    problem: Problem
    bound: DegreeBound
    least: int
    """No lower degree meets the tolerance, even if all entries share the error evenly."""


def first_subset(
    samples: Samples, tol: float, most: int, *, real: bool, stable: bool
) -> Subset | None:
    """Double a Loewner matrix until it has room for the degree that `tol` demands.

    None if it never has, if the degree is above `most`, or if the points are off the axis.
    """
    values, total = samples.values, len(samples.points)
    if total < FIRST_RANK or samples.points.real.any():
        return None
    top, entry = divmod(int(np.abs(values).argmax()), values.shape[1])
    marks = _milestones(values, abs(values[top, entry]) or 1.0)
    index, rank, plateau = np.zeros(0, int), FIRST_RANK, np.inf
    while True:
        count = rank if real else 2 * rank
        wanted = max(FIRST_SUBSET, 3 * count)
        if len(index) < min(total, 0.8 * wanted):
            index = _spread(marks, wanted if 1.5 * wanted < total else total)
            if top not in index:  # with it, the subset has the scale of all samples
                index[1 + np.abs(index[1:-1] - top).argmin()] = top
            problem = Problem(samples.at(index), tol, real=real, stable=stable)
        omega = problem.points.imag
        first = int(omega.searchsorted(0, "right")) if real else 0
        if (usable := len(omega) - first) < FIRST_RANK // 2:
            return None
        chosen = first + _spread(marks[index[first:]], min(count, usable - usable % 2))
        bound = DegreeBound(omega[chosen], problem.sketch[chosen], real=real)
        least, size = bound.degree(tol * values.shape[1] ** 0.5), len(bound.errors)
        if least > most:
            return None
        if bound.degree(tol) <= 0.6 * size:
            return Subset(index, problem, bound, least)
        # The singular values of noise stay level as the matrix grows. A signal's fall.
        middle = bound.errors[size // 2]
        if count >= usable or plateau / 1.5 < middle < 0.03 * bound.errors[0]:
            return Subset(index, problem, bound, least) if 2 * least <= size else None
        plateau, rank = middle, 2 * rank


def widened(index: Array, errors: Array, level: float) -> Array:
    """`index`, with the highest peaks of `errors` above `level` and their neighbours."""
    padded = np.concatenate([[0], errors, [0]])
    tops = np.flatnonzero((errors >= padded[:-2]) & (errors >= padded[2:]) & (errors > level))
    tops = tops[np.argsort(-errors[tops], kind="stable")[: len(index) // 4]]
    return np.union1d(index, np.clip([tops - 1, tops, tops + 1], 0, len(errors) - 1))


def _milestones(values: Array, scale: float) -> Array:
    """A measure along the band that runs fast at its ends, and where the response turns.

    Half is the angle of Chebyshev's points, and half the length of the curve of `values`.
    """
    steps = np.subtract(values[1:], values[:-1], order="C").view(float)
    steps /= scale
    length = np.concatenate([[0], np.sqrt(np.vecdot(steps, steps)).cumsum()])
    angle = np.arccos(1 - np.arange(len(values)) / ((len(values) - 1) / 2))
    marks: Array = angle / np.pi + length / (length[-1] or 1.0)
    return marks


def _spread(marks: Array, count: int) -> Array:
    """`count` different indices at about even steps of `marks`, with both ends, or else all."""
    if count >= len(marks):
        return np.arange(len(marks))
    ranks = np.arange(count)
    wanted = marks[0] + ranks * ((marks[-1] - marks[0]) / (count - 1))
    skipped = np.maximum.accumulate(marks.searchsorted(wanted) - ranks)
    skipped[-1] = len(marks)
    indices: Array = ranks + np.minimum(skipped, len(marks) - count)
    return indices
