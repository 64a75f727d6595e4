"""The band that sample points span, on the axis or on the circle (spec/stability.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..numerics.precision import Number, exact, rounded
from .elliptic import weight

LEAST_POINTS = 8
OFF_LINE = 1e-9


@dataclass(frozen=True)
class Band:
    """Points as a rising coordinate: the frequency, or the angle from `middle` on the circle."""

    on_axis: bool
    real: bool
    places: list[Number]
    low: Number
    high: Number
    middle: Number = 0

    @property
    def scale(self) -> Number:
        """The α of the map from the plane to the disc, or 1 on the circle."""
        return max(abs(self.low), abs(self.high)) if self.on_axis else mp.one

    def point(self, place: Number) -> Number:
        """The point at a coordinate."""
        return mp.j * place if self.on_axis else mp.expj(place + self.middle)

    def place(self, point: Number) -> Number:
        """The coordinate of a point."""
        return point.imag if self.on_axis else self.place_at(_angle(point))

    def angle(self, place: Number) -> Number:
        """That of z on the unit circle. On the axis, z = (s − α) / (s + α)."""
        return 2 * mp.atan2(self.scale, place) if self.on_axis else place + self.middle

    def place_at(self, angle: Number) -> Number:
        """The inverse of `angle`. On the circle it is in (−π, π]."""
        if self.on_axis:
            return self.scale * mp.cot(angle / 2)
        turned = angle - self.middle
        return turned - 2 * mp.pi * mp.ceil((turned - mp.pi) / (2 * mp.pi))

    def factor(self, place: Number) -> Number:
        """F over Z W. On the axis, 2√(πα) / (1 − z) is √(π / α) (s + α)."""
        if self.on_axis:
            return mp.sqrt(mp.pi / self.scale) * mp.mpc(self.scale, place)
        return mp.one

    def weight(self, point: Number) -> Number:
        """The filter W."""
        if self.on_axis:
            return weight(point, self.low, self.high, self.real)
        low, high = mp.tan(max(self.low, 0) / 2), self.high
        if mp.isinf(high) and not low:
            return mp.one
        u = point * mp.expj(-self.middle)
        s = (1 - u) / (1 + u) if u != -1 else mp.j / mp.eps
        return weight(s, low, high if mp.isinf(high) else mp.tan(high / 2), True)

    def interpolation_error(
        self, function: Callable[[Number], list[Number]], degree: int
    ) -> Number:
        """The largest error of local polynomials, midway between the points."""
        rows, worst = [function(self.point(x)) for x in self.places], mp.zero
        for k, (below, above) in enumerate(pairwise(self.places)):
            first = min(max(k - degree // 2, 0), len(rows) - degree - 1)
            nodes, x = self.places[first : first + degree + 1], (below + above) / 2
            weights = [mp.fprod((x - b) / (a - b) for b in nodes if b != a) for a in nodes]
            columns = zip(*rows[first : first + degree + 1], strict=True)
            for column, true in zip(columns, function(self.point(x)), strict=True):
                worst = max(worst, abs(mp.fdot(weights, column) - true))
        return worst


def band_of(s: Any, real: bool) -> Band:
    """The band of STB-2, at the working precision. On the circle, an open end is infinite."""
    points = [rounded(exact(point)) for point in s]
    on_axis = all(abs(x.real) <= OFF_LINE * abs(x) for x in points)
    if not on_axis and any(abs(abs(x) - 1) > OFF_LINE for x in points):
        raise InputError("the points must all be on the imaginary axis, or on the unit circle")
    places = [x.imag if on_axis else _angle(x) for x in points]
    heights = [x for x in places if on_axis or x != +mp.pi]
    real = real and not min(heights, default=0) < 0 < max(heights, default=0)
    places = sorted({abs(x) if real else x for x in places})
    if len(places) < LEAST_POINTS:
        raise InputError(f"a projection needs {LEAST_POINTS} frequencies, not {len(places)}")
    if not on_axis and not real:
        return _arc(places)
    low, high = places[0], places[-1]
    if real and low <= 1.5 * (places[1] - low):
        low = mp.zero
    if not on_axis and mp.pi - high <= 1.5 * (high - places[-2]):
        high = mp.inf
    return Band(on_axis, real, places, low, high)


def _angle(z: Number) -> Number:
    """A float cannot hold the angle π, so −1 comes with an imaginary part of rounding size."""
    return mp.atan2(z.imag if abs(z.imag) > 1e-14 else 0, z.real)


def _arc(angles: list[Number]) -> Band:
    gaps = [b - a for a, b in pairwise([*angles, angles[0] + 2 * mp.pi])]
    k = gaps.index(max(gaps)) + 1
    unwrapped = angles[k:] + [x + 2 * mp.pi for x in angles[:k]]
    middle = (unwrapped[0] + unwrapped[-1]) / 2
    places = [x - middle for x in unwrapped]
    closed = max(gaps) <= 3 * max(places[1] - places[0], places[-1] - places[-2])
    return Band(False, False, places, places[0], mp.inf if closed else places[-1], middle)
