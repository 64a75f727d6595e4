"""Sweeps with planted poles and errors, and the truth that a verdict is judged by (STB-31)."""

from dataclasses import dataclass, replace
from random import Random
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...encoding import Array, Data
from .. import draws
from ..noise import printed


def even(steps: int = 128, low: float = 0.0, high: float = 1.0) -> Array:
    """Frequencies in so many equal steps."""
    return np.linspace(low, high, steps + 1)


def about(random: Random, size: float) -> float:
    """Within a tenth of `size`."""
    return size * random.uniform(0.9, 1.1)


@dataclass(frozen=True, eq=False)
class Sweep:
    """Values at the frequencies `omega`, with the unstable poles that they hold."""

    random: Random
    omega: Array
    values: Array
    unstable: tuple[tuple[complex, float], ...] = ()
    """Each pole, and the height of its term."""
    error: float = 0.0
    """The peak of what is neither the response nor white noise."""

    @property
    def s(self) -> Array:
        """The points."""
        return 1j * self.omega

    def plus(self, response: ArrayLike) -> Self:
        """With a stable response added."""
        return replace(self, values=self.values + np.asarray(response))

    def off_by(self, error: Array) -> Self:
        """With an error added."""
        return replace(self.plus(error), error=self.error + np.abs(error).max())

    def with_pole(self, pole: complex, height: float = 1.0, *, real: bool = True) -> Self:
        """With the term height · |Re p| / (s − p), and its mirror image if `real`."""
        poles = [pole, pole.conjugate()] if real and pole.imag else [pole]
        total = self.plus(sum(height * abs(pole.real) / (self.s - x) for x in poles))
        more = tuple((x, abs(height)) for x in poles if x.real > 0)
        return replace(total, unstable=self.unstable + more)

    def delayed(self, delay: float) -> Self:
        """Behind a delay, which lowers each unstable term."""
        lowered = tuple((x, height * np.exp(-delay * x.real)) for x, height in self.unstable)
        return replace(self, values=self.values * np.exp(-delay * self.s), unstable=lowered)

    def printed(self, digits: int) -> Self:
        """With so many significant digits."""
        return replace(self, values=printed(self.values, digits, polar=False))

    def case(self, noise: float = 0.0, *, clear: bool = True, **inputs: Any) -> Data:
        """In a unit of frequency of its own. Unless it is `clear`, "undecided" is right too."""
        peak, unit = np.abs(self.values).max() or 1.0, self.random.choice((128, 640, 1280))
        values = self.values
        if noise:  # the digits below a thirtieth of it would only fill the corpus
            values = draws.noisy(self.random, values, noise)
            values = values.round(int(np.ceil(np.log10(30 / (noise * peak)))))
        terms = sorted(self.unstable, key=lambda term: -term[1])
        truth = {
            "verdict": "unstable" if terms else "stable",
            "clear": clear,
            "poles": unit * np.array([pole for pole, _ in terms], complex),
            "heights": np.array([height for _, height in terms]) / peak,
            "error": noise + self.error / peak,
        }
        return {"s": unit * self.s, "values": values, "real": True, **inputs, "truth": truth}

    def undecidable(self, **inputs: Any) -> Data:
        """The case for samples that a stable and an unstable response could both have given."""
        drawn = self.case(clear=False, **inputs)
        drawn["truth"]["verdict"] = "undecided"
        return drawn


def blank(random: Random, omega: Array) -> Sweep:
    """Of a response that is zero."""
    return Sweep(random, omega, np.zeros(len(omega), complex))


def calm(random: Random, omega: Array | None = None) -> Sweep:
    """Three stable resonances of height 1, each five steps or more of `even()` from the axis."""
    sweep = blank(random, even() if omega is None else omega)
    for damping, frequency in ((0.05, 0.15), (0.045, 0.45), (0.07, 0.75)):
        sweep = sweep.with_pole(complex(-about(random, damping), about(random, frequency)))
    return sweep


def growing(random: Random, frequency: float = 0.3) -> complex:
    """An unstable resonance that `even()` resolves."""
    return complex(about(random, 0.045), about(random, frequency))


def wild(random: Random, omega: Array | None = None) -> Sweep:
    """With two unstable resonances as well."""
    return calm(random, omega).with_pole(growing(random)).with_pole(growing(random, 0.6), 0.7)
