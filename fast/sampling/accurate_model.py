"""A sweep's model where the allowed error differs from value to value (spec/sampling.md).

The shared estimator makes it. A fit of the samples alone comes first, since it averages their noise
and finds a rational response's own poles. But it knows no derivatives, and may need more samples
than the prediction does. The predicted response is then fitted as `fit` would fit a file of it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..estimation import (
    MAX_POLES,
    OF_PEAK,
    SPARE,
    Accuracy,
    Form,
    Goal,
    Unresolved,
    estimate,
    posed,
)
from ..fitting.given_accuracy import Estimate, fit_within
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from .final_model import LEVELS, MOST_POINTS, MOST_POLES, ROUNDS, Curve
from .strategy import Conclusion
from .target import HEADROOM, REACH, Response, Target

AT_SAMPLES = 2
"""In multiples of the noise's rms, what a fit of the samples alone may leave. That is less than the
largest noise, so the estimator's tests decide where the signal ends, and not a tolerance."""
_FORMS = (Form(real=True, stable=True), Form(real=True), Form())
"""In the order of preference. A complex model is tried only if no real one has converged."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """The `response` at all candidates, with the `spread` of each value that is not `sampled`."""

    response: Response
    sampled: Array
    spread: Array
    target: Target

    def conclusion(self, *, real: bool, is_finished: bool) -> Conclusion:
        """The model and the verdict. The system is `real` if that has predicted samples best."""
        if model := self._of_samples(real=real):
            return self.judged(model)
        if not is_finished:
            # Its prediction is not worth following in every detail.
            response, top = self.response, self._top
            spread = self.spread.max(axis=1) / top
            curve = Curve(
                response.points, response.values, spread, self.sampled, top, response.shape
            )
            return self.judged(curve.distilled(self._allowed(HEADROOM).min() / top))
        tried: list[tuple[bool, float, Conclusion]] = []
        for form in _FORMS:
            if not form.real and not all(missed for missed, _, _ in tried):
                break
            found = self._of_prediction(form)
            end, excess = self.judged(found.model, found), self._excess(found.model)
            if end.is_met and peak(excess) <= 1:
                return end
            # What a form cannot follow passes for the data's own error, so the next may do better.
            tried.append((not end.is_met, float(np.log(np.maximum(excess, 1)).mean()), end))
        return min(tried, key=lambda x: x[:2])[2]

    def judged(self, model: PoleResidue, found: Estimate | None = None) -> Conclusion:
        """What the sweep says of `model`, which the estimator may have `found` for the response."""
        response, target, top = self.response, self.target, self._top
        gaps = self._gaps(model)
        errors, allowed = np.hypot(gaps, self.spread), self._allowed(HEADROOM)
        if found and found.status == "converged" and target.aim.is_default:
            # More poles predict no better, so what is left is the simulator's own error (ACC-3).
            allowed = np.maximum(allowed, OF_PEAK * top)
            allowed[found.outliers] = np.inf
        return Conclusion(
            model,
            (errors / target.scales(response, self.sampled)).max(axis=1) / top,
            bool((errors <= allowed).all()),
            response.noise,
            self._unresolved(model, gaps) if target.aim.is_default else (),
        )

    def _of_samples(self, *, real: bool) -> PoleResidue | None:
        """A fit of the samples alone, if that also meets the prediction."""
        most = min(MOST_POLES, len(self.sampled) * min(self.response.shape, default=1) + 1)
        model = self._fitted(self.sampled, Form(real=True), most).model
        if not (real or self.target.parameter):  # a network is real
            # A complex pole has the unknowns of two real ones.
            free = self._fitted(self.sampled, Form(), most).model
            if 2 * len(free.poles) + 2 < len(model.poles) and self._meets(free):
                return free
        if not self._meets(model):
            return None
        if np.any(model.poles.real > 0):
            # Only where the samples leave the choice: an unstable circuit must stay unstable.
            form = Form(real=True, stable=True)
            stable = self._fitted(self.sampled, form, len(model.poles) + SPARE).model
            return stable if self._meets(stable) else model
        return model

    def _of_prediction(self, form: Form) -> Estimate:
        """A fit on a selection of the candidates, which grows where the model misses the others."""
        chosen = np.zeros(len(self.spread), bool)
        chosen[:: 1 + len(chosen) // MOST_POINTS] = chosen[self.sampled] = True
        for _ in range(ROUNDS):
            index = np.flatnonzero(chosen & self._trusted)
            found = self._fitted(index, form, MAX_POLES)
            excess = self._excess(found.model)
            most = max(1, 2 * peak(excess[np.delete(index, found.outliers)]))
            if not len(overlooked := np.flatnonzero(~chosen & (excess > most))):
                break
            chosen[overlooked[:: 1 + 2 * len(overlooked) // MOST_POINTS]] = True
        return replace(found, outliers=index[found.outliers])

    def _fitted(self, index: Array, form: Form, most: int) -> Estimate:
        samples, parameter = self.response.at(index), self.target.parameter
        room = AT_SAMPLES if len(index) == len(self.sampled) else REACH
        wanted = np.maximum(LEVELS[0] * self._allowed(room), self.spread)[index]
        form = replace(form, proper=parameter == "s")
        if self.target.yields_to_noise:
            return fit_within(samples, wanted, form, most, parameter)
        # A number as the tolerance asks for nothing else (ACC-4).
        problem = posed(samples, form, 0.0).weighted_for(wanted).allowing(wanted)
        found = estimate(problem, Goal(problem.tol, most))
        return Estimate(found.fitted.model, found.status, np.zeros(wanted.shape), found.outliers)

    def _unresolved(self, model: PoleResidue, gaps: Array) -> tuple[Unresolved, ...]:
        """Where the simulator's error or the model's distance from the response is above 1%."""
        response = self.response
        is_beyond = (gaps > response.noise) & self._trusted[:, None]
        moved = np.where(
            is_beyond, columns(model(response.points)), response.values + response.noise
        )
        return Accuracy(response, self.target.parameter).unresolved(
            lambda _: moved, np.zeros(0, int)
        )

    def _meets(self, model: PoleResidue) -> bool:
        return peak(self._excess(model)) <= 1

    def _excess(self, model: PoleResidue) -> Array:
        """At each trusted candidate, the model's distance over what is allowed or left open."""
        allowed = np.maximum(LEVELS[0] * self._allowed(HEADROOM), self.spread)
        return np.asarray((self._gaps(model) / allowed).max(axis=1) * self._trusted)

    def _gaps(self, model: PoleResidue) -> Array:
        return np.asarray(np.abs(columns(model(self.response.points)) - self.response.values))

    def _allowed(self, room: float) -> Array:
        return self.target.allowed(self.response, self.sampled, room)

    @cached_property
    def _trusted(self) -> Array:
        """Where the members disagree, their median may jump, and no model should follow that."""
        ratios = (self.spread / self._allowed(HEADROOM)).max(axis=1)
        return np.asarray(ratios <= max(1, np.median(ratios)))

    @cached_property
    def _top(self) -> float:
        return peak(self.response.values[self.sampled]) or 1.0
