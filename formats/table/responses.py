"""A table's columns, paired into complex responses and arranged as a network's matrix."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..keywords import keyword
from ..network import entry_name
from .header import Column

_PARTNERS = {"re": "im", "mag": "phase", "db": "phase"}


@dataclass(frozen=True)
class Response:
    """The one or two columns that give a complex number, by their positions."""

    columns: dict[int, Column]

    @property
    def parameter(self) -> str:
        """ "s", "y" or "z", or "" if the headings do not say."""
        return next((x.parameter for x in self.columns.values() if x.parameter), "")

    @property
    def entry(self) -> tuple[int, int] | None:
        """The row and the column, if the headings give them."""
        return next((x.entry for x in self.columns.values() if x.entry), None)

    @property
    def name(self) -> str:
        """Such as "S21", or the headings' other words."""
        if self.entry:
            return entry_name(self.parameter or "h", *self.entry)
        return next((x.label for x in self.columns.values() if x.label), "")

    def values(self, numbers: dict[int, Array], angle: str | None, notes: list[str]) -> Array:
        """The response at each row."""
        parts = {x.part: (x, numbers[k]) for k, x in self.columns.items()}
        if "phase" not in parts:
            turn = {"re": 1, "im": 1j, "complex": 1}
            terms = [turn[key] * x.factor * data for key, (x, data) in parts.items()]
            return np.asarray(sum(terms))
        size, data = parts.get("mag") or parts["db"]
        if size.part == "db":
            data = abs(size.factor) * 10 ** (math.copysign(1, size.factor) * data.real / 20)
        elif ((data := size.factor * data.real) < 0).any():
            raise InputError(
                f"the magnitude {size.heading!r} has negative values: if they are decibels, "
                f"say so with {keyword('columns')}, such as {keyword('columns', 'f,db,phase')}"
            )
        values: Array = data * np.exp(1j * _radians(*parts["phase"], angle, notes))
        return values


def responses_of(columns: dict[int, Column], reactive: bool) -> list[Response]:
    """Pair the columns. A response that is given in two forms is taken from the first."""
    found = [Response({k: x}) for k, x in columns.items() if x.part == "complex"]
    free = {k: x for k, x in columns.items() if x.part in _PARTNERS.values()}
    for part, other in _PARTNERS.items():
        given = {(x.parameter, x.name) for x in found}
        for k, first in columns.items():
            if first.part == part and (j := _partner(k, first, other, free)) is not None:
                if other == "phase" and not _is_the_magnitude(k, free[j], columns):
                    continue
                pair = Response({k: first, j: free.pop(j)})
                if (pair.parameter, pair.name) not in given and (pair.name or not given):
                    found.append(pair)
    if found:
        found = [x for x in found if x.entry] or found
        return sorted(found, key=lambda x: min(x.columns))
    kinds = ("z", "y", "") if reactive else ("z", "y")
    lone = {k: x for k, x in free.items() if x.part == "im" and x.parameter in kinds}
    others = [x for k, x in columns.items() if k not in lone and (x.part or not reactive)]
    if len(lone) == 1 and not others:
        return [Response(lone)]
    headings = ", ".join(repr(x.heading[:30]) for x in list(columns.values())[:6])
    raise InputError(
        f"the columns {headings} give no real and imaginary part, no magnitude and phase and no "
        f"reactance: name them with {keyword('columns')}, {examples()}"
    )


def arranged(responses: list[Response]) -> list[list[Response]] | None:
    """The responses as rows if they are a whole matrix, else None. A network's is square."""
    if len(responses) == 1:
        row, col = responses[0].entry or (1, 1)
        return [responses] if row == col else None
    entries = {x.entry: x for x in responses if x.entry}
    rows, cols = (sorted({entry[axis] for entry in entries}) for axis in (0, 1))
    fitting = rows == cols or not any(x.parameter for x in responses)
    if fitting and len(entries) == len(responses) == len(rows) * len(cols):
        return [[entries[row, col] for col in cols] for row in rows]
    return None


def _partner(place: int, first: Column, part: str, free: dict[int, Column]) -> int | None:
    """The column of that `part` with the same name, or else with none that contradicts it."""
    others, key = [j for j, x in free.items() if x.part == part], _key(first)
    others.sort(key=lambda j: j < place - 1)
    same = (j for j in others if _key(free[j]) == key)
    return next(chain(same, (j for j in others if _agree(first, free[j]))), None)


def _is_the_magnitude(place: int, phase: Column, columns: dict[int, Column]) -> bool:
    """Whether no other column has a better claim to a phase, as a gain has over a drive level."""
    if _key(columns[place]) == _key(phase):
        return True
    rivals = [x for x in columns.values() if x.part in ("mag", "db") and _agree(x, phase)]
    phases = [x for x in columns.values() if _key(x) == _key(phase) and x.part == "phase"]
    if len({_key(x) for x in rivals}) <= len(phases):
        return True
    if any(_key(x) == _key(phase) for x in rivals):
        return False
    names = " and ".join(repr(x.heading[:30]) for x in rivals[:2])
    raise InputError(
        f"{names} may both be the magnitude for {phase.heading[:30]!r}: choose with "
        f"{keyword('columns')}, {examples()}"
    )


def _key(column: Column) -> tuple[object, ...]:
    return column.parameter, column.entry, column.label


def _agree(first: Column, second: Column) -> bool:
    return all(a == b or not a or not b for a, b in zip(_key(first), _key(second), strict=True))


def _radians(phase: Column, data: Array, angle: str | None, notes: list[str]) -> Array:
    unit = angle or phase.unit
    if not unit and np.abs(data).max() <= 2 * np.pi + 0.01 and data.any():
        raise InputError(
            f"the phase {phase.heading!r} may be in degrees or radians: add "
            f"{keyword('angle', 'deg')} or "
            f"{keyword('angle', 'rad')}"
        )
    if not unit:
        notes.append(f"the phase has no unit and is read in degrees: {keyword('angle')} settles it")
    radians: Array = np.sign(phase.factor) * data.real * (1 if unit == "rad" else np.pi / 180)
    return radians


def examples() -> str:
    """Two ways to name a table's columns, for a message."""
    return f"such as {keyword('columns', 'GHz,re,im')} or {keyword('columns', 'f,-,db,deg')}"
