"""The operations of stability."""

import numpy as np

from poleproof import fast
from poleproof.fast.stability.curve import Interpolation

from ..encoding import Array, Data


def band_filter(s: Array, band: Array, real: bool) -> Data:
    return {"values": fast.band_filter(s, band, real=real)}


def hankel_poles(coefficients: Array, order: int) -> Data:
    sigma = np.linalg.svd(fast.hankel_matrix(coefficients), compute_uv=False)
    return {"poles": fast.hankel_poles(coefficients, order), "singular_values": sigma}


def project(s: Array, values: Array, interpolation: Interpolation, real: bool) -> Data:
    parts = fast.project(s, values, interpolation=interpolation, real=real)
    return {"stable": parts.stable, "unstable": parts.unstable, "error": parts.error}


def unstable_poles(
    s: Array,
    values: Array,
    interpolation: Interpolation,
    real: bool,
    order: int | None,
    count: int,
    steps: bool = False,
) -> Data:
    parts = fast.project(s, values, interpolation=interpolation, real=real)
    found = fast.estimate_poles(parts, order=order, coefficients=count)
    if not steps:
        return {"poles": found.poles, "uncertainties": found.uncertainties}
    return {
        "poles": found.poles,
        "filtered": parts.filtered,
        "coefficients": parts.coefficients[:count],
        "coefficient_errors": parts.coefficient_errors[:count],
        "singular_values": found.singular_values,
        "floor": found.floor,
    }


def check_stability(
    s: Array, values: Array, real: bool, accuracy: float | None = None, loop_gain: bool = False
) -> Data:
    found = fast.check_stability(s, values, accuracy=accuracy, real=real, loop_gain=loop_gain)
    answer: Data = {
        "verdict": found.verdict,
        "poles": found.poles,
        "uncertainties": found.uncertainties,
    }
    if not (loop := found.loop):
        return answer
    for name, margin, omega, crossings in (
        ("gain", loop.gain, loop.gain_omega, loop.gain_crossings),
        ("phase", loop.phase, loop.phase_omega, loop.phase_crossings),
    ):
        answer[f"{name}_margin"] = np.inf if margin is None else margin
        answer[f"{name}_omega"] = np.inf if omega is None else omega
        answer[f"{name}_margins"] = np.array(
            [np.inf if x.margin is None else x.margin for x in crossings]
        )
        answer[f"{name}_omegas"] = np.array([x.omega for x in crossings])
    return answer | {"distance": np.inf if loop.distance is None else loop.distance}
