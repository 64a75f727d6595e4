"""Reading a frequency response from a table, as people save them (docs/formats.md)."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array, as_choice, as_positive

from ..keywords import keyword
from ..network import Network, usable_rows
from .cells import FREQUENCY_UNITS, decimal_mark, is_complex, number, unit_of
from .grid import Grid, grid_of
from .header import Column, column
from .responses import Response, arranged, examples, responses_of

MAX_BYTES = 100_000_000

_SURELY_HERTZ = 1e6
"""Frequencies that reach this are not in megahertz or gigahertz."""

_RECIPROCAL = 1e-2
"""Z and Y are the same data if their product is so near to 1, which allows for three digits."""

Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Hints:
    """What a table leaves open. Each overrides the header."""

    columns: str | None = None
    unit: str | None = None
    angle: str | None = None
    decimal: str | None = None
    holds: str | None = None
    reference: float | None = None

    def __post_init__(self) -> None:
        choices = {
            "unit": tuple(FREQUENCY_UNITS),
            "angle": ("deg", "rad"),
            "decimal": ("point", "comma"),
            "holds": ("s", "y", "z"),
        }
        for name, allowed in choices.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_choice(str(value).lower(), name, allowed))
        if self.reference is not None:
            as_positive(self.reference, "reference")


def table_network(text: str, hints: Hints, reactive: bool) -> Network:
    """The samples in a table."""
    notes: list[str] = []
    grid = grid_of(text)
    columns, start = _columns(grid, hints.columns, reactive)
    key = _frequency_column(columns)
    rows = list(grid.rows(start, key, notes))
    responses = responses_of({k: x for k, x in columns.items() if k != key}, reactive)
    used = {key: columns[key]} | {k: x for each in responses for k, x in each.columns.items()}
    if unused := [repr(x.heading[:30]) for k, x in columns.items() if k not in used and x.heading]:
        shown = ", ".join(unused[:6] + ["..."] * (len(unused) > 6))
        notes.append(f"columns that are not read: {shown}")
    if {x.part for x in used.values()} == {"frequency", "im"} and not reactive:
        notes.append("it has no real part, which is taken as zero")

    decimal = hints.decimal or decimal_mark((line, row[k]) for line, row in rows for k in used)
    numbers = {k: _numbers(rows, k, x, decimal) for k, x in used.items()}
    cells = [_frequency_cell(row, key) for _, row in rows]
    frequencies = _hertz(numbers[key].real, cells, used[key], hints, notes)
    if {x.parameter for x in responses} == {"y", "z"} and len(responses) == 2:
        first, second = (x.values(numbers, hints.angle, notes) for x in responses)
        if np.allclose(first * second, 1, rtol=0, atol=_RECIPROCAL):
            responses = sorted(responses, key=lambda x: x.parameter != (hints.holds or "z"))[:1]
    matrix = arranged(responses)
    placed = matrix or [[x] for x in responses]
    values = np.array([[x.values(numbers, hints.angle, notes) for x in row] for row in placed])
    values = np.moveaxis(values, -1, 0)
    lines = np.array([line for line, _ in rows])
    if (resting := _resting(frequencies, values)).any():
        notes.append(f"rows of zeros at 0 Hz are no samples, and {resting.sum()} are left out")
        frequencies, values, lines = frequencies[~resting], values[~resting], lines[~resting]
    kept = usable_rows(frequencies, values, lines)

    held = _held(responses, hints.holds)
    if hints.holds and not (matrix and len(matrix) == len(matrix[0])):
        raise InputError(
            f"its {len(responses)} responses are no whole matrix: drop {keyword('holds')}, or "
            f"name the "
            f"entries with {keyword('columns')}, such as f,re_S11,im_S11,-,-"
        )
    names = [x.name or f"response {k}" for k, x in enumerate(responses, 1)]
    return Network(
        frequencies[kept],
        values[kept].astype(complex),
        held if matrix else "",
        np.full((len(kept), values.shape[1]), complex(hints.reference or 50)),
        names=() if matrix else tuple(names),
        notes=tuple(dict.fromkeys(notes)),
    )


def _columns(grid: Grid, named: str | None, reactive: bool) -> tuple[dict[int, Column], int | None]:
    """The meaning of each column of numbers, and the line after the header if there is one."""
    headings, start = grid.headings() or ({}, None)
    cells = grid.cells(grid.first)
    if named is not None:
        columns = _named_columns(grid, named, headings)
    elif headings:
        columns = {k: column(f"{x} {_value_unit(cells[k])}".strip()) for k, x in headings.items()}
    elif len(grid.numeric) == 2 and (reactive or is_complex(cells[grid.numeric[1]])):
        columns = dict(zip(grid.numeric, (Column("", "frequency"), Column("")), strict=True))
    else:
        raise InputError(
            f"no header names a frequency and the other {len(grid.numeric) - 1} of the numbers in "
            f"line {grid.first + 1}: name them with {keyword('columns')}, {examples()}"
        )
    for k, x in columns.items():
        if x.heading == "Freq." and cells[grid.numeric[-1]].startswith("("):
            columns[k] = replace(x, unit="hz")  # LTspice, which writes no other unit
        elif x.part != "frequency" and is_complex(cells[k]):
            columns[k] = replace(x, part="complex")
        elif x.parameter and not (x.part or x.label) and columns.get(k + 1, x).part == "phase":
            columns[k] = replace(x, part="mag")
        elif reactive and len(columns) == 2 and not x.part and x.parameter != "s":
            columns[k] = replace(x, part="im", parameter=x.parameter or "z")
    return columns, start


def _named_columns(grid: Grid, named: str, headings: dict[int, str]) -> dict[int, Column]:
    """The columns as the caller names them. What its words leave open, the headings may say."""
    words = [word.strip() for word in re.split(r",(?![^()]*\))", named)]
    if len(words) != len(grid.numeric):
        raise InputError(
            f"{keyword('columns')} names {len(words)} columns, but line {grid.first + 1} has "
            f"{len(grid.numeric)} numbers"
        )
    columns = {k: column(x) for k, x in zip(grid.numeric, words, strict=True) if x != "-"}
    own = {k: column(headings.get(k, "")) for k in columns}
    # A lone letter, such as the B of "A, B", says nothing once the columns have other names.
    telling = {k for k, x in own.items() if len(x.heading) > 1}
    cells = grid.cells(grid.first)
    for k, x in columns.items():
        if not x.part and not is_complex(cells[k]):
            raise InputError(
                f"{keyword('columns')} has the unknown word {x.heading!r}: write it {examples()}"
            )
        if k in telling or own[k].part == x.part == "frequency":
            same = own[k].part == x.part
            size = abs(own[k].factor if abs(x.factor) == 1 else x.factor)
            columns[k] = replace(
                x,
                unit=x.unit or own[k].unit * same,
                parameter=x.parameter or own[k].parameter,
                entry=x.entry or own[k].entry,
                factor=-size if x.factor < 0 or (same and own[k].factor < 0) else size,
            )
    return columns


def _frequency_cell(row: list[str], key: int) -> str:
    """With its unit, if a space has made that a cell of its own."""
    after = "".join(row[key + 1 : key + 2])
    return f"{row[key]} {after}" if re.fullmatch("(?i)[kmgt]?hz", after) else row[key]


def _resting(frequencies: Array, values: Array) -> Array:
    """The rows that a potentiostat logs before it sweeps. A true 0 at DC starts a rising sweep."""
    zeros = (frequencies == 0) & ~values.any(axis=(1, 2))
    others = frequencies[~zeros]
    apart = len(others) > 1 and (zeros.sum() > 1 or (zeros[0] and others[0] > others[-1]))
    return np.asarray(zeros & apart)


def _value_unit(cell: str) -> str:
    return "" if (unit := unit_of(cell)).lower() in FREQUENCY_UNITS else unit


def _frequency_column(columns: dict[int, Column]) -> int:
    keys = [k for k, x in columns.items() if x.part == "frequency"]
    if not keys:
        raise InputError(f"{keyword('columns')} must name the frequency, {examples()}")
    if len({columns[k].heading for k in keys}) < len(keys):
        raise InputError(
            f"it has {len(keys)} columns of frequencies: choose one with {keyword('columns')}, "
            f"{examples()}"
        )
    return min(keys, key=lambda k: columns[k].unit not in FREQUENCY_UNITS)


def _numbers(rows: Rows, k: int, meaning: Column, decimal: str) -> Array:
    values = np.empty(len(rows), complex)
    for index, (line, cells) in enumerate(rows):
        try:
            values[index] = value = number(cells[k], decimal)
            if not math.isfinite(value.real + value.imag) and (meaning.part, value) != (
                "db",
                -math.inf,
            ):
                raise InputError(f"{cells[k][:30]!r} is not a finite number")
            if value.imag and meaning.part != "complex":
                raise InputError(f"{cells[k]!r} is not a real number")
        except InputError as error:
            raise InputError(f"line {line}, column {k + 1}: {error}") from None
    return values


def _hertz(
    values: Array, cells: list[str], meaning: Column, hints: Hints, notes: list[str]
) -> Array:
    """A unit in a cell comes first, then the caller's, then the heading's."""
    advice = f"add {keyword('unit')} with Hz, kHz, MHz, GHz, THz or rad/s"
    own = [unit_of(cell) if cell[-1] in "zZ" else "" for cell in cells]
    unit = hints.unit or meaning.unit
    if "mHz" in own:
        raise InputError("its frequencies in mHz may be millihertz or megahertz: write Hz or MHz")
    if unit == "?" and not all(own):
        raise InputError(f"the unit of {meaning.heading[:40]!r} is not understood: {advice}")
    if not unit and not all(own):
        if any(own) or values.max() < _SURELY_HERTZ:
            raise InputError(f"its frequencies, up to {values.max():g}, have no unit: {advice}")
        notes.append(
            f"the frequencies have no unit and are read in hertz: {keyword('unit')} settles it"
        )
    hertz: Array = values * [FREQUENCY_UNITS[x.lower() or unit or "hz"] for x in own]
    return hertz


def _held(responses: list[Response], holds: str | None) -> str:
    stated = {holds} if holds else {x.parameter for x in responses} - {""}
    if len(stated) > 1:
        kinds = " and ".join(sorted(map(str.upper, stated)))
        raise InputError(
            f"it holds both {kinds}: choose with {keyword('columns')}, where - skips a column"
        )
    return next(iter(stated), "")
