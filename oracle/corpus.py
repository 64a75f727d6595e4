"""The frozen corpus: solved cases as JSON, one file an operation (docs/formats.md)."""

import base64
import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError
from poleproof.files import read_bytes

from .case import Case
from .encoding import decode, encode
from .operations import OPERATIONS
from .operations.retired import RETIRED

FORMAT, VERSION = "poleproof-corpus", 2
FOLDER = Path(__file__).with_name("corpus")
SCHEMA = Path(__file__).with_name("corpus.schema.json")
MAX_BYTES = 100_000_000
PACKED = 500
"""Longer arrays are stored as bytes. Nobody reads them, and digits would take twice the room."""

_PARTS = ("inputs", "truth", "expected")


def load_corpus(folder: str | PathLike[str] | None = None) -> list[Case]:
    """The solved cases of this package, or those in `folder`, checked against the schema.

    A folder that an earlier release wrote may hold operations that are gone. Their cases are
    loaded too, and `verify` calls them unsupported.

    Returns
    -------
    list of Case
    """
    paths = sorted(Path(FOLDER if folder is None else folder).glob("*.json"))
    if not paths:
        raise InputError(f"{folder} holds no corpus files")
    cases = [case for path in paths for case in _read(path, check=folder is not None)]
    names = [*OPERATIONS, *RETIRED]
    return sorted(cases, key=lambda case: names.index(case.operation))


def corpus_text(cases: Iterable[Case]) -> str:
    """The file for solved cases, one a line so that a change shows as one."""
    records = (
        {"id": case.id, "clauses": case.clauses, "note": case.note}
        | {part: _packed(getattr(case, part)) for part in _PARTS}
        for case in cases
    )
    lines = ",\n".join(json.dumps(x, ensure_ascii=False, separators=(",", ":")) for x in records)
    return f'{{"format":"{FORMAT}","version":{VERSION},"cases":[\n{lines}\n]}}\n'


def _packed(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _packed(value) for key, value in item.items()}
    if not (isinstance(item, np.ndarray) and item.size > PACKED):
        return encode(item)
    kind = "complex128" if np.iscomplexobj(item) else "float64"
    stored = item.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"shape": list(item.shape), kind: base64.b64encode(stored).decode()}


def _unpacked(item: Any) -> Any:
    if not isinstance(item, dict) or {"shape", "re"} <= item.keys():
        return decode(item)
    for kind in ("float64", "complex128"):
        if item.keys() == {"shape", kind}:
            stored = base64.b64decode(item[kind], validate=True)
            array = np.frombuffer(stored, np.dtype(kind).newbyteorder("<"))
            return array.reshape(item["shape"]).astype(kind)
    return {key: _unpacked(value) for key, value in item.items()}


def _read(path: Path, *, check: bool) -> list[Case]:
    stored = read_bytes(path, MAX_BYTES)
    try:
        content = json.loads(stored)
        if check:
            _check(content)
        cases = []
        for x in content["cases"]:
            inputs, truth, expected = (_unpacked(x[part]) for part in _PARTS)
            cases.append(Case(x["id"], tuple(x["clauses"]), x["note"], inputs, truth, expected))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a corpus file that this poleproof reads: {error}"
        ) from None
    if unknown := {case.operation for case in cases} - {*OPERATIONS, *RETIRED}:
        raise InputError(f"{path} has cases of the unknown operation {min(unknown)}")
    return cases


def _check(content: object) -> None:
    import jsonschema  # slow to import, and the package's own corpus is checked by the tests

    try:
        jsonschema.validate(content, json.loads(SCHEMA.read_bytes()))
    except jsonschema.ValidationError as error:
        raise ValueError(f"at {error.json_path}, {error.message[:200]}") from None
