"""Models for python-control and scikit-rf, which are imported only when they are asked for."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast import as_model
from poleproof.fast.models.network_parameters import convert
from poleproof.fast.numerics.arrays import as_choice, as_complex, as_vector
from poleproof.formats._exports import grows, plain_matrices, real_polynomials


def to_control(model: Any) -> Any:
    """A real model as python-control's `StateSpace`, or `TransferFunction` if it grows with s.

    `model` may be a result that has one as `.model`. The package `control` must be installed.
    """
    model = as_model(model)
    try:
        control = import_module("control")
    except ImportError as error:
        raise ImportError("to_control needs python-control: pip install control") from error
    if grows(model):
        return control.tf(*real_polynomials(model), dt=0)
    matrices = plain_matrices(model)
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
    """A model's values as a `skrf.Network`.

    Parameters
    ----------
    model
        A scalar or square model, or a result that has one as `.model`.
    frequencies : (points,) array or skrf.Frequency
        Rising, in hertz.
    parameter : "s", "y" or "z"
        What the model's values are.
    reference : number, (ports,) array or (points, ports) array
        The ports' impedances, in ohms.
    waves : "power", "pseudo" or "traveling"
        How S is defined where they are complex.

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> to_skrf(PoleResidue([], [], 150), [1e9], parameter="z").s.real.round(9)
    array([[[0.5]]])
    """
    import skrf

    model = as_model(model)
    as_choice(parameter, "parameter", ("s", "y", "z"))
    as_choice(waves, "waves", ("power", "pseudo", "traveling"))
    given = as_vector(getattr(frequencies, "f", frequencies), "frequencies")
    hertz = given.real
    if not len(hertz) or given.imag.any() or hertz[0] < 0 or (np.diff(hertz) <= 0).any():
        raise InputError("frequencies must be real numbers of hertz that rise from 0 or above")
    ports, inputs = model.shape or (1, 1)
    if ports != inputs:
        raise InputError(f"a network needs a square model, not {ports}×{inputs}")
    z = as_complex(reference, "reference")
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
