"""Telling signal from noise: the tests that the methods share."""

import math

import numpy as np
from scipy.special import fdtrc

from .arrays import Array

LEAST_GAIN = 12
"""A real gain is this many times the noise's mean gain, since a free pole picks its best spot."""


def is_significant(
    gain: float, added: float, variance: float, freedom: float, chance: float
) -> bool:
    """Fisher's F-test of `added` more unknowns, which lower a squared misfit by `gain`.

    On noise alone each unknown gains one `variance` on average. That variance is estimated with
    `freedom` degrees of freedom, so the ratio follows the F distribution. It is significant if
    it exceeds `LEAST_GAIN`, and noise would reach it with a probability below `chance`.
    """
    statistic = gain / added / variance
    return bool(statistic > LEAST_GAIN and fdtrc(added, freedom, statistic) < chance)


def differenced(values: Array, order: int) -> Array:
    """Differences along the first axis, which remove a smooth signal and keep white noise's size.

    A difference of this order has the binomial coefficients as its weights, and their squares
    add up to C(2·order, order).
    """
    differences: Array = np.diff(values, order, axis=0) / math.comb(2 * order, order) ** 0.5
    return differences
