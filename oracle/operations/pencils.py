"""Loewner state-space models, alone and over parameters (spec/pencils.md)."""

from dataclasses import dataclass, replace
from typing import Any

from poleproof import reference
from poleproof.reference.loewner.pencil import LoewnerPencil

from ..case import Case
from ..encoding import Data, as_floats
from ..measures import peak_gap, roots_gap
from .base import Direct


def _model(
    s: Any,
    values: Any,
    real: bool,
    directions: str,
    order: Any,
    probes: Any,
    cutoff: float = 1e-12,
    shift: Any = None,
) -> Data:
    pencil = reference.loewner_pencil(s, values, real=real, directions=directions)
    return _answer(pencil.compress(order, cutoff=cutoff, shift=shift), probes)


def _tangential(left: Data, right: Data, real: bool, probes: Any) -> Data:
    return _answer(_pencil(left, right, real).compress(), probes)


def _pencil(left: Data, right: Data, real: bool) -> LoewnerPencil:
    sides = ([x["points"], x["directions"], x["values"]] for x in (left, right))
    return reference.tangential_pencil(*sides, real=real)


def _answer(model: reference.Rational, probes: Any) -> Data:
    """The cases have no feedthrough, so every state has a finite pole."""
    poles = as_floats(model.poles)
    return {"order": len(poles), "poles": poles, "values": as_floats(model(probes))}


def _family(
    parameters: Any,
    at: Any,
    real: bool,
    method: str,
    order: Any,
    probes: Any,
    s: Any = None,
    values: Any = None,
    pencils: Data | None = None,
    log: bool = False,
    shift: Any = None,
) -> Data:
    if pencils is None:
        built = [reference.loewner_pencil(s, each, real=real) for each in values]
    else:
        built = [_pencil(**pencils[str(k)], real=real) for k in range(len(pencils))]
    options = {"order": order, "method": method, "log": log, "shift": shift}
    return _answer(reference.interpolate_loewner(parameters, built, at, **options), probes)


def _recovered(s: Any, values: Any, real: bool, probes: Any, **options: Any) -> Data:
    return _answer(
        reference.fit_least_degree(s, values, real=real, order=options["order"]).model, probes
    )


@dataclass(frozen=True, kw_only=True)
class _Pencil(Direct):
    """At their function's own order, exact samples give that function back.

    Where a case says so, least squares finds it far sooner than the singular vectors would.
    """

    def expect(self, case: Case) -> Data:
        own = replace(self, reference=_recovered) if case.truth.get("exact") else self
        return Direct.expect(own, case)


@dataclass(frozen=True, kw_only=True)
class _Family(Direct):
    def conventional(self, case: Case, answer: Data) -> Data:
        """An answer needs only its values."""
        return {"order": None, "poles": None} | super().conventional(case, answer)


_MEASURES = {"poles": roots_gap, "values": peak_gap}

OPERATIONS = (
    _Pencil(
        name="loewner_model",
        inputs="s values real directions order probes",
        options="cutoff shift",
        clause="PEN-11",
        threshold=1000,
        reference=_model,
        measures=_MEASURES,
    ),
    Direct(
        name="tangential_model",
        inputs="left right real probes",
        clause="PEN-11",
        threshold=1000,
        reference=_tangential,
        measures=_MEASURES,
    ),
    _Family(
        name="loewner_family",
        inputs="parameters s values at real method order probes",
        options="log shift pencils",
        clause="PEN-11",
        threshold=1000,
        reference=_family,
        measures=_MEASURES,
    ),
)
