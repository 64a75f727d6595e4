"""pyMOR's `LTIModel`, and its Loewner reductor."""

from importlib.metadata import version
from typing import Any

import numpy as np
from pymor.core.logger import set_log_levels
from pymor.models.iosys import LTIModel
from pymor.reductors.loewner import LoewnerReductor

from ..encoding import Array, Data
from . import shared

NAME = f"pyMOR {version('pymor')}"
UNPROMISED = ("refusal", *shared.COUNTS)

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
