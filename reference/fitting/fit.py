"""The fit of least degree that meets a tolerance, by trying one degree after another.

See spec/fitting.md. The fast code may do better than this, since it also levels the error.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..loewner.interpolation import same_ratio
from ..loewner.polynomial_ratio import Ratio, fixed_denominator, solve
from ..models.model import Rational
from ..numerics.precision import DIGITS, Number, rounded, settle, working_digits
from ..numerics.roots import roots, with_coefficients, with_roots
from ..numerics.samples import Samples, as_samples

PATIENCE = 4
"""The misfit is noise if this many more poles do not bring it down to a third."""


@dataclass(frozen=True)
class Fit:
    """A model, its largest error over the largest sample, and whether that is within `tol`."""

    model: Rational
    error: Number
    converged: bool


def fit_least_degree(
    s: Any,
    values: Any,
    *,
    tol: float = 1e-3,
    real: bool = False,
    stable: bool = False,
    order: int | None = None,
    digits: int = DIGITS,
) -> Fit:
    """The first degree that meets `tol`, or else the one after which only noise is left.

    See FIT-4, FIT-8.

    With an `order`, that degree alone is tried.

    Returns
    -------
    Fit
        Its model is a function of s in rad/s, and its error is over the largest sample.

    References
    ----------
    .. [1] E. C. Levy, IRE Trans. Automatic Control 4, 1959, doi:10.1109/TAC.1959.6429401.

    Examples
    --------
    >>> s = [0.5j * k for k in range(12)]
    >>> result = fit_least_degree(s, [x / ((x + 1) * (x + 2)) for x in s], tol=1e-9, real=True)
    >>> result.converged, [round(float(pole.real), 9) for pole in result.model.poles]
    (True, [-2.0, -1.0])
    """
    samples = as_samples(s, values)

    def agree(first: Ratio, second: Ratio, level: Number) -> bool:
        return same_ratio(first, second, level, samples)

    if order is not None and not (
        isinstance(order, int) and 0 <= order < determined_degrees(samples, real)
    ):
        raise InputError(f"the samples do not determine a model of the order {order!r}")
    # The normal equations lose about two digits for each degree.
    search = partial(_search, samples, tol, real, stable, order)
    ratio = settle(search, digits, agree, lost=2 * (order or 0))
    with working_digits(digits + 10):
        error = max(ratio.errors) / _peak(samples)
    return Fit(ratio.model(samples, digits), error, bool(error <= tol))


def _equations(samples: Samples, real: bool) -> int:
    count = len(samples.points)
    return 2 * count - (not all(point.y for point in samples.points)) if real else count


def determined_degrees(samples: Samples, real: bool) -> int:
    """How many orders, from 0, the samples determine."""
    return (_equations(samples, real) + 1) // 2


def _search(samples: Samples, tol: float, real: bool, stable: bool, order: int | None) -> Ratio:
    peak, equations = _peak(samples), _equations(samples, real)
    scales = [peak] * len(samples.points)
    tried: list[Ratio] = []
    for n in range(determined_degrees(samples, real)) if order is None else [order]:
        # A slope is worth its place only if it gains far more than a pole far out would.
        types = [(n, n), (n + 1, n)] if 2 * n + 2 < equations else [(n, n)]
        ratios = [solve(samples, degrees, scales, real=real, rounds=6) for degrees in types]
        if stable and n:
            ratios = [_stabilized(ratio, samples, real) for ratio in ratios]
        ratio = ratios[-1] if 1000 * _misfit(ratios[-1]) < _misfit(ratios[0]) else ratios[0]
        if max(ratios[0].errors) <= tol * peak:
            return ratios[0]
        if max(ratio.errors) <= tol * peak:
            return ratio
        tried.append(ratio)
        floor, *later = tried[-1 - PATIENCE :]
        level = len(later) == PATIENCE and all(3 * _misfit(x) > _misfit(floor) for x in later)
        if level and max(floor.errors) < peak / 100:
            return floor
    return min(tried, key=_misfit)


def _stabilized(ratio: Ratio, samples: Samples, real: bool) -> Ratio:
    """The unstable poles mirrored to the left, and the numerators fitted to them."""
    poles = roots(with_coefficients(ratio.denominator), mp.dps // 2)
    if all(pole.real < 0 for pole in poles):
        return ratio
    mirrored = with_roots(mp.mpc(-abs(pole.real), pole.imag) for pole in poles)
    rising = [rounded(c) for c in mirrored.to_dense()[::-1]]
    denominator = [c.real for c in rising] if real else rising
    return fixed_denominator(samples, ratio.degrees[0], denominator, real)


def _misfit(ratio: Ratio) -> Number:
    return mp.norm(ratio.errors)


def _peak(samples: Samples) -> Number:
    return max(abs(rounded(value)) for row in samples.rows for value in row) or mp.one
