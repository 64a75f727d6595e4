"""From a fit that is right beside the peak to one that is right in what is read (spec/accuracy.md).

The allowed errors may span ten decades, and the data's own error may exceed them in any part of the
band, by an amount that no law gives. Least squares with the allowed errors as its deviations would
then serve that part alone. So each value is weighted by the local level of its misfit, but by no
less than its allowed error. That is the likeliest fit for errors of unknown local size. Where the
data is good, the level falls from round to round and the weight rises. Elsewhere both stay.
"""

from dataclasses import replace
from operator import attrgetter

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..numerics.arrays import Array, peak
from ..numerics.noise import differenced
from ..numerics.status import Status
from .accuracy import OF_PEAK, OF_READING, Accuracy
from .error_model import CREST, local_level
from .least_squares import ResidueFit
from .order_search import MANY, Goal, OrderSearch, Outcome
from .problem import Problem
from .relocation import clearance, placed
from .search import on_subsets, to_noise, with_outliers_set_aside
from .significance import HALF_THE_DIGITS, WINDOW, is_noiseless, is_significant, statistics
from .uncertainty import Uncertainty, is_determined

STEP = 30
"""A round asks for a misfit that is so many times smaller: about what a pair of poles gains."""
GAIN = 2
"""A round that gains less than this factor has met the data's own error."""
GROSS = 10
"""A smooth error of so many times 1% is more than a solver or a calibration leaves."""
SPARE = 4
"""So many further poles are spent if they leave only noise. The response is then rational, and its
own poles are worth more than two pairs: they are what is read, and they hold outside the band."""
ROOM = 1.5
"""Another model that is as good has its largest errors at other samples, and a little larger."""


def refined_to(found: Outcome, whole: Problem, goal: Goal, accuracy: Accuracy) -> Outcome:
    """From a fit at `OF_PEAK` to one within `accuracy`, or as near as the data allows.

    The result's problem has the accuracy that is attained as its tolerance. It has converged if
    only noise is left, or if the aim for the peak is met and no limit on the poles bars the rest.
    """
    goal = replace(goal, reported=attrgetter("plain_error"))
    closest = _reweighted(found, whole, goal, accuracy.allowed)
    # Under its own level as the weight, a feature that the model lacks counts no more than noise.
    # So a gross misfit gets a second try, in which only noise excuses more than 1%.
    excused = np.maximum(OF_READING * accuracy.levels, _noise_level(closest))
    if closest.trial.order <= MANY and (local_level(_misses(closest)) > GROSS * excused).any():
        closest = _reweighted(closest, whole, goal, accuracy.allowed, excused)
    if found.status == "converged" and closest.fitted.plain_error > OF_PEAK:
        closest = _with_the_peak_regained(closest, goal, accuracy)
    found = _with_tolerance(replace(closest, status=_status(found, closest)), accuracy)
    if goal.order is not None:
        return found
    found = _cleaned(found, whole, goal, accuracy)
    if is_noiseless(found.trial) or not (even := _at_the_noise(found, whole, goal, accuracy)):
        return found
    even = _with_tolerance(even, accuracy)
    return even if even.trial.order <= found.trial.order else _cleaned(even, whole, goal, accuracy)


def _is_within(found: Outcome, accuracy: Accuracy) -> bool:
    """Whether every value but the outliers' is."""
    return bool((_misses(found) <= accuracy.allowed).all())


def _status(first: Outcome, closest: Outcome) -> Status:
    """Of the `closest` fit, which was refined from the `first` (ACC-3)."""
    if closest.status == "limit":
        return "limit"
    is_noise = first.status == "noise" and statistics(first.trial).is_quiet
    if is_noise or closest.fitted.plain_error <= OF_PEAK:
        return "converged"
    return "stalled" if first.status == "converged" else first.status


def _with_the_peak_regained(found: Outcome, goal: Goal, accuracy: Accuracy) -> Outcome:
    """Least squares has traded a little of the error at the peak, which Lawson's weights regain."""
    allowed = np.minimum(attained(found, accuracy), OF_PEAK * peak(accuracy.values))
    problem = found.trial.problem.allowing(allowed)
    again = OrderSearch(replace(goal, tol=problem.tol), patient=False).run(found.trial.on(problem))
    return replace(again, outliers=found.outliers) if again.status == "converged" else found


def _cleaned(found: Outcome, whole: Problem, goal: Goal, accuracy: Accuracy) -> Outcome:
    """Without the outliers that only a closer fit shows. A fit on a subset has met all samples."""
    problem = found.trial.problem
    if len(problem.index) + len(found.outliers) < len(whole.index):
        return found
    aim = replace(goal, tol=problem.tol)
    cleaned = with_outliers_set_aside(found, problem.at(whole.index), aim, every=True)
    error = cleaned.fitted.plain_error
    if cleaned is found or error > max(OF_PEAK, found.fitted.plain_error):
        return found
    if (_misses(cleaned) > ROOM * attained(found, accuracy)).any():
        return found  # the others have lost by it, so those were no outliers
    is_done = error <= OF_PEAK and found.status != "limit"
    return _with_tolerance(
        replace(cleaned, status="converged" if is_done else found.status), accuracy
    )


