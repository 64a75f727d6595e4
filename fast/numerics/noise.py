"""The noise of samples, apart from their smooth signal."""

import math

import numpy as np

from .arrays import Array


def differenced(values: Array, order: int) -> Array:
    """Differences along the first axis, which remove a smooth signal and keep white noise's size.

    A difference of this order has the binomial coefficients as its weights, and their squares
    add up to C(2·order, order).
    """
    differences: Array = np.diff(values, order, axis=0) / math.comb(2 * order, order) ** 0.5
    return differences
