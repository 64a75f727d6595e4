"""The errors of real samples. Each takes exact values, and gives them with errors near `level`."""

from collections.abc import Callable
from random import Random

import numpy as np

from ..encoding import Array
from . import draws


def white(random: Random, values: Array, level: float) -> Array:
    """A receiver's floor."""
    return draws.noisy(random, values, level)


def correlated(random: Random, values: Array, level: float) -> Array:
    """Drift during a sweep: each error keeps 60% to 90% of the one before."""
    from scipy.signal import lfilter  # slow to import

    kept = random.uniform(0.6, 0.9)
    drift = lfilter([(1 - kept**2) ** 0.5], [1, -kept], _gaussian(random, values), axis=0)
    return np.asarray(values + level * np.abs(values).max() * drift)


def relative(random: Random, values: Array, level: float) -> Array:
    """The error of a gain and a phase, as an impedance analyser has."""
    return np.asarray(values * (1 + level * _gaussian(random, values)))


def rounded(random: Random, values: Array, level: float) -> Array:
    """Both parts printed with so many significant digits that the last is worth about `level`."""
    digits = round(-np.log10(level))
    printed = np.vectorize(lambda x: float(f"{x:.{digits}e}"))
    return np.asarray(printed(values.real) + 1j * printed(values.imag))


def outliers(random: Random, values: Array, level: float) -> Array:
    """White noise, and up to four samples at which an interferer adds 20 to 200 times as much."""
    noisy = white(random, values, level)
    for k in random.sample(range(len(values)), random.randint(1, 4)):
        size = level * np.abs(values).max() * 20 * 10 ** random.random()
        noisy[k] += size * draws.numbers(random, values.shape[1:])
    return noisy


def step(random: Random, values: Array, level: float) -> Array:
    """White noise, and a second sub-band whose calibration is off by several times as much."""
    noisy, start = white(random, values, level), int(len(values) * random.uniform(0.3, 0.7))
    noisy[start:] += 5 * level * np.abs(values).max() * draws.numbers(random, values.shape[1:])
    return noisy


def _gaussian(random: Random, like: Array) -> Array:
    ones = np.ones(like.shape, complex)
    return np.asarray(draws.noisy(random, ones, 1.0) - ones)


KINDS: dict[str, Callable[[Random, Array, float], Array]] = {
    x.__name__: x for x in (white, correlated, relative, rounded, outliers, step)
}


def printed(values: Array, digits: int, *, polar: bool) -> Array:
    """As real and imaginary parts, or as decibels and degrees, each with so many digits."""

    def rounded(numbers: Array) -> Array:
        return np.array([float(f"{x:.{digits - 1}e}") for x in numbers.tolist()])

    if not polar:
        return np.asarray(rounded(values.real) + 1j * rounded(values.imag))
    decibels, degrees = rounded(20 * np.log10(np.abs(values))), rounded(np.angle(values, True))
    return np.asarray(10 ** (decibels / 20) * np.exp(1j * np.radians(degrees)))
