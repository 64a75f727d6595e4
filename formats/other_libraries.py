"""Models for SciPy, python-control and scikit-rf, which are imported only when asked for."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast.models.model import Model
from poleproof.fast.models.network_parameters import convert
from poleproof.fast.models.other_libraries import as_model
from poleproof.fast.numerics.arrays import Array, as_choice, as_complex, as_vector, peak

from .model_file import ModelFile
from .model_network import saved_ports

ACCURACY = 1e-8
"""The largest difference between a model and its export, relative to the model's peak."""


def to_control(model: Any) -> Any:
    """A real model as python-control's `StateSpace`, or `TransferFunction` if it grows with s.

    `model` may be a result that has one as `.model`. The package `control` must be installed.

    Returns
    -------
    control.StateSpace or control.TransferFunction
        In continuous time, with s in rad/s.
    """
    model = as_model(model)
    try:
        control = import_module("control")
    except ImportError as error:
        raise ImportError("to_control needs python-control: pip install control") from error
    if _grows(model):
        return control.tf(*_real_polynomials(model), dt=0)
    matrices = _plain_matrices(model)
    if any(map(np.iscomplexobj, matrices)):
        raise InputError("python-control takes real models only: fit with real=True")
    return control.ss(*matrices, dt=0)


def to_skrf(
    model: Any,
    frequencies: ArrayLike,
    *,
    parameter: str = "s",
    reference: ArrayLike = 50,
    waves: str = "power",
) -> Any:
    """A model's values as a `skrf.Network`. The extra `scikit-rf` must be installed.

    Parameters
    ----------
    model
        A scalar or square model, or a result that has one as `.model`. What `load_model` gives
        brings its saved parameter, reference and waves, which replace the defaults below.
    frequencies : (points,) array or skrf.Frequency
        Rising, in hertz.
    parameter : "s", "y" or "z"
        What the model's values are.
    reference : number, (ports,) array or (points, ports) array
        The ports' impedances, in ohms.
    waves : "power", "pseudo" or "traveling"
        How S is defined where they are complex.

    Returns
    -------
    skrf.Network

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> to_skrf(PoleResidue([], [], 150), [1e9], parameter="z").s.real.round(9)
    array([[[0.5]]])
    """
    try:
        skrf = import_module("skrf")
    except ImportError as error:
        raise ImportError("to_skrf needs scikit-rf: pip install scikit-rf") from error
    saved, model = model if isinstance(model, ModelFile) else None, as_model(model)
    given = as_vector(getattr(frequencies, "f", frequencies), "frequencies")
    hertz = given.real
    if not len(hertz) or given.imag.any() or hertz[0] < 0 or (np.diff(hertz) <= 0).any():
        raise InputError("frequencies must be real numbers of hertz that rise from 0 or above")
    ports, inputs = model.shape or (1, 1)
    if ports != inputs:
        raise InputError(f"a network needs a square model, not {ports}×{inputs}")
    z = as_complex(reference, "reference")
    if saved:
        own = saved_ports(model, saved.about).resampled(hertz, hertz)
        parameter = own.parameter or parameter if parameter == "s" else parameter
        if np.all(z == 50):
            z, waves = own.impedances, own.waves if waves == "power" else waves
    as_choice(parameter, "parameter", ("s", "y", "z"))
    as_choice(waves, "waves", ("power", "pseudo", "traveling"))
    if z.shape not in ((), (ports,), (len(hertz), ports)) or (z.real <= 0).any():
        raise InputError(
            f"reference must have a positive real part, and the shape (), ({ports},) or "
            f"({len(hertz)}, {ports})"
        )
    values = model(2j * np.pi * hertz).reshape(-1, ports, ports)
    if (infinite := np.isinf(values).any(axis=(1, 2))).any():
        raise InputError(f"the model is infinite at {hertz[infinite][0]:g} Hz")
    z = np.broadcast_to(z, (len(hertz), ports)).copy()
    scattering = convert(values, parameter, "s", z, waves)
    frequency = skrf.Frequency.from_f(hertz, unit="hz")
    return skrf.Network(frequency=frequency, s=scattering, z0=z, s_def=waves)


def to_scipy(model: Any, *, form: str | None = None) -> Any:
    """The same function as a continuous-time system of `scipy.signal`.

    Parameters
    ----------
    model
        A model, or a result that has one as `.model`.
    form : "ss" or "zpk", optional
        A `StateSpace`, which cannot grow with s, or a `ZerosPolesGain`, which is scalar. By
        default the former, unless the model grows.

    Returns
    -------
    scipy.signal.StateSpace or scipy.signal.ZerosPolesGain
        With s in rad/s.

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
    form = as_choice(form or ("zpk" if _grows(model) else "ss"), "form", ("ss", "zpk"))
    if form == "ss":
        return scipy.signal.StateSpace(*_plain_matrices(model))
    if model.shape not in ((), (1, 1)):
        raise InputError(
            "scipy.signal has zeros, or growth with s, only for one input and one output: "
            "convert each model.entry(i, j)"
        )
    factored = model.entry(0, 0).to_pole_zero_gain()
    gain = complex(factored.gain)
    # SciPy multiplies the factors out one by one. Ten times the largest root is still in the band.
    decades = np.log10(10 * peak(np.append(factored.poles, factored.zeros)) or 1.0)
    if abs(decades) * max(len(factored.poles), len(factored.zeros)) > 300:
        raise InputError(
            "SciPy's products of so many factors leave the range of float64: call the model "
            'itself on 1j * omega, take form="ss" for lsim and step, or fit in other units of s'
        )
    real = abs(gain.imag) <= ACCURACY * abs(gain)
    return scipy.signal.ZerosPolesGain(factored.zeros, factored.poles, gain.real if real else gain)


def _grows(model: Model) -> bool:
    """Whether the model is infinite at infinity."""
    return bool(np.isinf(model(np.inf)).any())


def _plain_matrices(model: Model) -> tuple[Array, Array, Array, Array]:
    """A, B, C and D of a realization with no descriptor matrix E."""
    if _grows(model):
        raise InputError("the model grows with s, so it has no matrices A, B, C and D without E")
    system = model.to_state_space()
    if len(system.poles) < system.order:
        system = system.to_pole_residue().to_state_space()
    A, B = system.A, system.B
    if not np.array_equal(system.E, np.eye(system.order)):
        A, B = np.linalg.solve(system.E, A), np.linalg.solve(system.E, B)
    return np.array(A), np.array(B), np.array(system.C), np.array(system.D)


def _real_polynomials(model: Model) -> tuple[list[list[Array]], list[list[Array]]]:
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
