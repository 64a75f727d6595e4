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
    if loop_gain and values.ndim == 1:
        margins = fast.loop_margins(s, values)
        crossings = {
            "gain_margin": margins.gain,
            "gain_omega": margins.gain_omega,
            "phase_margin": margins.phase,
            "phase_omega": margins.phase_omega,
        }
        answer |= {name: np.inf if x is None else x for name, x in crossings.items()}
    return answer
