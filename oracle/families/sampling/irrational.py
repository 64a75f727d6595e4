"""Responses that are not rational: lines, losses, and modes that cut on within the band.

Frequencies are in units of the band's top. Each gives its values at the points s.
"""

from collections.abc import Callable
from random import Random

import numpy as np

from ...encoding import Array

Response = Callable[[Array], Array]


def _two_port(even: Array, odd: Array) -> Array:
    """S of a symmetric network, from the reflections of its two halves."""
    entries = np.stack([even + odd, even - odd, even - odd, even + odd], axis=1)
    return np.asarray(entries.reshape(-1, 2, 2) / 2)


def _reflection(y: Array) -> Array:
    return np.asarray((1 - y) / (1 + y))


def _propagation(s: Array, cutoff: float, loss: float) -> Array:
    """Of a guide's mode: real below its cutoff, and imaginary above."""
    return np.asarray(np.sqrt(s + loss + 1j * cutoff) * np.sqrt(s + loss - 1j * cutoff))


def iris(random: Random) -> Response:
    """An iris in a guide. A higher mode stores energy there, and takes it off above its cutoff."""
    first, second = random.uniform(0.2, 0.35), random.uniform(0.55, 0.92)
    strength, length = 10 ** random.uniform(-1.5, 0), random.uniform(0, 4)
    loss, coil = 10 ** random.uniform(-7, -4), random.uniform(0.1, 0.6)

    def scattering(s: Array) -> Array:
        own = _propagation(s, first, loss)
        y = (coil + strength * _propagation(s, second, loss)) / own
        return _two_port(_reflection(y), -1 + 0 * y) * np.exp(-own * length)[:, None, None]

    return scattering


def guide_section(random: Random) -> Response:
    """A line that opens into a guide, whose only mode cuts on within the band."""
    cutoff, ratio = random.uniform(0.55, 0.9), random.uniform(0.5, 2)
    loss, fringe = 10 ** random.uniform(-7, -4), random.uniform(0, 0.5)
    return lambda s: _reflection(ratio * _propagation(s, cutoff, loss) / s + fringe * s)


def leaking_resonator(random: Random) -> Response:
    """A resonator that starts to radiate above a cutoff, as into the modes of a substrate."""
    cutoff, centre = random.uniform(0.55, 0.9), random.uniform(0.5, 0.95)
    leak, quality = 10 ** random.uniform(-1.5, -0.3), random.uniform(3, 20)

    def reflection(s: Array) -> Array:
        tank = quality * (s / centre + centre / s) + 0.1
        return _reflection(tank + leak * _propagation(s, cutoff, 1e-6) / s)

    return reflection


def faint_cutoff(s: Array) -> Array:
    """A tank with so weak a branch point that interpolants agree on a curve without it."""
    return _reflection(0.3 / s + 0.5 * s + 0.02 * _propagation(s, 0.751, 1e-6) / s)


def kink(random: Random) -> Response:
    """A line whose loss is read from a table, and so is straight between two of its rows."""
    knee, slope, length = random.uniform(0.5, 0.9), random.uniform(0.05, 0.5), random.uniform(1, 8)
    return lambda s: np.exp(-s * length - 0.05 * s.imag - slope * np.maximum(s.imag - knee, 0))


def cable(random: Random) -> Response:
    """A mismatched line with the skin effect, up to five wavelengths long."""
    step, loss, length = (
        random.uniform(0.1, 0.5),
        random.uniform(0.003, 0.03),
        random.uniform(3, 30),
    )

    def scattering(s: Array) -> Array:
        wave = np.exp(-(s + loss * np.sqrt(s)) * length)
        return _two_port((step + wave) / (1 + step * wave), (step - wave) / (1 - step * wave))

    return scattering


def stubs(random: Random) -> Response:
    """Two open stubs of unequal length across a line."""
    lengths, loss = [random.uniform(2, 12) for _ in range(2)], random.uniform(0.002, 0.02)

    def scattering(s: Array) -> Array:
        y = sum(np.tanh((s + loss * np.sqrt(s)) * x) for x in lengths) / 2
        return _two_port(_reflection(np.asarray(y)), -1 + 0 * s)

    return scattering


def wire_coil(random: Random) -> Response:
    """A coil with the skin effect, beside a capacitor whose dielectric follows a power law."""
    skin, power, size = random.uniform(0.02, 0.3), random.uniform(0.9, 0.99), random.uniform(1, 6)
    return lambda s: _reflection(1 / (0.02 + skin * np.sqrt(s) + size * s) + 0.8 * s**power)


def diffusion(random: Random) -> Response:
    """A depressed arc in series with diffusion through a finite layer."""
    time, power, depth = (
        10 ** random.uniform(0.5, 1.5),
        random.uniform(0.6, 0.9),
        random.uniform(3, 20),
    )
    return lambda s: (
        0.2 + 1 / (1 + (time * s) ** power) + np.tanh(depth * s**0.5) / (depth * s**0.5)
    )


def echoes(random: Random) -> Response:
    """Three paths of unequal delay through a resonant antenna."""
    delays = np.array([random.uniform(0, 25) for _ in range(3)])
    centre, quality = random.uniform(0.3, 0.8), random.uniform(2, 10)
    return lambda s: (
        np.exp(-np.outer(s, delays)) @ [1, 0.5, 0.2] / (1 + quality * (s / centre + centre / s))
    )


def _bands(
    low: float, *draws: Callable[[Random], Response]
) -> dict[str, tuple[Callable[[Random], Response], float]]:
    return {x.__name__.replace("_", "-"): (x, low) for x in draws}


CUTOFFS = _bands(0.4, iris, guide_section, leaking_resonator)
OTHERS = _bands(0.4, kink) | _bands(0.005, cable, stubs, wire_coil, diffusion, echoes)
"""Each with the lower end of its band."""


def swept(random: Random, name: str, count: int) -> tuple[Array, Array]:
    """The candidates, in a unit of frequency of their own, and the values there."""
    draw, low = (CUTOFFS | OTHERS)[name]
    s = 1j * np.linspace(low, 1, count)
    return s * 10 ** random.uniform(3, 11), draw(random)(s)
