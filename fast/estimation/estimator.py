"""The stages of a fit: subsets, all samples, their noise and outliers, and the rest of the axis."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, Array
from .degree_bound import DegreeBound
from .error_model import precision
from .imitation import without_imitation
from .least_squares import ResidueFit
from .order_search import Goal, OrderSearch, Outcome
from .out_of_band import anchored, gain
from .outliers import readmitted, without_outliers
from .problem import Problem
from .relocation import placed
from .significance import MOST_CORRELATION, is_significant, statistics
from .subset import denser, first_trial, widened

Measure = Callable[[PoleResidue], Array]
"""A model's largest error among the entries, at each sample of the whole problem."""

HALF_THE_DIGITS = EPS**0.5
"""No measurement or field solver is more accurate. A smaller error is the approximation's own."""
DENSER = 8
"""Each subset has so many times the samples of the last, whose cost is small beside its own."""
ROUNDS = 4
"""How often samples may be set aside. A loud outlier hides fainter ones from the first round."""
EXCHANGE = 4
"""A digit of accuracy within the band is worth so many digits of gain outside it. A true peak out
there is worth many digits on accurate samples, and one that only serves the fit, a fraction.
"""


def search(whole: Problem, goal: Goal, measure: Measure, order: int | None = None) -> Outcome:
    """The fit of a problem, with exactly `order` poles if that is given."""
    if order is not None:
        start, _ = first_trial(whole, order, order)
        return OrderSearch(goal).of_order(start.on(whole), order)
    found = _on_the_whole_axis(whole, goal, measure)
    if found.status == "converged" or (honest := without_imitation(found.trial)) is found.trial:
        return found
    return Outcome(honest, honest, "stalled", found.outliers)


def _on_the_whole_axis(whole: Problem, goal: Goal, measure: Measure) -> Outcome:
    """The fit within the band, tamed outside it if that still meets the samples."""
    found = best_predictor(whole, goal, measure)
    tame = _tamed(found, goal)
    index = tame.trial.problem.index
    if tame is found or len(index) + len(found.outliers) == len(whole.index):
        return replace(tame, outliers=found.outliers)
    if measure(tame.fitted.model).max() > goal.tol:
        everywhere = tame.trial.problem.at(whole.index)
        bounded = Goal(goal.tol, _most_poles(found, goal))
        tame = _on_subsets(everywhere, bounded, measure, tame.trial, None)
    return tame if tame.status == "converged" else found


def best_predictor(whole: Problem, goal: Goal, measure: Measure) -> Outcome:
    """The fit within the band, whatever it does outside."""
    found = _on_subsets(whole, goal, measure, *first_trial(whole, goal.max_poles))
    if len(found.trial.problem.index) < len(whole.index):
        return found
    found = _with_its_noise(found, goal)
    for _ in range(ROUNDS):
        trial = without_outliers(found.trial)
        if (
            found.status == "converged"
            and trial.order == found.trial.order
            and not len(found.outliers)
        ):
            break  # a sample that it meets without a pole of its own is no obstacle
        index = readmitted(trial, whole.index)
        if trial.order == found.trial.order and np.array_equal(index, found.trial.problem.index):
            break
        found = OrderSearch(goal, patient=False).run(trial.on(whole.at(index)))
        found = replace(_with_its_noise(found, goal), outliers=np.setdiff1d(whole.index, index))
    return found


def _on_subsets(
    whole: Problem, goal: Goal, measure: Measure, start: ResidueFit, bound: DegreeBound | None
) -> Outcome:
    """Search on ever more samples, until a model meets the others too or all take part."""
    patient = True
    while True:
        found = OrderSearch(goal, bound, patient).run(start)
        index, facts = whole.index.searchsorted(found.trial.problem.index), statistics(found.trial)
        if len(index) == len(whole.index):
            return found
        more, patient = index, found.status != "stalled"
        # White noise averages out over more samples, which is worth their cost.
        noisy = facts.is_white and found.trial.error > HALF_THE_DIGITS
        if found.status == "converged" and not noisy:
            if (errors := measure(found.fitted.model)).max() > goal.tol:
                more = widened(index, errors, 0.9 * goal.tol)
            elif without_outliers(found.trial).order == found.trial.order:
                return found
        more = denser(whole, index, DENSER) if len(more) == len(index) else more
        start = found.trial.on(whole.at(whole.index[more]))


def _with_its_noise(found: Outcome, goal: Goal) -> Outcome:
    """Search again with the noise's own weights, if it is uneven."""
    trial, met = found.trial, found.status == "converged"
    is_smooth = not statistics(trial).is_noise and statistics(trial).correlation == MOST_CORRELATION
    if is_smooth or (weights := precision(trial)) is None:
        return found
    to_noise = replace(goal, tol=0.0, max_poles=trial.order if met else goal.max_poles)
    problem = replace(trial.problem, precision=weights, tol=0.0)
    even = OrderSearch(to_noise, patient=not met).run(trial.on(problem))
    if not statistics(even.trial).is_noise:
        return found
    if even.trial.error <= goal.aim:
        return replace(even, status="converged")
    # A model within the tolerance stands, unless it owes that to poles that fit the noise.
    if met:
        return found if even.trial.order >= trial.order else replace(even, status="noise")
    return even


def _tamed(found: Outcome, goal: Goal) -> Outcome:
    """With a modest gain outside the band, unless a higher one is worth much within it."""
    trial, facts = found.trial, statistics(found.trial)
    for problem in anchored(trial) if trial.error > HALF_THE_DIGITS else ():
        start = placed(problem, trial.poles, trial.terms)
        tame = OrderSearch(Goal(goal.tol, _most_poles(found, goal)), patient=False).run(start)
        if found.status == "converged" and tame.status != "converged":
            continue
        if facts.is_white and is_significant(trial, tame.trial):
            continue  # the samples prove the gain
        # Within the tolerance, up to a digit is no loss to the caller.
        loss = (statistics(tame.trial).power / facts.power) ** 0.5
        price = (
            1
            if tame.status == "converged" and loss < 10
            else min(max(loss, 1), 1 / EPS) ** EXCHANGE
        )
        if 2 * price * gain(tame.fitted) < gain(trial):
            return tame if tame.status == "converged" else replace(tame, status=found.status)
    return found


def _most_poles(found: Outcome, goal: Goal) -> int:
    """A model that must be bounded may spend two pairs on it, or a quarter more poles."""
    order = found.trial.order
    return min(goal.max_poles, order + max(4, order // 4) * found.trial.problem.form.proper)
