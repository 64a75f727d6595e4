"""The search for the number of poles that a fit needs (spec/fitting.md)."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..numerics.arrays import EPS, Array, columns, peak
from ..numerics.status import Status
from .least_squares import Problem, ResidueFit
from .pole_optimization import level, moved, refine
from .pruning import eliminations, tidied
from .significance import at_rounding, explains_most, is_noise, is_worse

MAX_TERMS = 10
_THIRDS = [1 / 3, 1 / 2, 2 / 3]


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

    def run(self, start: ResidueFit | None = None) -> tuple[ResidueFit, Status]:
        """The chosen trial, and why the search ended.

        `start` is a trial that left only noise on a part of the samples. It stands unless the
        next larger one pays.
        """
        # `best` has the lowest score. `paid` is the last trial that gained much in any respect.
        trial = best = paid = self._note(start or ResidueFit(self.problem, np.zeros(0, complex), 1))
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

    def best_bounded(self) -> ResidueFit:
        """The best trial of the search among those that stay near the samples between them."""
        trials = (ResidueFit(self.problem, *visit) for visit in self.visited)
        bounded = (trial for trial in trials if peak(_between_samples(trial, _THIRDS)) <= 2)
        return self._note(min(bounded, key=lambda trial: trial.score))

    def _note(self, trial: ResidueFit) -> ResidueFit:
        self.goal.note(trial.order, trial.error)
        self.visited.append((trial.poles, trial.terms))
        return trial

    def _levelled(self, trial: ResidueFit) -> ResidueFit:
        return level(trial, self.tol) if self.tol < trial.error < 8 * self.tol else trial

    def _grown(self, trial: ResidueFit, eager: bool) -> ResidueFit:
        trial = grown(trial, trial.order // (3 if eager else 5), self.limit - trial.order)
        return trial if self.goal.proper else with_powers(trial)

    def _pruned(self, start: ResidueFit) -> ResidueFit:
        """The smallest trial within the tolerance that deletions reach from this one."""

        def first_within(_: ResidueFit, options: Iterator[ResidueFit]) -> ResidueFit | None:
            settled = (
                x if x.error <= self.tol else self._levelled(refine(x, effort=2)) for x in options
            )
            return next((x for x in settled if x.error <= self.tol), None)

        for trial in eliminations(start, first_within):
            self._note(trial)
        tidy = tidied(trial.reweighted(None))
        return tidy if tidy.error <= self.tol else trial


def grown(trial: ResidueFit, wanted: int, room: int) -> ResidueFit:
    """A trial with about `wanted` more poles: at least one, and at most `room`."""
    each = 2 if trial.problem.real else 1
    seeds = _seeds(trial, max(1, min(room, wanted) // each))
    if room < each:
        seeds = -np.abs(seeds) + 0j
    return refine(moved(trial, np.append(trial.poles, seeds)))


def is_wild(trial: ResidueFit) -> bool:
    """Whether the model towers over the samples across a gap, as no single resonance does."""
    return all(peak(_between_samples(trial, x).min(axis=0)) > 10 for x in ([1 / 2], _THIRDS))


def _between_samples(trial: ResidueFit, places: list[float]) -> Array:
    """The model's size at these fractions of each gap, over the largest sample."""
    points = trial.problem.points * trial.problem.unit
    probes = points[:-1] + np.outer(places, np.diff(points))
    sizes: Array = np.abs(columns(trial.model(probes.ravel()))).max(axis=1)
    return sizes.reshape(probes.shape) / trial.problem.scale


def _pays(large: ResidueFit, small: ResidueFit) -> bool:
    """Whether the larger trial is worth its poles. Each can pick the noise's highest peak."""
    if large.order <= small.order or large.spare < 8:
        return large.score < small.score
    return is_worse(small, large, 1e-5, 8)


def _simplest(start: ResidueFit) -> ResidueFit:
    """Delete the poles and terms that explain no more than noise would."""

    def first_as_good(trial: ResidueFit, options: Iterator[ResidueFit]) -> ResidueFit | None:
        refined = (refine(x, effort=3) for x in options)
        return next((x for x in refined if not _pays(trial, x)), None)

    return tidied(deque(eliminations(refine(start, effort=3), first_as_good), 1)[0])


def with_powers(trial: ResidueFit) -> ResidueFit:
    """Poles far beyond the band exchanged for powers of s, if the samples speak for that."""
    for reach, margin in ((4, 10), (100, 0)):
        far = np.abs(trial.poles) > reach
        terms = trial.terms + int(far.sum() + trial.problem.paired(trial.poles)[far].sum())
        if far.any() and terms <= MAX_TERMS:
            rising = refine(moved(trial, trial.poles[~far], terms))
            trial = rising if rising.score <= trial.score - margin else trial
    return trial


def _seeds(trial: ResidueFit, count: int) -> Array:
    """New poles beside the highest peaks of the error, as far off as each peak is wide."""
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
