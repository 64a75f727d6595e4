"""The gain (14) of a scalar model, from its poles, its zeros and its values (spec/models.md)."""

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import TINY, Array, ratio_of_products


def gain_through(points: Array, values: Array, poles: Array, zeros: Array) -> complex:
    """The gain (14), from the sample that rounding in the poles and zeros disturbs least."""
    usable = np.isfinite(values) & (values != 0)
    if not usable.any():
        return 0j
    points, values = points[usable], values[usable]
    roots = np.append(poles, zeros)
    with np.errstate(all="ignore"):
        sensitivity = 1 + (np.abs(roots) / (np.abs(points[:, None] - roots) + TINY)).sum(axis=1)
        # A value far below the others may be what cancellation left. One above them is no better.
        k = np.argmin(sensitivity + np.median(np.abs(values)) / np.abs(values))
    gain = complex(ratio_of_products(np.append(values[k], points[k] - poles), points[k] - zeros))
    if not TINY < abs(gain) < np.inf:
        raise InputError(
            f"with {len(poles)} poles and {len(zeros)} zeros the gain is outside the range of "
            "float64: use another unit of frequency"
        )
    return gain
