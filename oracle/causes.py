"""Failures that seem to have one cause, so that each is reported once (JDG-24)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .judging import Result
from .traits import traits


@dataclass
class Cause:
    """Failures with the same symptom.

    Attributes
    ----------
    results : list of Result
        The smallest case comes first.
    shared : list of str
        The traits that all these cases have, and no passing case of their operations.
    shrunk : Result or None
        The failure on a smaller case that was made from the first.
    """

    results: list[Result]
    shared: list[str] = field(default_factory=list)
    shrunk: Result | None = None


def causes(failures: Sequence[Result], results: Sequence[Result]) -> list[Cause]:
    """The `failures` among a run's `results`, each with the smallest one that is like it."""
    found: list[Cause] = []
    for result in sorted(failures, key=lambda x: size(x.case.inputs)):
        if cause := next((x for x in found if are_alike(x.results[0], result)), None):
            cause.results.append(result)
        else:
            found.append(Cause([result]))
    failing = {x.case.operation for x in failures}
    passed = [x.case for x in results if x.verdict == "pass" and x.case.operation in failing]
    fine = [(case.operation, traits(case)) for case in passed]
    for cause in found:
        names = {x.case.operation for x in cause.results}
        # With no passing case to compare with, every trait would stand out.
        if others := [own for name, own in fine if name in names]:
            common = set.intersection(*(traits(x.case) for x in cause.results))
            cause.shared = sorted(common.difference(*others))
    return found


def are_alike(first: Result, second: Result) -> bool:
    """Whether both crash in the same line, or break the same check of the same operation."""
    if first.verdict != second.verdict:
        return False
    if first.verdict == "crash":
        return _crash(first) == _crash(second)
    if first.case.operation != second.case.operation:
        return False
    if first.failed and second.failed:
        return not {x.quantity for x in first.failed}.isdisjoint(x.quantity for x in second.failed)
    return _opening(first) == _opening(second)


def size(item: Any) -> int:
    """How many numbers the inputs hold."""
    if isinstance(item, dict | list):
        return sum(map(size, item.values() if isinstance(item, dict) else item))
    return int(np.size(item))


def _opening(result: Result) -> str:
    """The judge's own words in a message, such as "valid input was refused"."""
    return result.message.partition(":")[0]


def _crash(result: Result) -> tuple[str, str]:
    """The kind of error, and the lines below the adapter's. Without any, the words will do."""
    if places := re.findall(r"[^ (;]+, line \d+", result.message):
        return _opening(result), " ".join(places[1:] or places)
    return "", re.sub(r"\d+", "", result.message)
