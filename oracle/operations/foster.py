"""A ladder that is fitted to reactances, by its outcome (spec/foster.md).

The reference's own fit shows what can be reached. A case whose truth has a `verdict` is judged
against that truth instead (FOS-17), which may also have:

- the `values` and the `termination` of the circuit behind the samples, in the form cauer1;
- the `most` elements that are needed;
- `reachable`, if some ladder is within `tol` of every sample;
- `glitch`, if one sample is far off.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from mpmath import mp
from scipy.optimize import least_squares

from poleproof import reference
from poleproof.reference.numerics.precision import DIGITS, rounded, working_digits

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import EPS
from .base import RERUNS, Finding, Operation, at_most, holds, perturbed, up_to
from .ladders import cauer_layout, elements_of, values_of

SAME_COUNT_SLACK = 1.1
"""On √δ, for a descent that ends at a neighbouring minimum."""
OTHER_COUNT_SLACK = 3
"""On √δ, for a search that takes the last elements' gain for noise, or the reverse."""
RESOLUTION = 1e-7
"""A distance between reflectances that counts as none (FOS-12)."""
AT_THE_MINIMUM = 1e-9
"""δ is stationary there, so elements within 1e-4 of their scatter reach this share."""
EARNED = 1.5
"""An element that fits noise lowers δ by one sample's share. One that is needed gains more."""
MAX_SAMPLES = 40
"""The reference's fit is meant for few samples. On more, it is slow and misses resonances."""


def _fit(
    omega: Any,
    reactance: Any,
    elements: int | None,
    termination: str | None,
    resistance: Any,
    tol: Any = None,
    real_part: Any = None,
) -> Data:
    if tol is not None or real_part is not None or len(omega) > MAX_SAMPLES:
        raise NotImplementedError("the reference fits few samples, with no loss and no tolerance")
    found = reference.fit_ladder(
        omega, reactance, elements=elements, termination=termination, resistance=resistance
    )
    shorted = found.ladder.termination == "short"
    return {"values": values_of(found.ladder), "shorted": shorted, "error": float(found.error)}


def _errors(inputs: Data, values: Any, shorted: bool) -> Array:
    """A ladder's errors in reflectance, each correctly rounded."""
    termination, R = "short" if shorted else "open", inputs["resistance"]
    layout = cauer_layout(len(values), termination)
    ladder = reference.ladder(elements_of(layout, values), termination)
    samples = dict(zip(inputs["omega"], inputs["reactance"], strict=True))
    with working_digits(DIGITS):
        impedances = ladder([mp.j * omega for omega in samples])
        own = [1 if mp.isinf(z) else (z - R) / (z + R) for z in impedances]
        given = [rounded(reference.reflectance(x, R)) for x in samples.values()]
        return as_floats([a - b for a, b in zip(own, given, strict=True)])


def _signed_errors(inputs: Data, values: Array, shorted: bool) -> Array:
    """A ladder's errors in float64, from the nearest lossless reflectances (FOS-13).

    A lossless reflectance is −exp(−2jθ), where X / R = tan θ.
    """
    omega, kept = np.unique(inputs["omega"], return_index=True)
    R, z = inputs["resistance"], np.zeros(len(inputs["omega"]), complex)
    z.real, z.imag = inputs.get("real_part", 0) / R, inputs["reactance"] / R
    angles = np.where(np.isfinite(z), -np.angle((1 - z) / (1 + z)) / 2, np.pi / 2)[kept]
    in_series = shorted
    sine, cosine = np.outer([0, 1] if shorted else [1, 0], np.ones(len(omega)))
    for value in values[::-1]:
        if in_series:
            sine = sine + cosine * omega * value / R
        else:
            cosine = cosine - sine * omega * value * R
        sine, cosine = np.array([sine, cosine]) / np.hypot(sine, cosine)
        in_series = not in_series
    return np.asarray(2 * (sine * np.cos(angles) - cosine * np.sin(angles)))


def _least_error(inputs: Data, values: Array, shorted: bool) -> float:
    """The δ at the minimum next to a ladder, which so many elements can therefore reach."""
    found = least_squares(
        lambda x: _signed_errors(inputs, values * np.exp(x), shorted),
        np.zeros(len(values)),
        method="lm",
        ftol=1e-14,
    )
    return float(2 * found.cost)


