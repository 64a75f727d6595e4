"""A one-port's file as impedances, for a ladder (docs/ladders.md)."""

from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from .network import Network
from .network_file import read_network

OPEN = 1e-12
"""A reflectance so near to 1 is an open circuit, up to the rounding of a long computation."""


def read_one_port(file: Path, band: tuple[float, float] | None, table: dict[str, Any]) -> Network:
    """The network in a file. A table that names no parameter holds impedances or reactances."""
    network = read_network(file, band=band, reactive=True, **table)
    if network.values.shape[1:] != (1, 1) or network.names:
        raise InputError(f"{file} holds {network.kind}, and a ladder needs those of a one-port")
    if network.parameter:
        return network
    return read_network(file, "z", band=band, reactive=True, **table)


def impedance_of(network: Network) -> Array:
    """Z at each frequency. An open circuit has none to convert to, and gets an infinite one."""
    values = network.values[:, 0, 0]
    finite = values != {"y": 0}.get(network.parameter, np.inf)
    if network.parameter == "s":
        finite = np.abs(values - 1) > OPEN
    impedance = np.full(len(values), complex(0, np.inf))
    if finite.any():
        part = network.resampled(network.frequencies[finite], network.values[finite])
        impedance[finite] = part.to("z").values[:, 0, 0]
    return impedance
