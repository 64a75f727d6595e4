"""What a real model of a network does at DC (spec/netlists.md).

Its states there are a space of pairs (v, i), with as many dimensions as it has ports. S, Y and Z
each list a basis of it, even where the other two do not exist.
"""

import numpy as np
import scipy.linalg

from ..numerics.arrays import EPS, Array, columns, peak
from .delayed import Delayed
from .pole_residue import PoleResidue

ROUNDING = 100 * EPS
"""Of the terms that add up to the value at DC. A sum of a few hundred terms keeps within it."""


def open_modes(model: PoleResidue, parameter: str) -> Array:
    """A column for each pattern of voltages that draws no current, to the rounding of the terms."""
    voltages, currents, rounding = _states(model, parameter)
    _, sizes, right = np.linalg.svd(currents)
    return np.asarray(voltages @ right[sizes <= rounding].T)


def resistances(model: PoleResidue, parameter: str, ohms: Array, *, shorted: bool) -> Array:
    """In ohms, from each port to the common pin, while the others are `shorted` to it or open.

    It is infinite where the port draws no current. `ohms` are the references of S.
    """
    voltages, currents, rounding = _states(model, parameter)
    found = np.full(len(voltages), np.inf)
    for port in range(len(voltages)):
        others = np.delete(voltages if shorted else currents, port, axis=0)
        _, sizes, right = np.linalg.svd(others)
        states = right[np.count_nonzero(sizes > rounding) :].T
        v, i = voltages[port] @ states, currents[port] @ states
        if peak(i) > rounding * len(voltages):
            found[port] = (v @ i) / (i @ i) if peak(v) > rounding else 0.0
    if parameter == "s":
        return np.asarray(found * ohms)
    return np.asarray(found * _unit(model) ** (1 if parameter == "z" else -1))


def _states(model: PoleResidue, parameter: str) -> tuple[Array, Array, float]:
    """The voltages and the currents of a basis, in units in which both are about 1 at most."""
    model = model.rational if isinstance(model, Delayed) else model
    ports, at_zero = (model.shape or (1,))[0], model.poles == 0
    one, terms = np.eye(ports), _terms(model) / (1.0 if parameter == "s" else _unit(model))
    value = terms.sum(axis=0).real.reshape(ports, ports)
    # A pole at 0 leaves only the inputs that it does not see, and its own outputs need no input.
    residues = model.residues[at_zero].real.reshape(-1, ports, ports)
    residues = np.array([one * 0, *(x / (peak(x) or 1.0) for x in residues)])
    inputs = scipy.linalg.null_space(np.vstack(list(residues)), 1e3 * ROUNDING)
    free = np.linalg.svd(np.hstack(list(residues)))[0][:, : ports - inputs.shape[1]]
    cause, effect = np.hstack([inputs, 0 * free]), np.hstack([value @ inputs, free])
    rounding = ROUNDING * max(1.0, float(np.abs(terms).sum(axis=0).max()))
    if parameter == "s":
        return cause + effect, cause - effect, rounding
    return (effect, cause, rounding) if parameter == "z" else (cause, effect, rounding)


def _terms(model: PoleResidue) -> Array:
    """A row for the constant, and for the value at DC of each term whose pole is not at 0."""
    finite = model.poles != 0
    factors = (-model.poles[finite]) ** -model.powers[finite]
    rows = columns(model.residues)[finite] * factors[:, None]
    return np.vstack([np.ravel(model.constant), rows])


def _unit(model: PoleResidue) -> float:
    """The size of the terms of Y or Z."""
    return float(np.abs(_terms(model)).sum(axis=0).max()) or 1.0
