"""How well each sample is known: its rounding, and the error that it may have (spec/stability.md).

Sizes are root mean squares over the entries.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from ..estimation.significance import WINDOW
from ..numerics.arrays import EPS, Array, peak
from ..numerics.rounding import rounding_errors
from .curve import Line

ACCURACY = 1e-3
"""Of the local level: what field solvers are run to. Circuit simulators do better."""
NOISIEST = 1e-2
"""Noise up to this share of the peak, as of a network analyser, raises the default accuracy."""
CREST = 4
"""Complex Gaussian noise exceeds so many times its root mean square once in e¹⁶ samples."""
ROOM = 1.5
"""An accuracy is advised with so much to spare, which outlasts its rounding to two digits."""
OCTAVES = 0.5
"""The local level is the largest sample so near, so that a notch does not count as accurate."""


def sizes_of(values: Array) -> Array:
    """Of each row."""
    return np.asarray(np.linalg.norm(values, axis=1) / values.shape[1] ** 0.5)


def local_level(line: Line) -> Array:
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
    slopes = np.pad(sizes_of(np.diff(line.values, axis=0)) / np.diff(line.x), 1, "edge")
    return np.asarray(np.maximum(slopes[1:], slopes[:-1]))


def local_noise(misses: Array) -> Array:
    """The root mean square near each sample, if the sizes `misses` are those of complex noise."""
    return np.asarray(median_filter(misses, WINDOW, mode="reflect") / np.log(2) ** 0.5)


def crest_of(noise: Array, level: Array) -> Array:
    """The most that the noise nearby reaches, whether it is absolute or a share of `level`."""
    absolute, relative = (maximum_filter1d(noise / x, WINDOW) * x for x in (1.0, level))
    return np.asarray(CREST * np.minimum(absolute, relative))


def default_accuracy(level: Array, noise: Array, is_white: bool, most: float) -> Array:
    """A share of the local level, or the noise where that is more, but no more than `most`.

    A misfit that is not white may be signal that was sampled too sparsely. So it counts only up to
    `NOISIEST` of the local level, where white noise may drown a stop band altogether.
    """
    scatter = crest_of(noise, level)
    if not is_white:
        scatter = np.minimum(scatter, NOISIEST * level)
    return np.asarray(np.minimum(np.maximum(ACCURACY * level, scatter), most))
