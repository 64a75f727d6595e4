"""The search for the number of poles: up while they are significant, and down while they can go.

One rule compares any two trials. The larger *supersedes* the smaller if it is better by more than
noise would make it, and is no less certain between the samples than the smaller is wrong, or
predicts the samples far better. The search ends at a trial that meets the tolerance, or else at one
that none supersedes.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from operator import attrgetter

import numpy as np

from ..numerics.arrays import EPS, Array
from ..numerics.status import Status
from .degree_bound import DegreeBound
from .least_squares import ResidueFit
from .order_steps import (
    determined_order,
    last_term_may_be_insignificant,
    with_more_poles,
    with_powers,
    without_weakest,
)
from .pole_optimization import damped, is_exact, lawson_fit, polished, refined
from .relocation import placed
from .significance import LEAST_FREEDOM, insignificant_poles, is_significant, statistics
from .uncertainty import MODEST, Uncertainty, prediction_error

MAX_POLES = 300
"""Where the caller sets no limit. A search for so many takes seconds."""
BETWEEN = 3
"""A trial meets the tolerance if it likely keeps so many times it between the samples (FIT-13)."""
GROWTH = 4
"""A step adds at most one pole for so many. Longer ones overshoot, and deleting costs more."""
PATIENCE = 6
"""Poles that are significant only together come in up to three pairs, as in a filter."""
LONG_PATIENCE = 24
"""Where signal is left, the order may double and grow by this: twelve turns of a delay's phase."""
MANY = 30
"""Among more poles than this, a deletion moves only its neighbours, and descent is enough."""
FALL = 0.75
"""A step adds an eighth to the poles. On signal, the misfit's power falls below this share."""
DECISIVE = 1 / 16
"""A model that predicts the samples four times as well is better, unless it has a spike."""


@dataclass(frozen=True)
class Goal:
    """What a search is to reach, and the record of its way."""

    tol: float
    max_poles: int
    progress: Callable[[int, float], object] | None = None
    history: list[tuple[int, float]] = field(default_factory=list)
    reported: Callable[[ResidueFit], float] = attrgetter("error")
    """A trial's error as the history shows it."""
    order: int | None = None
    """The number of poles, if that is not to be sought."""

    @property
    def aim(self) -> float:
        """The tolerance, less some room for the rounding of the model's terms."""
        return self.tol - min(0.5 * self.tol, 1e-4 * self.tol + 16 * EPS)

    def note(self, order: int, error: float) -> None:
        """Add a model to the history."""
        self.history.append((order, error))
        if self.progress:
            self.progress(order, error)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A least-squares `trial`, which is `fitted` without Lawson's weights, and why it ended."""

    trial: ResidueFit
    fitted: ResidueFit
    status: Status
    outliers: Array = field(default_factory=lambda: np.zeros(0, int))
    """The indices of the samples that were set aside."""
    unstable: Array = field(default_factory=lambda: np.zeros(0, complex))
    """The poles that the samples show and a stable model cannot have, in the caller's units."""

    def allowing(self, allowed: Array) -> "Outcome":
        """The same model, with the tolerance that each value be within `allowed`."""
        own = self.trial.problem
        problem = replace(own.allowing(allowed), solved_for=own.level)
        trial, fitted = (replace(x, problem=problem) for x in (self.trial, self.fitted))
        return replace(self, trial=trial, fitted=trial if self.fitted is self.trial else fitted)


def supersedes(large: ResidueFit, small: ResidueFit) -> bool:
    """The rule of this module."""
    if not is_significant(large, small):
        return False
    if prediction_error(large) <= small.error or prediction_error(large) <= prediction_error(small):
        return True
    # One uncertain gap is no reason to keep a model that is far worse at the samples.
    is_decisive = statistics(large).cross_validation < DECISIVE * statistics(small).cross_validation
    return is_decisive and Uncertainty(large).height <= MODEST


