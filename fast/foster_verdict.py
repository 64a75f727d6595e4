"""Whether samples are those of a Foster function, and if not, how far off (spec/foster.md)."""

from dataclasses import dataclass

import numpy as np

from poleproof.fast.arrays import Array, peak
from poleproof.fast.foster_trial import Trial
from poleproof.fast.order_search import Status

RESOLUTION = 1e-7
"""A distance between reflectances that counts as none."""
LOUDEST = 0.1
"""Errors of this root mean square are never taken for noise."""
_FEWEST = 6
"""Fewer samples do not tell noise from a trend."""


@dataclass(frozen=True, eq=False)
class Misfit:
    """What the best ladder leaves of the samples."""

    omega: Array
    errors: Array
    noise: float
    fall: float
    loss: float

    def status(self, tol: float | None, *, at_limit: bool) -> Status:
        """Why the fit is no better."""
        if peak(self.errors) <= (tol or RESOLUTION):
            return "converged"
        if self._is_noise():
            return "noise"
        return "limit" if at_limit else "stalled"

    def verdict(
        self, status: Status, termination: str | None
    ) -> tuple[bool | None, tuple[str, ...]]:
        """Whether the samples are a Foster function, and each departure in words."""
        notes, worst = [], peak(self.errors)
        if abs(self.loss) > RESOLUTION:
            notes.append(
                f"the samples {'absorb' if self.loss > 0 else 'gain'} up to "
                f"{100 * abs(self.loss):.3g}% of the incident power, and that "
                f"{'loss' if self.loss > 0 else 'gain'} was ignored"
            )
        if self.fall > RESOLUTION + 10 * self.noise and not self._has_outlier():
            notes.append(
                "the reactance falls: its reflectance turns back by up to "
                f"{np.degrees(self.fall):.3g} degrees"
            )
        verdict = False if notes else worst <= RESOLUTION or self._is_noise() or None
        if worst > RESOLUTION and self._has_outlier():
            notes.append(
                f"the sample at {self.omega[np.argmax(self.errors)]:.6g} rad/s alone is off by "
                f"{worst:.3g}: it is a glitch, or lies on a resonance that no other sample sees"
            )
        elif worst > RESOLUTION and status == "stalled":
            verdict = verdict if termination else False
            kind = {None: "", "short": " that ends in a short", "open": " that ends in an open"}
            notes.append(
                f"no lossless ladder{kind[termination]} was found that follows the samples: the "
                f"best misses their reflectance by up to {worst:.3g}"
            )
        return verdict, tuple(notes)

    def _has_outlier(self) -> bool:
        return len(self.errors) >= _FEWEST and peak(self.errors) > 5 * np.sort(self.errors)[-2]

    def _is_noise(self) -> bool:
        level = np.sqrt(np.mean(self.errors**2))
        return bool(level <= min(2 * self.noise, LOUDEST) and not self._has_outlier())


def noise_of(trial: Trial) -> float:
    """The root mean square of white noise with the same third differences as the residual."""
    if len(trial.data) < _FEWEST:
        return 0.0
    return float(np.sqrt(np.mean(np.diff(trial.residual, 3) ** 2) / 20))


def fall_of(trial: Trial) -> float:
    """The largest angle by which the samples' reflectance turns back.

    A step back looks like most of a turn ahead. It counts as the latter where the fit resonates.
    """
    turned = trial.unwrapped(trial.data.omega) - trial.offsets
    return 2 * peak(np.maximum.accumulate(turned) - turned)
