"""The verdict as a question to the estimator: a free fit against a stable one (spec/stability.md).

It is "unstable" if the free fit has an established pole, and open if it has a suspect. Otherwise it
is "stable" if a stable fit is within the accuracy, the samples tell the side of each resonance, and
the residual holds no trace of a further one.
"""

from dataclasses import replace

import numpy as np

from ..estimation import Explanation
from ..numerics.arrays import TINY, Array, peak, row_sizes
from .curve import intervals_of
from .detection import reach_of, traces
from .free_fit import DOMINANCE, FreeFit
from .result import Finding, Parts, Pole, Reason

ROOM = 1.5
"""An accuracy is advised with so much to spare, which outlasts its rounding to two digits."""


def finding_of(free: FreeFit) -> Finding:
    """What the fits show."""
    if free.is_established.any():
        margin = peak((free.poles.real / free.radii)[free.is_established])
        return replace(_of_poles(free), verdict="unstable", reason="poles", margin=margin)
    if free.has_suspects:
        return _of_suspects(free)
    found = _of_stable(free, free.fit.stable)
    lacks_samples = free.is_clean and not free.fit.needs_unstable_poles and found.resample
    if found.verdict == "stable" or lacks_samples:
        return found
    # A fit that aims at the rounding spends sharp poles on any misfit, and may miss the accuracy
    # where its weights are low. One that aims at the accuracy does neither.
    smaller = free.fit.stable.within(free.accuracy, stable=True)
    return max(found, _of_stable(free, smaller), key=lambda x: x.margin)


def _undecided(free: FreeFit, parts: Parts, sigma: Array) -> Finding:
    noise = float(np.sqrt(np.mean(free.fit.noise**2)))
    return Finding("fits", sigma, parts, free.accuracy, noise)


def _of_poles(free: FreeFit) -> Finding:
    """With the free fit's unstable terms as the evidence."""
    line, is_sure = free.sweep.line, free.is_established
    shown = np.flatnonzero(is_sure | free.is_suspect)
    shown = shown[np.lexsort((-free.over_accuracy[shown], ~is_sure[shown]))]
    poles, residues, s = free.poles[shown], free.residues[shown], 1j * line.x[:, None]
    is_paired = (poles.imag != 0) & line.real
    unstable = 1 / (s - poles) @ residues + is_paired / (s - poles.conj()) @ residues.conj()
    parts = Parts(line.x, row_sizes(line.values - unstable), row_sizes(unstable), free.floor)
    # A term of height h has the Hankel norm h/2.
    sigma = np.sort((free.heights / free.floor[free.nearest])[shown])[::-1] / 2
    terms = [Pole(complex(free.poles[k]), float(free.radii[k])) for k in shown]
    sure = terms[: np.count_nonzero(is_sure)]
    return replace(_undecided(free, parts, sigma), terms=terms, established=sure)


def _of_suspects(free: FreeFit) -> Finding:
    """Undecided, with what would decide it."""
    line, found = free.sweep.line, _of_poles(free)
    inside = np.flatnonzero(free.is_suspect & free.is_inside)
    if not len(inside):
        return replace(found, reason="band edge", resample=_beyond(free))
    poles = free.poles[inside]
    sparse, strengths = line.around(poles[line.is_sharp(poles)]), poles.real / free.radii[inside]
    # The pole must be kept from the axis, and no stable fit may pass.
    most = free.accuracy[free.nearest[inside[strengths.argmax()]]] * strengths.max()
    return replace(
        found,
        reason="undersampled" if sparse else "weak pole",
        margin=min(1.0, peak(strengths)),
        resample=sparse,
        deciding_accuracy=min(float(most), peak(free.fit.stable.misses) / DOMINANCE) / ROOM,
    )


def _beyond(free: FreeFit) -> list[tuple[float, float]]:
    """The frequencies outside the band that would take the suspects in, with their flanks."""
    (low, high), places = free.sweep.line.band, free.places[free.is_suspect]
    outside = np.maximum(low - places, places - high)
    flanks = 2 * np.maximum(free.poles.real[free.is_suspect], outside)
    flanks = np.minimum(flanks, np.abs(places) / 2)
    intervals = []
    if places.min() < low:
        intervals.append((float((places - flanks).min()), low))
    if places.max() > high:
        intervals.append((high, float((places + flanks).max())))
    return intervals


def _of_stable(free: FreeFit, stable: Explanation) -> Finding:
    """Whether this stable fit shows that the response is stable."""
    line, misses = free.sweep.line, stable.misses
    # The unstable part is within the misfit, whose peak bounds its Hankel norm.
    parts = Parts(line.x, row_sizes(line.values), misses, free.floor)
    excess, room = peak(misses / free.floor), 1 / peak(misses / free.accuracy + TINY)
    found = _undecided(free, parts, np.array([excess]))
    if not stable.is_tested:
        return replace(found, resample=[line.band])
    fits = {stable, free.fit} if free.fit.is_white and free.is_clean else {stable}
    if len(open_sides := np.concatenate([_open_sides(free, x) for x in fits])):
        return replace(found, reason="on axis", resample=line.around(open_sides))
    is_marked, shares = traces(line, free.fit, free.floor)
    if not free.is_clean:
        is_marked &= free.fit.misses > free.accuracy
    if is_marked.any():
        return replace(found, resample=intervals_of(line.x, is_marked[1:] | is_marked[:-1]))
    if room < 1:
        cause: Reason = "non-causal" if free.fit.needs_unstable_poles else "noise"
        return replace(found, reason=cause, margin=room, deciding_accuracy=ROOM * peak(misses))
    # A trace must exceed the bound of its test by as much as the errors can take from it.
    limits = 2 * (np.maximum(free.floor, misses) if free.is_clean else free.accuracy) / shares
    found = replace(found, detection_limit=peak(limits), reach=reach_of(line, limits))
    found = replace(found, verdict="stable", margin=room)
    if excess <= 1:
        return replace(found, reason="below floor")
    return replace(found, reason="within accuracy", singular_values=np.array([1 / room]))


def _open_sides(free: FreeFit, fit: Explanation) -> Array:
    """The resonances of `fit` between the samples, whose side of the axis the noise leaves open."""
    line, poles = free.sweep.line, fit.poles
    is_open = line.is_sharp(poles)
    if not free.is_clean or fit.errors is free.accuracy:
        # A misfit that is not noise draws sharp poles too, which are no higher than itself.
        is_open &= line.exceeds(poles, fit.residues, free.accuracy)
    if is_open.any():
        errors = np.maximum(fit.noise, free.fit.errors / 3)  # the rounding's root mean square
        is_open &= fit.moves(errors, sideways=True) >= np.abs(poles.real)
    return np.asarray(poles[is_open])
