"""The errors that the default accuracy allows, in what an engineer reads (spec/accuracy.md).

A network's error δ is measured against its loss, as L^(−1/2) δ R^(−1/2). For S parameters
L = I − SS* and R = I − S*S, and for Y or Z both are the matrix plus its adjoint. This measure does
not change with the reference impedance, or between S, Y and Z. For a one-port it is |δZ|/(2 Re Z),
so it bounds the relative errors of Z, of Y and of the dissipated power at once.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..numerics.arrays import EPS, TINY, Array, columns, peak

OF_PEAK = 1e-3
OF_READING = 1e-2
"""The two aims: a share of the largest sample, and a share of each quantity that is read."""
LOSSLESS_Q = 1e4
"""A network with no measurable loss is held as if it had this Q, that of a good cavity."""
NEARBY = 15
"""A gain within so many samples is taken as the least error of a sample's loss."""


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The default accuracy for `values`, a row for each point in the order of the band.

    Attributes
    ----------
    values : (points, entries) array
    parameter : "s", "y", "z" or None
        What they are, if they are a network's.
    rounding : (points, entries) array
        A bound on the error that each value is known to have.
    """

    values: Array
    parameter: str | None
    rounding: Array

    @cached_property
    def allowed(self) -> Array:
        """The largest error of each value. The data's own error may be larger."""
        allowed = np.minimum(OF_PEAK * (peak(self.values) or 1.0), OF_READING * self.levels)
        if self.parameter:
            # An error e in the entry (i, j) alone has the measure e √(L⁻¹ᵢᵢ R⁻¹ⱼⱼ). Errors of one
            # size in all entries of an n-port add up to n times that, and the measure is half of
            # the relative error of Re Z.
            left, right = (np.linalg.norm(x, axis=1) for x in self._inverse_roots)
            measures = columns(left[:, :, None] * right[:, None, :]) * self._ports
            allowed = np.minimum(allowed, OF_READING / 2 / measures)
        return np.asarray(allowed)

    @cached_property
    def levels(self) -> Array:
        """The local level of each value: its size, but in a notch that of the lower neighbour.

        An entry that is exactly 0 over several samples has no level, and gets the peak.
        """
        sizes = np.pad(np.abs(self.values), ((1, 1), (0, 0)), "reflect")
        levels = np.maximum(sizes[1:-1], np.minimum(sizes[:-2], sizes[2:]))
        top = peak(self.values) or 1.0
        return np.where(levels > EPS**2 * top, levels, top)

    def errors(self, fitted: Array) -> dict[str, Array]:
        """The relative error of each quantity at each point, for a model with the values `fitted`."""
        misses = fitted - self.values
        errors = {"values": (np.abs(misses) / self.levels).max(axis=1)}
        if self.parameter:
            left, right = self._inverse_roots
            scaled = left @ self._square(misses) @ right.conj().mT
            errors["loss"] = 2 * np.linalg.norm(scaled, 2, axis=(1, 2))
        return errors

    @property
    def _ports(self) -> int:
        return round(self.values.shape[1] ** 0.5)

    def _square(self, rows: Array) -> Array:
        return rows.reshape(-1, self._ports, self._ports)

    @cached_property
    def _inverse_roots(self) -> tuple[Array, Array]:
        """For each point, matrices A and B with A*A = L⁻¹ and B*B = R⁻¹."""
        H, one = self._square(self.values), np.eye(self._ports)
        if self.parameter == "s":
            # 1 − S² is 4Z/(Z + 1)², as the loss is 4 Re Z/|Z + 1|².
            losses, apparent = (one - H @ H.conj().mT, one - H.conj().mT @ H), one - H @ H
        else:
            losses, apparent = (H + H.conj().mT,) * 2, 2 * H
        # No eigenvalue moves by more than the norm of the errors (Weyl), which enter twice.
        error = 2 * np.linalg.norm(self.rounding + 8 * EPS * np.abs(self.values), axis=1)[:, None]
        sizes = np.linalg.svd(apparent, compute_uv=False)
        lossless = _least_above(sizes, error, sizes.max() or 1.0) / LOSSLESS_Q
        roots = []
        for matrices in losses:
            loss, modes = np.linalg.eigh(matrices)
            gain = maximum_filter1d(np.maximum(-loss[:, :1], 0), NEARBY, axis=0)
            # A mode whose loss is not measurable is held like the least lossy one that has one.
            least = _least_above(loss, np.maximum(error, 2 * gain), lossless)
            loss = np.maximum(loss, np.maximum(least, gain))
            roots.append(modes.conj().mT / np.sqrt(loss + TINY)[:, :, None])
        return roots[0], roots[1]


def _least_above(rows: Array, bounds: Array, default: Array | float) -> Array:
    """A column with the least number of each row that is above its bound, or else `default`."""
    least = np.where(rows > bounds, rows, np.inf).min(axis=1, keepdims=True)
    return np.where(least < np.inf, least, default)
