"""What an answer says beside its values: flags, counts and estimates, against a planted truth."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..encoding import Array, Data
from .base import Finding, at_most, holds


def remarks(truth: Data, answer: Data, clauses: Mapping[str, str]) -> Iterator[Finding]:
    """The quantities that the truth knows `exactly`, or `within` a lowest and a highest value.

    One that the answer leaves out is not judged.
    """
    for name, true in truth.get("exactly", {}).items():
        if (given := answer.get(name)) is not None:
            yield holds(name, true, given, np.array_equal(given, true), clause=clauses[name])
    for name, (low, high) in truth.get("within", {}).items():
        if (given := answer.get(name)) is not None:
            is_inside = np.shape(given) == np.shape(low) and np.all(
                (low <= given) & (given <= high)
            )
            yield holds(name, f"from {low} to {high}", given, bool(is_inside), clause=clauses[name])


def misses(truth: Data, values: Array, count: int) -> tuple[Array, Array]:
    """The largest error and the peak in each of `count` responses, as far as the truth has them."""
    true = np.reshape(truth["values"], (len(truth["values"]), -1))
    given = np.asarray(values, complex).reshape(count, true.shape[1])[: len(true)]
    return np.abs(given - true).max(axis=1), np.abs(true).max(axis=1)


def bounded(name: str, bounds: Array | float, errors: Array, clause: str = "") -> Iterator[Finding]:
    """For one bound on all `errors`, or one on each of the first."""
    each = np.asarray(bounds) if np.ndim(bounds) else np.full(len(errors), bounds)
    for bound in np.unique(each):
        yield at_most(name, bound, errors[: len(each)][each == bound].max(), clause=clause)
