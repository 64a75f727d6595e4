"""The estimator's one entry, and its stages (spec/fitting.md)."""

from dataclasses import replace

from .accuracy import OF_READING, Accuracy
from .instability import unstable_poles, without_imitation
from .multiplicity import with_multiplicities
from .order_search import Goal, Outcome
from .out_of_band import bounded
from .problem import Problem
from .refinement import attained, refined_to
from .search import best_predictor


def estimate(
    whole: Problem, goal: Goal, accuracy: Accuracy | None = None, *, simple: bool = True
) -> Outcome:
    """The smallest model that meets `goal` and then `accuracy`, or else the best predictor.

    Unless its poles must be `simple`, they may be repeated or at 0.
    """
    found = best_predictor(whole, goal)
    if goal.order is None and (trial := without_imitation(found.trial)) is not found.trial:
        return _with_unstable_poles_named(Outcome(trial, trial, "stalled", found.outliers), whole)
    if found.status != "converged":
        found = _with_unstable_poles_named(found, whole)
    unrefined = found
    if accuracy and not len(found.unstable):
        is_near = found.status == "converged"
        found = refined_to(found, whole, goal, accuracy)
        goal = replace(goal, tol=found.trial.problem.tol)
        if is_near and _misses_values(found, accuracy):
            # What passes for the data's own error may be an unstable pole far below the peak.
            found = _with_unstable_poles_named(found, whole)
    if not simple and (confluent := with_multiplicities(found, goal)):
        return confluent
    if goal.order is not None:
        return found
    modest = bounded(found, whole, goal, before_tolerance=accuracy is not None)
    if accuracy and unrefined.status == found.status == "converged" != modest.status:
        # The refinement may owe its accuracy to a gain outside the band, which the first fit lacks.
        first = unrefined.allowing(attained(unrefined, accuracy))
        goal = replace(goal, tol=first.trial.problem.tol)
        if bounded(first, whole, goal, before_tolerance=True) is first:
            return first
    return modest


def _misses_values(found: Outcome, accuracy: Accuracy) -> bool:
    """By more than 1%. A miss in the loss alone is a solver's loss that is not causal."""
    return bool(accuracy.errors(found.fitted.predictions)["values"].max() > OF_READING)


def _with_unstable_poles_named(found: Outcome, whole: Problem) -> Outcome:
    """Samples that were set aside take part again, since they may lie on such a pole."""
    unstable = unstable_poles(found.trial.on(found.trial.problem.at(whole.index)))
    return (
        Outcome(found.trial, found.fitted, "stalled", unstable=unstable) if len(unstable) else found
    )
