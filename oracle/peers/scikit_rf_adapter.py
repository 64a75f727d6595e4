"""scikit-rf's vector fitting, and its test of passivity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import skrf
from skrf.vectorFitting import VectorFitting

from ..encoding import Array, Data
from . import shared

NAME = f"scikit-rf {skrf.__version__}"
UNPROMISED = ("refusal", "fit/number of poles")

MOST_PAIRS = 6


def fit(s: Array, values: Array, tol: float, real: bool, stable: bool) -> Data:
    shared.require_samples(s, values, scalar=False)
    shared.require(real and stable, "real, stable fits")
    shared.require(not s.real.any() and s[0].imag >= 0, "frequencies")
    shared.require(np.all(np.diff(s.imag) > 0), "rising frequencies")
    shared.require(len(set(values.shape[1:])) < 2, "square matrices")
    shared.require(values.any(), "samples that are not all zero")
    # It is made for S parameters, whose size is about 1. A power of two changes no digit.
    size = 2 ** np.ceil(np.log2(np.abs(values).max()))
    frequency = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz")
    network = skrf.Network(frequency=frequency, s=values / size)
    answers = []
    for found in _attempts(network, tol):
        answers.append(shared.fit_answer(_terms(found, size, values.shape[1:]), s, values, tol))
        if answers[-1]["converged"]:
            break
    return min(answers, key=lambda answer: answer["error"])


def passivity(model: Data, band: Array, parameter: str) -> Data:
    shared.require(parameter == "s", "S parameters")
    poles, residues, constant = shared.real_terms(model)
    shared.require(np.all(poles.real < 0), "stable models")
    is_reciprocal = all(np.array_equal(x, x.T) for x in (constant, *residues))
    shared.require(is_reciprocal, "reciprocal networks")
    found = VectorFitting(None)
    found.poles, found.residues = poles, residues.reshape(len(poles), constant.size).T
    found.constant_coeff, found.proportional_coeff = constant.ravel(), np.zeros(constant.size)
    violations = 2 * np.pi * found.passivity_test()
    return {"passive": not any(low < band[1] and high > band[0] for low, high in violations)}


def _attempts(network: Any, tol: float) -> Iterator[Any]:
    """The automatic fit, and then those by hand with ever more poles, as a user would try."""
    has_dc = bool(network.f[0] == 0)
    found = VectorFitting(network)
    found.auto_fit(target_error=tol, enforce_dc=has_dc)
    yield found
    for pairs in range(MOST_PAIRS + 1):
        for spacing, slope in (("lin", False), ("log", False), ("lin", True)):
            found = VectorFitting(network)
            found.vector_fit(1, pairs, spacing, fit_proportional=slope, enforce_dc=has_dc)
            yield found


def _terms(found: Any, size: float, shape: tuple[int, ...]) -> Data:
    """It stores one pole of each conjugate pair, and a row of residues for each entry."""
    paired = found.poles.imag != 0
    residues = size * found.residues.T.reshape(len(paired), *shape)
    return {
        "poles": np.append(found.poles, found.poles[paired].conj()),
        "residues": np.concatenate([residues, residues[paired].conj()]),
        "constant": size * found.constant_coeff.reshape(shape),
        "polynomial": size * found.proportional_coeff.reshape(1, *shape),
    }
