"""A model in another form (spec/models.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.errors import InputError

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import peak_gap
from .base import Finding, Operation, at_most, holds, no_reference
from .models import TERMS_TOL, build

MAX_NUMBERS = 2000
"""In a converted model. No case needs nearly so many, and far more would hold up the run."""


def _entry(model: reference.Rational, entry: Any) -> reference.Rational:
    if entry is None:
        return model
    place = [int(k) for k in entry]
    if not all(0 <= k < size for k, size in zip(place, model.shape or (1, 1), strict=True)):
        raise InputError("the model has no such entry")
    return model.entry(*place)


def _growth(model: reference.Rational) -> int:
    """The degree of the polynomial part, or 0."""
    return int(max(0, *(x.degree() - model.denominator.degree() for x in model.numerators)))


def _size(item: Any) -> int:
    return sum(map(_size, item)) if isinstance(item, list) else 1


@dataclass(frozen=True, kw_only=True)
class _Conversion(Operation):
    """A form has many right answers, so the judge evaluates the one that it gets, exactly."""

    def expect(self, case: Case) -> Data:
        inputs = as_lists(case.inputs)
        if "delay" in inputs["model"]:
            return {"refusal": "a model with a delay is not rational", "planted": True}
        model, form = _entry(build(inputs["model"]), inputs["entry"]), inputs["form"]
        poles = int(model.denominator.degree())
        if form == "barycentric":
            usable = set(inputs["nodes"]) - set(as_floats(model.poles).tolist())
            if len(usable) <= poles + _growth(model):
                raise InputError("there are fewer distinct nodes off the poles than the form needs")
        return {
            "values": as_floats(model(inputs["probes"])),
            "poles": reference.least_order(model) if form == "state_space" else poles,
            "growth": _growth(model),
            "real": model.is_real,
        }

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, form, given = case.expected, case.inputs["form"], as_lists(answer["model"])
        if _size(list(given.values())) > MAX_NUMBERS:
            raise ValueError(f"the model has more than {MAX_NUMBERS} numbers")
        model = build(given | {"form": form})
        values = as_floats(model(case.inputs["probes"].tolist())).reshape(expected["values"].shape)
        yield at_most("values", TERMS_TOL, peak_gap(values, expected["values"], (1, 1)))
        if form == "barycentric":
            nodes, count = given["nodes"], expected["poles"] + expected["growth"] + 1
            yield holds("number of nodes", count, len(nodes), clause="MOD-12")
            offered = bool(np.isin(nodes, case.inputs["nodes"]).all())
            yield holds("nodes", "among the given ones", nodes, offered, clause="MOD-12")
            return
        yield holds("number of poles", expected["poles"], model.denominator.degree())
        if form == "pole_residue":
            yield holds("degree of the polynomial part", expected["growth"], _growth(model))
        if form == "state_space" and expected["real"]:
            is_real = not any(np.imag(given[x]).any() for x in "ABCDE" if x in given)
            yield holds("real matrices", True, is_real, clause="MOD-11")


OPERATIONS = (
    _Conversion(
        name="convert_model",
        inputs="model form entry nodes probes",
        clause="MOD-20",
        threshold=1,
        reference=no_reference,
    ),
)
