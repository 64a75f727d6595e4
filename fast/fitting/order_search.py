"""The search for the number of poles: up while they pay, and down while they can go.

One rule compares any two trials. The larger *supersedes* the smaller if it is better by more than
noise would make it, and is no less certain between the samples than the smaller is wrong. The
search ends at a trial that meets the tolerance, or else at one that none supersedes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from ..numerics.arrays import EPS, Array
from ..numerics.status import Status
from .degree_bound import DegreeBound
from .least_squares import ResidueFit
from .pole_optimization import damped, is_exact, levelled, polished, refined
from .relocation import placed
from .significance import LEAST_FREEDOM, idle_poles, pays, statistics
from .uncertainty import doubt

MAX_TERMS = 10
"""Up to s⁹ (FIT-7)."""
BETWEEN = 3
"""A trial meets the tolerance if it likely keeps so many times it between the samples (FIT-13)."""
GROWTH = 4
"""A step adds at most one pole for so many. Longer ones overshoot, and deleting costs more."""
PATIENCE = 6
"""Poles that pay only together come in up to three pairs, as in a filter's pass band."""
LONG_PATIENCE = 24
"""Where signal is left, the order may double and grow by this: twelve turns of a delay's phase."""
MANY = 30
"""Among more poles than this, a deletion moves only its neighbours, and descent is enough."""


@dataclass(frozen=True)
class Goal:
    """What a search is to reach, and the record of its way."""

    tol: float
    max_poles: int
    progress: Callable[[int, float], object] | None = None
    history: list[tuple[int, float]] = field(default_factory=list)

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
    """A least-squares `trial`, the same as `fitted` or before it was levelled, and why it ended."""

    trial: ResidueFit
    fitted: ResidueFit
    status: Status
    outliers: Array = field(default_factory=lambda: np.zeros(0, int))
    """The indices of the samples that were set aside."""


def supersedes(large: ResidueFit, small: ResidueFit) -> bool:
    """The rule of this module."""
    return pays(large, small) and (doubt(large) <= small.error or doubt(large) <= doubt(small))


