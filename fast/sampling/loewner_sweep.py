"""The published adaptive Loewner sweep (spec/sampling.md)."""

import numpy as np

from ..models.barycentric import Barycentric
from ..numerics.arrays import Array, columns, peak
from .competing_orders import unexplained_gain
from .strategy import Advice, Strategy, error_peaks
from .taylor import TaylorSamples


class LoewnerSweep(Strategy):
    """Sample where two successive interpolants differ most, two points at a time."""

    _curve: Array | None = None

    def start(self) -> list[int]:
        return self.evenly_spaced(3)

    def advise(self, data: TaylorSamples, sampled: Array) -> Advice:
        self.data, self.weights = data, _weights(data)
        values = Barycentric(data.points[::2], data.values[::2, None], self.weights[:, None])
        curve = data.size * columns(values(self.candidates))
        curve[~np.isfinite(curve)] = 1e150 * data.size
        # One sample's interpolant is a constant.
        earlier = data.size * data.values[len(sampled) // 2] if self._curve is None else self._curve
        self.errors, self._curve = np.abs(curve - earlier).max(axis=1) / data.size, curve
        self.errors[sampled] = 0
        doubts = self.errors
        if self.passive and peak(doubts) <= self.tol:
            doubts = unexplained_gain(curve.reshape(-1, *data.shape), sampled)
        wanted = error_peaks(doubts, sampled, self.batch + self.batch % 2)
        done = len(sampled) >= 3 and peak(doubts) <= self.tol
        return Advice(self.errors, wanted, "converged" if done else None)

    def model(self) -> tuple[Barycentric, Array]:
        data = self.data
        values, weights = (x.reshape(-1, *data.shape) for x in (data.values[::2], self.weights))
        return Barycentric(data.s[::2], data.size * values, weights), self.errors


def _weights(data: TaylorSamples) -> Array:
    """For each entry, the last singular vector of (7), with every second sample as a node."""
    nodes, points = data.points[::2], data.points[1::2]
    if not len(points):
        return np.ones_like(data.values)
    differences = data.values[1::2].T[:, :, None] - data.values[::2].T[:, None, :]
    loewner = differences / (points[:, None] - nodes)
    for axis in (2, 1):
        sizes = np.abs(loewner).max(axis=axis, keepdims=True)
        sizes[sizes == 0] = 1
        loewner /= sizes
    weights: Array = (np.linalg.svd(loewner)[2][:, -1].conj() / sizes[:, 0]).T
    return weights
