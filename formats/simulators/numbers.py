"""Numbers as simulators list them."""

import re
from collections.abc import Mapping

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..hints import Hints
from ..network import Network
from ..table.assembly import traces_network

_PORT = re.compile(r"(?i)portz[(\[](\d{1,4})[)\]]")


def floats(text: str, where: str) -> Array:
    """The numbers between spaces and commas."""
    try:
        return np.array(text.replace(",", " ").split(), float)
    except ValueError as error:
        raise InputError(
            f"{where}: {str(error).rpartition(': ')[2][:40]} is not a number"
        ) from None


def with_port_traces(
    frequencies: Array, traces: Mapping[str, Array], hints: Hints, reference: float | None = None
) -> Network:
    """A network whose traces PortZ[1], PortZ[2], ..., if any, are its ports' impedances."""
    ports = {int(match[1]): traces[match[0]] for match in map(_PORT.fullmatch, traces) if match}
    if sorted(ports) != list(range(1, len(ports) + 1)):
        raise InputError("its traces PortZ do not cover every port")
    impedances = None if reference is None else np.array([reference])
    if ports:
        impedances = np.column_stack([ports[k] for k in sorted(ports)])
    others = {name: x for name, x in traces.items() if not _PORT.fullmatch(name)}
    return traces_network(frequencies, others, hints, impedances)
