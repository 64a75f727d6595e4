"""Where a model resonates, and the response of matrices that may be large and sparse."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, peak
from .lossless_terms import ON_AXIS

SMOOTH_POINTS = 401

_ACROSS = np.array([-3.0, -1.0, -0.3, 0.3, 1.0, 3.0])
"""Where a resonance is sampled, in half-widths from its middle."""


def band_of(poles: Array) -> tuple[float, float]:
    """From a decade below the slowest pole to a decade above the fastest, in rad/s."""
    sizes = np.abs(poles)
    sizes = sizes[sizes > 100 * EPS * peak(sizes)]
    return (float(sizes.min()) / 10, float(sizes.max()) * 10) if len(sizes) else (0.1, 10.0)


def resolving_grid(poles: Array, low: float, high: float) -> Array:
    """Frequencies over a band in rad/s, with more across each resonance that they would miss."""
    smooth = (np.geomspace if low else np.linspace)(low, high, SMOOTH_POINTS)
    sizes, middles = np.abs(poles), np.abs(poles.imag)
    widths = np.where(np.abs(poles.real) > ON_AXIS * sizes, np.abs(poles.real), 1e-4 * sizes)
    steps = np.interp(middles, smooth[1:], np.diff(smooth))
    sharp = widths < steps
    near = (middles[sharp, None] + widths[sharp, None] * _ACROSS).ravel()
    grid = np.unique(np.append(smooth, near[(low < near) & (near < high)]))
    # The two poles of a conjugate pair give the same points, to rounding.
    grid = grid[np.append(True, np.diff(grid) > 100 * EPS * grid[1:])]
    undamped = middles[np.abs(poles.real) <= ON_AXIS * sizes]
    finite: Array = grid[~np.isclose(grid[:, None], undamped, rtol=1e-9, atol=0).any(axis=1)]
    return finite


def response(
    matrices: dict[str, Any], omega: Array, progress: Callable[[], object] = lambda: None
) -> Array:
    """C (jωE − A)⁻¹ B + D, of shape (points, outputs, inputs), by sparse factorizations."""
    A = scipy.sparse.csc_array(matrices["A"])
    E = scipy.sparse.csc_array(matrices.get("E", scipy.sparse.identity(A.shape[0])))
    B, D = (scipy.sparse.csc_array(x).toarray() for x in (matrices["B"], matrices.get("D", [[0]])))
    values = np.empty((len(omega), matrices["C"].shape[0], B.shape[1]), complex)
    for k, point in enumerate(omega):
        try:
            states = scipy.sparse.linalg.splu(1j * point * E - A).solve(B + 0j) if len(B) else B
            values[k] = matrices["C"] @ states + D
        except RuntimeError:
            values[k] = np.inf
        if not np.isfinite(values[k]).all():
            raise InputError(f"its response is infinite at {point:.6g} rad/s")
        progress()
    return values


def quality_factors(poles: Array) -> Array:
    """|p| / (−2 Re p): one half for a real pole, negative for an unstable one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(poles.real == 0, np.inf, np.abs(poles) / (-2 * poles.real))
