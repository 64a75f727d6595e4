"""What the automatic rule can reach: a fit down to the noise (spec/doublets.md)."""

from typing import Any

from ..fitting.fit import determined_degrees, fit_least_degree
from ..models.model import Rational
from ..numerics.precision import DIGITS
from ..numerics.samples import as_samples

ROUNDING = 1e-14
"""Of the peak: some 50 units of float64 rounding, below which no misfit is pursued."""


def fit_to_noise(s: Any, values: Any, *, digits: int = DIGITS) -> Rational:
    """The function under the noise, with the fewest free numbers that reach it (DBL-7).

    A complex fit finds the level of the noise, whether or not the system is real. With n poles
    it has as many free numbers as a real fit with 2n. A real fit of a higher order may reach the
    noise too, but only by imitating a complex system over the band. So the result is the first
    real fit of order 2n or less with at most three times the error, and else the complex one.

    Returns
    -------
    Rational
        A function of s in rad/s, of the shape of one of the `values`.
    """
    free = fit_least_degree(s, values, tol=ROUNDING, digits=digits)
    count, limit = len(free.model.poles), determined_degrees(as_samples(s, values), real=True)
    # A real function is a complex one too, so it needs at least as many poles.
    for order in range(count, min(2 * count + 1, limit)):
        real = fit_least_degree(s, values, tol=ROUNDING, real=True, order=order, digits=digits)
        if real.error <= 3 * free.error + ROUNDING:
            return real.model
    return free.model
