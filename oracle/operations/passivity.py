"""Passivity over a band and on the whole axis, and its enforcement (spec/passivity.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.models.network_parameters import convert_parameters

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..known import delayed, margins_of, resolving_grid, response
from ..measures import pointwise_gap
from ..readings import LEAK, WITHIN, relative_errors
from .base import Direct, Finding, Planted, at_most, holds, up_to
from .fitted_terms import over_peak, pole_count
from .models import TERMS_TOL, build, check_terms, fractions_of, sum_of

EDGE = 1e-5
"""Of an interval's width. The 1e-12 that PAS-2 allows moves the ends of a gain of 1e-6 by less."""
COST = 2
"""The error may be so many times the given model's, or that of a known passive one."""
NEAR_BEST = 1.1
"""Times the least misfit with the same poles. It leaves room for the margin of PAS-10."""
MARGIN = 1e-6
"""A frequency that is off by 1e-3 of a resonance's width changes its gain by so much."""
FAR = 1e100
"""A frequency at which every case has reached its limit."""
ROUNDING = 1e-11
"""Ten times what PAS-2 allows, for a lossless model in float64."""
EXACT_PORTS = 4
"""The reference's verdict takes the roots of 2ⁿ minors for n ports. Beyond, a grid stands in."""
RUNGS = (-0.06 + 1.1j, -0.24 + 1.4j, -0.96 + 2.6j, -7.4)
"""Poles that the reference may add, in units of the band's top."""


def _passivity(model: Data, parameter: str, band: Any = None) -> Data:
    built = build(model)
    if band is not None:
        return {"passive": reference.is_passive(built, band, parameter=parameter)}
    ends = as_floats(reference.active_intervals(built, parameter=parameter)).real.reshape(-1, 2)
    passive = not len(ends) and reference.is_passive(built, parameter=parameter)
    return {
        "passive": passive,
        "intervals": np.maximum(ends[ends[:, 1] > 0], 0) if built.is_real else ends,
    }


@dataclass(frozen=True, kw_only=True)
class _Passivity(Direct):
    """The verdict, and what else both the answer and the case know.

    The reference gives the `intervals` of the whole axis. A truth stands in for it, and may have
    `intervals`, the `stability` and the least `margin`.
    """

    def expect(self, case: Case) -> Data:
        if case.truth:
            known = case.truth | {"planted": True}
        elif "band" in case.inputs:
            return super().expect(case)
        else:
            # A rerun would make every lossless element active or lossy, and the case void.
            known = self.reference(**as_lists(case.inputs))
        verdict = {"passive": known.pop("passive")}
        return {"answer": verdict, "accuracy": {"passive": 0.0}} | known

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected = case.expected
        yield from super().compare(case, answer)
        if "stability" in expected and answer.get("stability") is not None:
            yield holds("stability", expected["stability"], answer["stability"], clause="PAS-1")
        if "intervals" in expected and answer.get("intervals") is not None:
            yield from _intervals(expected, answer)
        if "margin" in expected:
            yield from _margin(case, answer)


def _intervals(expected: Data, answer: Data) -> Iterator[Finding]:
    wanted, given = (np.reshape(x["intervals"], (-1, 2)).real for x in (expected, answer))
    yield holds("number of intervals", len(wanted), len(given), clause="PAS-6")
    if len(wanted) == len(given) > 0:
        given = given[np.argsort(given[:, 0])]
        widths = np.where(np.isinf(wanted[:, 1]), wanted[:, 0], wanted[:, 1] - wanted[:, 0])
        misses = np.where(given == wanted, 0, np.abs(given - wanted) / widths[:, None])
        yield at_most("ends of the intervals", EDGE, misses.max(), clause="PAS-6")


