"""The oracle's cases as pytest parameters. This module needs pytest (docs/judging.md)."""

from os import PathLike
from pathlib import Path
from typing import Any

import pytest

from poleproof.errors import InputError
from poleproof.text import text_table

from .case import Case
from .corpus import load_corpus
from .editions import of_known_failures
from .explaining import side_by_side
from .judging import Result, solve, verify
from .selection import known_failures, select

__all__ = ["check", "parameters"]


def parameters(
    *patterns: str, known: str | PathLike[str] | None = None, edition: int | None = None
) -> list[Any]:
    """Cases for `pytest.mark.parametrize`, named by their ids.

    Parameters
    ----------
    *patterns : str
        Operations, ids, or ids with * and ?. By default, the whole corpus.
    known : path, optional
        A list of known failures. Those cases are marked as strict expected failures.
    edition : int, optional
        By default that of `known`, or else the latest.
    """
    try:
        content = b"" if known is None else Path(known).read_bytes()
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
        own = of_known_failures(text) if known is not None and edition is None else None
    except (OSError, InputError) as error:
        raise InputError(f"cannot use {known} as known failures: {error}") from None
    corpus = load_corpus(edition=own or edition)
    cases = select(corpus, patterns)
    try:
        reasons = known_failures(text, [*corpus, *cases])
    except InputError as error:
        raise InputError(f"cannot use {known} as known failures: {error}") from None
    marks = {
        name: pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)
        for name, reason in reasons.items()
    }
    return [pytest.param(case, id=case.id, marks=marks.get(case.id, ())) for case in cases]


def check(implementation: object, case: Case) -> Result:
    """Fail the test if the case would fail a run, and skip it if nothing was judged."""
    __tracebackhide__ = True
    result = next(verify(implementation, [case if case.expected else solve(case)]))
    if result.fails:
        lines = [f"{result.verdict} ({result.clause}): {result.message}", f"Catches: {case.note}"]
        if rows := side_by_side(result):
            lines.append(text_table(("", "expected", "actual"), rows, left=3))
        raise AssertionError("\n".join(lines))
    if result.verdict != "pass":
        pytest.skip(f"{result.verdict}: {result.message}")
    return result
