"""A verdict on stability, and what one test finds (spec/stability.md)."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..numerics.arrays import Array, frozen
from .margins import LoopMargins

Verdict: TypeAlias = Literal["stable", "unstable", "undecided"]
Method: TypeAlias = Literal["projection", "fits"]
Reason: TypeAlias = Literal[
    "poles",
    "below floor",
    "within accuracy",
    "too few samples",
    "on axis",
    "undersampled",
    "noise",
    "weak pole",
    "delay",
    "band edge",
    "non-causal",
    "nyquist",
    "short sweep",
    "conflict",
    "model error",
    "sign",
]


class Parts(NamedTuple):
    """Magnitudes at the rising frequencies `omega`, over the peak."""

    omega: Array
    stable: Array
    unstable: Array
    floor: Array


def _none(dtype: type = float) -> Array:
    return frozen(np.zeros(0, dtype))


@dataclass(frozen=True, eq=False)
class Stability:
    """A verdict, with its evidence. Frequencies and poles are in rad/s.

    Attributes
    ----------
    verdict : "stable", "unstable" or "undecided"
    reason : str
        "poles" if unstable. "below floor" or "within accuracy" if stable. Otherwise "too few
        samples", "on axis", "undersampled", "noise", "weak pole", "delay", "band edge" or
        "non-causal". A loop may also be stable for "nyquist", and undecided for "short sweep",
        "conflict" or "model error". Only the command line gives "sign".
    margin : float
        The factor by which the deciding test was passed. Below 1 if undecided.
    band : (float, float)
        The frequencies that the verdict covers.
    reach : float
        If stable, the growth rates that it covers: up to this one, a pole in the middle of the band
        would have shown with a term of 1% of the peak, or of 4 `detection_limit` if that is more.
    poles : complex array
        The unstable poles, both of a pair. Empty unless the verdict is "unstable", or an order
        was given.
    uncertainties : array
        The distance from each of `poles` within which the true pole lies, if the samples are as
        accurate as stated.
    suspects : complex array
        Further poles that would explain what is above the floor, but are not established.
    resample : tuple of (float, float)
        The intervals of frequency that need more samples.
    singular_values : array
        The leading ones of the unstable part's Hankel operator, in units of the floor. For the
        reason "within accuracy", in units of the error that the verdict allows. If the fits show
        no unstable term, there is one, which bounds all.
    parts : named tuple
        The magnitudes `stable`, `unstable` and `floor` over the peak, at the frequencies `omega`.
        Those of the projection fade at the ends of the band.
    method : "projection" or "fits"
        The test that gave the verdict, its `singular_values` and its `parts`.
    accuracy : array
        The error that each sample was allowed, at ``parts.omega`` and over the peak.
    noise : float
        The root mean square of what no fit explains, over the peak.
    deciding_accuracy : float or None
        If undecided, an `accuracy` with which the deciding test would be passed.
    loop : LoopMargins or None
        For the gain of a single real loop, its margins. None if they conflict with the samples.
    detection_limit : float
        How faint a pole would have been seen, over the peak: a resonance whose term reaches this at
        some sample would have forbidden "stable". Infinite for other verdicts, and for "nyquist".
    """

    verdict: Verdict
    reason: Reason
    margin: float
    band: tuple[float, float]
    reach: float = 0.0
    poles: Array = field(default_factory=lambda: _none(complex))
    uncertainties: Array = field(default_factory=_none)
    suspects: Array = field(default_factory=lambda: _none(complex))
    resample: tuple[tuple[float, float], ...] = ()
    singular_values: Array = field(default_factory=_none, repr=False)
    parts: Parts = field(default=Parts(*[_none()] * 4), repr=False)
    method: Method = "projection"
    accuracy: Array = field(default_factory=_none, repr=False)
    noise: float = 0.0
    deciding_accuracy: float | None = None
    loop: LoopMargins | None = None
    detection_limit: float = np.inf


@dataclass(frozen=True)
class Pole:
    """An unstable pole. A real system's pair is listed by its upper pole."""

    pole: complex
    uncertainty: float
    """How far errors of the stated accuracy could move it."""

    def is_among(self, others: "list[Pole]") -> bool:
        """Whether one of the `others` may be the same pole."""
        return any(abs(x.pole - self.pole) <= x.uncertainty + self.uncertainty for x in others)


@dataclass(frozen=True, eq=False)
class Finding:
    """What one test finds, for samples of peak 1. The fields are those of `Stability`."""

    method: Method
    singular_values: Array
    parts: Parts
    accuracy: Array
    noise: float
    verdict: Verdict = "undecided"
    reason: Reason = "undersampled"
    margin: float = 0.0
    terms: list[Pole] = field(default_factory=list)
    """All unstable terms above the floor, the surest first."""
    established: list[Pole] = field(default_factory=list)
    resample: list[tuple[float, float]] = field(default_factory=list)
    deciding_accuracy: float | None = None
    detection_limit: float = np.inf
    reach: float = 0.0

    def undecided(self, reason: Reason) -> "Finding":
        """With no verdict, for a `reason` that no accuracy removes. Its poles become suspects."""
        evidence = self.method, self.singular_values, self.parts, self.accuracy, self.noise
        return Finding(*evidence, reason=reason, terms=self.terms)
