"""What pole matching says of its own answer: a flag of doubt is judged like any quantity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..case import Case
from ..encoding import Data
from .base import Finding, Planted, at_most, holds
from .fitted_families import by_estimate
from .remarks import bounded, misses, remarks

_CLAUSES = {
    **dict.fromkeys(("between", "reasons", "suggestion"), "PAR-14"),
    **dict.fromkeys(("stable", "falls_back"), "PAR-10"),
    **dict.fromkeys(("real", "orders"), "PAR-13"),
    "parameters": "PAR-15",
    "estimated_error": "PAR-19",
}


@dataclass(frozen=True, kw_only=True)
class _Matching(Planted):
    """The truth has a `bound` if the samples settle the matching, and `decided` if it is plain."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth, decided = case.truth, answer["decided"]
        if decided not in (True, False):
            raise ValueError("decided must be true or false")
        gaps, peaks = misses(truth, answer["values"], len(case.inputs["at"]))
        errors = gaps / (peaks.max() or 1.0)
        if "decided" in truth:
            yield holds("decided", truth["decided"], decided, clause="PAR-14")
        if "bound" in truth:
            yield from bounded("values", truth["bound"], errors, "PAR-12")
        if "bound_if_decided" in truth and decided:
            yield at_most("values", truth["bound_if_decided"], errors.max(), clause="PAR-14")
        if case.inputs["estimate"] and decided:
            yield from by_estimate(answer, errors.max(), "PAR-19")
        if "gap" in truth and answer["suggestion"] is not None:
            (low, high), given = truth["gap"], float(answer["suggestion"])
            yield holds("suggestion", f"from {low:g} to {high:g}", given, low < given < high)
        yield from remarks(truth, answer, _CLAUSES)


@dataclass(frozen=True, kw_only=True)
class _LeftOut(Planted):
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        true, order = case.truth, np.argsort(answer["positions"])
        positions = np.asarray(answer["positions"])[order]
        is_same = np.array_equal(positions, true["positions"])
        yield holds("positions", true["positions"], positions, is_same)
        if is_same:
            gaps = np.abs(np.asarray(answer["errors"])[order] / true["errors"] - 1)
            # An error is a difference of values that agree to three digits or fewer.
            yield at_most("errors", 1e-9, gaps.max(initial=0))


OPERATIONS = (
    _Matching(name="match_or_doubt", clause="PAR-20", threshold=1),
    _LeftOut(name="match_left_out", clause="PAR-22", threshold=1),
)
