"""The estimator's free fit of a sweep, and what each of its unstable poles is (spec/stability.md).

- A pole is a *suspect* if the stable fit is significantly worse, and the misfit cannot have put
  the pole on that side.
- It is *established* if no error within the accuracy could move it to the axis, and no stable fit
  is within the accuracy.
- A rational function imitates what is not causal by a *chain* of unstable poles, along the cut of
  that function. A chain holds no mode of the circuit, and counts as an error of the data.
"""

from functools import cached_property

import numpy as np

from ..estimation import Explanation
from ..numerics.arrays import Array, peak, row_sizes
from .precision import Sweep

CHAIN = 3
"""A circuit at its limit has one or two unstable modes. So many faint ones are the data's error."""
DOMINANCE = 10
"""An order of magnitude. Errors that are only estimated may be a few times larger, but not that."""
STEADY = 0.02
"""Of its growth rate. A mode moves by less when the order changes, and a pole of a chain by about
its distance from the next."""


class FreeFit:
    """`accuracy` and `floor` are at the samples. All other arrays are over the unstable `poles`."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.fit, line = sweep, sweep.free_fit(), sweep.line
        self.accuracy, self.floor = sweep.accuracy(self.fit), sweep.floor(self.fit)
        self._right = np.flatnonzero(self.fit.poles.real > 0)
        self.poles, self.residues = self.fit.poles[self._right], self.fit.residues[self._right]
        self.places, self.is_inside = line.places(self.poles), line.covers(self.poles)
        self.nearest = np.minimum(np.searchsorted(line.x, self.places), len(line.x) - 1)
        self.heights = row_sizes(self.residues) / self.poles.real
        self.over_accuracy = self.heights / self.accuracy[self.nearest]

    @property
    def is_explained(self) -> bool:
        """Whether the fit leaves nothing but rounding or white noise."""
        return self.fit.is_exact or self.fit.is_white

    @property
    def is_clean(self) -> bool:
        """Whether the data has no error but those, so that every trace above them counts."""
        return (self.fit.is_exact or self.fit.has_white_floor) and not self.has_chain

    @property
    def is_modest(self) -> bool:
        """Whether more poles would show no more of the response. They would lengthen a chain."""
        is_near = peak(self.fit.misses / self.accuracy) <= 1
        if self.is_explained or (is_near and self.has_chain):
            return True
        return not self.fit.is_at_limit and (self.fit.is_noise or is_near)

    @cached_property
    def has_chain(self) -> bool:
        """In white noise the estimator keeps only significant poles, so that all of them count."""
        if len(self.poles) < CHAIN or not self.fit.needs_unstable_poles:
            return False
        counts = self._moves(self.fit.noise) < self.poles.real
        if self.fit.is_white and not self.fit.is_exact:
            counts |= self.is_inside
        return bool(np.count_nonzero(counts) >= CHAIN)

    @cached_property
    def is_suspect(self) -> Array:
        """Errors that are not noise may conspire to move a pole, so then the worst case counts."""
        if not (self.fit.needs_unstable_poles and self.fit.is_tested):
            return np.zeros(len(self.poles), bool)
        (low, high), (is_cut_below, is_cut_above) = self.sweep.line.band, self.sweep.cuts
        # Beyond a cut, another part of the band has the better view.
        is_past = (is_cut_below & (self.places < low)) | (is_cut_above & (self.places > high))
        is_near = self.is_inside & (2 * self.poles.real < high - low)
        return np.asarray((self._is_clear & ~is_past) | (is_near & self.is_explained))

    @cached_property
    def has_suspects(self) -> bool:
        """Whether there is a suspect that is no part of a chain."""
        if not self.has_chain:
            return bool(self.is_suspect.any())
        # The poles of a chain are about as far from each other as from the axis.
        poles, line = self.poles, self.sweep.line
        gaps = np.minimum(np.sort(np.abs(poles[:, None] - poles))[:, 1], np.abs(poles.imag))
        is_lone = self.is_suspect & self.is_inside & (gaps > DOMINANCE * poles.real)
        # The data's error is then what the stable fit leaves, and a mode must stand above that.
        is_high = line.exceeds(poles, self.residues, self.sweep.floor(self.fit.stable))
        return bool((is_lone & is_high).any())

    @cached_property
    def radii(self) -> Array:
        """How far errors within the accuracy could move each pole.

        The free fit overstates that: it has poles that only serve errors below the accuracy, and
        other weights. The smallest fit within the accuracy has neither. Its bound holds for a pole
        that both fits put in one place.
        """
        errors = np.maximum(self.floor, self.fit.misses)
        radii = self._moves(np.maximum(errors, self.accuracy))
        if self._is_plain.any():
            return np.where(self._is_plain, self._moves(errors), radii)
        if not (smaller := self._smaller):
            return radii
        gaps = np.abs(self.poles[:, None] - smaller.poles)
        bounds = gaps + smaller.moves(np.maximum(errors, self.accuracy + smaller.misses))
        bounds[gaps > STEADY * self.poles.real[:, None]] = np.inf
        return np.asarray(np.minimum(radii, bounds.min(axis=1, initial=np.inf)))

    @cached_property
    def is_established(self) -> Array:
        """With those that are above the accuracy beside an established pole."""
        is_sure = self.is_inside & (self.radii < self.poles.real) & self.fit.is_tested
        if self._stable_excess <= 1:
            is_sure &= self._is_plain
        if not is_sure.any():
            return np.asarray(is_sure)
        is_listed = is_sure.copy()
        if not self.has_chain:
            is_listed |= self._is_clear & self.is_inside & (self.over_accuracy > 1)
        # Other terms above the accuracy show that the data is not causal within it.
        other = peak(self.over_accuracy[self.is_inside & ~is_listed])
        is_dominant = other <= 1 or peak(self.over_accuracy[is_sure]) > DOMINANCE * other
        if not is_dominant and (smaller := self._smaller):  # unless they cancel, as in a chain
            is_within = peak(smaller.misses / self.accuracy) <= 1
            is_dominant = is_within and np.sum(smaller.poles.real > 0) == np.sum(is_sure)
        return np.asarray(is_listed & is_dominant)

    @cached_property
    def _smaller(self) -> Explanation | None:
        """The smallest free fit within the accuracy, if no stable fit comes near that."""
        if (self.is_suspect & self.is_inside).any() and self._stable_excess > DOMINANCE:
            return self.fit.within(self.accuracy, stable=False)
        return None

    @cached_property
    def _is_clear(self) -> Array:
        """Whether no error within the floor could move the pole to the axis."""
        return np.asarray(self._moves(self.floor) < self.poles.real)

    @cached_property
    def _is_plain(self) -> Array:
        """Where the samples are as accurate as they look, unless the caller knows better.

        That is so if a few unstable modes explain them to their last digit, and no stable function
        nearly does. Sharp stable poles between two samples can imitate any term there. So for a
        sharp pole it is enough that its trace exceeds the accuracy, and its side is beyond doubt.
        """
        line, poles = self.sweep.line, self.poles
        if self.sweep.stated or not self.fit.is_exact or not self.has_suspects or self.has_chain:
            return np.zeros(len(poles), bool)
        is_mode = line.is_sharp(poles) & line.exceeds(poles, self.residues, self.accuracy)
        is_mode &= DOMINANCE * self._moves(self.floor) < poles.real
        return np.asarray(is_mode | (self._stable_excess > DOMINANCE))

    @cached_property
    def _stable_excess(self) -> float:
        """The factor by which the stable fit misses the accuracy."""
        return peak(self.fit.stable.misses / self.accuracy)

    def _moves(self, errors: Array) -> Array:
        return self.fit.moves(errors)[self._right] if len(self._right) else np.zeros(0)