class OrderSearch:
    """The search on one set of samples.

    A `bound` spares it the degrees that cannot serve. Unless it is `patient`, it only looks near
    its start, which an earlier search has found.
    """

    def __init__(self, goal: Goal, bound: DegreeBound | None = None, patient: bool = True) -> None:
        self.goal, self.bound, self.patient = goal, bound, patient
        self._levelled = lru_cache(maxsize=3)(partial(levelled, tol=goal.aim))

    def run(self, start: ResidueFit) -> Outcome:
        """From the poles of `start`, which may be too few or too many."""
        trial = self._settled(start)
        while (leap := self._leap(trial)) and leap.order > trial.order and supersedes(leap, trial):
            trial = leap
        trial, status = self._climbed(trial)
        trial, top = self._pruned(trial), trial
        if not self._within(trial) and (status == "converged" or 2 * trial.order < top.order):
            # The climb was among poles that did not pay, and says little of those that would.
            trial, status = self._climbed(trial)
            trial = trial if status == "converged" else self._pruned(trial)
        trial = self._without_idle_terms(trial)
        if fitted := self._within(trial):
            return Outcome(trial, fitted, "converged")
        if status == "limit" and (interpolant := self._interpolant(trial)):
            return Outcome(interpolant, interpolant, "converged")
        return Outcome(trial, trial, status)

    def of_order(self, start: ResidueFit, order: int) -> Outcome:
        """The best trial with exactly `order` poles."""
        trial = refined(start)
        while trial.order != order:
            self.goal.note(trial.order, trial.error)
            if trial.order > order:
                trial = refined(next(without_weakest(trial, 1)))
            else:
                trial = refined(_larger(trial, trial.order // GROWTH, order - trial.order))
        trial = refined(trial)
        if not trial.problem.form.proper:
            rising = refined(ResidueFit(trial.problem, trial.poles, trial.terms + 1))
            trial = rising if rising.order == order and pays(rising, trial) else trial
        if fitted := self._within(trial):
            return Outcome(trial, fitted, "converged")
        return Outcome(trial, trial, "noise" if statistics(trial).is_white else "limit")

    def _climbed(self, trial: ResidueFit) -> tuple[ResidueFit, Status]:
        """Add poles until the tolerance is met, or until patience or the limit ends it."""
        best = gained = trial
        first: ResidueFit | None = None
        limit, explained, stride = min(self.goal.max_poles, _determined(trial)), True, trial.order
        while True:
            found = statistics(best)
            if (trial is best or not found.is_noise) and self._meets(trial):
                return trial, "converged"
            # More poles may settle a doubt, but not one about a gap that the samples leave open.
            first = first or (best if self._within(best) else None)
            if first and trial.order >= first.order + PATIENCE:
                return first, "converged"
            self.goal.note(trial.order, trial.error)
            # Noise ends the search soon. A long delay pays nothing until the order nearly suffices.
            patient = (self.patient or found.is_noise) and not found.is_quiet
            end = gained.order + (
                gained.order + LONG_PATIENCE
                if patient
                else max(PATIENCE, gained.order // (2 * GROWTH))
            )
            idle = trial.order - best.order
            # A long stride that has left poles idle has gone as far as patience would.
            spoilt = not idle and stride > PATIENCE and found.is_quiet and found.is_spread
            spoilt = spoilt and 2 * idle_poles(best) >= PATIENCE
            if found.at_rounding or spoilt or (idle and trial.order + 1 >= end):
                return (
                    best,
                    "noise" if found.is_noise and found.is_spread and explained else "stalled",
                )
            if trial.order >= limit:
                if found.is_quiet and found.is_spread and idle and explained:
                    return best, "noise"
                return best, "stalled" if idle >= LONG_PATIENCE else "limit"
            stride = min(max(self._stride(trial), idle), end - trial.order, trial.order // GROWTH)
            trial = self._settled(_larger(trial, stride, limit - trial.order))
            if supersedes(trial, best):
                best, gained, explained = trial, trial, True
            elif pays(trial, best):
                explained = False  # there is more signal, which these poles cannot predict
            elif trial.misfit < gained.misfit / 2 and doubt(trial) < best.error:
                gained = trial  # the innovations may be those of noise under a smooth misfit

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
        if degree > min(self.goal.max_poles, _determined(trial)):
            return None
        return self._settled(placed(trial.problem, self.bound.poles(degree), 1))

    def _stride(self, trial: ResidueFit) -> int:
        """How many poles would halve the way to the tolerance, if the error falls as the bound."""
        if self.bound is None or trial.degree >= len(self.bound.errors):
            return trial.order
        level = self.bound.errors[trial.degree] * min(1, 2 * self.goal.tol / (trial.error or 1))
        return max(self.bound.degree(level) - trial.degree, trial.order // GROWTH**2)

    def _pruned(self, trial: ResidueFit) -> ResidueFit:
        """Delete poles while they do not pay, or while the tolerance is met without them.

        It tries all idle poles at once, and half as many after each failure.
        """
        count, top = 0, trial
        while len(trial.poles) and not self._is_least(trial):
            count = count or max(1, idle_poles(trial))
            settle = self._settled if trial.order <= MANY else lambda x: damped(polished(x))
            options = (settle(x) for x in without_weakest(trial, count))
            if smaller := next((x for x in options if self._will_do(x, trial, top)), None):
                self.goal.note(trial.order, trial.error)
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
            return statistics(smaller).is_noise and not pays(trial, smaller)
        if self._within(trial) and self._within(smaller) and doubt(smaller) <= 2 * doubt(trial):
            return True
        return not (supersedes(trial, smaller) or (trial is not top and supersedes(top, smaller)))

    def _without_idle_terms(self, trial: ResidueFit) -> ResidueFit:
        while trial.terms and _last_term_may_be_idle(trial):
            fewer = damped(polished(ResidueFit(trial.problem, trial.poles, trial.terms - 1)))
            if pays(trial, fewer) or (self._within(trial) and not self._within(fewer)):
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
        return trial if trial.problem.form.proper else _with_powers(trial)

    def _within(self, trial: ResidueFit) -> ResidueFit | None:
        """The trial, levelled if need be, if that is within the tolerance."""
        fitted = self._levelled(trial)
        return fitted if fitted.error <= self.goal.aim else None

    def _meets(self, trial: ResidueFit) -> bool:
        if not self._within(trial):
            return False
        return is_exact(trial) or doubt(trial) <= BETWEEN * self.goal.tol

    def _interpolant(self, trial: ResidueFit) -> ResidueFit | None:
        """Where the samples are too few to show any noise, they are taken at their word."""
        if trial.problem.equations > 2 * LEAST_FREEDOM or not self.goal.tol:
            return None
        limit = min(self.goal.max_poles, _determined(trial))
        trial = ResidueFit(trial.problem, trial.poles, max(1, trial.terms))
        while trial.error > self.goal.aim and trial.order < limit:
            trial = refined(_larger(trial, 1, limit - trial.order))
        return trial if trial.error <= self.goal.aim else None


def _determined(trial: ResidueFit) -> int:
    """The order whose residues, poles and constant are as many unknowns as there are equations."""
    problem = trial.problem
    rows = len(trial.residual)
    equations = problem.equations // (1 if problem.form.real else 2)
    return -(-(equations - 1) * rows // (rows + 1))


def _larger(trial: ResidueFit, wanted: int, room: int) -> ResidueFit:
    """A trial with about `wanted` more poles: at least one, and at most `room`."""
    form = trial.problem.form
    each = 2 if form.real and not form.real_poles else 1
    seeds = _seeds(trial, max(1, min(room, wanted) // each))
    if room < each or form.real_poles:
        seeds = -np.abs(seeds) + 0j
    return placed(trial.problem, np.append(trial.poles, seeds), trial.terms)


def _seeds(trial: ResidueFit, count: int) -> Array:
    """New poles beside the highest peaks of the residual, as far off as each peak is wide."""
    points, heights = trial.problem.points, np.linalg.norm(trial.residual, axis=0)
    seeds, left = np.empty(count, complex), heights.copy()
    for k in range(count):
        top = int(np.argmax(left))
        low = np.flatnonzero(heights <= heights[top] / 2)
        first, last = low[low < top].max(initial=0), low[low > top].min(initial=len(points) - 1)
        sides = [points[top] - points[first], points[last] - points[top]]
        width = min((side for side in sides if side), key=abs, default=1j)
        seeds[k] = points[top] + 1j * width * (1 + k / (2 * count))  # no two alike
        left[first : last + 1] /= 4  # a high peak may come up again
    return seeds


def without_weakest(trial: ResidueFit, count: int) -> Iterator[ResidueFit]:
    """Trials without the `count` least needed poles. For one, also with a pair made a real pole."""
    problem, ranked = trial.problem, np.argsort(trial.needs())
    yield placed(problem, np.delete(trial.poles, ranked[:count]), trial.terms)
    pairs = ranked[trial.poles[ranked].imag != 0]
    if count == 1 and problem.form.real and len(pairs):
        poles = trial.poles.copy()
        poles[pairs[0]] = -abs(poles[pairs[0]])
        yield placed(problem, poles, trial.terms)


def _last_term_may_be_idle(trial: ResidueFit) -> bool:
    """Deleting the last basis functions adds the squares of their coordinates in Q."""
    last = trial.projection[0][..., -(1 if trial.problem.form.real else 2) :]
    return bool((last**2).sum() <= 100 * statistics(trial).power)


def _with_powers(trial: ResidueFit) -> ResidueFit:
    """Poles far beyond the band exchanged for powers of s, which are such poles at infinity.

    A descent never gets there, so it is tried. Four times beyond the band the powers must do far
    better, and a hundred times beyond it the poles must pay for their places.
    """
    for reach in (4, 100):
        far = np.abs(trial.poles) > reach
        terms = trial.terms + ResidueFit(trial.problem, trial.poles[far], 0).order
        if far.any() and terms <= MAX_TERMS:
            rising = refined(placed(trial.problem, trial.poles[~far], terms))
            trial = (
                rising
                if (pays(rising, trial) if reach == 4 else not pays(trial, rising))
                else trial
            )
    return trial