def _reweighted(
    found: Outcome, whole: Problem, goal: Goal, allowed: Array, excused: Array | None = None
) -> Outcome:
    """The rounds of this module. The largest error of all may grow, but not by much.

    If only so much is `excused`, no deviation is larger, and only the errors beyond it count.
    """
    kept = whole.at(np.setdiff1d(whole.index, found.outliers))
    misses, gain = _misses(found), np.inf
    most = max(OF_PEAK * peak(whole.samples.values), peak(misses))
    widest = most / CREST if excused is None else np.minimum(excused, most / CREST)
    wanted = allowed if excused is None else np.maximum(excused, allowed)
    while gain >= GAIN and (misses > wanted).any():
        level = np.maximum(local_level(misses), misses / CREST)
        problem = kept.weighted_for(np.maximum(np.minimum(level, widest), allowed))
        problem = problem.allowing(np.maximum(np.minimum(level / STEP, most), allowed))
        start = found.trial.on(problem.at(found.trial.problem.index))
        closer = on_subsets(problem, replace(goal, tol=problem.tol), start)
        before = found.trial.on(closer.trial.problem)
        closer = _without_spikes(replace(closer, outliers=found.outliers), before)
        after = _misses(closer)
        if closer.status != "converged":
            gain = _gain(misses, after, wanted)
            is_free = excused is not None and closer.trial.degree <= before.degree
            is_better = is_free or is_significant(closer.trial, before)
            if not is_better or gain <= 1 or peak(after) > min(gain**0.5, CREST) * most:
                return replace(found, status=closer.status)
        found, misses = closer, after
    return found


def _without_spikes(found: Outcome, before: ResidueFit) -> Outcome:
    """Without the new resonances whose height is less certain than the model `before` was wrong.

    The search excuses such a height, as no samples can tell that of a lossless resonance. But where
    it has stalled, or has put several into one gap, they imitate a step in the samples.
    """
    trial, problem = found.trial, found.trial.problem
    points, spreads = Uncertainty(trial).between()
    places = points.imag[spreads > before.error] / problem.unit
    is_known = np.abs(trial.poles[:, None] - before.poles) < clearance(problem, before.poles)
    is_spike = np.isclose(trial.poles.imag[:, None], places, atol=0).any(axis=1)
    is_spike &= ~is_known.any(axis=1)
    gaps = np.sort(problem.upper.imag).searchsorted(trial.poles.imag[is_spike])
    if not len(gaps) or (found.status == "converged" and len(set(gaps)) == len(gaps)):
        return found
    trial = placed(problem, trial.poles[~is_spike], trial.terms)
    return replace(found, trial=trial, fitted=trial, status="stalled")


def attained(found: Outcome, accuracy: Accuracy) -> Array:
    """The error that `accuracy` allows each value, or that of the data where this is larger."""
    misses = _misses(found)
    nearby = maximum_filter1d(misses, WINDOW, axis=0)
    own = np.where(maximum_filter1d(misses > accuracy.allowed, WINDOW, axis=0), ROOM * nearby, 0)
    if peak(misses) <= (most := OF_PEAK * peak(accuracy.values)):
        own = np.minimum(own, most)
    return np.asarray(np.maximum(accuracy.allowed, own))


def _with_tolerance(found: Outcome, accuracy: Accuracy) -> Outcome:
    return found.allowing(attained(found, accuracy))


def _at_the_noise(found: Outcome, whole: Problem, goal: Goal, accuracy: Accuracy) -> Outcome | None:
    """The likeliest model under the error model, if one with few more poles leaves white noise."""
    if found.trial.order > MANY and not statistics(found.trial).is_noise:
        return None  # among so many poles, `SPARE` more change little
    # Beyond half the digits, further poles would only follow the rounding of the samples' formula.
    is_exact = (
        _misses(found) <= np.minimum(HALF_THE_DIGITS * accuracy.levels, accuracy.allowed)
    ).all()
    most = found.trial.order + (0 if is_exact else SPARE)
    goal = replace(goal, tol=0.0, max_poles=min(goal.max_poles, most))
    trial = found.trial.on(found.trial.problem.without_tolerance())
    even = to_noise(trial, goal) or OrderSearch(goal, patient=False).run(trial)
    if not statistics(even.trial).is_white:
        return None
    if even.trial.on(trial.problem).misfit > GAIN * trial.misfit:
        return None  # the error model does not describe this data
    kept = even.trial.problem.at(np.setdiff1d(whole.index, found.outliers))
    if len(even.trial.problem.index) < len(kept.index):
        even = OrderSearch(goal, patient=False).run(even.trial.on(kept))
    is_spare = even.trial.order > trial.order and _is_within(found, accuracy)
    if not statistics(even.trial).is_white or (is_spare and not is_determined(even.trial)):
        return None
    return replace(even, status="converged", outliers=found.outliers)


def _misses(found: Outcome) -> Array:
    """The size of the error of each of all values, but 0 at the samples that take no part."""
    misses = np.abs(found.fitted.predictions - found.trial.problem.samples.values)
    misses[found.outliers] = 0
    return np.asarray(misses)


def _noise_level(found: Outcome) -> Array:
    """The local level of the misfit's second differences, which leave little of a smooth one."""
    misses = found.fitted.predictions - found.trial.problem.samples.values
    return local_level(np.abs(differenced(np.pad(misses, ((1, 1), (0, 0)), "edge"), 2)))


def _gain(before: Array, after: Array, allowed: Array) -> float:
    """The factor by which the errors beyond `allowed` have fallen, in the geometric mean."""
    logs = np.log(np.maximum(before, allowed) / np.maximum(after, allowed))
    return float(np.exp(logs.sum() / np.count_nonzero(before > allowed)))
