"""Whether a model is stable, and whether it is passive over a band (spec/passivity.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, as_vector, peak
from .delayed import Delayed
from .model import Model

ON_AXIS = 1e-12
"""A real part below this share of the pole's size is no more than its rounding error."""
ALLOWANCE = 1e-12
"""A violation below this share of the response is rounding: lossless models are passive."""


@dataclass(frozen=True)
class Passivity:
    """The outcome of `check_passivity`.

    Attributes
    ----------
    passive : bool
        No power is gained anywhere in the band, and no pole is unstable.
    stable : bool or None
        Whether all poles are left of the axis. None if the rightmost is on it, to rounding.
    margin : float
        At the worst frequency: for S, 1 less the largest singular value. For Y and Z, the least
        eigenvalue of the Hermitian part, in siemens or ohms. Negative where power is gained.
    omega : float
        That frequency, in rad/s.
    """

    passive: bool
    stable: bool | None
    margin: float
    omega: float


def check_passivity(model: Model, band: ArrayLike, *, parameter: str = "s") -> Passivity:
    """Look for the frequency at which `model` gains most power, also between the samples.

    Parameters
    ----------
    model : Model
        Scalar or square.
    band : (float, float)
        The lowest and highest frequency, in rad/s.
    parameter : "s", "y" or "z"
        What the model's values are.

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> result = check_passivity(PoleResidue([], [], [[0, 0], [2, 0]]), (0, 10))
    >>> result.passive, result.margin
    (False, -1.0)
    """
    if isinstance(model, Delayed):
        model.to_pole_residue()  # refuses: the search goes by the poles, and would miss the ripple
    edges = as_vector(band, "band")
    if len(edges) != 2 or edges.imag.any() or edges[0].real > edges[1].real:
        raise InputError(f"band must be a lower and an upper frequency in rad/s, not {band!r}")
    if parameter not in ("s", "y", "z"):
        raise InputError(f"parameter must be 's', 'y' or 'z', not {parameter!r}")
    ports, inputs = model.shape or (1, 1)
    if ports != inputs:
        raise InputError(f"passivity needs a square model, not {ports}×{inputs}")

    low, high = edges.real
    # Where the response passes through zero, its rounding errors do not.
    sizes = [peak(value) for value in model(1j * np.linspace(low, high, 31))]
    typical = float(np.nan_to_num(np.median(sizes), posinf=0))

    def margins(omega: Array, allowance: float = ALLOWANCE) -> Array:
        parts = np.array_split(omega, 1 + len(omega) * ports**2 // 2**20)
        blocks = (model(1j * part).reshape(-1, ports, ports) for part in parts)
        return np.concatenate([_margins(block, parameter, allowance, typical) for block in blocks])

    omega = _least(margins, _grid(model.poles, low, high))
    stable = _stable(model.poles, peak(edges))
    passive = bool(margins(omega)[0] >= 0) and stable is not False
    return Passivity(passive, stable, float(margins(omega, 0.0)[0]), float(omega[0]))


def _stable(poles: Array, top: float) -> bool | None:
    # A pole at 0 has no size of its own: its rounding error is set by the band.
    doubt = np.maximum(ON_AXIS * np.abs(poles), 4 * EPS * top)
    if (poles.real > doubt).any():
        return False
    return True if (poles.real < -doubt).all() else None


def _margins(values: Array, parameter: str, allowance: float, typical: float) -> Array:
    finite = np.asarray(np.isfinite(values).all(axis=(1, 2)))
    values = np.where(finite[:, None, None], values, 0)
    if parameter == "s":
        return np.where(finite, 1 + allowance - np.linalg.norm(values, 2, axis=(1, 2)), -np.inf)
    loss = np.linalg.eigvalsh((values + values.conj().transpose(0, 2, 1)) / 2)[:, 0]
    margins: Array = loss + allowance * np.maximum(np.abs(values).max(axis=(1, 2)), typical)
    return margins


def _grid(poles: Array, low: float, high: float) -> Array:
    """Frequencies with no gap wider than an eighth of its distance from the nearest pole."""
    angles = np.linspace(0, np.pi, 4 * len(poles) + 65)
    omega = np.unique(np.clip(low + (high - low) * (1 - np.cos(angles)) / 2, low, high))
    left, right = omega[:-1], omega[1:]
    found = [omega]
    for _ in range(120 if len(poles) else 0):
        middle = (left + right) / 2
        room = np.abs(1j * middle[:, None] - poles).min(axis=1, initial=np.inf)
        wide = (right - left > room / 8) & (left < middle) & (middle < right)
        found.append(middle[wide])
        left, right = np.append(left[wide], middle[wide]), np.append(middle[wide], right[wide])
    return np.unique(np.concatenate(found))


def _least(function: Callable[[Array], Array], grid: Array) -> Array:
    """The place of the least value, from zooming in on the lowest valleys of the grid."""
    values = function(grid)
    edged = np.pad(values, 1, constant_values=np.inf)
    valleys = np.flatnonzero((values <= edged[:-2]) & (values <= edged[2:]))
    valleys = valleys[np.argsort(values[valleys])[:64]]
    left, right = grid[np.maximum(valleys - 1, 0)], grid[np.minimum(valleys + 1, len(grid) - 1)]
    rows = np.arange(len(valleys))
    for _ in range(12):
        probes = np.linspace(left, right, 9, axis=1)
        best = np.argmin(function(probes.ravel()).reshape(probes.shape), axis=1)
        left, right = probes[rows, np.maximum(best - 1, 0)], probes[rows, np.minimum(best + 1, 8)]
    candidates = np.append(grid[valleys], probes[rows, best])
    place: Array = candidates[[np.argmin(function(candidates))]]
    return place
