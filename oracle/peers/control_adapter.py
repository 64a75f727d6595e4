"""python-control's real state-space systems."""

from typing import Any

import control
import numpy as np
from scipy.linalg import block_diag

from ..encoding import Array, Data
from . import shared

NAME = f"python-control {control.__version__}"
UNPROMISED = ("refusal",)


def evaluate(model: Data, probes: Array) -> Data:
    system = _build(model)
    shared.require_regular(probes, system.poles())
    return {"values": _squeezed(np.moveaxis(system(probes, squeeze=False), -1, 0))}


def roots(model: Data) -> Data:
    system = _build(model)
    shared.require(system.C.any() or system.D.any(), "functions that have finitely many zeros")
    return {"poles": system.poles(), "zeros": system.zeros(), "gain": None}


def time_response(model: Data, times: Array) -> Data:
    shared.require(np.all(times >= 0), "times from 0 on")
    system = _build(model)
    strictly_proper = control.ss(system.A, system.B, system.C, 0 * system.D)

    def at(response: Any, of: Any, time: float) -> Any:
        """It wants evenly spaced times, so each one gets a run of its own."""
        return response(of, [0, time or times.max()], squeeze=False).outputs[..., int(time > 0)]

    runs = {
        "impulse": [at(control.impulse_response, strictly_proper, time) for time in times],
        "step": [at(control.step_response, system, time) for time in times],
    }
    return {name: _squeezed(np.array(values)) for name, values in runs.items()}


def _build(model: Data) -> Any:
    if model["form"] != "state_space":
        return _modal(*shared.real_terms(model))
    matrices = [model.get(name, 0) for name in "ABCD"]
    shared.require("E" not in model, "models without E")
    shared.require(not any(np.any(np.imag(x)) for x in matrices), "real systems")
    return control.ss(*map(np.real, matrices))


def _modal(poles: Array, residues: Array, constant: Array) -> Any:
    """It has no pole-residue form. This realization holds the same numbers, unrounded."""
    one, blocks = np.eye(constant.shape[1]), []
    for pole, residue in zip(poles, residues, strict=True):
        unit = 2 ** np.round(np.log2(abs(pole) or 1))  # so that B is of the size of A
        if pole.imag:
            A = np.kron([[pole.real, -pole.imag], [pole.imag, pole.real]], one)
            C = 2 * np.hstack([residue.real, -residue.imag])
            blocks.append((A, unit * np.vstack([one, 0 * one]), C / unit))
        else:
            blocks.append((pole.real * one, unit * one, residue.real / unit))
    As, Bs, Cs = zip(*blocks, strict=True)
    return control.ss(block_diag(*As), np.vstack(Bs), np.hstack(Cs), constant)


def _squeezed(values: Array) -> Array:
    return values[:, 0, 0] if values.shape[1:] == (1, 1) else values
