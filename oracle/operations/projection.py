"""The published projection and its estimate of the poles (spec/stability.md).

The truth of most cases is a rational `model`, a `delay` and the level of its `noise`. With
`steps`, the reference runs the method on the same samples instead.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.numerics.precision import DIGITS, Number, working_digits
from poleproof.reference.numerics.samples import as_samples
from poleproof.reference.stability.band import band_of
from poleproof.reference.stability.closed_form import Projection
from poleproof.reference.stability.hankel import singular_values

from .. import measures
from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import pairing, peak_gap, roots_gap
from .base import Direct, Finding, Operation, at_most, holds
from .models import build

LEAK = 1e-6
"""Of the peak: the filter's attenuation of 120 dB (STB-3)."""
DEGREES = {"linear": 1, "spline": 3, "rational": 5}
"""That of the polynomials which stand for each interpolation in STB-19."""
SUPPORT = 21
"""The reference interpolates so many samples, which leaves one spare at degree 9."""
SPARSE_STRIDE = 5
"""The records of poleproof 0.1 hold the parts at every fifth sample only."""
SUM = 1e-9
"""Of the peak. The filter's skirts magnify the rounding of a frequency some thousand times."""
OVERSTATED = 300
"""Half the samples have up to 2⁶ times the error, and δ may be a fifth of it (STB-19)."""
SAME = 1e-8
"""Of the largest sample's own share. A spline forgets its far end by 0.27 a sample, so those that
go on for 16 samples beyond the band, or for all, differ by 7e-10."""
SAME_POLES = 1e-6
"""That over the faintest term's height, which is above a hundredth of the peak."""


def listed(answer: Data, name: str, dtype: type = complex) -> Array:
    """A list of numbers in an answer."""
    return np.ravel(np.asarray(answer[name], dtype))


def _filter(s: Any, band: Any, real: bool) -> Data:
    return {"values": as_floats(reference.band_filter(s, band, real=real))}


def _hankel(coefficients: Any, order: int) -> Data:
    poles = as_floats(reference.hankel_poles(coefficients, order))
    return {"poles": poles, "singular_values": as_floats(singular_values(coefficients)).real}


