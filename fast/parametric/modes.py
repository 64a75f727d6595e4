"""The eigendecomposition (16)–(20) of a state-space model, and its derivative by a parameter."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from poleproof.errors import InputError
from poleproof.fast.models.state_space import StateSpace
from poleproof.fast.numerics.arrays import EPS, Array, as_complex, binary_unit, columns, peak

MAX_CONDITION = 1e6
CANCELLATION = 1e5
"""Terms this many times larger than their sum show that the model is to blame, not its basis."""
SINGULAR = 1e14


@dataclass(frozen=True, eq=False)
class Modes:
    """The finite eigenvalues of sE − A, with left · E · right = I."""

    system: StateSpace
    poles: Array
    left: Array
    right: Array
    blur: Array
    """How far rounding may have moved each pole."""
    condition: float

    @property
    def residues(self) -> Array:
        """A row for each pole: its matrix (33), of rank one."""
        return _outer(self.system.C @ self.right, self.left @ self.system.B)

    def slopes(self, given: Mapping[str, Any]) -> tuple[Array, Array, Array]:
        """The derivatives of poles, residues and constant, from those of the matrices."""
        system, poles = self.system, self.poles
        dA, dB, dC, dD, dE = as_slopes(given, {x: getattr(system, x) for x in "ABCDE"})
        gaps = poles[:, None] - poles + np.diag(np.full(len(poles), np.inf))
        if len(poles) < system.order or (np.abs(gaps) <= self.blur).any():
            raise InputError("derivatives of matrices need simple poles and an invertible E")
        dA, dE = self.left @ dA @ self.right, self.left @ dE @ self.right
        c, b = system.C @ self.right, self.left @ system.B
        db = self.left @ dB + ((dA - poles[:, None] * dE) / gaps) @ b - np.diag(dE)[:, None] * b
        dc = dC @ self.right + c @ ((dA - poles * dE) / gaps.T)
        return np.diag(dA) - poles * np.diag(dE), _outer(dc, b) + _outer(c, db), dD.ravel()


def modes_of(system: StateSpace, max_condition: float) -> Modes:
    """Refuses a pencil that is nearly defective."""
    n = system.order
    if np.array_equal(system.E, np.eye(n)):
        A, (cols, _) = scipy.linalg.matrix_balance(system.A, permute=False, separate=True)
        rows, unit = 1 / cols, binary_unit(A)
        poles, right = np.linalg.eig(A / unit)
        duals, projected, sizes = np.eye(n), right, np.array([np.linalg.norm(A / unit), 0])
    else:
        rows, cols = system._balancing
        A, E = (rows[:, None] * matrix * cols for matrix in (system.A, system.E))
        unit = binary_unit(A) / binary_unit(E)
        poles, duals, right = scipy.linalg.eig(A / unit, E, left=True)
        finite = np.argsort(np.abs(poles))[: len(system.poles)]
        poles, duals, right = poles[finite], duals[:, finite].conj().T, right[:, finite]
        projected, sizes = duals @ E @ right, np.linalg.norm([A / unit, E], axis=(1, 2))
    condition = float(np.linalg.cond(right)) if len(poles) else 1.0
    if condition < SINGULAR:
        left = np.linalg.solve(projected, duals)
        blur = EPS * (sizes[0] + sizes[1] * np.abs(poles)) * np.linalg.norm(left, axis=1)
        found = Modes(
            system, unit * poles + 0j, left * rows, cols[:, None] * right, unit * blur, condition
        )
        if condition <= max_condition or _cancellation(found) <= CANCELLATION:
            return found
    raise InputError(
        f"A is defective or nearly so: the condition number of its eigenvectors is "
        f"{condition:.1e}, and the limit is {min(max_condition, SINGULAR):.1e}"
    )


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


def _outer(c: Array, b: Array) -> Array:
    return columns(c.T[:, :, None] * b[:, None, :]).astype(complex)


def _cancellation(modes: Modes) -> float:
    """The size of the terms over that of their sum, beside the poles."""
    poles, residues = modes.poles, modes.residues
    distance = np.abs(poles.real) + 1e-3 * np.abs(poles) + 1e6 * modes.blur
    cauchy = 1 / ((poles + (1 + 0.3j) * distance)[:, None] - poles)
    totals = np.abs(cauchy @ residues).max(axis=1)
    sizes = (np.abs(cauchy) @ np.abs(residues)).max(axis=1)
    return peak(sizes / np.maximum(totals, EPS * peak(sizes))) if peak(sizes) else 0.0
