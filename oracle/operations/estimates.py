"""Every step of the published method, from the samples to the poles (STB-32).

If a case's truth has a `cause`, the estimate is ill-posed for that reason. Otherwise the reference
runs the method on the same samples.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import band_of, roots_gap
from .base import Finding, Operation, at_most, holds
from .stability_evidence import listed

SAME = 1e-8
"""Of the largest sample's own share. A spline forgets its far end by 0.27 a sample, so those that
go on for 16 samples beyond the band, or for all, differ by 7e-10."""
SAME_POLES = 1e-6
"""That over the faintest term's height, which is above a hundredth of the peak."""


def _steps(s: Any, values: Any, order: int | None, count: int, **options: Any) -> Data:
    if options["interpolation"] == "rational":
        raise NotImplementedError("the reference interpolates by lines or by a spline")
    parts = reference.project_samples(s, values, **options)
    found = reference.estimate_poles(parts, order=order, coefficients=count)
    return {
        "cause": "none",
        "poles": as_floats(found.poles),
        "coefficients": as_floats(parts.coefficients[:count]),
        "coefficient_errors": as_floats(parts.coefficient_errors[:count]),
        "singular_values": as_floats(found.singular_values).real,
        "floor": float(found.floor),
        "filtered": as_floats(parts.filtered),
    }


@dataclass(frozen=True, kw_only=True)
class _Steps(Operation):
    def expect(self, case: Case) -> Data:
        if "cause" in case.truth:
            return {"cause": case.truth["cause"]}
        return _steps(**as_lists(case.inputs))

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        if "cause" in case.truth:
            yield from _failure(case, answer)
            return
        expected, inputs = case.expected, case.inputs
        yield holds("cause", "none", answer["cause"], clause="STB-11")
        if answer["cause"] != "none":
            return
        poles, peak = listed(answer, "poles"), np.abs(inputs["values"]).max()
        yield holds("number of poles", len(expected["poles"]), len(poles), clause="STB-10")
        gap = roots_gap(poles, expected["poles"], band_of(inputs, poles))
        yield at_most("poles", SAME_POLES, gap, clause="STB-9")
        # On the axis F is about √α times the samples, and on the circle |z| = 1.
        mapped = peak * np.abs(inputs["s"]).max() ** 0.5
        series = ("coefficients", "coefficient_errors", "singular_values", "floor")
        sizes = dict.fromkeys(series, mapped) | {"filtered": peak}
        for name, size in sizes.items():
            if answer[name] is not None:
                given = np.asarray(answer[name], complex).reshape(np.shape(expected[name]))
                yield at_most(name, SAME, np.abs(given - expected[name]).max() / size)


def _failure(case: Case, answer: Data) -> Iterator[Finding]:
    """The errors decide whether a pole leaves the disc. If none does, all are unstable."""
    cause, true = answer["cause"], case.truth["cause"]
    yield holds("cause", f"{true} or none", cause, cause in (true, "none"), clause="STB-11")
    if cause == "none":
        count = int(np.count_nonzero(listed(answer, "poles").real > 0))
        yield holds("number of unstable poles", case.inputs["order"], count, clause="STB-11")


OPERATIONS = (_Steps(name="projection_steps", clause="STB-32", threshold=1, reference=_steps),)
