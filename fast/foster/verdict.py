"""Whether samples are those of a Foster function, and if not, how far off (spec/foster.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.arrays import Array, peak
from ..numerics.noise import differenced
from ..numerics.status import Status
from .descent import ImmittanceFit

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
    sizes: Array
    """The magnitude of each sample's reflectance."""
    trial: ImmittanceFit | None
    """None for a bare termination."""

    @cached_property
    def loss(self) -> float:
        """1 − |S|² of the sample that is farthest from a lossless one."""
        return float(1 - min(self.sizes[np.argmax(np.abs(1 - self.sizes))], 1e150) ** 2)

    @cached_property
    def noise(self) -> float:
        """The root mean square of white noise with the same third differences as the errors."""
        if self.trial is None or len(self.trial.data) < _FEWEST:
            return 0.0
        return _level(differenced(self.trial.residual, 3))

    @cached_property
    def fall(self) -> float:
        """The largest angle by which the samples' reflectance turns back.

        A step back looks like most of a turn ahead, and counts as that where the fit resonates.
        """
        if self.trial is None:
            return 0.0
        turned = self.trial.unwrapped(self.trial.data.omega) - self.trial.offsets
        return 2 * peak(np.maximum.accumulate(turned) - turned)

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
        distances = np.minimum(np.abs(1 - self.sizes), 1)
        # Noise, such as a file's rounding, moves a reflectance as far outwards as sideways.
        noise = self.noise * self._is_noise()
        if peak(distances) > RESOLUTION + 10 * noise or _level(distances) > RESOLUTION + 2 * noise:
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
            place = self.omega[np.argmax(self.errors)]
            notes.append(
                f"the sample at {place:.6g} rad/s ({place / (2 * np.pi):.6g} Hz) alone is off by "
                f"{worst:.3g}: it is a glitch, or lies on a resonance that no other sample sees"
            )
        elif status == "stalled" and worst > RESOLUTION + peak(distances) * bool(notes):
            # Errors that keep changing their sign may be those of a coarsely rounded table.
            is_trend = self.trial is not None and self._flips() <= 4 * (self.trial.order + 2)
            verdict = False if (is_trend or worst > LOUDEST) and not termination else verdict
            kind = {None: "", "short": " that ends in a short", "open": " that ends in an open"}
            notes.append(
                f"no lossless ladder{kind[termination]} was found that follows the samples: the "
                f"best misses their reflectance by up to {worst:.3g}"
            )
        return verdict, tuple(notes)

    def _has_outlier(self) -> bool:
        if self.trial is None:
            return False
        return bool(np.abs(self.trial.residual).argmax() in self.trial.tested.outliers)

    def _is_noise(self) -> bool:
        # A table may have too few samples for the estimator's test of white noise.
        # A few large errors around a resonance look as rough as noise, but the rest keep a sign.
        if self._has_outlier() or 8 * self._flips() < len(self.errors):
            return False
        return _level(self.errors) <= min(2 * self.noise, LOUDEST)

    def _flips(self) -> int:
        """How often the errors change their sign."""
        return int(np.count_nonzero(np.diff(self.trial.residual > 0))) if self.trial else 0


def _level(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
