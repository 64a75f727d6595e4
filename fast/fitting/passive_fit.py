"""The end of `fit` when the model is to be passive (spec/passivity.md)."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ..estimation.accuracy import Accuracy
from ..estimation.order_search import Goal, Outcome
from ..estimation.problem import Problem
from ..models.delayed import Delayed
from ..models.passivity import check_passivity
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, frozen
from .enforcement import distance, error_of, made_passive
from .passive_poles import WORTH
from .result import Fit


def passive_fit(
    free: Fit,
    found: Outcome,
    whole: Problem,
    goal: Goal,
    parameter: str,
    *,
    accuracy: Accuracy | None,
    allowed: Array | None,
    dc: Array | None,
    finish: Callable[[PoleResidue], PoleResidue],
    measure: Callable[[PoleResidue], float],
) -> Fit:
    """The passive counterpart of the `free` result, which was `found` for the problem `whole`.

    Under the default `accuracy`, each value is to stay within `allowed`. The value `dc` is exact.
    `finish` gives a rational model its symmetry and delays, and `measure` a finished one's error.
    """
    model, samples = free.model, whole.samples
    problem = found.trial.problem.at(np.setdiff1d(whole.index, found.outliers))
    if allowed is not None:
        problem = problem.weighted_for(allowed).allowing(allowed)
        goal = replace(goal, tol=problem.tol, reported=attrgetter("plain_error"))
    start = model.rational if isinstance(model, Delayed) else model
    lags = np.ravel(model.delay) if isinstance(model, Delayed) else np.zeros(1)
    goal = goal if goal.order is None else replace(goal, max_poles=goal.order)
    rational = made_passive(problem, start, parameter, goal, lags, dc)
    model = model if rational is start else finish(rational)
    shift = distance(rational, start(samples.points[problem.index]), whole.at(problem.index))
    passive, status = check_passivity(model, parameter=parameter).passive, free.status
    error = measure(model)
    if accuracy:
        is_met = error_of(rational, problem) <= goal.tol
        status = status if passive and (is_met or not free.converged) else "passivity"
    elif passive and error <= goal.tol:
        status = "converged"
    elif not passive or (free.converged and (goal.tol or error > WORTH * free.error)):
        status = "passivity"
    # A pole keeps its radius, and what it has moved. The others are not the samples' own.
    radii = np.full(len(model.poles), np.inf)
    moves = np.abs(model.poles[:, None] - free.model.poles)
    if moves.size:
        radii[moves.argmin(axis=0)] = free.uncertainties + moves.min(axis=0)
    goal.note(len(model.poles), error)
    aside = np.flatnonzero(np.isin(samples.positions, free.outliers))
    return replace(
        free,
        model=model,
        error=error,
        status=status,
        history=tuple(goal.history),
        estimated_error=float(np.hypot(free.estimated_error, shift)),
        uncertainties=frozen(radii),
        passive=passive,
        free_error=free.error,
        unresolved=accuracy.unresolved(model, aside) if accuracy else (),
        _between=None,
    )
