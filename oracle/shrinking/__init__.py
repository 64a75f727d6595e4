"""The smallest case on which an implementation still fails in the same way (JDG-25)."""

from collections.abc import Iterator
from dataclasses import replace
from time import monotonic

from ..case import Case
from ..causes import are_alike
from ..implementations import OURS, implementation
from ..judging import Result, solve, verify
from ..operations import OPERATIONS
from ..operations.base import Direct
from ..replies import Respondent
from . import models, samples

SECONDS = 60.0
"""After so long, no further case is tried for one failure."""


def shrink(subject: Respondent, failure: Result) -> Result | None:
    """The failure on the last of a chain of simpler cases. None if no simpler case fails."""
    if failure.verdict == "timeout" or "refusal" in failure.case.expected:
        return None  # each try would take the whole time, or would mend the bad input
    best, deadline = failure, monotonic() + SECONDS
    start = samples.with_response(failure.case)
    while simpler := _first_failure(subject, failure, _simpler(start), deadline):
        best, start = simpler, simpler.case
    return None if best is failure else best


def _simpler(case: Case) -> Iterator[Case]:
    name = f"{case.id.removesuffix('-shrunk')}-shrunk"
    if OPERATIONS[case.operation].departures(case):
        return
    for module in (models, samples):
        if case.operation in module.OPERATIONS:
            for inputs, truth in module.simpler(case):
                yield replace(case, id=name, inputs=inputs, truth=truth, expected={})


def _first_failure(
    subject: Respondent, failure: Result, cases: Iterator[Case], deadline: float
) -> Result | None:
    for case in cases:
        if monotonic() > deadline:
            return None
        try:
            solved = solve(case)
        except (ArithmeticError, AssertionError, NotImplementedError):
            continue  # the reference does not reach this case, or its truth no longer holds
        if solved.basis is None or "refusal" in solved.expected:
            continue
        result = next(verify(subject, [solved]))
        if result.fails and are_alike(failure, result) and _is_fair(solved):
            return result
    return None


def _is_fair(case: Case) -> bool:
    """Fewer samples may not show the truth any more. A right answer proves that they do."""
    if isinstance(OPERATIONS[case.operation], Direct):
        return True
    return any(next(verify(implementation(name), [case])).verdict == "pass" for name in OURS)
