"""What a fit says of its model: the error, the status and the estimates (spec/fitting.md)."""

from dataclasses import dataclass

import numpy as np

from ..estimation.accuracy import OF_PEAK, Accuracy
from ..estimation.error_model import CREST
from ..estimation.order_search import Goal, Outcome
from ..estimation.problem import Problem
from ..estimation.uncertainty import Uncertainty
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, frozen, peak
from ..numerics.status import Status
from .result import Fit


@dataclass(frozen=True, eq=False)
class Measure:
    """The errors that the caller asked about, at the given `points`, as the caller gets them."""

    problem: Problem
    points: Array
    values: Array
    accuracy: Accuracy | None
    is_symmetrized: bool

    def error(self, model: PoleResidue, found: Outcome | None = None) -> float:
        """A model that is still that of `found` has been evaluated, if the points were in order."""
        problem, samples = self.problem, self.problem.samples
        if np.array_equal(self.points, samples.points):
            is_known = found is not None and model is found.fitted.model
            fitted = found.fitted.predictions if found and is_known else columns(model(self.points))
            return peak(problem.errors(fitted))
        misses = np.abs(columns(model(self.points)) - columns(self.values)) / problem.scales
        # The samples rise by imaginary and then real part, and NumPy sorts the other way.
        known, wanted = (1j * x.conj() for x in (samples.points, self.points))
        return peak(misses * problem.weights[known.searchsorted(wanted)])


def reported(found: Outcome, model: PoleResidue, measure: Measure, goal: Goal) -> Fit:
    """The result for the finished `model` of `found`."""
    error, accuracy = measure.error(model, found), measure.accuracy
    samples, outliers = found.trial.problem.samples, found.outliers
    if accuracy:
        found = found.allowing(np.ones(samples.values.shape))
    elif len(outliers):
        errors = found.trial.problem.at(outliers).errors(found.fitted.predictions)
        outliers = outliers[errors > goal.tol]
    goal.note(len(model.poles), error)
    spread = Uncertainty(found.trial)
    return Fit(
        model,
        error,
        _status(found, error, measure, goal.tol),
        tuple(goal.history),
        estimated_error=spread.error(found.fitted),
        noise=spread.noise,
        outliers=frozen(np.sort(samples.positions[outliers])),
        uncertainties=frozen(spread.of_poles(found.fitted)),
        unresolved=accuracy.unresolved(model, outliers) if accuracy else (),
        unstable=frozen(found.unstable),
        _between=spread.between(),
    )


def _status(found: Outcome, error: float, measure: Measure, tol: float) -> Status:
    """The estimator's, unless the `error` against the samples as they were given says otherwise."""
    is_asymmetric = measure.is_symmetrized and not len(found.outliers)
    if measure.accuracy:
        is_lost = is_asymmetric and error > max(OF_PEAK, CREST * found.fitted.plain_error)
        return "stalled" if is_lost else found.status
    if error <= tol or (not tol and found.status == "noise"):
        return "converged"
    if found.status == "converged":
        # Outliers, the samples' own asymmetry or the rounding of the terms stand in the way.
        return "stalled" if is_asymmetric else "noise"
    return found.status
