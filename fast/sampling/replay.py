"""A sweep's true error, where the response is known at all candidates (spec/sampling.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..estimation import OF_PEAK, WINDOW, Accuracy, Unresolved, local_level
from ..fitting.options import MAX_POINTS, Aim
from ..numerics.arrays import Array, columns, peak
from ..numerics.noise import differenced
from ..numerics.samples import as_samples
from .noise import rounding
from .target import REACH, Response, Target


@dataclass(frozen=True)
class TrueError:
    """How a model compares with the response at all candidates.

    Attributes
    ----------
    error : float
        The largest, over the largest value. It is weighted if the aim has weights.
    is_within : bool
        Whether each value is as accurate as the aim asks.
    missed : tuple of Unresolved
        If the default accuracy is missed, each quantity and band that is more than 1% off.
    """

    error: float
    is_within: bool
    missed: tuple[Unresolved, ...]


def true_error(
    model: Callable[[Array], Array], s: Array, values: Array, aim: Aim, parameter: str | None
) -> TrueError:
    """Judge `model` by `aim`. The values' own error is found anew, and not taken from the sweep."""
    samples = as_samples(s, values, limit=MAX_POINTS)
    every, misses = np.arange(len(samples.points)), columns(model(samples.points)) - samples.values
    noise = rounding(samples.values, every)
    if len(every) >= WINDOW:
        # Second differences rid the noise of a smooth misfit, and the median of a narrow one.
        rough = np.pad(np.abs(differenced(misses, 2)), ((1, 1), (0, 0)), "edge")
        noise = np.maximum(noise, local_level(rough))
    response = Response(samples.points, samples.values, samples.shape, samples.positions, noise)
    target = Target(aim, parameter, samples.positions, len(s))
    error = peak(misses / target.scales(response, every)) / (peak(samples.values) or 1.0)
    is_within = (np.abs(misses) <= target.allowed(response, every, REACH)).all(axis=1)
    if not aim.is_default or is_within.all():
        return TrueError(error, bool(is_within.all()), ())
    # The allowed errors suffice for 1% however they combine. The actual ones may combine better.
    accuracy = Accuracy(samples, parameter)
    missed = accuracy.unresolved(model, np.flatnonzero(is_within))
    is_near = peak(misses[~is_within]) <= OF_PEAK * peak(samples.values)
    return TrueError(error, is_near and not missed, missed)
