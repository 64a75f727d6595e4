"""The published ways to a ladder with all their options, up to the circuit (FOS-18)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mpmath import mp

from poleproof import reference
from poleproof.reference.foster.hurwitz import real
from poleproof.reference.numerics.precision import DIGITS, rounded

from ..defaults import given
from ..encoding import Data, as_floats
from ..measures import pointwise_gap
from .base import Direct
from .ladders import as_reals, values_of

_DEFAULTS = {"g0": 1, "step": 0.1, "stop": 1e-6, "max_steps": 1000, "resistance": 1}
"""Those of FOS-18."""
START_OPTIONS = ("elements", "termination", "g0", "resistance")


def _iterate(omega: Any, reactance: Any, **options: Any) -> Data:
    options = _DEFAULTS | given(options)
    found = reference.iterate_foster(omega, reactance, **options)
    steps, is_hurwitz = len(found.history) - 1, reference.is_hurwitz(found.g)
    status = "limit" if steps == options["max_steps"] else "indefinite"
    if is_hurwitz and found.history[-1] <= options["stop"]:
        status = "converged"
    answer = {"g": as_reals(found.g), "history": as_reals(found.history), "steps": steps}
    answer |= {"status": status, "converged": status == "converged", "realizable": is_hurwitz}
    linear = {name: options[name] for name in START_OPTIONS}
    answer["linear_start"] = as_reals(reference.foster_start(omega, reactance, **linear))
    if is_hurwitz:
        ends = options["termination"]
        ladder = reference.synthesize_ladder(found.g, ends, resistance=options["resistance"])
        answer["values"] = values_of(ladder)
    return answer


def _circuit(omega: Any, reactance: Any, poles: Any, resistance: Any) -> Data:
    residues = reference.fit_foster_residues(omega, reactance, poles)
    terms = sorted(zip(poles, residues, strict=True))
    slope = sum(k for pole, k in terms if pole == mp.inf)
    finite = [(real(pole, "a pole") ** 2, k) for pole, k in terms if pole != mp.inf]
    points = [real(w, "omega") for w in omega]
    own = [w * (slope + sum(k / (square - w**2) for square, k in finite)) for w in points]
    R = 1 if resistance is None else resistance
    with mp.workdps(DIGITS):
        given, fitted = ([reference.reflectance(x, R) for x in xs] for xs in (reactance, own))
        error = mp.fsum(abs(rounded(a - b)) ** 2 for a, b in zip(given, fitted, strict=True))
    answer: Data = {"error": float(error), "realizable": min(residues) >= 0}
    if answer["realizable"]:
        # k s / (s² + p²) is a tank with L = k / p² and C = 1 / k, or for p = 0 that C alone.
        arms = [[k / square, 1 / k] if square else [1 / k] for square, k in finite if k]
        answer["values"] = as_reals([slope] * bool(slope) + [x for arm in arms for x in arm])
    return answer


def _reflectance(reactance: Any, resistance: Any) -> Data:
    R = 1 if resistance is None else resistance
    with mp.workdps(DIGITS):
        return {"values": as_floats([rounded(reference.reflectance(x, R)) for x in reactance])}


def _even(omega: Any, values: Any, degree: int) -> Data:
    return {"even": as_reals(reference.fit_even_polynomial(omega, values, degree))}


def _operation(name: str, answer: Callable[..., Data], *quantities: str) -> Direct:
    measures = dict.fromkeys(quantities, pointwise_gap)
    return Direct(name=name, clause="FOS-18", threshold=1000, reference=answer, measures=measures)


OPERATIONS = (
    _operation("reflectance", _reflectance, "values"),
    _operation("fit_even_polynomial", _even, "even"),
    replace(
        _operation("iterate_foster", _iterate, "linear_start", "g", "history", "values"),
        derived={"history": ("g",), "values": ("g",)},
    ),
    _operation("foster_circuit", _circuit, "error", "values"),
)
