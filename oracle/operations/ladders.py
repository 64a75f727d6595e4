"""Ladders and their polynomials, which have one right answer each (spec/ladders.md)."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Rational
from typing import Any

import numpy as np
from sympy import QQ

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.foster.hurwitz import coefficients
from poleproof.reference.foster.ladders import Ladder

from ..case import Case
from ..encoding import Array, Data, as_floats
from ..measures import pointwise_gap
from .base import VACUOUS, Direct

FORMS = ("cauer1", "cauer2", "foster1", "foster2")


def elements_of(layout: str, values: Any) -> list[tuple[str, Any, str]]:
    """(kind, value, placement) for each word of a layout such as "shunt-C series-L"."""
    words = [word.partition("-") for word in layout.split()]
    if len(words) != len(values):
        raise InputError(f"there are {len(values)} values for {len(words)} elements")
    return [(kind, value, place) for (place, _, kind), value in zip(words, values, strict=True)]


def layout_of(elements: Iterable[Any]) -> str:
    """The reverse of `elements_of`, for elements with a `placement` and a `kind`."""
    return " ".join(f"{element.placement}-{element.kind}" for element in elements)


def cauer_layout(count: int, termination: str) -> str:
    """The layout of the form cauer1."""
    ends = ("series-L", "shunt-C") if termination == "short" else ("shunt-C", "series-L")
    return " ".join(ends[k % 2] for k in reversed(range(count)))


def as_reals(numbers: Any) -> Array:
    """The reference's fractions or real numbers, rounded to float64."""
    return np.array(np.frompyfunc(_nearest, 1, 1)(np.array(numbers, object)), float)


def _nearest(number: Any) -> float:
    # gmpy2 2.2 truncates a fraction in float(). Python's division of integers rounds.
    if isinstance(number, Rational | QQ.dtype):
        return int(number.numerator) / int(number.denominator)
    return float(number)


def values_of(ladder: Ladder) -> Array:
    """The elements' values, from the input to the far end."""
    return as_reals([element.value for element in ladder.elements])


def _analyze(layout: str, values: Any, termination: str, resistance: float, probes: Any) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    two_port = reference.ladder_two_port(ladder, resistance=resistance)
    size = len(coefficients(two_port.g))
    return {
        "impedance": as_floats(ladder(probes)),
        "polynomial": as_reals(reference.ladder_polynomial(ladder, resistance=resistance)),
        "fgh": as_reals([coefficients(x, size) for x in (two_port.f, two_port.g, two_port.h)]).T,
    }


def _forms(layout: str, values: Any, termination: str) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    return {form: values_of(ladder.to_form(form)) for form in FORMS}


def _synthesize(g: Any, termination: str, resistance: float, probes: Any) -> Data:
    ladder = reference.synthesize_ladder(g, termination, resistance=resistance)
    return {"values": values_of(ladder), "impedance": as_floats(ladder(probes))}


def _factor(even: Any) -> Data:
    return {"g": as_reals(reference.hurwitz_factor(even))}


def _feldtkeller(h: Any, f: Any, probes: Any) -> Data:
    two_port = reference.feldtkeller(h, f)
    return {
        "g": as_reals(coefficients(two_port.g)),
        "scattering": as_floats(two_port(probes)),
        **{end: as_floats(two_port.reflectance(probes, end)) for end in ("short", "open")},
    }


@dataclass(frozen=True, kw_only=True)
class _Synthesis(Direct):
    """Where the rounding of g leaves the elements open, a refusal is as good as a ladder."""

    def expect(self, case: Case) -> Data:
        expected = super().expect(case)
        is_open = expected["accuracy"]["values"] * self.threshold >= VACUOUS
        return {**expected, "may_refuse": bool(is_open)}


def _pointwise(kind: type[Direct], name: str, answer: Any, *quantities: str) -> Direct:
    measures = dict.fromkeys(quantities, pointwise_gap)
    proved = answer in (_analyze, _synthesize)  # they need no roots
    return kind(
        name=name,
        clause="LAD-12",
        threshold=100,
        reference=answer,
        proved=proved,
        measures=measures,
    )


OPERATIONS = (
    _pointwise(Direct, "analyze_ladder", _analyze, "impedance", "polynomial", "fgh"),
    _pointwise(Direct, "ladder_forms", _forms, *FORMS),
    _pointwise(_Synthesis, "synthesize_ladder", _synthesize, "values", "impedance"),
    _pointwise(Direct, "hurwitz_factor", _factor, "g"),
    _pointwise(Direct, "feldtkeller", _feldtkeller, "g", "scattering", "short", "open"),
)
