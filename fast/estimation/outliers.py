"""Samples that their neighbours do not bear out, and the poles that serve only them."""

from math import log

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, Array, columns
from .least_squares import ResidueFit
from .pole_optimization import refined
from .relocation import placed
from .significance import CHANCE, LEAST_FREEDOM, WINDOW, is_noiseless, is_significant, statistics

ALONE = 3
"""A pole midway between two samples is a third as high at the next ones. What falls off faster
than that is seen by one sample alone."""


def without_outliers(trial: ResidueFit) -> ResidueFit:
    """The trial on its other samples, without the poles that these do not need.

    An outlier shows as a lone peak of the residual, or else has drawn a pole to itself.
    """
    problem = trial.problem
    if statistics(trial).freedom < LEAST_FREEDOM or len(problem.points) < LEAST_FREEDOM:
        return trial
    _, sizes, bounds = _departures(trial)
    # Each sample, and each two in a row, against the samples on either side.
    lone, padded = np.zeros(len(sizes), bool), np.pad(sizes, 1)
    for run in (1, 2):
        heights = sliding_window_view(np.where(sizes > bounds, sizes, 0), run).min(axis=1)
        starts = np.flatnonzero(heights > ALONE * np.maximum(padded[: -run - 1], padded[run + 1 :]))
        lone[starts] = lone[starts + run - 1] = True
    if lone.any():
        trial = refined(trial.on(problem.at(problem.index[~lone])))
    for _ in range(len(trial.poles)):
        if (simpler := _without_a_needle(trial)) is None:
            break
        trial = simpler
    return trial


def readmitted(trial: ResidueFit, index: Array) -> Array:
    """The trial's own samples, and those others of `index` that it predicts as well as them."""
    problem, aside = trial.problem, np.setdiff1d(index, trial.problem.index)
    if not len(aside):
        return index
    others = problem.at(aside)
    fitted = columns(trial.model(problem.samples.points[aside])).T / problem.scales[:, None]
    misses = (fitted - others.values[:, : len(aside)]) * others.gauge[:, : len(aside)]
    trend, _, bounds = _departures(trial)
    fine = np.linalg.norm(misses, axis=0) <= np.interp(aside, problem.index, trend + bounds)
    return np.union1d(problem.index, aside[fine])


def _departures(trial: ResidueFit) -> tuple[Array, Array, Array]:
    """The sizes of the residual's running median and of each departure from it, and their bound.

    A complex Gaussian exceeds k times its median size with the probability 2^(−k²). The bound is
    where that makes `CHANCE` for all samples, and two standard errors of the median higher.
    """
    residual = trial.residual
    real, imag = (
        median_filter(x, (1, WINDOW), mode="mirror") for x in (residual.real, residual.imag)
    )
    trend = real + 1j * imag
    sizes, rough = (
        np.linalg.norm(x, axis=0) for x in (residual - trend, np.diff(residual) / 2**0.5)
    )
    # On a slope the running median is the sample itself, so differences set the least level.
    local = median_filter(np.maximum(sizes, np.append(rough, rough[-1])), WINDOW, mode="mirror")
    factor = 1.5 * (log(len(sizes) / CHANCE) / log(2)) ** 0.5
    bounds = np.maximum(factor * np.maximum(local, np.median(local)), 4 * EPS * trial.problem.size)
    return np.linalg.norm(trend, axis=0), sizes, bounds


def _without_a_needle(trial: ResidueFit) -> ResidueFit | None:
    """Without one pole and the sample that it rests on, if the other samples do not miss it."""
    problem, count = trial.problem, len(trial.problem.points)
    distances = np.abs(trial.poles[:, None] - problem.upper)
    nearest, second = np.partition(distances, 1, axis=1).T[:2]
    for k in np.flatnonzero(second > ALONE * nearest):
        others = problem.at(problem.index[np.arange(count) != distances[k].argmin()])
        if len(others.points) < LEAST_FREEDOM:
            break
        # A term that is a thousand times the misfit on the other samples needs no trial.
        slots = [k, *len(trial.poles) + np.flatnonzero(trial.pairs == k)]
        term = trial.coefficients[..., slots] @ trial.basis[slots] * problem.gauge[:, None]
        shares = (np.abs(term[..., :count]) ** 2).sum(axis=(0, 1))
        if shares.sum() - shares.max() > 1e6 * statistics(trial).power:
            continue
        simpler = refined(placed(others, np.delete(trial.poles, k), trial.terms))
        if is_noiseless(simpler) or not is_significant(trial, simpler):
            return simpler
    return None
