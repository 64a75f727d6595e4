"""Whether samples are passive but for their own errors (spec/passivity.md)."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..estimation.accuracy import NEARBY, OF_PEAK
from ..estimation.refinement import ROOM
from ..models.power_balance import ALLOWANCE, margins, nearest_passive
from ..numerics.arrays import TINY, Array, columns
from ..numerics.noise import differenced
from ..numerics.rounding import rounding_errors

ORDER = 4
"""Differences of this order leave 1e-5 of a response that has 20 samples in a decade."""
REACH = 10
"""A fit of rounded samples may be off by this many times their rounding, at the band's edges."""


def rounding_slack(omega: Array, values: Array) -> Callable[[Array], Array]:
    """The gain at any frequency that a model may owe to the rounding of its samples.

    Those are matrices at the rising frequencies `omega`. The bound is that of `own_errors`.
    """
    rounding = REACH * np.linalg.norm(rounding_errors(values), axis=(1, 2))
    return lambda at: np.interp(np.abs(at), omega, rounding)


def own_errors(values: Array, fitted: Array) -> Array:
    """For each of the matrices `values`, the most that its rounding and noise move its margin.

    No eigenvalue or singular value moves by more than the norm of the errors (Weyl). Noise shows
    both in the misfit of a model that has the values `fitted`, and as roughness along the band. A
    poor model has only the first, and a sharp resonance only the second. So the smaller counts.
    """
    rounding = np.linalg.norm(rounding_errors(values), axis=(1, 2))
    rounding += ALLOWANCE * np.abs(values).max(axis=(1, 2))
    if len(values) <= ORDER:
        return np.asarray(rounding)
    rough = np.pad(np.linalg.norm(differenced(values, ORDER), axis=(1, 2)), ORDER // 2, "edge")
    misses = np.linalg.norm(fitted.reshape(values.shape) - values, axis=(1, 2))
    noise = np.minimum(maximum_filter1d(rough, NEARBY), maximum_filter1d(misses, NEARBY))
    return np.asarray(rounding + 2 * ROOM * noise)


def is_clearly_active(values: Array, errors: Array, parameter: str) -> bool:
    """Whether a gain exceeds the samples' own `errors`, and is not slight."""
    gains = -margins(values, parameter) - errors
    return bool(np.any(gains > _slight(values, parameter)))


def slight_gains(rows: Array, parameter: str, allowed: Array) -> tuple[Array, Array]:
    """Each sample's gain over its size, and the multiple of `allowed` that passivity must cost it.

    Both are 0 unless the gain is slight. If the nearest passive matrix is D away, every other one
    has an error δ with Re ⟨D, δ⟩ ≥ ‖D‖².
    """
    ports = round(rows.shape[1] ** 0.5)
    values = rows.reshape(-1, ports, ports)
    is_slight = -margins(values, parameter) <= _slight(values, parameter)
    moves = columns(np.abs(nearest_passive(values, parameter) - values)) * is_slight[:, None]
    gains = moves.max(axis=1) / (np.abs(rows).max(axis=1) + TINY)
    return gains, np.vecdot(moves, moves) / (np.vecdot(moves, allowed) + TINY)


def _slight(values: Array, parameter: str) -> Array:
    """A gain within the default accuracy for the peak, taken at each frequency alone.

    A solver's or a calibration's smooth error gives such gains. A circuit that is meant to have
    one would have a Q below −1000.
    """
    if parameter == "s":
        return np.full(len(values), OF_PEAK)
    return np.asarray(OF_PEAK * np.abs(np.diagonal(values, 0, 1, 2)).min(axis=1))
