"""Fitting, judged on its outcome (spec/fitting.md).

An answer is held against its own terms, against the options, and against a *witness*: a model that
shows what can be attained. That is the reference's fit, or else the case's truth, which may hold:

``planted``
    True if the truth stands in for the reference. It also does wherever it has an ``order``.
``response``
    The function behind the samples, with any delay.
``order``
    The number of poles of a model that serves.
``converges``
    True if the tolerance can be met, though the response itself may not show it.
``noisy``
    True if the samples have independent errors, on which no pole may be spent.
``averaged``
    True if the noise is all that may be left of the error, whatever the tolerance.
``outliers``
    Then the positions of the samples that are wrong by far more than the noise.
``independent``
    "white" or "relative", for such noise on a rational response, where the best predictor is due.
``noise``
    Its level, where the samples show it well enough for a fit to state it.
``modest``
    "inside" or "outside" the band, where the model has no reason to rise far above the samples.
``exact``
    For a case without a tolerance, the values between the samples that `fit_readings` judges by.
``interpolated``
    True if the samples are too few to test a model.
``held_out``
    Further samples `s` and `values` from a user's file.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..known import response
from ..measures import EPS
from .base import Finding, Operation, at_most, holds, up_to
from .fit_prediction import prediction
from .fit_readings import in_what_is_read
from .fitted_terms import (
    EXACT,
    Fitted,
    Samples,
    dense,
    of_the_form,
    over_peak,
    pole_count,
    values_of,
)
from .held_out import held_out_error
from .models import build, check_terms, fractions_of, sum_of
from .passivity import are_passive

CLEAR = 2
"""A witness binds others only if it meets or misses the tolerance by this factor."""
NOISE_SLACK = 3
"""On noisy samples, the error is at most so many times the witness's (FIT-8)."""
ROUNDING = 1e-13
"""What float64 leaves of the error of a truth that has none, as in LOE-2."""
MODEST = 8
"""The gain that FIT-15 allows, as a multiple of the peak."""
PHASE = 20
"""The residues and the constant make up for a delay's error to first order. A phase φ at the
band's top then leaves φ²/2 of the response there, which may be a two-hundredth of the peak. So φ
may be so many times the root of the tolerance."""
MOST_SEARCHED = 2000
"""The reference tries every degree, which takes minutes on so many values."""


def require_small(values: Any) -> None:
    """Declare the reference's searches unsupported where the truth stands in for them."""
    if np.size(values) > MOST_SEARCHED or len(values) > MOST_SEARCHED // 10:
        raise NotImplementedError("the reference searches on few samples only")


def _fit(s: Any, values: Any, tol: float, real: bool, stable: bool) -> Data:
    require_small(values)
    found = reference.fit_least_degree(s, values, tol=tol, real=real, stable=stable)
    form = fractions_of(found.model)
    points, samples = np.array(s, complex), np.array(values, complex)
    error = over_peak(sum_of(form, points) - samples, samples)
    return {**form, "error": error, "converged": error <= tol}


def _solved_witness(case: Case) -> Data:
    witness = _fit(**as_lists(case.inputs))
    expected = {"order": len(witness["poles"]), "error": witness["error"]}
    if "response" in case.truth:
        points = dense(case.inputs["s"], witness["poles"], 2)
        gaps = values_of(witness, points) - response(case.truth["response"], points)
        expected["between"] = _portable(over_peak(gaps, case.inputs["values"]))
    return expected


def _portable(error: float) -> float:
    """The last digits of an error in float64 depend on the machine, and the corpus must not."""
    return float(f"{error:.3g}") if error > ROUNDING else 0.0


def _planted_witness(case: Case) -> Data:
    truth, samples = case.truth, Samples(case)
    expected: Data = {"planted": True}
    if "order" in truth:
        expected["order"] = truth["order"]
    if "response" not in truth:
        return expected
    true = truth["response"]
    error = samples.error_of(response(true, samples.s))
    expected |= {"error": _portable(error), "between": 0.0}
    if truth.get("noisy") and true["form"] == "pole_residue":
        expected["poles"] = true["poles"]
    if truth.get("noisy") and true["form"] == "state_space":
        expected["poles"] = as_floats(build(as_lists(true)).poles)
    return expected


