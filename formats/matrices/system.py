"""State-space matrices from .mat and .npz files (docs/formats.md)."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.models.state_space import MAX_STATES, StateSpace

from ..encodings import plain_name, read_unpacked
from ..keywords import named
from .mat import mat_variables
from .npz import npz_variables
from .variable import Variable, finite_numbers

MAX_PORTS = 1000

_MUST_BE_ZERO = dict.fromkeys(("ts", "dt"), "is in discrete time, and no function of s")
_MUST_BE_ZERO |= dict.fromkeys(
    ("inputdelay", "outputdelay", "iodelay", "iodelaymatrix", "internaldelay"),
    "has a delay, which its matrices lack: save its frequency response instead",
)


def holds_matrices(path: Path) -> bool:
    """Whether the name is that of a state-space file."""
    return plain_name(path).suffix.lower() in (".mat", ".npz")


def read_variables(path: Path) -> dict[str, Variable]:
    """What a .mat or .npz file holds, by name and not yet unpacked."""
    content = read_unpacked(path)
    with named(path):
        if not content:
            raise InputError("it is empty")
        zipped = content.startswith(b"PK") or plain_name(path).suffix.lower() == ".npz"
        return (npz_variables if zipped else mat_variables)(content)


def read_matrices(path: Path) -> dict[str, Any]:
    """A, B, C, and D and E if they are given: finite, of matching shapes, dense or sparse."""
    variables = read_variables(path)
    with named(path):
        return matrices_in(variables)


def state_space(matrices: dict[str, Any]) -> StateSpace:
    """The dense model, whose poles are computed at once if there is an E."""
    try:
        with np.errstate(all="ignore"):
            return StateSpace(**matrices)
    except np.linalg.LinAlgError:
        raise InputError("the numbers in A and E span too wide a range to compute with") from None


def matrices_in(variables: dict[str, Variable]) -> dict[str, Any]:
    """As `read_matrices`."""
    chosen = {key: x for key in "ABCDE" if (x := variables.get(key) or variables.get(key.lower()))}
    if missing := [key for key in "ABC" if key not in chosen]:
        names = ", ".join([name[:20] for name in variables if name][:12]) or "nothing"
        raise InputError(
            f"it has no matrix {missing[0]}, only {names}: a model needs A, B and C as plain "
            "matrices, and may have D and E. Samples need a vector named f, freq or omega"
        )
    for name in filter(lambda name: name.lower() in _MUST_BE_ZERO, variables):
        size = math.prod(variables[name].shape)
        is_delay = "delay" in name.lower()
        if (size == 1 or (size and is_delay)) and abs(finite_numbers(name, variables[name])).sum():
            raise InputError(f"{name} is not 0: the model {_MUST_BE_ZERO[name.lower()]}")
    chosen = {key: x for key, x in chosen.items() if key in "ABC" or 0 not in x.shape}
    for key in (key for key, x in chosen.items() if not x.shape):
        finite_numbers(key, chosen[key])  # an object is refused as that, and not for its shape
    shapes = _shapes({key: x.shape for key, x in chosen.items()})
    matrices = {key: finite_numbers(key, x) for key, x in chosen.items()}
    if "D" in matrices and math.prod(chosen["D"].shape) == 1:
        matrices["D"] = np.full(shapes["D"], matrices["D"].sum())
    return {key: x.reshape(shapes[key]) for key, x in matrices.items()}


def _shapes(given: dict[str, tuple[int, ...]]) -> dict[str, tuple[int, int]]:
    """The shapes of the model. A vector may lie either way, and D may be one number."""
    for key, shape in given.items():
        if len(shape) > 2 or min(shape, default=0) < 0:
            raise InputError(f"{key} must be a matrix, not of shape {shape}")
    states = (given["A"] or (1,))[0]
    if states > MAX_STATES:
        raise InputError(f"it has {states:,} states, more than the limit of {MAX_STATES:,}")

    def ports(shape: tuple[int, ...], axis: int) -> int:
        return shape[axis] if len(shape) == 2 and shape[1 - axis] == states else 1

    outputs, inputs = ports(given["C"], 0), ports(given["B"], 1)
    if not 0 < min(outputs, inputs) <= max(outputs, inputs) <= MAX_PORTS:
        raise InputError(
            f"it has {inputs:,} inputs and {outputs:,} outputs: each must be from 1 to the limit "
            f"of {MAX_PORTS:,}"
        )
    wanted = {"A": (states, states), "B": (states, inputs), "C": (outputs, states)}
    wanted |= {"D": (outputs, inputs), "E": (states, states)}
    for key, shape in given.items():
        long = [[size for size in x if size != 1] for x in (shape, wanted[key])]
        if long[0] != long[1] and (key != "D" or long[0]):
            raise InputError(f"{key} has shape {shape}, but the model needs {wanted[key]}")
    return wanted
