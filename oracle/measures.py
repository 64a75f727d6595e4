"""How far an answer is from the reference's, free of units (spec/judge.md)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from .encoding import Array, Data

EPS = float(np.finfo(float).eps)
MAX_ROOTS = 500
"""No case has nearly so many, and pairing far more would hold up the run."""

Band = tuple[float, float]
"""The least and the largest magnitude that the inputs have in the plane of s."""


def pointwise_gap(actual: Any, expected: Array, band: Band) -> float:
    """The largest error at a point, relative to the largest entry there.

    An infinite value must be matched by one. Where all entries are 0, the peak stands in.
    """
    return _largest(gaps_and_sizes(actual, expected)[0] / point_sizes(expected))


def point_sizes(values: Array) -> Array:
    """The largest finite entry at each point, or the peak where that is 0."""
    sizes = gaps_and_sizes(values, values)[1]
    return np.where(sizes > 0, sizes, _largest(sizes) or 1.0)


def peak_gap(actual: Any, expected: Array, band: Band) -> float:
    """The largest error, relative to the largest value."""
    gaps, sizes = gaps_and_sizes(actual, expected)
    return _largest(gaps) / (_largest(sizes) or 1.0)


def roots_gap(actual: Any, expected: Array, band: Band) -> float:
    """The largest distance between two multisets of roots, paired as well as they can be.

    Within the band the distance is relative. Below it, it is measured against the band's lower
    end. Above it, it is that of the reciprocals, and a missing root counts as infinite.
    """
    distances = _distances(actual, expected, band)
    return _largest(distances[linear_sum_assignment(distances)])


def pairing(actual: Any, expected: Array, band: Band) -> Array:
    """For each expected root, the index of its partner among as many actual ones."""
    partners: Array = linear_sum_assignment(_distances(actual, expected, band).T)[1]
    return partners


def equality_gap(actual: Any, expected: Any, band: Band) -> float:
    """0 for the same count or verdict, else infinity."""
    return 0.0 if np.ndim(actual) == 0 and actual == expected else np.inf


def sequence_gap(actual: Any, expected: Array, band: Band) -> float:
    """0 for the same positions in the same order, else infinity."""
    return 0.0 if np.array_equal(actual, expected) else np.inf


def band_of(inputs: Data, roots: Array) -> Band:
    """From the sample points or nodes if there are any, else from the model's own `roots`."""
    model = inputs.get("model")
    source: Any = model if isinstance(model, Mapping) else inputs
    sizes = np.abs(np.ravel(source.get("s", source.get("nodes", roots))))
    sizes = sizes[sizes > 0]
    return (float(sizes.min()), float(sizes.max())) if len(sizes) else (1.0, 1.0)


def gaps_and_sizes(actual: Any, expected: Array) -> tuple[Array, Array]:
    """The largest error and the largest finite entry at each point."""
    given, wanted = np.asarray(actual, complex), np.asarray(expected, complex)
    if given.shape != wanted.shape and (given.size or wanted.size):
        raise ValueError(f"its shape is {given.shape}, not {wanted.shape}")
    if not wanted.size:
        return np.zeros(0), np.zeros(0)
    given, wanted = (x.reshape(len(np.atleast_1d(x)), -1) for x in (given, wanted))
    infinite = np.isinf(wanted)
    wanted = np.where(infinite, 0, wanted)
    gaps = np.abs(np.where(np.isfinite(given), given, np.inf) - wanted)
    gaps[infinite] = np.where(np.isinf(given[infinite]), 0, np.inf)
    return gaps.max(axis=1), np.abs(wanted).max(axis=1)


def _distances(actual: Any, expected: Array, band: Band) -> Array:
    given = np.asarray(actual, complex)
    if given.ndim != 1 or np.isnan(given[~np.isinf(given)]).any():
        raise ValueError("it is not a list of numbers")
    if len(given) > max(MAX_ROOTS, len(expected)):
        raise ValueError(f"it lists more than {MAX_ROOTS} roots")
    low, high = band
    count = max(len(given), len(expected))
    far = 1e100 * high
    a, b = (np.append(x, np.full(count - len(x), far)) for x in (given, np.asarray(expected)))
    a = np.where(np.abs(a) < far, a, far)[:, None]
    larger, smaller = np.maximum(np.abs(a), np.abs(b)), np.minimum(np.abs(a), np.abs(b))
    distances: Array = np.abs(a - b) / np.maximum(larger, low) / np.maximum(smaller / high, 1)
    return distances


def _largest(numbers: Array) -> float:
    return float(np.max(numbers, initial=0.0))
