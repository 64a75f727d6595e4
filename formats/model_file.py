"""The model file: a pole-residue model as versioned JSON (docs/formats.md)."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import jsonschema
import numpy as np

from poleproof.errors import InputError
from poleproof.fast import Delayed, Model, PoleResidue
from poleproof.fast.models.port_references import References
from poleproof.fast.models.state_space import MAX_STATES
from poleproof.fast.numerics.arrays import Array
from poleproof.files import write_atomically

from .complex_pairs import pairs
from .encodings import plain_name, read_text
from .keywords import named
from .matrices.responses import frequency_name
from .matrices.system import holds_matrices, matrices_in, read_variables, state_space
from .matrices.variable import Variable
from .model_network import saved_references
from .vector_fit import is_vector_fit, vector_fit

FORMAT, VERSION = "poleproof-model", 2
"""Version 2 adds delays and powers. A model with neither is written as version 1."""
SCHEMA = Path(__file__).with_name("model.schema.json")


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A model, and what was saved `about` it: for `poleproof fit`, its source and its error."""

    model: PoleResidue
    about: Mapping[str, Any]

    @property
    def references(self) -> References:
        """The saved ports' impedances and waves over the saved band, for `check_passivity`."""
        return saved_references(self.model, self.about)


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
    """Read a model file of this or any earlier version.

    Returns
    -------
    ModelFile
        Its `.model` is a function of s in rad/s.
    """
    with stored_json(Path(path), "model", FORMAT, (1, VERSION)) as content:
        jsonschema.validate(content, json.loads(SCHEMA.read_bytes()))
        return ModelFile(from_terms(content), content.get("about", {}))


@contextmanager
def stored_json(path: Path, kind: str, name: str, versions: tuple[int, ...]) -> Iterator[Any]:
    """The content of a file of the format `name`. Whatever is amiss with it becomes a refusal."""
    text = read_text(path)
    try:
        content = json.loads(text)
        if not isinstance(content, dict) or content.get("format") != name:
            raise ValueError(f'its "format" is not "{name}"')
        if content.get("version") not in versions:
            raise ValueError(
                f"it has version {content.get('version')!r}, and needs a later poleproof"
            )
        yield content
    except jsonschema.ValidationError as error:
        raise InputError(f"{path} is not a {kind} file: {error.message[:200]}") from None
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is not a {kind} file that can be read: {error}") from None


def from_terms(content: dict[str, Any]) -> PoleResidue:
    """The inverse of `terms`."""
    shape = tuple(map(int, content["shape"]))
    model = PoleResidue(
        _numbers(content, "poles", (len(content["poles"]),)),
        _numbers(content, "residues", (len(content["poles"]), *shape)),
        _numbers(content, "constant", shape),
        _numbers(content, "polynomial", (len(content["polynomial"]), *shape)),
        powers=content.get("powers"),
    )
    return Delayed(model, content["delay"]) if "delay" in content else model


def read_model(path: str | PathLike[str]) -> Model:
    """The model in a model file, a state-space file (.mat, .npz) or scikit-rf's vector fit.

    Returns
    -------
    Model
        A function of s in rad/s, in the form that the file has.
    """
    return model_in(Path(path)).model


def holds_model(path: Path) -> bool:
    """Whether `read_model` is the reader for a file. Arrays may be samples instead."""
    if not holds_matrices(path):
        return plain_name(path).suffix.lower() == ".json"
    return is_model(read_variables(path))


def is_model(variables: dict[str, Variable]) -> bool:
    """Whether the arrays of a .mat or .npz file are to be read as a model, and not as samples."""
    has_matrices = {"a", "b", "c"} <= set(map(str.lower, variables))
    return has_matrices or is_vector_fit(variables) or not frequency_name(variables)


def stored_in(path: Path) -> ModelFile | dict[str, Any]:
    """A model's terms, or else its matrices, which may be large and sparse."""
    return stored_among(read_variables(path), path) if holds_matrices(path) else load_model(path)


def stored_among(variables: dict[str, Variable], path: Path) -> ModelFile | dict[str, Any]:
    """As `stored_in`, for arrays that are read already."""
    with named(path):
        if is_vector_fit(variables):
            return ModelFile(vector_fit(variables), {})
        return matrices_in(variables)


class Stored(NamedTuple):
    """A model in any form, and what its file says about it."""

    model: Model
    about: Mapping[str, Any]


def model_in(path: Path, most_states: int = MAX_STATES) -> Stored:
    """As `read_model`. Matrices are refused above `most_states`, before any is made dense."""
    if isinstance(stored := stored_in(path), ModelFile):
        return Stored(stored.model, stored.about)
    with named(path):
        if (states := stored["A"].shape[0]) > most_states:
            raise InputError(
                f"its {states:,} states are above the limit of {most_states:,}: fit it"
            )
        return Stored(state_space(stored), {})


def terms(model: PoleResidue) -> dict[str, Any]:
    """A model as plain JSON data."""
    names = ("poles", "residues", "constant", "polynomial")
    found = {"shape": list(model.shape)} | {name: pairs(getattr(model, name)) for name in names}
    found |= {"powers": model.powers.tolist()} if model._has_powers else {}
    return found | ({"delay": model.delay.tolist()} if isinstance(model, Delayed) else {})


def _numbers(content: dict[str, Any], name: str, shape: tuple[int, ...]) -> Array:
    array = np.array(content[name], float)
    if array.shape != (*shape, 2) and (array.size or 0 not in shape):
        raise ValueError(f'"{name}" must have shape {(*shape, 2)}, not {array.shape}')
    return array.reshape(*shape, 2).view(complex)[..., 0]
