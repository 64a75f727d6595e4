"""Samples that the others do not bear out, and the poles that serve only them (FIT-13).

The loss is the square of a sample's error up to a bound, and constant beyond it, so that such a
sample has the weight 0 (M. Hinich and P. Talwar, 1975, doi:10.1080/01621459.1975.10480271). It is
minimized by turns: least squares on the samples within the bound, and then a new choice of those.

A resonance that the model lacks is beyond the bound too. It differs by its tails, which fall only
as the reciprocal of the distance. So a run of any length is set aside if it ends abruptly.
"""

from collections.abc import Iterator
from math import log

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, Array
from ..numerics.compression import random_mixtures
from .least_squares import ResidueFit
from .pole_optimization import refined
from .problem import SKETCH
from .relocation import placed
from .significance import CHANCE, LEAST_FREEDOM, WINDOW, is_noiseless, is_significant, statistics

ALONE = 3
"""A pole midway between two samples is a third as high at the next ones. What falls off faster
than that is no resonance."""
TURNS = 4
"""Each turn frees the model of the pull of some outliers, and then shows fainter ones."""
TAILS = 0.3
"""A term with more than this share of its power beyond its nearest samples is a resonance that they
all see. Midway between two samples it is 0.19 with no damping, and 0.3 with half a gap of it."""
RARE = 6
"""Runs of outliers are rare. Where more poles than this rest on two samples each, the response is
one that has narrow resonances, and only a pole on a single sample is in doubt."""
EVIDENT = 1e3
"""A term with so many times the misfit's power, apart from its nearest samples, needs no test."""


def without_outliers(trial: ResidueFit) -> ResidueFit:
    """The trial on its other samples, without the poles that these do not need.

    An outlier shows in the residual, or else has drawn poles to itself.
    """
    if statistics(trial).freedom < LEAST_FREEDOM or len(trial.problem.points) < LEAST_FREEDOM:
        return trial
    index = trial.problem.index
    trial = _robust(trial, index)
    while (simpler := _without_spurious_poles(trial, index)) is not None:
        trial = simpler
    return trial


def readmitted(trial: ResidueFit, index: Array) -> Array:
    """The trial's own samples, and those others of `index` that it predicts as well as them."""
    if len(index) == len(trial.problem.index):
        return index
    sizes, bounds = _departures(trial, index)
    return np.union1d(trial.problem.index, index[sizes <= bounds])


def _robust(trial: ResidueFit, index: Array) -> ResidueFit:
    """Fitted to the samples at `index` but for the abrupt runs among them.

    Outliers pull a fit towards them, which blurs their ends. So all that is beyond the bound is
    left out first, and the ends are judged by that fit.
    """
    without = trial
    for _ in range(TURNS):
        sizes, bounds = _departures(without, index)
        within = index[sizes <= bounds]
        if np.array_equal(within, without.problem.index) or len(within) < _fewest(index):
            break
        without = refined(without.on(trial.problem.at(within)))
    kept = index[~_abrupt_runs(sizes, sizes > bounds)]
    if len(kept) < _fewest(index):
        return trial
    for known in (trial, without):
        if np.array_equal(kept, known.problem.index):
            return known
    return trial if len(kept) == len(index) else refined(without.on(trial.problem.at(kept)))


