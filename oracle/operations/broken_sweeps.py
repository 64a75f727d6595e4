"""Sweeps that fail, or go on from a journal: no sample is lost or paid for twice (SWP-21)."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..case import Case
from ..encoding import Array, Data
from ..measures import peak_gap
from .base import Finding, Planted, at_most, holds
from .sweep_reports import SAME_VALUE, Report, listed_samples, points_of, stacks_of


@dataclass(frozen=True, kw_only=True)
class _Failure(Planted):
    """The error holds each sample that the simulator gave, and no other."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield holds("failed", True, answer["failed"], clause="SWP-5")
        if not answer["failed"]:
            return
        if case.inputs["fault"] is None and answer.get("has_cause") is not None:
            yield holds("has_cause", True, answer["has_cause"], clause="SWP-5")
        asked, kept = points_of(answer, "asked"), points_of(answer, "points")
        given = [point for k, point in enumerate(asked) if k != case.inputs["fails_after"]]
        same = set(kept) == set(given) if case.inputs["workers"] else kept == given
        yield holds("points", given, kept, same and len(kept) == len(given), clause="SWP-5")
        if same and kept:
            yield from listed_samples(case, answer, "SWP-5")


@dataclass(frozen=True, kw_only=True)
class _Continued(Report):
    """A sweep that finds samples in its journal uses them all, and asks for none of them."""

    def _recorded(self, case: Case, answer: Data) -> list[complex]:
        """The journal's points within the band."""
        return points_of(case.truth, "in_band")

    def _paid_for(self, case: Case, answer: Data) -> list[complex]:
        recorded = self._recorded(case, answer)
        return [point for point in points_of(answer, "points") if point not in recorded]

    def _calls(self, case: Case, answer: Data) -> Iterator[Finding]:
        recorded, points = self._recorded(case, answer), points_of(answer, "points")
        known = {*recorded, *points_of(case.inputs, "s")}
        used = set(recorded) <= set(points) <= known
        yield holds("recorded samples", recorded, points, used, clause="SWP-4")
        yield from super()._calls(case, answer)


@dataclass(frozen=True, kw_only=True)
class _Resumed(_Continued):
    """The journal is that of an earlier sweep, in whatever form the implementation keeps it."""

    def _recorded(self, case: Case, answer: Data) -> list[complex]:
        return points_of(answer, "earlier_points")

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield from super().compare(case, answer)
        if not case.inputs["earlier"]:
            own, whole = (points_of(answer, name) for name in ("points", "unbroken_points"))
            yield holds("unbroken_points", own, whole, own == whole, clause="SWP-4")
            gap = peak_gap(answer["unbroken_values"], answer["values"], (1, 1))
            yield at_most("unbroken_values", SAME_VALUE, gap, clause="SWP-4")


@dataclass(frozen=True, kw_only=True)
class _Journal(_Continued):
    """The journal is a given text, in the format of docs/formats.md."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        before, after = case.inputs["journal"], answer["journal"]
        yield holds("accepted", "header" in case.truth, answer["accepted"], clause="SWP-4")
        if "header" not in case.truth:
            yield holds("journal", before, after, clause="SWP-4")
            yield holds("number of calls", 0, np.size(answer["asked"]), clause="SWP-4")
        elif answer["accepted"]:
            yield from super().compare(case, answer)
            known = stacks_of(case)
            points = points_of(case.truth["recorded"], "s") + points_of(answer, "asked")
            due = [case.truth["header"], *(journal_entry(x, known[x]) for x in points)]
            lines = [json.loads(line) for line in after.splitlines() if line.strip()]
            yield holds("journal", due, after, lines == due, clause="SWP-4")


def journal_entry(point: complex, stack: Array) -> Data:
    """A sample, as a line of a journal holds it."""
    pairs = np.stack([stack.real, stack.imag], axis=-1)
    return {"s": [point.real, point.imag], "values": pairs.tolist()}


OPERATIONS = (
    _Failure(name="sweep_failure", clause="SWP-21", threshold=1),
    _Resumed(name="sweep_resumed", clause="SWP-21", threshold=2),
    _Journal(name="sweep_journal", clause="SWP-21", threshold=2),
)
