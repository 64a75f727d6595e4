"""The quick way to a fit: straight to the degree that the samples demand (spec/fitting.md).

It works on a subset of the samples, which grows wherever a model misses the others. It gives up
on samples that no model plainly meets, and leaves those to `OrderSearch`.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, Array, peak
from ..numerics.noise import LEAST_GAIN, is_white
from ..numerics.samples import Samples
from .least_squares import Problem, ResidueFit
from .order_search import Goal, grown, is_wild, with_powers
from .pole_optimization import level, moved, polish, refine, relocate
from .pruning import eliminations, without_idle_terms
from .significance import is_noise, variance
from .subset import Subset, widened

ROUNDS = 12
"""How often the subset may grow."""
ROUNDING = 1e-12
"""An error below this is not taken for noise in the samples."""
CREST = 8
"""Noise has no sample this many times above its root mean square."""


class DirectSearch:
    """Start at the least degree that the subset allows, and climb until the goal is met."""

    def __init__(self, samples: Samples, subset: Subset, goal: Goal) -> None:
        self.samples, self.goal, self.bound = samples, goal, subset.bound
        self.index, self.problem, self.least = subset.index, subset.problem, subset.least

    def run(self, residual: Callable[[PoleResidue], Array]) -> tuple[PoleResidue, float] | None:
        """A model that meets the tolerance, and its error. None if the search gives up.

        `residual(model)` is the relative error at all samples, in the caller's order.
        """
        tol, positions = self.goal.tol, self.samples.positions
        trial = self._climbed(self._first())
        for _ in range(ROUNDS):
            if trial is None or (self.problem.stable and is_wild(trial)):
                return None
            differences = residual(trial.model)
            errors = np.abs(differences).max(axis=1)
            error, errors = float(errors.max()), errors[positions]
            noisy = error > min(tol, ROUNDING) and self._may_be_noise(trial, errors)
            noisy = noisy and is_white(differences[positions])
            del differences
            if noisy:
                if (best := self._through_noise(trial)) is None:
                    return None
                if (reached := peak(residual(best.model))) <= tol:
                    return best.model, reached
            if error <= tol:
                return trial.model, error
            index = widened(self.index, errors, 0.9 * tol)
            if noisy or len(index) == len(self.index):
                return None
            weights = None if trial.weights is None else np.interp(index, self.index, trial.weights)
            self._restrict(index)
            trial = self._climbed(ResidueFit(self.problem, trial.poles, trial.terms, weights))
        return None

    def _restrict(self, index: Array) -> None:
        if len(index) > len(self.index):
            real, stable = self.problem.real, self.problem.stable
            self.problem = Problem(self.samples.at(index), self.goal.tol, real=real, stable=stable)
            self.index = index

    def _at(self, degree: int) -> ResidueFit | None:
        """The trial on the subset's poles, unless its matrix is too small to tell them."""
        if degree >= 0.75 * len(self.bound.errors) or degree > self.goal.max_poles:
            return None
        misfit = self.bound.errors[degree] / self.problem.columns**0.5
        blank = ResidueFit(self.problem, np.zeros(0, complex), 1)
        return moved(blank, self.bound.poles(degree), misfit=misfit)

    def _first(self) -> ResidueFit | None:
        """The least degree that the bound allows, given how the entries share the error."""
        trial = self._at(self.least)
        if trial is None or trial.error <= self.goal.tol:
            return trial
        likely = self.bound.degree(0.85 * self.goal.tol * _sharing(trial))
        return (self._at(likely) if likely > self.least else None) or trial

    def _attainable(self, degree: int, like: ResidueFit) -> float:
        """About the least error of that degree, if the entries share it as they do in `like`."""
        errors = self.bound.errors
        return float(errors[min(degree, len(errors) - 1)]) / _sharing(like)

    def _climbed(self, trial: ResidueFit | None) -> ResidueFit | None:
        """The first trial from this one on that meets the tolerance or leaves only noise."""
        if trial is None:
            return None
        tol = self.goal.tol
        most = min(self.goal.max_poles, 2 * trial.degree + 16, self.problem.equations // 3)
        misses: list[float] = []
        failed, explained = trial.degree - 1, True
        while (trial := self._improved(trial)).error > tol:
            self.goal.note(trial.order, trial.error)
            misses.append(trial.error)
            failed, trial = trial.degree, trial.reweighted(None)
            if self._may_be_noise(trial, trial.errors) and is_noise(trial):
                return trial
            stuck = len(misses) > 3 and min(misses[-3:]) > 0.95 * min(misses[:-3]) > 1.5 * tol
            if stuck or failed >= most:
                return None
            # The error is expected to fall as the bound does, if the bound accounts for it.
            attainable = self._attainable(failed, trial)
            hoped = self.bound.degree(1.5 * tol * attainable * _sharing(trial) / misses[-1])
            stride = min(most - failed, 1 + max(failed // 16, min(hoped - failed - 1, failed // 8)))
            fresh, accounted = self._at(failed + stride), 4 * attainable > misses[-1]
            explained &= accounted and fresh is not None
            if fresh and (accounted or fresh.error < trial.error):
                trial = fresh
            else:
                trial = grown(trial, stride, most - failed)
        if not misses and trial.error > max(1e3 * self._attainable(trial.degree, trial), tol / 1e3):
            return None  # this degree holds a far better model, with repeated or infinite poles
        if not misses and failed >= self.least:
            explained = self._attainable(failed, trial) > tol / 2
        return self._tidied(self._pruned(trial, failed + 1 + failed // 32 if explained else 0))

    def _improved(self, trial: ResidueFit) -> ResidueFit:
        """Near what its degree can attain, and then within the tolerance if that can be."""
        tol = self.goal.tol
        if trial.weights is None:
            enough = 3 * min(tol, max(self._attainable(trial.degree, trial), 4 * EPS))
            enough = max(enough, 1.5 * tol) if enough > 0.6 * tol else enough
            if trial.error > enough and len(trial.poles):
                trial = min(trial, relocate(trial), key=lambda x: x.misfit)
            if trial.error > enough:
                trial = polish(trial, steps=6, gain=0.05)
            trial = trial if self.goal.proper else with_powers(trial)
        return self._levelled(trial)

    def _levelled(self, trial: ResidueFit) -> ResidueFit:
        tol = self.goal.tol
        return level(trial, self.goal.aim, hasty=True) if tol < trial.error < 8 * tol else trial

    def _pruned(self, start: ResidueFit, enough: int) -> ResidueFit:
        """Delete poles while the tolerance holds, down to the degree `enough`."""
        tol = self.goal.tol

        def first_within(trial: ResidueFit, options: Iterator[ResidueFit]) -> ResidueFit | None:
            if trial.degree <= enough:
                return None
            hopeful = [x for x in options if self._attainable(x.degree, trial) <= 1.1 * tol]
            # Among many poles, a deletion moves only its neighbours, so descent is enough.
            settle = refine if trial.order <= 30 else partial(polish, steps=3, gain=0.03)
            candidates = (self._levelled(settle(x)) for x in hopeful)
            if found := next((x for x in candidates if x.error <= tol), None):
                self.goal.note(trial.order, trial.error)
            return found

        return deque(eliminations(start, first_within), 1)[0]

    def _tidied(self, trial: ResidueFit) -> ResidueFit:
        """Without polynomial terms that explain next to nothing."""
        last = np.linalg.norm(trial.projection[0][-1:])
        if not trial.terms or last > trial.misfit + ROUNDING * self.problem.size:
            return trial
        tidy = without_idle_terms(trial.reweighted(None))
        return tidy if tidy.error <= self.goal.tol else trial

    def _may_be_noise(self, trial: ResidueFit, errors: Array) -> bool:
        """Not if one error stands out, nor if the samples are few and more poles promise much."""
        if errors.max() ** 2 * len(errors) > CREST**2 * (errors @ errors):
            return False
        rest = self.bound.errors[trial.degree :]
        return len(errors) > 8 * trial.degree or len(rest) < 6 or rest[len(rest) // 3] > rest[0] / 4

    def _through_noise(self, trial: ResidueFit) -> ResidueFit | None:
        """The least-squares optimum on all samples. None if a pole of it only serves the noise."""
        self._restrict(np.arange(len(self.samples.points)))
        best = polish(ResidueFit(self.problem, trial.poles, trial.terms), steps=10, gain=1e-3)
        chance = 4 * LEAST_GAIN * self.problem.columns * variance(best)
        if len(best.poles) and best.needs().min() < chance:
            return None
        return self._levelled(self._tidied(best))


def _sharing(trial: ResidueFit) -> float:
    """The largest norm of the entries' errors at a sample, over the largest error."""
    entries = trial.problem.values.shape[1]
    if entries == 1 or not trial.error:
        return 1.0
    residual = trial.problem.unstack(trial.residual)
    norms = np.sqrt(np.vecdot(residual, residual).real)
    largest = (norms if trial.weights is None else norms / trial.weights).max()
    return float(min(max(1.0, largest / trial.error), entries**0.5))
