"""Operations on a given model (spec/models.md).

A model is a dictionary: its "form", and the arguments of that form's constructor.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.models import foreign_forms
from poleproof.reference.numerics.precision import DIGITS, exact, rounded, working_digits

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import EPS, band_of, pairing, peak_gap, pointwise_gap, roots_gap
from .base import RERUNS, Direct, Finding, Operation, at_most, holds, perturbed

CONVERSION_TOL = 1e-8
TERMS_TOL = 1e-9
"""For partial fractions of higher order, in cases whose poles are far apart or equal."""
MAX_TERMS = 500
"""No case needs nearly so many, and the sum of far more would hold up the run."""

_FORMS: dict[str, Callable[..., reference.Rational]] = {
    "barycentric": reference.barycentric,
    "pole_residue": reference.pole_residue,
    "pole_zero_gain": reference.pole_zero_gain,
    "state_space": reference.state_space,
    "ratio": foreign_forms.ratio,
    "vector_fit": foreign_forms.vector_fit,
}


def build(model: Data) -> reference.Rational:
    """The reference's model for a dictionary of lists."""
    return _FORMS[model["form"]](**{key: x for key, x in model.items() if key != "form"})


def fractions_of(model: reference.Rational) -> Data:
    """The pole-residue form, rounded to float64."""
    form = model.to_pole_residue()
    coefficients = as_floats(form.coefficients)
    return {
        "poles": as_floats(form.poles),
        "residues": as_floats(form.residues).reshape(len(form.poles), *model.shape),
        "constant": coefficients[0],
        "polynomial": coefficients[1:],
    }


def check_terms(answer: Data, shape: tuple[int, ...]) -> None:
    """Refuse terms that are too many to sum, or that are no model with values of this `shape`."""
    shape = () if shape == (1, 1) else shape
    given = {}
    for name in ("poles", "residues", "constant", "polynomial"):
        try:
            given[name] = np.asarray(answer[name], complex).shape
        except (TypeError, ValueError):
            raise ValueError(f"{name}: it is no array of numbers") from None
    count, degree = (given[name][0] if given[name] else 1 for name in ("poles", "polynomial"))
    if count + degree > MAX_TERMS:
        raise ValueError(f"poles: there are more than {MAX_TERMS} terms")
    due = {"poles": (count,), "residues": (count, *shape), "polynomial": (degree, *shape)}
    due["constant"] = shape if given["constant"] else ()  # a number stands for every entry
    for name, wanted in due.items():
        if given[name] != wanted and not (0 in given[name] and 0 in wanted):
            raise ValueError(f"{name}: its shape is {given[name]}, not {wanted}")


def sum_of(answer: Data, points: Array) -> Array:
    """The exact values of the pole-residue form in an answer, rounded once."""
    names = ("poles", "residues", "constant", "polynomial")
    parts = (np.asarray(answer[name], complex).tolist() for name in names)
    return as_floats(reference.pole_residue(*parts)(points.tolist()))


def _delayed_entries(model: reference.Rational, delay: Any) -> list[tuple[reference.Rational, Any]]:
    """Each entry with its exact delay, row by row."""
    if np.shape(delay) not in ((), model.shape):
        raise InputError("there must be one delay, or one for each entry")
    delays = list(map(exact, np.broadcast_to(delay, model.shape).ravel().tolist()))
    if any(lag.y or lag.x < 0 for lag in delays):
        raise InputError("a delay is a time of 0 or more")
    entries = (model.entry(*place) for place in product(*map(range, model.shape or (1, 1))))
    return list(zip(entries, delays, strict=True))


def _assembled(entries: list[Any], model: reference.Rational) -> Array:
    """From a list of values for each entry."""
    return as_floats(entries).T.reshape(-1, *model.shape)


def _evaluate(model: Data, probes: Any, delay: Any = None) -> Data:
    built = build(model)
    if delay is None:
        return {"values": as_floats(built(probes))}
    values = []
    for entry, lag in _delayed_entries(built, delay):
        with working_digits(DIGITS + 10):
            turns = [mp.exp(-rounded(exact(s) * lag)) for s in probes]
            values.append([x * y for x, y in zip(entry(probes), turns, strict=True)])
    return {"values": _assembled(values, built)}


@dataclass(frozen=True, kw_only=True)
class _Evaluation(Direct):
    """Ball arithmetic proves a rational model's values. A delay's exponential is rounded."""

    def expect(self, case: Case) -> Data:
        expected = super().expect(case)
        return expected if "delay" in case.inputs else expected | {"proved": True}


def _roots(model: Data) -> Data:
    built = build(model)
    if built.shape:
        return {"poles": as_floats(built.poles)}
    roots = {"poles": as_floats(built.poles), "zeros": as_floats(built.zeros)}
    return {**roots, "gain": complex(built.gain)}


def _realize(model: Data, probes: Any) -> Data:
    return {**_evaluate(model, probes), "order": reference.least_order(build(model))}


def _time_response(model: Data, times: Any, delay: Any = None) -> Data:
    built = build(model)
    if delay is None:
        answer = {"impulse": as_floats(built.impulse(times)), "step": as_floats(built.step(times))}
    else:
        impulses, steps = [], []
        for entry, lag in _delayed_entries(built, delay):
            since = [exact(t) - lag for t in times]
            impulses.append(entry.impulse(since))
            steps.append(entry.step(since))
        answer = {"impulse": _assembled(impulses, built), "step": _assembled(steps, built)}
    if not all(np.isfinite(values).all() for values in answer.values()):
        raise InputError("the response overflows float64")
    return answer


