"""The eigendecomposition (16)–(20) of a state-space model, and its derivative by a parameter."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from poleproof.errors import InputError

from ..models.state_space import StateSpace
from ..numerics.arrays import EPS, Array, as_complex, peak
from ..numerics.modes import Modes, outer_products

MAX_CONDITION = 1e6
CANCELLATION = 1e5
"""Terms this many times larger than their sum show that the model is to blame, not its basis."""
SINGULAR = 1e14
LOST = 1e12
"""A Jordan block gives terms at least so many times their sum: 1e-3 of a pole's size, which is the
least distance at which they are compared, over the few ε that part its poles."""


def checked_modes(system: StateSpace, max_condition: float) -> Modes:
    """The modes of a system, unless its pencil is nearly defective."""
    condition = np.inf
    # The inverse of eigenvectors that are dependent but for rounding may overflow.
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        modes = system._modes()
        condition = modes.condition
    if condition < SINGULAR:
        cancellation, overall = _cancellation(system, modes)
        # Where B and C make up for a faint coupling, the eigenvectors alone do not show a block.
        if overall > LOST and system(system._probes()).any():
            condition = max(condition, overall)
        if condition <= min(max_condition, SINGULAR) or cancellation <= CANCELLATION:
            return modes
    raise InputError(
        f"A is defective or nearly so: the condition number of its eigenvectors is "
        f"{condition:.1e}, and the limit is {min(max_condition, SINGULAR):.1e}"
    )


def modal_slopes(
    system: StateSpace, modes: Modes, given: Mapping[str, Any]
) -> tuple[Array, Array, Array]:
    """The derivatives of poles, residues and constant, from those of the matrices.

    In the modes' coordinates, first-order perturbation moves pole k by (dA − λₖ dE)ₖₖ, and turns
    its eigenvectors towards those of pole j by the entries off the diagonal over λₖ − λⱼ.
    """
    poles, left, right = modes.poles, modes.left, modes.right
    dA, dB, dC, dD, dE = as_slopes(given, {x: getattr(system, x) for x in "ABCDE"})
    gaps = poles[:, None] - poles + np.diag(np.full(len(poles), np.inf))
    if len(poles) < system.order or (np.abs(gaps) <= modes.blur).any():
        raise InputError("derivatives of matrices need simple poles and an invertible E")
    dA, dE = left @ dA @ right, left @ dE @ right
    c, b = system.C @ right, left @ system.B
    db = left @ dB + ((dA - poles[:, None] * dE) / gaps) @ b - np.diag(dE)[:, None] * b
    dc = dC @ right + c @ ((dA - poles * dE) / gaps.T)
    residues = outer_products(dc, b) + outer_products(c, db)
    return np.diag(dA) - poles * np.diag(dE), residues, dD.ravel()


def as_slopes(given: Any, values: Mapping[str, Array]) -> list[Array]:
    """The derivative of each of a model's arrays, and zero for those not given."""
    if not isinstance(given, Mapping) or not set(given) <= set(values):
        raise InputError(f"its derivatives must be a dictionary with keys among {list(values)}")
    slopes = []
    for name, value in values.items():
        raw = given.get(name, np.zeros_like(value))
        slope = as_complex(raw.toarray() if hasattr(raw, "toarray") else raw, f"d{name}")
        if np.squeeze(slope).shape != np.squeeze(value).shape:
            raise InputError(f"d{name} must have shape {np.shape(value)}, not {slope.shape}")
        slopes.append(slope.reshape(np.shape(value)))
    return slopes


def _cancellation(system: StateSpace, modes: Modes) -> tuple[float, float]:
    """The size of the terms over that of their sum beside the poles: at worst, and peak to peak.

    In a filter's stop band only the first is large.
    """
    poles, residues = modes.poles, modes.residues(system.B, system.C)
    distance = np.abs(poles.real) + 1e-3 * np.abs(poles) + 1e6 * modes.blur
    cauchy = 1 / ((poles + (1 + 0.3j) * distance)[:, None] - poles)
    totals = np.abs(cauchy @ residues).max(axis=1)
    sizes = (np.abs(cauchy) @ np.abs(residues)).max(axis=1)
    if not peak(sizes):
        return 0.0, 0.0
    totals = np.maximum(totals, EPS * peak(sizes))
    return peak(sizes / totals), peak(sizes) / peak(totals)
