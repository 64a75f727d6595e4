"""The search for the number of poles that a fit needs (spec/fitting.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from poleproof.fast.fitting.least_squares import Problem, Trial
from poleproof.fast.fitting.pole_optimization import level, moved, polish, refine
from poleproof.fast.fitting.significance import is_worse
from poleproof.fast.numerics.arrays import EPS, Array, columns, peak

MAX_TERMS = 10
_THIRDS = [1 / 3, 1 / 2, 2 / 3]

Status: TypeAlias = Literal["converged", "noise", "stalled", "limit"]


@dataclass(frozen=True)
class Goal:
    """What a search is to reach, and the record of its way."""

    tol: float
    proper: bool
    max_poles: int
    progress: Callable[[int, float], object] | None = None
    history: list[tuple[int, float]] = field(default_factory=list)

    @property
    def aim(self) -> float:
        """The tolerance, less some room for the model's rounding."""
        return self.tol - min(0.5 * self.tol, 1e-4 * self.tol + 16 * EPS)

    def note(self, order: int, error: float) -> None:
        """Add a model to the history."""
        self.history.append((order, error))
        if self.progress:
            self.progress(order, error)


class OrderSearch:
    """Add poles until the tolerance is met or they stop paying, then take away what can go."""

    def __init__(self, problem: Problem, goal: Goal) -> None:
        self.problem, self.goal, self.tol = problem, goal, goal.aim
        entries = problem.columns
        self.limit = min(goal.max_poles, -(-(problem.equations - 1) * entries // (entries + 1)))
        self.visited: list[tuple[Array, int]] = []
        """The poles and the number of polynomial terms of each trial in the history."""

    def run(self, start: Trial | None = None) -> tuple[Trial, Status]:
        """The chosen trial, and why the search ended.

        `start` is a trial that left only noise on a part of the samples. It stands unless the
        next larger one pays.
        """
        # `best` has the lowest score. `paid` is the last trial that gained much in any respect.
        trial = best = paid = self._note(start or Trial(self.problem, np.zeros(0, complex), 1))
        chosen = trial
        status: Status = "limit"
        while True:
            noisy = is_noise(best)
            if (best is trial or not noisy) and (met := self._levelled(trial)).error <= self.tol:
                return self._pruned(met), "converged"
            if noisy and best is start and trial is not best:
                return self._note(best), "noise"
            if noisy and (trial.order >= 1.5 * best.order + 6 or at_rounding(best)):
                break
            if trial.order >= 2 * paid.order + (24 if explains_most(trial) else 120):
                status = "stalled"
                break
            if trial.order >= self.limit:
                break
            trial = self._note(self._grown(trial, eager=trial is not best))
            if trial.score < best.score and (not noisy or _pays(trial, best)):
                best = trial
            chosen = trial if trial.score < chosen.score - 0.2 else chosen
            paid = trial if trial is chosen or trial.error < 0.7 * paid.error else paid
        if noisy:
            return self._note(_simplest(best)), "noise"
        return self._note(tidied(chosen)), status

    def tamest(self) -> Trial:
        """The best trial of the search among those that stay near the samples between them."""
        trials = (Trial(self.problem, *visit) for visit in self.visited)
        tame = (trial for trial in trials if peak(_between_samples(trial, _THIRDS)) <= 2)
        return self._note(min(tame, key=lambda trial: trial.score))

    def _note(self, trial: Trial) -> Trial:
        self.goal.note(trial.order, trial.error)
        self.visited.append((trial.poles, trial.terms))
        return trial

    def _levelled(self, trial: Trial) -> Trial:
        return level(trial, self.tol) if self.tol < trial.error < 8 * self.tol else trial

    def _grown(self, trial: Trial, eager: bool) -> Trial:
        trial = grown(trial, trial.order // (3 if eager else 5), self.limit - trial.order)
        return trial if self.goal.proper else with_powers(trial)

    def _pruned(self, trial: Trial) -> Trial:
        """The smallest trial within the tolerance that deletions reach from this one."""
        while True:
            self._note(trial)
            for candidate in smaller(trial.reweighted(None)):
                if candidate.error > self.tol:
                    candidate = self._levelled(refine(candidate, effort=2))
                if candidate.error <= self.tol:
                    trial = candidate
                    break
            else:
                tidy = tidied(trial.reweighted(None))
                return tidy if tidy.error <= self.tol else trial


def grown(trial: Trial, wanted: int, room: int) -> Trial:
    """A trial with about `wanted` more poles: at least one, and at most `room`."""
    each = 2 if trial.problem.real else 1
    seeds = _seeds(trial, max(1, min(room, wanted) // each))
    if room < each:
        seeds = -np.abs(seeds) + 0j
    return refine(moved(trial, np.append(trial.poles, seeds)))


def is_wild(trial: Trial) -> bool:
    """Whether the model towers over the samples across a gap, as no single resonance does."""
    return all(peak(_between_samples(trial, x).min(axis=0)) > 10 for x in ([1 / 2], _THIRDS))


def _between_samples(trial: Trial, places: list[float]) -> Array:
    """The model's size at these fractions of each gap, over the largest sample."""
    points = trial.problem.points * trial.problem.unit
    probes = points[:-1] + np.outer(places, np.diff(points))
    sizes: Array = np.abs(columns(trial.model(probes.ravel()))).max(axis=1)
    return sizes.reshape(probes.shape) / trial.problem.scale


def explains_most(trial: Trial) -> bool:
    """Whether less than a twentieth of the samples' power is left."""
    return bool(trial.misfit**2 < 0.05 * trial.problem.size**2)


def is_noise(trial: Trial) -> bool:
    """Whether the residual is small, has samples to spare, and is uncorrelated along the band."""
    if at_rounding(trial):
        return True
    if trial.spare < 4 or not explains_most(trial):
        return False
    return is_white(trial.problem.unstack(trial.residual))


def is_white(residual: Array) -> bool:
    """Whether the rows of `residual` are uncorrelated along the band."""
    power = np.linalg.norm(residual) ** 2
    # Fitting leaves white noise alternating in sign, so that much is no sign of a signal.
    lagged = complex(np.vdot(residual[1:], residual[:-1]))
    return bool(np.hypot(max(lagged.real, 0), lagged.imag) < (0.3 + len(residual) ** -0.5) * power)


def at_rounding(trial: Trial) -> bool:
    """Whether nothing is left but the rounding of the samples."""
    return trial.error <= 16 * EPS and trial.spare > 0


def _pays(large: Trial, small: Trial) -> bool:
    """Whether the larger trial is worth its poles. Each can pick the noise's highest summit."""
    if large.order <= small.order or large.spare < 8:
        return large.score < small.score
    return is_worse(small, large, 1e-5, 8)


def _simplest(trial: Trial) -> Trial:
    """Delete the poles and terms that explain no more than noise would."""
    trial = refine(trial, effort=3)
    while True:
        for candidate in smaller(trial):
            candidate = refine(candidate, effort=3)
            if not _pays(trial, candidate):
                trial = candidate
                break
        else:
            return tidied(trial)


def tidied(trial: Trial) -> Trial:
    """The least-squares optimum, without the polynomial terms that it does not need."""
    return without_idle_terms(refine(trial, effort=3))


def without_idle_terms(trial: Trial) -> Trial:
    """The trial without the polynomial terms that it does not need."""
    while trial.terms:
        fewer = polish(replace(trial, terms=trial.terms - 1), steps=6, gain=0.01)
        if fewer.score > trial.score or fewer.error > max(1.5 * trial.error, 16 * EPS):
            break
        trial = fewer
    return trial


def smaller(trial: Trial) -> Iterator[Trial]:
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


def with_powers(trial: Trial) -> Trial:
    """Poles far beyond the band exchanged for powers of s, if the samples speak for that."""
    for reach, margin in ((4, 10), (100, 0)):
        far = np.abs(trial.poles) > reach
        terms = trial.terms + int(far.sum() + trial.problem.paired(trial.poles)[far].sum())
        if far.any() and terms <= MAX_TERMS:
            rising = refine(moved(trial, trial.poles[~far], terms))
            trial = rising if rising.score <= trial.score - margin else trial
    return trial


def _seeds(trial: Trial, count: int) -> Array:
    """New poles beside the highest summits of the error, as far off as each summit is wide."""
    points = trial.problem.points
    heights = np.linalg.norm(trial.problem.unstack(trial.residual), axis=1)
    seeds = np.empty(count, complex)
    left = heights.copy()
    for k in range(count):
        top = int(np.argmax(left))
        low = np.flatnonzero(heights <= heights[top] / 2)
        first = low[low < top].max(initial=0)
        last = low[low > top].min(initial=len(points) - 1)
        sides = [points[top] - points[first], points[last] - points[top]]
        width = min((side for side in sides if side), key=abs, default=1j)
        seeds[k] = points[top] + 1j * width * (1 + k / (2 * count))
        left[first : last + 1] /= 4
    return seeds
