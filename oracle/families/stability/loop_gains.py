"""Loop gains with no crossing, one at 0 Hz, or several (STB-27, STB-29)."""

from collections.abc import Callable
from random import Random

import numpy as np

from ...encoding import Array, Data
from ..draws import Family
from ..noise import printed
from .planted_sweeps import about


def _loop(random: Random, omega: Array, poles: list[complex], at_dc: float) -> Data:
    """With no zeros, and the gain `at_dc` at 0 Hz."""
    unit = 10 ** random.uniform(3, 7)
    s, roots = 1j * unit * omega, unit * np.array(poles, complex)
    gain = at_dc * float(np.prod(-roots).real)
    model = {"form": "pole_zero_gain", "poles": roots, "zeros": np.zeros(0), "gain": gain}
    values = printed(gain / (s[:, None] - roots).prod(axis=1), 7, polar=False)
    return {"s": s, "values": values, "truth": {"model": model}}


def _lag(random: Random) -> Data:
    return _loop(random, np.geomspace(0.01, 100, 41), [-1], about(random, 0.4))


def _latch(random: Random) -> Data:
    """Positive feedback, whose phase is 180° at 0 Hz."""
    return _loop(random, np.append(0, np.geomspace(0.01, 100, 61)), [-1], -about(random, 3))


def _resonance(random: Random) -> Data:
    """The gain rises through 1 to a resonance, and falls through it nearer to 180°."""
    pole = complex(-about(random, 0.1), 1)
    return _loop(random, np.geomspace(0.2, 5, 101), [pole, pole.conjugate()], about(random, 0.5))


_ROWS: tuple[tuple[str, str, Callable[[Random], Data]], ...] = (
    ("no-crossing", "A margin is read at the end of the band.", _lag),
    ("crossing-at-dc", "The sample at 0 Hz is dropped.", _latch),
    ("two-crossings", "The first crossing is taken.", _resonance),
)

FAMILIES = tuple(
    Family(f"loop_stability/{name}", "STB-27", note, draw) for name, note, draw in _ROWS
)
