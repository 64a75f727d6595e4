"""Whether a fit is near the response behind its samples, and knows how near (spec/fitting.md)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..case import Case
from ..encoding import Array
from ..known import response
from .base import Finding, at_most, holds, up_to
from .fitted_terms import EXACT, Fitted, dense, pole_count
from .standard_errors import StandardErrors

DIGIT = 10
"""What a model may lose between the samples (FIT-12), and an estimate may be off by (FIT-25)."""
NOISE_LEFT = 3
"""Where the noise must be averaged out, the true error is at most so many times it (FIT-12)."""
BIAS = 2
"""The truth misses the samples by the noise. A fit that misses them by no more is, by the triangle
inequality, within twice the noise of the truth (FIT-29)."""
MOST_OUTLIERS = 4
"""No case has more, so the other samples show the noise."""
FINE_GRID = 1000
"""Up to so many samples, each gap is cut into ten. Beyond, halving it is as fine."""
DEVIATIONS = 6
"""A Gaussian error exceeds so many standard errors in two of a billion draws. At 4.5 it is seven
of a million, which leaves a third to a fit that is not quite the best."""
COVERAGE = 3
"""An uncertainty in standard errors (FIT-14)."""
MISSES = (0.01, 2)
"""The largest error of a pole over its uncertainty. One error in a hundred may exceed its bar, but
not twice over. Nor are all bars a hundred times too wide."""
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

_LIMITS = {"max_poles", "order"}
"""With these inputs, the truth may not be among the models that are allowed."""


def prediction(case: Case, fit: Fitted) -> Iterator[Finding]:
    """The checks of the model against the truth, and of the estimates that the answer gives."""
    truth, samples = case.truth, fit.samples
    yield from _claims(fit, is_testable=not truth.get("interpolated"))
    if "response" not in truth:
        return
    kept = np.ones(len(samples.s), bool)
    kept[np.asarray(truth.get("outliers", []), int)] = False
    errors = samples.values - response(truth["response"], samples.s)
    noise = np.abs(samples.weights * errors)[kept]

    if BIAS * _rms(noise) > max(samples.tol, EXACT) and not case.inputs.keys() & _LIMITS:
        yield _bias(case, fit, errors)
    if "independent" not in truth:
        yield from _against_the_noise(case, fit, noise)
    elif truth["independent"] == "white" or "weights" in case.inputs:
        yield from _against_the_best(case, fit, kept)
    else:
        yield _small_parts(case, fit)
        yield from _against_the_noise(case, fit, noise)

    if "noise" in truth and (stated := fit.answer.get("noise")) is not None:
        factor = SAME_NOISE if truth.get("independent") == "white" else ROUGH_NOISE
        yield _near("noise", factor, _rms(noise), float(stated))
    if "outliers" in truth and (listed := fit.answer.get("outliers")) is not None:
        given = np.sort(np.ravel(listed))
        fine = np.array_equal(given, truth["outliers"])
        yield holds("outliers", truth["outliers"], given, fine, clause="FIT-13")


def _claims(fit: Fitted, is_testable: bool) -> Iterator[Finding]:
    """No uncertainty is negative, and with no sample to spare, no estimate is finite."""
    if fit.radii is not None:
        least, due = fit.radii.min(initial=np.inf), 0 if is_testable else np.inf
        fine = bool(least >= due)
        yield holds("least uncertainty", f"at least {due}", least, fine, clause="FIT-14")
    if not is_testable and (estimate := fit.answer.get("estimated_error")) is not None:
        yield holds("estimated error", np.inf, estimate, clause="FIT-14")


def _bias(case: Case, fit: Fitted, errors: Array) -> Finding:
    s, weights = fit.samples.s, fit.samples.weights
    exact, most = fit.samples.values - errors, BIAS * _rms(weights * errors)
    found = at_most("mean true error", most, _rms(weights * (fit(s) - exact)), clause="FIT-29")
    return fit.asserted(found, "misfit", s, exact, weights, most * exact.size**0.5)


def _allowed_error(case: Case, fit: Fitted, noise: Array) -> float:
    if case.truth.get("averaged"):
        return float(max(NOISE_LEFT * noise.max(), EXACT))
    by_sample = np.sort(noise.reshape(len(noise), -1).max(axis=1))
    level = max(fit.samples.tol, by_sample[-1 - MOST_OUTLIERS :][0], case.expected["between"])
    if "max_poles" in case.inputs:  # the witness may have more
        level = max(level, fit.error)
    return float(DIGIT * level)


def _against_the_noise(case: Case, fit: Fitted, noise: Array) -> Iterator[Finding]:
    """The model and its estimates, where only the size of the samples' errors is known."""
    s = fit.samples.s
    points = dense(s, fit.poles, 10 if len(s) <= FINE_GRID else 2)
    exact = response(case.truth["response"], points)
    weights, most = fit.samples.weights_at(points, exact), _allowed_error(case, fit, noise)
    error = float(np.abs(weights * (fit(points) - exact)).max())
    found = at_most("true error", most, error, clause="FIT-12")
    yield fit.asserted(found, "terms", points, exact, most / weights)
    if (estimate := fit.answer.get("estimated_error")) is not None:
        # An error below that of the noise's mean is luck, which no estimate can know of.
        floor = max(EXACT, _rms(noise) / len(noise) ** 0.5)
        yield _near("estimated error", DIGIT, max(error, floor), max(float(estimate), floor))
    true = case.expected.get("poles")
    if fit.radii is not None and true is not None and len(true) == len(fit.poles):
        worst = (np.abs(fit.poles[:, None] - true).min(axis=1) / fit.radii).max()
        fine, due = bool(MISSES[0] <= worst <= MISSES[1]), "from {} to {}".format(*MISSES)
        yield holds("errors over their uncertainties", due, worst, fine, clause="FIT-14")


