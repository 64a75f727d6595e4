"""Two rational fits of the samples down to their precision: one free, one held stable.

Both come from the library's one fitter, with each sample weighted by its own precision.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..estimation.jacobian import Jacobian
from ..estimation.least_squares import ResidueFit
from ..estimation.order_search import GROWTH, PATIENCE, Goal, OrderSearch, Outcome
from ..estimation.problem import Form, Problem, posed
from ..estimation.relocation import placed
from ..estimation.search import best_predictor
from ..estimation.significance import WINDOW, is_significant, statistics
from ..numerics.arrays import EPS, Array, columns, peak
from ..numerics.samples import Samples
from .curve import Line
from .precision import crest_of, local_noise, sizes_of

FINEST = 1e-8
"""Of the local level. A fit that goes further spends its time on the arithmetic of simulators."""
MOST_SAMPLES = 700
"""More are thinned for the fit, and then test it. Seven for each of 100 poles place them well."""


@dataclass(frozen=True, eq=False)
class Explanation:
    """One fit, judged at all samples of the line."""

    outcome: Outcome
    line: Line
    precision: Array
    """What rounding allows at each sample."""
    level: Array

    @property
    def trial(self) -> ResidueFit:
        return self.outcome.trial

    @cached_property
    def poles(self) -> Array:
        """Of a real system's pair, the upper one."""
        return np.asarray(self.trial.poles * self.trial.problem.unit)

    @cached_property
    def residues(self) -> Array:
        """A row for each of `poles`."""
        model = self.trial.model
        rows = np.abs(self.poles[:, None] - model.poles).argmin(axis=1) if len(self.poles) else []
        return np.asarray(columns(model.residues)[rows])

    @cached_property
    def misses(self) -> Array:
        """The size of the misfit at each sample."""
        return sizes_of(columns(self.outcome.fitted.model(1j * self.line.x)) - self.line.values)

    @cached_property
    def noise(self) -> Array:
        """The root mean square of the misfit near each sample."""
        return local_noise(self.misses)

    @cached_property
    def floor(self) -> Array:
        """What rounding and noise explain at each sample."""
        return np.asarray(np.maximum(self.precision, crest_of(self.noise, self.level)))

    @cached_property
    def is_exact(self) -> bool:
        """Whether most of the misfit is no more than rounding, in every part of the band."""
        return bool((local_noise(self.misses / self.precision) <= 1).all())

    @property
    def is_tested(self) -> bool:
        """Whether half of the equations are spare. With fewer, a fit follows almost anything."""
        found = statistics(self.trial)
        return 2 * found.freedom >= self.trial.problem.equations * found.mixtures

    def radii(self, errors: Array, *, sideways: bool = False) -> Array:
        """How far errors of these sizes can move each pole or its real part, to first order."""
        trial, problem, count = self.trial, self.trial.problem, len(self.poles)
        if not count:
            return np.zeros(0)
        own = errors[np.searchsorted(self.line.x, problem.samples.points.imag[problem.index])]
        entries = self.line.values.shape[1]
        moves = self._influence @ (own * problem.gauge[0] * entries**0.5 / problem.scales[0])
        moves[trial.pairs] = np.hypot(moves[trial.pairs], moves[count:] * (not sideways))
        return np.asarray(moves[:count] * problem.unit + EPS * np.abs(self.poles))

    @cached_property
    def _influence(self) -> Array:
        return Jacobian(self.trial).influence()


class RationalFits:
    """For a line whose samples have this `rounding` and this local `level`."""

    def __init__(self, line: Line, rounding: Array, level: Array, most_poles: int) -> None:
        # Neighbours may differ tenfold in their last digit's worth, which is no reason to weigh
        # them so. The factor leaves room for the fit's own share of the rounding.
        self.line, self._level, self._most = line, level, most_poles
        self.precision = np.maximum(1.5 * maximum_filter1d(rounding, 5), FINEST * level)

    @cached_property
    def free(self) -> Explanation:
        """The smallest fit that reaches the rounding, or else the one that predicts best."""
        problem, goal = self._posed(self.precision, stable=False)
        return self._judged(best_predictor(problem, goal))

    @cached_property
    def stable(self) -> Explanation:
        """From the free one's poles, mirrored. It may have a few more, as a delay would need."""
        free = self.free.trial
        if not (free.poles.real > 0).any():
            return self.free
        problem = replace(free.problem, form=Form(real=self.line.real, stable=True))
        goal = Goal(
            self._posed(self.precision, stable=True)[1].tol,
            free.order + max(PATIENCE, free.order // GROWTH),
        )
        start = placed(problem, free.poles, free.terms)
        return self._judged(OrderSearch(goal, patient=False).run(start))

    @cached_property
    def is_stable_as_good(self) -> bool:
        """Whether stable poles explain as much as the unstable ones, and as cheaply."""
        free, stable = self.free, self.stable
        if stable.trial.degree > free.trial.degree + 1:
            return False
        if free.outcome.status == "converged":
            return stable.outcome.status == "converged"
        return not is_significant(free.trial, stable.trial) or bool(
            (stable.misses <= free.floor).all()
        )

    def within(self, accuracy: Array) -> Explanation:
        """The smallest stable fit that is within `accuracy`, or else the one that predicts best."""
        problem, goal = self._posed(accuracy, stable=True)
        outcome = best_predictor(problem, goal)
        return Explanation(outcome, self.line, self.precision, self._level)

    def _posed(self, errors: Array, *, stable: bool) -> tuple[Problem, Goal]:
        """To be met if each entry is within `errors`."""
        kept = _thinned(len(self.line.x))
        values, weights = self.line.values[kept], 1 / errors[kept, None]
        samples = Samples(1j * self.line.x[kept], values, (values.shape[1], 1), kept)
        tol = 1 / (peak(values * weights) or 1.0)
        return posed(samples, Form(self.line.real, stable), tol, weights), Goal(tol, self._most)

    def _judged(self, outcome: Outcome) -> Explanation:
        """By its least squares, since a misfit that is levelled says nothing of the noise."""
        outcome = replace(outcome, fitted=outcome.trial)
        return Explanation(outcome, self.line, self.precision, self._level)


def _thinned(count: int) -> Array:
    """Evenly among the positions, with all of the first and last few, which no others replace."""
    ends = np.arange(min(WINDOW, count))
    even = np.linspace(0, count - 1, min(count, MOST_SAMPLES)).round().astype(int)
    return np.unique(np.concatenate([ends, even, count - 1 - ends]))
