"""A table's text as cells: its separator, its headings, and which lines hold data."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from poleproof.cli.table_header import column
from poleproof.cli.table_numbers import is_number
from poleproof.errors import InputError

MAX_LINES = 2_000_000
MAX_COLUMNS = 5_001

_SEPARATORS = ("\t", ";", "|", " ", ",")
_COMMENT = re.compile(r"\s*\"?(?:[#!%]|//)+")
_OUTSIDE_BRACKETS = r"(?![^()\[\]]{0,20}[)\]])"
_UNIT_WORD = r"[(\[/]|(?:[kmgt]?hz|rad/s|part|in|deg|°|ohms?)(?:\s|$)"
_HEADING_GAPS = (
    r"\s{2,}|\t",
    r"\s+",
    rf"(?i)(?<![/\s])\s+(?!\s|{_UNIT_WORD}){_OUTSIDE_BRACKETS}",
    rf"(?i)(?<![/\s])\s+(?!\s|{_UNIT_WORD}|(?:[zyh]|db|[szy][0-9]+)(?:\s|$)){_OUTSIDE_BRACKETS}",
    rf"[,;]{_OUTSIDE_BRACKETS}",
)
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 500, 200_000


@dataclass(frozen=True)
class Grid:
    """The lines of a table.

    Attributes
    ----------
    first : int
        The index of the first line that is like most lines of numbers.
    numeric : tuple of int
        Where those lines have their numbers.
    """

    lines: list[str]
    separator: str
    first: int
    numeric: tuple[int, ...]

    def cells(self, index: int) -> list[str]:
        """The cells of a line. A comment has none."""
        return _cells(self.lines[index], self.separator)

    def headings(self) -> tuple[dict[int, str], int] | None:
        """The heading of each numeric column, and the index of the line after the header.

        The header is the nearest line above the data that names a frequency and something else.
        A line of units below it, or of group names above it, is part of it.
        """
        above = [k for k in range(self.first) if re.search(r"\w|°", self.lines[k])][-30:]
        split = {k: names for k in above if (names := self._names(self.lines[k]))}
        for k in reversed(above):
            if k not in split or not _names_frequency(split[k]):
                continue
            lines = [j for j in split if abs(above.index(j) - above.index(k)) <= 1]
            lines = [j for j in lines if j == k or _continues(split[j], split[k], j < k)]
            if lines[0] < k and not _names_frequency(split[lines[0]]):
                split[lines[0]] = _spread(split[lines[0]])
            joined = (" ".join(x).strip() for x in zip(*(split[j] for j in lines), strict=True))
            return dict(zip(self.numeric, joined, strict=True)), lines[-1] + 1
        return None

    def rows(
        self, start: int | None, key: int, notes: list[str]
    ) -> Iterator[tuple[int, list[str]]]:
        """The number and the cells of each line with a number in the column `key`.

        Other text may stand before and after the data. Between rows it would hide a damaged
        row or a second table, so there only the header may be repeated.
        """
        heading = set(self.lines[: self.first])
        width = len(self.cells(self.first))
        stray, begun = None, False
        for index in range(self._start(key) if start is None else start, len(self.lines)):
            cells = self.cells(index)
            cells += [""] * (self.numeric[-1] + 1 - len(cells))
            if is_number(cells[key]):
                if stray:
                    raise InputError(f"line {stray[0]}: {stray[1][:30]!r} is not a frequency")
                if any(map(is_number, cells[width:])):
                    raise InputError(
                        f"line {index + 1} has more numbers than line {self.first + 1}"
                    )
                begun = True
                yield index + 1, cells
            elif any(is_number(cells[k]) for k in self.numeric) and (begun or start is not None):
                stray = stray or (index + 1, cells[key])
            elif begun and re.search(r"\w", "".join(cells)) and self.lines[index] not in heading:
                stray = stray or (index + 1, next(filter(None, cells)))
        if stray and not stray[1]:
            raise InputError(f"line {stray[0]} has values but no frequency")
        if stray:
            notes.append(f"the text from line {stray[0]} on is not read")

    def _start(self, key: int) -> int:
        """With no header, a damaged first row still counts as data."""
        start = self.first
        while start and len(cells := self.cells(start - 1)) > max(key, 1) and is_number(cells[key]):
            start -= 1
        return start

    def _names(self, line: str) -> list[str] | None:
        """A line as one heading for each numeric column, if it can be split so."""
        if len(line) > 100 * MAX_COLUMNS:
            return None
        text = _COMMENT.sub(lambda mark: '"' * mark[0].count('"'), line, count=1)
        text = text if _COMMENT.match(line) else line
        width = len(self.cells(self.first))
        own = _split(text, self.separator)
        if self.separator == "," and '"' not in text:
            own = re.split(f",{_OUTSIDE_BRACKETS}", text)
        splits = [own] + [re.split(gap, text.strip()) for gap in _HEADING_GAPS]
        if self.separator == " " and '"' not in text:
            splits = splits[1:]
        for split in splits:
            names = [name.strip() for name in split]
            filled = [name for name in names if name]
            if any(map(is_number, filled)):
                continue
            placed = self.separator != " " and split is own and len(names) > self.numeric[-1]
            if len(filled) == len(self.numeric) and not (placed and len(names) == width):
                return filled
            if placed or len(names) == width:
                return [names[k] for k in self.numeric]
        return None


def grid_of(text: str) -> Grid:
    """Find the separator under which the first lines hold the most numbers and the least else."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has more than the limit of {MAX_LINES:,} lines")
    lines = text.split("\n")
    sample = _sample(lines)
    best: tuple[int, Grid] | None = None
    for separator in _SEPARATORS:
        rows = {k: _cells(lines[k], separator) for k in sample}
        if max(map(len, rows.values()), default=0) > MAX_COLUMNS:
            raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
        places = {k: tuple(j for j, x in enumerate(row) if is_number(x)) for k, row in rows.items()}
        # The later of two patterns that are as frequent is the data, and the earlier its preamble.
        patterns = Counter(x for x in reversed(places.values()) if len(x) > 1)
        if patterns:
            numeric = patterns.most_common(1)[0][0]
            alike = [k for k in sample if places[k] == numeric]
            score = sum(_score(rows[k], numeric) for k in alike)
            if best is None or score > best[0]:
                best = score, Grid(lines, separator, alike[0], numeric)
    if best is None:
        raise InputError("it is no table: no line holds a frequency and a value")
    return best[1]


