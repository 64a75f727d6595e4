"""The verdict on a circuit's printed sweep, with no accuracy stated (spec/stability.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import response
from ..measures import band_of, roots_gap
from .base import Finding, Operation, at_most, holds, no_reference
from .models import build, fractions_of
from .stability_evidence import evidence, listed

PLAIN = 0.1
"""An unstable term of this share of the response, on three samples, is there for all to see."""
SHARPEST = 200
"""The most steps of the sweep that a pole's distance from the axis may go into."""
PLACED = 1e-2
"""Of a pole's size."""
MARGINS = 0.05
"""In decibels or degrees: half of the last digit to which designers quote a margin."""
CROSSING = 1e-3
"""Of a crossing's frequency or a pole's size: at 60 dB a decade, that is half of `MARGINS`."""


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
        yield from evidence(case.inputs, answer)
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


@dataclass(frozen=True, kw_only=True)
class _LoopVerdict(Operation):
    """The truth is a loop gain's poles, zeros and gain, whose 1 + L has exact roots."""

    def expect(self, case: Case) -> Data:
        model, omega = build(as_lists(case.truth["model"])), case.inputs["s"].imag
        terms = as_lists(fractions_of(model))
        closed = reference.pole_residue(terms["poles"], terms["residues"], terms["constant"] + 1)
        roots = as_floats(closed.zeros)
        loop = partial(response, {"form": "pole_residue", **fractions_of(model)})
        real, unit = (_crossings(loop, omega, x) for x in (np.imag, lambda x: abs(x) - 1))
        margins = {
            "gain": [(-20 * np.log10(abs(x)), at) for at, x in real if x.real < 0],
            "phase": [(np.angle(-x, deg=True), at) for at, x in unit],
        }
        verdict = "stable" if (roots.real < 0).all() else "unstable"
        expected: Data = {"verdict": verdict, "poles": roots[roots.real > 0]}
        for name in filter(margins.get, margins):
            margin, at = min(margins[name], key=lambda pair: abs(pair[0]))
            expected[f"{name}_margin"] = round(float(margin), 6)
            expected[f"{name}_omega"] = float(f"{at:.6e}")
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield holds("verdict", case.expected["verdict"], answer["verdict"], clause="STB-27")
        for name in ("gain_margin", "phase_margin"):
            if answer[name] is not None:  # an infinite one says that there is no crossing
                true, given = case.expected.get(name, np.inf), float(answer[name])
                yield at_most(name, MARGINS, 0.0 if true == given else abs(given - true))
        for name in ("gain_omega", "phase_omega"):
            if answer[name] is not None:
                true, given = case.expected.get(name, np.inf), float(answer[name])
                error = 0.0 if true == given else abs(given - true) / max(true, given)
                yield at_most(name, CROSSING, error)
        if answer["poles"] is not None:
            poles, found = case.expected["poles"], listed(answer, "poles")
            yield holds("number of poles", len(poles), len(found))
            yield at_most("poles", CROSSING, roots_gap(found, poles, band_of(case.inputs, poles)))


def _crossings(
    loop: Callable[[Array], Array], omega: Array, part: Callable[..., Any]
) -> list[tuple[float, complex]]:
    """The frequency and the loop gain wherever a `part` of that is zero between two samples."""

    def level(x: float) -> float:
        return float(part(loop(np.array([1j * x])))[0])

    changes = np.flatnonzero(np.diff(np.sign(part(loop(1j * omega)))))
    places = [brentq(level, omega[k], omega[k + 1]) for k in changes]
    return list(zip(places, loop(1j * np.array(places)), strict=True))


OPERATIONS = (
    _CircuitVerdict(name="circuit_stability", clause="STB-28", threshold=1, reference=no_reference),
    _LoopVerdict(name="loop_stability", clause="STB-29", threshold=1, reference=no_reference),
)
