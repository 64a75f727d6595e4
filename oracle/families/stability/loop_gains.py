"""Loop gains as a simulator prints them, with any number of crossings (STB-29)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ..draws import Family
from ..noise import printed
from .control_loops import KINDS, Loop
from .planted_sweeps import about


def _printed(s: Array, poles: Array, zeros: Array, gain: float) -> Data:
    model = {"form": "pole_zero_gain", "poles": poles, "zeros": zeros, "gain": gain}
    values = printed(Loop(poles, zeros, gain)(s), 7, polar=False)
    return {"s": s, "values": values, "real": True, "loop_gain": True, "truth": {"model": model}}


def _near_onset(random: Random, kind: str, stable: bool) -> Data:
    """An amplifier with three poles, or a loop that is stable only within a range of gains."""
    corner = 10 ** random.uniform(3, 7)
    factor = 10 ** random.uniform(0.3, 0.8)
    if kind == "amplifier":
        poles, zeros = -corner * np.array([1e-4, 1, random.uniform(2, 4)]), np.zeros(0)
        limit = -poles[1:].sum() * poles[1:].prod()  # Routh's, for a first pole near 0
        gain = limit / factor if stable else limit * factor
    else:
        poles, zeros = -corner * np.array([0.01, 0.02, 0.03, 100]), -corner * np.array([0.8, 1.25])
        gain = 50 * corner**2 * (factor if stable else 1 / factor)
    s = 1j * corner * np.logspace(-5, 4, 9 * random.choice((20, 40)) + 1)
    return _printed(s, poles, zeros, gain)


def _loop(random: Random, omega: Array, poles: list[complex], at_dc: float) -> Data:
    """With no zeros, and the gain `at_dc` at 0 Hz."""
    unit = 10 ** random.uniform(3, 7)
    roots = unit * np.array(poles, complex)
    return _printed(1j * unit * omega, roots, np.zeros(0), at_dc * float(np.prod(-roots).real))


def _lag(random: Random) -> Data:
    return _loop(random, np.geomspace(0.01, 100, 41), [-1], about(random, 0.4))


def _latch(random: Random) -> Data:
    """Positive feedback, whose phase is 180° at 0 Hz."""
    return _loop(random, np.append(0, np.geomspace(0.01, 100, 61)), [-1], -about(random, 3))


def _resonance(random: Random) -> Data:
    """The gain rises through 1 to a resonance, and falls through it nearer to 180°."""
    pole = complex(-about(random, 0.1), 1)
    return _loop(random, np.geomspace(0.2, 5, 101), [pole, pole.conjugate()], about(random, 0.5))


def _closed_poles(loop: Loop) -> Array:
    return np.roots(np.polyadd(np.poly(loop.poles), loop.gain * np.poly(loop.zeros)))


def _is_short(loop: Loop, top: float) -> bool:
    return bool(abs(loop(np.array([1.1j * top]))[0]) > 1)


def _designed(random: Random, kind: str, stable: bool, top: float = 1e3) -> Data:
    """At ten points a decade up to `top`, where the crossover is near 1."""
    loop = KINDS[kind](random)
    while (_closed_poles(loop).real < 0).all() != stable or _is_short(loop, top) != (top < 1):
        loop = KINDS[kind](random)
    unit = 10 ** random.uniform(0, 6)
    omega = np.geomspace(1e-3, top, round(10 * np.log10(top / 1e-3)) + 1) * about(random, unit)
    loop = loop.in_unit(unit)
    return _printed(1j * omega, loop.poles, loop.zeros, loop.gain)


_NOTES = {
    "drive-train": "A curve through the samples cuts off the shaft's resonance.",
    "pll": "Two integrators are taken for a wrong sign, or for a crossing at 0 Hz.",
    "converter": "The filter's resonance lies between two samples.",
    "conditional": "Only one of the gain margins is given.",
    "unstable-plant": "The crossing at 0 Hz is missed, as no sample is there.",
}
_ROWS: tuple[tuple[str, str, Callable[[Random], Data], int], ...] = (
    *(
        (f"{kind}-{side}", note, partial(_near_onset, kind=kind, stable=side == "stable"), 2)
        for kind, note in (
            ("amplifier", "The open loop is judged."),
            ("conditional", "A negative gain margin is taken for instability."),
        )
        for side in ("stable", "unstable")
    ),
    ("no-crossing", "A margin is read at the end of the band.", _lag, 1),
    ("crossing-at-dc", "The sample at 0 Hz is dropped.", _latch, 1),
    ("two-crossings", "The first crossing is taken.", _resonance, 1),
    *(
        (f"sparse-{kind}-{side}", note, partial(_designed, kind=kind, stable=side == "stable"), 2)
        for kind, note in _NOTES.items()
        for side in ("stable", "unstable")
    ),
    *(
        (
            f"short-{kind}",
            "A sweep that ends above unit gain is called stable.",
            partial(_designed, kind=kind, stable=False, top=0.1),
            2,
        )
        for kind in ("pll", "unstable-plant")
    ),
)

FAMILIES = tuple(
    Family(f"check_stability/loop-{name}", "STB-27 STB-29 STB-33 STB-35", note, draw, frozen)
    for name, note, draw, frozen in _ROWS
)
