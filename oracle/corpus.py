"""The frozen corpus: solved cases as JSON, one file an operation (docs/formats.md)."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from poleproof.errors import InputError
from poleproof.files import read_bytes

from .case import Case
from .encoding import decode, encode
from .operations import OPERATIONS

FORMAT, VERSION = "poleproof-corpus", 1
FOLDER = Path(__file__).with_name("corpus")
SCHEMA = Path(__file__).with_name("corpus.schema.json")
MAX_BYTES = 100_000_000

_PARTS = ("inputs", "truth", "expected")


def load_corpus(folder: str | PathLike[str] | None = None) -> list[Case]:
    """The cases in `folder`, checked against the schema. By default, those of this package."""
    paths = sorted(Path(FOLDER if folder is None else folder).glob("*.json"))
    if not paths:
        raise InputError(f"{folder} holds no corpus files")
    cases = [case for path in paths for case in _read(path, check=folder is not None)]
    return sorted(cases, key=lambda case: list(OPERATIONS).index(case.operation))


def corpus_text(cases: Iterable[Case]) -> str:
    """The file for solved cases, one a line so that a change shows as one."""
    records = (
        {"id": case.id, "clauses": case.clauses, "note": case.note}
        | {part: encode(getattr(case, part)) for part in _PARTS}
        for case in cases
    )
    lines = ",\n".join(json.dumps(x, ensure_ascii=False, separators=(",", ":")) for x in records)
    return f'{{"format":"{FORMAT}","version":{VERSION},"cases":[\n{lines}\n]}}\n'


def _read(path: Path, *, check: bool) -> list[Case]:
    stored = read_bytes(path, MAX_BYTES)
    try:
        content = json.loads(stored)
        if check:
            _check(content)
        cases = [
            Case(x["id"], tuple(x["clauses"]), x["note"], *(decode(x[part]) for part in _PARTS))
            for x in content["cases"]
        ]
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not a corpus file that this poleproof reads: {error}"
        ) from None
    if unknown := {case.operation for case in cases} - OPERATIONS.keys():
        raise InputError(f"{path} has cases of the unknown operation {min(unknown)}")
    return cases


def _check(content: object) -> None:
    import jsonschema  # slow to import, and the package's own corpus is checked by the tests

    try:
        jsonschema.validate(content, json.loads(SCHEMA.read_bytes()))
    except jsonschema.ValidationError as error:
        raise ValueError(f"at {error.json_path}, {error.message[:200]}") from None
