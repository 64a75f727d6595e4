"""The exact crossings of a rational loop gain, and its least distance from −1 (spec/stability.md).

With L = n/q on the axis, each question is one for the real roots of a polynomial in ω. No
frequency grid is involved.
"""

from dataclasses import dataclass, replace
from typing import Any

from mpmath import mp
from sympy import QQ_I

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import Number, working_digits
from ..numerics.roots import POLYNOMIALS, Polynomial, S, common_factor, roots
from .verdict import Stability, in_lowest_terms, model_stability


@dataclass(frozen=True)
class LoopMargins:
    """Crossings as pairs (ω, margin) by rising ω, the least |1 + L|, and the closed loop."""

    gain_crossings: list[tuple[Number, Number]]
    phase_crossings: list[tuple[Number, Number]]
    distance: Number
    distance_omega: Number
    closed_loop: Stability


def model_margins(model: Rational, band: Any = None) -> LoopMargins:
    """The margins of the real loop gain `model` in a `band` in rad/s, or from 0 to infinity.

    See STB-36.

    Returns
    -------
    LoopMargins
        Gain margins −20 log₁₀ |L| in decibels where L is negative, and phase margins arg(−L) in
        degrees where |L| = 1.

    Examples
    --------
    >>> from poleproof.reference import pole_zero_gain
    >>> found = model_margins(pole_zero_gain([-1, -1, -1], [], 4))
    >>> [(round(float(omega**2), 9), round(float(x), 4)) for omega, x in found.gain_crossings]
    [(3.0, 6.0206)]
    """
    if len(model.numerators) > 1 or not model.is_real:
        raise InputError("margins need the gain of a single real loop")
    model = in_lowest_terms(replace(model, shape=()))
    above, below = (x / model.denominator.LC for x in (model.numerators[0], model.denominator))
    (a, b), (c, d) = _parts(above), _parts(below)  # L = (a + jb) / (c + jd)
    square, imaginary = c**2 + d**2, b * c - a * d
    unit = a**2 + b**2 - square
    if not unit or not above + below or (not imaginary and below.degree() + above.degree() > 0):
        raise InputError("this loop gain stays on the real axis or the unit circle")
    low, high = (0, mp.inf) if band is None else map(mp.mpf, band)

    def within(polynomial: Polynomial) -> list[Number]:
        found = {x.real for x in roots(polynomial, model.digits) if not x.imag}
        return sorted(x for x in found if low <= x <= high)

    def at(omega: Number) -> Number:
        return model(mp.inf if omega == mp.inf else mp.mpc(0, omega))

    with working_digits(model.digits + 10):
        # A pole or a zero on the axis is a root of the imaginary part, and is no crossing.
        singular = square * (a**2 + b**2)
        while imaginary and (shared := common_factor(imaginary, singular)).degree() > 0:
            imaginary //= shared
        real = [(x, at(x).real) for x in within(imaginary)]
        gains = [(x, -20 * mp.log10(-value)) for x, value in real if value < 0]
        phases = [(x, mp.degrees(mp.arg(-at(x)))) for x in within(unit)]
        closed = (a + c) ** 2 + (b + d) ** 2  # |1 + L|² is this over `square`
        stationary = within(closed.diff(S) * square - closed * square.diff(S))
        distance, omega = min((abs(1 + at(x)), x) for x in [low, *stationary, high])
    sensitivity = replace(model, numerators=(below,), denominator=above + below)
    return LoopMargins(gains, phases, distance, omega, model_stability(sensitivity))


def _parts(polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The real and the imaginary part of p(jω), as polynomials in ω."""
    turned = {k: x * QQ_I(0, 1) ** k[0] for k, x in polynomial.items()}
    real = POLYNOMIALS.from_dict({k: QQ_I(x.x) for k, x in turned.items()})
    return real, POLYNOMIALS.from_dict({k: QQ_I(x.y) for k, x in turned.items()})
