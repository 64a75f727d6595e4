"""Two terms as one ratio of polynomials, whose coefficients stay smooth where the poles meet.

With x = s − j Im(a + b)/2, the terms of the poles a and b add up to (S x + N) / (x² − u x − v).
A section is stored as the rows [a + b, S] and [v, N], and u is the real part of a + b. A real
section is stable if both rows start with a negative number, as a single term is.
"""

import numpy as np

from ..numerics.arrays import Array
from .assignment import Rows
from .terms import Terms

SPLIT = 1e-5
"""A double pole is returned as two, this share of its size apart. That changes the model by its
square, and rounding by eps over it."""


def members(table: Array, rows: Rows) -> Array:
    """The two terms of (pair,), (one, other) or (double, double), from rows or their slopes."""
    first, second = table[rows[0]].copy(), table[rows[-1]].copy()
    if len(rows) == 1:
        second = second.conj()
    elif rows[0] == rows[1]:
        first[1:] = second[1:] = first[1:] / 2
    return np.array([first, second])


def is_paired(terms: Terms, rows: Rows) -> bool:
    """Whether a section also stands for its conjugate."""
    return len(rows) == 2 and bool(terms.paired[rows[0]])


def joined(terms: Array) -> Array:
    """The section of two terms."""
    a, b = terms[:, 0] - 0.5j * terms[:, 0].imag.sum()
    return np.array([terms.sum(axis=0), -np.append(a * b, terms[0, 1:] * b + terms[1, 1:] * a)])


def joined_slope(terms: Array, slopes: Array, step: float) -> Array:
    """The derivative of `joined`. It is quadratic, so a central difference is exact."""
    slope: Array = (joined(terms + step * slopes) - joined(terms - step * slopes)) / (2 * step)
    return slope


def parted(section: Array, size: float) -> Array:
    """The two terms of a section. `size` stands in for that of poles that meet at zero."""
    centre, v = section[0, 0] / 2, section[1, 0]
    half = np.sqrt(complex(centre.real**2 + v))
    least = SPLIT * max(abs(centre.real), 1e-2 * size)
    if abs(half) < least:
        a, b = centre.real + least, centre.real - least
    elif half.imag or not centre.real:
        a, b = centre.real + half, centre.real - half
    else:
        a = centre.real + np.copysign(half.real, centre.real)
        b = -v / a
    above = [(section[0, 1:] * x + section[1, 1:]) / (x - y) for x, y in ((a, b), (b, a))]
    return np.column_stack([np.array([a, b]) + 1j * centre.imag, above])


def stays_stable(sections: Array) -> bool:
    """Whether every convex combination of some sections is stable if they all are."""
    u, v = sections[:, 0, 0].real, sections[:, 1, 0]
    if not v.imag.any() or (u >= 0).any():
        return True
    # Stable means −u² Re v > (Im v)². With the least u², that is a convex set of v.
    return bool((-(u**2).min() * v.real > v.imag**2).all())
