"""The tables of frequencies in a text that has long headers, other tables, or several runs.

Rows of numbers come in blocks, with text between them. That text starts a new table if it has a
header or names a step, and ends one if rows of another width follow. Any other text is left to
`grid`, which tells a comment from a damaged row.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from poleproof.errors import InputError

from ..runs import check_runs, steps_in
from .cells import decimal_mark, number
from .grid import HEADER_LINES, Grid, grid_of, lines_of
from .header import column

_ROW = re.compile(r"""[\s,;|"']*[-+]?[.,]?[0-9]""")
_STEP = re.compile(r"(?i)\s*step information:(.*?)(?:\((?:step|run):.*)?$")
_FREQUENCY = re.compile(r"(?i)fre[qc]|hz|hertz|omega|rad/s|stimulus|ω|\b[fw]\b")
_NUMBER = re.compile(r"(?<![\w.])[0-9]")
_NGSPICE = re.compile(r"(?m)^Index +frequency ")
_GLANCE = 3
"""So many rows show the layout of a block."""


@dataclass(eq=False)
class Section:
    """One table, as ranges of the lines of its `text`."""

    text: list[str]
    header: range
    blocks: list[range]
    steps: dict[str, float] = field(default_factory=dict)
    title: str = ""
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """With all other lines blank, so that messages count lines as the file does."""
        lines = [""] * self.blocks[-1].stop
        for part in (self.header, *self.blocks):
            lines[part.start : part.stop] = self.text[part.start : part.stop]
        return lines


def sections_of(text: str) -> list[Section]:
    """At least one. A text without a header is one table."""
    if _NGSPICE.search(text):  # it prints a tab within each complex number
        text = re.sub(r"(?<=[0-9]),\s*\t", ",", text)
    lines = lines_of(text)
    sections: list[Section] = []
    current, skipped, width, headed = None, [], 0, 0
    for gap, block in _blocks(lines):
        words = [k for k in gap if lines[k].strip()]
        step = next((match for k in words if (match := _STEP.match(lines[k]))), None)
        naming = [k for k in words[-HEADER_LINES:] if _FREQUENCY.search(lines[k])]
        # A header has up to three lines, and the frequency's unit may be in the last.
        start = [k for k in words if k <= naming[-1]][-3:][0] if naming else gap.stop
        grid = _headed(lines, header := range(start, gap.stop), block)
        check_runs(headed := headed + bool(grid or step))
        if step and (grid or sections):
            steps = steps_in(step[1])
            current = Section(lines, header if grid else sections[-1].header, [block], steps)
            sections.append(current)
        elif grid and current and _goes_on(current, grid):
            current.blocks.append(block)
        elif grid:
            sections.append(current := Section(lines, header, [block], title=_title(grid)))
        elif current and not _is_other_table(lines, words, block, width):
            current.blocks[-1] = range(current.blocks[-1].start, block.stop)
        else:
            current = None
            skipped += [block.start + 1] * (len(block) >= _GLANCE)
        width = len(_NUMBER.findall(lines[block[-1]]))
    if not sections:
        return [Section(lines, range(0), [range(len(lines))])]
    if current:  # the text after the last row may be a damaged one
        current.blocks[-1] = range(current.blocks[-1].start, len(lines))
    for section in sections if skipped else ():
        section.notes.append(
            f"the table from line {skipped[0]} on names no frequency, and is not read"
        )
    return sections


def _blocks(lines: list[str]) -> Iterator[tuple[range, range]]:
    """Each run of lines that start with a number, after the text before it."""
    gap = range(0)
    for is_row, group in groupby(lines, lambda line: bool(_ROW.match(line))):
        part = range(gap.stop, gap.stop + sum(1 for _ in group))
        if is_row:
            yield gap, part
        gap = range(part.stop, part.stop) if is_row else part


def _headed(lines: list[str], header: range, block: range) -> Grid | None:
    """The start of a block, if the text above it names a frequency among its columns."""
    words = [lines[k] for k in header if not _STEP.match(lines[k])]
    if not words:
        return None
    try:
        grid = grid_of(words + [lines[k] for k in block[: max(_GLANCE, len(words) + 1)]])
    except InputError:
        return None
    return grid if grid.headings() else None


def _is_other_table(lines: list[str], words: list[int], block: range, width: int) -> bool:
    widths = {len(_NUMBER.findall(lines[k])) for k in block[:_GLANCE]}
    has_title = any(re.match(r"[\s\"]*[^\W\d]", lines[k]) for k in words)
    return has_title and len(block) > 1 and width not in widths


def _headings(grid: Grid) -> dict[int, str]:
    return (grid.headings() or ({}, 0))[0]


def _title(grid: Grid) -> str:
    names = [x for x in _headings(grid).values() if x != "Index" and column(x).part != "frequency"]
    return ", ".join(names[:2])


def _goes_on(section: Section, grid: Grid) -> bool:
    """Whether a repeated header only turns a page: its first row is no new one within the band."""
    first = _headed(section.text, section.header, section.blocks[0])
    if not first or (headings := _headings(first)) != _headings(grid):
        return False
    key = next(k for k, x in headings.items() if column(x).part == "frequency")
    ends = [section.text[k] for k in (section.blocks[0][0], section.blocks[-1][-1])]
    if grid.lines[grid.first] in ends:
        return True
    edges = Grid(ends, grid.separator, 0, grid.numeric)
    try:
        cells = [x[key] for x in (edges.cells(0), edges.cells(1), grid.cells(grid.first))]
        decimal = decimal_mark(enumerate(cells))
        start, end, new = (number(cell, decimal).real for cell in cells)
    except (InputError, IndexError):
        return False
    return not min(start, end) <= new <= max(start, end)
