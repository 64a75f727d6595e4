"""Fits that start from poles which another method has predicted (spec/families.md)."""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Array
from .least_squares import ResidueFit
from .multiplicity import ConfluentFit
from .order_search import MAX_POLES, Goal, OrderSearch
from .pole_optimization import polished
from .problem import Problem
from .relocation import placed

EXACT = 1e-4
"""The residues for known poles are solved for this share of the tolerance, so that the ridge does
not spoil a function that is exact."""


def from_poles(problem: Problem, poles: Array, usual: int = MAX_POLES) -> ResidueFit:
    """The `poles`, in rad/s, stay if they meet the tolerance and are no more than `usual`."""
    trial = placed(replace(problem, solved_for=EXACT * problem.tol), poles / problem.unit, 1)
    if trial.error <= problem.tol and trial.order <= usual:
        return trial
    search = OrderSearch(Goal(problem.tol, 2 * trial.order + 8), patient=False)
    return search.run(trial.on(problem)).fitted


def with_integrators(free: ResidueFit, order: int) -> ResidueFit:
    """With a pole of that `order` at 0, in place of as many poles below the band as can go."""
    problem, poles = free.problem, free.poles[np.argsort(np.abs(free.poles))]
    trials = []
    for count in range(np.count_nonzero(np.abs(poles) < problem.innermost), -1, -1):
        rest, simple = poles[count:], np.ones(len(poles) - count, int)
        trial = ConfluentFit(problem, rest, free.terms, multiplicities=simple, at_zero=order)
        trials.append(trial if trial.error <= problem.tol else polished(trial))
        if trials[-1].error <= problem.tol:
            break
    return min(trials, key=lambda x: x.error)
