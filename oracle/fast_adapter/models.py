"""The operations of models, and their passivity."""

import numpy as np

from poleproof import fast
from poleproof.fast.models.network_parameters import convert

from ..encoding import Array, Data
from .shared import model_of, terms_of


def evaluate(model: Data, probes: Array, delay: Array | float | None = None) -> Data:
    return {"values": model_of(model, delay)(probes)}


def roots(model: Data) -> Data:
    built = model_of(model)
    if built.shape:
        return {"poles": built.poles}
    return {"poles": built.poles, "zeros": built.zeros, "gain": built.to_pole_zero_gain().gain}


def partial_fractions(model: Data, probes: Array, repeated: bool = False) -> Data:
    if not repeated:
        return terms_of(model_of(model)._simple_fractions())
    form = model_of(model).to_pole_residue()
    return terms_of(form) | {"powers": form.powers}


def realize(model: Data, probes: Array) -> Data:
    system = model_of(model).to_state_space()
    return {"values": system(probes), "order": len(system.poles)}


def time_response(model: Data, times: Array, delay: Array | float | None = None) -> Data:
    built = model_of(model, delay)
    form = built if isinstance(built, fast.Delayed) else built.to_pole_residue()
    return {"impulse": form.impulse(times), "step": form.step(times)}


def convert_model(
    model: Data, form: str, entry: Array | None, nodes: Array | None, probes: Array
) -> Data:
    built = model_of(model) if entry is None else model_of(model).entry(*entry.astype(int))
    if form == "pole_residue":
        terms = built.to_pole_residue()
        return {"model": terms_of(terms) | {"powers": terms.powers}}
    if form == "state_space":
        system = built.to_state_space()
        return {"model": {name: getattr(system, name) for name in "ABCDE"}}
    if form == "barycentric":
        sums = built.to_barycentric(np.asarray(nodes))
        return {"model": {name: getattr(sums, name) for name in ("nodes", "values", "weights")}}
    factors = built.to_pole_zero_gain()
    rows, columns = map(range, factors.shape or (0, 0))
    zeros = [[factors.entry(i, j).zeros for j in columns] for i in rows] or factors.zeros
    return {"model": {"poles": factors.poles, "zeros": zeros, "gain": factors.gain}}


def passivity(
    model: Data, band: Array | None = None, *, parameter: str, delay: Array | float | None = None
) -> Data:
    found = fast.check_passivity(model_of(model, delay), band, parameter=parameter)
    return {
        "passive": found.passive,
        "stability": {True: "stable", False: "unstable", None: "marginal"}[found.stable],
        "intervals": np.reshape(found.intervals, (-1, 2)),
        "margin": found.margin,
        "omega": found.omega,
    }


def enforce_passivity(
    model: Data,
    s: Array | None,
    values: Array | None,
    parameter: str,
    tol: float | None = None,
    max_poles: int | None = None,
) -> Data:
    found = fast.enforce_passivity(
        model_of(model), s, values, parameter=parameter, tol=tol, max_poles=max_poles
    )
    return terms_of(found.model) | {"passive": found.passive, "error": found.error}


def convert_parameters(
    values: Array,
    source: str,
    target: str,
    impedances: Array,
    waves: str,
    renormalized: Array | None,
) -> Data:
    old, new = (
        x if x is None else np.tile(x, (len(values), 1)) for x in (impedances, renormalized)
    )
    return {"values": convert(values, source, target, np.asarray(old), waves, new)}
