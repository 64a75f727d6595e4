"""What a saved test asserts of a failure, in any language."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poleproof.text import printable

from ..causes import Cause
from ..judging import Result, judge
from ..operations import OPERATIONS
from ..sample_answers import sample_reply
from . import assertions

OPENING = "Cases that an implementation failed before the judge of poleproof"
"""It starts each saved file, and so tells one from a user's own source."""

Assertion = tuple[Any, ...]
"""A function's name in `assertions`, and its arguments after the answer."""


@dataclass(frozen=True)
class Failure:
    """One test.

    Attributes
    ----------
    name : str
        An identifier.
    comment : list of str
        Lines without a control character.
    result : Result
    checks : list of tuple
    needs_judge : bool
        Whether a check that failed has no assertion, so that passing the others proves nothing.
    """

    name: str
    comment: list[str]
    result: Result
    checks: list[Assertion]
    needs_judge: bool = False

    @property
    def must_refuse(self) -> bool:
        """Whether the right answer is a refusal."""
        return "refusal" in self.result.case.expected


def failures(causes: Sequence[Cause], unpromised: Collection[str]) -> Iterator[Failure]:
    """A test for each failure that a plain call repeats, which a timeout or a live case is not."""
    for number, cause in enumerate(causes, 1):
        for result in filter(None, (cause.shrunk, *cause.results)):
            case = result.case
            if result.verdict == "timeout" or OPERATIONS[case.operation].live:
                continue
            clause = f" It breaks {result.clause}." if result.clause else ""
            comment = [
                f"Cause {number}, {result.verdict}: {printable(result.message)}.{clause}",
                f"The case is meant to catch: {case.note}",
            ]
            test = Failure(re.sub(r"\W", "_", case.id), comment, result, [])
            yield test if test.must_refuse else _with_checks(test, unpromised)


def used(names: Collection[str], sources: dict[str, str]) -> list[str]:
    """The sources of the named functions, and of those that they call."""
    called = {x for name in names for x in sources if re.search(rf"\b{x}\(", sources[name])}
    if called <= set(names):
        return [source for name, source in sources.items() if name in names]
    return used({*names, *called}, sources)


def _with_checks(test: Failure, unpromised: Collection[str]) -> Failure:
    result, case = test.result, test.result.case
    findings = result.failed
    if result.answer is not None and not findings:
        # The answer was malformed, so no check got to run. A right answer shows what they are.
        right = judge(case, sample_reply(case).content).findings
        left_out = {*result.omitted, *(f"number of {name}" for name in result.omitted)}
        left_out |= {x.removeprefix(f"{case.operation}/") for x in unpromised}
        findings = [x for x in right if x.assertion and x.quantity not in left_out]
    checks = [found.assertion for found in findings if found.assertion]
    if result.answer is None or any(_fails(check, result.answer) for check in checks):
        return replace(test, checks=checks, needs_judge=len(checks) < len(findings))
    return replace(test, checks=[*checks, ("assert_changed", result.answer)], needs_judge=True)


def _fails(check: Assertion, answer: Any) -> bool:
    try:
        with np.errstate(all="ignore"):
            getattr(assertions, check[0])(answer, *check[1:])
    except Exception:  # pytest counts any error as a failure
        return True
    return False
