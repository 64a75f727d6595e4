"""Files of one network at several parameter values, each as a model (docs/parametric.md)."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.models.frequency_response import band_of, resolving_grid
from poleproof.fast.parametric.terms import MAX_POLES

from .keywords import keyword
from .matrices.system import holds_matrices, read_matrices, state_space
from .model_file import load_model
from .network import Network
from .network_file import read_network


@dataclass(frozen=True, eq=False)
class Source:
    """One file's model, and the samples that it stands for."""

    path: Path
    model: fast.Model
    network: Network
    banded: bool
    """Whether the model was fitted to the network's band, and holds only there."""
    fit: fast.Fit | None = None


def read_source(
    path: Path, parameter: str | None, band: Any, table: dict[str, Any], tol: float, stable: bool
) -> Source:
    """A model file as it is, or a fit to a file of samples."""
    if path.suffix.lower() == ".json" or holds_matrices(path):
        model, about = _model_in(path)
        try:
            network, banded = _network_of(model, about, band, table)
        except (TypeError, ValueError, KeyError, IndexError) as error:
            raise InputError(
                f"{path}: what it says about its model cannot be used: {error}"
            ) from None
        if parameter and network.parameter not in ("", parameter):
            raise InputError(f"{path} is a model of {network.kind}, and a model is not converted")
        return Source(path, model, network, banded)
    network = read_network(path, parameter, band=band, fallback="s", **table)
    proper = network.parameter == "s"
    found = fast.fit(network.s, network.values, tol=tol, real=True, stable=stable, proper=proper)
    return Source(path, found.model, network, True, found)


def common_network(sources: list[Source]) -> Network:
    """The first sampled file's ports and frequencies, within the band that all cover."""
    stated = [x for x in sources if x.network.parameter] or sources
    first = min(stated, key=lambda x: (x.fit is None, not x.banded))
    own = first.network
    for other in sources:
        path, theirs = other.path, other.network
        if theirs.values.shape[1:] != own.values.shape[1:] or theirs.parameter not in (
            "",
            own.parameter,
        ):
            raise InputError(f"{path} holds {theirs.kind}, and {first.path} {own.kind}")
        if theirs.parameter and theirs.modes != own.modes:
            raise InputError(f"{path} and {first.path} have different mixed-mode ports")
        ports = theirs.resampled(own.frequencies, own.values).impedances
        if theirs.parameter == "s" and not np.allclose(ports, own.impedances, rtol=1e-3):
            raise InputError(
                f"{path} and {first.path} have different port impedances: use "
                f"{keyword('parameter', 'y')} or {keyword('parameter', 'z')}"
            )
    kept = np.ones(len(own.frequencies), bool)
    for low, high in (x.network.frequencies[[0, -1]] for x in sources if x.banded):
        kept &= (low * (1 - 1e-12) <= own.frequencies) & (own.frequencies <= high * (1 + 1e-12))
    if kept.sum() < 2:
        raise InputError("the files have no band of frequencies in common")
    return own.resampled(own.frequencies[kept], own.values[kept])


def _model_in(path: Path) -> tuple[fast.Model, Any]:
    if not holds_matrices(path):
        saved = load_model(path)
        return saved.model, saved.about
    matrices = read_matrices(path)
    try:
        if (states := matrices["A"].shape[0]) > MAX_POLES:
            raise InputError(f"its {states:,} states are above the limit of {MAX_POLES:,}: fit it")
        return state_space(matrices), {}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _network_of(
    model: fast.Model, about: Any, band: Any, table: dict[str, Any]
) -> tuple[Network, bool]:
    """Samples of a model, over the band and with the ports that `poleproof fit` saved."""
    band, shape = band or about.get("band_hz"), model.shape or (1, 1)
    low, high = 2 * np.pi * np.array(band, float) if band else band_of(model.poles)
    if not 0 <= low < high < np.inf:
        raise ValueError("its band does not rise")
    omega = resolving_grid(model.poles, low, high)
    held = about.get("parameter") or table["holds"] or ""
    if held not in ("", "s", "y", "z") or (held and shape[0] != shape[1]):
        raise ValueError(f"it is no matrix of {held!r} parameters")
    impedances = np.full((len(omega), shape[0]), complex(table["reference"] or 50))
    network = Network(omega / (2 * np.pi), model(1j * omega).reshape(-1, *shape), held, impedances)
    if ports := about.get("reference"):
        saved = replace(
            network,
            frequencies=np.array(ports["frequencies_hz"] or [0], float),
            impedances=np.array(ports["impedances"], float).reshape(-1, shape[0], 2) @ [1, 1j],
            waves=ports["waves"],
            modes=tuple(about.get("modes", ())),
        )
        network = saved.resampled(network.frequencies, network.values)
    return network, "band_hz" in about
