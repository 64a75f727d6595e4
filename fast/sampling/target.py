"""What a sweep is to reach at each candidate and entry (spec/sampling.md, spec/accuracy.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..estimation import OF_PEAK, Accuracy
from ..fitting.options import Aim, as_parameter, as_weights
from ..numerics.arrays import EPS, Array, peak
from ..numerics.samples import Samples

HEADROOM = 30
"""A sweep aims no lower than so many times the rms of the simulator's error. Its interpolants meet
the samples to a tenth of the aim, and that must leave the largest errors, of 3 rms, alone."""
REACH = 8
"""In the same unit, what a model may miss a value by: 4 for that value's own error, which noise
exceeds once in e¹⁶ samples, and as much again for what the model has from the other samples."""


@dataclass(frozen=True, eq=False)
class Response(Samples):
    """Values at all candidates, known or predicted. Their `positions` may repeat."""

    noise: Array
    """The rms of the simulator's own error in each value, as far as it is known."""

    @cached_property
    def rounding(self) -> Array:
        """A prediction shows no digits, so the simulator's error stands in."""
        return self.noise


@dataclass(frozen=True, eq=False)
class Target:
    """The caller's `aim` and `parameter`, and the sorted points' places among `count` given."""

    aim: Aim
    parameter: str | None
    positions: Array
    count: int

    @property
    def tol(self) -> float:
        """The error over the largest sample that is allowed where the scale is 1."""
        return self.aim.level or OF_PEAK

    @property
    def yields_to_noise(self) -> bool:
        """Whether a model that is down to the simulator's own error is a success."""
        return self.aim.is_default or not self.aim.level

    @property
    def is_even(self) -> bool:
        """Whether the same error is allowed everywhere."""
        weights = self.aim.weights
        return not self.yields_to_noise and (weights is None or str(weights) == "uniform")

    def scales(self, response: Response, sampled: Array) -> Array:
        """What divides each error, beside the largest sample, before the error is reported."""
        rows = response.values
        weights = np.ones(rows.shape)
        for factor in as_weights(self.aim.weights, response, self.count):
            weights = weights if factor is None else weights * factor
        top = peak((weights * rows)[sampled]) / (peak(rows[sampled]) or 1.0) or weights.max()
        return np.asarray(top / np.maximum(weights, EPS**4 * weights.max()))

    def allowed(self, response: Response, sampled: Array, room: float) -> Array:
        """The largest error of each value. If it yields to noise, at least `room` times that."""
        as_parameter(self.parameter, None, response)
        # A predicted peak may be a spurious pole's, so only the samples count for the largest.
        top = peak(response.values[sampled]) or 1.0
        if not self.yields_to_noise:
            return self.tol * top * self.scales(response, sampled)
        least = room * response.noise
        if not self.aim.is_default:
            return least
        wanted = np.minimum(Accuracy(response, self.parameter).allowed, OF_PEAK * top)
        return np.asarray(np.maximum(wanted, least))