def _score(cells: list[str], numeric: tuple[int, ...]) -> int:
    """A wrong separator leaves the right one between digits, in cells that are no numbers."""
    others = set(range(len(cells))) - set(numeric)
    torn = sum(bool(re.search(r"[0-9][\t;|, ]+[-+]?[0-9]|[0-9][,;]$", cells[k])) for k in others)
    return 1000 + len(numeric) - 500 * min(torn, 2) if others else 2000


def _sample(lines: list[str]) -> list[int]:
    sample, size = [], 0
    for index, line in enumerate(lines):
        if len(line) > 100 * MAX_COLUMNS:
            raise InputError(f"line {index + 1} is longer than {100 * MAX_COLUMNS:,} characters")
        if re.search("[0-9]", line) and not _COMMENT.match(line):
            sample.append(index)
            size += len(line)
            if len(sample) == _SAMPLED_LINES or (size > _SAMPLED_CHARACTERS and len(sample) > 4):
                break
    return sample


def _cells(line: str, separator: str) -> list[str]:
    return [] if _COMMENT.match(line) else _split(line, separator)


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else [x.strip() for x in line.split(separator)]
    text = " ".join(line.split()) if separator == " " else line
    try:
        return [
            x.strip() for x in next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _names_frequency(names: list[str]) -> bool:
    parts = [column(name).part for name in names]
    return "frequency" in parts and set(parts) != {"frequency"}


def _continues(names: list[str], header: list[str], above: bool) -> bool:
    """Whether a neighbour of the header holds its units, its parts or its entries."""
    columns = [column(name) for name in names]
    if not above:
        return any(x.part or x.parameter for x in columns)
    same = [x.part == column(y).part == "frequency" for x, y in zip(columns, header, strict=True)]
    return any(same) or all(x.entry for x in columns if x.heading)


def _spread(names: list[str]) -> list[str]:
    """A merged cell of a spreadsheet is saved as its text and then empty cells."""
    spread = names[:1]
    for name in names[1:]:
        spread.append(name or spread[-1])
    return spread
