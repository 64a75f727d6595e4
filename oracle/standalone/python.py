"""Failures as a file for pytest."""

import ast
import inspect
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from poleproof import __version__

from ..implementations import OURS, PEERS
from . import assertions, calling
from .failures import OPENING, Failure, used

WIDTH = 100

_HEAD = f'''"""{OPENING} {__version__}.

Run this file with pytest. Points are complex frequencies s in rad/s, and `values` has the shape
(points,) or (points, outputs, inputs). Each bound is the largest error that the judge lets pass.
"""

import json
import runpy
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy import inf, nan

HERE = Path(__file__).parent'''


def python_file(tests: Sequence[Failure], source: str | list[str], path: Path) -> str:
    """The file at `path`. `source` is a built-in name, a Python file, or a command's words."""
    operations = sorted({test.result.case.operation for test in tests})
    adapter, helper = _adapter(source, operations, path.absolute().parent)
    names = {check[0] for test in tests for check in test.checks}
    names |= {"assert_refused" for test in tests if test.must_refuse}
    helpers = [*used(helper, _sources(calling)), *used(names, _sources(assertions))]
    return "\n\n\n".join([_HEAD, *map(_test, tests), *helpers, adapter]) + "\n"


def _adapter(source: str | list[str], operations: list[str], folder: Path) -> tuple[str, list[str]]:
    """The lines that define ADAPTER, a table of functions, and the names that they need."""
    if isinstance(source, list):
        # Relative paths in the command keep their meaning.
        place = f"{source!r}, HERE / {_relative(Path.cwd(), folder)!r}"
        table = f"{{name: partial(ask_program, {place}, name) for name in {operations!r}}}"
        return f"ADAPTER = {table}", ["ask_program"]
    if source in OURS:
        built_in = f"ADAPTER = vars(implementation({source!r}))"
        return f"from poleproof.oracle import implementation\n\n{built_in}", []
    if source in PEERS:
        return f"{_peer(source)}\n\n\nADAPTER = globals()", []
    file = _relative(Path(source), folder)
    return f"ADAPTER = python_adapter(HERE / {file!r})", ["python_adapter"]


def _relative(path: Path, folder: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()


def _peer(name: str) -> str:
    """Our adapter for a library, with what it takes from this package written out."""
    folder = Path(__file__).parent.with_name("peers")
    lines = ["# How the library is called.", "Array = Data = Any", "shared = sys.modules[__name__]"]
    for file in ("shared.py", f"{name.replace('-', '_')}_adapter.py"):
        text = (folder / file).read_text(encoding="utf-8")
        lines += [x for x in text.splitlines() if not x.startswith("from .")]
    return "\n".join(lines)


def _sources(module: ModuleType) -> dict[str, str]:
    text = inspect.getsource(module)
    functions = (x for x in ast.parse(text).body if isinstance(x, ast.FunctionDef))
    return {x.name: str(ast.get_source_segment(text, x)) for x in functions}


def _test(test: Failure) -> str:
    case = test.result.case
    lines = [f"# {x}" for text in test.comment for x in textwrap.wrap(text, WIDTH - 6)]
    lines += ["inputs = dict(", *(_item(f"{k}=", x) for k, x in case.inputs.items()), ")"]
    call = f"ADAPTER[{case.operation!r}](**inputs)"
    if test.must_refuse:
        lines.append(f"assert_refused(lambda: {call})")
    else:
        lines += [f"answer = {call}", 'assert "refusal" not in answer']
    for name, *arguments in test.checks:
        texts = [_named(x, case.inputs) for x in arguments]
        line = f"{name}({', '.join(['answer', *texts])})"
        spread = [f"{name}(", "    answer,", *(_wrapped(f"{x},") for x in texts), ")"]
        lines += [line] if len(line) <= WIDTH - 4 else spread
    if test.needs_judge:
        reason = f"only the judge can pass this answer: poleproof verify --case {case.id}"
        lines.append(f"pytest.skip({reason.removesuffix('-shrunk')!r})")
    return f"def test_{test.name}():\n" + textwrap.indent("\n".join(lines), "    ")


def _named(item: Any, inputs: dict[str, Any]) -> str:
    name = next((k for k, x in inputs.items() if x is item and isinstance(x, np.ndarray)), None)
    return f"inputs[{name!r}]" if name else _literal(item)


def _item(start: str, item: Any) -> str:
    return _wrapped(f"{start}{_literal(item)},")


def _wrapped(text: str) -> str:
    """A literal has a blank only after a comma or a colon, where its line may end."""
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(
        text, WIDTH - 4, initial_indent=" " * 4, subsequent_indent=" " * 8, **options
    )


def _literal(item: Any) -> str:
    if isinstance(item, np.generic) or (isinstance(item, np.ndarray) and not item.ndim):
        item = item.item()
    if isinstance(item, np.ndarray):
        if not item.size:
            return f"np.zeros({item.shape}, {'complex' if np.iscomplexobj(item) else 'float'})"
        return f"np.array({_literal(item.tolist())})"
    if isinstance(item, dict):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(x)}" for k, x in item.items()) + "}"
    if isinstance(item, list | tuple):
        return "[" + ", ".join(map(_literal, item)) + "]"
    if isinstance(item, complex) and not np.isfinite(item):
        return f"complex({item.real!r}, {item.imag!r})"
    if isinstance(item, complex):
        return repr(item).strip("()")
    return repr(item).replace(" ", r"\x20") if isinstance(item, str) else repr(item)
