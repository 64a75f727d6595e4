"""Parameter values on the command line, such as 1.15pF, and the files that have them."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

MAX_FILES = 500
PREFIXES = dict(zip("fpnuµμmckMGT", (-15, -12, -9, -6, -6, -6, -3, -2, 3, 6, 9, 12), strict=True))
UNITS = (
    "F",
    "H",
    "Hz",
    "ohm",
    "Ω",
    "S",
    "V",
    "A",
    "W",
    "s",
    "m",
    "mil",
    "g",
    "N",
    "Pa",
    "K",
    "C",
    "deg",
    "rad",
    "%",
)

_VALUE = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eE]([-+]?\d{1,3}))? ?(.*)", re.S)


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
    matches = [(text, _VALUE.fullmatch(text.strip())) for text in texts]
    in_metres = known == "m" or any(x and x[3][1:] == "m" for _, x in matches)
    numbers, units = [], {known}
    for text, match in matches:
        tail = match[3] if match else "?"
        is_unit = tail in UNITS and (tail != "m" or in_metres)
        prefix, unit = ("", tail) if is_unit or not tail else (tail[0], tail[1:])
        if not match or (prefix and prefix not in PREFIXES) or unit not in ("", *UNITS):
            raise InputError(f"{text!r} is not a value such as 2.5e-3 or 1.15pF")
        # The power of ten goes into the text, so that 1.1pF and 1.1e-12 are one number.
        numbers.append(float(f"{match[1]}e{int(match[2] or 0) + PREFIXES.get(prefix, 0)}"))
        units.add(unit)
        if not math.isfinite(numbers[-1]):
            raise InputError(f"{text!r} is too large")
    if len(units := units - {""}) > 1:
        raise InputError(f"one parameter has values in {' and in '.join(sorted(units))}")
    return numbers, max(units, default="")
