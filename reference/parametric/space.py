"""The interpolation operators (46) over parameters (spec/parametric.md)."""

from contextlib import suppress
from itertools import combinations, pairwise
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import Number, exact, rounded

Place = list[Number]


class Space:
    """Parameter points in rising order, scaled to run from 0 to 1 at the working precision."""

    def __init__(self, parameters: Any, log: bool) -> None:
        self.log = log
        points = [self._stretched(p) for p in parameters]
        self.order = sorted(range(len(points)), key=points.__getitem__)
        """The position of each point among those given."""
        columns = list(zip(*points, strict=True))
        self.start, self.span = [min(x) for x in columns], [max(x) - min(x) for x in columns]
        if len(set(map(tuple, points))) < max(2, len(points)) or not all(self.span):
            raise InputError("the parameter values must be two or more, and all different")
        self.places = [self.place(parameters[k]) for k in self.order]
        self.axes = [sorted(set(column)) for column in zip(*self.places, strict=True)]

    def place(self, p: Any) -> Place:
        """The coordinates of a point."""
        parts = zip(self._stretched(p), self.start, self.span, strict=True)
        return [(x - start) / span for x, start, span in parts]

    def weights(self, p: Any, method: str) -> list[Number]:
        """φₗ(p) for each point. Off a grid, the method is linear."""
        place = self.place(p)
        if mp.fprod(map(len, self.axes)) > len(self.places):
            return _on_simplex(self.places, place)
        return [
            mp.fprod(
                _cardinal(axis, node, x, method)
                for axis, node, x in zip(self.axes, point, place, strict=True)
            )
            for point in self.places
        ]

    def _stretched(self, p: Any) -> Place:
        point = [rounded(exact(x)).real for x in (p if hasattr(p, "__len__") else [p])]
        if self.log and min(point) <= 0:
            raise InputError("a logarithmic parameter must be positive")
        return [mp.log(x) for x in point] if self.log else point


def locate(axis: list[Number], x: Number) -> tuple[int, Number]:
    """The interval that holds x, and the share of it below x."""
    if not axis[0] <= x <= axis[-1]:
        raise InputError("the parameter value is outside the samples")
    k = min(sum(node <= x for node in axis), len(axis) - 1) - 1
    return k, (x - axis[k]) / (axis[k + 1] - axis[k])


def segment(axis: list[Number], values: list[Number], slopes: Any, k: int) -> list[Number]:
    """The falling coefficients, in the share of interval k, of a cubic, or a line if no slopes."""
    rise = values[k + 1] - values[k]
    if slopes is None:
        return [0, 0, rise, values[k]]
    out, into = ((axis[k + 1] - axis[k]) * slope for slope in slopes[k : k + 2])
    return [out + into - 2 * rise, 3 * rise - 2 * out - into, out, values[k]]


def spline_slopes(axis: list[Number], values: list[Number]) -> list[Number]:
    """The not-a-knot spline is one cubic, plus (x − knot)₊³ for all but two samples at each end."""
    powers, knots = range(min(4, len(axis))), axis[2:-2]
    basis = [[x**n for n in powers] + [max(x - knot, 0) ** 3 for knot in knots] for x in axis]
    weights = mp.lu_solve(mp.matrix(basis), mp.matrix(values))
    rates = (
        [n * x ** max(n - 1, 0) for n in powers] + [3 * max(x - knot, 0) ** 2 for knot in knots]
        for x in axis
    )
    return [mp.fdot(row, weights) for row in rates]


def monotone_slopes(axis: list[Number], values: list[Number]) -> list[Number]:
    """Fritsch and Butland's weighted harmonic means, for real and imaginary parts apart."""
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


def _cardinal(axis: list[Number], node: Number, x: Number, method: str) -> Number:
    values = [mp.mpf(other == node) for other in axis]
    k, t = locate(axis, x)
    slopes = spline_slopes(axis, values) if method == "spline" else None
    return mp.polyval(segment(axis, values, slopes, k), t)


def _on_simplex(places: list[Place], place: Place) -> list[Number]:
    """Of the simplices that hold a point, Delaunay's gives the least interpolant of |x|²."""
    found = []
    for corners in combinations(range(len(places)), len(place) + 1):
        with suppress(ZeroDivisionError):
            shares = list(mp.lu_solve(mp.matrix([[1, *places[k]] for k in corners]).T, [1, *place]))
            if min(shares) >= -mp.sqrt(mp.eps):
                height = mp.fdot(shares, [mp.norm(places[k]) ** 2 for k in corners])
                found.append((height, corners, shares))
    if not found:
        raise InputError("the point is outside the hull of the samples")
    weights = dict(zip(*min(found)[1:], strict=True))
    return [weights.get(k, mp.zero) for k in range(len(places))]
