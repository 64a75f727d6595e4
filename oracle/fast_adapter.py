"""`poleproof.fast` as an implementation: a function for each operation."""

from collections.abc import Callable
from functools import partial
from typing import Any

from poleproof import fast
from poleproof.oracle.encoding import Array, Data

_FORMS: dict[str, Callable[..., fast.Model]] = {
    "barycentric": fast.Barycentric,
    "pole_residue": fast.PoleResidue,
    "pole_zero_gain": fast.PoleZeroGain,
    "state_space": fast.StateSpace,
}


def evaluate(model: Data, probes: Array) -> Data:
    return {"values": _build(model)(probes)}


def roots(model: Data) -> Data:
    built = _build(model)
    if built.shape:
        return {"poles": built.poles}
    return {"poles": built.poles, "zeros": built.zeros, "gain": built.to_pole_zero_gain().gain}


def partial_fractions(model: Data, probes: Array) -> Data:
    return _terms(_build(model).to_pole_residue())


def realize(model: Data, probes: Array) -> Data:
    system = _build(model).to_state_space()
    return {"values": system(probes), "order": len(system.poles)}


def time_response(model: Data, times: Array) -> Data:
    form = _build(model).to_pole_residue()
    return {"impulse": form.impulse(times), "step": form.step(times)}


def interpolate(s: Array, values: Array, probes: Array) -> Data:
    model = fast.interpolate(s, values)
    answer = {"values": model(probes), "poles": model.poles}
    return answer if model.shape else {**answer, "zeros": model.zeros}


def fit(s: Array, values: Array, tol: float, real: bool, stable: bool) -> Data:
    found = fast.fit(s, values, tol=tol, real=real, stable=stable)
    return {**_terms(found.model), "error": found.error, "converged": found.converged}


def remove_published(s: Array, values: Array, threshold: float, probes: Array) -> Data:
    found = fast.remove_doublets(s, values, threshold=threshold)
    return {"removed": found.removed, "values": found.model(probes)}


def remove_automatic(s: Array, values: Array, probes: Array) -> Data:
    model = fast.remove_doublets(s, values).model
    return {"poles": model.poles, "values": model(probes)}


def passivity(model: Data, band: Array, parameter: str) -> Data:
    return {"passive": fast.check_passivity(_build(model), band, parameter=parameter).passive}


def rlls(
    s: Array, values: Array, derivatives: Array, above: int, below: int, probes: Array
) -> Data:
    model = fast.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": model(probes), "poles": model.poles}


def spline(s: Array, values: Array, tol: float, max_condition: float, probes: Array) -> Data:
    model = fast.fit_spline(s, values, tol=tol, max_condition=max_condition).model
    return {"knots": _positions(model.knots, s), "values": model(probes)}


def sweep(s: Array, table: Array, method: str = "consensus", **options: Any) -> Data:
    answers = dict(zip(s.tolist(), table, strict=True))
    found = fast.sweep(answers.__getitem__, s, method=method, **options)
    answer = {"indices": _positions(found.points, s), "values": found.model(s)}
    return {**answer, "converged": found.converged}


sweep_competing = partial(sweep, method="competing")
sweep_loewner = partial(sweep, method="loewner")


def _positions(points: Array, among: Array) -> list[int]:
    return [int(abs(among - point).argmin()) for point in points]


def _build(model: Data) -> fast.Model:
    return _FORMS[model["form"]](**{key: x for key, x in model.items() if key != "form"})


def _terms(model: fast.PoleResidue) -> Data:
    return {name: getattr(model, name) for name in ("poles", "residues", "constant", "polynomial")}


from poleproof.oracle.fast_stability import *  # noqa: E402, F403
