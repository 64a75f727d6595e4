"""The poles that explain more than the noise, in a real or a complex model (spec/doublets.md).

The search has no tolerance, so it ends at the noise. A doublet explains no more than noise does, or
rests on one sample. A true pole, however sharp, is seen by several.
"""

from dataclasses import dataclass

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, TINY, Array
from .accuracy import OF_PEAK, Accuracy, Unresolved
from .form_choice import in_both_forms, is_better, simpler
from .least_squares import ResidueFit
from .order_search import MAX_POLES, PATIENCE, Goal, Outcome
from .order_steps import without_weakest
from .pole_optimization import refined
from .problem import Problem, posed
from .refinement import refined_to
from .search import best_predictor
from .significance import LEAST_FREEDOM, statistics
from .uncertainty import Uncertainty

LOUDEST = 1e-2
"""A misfit above this share of the largest sample is never taken for noise (DBL-9)."""
CLIFF = 1e4
"""A pair of poles that merely approximates gains a factor of 10 to 1,000. A last true one gains
all that lies above the noise."""


@dataclass(frozen=True, eq=False)
class Separation:
    """A model of the signal in the samples. Undecided, it has no `noise` and no `trial`."""

    model: PoleResidue
    noise: float | None = None
    trial: ResidueFit | None = None
    unresolved: tuple[Unresolved, ...] = ()

    @property
    def decided(self) -> bool:
        return self.noise is not None

    @property
    def ratios(self) -> Array:
        """For each pole of the model, the misfit that its deletion adds, over the noise."""
        if self.trial is None or not len(self.trial.poles):
            return np.full(len(self.model.poles), np.nan)
        return self.trial.by_model_pole(np.sqrt(self.trial.needs())) / _chance_gain(self.trial)

    def explained_by(self, poles: Array) -> Array:
        """The misfit, in multiples of the noise, that each of `poles` would explain if added."""
        if self.trial is None:
            return np.full(len(poles), np.nan)
        trial, problem = self.trial, self.trial.problem
        offsets = problem.nodes - poles[:, None] / problem.unit
        terms = 1 / np.where(offsets == 0, EPS, offsets)
        gains = np.zeros(len(poles))
        for part in (terms, 1j * terms):
            new = trial.unexplained(trial.rows(part))
            new /= np.linalg.norm(new, axis=2, keepdims=True) + TINY
            gains += ((trial.projection[1] @ new.mT) ** 2).sum(axis=(0, 1))
        ratios: Array = np.sqrt(gains) / _chance_gain(trial)
        return ratios


def separate(problem: Problem, accuracy: Accuracy | None = None) -> Separation:
    """Tell signal from noise, with poles common to all entries. A tolerance ends it sooner."""
    outcomes: list[Outcome] = []
    for form in in_both_forms(problem)[::-1]:
        outcomes.insert(0, best_predictor(form, Goal(problem.tol, MAX_POLES)))
        if accuracy and accuracy.parameter and form.form.real and _is_floor(outcomes[0]):
            break  # a network is real, unless its samples say otherwise
    if floors := [x for x in outcomes if _is_floor(x)]:
        trial = simpler(*(x.trial for x in floors)) if len(floors) > 1 else floors[0].trial
        found = next(x for x in floors if x.trial is trial)
        if problem.tol or not any(x is not found and is_better(x.trial, trial) for x in outcomes):
            return _separation(found, accuracy)
    return Separation(outcomes[0].trial.model)


def _separation(found: Outcome, accuracy: Accuracy | None) -> Separation:
    """Under the default `accuracy`, the model must be right where the response is small, too."""
    samples = found.trial.problem.samples
    unresolved: tuple[Unresolved, ...] = ()
    if accuracy:
        if not statistics(found.trial).is_white:
            whole = posed(samples, found.trial.problem.form, OF_PEAK)
            found = refined_to(found, whole, Goal(OF_PEAK, MAX_POLES), accuracy)
        unresolved = accuracy.unresolved(found.fitted.model, found.outliers)
    noise = Uncertainty(found.allowing(np.ones(samples.values.shape)).trial).noise
    return Separation(found.fitted.model, noise, found.trial, unresolved)


def _is_floor(outcome: Outcome) -> bool:
    """Whether the misfit is noise, and cannot as well be the poles that are still missing.

    Either the samples had room to try `PATIENCE` more poles, or the misfit has fallen off a cliff.
    """
    trial, found = outcome.trial, statistics(outcome.trial)
    if outcome.status == "converged" and found.freedom >= LEAST_FREEDOM:
        return True
    if found.freedom < 2 or Uncertainty(trial).noise > LOUDEST:
        return False
    is_noise = outcome.status == "noise" and found.is_quiet
    has_room = is_noise and found.freedom >= LEAST_FREEDOM + 2 * PATIENCE
    if has_room or found.at_rounding:
        return True
    if not len(trial.poles) or not (is_noise or found.freedom < LEAST_FREEDOM * found.mixtures):
        return False
    smaller = min(statistics(refined(x)).power for x in without_weakest(trial, 1))
    return bool(smaller**0.5 > CLIFF * _chance_gain(trial))


def _chance_gain(trial: ResidueFit) -> float:
    """The misfit that one more term explains by chance: two unknowns in each mixture."""
    found = statistics(trial)
    return float(np.sqrt(2 * found.mixtures * found.variance))
