"""Reading Touchstone files of versions 1, 2.0 and 2.1 (docs/formats.md)."""

import io
import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.network_parameters import denormalize
from poleproof.fast.numerics.arrays import Array

from ..encodings import read_text
from ..network import Network, usable_rows
from .scan import Scan, opens_file, scan

MODE_FACTORS = {"S": 1.0, "D": 2.0, "C": 0.5}
"""A mode's reference impedance over that of its ports."""


def read_touchstone(path: str | PathLike[str]) -> Network:
    """The network in a Touchstone file, in the file's own kind of parameter."""
    text = read_text(Path(path))
    try:
        with np.errstate(all="ignore"):
            return touchstone_network(text, Path(path).name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def is_touchstone(text: str, name: str) -> bool:
    """Whether the name says so, or the first line that is no comment."""
    if re.search(r"(?i)\.([sygzh][0-9]+p|snp|ts)$", name):
        return True
    first = re.search(r"(?m)^[ \t]*([^!\s][^!\n]*)", text)
    return not first or opens_file(first[1], text[first.end() : first.end() + 200])


def touchstone_network(text: str, name: str) -> Network:
    """The network in the text of a Touchstone file called `name`."""
    found = scan(text, name)
    records = found.records()
    parsed = _parsed(found, [text for _, text in records])
    if found.options["unit"] == "thz":  # which the parser was told is GHz
        parsed.f = parsed.f * 1000
    ports, parameter = parsed.rank, found.options["parameter"]
    if parameter in "gh" and ports != 2:
        raise InputError(f"{parameter.upper()} parameters need two ports, not {ports}")
    references, modes = _references(found, ports)
    values = parsed.s
    if found.normalized and parameter != "s":
        values = denormalize(values, parameter, references)
    impedances = parsed.z0 if found.impedances else np.tile(references, (len(values), 1))
    lines = np.array([number for number, _ in records])
    kept = usable_rows(parsed.f, values, lines)
    waves = found.waves or ("traveling" if found.impedances else "power")
    return Network(parsed.f[kept], values[kept], parameter, impedances[kept], waves, modes)


def _parsed(found: Scan, records: list[str]) -> Any:
    """scikit-rf's reading of the numbers, all declared as S so that it converts none.

    `skrf.Network` is never called: it would try to unpickle the file.
    """
    from skrf.io.touchstone import Touchstone

    ports, layout = found.ports or 1, found.keywords.get("matrix format", "full")
    order = found.keywords.get("two-port data order", "21_12") if layout == "full" else "12_21"
    sizes = {len(block) for block in found.impedances}
    if sizes and (
        len(found.impedances) != len(records) or sizes not in ({2 * ports}, {2 * ports**2})
    ):
        raise InputError("its '! Port Impedance' comments do not cover every port and frequency")
    lines = [
        "[Version] 2.0",
        f"# {found.options['unit'].replace('thz', 'ghz')} s {found.options['format']} r 50",
        f"[Number of Ports] {ports}",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {layout}",
        "[Network Data]",
        *records,
        *(f"! Port Impedance {' '.join(map(repr, block))}" for block in found.impedances),
    ]
    stream = io.StringIO("\n".join(lines))
    stream.name = "clean.ts"
    return Touchstone(stream)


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
