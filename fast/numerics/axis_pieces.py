"""The frequency axis in pieces on which a function with known poles is a polynomial, to rounding.

A piece is a row (left, right), mapped from x in [−1, 1]. A finite one is mapped linearly. One that
ends at infinity is mapped so that 1/ω is linear in x.
"""

from collections.abc import Callable

import numpy as np
from scipy.fft import dct

from .arrays import EPS, Array, peak

CLEARANCE = 3
"""No pole is nearer to a piece's middle than so many half-widths. Its Chebyshev coefficients then
fall like (3 + √8)⁻ᵏ = 5.8⁻ᵏ (Trefethen, Approximation Theory and Approximation Practice, 8.1)."""
NODES = 24
"""The first coefficient that is left out is 5.8⁻²⁴ = 4e-19, with room for a pole of high order."""
ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
"""Chebyshev's points are x = −cos θ at these θ."""


def pieces_of(poles: Array, low: float, high: float) -> Array:
    """Rising pieces from `low` to `high`, which may be infinite.

    Beside a pole on the axis they shrink until float64 cannot resolve them.
    """
    sizes = np.abs(poles[poles != 0])
    far = CLEARANCE * (peak(poles) or 1.0)
    finest = EPS * sizes.min(initial=far)
    left, right = (min(-far, 2 * high) if np.isinf(low) else low), high
    right = max(far, 2 * left) if np.isinf(high) else high
    ends = [x for x in ((low, left), (right, high)) if np.isinf(x).any()]

    def is_wide(pieces: Array) -> Array:
        middles, halves = pieces.mean(axis=1), np.diff(pieces)[:, 0] / 2
        room = np.abs(1j * middles[:, None] - poles).min(axis=1, initial=np.inf)
        resolved = halves > np.maximum(16 * EPS * np.abs(middles), finest)
        return np.asarray(resolved & (CLEARANCE * halves > room))

    return _sorted([split(np.array([[left, right]]), is_wide), np.reshape(ends, (-1, 2))])


def split(pieces: Array, is_wide: Callable[[Array], Array], most: float = np.inf) -> Array:
    """The pieces, halved until none `is_wide` or there are more than `most`."""
    done = [pieces[:0]]
    while len(pieces) and sum(map(len, done)) + len(pieces) <= most:
        wide = is_wide(pieces)
        done.append(pieces[~wide])
        left, right = pieces[wide].T
        middle = places(pieces[wide], np.full(1, np.pi / 2))[:, 0]
        pieces = np.column_stack([np.append(left, middle), np.append(middle, right)])
    return _sorted([*done, pieces])


def places(pieces: Array, angles: Array = ANGLES) -> Array:
    """The frequencies at x = −cos θ, a row for each piece."""
    left, right = pieces[:, :1], pieces[:, 1:]
    done, rest = np.sin(angles / 2) ** 2, np.cos(angles / 2) ** 2
    with np.errstate(all="ignore"):
        inner = np.where(np.isinf(left), right / done, left + (right - left) * done)
        return np.asarray(np.where(np.isinf(right), left / rest, inner))


def chebyshev_coefficients(values: Array) -> Array:
    """Along axis 1, from the values at the `ANGLES`: the factors of cos kθ."""
    coefficients: Array = dct(values, axis=1) / NODES
    coefficients[:, 0] /= 2
    return coefficients


def _sorted(parts: list[Array]) -> Array:
    pieces = np.vstack(parts)
    return pieces[np.argsort(pieces[:, 0])]
