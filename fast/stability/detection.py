"""The trace of a pole that a fit has left out, and how faint one would show (spec/stability.md).

A pole's *trace* is the largest value of its term at the samples. The estimator gives a pole only to
what several samples bear out, and sets a lone one aside. So a sharp resonance may be left in the
residual, where a matched filter finds it.
"""

from math import log

import numpy as np
from scipy.ndimage import correlate1d

from ..estimation import CHANCE, CREST, WINDOW, Explanation
from ..numerics.arrays import Array, peak, row_sizes
from .curve import Line

OFFSETS = (0.01, 0.25, 0.5, 0.75)
"""Of a pole from a sample, in steps. One between these keeps over 95% of its filter's output."""
TAIL = 4
"""So many samples on each side hold 95% of the power of a sharp pole's term."""
LEAST_SHARE = 0.5
"""Beside a pole of the fit, less of a term is left. But then it moves that pole instead."""
BEYOND = 10.0
"""Outside the band, the response is taken to stay below this many times the peak."""
PROBE = 0.01
"""The reach is stated for a term of this height, unless the noise is too loud for that."""


def traces(line: Line, free: Explanation, floor: Array) -> tuple[Array, Array]:
    """For each sample, whether the residual shows a sharp pole beside it, and how much of such a
    pole's term is left to show, since the fit's own poles and residues take up the rest.

    White noise exceeds a score of k with the chance e^(−k²). About two filters for each sample are
    independent. A residual that is not white has no such law.
    """
    # A third of the rounding's bound is its root mean square.
    scores, shares = _scores(line, free, np.maximum(_noise(line, free), free.errors / 3))
    if free.is_exact:  # rounding has a bound, and the fit spreads it by less than this
        return free.misses > CREST * floor, shares
    # The tails of a loud trace are significant too, but do not tell where it is.
    bound = max(log(2 * len(floor) / CHANCE) ** 0.5, scores.max() / 2)
    return (scores > bound) & free.has_white_floor, shares


def _noise(line: Line, free: Explanation) -> Array:
    """The noise's root mean square at each sample, as those that are not under test show it.

    The fit's own estimate may rise with the response. A trace on a resonance then passes for noise
    that is louder there, and is itself the evidence for that. So the samples of the strongest trace
    are left out, and the others choose the likelier of that estimate and a constant.
    """
    if not free.has_white_floor or free.is_exact:
        return free.noise
    count = len(line.x)
    strongest = _scores(line, free, np.ones(count))[0].argmax()
    is_other = np.abs(np.arange(count) - strongest) > TAIL
    if np.count_nonzero(is_other) < WINDOW:
        return free.noise
    own = free.noise[is_other]
    squares = np.minimum(free.misses[is_other], CREST * own) ** 2  # outliers count like loud noise
    # With the best common factor, −log of the likelihood is log mean(squares / v) + mean log v.
    if np.mean(squares / own**2) * np.exp(np.log(own**2).mean()) < squares.mean():
        return free.noise
    # A pole and its residue take up the noise of two samples, and the constant that of one.
    return np.full(count, (squares.mean() * count / (count - 2 * len(free.poles) - 1)) ** 0.5)


def _scores(line: Line, free: Explanation, noise: Array) -> tuple[Array, Array]:
    """At each sample, the largest output of the filters, and the least share of a term in it.

    This is Rao's score test. A filter whose part outside the fit's span has the norm 1 leaves white
    noise of size 1 as it is.
    """
    fractions = 1 / (1j * line.x[:, None] - free.poles)
    span = [np.ones((len(noise), 1)), fractions]
    if line.values.shape[1] == 1:  # the entries of a matrix hold its poles in place for each other
        span.append(fractions**2)
    basis, scores, shares = np.linalg.qr(np.hstack(span) / noise[:, None])[0], [], []
    even = free.residual / noise[:, None]
    even -= basis @ (basis.conj().T @ even)
    for offset in OFFSETS:
        term = 1 / (np.arange(-TAIL, TAIL + 1) - offset)
        output, taken = (
            correlate1d(x, term / np.linalg.norm(term), axis=0, mode="constant")
            for x in (even, basis)
        )
        shares.append(np.sqrt(np.maximum(1 - np.vecdot(taken, taken).real, LEAST_SHARE**2)))
        scores.append(row_sizes(output) / shares[-1])
    return np.max(scores, axis=0), np.min(shares, axis=0)


def probe_height(limit: float) -> float:
    """That of the term for which the reach is stated, given the largest detection limit."""
    return max(PROBE, CREST * limit)


def reach_of(line: Line, limit: Array) -> float:
    """The growth rate up to which a term of the `probe_height` would show in the band's middle.

    If a stable function f passed within the limit of the samples, the term's residue would be that
    of their difference. By the two-constants theorem (R. Nevanlinna, Analytic Functions, 1970,
    III.2), half its height is then at most the geometric mean of the limit within the band and of
    `BEYOND` outside, weighted by the angles under which the pole sees them.
    """
    (low, high), height = line.band, probe_height(peak(limit))
    growth = (high - low) * 2 ** np.arange(-12, 1, 0.25)[:, None]
    edges = np.concatenate([[low], (line.x[1:] + line.x[:-1]) / 2, [high]])
    shares = np.diff(np.arctan((edges - (low + high) / 2) / growth)) / np.pi
    if line.real:
        shares += np.diff(np.arctan((edges + (low + high) / 2) / growth)) / np.pi
    is_seen = BEYOND * np.exp(shares @ np.log(limit / BEYOND)) < height / 2
    return peak(growth[np.logical_and.accumulate(is_seen)])
