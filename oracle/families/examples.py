"""The grid and the functions on which released libraries were seen to fail."""

import numpy as np

from ..encoding import Array
from ..known import KnownFunction


def known(poles: list[complex], residues: list[complex], constant: float = 0.0) -> KnownFunction:
    """A scalar function from lists."""
    return KnownFunction(np.array(poles, complex), np.array(residues, complex), constant)


G: Array = 1j * np.linspace(0.1, 5, 40)
PROBES: Array = 1j * np.array([0.33, 0.97, 2.01, 3.03, 4.4])

H = known([-0.1 + 1j, -0.1 - 1j, -0.2 + 3j, -0.2 - 3j], [1, 1, 1, 1])
Q = known([-1, -3], [2, 1], 1)
"""(s + 2)(s + 5) / ((s + 1)(s + 3))."""
WIDE = known([-10, -1e5, -1e10], [10, 1e5, 1e10])
WIDE_GRID: Array = 1j * np.logspace(0, 11, 111)
THROUGH_ZERO = known([-1, -2], [-1, 2])
"""s / ((s + 1)(s + 2))."""
DC_GRID: Array = 1j * np.linspace(0, 5, 40)
TINY_POLE = known([-1, -1e-14], [1, 1e-14])
TINY_GRID: Array = 1j * np.logspace(-16, 2, 55)
LAG = known([-1], [1])
