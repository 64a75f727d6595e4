"""A table's columns, paired into complex responses and arranged as a network's matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

from ..keywords import keyword
from ..network import entry_name
from .header import Column

Numbers = Callable[[int], Array]
"""The numbers in the column at a position."""

_SAME = 1e-2
"""Two forms of a magnitude are the same data if they are so near, which allows for three digits."""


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
        return self.label

    @property
    def label(self) -> str:
        """The headings' names, without the entry."""
        return next((x.label for x in self.columns.values() if x.label), "")

    def values(self, numbers: Numbers, angle: str | None, notes: list[str]) -> Array:
        """The response at each row."""
        parts = {x.part: (x, numbers(k)) for k, x in self.columns.items()}
        if "phase" not in parts:
            turn = {"re": 1, "im": 1j, "complex": 1}
            terms = [turn[key] * x.factor * data for key, (x, data) in parts.items()]
            return np.asarray(sum(terms))
        size, data = parts.get("mag") or parts["db"]
        if ((data := _magnitude(size, data)) < 0).any():
            raise InputError(
                f"the magnitude {size.heading!r} has negative values: if they are decibels, "
                f"say so with {keyword('columns')}, such as {keyword('columns', 'f,db,phase')}"
            )
        values: Array = data * np.exp(1j * _radians(*parts["phase"], angle, notes))
        return values


def responses_of(columns: dict[int, Column], numbers: Numbers, reactive: bool) -> list[Response]:
    """Pair the columns. A response that is given in two forms is taken from the first."""
    clear = {k: x for k, x in columns.items() if not x.doubt}
    found = [Response({k: x}) for k, x in clear.items() if x.part == "complex"]
    free = {k: x for k, x in clear.items() if x.part in ("im", "phase")}
    for part, other in (("re", "im"), ("mag", "phase"), ("db", "phase")):
        given = {(x.parameter, x.name) for x in found}
        # A column with its partner's own name goes first: beside Re and Im, R is no real part.
        names = {_key(x) for x in free.values() if x.part == other}
        for k, first in sorted(clear.items(), key=lambda item: _key(item[1]) not in names):
            if first.part == part and (j := _partner(k, first, other, free)) is not None:
                pair = Response({k: first, j: free[j]})
                if (pair.parameter, pair.name) in given or (given and not pair.name):
                    del free[j]
                elif other == "im" or _is_the_magnitude(k, free[j], columns, numbers):
                    _check_alike(first, free[j])
                    found.append(pair)
                    del free[j]
    if found:
        return sorted(found, key=lambda x: min(x.columns))
    kinds = ("z", "y", "") if reactive else ("z", "y")
    lone = {k: x for k, x in free.items() if x.part == "im" and x.parameter in kinds}
    others = [x for k, x in columns.items() if k not in lone and (x.part or not reactive)]
    if len(lone) == 1 and not others and not any(x.unknown for x in lone.values()):
        return [Response(lone)]
    advice = f"name them with {keyword('columns')}, {examples()}"
    odd = [x for x in columns.values() if x.part and (x.doubt or x.unknown)]
    if worst := max(odd, key=lambda x: bool(x.doubt), default=None):
        raise InputError(
            f"{(worst.doubt or worst.unknown)[:30]!r} in the heading {worst.heading[:40]!r} is not "
            f"understood. To say what the columns hold, {advice}"
        )
    headings = ", ".join(repr(x.heading[:30]) for x in list(columns.values())[:6])
    raise InputError(
        f"the columns {headings} give no real and imaginary part, no magnitude and phase and no "
        f"reactance: {advice}"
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


def _check_alike(first: Column, second: Column) -> None:
    """What stands in one heading of a pair alone may be meant for both, or change one part."""
    pair = f"{first.heading[:30]!r} and {second.heading[:30]!r}"
    if first.has_dash != second.has_dash:
        raise InputError(
            f"only one of {pair} has a dash, which may be a minus: name them with "
            f"{keyword('columns')}, where -im or -deg changes the sign"
        )
    is_scaled = abs(first.factor) != abs(second.factor)
    if second.part == "im" and is_scaled and first.has_unit != second.has_unit:
        raise InputError(
            f"only one of {pair} has a unit, whose prefix may be meant for both: give each its "
            f"own, such as {keyword('columns', 'f,re/kOhm,im/kOhm')}"
        )


def _is_the_magnitude(
    place: int, phase: Column, columns: dict[int, Column], numbers: Numbers
) -> bool:
    """Whether no other column has a better claim to a phase. An equal claim is refused."""
    sizes = {k: x for k, x in columns.items() if x.part in ("mag", "db")}
    rivals = {k: x for k, x in sizes.items() if _agree(x, phase) or x.doubt or x.unknown}
    # The phase's own name decides first, and then the units: a level may be that of the drive.
    named = {k: x for k, x in rivals.items() if _key(x) == _key(phase) and not x.doubt}
    rivals = named if named and any(_key(phase)) else rivals
    rivals = {k: x for k, x in rivals.items() if x.unit != "level"} or rivals
    phases = [x for x in columns.values() if x.part == "phase" and _agree(x, columns[place])]
    if place not in rivals:
        return len(phases) > len(rivals)
    if len(rivals) <= len(phases):
        return True
    own = _magnitude(columns[place], numbers(place))
    for k, rival in rivals.items():
        if not np.allclose(_magnitude(rival, numbers(k)), own, rtol=_SAME, atol=0):
            raise InputError(
                f"{columns[place].heading[:30]!r} and {rival.heading[:30]!r} may both be the "
                f"magnitude for {phase.heading[:30]!r}: choose with {keyword('columns')}, "
                f"{examples()}"
            )
    return True


def _magnitude(size: Column, data: Array) -> Array:
    if size.part == "db":
        return np.asarray(abs(size.factor) * 10 ** (math.copysign(1, size.factor) * data.real / 20))
    return np.asarray(size.factor * data.real)


def _key(column: Column) -> tuple[object, ...]:
    return column.parameter, column.entry, column.label


def _agree(first: Column, second: Column) -> bool:
    """Known names may stand in one of the two headings alone, and unknown words only in both."""
    if first.unknown != second.unknown:
        return False
    return all(a == b or not a or not b for a, b in zip(_key(first), _key(second), strict=True))


def _radians(phase: Column, data: Array, angle: str | None, notes: list[str]) -> Array:
    unit = angle or phase.unit
    if unit == "ngspice":  # radians unless it was told otherwise, and only cph is not wrapped
        is_wide = np.abs(data).max() > np.pi + 0.01 and "cph" not in phase.heading
        unit, name = ("deg", "degrees") if is_wide else ("rad", "radians")
        notes.append(f"the phase has no unit and is read in {name}: {keyword('angle')} settles it")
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
