"""The operations of parametric models."""

import re
import warnings
from functools import partial
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.errors import ResultWarning
from poleproof.fast.parametric.cross_validation import cross_validate

from ..encoding import Array, Data
from .shared import model_of

_REASONS = {
    "rival": "another matching",
    "repel": "may repel",
    "unpartnered": "no partner",
    "jump": "jumps",
    "cancel": "terms cancel",
    "shares": "shares are unknown",
    "conflict": "chose one partner",
    "loop": "around a loop",
}
"""The judge's name for each reason of PAR-14, and the words that the fast code has for it."""


def realize_poles(model: Data, form: str) -> Data:
    found = fast.realize_poles(model_of(model), form=form)
    if form == "complex":
        return {"poles": found.singles[:, 0], "C": found.model.C.T, "B": found.model.B}
    poles = [*(found.pairs[:, :2] @ [1, 1j]), *found.singles[:, 0]]
    return {"poles": poles, "pairs": found.pairs[:, 2:], "singles": found.singles[:, 1:]}


def pole_realization(model: Data, probes: Array, **options: Any) -> Data:
    found = fast.realize_poles(model_of(model), **options)
    return {
        "values": found.model(probes),
        "order": found.model.order,
        "real": _is_real(found.model),
        "condition": found.condition,
    }


def match_paths(
    parameters: Array,
    models: Data,
    at: Any,
    probes: Array,
    derivatives: Data | None = None,
    **options: Any,
) -> Data:
    slopes = _listed(derivatives) if derivatives else None
    model = fast.interpolate_poles(parameters, _models(models), derivatives=slopes, **options)(at)
    return {"poles": model.poles, "values": model(probes)}


match_published = partial(match_paths, surplus="drop")


match_extended = match_paths


def match_or_doubt(
    parameters: Array,
    models: Data,
    at: Array,
    probes: Array,
    derivatives: Data | None,
    estimate: bool,
    **options: Any,
) -> Data:
    slopes = None if derivatives is None else _listed(derivatives)
    options["log"] = np.asarray(options["log"], bool)  # a list of flags comes as ones and zeros
    family = fast.interpolate_poles(parameters, _models(models), derivatives=slopes, **options)
    found, doubts = [family(p) for p in at], family.ambiguities
    reasons = {name for name, words in _REASONS.items() for x in doubts if words in x.reason}
    return {
        "values": [model(probes) for model in found],
        "orders": [len(model.poles) for model in found],
        "real": [model.is_real for model in found],
        "stable": [_is_stable(model) for model in found],
        "falls_back": [family.falls_back(p) for p in at],
        "parameters": family.parameters,
        "decided": family.decided,
        "suggestion": family.suggestion,
        "between": sorted({x.between for x in doubts}),
        "reasons": " ".join(sorted(reasons)),
        "estimated_error": family.estimated_error if estimate else None,
    }


def match_left_out(
    parameters: Array, models: Data, near: Array, probes: Array, log: bool, method: str
) -> Data:
    errors = cross_validate(
        parameters, _models(models), probes, near, log=log, band=None, method=method
    ).errors
    return {"positions": list(errors), "errors": list(errors.values())}


def fit_family(
    parameters: Array, s: Array, values: Array, at: Array, models: Data | None, **options: Any
) -> Data:
    given = None if models is None else _models(models)
    family = fast.fit_family(parameters, s, values, models=given, **options)
    found = [family(p) for p in at]
    # The scan for unstable values is asked for only where the case is about the joint function.
    unstable = family.unstable_at if options["method"] == "joint" else None
    joint = re.fullmatch(r"order (\d+), degree (\d+)( in each)?", family.variant)
    return {
        "values": [model(s) for model in found],
        "stable": [_is_stable(model) for model in found],
        "unstable_range": unstable and (unstable[0], unstable[-1]),
        "parameters": family.parameters,
        "method": family.method,
        "order": int(joint[1]) if joint else 0,
        "degree": int(joint[2]) if joint else 0,
        "in_each": bool(joint and joint[3]),
        "left_out": sorted(family.left_out),
        "estimated_error": family.estimated_error,
        "suggestion": family.suggestion,
    }


def loewner_family(
    parameters: Array, s: Array, values: Array, at: Any, probes: Array, **options: Any
) -> Data:
    # Only the values are asked for, so the warning of an unstable pole would be noise.
    with warnings.catch_warnings(action="ignore", category=ResultWarning):
        return {"values": fast.interpolate_loewner(parameters, s, values, **options)(at)(probes)}


def loewner_between(
    parameters: Array, s: Array, values: Array, at: Array, probes: Array, **options: Any
) -> Data:
    return _between(fast.interpolate_loewner(parameters, s, values, **options), at, probes)


def tangential_between(
    parameters: Array, pencils: Data, real: bool, at: Array, probes: Array, **options: Any
) -> Data:
    def side(triplets: Data) -> list[Array]:
        return [triplets[name] for name in ("points", "directions", "values")]

    built = [
        fast.tangential_pencil(side(x["left"]), side(x["right"]), real=real)
        for x in _listed(pencils)
    ]
    return _between(fast.interpolate_pencils(parameters, built, **options), at, probes)


def _between(family: fast.LoewnerFamily, at: Array, probes: Array) -> Data:
    found, warned = [], []
    for p in at:
        with warnings.catch_warnings(record=True, action="always", category=ResultWarning) as told:
            found.append(family(p))
        warned.append(bool(told))
    originals = [family.pencil(p).compress().model for p in at]
    return {
        "values": [model(probes) for model in found],
        "pencil_values": [model(probes) for model in originals],
        "orders": [len(model.poles) for model in found],
        "real": all(map(_is_real, found + originals)),
        "stable": [family.is_stable(p) for p in at],
        "warned": warned,
        "parameters": family.parameters,
        "error": family.error,
        "estimated_error": family.estimated_error,
    }


def _listed(keyed: Data) -> list[Any]:
    return [keyed[str(k)] for k in range(len(keyed))]


def _models(keyed: Data) -> list[fast.Model]:
    return [model_of(model) for model in _listed(keyed)]


def _is_real(system: fast.StateSpace) -> bool:
    return not any(getattr(system, name).imag.any() for name in "ABCDE")


def _is_stable(model: fast.PoleResidue) -> bool:
    return bool((model.poles.real < 0).all())
