"""The verdict as a question to the estimator: a free fit against a stable one (spec/stability.md).

1. A pole of the free fit is *established* if no error within the accuracy could move it to the
   axis, and no stable fit is within the accuracy. The verdict is then "unstable".
2. It is a *suspect* if its confidence region lies to the right of the axis, and the stable fit is
   significantly worse. The verdict is then open.
3. Otherwise it is "stable" if a stable fit is within the accuracy, the samples tell the side of
   each of its resonances, and its residual holds no trace of a further one.

A rational function also imitates what is not causal, by a chain of unstable poles along the cut of
that function. Such a chain is no mode of the circuit, and counts as an error of the data.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..estimation.explanation import Explanation
from ..numerics.arrays import TINY, Array, peak, row_sizes
from .curve import Line, intervals_of
from .detection import reach_of, traces
from .precision import Sweep
from .result import Finding, Parts, Pole, Reason

CHAIN = 3
"""A circuit at its limit has one or two unstable modes. So many faint ones are the data's error."""
DOMINANCE = 10
"""An order of magnitude. Errors that are only estimated may be a few times larger, but not that."""
STEADY = 0.02
"""Of its growth rate. A mode moves by less than this when the order changes."""
ROOM = 1.5
"""An accuracy is advised with so much to spare, which outlasts its rounding to two digits."""


