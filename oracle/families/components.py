"""Components whose responses span decades or have little loss, each in its usual sweep.

In all of them, what an engineer reads is small beside the largest sample.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np

from ..encoding import Array
from . import draws, structures
from .nodal import OHMS


@dataclass(frozen=True, eq=False)
class Component:
    """A response, the points of its sweep, and "s", "y" or "z" if it is a network's."""

    response: Callable[[Array], Array]
    s: Array
    parameter: str | None = None


def _between(random: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return float(low * (high / low) ** random.random())


def _decades(random: Random, low: float, high: float) -> Array:
    """From `low` to `high` hertz, with 15 to 40 points a decade."""
    count = round(random.uniform(15, 40) * np.log10(high / low)) + 1
    return 2j * np.pi * np.geomspace(low, high, count)


def _two_port(own: Array, mutual: Array, other: Array) -> Array:
    return np.moveaxis(np.array([[own, mutual], [mutual, other]]), -1, 0)


def _reflection(impedance: Array) -> Array:
    return np.asarray((impedance - OHMS) / (impedance + OHMS))


def _capacitor(random: Random, farads: float) -> Callable[[Array], Array]:
    """The impedance of a ceramic capacitor with its series resistance and inductance."""
    henries, ohms = _between(random, 2e-10, 2e-9), _between(random, 2e-3, 5e-2)
    return lambda s: ohms + s * henries + 1 / (s * farads)


def rail_reflection(random: Random) -> Component:
    """A power rail of milliohms, as a network analyser sees it at 50 Ω."""
    rail = structures.power_rail(random, random.randint(2, 4))
    return Component(lambda s: _reflection(rail(s)), _decades(random, 1e3, 1e9), "s")


def shunt_capacitor(random: Random) -> Component:
    """A decoupling capacitor in the shunt-through fixture. Its odd mode has no loss at all."""
    impedance = _capacitor(random, _between(random, 1e-7, 3e-4))

    def response(s: Array) -> Array:
        through = 2 * impedance(s) / (2 * impedance(s) + OHMS)
        return _two_port(through - 1, through, through - 1)

    return Component(response, _decades(random, 1e2, 3e9), "s")


def chip_capacitor(random: Random) -> Component:
    """A capacitor between two ports on a chip, with a lossy substrate. Both are open at DC."""
    farads = _between(random, 5e-14, 1e-12)
    ohms, henries = _between(random, 0.3, 5), _between(random, 3e-12, 2e-11)
    plates = [(farads * random.uniform(0.02, 0.08), _between(random, 30, 300)) for _ in "ab"]

    def response(s: Array) -> Array:
        series = 1 / (ohms + s * henries + 1 / (s * farads))
        first, second = (1 / (resistance + 1 / (s * plate)) for plate, resistance in plates)
        Y = OHMS * _two_port(series + first, -series, series + second)
        return np.linalg.solve(np.eye(2) + Y, np.eye(2) - Y)

    return Component(response, 2j * np.pi * np.linspace(5e8, 5e10, 100), "s")


def ceramic_capacitor(random: Random) -> Component:
    """Z as an impedance analyser gives it: kiloohms at the start, and milliohms at resonance."""
    impedance = _capacitor(random, _between(random, 1e-8, 1e-5))
    return Component(impedance, _decades(random, 1e2, 1e9), "z")


def coil_reflection(random: Random) -> Component:
    """A coil with the skin effect, which is not rational, up to beyond its own resonance."""
    henries, resonance = _between(random, 1e-8, 1e-5), _between(random, 5e7, 2e9)
    omega = 2 * np.pi * resonance
    skin = omega**0.5 * henries / _between(random, 50, 400)
    ohms, farads = skin * omega**0.5 * _between(random, 0.02, 0.1), 1 / (omega**2 * henries)

    def response(s: Array) -> Array:
        return _reflection(1 / (1 / (ohms + skin * np.sqrt(s) + s * henries) + s * farads))

    return Component(response, _decades(random, resonance / 1e4, 3 * resonance), "s")


def operational_amplifier(random: Random) -> Component:
    """An open-loop gain with three poles, and a Miller capacitor's zero on the right."""
    drawn = structures.amplifier(random)
    zero = drawn.high * random.uniform(0.05, 0.3)
    s = _decades(random, drawn.low / (2 * np.pi), drawn.high / (20 * np.pi))
    return Component(lambda s: drawn(s) * (1 - s / zero), s)


def crystal(random: Random) -> Component:
    """Y around the main mode of a quartz crystal, with two spurious modes above it."""
    omega, holder = 2 * np.pi * _between(random, 2e6, 3e7), _between(random, 2e-12, 7e-12)
    modes = omega * np.array([1, *(1 + draws.spread(random, 2, 3e-3, 9e-3))])
    farads = holder / 250 * np.array([1, _between(random, 0.02, 0.1), _between(random, 3e-3, 0.02)])
    qualities = np.array([_between(random, 5e3, 2e4) for _ in modes])

    def response(s: Array) -> Array:
        ratios = s[:, None] / modes
        arms = s[:, None] * farads / (1 + ratios / qualities + ratios**2)
        return np.asarray(s * holder + arms.sum(axis=1))

    return Component(response, 1j * omega * np.linspace(0.997, 1.011, 801), "y")


def filter_with_stop_band(random: Random) -> Component:
    """A band-pass filter, swept until its transmission is 80 dB down or more."""
    drawn = structures.bandpass_filter(random, random.randint(3, 6))
    centre = (drawn.low + drawn.high) / 2
    return Component(drawn, 1j * centre * np.linspace(0.4, 2, 401), "s")


def free_shaft(random: Random) -> Component:
    """The receptance of a shaft that turns freely: a double pole at 0, and faint modes."""
    count, top = random.randint(3, 6), 2 * np.pi * _between(random, 300, 3000)
    modes = top * draws.spread(random, count, 0.04, 0.85)
    ratios = np.array([_between(random, 5e-3, 2e-2) for _ in modes])
    shares = np.array([_between(random, 0.05, 2) for _ in modes])

    def response(s: Array) -> Array:
        elastic = shares / (s[:, None] ** 2 + 2 * ratios * modes * s[:, None] + modes**2)
        return np.asarray(1 / s**2 + elastic.sum(axis=1))

    return Component(response, 1j * top * np.arange(1, 801) / 800)


def transformer(random: Random) -> Component:
    """Z of two tightly coupled windings, with a core loss and the capacitance of the first."""
    henries, turns = _between(random, 1e-4, 1e-2), _between(random, 0.1, 0.5)
    leakage, ohms = henries * _between(random, 2e-3, 2e-2), _between(random, 0.02, 0.5)
    omega = 2 * np.pi * _between(random, 1e5, 1e6)
    core, farads = omega * henries * _between(random, 5, 40), 1 / (omega**2 * henries)

    def response(s: Array) -> Array:
        shared = 1 / (1 / (s * henries) + 1 / core)
        winding = shared + ohms + s * leakage
        Y = np.linalg.inv(_two_port(winding, turns * shared, turns**2 * winding))
        Y[:, 0, 0] += s * farads
        return np.linalg.inv(Y)

    return Component(response, _decades(random, 10, 1e7), "z")


def blocking_cell(random: Random) -> Component:
    """Z of an electrochemical cell, whose diffusion dwarfs its arcs. It is not rational."""
    cell = structures.battery_cell(random)
    size, exponent = _between(random, 1e3, 3e4), random.uniform(0.6, 0.9)
    return Component(lambda s: cell(s) + size / s**exponent, _decades(random, 1e-2, 1e5), "z")


def coupled_buffer(random: Random) -> Component:
    """A gain behind a coupling capacitor, which has only begun to droop at the top of the band."""
    corner, top = 2 * np.pi * _between(random, 5, 100), _between(random, 1e5, 1e7)
    poles = 2 * np.pi * top * np.array([_between(random, 3, 10), _between(random, 10, 40)])
    return Component(partial(_coupled, corner=corner, poles=poles), _decades(random, 0.1, top))


def _coupled(s: Array, corner: float, poles: Array) -> Array:
    return np.asarray(0.9 * s / (s + corner) / np.prod(1 + s[:, None] / poles, axis=1))


KINDS: dict[str, Callable[[Random], Component]] = {
    draw.__name__.replace("_", "-"): draw
    for draw in (
        *(rail_reflection, shunt_capacitor, chip_capacitor, ceramic_capacitor, coil_reflection),
        *(operational_amplifier, crystal, filter_with_stop_band, free_shaft, transformer),
        *(blocking_cell, coupled_buffer),
    )
}
