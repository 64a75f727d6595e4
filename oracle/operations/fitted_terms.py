"""The terms of a fitted model: their values, and the constraints on them (spec/fitting.md)."""

from collections.abc import Iterator

import numpy as np

from ..encoding import Array, Data
from ..known import response
from ..measures import EPS, pairing
from .base import Finding, at_most, holds

EXACT = 1e-11
"""What the rounding of terms that cancel may cost a constraint, as a share of the peak."""


def over_peak(amounts: Array, samples: Array) -> float:
    """The largest amount over the largest sample, or over 1 if all are zero (FIT-2)."""
    return float(np.abs(amounts).max() / (np.abs(samples).max() or 1.0))


def values_of(answer: Data, s: Array) -> Array:
    """The sum of an answer's terms, in float64."""
    terms = {name: answer[name] for name in ("poles", "residues", "constant", "polynomial")}
    return response({"form": "pole_residue", **terms}, s)


def magnitudes(answer: Data, s: Array, samples: Array) -> Array:
    """The sum of the terms' magnitudes, of which rounding may cost their sum a share of ε₆₄."""
    poles, residues = np.asarray(answer["poles"], complex), np.abs(answer["residues"])
    reach = np.abs(s[:, None] - poles)
    terms: Array = np.tensordot(1 / reach, residues.reshape(len(poles), *samples.shape[1:]), 1)
    for power, coefficient in enumerate([answer["constant"], *answer["polynomial"]]):
        terms += np.multiply.outer(np.abs(s) ** power, np.abs(coefficient) + 0 * terms[0])
    return terms


def dense(s: Array, poles: Array, factor: int) -> Array:
    """Points that cut each gap into so many parts, and points across the model's own resonances.

    A term is highest at its pole's frequency, so no spike can hide between them.
    """
    omega = np.unique(s.imag)
    own = np.ravel(poles.imag + np.outer([-1, 0, 1], poles.real))
    shares = np.arange(1, factor)[:, None] / factor
    between = (1 - shares) * omega[:-1] + shares * omega[1:]
    return np.asarray(1j * np.append(between, own[(omega[0] < own) & (own < omega[-1])]))


def is_real(answer: Data) -> bool:
    """Whether the terms come in conjugate pairs, to rounding (FIT-5)."""
    poles, residues = (np.asarray(answer[name], complex) for name in ("poles", "residues"))
    top = float(np.abs(poles).max(initial=0.0)) or 1.0
    partners = pairing(poles.conj(), poles, (EPS * top, top))
    pairs = [(poles, poles[partners]), (residues, residues[partners])]
    pairs += [(np.asarray(answer[name]),) * 2 for name in ("constant", "polynomial")]
    return all(np.all(np.abs(a - b.conj()) <= 8 * EPS * np.abs(a)) for a, b in pairs)


def constraints(inputs: Data, answer: Data, fitted: Array, samples: Array) -> Iterator[Finding]:
    """The checks of `real_poles`, `reciprocal` and `dc`. `fitted` has values of the answer."""
    if inputs["real_poles"]:
        yield holds("real poles", True, not np.imag(answer["poles"]).any(), clause="FIT-17")
    if inputs["reciprocal"] and fitted.ndim > 1:
        yield at_most("asymmetry", EXACT, over_peak(fitted - fitted.mT, samples), clause="FIT-18")
    if (dc := inputs["dc"]) is not None:
        dc = inputs["values"][inputs["s"] == 0] if dc is True else dc
        miss = over_peak(values_of(answer, np.zeros(1, complex)) - dc, samples)
        yield at_most("value at DC", EXACT, miss, clause="FIT-18")
