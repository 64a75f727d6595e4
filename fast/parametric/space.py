"""The parameter values, and the interpolation operators (46) between them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, reduce
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline, RBFInterpolator
from scipy.spatial import ConvexHull, Delaunay, QhullError

from poleproof.errors import InputError

from ..numerics.arrays import EPS, Array, as_complex

MAX_SAMPLES = 2000
MAX_SCATTERED_PARAMETERS = 6
FOLDS = 7
"""At most so many samples are left out, one at a time: all that lie between the ends of nine."""


class Space(ABC):
    """Distinct parameter points in rising order, and coordinates that run from 0 to 1."""

    def __init__(self, points: Array, log: Array, scalar: bool, extrapolate: bool) -> None:
        self.points, self.log, self.scalar, self.extrapolate = points, log, scalar, extrapolate
        stretched = self._stretched(points)
        self.start, self.span = stretched.min(axis=0), np.ptp(stretched, axis=0)
        self.places = (stretched - self.start) / self.span
        """The coordinates of the points."""
        if len(np.unique(self.places, axis=0)) < len(points):
            raise InputError("two parameter values differ by rounding alone")
        ends = np.where(log, 1, 0) + np.abs(stretched).max(axis=0)
        self.slack = float((8 * EPS * ends / self.span).max())

    def place(self, p: ArrayLike) -> Array:
        """The coordinates of a point, which must be among the samples unless it extrapolates."""
        point = np.atleast_1d(_as_real(p, "p"))
        if point.shape != self.log.shape:
            raise InputError(f"p must be one point of {len(self.log)} numbers, not {point.shape}")
        place: Array = (self._stretched(point) - self.start) / self.span
        if not self.extrapolate and not self.contains(place):
            low, high = self.show(self.points.min(axis=0)), self.show(self.points.max(axis=0))
            raise InputError(
                f"p = {self.show(point)} is outside the hull of the samples, which run from "
                f"{low} to {high}: ask for extrapolation if you want it"
            )
        return place

    def point(self, place: Array) -> Any:
        """The parameter value at some coordinates, as the user writes it."""
        stretched = self.start + self.span * place
        return self.show(np.where(self.log, np.exp(stretched * self.log), stretched))

    def show(self, point: Array) -> Any:
        """A number for one parameter, else a tuple."""
        return float(point[0]) if self.scalar else tuple(point.tolist())

    def _stretched(self, points: Array) -> Array:
        if not self.log.any():
            return points
        if (points[..., self.log] <= 0).any():
            raise InputError("a logarithmic parameter must be positive")
        return np.where(self.log, np.log(np.where(self.log, points, 1)), points)

    @abstractmethod
    def contains(self, place: Array) -> bool:
        """Whether coordinates lie in the convex hull of the samples, to rounding."""

    @abstractmethod
    def weights(self, place: Array, method: str) -> Array:
        """The weight φₗ of each sample, for "linear" or "spline"."""

    @abstractmethod
    def lines(self) -> Iterator[Array]:
        """Runs of neighbouring samples on straight lines, which together join all."""


class Grid(Space):
    """Every combination of some values of each parameter. One parameter is always a grid."""

    @cached_property
    def axes(self) -> list[Array]:
        """The coordinates along each parameter."""
        return [np.unique(column) for column in self.places.T]

    @cached_property
    def _splines(self) -> list[CubicSpline]:
        return [CubicSpline(axis, np.eye(len(axis))) for axis in self.axes]

    def contains(self, place: Array) -> bool:
        return bool(np.abs(place - 0.5).max() <= 0.5 + self.slack)

    def weights(self, place: Array, method: str) -> Array:
        factors = []
        for d, (axis, x) in enumerate(zip(self.axes, place, strict=True)):
            k, t = locate(axis, x)
            factors.append(np.zeros(len(axis)))
            factors[d][k : k + 2] = 1 - t, t
            if method == "spline" and t not in (0, 1):
                factors[d] = self._splines[d](x)
        return np.ravel(reduce(np.multiply.outer, factors))

    def lines(self) -> Iterator[Array]:
        index = np.arange(len(self.points)).reshape([len(axis) for axis in self.axes])
        for d, axis in enumerate(self.axes):
            yield from np.moveaxis(index, d, -1).reshape(-1, len(axis))


class Scatter(Space):
    """Points anywhere: linear on their Delaunay simplices, or a cubic radial spline."""

    def __init__(self, points: Array, log: Array, scalar: bool, extrapolate: bool) -> None:
        super().__init__(points, log, scalar, extrapolate)
        if len(log) > MAX_SCATTERED_PARAMETERS:
            raise InputError(f"off a grid, the limit is {MAX_SCATTERED_PARAMETERS} parameters")
        self.centre = self.places.mean(axis=0)
        try:
            self.mesh, facets = Delaunay(self.places), ConvexHull(self.places).equations
        except QhullError:
            raise InputError(
                f"the points lie on a line or a plane, and do not span {len(log)} parameters"
            ) from None
        if len(self.mesh.coplanar):
            raise InputError("two parameter values differ by little more than rounding")
        self.normals = facets[:, :-1] / -(facets @ np.append(self.centre, 1))[:, None]

    @cached_property
    def _spline(self) -> Callable[[Array], Array]:
        spline: Callable[[Array], Array] = RBFInterpolator(
            self.places, np.eye(len(self.places)), kernel="cubic", degree=1
        )
        return spline

    def contains(self, place: Array) -> bool:
        return self._reach(place) <= 1 + 1e3 * self.slack

    def weights(self, place: Array, method: str) -> Array:
        at_sample = (self.places == place).all(axis=1)
        if at_sample.any():
            return np.where(at_sample, 1.0, 0.0)
        if method == "spline":
            return np.ravel(self._spline(place[None]))
        # Outside the hull, the least-squares plane continues from the hull's surface.
        inside = self.centre + (place - self.centre) / max(1.0, self._reach(place))
        maps = self.mesh.transform
        shares = np.einsum("kij,kj->ki", maps[:, :-1], inside - maps[:, -1])
        shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
        simplex = np.nanargmax(shares.min(axis=1))
        weights: Array = np.zeros(len(self.points))
        weights[self.mesh.simplices[simplex]] = np.maximum(shares[simplex], 0)
        if not self.contains(place):
            weights += (place - inside) @ np.linalg.pinv(self.places - self.centre)
        return weights

    def lines(self) -> Iterator[Array]:
        edges = {
            pair for corners in self.mesh.simplices for pair in combinations(sorted(corners), 2)
        }
        yield from np.array(sorted(edges))

    def _reach(self, place: Array) -> float:
        """0 at the centre, and 1 on the hull."""
        return float((self.normals @ (place - self.centre)).max())


def as_space(
    parameters: ArrayLike, count: int, log: Any, extrapolate: bool, same: Callable[[int, int], bool]
) -> tuple[Space, Array]:
    """The space of `count` samples, and the position among them of each of its points.

    A point given twice counts once, if its two samples are the `same`.
    """
    given = _as_real(parameters, "parameters")
    if given.ndim not in (1, 2) or len(given) != count or 0 in given.shape[1:]:
        raise InputError(
            f"parameters must have shape ({count},) or ({count}, parameters), one for each "
            f"sample, not {given.shape}"
        )
    if count > MAX_SAMPLES:
        raise InputError(f"{count:,} parameter values are more than the limit of {MAX_SAMPLES:,}")
    rows = given[:, None] if given.ndim == 1 else given
    points, first, group = np.unique(rows + 0.0, axis=0, return_index=True, return_inverse=True)
    for k, twin in enumerate(first[group.ravel()]):
        if k != twin and not same(twin, k):
            raise InputError(
                f"the parameter value {given[k]} is given twice, as samples {twin} and {k}, "
                "which differ"
            )
    counts = [len(np.unique(column)) for column in points.T]
    if min(counts) < 2:
        which = f"parameter {np.argmin(counts)}" if len(counts) > 1 else "the parameter"
        raise InputError(f"{which} needs at least two different values")
    flags = np.asarray(log)
    if flags.dtype != bool or flags.shape not in ((), (len(counts),)):
        raise InputError(f"log must be True, False, or {len(counts)} of them, not {log!r}")
    kind = Grid if np.prod(counts, dtype=float) == len(points) else Scatter
    flags = np.broadcast_to(flags, len(counts))
    return kind(points, flags, given.ndim == 1, bool(extrapolate)), first


def spread_over(count: int, most: int) -> list[int]:
    """Up to `most` of `count` positions, evenly and with both ends."""
    return list(
        dict.fromkeys(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist())
    )


def largest_left_out(count: int, error: Callable[[int], float]) -> float:
    """The largest `error` of some of `count` samples. It refuses those on the others' hull."""
    errors = []
    for k in spread_over(count, FOLDS + 2):
        with suppress(InputError):
            errors.append(error(k))
    return max(errors, default=np.inf)


def locate(axis: Array, x: float) -> tuple[int, float]:
    """The interval that holds x, or the nearest, and the share of it that lies below x."""
    k = min(max(int(axis.searchsorted(x, "right")) - 1, 0), len(axis) - 2)
    return k, float((x - axis[k]) / (axis[k + 1] - axis[k]))


def _as_real(data: ArrayLike, name: str) -> Array:
    array = as_complex(data, name)
    if array.imag.any():
        raise InputError(f"{name} must be real")
    return array.real
