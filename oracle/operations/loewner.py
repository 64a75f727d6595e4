"""Interpolation (spec/loewner.md)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.numerics.precision import DIGITS, rounded, working_digits

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import EPS, pointwise_gap, roots_gap
from .base import Direct, Finding, values_within


def _interpolate(s: Any, values: Any, probes: Any, tol: float = 1e-13) -> Data:
    model = reference.interpolate(s, values, tol=tol)
    answer = {"values": as_floats(model(probes)), "poles": as_floats(model.poles)}
    return answer if model.shape else {**answer, "zeros": as_floats(model.zeros)}


def _matrix(nodes: Any, node_values: Any, points: Any, point_values: Any) -> Data:
    with working_digits(DIGITS):
        matrix = reference.loewner_matrix(nodes, node_values, points, point_values)
        rows = [list(map(rounded, row)) for row in matrix]
    return {"matrix": as_floats(rows)}


def is_unique(case: Case) -> bool:
    """Whether the samples of a solved case determine their interpolant (LOE-11).

    Two ratios of degree n that agree at 2n + 1 points are one, as their difference has at most
    2n zeros. With fewer points, LOE-4 and LOE-5 choose one of many.
    """
    answer = case.expected["answer"]
    degree = max(np.size(answer["poles"]), np.size(answer.get("zeros", ())))
    return bool(2 * degree + 1 <= len(np.unique(case.inputs["s"])))


@dataclass(frozen=True, kw_only=True)
class _Interpolation(Direct):
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        if is_unique(case):
            yield from super().compare(case, answer)
        elif answer["values"] is not None:
            true, sampled = case.expected["answer"]["values"], case.inputs["s"]
            chosen, peak = np.isin(case.inputs["probes"], sampled), np.abs(case.inputs["values"])
            most = self.allowed(EPS)
            found = values_within("values at samples", answer, true, chosen, most, peak.max())
            yield replace(found, informative=bool(chosen.any()), clause="LOE-11")


OPERATIONS = (
    Direct(
        name="loewner_matrix",
        inputs="nodes node_values points point_values",
        clause="LOE-9",
        threshold=100,
        reference=_matrix,
        measures={"matrix": pointwise_gap},
    ),
    _Interpolation(
        name="interpolate",
        inputs="s values probes",
        clause="LOE-8",
        threshold=1000,
        reference=_interpolate,
        measures={"values": pointwise_gap, "poles": roots_gap, "zeros": roots_gap},
        leeway=({"tol": 2.5e-14}, {}, {"tol": 1e-12}),
    ),
)
