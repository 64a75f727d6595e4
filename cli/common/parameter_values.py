"""Parameter values on the command line, such as 1.15pF, and the files that have them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.units import quantity

MAX_FILES = 500
UNITS = "F H Hz ohm Ω S V A W s m mil g N Pa K C deg rad %"


def named_files(files: tuple[str, ...], values: str | None) -> tuple[list[Path], list[str]]:
    """The paths, and the text of each one's value."""
    if not 2 <= len(files) <= MAX_FILES:
        raise InputError(f"give 2 to {MAX_FILES} files, or one family file, not {len(files)}")
    if values is not None:
        if len(texts := values.split(",")) != len(files):
            raise InputError(f"--values has {len(texts)} numbers for {len(files)} files")
        return [Path(x) for x in files], texts
    parts = [x.rpartition("=") for x in files]
    for text, (path, _, _) in zip(files, parts, strict=True):
        if not path or Path(text).is_file():
            raise InputError(f"{text} has no parameter value: write {text}=VALUE, or use --values")
    if len({value.count(",") for _, _, value in parts}) > 1:
        raise InputError("the files have different numbers of parameters: a comma parts two")
    return [Path(path) for path, _, _ in parts], [value for _, _, value in parts]


def points_of(texts: Sequence[str], known: Sequence[str] = ()) -> tuple[Array, list[str]]:
    """A row of numbers for each text, and each parameter's unit, which may be `known` already."""
    columns = list(zip(*(text.split(",") for text in texts), strict=True))
    parsed = [
        _column(column, (*known, *[""] * len(columns))[k]) for k, column in enumerate(columns)
    ]
    return np.transpose([numbers for numbers, _ in parsed]), [unit for _, unit in parsed]


def point_text(point: object) -> str:
    """As it could be typed."""
    return ",".join(f"{x:.6g}" for x in np.ravel(np.asarray(point)))


def _column(texts: Sequence[str], known: str) -> tuple[list[float], str]:
    """A lone m is the prefix, unless another value has a prefix before it, as in 500mm."""
    with_metres = [quantity(text, ["m"]) for text in texts if not quantity(text)]
    in_metres = known == "m" or any(with_metres)
    allowed = [unit for unit in UNITS.split() if unit != "m" or in_metres]
    numbers, units = [], {known}
    for text in texts:
        if not (found := quantity(text, allowed)):
            raise InputError(f"{text!r} is not a value such as 2.5e-3 or 1.15pF")
        if not math.isfinite(found[0]):
            raise InputError(f"{text!r} is too large")
        numbers.append(found[0])
        units.add(found[1])
    if len(units := units - {""}) > 1:
        raise InputError(f"one parameter has values in {' and in '.join(sorted(units))}")
    return numbers, max(units, default="")
