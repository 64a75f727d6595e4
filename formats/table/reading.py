"""Reading a frequency response from a table, as people save them (docs/formats.md)."""

import math
import re
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..hints import Hints
from ..keywords import keyword, listed
from ..network import Network
from ..runs import Run, restarts
from ..units import FREQUENCY_UNITS
from .assembly import Sheet, sheet_of
from .cells import decimal_mark, number, unit_of
from .columns import columns_of, frequency_columns
from .grid import grid_of
from .header import Column
from .responses import examples, responses_of
from .sections import Section, sections_of

MAX_BYTES = 100_000_000

_SURELY_HERTZ = 1e6
"""Frequencies that reach this are not in megahertz or gigahertz."""

Rows = list[tuple[int, list[str]]]


def table_runs(text: str, hints: Hints, reactive: bool) -> list[Run]:
    """Each table of frequencies in a text, or each sweep in its only one."""
    sections = sections_of(text)
    if len(sections) > 1 or sections[0].steps:

        def network(section: Section) -> Network:
            return _sheet(section, hints, reactive)[0].network(hints)

        return [Run(partial(network, x), x.steps, x.title) for x in sections]
    sheet, others = _sheet(sections[0], hints, reactive)
    return list(_sweeps(sheet, others, hints))


def _sweeps(sheet: Sheet, others: dict[str, dict[int, str]], hints: Hints) -> Iterator[Run]:
    """Frequencies that start again are runs, if their values or a stepped column differ."""
    pieces = restarts(sheet.frequencies)
    steps: list[dict[str, float]] = [{} for _ in pieces]
    for name, cells in others.items() if len(pieces) > 1 else ():
        levels = [{cells[line] for line in sheet.lines[piece]} for piece in pieces]
        if all(len(x) == 1 for x in levels) and len(set.union(*levels)) > 1:
            decimal = "comma" if any("," in cell for (cell,) in levels) else "point"
            for own, (cell,) in zip(steps, levels, strict=True):
                own[name] = number(cell, hints.decimal or decimal).real
    rows = np.column_stack([sheet.frequencies, sheet.values]) if len(pieces) > 1 else None
    if rows is None or not (steps[0] or len(np.unique(rows, axis=0)) > len(np.unique(rows[:, 0]))):
        yield Run(partial(sheet.network, hints))
        return
    for piece, own in zip(pieces, steps, strict=True):
        yield Run(partial(sheet.rows(piece).network, hints), own)


def _sheet(
    section: Section, hints: Hints, reactive: bool
) -> tuple[Sheet, dict[str, dict[int, str]]]:
    """The responses, and by their lines the cells of each column that is not read."""
    notes, grid = list(section.notes), grid_of(section.lines())
    columns, start = columns_of(grid, hints.columns, reactive)
    key, *repeats = frequency_columns(columns)
    rows = list(grid.rows(start, key, notes))
    if any(cells[k] != cells[key] for _, cells in rows for k in repeats):
        raise InputError(
            f"it has {len(repeats) + 1} columns of frequencies: choose one with "
            f"{keyword('columns')}, {examples()}"
        )
    telling = [k for k, x in columns.items() if x.part]
    decimal = hints.decimal or decimal_mark((line, row[k]) for line, row in rows for k in telling)
    numbers = cache(lambda k: _numbers(rows, k, columns[k], decimal))
    values = {k: x for k, x in columns.items() if k not in (key, *repeats)}
    responses = responses_of(values, numbers, reactive)
    used = {k: x for each in responses for k, x in each.columns.items()}
    unused = {k: x.heading for k, x in values.items() if k not in used and x.heading}
    if shown := [repr(x[:30]) for x in unused.values() if x != "Index"]:
        notes.append(f"columns that are not read: {listed(shown, 6)}")
    if {x.part for x in used.values()} == {"im"} and not reactive:
        notes.append("it has no real part, which is taken as zero")

    cells = [_frequency_cell(row, key) for _, row in rows]
    frequencies = _hertz(numbers(key).real, cells, columns[key], hints, notes)
    lines = np.array([line for line, _ in rows])
    sheet = sheet_of(frequencies, responses, numbers, lines, hints, notes)
    if (resting := _resting(frequencies, sheet.values)).any():
        notes.append(f"rows of zeros at 0 Hz are no samples, and {resting.sum()} are left out")
    others = {name: {line: row[k] for line, row in rows} for k, name in unused.items()}
    return sheet.rows(~resting), others


def _frequency_cell(row: list[str], key: int) -> str:
    """With its unit, if a space has made that a cell of its own."""
    after = "".join(row[key + 1 : key + 2])
    return f"{row[key]} {after}" if re.fullmatch("(?i)[kmgt]?hz", after) else row[key]


def _resting(frequencies: Array, values: Array) -> Array:
    """The rows that a potentiostat logs before it sweeps. A true 0 at DC starts a rising sweep."""
    zeros = (frequencies == 0) & ~values.any(axis=1)
    others = frequencies[~zeros]
    apart = len(others) > 1 and (zeros.sum() > 1 or (zeros[0] and others[0] > others[-1]))
    return np.asarray(zeros & apart)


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
