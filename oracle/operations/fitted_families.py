"""The response between sweeps at a few parameter values, by any method (spec/families.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats
from .base import Finding, Planted, at_most
from .remarks import bounded, misses, remarks

HARMLESS = 1e-3
"""An error below this needs no estimate."""
FLATTERY = 2
"""An error may be so many times its estimate."""
MOST_ORDER, MOST_DEGREE = 6, 2
OPTIONS: Data = {
    **{"models": None, "method": "auto", "tol": 1e-4, "real": True, "stable": True},
    **{"log": False, "extrapolate": False},
}
"""Those of a case that wants nothing else."""

_CLAUSES = {
    **dict.fromkeys(("order", "degree", "in_each"), "FAM-1"),
    **dict.fromkeys(("stable", "unstable_range"), "FAM-2"),
    **dict.fromkeys(("method", "left_out"), "FAM-4"),
    **dict.fromkeys(("estimated_error", "suggestion"), "FAM-5"),
    "parameters": "FAM-7",
}


def _joint(parameters: Any, s: Any, values: Any, at: Any, **options: Any) -> Data:
    """In place of our search, the reference takes sweeps that a small function meets exactly."""
    data = np.array(values)
    if options != OPTIONS or data.shape != (len(parameters), len(s)) or np.real(s).any():
        raise NotImplementedError("the reference takes scalar sweeps on the axis, and no options")
    few = slice(None, None, 1 + len(s) // 20)
    for order in range(1, MOST_ORDER + 1):
        single = reference.fit_joint([0], s[few], [values[0][few]], order, 0, steps=1)(0)
        if np.allclose(as_floats(single(s)), data[0], 0, 1e-9 * np.abs(data[0]).max()):
            sweeps = [x[few] for x in values]
            family = reference.fit_joint(parameters, s[few], sweeps, order, MOST_DEGREE, steps=2)
            if np.allclose(as_floats([family(p)(s) for p in parameters]), data, 1e-6, 0):
                return {"values": as_floats([family(p)(s) for p in at]), "estimated_error": None}
            break
    raise NotImplementedError("the sweeps are not exactly those of a small rational function")


def by_estimate(answer: Data, error: float, clause: str = "") -> Iterator[Finding]:
    """Whether the answer's estimate, if it has one, flatters a true `error`."""
    if answer["estimated_error"] is not None:
        most = max(HARMLESS, FLATTERY * float(np.real(answer["estimated_error"])))
        yield at_most("error, by its estimate", most, error, clause=clause)


@dataclass(frozen=True, kw_only=True)
class _Between(Planted):
    """A case's truth has the closed form's `values` at its `at`, and the `bound` on their error."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        gaps, peaks = misses(case.truth, answer["values"], len(case.inputs["at"]))
        errors = gaps / np.where(peaks, peaks, 1)
        yield from bounded("error", case.truth["bound"], errors)
        yield from by_estimate(answer, errors.max())
        yield from remarks(case.truth, answer, _CLAUSES)


OPERATIONS = (_Between(name="fit_family", clause="FAM-8", threshold=1, reference=_joint),)