def recovered(s: Any, values: Any) -> reference.Rational:
    """In place of our own searches, the reference takes samples only if they are rational."""
    chosen = sorted({k * (len(s) - 1) // (SUPPORT - 1) for k in range(SUPPORT)})
    model = reference.interpolate([s[k] for k in chosen], [values[k] for k in chosen])
    spare = 2 * len(model.poles) + 1 < len(chosen)
    if not spare or peak_gap(as_floats(model(s)), np.array(values), (1, 1)) > 1e-9:
        raise NotImplementedError("the samples are not those of a rational function of low degree")
    return model


def _checked(s: Any, values: Any, real: bool, interpolation: str, count: int = 2) -> None:
    """Refuse what a projection and its estimate must."""
    as_samples(s, values)
    with working_digits(DIGITS):
        band_of(s, real)
    if interpolation not in DEGREES:
        raise InputError(f"there is no interpolation {interpolation!r}")
    if not 2 <= count <= 2000:
        raise InputError(f"there must be 2 to 2,000 coefficients, not {count}")


def _project(s: Any, values: Any, interpolation: str, real: bool) -> Data:
    _checked(s, values, real, interpolation)
    parts = reference.project_samples(s, values, interpolation=interpolation, real=real)
    return {"stable": as_floats(parts.stable), "unstable": as_floats(parts.unstable)}


def _poles(
    s: Any, values: Any, interpolation: str, real: bool, order: Any, count: int, steps: bool = False
) -> Data:
    _checked(s, values, real, interpolation, count)
    parts = reference.project_samples(s, values, interpolation=interpolation, real=real)
    found = reference.estimate_poles(parts, order=order, coefficients=count)
    if not steps:
        return {"poles": as_floats(found.poles)}
    return {
        "poles": as_floats(found.poles),
        "filtered": as_floats(parts.filtered),
        "coefficients": as_floats(parts.coefficients[:count]),
        "coefficient_errors": as_floats(parts.coefficient_errors[:count]),
        "singular_values": as_floats(found.singular_values).real,
        "floor": float(found.floor),
    }


def true_parts(case: Case) -> Projection:
    """The closed forms of STB-7 for the model behind the samples."""
    truth, inputs = as_lists(case.truth), as_lists(case.inputs)
    model = build(truth["model"])
    return reference.project_model(model, inputs["s"], delay=truth["delay"], real=inputs["real"])


def attainable(case: Case, parts: Projection) -> Data:
    """The δ of STB-19, each unstable term's height over the peak, and how far δ moves its pole."""
    with working_digits(DIGITS):
        band = band_of(parts.s, parts.real)
        peak = max(abs(mp.mpc(x)) for x in np.ravel(case.inputs["values"]).tolist())
        degree = DEGREES[case.inputs.get("interpolation", "rational")]
        delta = band.interpolation_error(parts.response, degree) / peak + case.truth["noise"] + LEAK

        def mirrored(p: Number, q: Number) -> Number:
            return abs(p + mp.conj(q) if band.on_axis else 1 - p * mp.conj(q))

        heights, moves = [], []
        for p, residue in zip(parts.poles, parts.residues(band), strict=True):
            depth = mirrored(p, p) / 2
            apart = mp.fprod(abs(p - q) / mirrored(p, q) for q in parts.poles if q != p)
            heights.append(mp.norm(residue) / mp.sqrt(len(residue)) / (depth * peak))
            moves.append(8 * delta * depth / (heights[-1] * apart**2))
    return {
        "delta": float(delta),
        "peak": float(peak),
        "heights": as_floats(heights).real,
        "moves": as_floats(moves).real,
    }


def pole_findings(
    operation: Operation, given: Array, true: Array, moves: Array
) -> Iterator[Finding]:
    """The number of poles, and the error of each over the move that is attainable."""
    yield holds("number of poles", len(true), len(given))
    if len(true) and len(true) == len(given):
        sizes = np.maximum(np.abs(true), moves)
        partners = given[pairing(given, true, (sizes.min(), sizes.max()))]
        for pole, partner, move, size in zip(true, partners, moves, sizes, strict=True):
            yield operation.scored("poles", abs(partner - pole) / size, move / size, pole, partner)


@dataclass(frozen=True, kw_only=True)
class _Parts(Operation):
    def expect(self, case: Case) -> Data:
        _checked(**as_lists(case.inputs))
        parts = true_parts(case)
        level = attainable(case, parts)
        return {
            "stable": as_floats(parts.stable(parts.s)),
            "unstable": as_floats(parts.unstable(parts.s)),
            "accuracy": level["delta"],
            "peak": level["peak"],
            "planted": True,
        }

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, errors = case.expected, {}
        stride = 1 if len(expected["stable"]) == len(case.inputs["s"]) else SPARSE_STRIDE
        for name in ("stable", "unstable"):
            if answer[name] is not None:
                given = np.asarray(answer[name], complex)
                if given.shape != case.inputs["values"].shape:
                    raise ValueError(f"{name}: its shape is {given.shape}, not that of the values")
                given = given[::stride]
                errors[name] = (given - expected[name]) / expected["peak"]
                error = np.abs(errors[name]).max()
                yield self.scored(name, error, expected["accuracy"], expected[name], given)
        if len(errors) < 2:
            return
        if not case.truth["noise"]:
            error = np.abs(errors["stable"] + errors["unstable"]).max()
            yield at_most("sum", SUM, error, clause="STB-4")
        if answer.get("error") is not None:
            stated = listed(answer, "error", float).max() / expected["peak"]
            least = max(np.abs(errors["unstable"]).max(), LEAK)
            fine = bool(least / 2 <= stated <= OVERSTATED * expected["accuracy"])
            yield holds("error", f"about {least:.3g}", stated, fine, clause="STB-6")


@dataclass(frozen=True, kw_only=True)
class _Poles(Operation):
    """If the truth is `ill_posed`, the samples' errors decide whether a pole leaves the disc."""

    def expect(self, case: Case) -> Data:
        inputs = as_lists(case.inputs)
        if "steps" in inputs:
            return _poles(**inputs)
        _checked(**{name: x for name, x in inputs.items() if name != "order"})
        if "ill_posed" in case.truth:
            return {"may_refuse": True, "planted": True}
        parts = true_parts(case)
        moves = attainable(case, parts)["moves"]
        return {"poles": as_floats(parts.poles), "moves": moves, "planted": True}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        given = np.asarray(answer["poles"], complex)
        if "steps" in case.inputs:
            yield from _step_findings(case, answer)
        elif "ill_posed" in case.truth:
            count = int(np.count_nonzero(given.real > 0))
            yield holds("number of unstable poles", case.inputs["order"], count, clause="STB-11")
        else:
            true, moves = case.expected["poles"], case.expected["moves"]
            yield from pole_findings(self, given, true, moves)
            if len(true) and answer.get("uncertainties") is not None:
                gaps, bars = np.abs(given[:, None] - true), listed(answer, "uncertainties", float)
                errors, most = gaps.min(axis=1), OVERSTATED * moves[gaps.argmin(axis=1)]
                fine = bool(np.all((errors <= bars) & (bars <= most)))
                yield holds("uncertainties", errors, bars, fine, clause="STB-10")


def _step_findings(case: Case, answer: Data) -> Iterator[Finding]:
    expected, poles = case.expected, listed(answer, "poles")
    yield holds("number of poles", len(expected["poles"]), len(poles), clause="STB-10")
    gap = roots_gap(poles, expected["poles"], measures.band_of(case.inputs, poles))
    yield at_most("poles", SAME_POLES, gap, clause="STB-9")
    # On the axis F is about √α times the samples, and on the circle |z| = 1.
    peak = np.abs(case.inputs["values"]).max()
    mapped = peak * np.abs(case.inputs["s"]).max() ** 0.5
    series = ("coefficients", "coefficient_errors", "singular_values", "floor")
    for name, size in (dict.fromkeys(series, mapped) | {"filtered": peak}).items():
        if answer[name] is not None:
            given = np.asarray(answer[name], complex).reshape(np.shape(expected[name]))
            yield at_most(name, SAME, np.abs(given - expected[name]).max() / size, clause="STB-32")


OPERATIONS = (
    Direct(
        name="band_filter",
        inputs="s band real",
        clause="STB-18",
        threshold=1000,
        reference=_filter,
        measures={"values": peak_gap},
    ),
    Direct(
        name="hankel_poles",
        inputs="coefficients order",
        clause="STB-18",
        threshold=1000,
        reference=_hankel,
        measures={"poles": roots_gap, "singular_values": peak_gap},
    ),
    _Parts(
        name="project",
        inputs="s values interpolation real",
        clause="STB-19",
        threshold=5,
        reference=_project,
    ),
    _Poles(
        name="unstable_poles",
        inputs="s values interpolation real order count",
        options="steps",
        clause="STB-19",
        threshold=5,
        reference=_poles,
    ),
)
