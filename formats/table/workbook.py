"""The sheets of an .xlsx workbook, each as the text of a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace

from poleproof.errors import InputError

from ..encodings import normalized
from ..hints import Hints
from ..network import Network
from ..runs import Run, check_runs
from .grid import MAX_LINES
from .reading import MAX_BYTES, table_runs


def is_workbook(content: bytes) -> bool:
    """Whether it is a ZIP archive with a workbook in it."""
    return content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content


def workbook_runs(content: bytes, hints: Hints, reactive: bool) -> list[Run]:
    """The runs of every sheet that is a table of samples. A formula gives its saved value."""
    runs: list[Run] = []
    faults: list[tuple[int, str]] = []
    for name, text in _sheets(content):
        try:
            runs += [replace(x, title=name) for x in table_runs(text, hints, reactive)]
        except InputError as error:
            fault = f"sheet {name[:40]!r}: {error}"
            faults.append((text.count("\n"), fault))
            if re.search(r"(?i)freq|hz", text) and len(re.findall(r"(?m)^\t*[0-9].*\t", text)) > 2:
                runs.append(Run(_failing(fault), title=name))  # it may be the one that is meant
    if not runs:
        raise InputError(max(faults, default=(0, "it has no sheet"))[1])
    return runs


def _failing(fault: str) -> Callable[[], Network]:
    def network() -> Network:
        raise InputError(fault)

    return network


def _sheets(content: bytes) -> list[tuple[str, str]]:
    import openpyxl

    try:
        # An archive never yields more than it declares.
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(x.file_size for x in members) > MAX_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            check_runs(len(book.worksheets))
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            return [(x.title, _text(x.iter_rows(values_only=True))) for x in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"it is no workbook that can be read: {str(error)[:200]}") from None


def _text(rows: Iterable[tuple[object, ...]]) -> str:
    """A line for each row, so that messages count rows. Empty cells cost nothing in the file."""
    lines, size = [], 0
    for row in rows:
        cells = ("" if x is None else " ".join(str(x).replace('"', "''").split()) for x in row)
        lines.append(normalized("\t".join(cells)))
        size += len(lines[-1])
        if size > MAX_BYTES or len(lines) > MAX_LINES:
            raise InputError(
                f"a sheet is past the limit of {MAX_LINES:,} rows or {MAX_BYTES // 10**6} MB"
            )
    return "\n".join(lines)