def _against_truth(case: Case, answer: Data, values: Array, shorted: bool) -> Iterator[Finding]:
    inputs, truth = case.inputs, case.truth
    if answer.get("verdict") is not None and truth["verdict"] != "any":
        fine = answer["verdict"] in truth["verdict"].split(" or ")
        yield holds("verdict", truth["verdict"], answer["verdict"], fine, clause="FOS-14")
    errors, moved = (_signed_errors(inputs, values * x, shorted) for x in (1, 1 + 1e-13))
    # A sample on a sharp resonance magnifies the rounding of the elements.
    rounding, error = float(np.linalg.norm(moved - errors)), float(errors @ errors)
    gap = abs(abs(answer["error"]) ** 0.5 - error**0.5)
    yield at_most("stated error", RESOLUTION + rounding, gap, clause="FOS-9")
    if truth.get("reachable"):
        tol = inputs.get("tol", RESOLUTION)
        yield at_most("largest error", tol + rounding, np.abs(errors).max(), clause="FOS-10")
    if (most := truth.get("most", inputs["elements"])) is not None:
        yield up_to("number of elements", most, len(values), clause="FOS-10")
    if "values" not in truth:
        return
    least = _least_error(inputs, truth["values"], truth["termination"] == "short")
    # With a glitch, δ has several minima close together.
    slack = SAME_COUNT_SLACK**2 if "glitch" in truth else 1 + AT_THE_MINIMUM
    yield at_most("error", slack * least + RESOLUTION**2, error, clause="FOS-9")
    if (extra := len(values) - len(truth["values"])) > 0:
        on_noise = extra * error / (len(errors) - len(values))
        yield at_most("error with more elements", least - EARNED * on_noise, error, clause="FOS-10")
    else:  # one more element may be a pole at 0, or hide it
        yield holds("shorted", truth["termination"] == "short", shorted, clause="FOS-11")


@dataclass(frozen=True, kw_only=True)
class _Fit(Operation):
    def expect(self, case: Case) -> Data:
        if "verdict" in case.truth:
            return {"planted": True}
        inputs, random = as_lists(case.inputs), Random(case.id)
        fit = self.reference(**inputs)
        values, shorted = fit["values"].tolist(), fit["shorted"]
        errors = _errors(inputs, values, shorted)
        moved = (perturbed({"values": values}, random)["values"] for _ in range(RERUNS))
        spread = max(np.linalg.norm(_errors(inputs, x, shorted) - errors) for x in moved)
        return {
            "elements": len(values),
            "shorted": shorted,
            "distance": fit["error"] ** 0.5,
            "rounding": float(spread + EPS * len(errors) ** 0.5),
        }

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        values, shorted = np.asarray(answer["values"], float), answer["shorted"]
        if values.ndim != 1 or not isinstance(shorted, bool | np.bool_):
            raise ValueError("values must be a list of numbers, and shorted true or false")
        if not np.all((values > 0) & (values < np.inf)):
            yield holds("elements", "positive", values, False)
            return
        if case.inputs["termination"]:
            yield holds("shorted", case.inputs["termination"] == "short", shorted)
        findings = _against_truth if "verdict" in case.truth else self._against_reference
        yield from findings(case, answer, values, bool(shorted))

    def _against_reference(
        self, case: Case, answer: Data, values: Array, shorted: bool
    ) -> Iterator[Finding]:
        inputs, expected = as_lists(case.inputs), case.expected
        distance = float(np.linalg.norm(_errors(inputs, values.tolist(), shorted)))
        stated = float(answer["error"])
        reached, rounding = expected["distance"], expected["rounding"]
        gap = abs(abs(stated) ** 0.5 - distance)
        yield self.scored("stated error", gap, rounding, distance**2, stated)

        most = inputs["elements"] or max(expected["elements"], case.truth.get("elements", 0))
        if reached <= rounding:
            most = expected["elements"]
            yield self.scored("error", distance, rounding, reached**2, distance**2)
        else:
            alike = (len(values), shorted) == (expected["elements"], expected["shorted"])
            bound = (SAME_COUNT_SLACK if alike else OTHER_COUNT_SLACK) * reached
            bound += self.threshold * rounding
            yield holds("error", f"at most {bound**2:.3g}", distance**2, distance <= bound)
        yield holds("number of elements", f"at most {most}", len(values), len(values) <= most)


OPERATIONS = (
    _Fit(
        name="fit_foster",
        inputs="omega reactance elements termination resistance",
        options="tol real_part",
        clause="FOS-16",
        threshold=100,
        reference=_fit,
    ),
)
