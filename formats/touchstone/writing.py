"""Writing Touchstone files (docs/formats.md)."""

import re
from collections.abc import Iterable

import numpy as np

from poleproof import __version__
from poleproof.fast.numerics.arrays import Array

from ..network import Network
from .reading import MODE_FACTORS


def touchstone_text(network: Network, *, version_2: bool = False) -> str:
    """Version 1 for plain S parameters, which every tool reads. Version 2 for all else."""
    z = network.impedances
    fixed = bool((z == z[0].real).all())
    references = _of_ports(z[0].real, network.modes) if fixed else np.full(network.ports, 50.0)
    plain = network.parameter == "s" and not network.modes and len(set(references)) == 1
    version_2 = version_2 or not plain
    lines = [f"! Written by poleproof {__version__}"]
    if not fixed:
        lines.append(f"! S-parameter uses the {network.waves} definition")
    lines += ["[Version] 2.0"] * version_2
    lines.append(f"# Hz {network.parameter.upper()} RI R {float(references[0])!r}")
    if version_2:
        lines.append(f"[Number of Ports] {network.ports}")
        lines += ["[Two-Port Data Order] 21_12"] * (network.ports == 2)
        lines.append(f"[Number of Frequencies] {len(network.frequencies)}")
        lines.append(f"[Reference] {' '.join(map(repr, references.tolist()))}")
        lines += [f"[Mixed-Mode Order] {' '.join(network.modes)}"] * bool(network.modes)
        lines.append("[Network Data]")
    for frequency, matrix, impedances in zip(network.frequencies, network.values, z, strict=True):
        rows = [matrix.T.ravel()] if network.ports == 2 else matrix
        chunks = [_pairs(row[k : k + 4]) for row in rows for k in range(0, len(row), 4)]
        lines.append(f"{float(frequency)!r} " + "\n  ".join(chunks))
        lines += [f"! Port Impedance {_pairs(impedances)}"] * (not fixed)
    return "\n".join(lines + ["[End]"] * version_2) + "\n"


def _pairs(numbers: Iterable[complex]) -> str:
    return " ".join(f"{float(x.real)!r} {float(x.imag)!r}" for x in numbers)


def _of_ports(references: Array, modes: tuple[str, ...]) -> Array:
    """The ports' own references, from those of the modes."""
    own = references.copy()
    for reference, mode in zip(references, modes, strict=False):
        ports = [int(k) - 1 for k in re.findall(r"\d+", mode) if 0 < int(k) <= len(own)]
        own[ports] = reference / MODE_FACTORS[mode[0]]
    return own
