"""The published loop on competing orders, with its reflective checks (spec/sampling.md)."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_positive, as_responses, columns, peak
from .splines import Spline, SplineSegment, check_axis, compete, splines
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
    a, b = columns(first) / size, columns(other) / size
    # Near a zero, magnitude in decibels and phase mean nothing.
    loud = np.minimum(np.abs(a), np.abs(b)) > 10 * tol
    logs = np.log(np.where(loud, a, 1) / np.where(loud, b, 1))
    return {
        "distance": np.abs(a - b).max(axis=1) / tol,
        "magnitude": np.abs(logs.real).max(axis=1) / (10 * tol),
        "phase": np.abs(logs.imag).max(axis=1) / (10 * tol),
        "passivity": _excess_gain(first) / tol,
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
    """Sample where the two best models differ most, until they pass every check."""

    def start(self) -> list[int]:
        check_axis(self.candidates)
        self.curve: Array | None = None
        self.pieces: list[SplineSegment] = []
        self.contests: dict[tuple[bytes, float], list[SplineSegment]] = {}
        return self.evenly_spaced(4)

    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        self.data, self.pieces = data, self._pieces(data)
        owners = np.searchsorted([x.end.imag for x in self.pieces[:-1]], self.candidates.imag)
        curves = np.empty((2, len(owners), data.values.shape[1]), complex)
        for k, piece in enumerate(self.pieces):
            curves[:, owners == k] = [
                x(self.candidates[owners == k]) for x in (piece.best, piece.second)
            ]
        best, second = data.size * curves.reshape(2, -1, *data.shape)
        checks = reflective_checks(best, second, tol=self.tol, size=data.size)
        self.errors = self.tol * checks["distance"]
        checks["passivity"] = unexplained_gain(best, sampled) / self.tol * self.passive
        earlier, self.curve = best if self.curve is None else self.curve, best
        checks["subset"] = np.abs(columns(best - earlier)).max(axis=1) / data.size / self.tol
        for ratios in checks.values():
            ratios[sampled] = 0
        failed = [ratios for ratios in checks.values() if peak(ratios) > 1]
        done = len(sampled) >= 4 and not failed and all(piece.accepted for piece in self.pieces)
        wanted = error_peaks((failed or [self.errors])[0], sampled, self.batch)
        return Advice(self.errors, wanted, "converged" if done else None)

    def _pieces(self, data: TaylorSamples) -> list[SplineSegment]:
        """Knots stay where they are, so only a piece with a new sample competes again."""
        knots = np.searchsorted(data.points.imag, [x.end.imag for x in self.pieces[:-1]]).tolist()
        pieces = []
        for first, last in pairwise([0, *knots, len(data.points) - 1]):
            part = data.part(slice(first, last + 1))
            if (key := (part.points.tobytes(), data.size)) not in self.contests:
                self.contests[key] = compete(part, REJECTION * self.tol)
            pieces += self.contests[key]
        return pieces

    def model(self) -> tuple[Spline, Array]:
        return splines(self.pieces, self.data)[0], self.errors
