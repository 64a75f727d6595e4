"""The poles that explain more than the noise: the automatic doublet rule (spec/doublets.md).

Starting from more poles than the samples need, the least needed one is deleted and the others
are fitted anew, again and again. While doublets go, the misfit stays at the noise. When a true
pole goes, however sharp, it jumps.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..fitting.least_squares import Problem, ResidueFit
from ..fitting.order_search import Goal, OrderSearch
from ..fitting.pole_optimization import moved, refine
from ..fitting.pruning import eliminations, tidied
from ..fitting.significance import (
    equations,
    freedom_left,
    is_worse,
    rounding,
    variance,
)
from ..loewner.interpolation import interpolate
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, TINY, Array, peak
from ..numerics.samples import Samples
from ..numerics.threads import one_thread

LOUDEST = 1e-2
"""A misfit above this share of the largest sample is never taken for noise."""
MAX_POLES = 300
_TOL = 1e-14


@dataclass(frozen=True, eq=False)
class Separation:
    """A model of the signal in the samples, with the misfit that each of its poles explains."""

    model: PoleResidue
    ratios: Array
    noise: float | None
    surplus: Array
    """The poles of the largest model tried."""
    trial: ResidueFit | None = None

    @property
    def decided(self) -> bool:
        return self.noise is not None

    def explained_by(self, poles: Array) -> Array:
        """The misfit, in multiples of the noise, that each of `poles` would explain if added."""
        if self.trial is None:
            return np.full(len(poles), np.nan)
        trial, problem = self.trial, self.trial.problem
        offsets = problem.points[:, None] - poles / problem.unit
        terms = trial.unexplained(trial.rows(problem.gauge / np.where(offsets == 0, EPS, offsets)))
        terms /= np.linalg.norm(terms, axis=0) + TINY
        gains = np.linalg.norm(terms.conj().T @ trial.residual, axis=1)
        ratios: Array = gains / _noise_per_term(trial)
        return ratios


@one_thread()
def separate(samples: Samples) -> Separation:
    """Tell signal from noise, with poles common to all entries."""
    largest = _largest(Problem(samples, _TOL, real=False, stable=False), MAX_POLES)
    surplus = largest.poles * largest.problem.unit
    floors = [_kind_of_system(samples, None, largest, MAX_POLES)]
    # Noise may be of one size throughout, or grow with the samples.
    sizes = np.linalg.norm(largest.problem.values, axis=1)
    padded = np.pad(sizes, 1)
    sizes = np.maximum(sizes, 1e-3 * np.maximum(padded[:-2], padded[2:]))
    if 1e-100 < 3 * sizes.min() < sizes.max():
        gauge = np.exp(np.log(sizes).mean()) / sizes  # with a product of 1, the misfits compare
        # Samples that are exact beside the peak may be all rounding in their tails. So the
        # tails are believed only if a few more poles explain them.
        exact = floors[0] is not None and floors[0].misfit <= 10 * rounding(floors[0])
        most = MAX_POLES if floors[0] is None else 2 * floors[0].order + (4 if exact else 12)
        start = _largest(Problem(samples, _TOL, real=False, stable=False, gauge=gauge), most)
        relative = _kind_of_system(samples, gauge, start, most)
        if relative and floors[0] and exact and relative.order >= floors[0].order:
            relative = relative if relative.misfit <= 1e6 * rounding(relative) else None
        floors.append(relative)
    if not any(floors):
        model = largest.model
        if samples.values.shape[1] == 1:
            values = samples.values.reshape(-1, *samples.shape)
            model = interpolate(samples.points, values).to_pole_residue()
        return Separation(model, np.full(len(model.poles), np.nan), None, surplus)

    found = min(filter(None, floors), key=lambda trial: _implausibility(trial, largest.problem))
    found = tidied(_without_outliers(found))
    problem = found.problem
    errors = (found.basis @ found.solution - problem.values) / problem.gauge
    errors = errors if found.weights is None else errors[found.weights > 0]
    noise = np.sqrt(np.mean(np.abs(errors) ** 2) * equations(found) / freedom_left(found))
    noise *= problem.scale / largest.problem.scale
    return Separation(found.model, _ratios(found), float(noise), surplus, found)


def _kind_of_system(
    samples: Samples, gauge: Array | None, largest: ResidueFit, most: int
) -> ResidueFit | None:
    """The floor of the real models if it is as low as that of the complex ones, else theirs.

    A real system's samples pin down the mirror images of its poles, which are otherwise faint.
    """
    found = _floor(_deletions(largest))
    problem = Problem(samples, _TOL, real=True, stable=False, gauge=gauge)
    if problem.equations < 2 * len(samples.points) - 1:
        return found  # the samples hold mirror images already
    if found is None:
        return _floor(_deletions(_largest(problem, most)))
    # With enough poles, a real model imitates any complex one on the positive frequencies.
    real = _floor(_deletions(_largest(problem, min(most, 2 * found.order + 10))))
    simpler = real is not None and freedom_left(real) >= freedom_left(found) - 2 * problem.columns
    return real if real and simpler and not is_worse(real, found, 1e-3, 0) else found


def _implausibility(trial: ResidueFit, plain: Problem) -> float:
    """The length of the samples' description, in which each unknown costs its digits."""
    signal = np.linalg.norm(trial.problem.sketch) ** 2 / equations(trial) + TINY
    saved = freedom_left(trial) / equations(trial) * np.log(variance(trial) / signal)
    return float(np.log(signal) + 2 * np.log(trial.problem.scale / plain.scale) + saved)


