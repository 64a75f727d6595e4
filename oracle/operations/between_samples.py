"""Checks of a family's models at several parameter values, against a planted truth.

The truth has the true `values` at the first of those parameter values, or at all of them.
"""

from collections.abc import Iterator

import numpy as np

from ..encoding import Array, Data
from ..measures import band_of, roots_gap
from .base import Finding, at_most, holds, up_to

HARMLESS = 1e-3
"""An error below this share of the peak needs neither an estimate nor a warning (PAR-14)."""
UNDERSTATEMENT = 2
"""An error may be so many times its estimate, as a sweep's may be of its tolerance (SWP-17)."""
CONJUGATE = 1e-9
"""A model within this of a real one counts as real (PAR-2)."""


def misses(truth: Data, values: Array, count: int) -> tuple[Array, Array]:
    """The largest error and the peak in each of `count` responses, as far as the truth has them."""
    true = np.reshape(truth["values"], (len(truth["values"]), -1))
    given = np.asarray(values, complex).reshape(count, true.shape[1])[: len(true)]
    return np.abs(given - true).max(axis=1), np.abs(true).max(axis=1)


def bounded(name: str, bounds: Array | float, errors: Array) -> Iterator[Finding]:
    """For one bound on all `errors`, or one on each of the first."""
    each = np.asarray(bounds) if np.ndim(bounds) else np.full(len(errors), bounds)
    for bound in np.unique(each):
        yield at_most(name, bound, errors[: len(each)][each == bound].max())


def estimate_checks(truth: Data, estimate: float, error: float) -> Iterator[Finding]:
    """An estimate must not understate the true `error`, nor exceed the truth's `most_estimate`."""
    yield at_most("error, by its estimate", max(HARMLESS, UNDERSTATEMENT * estimate), error)
    if "most_estimate" in truth:
        yield up_to("estimated_error", truth["most_estimate"], estimate)


def pole_checks(truth: Data, answer: Data, count: int) -> Iterator[Finding]:
    """Whether the `count` models are `stable`, `real` and of the `order` that the truth says."""
    if answer.get("poles") is None:
        return
    lists = [np.ravel(np.asarray(poles, complex)) for poles in answer["poles"]]
    if len(lists) != count:
        raise ValueError(f"poles must have a list for each of the {count} parameter values")
    if truth.get("stable"):
        yield holds("stable", True, all(np.all(poles.real < 0) for poles in lists))
    if truth.get("real"):
        gap = max(roots_gap(poles.conj(), poles, band_of({}, poles)) for poles in lists)
        yield at_most("conjugate poles", CONJUGATE, gap)
    if "order" in truth:
        orders = [len(poles) for poles in lists]
        yield holds("number of poles", truth["order"], orders, set(orders) == {truth["order"]})
