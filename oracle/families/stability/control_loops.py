"""Loop gains of six kinds, as their designers close them, with a crossover near 1 rad/s.

The gains range widely enough for each kind to be stable in some draws and unstable in others.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from ...encoding import Array


@dataclass(frozen=True, eq=False)
class Loop:
    """gain · Π(s − zeros) / Π(s − poles)."""

    poles: Array
    zeros: Array
    gain: float

    def __call__(self, s: Array) -> Array:
        above, below = ((s[:, None] - x).prod(axis=1) for x in (self.zeros, self.poles))
        return np.asarray(self.gain * above / below)

    def in_unit(self, unit: float) -> "Loop":
        """With every frequency `unit` times as high."""
        excess = len(self.poles) - len(self.zeros)
        return Loop(unit * self.poles, unit * self.zeros, self.gain * unit**excess)


def _crossing_at_one(poles: list[complex], zeros: list[complex]) -> Loop:
    loop = Loop(np.array(poles, complex), np.array(zeros, complex), 1.0)
    sign = (-1) ** np.count_nonzero(loop.zeros.real > 0)  # such a zero is a factor 1 − s/z
    return replace(loop, gain=float(sign / abs(loop(np.array([1j]))[0])))


def _between(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _pair(omega: float, damping: float) -> list[complex]:
    pole = omega * complex(-damping, (1 - damping**2) ** 0.5)
    return [pole, pole.conjugate()]


def drive_train(random: Random) -> Loop:
    """A PI controller, a current loop and an elastic shaft, sensed at the motor or the load."""
    shaft, damping = _between(random, 8, 200), _between(random, 0.003, 0.03)
    poles = [0, 0, -shaft * _between(random, 0.5, 10), *_pair(shaft, damping)]
    zeros: list[complex] = [-_between(random, 0.1, 0.4)]
    if random.random() < 0.5:
        ratio = random.uniform(0.5, 0.9)
        zeros += _pair(ratio * shaft, ratio * damping)
        poles.append(-shaft * _between(random, 0.3, 3))  # the speed's filter
    else:
        zeros.append(-shaft / (2 * damping))
    return _crossing_at_one(poles, zeros)


def pll(random: Random) -> Loop:
    """A charge pump, a filter of third order and an oscillator: two integrators."""
    poles: list[complex] = [0, 0, -_between(random, 1, 8), -_between(random, 1.5, 40)]
    return _crossing_at_one(poles, [-_between(random, 0.12, 1.2)])


def converter(random: Random) -> Loop:
    """An LC filter, with a slow integrator below it or a type III compensator above it."""
    damping = _between(random, 0.01, 0.2)
    if random.random() < 0.5:
        corner = _between(random, 4, 40)
        return _crossing_at_one([0, *_pair(corner, damping)], [-corner * _between(random, 5, 50)])
    corner = _between(random, 0.08, 0.4)
    poles = [0, *_pair(corner, damping), -_between(random, 2, 6), -_between(random, 5, 20)]
    zeros: list[complex] = [-corner * _between(random, 0.5, 2), -corner * _between(random, 1, 4)]
    return _crossing_at_one(poles, [*zeros, _between(random, 3, 30)])  # a boost's zero


def conditional(random: Random) -> Loop:
    """Three slow poles and two zeros, so that too little gain is unstable too."""
    slow: list[complex] = [-_between(random, 0.003, 0.03) for _ in range(3)]
    fast = [-_between(random, 4, 15), -_between(random, 15, 60)]
    return _crossing_at_one(slow + fast, [-_between(random, 0.12, 1.5) for _ in range(2)])


def unstable_plant(random: Random) -> Loop:
    """Magnetic levitation with a lead and a coil, and in half of the draws an integrator."""
    growth = _between(random, 0.1, 0.7)
    poles: list[complex] = [growth, -growth, -_between(random, 2, 10), -_between(random, 3, 50)]
    zeros: list[complex] = [-_between(random, 0.2, 2)]
    if random.random() < 0.5:
        return _crossing_at_one([0, *poles], [-_between(random, 0.02, 0.1), *zeros])
    return _crossing_at_one(poles, zeros)


def amplifier(random: Random) -> Loop:
    """Two stages with Miller compensation, whose zero lies to the right."""
    poles: list[complex] = [-_between(random, 1e-5, 1e-2), -_between(random, 0.2, 4)]
    return _crossing_at_one([*poles, -_between(random, 3, 30)], [_between(random, 2, 20)])


KINDS: dict[str, Callable[[Random], Loop]] = {
    x.__name__.replace("_", "-"): x
    for x in (drive_train, pll, converter, conditional, unstable_plant, amplifier)
}
