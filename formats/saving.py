"""A model of a network, saved in the format that the name of the file asks for."""

import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.files import write_atomically

from .keywords import keyword
from .model_file import save_model
from .model_network import ports_record, sampled_model, saved_band
from .network import Network
from .network_passivity import is_clearly_active
from .spice.subcircuit import Subcircuit, subcircuit
from .table.writing import table_text
from .touchstone.writing import touchstone_text

MAX_VALUES = 10_000_000


def check_saves(paths: Iterable[Path], ports: int | None, points: int | None) -> None:
    """Refuse a name that says no format, or Touchstone for another number of ports."""
    for path in paths:
        if not re.fullmatch(rf"\.(json|cir|csv|ts|[syz]{ports or '[0-9]+'}p)", path.suffix.lower()):
            raise InputError(
                f"the name {path.name} must end in .json for a model file, or in .ts or "
                f".s{ports or 'N'}p for Touchstone, in .csv for a table, or in .cir for SPICE"
            )
    if (points or 0) * (ports or 1) ** 2 > MAX_VALUES:
        raise InputError(f"{points:,} points of this network exceed {MAX_VALUES:,} values")


def check_saves_of(paths: Sequence[Path], network: Network, points: int | None) -> None:
    """`check_saves` for this network. Plain responses are no Touchstone and no circuit."""
    if not network.parameter and {x.suffix.lower() for x in paths} - {".json", ".csv"}:
        raise InputError(
            f"save plain responses to a .json or a .csv, or say with {keyword('holds')} what "
            "they are"
        )
    check_saves(paths, max(network.values.shape[1:]), points)


def is_netlist(path: Path) -> bool:
    """Whether the name asks for a SPICE subcircuit."""
    return path.suffix.lower() == ".cir"


def save(
    path: Path,
    model: Any,
    network: Network,
    about: dict[str, Any],
    points: int | None,
    *,
    sampled: bool = False,
    passive: bool | None = None,
) -> Subcircuit | None:
    """A model file, a subcircuit, or the model's values at `points` even steps.

    A subcircuit is returned too. It is made `passive`, by default unless the network is clearly
    active. That network is `sampled` if its values are those that the model was fitted to.
    """
    suffix = path.suffix.lower()
    if passive is None and network.parameter and suffix in (".json", ".cir"):
        data = network if network.values.any() else sampled_model(model, network, saved_band(about))
        passive = not is_clearly_active(data, model)
    if suffix == ".json":
        save_model(path, model, about | ports_record(network) | {"from_passive_data": passive})
        return None
    if is_netlist(path):
        # A subcircuit is named like its file, as far as a simulator allows.
        name = re.sub(r"^(?![A-Za-z])", "model_", re.sub(r"[^A-Za-z0-9]", "_", path.stem))[:64]
        facts = [f"{key}: {about[key]}" for key in ("file", "band_hz", "error") if key in about]
        facts += network.notes
        made = subcircuit(
            model, network, about, name, facts, passive=bool(passive), sampled=sampled
        )
        write_atomically(path, made.text)
        return made
    low, high = network.frequencies[[0, -1]]
    frequencies = np.unique(np.linspace(low, high, points)) if points else network.frequencies
    values = model(2j * np.pi * frequencies).reshape(-1, *network.values.shape[1:])
    write_network(path, network.resampled(frequencies, values))
    return None


def write_network(path: str | PathLike[str], network: Network) -> None:
    """Write samples in all their digits. The file is written whole or not at all.

    A name that ends in .csv gives a table, .ts Touchstone 2, and .s2p and the like Touchstone 1
    where that version can hold the network. A table holds no port impedances.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) in (".json", ".cir"):
        raise InputError(f"{path.name} names a model file, which holds no samples")
    check_saves_of([path], network, None)
    if suffix == ".csv":
        write_atomically(path, table_text(network))
    else:
        write_atomically(path, touchstone_text(network, version_2=suffix == ".ts"))