def _margin(case: Case, answer: Data) -> Iterator[Finding]:
    """Several frequencies may be equally bad, so the one that is named is judged by its margin."""
    inputs, least = case.inputs, case.expected["margin"]
    # A margin of S is 1 less a gain, and one of Y or Z has the response's own unit.
    size = 1.0 if inputs["parameter"] == "s" else np.abs(inputs["model"]["constant"]).max()
    if answer.get("margin") is not None:
        yield at_most("margin", MARGIN, abs(float(answer["margin"]) - least) / size, clause="PAS-3")
    if answer.get("omega") is None:
        return
    omega = float(np.clip(answer["omega"], -FAR, FAR))
    low, high = inputs.get("band", (-FAR, FAR))
    yield holds("omega", "within the band", omega, bool(low <= omega <= high), clause="PAS-3")
    model = inputs["model"] | {"delay": inputs.get("delay", 0.0)}
    there = margins_of(model, np.array([omega]), inputs["parameter"])[0]
    yield at_most("margin at omega", MARGIN, abs(there - least) / size, clause="PAS-3")


def _enforce(
    model: Data, s: Any, values: Any, parameter: str, max_poles: Any, tol: Any = None
) -> Data:
    """With the model's own poles, and if those miss `tol`, with more outside the band."""
    if tol is None:
        raise NotImplementedError("the reference needs a tolerance")
    if s is None or model.keys() & {"delay", "polynomial"} or not build(model).is_real:
        raise NotImplementedError("the reference needs points, and a real, proper, rational model")
    own = [-abs(pole.real) + 1j * pole.imag for pole in as_floats(build(model).poles).tolist()]
    points, data, found = np.array(s), np.array(values), []
    for more in ([], [x * np.abs(points).max() for x in RUNGS]):
        passive = reference.closest_passive(
            own + more, s, values, parameter=parameter, margin=tol / 10
        )
        found.append((_error(as_floats(passive(s)), data), fractions_of(passive)))
        if found[-1][0] <= tol or max_poles is not None:
            break
    error, terms = min(found, key=lambda x: x[0])
    return terms | {"passive": True, "error": error}


def _rational(model: Data) -> Data:
    return {name: x for name, x in as_lists(model).items() if name != "delay"}


def _with_samples(case: Case) -> Data:
    """The inputs, with the truth's samples if none were given."""
    return {**case.inputs, **case.truth.get("samples", {})}


def _error(fitted: Array, values: Array) -> float:
    return over_peak(fitted.reshape(values.shape) - values, values)


