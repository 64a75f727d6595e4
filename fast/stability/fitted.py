"""The second witness: whether a stable fit explains the samples as well as a free one.

A model of modest order extends between the samples, and a little beyond them, where a projection
cannot see. But a rational function also imitates what is not causal, by a crowd of unstable poles.
So a pole counts only if errors within the accuracy could not move it to the axis
(spec/stability.md).
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..estimation.significance import statistics
from ..numerics.arrays import TINY, Array, peak
from .curve import Line, intervals_of
from .multiscale import CROWD, DOMINANCE
from .precision import ROOM, sizes_of
from .rational_fits import Explanation, RationalFits
from .result import Parts, Pole, Reason, Testimony


class FittedWitness:
    """The verdict of `fits`, for samples that may each be off by `accuracy`."""

    def __init__(self, fits: RationalFits, accuracy: Array, *, is_given: bool = True) -> None:
        self._fits, self._accuracy, self._is_given, line = fits, accuracy, is_given, fits.line
        self._right = np.flatnonzero(fits.free.poles.real > 0)
        poles = self._poles = fits.free.poles[self._right]
        self._places = np.abs(poles) if line.real else poles.imag
        self._is_inside = (line.band[0] <= self._places) & (self._places <= line.band[1])
        self._near = np.minimum(np.searchsorted(line.x, self._places), len(line.x) - 1)
        self._heights = sizes_of(fits.free.residues[self._right]) / poles.real
        self._over_accuracy = self._heights / accuracy[self._near]

    @cached_property
    def objects(self) -> bool:
        """Whether unstable modes explain what no stable poles do.

        A crowd lies along the real axis or in chains. A sharp pole apart from it is a mode too.
        """
        poles, suspects = self._poles, self._suspects
        gaps = np.sort(np.abs(poles[:, None] - np.append(poles, np.inf)))[:, 1:2].ravel()
        is_lone = (np.minimum(gaps, np.abs(poles.imag)) > DOMINANCE * poles.real) & self._is_inside
        return bool(suspects.any() and (not self.is_crowded or (suspects & is_lone).any()))

    @cached_property
    def is_crowded(self) -> bool:
        """Whether it takes many unstable poles, as data does that is not causal."""
        if len(self._poles) < CROWD or self._fits.is_stable_as_good:
            return False
        return bool(
            np.count_nonzero(self._moves(self._fits.free.noise) < self._poles.real) >= CROWD
        )

    def testimony(self) -> Testimony:
        """What the fits alone would answer."""
        line, strengths = self._fits.line, self._poles.real / self._radii
        if (sure := self._established(strengths)).any():
            said = self._of_poles(sure)
            return replace(said, verdict="unstable", reason="poles", margin=peak(strengths[sure]))
        if not self.objects:
            return self._of_stable_fit()
        said, inside = self._of_poles(sure), np.flatnonzero(self._suspects & self._is_inside)
        if not len(inside):
            return replace(said, reason="band edge", resample=self._beyond())
        best, poles = inside[np.argmax(strengths[inside])], self._poles[inside]
        sparse = _around(line, poles[_is_sharp(line, poles)])
        # The pole must be kept from the axis, and no stable fit may pass.
        most = self._accuracy[self._near[best]] * strengths[best]
        advice = min(float(most), peak(self._fits.stable.misses) / DOMINANCE) / ROOM
        reason: Reason = "undersampled" if sparse else "weak pole"
        said = replace(said, reason=reason, resample=sparse, deciding_accuracy=advice)
        return replace(said, margin=min(1.0, float(strengths[best])))

    def _moves(self, errors: Array) -> Array:
        return self._fits.free.radii(errors)[self._right] if len(self._right) else self._heights

    @cached_property
    def _suspects(self) -> Array:
        """Which unstable poles noise could not move to the axis, if stable ones fall short."""
        free, (low, high) = self._fits.free, self._fits.line.band
        if self._fits.is_stable_as_good or not free.is_tested:
            return np.zeros(len(self._poles), bool)
        # Within the band's reach, it is evidence enough that a fit needs the pole to meet the
        # rounding. Further out, or with a larger misfit, the errors may conspire to feign it.
        is_near = self._is_inside & (2 * self._poles.real < high - low) & free.is_exact
        return np.asarray(is_near | (self._moves(free.floor) < self._poles.real))

    @cached_property
    def _radii(self) -> Array:
        """Samples that a few unstable modes explain to their last digit, and no stable function
        nearly, are as accurate as they look, unless the caller knows better."""
        fits, free = self._fits, self._fits.free
        errors = np.maximum(free.floor, free.misses)
        is_plain = not self._is_given and free.is_exact and self.objects and not self.is_crowded
        if is_plain and peak(fits.stable.misses / self._accuracy) > DOMINANCE:
            return self._moves(errors)
        return self._moves(np.maximum(errors, self._accuracy))

    def _established(self, strengths: Array) -> Array:
        """Poles within the band that cannot be moved to the axis, and tower over those that can."""
        sure: Array = self._is_inside & (strengths > 1) & self._fits.free.is_tested
        unsure = peak(self._over_accuracy[self._is_inside & ~sure])
        towers = unsure <= 1 or peak(self._over_accuracy[sure]) > DOMINANCE * unsure
        return sure & (
            sure.any() and towers and peak(self._fits.stable.misses / self._accuracy) > 1
        )

    def _beyond(self) -> list[tuple[float, float]]:
        """The frequencies outside the band that would take the suspects in."""
        (low, high), places = self._fits.line.band, self._places[self._suspects]
        reach = np.maximum(
            self._poles.real[self._suspects], np.maximum(low - places, places - high)
        )
        reach = np.minimum(2 * reach, np.abs(places) / 2)
        below, above = (float((places - reach).min()), low), (high, float((places + reach).max()))
        return [below] * bool(places.min() < low) + [above] * bool(places.max() > high)

    def _of_poles(self, sure: Array) -> Testimony:
        """Undecided so far, with the free fit's unstable terms as the evidence."""
        free, line = self._fits.free, self._fits.line
        shown = np.flatnonzero(sure | self._suspects)
        shown = shown[np.lexsort((-self._over_accuracy[shown], ~sure[shown]))]
        terms = [Pole(complex(self._poles[k]), float(self._radii[k])) for k in shown]
        unstable = _terms(line, self._poles[shown], free.residues[self._right[shown]])
        parts = Parts(line.x, sizes_of(line.values - unstable), sizes_of(unstable), free.floor)
        # A term of height h has the Hankel norm h/2.
        sigma = np.sort((self._heights / free.floor[self._near])[shown])[::-1] / 2
        listed = terms[: np.count_nonzero(sure)]
        return Testimony("fits", "undecided", "weak pole", 0.0, terms, listed, [], sigma, parts)

    def _of_stable_fit(self) -> Testimony:
        """With no mode in sight, it takes a stable fit that every sample bears out.

        The one that aims at the precision spends sharp poles on any misfit that is left. So one
        that only aims at the accuracy is heard too, unless the samples are explained exactly.
        Its weights and its levelling gain a digit at most.
        """
        fits, first = self._fits, self._judged(self._fits.stable)
        is_exact = fits.free.is_exact and fits.is_stable_as_good
        is_near = peak(fits.stable.misses / self._accuracy) < DOMINANCE
        if first.verdict == "stable" or is_exact or not is_near:
            return first
        return max(first, self._judged(fits.within(self._accuracy)), key=lambda x: x.margin)

    def _judged(self, stable: Explanation) -> Testimony:
        line, misses = self._fits.line, stable.misses
        # The unstable part is within the misfit, whose peak bounds its Hankel norm.
        parts = Parts(line.x, sizes_of(line.values), misses, stable.floor)
        sigma, room = (
            np.array([peak(misses / stable.floor)]),
            1 / peak(misses / self._accuracy + TINY),
        )
        said = Testimony("fits", "undecided", "undersampled", 0.0, [], [], [], sigma, parts)
        if not stable.is_tested:
            return replace(said, resample=[line.band])
        # Where the misfit is white noise, a resonance that the free fit puts on the right counts.
        free = self._fits.free
        fits = {stable, free} if statistics(free.trial).is_white and free.is_tested else {stable}
        if len(doubtful := np.concatenate([_open_sides(x, self._accuracy) for x in fits])):
            return replace(said, reason="on axis", resample=_around(line, doubtful))
        # Every sample counts. In accurate data, a lone one may be all that shows of a sharp pole.
        if stable.is_exact and (lone := misses > DOMINANCE * stable.floor).any():
            return replace(said, resample=intervals_of(line.x, lone[1:] | lone[:-1]))
        if room < 1:
            cause: Reason = "noise" if self._fits.is_stable_as_good else "non-causal"
            return replace(said, reason=cause, margin=room, deciding_accuracy=ROOM * peak(misses))
        said = replace(said, verdict="stable", margin=room)
        if stable is self._fits.stable and self._fits.is_stable_as_good and sigma[0] <= 1:
            return replace(said, reason="below floor")
        return replace(said, reason="within accuracy", singular_values=np.array([1 / room]))


