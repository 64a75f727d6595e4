"""The filter and the Hankel poles by their answers, the rest by its outcome (spec/stability.md).

A case's truth is a rational `model`, a `delay` and the level of its `noise`. `planted` says that
the samples hold a further error.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.errors import InputError, UndecidedError
from poleproof.reference.numerics.precision import DIGITS, Number
from poleproof.reference.numerics.samples import as_samples
from poleproof.reference.stability.band import LEAST_POINTS, OFF_LINE, band_of
from poleproof.reference.stability.closed_form import Projection
from poleproof.reference.stability.hankel import singular_values

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import pairing, peak_gap, roots_gap
from .base import Direct, Finding, Operation, at_most, holds
from .models import build
from .stability_evidence import evidence, listed

LEAK = 1e-6
STRIDE = {1: 5, 2: 1}
"""By edition, the parts are compared at every so many samples."""
DEGREES = {"linear": 1, "spline": 3, "rational": 5}
SUPPORT = 21
SUM = 1e-9
"""Of the peak. The filter's skirts magnify the rounding of a frequency some thousand times."""
OVERSTATED = 300
"""Half the samples have up to 2⁶ times the error, and δ may be a fifth of it (STB-19)."""


def _filter(s: Any, band: Any, real: bool) -> Data:
    return {"values": as_floats(reference.band_filter(s, band, real=real))}


def _hankel(coefficients: Any, order: int) -> Data:
    poles = as_floats(reference.hankel_poles(coefficients, order))
    return {"poles": poles, "singular_values": as_floats(singular_values(coefficients)).real}


def _recovered(s: Any, values: Any) -> reference.Rational:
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
    with mp.workdps(DIGITS):
        band_of(s, real)
    if interpolation not in DEGREES:
        raise InputError(f"there is no interpolation {interpolation!r}")
    if not 2 <= count <= 2000:
        raise InputError(f"there must be 2 to 2,000 coefficients, not {count}")


def _checked_verdict(s: Any, values: Any, accuracy: float) -> None:
    as_samples(s, values)
    if not 0 < accuracy < np.inf:
        raise InputError(f"accuracy must be positive, not {accuracy}")
    if any(abs(x.real) > OFF_LINE * abs(x) for x in s):
        raise InputError("the points must be on the imaginary axis")


def _project(s: Any, values: Any, interpolation: str, real: bool) -> Data:
    _checked(s, values, real, interpolation)
    if interpolation == "rational":
        exact = reference.project(_recovered(s, values), s, real=real)
        return {"stable": as_floats(exact.stable(s)), "unstable": as_floats(exact.unstable(s))}
    parts = reference.project_samples(s, values, interpolation=interpolation, real=real)
    return {"stable": as_floats(parts.stable), "unstable": as_floats(parts.unstable)}


def _poles(s: Any, values: Any, interpolation: str, real: bool, order: Any, count: int) -> Data:
    _checked(s, values, real, interpolation, count)
    if interpolation == "rational":
        return {"poles": as_floats(reference.project(_recovered(s, values), s, real=real).poles)}
    parts = reference.project_samples(s, values, interpolation=interpolation, real=real)
    found = reference.estimate_poles(parts, order=order, coefficients=count)
    return {"poles": as_floats(found.poles)}


def _verdict(s: Any, values: Any, accuracy: float, real: bool) -> Data:
    _checked_verdict(s, values, accuracy)
    model = _recovered(s, values)
    found = reference.check_stability(model)
    if any(abs(pole.real) <= 1e-6 * max(abs(pole), abs(s[1] - s[0])) for pole in model.poles):
        raise UndecidedError("rounding may have moved a pole across the axis")
    return {"verdict": found.verdict, "poles": as_floats(found.poles), "uncertainties": None}


def _truth(case: Case) -> Projection:
    truth, inputs = as_lists(case.truth), as_lists(case.inputs)
    model = build(truth["model"])
    return reference.project(model, inputs["s"], delay=truth["delay"], real=inputs["real"])


def _attainable(case: Case, parts: Projection) -> Data:
    """The δ of STB-19, each unstable term's height over the peak, and how far δ moves its pole."""
    with mp.workdps(DIGITS):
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


@dataclass(frozen=True, kw_only=True)
class _Parts(Operation):
    def expect(self, case: Case) -> Data:
        _checked(**as_lists(case.inputs))
        parts = _truth(case)
        level, points = _attainable(case, parts), parts.s[:: STRIDE[case.edition]]
        return {
            "stable": as_floats(parts.stable(points)),
            "unstable": as_floats(parts.unstable(points)),
            "accuracy": level["delta"],
            "peak": level["peak"],
        }

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected = case.expected
        for name in ("stable", "unstable"):
            if answer[name] is not None:
                given = np.asarray(answer[name], complex)
                if given.shape != case.inputs["values"].shape:
                    raise ValueError(f"{name}: its shape is {given.shape}, not that of the values")
                given = given[:: STRIDE[case.edition]]
                error = np.abs(given - expected[name]).max() / expected["peak"]
                yield self.scored(name, error, expected["accuracy"], expected[name], given)
        if case.edition > 1 and answer["stable"] is not None and answer["unstable"] is not None:
            yield from self._estimates(case, answer)

    def _estimates(self, case: Case, answer: Data) -> Iterator[Finding]:
        """The sum of the parts, which is exact, and their estimated error if it is given."""
        expected, peak = case.expected, case.expected["peak"]
        stable, unstable = (
            np.asarray(answer[name], complex) - expected[name] for name in ("stable", "unstable")
        )
        if not case.truth["noise"]:
            yield at_most("sum", SUM, np.abs(stable + unstable).max() / peak, clause="STB-4")
        if answer.get("error") is not None:
            stated = listed(answer, "error", float).max() / peak
            least, most = max(np.abs(unstable).max() / peak, LEAK), expected["accuracy"]
            fine = bool(least / 2 <= stated <= OVERSTATED * most)
            yield holds("error", f"about {least:.3g}", stated, fine, clause="STB-6")


