"""The operations of ladders and Foster synthesis."""

import numpy as np

from poleproof import fast

from ..encoding import Array, Data
from ..operations.ladders import ENDS_OF_THE_AXIS, FORMS, elements_of, layout_of

_VERDICTS = {True: "foster", False: "not foster", None: "undecided"}


def analyze_ladder(
    layout: str,
    values: Array,
    termination: str,
    resistance: float,
    probes: Array,
    unit: float = 1.0,
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    two_port = fast.ladder_two_port(ladder, resistance=resistance, unit=unit)
    return {
        "impedance": ladder(probes),
        "polynomial": fast.ladder_polynomial(ladder, resistance=resistance, unit=unit),
        "fgh": np.column_stack([two_port.f, two_port.g, two_port.h]),
        "limits": np.abs(ladder(ENDS_OF_THE_AXIS)),
        "scattering": two_port(probes),
    }


def ladder_forms(layout: str, values: Array, termination: str) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    answer: Data = {"poles": ladder.poles, "zeros": ladder.zeros}
    for form in FORMS:
        found = ladder.to_form(form)
        answer[form] = _values(found)
        answer[f"{form}_layout"] = layout_of(found.elements)
        answer[f"{form}_termination"] = found.termination
    return answer


def synthesize_ladder(
    g: Array, termination: str, resistance: float, probes: Array, unit: float = 1.0
) -> Data:
    ladder = fast.synthesize_ladder(g, termination, resistance=resistance, unit=unit)
    return {
        "values": _values(ladder),
        "impedance": ladder(probes),
        "layout": layout_of(ladder.elements),
    }


def hurwitz_factor(even: Array) -> Data:
    return {"g": fast.hurwitz_factor(even)}


def feldtkeller(h: Array, f: Array, probes: Array, unit: float = 1.0) -> Data:
    two_port = fast.feldtkeller(h, f, unit=unit)
    return {
        "g": two_port.g,
        "scattering": two_port(probes),
        **{end: two_port.reflectance(probes, end) for end in ("short", "open")},
        "limits": two_port(ENDS_OF_THE_AXIS),
    }


def reflectance(reactance: Array, resistance: float | None) -> Data:
    if resistance is None:
        return {"values": fast.reflectance(reactance)}
    return {"values": fast.reflectance(reactance, resistance)}


def fit_even_polynomial(omega: Array, values: Array, degree: int) -> Data:
    return {"even": fast.fit_even_polynomial(omega, values, degree)}


def foster_gradient(
    omega: Array,
    reactance: Array,
    elements: int,
    termination: str,
    resistance: float,
    g0: float,
    step: float,
    steps: int,
    stop: float = 0.0,
    first_h: Array | None = None,
    fitted: str = "square",
) -> Data:
    model: Data = {
        "elements": elements,
        "termination": termination,
        "resistance": resistance,
        "g0": g0,
    }
    found = fast.iterate_foster(
        omega,
        reactance,
        step=step,
        stop=stop,
        max_steps=steps,
        start=first_h,
        fitted=fitted,
        **model,
    )
    return {
        "start": fast.foster_start(omega, reactance, **model),
        "g": found.g,
        "error": found.error,
        "steps": len(found.history) - 1,
        "errors": found.history,
        **_circuit(found.ladder),
    }


def foster_residues(omega: Array, reactance: Array, poles: Array, resistance: float = 1.0) -> Data:
    found = fast.fit_foster_residues(omega, reactance, poles, resistance=resistance)
    return {"residues": found.residues, "error": found.error, **_circuit(found.ladder)}


def fit_foster(
    omega: Array,
    reactance: Array,
    elements: int | None,
    termination: str | None,
    resistance: float,
    tol: float | None = None,
    real_part: Array | None = None,
) -> Data:
    found = fast.fit_foster(
        omega,
        reactance,
        elements=elements,
        termination=termination,
        resistance=resistance,
        tol=tol,
        real_part=real_part,
    )
    return {
        "values": _values(found.ladder),
        "shorted": found.ladder.termination == "short",
        "error": found.error,
        "verdict": _VERDICTS[found.is_foster],
    }


def _circuit(ladder: fast.Ladder | None) -> Data:
    if ladder is None:
        return {"realizable": False}
    return {"realizable": True, "values": _values(ladder)}


def _values(ladder: fast.Ladder) -> Array:
    return np.array([element.value for element in ladder.elements])
