"""The filter W, from Jacobi's elliptic functions (spec/stability.md)."""

from functools import cache
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle

ORDER, RIPPLE_DB, ATTENUATION_DB = 12, 1, 120


def band_filter(s: Any, band: Any, *, real: bool = True, digits: int = DIGITS) -> list[Number]:
    """W at each of the points `s`, for the band (low, high) in rad/s (STB-3).

    Returns
    -------
    list
        A complex number for each point.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> [round(float(abs(w)), 2) for w in band_filter([0, 2j, 3j], (0, 3))]
    [0.89, 0.9, 0.0]
    """
    if len(band) != 2 or not band[0] < band[1] or (real and band[0] < 0):
        raise InputError(f"band must be two rising frequencies, from 0 up if real, not {band}")
    points = [exact(point) for point in s]

    def values() -> list[Number]:
        low, high = (x if real and x == mp.inf else rounded(exact(x)).real for x in band)
        # The 1 stands for W's peak, since all points may be its zeros.
        return [mp.one, *(weight(rounded(point), low, high, real) for point in points)]

    return settle(values, digits, all_close)[1:]


def weight(s: Number, low: Number, high: Number, real: bool) -> Number:
    """W at one point, at the working precision (STB-3)."""
    if not real:
        return _low_pass((2 * s - mp.j * (low + high)) / (high - low))
    if not low:
        return _low_pass(s / high if high < mp.inf else 0)
    if not s:
        return _low_pass(mp.inf)
    return _low_pass((s**2 + low * high) / ((high - low) * s) if high < mp.inf else low / s)


def _low_pass(x: Number) -> Number:
    zeros, poles = _prototype(mp.prec)
    factors = (
        (p / z if mp.isinf(x) else (1 - x / z) / (1 - x / p))
        for z, p in zip(zeros, poles, strict=True)
    )
    return mp.mpf(10) ** (-mp.mpf(RIPPLE_DB) / 20) * mp.fprod(factors)


@cache
def _prototype(precision: int) -> tuple[list[Number], list[Number]]:
    """Zeros and poles, with the first zero at j. mpmath takes the square m of a modulus k."""
    passing, stopping = (
        mp.sqrt(mp.mpf(10) ** (mp.mpf(db) / 10) - 1) for db in (RIPPLE_DB, ATTENUATION_DB)
    )
    m1 = (passing / stopping) ** 2
    # The degree equation: the two moduli's nomes differ by the power ORDER.
    m = mp.mfrom(q=mp.root(mp.qfrom(m=m1), ORDER))
    shift = mp.ellipf(mp.acot(passing), 1 - m1) / (ORDER * mp.ellipk(m1))
    zeros, poles = [], []
    for odd in range(1, ORDER, 2):
        u = mp.mpf(odd) / ORDER
        zeros.append(mp.j / (mp.sqrt(m) * mp.ellipfun("cd", u * mp.ellipk(m), m)))
        poles.append(mp.j * mp.ellipfun("cd", (u - mp.j * shift) * mp.ellipk(m), m))
    first = abs(zeros[0])
    both = ([y / first for x in half for y in (x, mp.conj(x))] for half in (zeros, poles))
    return next(both), next(both)
