"""Samples in a .mat or .npz file: a vector of frequencies, and arrays with an axis along it."""

import math
from dataclasses import replace

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..hints import Hints
from ..keywords import keyword, listed
from ..network import Network
from ..table.assembly import sheet_of, traces_network
from ..table.columns import trace
from ..table.header import column
from ..table.responses import responses_of
from ..units import FREQUENCY_UNITS
from .variable import Variable, check_unpacked, finite_numbers

MAX_TRACES = 40_000
"""Those of 200 ports."""

_REFERENCES = ("z0", "zref", "z_ref", "z_0", "reference", "impedance")


def frequency_name(variables: dict[str, Variable]) -> str | None:
    """The vector that a table would take for its frequencies, or else the points `s`."""
    vectors = [name for name, x in variables.items() if 1 < math.prod(x.shape) == max(x.shape)]
    units = {x: own.unit for x in vectors if (own := column(x)).part == "frequency"}
    best = min(units, key=lambda x: (units[x] == "?", not units[x]), default=None)
    return best or ("s" if "s" in vectors else None)


def arrays_network(variables: dict[str, Variable], hints: Hints, reactive: bool) -> Network:
    """Complex arrays are the responses. Without any, real vectors pair up as a table's columns."""
    key = frequency_name(variables) or ""
    notes: list[str] = []
    frequencies = _hertz(key, variables, hints, notes)
    count, arrays, reference = len(frequencies), {}, None
    others = {name: x for name, x in variables.items() if name != key}
    check_unpacked(
        "its samples", 8 * sum(math.prod(x.shape) for x in others.values() if count in x.shape)
    )
    for name, variable in others.items():
        size = math.prod(variable.shape)
        if name.lower() in _REFERENCES and (name.lower() != "impedance" or size < count):
            z = _dense(name, variable)
            reference = _along(name, z, count).reshape(count, -1) if count in z.shape else z.ravel()
        elif count in variable.shape and column(name).part != "frequency":
            arrays[name] = _along(name, _dense(name, variable), count)
    if sum(x[0].size for x in arrays.values()) > MAX_TRACES:
        raise InputError(f"it has more than the limit of {MAX_TRACES:,} responses")
    traces: dict[str, Array] = {}
    for name, array in arrays.items():
        traces |= _traces(name, array) if array.dtype.kind == "c" else {}
    if traces:
        return traces_network(frequencies, traces, hints, reference, notes)
    vectors = {name: x for name, x in arrays.items() if x.ndim == 1}
    if not vectors:
        raise InputError(
            f"it has {count:,} frequencies in {key}, but no complex array of that length among "
            f"{listed([x[:20] for x in others]) or 'its variables'}"
        )
    numbers = list(vectors.values()).__getitem__
    responses = responses_of(dict(enumerate(map(column, vectors))), numbers, reactive)
    sheet = sheet_of(frequencies, responses, numbers, np.arange(1, count + 1), hints, notes)
    return replace(sheet, noun="point").network(hints, reference)


def _dense(name: str, variable: Variable) -> Array:
    array = finite_numbers(name, variable)
    if not isinstance(array, np.ndarray):
        raise InputError(f"{name} is sparse, which samples are not")
    return array


def _hertz(name: str, variables: dict[str, Variable], hints: Hints, notes: list[str]) -> Array:
    values = _dense(name, variables[name]).ravel()
    unit = hints.unit or ("rad/s" if name == "s" else column(name).unit)
    if name == "s":
        values = values / 1j
    if np.iscomplexobj(values) and values.imag.any():
        raise InputError(f"{name} must hold {'points jω' if name == 's' else 'real frequencies'}")
    # MATLAB's frd has its Frequency in rad/s, unless it was told otherwise.
    if unit == "?" or (not unit and "ResponseData" in variables):
        raise InputError(f"the unit of {name[:40]} is open: add {keyword('unit')}, such as rad/s")
    if not unit:
        notes.append(f"{name} has no unit and is read in hertz: {keyword('unit')} settles it")
    return np.asarray(values.real * FREQUENCY_UNITS[unit or "hz"])


def _along(name: str, array: Array, count: int) -> Array:
    """With the frequency first, as in NumPy, though MATLAB has it last."""
    if array.size == count:
        return array.ravel()
    if array.ndim > 3 or (array.shape[0] == count) == (array.shape[-1] == count):
        raise InputError(
            f"{name} has the shape {array.shape}: the {count:,} frequencies must be along its "
            "first or its last axis, and not both"
        )
    return array if array.shape[0] == count else np.moveaxis(array, -1, 0)


def _traces(name: str, array: Array) -> dict[str, Array]:
    if array.ndim == 1:
        return {name: array}
    if array.ndim == 2:
        return {f"{name}[{k}]": x for k, x in enumerate(array.T, 1)}
    letter = trace(name).parameter.upper() if array.shape[1] == array.shape[2] else ""
    prefix = "" if letter == name.upper() or name.upper() == "H" else f"data='{name}' "
    entries = np.ndindex(array.shape[1:])
    return {f"{prefix}{letter or 'H'}[{i + 1},{j + 1}]": array[:, i, j] for i, j in entries}
