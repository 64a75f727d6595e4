"""The functions of `fast_adapter` for spec/stability.md."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.oracle.encoding import Array, Data

__all__ = ["band_filter", "check_stability", "hankel_poles", "project", "unstable_poles"]


def band_filter(s: Array, band: Array, real: bool) -> Data:
    """The filter's values."""
    return {"values": fast.band_filter(s, band, real=real)}


def hankel_poles(coefficients: Array, order: int) -> Data:
    """The poles in the disc."""
    sigma = np.linalg.svd(fast.hankel_matrix(coefficients), compute_uv=False)
    return {"poles": fast.hankel_poles(coefficients, order), "singular_values": sigma}


def project(s: Array, values: Array, **options: Any) -> Data:
    """Both parts at the samples."""
    parts = fast.project(s, values, **options)
    return {"stable": parts.stable, "unstable": parts.unstable}


def unstable_poles(s: Array, values: Array, order: int | None, count: int, **options: Any) -> Data:
    """The published estimate."""
    parts = fast.project(s, values, **options)
    return {"poles": fast.estimate_poles(parts, order=order, coefficients=count).poles}


def check_stability(s: Array, values: Array, accuracy: float, real: bool) -> Data:
    """The verdict."""
    found = fast.check_stability(s, values, accuracy=accuracy, real=real)
    return {"verdict": found.verdict, "poles": found.poles, "uncertainties": found.uncertainties}
