"""A model in another form, and behind a delay (spec/models.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.numerics.precision import DIGITS, exact, rounded

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import peak_gap, pointwise_gap
from .base import Direct, Finding, Operation, at_most, holds, no_reference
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
            raise InputError("a model with a delay is not rational")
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


def _delayed(model: Data, probes: Any, times: Any) -> Data:
    rational = build({name: x for name, x in model.items() if name != "delay"})
    places = list(product(*map(range, rational.shape or (1, 1))))
    if np.shape(model["delay"]) not in ((), rational.shape):
        raise InputError("there must be one delay, or one for each entry")
    delays = list(map(exact, np.broadcast_to(model["delay"], rational.shape).ravel().tolist()))
    if any(delay.y or delay.x < 0 for delay in delays):
        raise InputError("a delay is a time of 0 or more")
    found: dict[str, list[Any]] = {"values": [], "impulse": [], "step": []}
    for place, delay in zip(places, delays, strict=True):
        entry, later = rational.entry(*place), [exact(t) - delay for t in times]
        with mp.workdps(DIGITS + 10):
            turns = [mp.exp(-rounded(exact(s) * delay)) for s in probes]
            found["values"].append([x * y for x, y in zip(entry(probes), turns, strict=True)])
        found["impulse"].append(entry.impulse(later))
        found["step"].append(entry.step(later))
    return {name: as_floats(x).T.reshape(-1, *rational.shape) for name, x in found.items()}


OPERATIONS = (
    _Conversion(name="convert_model", clause="MOD-20", threshold=1, reference=no_reference),
    Direct(
        name="delayed_response",
        clause="MOD-21",
        threshold=100,
        reference=_delayed,
        measures={"values": pointwise_gap, "impulse": peak_gap, "step": peak_gap},
    ),
)
