"""The oracle's cases as pytest parameters. This module needs pytest (docs/judging.md)."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import pytest

from poleproof.errors import InputError
from poleproof.files import decode_text, read_bytes

from .case import Case
from .corpus import load_corpus
from .judging import Result, solve, verify
from .properties import failure_text
from .selection import known_failures, reasons_by_id, select, unmatched

__all__ = ["check", "parameters"]


def parameters(*patterns: str, known: str | PathLike[str] | None = None) -> list[Any]:
    """Cases for `pytest.mark.parametrize`, named by their ids.

    Parameters
    ----------
    *patterns : str
        Operations, ids, or ids with * and ?. By default, the whole corpus.
    known : path, optional
        A list of known failures. Those cases are marked as strict expected failures.
        A line that matches no case is ignored, with a warning.
    """
    try:
        listed = {} if known is None else known_failures(decode_text(read_bytes(Path(known))))
    except InputError as error:
        raise InputError(f"cannot use {known} as known failures: {error}") from None
    corpus = load_corpus()
    cases = select(corpus, patterns)
    if ignored := unmatched(listed, [*corpus, *cases]):
        warnings.warn(f"{known}: ignored, as no case matches: {', '.join(ignored)}", stacklevel=2)
    marks = {
        name: pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)
        for name, reason in reasons_by_id(listed, cases).items()
    }
    return [pytest.param(case, id=case.id, marks=marks.get(case.id, ())) for case in cases]


def check(implementation: object, case: Case) -> Result:
    """Fail the test if the case would fail a run, and skip it if nothing was judged."""
    __tracebackhide__ = True
    result = next(verify(implementation, [case if case.expected else solve(case)]))
    if result.fails:
        raise AssertionError(failure_text(result))
    if result.verdict != "pass":
        pytest.skip(f"{result.verdict}: {result.message}")
    return result
