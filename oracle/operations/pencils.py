"""Loewner state-space models, alone and over parameters (spec/pencils.md)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import peak_gap, roots_gap
from .base import Direct


def _model(s: Any, values: Any, real: bool, directions: str, order: Any, probes: Any) -> Data:
    pencil = reference.loewner_pencil(s, values, real=real, directions=directions)
    return _answer(pencil.compress(order), probes)


def _tangential(left: Data, right: Data, real: bool, probes: Any) -> Data:
    sides = ([x["points"], x["directions"], x["values"]] for x in (left, right))
    return _answer(reference.tangential_pencil(*sides, real=real).compress(), probes)


def _answer(model: reference.Rational, probes: Any) -> Data:
    """The cases have no feedthrough, so every state has a finite pole."""
    poles = as_floats(model.poles)
    return {"order": len(poles), "poles": poles, "values": as_floats(model(probes))}


def _family(
    parameters: Any, s: Any, values: Any, at: Any, probes: Any, real: bool, **options: Any
) -> Data:
    pencils = [reference.loewner_pencil(s, each, real=real) for each in values]
    model = reference.interpolate_loewner(parameters, pencils, at, **options)
    return {"values": as_floats(model(probes))}


def _truncated(s: Any, values: Any, order: Any, cutoff: float, shift: Any, probes: Any) -> Data:
    """With block directions the triplets are the samples, entry by entry."""
    model = reference.loewner_pencil(s, values).compress(order, cutoff=cutoff, shift=shift)
    with mp.workdps(model.digits):
        misses = as_floats(np.array(model(s), object) - np.array(values, object))
    error = np.abs(misses).max() / np.abs(as_floats(values)).max()
    return _answer(model, probes) | {"error": float(error)}


def _recovered(s: Any, values: Any, real: bool, probes: Any, **options: Any) -> Data:
    return _answer(reference.fit(s, values, real=real, order=options["order"]).model, probes)


@dataclass(frozen=True, kw_only=True)
class _Pencil(Direct):
    """At their function's own order, exact samples give that function back.

    Where a case says so, least squares finds it far sooner than the singular vectors would.
    """

    def expect(self, case: Case) -> Data:
        own = replace(self, reference=_recovered) if case.truth.get("exact") else self
        return Direct.expect(own, case)


OPERATIONS = tuple(
    _Pencil(
        name=name,
        clause="PEN-11",
        threshold=1000,
        reference=function,
        measures={"poles": roots_gap, "values": peak_gap, "error": peak_gap},
    )
    for name, function in (
        ("loewner_model", _model),
        ("tangential_model", _tangential),
        ("truncate_pencil", _truncated),
        ("loewner_family", _family),
    )
)
