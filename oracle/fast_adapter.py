"""`poleproof.fast` as an implementation: a function for each operation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from poleproof import fast

from .encoding import Array, Data
from .operations.ladders import FORMS, elements_of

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
    return _terms(_build(model)._simple_fractions())


def higher_fractions(model: Data, probes: Array) -> Data:
    form = _build(model).to_pole_residue()
    return _terms(form) | {"powers": form.powers}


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


def fit_noisy(s: Array, values: Array, tol: float, relative: bool) -> Data:
    weights = "relative" if relative else None
    found = fast.fit(s, values, tol=tol, real=True, stable=True, weights=weights)
    estimates = {"estimated_error": found.estimated_error, "uncertainties": found.uncertainties}
    return _terms(found.model) | estimates


def remove_published(s: Array, values: Array, threshold: float, probes: Array) -> Data:
    found = fast.remove_doublets(s, values, threshold=threshold)
    return {"removed": found.removed, "values": found.model(probes)}


def remove_automatic(s: Array, values: Array, probes: Array) -> Data:
    model = fast.remove_doublets(s, values).model
    return {"poles": model.poles, "values": model(probes)}


def passivity(model: Data, band: Array, parameter: str) -> Data:
    return {"passive": fast.check_passivity(_build(model), band, parameter=parameter).passive}


def passivity_intervals(model: Data, parameter: str) -> Data:
    found = fast.check_passivity(_build(model), parameter=parameter)
    return {"passive": found.passive, "intervals": np.reshape(found.intervals, (-1, 2))}


def enforce_passivity(model: Data, s: Array, values: Array, parameter: str, tol: float) -> Data:
    found = fast.enforce_passivity(_build(model), s, values, parameter=parameter, tol=tol)
    return _terms(found.model) | {"passive": found.passive}


def rlls(
    s: Array, values: Array, derivatives: Array, above: int, below: int, probes: Array
) -> Data:
    model = fast.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": model(probes), "poles": model.poles}


def spline(s: Array, values: Array, tol: float, max_condition: float, probes: Array) -> Data:
    model = fast.fit_spline(s, values, tol=tol, max_condition=max_condition).model
    return {"knots": _positions(model.knots, s), "values": model(probes)}


def sweep(s: Array, table: Array, method: str = "consensus", **options: Any) -> Data:
    return sweep_live(s, table.__getitem__, method=method, **options)


def sweep_live(s: Array, simulate: Callable[[int], Any], **options: Any) -> Data:
    positions = {point: k for k, point in enumerate(s.tolist())}
    found = fast.sweep(lambda point: simulate(positions[point]), s, **options)
    answer = {"indices": _positions(found.points, s), "values": found.model(s)}
    return {**answer, "converged": found.converged}


sweep_competing = partial(sweep, method="competing")
sweep_loewner = partial(sweep, method="loewner")


def realize_poles(model: Data, form: str) -> Data:
    found = fast.realize_poles(_build(model), form=form)
    if form == "complex":
        return {"poles": found.singles[:, 0], "C": found.model.C.T, "B": found.model.B}
    poles = [*(found.pairs[:, :2] @ [1, 1j]), *found.singles[:, 0]]
    return {"poles": poles, "pairs": found.pairs[:, 2:], "singles": found.singles[:, 1:]}


def match_paths(
    parameters: Array,
    models: Data,
    at: Any,
    probes: Array,
    derivatives: Data | None = None,
    **options: Any,
) -> Data:
    keys = [str(k) for k in range(len(models))]
    slopes = [derivatives[key] for key in keys] if derivatives else None
    built = [_build(models[key]) for key in keys]
    model = fast.interpolate_poles(parameters, built, derivatives=slopes, **options)(at)
    return {"poles": model.poles, "values": model(probes)}


match_published = partial(match_paths, surplus="drop")
match_extended = match_paths


def fit_family(parameters: Array, s: Array, values: Array, at: Array) -> Data:
    family = fast.fit_family(parameters, s, values)
    return {"values": [family(p)(s) for p in at], "estimated_error": family.estimated_error}


def loewner_model(
    s: Array, values: Array, real: bool, directions: str, order: int | None, probes: Array
) -> Data:
    pencil = fast.loewner_pencil(s, values, real=real, directions=directions)
    return _compressed(pencil.compress(order).model, probes)


def tangential_model(left: Data, right: Data, real: bool, probes: Array) -> Data:
    sides = ([x["points"], x["directions"], x["values"]] for x in (left, right))
    return _compressed(fast.tangential_pencil(*sides, real=real).compress().model, probes)


def loewner_family(
    parameters: Array, s: Array, values: Array, at: Any, probes: Array, **options: Any
) -> Data:
    return {"values": fast.interpolate_loewner(parameters, s, values, **options)(at)(probes)}


def analyze_ladder(
    layout: str, values: Array, termination: str, resistance: float, probes: Array
) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    two_port = fast.ladder_two_port(ladder, resistance=resistance)
    return {
        "impedance": ladder(probes),
        "polynomial": fast.ladder_polynomial(ladder, resistance=resistance),
        "fgh": np.column_stack([two_port.f, two_port.g, two_port.h]),
    }


def ladder_forms(layout: str, values: Array, termination: str) -> Data:
    ladder = fast.Ladder(elements_of(layout, values), termination)
    return {form: _values(ladder.to_form(form)) for form in FORMS}


def synthesize_ladder(g: Array, termination: str, resistance: float, probes: Array) -> Data:
    ladder = fast.synthesize_ladder(g, termination, resistance=resistance)
    return {"values": _values(ladder), "impedance": ladder(probes)}


def hurwitz_factor(even: Array) -> Data:
    return {"g": fast.hurwitz_factor(even)}


def feldtkeller(h: Array, f: Array, probes: Array) -> Data:
    two_port = fast.feldtkeller(h, f)
    ends = {end: two_port.reflectance(probes, end) for end in ("short", "open")}
    return {"g": two_port.g, "scattering": two_port(probes), **ends}


def foster_gradient(
    omega: Array, reactance: Array, step: float, steps: int, **options: Any
) -> Data:
    found = fast.iterate_foster(omega, reactance, step=step, stop=0, max_steps=steps, **options)
    start = fast.foster_start(omega, reactance, **options)
    return {"start": start, "g": found.g, "error": found.error, "steps": len(found.history) - 1}


def foster_residues(omega: Array, reactance: Array, poles: Array) -> Data:
    found = fast.fit_foster_residues(omega, reactance, poles)
    return {"residues": found.residues, "realizable": found.ladder is not None}


def fit_foster(omega: Array, reactance: Array, **options: Any) -> Data:
    found = fast.fit_foster(omega, reactance, **options)
    shorted = found.ladder.termination == "short"
    return {"values": _values(found.ladder), "shorted": shorted, "error": found.error}


def band_filter(s: Array, band: Array, real: bool) -> Data:
    return {"values": fast.band_filter(s, band, real=real)}


def hankel_poles(coefficients: Array, order: int) -> Data:
    sigma = np.linalg.svd(fast.hankel_matrix(coefficients), compute_uv=False)
    return {"poles": fast.hankel_poles(coefficients, order), "singular_values": sigma}


def project(s: Array, values: Array, **options: Any) -> Data:
    parts = fast.project(s, values, **options)
    return {"stable": parts.stable, "unstable": parts.unstable}


def unstable_poles(s: Array, values: Array, order: int | None, count: int, **options: Any) -> Data:
    parts = fast.project(s, values, **options)
    return {"poles": fast.estimate_poles(parts, order=order, coefficients=count).poles}


def check_stability(s: Array, values: Array, accuracy: float, real: bool) -> Data:
    found = fast.check_stability(s, values, accuracy=accuracy, real=real)
    return {"verdict": found.verdict, "poles": found.poles, "uncertainties": found.uncertainties}


def circuit_stability(s: Array, values: Array) -> Data:
    found = fast.check_stability(s, values)
    return {"verdict": found.verdict, "poles": found.poles, "uncertainties": found.uncertainties}


def _compressed(model: fast.StateSpace, probes: Array) -> Data:
    return {"order": model.order, "poles": model.poles, "values": model(probes)}


def _positions(points: Array, among: Array) -> list[int]:
    return [int(abs(among - point).argmin()) for point in points]


def _build(model: Data) -> fast.Model:
    return _FORMS[model["form"]](**{key: x for key, x in model.items() if key != "form"})


def _terms(model: fast.PoleResidue) -> Data:
    return {name: getattr(model, name) for name in ("poles", "residues", "constant", "polynomial")}


def _values(ladder: fast.Ladder) -> Array:
    return np.array([element.value for element in ladder.elements])
