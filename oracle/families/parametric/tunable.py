"""Structures with closed forms in the frequency and in their design parameters.

Frequencies are in units of a structure's own, and each has random dimensions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from ...encoding import Array

POINTS = 201


@dataclass(frozen=True, eq=False)
class Tunable:
    """`response(s, *parameters)`, for parameters from `low` to `high`."""

    response: Callable[..., Array]
    s: Array
    low: tuple[float, ...]
    high: tuple[float, ...]

    def __call__(self, p: Any) -> Array:
        return self.response(self.s, *np.ravel(p))

    def at(self, shares: Any) -> Array:
        """The parameter values at shares of their ranges, a row each."""
        return np.asarray(
            self.low + np.reshape(shares, (-1, len(self.low))) * np.subtract(self.high, self.low)
        )


def _band(low: float, high: float) -> Array:
    return 1j * np.linspace(low, high, POINTS)


def _two_port(s11: Array, s21: Array, s22: Array) -> Array:
    return np.stack([s11, s21, s21, s22], axis=1).reshape(-1, 2, 2)


def _filter(random: Random) -> Callable[[Array, float, float], Array]:
    """S of three coupled resonators, from their coupling matrix (Hong and Lancaster, 2001)."""
    width, quality = random.uniform(0.04, 0.08), random.uniform(300, 1000)

    def scattering(s: Array, coupling: float, offset: float) -> Array:
        M = np.array([[0, coupling, 0], [coupling, offset, 1.03], [0, 1.03, 0]])
        lowpass = (s + 1 / s + 1 / quality) / width
        inverse = np.linalg.inv(
            lowpass[:, None, None] * np.eye(3) + np.diag([1.17, 0, 1.17]) - 1j * M
        )
        return np.asarray(np.eye(2) - 2 * 1.17 * inverse[:, ::2, ::2])

    return scattering


def filter_coupling(random: Random) -> Tunable:
    """A filter over one coupling."""
    scattering = _filter(random)
    return Tunable(lambda s, k: scattering(s, k, 0), _band(0.85, 1.15), (0.5,), (1.5,))


def filter_tuning(random: Random) -> Tunable:
    """A filter whose middle resonator is tuned through the pass band."""
    scattering = _filter(random)
    return Tunable(lambda s, x: scattering(s, 1.03, x), _band(0.85, 1.15), (-1.5,), (1.5,))


def _propagation(s: Array, loss: float) -> Array:
    return np.asarray(s + loss * np.sqrt(s + 0.01))


def line_length(random: Random) -> Tunable:
    """S of a mismatched line with the skin effect, which is about a wavelength long."""
    step, loss, length = (
        random.uniform(0.15, 0.35),
        random.uniform(0.005, 0.02),
        random.uniform(4, 7),
    )

    def scattering(s: Array, size: float) -> Array:
        wave = np.exp(-_propagation(s, loss) * length * size)
        echo = 1 - (step * wave) ** 2
        reflected = step * (1 - wave**2) / echo
        return _two_port(reflected, (1 - step**2) * wave / echo, reflected)

    return Tunable(scattering, _band(0.02, 1), (0.8,), (1.2,))


def stub_length(random: Random) -> Tunable:
    """S of an open stub across a line, whose two notches move with its length."""
    ratio, loss = random.uniform(0.4, 1), random.uniform(0.005, 0.02)

    def scattering(s: Array, length: float) -> Array:
        y = ratio * np.tanh(_propagation(s, loss) * length)
        return _two_port(-y / (2 + y), 2 / (2 + y), -y / (2 + y))

    return Tunable(
        scattering, _band(0.02, 1), (random.uniform(4, 4.6),), (random.uniform(5.6, 6.2),)
    )


def slab(random: Random) -> Tunable:
    """The transmission of a dielectric slab, over its permittivity."""
    thickness, tangent = random.uniform(1.5, 2.5), random.uniform(0.002, 0.02)

    def transmission(s: Array, permittivity: float) -> Array:
        index = np.sqrt(permittivity * (1 + tangent / (1 + 2 * s)))
        step, wave = (1 - index) / (1 + index), np.exp(-s * thickness * index)
        return np.asarray((1 - step**2) * wave / (1 - (step * wave) ** 2))

    return Tunable(transmission, _band(0.02, 1), (6.0,), (10.0,))


def _modes(s: Array, stiffness: Array, damping: Array, drive: Array) -> Array:
    matrices = s[:, None, None] ** 2 * np.eye(2) + s[:, None, None] * damping + stiffness
    return np.asarray(np.linalg.solve(matrices, drive[:, None])[..., 0] @ drive)


def veering(random: Random) -> Tunable:
    """Two weakly coupled modes, of which one is tuned past the other: an avoided crossing."""
    coupling, damping = 10 ** random.uniform(-2.5, -1.3), 10 ** random.uniform(-2.3, -1.6)
    drive = np.array([1, random.choice((-1, 1)) * random.uniform(0.3, 1)])

    def response(s: Array, p: float) -> Array:
        return _modes(s, np.array([[1, coupling], [coupling, p**2]]), damping * np.eye(2), drive)

    return Tunable(
        response, _band(0.7, 1.3), (random.uniform(0.78, 0.88),), (random.uniform(1.1, 1.2),)
    )


def exceptional_point(random: Random) -> Tunable:
    """Two modes of one frequency and unequal loss, whose poles meet as their coupling grows."""
    loss = random.uniform(0.06, 0.12)

    def response(s: Array, k: float) -> Array:
        return _modes(s, np.array([[1, k], [k, 1]]), np.diag([0.01, loss]), np.array([1.0, 0]))

    return Tunable(response, _band(0.8, 1.2), (0.1 * loss,), (loss,))


def _damper(random: Random) -> Callable[[Array, float, float], Array]:
    """The receptance of a mode that carries a small mass on a spring and a dashpot."""
    mass, loss = 10 ** random.uniform(-2.5, -1.5), random.uniform(0.01, 0.04)

    def response(s: Array, spring: float, dashpot: float) -> Array:
        link = mass * (spring + dashpot * s)
        return np.asarray(1 / (s**2 + loss * s + 1 + link * mass * s**2 / (mass * s**2 + link)))

    return response


def tuned_damper(random: Random) -> Tunable:
    """Over its spring."""
    response = _damper(random)
    return Tunable(lambda s, k: response(s, k, 0.06), _band(0.7, 1.3), (0.7,), (1.4,))


def damper_design(random: Random) -> Tunable:
    """Over its spring and its dashpot."""
    return Tunable(_damper(random), _band(0.7, 1.3), (0.8, 0.03), (1.25, 0.15))


def thermal_ladder(random: Random) -> Tunable:
    """The thermal impedance of six layers, over the thickness of the third."""
    resistances = np.array([10 ** random.uniform(-1, 0) for _ in range(6)])
    capacities = np.geomspace(1e-2, 1e2, 6) * [random.uniform(0.5, 2) for _ in range(6)]

    def impedance(s: Array, thickness: float) -> Array:
        z, sizes = 0 * s, np.where(np.arange(6) == 2, thickness, 1)
        for r, c in zip((resistances * sizes)[::-1], (capacities * sizes)[::-1], strict=True):
            z = 1 / (s * c + 1 / (r + z))
        return np.asarray(z)

    return Tunable(impedance, 1j * np.geomspace(1e-3, 1e3, POINTS), (0.3,), (3.0,))


def critical_damping(random: Random) -> Tunable:
    """A low-pass of second order and a lag, from ringing to creeping."""
    lag = random.uniform(0.1, 0.3)
    return Tunable(
        lambda s, c: 1 / ((s**2 + c * s + 1) * (1 + lag * s)), _band(0, 4), (0.4,), (3.6,)
    )


def feedback_gain(random: Random) -> Tunable:
    """A loop with three poles and a short delay, over its gain."""
    lags, delay = (
        (1, random.uniform(0.2, 0.4), random.uniform(0.03, 0.08)),
        random.uniform(0.02, 0.05),
    )

    def closed(s: Array, gain: float) -> Array:
        loop = gain * np.exp(-s * delay) / np.prod(1 + np.outer(s, lags), axis=1)
        return np.asarray(loop / (1 + loop))

    return Tunable(closed, 1j * np.geomspace(0.1, 100, POINTS), (1.0,), (8.0,))


def spiral(random: Random) -> Tunable:
    """S of an inductor on a lossy substrate, over its diameter, on which all its elements hang."""
    ohms, substrate = random.uniform(0.03, 0.08), random.uniform(3, 8)

    def scattering(s: Array, size: float) -> Array:
        coil = ohms * size * np.sqrt(1 + 8 * s) + 3 * s * size * (1 + 0.4 * np.log(size))
        series = 1 / coil + 0.2 * s * size
        shunt = 1 / (substrate / size + 1 / (0.5 * s * size**1.6))
        even, odd = ((1 - y) / (1 + y) for y in (shunt, shunt + 2 * series))
        return _two_port((even + odd) / 2, (even - odd) / 2, (even + odd) / 2)

    return Tunable(scattering, _band(0.01, 1), (0.6,), (1.8,))


def cavity_length(random: Random) -> Tunable:
    """Z of five sharp modes of a box, which move by many widths and cross as it grows longer."""
    indices = np.array([[1, 1], [2, 1], [1, 2], [3, 1], [2, 2]])
    taps, quality = np.array([random.uniform(0.4, 1) for _ in indices]), random.uniform(60, 120)

    def impedance(s: Array, length: float) -> Array:
        omega = np.hypot(indices[:, 0] / length, indices[:, 1])
        x = s[:, None]
        return np.asarray((taps / length * x / (x**2 + x * omega / quality + omega**2)).sum(axis=1))

    return Tunable(impedance, 1j * np.linspace(1, 3, 3 * POINTS), (1.2,), (1.7,))


def matching_network(random: Random) -> Tunable:
    """The reflection of a series resonator beside a capacitor, over its three elements."""
    shunt = random.uniform(0.1, 0.4)

    def reflection(s: Array, ohms: float, coil: float, elastance: float) -> Array:
        y = shunt * s + 1 / (ohms + coil * s + elastance / s)
        return np.asarray((1 - y) / (1 + y))

    return Tunable(reflection, _band(0.5, 1.5), (0.3, 4.0, 4.0), (1.0, 6.0, 6.0))


STRUCTURES = {
    x.__name__.replace("_", "-"): x
    for x in (
        filter_coupling,
        filter_tuning,
        line_length,
        stub_length,
        slab,
        veering,
        exceptional_point,
        tuned_damper,
        thermal_ladder,
        critical_damping,
        feedback_gain,
        spiral,
        cavity_length,
        damper_design,
        matching_network,
    )
}


def design(dimensions: int, count: int) -> Array:
    """Shares of the ranges: even steps, or the corners, the centre and the middles of the edges."""
    if dimensions == 1:
        return np.linspace(0, 1, count)[:, None]
    grid = np.reshape(np.meshgrid(*[[0, 1, 0.5]] * dimensions), (dimensions, -1)).T
    halves = np.count_nonzero(grid == 0.5, axis=1)
    ranks = np.where(halves == dimensions, 0.5, halves)
    return np.asarray(grid[np.argsort(ranks, kind="stable")[:count]])
