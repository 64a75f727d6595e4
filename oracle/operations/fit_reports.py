"""A fit under any of its options, with all that it says of itself (spec/fitting.md).

Every answer is held against its own terms and the options. A case's truth adds what is known by
construction, under any of these names:

``status``, ``outliers``
    As they must be reported.
``order``
    The number of poles of a model that serves.
``response``, ``delay``
    The function behind the samples, and the delay of each of its entries.
``independent``
    "white" or "relative", for such noise on a rational response, where the best predictor is due.
``modest``
    "inside" or "outside" the band, where the model has no reason to rise far above the samples.
``spare``
    False if the samples are too few to test a model.
``free``
    Whether a stable model that need not be passive meets the tolerance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..case import Case
from ..encoding import Array, Data
from ..known import delayed, response
from ..measures import EPS
from .base import Finding, Planted, at_most, holds, up_to
from .fitted_terms import (
    EXACT,
    constraints,
    dense,
    is_real,
    magnitudes,
    over_peak,
    values_of,
)
from .models import check_terms
from .passivity import are_passive
from .standard_errors import StandardErrors

DIGIT = 10
"""What a model may lose between the samples (FIT-12), and an estimate may be off by (FIT-20)."""
NOISE_SLACK = 3
"""As in FIT-8."""
MODEST = 8
"""As in FIT-15."""
DEVIATIONS = 6
"""A Gaussian error exceeds so many standard errors in two of a billion draws. At 4.5 it is seven
of a million, which leaves a third to a fit that is not quite the best."""
COVERAGE = 3
"""An uncertainty in standard errors (FIT-14)."""
LIKELY = (0.8, 4.0)
"""The likely largest error over the largest standard error. The median size of one complex
Gaussian is √(ln 2) = 0.83, and the largest of a thousand exceeds 4 in one draw of 10,000."""
SPREAD = 1.6
"""For an uncertainty. n samples give their correlation ρ to 1/√(2n), and an honest radius grows by
√((1 + ρ)/(1 − ρ)). That is 1.5 for sixty samples and four standard errors of ρ."""
SAME_NOISE = 1.15
"""A fit of p unknowns takes p ± √(2p) of the noise's 2n squares. For sixty samples and thirteen
unknowns that is 2.4% of the root mean square, and this is six times as much."""
ROUGH_NOISE = 2
"""Where a few loud samples hold the noise, or a misfit lies over it."""
PHASE = 20
"""The residues and the constant make up for a delay's error to first order. A phase φ at the
band's top then leaves φ²/2 of the response there, which may be a two-hundredth of the peak. So φ
may be so many times the root of the tolerance."""


def tolerance(tol: float | str) -> tuple[float, bool]:
    """The level, which is 0 for "noise", and whether it is relative to each sample (FIT-16)."""
    if not isinstance(tol, str):
        return tol, False
    if tol == "noise":
        return 0.0, False
    decibels = float(tol.removesuffix("dB"))
    return (10 ** (decibels / 20), False) if decibels < 0 else (1 - 10 ** (-decibels / 20), True)


def _within(quantity: str, bounds: tuple[float, float], true: Any, stated: Any) -> Finding:
    """The finding for an estimate that must be between two multiples of the true amount."""
    fine = np.all((bounds[0] * true <= stated) & (stated <= bounds[1] * true))
    return holds(quantity, true, stated, bool(fine), clause="FIT-14")


def _near(quantity: str, factor: float, true: Any, stated: Any) -> Finding:
    return _within(quantity, (1 / factor, factor), true, stated)


def _rms(amounts: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(amounts) ** 2)))


class _Report:
    """An answer beside its case. Errors are weighted, and over the largest weighted sample."""

    def __init__(self, case: Case, answer: Data) -> None:
        self.inputs, self.truth, self.answer = case.inputs, case.truth, answer
        self.s, self.samples = case.inputs["s"], case.inputs["values"]
        self.tol, self._is_relative = tolerance(case.inputs["tol"])
        self.poles = np.ravel(np.asarray(answer["poles"], complex))
        self.delay = np.asarray(0.0 if case.inputs["delay"] is False else answer["delay"]).real
        self.error = float(np.abs(self.weights * (self.model(self.s) - self.samples)).max())

    @cached_property
    def weights(self) -> Array:
        """Of each value, such that the largest weighted sample is 1 (FIT-16)."""
        given = "relative" if self._is_relative else self.inputs["weights"]
        sizes, weights = np.abs(self.samples), np.ones(self.samples.shape)
        if isinstance(given, np.ndarray):
            weights = (weights.T * given).T if given.ndim == 1 else weights * given
        elif given in ("relative", "entry"):
            levels = sizes if given == "relative" else sizes.max(axis=0)
            weights = weights / np.where(levels > 0, levels, sizes.max())
        return np.asarray(weights / ((weights * sizes).max() or 1.0))

    @cached_property
    def rounding(self) -> float:
        """What rounding may cost the error. A delay's phase is off by ε₆₄ of itself."""
        terms = magnitudes(self.answer, self.s, self.samples) * self.weights
        phase = np.abs(self.s).max() * self.delay.max()
        return float(EPS * (max(1.0, terms.max()) * max(1.0, self.error) + phase))

    def model(self, points: Array) -> Array:
        """The answer's values."""
        if (fitted := values_of(self.answer, points)).shape[1:] != self.samples.shape[1:]:
            raise ValueError(
                f"the model's shape is {fitted.shape[1:]}, not {self.samples.shape[1:]}"
            )
        return delayed(fitted, points, self.delay)

    def exact(self, points: Array) -> Array:
        """The truth's values."""
        return delayed(response(self.truth["response"], points), points, self.truth.get("delay", 0))

    def form(self) -> Iterator[Finding]:
        """Whether the model is of the kind that was asked for."""
        inputs, count = self.inputs, len(self.poles)
        passive = inputs["passive"]
        if inputs["real"] or inputs["real_poles"] or (passive and self.s.imag.min() >= 0):
            yield holds("real", True, is_real(self.answer), clause="FIT-5")
        if inputs["stable"] or passive:
            yield holds("stable", True, bool(np.all(self.poles.real < 0)), clause="FIT-6")
        if inputs["proper"]:
            yield holds("proper", True, not np.any(self.answer["polynomial"]), clause="FIT-7")
        if inputs["order"] is not None:
            yield holds("number of poles", inputs["order"], count, clause="FIT-17")
        else:
            most = min(inputs["max_poles"], self.truth.get("order", np.inf))
            yield holds("number of poles", f"at most {most}", count, count <= most, clause="FIT-4")
        yield from constraints(inputs, self.answer, self.model(self.s), self.samples)
        if inputs["reciprocal"] and self.samples.ndim > 1:
            residues = np.reshape(self.answer["residues"], (-1, *self.samples.shape[1:]))
            yield holds("symmetry", True, np.array_equal(residues, residues.mT), clause="FIT-18")
        if passive:
            is_passive = are_passive(self.answer, self.samples, passive)
            yield holds("passivity of the terms", True, is_passive, clause="PAS-9")
        if inputs["delay"] is not False:
            yield self._delay()
        if "modest" in self.truth:
            yield self._gain()

    def _delay(self) -> Finding:
        """One that was given is kept. One that was found is the truth's, and 0 where that is."""
        is_found = self.inputs["delay"] is True
        true = self.truth.get("delay", 0.0) if is_found else self.inputs["delay"]
        open_by = PHASE * self.tol**0.5 / np.abs(self.s).max()
        allowed = open_by * (true > 0) if is_found else EPS * true
        fine = bool(np.all(np.abs(self.delay - true) <= allowed))
        return holds("delay", true, self.delay, fine, clause="FIT-19")

    def _gain(self) -> Finding:
        if self.truth["modest"] == "inside":
            points, clause = dense(self.s, self.poles, 4), "FIT-6"
        else:
            top = self.s.imag.max()
            points = dense(1j * top * np.append(0, np.geomspace(1e-3, 1e9, 200)), self.poles, 2)
            clause = "FIT-15"
        return up_to("gain", MODEST, over_peak(self.model(points), self.samples), clause=clause)

    def statements(self) -> Iterator[Finding]:
        """Whether what the fit says of its search is so."""
        answer, truth, stated = self.answer, self.truth, float(self.answer["error"])
        converged = stated <= self.tol if self.tol else truth["status"] == "converged"
        yield holds("converged", converged, answer["converged"], clause="FIT-3")
        if truth.get("status") == "converged":
            yield holds("tolerance met", True, converged, clause="FIT-4")
        if (status := answer.get("status")) is not None:
            ends = ["noise", "stalled", "limit", *["passivity"] * bool(self.inputs["passive"])]
            allowed = (
                [truth["status"]] if "status" in truth else ["converged"] if converged else ends
            )
            yield holds("status", " or ".join(allowed), status, status in allowed, clause="FIT-9")
        if answer.get("history") is not None:
            history, last = np.reshape(answer["history"], (-1, 2)), [len(self.poles), stated]
            fine = np.array_equal(history[-1:], [last])
            yield holds("end of the history", last, history[-1:], fine, clause="FIT-9")
            if (heard := answer.get("progress")) is not None:
                fine = np.array_equal(np.reshape(heard, (-1, 2)), history)
                yield holds("progress", history, heard, fine, clause="FIT-9")
        if "outliers" in truth and answer.get("outliers") is not None:
            given = np.sort(np.ravel(answer["outliers"]))
            fine = np.array_equal(given, truth["outliers"])
            yield holds("outliers", truth["outliers"], given, fine, clause="FIT-13")
        if self.inputs["passive"] and answer.get("passive") is not None:
            yield holds("passive", True, answer["passive"], clause="PAS-9")
        if "free" in truth and answer.get("free_error") is not None:
            met = float(answer["free_error"]) <= self.tol
            yield holds("tolerance met without passivity", truth["free"], met, clause="PAS-9")

    @cached_property
    def radii(self) -> Array | None:
        """The stated uncertainties, if any."""
        if (given := self.answer.get("uncertainties")) is None:
            return None
        if (radii := np.ravel(np.real(given))).shape != self.poles.shape:
            raise ValueError("there must be one uncertainty for each pole")
        return radii

    def prediction(self) -> Iterator[Finding]:
        """Whether the model is near the response, and knows how near."""
        estimate = self.answer.get("estimated_error")
        if self.radii is not None:
            least = self.radii.min(initial=np.inf)
            fine = least >= (0 if self.truth.get("spare", True) else np.inf)
            yield holds("least uncertainty", "not negative", least, bool(fine), clause="FIT-14")
        if not self.truth.get("spare", True) and estimate is not None:
            yield holds("estimated error", np.inf, estimate, estimate == np.inf, clause="FIT-14")
        if "response" not in self.truth:
            return
        kept = np.ones(len(self.s), bool)
        kept[np.asarray(self.truth.get("outliers", []), int)] = False
        noise = (self.weights * (self.samples - self.exact(self.s)))[kept]
        if (stated := self.answer.get("noise")) is not None and "noise" in self.truth:
            factor = SAME_NOISE if self.truth.get("independent") == "white" else ROUGH_NOISE
            yield _near("noise", factor, _rms(noise), float(stated))
        if self.truth.get("independent") == "relative" and self.inputs["weights"] is None:
            yield self._small_parts()
        elif "independent" in self.truth:
            yield from self._against_the_best(kept)
            return
        points = dense(self.s, self.poles, 4)
        gaps = self._weights_at(points) * (self.model(points) - self.exact(points))
        error, status = float(np.abs(gaps).max()), self.truth.get("status")
        # Only a model that converges may rest at the tolerance, and only one that is cut short
        # at its error.
        level = self.tol if status == "converged" else 0 if status == "noise" else self.error
        most = max(DIGIT * level, NOISE_SLACK * np.abs(noise).max(), EXACT)
        yield at_most("true error", most, error, clause="FIT-12")
        if estimate is not None:
            # An error below that of the noise's mean is luck, which no estimate can know of.
            floor = max(EXACT, _rms(noise) / len(noise) ** 0.5)
            yield _near("estimated error", DIGIT, max(error, floor), max(float(estimate), floor))

    def _small_parts(self) -> Finding:
        """A fit that must find out how the noise grows is near the best, but need not reach it."""
        points = dense(self.s, self.poles, 2)
        error = np.abs(self.model(points) / self.exact(points) - 1).max()
        most = NOISE_SLACK * _rms(self.samples / self.exact(self.s) - 1)
        return at_most("relative true error", most, error, clause="FIT-8")

    def _weights_at(self, points: Array) -> Array:
        """The lesser of those of the two samples around each point."""
        order = np.argsort(self.s.imag)
        after = np.clip(self.s.imag[order].searchsorted(points.imag), 1, len(order) - 1)
        return np.asarray(np.minimum(self.weights[order[after - 1]], self.weights[order[after]]))

    def _against_the_best(self, kept: Array) -> Iterator[Finding]:
        """The model and its estimates, in units of the standard errors of the best fit."""
        truth, s = self.truth["response"], self.s[kept]
        true, exact, is_white = truth["poles"], self.exact(s), self.truth["independent"] == "white"
        profile = np.ones(exact.shape) if is_white else np.abs(exact)
        deviations = profile * _rms((self.samples[kept] - exact) / profile)
        best = StandardErrors(truth, s, deviations, real=self.inputs["real"])
        # A peak's height is linear in the noise only if that is small beside the damping.
        shown = np.abs(true.real) > DIGIT * best.of_poles
        between = dense(self.s, true[shown], 2)
        points = np.append(between, 1j * true[shown].imag)
        gaps = np.abs(self.model(points) - self.exact(points)).reshape(len(points), -1)
        worst = (gaps / best.of_values(points)).max()
        yield up_to("true error in standard errors", DEVIATIONS, worst, clause="FIT-8")
        yield holds("number of poles", len(true), len(self.poles), clause="FIT-8")
        nearest = np.abs(self.poles[:, None] - true).argmin(axis=1)
        spreads = best.of_poles[nearest]
        worst = (np.abs(self.poles - true[nearest]) / spreads).max(initial=0)
        yield up_to("poles in standard errors", DEVIATIONS, worst, clause="FIT-8")
        # The real part has half of a pole's variance.
        sharpest = (spreads / 2**0.5 / np.abs(self.poles.real)).max(initial=0)
        yield up_to("standard error over damping", 1, sharpest, clause="FIT-13")
        if self.radii is not None:
            yield _near("uncertainties", SPREAD, COVERAGE * spreads, self.radii)
        if (estimate := self.answer.get("estimated_error")) is not None and shown.all():
            weights = self._weights_at(between).reshape(len(between), -1)
            largest = (weights * best.of_values(between)).max()
            yield _within("estimated error", LIKELY, largest, float(estimate))


@dataclass(frozen=True, kw_only=True)
class _Reported(Planted):
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(case, answer)
        report, stated = _Report(case, answer), float(answer["error"])
        miss = abs(stated - report.error)
        yield self.scored("stated error", miss, report.rounding, report.error, stated)
        yield from report.form()
        yield from report.statements()
        yield from report.prediction()


OPERATIONS = (_Reported(name="fit_report", clause="FIT-23", threshold=100),)
