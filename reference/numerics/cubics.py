"""Piecewise cubics through values at rising places, given by their slopes there."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

from mpmath import mp

from .precision import Number


def locate(axis: list[Number], x: Number) -> tuple[int, Number]:
    """The interval that holds x, or else the nearest, and the share of it below x."""
    k = min(max(bisect_right(axis, x), 1), len(axis) - 1) - 1
    return k, (x - axis[k]) / (axis[k + 1] - axis[k])


def segment(axis: list[Number], values: list[Number], slopes: Any, k: int) -> list[Number]:
    """The falling coefficients, in the share of interval k, of a cubic, or a line if no slopes."""
    rise = values[k + 1] - values[k]
    if slopes is None:
        return [0, 0, rise, values[k]]
    out, into = ((axis[k + 1] - axis[k]) * slope for slope in slopes[k : k + 2])
    return [out + into - 2 * rise, 3 * rise - 2 * out - into, out, values[k]]


def spline_slopes(axis: list[Number], values: list[Number]) -> list[Number]:
    """Those of the not-a-knot spline (de Boor, A Practical Guide to Splines, chapter IV).

    See PAR-8.
    """
    h = [b - a for a, b in pairwise(axis)]
    m = [(b - a) / step for (a, b), step in zip(pairwise(values), h, strict=True)]
    if len(m) < 3:  # a line or a parabola
        bend = (m[-1] - m[0]) / (axis[-1] - axis[0])
        return [m[0] + bend * (2 * x - axis[0] - axis[1]) for x in axis]

    def end(k: int, j: int) -> tuple[Number, Number, Number]:
        """The third derivative does not jump between intervals k and j."""
        both = h[k] + h[j]
        return h[j], both, ((h[k] + 2 * both) * h[j] * m[k] + h[k] ** 2 * m[j]) / both

    # A row has the factors of the slope before, its own and the next, and the right-hand side.
    # Inside, it says that the second derivative does not jump.
    own, inner, right = end(-1, -2)
    rows = [
        (0, *end(0, 1)),
        *(
            (h[k], 2 * (h[k - 1] + h[k]), h[k - 1], 3 * (h[k] * m[k - 1] + h[k - 1] * m[k]))
            for k in range(1, len(h))
        ),
        (inner, own, 0, right),
    ]
    eliminated = [(0, 0)]
    for before, own, after, right in rows:
        pivot = own - before * eliminated[-1][0]
        eliminated.append((after / pivot, (right - before * eliminated[-1][1]) / pivot))
    slopes = [mp.zero]
    for after, right in eliminated[:0:-1]:
        slopes.append(right - after * slopes[-1])
    return slopes[:0:-1]


def monotone_slopes(axis: list[Number], values: list[Number]) -> list[Number]:
    """Fritsch and Butland's weighted harmonic means, for real and imaginary parts apart (PAR-8)."""
    if any(x.imag for x in values):
        parts = (monotone_slopes(axis, [part(x) for x in values]) for part in (mp.re, mp.im))
        return [mp.mpc(*pair) for pair in zip(*parts, strict=True)]
    h = [b - a for a, b in pairwise(axis)]
    m = [mp.re(b - a) / step for (a, b), step in zip(pairwise(values), h, strict=True)]
    if len(m) == 1:
        return m * 2

    def inner(k: int) -> Number:
        first, second = 2 * h[k] + h[k - 1], h[k] + 2 * h[k - 1]
        return (first + second) / (first / m[k - 1] + second / m[k]) if m[k - 1] * m[k] > 0 else 0

    def end(k: int, j: int) -> Number:
        slope = ((2 * h[k] + h[j]) * m[k] - h[k] * m[j]) / (h[k] + h[j])
        return 0 if slope * m[k] <= 0 else min(slope, 3 * m[k], key=abs)

    return [end(0, 1), *map(inner, range(1, len(m))), end(-1, -2)]
