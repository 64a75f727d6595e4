"""The end of `fit` when the model is to be passive (spec/passivity.md)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from ..estimation.accuracy import Accuracy
from ..estimation.order_search import Goal, Outcome
from ..estimation.problem import Problem
from ..models.delayed import Delayed
from ..models.passivity import check_passivity
from ..models.pole_residue import PoleResidue
from ..models.power_balance import nearest_passive
from ..numerics.arrays import Array, frozen
from .enforcement import made_passive
from .passive_accuracy import by_default, distance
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
    start = model.rational if isinstance(model, Delayed) else model
    lags = np.ravel(model.delay) if isinstance(model, Delayed) else np.zeros(1)
    goal = goal if goal.order is None else replace(goal, max_poles=goal.order)
    # Beside an open port, the fit's own value at DC may have a gain, which `finish` would restore.
    is_kept = dc is None or check_passivity(_constant(dc), parameter=parameter).passive
    if dc is not None and not is_kept:
        dc = nearest_passive(_constant(dc).constant[None].real, parameter).ravel() + 0j
    mend = partial(made_passive, start=start, parameter=parameter, delays=lags, dc=dc)
    if accuracy and allowed is not None:
        goal = replace(goal, reported=attrgetter("plain_error"))
        rational, is_met = by_default(mend, problem, start, goal, accuracy, allowed)
    else:
        rational, is_met = mend(problem, goal), False
    if rational is not start:
        model = finish(rational) if is_kept else rational
    shift = distance(rational, start(samples.points[problem.index]), whole.at(problem.index))
    passive, status = check_passivity(model, parameter=parameter).passive, free.status
    error = measure(model)
    if accuracy:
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


def _constant(entries: Array) -> PoleResidue:
    ports = round(len(entries) ** 0.5)
    return PoleResidue([], [], entries.reshape(ports, ports))
