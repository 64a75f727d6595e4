"""The operations of ladders and Foster synthesis."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.errors import UndecidedError

from ..defaults import given
from ..encoding import Array, Data
from ..operations.foster_steps import START_OPTIONS
from ..operations.ladder_views import ENDS_OF_THE_AXIS
from ..operations.ladders import FORMS, elements_of, layout_of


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
    return {"g": two_port.g, **_responses(two_port, probes)}


def convert_ladder(
    layout: str, values: Array, termination: str, form: str | None, probes: Array
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    try:
        if form == "pole_residue":
            terms = ladder.to_pole_residue()
            return {"impedance": terms(probes), "poles": terms.poles}
        ladder = ladder if form is None else ladder.to_form(form)
        answer = {"impedance": ladder(probes), "limits": np.abs(ladder(ENDS_OF_THE_AXIS))}
        return answer | {"poles": ladder.poles, "zeros": ladder.zeros, **_shape(ladder)}
    except UndecidedError:
        return {"decided": False}


def ladder_polynomials(
    layout: str, values: Array, termination: str, probes: Array, **units: float | None
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    try:
        polynomial = fast.ladder_polynomial(ladder, **given(units))
        two_port = fast.ladder_two_port(ladder, **given(units))
    except UndecidedError:
        return {"decided": False}
    answer = {"polynomial": polynomial, "g": two_port.g, "limits": two_port(ENDS_OF_THE_AXIS)}
    return answer | _responses(two_port, probes)


def expand_polynomial(g: Array, termination: str, **units: float | None) -> Data:
    try:
        ladder = fast.synthesize_ladder(g, termination, **given(units))
    except UndecidedError:
        return {"decided": False}
    return {"values": _values(ladder), **_shape(ladder)}


def belevitch(f: Array, g: Array | None, h: Array, probes: Array, **units: float | None) -> Data:
    unit = given(units)
    two_port = fast.feldtkeller(h, f, **unit) if g is None else fast.Belevitch(f, g, h, **unit)
    return {"limits": two_port(ENDS_OF_THE_AXIS), **_responses(two_port, probes)}


def ladder_netlist(
    layout: str, values: Array, termination: str, probes: Array, **options: Any
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    return {"netlist": fast.ladder_netlist(ladder, **given(options))}


def foster_gradient(
    omega: Array, reactance: Array, step: float, steps: int, **options: Any
) -> Data:
    found = fast.iterate_foster(omega, reactance, step=step, stop=0, max_steps=steps, **options)
    start = fast.foster_start(omega, reactance, **options)
    return {"start": start, "g": found.g, "error": found.error, "steps": len(found.history) - 1}


def foster_residues(omega: Array, reactance: Array, poles: Array) -> Data:
    found = fast.fit_foster_residues(omega, reactance, poles)
    return {"residues": found.residues, "realizable": found.ladder is not None}


def reflectance(reactance: Array, **options: Any) -> Data:
    return {"values": fast.reflectance(reactance, **given(options))}


def fit_even_polynomial(omega: Array, values: Array, degree: int) -> Data:
    return {"even": fast.fit_even_polynomial(omega, values, degree)}


def iterate_foster(omega: Array, reactance: Array, **options: Any) -> Data:
    found = fast.iterate_foster(omega, reactance, **given(options))
    answer = {name: getattr(found, name) for name in ("g", "history", "status", "converged")}
    linear = given({name: options[name] for name in START_OPTIONS})
    answer["linear_start"] = fast.foster_start(omega, reactance, **linear)
    return answer | {"steps": len(found.history) - 1, **_circuit(found.ladder)}


def foster_circuit(omega: Array, reactance: Array, poles: Array, **options: Any) -> Data:
    found = fast.fit_foster_residues(omega, reactance, poles, **given(options))
    return {"error": found.error, **_circuit(found.ladder)}


def fit_foster(omega: Array, reactance: Array, **options: Any) -> Data:
    found = fast.fit_foster(omega, reactance, **options)
    shorted = found.ladder.termination == "short"
    return {"values": _values(found.ladder), "shorted": shorted, "error": found.error}


def diagnose_foster(omega: Array, reactance: Array, **options: Any) -> Data:
    calls: list[tuple[int, float]] = []
    found = fast.fit_foster(omega, reactance, progress=lambda *x: calls.append(x), **options)
    names = ("resistance", "error", "errors", "max_error", "status", "converged", "history")
    answer = {name: getattr(found, name) for name in (*names, "is_foster", "loss", "fall")}
    answer |= {"values": _values(found.ladder), "termination": found.ladder.termination}
    return answer | {"progress": calls, "notes": "\n".join(found.notes)}


def _responses(two_port: fast.Belevitch, probes: Array) -> Data:
    ends = {end: two_port.reflectance(probes, end) for end in ("short", "open")}
    return {"scattering": two_port(probes), **ends}


def _shape(ladder: fast.Ladder) -> Data:
    return {"layout": layout_of(ladder.elements), "termination": ladder.termination}


def _circuit(ladder: fast.Ladder | None) -> Data:
    return {"realizable": ladder is not None, "values": None if ladder is None else _values(ladder)}


def _values(ladder: fast.Ladder) -> Array:
    return np.array([element.value for element in ladder.elements])
