"""The published filter, which takes the data to zero at the band's edges (spec/stability.md)."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_complex, as_vector, binary_unit

ORDER, RIPPLE_DB, ATTENUATION_DB = 12, 1, 120
STOPBAND = 10 ** (-ATTENUATION_DB / 20)


def band_filter(s: ArrayLike, band: ArrayLike, *, real: bool = True) -> Array:
    """The elliptic filter W at the points `s`. It has no pole to the right of the axis.

    Parameters
    ----------
    s : array
    band : (low, high)
        In rad/s. W is zero at both, and at most 1e-6 beyond them.
    real : bool
        Whether W also passes the band's mirror image. It is then a low-pass if `low` is 0, and
        a high-pass if `high` is infinite.

    Returns
    -------
    array
        Complex, without a unit, and of the shape of `s`.

    Notes
    -----
    An elliptic (Cauer) filter, as in the projection of [1]_.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> abs(band_filter([0, 2j, 3j, 4j], (0, 3))).round(2)
    array([0.89, 0.9 , 0.  , 0.  ])
    """
    points, edges = as_complex(s, "s"), as_complex(band, "band", allow_infinite=True)
    if edges.shape != (2,) or edges.imag.any() or not edges[0].real < edges[1].real:
        raise InputError(f"band must be two rising frequencies, not {band!r}")
    if real and edges[0].real < 0:
        raise InputError("the band of a real filter must not start below 0")
    unit = binary_unit(edges[np.isfinite(edges)] if real else as_vector(band, "band"))
    x, (low, high) = points / unit, edges.real / unit
    # The low-pass is taken at above / below, which is ±j at the edges.
    if not real:
        above, below = x - 0.5j * (low + high), (high - low) / 2 + 0 * x
    elif high == np.inf:
        above, below = low + 0 * x, x if low else 1 + 0 * x
    elif low == 0:
        above, below = x, high + 0 * x
    else:
        above, below = (x - 1j * low) * (x + 1j * high) - 1j * (high - low) * x, (high - low) * x
    zeros, poles, gain = _low_pass()
    values: Array = np.full(x.shape, gain, complex)
    for zero, pole in zip(zeros, poles, strict=True):
        values *= (above - zero * below) / (above - pole * below)
    return values


@cache
def _low_pass() -> tuple[Array, Array, float]:
    """Zeros, poles and gain, with the first zero at j."""
    from scipy.signal import ellipap  # slow to import

    zeros, poles, gain = ellipap(ORDER, RIPPLE_DB, ATTENUATION_DB)
    first = np.abs(zeros).min()
    return zeros / first, poles / first, float(gain)
