"""baryrat's barycentric form and its AAA, in float64."""

from importlib.metadata import version
from typing import Any

import baryrat
import numpy as np

from ..encoding import Array, Data
from . import shared

NAME = f"baryrat {version('baryrat')}"
UNPROMISED = ("refusal", *shared.COUNTS, "fit/number of poles")


def evaluate(model: Data, probes: Array) -> Data:
    shared.require(np.isfinite(probes).all(), "finite points")
    form = _build(model)
    shared.require(not np.isin(probes, form.nodes[form.weights == 0]).any(), "nodes with a weight")
    return {"values": form(probes)}


def roots(model: Data) -> Data:
    form = _build(model)
    # Its gain is the value at infinity, which is ours only for as many zeros as poles.
    return {"poles": form.poles(), "zeros": form.zeros(), "gain": None}


def partial_fractions(model: Data, probes: Array) -> Data:
    form = _build(model)
    shared.require(form.weights.sum() != 0, "models that are finite at infinity")
    return _terms(form)


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    shared.require(values.any(), "functions that have finitely many zeros")
    shared.require_resolved(values)
    form = _aaa(s, values, shared.ROUNDING)
    return {"values": form(probes), "poles": form.poles(), "zeros": form.zeros()}


def approximate(s: Array, values: Array, tol: float, probes: Array) -> Data:
    return {"values": _aaa(s, values, tol)(probes)}


def fit(s: Array, values: Array, tol: float, real: bool, stable: bool) -> Data:
    shared.require(not (real or stable), "fits that need be neither real nor stable")
    return shared.fit_answer(_terms(_aaa(s, values, tol)), s, values, tol)


def _aaa(s: Array, values: Array, tol: float) -> Any:
    shared.require_samples(s, values)
    form = baryrat.aaa(s.astype(complex), values.astype(complex), tol=tol)
    shared.require_spare_samples(len(form.nodes), len(s))
    return form


def _build(model: Data) -> Any:
    is_scalar = model["form"] == "barycentric" and np.ndim(model["values"]) == 1
    shared.require(is_scalar, "scalar barycentric models")
    return baryrat.BarycentricRational(model["nodes"], model["values"], model["weights"])


def _terms(form: Any) -> Data:
    poles, residues = form.polres()
    return {"poles": poles, "residues": residues, "constant": form.gain(), "polynomial": []}
