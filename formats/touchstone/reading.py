"""Reading Touchstone files of versions 1, 2.0 and 2.1 (docs/formats.md)."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.network_parameters import denormalize
from poleproof.fast.numerics.arrays import Array

from ..encodings import plain_name, read_text
from ..keywords import named
from ..network import Network, paired, usable_rows
from ..units import FREQUENCY_UNITS
from .scan import Scan, opens_file, scan

MODE_FACTORS = {"S": 1.0, "D": 2.0, "C": 0.5}
"""A mode's reference impedance over that of its ports."""


def read_touchstone(path: str | PathLike[str]) -> Network:
    """The network in a Touchstone file of version 1, 2.0 or 2.1, which may be gzipped.

    Returns
    -------
    Network
        In the file's own kind of parameter, never normalized, with frequencies in hertz.
    """
    text = read_text(Path(path))
    with named(Path(path)):
        return touchstone_network(text, plain_name(Path(path)).name)


def is_touchstone(text: str, name: str) -> bool:
    """Whether the name says so, or the first line that is no comment."""
    if re.search(r"(?i)\.([sygzh][0-9]+p|snp|ts)$", name):
        return True
    first = re.search(r"(?m)^[ \t]*([^!\s][^!\n]*)", text)
    return not first or opens_file(first[1], text[first.end() : first.end() + 200])


def touchstone_network(text: str, name: str) -> Network:
    """The network in the text of a Touchstone file called `name`."""
    found = scan(text, name)
    lines, table = found.records()
    ports, parameter = found.ports or 1, found.options["parameter"]
    if parameter in "gh" and ports != 2:
        raise InputError(f"{parameter.upper()} parameters need two ports, not {ports}")
    references, modes = _references(found, ports)
    frequencies = table[:, 0] * FREQUENCY_UNITS[found.options["unit"]]
    values = _matrices(paired(table[:, 1:], found.options["format"]), ports, found.keywords)
    if found.normalized and parameter != "s":
        values = denormalize(values, parameter, references)
    impedances = np.tile(references, (len(values), 1))
    if found.impedances:
        impedances = _port_impedances(found.impedances, len(values), ports)
    kept = usable_rows(frequencies, values, lines)
    waves = found.waves or ("traveling" if found.impedances else "power")
    return Network(frequencies[kept], values[kept], parameter, impedances[kept], waves, modes)


def _matrices(entries: Array, ports: int, keywords: dict[str, str]) -> Array:
    """They are listed row by row, but for a full two-port."""
    layout = keywords.get("matrix format", "full")
    if layout == "full":
        values = entries.reshape(-1, ports, ports)
        by_column = ports == 2 and keywords.get("two-port data order", "21_12") == "21_12"
        return values.swapaxes(1, 2) if by_column else values
    rows, cols = (np.tril_indices if layout == "lower" else np.triu_indices)(ports)
    values = np.empty((len(entries), ports, ports), complex)
    values[:, rows, cols] = values[:, cols, rows] = entries
    return values


def _port_impedances(blocks: list[list[float]], count: int, ports: int) -> Array:
    """Terminal data has a matrix of them, whose diagonal counts."""
    if len(blocks) != count or set(map(len, blocks)) not in ({2 * ports}, {2 * ports**2}):
        raise InputError("its '! Port Impedance' comments do not cover every port and frequency")
    impedances = paired(np.array(blocks), "ri")
    return impedances if impedances.shape[1] == ports else impedances[:, :: ports + 1]


def _references(found: Scan, ports: int) -> tuple[Array, tuple[str, ...]]:
    """The reference impedance of each row, and the rows' modes."""
    try:
        listed = [complex(x.replace(",", ".")) for x in found.keywords.get("reference", "").split()]
    except ValueError:
        raise InputError(f"[Reference] must hold {ports} numbers") from None
    given = np.array(listed or found.resistances or [50], complex)
    if len(given) != ports and (listed or len(given) > 1):
        raise InputError(f"it gives {len(given)} reference impedances for {ports} ports")
    if not (np.isfinite(given).all() and ((given.real > 0).all() or found.impedances)):
        raise InputError("a reference impedance is not a positive number")
    references = np.broadcast_to(given, ports)
    modes = tuple(found.keywords.get("mixed-mode order", "").upper().split())
    if not modes:
        return references, ()
    matches = [re.fullmatch(r"S(\d{1,4})|[DC](\d{1,4}),\d{1,4}", mode) for mode in modes]
    firsts = [int(match[1] or match[2]) - 1 for match in matches if match]
    if len(firsts) != ports or len(modes) != ports or not all(0 <= k < ports for k in firsts):
        raise InputError(f"[Mixed-Mode Order] must name {ports} modes, such as D1,2 C1,2 S3")
    return references[firsts] * [MODE_FACTORS[mode[0]] for mode in modes], modes
