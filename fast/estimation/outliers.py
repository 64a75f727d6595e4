"""Samples that their neighbours do not bear out, and the poles that serve only them."""

from collections.abc import Iterator
from math import log

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, Array, columns
from .least_squares import ResidueFit
from .pole_optimization import refined
from .relocation import placed
from .significance import CHANCE, LEAST_FREEDOM, WINDOW, is_noiseless, is_significant, statistics

ALONE = 3
"""A pole midway between two samples is a third as high at the next ones. What falls off faster
than that is no resonance."""


def without_outliers(trial: ResidueFit) -> ResidueFit:
    """The trial on its other samples, without the poles that these do not need.

    An outlier shows as an abrupt peak of the residual, or else has drawn a pole to itself.
    """
    problem = trial.problem
    if statistics(trial).freedom < LEAST_FREEDOM or len(problem.points) < LEAST_FREEDOM:
        return trial
    _, sizes, bounds = _departures(trial)
    if (lone := _abrupt_runs(sizes, sizes > bounds)).any():
        trial = refined(trial.on(problem.at(problem.index[~lone])))
    for _ in range(len(trial.poles)):
        if (simpler := _without_spurious_poles(trial)) is None:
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


def _abrupt_runs(sizes: Array, is_high: Array) -> Array:
    """The runs of high samples, of any length, that begin and end more abruptly than a resonance."""
    padded, lone = np.pad(sizes, 1), np.zeros(len(sizes), bool)
    rises = np.flatnonzero(is_high & (sizes > ALONE * padded[:-2]))
    falls = np.flatnonzero(is_high & (sizes > ALONE * padded[2:]))
    runs = np.cumsum(~is_high)
    for run in np.unique(runs[rises]):
        last = falls[runs[falls] == run].max(initial=-1)
        lone[rises[runs[rises] == run].min() : last + 1] = True
    return lone


def _without_spurious_poles(trial: ResidueFit) -> ResidueFit | None:
    """Without some sharp poles and the samples that they rest on, if the others do not miss them."""
    problem, count = trial.problem, len(trial.problem.points)
    for group in _sharp_groups(trial):
        slots = np.append(group, len(trial.poles) + np.flatnonzero(np.isin(trial.pairs, group)))
        term = trial.coefficients[..., slots] @ trial.basis[slots] * problem.gauge[:, None]
        shares = (np.abs(term[..., :count]) ** 2).sum(axis=(0, 1))
        # A pole has four unknowns, so it can meet two samples of any values, but no more.
        own = np.argsort(-shares)[: 2 * len(group)]
        rest = np.delete(np.arange(count), own[shares[own] > shares.max() / ALONE**2])
        # A term that is a thousand times the misfit on the other samples needs no trial.
        if len(rest) < LEAST_FREEDOM or shares[rest].sum() > 1e6 * statistics(trial).power:
            continue
        others = problem.at(problem.index[rest])
        simpler = refined(placed(others, np.delete(trial.poles, group), trial.terms))
        if is_noiseless(simpler) or not is_significant(trial, simpler):
            return simpler
    return None


def _sharp_groups(trial: ResidueFit) -> Iterator[Array]:
    """The positions of each pole that is narrower than the samples' spacing, and of each cluster."""
    poles, upper = trial.poles, trial.problem.upper
    distances = np.abs(poles[:, None] - upper)
    nearest, second, _, fourth = np.sort(np.partition(distances, 3, axis=1)[:, :4], axis=1).T
    # Beyond the band, any pole is nearest to the last samples, and only one sample may hold it.
    is_inside = (upper.imag.min() < poles.imag) & (poles.imag < upper.imag.max())
    sharp = np.flatnonzero(np.where(is_inside, 2 * fourth, second) > ALONE * nearest)
    places = distances[sharp].argmin(axis=1)
    sharp, places = sharp[places.argsort()], np.sort(places)
    yield from sharp[:, None]
    clusters = np.split(sharp, 1 + np.flatnonzero(np.diff(places) > 2))
    yield from (cluster for cluster in clusters if len(cluster) > 1)
