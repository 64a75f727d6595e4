"""Choosing cases by their ids, and a user's list of known failures (spec/judge.md)."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from poleproof.errors import InputError

from .case import Case
from .families import FAMILIES, fresh_cases, matches
from .operations import OPERATIONS
from .operations.retired import RETIRED
from .replies import Respondent

KNOWN_HEADER = "# poleproof-known-failures 1"
MAX_KNOWN = 100_000


def select(cases: Sequence[Case], patterns: Iterable[str]) -> list[Case]:
    """The cases that any pattern means, or all if there is none.

    A fresh case need not be among `cases`: it is drawn from its id, unsolved.
    """
    chosen: dict[str, Case] = {}
    for pattern in (patterns := list(patterns)):
        found = [case for case in cases if matches(case.id, pattern)] or _drawn(pattern)
        if not found:
            raise _no_case(pattern, cases)
        chosen |= {case.id: case for case in found}
    return list(chosen.values() if patterns else cases)


def drawn(
    count: int, seed: int, patterns: Sequence[str], subject: Respondent | None = None
) -> list[Case]:
    """Fresh cases that the patterns mean, and that `subject` takes (JDG-11)."""
    names = [Case(f"{family.name}-seed-{seed}-1", (), "", {}) for family in FAMILIES]
    meant = select(names, patterns)  # it refuses a pattern that means nothing
    if subject is None:
        return fresh_cases(count, seed, patterns)

    def takes(case: Case) -> bool:
        """An adapter may decline a case for what its inputs hold, so it is asked."""
        if subject.unsupported(case):
            return False
        return OPERATIONS[case.operation].live or subject.reply(case).kind != "unsupported"

    stems = [
        f"{x.id.partition('-seed-')[0]}-seed-*" for x in meant if subject.supports(x.operation)
    ]
    if not (cases := stems and fresh_cases(count, seed, stems, takes)):
        raise InputError("the implementation takes none of the fresh cases that were asked for")
    return cases


def known_failures(text: str) -> dict[str, str]:
    """The patterns in a list, each with the reason that follows it after #."""
    lines = text.splitlines()
    if len(lines) > MAX_KNOWN:
        raise InputError(f"it has more lines than the limit of {MAX_KNOWN:,}")
    listed = {}
    for line in lines:
        pattern, _, reason = (part.strip() for part in line.partition("#"))
        if pattern:
            listed[pattern] = reason
        elif re.fullmatch(r"poleproof-known-failures (?!1$)\d+", reason):
            raise InputError("it is of a version that this poleproof does not read")
    return listed


def reasons_by_id(listed: Mapping[str, str], cases: Sequence[Case]) -> dict[str, str]:
    """The reason for each of the `cases` that a list of known failures means."""
    names = {case.id for case in cases}
    return {name: reason for x, reason in listed.items() for name in _meant(x, names)}


def unmatched(patterns: Iterable[str], cases: Sequence[Case]) -> list[str]:
    """The patterns that can mean no case, frozen or fresh. `cases` must include the corpus."""
    names, families = {case.id for case in cases}, {family.name for family in FAMILIES}

    def is_fresh(pattern: str) -> bool:
        stem, seeded, _ = pattern.partition("-seed-")
        return bool(seeded and _meant(stem, families))

    return [x for x in patterns if not (_meant(x, names) or is_fresh(x))]


def _meant(pattern: str, names: set[str]) -> list[str]:
    return [pattern] if pattern in names else [x for x in names if matches(x, pattern)]


def _drawn(name: str) -> list[Case]:
    if not (parts := re.fullmatch(r"(.*)-(seed-\d+-\d+)", name)):
        return []
    return [family.case(parts[2]) for family in FAMILIES if family.name == parts[1]]


def _no_case(pattern: str, cases: Sequence[Case]) -> InputError:
    if fate := RETIRED.get(pattern.partition("/")[0]):
        return InputError(f"no case matches {pattern[:200]!r}: {fate}")
    names = {name for case in cases for name in (case.id, case.operation)}
    near = get_close_matches(pattern[:200], names, 1)
    hint = f"the nearest is {near[0]}" if near else "`poleproof cases` lists them"
    return InputError(f"no case matches {pattern[:200]!r}: {hint}")
