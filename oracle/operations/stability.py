"""The verdict on stability, by its outcome against the truth behind the samples (STB-20)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.errors import InputError, UndecidedError
from poleproof.reference.numerics.samples import as_samples
from poleproof.reference.stability.band import OFF_LINE

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from . import stability_truths as truths
from .base import Finding, Operation, at_most, holds
from .models import fractions_of
from .projection import listed, pole_findings, recovered

MARGINS = 0.05
"""In decibels or degrees: half of the last digit to which designers quote a margin."""
CROSSING = 1e-3
"""Of a crossing's frequency and of the distance: at 60 dB a decade, half of `MARGINS`."""
ON_AXIS = 1e-6
"""Of a pole's size. A model that meets the samples to 1e-9 may have its poles so far off."""
_VERDICTS = ("stable", "undecided", "unstable")


def _checked(s: Any, values: Any, accuracy: float | None) -> None:
    as_samples(s, values)
    if accuracy is not None and not 0 < accuracy < np.inf:
        raise InputError(f"accuracy must be positive, not {accuracy}")
    if any(abs(x.real) > OFF_LINE * abs(x) for x in s):
        raise InputError("the points must be on the imaginary axis")


def _verdict(
    s: Any, values: Any, real: bool, accuracy: float | None = None, loop_gain: bool = False
) -> Data:
    _checked(s, values, accuracy)
    if loop_gain:
        raise NotImplementedError("the reference closes no loop from samples")
    model = recovered(s, values)
    found = reference.model_stability(model)
    if any(abs(pole.real) <= ON_AXIS * max(abs(pole), abs(s[1] - s[0])) for pole in model.poles):
        raise UndecidedError("rounding may have moved a pole across the axis")
    poles = as_floats(found.poles)
    if accuracy and len(poles) and _mirroring_change(model, np.array(s), values) <= accuracy:
        raise UndecidedError("an error within the accuracy could feign the unstable poles")
    if real:  # samples at ω > 0 place the upper pole of a pair, and hardly see the lower one
        slopes = poles.imag / np.abs(poles)
        poles = np.append(poles[slopes > -ON_AXIS], poles[slopes > ON_AXIS].conj())
    return {"verdict": found.verdict, "poles": poles, "uncertainties": None}


def _mirroring_change(model: reference.Rational, s: Array, values: Any) -> float:
    """How far the samples move if the unstable poles are mirrored to the left, over their peak."""
    form = fractions_of(model)
    right = form["poles"].real > 0
    poles, residues = form["poles"][right], form["residues"][right]
    change = np.tensordot(1 / (s[:, None] - poles) - 1 / (s[:, None] + poles.conj()), residues, 1)
    return float(np.abs(change).max() / np.abs(values).max())


@dataclass(frozen=True, kw_only=True)
class _Verdict(Operation):
    def expect(self, case: Case) -> Data:
        inputs = as_lists(case.inputs)
        _checked(inputs["s"], inputs["values"], inputs.get("accuracy"))
        if "model" not in case.truth:
            expected = truths.of_terms(case)
        elif "loop_gain" in inputs:
            expected = truths.of_loop(case)
        elif "digits" in case.truth:
            expected = truths.of_circuit(case)
        else:
            expected = truths.of_model(case)
        return expected | {"planted": True}

    def is_clear(self, case: Case) -> bool:
        return bool(case.expected["clear"])

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, verdict = case.expected, answer["verdict"]
        allowed = _allowed(expected)
        fine = isinstance(verdict, str) and verdict in allowed
        yield holds("verdict", " or ".join(allowed), verdict, fine)
        if "margins" in expected:
            yield from _margins(expected["margins"], answer)
        if answer["poles"] is None:
            return
        given = listed(answer, "poles")
        if expected["clear"] or "fewest" in expected:
            count = max(len(given), expected.get("fewest", len(expected["poles"])))
            true, moves = expected["poles"][:count], expected["moves"][:count]
            yield from pole_findings(self, given, true, moves)
        if answer.get("uncertainties") is not None:
            yield from _error_bars(expected, given, listed(answer, "uncertainties").real)


def _allowed(expected: Data) -> list[str]:
    if expected["verdict"] == "any":
        return list(_VERDICTS)
    if expected["clear"]:
        return [expected["verdict"]]
    return sorted({expected["verdict"], "undecided"})


def _error_bars(expected: Data, poles: Array, bars: Array) -> Iterator[Finding]:
    if poles.shape != bars.shape:
        raise ValueError("there must be one uncertainty for each pole")
    gaps = np.abs(poles[:, None] - expected["poles"])
    errors = gaps.min(axis=1, initial=np.inf)
    yield holds("uncertainties", errors, bars, bool(np.all(errors <= bars)))
    if not gaps.size:
        return
    nearest, name = gaps.argmin(axis=1), "size of uncertainties"
    if "least_bars" in expected:
        least = expected["least_bars"][nearest]
        yield holds(name, least, bars, bool(np.all(least <= bars)), clause="STB-16")
    if expected["clear"] and "spreads" in expected:
        for bar, spread in zip(bars, expected["spreads"][nearest], strict=True):
            yield Finding(name, bar / spread, f"about {spread:.3g}", bar)


def _margins(margins: Data, answer: Data) -> Iterator[Finding]:
    """An infinite margin, at an infinite frequency, says that there is no crossing."""
    for name, expected in margins.items():
        if answer[name] is None:
            continue
        true, given = np.ravel(expected), np.ravel(answer[name]).astype(float)
        if true.shape != given.shape:
            yield holds(name, true, given, False, clause="STB-33")
            continue
        for x, y in zip(true.tolist(), given.tolist(), strict=True):
            error = 0.0 if x == y else abs(x - y)
            if "margin" in name:
                yield at_most(name, MARGINS, error, clause="STB-29")
            else:
                yield at_most(name, CROSSING, error / (max(x, y) or 1.0), clause="STB-29")


OPERATIONS = (
    _Verdict(
        name="check_stability",
        inputs="s values accuracy real",
        options="loop_gain",
        clause="STB-20",
        threshold=5,
        reference=_verdict,
    ),
)
