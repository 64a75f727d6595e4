"""Failures as a function for MATLAB and GNU Octave."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from poleproof import __version__
from poleproof.errors import InputError
from poleproof.text import printable

from .failures import OPENING, Failure, used

WIDTH = 100

_MAIN = """function {name}(operations)
  % {opening}.
  %
  % OPERATIONS is a struct with a function handle for each operation, as poleproof_serve takes it.
  % Points are complex frequencies s in rad/s, and values have a row for each point. Each bound is
  % the largest error that the judge lets pass. The function raises an error if a test fails.
  tests = {{
{rows}
  }};
  failed = 0;
  for k = 1:size(tests, 1)
    try
      fprintf('%s: %s\\n', tests{{k, 1}}, feval(tests{{k, 2}}, operations));
    catch failure
      fprintf('%s: FAILED: %s\\n', tests{{k, 1}}, failure.message);
      failed = failed + 1;
    end
  end
  assert(failed == 0, '%d of %d tests failed', failed, size(tests, 1));
end"""


def function_name(path: Path) -> str:
    """The file's stem, by which MATLAB calls its first function."""
    if not re.fullmatch(r"[A-Za-z]\w{0,62}", path.stem, re.ASCII):
        raise InputError(
            f"MATLAB cannot call {path.name}: start with a letter, and use letters, digits and _"
        )
    return path.stem


def matlab_file(tests: Sequence[Failure], path: Path) -> str:
    """The file at `path`."""
    rows = [f"    {_literal(x.result.case.id)}, @test_{k}" for k, x in enumerate(tests, 1)]
    opening = f"{OPENING} {__version__}"
    main = _MAIN.format(name=function_name(path), opening=opening, rows="\n".join(rows))
    text = Path(__file__).with_name("assertions.m").read_text(encoding="utf-8")
    sources = {
        x[1]: x[0] for x in re.finditer(r"^function (?:\w+ = )?(\w+)\(.*?^end", text, re.M | re.S)
    }
    names = {"ask", *(check[0] for test in tests for check in test.checks)}
    names |= {"assert_refused" for test in tests if test.must_refuse}
    functions = [_test(test, k) for k, test in enumerate(tests, 1)]
    return "\n\n".join([main, *functions, *used(names, sources)]) + "\n"


def _test(test: Failure, number: int) -> str:
    case = test.result.case
    lines = [f"% {x}" for text in test.comment for x in textwrap.wrap(text, WIDTH - 4)]
    lines += [f"inputs.{name} = {_literal(x)};" for name, x in case.inputs.items()]
    call = f"ask(operations, {_literal(case.operation)}, inputs)"
    lines.append(f"assert_refused(@() {call});" if test.must_refuse else f"answer = {call};")
    for name, *arguments in test.checks:
        lines.append(f"{name}({', '.join(['answer', *map(_literal, arguments)])});")
    outcome = "only the judge can pass this answer" if test.needs_judge else "passed"
    lines.append(f"outcome = {_literal(outcome)};")
    body = textwrap.indent("\n".join(lines), "  ")
    return f"function outcome = test_{number}(operations)\n{body}\nend"


def _literal(item: Any) -> str:
    """As `poleproof_serve` hands it on: a list of numbers is a column."""
    if item is None:
        return "[]"
    if isinstance(item, bool | np.bool_):
        return str(item).lower()
    if isinstance(item, str):
        return "'" + printable(item).replace("'", "''") + "'"
    if isinstance(item, dict):
        # In braces, since `struct` makes an array of structs from a cell array.
        fields = (f"{_literal(_field(name))}, {{{_literal(x)}}}" for name, x in item.items())
        return f"struct({', '.join(fields)})"
    if isinstance(item, list | tuple):
        return "{" + "; ".join(map(_literal, item)) + "}"
    return _array(np.asarray(item))


def _field(name: str) -> str:
    """As `jsondecode` renames a key that starts with a digit."""
    return f"x{name}" if name[:1].isdigit() else name


def _array(array: Any) -> str:
    if np.iscomplexobj(array):
        return f"complex({_array(array.real)}, {_array(array.imag)})"
    numbers = "; ".join(repr(float(x)) for x in array.ravel(order="F"))
    if not array.ndim:
        return numbers
    column = "[" + " ...\n  ".join(textwrap.wrap(numbers, WIDTH - 10, break_on_hyphens=False)) + "]"
    shape = [*array.shape, 1][: max(array.ndim, 2)]
    return column if array.ndim == 1 and array.size else f"reshape({column}, {shape})"
