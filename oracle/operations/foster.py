"""Reactances to a ladder: the published steps by their answer, the fit by its outcome."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.reference.numerics.precision import DIGITS, rounded

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import EPS, peak_gap, pointwise_gap
from .base import RERUNS, Direct, Finding, Operation, holds, perturbed
from .fitting import NOISE_SLACK
from .ladders import as_reals, cauer_layout, elements_of, values_of

SAME_COUNT_SLACK = 1.1


def _gradient(omega: Any, reactance: Any, step: float, steps: int, **options: Any) -> Data:
    found = reference.iterate_foster(
        omega, reactance, step=step, stop=0, max_steps=steps, **options
    )
    return {
        "start": as_reals(reference.foster_start(omega, reactance, **options)),
        "g": as_reals(found.g),
        "error": float(found.history[-1]),
        "steps": len(found.history) - 1,
    }


def _residues(omega: Any, reactance: Any, poles: Any) -> Data:
    residues = reference.fit_foster_residues(omega, reactance, poles)
    return {"residues": as_reals(residues), "realizable": min(residues) >= 0}


def _fit(omega: Any, reactance: Any, **options: Any) -> Data:
    found = reference.fit_foster(omega, reactance, **options)
    shorted = found.ladder.termination == "short"
    return {"values": values_of(found.ladder), "shorted": shorted, "error": float(found.error)}


def _errors(inputs: Data, values: Any, shorted: bool) -> Array:
    """A ladder's errors in reflectance, each correctly rounded."""
    termination, R = "short" if shorted else "open", inputs["resistance"]
    layout = cauer_layout(len(values), termination)
    ladder = reference.ladder(elements_of(layout, values), termination)
    samples = dict(zip(inputs["omega"], inputs["reactance"], strict=True))
    with mp.workdps(DIGITS):
        impedances = ladder([mp.j * omega for omega in samples])
        own = [1 if mp.isinf(z) else (z - R) / (z + R) for z in impedances]
        given = [rounded(reference.reflectance(x, R)) for x in samples.values()]
        return as_floats([a - b for a, b in zip(own, given, strict=True)])


@dataclass(frozen=True, kw_only=True)
class _Fit(Operation):
    """The reference's ladder is a witness of what can be reached."""

    def expect(self, case: Case) -> Data:
        inputs, random = as_lists(case.inputs), Random(case.id)
        witness = self.reference(**inputs)
        values, shorted = witness["values"].tolist(), witness["shorted"]
        errors = _errors(inputs, values, shorted)
        moved = (perturbed({"values": values}, random)["values"] for _ in range(RERUNS))
        spread = max(np.linalg.norm(_errors(inputs, x, shorted) - errors) for x in moved)
        return {
            "elements": len(values),
            "shorted": shorted,
            "distance": witness["error"] ** 0.5,
            "rounding": float(spread + EPS * len(errors) ** 0.5),
        }

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        inputs, witness = as_lists(case.inputs), case.expected
        values, shorted = np.asarray(answer["values"], float), answer["shorted"]
        if values.ndim != 1 or not isinstance(shorted, bool | np.bool_):
            raise ValueError("values must be a list of numbers, and shorted true or false")
        if not np.all((values > 0) & (values < np.inf)):
            yield holds("elements", "positive", values, False)
            return
        if inputs["termination"]:
            yield holds("shorted", inputs["termination"] == "short", shorted)
        distance = float(np.linalg.norm(_errors(inputs, values.tolist(), bool(shorted))))
        stated, reached, rounding = float(answer["error"]), witness["distance"], witness["rounding"]
        gap = abs(abs(stated) ** 0.5 - distance)
        yield self.scored("stated error", gap, rounding, distance**2, stated)

        most = inputs["elements"] or max(witness["elements"], case.truth.get("elements", 0))
        if reached <= rounding:
            most = witness["elements"]
            yield self.scored("error", distance, rounding, reached**2, distance**2)
        else:
            alike = (len(values), shorted) == (witness["elements"], witness["shorted"])
            bound = (SAME_COUNT_SLACK if alike else NOISE_SLACK) * reached
            bound += self.threshold * rounding
            yield holds("error", f"at most {bound**2:.3g}", distance**2, distance <= bound)
        yield holds("number of elements", f"at most {most}", len(values), len(values) <= most)


OPERATIONS: tuple[Operation, ...] = (
    Direct(
        name="foster_gradient",
        clause="FOS-15",
        threshold=1000,
        reference=_gradient,
        measures=dict.fromkeys(("start", "g", "error"), pointwise_gap),
        derived={"g": ("start",), "error": ("g",)},
    ),
    Direct(
        name="foster_residues",
        clause="FOS-15",
        threshold=1000,
        reference=_residues,
        proved=True,
        measures={"residues": peak_gap},
    ),
    _Fit(name="fit_foster", clause="FOS-16", threshold=100, reference=_fit),
)
