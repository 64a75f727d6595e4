"""What the samples show, for a method that wants no finished model (spec/stability.md).

`explain` fits down to the samples' own errors, and its result answers for each sample and pole.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, TINY, Array, columns, peak, row_sizes
from ..numerics.samples import Samples
from .error_model import CREST, local_level
from .jacobian import Jacobian
from .order_search import GROWTH, PATIENCE, Goal, OrderSearch, Outcome
from .problem import Form, Problem, posed
from .relocation import placed
from .search import best_predictor
from .significance import SLIGHT, WINDOW, is_significant, statistics

MOST_SAMPLES = 2000
"""More are thinned for the fit, and then test it. Fifty for each of 40 poles place them well."""


@dataclass(frozen=True, eq=False)
class Explanation:
    """A least-squares fit, judged at all samples, outliers included.

    Units are the caller's. A size is the root mean square over the entries.
    """

    _outcome: Outcome
    _goal: Goal
    errors: Array
    """The error at each sample that the fit aimed at."""

    @cached_property
    def poles(self) -> Array:
        """Of a real system's pair, the upper one."""
        trial = self._outcome.trial
        return np.asarray(trial.poles * trial.problem.unit)

    @cached_property
    def residues(self) -> Array:
        """A row for each of `poles`."""
        model = self._outcome.trial.model
        rows = [np.abs(model.poles - pole).argmin() for pole in self.poles]
        return np.asarray(columns(model.residues)[rows])

    @cached_property
    def residual(self) -> Array:
        """The samples less the model, a row each."""
        found = self._outcome
        # A stable fit is to show how near it can come, and a free one what the noise is.
        fitted = found.fitted if found.trial.problem.form.stable else found.trial
        return np.asarray(fitted.problem.samples.values - fitted.predictions)

    @cached_property
    def misses(self) -> Array:
        """The size of the residual at each sample."""
        return row_sizes(self.residual)

    @cached_property
    def noise(self) -> Array:
        """The root mean square of the samples' error near each, as far as the residual shows it.

        White noise has the shape of the error model, so all samples tell its size. Four times the
        usual neighbours tell, to a tenth, where it is louder than that. The fit has absorbed all
        of it but the share that is spare.
        """
        if not self.has_white_floor:
            return local_level(self.misses)
        shape = row_sizes(self._outcome.trial.problem.deviations)
        even = self.misses / shape
        local = median_filter(even, 4 * WINDOW + 1, mode="reflect") / log(2) ** 0.5
        overall = np.sqrt(np.mean(np.minimum(even, CREST * local) ** 2))
        return np.asarray(shape * np.maximum(local, overall) / self._spare**0.5)

    @cached_property
    def has_white_floor(self) -> bool:
        """Whether the residual is white noise but for a few samples, however loud those are."""
        directions = self.residual / (self.misses[:, None] + TINY)
        correlation = abs(np.vdot(directions[1:], directions[:-1])) / directions.size
        return bool(self.is_tested and correlation < SLIGHT)

    @cached_property
    def is_exact(self) -> bool:
        """Whether most of the residual is within `errors`, in every part of the band."""
        return bool((local_level(self.misses / self.errors) <= 1).all())

    @property
    def is_noise(self) -> bool:
        """Whether the residual is noise, which may be correlated."""
        return statistics(self._outcome.trial).is_noise

    @property
    def is_white(self) -> bool:
        """Whether it is white noise."""
        return statistics(self._outcome.trial).is_white

    @property
    def is_tested(self) -> bool:
        """Whether half of the equations are spare. With fewer, a fit follows almost anything."""
        return self._spare >= 0.5

    @property
    def is_at_limit(self) -> bool:
        """Whether the search ended for want of poles."""
        return self._outcome.status == "limit"

    def moves(self, errors: Array, *, sideways: bool = False) -> Array:
        """How far any errors of these sizes can move each pole or its real part, to first order."""
        trial, count = self._outcome.trial, len(self.poles)
        if not count:
            return np.zeros(0)
        problem = trial.problem
        weighted = errors[problem.index, None] / problem.deviations[problem.index]
        moves = self._influence @ np.linalg.norm(weighted, axis=1)
        moves[trial.pairs] = np.hypot(moves[trial.pairs], moves[count:] * (not sideways))
        return np.asarray(moves[:count] * problem.unit + EPS * np.abs(self.poles))

    @cached_property
    def stable(self) -> "Explanation":
        """The stable fit from these poles, mirrored. It may add a few, as a delay would need."""
        free = self._outcome.trial
        if not (free.poles.real > 0).any():
            return self
        problem = replace(free.problem, form=replace(free.problem.form, stable=True))
        goal = Goal(self._goal.tol, free.order + max(PATIENCE, free.order // GROWTH))
        found = OrderSearch(goal, patient=False).run(placed(problem, free.poles, free.terms))
        return Explanation(found, goal, self.errors)

    def within(self, errors: Array, *, stable: bool) -> "Explanation":
        """The smallest fit within other `errors` that a search from these poles finds."""
        trial = self._outcome.trial
        form = replace(trial.problem.form, stable=stable)
        problem = _weighted(trial.problem.samples, form, errors)
        if len(errors) > MOST_SAMPLES:
            problem = problem.at(trial.problem.index)
        goal = Goal(problem.tol, self._goal.max_poles)
        found = OrderSearch(goal, patient=False).run(placed(problem, trial.poles, trial.terms))
        return Explanation(found, goal, errors)

    @cached_property
    def needs_unstable_poles(self) -> bool:
        """Whether the `stable` fit is significantly worse, or needs more poles."""
        if self.stable is self:
            return False
        free, stable = self._outcome, self.stable._outcome
        if stable.trial.degree > free.trial.degree + 1:
            return True
        if free.status == "converged":
            return stable.status != "converged"
        return is_significant(free.trial, stable.trial)

    @property
    def _spare(self) -> float:
        """The share of the equations that the unknowns leave."""
        trial = self._outcome.trial
        found = statistics(trial)
        return found.freedom / (trial.problem.equations * found.mixtures)

    @cached_property
    def _influence(self) -> Array:
        return Jacobian(self._outcome.trial).influence()


def explain(
    omega: Array, values: Array, errors: Array, *, real: bool, max_poles: int
) -> Explanation:
    """The smallest free fit that is within `errors` of each sample, or else the best predictor.

    `omega` rises, and `values` has a row for each.
    """
    samples = Samples(1j * omega, values, (values.shape[1], 1), np.arange(len(omega)))
    index = np.linspace(0, len(omega) - 1, min(len(omega), MOST_SAMPLES)).round().astype(int)
    found = _explained(samples, index, errors, Form(real), max_poles)
    # A resonance may lie between the samples that took part. Then its own take part too.
    excess = found.misses / np.maximum(CREST * found.noise, errors)
    worst = np.argsort(-excess)[:MOST_SAMPLES]
    if len(more := np.union1d(index, worst[excess[worst] > 1])) == len(index):
        return found
    return _explained(samples, more, errors, Form(real), max_poles)


def _explained(samples: Samples, index: Array, errors: Array, form: Form, most: int) -> Explanation:
    """From the samples at `index`."""
    problem = _weighted(samples, form, errors).at(index)
    goal = Goal(problem.tol, most)
    found = Explanation(best_predictor(problem, goal), goal, errors)
    if found.is_exact or not found.has_white_floor or not (found.poles.real > 0).any():
        return found
    # Noise has hidden the `errors`. Where their weights were too high, it has drawn poles to both
    # sides of the axis. From equal weights, the error model finds the right ones.
    goal = replace(goal, tol=0.0)
    even = best_predictor(posed(samples, form, 0.0).at(index), goal)
    first = found._outcome.trial.on(even.trial.problem)
    is_enough = even.trial.order < first.order and not is_significant(first, even.trial)
    again = Explanation(even, goal, errors)
    return again if is_enough and again.has_white_floor else found


def _weighted(samples: Samples, form: Form, errors: Array) -> Problem:
    """The problem whose tolerance is met if each entry is within `errors`."""
    weights = 1 / errors[:, None]
    return posed(samples, form, 1 / (peak(samples.values * weights) or 1.0), weights)
