"""The published loop on competing orders, with its reflective checks (spec/sampling.md)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_positive, as_responses, columns, peak
from .rlls import real_equations, solve
from .splines import MAX_CONDITION, Spline, SplineSegment, check_axis, compete, splines
from .strategy import Advice, Strategy, error_peaks
from .taylor import TaylorSamples

REJECTION = 0.1
"""A model is rejected if it misses a sample by this share of the tolerance."""


def reflective_checks(
    best: ArrayLike, second: ArrayLike, *, tol: float = 1e-3, size: float = 1.0
) -> dict[str, Array]:
    """How two models' values compare at each point, as multiples of what is allowed.

    `size` is the largest sample. The keys are "distance", "magnitude", "phase" and "passivity".
    A number above 1 fails its check.

    Parameters
    ----------
    best, second : (points,) or (points, outputs, inputs) arrays
    tol : float
        Relative to `size`.

    Returns
    -------
    dict
        A (points,) array for each key.

    Notes
    -----
    The reflective functions of [1]_, with thresholds of ours.

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.

    Examples
    --------
    >>> checks = reflective_checks([0.02], [0.0205])
    >>> [name for name, ratios in checks.items() if ratios.max() > 1]
    ['magnitude']
    """
    count = len(np.atleast_1d(best))
    first, other = (as_responses(x, count, "the values", "point") for x in (best, second))
    if first.shape != other.shape:
        raise InputError(f"the values have different shapes, {first.shape} and {other.shape}")
    tol, size = as_positive(tol, "tol"), as_positive(size, "size")
    checks = _differences(columns(first) / size, columns(other) / size, tol)
    return checks | {"passivity": _excess_gain(first) / tol}


def _differences(a: Array, b: Array, tol: float) -> dict[str, Array]:
    # Near a zero, magnitude in decibels and phase mean nothing.
    loud = np.minimum(np.abs(a), np.abs(b)) > 10 * tol
    logs = np.log(np.where(loud, a, 1) / np.where(loud, b, 1))
    return {
        "distance": np.abs(a - b).max(axis=1) / tol,
        "magnitude": np.abs(logs.real).max(axis=1) / (10 * tol),
        "phase": np.abs(logs.imag).max(axis=1) / (10 * tol),
    }


def unexplained_gain(curve: Array, sampled: Array) -> Array:
    """How far a curve's largest singular value is above 1, and above that of every sample."""
    excess = _excess_gain(curve)
    return np.maximum(excess - peak(excess[sampled]), 0)


def _excess_gain(values: Array) -> Array:
    """How far the largest singular value of each S matrix is above 1."""
    gains = np.linalg.norm(values, 2, axis=(1, 2)) if values.ndim == 3 else np.abs(values)
    excess: Array = np.maximum(gains - 1, 0)
    return excess


class CompetingOrders(Strategy):
    """Sample where two models differ most, until every pair of SWP-10 passes every check."""

    def start(self) -> list[int]:
        check_axis(self.candidates)
        self.earlier: Array | None = None
        """The best curve of the round before, in the caller's units."""
        self.pieces: list[SplineSegment] = []
        self.contests: dict[tuple[bytes, float], list[SplineSegment]] = {}
        return self.evenly_spaced(4)

    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        # Knots stay where they are, so only a piece with a new sample competes again.
        self.data = data
        self.pieces = [x for span in self._spans() for x in self._contest(span)]
        best, second = (self._curve(self.pieces, rank) for rank in ("best", "second"))
        self.errors = np.abs(best - second).max(axis=1)
        checks = self._checks(best, second, sampled)
        failed = next((x for x in checks if peak(np.delete(x, sampled)) > 1), None)
        self.earlier, self.errors[sampled] = data.size * best, 0
        done = len(sampled) >= 4 and failed is None and all(x.accepted for x in self.pieces)
        wanted = error_peaks(self.errors if failed is None else failed, sampled, self.batch)
        return Advice(self.errors, wanted, "converged" if done else None)

    def _checks(self, best: Array, second: Array, sampled: Array) -> Iterator[Array]:
        """Each check's ratios in turn. The later models are built only if the earlier pass."""
        yield from _differences(best, second, self.tol).values()
        if self.passive:
            curve = self.data.size * best.reshape(-1, *self.data.shape)
            yield unexplained_gain(curve, sampled) / self.tol
        if len(sampled) >= 4:
            for pair in self._rivals(best):
                yield from _differences(*pair, self.tol).values()

    def _rivals(self, best: Array) -> Iterator[tuple[Array, Array]]:
        """The pairs of SWP-10 from "subset" on. Two approximants can share an error."""
        everything = np.arange(len(self.data.points))

        def built_on(chosen: Array) -> Array:
            return self._patched(best, chosen, self._curve(self._contest(chosen), "best"))

        thinned = np.delete(everything, len(everything) // 2)
        yield best, built_on(thinned) if self.earlier is None else self.earlier / self.data.size
        for span in self._spans():
            yield best, self._patched(best, span, self._interpolant(span, best))
        for span in (x for x in self._spans() if len(x) >= 4):
            yield built_on(np.delete(span, 1)), built_on(np.delete(span, -2))
        for span in (x for x in self._spans() if len(x) >= 4):
            for shift in (-(len(span) // 4), len(span) // 4):
                yield best, built_on(np.intersect1d(span + shift, everything))

    def _interpolant(self, span: Array, best: Array) -> Array:
        """Each entry with as many coefficients as it has equations.

        One that is past the limit on the condition is not determined, and the best stands for it.
        """
        part, curve = self.data.part(span), best.copy()
        total = real_equations(part) - 1
        for k in range(curve.shape[1]):
            entry = replace(part, series=part.series[..., [k]])
            ratio = solve(entry, total // 2, total - total // 2)
            if ratio.condition <= MAX_CONDITION:
                curve[:, [k]] = ratio(self.candidates)
        return curve

    def _patched(self, curve: Array, chosen: Array, patch: Array) -> Array:
        """`patch` between the first and the last of the `chosen` samples, and `curve` elsewhere."""
        low, high = self.data.points[chosen[[0, -1]]].imag
        inside = (low <= self.candidates.imag) & (self.candidates.imag <= high)
        return np.where(inside[:, None], patch, curve)

    def _spans(self) -> list[Array]:
        """The positions of each piece's samples, with the knots at both its ends."""
        points = self.data.points.imag
        knots = np.searchsorted(points, [x.end.imag for x in self.pieces[:-1]]).tolist()
        return [np.arange(a, b + 1) for a, b in pairwise([0, *knots, len(points) - 1])]

    def _contest(self, chosen: Array) -> list[SplineSegment]:
        part = self.data.part(chosen)
        if (key := (part.points.tobytes(), part.size)) not in self.contests:
            self.contests[key] = compete(part, REJECTION * self.tol)
        return self.contests[key]

    def _curve(self, pieces: list[SplineSegment], rank: str) -> Array:
        """A row for each candidate, over the largest sample."""
        owners = np.searchsorted([x.end.imag for x in pieces[:-1]], self.candidates.imag)
        curve = np.empty((len(owners), self.data.values.shape[1]), complex)
        for k, piece in enumerate(pieces):
            curve[owners == k] = getattr(piece, rank)(self.candidates[owners == k])
        return curve

    def model(self) -> tuple[Spline, Array]:
        return splines(self.pieces, self.data)[0], self.errors
