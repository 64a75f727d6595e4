"""Passivity over a band and on the whole axis, and its enforcement (spec/passivity.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import response
from .base import Direct, Finding, Operation, at_most, holds
from .models import build, check_terms, fractions_of, sum_of

EDGE = 1e-5
"""Of an interval's width. The 1e-12 that PAS-2 allows moves the ends of a gain of 1e-6 by less."""
COST = 2
"""The error may be so many times the given model's, or that of a known passive one."""
ROUNDING = 1e-11
"""Ten times what PAS-2 allows, for a lossless model in float64."""
RUNGS = (-0.06 + 1.1j, -0.24 + 1.4j, -0.96 + 2.6j, -7.4)
"""Poles that the reference may add, in units of the band's top."""


def _passivity(model: Data, band: Any, parameter: str) -> Data:
    return {"passive": reference.is_passive(build(model), band, parameter=parameter)}


def _whole_axis(model: Data, parameter: str) -> Data:
    built = build(model)
    ends = as_floats(reference.active_intervals(built, parameter=parameter)).real.reshape(-1, 2)
    passive = not len(ends) and reference.is_passive(built, parameter=parameter)
    return {"passive": passive, "intervals": np.maximum(ends[ends[:, 1] > 0], 0)}


@dataclass(frozen=True, kw_only=True)
class _WholeAxis(Operation):
    def expect(self, case: Case) -> Data:
        return {"answer": self.reference(**as_lists(case.inputs))}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected = case.expected["answer"]
        yield holds("passive", expected["passive"], answer["passive"])
        if answer["intervals"] is None:
            return
        wanted, given = (np.reshape(x["intervals"], (-1, 2)).real for x in (expected, answer))
        yield holds("number of intervals", len(wanted), len(given))
        if len(wanted) == len(given) > 0:
            given = given[np.argsort(given[:, 0])]
            widths = np.where(np.isinf(wanted[:, 1]), wanted[:, 0], wanted[:, 1] - wanted[:, 0])
            with np.errstate(all="ignore"):
                misses = np.where(given == wanted, 0, np.abs(given - wanted) / widths[:, None])
            yield at_most("ends of the intervals", EDGE, misses.max())


def _enforce(model: Data, s: Any, values: Any, parameter: str, tol: float) -> Data:
    """With the model's own poles, and if those miss `tol`, with more outside the band."""
    own = [-abs(pole.real) + 1j * pole.imag for pole in as_floats(build(model).poles).tolist()]
    points, data, found = np.array(s), np.array(values), []
    for more in ([], [x * np.abs(points).max() for x in RUNGS]):
        passive = reference.enforce_passivity(
            own + more, s, values, parameter=parameter, margin=tol / 10
        )
        found.append((_error(as_floats(passive(s)), data), fractions_of(passive)))
        if found[-1][0] <= tol:
            break
    return min(found, key=lambda x: x[0])[1] | {"passive": True}


def _error(fitted: Array, values: Array) -> float:
    return float(np.abs(fitted.reshape(values.shape) - values).max() / np.abs(values).max())


@dataclass(frozen=True, kw_only=True)
class _Enforcement(Operation):
    """A case's true response is passive. The answer must be, and nearly as close to the values."""

    def expect(self, case: Case) -> Data:
        truth, inputs = case.truth["response"], case.inputs
        assert reference.is_passive(build(as_lists(truth)), parameter=inputs["parameter"])
        errors = (
            _error(response(x, inputs["s"]), inputs["values"]) for x in (truth, inputs["model"])
        )
        return {"bound": float(f"{COST * max(*errors, inputs['tol']):.3g}")}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(case, answer)
        values, parameter = case.inputs["values"], case.inputs["parameter"]
        yield at_most(
            "error", case.expected["bound"], _error(sum_of(answer, case.inputs["s"]), values)
        )
        terms = {x: np.asarray(answer[x], complex) for x in ("residues", "constant", "polynomial")}
        if parameter == "s":
            terms = {name: x * (1 - ROUNDING) for name, x in terms.items()}
        else:
            unit = np.eye(values.shape[1]) if values.ndim > 1 else 1
            terms["constant"] = terms["constant"] + ROUNDING * np.abs(values).max() * unit
        model = reference.pole_residue(np.ravel(answer["poles"]).tolist(), **as_lists(terms))
        passive = reference.is_passive(model, parameter=parameter)
        yield holds("passivity of the terms", True, passive)
        yield holds("passive", passive, answer["passive"])


OPERATIONS = (
    Direct(name="passivity", clause="PAS-5", threshold=1, reference=_passivity, measures={}),
    _WholeAxis(name="passivity_intervals", clause="PAS-8", threshold=1, reference=_whole_axis),
    _Enforcement(name="enforce_passivity", clause="PAS-13", threshold=1, reference=_enforce),
)
