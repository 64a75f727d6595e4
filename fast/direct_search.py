"""The quick way to a fit: straight to the degree that the samples demand (spec/fitting.md).

It works on a subset of the samples, which grows wherever a model misses the others. It gives up
on samples that no model plainly meets, and leaves those to `OrderSearch`.
"""

from collections.abc import Callable

import numpy as np

from poleproof.fast.arrays import EPS, Array
from poleproof.fast.degree_bound import DegreeBound
from poleproof.fast.least_squares import Problem, Trial
from poleproof.fast.order_search import (
    Goal,
    grown,
    is_noise,
    is_white,
    is_wild,
    smaller,
    with_powers,
    without_idle_terms,
)
from poleproof.fast.pole_moves import level, moved, polish, refine, relocate
from poleproof.fast.pole_residue import PoleResidue
from poleproof.fast.samples import Samples
from poleproof.fast.significance import LEAST_GAIN, variance
from poleproof.fast.subsets import milestones, spread, summits

FIRST_RANK = 24
"""The size of the first Loewner matrix. Fewer samples than this are left to `OrderSearch`."""
FIRST_SUBSET = 128
ROUNDS = 12
"""How often the subset may grow."""
ROUNDING = 1e-12
"""An error below this is not taken for noise in the samples."""


class DirectSearch:
    """Start at the least degree that `DegreeBound` allows, and climb until the goal is met.

    `residual(model)` is the model's error over the largest sample, in the caller's order.
    """

    def __init__(
        self,
        samples: Samples,
        goal: Goal,
        residual: Callable[[PoleResidue], Array],
        *,
        real: bool,
        stable: bool,
    ) -> None:
        self.samples, self.goal, self.residual = samples, goal, residual
        self.real, self.stable = real, stable
        self.index = np.zeros(0, int)
        """The samples that `problem` holds."""

    def run(self) -> tuple[PoleResidue, float] | None:
        """A model that meets the tolerance on all samples, and its error. None if it gives up."""
        tol, points = self.goal.tol, self.samples.points
        if len(points) < FIRST_RANK or points.real.any() or not self._survey():
            return None
        trial = self._climbed(self._first())
        for _ in range(ROUNDS):
            if trial is None or (self.stable and is_wild(trial)):
                return None
            residual = self.residual(trial.model)[self.samples.positions]
            errors = np.abs(residual).max(axis=1)
            error = float(errors.max())
            if (error > tol or error > ROUNDING) and is_white(residual):
                return self._through_noise(trial, error)
            if error <= tol:
                return trial.model, error
            index = np.union1d(self.index, summits(errors, 0.9 * tol, len(self.index) // 4))
            if len(index) == len(self.index):
                return None
            weights = None if trial.weights is None else np.interp(index, self.index, trial.weights)
            self._restrict(index)
            trial = self._climbed(Trial(self.problem, trial.poles, trial.terms, weights))
        return None

    def _restrict(self, index: Array) -> None:
        samples = self.samples.at(index) if len(index) < len(self.samples.points) else self.samples
        self.index = index
        self.problem = Problem(samples, self.goal.tol, real=self.real, stable=self.stable)

    def _survey(self) -> bool:
        """Double the Loewner matrix until it has room for the degree. False if it never has."""
        values, tol = self.samples.values, self.goal.tol
        top = np.unravel_index(np.abs(values).argmax(), values.shape)
        marks = milestones(values / (abs(values[top]) or 1.0))
        rank, plateau = FIRST_RANK, np.inf
        while True:
            count = rank if self.real else 2 * rank
            wanted = max(FIRST_SUBSET, 3 * count)
            if len(self.index) < min(len(marks), 0.8 * wanted):
                # With the largest sample in it, the subset has the scale of them all.
                index = spread(marks, wanted if 1.5 * wanted < len(marks) else len(marks))
                index[np.abs(index[1:-1] - top[0]).argmin() + 1] = np.clip(
                    top[0], 1, len(marks) - 2
                )
                self._restrict(index)
            omega = self.problem.points.imag
            first = int(omega.searchsorted(0, "right")) if self.real else 0
            usable = len(omega) - first
            if usable < FIRST_RANK // 2:
                return False
            chosen = first + spread(marks[self.index[first:]], min(count, usable - usable % 2))
            self.bound = DegreeBound(omega[chosen], self.problem.sketch[chosen], real=self.real)
            errors = self.bound.errors
            self.least = self.bound.degree(tol * values.shape[1] ** 0.5)
            if self.least > self.goal.max_poles:
                return False
            if self.bound.degree(tol) <= 0.6 * len(errors):
                return True
            # The singular values of noise stay level as the matrix grows. A signal's fall.
            middle = errors[len(errors) // 2]
            if count >= usable or plateau / 1.5 < middle < 0.03 * errors[0]:
                return 2 * self.least <= len(errors)
            plateau, rank = middle, 2 * rank

    def _at(self, degree: int) -> Trial:
        misfit = self.bound.errors[degree] / self.problem.columns**0.5
        blank = Trial(self.problem, np.zeros(0, complex), 1)
        return moved(blank, self.bound.poles(degree), misfit=misfit)

    def _first(self) -> Trial:
        """The least degree that the bound allows, given how the entries share the error."""
        trial = self._at(self.least)
        likely = self.bound.degree(1.1 * self.goal.tol * _sharing(trial))
        return self._at(likely) if self.least < likely < 0.75 * len(self.bound.errors) else trial

    def _attainable(self, degree: int, like: Trial) -> float:
        """About the least error of that degree, if the entries share it as they do in `like`."""
        errors = self.bound.errors
        return float(errors[min(degree, len(errors) - 1)]) / _sharing(like)

    def _climbed(self, trial: Trial) -> Trial | None:
        """The first trial from this one on that meets the tolerance, pruned."""
        goal = self.goal
        most = min(goal.max_poles, 2 * trial.degree + 16, self.problem.equations // 3)
        misses: list[float] = []
        failed, trusted = trial.degree - 1, True
        while (trial := self._improved(trial)).error > goal.tol:
            goal.note(trial.order, trial.error)
            misses.append(trial.error)
            failed = trial.degree
            trial = trial.reweighted(None)
            if is_noise(trial):
                return trial
            stuck = len(misses) > 3 and min(misses[-3:]) > 0.95 * min(misses[:-3]) > 1.5 * goal.tol
            if stuck or failed >= most:
                return None
            hoped = self.bound.degree(
                1.5 * goal.tol * self._attainable(failed, trial) / misses[-1] * _sharing(trial)
            )
            degree = min(most, max(failed + 1 + failed // 16, min(hoped, failed + 1 + failed // 8)))
            fresh = self._at(degree) if degree < 0.75 * len(self.bound.errors) else None
            explained = 4 * self._attainable(failed, trial) > misses[-1]
            if fresh and (explained or fresh.error < trial.error):
                trial = fresh
            else:
                trusted = False
                trial = grown(trial, degree - failed, most - failed)
        if (
            not trusted
            or trial.degree > failed + 1
            or (misses and self._attainable(failed, trial) < goal.tol / 2)
        ):
            trial = self._pruned(trial)
        return self._tidied(trial)

    def _improved(self, trial: Trial) -> Trial:
        goal = self.goal
        if trial.weights is None:
            enough = 3 * min(goal.tol, max(self._attainable(trial.degree, trial), 4 * EPS))
            if trial.error > enough and len(trial.poles):
                trial = min(trial, relocate(trial), key=lambda x: x.misfit)
            if trial.error > enough:
                trial = polish(trial, steps=6, gain=0.05)
            trial = trial if goal.proper else with_powers(trial)
        return self._levelled(trial)

    def _levelled(self, trial: Trial) -> Trial:
        tol = self.goal.tol
        return level(trial, self.goal.aim, hasty=True) if tol < trial.error < 8 * tol else trial

    def _pruned(self, trial: Trial) -> Trial:
        """The smallest trial within the tolerance that deletions reach from this one."""
        while True:
            for candidate in smaller(trial.reweighted(None)):
                if self._attainable(candidate.degree, trial) > 1.1 * self.goal.tol:
                    continue
                candidate = self._levelled(refine(candidate))
                if candidate.error <= self.goal.tol:
                    self.goal.note(trial.order, trial.error)
                    trial = candidate
                    break
            else:
                return trial

    def _tidied(self, trial: Trial) -> Trial:
        """Without polynomial terms that explain next to nothing."""
        if not trial.terms:
            return trial
        share = np.linalg.norm(trial.factors[0][:, -1].conj() @ trial.rows(self.problem.sketch))
        if share > trial.misfit + ROUNDING * self.problem.size:
            return trial
        tidy = without_idle_terms(trial.reweighted(None))
        return tidy if tidy.error <= self.goal.tol else trial

    def _through_noise(self, trial: Trial, error: float) -> tuple[PoleResidue, float] | None:
        """The least-squares optimum on all samples, unless a pole of it only serves the noise."""
        tol = self.goal.tol
        if len(self.index) < len(self.samples.points):
            self._restrict(np.arange(len(self.samples.points)))
        best = polish(Trial(self.problem, trial.poles, trial.terms), steps=10, gain=1e-3)
        chance = 4 * LEAST_GAIN * self.problem.columns * variance(best)
        if len(best.poles) and best.needs().min() < chance:
            return None
        best = self._levelled(self._tidied(best))
        if best.error <= tol and (found := float(np.abs(self.residual(best.model)).max())) <= tol:
            return best.model, found
        return (trial.model, error) if error <= tol else None


def _sharing(trial: Trial) -> float:
    """The largest norm of the entries' errors at a sample, over the largest error."""
    problem = trial.problem
    if problem.values.shape[1] == 1 or not trial.error:
        return 1.0
    residual = problem.unstack(trial.residual)
    norms = np.sqrt(np.vecdot(residual, residual).real)
    largest = (norms if trial.weights is None else norms / trial.weights).max()
    return min(max(1.0, float(largest) / trial.error), problem.values.shape[1] ** 0.5)
