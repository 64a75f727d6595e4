"""Choosing cases by their ids, and a user's list of known failures (spec/judge.md)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase

from poleproof.errors import InputError

from .case import EDITION, Case
from .families import FAMILIES

KNOWN_HEADER = "# poleproof-known-failures 1"
MAX_KNOWN = 100_000


def matches(name: str, pattern: str) -> bool:
    """Whether the id `name` is meant by an id, an operation, or a pattern with * and ?."""
    return fnmatchcase(name, pattern) or name.partition("/")[0] == pattern


def select(cases: Sequence[Case], patterns: Iterable[str]) -> list[Case]:
    """The cases that any pattern means, or all if there is none.

    A fresh case need not be among `cases`: it is drawn from its id, unsolved.
    """
    chosen: dict[str, Case] = {}
    for pattern in (patterns := list(patterns)):
        found = [case for case in cases if matches(case.id, pattern)] or _drawn(pattern, cases)
        if not found:
            raise _no_case(pattern, cases)
        chosen |= {case.id: case for case in found}
    return list(chosen.values() if patterns else cases)


def known_failures(text: str, cases: Sequence[Case]) -> dict[str, str]:
    """The ids of the `cases` that a list names, each with its reason.

    A line has a pattern, and then perhaps a reason after #. One that can mean no case, frozen or
    fresh, is refused, so `cases` must include the corpus.
    """
    lines = text.splitlines()
    if len(lines) > MAX_KNOWN:
        raise InputError(f"it has more lines than the limit of {MAX_KNOWN:,}")
    names = {case.id for case in cases}
    families = FAMILIES
    reasons: dict[str, str] = {}
    for number, line in enumerate(lines, 1):
        pattern, _, reason = (part.strip() for part in line.partition("#"))
        if not pattern:
            if re.fullmatch(r"poleproof-known-failures (?!1$)\d+", reason):
                raise InputError("it is of a version that this poleproof does not read")
            continue
        found = [pattern] if pattern in names else [x for x in names if matches(x, pattern)]
        stem, seeded, _ = pattern.partition("-seed-")
        if not found and not (seeded and any(matches(x.name, stem) for x in families)):
            raise InputError(f"line {number}: {_no_case(pattern, cases)}")
        reasons |= dict.fromkeys(found, reason)
    return reasons


def _drawn(name: str, others: Sequence[Case]) -> list[Case]:
    """Under the rules of the `others`."""
    edition = others[0].edition if others else EDITION
    if not (parts := re.fullmatch(r"(.*)-(seed-\d+-\d+)", name)):
        return []
    own = (x for x in FAMILIES if x.name == parts[1])
    return [replace(family.case(parts[2]), edition=edition) for family in own]


def _no_case(pattern: str, cases: Sequence[Case]) -> InputError:
    names = {name for case in cases for name in (case.id, case.operation)}
    near = get_close_matches(pattern[:200], names, 1)
    hint = f"the nearest is {near[0]}" if near else "`poleproof cases` lists them"
    return InputError(f"no case matches {pattern[:200]!r}: {hint}")
