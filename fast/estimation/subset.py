"""Few samples that stand for all in a fit, and the poles that they suggest (spec/fitting.md)."""

import numpy as np

from ..numerics.arrays import Array
from .degree_bound import DegreeBound
from .least_squares import ResidueFit
from .problem import Problem
from .relocation import placed

FIRST_RANK = 24
"""The size of the first Loewner matrix, and the fewest samples that get one. Below it, and below
`FIRST_SUBSET`, the time is that of the calls and not of the arithmetic."""
FIRST_SUBSET = 128
OVERSAMPLING = 2
"""The subset has so many times the samples of the Loewner matrix, which test its poles."""
NOISE_SPREAD = 3
"""The largest singular value of noise is about 2.5 times the median (the quarter-circle law)."""


def first_trial(
    whole: Problem, most: int, order: int | None = None
) -> tuple[ResidueFit, DegreeBound | None]:
    """A start on a subset of the samples, and the bound that it came from.

    A Loewner matrix doubles until it has room for the degree that the tolerance demands, or until
    its singular values level off as those of noise do. A signal's would fall as it grows. Where
    there can be no such matrix, the start is a constant on all samples.
    """
    total, real = len(whole.index), whole.form.real
    omega = whole.points.imag
    first = int(omega.searchsorted(0, "right")) if real else 0
    if total - first < FIRST_RANK or not whole.on_axis:
        return ResidueFit(whole, np.zeros(0, complex), 1), None
    marks = _milestones(whole)
    rank, plateau = max(FIRST_RANK, 2 * (order or 0)), np.inf
    while True:
        count = rank if real else 2 * rank
        wanted = max(FIRST_SUBSET, OVERSAMPLING * count)
        index = _spread(marks, wanted if 2 * wanted < total else total)
        problem = whole if len(index) == total else whole.at(whole.index[index])
        usable = np.flatnonzero(index >= first)
        chosen = usable[_spread(marks[index[usable]], min(count, len(usable) // 2 * 2))]
        bound = _bound(problem, chosen)
        size = len(bound.errors)
        middle = float(bound.errors[size // 2])
        level = plateau / 1.5 < middle < 0.03 * bound.errors[0]
        last = len(chosen) >= total - first - 1 or rank > 2 * most
        if order is not None or bound.degree(whole.tol) <= 0.6 * size or level or last:
            break
        plateau, rank = middle, 2 * rank
    entries = problem.values.shape[0] ** 0.5
    degree = bound.degree(whole.tol * entries)
    if degree > size // 2:
        degree = min(degree, bound.degree(NOISE_SPREAD * bound.errors[3 * size // 4]))
    degree = min(degree if order is None else order, most, size - 1)
    return placed(problem, bound.poles(degree), 1), bound


def widened(index: Array, errors: Array, level: float) -> Array:
    """`index`, with the highest peaks of `errors` above `level` and their neighbours."""
    padded = np.concatenate([[0], errors, [0]])
    tops = np.flatnonzero((errors >= padded[:-2]) & (errors >= padded[2:]) & (errors > level))
    tops = tops[np.argsort(-errors[tops], kind="stable")[: len(index) // 4]]
    return np.union1d(index, np.clip([tops - 1, tops, tops + 1], 0, len(errors) - 1))


def denser(whole: Problem, index: Array, factor: int) -> Array:
    """About `factor` times as many samples, with those at `index`, or else all."""
    if 2 * factor * len(index) >= len(whole.index):
        return np.arange(len(whole.index))
    return np.union1d(index, _spread(_milestones(whole), factor * len(index)))


def _bound(problem: Problem, chosen: Array) -> DegreeBound:
    """With the least weight for all samples, it bounds the weighted error too."""
    rows = problem.sketch[..., chosen] * problem.error_weights.min(axis=1)[:, None, None]
    omega = problem.points.imag[chosen]
    return DegreeBound(omega, rows.reshape(-1, len(chosen)).T, real=problem.form.real)


def _milestones(whole: Problem) -> Array:
    """A measure along the band that runs fast at its ends, and where the response turns.

    Half is the angle of Chebyshev's points, and half the length of the curve of the values.
    """
    values, count = whole.samples.values, len(whole.index)
    values = values if count == len(values) else values[whole.index]
    steps = np.subtract(values[1:], values[:-1], order="C")
    steps.view(float)[:] /= whole.scales.repeat(2)
    steps *= np.minimum(whole.error_weights[:, 1:], whole.error_weights[:, :-1]).T
    steps = steps.view(float)
    length = np.concatenate([[0], np.sqrt(np.vecdot(steps, steps)).cumsum()])
    angle = np.arccos(1 - np.arange(count) / ((count - 1) / 2))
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
