"""A model and its ports as the text of a subcircuit (spec/netlists.md)."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof import fast
from poleproof.errors import InputError, ResultWarning
from poleproof.fast.models.passivity import UNCHECKED, is_checkable
from poleproof.fast.numerics.arrays import as_choice, as_complex

from ..model_file import ModelFile
from ..model_network import sampled_model, saved_band, saved_error, saved_ports
from ..network import Network, with_resistive_ports
from ..passivity_text import gain_text
from .direct_current import dc_record, dc_sentences
from .elements import element_lines
from .syntax import as_subcircuit_name, comment_lines

MAX_STATES = 10_000
"""Poles times ports. The realization is dense, and would pass a gigabyte above it."""


@dataclass(frozen=True, eq=False)
class Subcircuit:
    """A netlist, and what it says about its own model: as JSON, and as (label, sentence)."""

    text: str
    record: dict[str, Any]
    remarks: list[tuple[str, str]]


def model_netlist(
    model: Any,
    name: str = "model",
    comments: Iterable[str] = (),
    *,
    parameter: str | None = None,
    reference: ArrayLike | None = None,
    passive: bool | None = None,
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
    passive : bool, optional
        Whether it is first made passive, as by `enforce_passivity`. By default it is if its file
        says that the data was passive.

    Returns
    -------
    str

    Warns
    -----
    UserWarning
        If the model is not passive, had to be fitted again, or lost accuracy in becoming passive.
        The netlist says the same.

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
    * at DC: p1 is 50 ohms, by the model alone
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
    wanted = about.get("from_passive_data") is True if passive is None else bool(passive)
    return subcircuit(model, ports, about, name, comments, passive=wanted).text


def subcircuit(
    model: fast.Model,
    ports: Network,
    about: Mapping[str, Any],
    name: str,
    comments: Iterable[str],
    *,
    passive: bool,
    sampled: bool = False,
) -> Subcircuit:
    """As `model_netlist`, for the parameter and the ports of a network.

    `about` gives the model's band and tolerance. The network is `sampled` if its values are those
    that the model was fitted to. Otherwise the model stays close to its own values.
    """
    name, band = as_subcircuit_name(name), saved_band(about)
    terms = model if isinstance(model, fast.Delayed) else model.to_pole_residue()
    if not terms.is_real:
        raise InputError("no circuit has a complex model: fit one with conjugate pairs of poles")
    if len(terms.poles) * ports.ports > MAX_STATES:
        raise InputError(f"its poles times its ports are above the limit of {MAX_STATES:,}")
    record: dict[str, Any] = {"passivity_error": None, "accurate": True}
    remarks, alerts = [], []
    if ports.parameter == "s" and (ports.impedances != ports.impedances[0].real).any():
        passive = passive or fast.check_passivity(terms, references=ports.references).passive
        ports = with_resistive_ports(sampled_model(terms, ports, band))
        form: dict[str, Any] = {"real": True, "stable": True, "passive": "s" if passive else None}
        again = fast.fit(ports.s, ports.values, parameter="s", **form, **_accuracy(about))
        terms, record["accurate"] = again.model, again.converged
        alerts.append(f"{ports.notes[-1]}, and fitted again with an error of {again.error:.1e}")
    danger = _danger(terms, ports.parameter)
    is_delayed = isinstance(terms, fast.Delayed) and np.any(terms.delay)
    if danger and passive and (ports.parameter == "s" or not is_delayed):
        data = ports if sampled else sampled_model(terms, ports, band)
        found = fast.enforce_passivity(
            terms, data.s, data.values, parameter=ports.parameter, **_accuracy(about)
        )
        if not sampled and found.error <= saved_error(about):
            found = replace(found, converged=found.passive)
        if found.passive:
            remarks.append(("netlist", _cost(found, len(terms.poles), sampled)))
            alerts += [] if found.converged else ["passivity has cost the netlist accuracy"]
            record = {"passivity_error": found.error, "accurate": found.converged}
            terms, danger = found.model, None
    alerts += [danger] if danger else []
    for alert in alerts:
        warnings.warn(alert, ResultWarning, stacklevel=3)
    at_dc = dc_record(terms, ports)
    remarks += [("at DC", sentence) for sentence in dc_sentences(at_dc, band)]
    text = _text(terms, ports, name, comments, alerts, remarks)
    record |= {"passive": not danger, "order": len(terms.poles)}
    return Subcircuit(text, record | at_dc, remarks)


def _text(
    model: fast.PoleResidue,
    ports: Network,
    name: str,
    comments: Iterable[str],
    alerts: list[str],
    remarks: list[tuple[str, str]],
) -> str:
    ohms = np.abs(ports.impedances[0])
    if ports.parameter != "s":  # they only scale the inner nodes
        ohms = np.where(ohms > 0, ohms, 50.0)
    pins = [f"p{k + 1}" for k in range(ports.ports)]
    facts = [f"{pin} is the mode {mode}" for pin, mode in zip(pins, ports.modes, strict=False)]
    facts += [f"WARNING: {alert}" for alert in alerts]
    lines = comment_lines(f"{ports.kind}, as a rational model", comments)
    lines += comment_lines("", facts)[1:]
    # Some simulators cut a long line, and all continue one after a plus sign.
    listed = "\n+ ".join(" ".join(pins[k : k + 16]) for k in range(0, len(pins), 16))
    lines.append(f".subckt {name} {listed} ref")
    lines += comment_lines("", (f"{label}: {sentence}" for label, sentence in remarks))[1:]
    return "\n".join([*lines, *element_lines(model, ports.parameter, ohms), f".ends {name}", ""])


def _accuracy(about: Mapping[str, Any]) -> dict[str, Any]:
    """The `tol` and `weights` that the model was made for, unless that was the default or noise."""
    tol, weights = about.get("tol"), about.get("weights", "uniform")
    if isinstance(tol, float) and 0 < tol < np.inf and weights in ("uniform", "relative", "entry"):
        return {"tol": tol, "weights": weights}
    return {}


def _cost(found: fast.Enforcement, poles: int, sampled: bool) -> str:
    added = len(found.model.poles) - poles
    how = (
        f"made passive with {added} more pole{'s' if added > 1 else ''}"
        if added > 0
        else "made passive"
    )
    moved = f"which moved it by {found.error:.1e}"
    if sampled:
        moved = f"which took its error from {found.free_error:.1e} to {found.error:.1e}"
    verdict = "that keeps its accuracy" if found.converged else "that has COST accuracy"
    return f"its model is {how}, {moved}: {verdict}"


def _danger(model: fast.PoleResidue, parameter: str) -> str | None:
    if not is_checkable(model, parameter):
        return f"passivity is not checked, since {UNCHECKED}"
    if (check := fast.check_passivity(model, parameter=parameter)).passive:
        return None
    warning = "the model is not passive, and a circuit with it may oscillate"
    return f"{warning}: {gain_text(check, parameter)}"
