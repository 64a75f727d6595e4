"""The published adaptive Loewner sweep (spec/sampling.md)."""

import numpy as np

from poleproof.fast.models.barycentric import Barycentric
from poleproof.fast.numerics.arrays import Array, columns, peak
from poleproof.fast.sampling.competing_orders import unexplained_gain
from poleproof.fast.sampling.strategy import Advice, Strategy, summits
from poleproof.fast.sampling.taylor import Jets


class LoewnerSweep(Strategy):
    """Sample where two successive interpolants differ most, two points at a time."""

    _curve: Array | None = None

    def start(self) -> list[int]:
        return self.evenly_spaced(3)

    def advise(self, jets: Jets, sampled: Array) -> Advice:
        self.jets, self.weights = jets, _weights(jets)
        values = Barycentric(jets.points[::2], jets.values[::2, None], self.weights[:, None])
        curve = jets.size * columns(values(self.candidates))
        curve[~np.isfinite(curve)] = 1e150 * jets.size
        # One sample's interpolant is a constant.
        earlier = jets.size * jets.values[len(sampled) // 2] if self._curve is None else self._curve
        self.errors, self._curve = np.abs(curve - earlier).max(axis=1) / jets.size, curve
        self.errors[sampled] = 0
        doubts = self.errors
        if self.passive and peak(doubts) <= self.tol:
            doubts = unexplained_gain(curve.reshape(-1, *jets.shape), sampled)
        wanted = summits(doubts, sampled, self.batch + self.batch % 2)
        done = len(sampled) >= 3 and peak(doubts) <= self.tol
        return Advice(self.errors, wanted, "converged" if done else None)

    def model(self) -> tuple[Barycentric, Array]:
        jets = self.jets
        values, weights = (x.reshape(-1, *jets.shape) for x in (jets.values[::2], self.weights))
        return Barycentric(jets.s[::2], jets.size * values, weights), self.errors


def _weights(jets: Jets) -> Array:
    """For each entry, the last singular vector of (7), with every second sample as a node."""
    nodes, points = jets.points[::2], jets.points[1::2]
    if not len(points):
        return np.ones_like(jets.values)
    differences = jets.values[1::2].T[:, :, None] - jets.values[::2].T[:, None, :]
    loewner = differences / (points[:, None] - nodes)
    for axis in (2, 1):
        sizes = np.abs(loewner).max(axis=axis, keepdims=True)
        sizes[sizes == 0] = 1
        loewner /= sizes
    weights: Array = (np.linalg.svd(loewner)[2][:, -1].conj() / sizes[:, 0]).T
    return weights
