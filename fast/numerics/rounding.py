"""The rounding of samples that were printed in decimal, read off the numbers themselves."""

import numpy as np

from .arrays import EPS, TINY, Array

FEWEST_DIGITS = 3
"""No program prints fewer. Numbers that are shorter are exact, such as 0.5 or 50."""
WITNESSES = 8
"""Distinct numbers that must lie on a grid. Each does so by chance at most once in ten."""
_MOST = 2000
"""So many numbers, spread over all, show the format of all."""


def rounding_errors(values: Array) -> Array:
    """A bound on the error that printing has left in each of the complex `values`.

    They may have been printed as real and imaginary part, or as a magnitude or its decibels and an
    angle, each to so many digits or so many decimals, or been held in single precision. Values
    that were converted since show none of that, and get the rounding of float64.
    """
    sizes, angles = np.abs(values), np.angle(values)
    decibels, degrees = 20 * np.log10(np.maximum(sizes, TINY)), np.degrees(angles)
    parts = np.stack([values.real, values.imag])
    # The level is what a number's own computation is accurate to: ε times that, and its size.
    turn = np.maximum(_half_steps(angles, 1), np.radians(_half_steps(degrees, 60)))
    stretch = np.maximum(_half_steps(sizes, 0), sizes * _half_steps(decibels, 9) * np.log(10) / 20)
    polar = np.hypot(stretch, sizes * turn) * (turn.any() and stretch.any())
    with np.errstate(over="ignore"):
        is_single = np.array_equal(parts, parts.astype(np.float32))
    unit = 2.0**-24 if is_single and len(np.unique(parts)) >= WITNESSES else EPS
    return np.asarray(np.maximum.reduce([np.hypot(*_half_steps(parts, 0)), polar, unit * sizes]))


def _half_steps(numbers: Array, level: float) -> Array:
    """Half the step of the coarsest decimal grid that holds all `numbers`, or else 0."""
    sizes = np.abs(numbers)
    distinct = np.unique(sizes[sizes > 1e-250])
    if len(distinct) < WITNESSES:
        return np.zeros(sizes.shape)
    probes = distinct[:: 1 + len(distinct) // _MOST]
    slack, steps = 4 * EPS * (probes + level), np.zeros(sizes.shape)
    leads = 10 ** np.floor(np.log10(np.append(probes, np.maximum(sizes, 1e-250).ravel())) + 1e-14)
    # The step is a share of each number's leading digit, or of the largest number's.
    for lead in (leads, np.full(len(leads), leads.max())):
        for digits in range(1, 16):
            step = lead[: len(probes)] * 10.0 ** (1 - digits)
            if np.count_nonzero(slack < step / 20) < WITNESSES:
                break
            if np.all(np.abs(probes - step * np.round(probes / step)) <= slack):
                own = lead[len(probes) :].reshape(sizes.shape) * 10.0 ** (1 - digits)
                steps = np.maximum(steps, own * (digits >= FEWEST_DIGITS))
                break
    return steps / 2
