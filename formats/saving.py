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
from .model_file import pairs, save_model
from .network import Network
from .table.writing import table_text
from .touchstone.writing import touchstone_text

MAX_VALUES = 10_000_000


def check_saves(paths: Iterable[Path], ports: int | None, points: int | None) -> None:
    """Refuse names that say neither "model", "table" nor "Touchstone for this many ports"."""
    for path in paths:
        if not re.fullmatch(rf"\.(json|csv|ts|[syz]{ports or '[0-9]+'}p)", path.suffix.lower()):
            raise InputError(
                f"the name {path.name} must end in .json for a model file, or in .ts or "
                f".s{ports or 'N'}p for Touchstone, or in .csv for a table"
            )
    if (points or 0) * (ports or 1) ** 2 > MAX_VALUES:
        raise InputError(f"{points:,} points of this network exceed {MAX_VALUES:,} values")


def check_saves_of(paths: Sequence[Path], network: Network, points: int | None) -> None:
    """`check_saves` for this network. Plain responses are no Touchstone."""
    if not network.parameter and {x.suffix.lower() for x in paths} - {".json", ".csv"}:
        raise InputError(
            f"save plain responses to a .json or a .csv, or say with {keyword('holds')} what "
            "they are"
        )
    check_saves(paths, max(network.values.shape[1:]), points)


def save(
    path: Path, model: Any, network: Network, about: dict[str, Any], points: int | None
) -> None:
    """A model file, or the model's values as Touchstone or a table, at `points` even steps."""
    if path.suffix.lower() == ".json":
        z = network.impedances
        fixed = bool((z == z[0]).all())
        ports = {"impedances": pairs(z[:1] if fixed else z), "waves": network.waves}
        ports["frequencies_hz"] = [] if fixed else network.frequencies.tolist()
        save_model(path, model, about | {"reference": ports, "modes": list(network.modes)})
        return
    low, high = network.frequencies[[0, -1]]
    frequencies = np.unique(np.linspace(low, high, points)) if points else network.frequencies
    values = model(2j * np.pi * frequencies).reshape(-1, *network.values.shape[1:])
    write_network(path, network.resampled(frequencies, values))


def write_network(path: str | PathLike[str], network: Network) -> None:
    """Write samples in all their digits. The file is written whole or not at all.

    A name that ends in .csv gives a table, .ts Touchstone 2, and .s2p and the like Touchstone 1
    where that version can hold the network. A table holds no port impedances.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) == ".json":
        raise InputError(f"{path.name} names a model file, which holds no samples")
    check_saves_of([path], network, None)
    if suffix == ".csv":
        write_atomically(path, table_text(network))
    else:
        write_atomically(path, touchstone_text(network, version_2=suffix == ".ts"))
