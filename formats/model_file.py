"""The model file: a pole-residue model as versioned JSON (docs/formats.md)."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import jsonschema
import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError
from poleproof.fast import Delayed, Model, PoleResidue
from poleproof.fast.numerics.arrays import Array
from poleproof.files import write_atomically

from .encodings import read_text
from .matrices.system import holds_matrices, read_matrices, state_space

FORMAT, VERSION = "poleproof-model", 2
"""Version 2 adds delays and powers. A model with neither is written as version 1."""
SCHEMA = Path(__file__).with_name("model.schema.json")


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A model, and what was saved `about` it: for `poleproof fit`, its source and its error."""

    model: PoleResidue
    about: Mapping[str, Any]


def save_model(
    path: str | PathLike[str], model: Model, about: Mapping[str, Any] | None = None
) -> None:
    """Write the pole-residue form of `model`, and its delay if any. It reads back bit for bit."""
    try:
        found = terms(model if isinstance(model, Delayed) else model.to_pole_residue())
        version = VERSION if found.keys() & {"delay", "powers"} else 1
        content = {"format": FORMAT, "version": version, "about": dict(about or {})}
        text = json.dumps(content | found, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot save {path}: {error}") from None
    write_atomically(Path(path), text + "\n")


def load_model(path: str | PathLike[str]) -> ModelFile:
    """Read a model file of this or any earlier version."""
    text = read_text(Path(path))
    try:
        content = json.loads(text)
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ValueError(f'its "format" is not "{FORMAT}"')
        if content.get("version") not in (1, VERSION):
            raise ValueError(
                f"it has version {content.get('version')!r}, and needs a later poleproof"
            )
        jsonschema.validate(content, json.loads(SCHEMA.read_bytes()))
        shape = tuple(map(int, content["shape"]))
        model = PoleResidue(
            _numbers(content, "poles", (len(content["poles"]),)),
            _numbers(content, "residues", (len(content["poles"]), *shape)),
            _numbers(content, "constant", shape),
            _numbers(content, "polynomial", (len(content["polynomial"]), *shape)),
            powers=content.get("powers"),
        )
        if "delay" in content:
            model = Delayed(model, content["delay"])
    except jsonschema.ValidationError as error:
        raise InputError(f"{path} is not a model file: {error.message[:200]}") from None
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not a model file that can be read: {error}") from None
    return ModelFile(model, content.get("about", {}))


def read_model(path: str | PathLike[str]) -> Model:
    """The `StateSpace` in a .mat or .npz file, or the `PoleResidue` in a model file."""
    if not holds_matrices(Path(path)):
        return load_model(path).model
    matrices = read_matrices(Path(path))
    try:
        return state_space(matrices)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def terms(model: PoleResidue) -> dict[str, Any]:
    """A model as plain JSON data."""
    names = ("poles", "residues", "constant", "polynomial")
    found = {"shape": list(model.shape)} | {name: pairs(getattr(model, name)) for name in names}
    found |= {"powers": model.powers.tolist()} if model._has_powers else {}
    return found | ({"delay": model.delay.tolist()} if isinstance(model, Delayed) else {})


def pairs(numbers: ArrayLike) -> Any:
    """Complex numbers as nested lists that end in [re, im]."""
    array = np.asarray(numbers, complex)
    return np.stack([array.real, array.imag], axis=-1).tolist()


def _numbers(content: dict[str, Any], name: str, shape: tuple[int, ...]) -> Array:
    array = np.array(content[name], float)
    if array.shape != (*shape, 2) and (array.size or 0 not in shape):
        raise ValueError(f'"{name}" must have shape {(*shape, 2)}, not {array.shape}')
    return array.reshape(*shape, 2).view(complex)[..., 0]