class ModelTest:
    """The steps of this module, for one sweep."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, line = sweep, sweep.line
        free = self.free = sweep.free_fit()
        self.accuracy, self._floor = sweep.accuracy(free), sweep.floor(free)
        self._right = np.flatnonzero(free.poles.real > 0)
        poles = self._poles = free.poles[self._right]
        self._places = np.abs(poles) if line.real else poles.imag
        self._is_inside = (line.band[0] <= self._places) & (self._places <= line.band[1])
        self._near = np.minimum(np.searchsorted(line.x, self._places), len(line.x) - 1)
        self._heights = row_sizes(free.residues[self._right]) / poles.real
        self._over_accuracy = self._heights / self.accuracy[self._near]

    def finding(self) -> Finding:
        """What the fits show."""
        if self._is_established.any():
            margin = peak(self._strengths[self._is_established])
            return replace(self._of_poles(), verdict="unstable", reason="poles", margin=margin)
        if self.has_suspects:
            return self._of_suspects()
        found = self._of_stable(self.free.stable)
        if found.verdict == "stable" or (self.free.is_exact and not self._needs_unstable):
            return found
        # A fit that aims at the rounding spends sharp poles on any misfit, and may miss the
        # accuracy where its weights are low. One that aims at the accuracy does neither.
        smaller = self.free.stable.within(self.accuracy, stable=True)
        return max(found, self._of_stable(smaller), key=lambda x: x.margin)

    @property
    def is_explained(self) -> bool:
        """Whether the free fit leaves nothing but rounding or white noise."""
        return self.free.is_exact or self.free.is_white

    @property
    def is_modest(self) -> bool:
        """Whether more poles would show no more of the response. They would lengthen a chain."""
        free = self.free
        is_near = peak(free.misses / self.accuracy) <= 1
        if self.is_explained or (is_near and self._has_chain):
            return True
        return not free.is_at_limit and (free.is_noise or is_near)

    @cached_property
    def has_suspects(self) -> bool:
        """Whether there is a suspect that is no part of a chain."""
        poles, suspects = self._poles, self._is_suspect
        gaps = np.sort(np.abs(poles[:, None] - np.append(poles, np.inf)))[:, 1:2].ravel()
        # The poles of a chain are about as far from each other as from the axis.
        is_lone = (np.minimum(gaps, np.abs(poles.imag)) > DOMINANCE * poles.real) & self._is_inside
        return bool(suspects.any() and (not self._has_chain or (suspects & is_lone).any()))

    @cached_property
    def _needs_unstable(self) -> bool:
        return bool(len(self._poles)) and self.free.needs_unstable_poles

    @cached_property
    def _stable_excess(self) -> float:
        """The factor by which the stable fit misses the accuracy."""
        return peak(self.free.stable.misses / self.accuracy)

    @cached_property
    def _has_chain(self) -> bool:
        if len(self._poles) < CHAIN or not self._needs_unstable:
            return False
        radii = self._moves(self.free.noise)
        if self.free.is_white:
            radii = np.minimum(radii, self.free.uncertainties[self._right])
        return bool(np.count_nonzero(radii < self._poles.real) >= CHAIN)

    @property
    def _is_clean(self) -> bool:
        """Whether the data has no error but rounding and white noise, so that all above counts."""
        return (self.free.is_exact or self.free.has_white_floor) and not self._has_chain

    @cached_property
    def _is_suspect(self) -> Array:
        free, growth, (low, high) = self.free, self._poles.real, self.sweep.line.band
        if not (self._needs_unstable and free.is_tested):
            return np.zeros(len(growth), bool)
        # Errors that are not noise may conspire to move a pole.
        is_clear = self._moves(self._floor) < growth
        below, above = self.sweep.cuts  # there, another part has the better view
        is_clear &= ~((below & (self._places < low)) | (above & (self._places > high)))
        is_near = self._is_inside & (2 * growth < high - low)
        if self.is_explained:  # it is evidence enough that no stable fit explains as much
            return np.asarray(is_clear | is_near)
        return np.asarray(is_clear)

    @cached_property
    def _is_plain(self) -> Array:
        """Where the samples are as accurate as they look, unless the caller knows better.

        That is so if a few unstable modes explain them to their last digit, and no stable function
        nearly does. Sharp stable poles between two samples can imitate any term there. So for a
        sharp pole it is enough that its trace exceeds the accuracy, and its side is beyond doubt.
        """
        line, poles = self.sweep.line, self._poles
        if self.sweep.stated or not self.free.is_exact or not self.has_suspects or self._has_chain:
            return np.zeros(len(poles), bool)
        shapes = poles.real[:, None] / np.abs(1j * line.x - poles[:, None]) / self.accuracy
        is_mode = _is_sharp(line, poles) & (self._heights * shapes.max(axis=1) > 1)
        is_mode &= DOMINANCE * self._moves(self._floor) < poles.real
        return np.asarray(is_mode | (self._stable_excess > DOMINANCE))

    @cached_property
    def _radii(self) -> Array:
        """How far errors within the accuracy could move each unstable pole.

        The free fit overstates that: it has poles that only serve errors below the accuracy, and
        other weights. The smallest fit within the accuracy has neither. Its bound holds for a pole
        that both fits put in one place, as they do a mode and no pole of a chain.
        """
        errors = np.maximum(self._floor, self.free.misses)
        radii = self._moves(np.maximum(errors, self.accuracy))
        if self._is_plain.any():
            return np.where(self._is_plain, self._moves(errors), radii)
        if not (self._is_suspect & self._is_inside).any() or self._stable_excess <= DOMINANCE:
            return radii
        smaller = self.free.within(self.accuracy, stable=False)
        gaps = np.abs(self._poles[:, None] - smaller.poles)
        bounds = gaps + smaller.moves(np.maximum(errors, self.accuracy + smaller.misses))
        bounds[gaps > STEADY * self._poles.real[:, None]] = np.inf
        return np.minimum(radii, bounds.min(axis=1, initial=np.inf))

    @property
    def _strengths(self) -> Array:
        return np.asarray(self._poles.real / self._radii)

    @cached_property
    def _is_established(self) -> Array:
        """Unstable terms above the accuracy that cannot be placed show that the data is not causal
        within it. A pole must then be far higher than those."""
        sure: Array = self._is_inside & (self._strengths > 1) & self.free.is_tested
        if sure.any() and self._stable_excess <= 1:
            sure &= self._is_plain
        listed = sure.copy()
        if not self._has_chain:  # beside a sure pole, a term above the accuracy is one too
            is_clear = self._moves(self._floor) < self._poles.real
            listed |= is_clear & self._is_inside & (self._over_accuracy > 1)
        unsure = peak(self._over_accuracy[self._is_inside & ~listed])
        is_high = unsure <= 1 or peak(self._over_accuracy[sure]) > DOMINANCE * unsure
        return listed & (sure.any() and is_high)

    def _moves(self, errors: Array) -> Array:
        return self.free.moves(errors)[self._right] if len(self._right) else np.zeros(0)

    def _finding(self, parts: Parts, sigma: Array) -> Finding:
        noise = float(np.sqrt(np.mean(self.free.noise**2)))
        return Finding("fits", sigma, parts, self.accuracy, noise)

    def _of_poles(self) -> Finding:
        """With the free fit's unstable terms as the evidence."""
        line, sure = self.sweep.line, self._is_established
        shown = np.flatnonzero(sure | self._is_suspect)
        shown = shown[np.lexsort((-self._over_accuracy[shown], ~sure[shown]))]
        terms = [Pole(complex(self._poles[k]), float(self._radii[k])) for k in shown]
        unstable = _sum_of(line, self._poles[shown], self.free.residues[self._right[shown]])
        parts = Parts(line.x, row_sizes(line.values - unstable), row_sizes(unstable), self._floor)
        # A term of height h has the Hankel norm h/2.
        sigma = np.sort((self._heights / self._floor[self._near])[shown])[::-1] / 2
        listed = terms[: np.count_nonzero(sure)]
        return replace(self._finding(parts, sigma), terms=terms, established=listed)

    def _of_suspects(self) -> Finding:
        """Undecided, with what would decide it."""
        line, found = self.sweep.line, self._of_poles()
        inside = np.flatnonzero(self._is_suspect & self._is_inside)
        if not len(inside):
            return replace(found, reason="band edge", resample=self._beyond())
        best, poles = inside[np.argmax(self._strengths[inside])], self._poles[inside]
        sparse, strength = _around(line, poles[_is_sharp(line, poles)]), self._strengths[best]
        # The pole must be kept from the axis, and no stable fit may pass.
        most = self.accuracy[self._near[best]] * strength
        return replace(
            found,
            reason="undersampled" if sparse else "weak pole",
            margin=min(1.0, float(strength)),
            resample=sparse,
            deciding_accuracy=min(float(most), peak(self.free.stable.misses) / DOMINANCE) / ROOM,
        )

    def _beyond(self) -> list[tuple[float, float]]:
        """The frequencies outside the band that would take the suspects in."""
        (low, high), places = self.sweep.line.band, self._places[self._is_suspect]
        outside = np.maximum(low - places, places - high)
        reach = 2 * np.maximum(self._poles.real[self._is_suspect], outside)
        reach = np.minimum(reach, np.abs(places) / 2)
        intervals = []
        if places.min() < low:
            intervals.append((float((places - reach).min()), low))
        if places.max() > high:
            intervals.append((high, float((places + reach).max())))
        return intervals

    def _of_stable(self, stable: Explanation) -> Finding:
        """Step 3, for one stable fit."""
        line, free, misses = self.sweep.line, self.free, stable.misses
        # The unstable part is within the misfit, whose peak bounds its Hankel norm.
        parts = Parts(line.x, row_sizes(line.values), misses, self._floor)
        excess, room = peak(misses / self._floor), 1 / peak(misses / self.accuracy + TINY)
        found = self._finding(parts, np.array([excess]))
        if not stable.is_tested:
            return replace(found, resample=[line.band])
        fits = {stable, free} if free.is_white and self._is_clean else {stable}
        if len(doubtful := np.concatenate([self._open_sides(x) for x in fits])):
            return replace(found, reason="on axis", resample=_around(line, doubtful))
        # In accurate data, one sample may be all that shows of a sharp pole.
        marked, spare = traces(line, free, self._floor)
        if not self._is_clean:
            marked &= free.misses > self.accuracy
        if marked.any():
            return replace(found, resample=intervals_of(line.x, marked[1:] | marked[:-1]))
        if room < 1:
            cause: Reason = "non-causal" if self._needs_unstable else "noise"
            return replace(found, reason=cause, margin=room, deciding_accuracy=ROOM * peak(misses))
        # A trace must exceed the bound of its test by as much as the errors can take from it.
        limit = 2 * (np.maximum(self._floor, misses) / spare if self._is_clean else self.accuracy)
        seen = {"detection_limit": peak(limit), "reach": reach_of(line, limit)}
        found = replace(found, verdict="stable", margin=room, **seen)
        if excess <= 1:
            return replace(found, reason="below floor")
        return replace(found, reason="within accuracy", singular_values=np.array([1 / room]))

    def _open_sides(self, fit: Explanation) -> Array:
        """The resonances between the samples whose side of the axis the noise leaves open."""
        line, poles = self.sweep.line, fit.poles
        sharp = _is_sharp(line, poles)
        if not self._is_clean or fit.errors is self.accuracy:
            # A misfit that is not noise draws sharp poles too, which are no higher than itself.
            shapes = 1 / np.abs(1j * line.x - poles[:, None]) / self.accuracy
            sharp &= row_sizes(fit.residues) * shapes.max(axis=1, initial=0) > 1
        if sharp.any():
            errors = np.maximum(fit.noise, self.free.errors / 3)  # the rounding's root mean square
            sharp &= fit.moves(errors, sideways=True) >= np.abs(poles.real)
        return np.asarray(poles[sharp])


def _sum_of(line: Line, poles: Array, residues: Array) -> Array:
    """The terms' sum at the samples, with the mirror images."""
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
