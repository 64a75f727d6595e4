"""The two best splines for some samples, and the checks that compare two models (RLS-9, SWP-22)."""

from typing import Any

import numpy as np

from poleproof.reference.numerics.precision import exact
from poleproof.reference.sampling.competing_orders import reflective_checks
from poleproof.reference.sampling.splines import best_splines
from poleproof.reference.sampling.taylor import as_taylor_samples

from ..defaults import given
from ..encoding import Data, as_floats
from ..measures import Band, peak_gap, roots_gap, sequence_gap
from .base import Direct

CHECKS = ("distance", "magnitude", "phase", "passivity")


def _spline_report(s: Any, values: Any, derivatives: Any, probes: Any, **limits: Any) -> Data:
    data = as_taylor_samples(s, values, derivatives)
    best, second, converged = best_splines(data, **given(limits))
    points = [exact(point) for point in s]
    return {
        "knots": np.array([points.index(knot) for knot in best.knots], float),
        "values": as_floats(best(probes)),
        "runner_up": as_floats(second(probes)),
        "error": peak_gap(as_floats(best(s)), as_floats(values), (1, 1)),
        "converged": converged,
        "poles": as_floats([pole for piece in best.pieces for pole in piece.poles]),
        "has_terms": len(best.pieces) == 1,
    }


def _reflective_checks(best: Any, second: Any, **options: Any) -> Data:
    checks = reflective_checks(best, second, **given(options))
    return {name: as_floats(ratios).real for name, ratios in checks.items()}


def _difference(actual: Any, expected: float, band: Band) -> float:
    """For a number that is a share of the peak already."""
    return abs(float(actual) - expected)


OPERATIONS = (
    Direct(
        name="spline_report",
        clause="RLS-9",
        threshold=1000,
        reference=_spline_report,
        measures={
            "knots": sequence_gap,
            "values": peak_gap,
            "runner_up": peak_gap,
            "error": _difference,
            "poles": roots_gap,
        },
        derived={"error": ("values",)},
    ),
    Direct(
        name="reflective_checks",
        clause="SWP-22",
        threshold=100,
        reference=_reflective_checks,
        measures=dict.fromkeys(CHECKS, peak_gap),
    ),
)
