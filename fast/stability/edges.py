"""Unstable poles near the ends of the band, by rational fits (spec/stability.md).

Near an end, a stable function that is large beyond the band can mimic an unstable pole, so no
projection sees one there unless it is strong. A fit of low order does. That proves nothing, but
it forbids the verdict "stable".
"""

import numpy as np

from ..numerics.arrays import Array
from .curve import LEAST_ERROR, Line
from .window_fits import WindowFits

SIZE = 48
"""The samples that are taken from each window."""
UNKNOWNS = (4, 7, 11, 16)
"""Each window is fitted with each of these. The fewest that suffice place a pole best."""
GROWTH = 2**0.5
"""Each window has this many times the samples of the one before."""
PLAIN = 30
"""A pole's term must exceed the misfit by this factor."""
AGREEMENT, WINDOWS = 0.05, 3
"""This many windows must place a pole alike, within this share of its distance from the axis."""
OUTSIDE = 10
"""A pole counts up to this many times its distance from the axis beyond the band."""


def edge_poles(line: Line) -> Array:
    """Unstable poles that windows of several widths at one end agree on, both of a real pair."""
    members = _windows(len(line.x), both=not line.from_zero)
    fits = (_unstable(line, members, n) for n in UNKNOWNS if 1.5 * n <= members.shape[1])
    poles, windows, misfits = np.hstack([np.zeros((3, 0)), *fits])
    k = np.argsort(misfits.real)
    poles, windows = poles[k], windows[k].real
    alike = np.abs(poles[:, None] - poles) < AGREEMENT * poles.real
    agreed = np.array([len(set(windows[column])) >= WINDOWS for column in alike.T], bool)
    found = poles[agreed & ~np.triu(alike & agreed[:, None], 1).any(axis=0)]
    if line.real:
        found = np.where(np.abs(found.imag) < AGREEMENT * found.real, found.real, found)
        found = np.append(found[found.imag > 0].conj(), found[found.imag >= 0])
    ordered: Array = found[np.lexsort((found.real, found.imag))]
    return ordered


def _windows(count: int, both: bool) -> Array:
    """For each window at the upper end, or at `both`, the indices of evenly chosen samples."""
    size = min(SIZE, count // 2)
    widths = np.geomspace(size, count, 2 + int(np.log(count / size) / np.log(GROWTH)))
    lower = np.linspace(0, widths - 1, size, axis=1).round().astype(int)
    return np.vstack([count - 1 - lower[:, ::-1], lower[: -1 if both else 0]])


def _unstable(line: Line, members: Array, unknowns: int) -> Array:
    """A column for each plain unstable pole: the pole, its window, and that window's misfit."""
    fits = WindowFits(line.x, line.values, members, unknowns, unknowns // 2)
    fits.add_poles(np.ones(len(members), bool), LEAST_ERROR)
    windows, places, sizes = fits.terms()
    poles, misfits, (low, high) = 1j * places, fits.misfits[windows], line.band
    beyond = np.maximum(0, np.maximum(low - poles.imag, poles.imag - high))
    plain = (sizes > PLAIN * np.maximum(misfits, LEAST_ERROR)) & (poles.real > beyond / OUTSIDE)
    return np.array([poles, windows, misfits])[:, plain]
