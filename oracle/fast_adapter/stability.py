"""The operations of stability."""

from typing import Any

import numpy as np

from poleproof import fast

from ..encoding import Array, Data


def band_filter(s: Array, band: Array, real: bool) -> Data:
    return {"values": fast.band_filter(s, band, real=real)}


def hankel_poles(coefficients: Array, order: int) -> Data:
    sigma = np.linalg.svd(fast.hankel_matrix(coefficients), compute_uv=False)
    return {"poles": fast.hankel_poles(coefficients, order), "singular_values": sigma}


def project(s: Array, values: Array, **options: Any) -> Data:
    return _fields(fast.project(s, values, **options), "stable unstable error")


def unstable_poles(s: Array, values: Array, order: int | None, count: int, **options: Any) -> Data:
    parts = fast.project(s, values, **options)
    found = fast.estimate_poles(parts, order=order, coefficients=count)
    return _fields(found, "poles uncertainties")


def projection_steps(
    s: Array, values: Array, order: int | None, count: int, **options: Any
) -> Data:
    parts = fast.project(s, values, **options)
    try:
        found = fast.estimate_poles(parts, order=order, coefficients=count)
    except fast.OutsideDiscError as error:
        return {"cause": error.cause}
    return {
        "cause": "none",
        "coefficients": parts.coefficients[:count],
        "coefficient_errors": parts.coefficient_errors[:count],
        "filtered": parts.filtered,
        **_fields(found, "poles singular_values floor"),
    }


def check_stability(s: Array, values: Array, accuracy: float, real: bool) -> Data:
    return _evidence(fast.check_stability(s, values, accuracy=accuracy, real=real))


def circuit_stability(s: Array, values: Array) -> Data:
    return _evidence(fast.check_stability(s, values))


def explain_stability(s: Array, values: Array, **options: Any) -> Data:
    advised = found = fast.check_stability(s, values, **options)
    if found.deciding_accuracy is not None:
        options["accuracy"] = found.deciding_accuracy
        advised = fast.check_stability(s, values, **options)
    more = {"parts": np.array(found.parts), "advised_verdict": advised.verdict}
    return _evidence(found) | _fields(found, "reach noise witness") | more


def loop_stability(s: Array, values: Array) -> Data:
    found, margins = fast.check_stability(s, values, loop_gain=True), fast.loop_margins(s, values)
    crossings = {"gain_margin": margins.gain, "phase_margin": margins.phase}
    crossings |= _fields(margins, "gain_omega phase_omega")
    infinite = {name: np.inf if x is None else x for name, x in crossings.items()}
    return _fields(found, "verdict poles") | infinite


def _fields(result: object, names: str) -> Data:
    return {name: getattr(result, name) for name in names.split()}


def _evidence(found: fast.Stability) -> Data:
    said = _fields(found, "verdict poles uncertainties reason margin suspects singular_values")
    intervals = {"band": np.array(found.band), "resample": np.reshape(found.resample, (-1, 2))}
    return said | intervals | {"accuracy": found.accuracy}
