"""How well each sample is known: its rounding, and the error that it may have (spec/stability.md).

Sizes are root mean squares over the entries.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..estimation import CREST, WINDOW, Explanation, explain
from ..numerics.arrays import EPS, Array, peak, row_sizes
from ..numerics.rounding import rounding_errors
from .curve import Line

ACCURACY = 1e-3
"""Of the local level: what field solvers are run to. Circuit simulators do better."""
NOISIEST = 1e-2
"""Noise up to this rms share of the peak, as of a network analyser, raises the default accuracy."""
FINEST = 1e-8
"""Of the local level. A fit that goes further spends its time on the arithmetic of simulators."""
MODEST = 40
"""The most poles of one model. More take seconds, where two models of half the band do not."""
OCTAVES = 0.5
"""The local level is the largest sample so near, so that a notch does not count as accurate."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Samples of peak 1, with the `rounding` and the `level` of each, and any `stated` accuracy."""

    line: Line
    rounding: Array
    level: Array
    stated: float | None
    cuts: tuple[bool, bool] = (False, False)
    """Whether other samples go on below these, and above them."""

    def part(self, start: int, stop: int) -> Self:
        """A run of the samples."""
        run, (below, above) = slice(start, stop), self.cuts
        line = Line(self.line.x[run], self.line.values[run], self.line.real)
        cuts = below or start > 0, above or stop < len(self.level)
        return type(self)(line, self.rounding[run], self.level[run], self.stated, cuts)

    def free_fit(self) -> Explanation:
        """The estimator's model down to the rounding, or else its best one of modest order."""
        # Neighbours may differ tenfold in their last digit's worth, which is no reason to weigh
        # them so. The factor leaves room for the fit's own share of the rounding.
        errors = np.maximum(1.5 * maximum_filter1d(self.rounding, 5), FINEST * self.level)
        line = self.line
        return explain(line.x, line.values, errors, real=line.real, max_poles=MODEST)

    def floor(self, fit: Explanation) -> Array:
        """The most that rounding and noise explain at each sample.

        The noise may be absolute or a share of the level. The wrong law gives the larger bound.
        """
        laws = [maximum_filter1d(fit.noise / x, WINDOW) * x for x in (1.0, self.level)]
        return np.asarray(np.maximum(fit.errors, CREST * np.minimum(*laws)))

    def accuracy(self, free: Explanation) -> Array:
        """The stated one, or else a share of the local level, or the floor where that is more.

        A misfit that is not noise may be signal that was sampled too sparsely. So it counts only
        up to a share of the local level, where noise may drown a stop band altogether.
        """
        is_noise = free.is_exact or (free.is_noise and not free.is_at_limit)
        most = CREST * NOISIEST * (1 if is_noise else self.level)
        return self.accuracy_above(np.minimum(self.floor(free), most))

    def accuracy_above(self, floor: Array) -> Array:
        """The stated one, or else the larger of a share of the local level and the `floor`."""
        if self.stated is not None:
            return np.full(len(self.level), self.stated)
        return np.asarray(np.maximum(ACCURACY * self.level, floor))


def level_of(line: Line) -> Array:
    """The largest entry among each sample's two neighbours and all within `OCTAVES` of it."""
    tops = maximum_filter1d(np.abs(line.values).max(axis=1), 3)
    places = np.log2(np.maximum(np.abs(line.x), np.abs(line.x[line.x != 0]).min()))
    bins = ((places - places.min()) * 2 / OCTAVES).astype(int)
    levels = np.zeros(bins.max() + 1)
    np.maximum.at(levels, bins, tops)
    return np.asarray(np.maximum(maximum_filter1d(levels, 3)[bins], EPS))


def frequency_rounding(x: Array, unit: float) -> Array:
    """How far printing in hertz or in rad/s may have moved each of the frequencies `x` · `unit`.

    Even steps are short numbers because they are exact, and so are those of under five digits.
    """
    if np.ptp(np.diff(x)) <= 1e-9 * peak(x):
        return np.zeros(len(x))
    shifts = np.maximum(*(rounding_errors(x * k + 0j) / k for k in (unit, unit / (2 * np.pi))))
    return np.asarray(np.minimum(shifts, 5e-5 * np.abs(x)))


def slopes_of(line: Line) -> Array:
    """The steeper of the two chords at each sample."""
    slopes = np.pad(row_sizes(np.diff(line.values, axis=0)) / np.diff(line.x), 1, "edge")
    return np.asarray(np.maximum(slopes[1:], slopes[:-1]))