def _fewest(index: Array) -> int:
    """Outliers are a minority, and enough samples must be left to show their noise."""
    return max(LEAST_FREEDOM, len(index) // 2)


def _departures(trial: ResidueFit, index: Array) -> tuple[Array, Array]:
    """How far the residual at each of these samples is from its running median, and the bound.

    A complex Gaussian exceeds k times its median size with the probability 2^(−k²). The bound is
    where that makes `CHANCE` for all samples, and two standard errors of the median higher.
    """
    problem = trial.problem
    residual = ((trial.predictions - problem.samples.values) / problem.deviations)[index]
    residual = random_mixtures(residual, SKETCH).T
    parts = (median_filter(x, (1, WINDOW), mode="mirror") for x in (residual.real, residual.imag))
    trend = next(parts) + 1j * next(parts)
    sizes, rough = (
        np.linalg.norm(x, axis=0) for x in (residual - trend, np.diff(residual) / 2**0.5)
    )
    # On a slope the running median is the sample itself, so differences set the least level.
    local = median_filter(
        np.maximum(sizes, np.append(rough, rough[-1])), 2 * WINDOW + 1, mode="mirror"
    )
    factor = 1.5 * (log(len(sizes) / CHANCE) / log(2)) ** 0.5
    return sizes, np.maximum(factor * np.maximum(local, np.median(local)), 4 * EPS * problem.size)


def _abrupt_runs(sizes: Array, is_high: Array) -> Array:
    """Of each run of high samples, all from its first abrupt rise to its last abrupt fall."""
    padded, is_out = np.pad(sizes, 1), np.zeros(len(sizes), bool)
    rises = np.flatnonzero(is_high & (sizes > ALONE * padded[:-2]))
    falls = np.flatnonzero(is_high & (sizes > ALONE * padded[2:]))
    runs = np.cumsum(~is_high)
    for run in np.unique(runs[rises]):
        last = falls[runs[falls] == run].max(initial=-1)
        is_out[rises[runs[rises] == run].min() : last + 1] = True
    return is_out


def _without_spurious_poles(trial: ResidueFit, index: Array) -> ResidueFit | None:
    """Without some sharp poles and the samples they rest on, if the others do not miss them."""
    problem = trial.problem
    for group, own in _suspects(trial):
        if len(problem.index) - len(own) < _fewest(index):
            continue
        others = problem.at(np.delete(problem.index, own))
        simpler = refined(placed(others, np.delete(trial.poles, group), trial.terms))
        simpler = _robust(simpler, others.index)
        if is_noiseless(simpler) or not is_significant(trial.on(simpler.problem), simpler):
            kept, (sizes, bounds) = readmitted(simpler, index), _departures(trial, problem.index)
            if len(np.setdiff1d(problem.index[sizes <= bounds], kept)) <= 2 * len(group):
                return simpler.on(problem.at(kept))
    return None


def _suspects(trial: ResidueFit) -> list[tuple[Array, Array]]:
    """Each group of poles that few samples see, with those."""
    problem, found = trial.problem, []
    for group in _sharp_groups(trial):
        slots = np.append(group, len(trial.poles) + np.flatnonzero(np.isin(trial.pairs, group)))
        term = trial.coefficients[..., slots] @ trial.basis[slots] * problem.gauge[:, None]
        shares = (np.abs(term[..., : len(problem.points)]) ** 2).sum(axis=(0, 1))
        # A pole has four unknowns, so it can meet two samples of any values, but no more.
        own = np.argsort(-shares)[: 2 * len(group)]
        own = own[shares[own] > shares.max() / ALONE**2]
        tails = np.delete(shares, own).sum()
        if tails <= min(TAILS * shares.sum(), EVIDENT * statistics(trial).power):
            found.append((group, own))
    if sum(len(group) == 1 and len(own) == 2 for group, own in found) > RARE:
        return [(group, own) for group, own in found if len(own) == 1]
    return found


def _sharp_groups(trial: ResidueFit) -> Iterator[Array]:
    """The positions of each cluster of poles that are few samples wide, and of each such pole."""
    poles, upper = trial.poles, trial.problem.upper
    distances = np.abs(poles[:, None] - upper)
    nearest = np.sort(np.partition(distances, LEAST_FREEDOM - 1, axis=1)[:, :LEAST_FREEDOM], axis=1)
    # Beyond the band, any pole is nearest to the last samples, and only one sample may hold it.
    is_inside = (upper.imag.min() < poles.imag) & (poles.imag < upper.imag.max())
    sharp = np.flatnonzero(
        np.where(is_inside, 2 * nearest[:, -1], nearest[:, 1]) > ALONE * nearest[:, 0]
    )
    places = distances[sharp].argmin(axis=1)
    sharp, places = sharp[places.argsort()], np.sort(places)
    clusters = np.split(sharp, 1 + np.flatnonzero(np.diff(places) > WINDOW // 2))
    yield from (cluster for cluster in clusters if len(cluster) > 1)
    yield from sharp[:, None]
