"""All that a Foster fit reports, against the circuit and the faults behind its samples (FOS-17)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from ..case import Case
from ..encoding import Array, Data
from .base import Finding, Planted, at_most, holds, up_to
from .foster import SAME_COUNT_SLACK

RESOLUTION = 1e-7
"""A distance between reflectances that counts as none (FOS-12)."""
STATED = 1e-6
"""A figure that the samples and the ladder define is right if it is within this share."""
AT_THE_MINIMUM = 1e-9
"""δ is stationary there, so elements within 1e-4 of their scatter reach this share."""
PRINTED = 6e-3
"""A figure in a note has three digits at least."""
EARNED = 1.5
"""FOS-10 asks for twice the gain on noise, over a smaller fit that may not be polished yet."""


@dataclass(frozen=True, eq=False)
class _Samples:
    """Those of a case, each frequency once and rising, as seen from a resistance."""

    inputs: Data
    resistance: float

    @cached_property
    def omega(self) -> Array:
        return np.unique(self.inputs["omega"])

    @cached_property
    def impedance(self) -> Array:
        kept = np.unique(self.inputs["omega"], return_index=True)[1]
        values = np.zeros(len(kept), complex)
        values.imag = self.inputs["reactance"][kept]
        values.real = 0 if self.inputs["real_part"] is None else self.inputs["real_part"][kept]
        return values

    @cached_property
    def angles(self) -> Array:
        """The θ for which −exp(−2jθ) is the nearest lossless reflectance (FOS-13)."""
        z = self.impedance / self.resistance
        return np.where(np.isfinite(z), -np.angle((1 - z) / (1 + z)) / 2, np.pi / 2)

    def errors(self, values: Array, termination: str) -> Array:
        """Those of a ladder of form cauer1, with a sign. Its own θ has X / R = tan θ."""
        in_series = termination == "short"
        sine, cosine = np.outer([not in_series, in_series], np.ones(len(self.omega)))
        for value in values[::-1]:
            if in_series:
                sine = sine + cosine * self.omega * value / self.resistance
            else:
                cosine = cosine - sine * self.omega * value * self.resistance
            sine, cosine = np.array([sine, cosine]) / np.hypot(sine, cosine)
            in_series = not in_series
        return np.asarray(2 * (sine * np.cos(self.angles) - cosine * np.sin(self.angles)))

    def least_error(self, values: Array, termination: str) -> float:
        """The δ at the minimum next to a ladder: a witness of what so many elements can reach."""
        if not len(values):
            return float(np.sum(self.errors(values, termination) ** 2))
        found = least_squares(
            lambda x: self.errors(values * np.exp(x), termination),
            np.zeros(len(values)),
            method="lm",
            ftol=1e-14,
        )
        return float(2 * found.cost)


@dataclass(frozen=True, kw_only=True)
class _Departures(Planted):
    """What a case's truth does not name is not known, and not judged."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth = case.truth
        if "is_foster" in truth:
            yield holds("is_foster", truth["is_foster"], answer["is_foster"], clause="FOS-14")
        for name in ("loss", "fall"):
            if answer[name] is not None and name in truth:
                most = STATED * abs(truth[name]) + RESOLUTION
                yield at_most(name, most, abs(float(answer[name]) - truth[name]))
        if answer["status"] is not None and "status" in truth:
            yield holds("status", truth["status"], answer["status"], clause="FOS-12")
        if answer["notes"] is not None:
            yield from _notes(truth, answer)
        if answer["values"] is not None:
            samples = _Samples(case.inputs, float(answer["resistance"]))
            yield _resistance(samples)
            yield from _stated_errors(samples, answer)
            yield from _ladder(samples, truth, answer)
        for name in ("history", "progress"):
            if answer[name] is not None:
                yield from _course(name, case, answer)