@dataclass(frozen=True, kw_only=True)
class _Poles(Operation):
    def expect(self, case: Case) -> Data:
        _checked(**{k: x for k, x in as_lists(case.inputs).items() if k != "order"})
        parts = _truth(case)
        return {"poles": as_floats(parts.poles), "moves": _attainable(case, parts)["moves"]}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield from self._places(case, answer)
        true, given = case.expected["poles"], listed(answer, "poles")
        if case.edition > 1 and len(true) and answer.get("uncertainties") is not None:
            gaps, doubts = np.abs(given[:, None] - true), listed(answer, "uncertainties", float)
            errors, moves = gaps.min(axis=1), case.expected["moves"][gaps.argmin(axis=1)]
            fine = bool(np.all((errors <= doubts) & (doubts <= OVERSTATED * moves)))
            yield holds("uncertainties", errors, doubts, fine, clause="STB-10")

    def _places(self, case: Case, answer: Data) -> Iterator[Finding]:
        true, given = case.expected["poles"], np.asarray(answer["poles"], complex)
        yield holds("number of poles", len(true), len(given))
        if len(true) and len(true) == len(given):
            sizes = np.maximum(np.abs(true), case.expected["moves"])
            partners = given[pairing(given, true, (sizes.min(), sizes.max()))]
            for pole, partner, move, size in zip(
                true, partners, case.expected["moves"], sizes, strict=True
            ):
                yield self.scored("poles", abs(partner - pole) / size, move / size, pole, partner)


@dataclass(frozen=True, kw_only=True)
class _Verdict(_Poles):
    def expect(self, case: Case) -> Data:
        inputs = as_lists(case.inputs)
        _checked_verdict(inputs["s"], inputs["values"], inputs["accuracy"])
        model = build(as_lists(case.truth["model"]))
        found = reference.check_stability(model)
        expected = {"verdict": found.verdict, "poles": as_floats(found.poles), "clear": False}
        simple = len(set(found.poles)) == len(found.poles)
        if simple and not case.truth.get("planted") and _is_resolved(model, inputs["s"]):
            level, accuracy = _attainable(case, _truth(case)), inputs["accuracy"]
            clear = 3 * level["delta"] < accuracy and np.all(level["heights"] > 30 * accuracy)
            expected |= {"clear": bool(clear), "moves": level["moves"]}
            if case.edition > 1:
                expected["spreads"] = level["moves"] * accuracy / level["delta"]
        return expected

    def is_clear(self, case: Case) -> bool:
        return bool(case.expected["clear"])

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        expected, verdict = case.expected, answer["verdict"]
        allowed = sorted({expected["verdict"], *["undecided"] * (not expected["clear"])})
        fine = isinstance(verdict, str) and verdict in allowed
        yield holds("verdict", " or ".join(allowed), verdict, fine)
        if case.edition > 1:
            yield from evidence(case.inputs, answer)
        if answer["poles"] is not None and expected["clear"]:
            yield from self._places(case, answer)
        if answer["poles"] is not None and answer["uncertainties"] is not None:
            given, doubts = np.asarray(answer["poles"], complex), np.real(answer["uncertainties"])
            if given.ndim != 1 or given.shape != doubts.shape:
                raise ValueError("there must be one uncertainty for each pole")
            errors = np.abs(given[:, None] - expected["poles"]).min(axis=1, initial=np.inf)
            yield holds("uncertainties", errors, doubts, bool(np.all(errors <= doubts)))
            if expected["clear"] and len(expected.get("spreads", ())):
                nearest = np.abs(given[:, None] - expected["poles"]).argmin(axis=1)
                for doubt, spread in zip(doubts, expected["spreads"][nearest], strict=True):
                    yield Finding(
                        "size of uncertainties", doubt / spread, f"about {spread:.3g}", doubt
                    )


def _is_resolved(model: reference.Rational, s: Any) -> bool:
    """Whether no pole is on the axis, or nearer to it than the step of the samples there."""
    omega = sorted({point.imag for point in s})
    return len(omega) >= LEAST_POINTS and all(
        pole.real and not (a <= pole.imag <= b and abs(pole.real) < b - a)
        for pole in model.poles
        for a, b in pairwise(omega)
    )


OPERATIONS = (
    Direct(
        name="band_filter",
        clause="STB-18",
        threshold=1000,
        reference=_filter,
        measures={"values": peak_gap},
    ),
    Direct(
        name="hankel_poles",
        clause="STB-18",
        threshold=1000,
        reference=_hankel,
        measures={"poles": roots_gap, "singular_values": peak_gap},
    ),
    _Parts(name="project", clause="STB-19", threshold=5, reference=_project),
    _Poles(name="unstable_poles", clause="STB-19", threshold=5, reference=_poles),
    _Verdict(name="check_stability", clause="STB-20", threshold=5, reference=_verdict),
)
