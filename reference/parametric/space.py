"""The interpolation operators (46) over parameters (spec/parametric.md)."""

from contextlib import suppress
from itertools import combinations
from typing import Any

from mpmath import mp

from poleproof.errors import InputError, UndecidedError

from ..numerics.cubics import locate, segment, spline_slopes
from ..numerics.precision import Number, exact, rounded

Place = list[Number]


class Space:
    """Parameter points in rising order, scaled to run from 0 to 1 at the working precision."""

    def __init__(self, parameters: Any, log: Any, extrapolate: bool = False) -> None:
        self.log, self.extrapolate = log, extrapolate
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
        place = [(x - start) / span for x, start, span in parts]
        if not self.extrapolate and not 0 <= min(place) <= max(place) <= 1:
            raise InputError("the parameter value is outside the samples")
        return place

    def weights(self, p: Any, method: str) -> list[Number]:
        """φₗ(p) for each point."""
        place = self.place(p)
        if mp.fprod(map(len, self.axes)) > len(self.places):
            linear = _on_simplex(self.places, place)
            if linear is None and not self.extrapolate:
                raise InputError("the point is outside the hull of the samples")
            if method == "spline":
                return _radial(self.places, place)
            if linear is None:
                raise UndecidedError("the reference continues no simplex beyond the hull")
            return linear
        return [
            mp.fprod(
                _cardinal(axis, node, x, method)
                for axis, node, x in zip(self.axes, point, place, strict=True)
            )
            for point in self.places
        ]

    def _stretched(self, p: Any) -> Place:
        point = [rounded(exact(x)).real for x in (p if hasattr(p, "__len__") else [p])]
        flags = self.log if hasattr(self.log, "__len__") else [self.log] * len(point)
        pairs = list(zip(point, flags, strict=True))
        if any(log and x <= 0 for x, log in pairs):
            raise InputError("a logarithmic parameter must be positive")
        return [mp.log(x) if log else x for x, log in pairs]


def _cardinal(axis: list[Number], node: Number, x: Number, method: str) -> Number:
    values = [mp.mpf(other == node) for other in axis]
    k, t = locate(axis, x)
    slopes = spline_slopes(axis, values) if method == "spline" else None
    return mp.polyval(segment(axis, values, slopes, k), t)


def _on_simplex(places: list[Place], place: Place) -> list[Number] | None:
    """Of the simplices that hold a point, Delaunay's gives the least interpolant of |x|²."""
    found = []
    for corners in combinations(range(len(places)), len(place) + 1):
        with suppress(ZeroDivisionError):
            shares = list(mp.lu_solve(mp.matrix([[1, *places[k]] for k in corners]).T, [1, *place]))
            if min(shares) >= -mp.sqrt(mp.eps):
                height = mp.fdot(shares, [mp.norm(places[k]) ** 2 for k in corners])
                found.append((height, corners, shares))
    if not found:
        return None
    weights = dict(zip(*min(found)[1:], strict=True))
    return [weights.get(k, mp.zero) for k in range(len(places))]


def _radial(places: list[Place], place: Place) -> list[Number]:
    """The spline is a plane plus Σ cₖ |x − xₖ|³, with c orthogonal to every plane.

    Its system is symmetric, so one solution with the basis at `place` gives all the weights.
    """

    def basis(x: Place) -> list[Number]:
        return [*(mp.norm(mp.matrix(x) - mp.matrix(other)) ** 3 for other in places), 1, *x]

    rows = [basis(x) for x in places]
    borders = list(zip(*rows, strict=True))[len(places) :]
    system = mp.matrix(rows + [[*border, *[0] * len(borders)] for border in borders])
    return list(mp.lu_solve(system, basis(place)))[: len(places)]
