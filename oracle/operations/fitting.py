"""Fitting, judged on its outcome (spec/fitting.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import delayed, response
from ..measures import EPS
from .base import Finding, Operation, at_most, holds, no_reference
from .fitted_terms import constraints, dense, is_real, magnitudes, over_peak, values_of
from .models import build, check_terms, fractions_of, sum_of
from .passivity import are_passive

CLEAR = 2
"""The reference's fit binds others only if it meets or misses the tolerance by this factor."""
NOISE_SLACK = 3
BETWEEN_SLACK = 10
"""A model may miss the truth by one digit more than it misses the samples (FIT-12)."""
EXACT_SUMS = 150
"""Up to so many values, a model is summed exactly. Beyond, float64 spends a little of the
threshold: its error is a few times the attainable accuracy."""
SPARE = 2
"""A pair of poles more than the truth's may make up for a delay that is a little off."""
MOST_SEARCHED = 2000
"""The reference tries every degree, which takes minutes on so many values."""


def require_small(values: Any) -> None:
    """Declare the reference's searches unsupported where the truth stands in for them."""
    if np.size(values) > MOST_SEARCHED or len(values) > MOST_SEARCHED // 10:
        raise NotImplementedError("the reference searches on few samples only")


def _fit(s: Any, values: Any, tol: float, real: bool, stable: bool) -> Data:
    require_small(values)
    found = reference.fit(s, values, tol=tol, real=real, stable=stable)
    form = fractions_of(found.model)
    points, samples = np.array(s, complex), np.array(values, complex)
    error = over_peak(sum_of(form, points) - samples, samples)
    return {**form, "error": error, "converged": error <= tol}


def _true_error(case: Case, answer: Data) -> float:
    points = dense(case.inputs["s"], np.asarray(answer["poles"], complex), 2)
    gaps = values_of(answer, points) - response(case.truth["response"], points)
    return over_peak(gaps, case.inputs["values"])


@dataclass(frozen=True, kw_only=True)
class _Fit(Operation):
    def expect(self, case: Case) -> Data:
        s, samples = case.inputs["s"], case.inputs["values"]
        if "order" in case.truth:  # a rational truth is its own witness
            error = over_peak(response(case.truth["response"], s) - samples, samples)
            return {"order": case.truth["order"], "error": error, "between": 0.0}
        witness = self.reference(**as_lists(case.inputs))
        expected = {"order": len(witness["poles"]), "error": witness["error"]}
        if "response" in case.truth and case.edition > 1:
            expected["between"] = _true_error(case, witness)
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        s, samples, tol = (case.inputs[name] for name in ("s", "values", "tol"))
        check_terms(case, answer)
        fitted = sum_of(answer, s) if samples.size <= EXACT_SUMS else values_of(answer, s)
        if fitted.shape != samples.shape:
            raise ValueError(f"the model's shape is {fitted.shape[1:]}, not {samples.shape[1:]}")
        error, stated = over_peak(fitted - samples, samples), float(answer["error"])
        rounding = EPS * max(1.0, over_peak(magnitudes(answer, s, samples), samples))
        rounding *= max(1.0, error)
        yield self.scored("stated error", abs(stated - error), rounding, error, stated)
        yield holds("converged", stated <= tol, answer["converged"], clause="FIT-3")
        if case.inputs["real"]:
            yield holds("real", True, is_real(answer), clause="FIT-5")
        if case.inputs["stable"]:
            yield holds("stable", True, bool(np.all(np.real(answer["poles"]) < 0)), clause="FIT-6")

        if "between" in case.expected:
            most = BETWEEN_SLACK * max(tol, error, case.expected["between"])
            yield at_most("true error", most, _true_error(case, answer), clause="FIT-12")

        order, reached = case.expected["order"], case.expected["error"]
        count = len(answer["poles"])
        if reached <= tol / CLEAR:
            most, clause = tol, "FIT-4"
        elif reached >= tol * CLEAR and case.truth.get("noisy"):
            most, clause = NOISE_SLACK * reached, "FIT-8"
        else:
            return
        yield at_most("error", most, error, clause=clause)
        yield holds("number of poles", f"at most {order}", count, count <= order, clause=clause)


