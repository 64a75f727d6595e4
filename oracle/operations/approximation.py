"""A rational approximation that is known only by its values, as AAA gives them (LOE-10)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats
from .base import Finding, Planted, values_within
from .fit_prediction import DIGIT
from .fitting import ROUNDING, require_small
from .held_out import allowance


def _approximate(s: Any, values: Any, tol: float, probes: Any) -> Data:
    require_small(values)
    return {"values": as_floats(reference.interpolate(s, values, tol=tol)(probes))}


@dataclass(frozen=True, kw_only=True)
class _Approximation(Planted):
    """The truth has the function's `values` at the probes. Some probes are sample points."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        s, tol, probes = (case.inputs[name] for name in ("s", "tol", "probes"))
        peak, sampled = np.abs(case.inputs["values"]).max(), np.isin(probes, s)
        between = allowance(case, tol) if "held_out" in case.truth else DIGIT * tol
        true = case.truth["values"]
        yield values_within("values at samples", answer, true, sampled, tol + ROUNDING, peak)
        yield values_within("values between samples", answer, true, ~sampled, between, peak)


OPERATIONS = (
    _Approximation(
        name="approximate",
        inputs="s values tol probes",
        clause="LOE-10",
        threshold=1,
        reference=_approximate,
    ),
)
