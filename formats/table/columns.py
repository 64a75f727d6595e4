"""The meaning of all of a table's columns, from its header and from the caller's words."""

import re
from dataclasses import replace

from poleproof.errors import InputError

from ..keywords import keyword
from ..traces import matches, position, words_of
from ..units import FREQUENCY_UNITS
from .cells import is_complex, unit_of
from .grid import Grid
from .header import SIGNAL, Column, column
from .responses import examples

Columns = dict[int, Column]


def columns_of(grid: Grid, named: str | None, reactive: bool) -> tuple[Columns, int | None]:
    """The meaning of each column of numbers, and the line after the header if there is one."""
    headings, start = grid.headings(loose=named is not None) or ({}, None)
    cells = grid.cells(grid.first)
    whole = {k for k, cell in enumerate(cells) if is_complex(cell)}
    own = {k: column(f"{x} {_value_unit(cells[k])}".strip()) for k, x in headings.items()}
    if named is not None:
        columns = _named(words_of(named), grid, own, whole)
    elif headings:
        columns = own
    elif len(grid.numeric) == 2 and (reactive or grid.numeric[1] in whole):
        columns = dict(zip(grid.numeric, (Column("", "frequency"), Column("")), strict=True))
    else:
        raise InputError(
            f"no header names a frequency and the other {len(grid.numeric) - 1} of the numbers in "
            f"line {grid.first + 1}: name them with {keyword('columns')}, {examples()}"
        )
    return in_context(columns, whole, reactive), start


def in_context(columns: Columns, whole: set[int], reactive: bool) -> Columns:
    """What the other headings add to each, and that the columns `whole` are complex."""
    columns = _as_spice_writes(columns, whole)
    parts = [x.part for x in columns.values() if x.part]
    for k, x in columns.items():
        if x.part != "frequency" and k in whole:
            columns[k] = trace(x.heading)
        elif x.parameter and not (x.part or x.label) and columns.get(k + 1, x).part == "phase":
            columns[k] = replace(x, part="mag")
        elif reactive and len(columns) == 2 and not x.part and x.parameter != "s":
            columns[k] = replace(x, part="im", parameter=x.parameter or "z")
        elif len(parts) == 3:  # an analyser may show the two parts as two traces
            columns[k] = replace(x, label=re.sub(r"(?i)\btrace ?\d+", "", x.label).strip())
    return columns


def trace(heading: str) -> Column:
    """A column of complex numbers. A heading that is not all understood is just its name."""
    # SPICE's network analyses write S11(v1) and v(S_1_1).
    found = column(
        re.sub(r"(?i)^([syz](?:\d\d|in|out))\(v\w*\)$|^v\(([syz]_\d+_\d+)\)$", r"\1\2", heading)
    )
    if found.doubt or found.unknown or found.part or SIGNAL.search(found.label):
        return Column(heading, "complex", label=heading.strip())
    return replace(found, heading=heading, part="complex")


def frequency_columns(columns: Columns) -> list[int]:
    """The positions of the best heading for the frequency, which may be repeated."""
    keys = [k for k, x in columns.items() if x.part == "frequency"]
    if not keys:
        raise InputError(f"{keyword('columns')} must name the frequency, {examples()}")
    best = min(keys, key=lambda k: (columns[k].unit not in FREQUENCY_UNITS, columns[k].unit == "?"))
    return [k for k in keys if columns[k].heading == columns[best].heading]


def _as_spice_writes(columns: Columns, whole: set[int]) -> Columns:
    """Frequencies are in hertz. ngspice repeats a name for its two parts, and has its own angle."""
    headings, found = [x.heading for x in columns.values()], dict(columns)
    if not (
        any(SIGNAL.search(x.label) for x in columns.values()) or (whole and "Freq." in headings)
    ):
        return found
    for k, x in columns.items():
        if x.heading in ("Freq.", "frequency", "Frequency", "FREQ"):
            found[k] = replace(x, unit="hz")
        elif x.part == "phase" and not x.unit and "frequency" in headings:
            found[k] = replace(x, unit="ngspice")
        elif not x.part and k + 1 in columns and columns[k + 1] == x == found[k]:
            found |= {k: replace(x, part="re"), k + 1: replace(x, part="im")}
    return found


def _named(words: list[str], grid: Grid, own: Columns, whole: set[int]) -> Columns:
    """A word for each column in turn, or else headings, each perhaps with =MEANING."""
    headings = [x.heading for x in own.values()]
    if len(words) == len(grid.numeric):
        given = {k: x for k, x in zip(grid.numeric, words, strict=True) if x != "-"}
        odd = [x for k, x in given.items() if "=" in x or not (column(x).part or k in whole)]
        if not odd:
            return {k: _merged(column(x), own.get(k)) for k, x in given.items()}
        fault = f"has the unknown word {odd[0]!r}: write it {examples()}"
    else:
        fault = (
            f"names {len(words)} columns, but line {grid.first + 1} has {len(grid.numeric)} numbers"
        )
    pairs = [(x, "") if matches(x, headings) or "=" not in x else x.rsplit("=", 1) for x in words]
    # Headings such as f and re are meanings too, and show no wish to choose by name.
    known = [(name, meaning) for name, meaning in pairs if matches(name, headings)]
    is_by_name = any(meaning or not re.fullmatch("[a-z]{1,3}", name) for name, meaning in known)
    is_complete = len(known) == len(pairs) and sum(column(x).part != "frequency" for x in words) > 1
    if "-" in words or not (is_by_name or is_complete):
        raise InputError(f"{keyword('columns')} {fault}")
    chosen = {}
    for name, meaning in pairs:
        k = list(own)[position(name, headings, "columns")]
        chosen[k] = _merged(column(meaning), own[k]) if meaning else own[k]
    if all(x.part != "frequency" for x in chosen.values()):
        chosen |= {k: x for k, x in own.items() if x.part == "frequency" and k not in chosen}
    return dict(sorted(chosen.items()))


def _merged(given: Column, own: Column | None) -> Column:
    """What the caller's word leaves open, the heading may say."""
    # A lone letter, such as the B of "A, B", says nothing once the columns have other names.
    if own is None or not (len(own.heading) > 1 or own.part == given.part == "frequency"):
        return given
    same = own.part == given.part
    size = abs(given.factor if given.has_unit else own.factor)
    return replace(
        given,
        unit=given.unit or own.unit * same,
        parameter=given.parameter or own.parameter,
        entry=given.entry or own.entry,
        has_unit=given.has_unit or own.has_unit,
        factor=-size if given.factor < 0 or (same and own.factor < 0) else size,
    )


def _value_unit(cell: str) -> str:
    return "" if (unit := unit_of(cell)).lower() in FREQUENCY_UNITS else unit