def _resistance(samples: _Samples) -> Finding:
    """Of an even number of samples, anything between the middle two is a median."""
    sizes = np.sort(np.abs(samples.impedance))
    low = high = samples.inputs["resistance"]
    if low is None and 0 < sizes[0] <= sizes[-1] < np.inf:
        low, high = sizes[(len(sizes) - 1) // 2], sizes[len(sizes) // 2]
    elif low is None:  # FOS-9 leaves open how shorts and opens count
        low, high = np.finfo(float).tiny, np.inf
    fine = low * (1 - STATED) <= samples.resistance <= high * (1 + STATED)
    return holds("resistance", [low, high], samples.resistance, bool(fine), clause="FOS-9")


def _stated_errors(samples: _Samples, answer: Data) -> Iterator[Finding]:
    values, termination = np.asarray(answer["values"], float), answer["termination"]
    yield holds("termination", "short or open", termination, termination in ("short", "open"))
    yield holds("elements", "positive", values, bool(np.all((values > 0) & (values < np.inf))))
    errors, moved = (np.abs(samples.errors(values * x, termination)) for x in (1, 1 + 1e-13))
    # A sample on a sharp resonance magnifies the rounding of the elements.
    most = RESOLUTION + float(np.linalg.norm(moved - errors))
    yield at_most("errors", most, np.abs(answer["errors"] - errors).max(), clause="FOS-9")
    yield at_most("max_error", most, abs(answer["max_error"] - errors.max()), clause="FOS-12")
    gap = abs(abs(answer["error"]) ** 0.5 - np.linalg.norm(errors))
    yield at_most("stated error", most, gap, clause="FOS-9")
    is_within = answer["max_error"] <= (samples.inputs["tol"] or RESOLUTION)
    yield holds("converged", bool(is_within), answer["converged"], clause="FOS-12")


def _ladder(samples: _Samples, truth: Data, answer: Data) -> Iterator[Finding]:
    values, inputs = np.asarray(answer["values"], float), samples.inputs
    extra = len(values) - len(truth.get("values", values))
    # One more element may be a pole at 0, or hide it.
    if termination := inputs["termination"] or (extra <= 0 and truth.get("termination")):
        yield holds("termination", termination, answer["termination"], clause="FOS-11")
    if (most := truth.get("most", inputs["elements"])) is not None:
        yield up_to("number of elements", most, len(values), clause="FOS-10")
    if "values" not in truth:
        return
    error = float(np.sum(samples.errors(values, answer["termination"]) ** 2))
    least = samples.least_error(truth["values"], truth["termination"])
    # With a glitch, δ has several minima close together.
    slack = SAME_COUNT_SLACK**2 if "glitch" in truth else 1 + AT_THE_MINIMUM
    yield at_most("error", slack * least + RESOLUTION**2, error, clause="FOS-9")
    if extra > 0:
        on_noise = extra * error / (len(samples.omega) - len(values))
        yield at_most("error with more elements", least - EARNED * on_noise, error, clause="FOS-10")


def _notes(truth: Data, answer: Data) -> Iterator[Finding]:
    """Only their figures are read. Each of the truth's comes in two units, and either will do."""
    text = answer["notes"]
    if truth.get("is_foster") is not None:
        yield holds("notes", "one for each departure", text, bool(text) != truth["is_foster"])
    figures = np.array(re.findall(r"\d+\.?\d*(?:[eE][-+]?\d+)?", text), float)
    wanted = {
        "loss": np.multiply(abs(truth.get("loss", 0)), [1, 100]),
        "fall": np.multiply(truth.get("fall", 0), [1, 180 / np.pi]),
        "glitch": np.divide(truth.get("glitch", 0), [1, 2 * np.pi]),
        "max_error": np.multiply(answer["max_error"] or 0, [1, 100]),
    }
    if name := truth.get("noted"):
        gap = np.abs(figures[:, None] / wanted[name] - 1).min(initial=np.inf)
        yield at_most(f"{name} in the notes", PRINTED, gap, clause="FOS-14")


def _course(name: str, case: Case, answer: Data) -> Iterator[Finding]:
    counts, errors = np.reshape(answer[name], (-1, 2)).T
    is_orderly = np.all(np.diff(counts) > 0) and np.all(counts > 0)
    if name == "history":
        is_orderly &= np.all(np.diff(errors) <= 0)
    yield holds(name, "rising counts", answer[name], bool(is_orderly), clause="FOS-12")
    if case.truth.get("status") == "limit":  # in these cases each element helps
        yield holds(f"last count in {name}", case.inputs["elements"], counts[-1], clause="FOS-12")
        # `progress` is told before the last polish.
        most = STATED if name == "history" else 1
        yield at_most(f"last δ in {name}", most, abs(errors[-1] / answer["error"] - 1))


OPERATIONS = (_Departures(name="diagnose_foster", clause="FOS-17", threshold=1),)
