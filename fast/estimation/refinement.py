"""From a fit that is right beside the peak to one that is right in what is read (spec/accuracy.md).

The allowed errors may span ten decades, and the data's own error may exceed them in any part of the
band, by an amount that no law gives. Least squares with the allowed errors as its deviations would
then serve that part alone. So each value is weighted by the local level of its misfit, but by no
less than its allowed error. That is the likeliest fit for errors of unknown local size. Where the
data is good, the level falls from round to round and the weight rises. Elsewhere both stay.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..numerics.arrays import Array, peak
from .accuracy import OF_PEAK, Accuracy
from .error_model import CREST, local_level
from .least_squares import ResidueFit
from .order_search import Goal, OrderSearch, Outcome
from .problem import Problem
from .search import on_subsets, to_noise, with_outliers_set_aside
from .significance import WINDOW, is_noiseless, is_significant, statistics

STEP = 30
"""A round asks for a misfit that is so many times smaller: about what a pair of poles gains."""
GAIN = 2
"""A round that gains less than this factor has met the data's own error."""
SPARE = 4
"""So many further poles are spent if they leave only noise. The response is then rational, and its
own poles are worth more than two pairs: they are what is read, and they hold outside the band."""
ROOM = 1.5
"""Another model that is as good has its largest errors at other samples, and a little larger."""


def refined(found: Outcome, whole: Problem, goal: Goal, accuracy: Accuracy) -> Outcome:
    """The fit within `accuracy`, or as near as the data allows. Its tolerance is that accuracy."""
    values, allowed = whole.samples.values, accuracy.allowed
    kept = whole.at(np.setdiff1d(whole.index, found.outliers))
    misses = _misses(found, kept)
    # The error at the peak may not rise above the aim, or by much if it has missed that.
    most = OF_PEAK * peak(values) if found.status == "converged" else GAIN * peak(misses)
    gain, goal = np.inf, replace(goal, reported=plain_error)
    while gain >= GAIN and (misses > allowed).any():
        level = np.maximum(local_level(misses), misses / CREST)
        problem = kept.weighted_for(np.maximum(np.minimum(level, most / CREST), allowed))
        problem = problem.allowing(np.maximum(np.minimum(level / STEP, most), allowed))
        start = found.trial.on(problem.at(found.trial.problem.index))
        closer = on_subsets(problem, replace(goal, tol=problem.tol), start)
        after = _misses(closer, kept)
        if closer.status == "converged":
            gain = np.inf
        else:
            gain = _gain(misses, after, allowed)
            is_better = is_significant(closer.trial, found.trial.on(closer.trial.problem))
            if peak(after) > most or gain <= 1 or not is_better:
                found = replace(found, status=closer.status)
                break
        found, misses = replace(closer, outliers=found.outliers), after
    return _settled(found, whole, goal, allowed)


def attained(found: Outcome, accuracy: Accuracy) -> Array:
    """The error that `accuracy` allows each value, or that of the data where this is larger."""
    misses = np.abs(found.fitted.predictions - found.trial.problem.samples.values)
    misses[found.outliers] = 0
    nearby = maximum_filter1d(misses, WINDOW, axis=0)
    own = np.where(maximum_filter1d(misses > accuracy.allowed, WINDOW, axis=0), ROOM * nearby, 0)
    if peak(misses) <= (most := OF_PEAK * peak(accuracy.values)):
        own = np.minimum(own, most)
    return np.asarray(np.maximum(accuracy.allowed, own))


def plain_error(trial: ResidueFit) -> float:
    """The largest error at the trial's samples over the largest sample, without any weights."""
    problem = trial.problem
    misses = trial.differences() / problem.error_weights * problem.scales[:, None]
    return peak(misses) / (peak(problem.samples.values) or 1.0)


def _settled(found: Outcome, whole: Problem, goal: Goal, allowed: Array) -> Outcome:
    """With `allowed` as its tolerance, without its outliers, and down to the noise if that is near."""
    problem = found.trial.problem.allowing(allowed)
    goal = replace(goal, tol=problem.tol)
    trial, fitted = (replace(x, problem=problem) for x in (found.trial, found.fitted))
    found = replace(found, trial=trial, fitted=fitted)
    if goal.order is not None or is_noiseless(found.trial):
        return found
    if len(problem.index) + len(found.outliers) == len(whole.index):
        found = with_outliers_set_aside(found, problem.at(whole.index), goal)
    goal = replace(goal, tol=0.0, max_poles=min(goal.max_poles, found.trial.order + SPARE))
    trial = found.trial.on(replace(found.trial.problem, tol=0.0))
    even = to_noise(trial, goal) or OrderSearch(goal, patient=False).run(trial)
    if not statistics(even.trial).is_white:
        return found
    if even.trial.on(trial.problem).misfit > GAIN * trial.misfit:
        return found  # the error model does not describe this data
    kept = even.trial.problem.at(np.setdiff1d(whole.index, found.outliers))
    if len(even.trial.problem.index) < len(kept.index):
        even = OrderSearch(goal, patient=False).run(even.trial.on(kept))
        if not statistics(even.trial).is_white:
            return found
    return replace(even, status="noise", outliers=found.outliers)


def _misses(found: Outcome, kept: Problem) -> Array:
    """The size of the error of each of all values, but 0 at the samples that are set aside."""
    misses = np.zeros(kept.samples.values.shape)
    misses[kept.index] = np.abs(found.fitted.predictions - kept.samples.values)[kept.index]
    return misses


def _gain(before: Array, after: Array, allowed: Array) -> float:
    """The factor by which the errors beyond `allowed` have fallen, in the geometric mean."""
    logs = np.log(np.maximum(before, allowed) / np.maximum(after, allowed))
    return float(np.exp(logs.sum() / np.count_nonzero(before > allowed)))
