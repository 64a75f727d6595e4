"""Models for `scipy.signal`, and the forms that other libraries take (docs/formats.md)."""

from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.model import Model
from poleproof.fast.models.other_libraries import as_model
from poleproof.fast.numerics.arrays import Array, as_choice

ACCURACY = 1e-8
"""The largest difference between a model and its export, relative to the model's peak."""


def to_scipy(model: Any, *, form: str | None = None) -> Any:
    """The same function as a continuous-time system of `scipy.signal`.

    Parameters
    ----------
    model
        A model, or a result that has one as `.model`.
    form : "ss" or "zpk", optional
        A `StateSpace`, which cannot grow with s, or a `ZerosPolesGain`, which is scalar. By
        default the former, unless the model grows.

    Notes
    -----
    SciPy's `freqresp` and `bode` go through polynomials for a `StateSpace`, which loses digits
    at high order. Give them the form "zpk", and give `lsim` and `step` the form "ss".

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> to_scipy(PoleResidue([-2], [3]), form="zpk").freqresp([0])[1].real
    array([1.5])
    """
    import scipy.signal

    model = as_model(model)
    form = as_choice(form or ("zpk" if grows(model) else "ss"), "form", ("ss", "zpk"))
    if form == "ss":
        return scipy.signal.StateSpace(*plain_matrices(model))
    if model.shape not in ((), (1, 1)):
        raise InputError(
            "scipy.signal has zeros, or growth with s, only for one input and one output: "
            "convert each model.entry(i, j)"
        )
    factored = model.entry(0, 0).to_pole_zero_gain()
    gain = complex(factored.gain)
    real = abs(gain.imag) <= ACCURACY * abs(gain)
    return scipy.signal.ZerosPolesGain(factored.zeros, factored.poles, gain.real if real else gain)


def grows(model: Model) -> bool:
    """Whether the model is infinite at infinity."""
    return bool(np.isinf(model(np.inf)).any())


def plain_matrices(model: Model) -> tuple[Array, Array, Array, Array]:
    """A, B, C and D of a realization with no descriptor matrix E."""
    if grows(model):
        raise InputError("the model grows with s, so it has no matrices A, B, C and D without E")
    system = model.to_state_space()
    if len(system.poles) < system.order:
        system = system.to_pole_residue().to_state_space()
    A, B = system.A, system.B
    if not np.array_equal(system.E, np.eye(system.order)):
        A, B = np.linalg.solve(system.E, A), np.linalg.solve(system.E, B)
    return np.array(A), np.array(B), np.array(system.C), np.array(system.D)


def real_polynomials(model: Model) -> tuple[list[list[Array]], list[list[Array]]]:
    """The numerator and the denominator of each entry, highest power first."""
    outputs, inputs = model.shape or (1, 1)
    ratios = [[_ratio(model.entry(i, j)) for j in range(inputs)] for i in range(outputs)]
    return [[x[0] for x in row] for row in ratios], [[x[1] for x in row] for row in ratios]


def _ratio(entry: Model) -> tuple[Array, Array]:
    factored, probes = entry.to_pole_zero_gain(), entry._probes()
    with np.errstate(all="ignore"):
        above = np.atleast_1d(factored.gain * np.poly(factored.zeros)).real
        below = np.atleast_1d(np.poly(factored.poles)).real
        own = entry(probes)
        error = np.abs(np.polyval(above, probes) / np.polyval(below, probes) - own).max()
    if not error <= ACCURACY * np.abs(own).max():
        raise InputError(
            "the model grows with s, and real polynomials do not hold it accurately: fit it with "
            "real=True and proper=True"
        )
    return above, below