def _open_sides(stable: Explanation, accuracy: Array) -> Array:
    """The resonances between the samples whose side of the axis the noise leaves open."""
    line, poles = stable.line, stable.poles
    sharp = _is_sharp(line, poles)
    if not stable.is_exact and sharp.any():
        # A resonance stands above the errors, and far above a misfit, which draws sharp poles too.
        is_white = statistics(stable.trial).is_white
        least = np.maximum(stable.floor, accuracy) if is_white else DOMINANCE * stable.floor
        shapes = 1 / np.abs(1j * line.x - poles[:, None]) / least
        sharp &= sizes_of(stable.residues) * shapes.max(axis=1) > 1
    if sharp.any():
        errors = np.maximum(stable.noise, stable.precision / 3)  # the rounding's root mean square
        sharp &= stable.radii(errors, sideways=True) >= np.abs(poles.real)
    return np.asarray(poles[sharp])


def _terms(line: Line, poles: Array, residues: Array) -> Array:
    """Their sum at the samples, with the mirror images."""
    mirrored = (poles.imag != 0) & line.real
    every = np.append(poles, poles[mirrored].conj())
    residues = np.vstack([residues, residues[mirrored].conj()])
    return np.asarray(1 / (1j * line.x[:, None] - every) @ residues)


def _steps(line: Line, poles: Array) -> tuple[Array, Array]:
    """The frequencies, from 0 if the band starts there, and the step that holds each pole."""
    x = np.append(0, line.x) if line.from_zero and line.x[0] else line.x
    return x, np.clip(np.searchsorted(x, poles.imag), 1, len(x) - 1) - 1


def _is_sharp(line: Line, poles: Array) -> Array:
    """Whether each pole lies within the band, and is narrower at half power than the step there."""
    x, k = _steps(line, poles)
    is_within = (x[0] <= poles.imag) & (poles.imag <= x[-1])
    return np.asarray(is_within & (2 * np.abs(poles.real) < x[k + 1] - x[k]))


def _around(line: Line, poles: Array) -> list[tuple[float, float]]:
    """The step of each pole, and its neighbours."""
    x, k = _steps(line, poles)
    return intervals_of(x, np.isin(np.arange(len(x) - 1), k))
