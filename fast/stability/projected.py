"""The first witness: how far the curve through the samples is from every stable function.

It weighs what the views of `multiscale` find (spec/stability.md).
"""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import peak
from .curve import intervals_of
from .multiscale import CROWD, DOMINANCE, Multiscale, PoleCandidate, ViewResult
from .precision import ROOM
from .result import Parts, Pole, Reason, Testimony, Verdict


class ProjectedWitness:
    """The verdict of the Hankel operators."""

    def __init__(self, scales: Multiscale) -> None:
        self._scales, self._results = scales, list(scales.results())
        self._found = _merged(self._results)
        self._loose = (scales.errors > scales.accuracy) & (scales.x[1:] > scales.line.band[0])

    @property
    def reach(self) -> float:
        """As in `Stability`."""
        return self._results[0].reach

    def testimony(self) -> Testimony:
        """What the projection alone would answer."""
        scales, found = self._scales, self._found
        verdict, reason, margin = self._decision()
        sparse, low = self._loose.copy(), scales.line.band[0]
        sparse[scales.fits.resonances.intervals] = True
        resample = [(max(a, low), b) for a, b in intervals_of(scales.x, sparse) if b > low]
        spectra = (
            x.over_faint if reason == "within accuracy" else x.singular_values
            for x in self._results
        )
        advice = None
        if reason == "noise":
            advice = ROOM * peak(scales.errors[self._loose])
        elif reason == "weak pole":
            advice = peak(scales.accuracy) * max(x.over_accuracy for x in found) / DOMINANCE
        return Testimony(
            "projection",
            verdict,
            reason,
            margin,
            _as_poles(found),
            _as_poles(_established(found) if verdict == "unstable" else []),
            resample,
            max(spectra, key=lambda sigma: sigma[0]),
            _parts(scales, self._results),
            advice,
        )

    def behind_delay(self) -> Testimony | None:
        """The objection to "stable", if poles show once the response's delay is taken off."""
        if not (hidden := sorted(self._scales.behind_delay(), key=lambda x: -x.over_floor)):
            return None
        margin, own = min(1, 1 / hidden[0].over_floor), self.testimony()
        return replace(
            own, verdict="undecided", reason="delay", margin=margin, terms=_as_poles(hidden)
        )

    def _doubt(self) -> tuple[Reason, float] | None:
        """What forbids the verdict "stable", whatever the singular values are."""
        scales, narrow, loose = self._scales, self._scales.fits.resonances, self._loose
        if np.any(np.abs(narrow.places.imag) <= narrow.blurs):
            return "on axis", 0.0
        if len(narrow.places):
            return "undersampled", 0.0
        if loose.any():
            cause: Reason = "noise" if scales.fits.noisy()[loose].mean() > 0.5 else "undersampled"
            return cause, 1 / peak((scales.errors / scales.accuracy)[loose])
        return None

    def _decision(self) -> tuple[Verdict, Reason, float]:
        scales, results, found = self._scales, self._results, self._found
        if (evidence := max(result.evidence for result in results)) > 1:
            return "unstable", "poles", evidence
        if doubt := self._doubt():
            return "undecided", *doubt
        excess = max(float(result.singular_values[0]) for result in results)
        room = 1 / peak((scales.errors / scales.accuracy)[scales.x[1:] > scales.line.band[0]])
        if excess <= 1:
            return "stable", "below floor", min(room, 1 / max(excess, 1e-300))
        shaped = (x.confirmed or (x.steady and abs(x.pole.imag) > x.pole.real) for x in found)
        if len(found) >= CROWD and not any(shaped):
            faint = 1 / max(float(result.over_faint[0]) for result in results)
            if (margin := min(room, faint, 1 / max(x.height for x in found))) > 1:
                return "stable", "within accuracy", margin
        margin, (low, high) = max(evidence, 1 / excess), scales.line.band
        sizes = [abs(x.pole) if scales.line.real else x.pole.imag for x in found]
        if found and not any(low <= size <= high for size in sizes):
            return "undecided", "band edge", margin
        strongest = max(found, key=lambda x: x.over_accuracy, default=None)
        few = len(found) < CROWD and excess < 100
        explained = all(x.steady or x.over_accuracy <= 1 for x in found)
        weak = strongest and (strongest.steady or few) and explained
        return "undecided", "weak pole" if weak else "non-causal", margin


def _as_poles(found: list[PoleCandidate]) -> list[Pole]:
    return [Pole(x.pole, x.uncertainty) for x in found]


def _merged(results: list[ViewResult]) -> list[PoleCandidate]:
    """Each pole once, from the view that places it best. Steady and strong ones come first."""
    kept: list[tuple[PoleCandidate, set[int]]] = []
    numbered = [(x, k) for k, result in enumerate(results) for x in result.candidates]
    for new, k in sorted(numbered, key=lambda pair: (not pair[0].steady, pair[0].spread)):
        gaps = [np.inf if k in views else abs(old.pole - new.pole) for old, views in kept]
        if gaps and min(gaps) <= new.pole.real / 10 + 2 * new.spread:
            old, views = kept[nearest := int(np.argmin(gaps))]
            if new.steady:
                old = replace(
                    old,
                    uncertainty=min(old.uncertainty, new.uncertainty + min(gaps)),
                    over_accuracy=max(old.over_accuracy, new.over_accuracy),
                    confirmed=old.confirmed or new.confirmed,
                )
            kept[nearest] = old, views | {k}
        else:
            kept.append((new, {k}))
    return sorted((x for x, _ in kept), key=lambda x: (not x.steady, -x.over_floor))


def _established(found: list[PoleCandidate]) -> list[PoleCandidate]:
    """Those beyond the accuracy. If nothing else is above the floor, their heights may show it."""
    clean = all(x.steady for x in found)
    return [x for x in found if x.steady and (x.over_accuracy > 1 or (clean and x.height > 1))]


def _parts(scales: Multiscale, results: list[ViewResult]) -> Parts:
    """At each sample, the first view's curves unless its filter fades where another's does not."""
    curves = np.zeros((4, len(scales.line.x)))
    for result in results:
        better = result.curves[3] > 1.1 * curves[3, result.seen]
        curves[:, result.seen[better]] = result.curves[:, better]
    return Parts(scales.line.x, *curves[:3])
