"""CITIfiles, of network analysers and of ADS.

A package declares its variables (VAR) and its arrays (DATA), and then lists each in that order. In
an array, the last variable changes fastest. scikit-rf's reader takes no segments, and no single
transmission.
"""

import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..hints import Hints
from ..network import paired
from ..runs import Run, check_runs
from .numbers import floats, with_port_traces

MAX_POINTS = 10_000_000

_FORMS = {"ri": "ri", "magangle": "ma", "dbangle": "db"}
_LIST = re.compile(r"(?im)^[ \t]*((?:var_list_|seg_list_)?)(begin|end)[ \t]*$")


def is_citi(text: str) -> bool:
    """Whether the first line that is no comment says so."""
    return bool(re.match(r"(?i)(?:\s*[#!].*\n)*+\s*citifile\s", text[:100_000]))


def citi_runs(text: str, hints: Hints) -> list[Run]:
    """A run for each package, and for each value of its variables besides the frequency."""
    runs: list[Run] = []
    text = re.sub(r"(?im)^[ \t]*(?:[#!]|comment\b).*", "", text)
    for package in re.split(r"(?im)^[ \t]*citifile\s.*", text)[1:]:
        runs += _package(package, hints)
        check_runs(len(runs))
    return runs


def _package(text: str, hints: Hints) -> Iterator[Run]:
    variables = re.findall(r"(?im)^[ \t]*var[ \t]+(\S+)[ \t]+\S+[ \t]+([0-9]{1,9})[ \t]*$", text)
    arrays = re.findall(r"(?im)^[ \t]*data[ \t]+(\S+)[ \t]+(\S+)", text)
    names, shape = [name for name, _ in variables], [int(size) for _, size in variables]
    axis = next((k for k, name in enumerate(names) if name.lower().startswith("freq")), None)
    marks = list(_LIST.finditer(text))
    if [x[2].lower() for x in marks] != ["begin", "end"] * (len(marks) // 2):
        raise InputError("a list of this CITIfile has no end")
    lists = [
        (a[1].lower(), text[a.end() : b.start()])
        for a, b in zip(marks[::2], marks[1::2], strict=True)
    ]
    grids, bodies = [x for x in lists if x[0]], [body for kind, body in lists if not kind]
    if axis is None or len(grids) != len(names) or not all(shape) or len(shape) > 30:
        raise InputError("this CITIfile does not list its frequencies")
    if len(bodies) != len(arrays):
        raise InputError(f"this CITIfile declares {len(arrays)} arrays, and holds {len(bodies)}")
    if math.prod(shape) > MAX_POINTS:
        raise InputError(f"it has more than the limit of {MAX_POINTS:,} points")
    check_runs(math.prod(shape) // shape[axis])
    values = [_grid(*x, name, size) for x, name, size in zip(grids, names, shape, strict=True)]
    traces = {}
    for (name, form), body in zip(arrays, bodies, strict=True):
        if form.lower() in _FORMS:  # the others are real, and no response
            numbers = floats(body, f"in {name[:40]}")
            if len(numbers) != 2 * math.prod(shape):
                raise InputError(f"{name[:40]} does not hold {math.prod(shape):,} pairs of numbers")
            traces[name] = np.moveaxis(
                paired(numbers, _FORMS[form.lower()]).reshape(shape), axis, -1
            )
    frequencies, title = values.pop(axis), re.search(r"(?im)^[ \t]*name[ \t]+(.*)", text)
    del names[axis]
    for place in np.ndindex(*map(len, values)):
        own = {name: x[place] for name, x in traces.items()}
        steps = {name: float(x[k]) for name, x, k in zip(names, values, place, strict=True)}
        network = partial(with_port_traces, frequencies, own, hints)
        yield Run(network, steps, title[1].strip() if title and not steps else "")


def _grid(kind: str, body: str, name: str, size: int) -> Array:
    """A list of values, or of segments: SEG start stop count."""
    numbers = floats(re.sub(r"(?i)\bseg\b", "", body), f"in {name[:40]}")
    if kind == "seg_list_" and not len(numbers) % 3:
        segments = numbers.reshape(-1, 3)
        if (segments[:, 2] >= 1).all() and segments[:, 2].sum() == size:
            numbers = np.concatenate([np.linspace(a, b, int(n)) for a, b, n in segments])
        else:
            numbers = numbers[:0]
    if len(numbers) != size:
        raise InputError(f"{name[:40]} does not have the {size:,} values that it declares")
    return numbers