def _partial_fractions(model: Data, probes: Any, repeated: bool = False) -> Data:
    built = build(model)
    if not repeated:
        return fractions_of(built)
    form = reference.partial_fractions(built)
    coefficients = as_floats(form.coefficients)
    terms = {"poles": as_floats(form.poles), "powers": np.array(form.powers, float)}
    terms["residues"] = as_floats(form.residues).reshape(len(form.poles), *built.shape)
    return terms | {"constant": coefficients[0], "polynomial": coefficients[1:]}


def _higher_terms(case: Case, answer: Data) -> Iterator[Finding]:
    """Rounding would split a repeated pole, so the bound is that of MOD-18 and no rerun's."""
    form, values, probes = case.expected["answer"], case.expected["values"], case.inputs["probes"]
    poles, powers = np.ravel(answer["poles"]), np.ravel(answer["powers"]).real
    wanted, given = np.sort(form["powers"]), np.sort(powers)
    is_right = np.array_equal(wanted, given)
    yield holds("powers", wanted, given, is_right, clause="MOD-18")
    if not is_right:
        return
    band = band_of(case.inputs, form["poles"])
    gaps = [
        roots_gap(poles[powers == k], form["poles"][form["powers"] == k], band) for k in set(powers)
    ]
    yield at_most("poles", TERMS_TOL, max(gaps), clause="MOD-18")
    whole = sum_of(answer | {"poles": [], "residues": []}, probes).reshape(len(probes), -1)
    residues = np.reshape(answer["residues"], (len(poles), -1))
    total = (whole + (probes[:, None] - poles) ** -powers @ residues).reshape(values.shape)
    yield at_most("sum", TERMS_TOL, peak_gap(total, values, band), clause="MOD-18")


@dataclass(frozen=True, kw_only=True)
class _PartialFractions(Operation):
    """The terms are compared where the model has any. Their sum must be accurate in any case."""

    def expect(self, case: Case) -> Data:
        model, probes = as_lists(case.inputs["model"]), case.inputs["probes"]
        values = as_floats(build(model)(probes.tolist()))
        if case.inputs.get("repeated"):
            return {"values": values, "answer": self.reference(**as_lists(case.inputs))}
        try:
            form = fractions_of(build(model))
        except InputError:
            return {"values": values, "may_refuse": True}
        random, spreads = Random(case.id), []
        for _ in range(RERUNS):
            rerun = fractions_of(build(perturbed(model, random)))
            rounding = reference.pole_residue(**perturbed(as_lists(form), random))(probes.tolist())
            gaps = self._gaps(case, form, values, rerun)
            gaps["sum"] += peak_gap(as_floats(rounding), values, (1, 1))
            spreads.append(gaps)
        accuracy = {name: max(gaps[name] for gaps in spreads) for name in spreads[0]}
        doubtful = accuracy["sum"] * self.threshold > CONVERSION_TOL
        return {"values": values, "answer": form, "accuracy": accuracy, "may_refuse": doubtful}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        check_terms(answer, case.expected["values"].shape[1:])
        if case.inputs.get("repeated"):
            yield from _higher_terms(case, answer)
            return
        values, form = case.expected["values"], case.expected.get("answer")
        total = sum_of(answer, case.inputs["probes"])
        accuracy = case.expected.get("accuracy", {})
        allowed = min(accuracy.get("sum", np.inf), CONVERSION_TOL / self.threshold)
        found = self.scored("sum", peak_gap(total, values, (1, 1)), allowed, values, total)
        most = self.allowed(allowed) * np.abs(values).max()
        yield found.asserted("terms", case.inputs["probes"], values, most)
        if form is not None:
            gaps, band = self._gaps(case, form, values, answer), band_of(case.inputs, form["poles"])
            poles, residues = (
                self.scored(name, gaps[name], accuracy[name], form[name], answer[name])
                for name in ("poles", "residues")
            )
            most = self.allowed(accuracy["poles"])
            yield poles.asserted("roots", "poles", form["poles"], *band, most)
            yield residues

    def _gaps(self, case: Case, form: Data, values: Array, answer: Data) -> dict[str, float]:
        band = band_of(case.inputs, form["poles"])
        gaps = {
            "sum": peak_gap(sum_of(answer, case.inputs["probes"]), values, band) + EPS,
            "poles": roots_gap(answer["poles"], form["poles"], band),
            "residues": np.inf,
        }
        if len(answer["poles"]) == len(form["poles"]):
            order = pairing(answer["poles"], form["poles"], band)
            gaps["residues"] = peak_gap(
                np.asarray(answer["residues"])[order], form["residues"], band
            )
        return gaps


OPERATIONS = (
    _Evaluation(
        name="evaluate",
        inputs="model probes",
        options="delay",
        clause="MOD-15",
        threshold=100,
        reference=_evaluate,
        measures={"values": pointwise_gap},
    ),
    Direct(
        name="roots",
        inputs="model",
        clause="MOD-15",
        threshold=300,
        reference=_roots,
        proved=True,
        measures={"poles": roots_gap, "zeros": roots_gap, "gain": pointwise_gap},
        derived={"gain": ("poles", "zeros")},
    ),
    _PartialFractions(
        name="partial_fractions",
        inputs="model probes",
        options="repeated",
        clause="MOD-15",
        threshold=300,
        reference=_partial_fractions,
    ),
    Direct(
        name="realize",
        inputs="model probes",
        clause="MOD-15",
        threshold=100,
        reference=_realize,
        measures={"values": pointwise_gap},
    ),
    Direct(
        name="time_response",
        inputs="model times",
        options="delay",
        clause="MOD-15",
        threshold=100,
        reference=_time_response,
        measures={"impulse": peak_gap, "step": peak_gap},
    ),
)