@dataclass(frozen=True, kw_only=True)
class _Enforcement(Planted):
    """The answer must be passive. Its cost is bounded by what the case's truth offers.

    That is a passive `response`, the reference's `least_squares` solution for the same poles, or
    the given model, which stays `unchanged`. With no tolerance, the samples are exact, what is
    `read` from them must hold, and a port may have to stay `open`.
    """

    def expect(self, case: Case) -> Data:
        truth, inputs = case.truth, _with_samples(case)
        expected = super().expect(case)
        if "response" in truth or "unchanged" in truth:
            known = inputs["model"] if "unchanged" in truth else truth["response"]
            terms = fractions_of(build(_rational(known)))
            assert are_passive(terms, inputs["values"], inputs["parameter"])
            errors = [
                _error(response(x, inputs["s"]), inputs["values"]) for x in (known, inputs["model"])
            ]
            bound = TERMS_TOL if "unchanged" in truth else COST * max(*errors, inputs["tol"])
            return expected | {"bound": float(f"{bound:.3g}")}
        if "least_squares" in truth:
            best = sum_of(self.reference(**as_lists(inputs)), inputs["s"])
            return {"misfit": float(f"{NEAR_BEST * np.linalg.norm(best - inputs['values']):.3g}")}
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        inputs, expected = _with_samples(case), case.expected
        check_terms(answer, inputs["values"].shape[1:])
        s, values, given = inputs["s"], inputs["values"], inputs["model"]
        rational = sum_of(answer, s).reshape(values.shape)
        fitted = delayed(rational, s, given.get("delay", 0.0))
        error = _error(fitted, values)
        if "bound" in expected:
            found = at_most("error", expected["bound"], error)
            most = expected["bound"] * np.abs(values).max()
            yield found if "delay" in given else found.asserted("terms", s, values, most)
        if "read" in case.truth:
            errors = relative_errors(fitted, values, inputs["parameter"])
            for name, own in errors.items():
                yield at_most(f"error in {name}", WITHIN, own.max(), clause="PAS-16")
        if "open" in case.truth:
            drawn = [_admittance(answer, x * s[:1], inputs["parameter"]) for x in (1e-8, 1)]
            yield at_most("current near DC", LEAK, drawn[0] / drawn[1], clause="PAS-12")
        if "misfit" in expected:
            misfit = float(np.linalg.norm(fitted - values))
            found = up_to("misfit", expected["misfit"], misfit, clause="PAS-10")
            yield found.asserted("misfit", s, values, 1.0, expected["misfit"])
        if answer["error"] is not None and "samples" not in case.truth:
            yield at_most("stated error", TERMS_TOL, abs(answer["error"] - error), clause="PAS-9")
        if inputs["max_poles"] is not None:
            yield pole_count(answer, 0, inputs["max_poles"], "")
        passive = are_passive(answer, values, inputs["parameter"])
        yield holds("passivity of the terms", True, passive).asserted(
            "passive", inputs["parameter"]
        )
        yield holds("passive", passive, answer["passive"])
        if build(_rational(given)).is_real:
            gap = _error(sum_of(answer, s.conj()).conj(), rational)
            yield at_most("realness", TERMS_TOL, gap, clause="PAS-12")
        if values.ndim > 1 and _error(values.mT, values) < ROUNDING:
            yield at_most("symmetry", TERMS_TOL, _error(fitted.mT, fitted), clause="PAS-12")


def _admittance(answer: Data, s: Array, parameter: str) -> float:
    """The size of a one-port's Y, from its S or Z at one point."""
    value = sum_of(answer, s).item()
    return float(abs((1 - value) / (1 + value) if parameter == "s" else 1 / value))


def are_passive(answer: Data, values: Array, parameter: str) -> bool:
    """The verdict on an answer's terms, which are allowed their rounding (PAS-13)."""
    terms = {x: np.asarray(answer[x], complex) for x in ("residues", "constant", "polynomial")}
    if parameter == "s":
        terms = {name: x * (1 - ROUNDING) for name, x in terms.items()}
    else:
        unit = np.eye(values.shape[1]) if values.ndim > 1 else 1
        terms["constant"] = terms["constant"] + ROUNDING * np.abs(values).max() * unit
    poles = np.ravel(np.asarray(answer["poles"], complex))
    if values.ndim > 1 and values.shape[1] > EXACT_PORTS:
        known = {"form": "pole_residue", "poles": poles, **terms}
        return bool(
            np.all(poles.real < 0)
            and margins_of(known, resolving_grid(poles), parameter).min() >= 0
        )
    model = reference.pole_residue(poles.tolist(), **as_lists(terms))
    return reference.is_passive(model, parameter=parameter)


def _convert(
    values: Any, source: str, target: str, impedances: Any, waves: str, renormalized: Any
) -> Data:
    kinds: Data = {"source": source, "target": target, "waves": waves}
    ports = {"impedances": impedances, "renormalized": renormalized}
    return {"values": as_floats([convert_parameters(x, **kinds, **ports) for x in values])}


OPERATIONS = (
    Direct(
        name="convert_parameters",
        inputs="values source target impedances waves renormalized",
        clause="PAS-14",
        threshold=1000,
        reference=_convert,
        measures={"values": pointwise_gap},
    ),
    _Passivity(
        name="passivity",
        inputs="model band parameter",
        options="delay",
        clause="PAS-5",
        threshold=1,
        reference=_passivity,
        measures={},
    ),
    _Enforcement(
        name="enforce_passivity",
        inputs="model s values parameter tol max_poles",
        clause="PAS-13",
        threshold=1,
        reference=_enforce,
    ),
)
