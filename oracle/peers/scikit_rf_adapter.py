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
    network, size = _network(s, values, real, stable)
    answers = []
    for found in _attempts(network, tol):
        answers.append(shared.fit_answer(_terms(found, size, values.shape[1:]), s, values, tol))
        if answers[-1]["converged"]:
            break
    return min(answers, key=lambda answer: answer["error"])


def fit_order(
    s: Array, values: Array, order: int, real: bool, stable: bool, strictly_proper: bool
) -> Data:
    network, size = _network(s, values, real, stable)
    found, spacing = VectorFitting(network), "log" if shared.is_logarithmic(s) else "lin"
    options = {"fit_constant": not strictly_proper, "enforce_dc": False}
    found.vector_fit(order % 2, order // 2, spacing, **options)
    return _terms(found, size, values.shape[1:])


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


def _network(s: Array, values: Array, real: bool, stable: bool) -> tuple[Any, float]:
    """It is made for S parameters, whose size is about 1. A power of two changes no digit."""
    shared.require_samples(s, values, scalar=False)
    shared.require(real and stable, "real, stable fits")
    shared.require_frequencies(s)
    shared.require(len(set(values.shape[1:])) < 2, "square matrices")
    shared.require(values.any(), "samples that are not all zero")
    size = 2 ** np.ceil(np.log2(np.abs(values).max()))
    frequency = skrf.Frequency.from_f(s.imag / (2 * np.pi), unit="Hz")
    return skrf.Network(frequency=frequency, s=values / size), size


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
    """It stores a row of residues for each entry."""
    residues = size * found.residues.T.reshape(len(found.poles), *shape)
    return shared.with_conjugates(found.poles, residues) | {
        "constant": size * found.constant_coeff.reshape(shape),
        "polynomial": size * found.proportional_coeff.reshape(1, *shape),
    }