def _small_parts(case: Case, fit: Fitted) -> Finding:
    """A fit that must find out how the noise grows is near the best, but need not reach it."""
    true, samples = case.truth["response"], fit.samples
    points = dense(samples.s, fit.poles, 2)
    error = np.abs(fit(points) / response(true, points) - 1).max()
    most = NOISE_LEFT * _rms(samples.values / response(true, samples.s) - 1)
    return at_most("relative true error", most, error, clause="FIT-8")


def _against_the_best(case: Case, fit: Fitted, kept: Array) -> Iterator[Finding]:
    """The model and its estimates, in units of the standard errors of the best fit (FIT-24)."""
    truth, samples = case.truth["response"], fit.samples
    true, exact = truth["poles"], response(truth, samples.s[kept])
    profile = np.ones(exact.shape) if case.truth["independent"] == "white" else np.abs(exact)
    deviations = profile * _rms((samples.values[kept] - exact) / profile)
    best = StandardErrors(truth, samples.s[kept], deviations, real=case.inputs["real"])

    # A peak's height is linear in the noise only if that is small beside the damping.
    shown = np.abs(true.real) > DIGIT * best.of_poles
    between = dense(samples.s, true[shown], 2)
    points = np.append(between, 1j * true[shown].imag)
    gaps = np.abs(fit(points) - response(truth, points)).reshape(len(points), -1)
    spreads = best.of_values(points)
    worst = (gaps / spreads).max()
    found = up_to("true error in standard errors", DEVIATIONS, worst, clause="FIT-8")
    yield fit.asserted(found, "terms", points, response(truth, points), DEVIATIONS * spreads)

    yield pole_count(fit.answer, len(true), len(true), "FIT-8")
    nearest = np.abs(fit.poles[:, None] - true).argmin(axis=1)
    spreads = best.of_poles[nearest]
    worst = (np.abs(fit.poles - true[nearest]) / spreads).max(initial=0)
    yield up_to("poles in standard errors", DEVIATIONS, worst, clause="FIT-8")
    # The real part has half of a pole's variance.
    sharpest = (spreads / 2**0.5 / np.abs(fit.poles.real)).max(initial=0)
    yield up_to("standard error over damping", 1, sharpest, clause="FIT-13")

    if fit.radii is not None:
        yield _near("uncertainties", SPREAD, COVERAGE * spreads, fit.radii)
    if (estimate := fit.answer.get("estimated_error")) is not None and shown.all():
        weights = samples.weights_at(between, response(truth, between))
        largest = (weights.reshape(len(between), -1) * best.of_values(between)).max()
        yield _within("estimated error", LIKELY, largest, float(estimate))


def _within(quantity: str, bounds: tuple[float, float], true: Any, stated: Any) -> Finding:
    """The finding for an estimate that must be between two multiples of the true amount."""
    fine = np.all((bounds[0] * true <= stated) & (stated <= bounds[1] * true))
    return holds(quantity, true, stated, bool(fine), clause="FIT-14")


def _near(quantity: str, factor: float, true: Any, stated: Any) -> Finding:
    return _within(quantity, (1 / factor, factor), true, stated)


def _rms(amounts: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(amounts) ** 2)))
