"""A table's text as cells: its separator, its headings, and which lines hold data."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from poleproof.errors import InputError

from .cells import is_number
from .header import column, is_frequency_unit

MAX_LINES = 2_000_000
MAX_LINE = 250_000
MAX_COLUMNS = 5_001
HEADER_LINES = 30
"""The header is sought among so many lines of text above the data."""

_SEPARATORS = ("\t", ";", "|", " ", ",")
_FAILED_FORMULA = r"#(?:[A-Z/0-9¡¿]+[!?]|N/?[ADV]|##+)\"?[,;\t]\s*\"?[-+.]*[0-9]"
_COMMENT = re.compile(rf'\s*"?(?!{_FAILED_FORMULA})(?:[#!%]|//)+')
_REMARK = re.compile(r' [#!%] [^"\t,;]{0,200}$')
_OUTSIDE_BRACKETS = r"(?![^()\[\]]{0,20}[)\]])"
_UNIT_WORD = r"[(\[/]|(?:[kmgt]?hz|rad/s|part|in|deg|°|ohms?)(?:\s|$)"
_HEADING_GAPS = (
    r"\s{2,}|\t",
    r"\s+",
    rf"(?i)(?<![/\s])\s+(?!\s|{_UNIT_WORD}){_OUTSIDE_BRACKETS}",
    rf"(?i)(?<![/\s])\s+(?!\s|{_UNIT_WORD}|(?:[zyh]|db|[szy][0-9]+)(?:\s|$)){_OUTSIDE_BRACKETS}",
    rf"[,;]{_OUTSIDE_BRACKETS}",
)
_SUMMARY = re.compile(r"[^\W\d]{3}\D*")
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

    def headings(self, *, loose: bool = False) -> tuple[dict[int, str], int] | None:
        """The heading of each numeric column, and the index of the line after the header.

        The header is the nearest line above the data that names a frequency and something else.
        A line of units below it, or of group names above it, is part of it. With `loose`, the last
        line that has a word for each column will do, if none names a frequency.
        """
        above = [k for k, x in enumerate(self.lines[: self.first]) if x and re.search(r"\w|°", x)]
        above = above[-HEADER_LINES:]
        split = {k: names for k in above if (names := self._names(self.lines[k]))}
        for place, k in reversed(list(enumerate(above))):
            if k not in split or not _names_frequency(split[k]):
                continue
            lines = [j for j in above[max(place - 1, 0) : place + 2] if j in split]
            lines = [j for j in lines if j == k or _continues(split[j], split[k], j < k)]
            split[lines[0]] = _spread(split[lines[0]]) if lines[1:] else split[k]
            joined = {i: " ".join(split[j].get(i, "") for j in lines).strip() for i in split[k]}
            return joined, lines[-1] + 1
        return (split[above[-1]], above[-1] + 1) if loose and above and above[-1] in split else None

    def rows(
        self, start: int | None, key: int, notes: list[str]
    ) -> Iterator[tuple[int, list[str]]]:
        """The number and the cells of each line with a number in the column `key`.

        Other text may stand before and after the data. Between rows it would hide a damaged
        row or a second table, so there only the header may be repeated.
        """
        heading = set(self.lines[: self.first])
        width = len(self.cells(self.first))
        stray, begun = 0, False
        for index in range(self._start(key) if start is None else start, len(self.lines)):
            cells = self.cells(index)
            cells += [""] * (width - len(cells))
            if is_number(cells[key]):
                if stray:
                    text = self.lines[stray - 1].strip()[:30]
                    raise InputError(f"line {stray}: {text!r} is in the middle of the data")
                if any(map(is_number, cells[width:])):
                    raise InputError(
                        f"line {index + 1} has more numbers than line {self.first + 1}"
                    )
                begun = True
                yield index + 1, cells
                continue
            # Only a last row of totals or means may have a word in place of its frequency.
            valued = all(is_number(cells[k]) for k in self.numeric if k != key)
            if valued and not (begun and _SUMMARY.fullmatch(cells[key] or cells[0])):
                raise InputError(f"line {index + 1}: {cells[key][:30]!r} is not a frequency")
            if begun and re.search(r"\w", "".join(cells)) and self.lines[index] not in heading:
                stray = stray or index + 1
        if stray and re.search("[0-9]", "".join(self.lines[stray - 1 :])):
            notes.append(f"the text from line {stray} on is not read")

    def _start(self, key: int) -> int:
        """With no header, a damaged first row still counts as data."""
        start = self.first
        while start and len(cells := self.cells(start - 1)) > max(key, 1) and is_number(cells[key]):
            start -= 1
        return start

    def _names(self, line: str) -> dict[int, str] | None:
        """A line as one heading for each numeric column, if it can be split so.

        A column whose heading promises numbers is listed too, so that its cells are named.
        """
        mark = _COMMENT.match(line)
        text = re.sub(r"[#!%/ ]", "", mark[0]) + line[mark.end() :] if mark else line
        width = len(self.cells(self.first))
        numeric = set(self.numeric)
        own = _split(text, self.separator)
        if self.separator == "," and '"' not in text:
            own = re.split(f",{_OUTSIDE_BRACKETS}", text)
        splits = [own] + [re.split(gap, text.strip()) for gap in _HEADING_GAPS]
        splits.append(line.split())  # the mark of a comment may be a heading
        if self.separator == " " and '"' not in text:
            splits = splits[1:]
        for split in (x for x in splits if len(x) <= MAX_COLUMNS + 1):
            names = [name.strip() for name in split]
            filled = [name for name in names if name]
            if any(map(is_number, filled)):
                continue
            placed = self.separator != " " and split is own and len(names) > self.numeric[-1]
            if len(filled) == len(self.numeric) and not (placed and len(names) == width):
                return dict(zip(self.numeric, filled, strict=True))
            if placed or len(names) == width:
                named = enumerate(names[:width])
                return {k: x for k, x in named if k in numeric or column(x).part}
        return None


def lines_of(text: str) -> list[str]:
    """A table's lines, within the limits."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has more than the limit of {MAX_LINES:,} lines")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE:
        raise InputError(f"a line is longer than the limit of {MAX_LINE:,} characters")
    return lines