@dataclass(frozen=True, kw_only=True)
class _Noisy(Operation):
    """Against the structure under the noise. It needs no witness: the truth is known."""

    def expect(self, case: Case) -> Data:
        s, samples, truth = case.inputs["s"], case.inputs["values"], case.truth["response"]
        exact = response(truth, s)
        errors = np.abs(samples - exact) / _levels(case, exact)
        # The noise is what all but the four worst samples keep to, since those may be outliers.
        expected: Data = {"noise": float(np.sort(errors.reshape(len(s), -1).max(axis=1))[-5])}
        if case.truth["independent"] and truth["form"] in ("pole_residue", "state_space"):
            expected["poles"] = as_floats(build(as_lists(truth)).poles)
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(case, answer)
        poles = np.asarray(answer["poles"], complex)
        points = dense(case.inputs["s"], poles, 10)
        exact = response(case.truth["response"], points)
        if (fitted := values_of(answer, points)).shape != exact.shape:
            raise ValueError(f"the model's shape is {fitted.shape[1:]}, not {exact.shape[1:]}")
        error = float((np.abs(fitted - exact) / _levels(case, exact)).max())
        level = max(case.inputs["tol"], case.expected["noise"])
        yield Finding("true error", error / level, f"about {level:.3g}", error, error=error)
        yield holds("real", True, is_real(answer), clause="FIT-5")
        yield holds("stable", True, bool(np.all(poles.real < 0)), clause="FIT-6")
        if (stated := answer.get("estimated_error")) is not None:
            ratio = max(np.divide(error, abs(float(stated))), float(stated) / error)
            yield Finding("estimated error", ratio, error, stated, clause="FIT-14")
        if "poles" not in case.expected:
            return
        true = case.expected["poles"]
        fine = len(poles) <= len(true)
        yield holds("number of poles", f"at most {len(true)}", len(poles), fine, clause="FIT-8")
        if answer.get("uncertainties") is not None and len(poles) == len(true):
            if (radii := np.real(answer["uncertainties"])).shape != poles.shape:
                raise ValueError("there must be one uncertainty for each pole")
            misses = np.abs(poles[:, None] - true).min(axis=1) / np.abs(radii)
            # One error in a hundred may exceed its bar, but not twice over. Nor are all bars
            # a hundred times too wide.
            ratio = self.threshold * max(misses.max() / 2, 1 / (100 * misses.max()))
            yield Finding("uncertainties", ratio, misses * radii, radii, clause="FIT-14")


def _levels(case: Case, exact: Array) -> Array | float:
    return np.abs(exact) if case.inputs["relative"] else float(np.abs(case.inputs["values"]).max())


@dataclass(frozen=True, kw_only=True)
class _Constrained(Operation):
    """The true response meets the constraints, so a model that does can be as close as any."""

    def expect(self, case: Case) -> Data:
        return {"order": case.truth["order"]}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(case, answer)
        inputs, poles = case.inputs, np.asarray(answer["poles"], complex)
        lags = np.real(answer["delay"]) if inputs["delay"] else np.zeros(())
        points = dense(inputs["s"], poles, 2)
        exact = response(case.truth["response"], points)
        if (fitted := values_of(answer, points)).shape != exact.shape:
            raise ValueError(f"the model's shape is {fitted.shape[1:]}, not {exact.shape[1:]}")
        sizes = np.abs(exact).max(axis=0 if inputs["weights"] == "entry" else None)
        error, tol = (
            float((np.abs(delayed(fitted, points, lags) - exact) / sizes).max()),
            inputs["tol"],
        )
        yield Finding("true error", error / tol, f"about {tol:g}", error, error=error)
        yield holds("real", True, is_real(answer), clause="FIT-5")
        yield holds("stable", True, bool(np.all(poles.real < 0)), clause="FIT-6")
        if inputs["order"] is not None:
            yield holds("number of poles", inputs["order"], len(poles), clause="FIT-17")
        elif inputs["passive"]:
            is_passive = are_passive(answer, inputs["values"], inputs["passive"])
            yield holds("passivity of the terms", True, is_passive, clause="PAS-9")
        else:
            most = case.expected["order"] + SPARE * (inputs["delay"] or inputs["real_poles"])
            yield holds("number of poles", f"at most {most}", len(poles), len(poles) <= most)
        yield from constraints(inputs, answer, fitted, exact)


OPERATIONS = (
    _Fit(name="fit", clause="FIT-11", threshold=100, reference=_fit),
    _Noisy(name="fit_noisy", clause="FIT-20", threshold=10, reference=no_reference),
    _Constrained(name="fit_constrained", clause="FIT-21", threshold=10, reference=no_reference),
)
