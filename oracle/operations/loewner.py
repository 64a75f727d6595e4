"""Interpolation (spec/loewner.md)."""

from typing import Any

from poleproof import reference
from poleproof.reference.numerics.precision import DIGITS, rounded, working_digits

from ..encoding import Data, as_floats
from ..measures import pointwise_gap, roots_gap
from .base import Direct


def _interpolate(s: Any, values: Any, probes: Any, tol: float = 1e-13) -> Data:
    model = reference.interpolate(s, values, tol=tol)
    answer = {"values": as_floats(model(probes)), "poles": as_floats(model.poles)}
    return answer if model.shape else {**answer, "zeros": as_floats(model.zeros)}


def _matrix(nodes: Any, node_values: Any, points: Any, point_values: Any) -> Data:
    with working_digits(DIGITS):
        matrix = reference.loewner_matrix(nodes, node_values, points, point_values)
        rows = [list(map(rounded, row)) for row in matrix]
    return {"matrix": as_floats(rows)}


OPERATIONS = (
    Direct(
        name="loewner_matrix",
        inputs="nodes node_values points point_values",
        clause="LOE-9",
        threshold=100,
        reference=_matrix,
        measures={"matrix": pointwise_gap},
    ),
    Direct(
        name="interpolate",
        inputs="s values probes",
        clause="LOE-8",
        threshold=1000,
        reference=_interpolate,
        measures={"values": pointwise_gap, "poles": roots_gap, "zeros": roots_gap},
        leeway=({"tol": 2.5e-14}, {}, {"tol": 1e-12}),
    ),
)
