"""Reactance samples, as ingredients of the cases of spec/foster.md."""

from random import Random

import numpy as np

from ...encoding import Array, Data, as_floats
from .ladders import built

_TENTHS = np.arange(1, 11) / 10
TABLE = {"omega": _TENTHS, "reactance": np.round(2 * _TENTHS - _TENTHS / (1 + _TENTHS**2), 4)}
"""The publication's Table 1."""
LEFT_OPEN = {"elements": None, "termination": None}
"""The choices that a case of `fit_foster` may leave to the implementation."""


def reactance_of(drawn: Data, omega: Array) -> Array:
    """That of a drawn circuit, correctly rounded."""
    return as_floats(built(drawn)((1j * omega).tolist())).imag


def turned(random: Random, reactance: Array, resistance: float, level: float) -> Array:
    """With white noise of `level` on the reflectance."""
    turns = np.array([random.gauss(0, level / 2) for _ in reactance])
    return np.asarray(resistance * np.tan(np.arctan(reactance / resistance) + turns))
