"""The errors that the default accuracy allows, in what an engineer reads (spec/accuracy.md).

A network's error δ is measured against its loss, as L^(−1/2) δ R^(−1/2). For S parameters
L = I − SS* and R = I − S*S, and for Y or Z both are the matrix plus its adjoint. This measure does
not change with the reference impedance, or between S, Y and Z. For a one-port it is |δZ|/(2 Re Z),
so it bounds the relative errors of Z, of Y and of the dissipated power at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..numerics.arrays import EPS, TINY, Array, columns, peak
from ..numerics.samples import Samples

OF_PEAK = 1e-3
OF_READING = 1e-2
"""The two aims: a share of the largest sample, and a share of each quantity that is read."""
HIGHEST_Q = 1e5
"""A smaller loss, or none, is held to 1% of the loss at this Q, which is a quartz crystal's."""
NEARBY = 15
"""So many samples are one part of the band: a gain among them is an error of each one's loss."""


@dataclass(frozen=True)
class Unresolved:
    """A quantity that the samples do not confirm to 1% in a band, as their own error is larger.

    Attributes
    ----------
    quantity : "values", "Z", "Y" or "loss"
        The entries themselves, a port's own impedance or admittance, or the dissipated power.
    band : (float, float)
        In rad/s.
    error : float
        The largest relative difference between the model and the samples there.
    """

    quantity: str
    band: tuple[float, float]
    error: float


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The default accuracy for `samples`, which are a network's if they have a `parameter`."""

    samples: Samples
    parameter: str | None

    @property
    def values(self) -> Array:
        """A row for each point."""
        return self.samples.values

    @cached_property
    def allowed(self) -> Array:
        """The largest error of each value. Noise may be larger, but rounding is not."""
        allowed = np.minimum(OF_PEAK * (peak(self.values) or 1.0), OF_READING * self.levels)
        if self.parameter:
            # An error e in the entry (i, j) alone has the measure e √(L⁻¹ᵢᵢ R⁻¹ⱼⱼ). Errors of one
            # size in all entries of an n-port add up to n times that, and the measure is half of
            # the relative error of Re Z.
            left, right = (np.linalg.norm(x, axis=1) for x in self._inverse_roots)
            measures = columns(left[:, :, None] * right[:, None, :]) * self._ports
            allowed = np.minimum(allowed, OF_READING / 2 / measures)
        # A fit has a share of the rounding too, and a neighbour's last digit may be worth more.
        return np.asarray(
            np.maximum(allowed, 2 * maximum_filter1d(self.samples.rounding, 3, axis=0))
        )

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
        """The relative error of each quantity at each point, if a model has the values `fitted`."""
        misses = fitted - self.values
        errors = {"values": (np.abs(misses) / self.levels).max(axis=1)}
        if not self.parameter:
            return errors
        H, one, misses = self._square(self.values), np.eye(self._ports), self._square(misses)
        left, right = self._inverse_roots
        loss = 2 * np.linalg.norm(left @ misses @ right.conj().mT, 2, axis=(1, 2))
        # Z is 2(I − S)⁻¹ − I, Y is 2(I + S)⁻¹ − I, and each is the other's inverse.
        pivots = {"Z": one - H, "Y": one + H} if self.parameter == "s" else {}
        pivots = pivots or {"Y" if self.parameter == "z" else "Z": H}
        for name, pivot in pivots.items():
            exists = np.linalg.svd(pivot, compute_uv=False)[:, -1] * OF_READING > self._error[:, 0]
            inverse = np.linalg.inv(np.where(exists[:, None, None], pivot, one))
            own = np.diagonal(inverse - one / 2 if self.parameter == "s" else inverse, 0, 1, 2)
            change = np.diagonal(inverse @ misses @ inverse, 0, 1, 2)
            relative = (np.abs(change) / (np.abs(own) + TINY**0.5)).max(axis=1)
            errors[name] = np.where(exists, np.minimum(relative, loss), 0)
        return errors | {"loss": loss}

    def unresolved(
        self, model: Callable[[Array], Array], outliers: Array
    ) -> tuple[Unresolved, ...]:
        """Each band in which `model` and the samples, but for `outliers`, differ by over 1%."""
        points, found = self.samples.points, []
        for quantity, errors in self.errors(columns(model(points))).items():
            errors[outliers] = 0
            beyond = np.flatnonzero(errors > OF_READING)
            for run in np.split(beyond, 1 + np.flatnonzero(np.diff(beyond) > NEARBY)):
                if len(run):
                    band = float(points[run[0]].imag), float(points[run[-1]].imag)
                    found.append(Unresolved(quantity, band, float(errors[run].max())))
        return tuple(found)

    @cached_property
    def _error(self) -> Array:
        """A column with the most that rounding moves an eigenvalue of the loss (Weyl)."""
        errors = self.samples.rounding + 8 * EPS * np.abs(self.values)
        return np.asarray(2 * np.linalg.norm(errors, axis=1, keepdims=True))

    @property
    def _ports(self) -> int:
        return isqrt(self.values.shape[1])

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
        sizes, error = np.linalg.svd(apparent, compute_uv=False), self._error
        floor = _least_above(sizes, error, sizes.max() or 1.0) / HIGHEST_Q
        roots = []
        for matrices in losses:
            loss, modes = np.linalg.eigh(matrices)
            gain = maximum_filter1d(np.maximum(-loss[:, :1], 0), NEARBY, axis=0)
            # A mode whose loss is not measurable is held like the least lossy one that has one.
            least = _least_above(loss, np.maximum(error, 2 * gain), floor)
            loss = np.maximum(loss, np.maximum(np.maximum(least, gain), floor))
            roots.append(modes.conj().mT / np.sqrt(loss + TINY)[:, :, None])
        return roots[0], roots[1]


def _least_above(rows: Array, bounds: Array, default: Array | float) -> Array:
    """A column with the least number of each row that is above its bound, or else `default`."""
    least = np.where(rows > bounds, rows, np.inf).min(axis=1, keepdims=True)
    return np.where(least < np.inf, least, default)
