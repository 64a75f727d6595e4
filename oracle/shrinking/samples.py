"""Simpler cases for the operations on samples.

Poles can be taken out of the samples only where the rational function behind them is known. It is
then the truth's `response`, and the samples' errors stay as they are.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poleproof import reference
from poleproof.errors import InputError, UndecidedError

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import response
from ..operations.fitting import ROUNDING
from ..operations.models import build, fractions_of
from .models import fewer_poles, in_frequency, in_value
from .steps import entries, factors, subsets, taken, times

OPERATIONS = ("interpolate", "approximate", "loewner_model", "fit", "fit_order")

_KEPT = ("response", "order", "noisy", "noise", "start", "values", "exact", "planted")
"""What still holds of a truth in a simpler case."""


def with_response(case: Case) -> Case:
    """The case with its function as partial fractions, where that is known or can be found."""
    if case.operation not in OPERATIONS or "held_out" in case.truth:
        return case
    truth = {name: case.truth[name] for name in _KEPT if name in case.truth}
    if case.operation == "fit":
        truth.pop("noise", None)  # fewer samples show it less well
    try:
        if function := _function(case):
            truth["response"] = {"form": "pole_residue", **function}
    except (InputError, UndecidedError):
        pass  # a repeated pole has no such terms
    return replace(case, truth=truth)


def _function(case: Case) -> Data | None:
    known, asked = case.truth.get("response", {}), as_lists(case.inputs)
    if known.get("form") in ("pole_residue", "state_space") and not np.any(known.get("delay", 0)):
        return fractions_of(build(as_lists({k: x for k, x in known.items() if k != "delay"})))
    if "start" in case.truth:
        options = {x: asked[x] for x in ("order", "real", "strictly_proper")}
        start = as_lists(case.truth["start"])
        best = reference.fit_order(asked["s"], asked["values"], start=start, digits=17, **options)
        return {x: as_floats(getattr(best, x)) for x in ("poles", "residues", "constant")}
    if case.operation in ("interpolate", "loewner_model"):
        return fractions_of(reference.interpolate(asked["s"], asked["values"]))
    return None


def simpler(case: Case) -> Iterator[tuple[Data, Data]]:
    """Inputs, each with its truth."""
    inputs, truth = case.inputs, case.truth
    if "held_out" in truth:
        return
    function = truth.get("response", {})
    is_rational = function.get("form") == "pole_residue" and "delay" not in function
    if is_rational or not function:
        for index in entries(inputs["values"].shape[1:], square=False):
            part = _with(truth, taken(function, "residues constant polynomial", index, 2))
            yield taken(inputs, "values", index), taken(part, "values", index)
    if is_rational:
        yield from (_with_fewer_poles(case, smaller) for smaller in fewer_poles(function))
    for kept in subsets(len(inputs["s"])):
        yield taken(inputs, "s values", kept), truth
    for kept in subsets(len(inputs.get("probes", ()))):
        yield taken(inputs, "probes", kept), taken(truth, "values", kept)
    if is_rational or not function:
        for factor in factors(inputs["s"]):
            moved = _with(times(truth, "start", factor), in_frequency(function, factor))
            yield times(inputs, "s probes", factor), moved
        for factor in factors(inputs["values"]):
            moved = _with(times(truth, "values", factor), in_value(function, factor))
            yield times(inputs, "values", factor), moved


def _with(truth: Data, function: Data) -> Data:
    return truth | {"response": function} if function else truth


def _with_fewer_poles(case: Case, smaller: Data) -> tuple[Data, Data]:
    inputs, truth = case.inputs, case.truth | {"response": smaller}
    errors = inputs["values"] - response(case.truth["response"], inputs["s"])
    values: Array = as_floats(build(as_lists(smaller))(inputs["s"].tolist()))
    if np.abs(errors).max() > ROUNDING * np.abs(inputs["values"]).max():
        values = values + errors
    counts = {"order": len(smaller["poles"]), "start": smaller["poles"]}
    inputs, truth = (
        x | {name: counts[name] for name in counts if x.get(name) is not None}
        for x in (inputs | {"values": values}, truth)
    )
    return inputs, truth
