"""What a family of Loewner models says of itself, for exact samples (spec/families.md)."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..case import Case
from ..encoding import Data
from .base import Finding, Planted
from .remarks import bounded, misses, remarks

RECOVERED = 1e-8
"""Exact samples of a few well separated poles give their function back to this share of its peak:
the pencil's least singular value that counts is above 1e-6 of the largest."""

_CLAUSES = {
    **dict.fromkeys(("stable", "warned", "error", "estimated_error"), "PEN-12"),
    "orders": "PEN-9",
    "real": "PEN-5",
    "parameters": "PAR-15",
}


@dataclass(frozen=True, kw_only=True)
class _Mixed(Planted):
    """The truth's `values` are the interpolated responses, as Theorem 2 has it."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        for name, clause in (("values", "PEN-8"), ("pencil_values", "PEN-7")):
            if name == "values" or answer.get(name) is not None:
                gaps, peaks = misses(case.truth, answer[name], len(case.inputs["at"]))
                yield from bounded(name, RECOVERED, gaps / (peaks.max() or 1.0), clause)
        yield from remarks(case.truth, answer, _CLAUSES)


OPERATIONS = tuple(
    _Mixed(name=name, clause="FAM-9", threshold=1)
    for name in ("loewner_between", "tangential_between")
)
