"""Both witnesses to stability, and whose testimony stands (spec/stability.md)."""

from dataclasses import replace

import numpy as np

from ..estimation.significance import statistics
from ..numerics.arrays import Array, peak
from .curve import Interpolation, Line
from .fitted import FittedWitness
from .hankel import SIGNIFICANT
from .multiscale import Multiscale
from .precision import ACCURACY, NOISIEST, default_accuracy, local_level
from .projected import ProjectedWitness
from .rational_fits import MOST_SAMPLES, RationalFits
from .result import Pole, Testimony

FEW_POLES, MANY_POLES = 40, 200
"""The fits stop at the first, which is quick, unless the samples are too few to project."""
END = 100
"""The samples at each end of a band, where a few poles serve if many do not serve the whole."""


class Hearing:
    """For samples of peak 1 with this `rounding`, and perhaps a `given` accuracy."""

    def __init__(self, line: Line, rounding: Array, given: float | None) -> None:
        self._line, self._rounding, self._given = line, rounding, given
        self._level = local_level(line)
        self.fits = RationalFits(line, rounding, self._level, FEW_POLES)

    def accuracy(self, most: float) -> Array:
        """At each sample: the given one, or else the default up to `most`."""
        if self._given is not None:
            return np.full(len(self._line.x), self._given)
        free = self.fits.free
        noise = np.maximum(free.noise, self._rounding / 2)
        return default_accuracy(
            self._level, noise, free.is_exact or statistics(free.trial).is_noise, most
        )

    def verdict(self, interpolation: Interpolation) -> tuple[Testimony, float]:
        """The testimony that stands, and the reach."""
        # The projection knows the noise by itself, and would lose faint poles to a poor fit's.
        scales = Multiscale(self._line, interpolation, self.accuracy(ACCURACY), self._rounding)
        projection = ProjectedWitness(scales)
        first = projection.testimony()
        if (
            first.verdict == "undecided"
            and self._is_cut_short
            and len(self._line.x) <= MOST_SAMPLES
        ):
            self.fits = RationalFits(self._line, self._rounding, self._level, MANY_POLES)
        second = FittedWitness(self.fits, self.accuracy(NOISIEST), is_given=self._given is not None)
        said = self._weighed(first, second)
        if said.verdict == "stable":
            said = projection.behind_delay() or self._at_the_ends(said) or said
        return said, projection.reach

    @property
    def _is_cut_short(self) -> bool:
        """Whether more poles might do better. Far too few of them pay nothing, and stall."""
        free = self.fits.free
        return free.outcome.status == "limit" or peak(free.noise) > NOISIEST

    def _weighed(self, first: Testimony, fits: FittedWitness) -> Testimony:
        """The one testimony that stands, of the projection's and the fits'."""
        second, free = fits.testimony(), self.fits.free
        # A fit that leaves nothing but rounding has shown more than any curve between the samples.
        is_exact = free.is_exact and free.is_tested
        is_proof = is_exact and self.fits.is_stable_as_good
        if second.verdict == "unstable":
            is_better = is_exact and len(second.established) >= len(first.established)
            return _sharpened(second, first) if is_better or not first.established else first
        if first.verdict == "unstable":
            if second.verdict == "stable" and not is_proof:
                doubted = replace(first, verdict="undecided", reason="non-causal")
                return replace(doubted, margin=0.0, established=[])
            return second if second.verdict == "stable" else first
        if fits.objects:
            return second
        if first.verdict == "stable":
            return second if is_proof and second.resample else first
        if second.verdict == "stable":
            is_plain = first.reason == "weak pole" and first.singular_values[0] > SIGNIFICANT
            return first if is_plain and not (is_proof or fits.is_crowded) else second
        if is_exact or (second.margin > first.margin and first.reason == "noise"):
            return second
        return replace(first, deciding_accuracy=second.deciding_accuracy or first.deciding_accuracy)

    def _at_the_ends(self, said: Testimony) -> Testimony | None:
        """The objection of a fit near an end of the band, where the projection sees least."""
        line, accuracy = self._line, self.accuracy(NOISIEST)
        ends = [slice(-END, None), *[slice(END)] * (not line.from_zero)]
        for end in ends if self._is_cut_short else ():
            part = Line(line.x[end], line.values[end], False)
            fits = RationalFits(part, self._rounding[end], self._level[end], FEW_POLES // 2)
            if (witness := FittedWitness(fits, accuracy[end])).objects:
                terms = witness.testimony().terms
                return replace(
                    said, verdict="undecided", reason="band edge", margin=0.0, terms=terms
                )
        return None


def _sharpened(said: Testimony, other: Testimony) -> Testimony:
    """With the other's uncertainty for a pole, where that is the smaller."""

    def best(own: Pole) -> Pole:
        bounds = (x.uncertainty + abs(x.pole - own.pole) for x in other.established)
        return replace(own, uncertainty=min([own.uncertainty, *bounds]))

    return replace(
        said, terms=list(map(best, said.terms)), established=list(map(best, said.established))
    )
