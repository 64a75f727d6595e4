"""The adapter functions of the method."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.oracle.encoding import Array, Data
from poleproof.oracle.operations.ladders import FORMS, elements_of


def analyze_ladder(
    layout: str, values: Array, termination: str, resistance: float, probes: Array
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    two_port = fast.ladder_two_port(ladder, resistance=resistance)
    return {
        "impedance": ladder(probes),
        "polynomial": fast.ladder_polynomial(ladder, resistance=resistance),
        "fgh": np.column_stack([two_port.f, two_port.g, two_port.h]),
    }


def ladder_forms(layout: str, values: Array, termination: str) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    return {form: _values(ladder.to_form(form)) for form in FORMS}


def synthesize_ladder(g: Array, termination: str, resistance: float, probes: Array) -> Data:
    ladder = fast.synthesize_ladder(g, termination, resistance=resistance)
    return {"values": _values(ladder), "impedance": ladder(probes)}


def hurwitz_factor(even: Array) -> Data:
    return {"g": fast.hurwitz_factor(even)}


def feldtkeller(h: Array, f: Array, probes: Array) -> Data:
    two_port = fast.feldtkeller(h, f)
    ends = {end: two_port.reflectance(probes, end) for end in ("short", "open")}
    return {"g": two_port.g, "scattering": two_port(probes), **ends}


def foster_gradient(
    omega: Array, reactance: Array, step: float, steps: int, **options: Any
) -> Data:
    found = fast.iterate_foster(omega, reactance, step=step, stop=0, max_steps=steps, **options)
    start = fast.foster_start(omega, reactance, **options)
    return {"start": start, "g": found.g, "error": found.error, "steps": len(found.history) - 1}


def foster_residues(omega: Array, reactance: Array, poles: Array) -> Data:
    found = fast.fit_foster_residues(omega, reactance, poles)
    return {"residues": found.residues, "realizable": found.ladder is not None}


def fit_foster(omega: Array, reactance: Array, **options: Any) -> Data:
    found = fast.fit_foster(omega, reactance, **options)
    shorted = found.ladder.termination == "short"
    return {"values": _values(found.ladder), "shorted": shorted, "error": found.error}


def _values(ladder: fast.Ladder) -> Array:
    return np.array([element.value for element in ladder.elements])
