"""SPICE's raw files, as ngspice and LTspice write them: binary or text, with one or more plots.

A plot is a header of "Key: value" lines, a list of variables, and then each point's values. In an
AC analysis all are complex doubles, the frequency too. spicelib reads more kinds of plot, but its
licence (GPL) would decide ours.
"""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.files import decode_text

from ..encodings import read_text
from ..hints import Hints
from ..runs import Run, check_runs, restarts, steps_in
from ..table.assembly import traces_network
from .numbers import floats


def is_raw(content: bytes) -> bool:
    """Whether it opens with a title, and goes on like a plot. LTspice writes UTF-16."""
    head = content[:4000].replace(b"\0", b"")
    return bool(re.match(rb"(?:\xff\xfe|\xef\xbb\xbf)?Title:", head)) and b"\nPlotname:" in head


def raw_runs(content: bytes, path: Path, hints: Hints) -> list[Run]:
    """Each AC analysis, and each step of one."""
    runs, titles = [], []
    for fields, names, points in _plots(content):
        titles.append(fields.get("plotname", "")[:40])
        check_runs(len(titles))
        if points is None:
            continue
        frequencies = np.abs(points[:, 0].real)  # LTspice keeps a flag in the sign
        pieces = restarts(frequencies) if "stepped" in fields["flags"] else [np.arange(len(points))]
        for piece, steps in zip(pieces, _steps(path, len(pieces)), strict=True):
            traces = dict(zip(names[1:], points[piece, 1:].T, strict=True))
            network = partial(traces_network, frequencies[piece], traces, hints)
            runs.append(Run(network, steps, "" if steps else titles[-1]))
    if not runs:
        raise InputError(
            f"it is a raw file of SPICE with no AC analysis, only {', '.join(titles[:6])}"
        )
    return runs


def _plots(content: bytes) -> Iterator[tuple[dict[str, str], list[str], Array | None]]:
    """The header, the variables' names and, over frequency, a row for each point."""
    # Text and binary values alternate, so the marks between them are sought as bytes.
    encoding = "utf-16-le" if b"\0" in content[:8] else "ascii"
    marks = [
        f"\n{x}:{end}".encode(encoding) for x in ("Binary", "Values") for end in ("\n", "\r\n")
    ]
    opening, title = re.compile(b"|".join(map(re.escape, marks))), "Title:".encode(encoding)
    start = content.find(title)
    while start >= 0:
        if not (mark := opening.search(content, start)):
            raise InputError("it is cut short before its values")
        header = decode_text(content[start : mark.start()])
        head, _, listing = header.partition("\nVariables:")
        fields = {
            k.strip().lower(): x.strip() for k, _, x in (x.partition(":") for x in head.split("\n"))
        }
        names = [x[1] for x in map(str.split, listing.split("\n")) if len(x) > 2]
        fields["flags"], count = fields.get("flags", "").lower(), fields.get("no. points", "")
        if (
            not names
            or str(len(names)) != fields.get("no. variables")
            or not re.fullmatch("[0-9]{1,9}", count)
        ):
            raise InputError("its header does not say how many variables and points it has")
        is_wanted = "complex" in fields["flags"] and names[0].lower() == "frequency"
        shape, first, points = (int(count), len(names)), mark.end(), None
        if marks.index(mark[0]) >= 2:
            start = content.find(title, first)
            if is_wanted:
                text = content[first : start if start >= 0 else None]
                points = _listed(decode_text(text), shape)
        else:
            # A real plot of LTspice has single precision, but no other plot follows it.
            size = shape[0] * shape[1] * (16 if "complex" in fields["flags"] else 8)
            start = content.find(title, first + size)
            if is_wanted and len(content) < first + size:
                raise InputError(f"it is cut short of its {shape[0]:,} points")
            if is_wanted:
                flat = np.frombuffer(content, "<c16", size // 16, first)
                points = flat.reshape(shape, order="F" if "fastaccess" in fields["flags"] else "C")
        yield fields, names, points if shape[0] else None


def _listed(text: str, shape: tuple[int, int]) -> Array:
    """Each point is its number, and then a pair for each variable."""
    numbers = floats(text, "among its values")
    if len(numbers) != shape[0] * (1 + 2 * shape[1]):
        raise InputError(f"it does not hold the {shape[0]:,} points that its header states")
    return np.ascontiguousarray(numbers.reshape(shape[0], 1 + 2 * shape[1])[:, 1:]).view(complex)


def _steps(path: Path, count: int) -> list[dict[str, float]]:
    """LTspice writes the stepped values to the log beside the file."""
    log = path.with_suffix(".log")
    text = read_text(log, allow_empty=True) if count > 1 and log.is_file() else ""
    steps = [steps_in(x) for x in re.findall(r"(?mi)^\.step (.*)", text)]
    return steps if len(steps) == count else [{} for _ in range(count)]