@dataclass
class _Climb:
    """The record of a climb: its `best` trial, and the last one that made `progress`."""

    best: ResidueFit
    progress: ResidueFit
    patient: bool
    explained: bool = True
    """False if a larger trial has shown more signal, though it could not predict it."""

    def weigh(self, trial: ResidueFit) -> None:
        if supersedes(trial, self.best):
            self.best, self.progress, self.explained = trial, trial, True
        elif is_significant(trial, self.best):
            self.explained = False
            # The worst gap is a matter of chance. While the mean error falls, a later trial may do.
            fall = statistics(trial).cross_validation / statistics(self.progress).cross_validation
            if fall < FALL and self.progress.error > trial.problem.tol > 0:
                self.progress = trial
        elif trial.misfit < self.progress.misfit / 2 and prediction_error(trial) < self.best.error:
            self.progress = trial  # the innovations may be those of noise under a smooth misfit

    @property
    def last_order(self) -> int:
        """Quiet noise ends it soon. With a delay, poles gain nothing until nearly enough."""
        found, order = statistics(self.best), self.progress.order
        if (self.patient or found.is_noise) and not found.is_quiet:
            return 2 * order + LONG_PATIENCE
        return order + max(PATIENCE, order // (2 * GROWTH))

    def ending(self, trial: ResidueFit, stride: int, limit: int) -> Status | None:
        """Why the climb ends at `trial`, which it reached by so long a `stride`, if it does."""
        found, beyond = statistics(self.best), trial.order - self.best.order
        is_noise = found.is_noise and found.is_spread and self.explained
        if found.at_rounding or (beyond and trial.order + 1 >= self.last_order):
            return "noise" if is_noise else "stalled"
        if is_noise and found.is_quiet:
            # A long stride that has left insignificant poles has gone as far as patience would.
            overshot = (
                not beyond and stride > PATIENCE and 2 * insignificant_poles(trial) >= PATIENCE
            )
            if overshot or (beyond and trial.order >= limit):
                return "noise"
        if trial.order >= limit:
            return "stalled" if beyond >= LONG_PATIENCE else "limit"
        return None


class OrderSearch:
    """The search on one set of samples.

    A `bound` spares it the degrees that cannot serve. Unless it is `patient`, it only looks near
    its start, which an earlier search has found.
    """

    def __init__(self, goal: Goal, bound: DegreeBound | None = None, patient: bool = True) -> None:
        self.goal, self.bound, self.patient = goal, bound, patient
        self._outgrown = -1
        """The degree of the last trial that missed the tolerance and was superseded."""
        self._lawson_fit = lru_cache(maxsize=3)(partial(lawson_fit, tol=goal.aim))

    def run(self, start: ResidueFit) -> Outcome:
        """From the poles of `start`, which may be too few or too many."""
        if self.goal.order is not None:
            return self._of_order(start, self.goal.order)
        # An earlier search may have dropped the constant, which other weights may show.
        trial = self._settled(start if start.terms else replace(start, terms=1))
        while (leap := self._leap(trial)) and leap.order > trial.order and supersedes(leap, trial):
            trial = leap
        trial, status = self._climbed(trial)
        trial, top = self._pruned(trial), trial
        if not self._within(trial) and (status == "converged" or 2 * trial.order < top.order):
            # The climb was among insignificant poles, and says little of the others.
            trial, status = self._climbed(trial)
            trial = trial if status == "converged" else self._pruned(trial)
        trial = self._without_insignificant_terms(trial)
        if fitted := self._within(trial):
            return Outcome(trial, fitted, "converged")
        if status == "limit" and (interpolant := self._interpolant(trial)):
            return Outcome(interpolant, interpolant, "converged")
        return Outcome(trial, trial, status)

    def _of_order(self, start: ResidueFit, order: int) -> Outcome:
        """The best trial with exactly `order` poles."""
        if start.problem.form.strictly_proper:
            return self._ended(self._moved_to(replace(start, terms=0), order))
        trial = self._moved_to(start, order)
        # Poles that have imitated a term in s do not find their way back once it is there. So that
        # term is also tried from the start.
        for origin in () if trial.problem.form.proper else (trial, start):
            if origin is trial or not self._within(trial):
                seed = ResidueFit(origin.problem, origin.poles, origin.terms + 1)
                trial = (
                    rising
                    if is_significant(rising := self._moved_to(seed, order), trial)
                    else trial
                )
        return self._ended(trial)

    def _ended(self, trial: ResidueFit) -> Outcome:
        if fitted := self._within(trial):
            return Outcome(trial, fitted, "converged")
        return Outcome(trial, trial, "noise" if statistics(trial).is_white else "limit")

    def _moved_to(self, start: ResidueFit, order: int) -> ResidueFit:
        trial = refined(start)
        while trial.order != order:
            self.goal.note(trial.order, self.goal.reported(trial))
            if trial.order > order:
                trial = refined(next(without_weakest(trial, 1)))
            else:
                trial = refined(with_more_poles(trial, trial.order // GROWTH, order - trial.order))
        return refined(trial)

    def _climbed(self, trial: ResidueFit) -> tuple[ResidueFit, Status]:
        """Add poles until the tolerance is met, or until patience or the limit ends it."""
        climb, first = _Climb(trial, trial, self.patient), None
        limit, stride = min(self.goal.max_poles, determined_order(trial)), trial.order
        while True:
            best = climb.best
            if (trial is best or not statistics(best).is_noise) and self._meets(trial):
                return trial, "converged"
            # More poles may lower the prediction error, but not in a gap that is left open.
            first = first or (best if self._within(best) else None)
            if first and trial.order >= first.order + PATIENCE:
                return first, "converged"
            self.goal.note(trial.order, self.goal.reported(trial))
            if status := climb.ending(trial, stride, limit):
                return best, status
            stride = max(self._stride(trial), trial.order - best.order)
            stride = min(stride, climb.last_order - trial.order, trial.order // GROWTH)
            trial = self._settled(with_more_poles(trial, stride, limit - trial.order))
            climb.weigh(trial)
            if climb.best is trial and not self._within(best):
                self._outgrown = best.degree

    def _leap(self, trial: ResidueFit) -> ResidueFit | None:
        """Where signal is left and the bound is level, the degree at which it has dropped.

        The singular values of a long delay or an echo are level, like those of noise, up to the
        degree that it needs. Adding poles a few at a time would cross that stretch slowly.
        """
        if self.bound is None or not self.patient or statistics(trial).is_noise:
            return None
        errors, rest = self.bound.errors, self.bound.errors[trial.degree :]
        if len(rest) <= LONG_PATIENCE or rest[LONG_PATIENCE] < max(rest[0] / 2, self.goal.tol):
            return None
        # Level means within a factor of 2. The drop ends where two more pairs gain under a third.
        degree = min(self.bound.degree(rest[LONG_PATIENCE] / 3), len(errors) - 1)
        while degree + 4 < len(errors) and errors[degree + 4] < errors[degree] * 2 / 3:
            degree += 2
        if degree > min(self.goal.max_poles, determined_order(trial)):
            return None
        return self._settled(placed(trial.problem, self.bound.poles(degree), 1))

    def _stride(self, trial: ResidueFit) -> int:
        """How many poles would halve the way to the tolerance, if the error falls as the bound."""
        if self.bound is None or trial.degree >= len(self.bound.errors):
            return trial.order
        level = self.bound.errors[trial.degree] * min(1, 2 * self.goal.tol / (trial.error or 1))
        return max(self.bound.degree(level) - trial.degree, trial.order // GROWTH**2)

    def _pruned(self, trial: ResidueFit) -> ResidueFit:
        """Delete poles while they are insignificant, or while the tolerance is met without them.

        It tries all insignificant poles at once, and half as many after each failure.
        """
        count, top = 0, trial
        while len(trial.poles) and not self._is_least(trial):
            count = count or max(1, insignificant_poles(trial))
            settle = self._settled if trial.order <= MANY else lambda x: damped(polished(x))
            tried = self._outgrown if trial is top and self._within(trial) else -1
            options = (settle(x) for x in without_weakest(trial, count) if x.degree != tried)
            if smaller := next((x for x in options if self._will_do(x, trial, top)), None):
                self.goal.note(trial.order, self.goal.reported(trial))
                trial, count = smaller, 0
            elif not (count := count // 2):
                break
        return trial

    def _will_do(self, smaller: ResidueFit, trial: ResidueFit, top: ResidueFit) -> bool:
        """In place of `trial`. A tolerance that is met is given up only for a misfit of noise.

        Nor may small losses add up to one that `top`, where the deletions began, makes good.
        """
        if self._within(trial) and self._meets(smaller):
            return True
        if self._meets(trial):
            return statistics(smaller).is_noise and not is_significant(trial, smaller)
        if (
            self._within(trial)
            and self._within(smaller)
            and prediction_error(smaller) <= 2 * prediction_error(trial)
        ):
            return True
        return not (supersedes(trial, smaller) or (trial is not top and supersedes(top, smaller)))

    def _without_insignificant_terms(self, trial: ResidueFit) -> ResidueFit:
        """The constant goes only where the samples are fitted down to their noise without it."""
        while trial.terms and last_term_may_be_insignificant(trial):
            fewer = damped(polished(ResidueFit(trial.problem, trial.poles, trial.terms - 1)))
            if is_significant(trial, fewer) or (self._within(trial) and not self._within(fewer)):
                break
            if trial.terms == 1 and not statistics(fewer).is_quiet:
                break
            trial = fewer
        return trial

    def _is_least(self, trial: ResidueFit) -> bool:
        """Whether one pole fewer is known to miss the tolerance, and by more than noise."""
        if self.bound is None or trial.degree > len(self.bound.errors):
            return False
        least = self.bound.errors[trial.degree - 1] / len(trial.problem.values) ** 0.5
        return bool(least > max(self.goal.tol, trial.error))

    def _settled(self, trial: ResidueFit) -> ResidueFit:
        trial = refined(trial)
        return trial if trial.problem.form.proper else with_powers(trial)

    def _within(self, trial: ResidueFit) -> ResidueFit | None:
        """The trial, with Lawson's weights if need be, if that is within the tolerance."""
        fitted = self._lawson_fit(trial)
        return fitted if fitted.error <= self.goal.aim else None

    def _meets(self, trial: ResidueFit) -> bool:
        if not self._within(trial):
            return False
        return is_exact(trial) or prediction_error(trial) <= BETWEEN * self.goal.tol

    def _interpolant(self, trial: ResidueFit) -> ResidueFit | None:
        """Where the samples are too few to show any noise, they are taken at their word."""
        if trial.problem.equations > 2 * LEAST_FREEDOM or not self.goal.tol:
            return None
        limit = min(self.goal.max_poles, determined_order(trial))
        trial = ResidueFit(trial.problem, trial.poles, max(1, trial.terms))
        while trial.error > self.goal.aim and trial.order < limit:
            trial = refined(with_more_poles(trial, 1, limit - trial.order))
        return trial if trial.error <= self.goal.aim else None
