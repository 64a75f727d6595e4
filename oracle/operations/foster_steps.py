"""The published ways from reactances to a ladder, step by step (spec/foster.md)."""

from typing import Any

from mpmath import mp

from poleproof import reference
from poleproof.reference.foster.hurwitz import real
from poleproof.reference.numerics.precision import DIGITS, rounded, working_digits

from ..encoding import Data, as_floats
from ..measures import peak_gap
from .base import Direct
from .ladders import WithOptional, as_reals, pointwise, values_of


def _gradient(
    omega: Any,
    reactance: Any,
    elements: int,
    termination: str,
    resistance: Any,
    g0: Any,
    step: Any,
    steps: int,
    stop: Any = 0,
    first_h: Any = None,
    fitted: str = "square",
) -> Data:
    model = {"elements": elements, "termination": termination, "resistance": resistance, "g0": g0}
    found = reference.iterate_foster(
        omega,
        reactance,
        step=step,
        stop=stop,
        max_steps=steps,
        start=first_h,
        fitted=fitted,
        **model,
    )
    answer = {
        "start": as_reals(reference.foster_start(omega, reactance, **model)),
        "g": as_reals(found.g),
        "error": float(found.history[-1]),
        "steps": len(found.history) - 1,
        "errors": as_reals(found.history),
        "realizable": reference.is_hurwitz(found.g),
    }
    if answer["realizable"]:
        ladder = reference.synthesize_ladder(found.g, termination, resistance=resistance)
        answer["values"] = values_of(ladder)
    return answer


def _residues(omega: Any, reactance: Any, poles: Any, resistance: Any = None) -> Data:
    residues = [
        real(k, "a residue") for k in reference.fit_foster_residues(omega, reactance, poles)
    ]
    answer = {"residues": as_reals(residues), "realizable": min(residues) >= 0}
    if resistance is None:
        return answer
    terms = sorted(zip(poles, residues, strict=True))
    slope = sum(k for pole, k in terms if pole == mp.inf)
    finite = [(real(pole, "a pole") ** 2, k) for pole, k in terms if pole != mp.inf]
    points = [real(w, "omega") for w in omega]
    own = [w * (slope + sum(k / (square - w**2) for square, k in finite)) for w in points]
    misses = [
        reference.reflectance(given, resistance) - reference.reflectance(fitted, resistance)
        for given, fitted in zip(reactance, own, strict=True)
    ]
    answer["error"] = float(as_reals(sum(miss.x**2 + miss.y**2 for miss in misses)))
    if answer["realizable"]:
        # k s / (s² + p²) is a tank with L = k / p² and C = 1 / k, or for p = 0 that C alone.
        arms = [[k / square, 1 / k] if square else [1 / k] for square, k in finite if k]
        if slope:
            arms.insert(0, [slope])
        answer["values"] = as_reals([x for arm in arms for x in arm])
    return answer


def _reflectance(reactance: Any, resistance: Any) -> Data:
    R = 1 if resistance is None else resistance
    with working_digits(DIGITS):
        return {"values": as_floats([rounded(reference.reflectance(x, R)) for x in reactance])}


def _even(omega: Any, values: Any, degree: int) -> Data:
    return {"even": as_reals(reference.fit_even_polynomial(omega, values, degree))}


OPERATIONS = (
    Direct(
        name="reflectance",
        inputs="reactance resistance",
        clause="FOS-18",
        threshold=1000,
        reference=_reflectance,
        measures=pointwise("values"),
    ),
    Direct(
        name="fit_even_polynomial",
        inputs="omega values degree",
        clause="FOS-18",
        threshold=1000,
        reference=_even,
        measures=pointwise("even"),
    ),
    WithOptional(
        name="foster_gradient",
        inputs="omega reactance elements termination resistance g0 step steps",
        options="stop first_h fitted",
        optional="errors realizable values",
        clause="FOS-15",
        threshold=1000,
        reference=_gradient,
        measures=pointwise("start g error errors values"),
        derived={"g": ("start",), "error": ("g",), "errors": ("g",), "values": ("g",)},
    ),
    Direct(
        name="foster_residues",
        inputs="omega reactance poles",
        options="resistance",
        clause="FOS-15",
        threshold=1000,
        reference=_residues,
        proved=True,
        measures={"residues": peak_gap} | pointwise("error values"),
    ),
)
