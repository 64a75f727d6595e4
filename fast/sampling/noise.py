"""The simulator's own error, as the shared estimator finds it in the samples (spec/sampling.md)."""

from typing import NamedTuple

import numpy as np

from ..estimation.accuracy import Accuracy
from ..estimation.error_model import local_level
from ..estimation.problem import Form
from ..fitting.fit import fit
from ..fitting.result import Fit
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns
from ..numerics.rounding import rounding_errors
from .final_model import MOST_POLES, estimated
from .target import Response
from .taylor import TaylorSamples

LOUDEST = 0.05
"""Predictions that miss by more than this share of the largest sample are not called noise."""
ARITHMETIC = 1e-13
"""A solver's error is at least this share of its largest entry: a few hundred roundings."""
LARGEST = 2.3
"""Of a hundred complex normal numbers, the largest is about so many times their rms."""


class Suspicion(NamedTuple):
    """A small `model` that seems to leave only noise, which is at most about `errors`."""

    model: PoleResidue
    errors: Array | float
    """In the caller's units for each value, or else as one number that compares with `tol`."""


def rounding(curve: Array, sampled: Array) -> Array:
    """The rms of the error that printing and arithmetic leave in each value of `curve`."""
    sizes = np.abs(curve).max(axis=1, keepdims=True)
    least = ARITHMETIC * np.where(sizes > 0, sizes, sizes.max() or 1.0)
    # An error that is even within a bound b has the rms b/√3.
    printed = np.maximum(rounding_errors(curve[sampled]) / 3**0.5, least[sampled].min())
    return np.asarray(np.maximum(_between(printed, sampled, len(curve)), least))


def even_noise(data: TaylorSamples, scales: Array | None, miss: float) -> Suspicion | None:
    """Noise of about the size `miss`, in multiples of `scales`, if a small model leaves no more."""
    if not 0 < miss < LOUDEST:
        return None
    s, values = data.s, data.size * data.values.reshape(-1, *data.shape)
    weights = None if scales is None else 1 / scales.reshape(values.shape)
    most = min(MOST_POLES, len(s) // 2)
    kinds = (True, False) if s.imag.any() else (False,)
    fits = [fit(s, values, tol=miss / 30, real=x, max_poles=most, weights=weights) for x in kinds]
    noisy = [x for x in fits if x.status == "noise" and miss / 5 < x.error < 3 * miss]
    best = min(noisy, key=_unknowns, default=None)
    return Suspicion(best.model, best.error) if best else None


def local_noise(response: Response, sampled: Array, *, real: bool) -> Suspicion | None:
    """Noise of any local size, if more poles do not take a small model closer to the samples."""
    samples, most = response.at(sampled), min(MOST_POLES, len(sampled))
    printed = rounding(response.values, sampled)[sampled]
    model, status = estimated(samples, printed, Form(real=real), most)
    if status != "converged":
        return None
    misses = np.abs(columns(model(samples.points)) - samples.values)
    # The fit has taken one equation's share of the noise for each of its unknowns.
    unknowns = len(model.poles) * (1 + 1 / misses.shape[1]) + 1 + len(model.polynomial)
    left = 1 - unknowns / len(sampled) / (2 if real else 1)
    if left < 1 / 3:
        return None
    misses = np.maximum(misses / left**0.5, printed)
    # The samples are too far apart for a local level to follow an error that grows with the
    # response. So that level is also taken of the relative errors, and the likelier one counts.
    sizes = Accuracy(response, None).levels
    floor, relative = (
        shape * _between(local_level(misses / shape[sampled]), sampled, len(shape))
        for shape in (np.ones(sizes.shape), sizes)
    )
    is_relative = _scatter(misses / relative[sampled]) < _scatter(misses / floor[sampled])
    return Suspicion(model, LARGEST * np.where(is_relative, relative, floor))


def _scatter(ratios: Array) -> Array:
    """How far the numbers of each column are from 1, in the mean of the logarithms."""
    return np.asarray(np.abs(np.log(ratios)).mean(axis=0))


def _unknowns(found: Fit) -> int:
    return len(found.model.poles) * (2 - found.model.is_real)


def _between(levels: Array, sampled: Array, count: int) -> Array:
    """Positive `levels` at the samples, carried to all candidates evenly in the logarithm."""
    logs = [np.interp(np.arange(count), sampled, x) for x in np.log(levels).T]
    return np.asarray(np.exp(np.transpose(logs)))
