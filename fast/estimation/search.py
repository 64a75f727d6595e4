"""The best predictor within the band: on subsets, then under the samples' errors and outliers."""

from dataclasses import replace

import numpy as np

from .degree_bound import DegreeBound
from .error_model import CREST, deviations
from .least_squares import ResidueFit
from .order_search import Goal, OrderSearch, Outcome
from .outliers import readmitted, without_outliers
from .problem import Problem
from .significance import HALF_THE_DIGITS, MOST_CORRELATION, SLIGHT, is_significant, statistics
from .subset import denser, first_trial, widened

DENSER = 8
"""Each subset has so many times the samples of the last, whose cost is small beside its own."""
ROUNDS = 4
"""How often the weights are renewed. Loud errors hide fainter ones from the first round."""


def best_predictor(whole: Problem, goal: Goal) -> Outcome:
    """The fit within the band, whatever it does outside."""
    start, bound = first_trial(whole, goal.max_poles, goal.order)
    if goal.order is not None:
        return OrderSearch(goal).run(start.on(whole))
    found = on_subsets(whole, goal, start, bound, patient=True)
    if len(found.trial.problem.index) < len(whole.index):
        return found
    found = _under_its_noise(found, goal)
    robust = with_outliers_set_aside(found, whole, goal)
    return found if _gives_up_signal(robust, found, whole, goal) else robust


def on_subsets(
    whole: Problem,
    goal: Goal,
    start: ResidueFit,
    bound: DegreeBound | None = None,
    *,
    patient: bool = False,
) -> Outcome:
    """Search on ever more samples, until a model meets the others too or all take part."""
    while True:
        found = OrderSearch(goal, bound, patient).run(start)
        index, facts = whole.index.searchsorted(found.trial.problem.index), statistics(found.trial)
        if len(index) == len(whole.index):
            return found
        more, patient = index, patient and found.status != "stalled"
        # White noise averages out over more samples, which is worth their cost.
        noisy = facts.is_white and found.trial.error > HALF_THE_DIGITS
        if found.status == "converged" and not noisy:
            if (errors := whole.errors(found.fitted.predictions)).max() > goal.tol:
                more = widened(index, errors, 0.9 * goal.tol)
            elif without_outliers(found.trial).order == found.trial.order:
                return found
        more = denser(whole, index, DENSER) if len(more) == len(index) else more
        start = found.trial.on(whole.at(whole.index[more]))


def to_noise(trial: ResidueFit, goal: Goal) -> Outcome | None:
    """The search down to the noise with the error model's weights, until those settle.

    None if the trial's own weights are as good.
    """
    found = None
    for _ in range(ROUNDS):
        if (sizes := deviations(trial)) is None:
            break
        problem = trial.problem.weighted_for(sizes).without_tolerance()
        found = OrderSearch(replace(goal, tol=0.0), patient=False).run(trial.on(problem))
        trial = found.trial
    return found


def with_outliers_set_aside(
    found: Outcome, whole: Problem, goal: Goal, *, every: bool = False
) -> Outcome:
    """Search again without the samples that the others do not bear out, until those settle.

    Unless `every` one is to go, a sample within the tolerance stays if it has drawn no pole.
    """
    if found.status == "limit":
        return found  # what it misses may be the poles that it was not allowed
    for _ in range(ROUNDS):
        trial = without_outliers(found.trial)
        is_same = trial.order == found.trial.order
        if is_same and found.status == "converged" and not (every or len(found.outliers)):
            break
        index = readmitted(trial, whole.index)
        if is_same and np.array_equal(index, found.trial.problem.index):
            break
        again = OrderSearch(goal, patient=False).run(trial.on(whole.at(index)))
        if np.array_equal(index, found.trial.problem.index):
            # With no sample set aside, only a model that needs fewer poles is news.
            is_lost = found.status == "converged" and again.status not in ("converged", "noise")
            if is_lost or is_significant(found.trial, again.trial):
                break
        else:
            again = _under_its_noise(again, goal)
        found = replace(again, outliers=np.setdiff1d(whole.index, index))
    return found


def _gives_up_signal(robust: Outcome, found: Outcome, whole: Problem, goal: Goal) -> bool:
    """Whether samples were set aside that a model meets with no poles of their own.

    A model follows outliers only by further poles, of which each meets two samples at most. If
    fewer than that are saved, the other samples have borne those out after all.
    """
    if found.status != "converged" or not len(robust.outliers):
        return False
    errors = whole.errors(robust.fitted.predictions)[np.isin(whole.index, robust.outliers)]
    missed = np.count_nonzero(errors > goal.tol)
    return bool(missed and 2 * (len(found.trial.poles) - len(robust.trial.poles)) < missed)


def _under_its_noise(found: Outcome, goal: Goal) -> Outcome:
    """With the weights of the error model, if the misfit is noise of an uneven size."""
    facts, met, order = statistics(found.trial), found.status == "converged", found.trial.order
    if not facts.is_noise and facts.correlation == MOST_CORRELATION:
        return found
    even = to_noise(found.trial, replace(goal, max_poles=order) if met else goal)
    if even is None:
        return found
    after = statistics(even.trial)
    if not (after.is_noise and after.is_spread) or after.correlation > facts.correlation + SLIGHT:
        return found  # the weights have let signal pass for noise
    if even.trial.error <= goal.aim:
        return replace(even, status="converged")
    if not after.is_white and even.trial.error > CREST**2 * max(found.trial.error, goal.tol):
        return found  # the weights have given up a part of the band
    # A model within the tolerance stands, unless it owes that to poles that fit the noise.
    if met:
        return found if even.trial.order >= order else replace(even, status="noise")
    return even
