"""The operations of parametric models, and of Loewner pencils."""

import warnings
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.errors import ResultWarning

from ..encoding import Array, Data
from .shared import model_of


def realize_poles(model: Data, form: str, probes: Array | None = None) -> Data:
    found = fast.realize_poles(model_of(model), form=form)
    if probes is not None:
        return {"values": found.model(probes), "order": found.model.order}
    if form == "complex":
        return {"poles": found.singles[:, 0], "C": found.model.C.T, "B": found.model.B}
    poles = [*(found.pairs[:, :2] @ [1, 1j]), *found.singles[:, 0]]
    return {"poles": poles, "pairs": found.pairs[:, 2:], "singles": found.singles[:, 1:]}


def match_paths(
    parameters: Array,
    models: Data,
    probes: Array,
    method: str,
    at: Any = None,
    *,
    matching: str = "paths",
    weight: float | None = None,
    surplus: str = "fade",
    form: str = "minimal",
    derivatives: Data | None = None,
    log: Any = False,
    extrapolate: bool = False,
    band: Array | None = None,
    reach: float = 0.2,
    along: Array | None = None,
    estimate: bool = False,
) -> Data:
    family = fast.interpolate_poles(
        parameters,
        _models(models),
        method=method,
        matching=matching,
        weight=weight,
        surplus=surplus,
        form=form,
        derivatives=None if derivatives is None else _listed(derivatives),
        log=np.asarray(log, bool).tolist(),  # a list of flags comes as ones and zeros
        extrapolate=extrapolate,
        band=band,
        reach=reach,
    )
    if along is None:
        model = family(at)
        return {"poles": model.poles, "values": model(probes)}
    answer = _each([family(p) for p in along], probes) | {"decided": family.decided}
    if estimate:
        answer["estimated_error"] = family.estimated_error
    return answer


def fit_family(
    parameters: Array,
    s: Array,
    values: Array,
    at: Array,
    models: Data | None,
    tol: float | None = None,
    parameter: str | None = None,
    **options: Any,
) -> Data:
    given = None if models is None else _models(models)
    options |= {"tol": tol, "parameter": parameter}
    family = fast.fit_family(parameters, s, values, models=given, **options)
    found = [family(p) for p in at]
    answer = _each(found, s) | {"estimated_error": family.estimated_error}
    if parameter == "s":
        answer["dc"] = np.array([model(0.0) for model in found])
    return answer


def loewner_model(
    s: Array,
    values: Array,
    real: bool,
    directions: str,
    order: int | None,
    probes: Array,
    cutoff: float = 1e-12,
    shift: complex | None = None,
) -> Data:
    pencil = fast.loewner_pencil(s, values, real=real, directions=directions)
    return _system(pencil.compress(order, cutoff=cutoff, shift=shift).model, probes)


def tangential_model(left: Data, right: Data, real: bool, probes: Array) -> Data:
    return _system(_pencil(left, right, real).compress().model, probes)


def loewner_family(
    parameters: Array,
    at: Any,
    real: bool,
    method: str,
    order: int | None,
    probes: Array,
    s: Any = None,
    values: Any = None,
    pencils: Data | None = None,
    log: bool = False,
    shift: complex | None = None,
) -> Data:
    options: Data = {"method": method, "order": order, "log": log, "shift": shift}
    if pencils is None:
        family = fast.interpolate_loewner(parameters, s, values, real=real, **options)
    else:
        built = [_pencil(**sides, real=real) for sides in _listed(pencils)]
        family = fast.interpolate_pencils(parameters, built, **options)
    # The answer lists the poles, so the warning of an unstable one would add nothing.
    with warnings.catch_warnings(action="ignore", category=ResultWarning):
        return _system(family(at), probes)


def _pencil(left: Data, right: Data, real: bool) -> fast.LoewnerPencil:
    sides = ([x["points"], x["directions"], x["values"]] for x in (left, right))
    return fast.tangential_pencil(*sides, real=real)


def _system(model: fast.StateSpace, probes: Array) -> Data:
    return {"order": model.order, "poles": model.poles, "values": model(probes)}


def _each(models: list[fast.PoleResidue], s: Array) -> Data:
    return {"values": [model(s) for model in models], "poles": [model.poles for model in models]}


def _listed(keyed: Data) -> list[Any]:
    return [keyed[str(k)] for k in range(len(keyed))]


def _models(keyed: Data) -> list[fast.Model]:
    return [model_of(model) for model in _listed(keyed)]
