"""The examples on the manual's pages, which the tests check and the site shows."""

import doctest
import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from poleproof.formats import Network, write_network

FLAGS = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
# A block whose first line names a file is that file, for the examples on its page.
_FILE_BLOCK = re.compile(r"^```python\n(# (\w+\.py)\n.*?)^```", re.M | re.S)


class Command(NamedTuple):
    """The words after `poleproof`, and the output that the page shows."""

    words: list[str]
    shown: str


def blocks(page: Path) -> list[tuple[str, str]]:
    """The kind and the text of each block that can be run."""
    return re.findall(r"^```(pycon|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page: Path) -> Iterator[Command]:
    """The page's commands, each once the Python before it has run in the current folder."""
    for text, name in _FILE_BLOCK.findall(page.read_text("utf-8")):
        Path(name).write_text(text, "utf-8")
    _write_filters()
    names: dict[str, Any] = {}
    for kind, text in blocks(page):
        if kind == "console":
            for example in text.split("$ poleproof ")[1:]:
                line, _, shown = example.partition("\n")
                yield Command(shlex.split(line), shown)
            continue
        test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
        messages: list[str] = []
        doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(test, out=messages.append, clear_globs=False)
        if messages:
            raise AssertionError("".join(messages))
        names = test.globs


def _write_filters() -> None:
    """The reader's files: 25 nH, about 1 pF and 2 ohms in series between two ports."""
    hertz, ohms = np.linspace(0.5e9, 1.5e9, 101), np.full((101, 2), 50.0)
    for name, farads in (("filter", 1e-12), ("filter-1.1", 1.1e-12), ("filter-1.2", 1.2e-12)):
        z = 2 + 2j * np.pi * hertz * 25e-9 + 1 / (2j * np.pi * hertz * farads)
        values = np.array([[z, 100 + 0 * z], [100 + 0 * z, z]]) / (z + 100)
        write_network(f"{name}.s2p", Network(hertz, values.transpose(2, 0, 1), "s", ohms))
