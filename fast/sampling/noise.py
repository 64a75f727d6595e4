"""The simulator's own error, as the shared estimator finds it in the samples (spec/sampling.md)."""

from typing import NamedTuple

import numpy as np

from ..estimation import Form
from ..fitting.fit import fit
from ..fitting.given_accuracy import fit_within
from ..fitting.result import Fit
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array
from ..numerics.rounding import rounding_errors
from .final_model import MOST_POLES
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
    return np.asarray(np.maximum(_between(printed, sampled, curve), least))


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
    printed = rounding(response.values, sampled)[sampled]
    # Of an entry's equations, a third must be spare to show the noise. Each pole takes one for its
    # residue and a share of one for its place, and the constant and a term in s take two.
    unknowns = 2 / 3 * len(sampled) * (2 if real else 1) - 2
    most = min(MOST_POLES, int(unknowns / (1 + 1 / printed.shape[1])))
    found = fit_within(response.at(sampled), printed, Form(real=real), most)
    if found.status != "converged":
        return None
    noise = _between(np.maximum(found.noise, printed), sampled, response.values)
    return Suspicion(found.model, LARGEST * noise)


def _unknowns(found: Fit) -> int:
    return len(found.model.poles) * (2 - found.model.is_real)


def _between(errors: Array, sampled: Array, curve: Array) -> Array:
    """Positive `errors` at the samples, carried to all candidates evenly in the logarithm.

    An error that grows with the response is smaller in a notch of `curve` between two samples. It
    may have a floor, but the samples show that only down to the least of them.
    """

    def spanned(rows: Array) -> Array:
        logs = [np.interp(np.arange(len(curve)), sampled, x) for x in np.log(rows).T]
        return np.asarray(np.exp(np.transpose(logs)))

    sizes = np.abs(curve) + errors.min(axis=0)
    dips = np.minimum(sizes / spanned(sizes[sampled]), 1)
    floor = errors.min(axis=0) * np.minimum(sizes / sizes[sampled].min(axis=0), 1)
    return np.asarray(np.maximum(dips * spanned(errors), floor))
