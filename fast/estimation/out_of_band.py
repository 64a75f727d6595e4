"""Keeping a model near the samples' size outside their band, where that costs little within it.

Least squares is indifferent to what happens outside the band, and takes any gain there for the
least advantage inside. Anchors of value 0 along the rest of the axis put a price on that gain.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..numerics.arrays import EPS, Array, peak
from ..numerics.status import Status
from .accuracy import OF_PEAK, OF_READING
from .least_squares import ResidueFit
from .order_search import Goal, Outcome
from .problem import Anchor, Problem
from .relocation import placed
from .search import on_subsets
from .significance import HALF_THE_DIGITS, is_significant, statistics
from .uncertainty import MODEST, is_determined

PRICE = 0.3
"""Anchors that all see the allowed gain cost this share of the misfit: 4% more in quadrature."""
EXCHANGE = 4
"""A digit of accuracy within the band is worth so many digits of gain outside it. A true peak out
there is worth many digits on accurate samples, and one that only serves the fit, a fraction.
"""


def bounded(found: Outcome, whole: Problem, goal: Goal, *, before_tolerance: bool) -> Outcome:
    """With a modest gain outside the band, unless a higher one is worth much within it.

    Stable poles meet data that is not causal only as a polynomial does, with a huge gain above the
    band. If a bound comes `before_tolerance`, such a model gives way to one within `OF_READING`.
    """
    trial, facts, met = found.trial, statistics(found.trial), found.status == "converged"
    # A model that must be proper may spend two pairs on it, or a quarter more poles.
    most = min(goal.max_poles, trial.order + max(4, trial.order // 4) * trial.problem.form.proper)
    kept = np.setdiff1d(whole.index, found.outliers)
    is_polynomial = before_tolerance and _is_like_a_polynomial(trial)
    for problem in _anchored(trial) if trial.error > HALF_THE_DIGITS else ():
        start = placed(problem, trial.poles, trial.terms)
        lower = on_subsets(problem.at(kept), Goal(goal.tol, most), start)
        if is_polynomial and lower.fitted.plain_error <= OF_READING:
            status: Status = "converged" if lower.fitted.plain_error <= OF_PEAK else "stalled"
            return replace(found, trial=lower.trial, fitted=lower.fitted, status=status)
        if met and lower.status != "converged":
            continue
        before = trial.on(trial.problem.at(lower.trial.problem.index))
        if facts.is_white and is_significant(before, lower.trial):
            continue  # the samples prove the gain
        # Within the tolerance, up to a digit is no loss to the caller.
        loss = (statistics(lower.trial).power / statistics(before).power) ** 0.5
        is_free = lower.status == "converged" and loss < 10
        price = 1 if is_free else min(max(loss, 1), 1 / EPS) ** EXCHANGE
        if 2 * price * _gain(lower.fitted) < _gain(trial):
            status = "converged" if lower.status == "converged" else found.status
            return replace(found, trial=lower.trial, fitted=lower.fitted, status=status)
    return found


def _is_like_a_polynomial(trial: ResidueFit) -> bool:
    """Whether poles that the samples do not place give a huge gain above a band that shows none."""
    top = peak(trial.problem.points)
    if trial.terms > 1 or not trial.problem.on_axis or not top:
        return False
    sizes = np.abs(trial.solution @ trial.functions(1j * top * np.array([0.5, 1, 10, 100, 1e9])))
    sizes = (sizes * trial.problem.scales[:, None]).max(axis=0)
    is_huge = sizes[2:].max() > MODEST**2 * peak(trial.problem.samples.values)
    return bool(is_huge and sizes[1] < 2**0.5 * sizes[0] and not is_determined(trial))


def _gain(trial: ResidueFit) -> float:
    """The model's largest size outside the band, over the largest sample.

    It is 0 where that means nothing: off the axis, and above the band if the model has a slope.
    """
    problem = trial.problem
    if not len(points := _outside(trial)):
        return 0.0
    sizes = np.abs(trial.solution @ trial.functions(points)).max(axis=1) * problem.scales
    return peak(sizes) / (peak(problem.samples.values[problem.index]) or 1.0)


def _anchored(trial: ResidueFit) -> Iterator[Problem]:
    """The trial's problem with ever weaker anchors. At first the peak costs the whole misfit."""
    problem, allowed, found = trial.problem, PRICE, _gain(trial)
    while found > max(MODEST, 2 * allowed):
        points = _outside(trial)
        weight = PRICE * trial.misfit / (allowed * (len(points) * len(trial.residual)) ** 0.5)
        # The anchors are half their distance from the band apart. A blunter pole cannot hide there.
        anchor = Anchor(points * problem.unit, np.zeros((1, 1)), weight)
        yield replace(problem, anchors=(*problem.anchors, anchor), bluntness=0.25 / max(allowed, 1))
        allowed = max(10 * allowed, (allowed * found) ** 0.5)


def _outside(trial: ResidueFit) -> Array:
    """Points outwards from each edge, at distances that grow by half, and at the poles."""
    problem, omega = trial.problem, trial.problem.upper.imag
    if not problem.on_axis or not len(trial.poles):
        return np.zeros(0, complex)
    low, high = omega.min(), omega.max()
    # From a twentieth of the band to a thousand bands, and then as good as infinity.
    steps = (high - low) * np.append(0.05 * 1.5 ** np.arange(25), 1e9)
    points = np.concatenate([low - steps, high + steps, trial.poles.imag])
    if problem.form.real:
        points = np.append(points[points > 0], 0.0)
    below, above = points < low, points > high
    if trial.terms > 1:
        below, above = below & problem.form.real, above & False
    return np.asarray(1j * points[below | above])
