"""The network that a saved model stands for: its parameter, its ports and its band."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast import Delayed, Model
from poleproof.fast.models.frequency_response import band_of, resolving_grid
from poleproof.fast.models.port_references import References
from poleproof.fast.numerics.arrays import Array

from .complex_pairs import pairs
from .matrices.sampling import check_size
from .network import Network

PER_TURN = 8
"""Samples for each turn of a delay's phase."""


def ports_record(network: Network) -> dict[str, Any]:
    """What a model file says about the ports."""
    z = network.impedances
    fixed = bool((z == z[0]).all())
    ports = {"impedances": pairs(z[:1] if fixed else z), "waves": network.waves}
    ports["frequencies_hz"] = [] if fixed else network.frequencies.tolist()
    return {"reference": ports, "modes": list(network.modes)}


def saved_ports(
    model: Model, about: Mapping[str, Any], holds: str | None = None, reference: Any = None
) -> Network:
    """A network without values, to be `resampled`. The arguments fill in what is not saved."""
    rows, cols = model.shape or (1, 1)
    try:
        held, ports = about.get("parameter") or holds or "", about.get("reference")
        if held not in ("", "s", "y", "z") or (held and rows != cols):
            raise ValueError(f"it is no matrix of {held!r} parameters")
        if not ports:
            z = np.full((1, rows), 50 if reference is None else reference, complex)
            return Network(np.zeros(1), np.zeros((1, rows, cols)), held, z)
        hertz = np.array(ports["frequencies_hz"] or [0], float).reshape(-1)
        z = np.array(ports["impedances"], float).reshape(len(hertz), rows, 2) @ [1, 1j]
        if ports["waves"] not in ("power", "pseudo", "traveling") or not np.isfinite(z).all():
            raise ValueError("its ports' waves or impedances are unknown")
        modes = tuple(map(str, about.get("modes", ())))
        return Network(hertz, np.zeros((1, rows, cols)), held, z, ports["waves"], modes)
    except (TypeError, ValueError, KeyError, OverflowError) as error:
        raise _unusable(error) from None


def saved_band(about: Mapping[str, Any]) -> tuple[float, float] | None:
    """In hertz: where the model was fitted, if it was."""
    try:
        low, high = map(float, about.get("band_hz") or (0, 0))
    except (TypeError, ValueError, OverflowError) as error:
        raise _unusable(error) from None
    if about.get("band_hz") and not 0 <= low < high < 1e100:
        raise _unusable("its band does not rise")
    return (low, high) if high else None


def saved_error(about: Mapping[str, Any]) -> float:
    """How far the model is from its response, over the peak. It is 0 if that is not known."""
    errors = (about.get(name) for name in ("error", "estimated_error"))
    return max((x for x in errors if isinstance(x, float) and np.isfinite(x)), default=0.0)


def saved_references(model: Model, about: Mapping[str, Any]) -> References:
    """Impedances that do not vary hold over the saved band, or else around the poles."""
    ports, band = saved_ports(model, about, "s"), saved_band(about)
    if len(ports.frequencies) > 1:
        return ports.references
    omega = 2 * np.pi * np.array(band) if band else np.array(band_of(model.poles))
    return References(omega, ports.impedances.repeat(2, axis=0), ports.waves)


def sampled_model(model: Model, ports: Network, band: tuple[float, float] | None) -> Network:
    """Samples that resolve the model over `band`, in hertz, or else around all its poles."""
    low, high = 2 * np.pi * np.array(band, float) if band else band_of(model.poles)
    omega: Array = resolving_grid(model.poles, low, high)
    turns = np.max(model.delay) * (high - low) / (2 * np.pi) if isinstance(model, Delayed) else 0
    check_size(len(omega) + int(min(PER_TURN * turns, 1e18)), ports.values[0].size)
    if turns:
        omega = np.union1d(omega, np.linspace(low, high, int(PER_TURN * turns) + 2)[1:-1])
    values = model(1j * omega).reshape(-1, *ports.values.shape[1:])
    if not np.isfinite(values).all():
        raise InputError("its values are too large to compute with")
    count = len(model.poles)
    note = f"these are samples of a model with {count:,} pole{'s' * (count != 1)}"
    return replace(ports.resampled(omega / (2 * np.pi), values), notes=(note,))


def _unusable(cause: object) -> InputError:
    return InputError(f"what it says about its model cannot be used: {cause}")
