"""pyMOR's `LTIModel`, and its reductors for Loewner interpolation, p-AAA and vector fitting."""

from importlib.metadata import version
from typing import Any

import numpy as np
from pymor.core.logger import set_log_levels
from pymor.models.iosys import LTIModel
from pymor.reductors.aaa import PAAAReductor
from pymor.reductors.h2 import VectorFittingReductor
from pymor.reductors.loewner import LoewnerReductor

from ..encoding import Array, Data
from . import shared

NAME = f"pyMOR {version('pymor')}"
UNPROMISED = ("refusal", *shared.COUNTS, "fit_order/real")

set_log_levels({"pymor": "ERROR"})


def evaluate(model: Data, probes: Array) -> Data:
    system = _build(model)
    shared.require_regular(probes, system.poles())
    return {"values": _values(system, probes)}


def roots(model: Data) -> Data:
    return {"poles": _poles(_build(model)), "zeros": None, "gain": None}


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    shared.require_samples(s, values, scalar=False)
    shared.require(values.any(), "samples that are not all zero")
    shared.require_resolved(values)
    # The samples need not come from a real system, so no conjugates are added.
    system = LoewnerReductor(s.astype(complex), values.astype(complex), conjugate=False).reduce()
    ranks = len(s) // 2 * min(values.shape[1:], default=1)
    shared.require(system.order < ranks, "enough samples for the Loewner pencil to lose rank")
    # It lists a matrix's pole as often as the residue has rank, where the spec lists it once.
    # It says nothing of a singular E, which a constant or a slope brings about.
    is_regular = np.linalg.cond(system.to_abcde_matrices()[4]) < 1 / shared.ROUNDING
    poles = _poles(system) if values.ndim == 1 and is_regular else None
    return {"values": _values(system, probes), "poles": poles, "zeros": None}


def approximate(s: Array, values: Array, tol: float, probes: Array) -> Data:
    shared.require_samples(s, values, scalar=False)
    function = PAAAReductor(s, values, conjugate=False).reduce(tol=tol)
    # At a node, a matrix comes with one more axis.
    found = [function.eval_tf(point).reshape(values.shape[1:]) for point in probes]
    return {"values": np.array(found)}


def fit_order(
    s: Array,
    values: Array,
    order: int,
    real: bool,
    stable: bool,
    strictly_proper: bool,
    weights: Array | None = None,
) -> Data:
    shared.require_samples(s, values)
    shared.require(real and stable and strictly_proper, "real, stable fits with no constant")
    # Its own starting poles lie between −1 and −0.1 in any units, so it gets some in the band.
    sizes = np.abs(s[s != 0])
    start = -np.geomspace(sizes.min(), sizes.max(), order)
    squares = None if weights is None else weights**2
    system = VectorFittingReductor(s, values, squares).reduce(lambdas=start)
    A, B, C, _, _ = system.to_abcde_matrices(format="dense")
    # A is block diagonal, so these terms are its own to rounding, but not exactly real.
    poles, vectors = np.linalg.eig(A)
    residues = (C @ vectors)[0] * np.linalg.solve(vectors, B)[:, 0]
    return {"poles": poles, "residues": residues, "constant": 0.0}


def _build(model: Data) -> Any:
    shared.require(model["form"] == "state_space", "state-space models")
    matrices = (np.atleast_2d(model[x]) if x in model else None for x in "ABCDE")
    return LTIModel.from_matrices(*matrices)


def _values(system: Any, probes: Array) -> Array:
    values = np.array([system.transfer_function.eval_tf(complex(point)) for point in probes])
    return values[:, 0, 0] if values.shape[1:] == (1, 1) else values


def _poles(system: Any) -> Array:
    poles: Array = system.poles()
    finite: Array = poles[np.isfinite(poles)]
    return finite
