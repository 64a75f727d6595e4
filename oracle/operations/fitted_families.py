"""The response between sweeps at a few parameter values, by any method (spec/families.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats
from .base import Finding, Operation, at_most

HARMLESS = 1e-3
"""An error below this needs no estimate."""
FLATTERY = 2
"""An error may be so many times its estimate."""
MOST_ORDER, MOST_DEGREE = 6, 2


def _joint(parameters: Any, s: Any, values: Any, at: Any) -> Data:
    """In place of our search, the reference takes sweeps that a small function meets exactly."""
    data = np.array(values)
    few = slice(None, None, 1 + len(s) // 20)
    for order in range(1, MOST_ORDER + 1) if data.ndim == 2 else ():
        single = reference.fit_joint([0], s[few], [values[0][few]], order, 0, steps=1)(0)
        if np.allclose(as_floats(single(s)), data[0], 0, 1e-9 * np.abs(data[0]).max()):
            sweeps = [x[few] for x in values]
            family = reference.fit_joint(parameters, s[few], sweeps, order, MOST_DEGREE, steps=2)
            if np.allclose(as_floats([family(p)(s) for p in parameters]), data, 1e-6, 0):
                return {"values": as_floats([family(p)(s) for p in at]), "estimated_error": None}
            break
    raise NotImplementedError("the sweeps are not exactly those of a small rational function")


@dataclass(frozen=True, kw_only=True)
class _Between(Operation):
    """A case's truth has the closed form's `values` at its `at`, and the `bound` on their error."""

    def expect(self, case: Case) -> Data:
        return {"bound": case.truth["bound"]}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        true = case.truth["values"].reshape(len(case.inputs["at"]), -1)
        given = np.asarray(answer["values"], complex).reshape(true.shape)
        error = float((np.abs(given - true).max(axis=1) / np.abs(true).max(axis=1)).max())
        yield at_most("error", case.expected["bound"], error)
        if answer["estimated_error"] is not None:
            stated = float(np.real(answer["estimated_error"]))
            yield at_most("error, by its estimate", max(HARMLESS, FLATTERY * stated), error)


OPERATIONS = (_Between(name="fit_family", clause="FAM-8", threshold=1, reference=_joint),)