def _largest(problem: Problem, most: int) -> ResidueFit:
    """A trial with more poles than the samples need, or with as many as they determine."""
    search = OrderSearch(problem, Goal(_TOL, proper=False, max_poles=most))
    search.run()
    trials = [ResidueFit(problem, *visit) for visit in search.visited]
    low = 10 * min(trial.misfit for trial in trials) + rounding(trials[0])
    return max((trial for trial in trials if trial.misfit <= low), key=lambda t: t.order)


def _deletions(largest: ResidueFit) -> list[ResidueFit]:
    """Ever smaller trials, down to one that is plainly too small."""

    def least_harmful(trial: ResidueFit, options: Iterator[ResidueFit]) -> ResidueFit | None:
        risen = trial.misfit > 1000 * max(largest.misfit, rounding(trial))
        if trial.misfit >= 10 * _loudest(trial) or (risen and freedom_left(largest) > 8):
            return None
        candidates = []
        for option in options:
            candidates.append(refine(option, effort=2))
            if freedom_left(trial) > 0 and not is_worse(candidates[-1], trial, 1e-2, 0):
                return candidates[-1]
        return min(candidates, key=lambda t: t.misfit, default=None)

    return list(eliminations(largest, least_harmful))


def _floor(chain: list[ResidueFit]) -> ResidueFit | None:
    """The smallest trial that no larger one beats by more than chance. None if untestable."""
    tested = [
        trial for trial in chain if freedom_left(trial) >= 2 and trial.misfit <= _loudest(trial)
    ]
    for k in reversed(range(len(tested))):
        trial = tested[k]
        if not any(is_worse(trial, larger) for larger in tested[:k]):
            # One low misfit may be a true pole that is merely weak. A floor takes two, or a cliff.
            rises = np.diff(np.log([t.misfit + TINY for t in chain if t.order <= trial.order]))
            cliff = not len(rises) or rises[0] > np.log(30) + min(rises[1:2].sum() / 2, np.log(30))
            exact = trial.misfit <= 10 * rounding(trial)
            level = any(variance(trial) < 100 * variance(larger) for larger in tested[:k])
            return trial if level or cliff or exact else None
    return None


def _without_outliers(trial: ResidueFit) -> ResidueFit:
    """Delete each pole that only one sample speaks for, and ignore that sample."""
    for _ in range(len(trial.poles)):
        if freedom_left(trial) < 6:
            break
        distances = np.abs(trial.problem.points[:, None] - trial.poles)
        nearest = np.argmin(distances, axis=0)
        for k in np.flatnonzero(np.sort(distances, axis=0)[1] > 3 * distances.min(axis=0)):
            weights = np.ones(len(distances)) if trial.weights is None else trial.weights.copy()
            weights[nearest[k]] = 0
            without = refine(moved(replace(trial, weights=weights), np.delete(trial.poles, k)))
            if not is_worse(without, trial, 1e-4, 0):
                trial = without
                break
        else:
            break
    return trial


def _ratios(trial: ResidueFit) -> Array:
    """For each pole of the model, the misfit that its deletion adds, over the noise."""
    gains = np.sqrt(trial.needs()) if len(trial.poles) else np.zeros(0)
    poles, _ = trial.problem.expand(trial.poles, trial.solution)
    ratios = np.append(gains, gains[trial.problem.paired(trial.poles)]) / _noise_per_term(trial)
    return ratios[np.lexsort((poles.real, poles.imag))]


def _noise_per_term(trial: ResidueFit) -> float:
    """The misfit that one more term explains by chance."""
    return float(np.sqrt(2 * trial.problem.columns * variance(trial)))


def _loudest(trial: ResidueFit) -> float:
    return LOUDEST * peak(trial.problem.values) * float(np.sqrt(trial.problem.values.size))
