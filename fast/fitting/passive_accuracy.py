"""Enforcement of passivity under the default accuracy (PAS-16)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..estimation.accuracy import OF_PEAK, Accuracy
from ..estimation.order_search import Goal
from ..estimation.problem import Problem
from ..estimation.refinement import ROOM
from ..estimation.significance import WINDOW
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from .passive_data import slight_gains


def by_default(
    mend: Callable[[Problem, Goal], PoleResidue],
    problem: Problem,
    start: PoleResidue,
    goal: Goal,
    accuracy: Accuracy,
    allowed: Array,
) -> tuple[PoleResidue, bool]:
    """The passive model that `mend` makes of `start`, and whether it is accurate enough.

    Each value is to stay within `allowed`, or within the data's own error where that is larger.
    The misfit of `start` shows that error, and so does a slight gain of the samples.
    """
    is_kept = np.isin(np.arange(len(allowed)), problem.index)

    def misses(model: PoleResidue) -> Array:
        errors = np.abs(columns(model(problem.samples.points)) - problem.samples.values)
        return np.where(is_kept[:, None], errors, 0)

    def within(bounds: Array) -> PoleResidue:
        weighted = problem.weighted_for(bounds).allowing(bounds)
        return mend(weighted, replace(goal, tol=weighted.tol))

    own = misses(start)
    allowed = np.maximum(allowed, ROOM * maximum_filter1d(own * (own > allowed), WINDOW, axis=0))
    gains, least = slight_gains(accuracy.values, str(accuracy.parameter), allowed)
    allowed = allowed * np.maximum(ROOM * maximum_filter1d(least * is_kept, WINDOW), 1)[:, None]
    found = within(allowed)
    if (factor := peak(misses(found) / allowed)) <= 1:
        return found, True
    # A smooth error that shows as a gain in one place is as large where a loss hides it. The model
    # can be off by it in both directions.
    excused = np.maximum(allowed, 2 * ROOM * peak(gains * is_kept) * accuracy.levels)
    if np.all(misses(found) <= excused):
        return found, True
    # The errors have grown by the factor everywhere. Only those that were held closely may do so.
    most = max(OF_PEAK * peak(accuracy.values), peak(own))
    if peak(misses(found)) > ROOM * most or np.any(excused > factor * allowed):
        most = min(most, peak(excused))
        wider = np.maximum(allowed, np.minimum(factor * allowed, most))
        found = min(found, within(wider), key=lambda x: peak(misses(x) / wider))
    return found, bool(np.all(misses(found) <= excused))


def error_of(model: PoleResidue, problem: Problem) -> float:
    """The largest weighted error at the samples of `problem`."""
    return distance(model, problem.samples.values[problem.index], problem)


def distance(model: PoleResidue, values: Array, problem: Problem) -> float:
    """The largest weighted difference from `values`, a row for each sample of `problem`."""
    misses = columns(model(problem.samples.points[problem.index])) - columns(values)
    return peak(np.abs(misses) * problem.weights[problem.index] / problem.scales)
