"""Few samples that stand for many, in a fit (spec/fitting.md)."""

import numpy as np

from poleproof.fast.arrays import Array


def milestones(values: Array) -> Array:
    """A measure along the band that runs fast at its ends, and where the response turns.

    Half is the angle of Chebyshev's points. Half is the length of the curve of `values`, whose
    steps must not overflow when squared.
    """
    steps = np.subtract(values[1:], values[:-1], order="C").view(float)
    length = np.concatenate([[0], np.sqrt(np.vecdot(steps, steps)).cumsum()])
    angle = np.arccos(1 - np.arange(len(values)) / ((len(values) - 1) / 2))
    marks: Array = angle / np.pi + length / (length[-1] or 1.0)
    return marks


def spread(marks: Array, count: int) -> Array:
    """`count` different indices at about even steps of `marks`, with both ends, or else all."""
    if count >= len(marks):
        return np.arange(len(marks))
    ranks = np.arange(count)
    wanted = marks[0] + ranks * ((marks[-1] - marks[0]) / (count - 1))
    skipped = np.maximum.accumulate(marks.searchsorted(wanted) - ranks)
    skipped[-1] = len(marks)
    indices: Array = ranks + np.minimum(skipped, len(marks) - count)
    return indices


def summits(errors: Array, level: float, most: int) -> Array:
    """The indices of the highest local maxima above `level`, and of their neighbours."""
    padded = np.concatenate([[0], errors, [0]])
    tops = np.flatnonzero((errors >= padded[:-2]) & (errors >= padded[2:]) & (errors > level))
    tops = tops[np.argsort(-errors[tops], kind="stable")[:most]]
    return np.concatenate([tops[tops > 0] - 1, tops, tops[tops < len(errors) - 1] + 1])
