"""A model and its ports as the text of a subcircuit (spec/netlists.md)."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof import fast
from poleproof.errors import InputError, ResultWarning
from poleproof.fast.numerics.arrays import as_choice, as_complex

from ..model_file import ModelFile
from ..model_network import sampled_model, saved_band, saved_ports
from ..network import Network, with_resistive_ports
from ..passivity_text import gain_text
from .elements import element_lines
from .syntax import as_subcircuit_name, comment_lines

MAX_STATES = 10_000
"""Poles times ports. The realization is dense, and would pass a gigabyte above it."""
REFIT = 1e-4
"""The tolerance for a renormalized model: a tenth of the default for a model itself."""


def model_netlist(
    model: Any,
    name: str = "model",
    comments: Iterable[str] = (),
    *,
    parameter: str | None = None,
    reference: ArrayLike | None = None,
) -> str:
    """The text of a SPICE subcircuit with the pins p1, p2, … of the ports, and their common `ref`.

    Parameters
    ----------
    model
        A real model, scalar or square, or anything that `as_model` takes. It may have delays,
        repeated poles and terms in s. What `load_model` gives brings its parameter and its ports.
    name : str
    comments : iterable of str
    parameter : "s", "y" or "z", optional
        What the model's values are. By default the saved one, or else "s".
    reference : number or (ports,) array, optional
        The ports' impedances for S, in ohms. By default the saved ones, or else 50.

    Returns
    -------
    str

    Warns
    -----
    UserWarning
        If the model is not passive, or had to be fitted again. The netlist says the same.

    Notes
    -----
    Each state of a real block-diagonal realization is a capacitor, and each of its coefficients a
    controlled source. No circuit has a reference that is complex or varies. Then S is renormalized
    to resistors over the saved band, or around the poles, and fitted again.

    Examples
    --------
    >>> from poleproof.fast import PoleResidue
    >>> print(model_netlist(PoleResidue([], [], 0.02), "load", parameter="y"))
    * 1-port Y parameters, as a rational model
    .subckt load p1 ref
    G1 ref p1 y1 ref -0.02
    R2 y1 ref 1.0
    G3 ref y1 p1 ref 1.0
    .ends load
    <BLANKLINE>
    """
    about = dict(model.about) if isinstance(model, ModelFile) else {}
    model = fast.as_model(model)
    rows, cols = model.shape or (1, 1)
    if rows != cols:
        raise InputError(f"a subcircuit needs a square model, not {rows}×{cols}")
    if parameter is not None:
        about["parameter"] = as_choice(parameter, "parameter", ("s", "y", "z"))
    if reference is not None:
        reference, about["reference"] = as_complex(reference, "reference"), None
        if reference.shape not in ((), (rows,)) or (reference.real <= 0).any():
            raise InputError(
                f"reference must be one impedance or {rows}, with a positive real part"
            )
    ports = saved_ports(model, about, "s", reference)
    return subcircuit(model, ports, saved_band(about), name, comments)


def subcircuit(
    model: fast.Model,
    ports: Network,
    band: tuple[float, float] | None,
    name: str,
    comments: Iterable[str],
) -> str:
    """As `model_netlist`, for the parameter and the ports of a network."""
    name, remarks = as_subcircuit_name(name), []
    terms = model if isinstance(model, fast.Delayed) else model.to_pole_residue()
    if not terms.is_real:
        raise InputError("no circuit has a complex model: fit one with conjugate pairs of poles")
    if len(terms.poles) * ports.ports > MAX_STATES:
        raise InputError(f"its poles times its ports are above the limit of {MAX_STATES:,}")
    if ports.parameter == "s" and (ports.impedances != ports.impedances[0].real).any():
        terms, ports, remark = _renormalized(terms, ports, band)
        remarks.append(remark)
    remarks += _dangers(terms, ports.parameter)
    for remark in remarks:
        warnings.warn(remark, ResultWarning, stacklevel=3)
    ohms = np.abs(ports.impedances[0])
    if ports.parameter != "s":  # they only scale the inner nodes
        ohms = np.where(ohms > 0, ohms, 50.0)
    pins = [f"p{k + 1}" for k in range(ports.ports)]
    facts = [f"{pin} is the mode {mode}" for pin, mode in zip(pins, ports.modes, strict=False)]
    facts += [f"WARNING: {remark}" for remark in remarks]
    lines = comment_lines(f"{ports.kind}, as a rational model", comments)
    lines += comment_lines("", facts)[1:]
    # Some simulators cut a long line, and all continue one after a plus sign.
    listed = "\n+ ".join(" ".join(pins[k : k + 16]) for k in range(0, len(pins), 16))
    lines += [f".subckt {name} {listed} ref", *element_lines(terms, ports.parameter, ohms)]
    return "\n".join([*lines, f".ends {name}", ""])


def _renormalized(
    model: fast.PoleResidue, ports: Network, band: tuple[float, float] | None
) -> tuple[fast.PoleResidue, Network, str]:
    """A passive model is fitted by a passive one."""
    network = with_resistive_ports(sampled_model(model, ports, band))
    found = fast.fit(
        network.s,
        network.values,
        tol=REFIT,
        real=True,
        stable=True,
        proper=True,
        passive="s" if fast.check_passivity(model).passive else None,
    )
    remark = f"{network.notes[-1]}, and fitted again with an error of {found.error:.1e}"
    return found.model, network, remark


def _dangers(model: fast.PoleResidue, parameter: str) -> list[str]:
    if isinstance(model, fast.Delayed) and parameter != "s" and np.any(model.delay):
        return ["the passivity of Y or Z with a delay is not checked"]
    check = fast.check_passivity(model, parameter=parameter)
    warning = "the model is not passive, and a circuit with it may oscillate"
    return [] if check.passive else [f"{warning}: {gain_text(check, parameter)}"]