def grid_of(lines: list[str]) -> Grid:
    """Find the separator under which the first lines hold the most numbers and the least else."""
    sample = _sample(lines)
    best: tuple[int, Grid] | None = None
    for separator in _SEPARATORS:
        rows = {k: _cells(lines[k], separator) for k in sample}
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
    if len(best[1].cells(best[1].first)) > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
    return best[1]


def _score(cells: list[str], numeric: tuple[int, ...]) -> int:
    """A wrong separator leaves the right one between digits, in cells that are no numbers."""
    others = set(range(len(cells))) - set(numeric)
    torn = sum(bool(re.search(r"[0-9][\t;|, ]+[-+]?[0-9]|[0-9][,;]$", cells[k])) for k in others)
    return 1000 + len(numeric) - 500 * min(torn, 2) if others else 2000


def _sample(lines: list[str]) -> list[int]:
    sample, size = [], 0
    for index, line in enumerate(lines):
        if line and re.search("[0-9]", line) and not _COMMENT.match(line):
            sample.append(index)
            size += len(line)
            if len(sample) == _SAMPLED_LINES or (size > _SAMPLED_CHARACTERS and len(sample) > 4):
                break
    return sample


def _cells(line: str, separator: str) -> list[str]:
    return [] if _COMMENT.match(line) else _split(_REMARK.sub("", line), separator)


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


def _names_frequency(names: dict[int, str]) -> bool:
    parts = {column(name).part for name in names.values()}
    return "frequency" in parts and len(parts) > 1


def _continues(names: dict[int, str], header: dict[int, str], above: bool) -> bool:
    """Whether a neighbour of the header holds its units, its parts or its entries."""
    columns = {k: column(name) for k, name in names.items() if name}
    if not above:
        return any(x.part or x.parameter for x in columns.values())
    frequencies = [k for k, x in columns.items() if x.part == "frequency"]
    if frequencies:
        return all(is_frequency_unit(header.get(k, "")) for k in frequencies)
    return all(x.entry for x in columns.values())


def _spread(names: dict[int, str]) -> dict[int, str]:
    """A merged cell of a spreadsheet is saved as its text and then empty cells."""
    spread, last = {}, ""
    for k, name in names.items():
        spread[k] = name or last
        last = "" if column(spread[k]).part == "frequency" else spread[k]
    return spread
