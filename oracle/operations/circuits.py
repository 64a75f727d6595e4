"""The verdict on a circuit's printed sweep, with no accuracy stated (spec/stability.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from .base import Finding, Operation, at_most, holds
from .models import build, fractions_of

PLAIN = 0.1
"""An unstable term of this share of the response, on three samples, is there for all to see."""
SHARPEST = 200
"""The most steps of the sweep that a pole's distance from the axis may go into."""
PLACED = 1e-2
"""Of a pole's size."""


def _refused(s: Any, values: Any) -> Data:
    raise NotImplementedError("the reference takes exact samples only")


def _steps_at(s: Array, poles: Array) -> Array:
    omega = np.sort(s.imag)
    return np.asarray(np.interp(np.abs(poles.imag), omega[1:], np.diff(omega)))


@dataclass(frozen=True, kw_only=True)
class _CircuitVerdict(Operation):
    """The truth is the exact verdict on the nodal equations."""

    def expect(self, case: Case) -> Data:
        model = build(as_lists(case.truth["model"]))
        found, form = reference.check_stability(model), fractions_of(model)
        s, values, poles = case.inputs["s"], case.inputs["values"], form["poles"]
        shares = np.abs(np.ravel(form["residues"]) / (s[:, None] - poles) / values[:, None])
        seen, right = np.sort(shares, axis=0)[-3], poles.real > 0
        # A faint pole's damping must show in the samples too, and a slow one must be swept.
        is_plain = np.minimum(seen, 1) * np.abs(poles.real) * SHARPEST > _steps_at(s, poles)
        inside = (np.abs(s[s != 0]).min() < np.abs(poles)) & (np.abs(poles) < np.abs(s).max())
        is_plain &= (seen > PLAIN) & inside | ~right
        matter = (
            right
            if right.any()
            else (np.abs(poles.real) < _steps_at(s, poles)) & (inside | (s == 0).any())
        )
        clear = is_plain[matter].all() and (right.any() or not case.truth.get("delayed"))
        has_trace = not right.any() or shares[:, right].max() > 10.0 ** (2 - case.truth["digits"])
        verdict = found.verdict if has_trace else "any"
        return {"verdict": verdict, "poles": as_floats(found.poles), "clear": bool(clear)}

    def is_clear(self, case: Case) -> bool:
        return bool(case.expected["clear"])

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, verdict = case.expected, answer["verdict"]
        allowed = sorted({expected["verdict"], *["undecided"] * (not expected["clear"])})
        fine = isinstance(verdict, str) and (verdict in allowed or "any" in allowed)
        yield holds("verdict", " or ".join(allowed), verdict, fine)
        if answer["poles"] is None:
            return
        true, given = expected["poles"], np.ravel(np.asarray(answer["poles"], complex))
        errors = np.abs(given[:, None] - true).min(axis=1, initial=np.inf)
        if expected["clear"]:
            yield holds("number of poles", len(true), len(given))
            yield at_most("poles", PLACED, (errors / np.abs(given)).max(initial=0))
        if answer["uncertainties"] is not None:
            doubts = np.ravel(np.real(answer["uncertainties"]))
            is_covered = doubts.shape == errors.shape and bool(np.all(errors <= doubts))
            yield holds("uncertainties", errors, doubts, is_covered)


OPERATIONS = (
    _CircuitVerdict(name="circuit_stability", clause="STB-28", threshold=1, reference=_refused),
)