def _form(case: Case, fit: Fitted) -> Iterator[Finding]:
    """Whether the model is of the kind that was asked for."""
    asked, terms = case.inputs, fit.answer
    samples, passive = fit.samples, asked.get("passive")
    real = asked["real"] or asked.get("real_poles") or (passive and samples.s.imag.min() >= 0)
    yield from of_the_form(terms, real=bool(real), stable=bool(asked["stable"] or passive))
    if asked.get("proper"):
        yield holds("proper", True, not np.any(terms["polynomial"]), clause="FIT-7")
    if "max_poles" in asked:
        yield pole_count(terms, 0, asked["max_poles"], "FIT-9")
    if "order" in asked:
        yield pole_count(terms, asked["order"], asked["order"], "FIT-17")
    if asked.get("real_poles"):
        yield holds("real poles", True, not fit.poles.imag.any(), clause="FIT-17")
    if asked.get("reciprocal") and samples.values.ndim > 1:
        yield from _symmetry(fit)
    if "dc" in asked:
        dc = samples.values[samples.s == 0] if asked["dc"] is True else asked["dc"]
        miss = over_peak(fit(np.zeros(1, complex)) - dc, samples.values)
        yield at_most("value at DC", EXACT, miss, clause="FIT-18")
    if "delay" in asked:
        yield _delay(case, fit)
    if passive:
        is_passive = are_passive(terms, samples.values, passive)
        yield holds("passivity of the terms", True, is_passive, clause="PAS-9")


def _symmetry(fit: Fitted) -> Iterator[Finding]:
    values, fitted = fit.samples.values, fit(fit.samples.s)
    yield at_most("asymmetry", EXACT, over_peak(fitted - fitted.mT, values), clause="FIT-18")
    residues = np.reshape(fit.answer["residues"], (-1, *values.shape[1:]))
    yield holds("symmetry", True, np.array_equal(residues, residues.mT), clause="FIT-18")


def _delay(case: Case, fit: Fitted) -> Finding:
    """One that was given is kept. One that was found is the truth's, and 0 where that is."""
    if case.inputs["delay"] is True:
        true = case.truth["response"]["delay"]
        allowed = np.where(true > 0, PHASE * fit.samples.tol**0.5 / np.abs(fit.samples.s).max(), 0)
    else:
        true = case.inputs["delay"]
        allowed = EPS * true
    fine = bool(np.all(np.abs(fit.delay - true) <= allowed))
    return holds("delay", true, fit.delay, fine, clause="FIT-19")


def _error_and_order(case: Case, fit: Fitted) -> Iterator[Finding]:
    """Whether the model is as close to the samples as the witness, and as small."""
    tol, witness = fit.samples.tol, case.expected
    reached, clause = witness.get("error"), "FIT-4"
    if case.truth.get("converges") or (reached is not None and reached <= tol / CLEAR):
        yield _error(fit, tol, clause)
    elif case.truth.get("noisy") and reached is not None and reached >= tol * CLEAR:
        clause = "FIT-8"
        yield _error(fit, NOISE_SLACK * reached, clause)
    elif not witness.get("planted"):
        return  # the reference's order says nothing where its fit is marginal or has stalled
    if "order" in witness and "order" not in case.inputs:
        yield pole_count(fit.answer, 0, witness["order"], clause)


def _error(fit: Fitted, most: float, clause: str) -> Finding:
    found, samples = at_most("error", most, fit.error, clause=clause), fit.samples
    return fit.asserted(found, "terms", samples.s, samples.values, most / samples.weights)


def _gain(fit: Fitted, where: str) -> Finding:
    s = fit.samples.s
    if where == "inside":
        points, clause = dense(s, fit.poles, 4), "FIT-6"
    else:
        axis = 1j * s.imag.max() * np.append(0, np.geomspace(1e-3, 1e9, 200))
        points, clause = dense(axis, fit.poles, 2), "FIT-15"
    return up_to("gain", MODEST, over_peak(fit(points), fit.samples.values), clause=clause)


@dataclass(frozen=True, kw_only=True)
class _Fit(Operation):
    def expect(self, case: Case) -> Data:
        if "exact" in case.truth:
            return {"planted": True}
        if case.truth.get("planted") or "order" in case.truth:
            return _planted_witness(case)
        return _solved_witness(case)

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(answer, case.inputs["values"].shape[1:])
        if "exact" in case.truth:
            yield from in_what_is_read(case, answer)
            return
        fit, stated = Fitted(case, answer), float(answer["error"])
        found = self.scored(
            "stated error", abs(stated - fit.error), fit.rounding, fit.error, stated
        )
        given = fit.samples.s, fit.samples.values, fit.samples.weights
        yield fit.asserted(found, "stated_error", *given, self.allowed(fit.rounding))
        tol = case.inputs["tol"]
        found = holds("converged", stated <= tol, answer["converged"], clause="FIT-3")
        yield found.asserted("converged", tol)
        yield from _form(case, fit)
        yield from prediction(case, fit)
        yield from _error_and_order(case, fit)
        if "modest" in case.truth:
            yield _gain(fit, case.truth["modest"])
        if "held_out" in case.truth:
            yield held_out_error(case, answer)


OPERATIONS = (
    _Fit(
        name="fit",
        inputs="s values tol real stable",
        options="parameter proper max_poles order weights dc reciprocal real_poles delay passive",
        clause="FIT-11",
        threshold=100,
        reference=_fit,
    ),
)
