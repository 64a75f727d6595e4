"""Deleting the poles and the polynomial terms that a fit does not need (spec/fitting.md)."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..numerics.arrays import EPS
from .least_squares import ResidueFit
from .pole_optimization import moved, polish, refine


def eliminations(
    trial: ResidueFit, successor: Callable[[ResidueFit, Iterator[ResidueFit]], ResidueFit | None]
) -> Iterator[ResidueFit]:
    """Backward elimination: `trial`, and then ever smaller ones.

    `successor` gets the latest trial and its `smaller` ones. It returns one of those, perhaps
    improved, or None to end.
    """
    found: ResidueFit | None = trial
    while found is not None:
        yield found
        found = successor(found, smaller(found.reweighted(None)))


def tidied(trial: ResidueFit) -> ResidueFit:
    """The least-squares optimum, without the polynomial terms that it does not need."""
    return without_idle_terms(refine(trial, effort=3))


def without_idle_terms(trial: ResidueFit) -> ResidueFit:
    """The trial without the polynomial terms that it does not need."""
    while trial.terms:
        fewer = polish(replace(trial, terms=trial.terms - 1), steps=6, gain=0.01)
        if fewer.score > trial.score or fewer.error > max(1.5 * trial.error, 16 * EPS):
            break
        trial = fewer
    return trial


def smaller(trial: ResidueFit) -> Iterator[ResidueFit]:
    """Trials with fewer poles, the most promising first."""
    if not len(trial.poles):
        return
    ranked = np.argsort(trial.needs())
    for k in ranked[: 2 if trial.order <= 30 else 1]:
        yield moved(trial, np.delete(trial.poles, k))
    pairs = ranked[trial.problem.paired(trial.poles)[ranked]]
    if len(pairs):
        poles = trial.poles.copy()
        poles[pairs[0]] = -abs(poles[pairs[0]])
        yield moved(trial, poles)
