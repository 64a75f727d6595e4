"""Simpler cases for the operations on a given model."""

from collections.abc import Iterator

import numpy as np

from ..case import Case
from ..encoding import Data
from ..operations.passivity import EXACT_PORTS
from .steps import changed, entries, factors, fewer_roots, subsets, taken, times

OPERATIONS = (
    *("evaluate", "roots", "partial_fractions", "realize", "time_response", "convert_model"),
    "passivity",
)

_TERMS = "residues constant polynomial"


def simpler(case: Case) -> Iterator[tuple[Data, Data]]:
    """Inputs, each with an empty truth, since the reference answers them."""
    inputs, model = case.inputs, case.inputs["model"]
    is_network = case.operation == "passivity"
    if model["form"] not in ("pole_residue", "barycentric", "pole_zero_gain", "state_space"):
        return
    if model.keys() & {"powers", "delay"} or isinstance(model.get("zeros"), list):
        return
    smaller = [*fewer_ports(model, square=is_network), *fewer_poles(model)]
    candidates = [inputs | {"model": x} for x in smaller]
    for name in inputs.keys() & {"probes", "times"}:
        candidates += [taken(inputs, name, kept) for kept in subsets(len(inputs[name]))]
    for factor in factors(next(model[x] for x in ("poles", "nodes", "A") if x in model)):
        moved = times(times(inputs, "probes band nodes", factor), "times", 1 / factor)
        candidates.append(moved | {"model": in_frequency(model, factor)})
    if inputs.get("parameter") != "s":
        candidates += [inputs | {"model": in_value(model, x)} for x in factors(_size(model))]
    for candidate in candidates:
        if not is_network or max(_shape(candidate["model"]), default=1) <= EXACT_PORTS:
            yield candidate, {}


def fewer_ports(model: Data, *, square: bool) -> Iterator[Data]:
    """The model with some of its inputs and outputs."""
    shape = _shape(model)
    if model["form"] != "state_space":
        for index in entries(shape, square=square):
            yield taken(model, f"{_TERMS} values gain", index, 2)
        return
    rows, columns = np.indices(shape)
    for index in entries(shape if max(shape) > 1 else (), square=square):
        outputs, ports = np.unique(rows[index]), np.unique(columns[index])
        yield taken(taken(model, "C D", outputs), "B D", (slice(None), ports), 2)


def fewer_poles(model: Data) -> Iterator[Data]:
    """The model with some of its terms, nodes, factors or states."""
    if model["form"] == "pole_residue":
        yield from (taken(model, "poles residues", x) for x in fewer_roots(model["poles"]))
        if np.size(model.get("polynomial", ())):
            yield taken(model, "polynomial", slice(-1))
    elif model["form"] == "barycentric":
        yield from (taken(model, "nodes values weights", x) for x in subsets(len(model["nodes"])))
    elif model["form"] == "pole_zero_gain":
        for name in ("poles", "zeros"):
            yield from (taken(model, name, x) for x in fewer_roots(np.ravel(model[name]), 0))
    else:
        for kept in subsets(len(model["A"])):
            yield taken(taken(model, "A B E", kept), "A C E", (slice(None), kept), 2)


def in_frequency(model: Data, factor: float) -> Data:
    """The model of f(s / factor)."""
    moved = times(model, "poles zeros residues nodes A B", factor)
    if "gain" in model:
        return times(moved, "gain", factor ** (len(model["poles"]) - np.shape(model["zeros"])[-1]))
    return changed(moved, "polynomial", lambda x: (x.T / factor ** np.arange(1, len(x) + 1)).T)


def in_value(model: Data, factor: float) -> Data:
    """The model of factor · f(s)."""
    return times(model, f"{_TERMS} values gain C D", factor)


def _shape(model: Data) -> tuple[int, ...]:
    if model["form"] == "state_space":
        return len(np.atleast_2d(model["C"])), np.atleast_2d(model["B"]).shape[1]
    listed = model.get("residues", model.get("values"))
    return () if listed is None else np.shape(listed)[1:]


def _size(model: Data) -> float:
    """Of the factor that `in_value` changes, once the frequencies are near 1."""
    name = next(x for x in ("residues", "values", "gain", "C") if x in model)
    return float(np.abs(model[name]).max(initial=0))
