"""The inverse Laplace transforms of 1/(s − p)ᵐ and of 1/(s (s − p)ᵐ) (spec/models.md).

Each function takes a column of times t ≥ 0, and gives a column for each pole p with its power m.
"""

import numpy as np
from scipy.special import factorial

from ..numerics.arrays import Array


def impulses(t: Array, poles: Array, powers: Array) -> Array:
    """tᵐ⁻¹ eᵖᵗ / (m − 1)!."""
    values: Array = t ** (powers - 1) / factorial(powers - 1) * np.exp(t * poles)
    return values


def steps(t: Array, poles: Array, powers: Array) -> Array:
    """The integrals of `impulses` from 0 to t."""
    divisors = np.where(poles == 0, 1, poles)
    values: Array = np.where(poles == 0, t, np.expm1(t * poles) / divisors)
    for k in np.flatnonzero(powers > 1):
        values[:, k] = _higher_step(t[:, 0], poles[k], int(powers[k]))
    return values


def _higher_step(t: Array, pole: complex, power: int) -> Array:
    """With x = −pt, integration by parts gives (1 − e⁻ˣ Σ xʲ/j!) / (−p)ᵐ, summed over j < m.

    Where |x| < m that difference cancels. There it is the rest of the exponential series,
    e⁻ˣ tᵐ Σ xʲ/(m + j)! over all j, whose terms fall from the first on.
    """
    x = -pole * t
    early = np.abs(x) < power
    values = np.empty(len(t), complex)
    # Term j is at most mʲ m!/(m + j)! of the first, which is below ε by then for any m.
    ratios = x[early, None] / (power + np.arange(1, 41 + 2 * power))
    series = 1 + np.cumprod(ratios, axis=1).sum(axis=1)
    values[early] = np.exp(-x[early]) * t[early] ** power / factorial(power) * series
    head = 1 + np.cumprod(x[~early, None] / np.arange(1, power), axis=1).sum(axis=1)
    values[~early] = (1 - np.exp(-x[~early]) * head) / np.complex128(-pole) ** power
    return values
