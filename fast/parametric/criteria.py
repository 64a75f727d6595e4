"""The publication's four criteria for matching the poles of two models (spec/parametric.md)."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ..numerics.arrays import Array
from .assignment import Assignment, Doubt, kinds
from .terms import Terms

CRITERIA = ("sort-imag", "sort-real", "nearest", "local", "global")


def match_by(criterion: str, left: Terms, right: Terms, weight: float) -> Assignment:
    """Where one side has more poles of a kind, its least dominant ones get no partner."""
    assignment = Assignment(left, right, np.full(len(left), -1))
    for rows, cols in kinds(left, right):
        if not (count := min(len(rows), len(cols))):
            continue
        rows, cols = _dominant(left, rows, count), _dominant(right, cols, count)
        a, b = left.poles[rows], right.poles[cols]
        if criterion.startswith("sort"):
            i, j = (
                np.lexsort((x.real, x.imag) if criterion == "sort-imag" else (x.imag, x.real))
                for x in (a, b)
            )
        elif criterion == "global":
            i, j = linear_sum_assignment(_merits(left.select(rows), right.select(cols), weight))
        else:
            merits = np.abs(a[:, None] - b)
            if criterion == "local":
                merits = _merits(left.select(rows), right.select(cols), weight)
            i, j = np.arange(count), _best_first(merits)
            wishes = merits.argmin(axis=1)
            if (rivals := np.bincount(wishes)[wishes] > 1).any():
                share = left.dominance[rows[rivals]].max() / (left.dominance.max() or 1.0)
                assignment.doubts.append(
                    Doubt("two poles chose one partner", a[rivals], float(share))
                )
        assignment.partners[rows[i]] = cols[j]
    return assignment


def without_surplus(samples: list[Terms]) -> list[Terms]:
    """Each model cut to the fewest single poles and the fewest pairs that any has."""
    kept: list[list[Array]] = [[] for _ in samples]
    for paired in (False, True):
        rows = [np.flatnonzero(terms.paired == paired) for terms in samples]
        for own, terms, index in zip(kept, samples, rows, strict=True):
            own.append(_dominant(terms, index, min(map(len, rows))))
    return [terms.select(np.concatenate(own)) for terms, own in zip(samples, kept, strict=True)]


def _dominant(terms: Terms, rows: Array, count: int) -> Array:
    return np.sort(rows[np.argsort(-terms.dominance[rows], kind="stable")[:count]])


def _merits(left: Terms, right: Terms, weight: float) -> Array:
    """(27) for single poles, and (28) for pairs, whose Cᴵᴵ is twice the residue."""
    a, b = left.poles[:, None], right.poles
    gaps = cdist(*(np.ascontiguousarray(x.rows[:, 1:]).view(float) for x in (left, right)))
    merits: Array = np.abs(a - b) + weight * gaps
    if left.paired.all():
        merits = (
            np.abs(np.abs(a.real) - np.abs(b.real)) + np.abs(a.imag - b.imag) + 2 * weight * gaps
        )
    return merits


def _best_first(merits: Array) -> Array:
    """Each row's column, where a conflict goes to the better merit."""
    chosen, taken = np.full(len(merits), -1), np.zeros(len(merits), bool)
    while len(rows := np.flatnonzero(chosen < 0)):
        cols = np.flatnonzero(~taken)
        block = merits[np.ix_(rows, cols)]
        wishes = block.argmin(axis=1)
        mutual = block.argmin(axis=0)[wishes] == np.arange(len(rows))
        chosen[rows[mutual]] = cols[wishes[mutual]]
        taken[cols[wishes[mutual]]] = True
    return chosen
