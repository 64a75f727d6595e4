"""Ladders and their polynomials, which have one right answer each (spec/ladders.md)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Rational
from typing import Any

import numpy as np
from sympy import QQ

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.foster.hurwitz import coefficients, positive, real
from poleproof.reference.foster.ladders import Ladder
from poleproof.reference.numerics.precision import DIGITS
from poleproof.reference.numerics.roots import roots, with_coefficients

from ..case import Case
from ..encoding import Array, Data, as_floats
from ..measures import pointwise_gap, roots_gap
from .base import VACUOUS, Direct, Finding

FORMS = ("cauer1", "cauer2", "foster1", "foster2")
ENDS_OF_THE_AXIS = [0.0, np.inf]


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


def _scaled(rising: Any, unit: Any) -> list[Any]:
    """The coefficients of a polynomial at `unit` times its variable."""
    return [real(x, "a coefficient") * unit**k for k, x in enumerate(rising)]


def _analyze(
    layout: str, values: Any, termination: str, resistance: float, probes: Any, unit: Any = 1
) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    two_port, unit = (
        reference.ladder_two_port(ladder, resistance=resistance),
        positive(unit, "unit"),
    )
    size = len(coefficients(two_port.g))
    terminated = reference.ladder_polynomial(ladder, resistance=resistance)
    fgh = [_scaled(coefficients(x, size), unit) for x in (two_port.f, two_port.g, two_port.h)]
    return {
        "impedance": as_floats(ladder(probes)),
        "polynomial": as_reals(_scaled(terminated, unit)),
        "fgh": as_reals(fgh).T,
        "limits": as_floats(ladder(ENDS_OF_THE_AXIS)),
        "scattering": as_floats(two_port(probes)),
    }


def _forms(layout: str, values: Any, termination: str) -> Data:
    ladder = reference.ladder(elements_of(layout, values), termination)
    answer: Data = {}
    for name, part in zip(("zeros", "poles"), ladder.impedance, strict=True):
        exact = with_coefficients(coefficients(part))
        answer[name] = as_floats(roots(exact, DIGITS) if exact else [])
    for form in FORMS:
        found = ladder.to_form(form)
        answer[form] = values_of(found)
        answer[f"{form}_layout"] = layout_of(found.elements)
        answer[f"{form}_termination"] = found.termination
    return answer


def _synthesize(g: Any, termination: str, resistance: float, probes: Any, unit: Any = 1) -> Data:
    in_s = _scaled(g, 1 / positive(unit, "unit"))
    ladder = reference.synthesize_ladder(in_s, termination, resistance=resistance)
    return {
        "values": values_of(ladder),
        "impedance": as_floats(ladder(probes)),
        "layout": layout_of(ladder.elements),
    }


def _factor(even: Any) -> Data:
    return {"g": as_reals(reference.hurwitz_factor(even))}


def _feldtkeller(h: Any, f: Any, probes: Any, unit: Any = 1) -> Data:
    unit = positive(unit, "unit")
    two_port = reference.feldtkeller(_scaled(h, 1 / unit), _scaled(f, 1 / unit))
    return {
        "g": as_reals(_scaled(coefficients(two_port.g), unit)),
        "scattering": as_floats(two_port(probes)),
        **{end: as_floats(two_port.reflectance(probes, end)) for end in ("short", "open")},
        "limits": as_floats(two_port(ENDS_OF_THE_AXIS)),
    }


def pointwise(quantities: str) -> Data:
    """The measures for quantities whose entries are each compared with their own size."""
    return dict.fromkeys(quantities.split(), pointwise_gap)


@dataclass(frozen=True, kw_only=True)
class WithOptional(Direct):
    """An operation of whose quantities an answer may leave some out."""

    optional: str
    """Their names, with spaces between them."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        return super().compare(case, dict.fromkeys(self.optional.split()) | answer)


@dataclass(frozen=True, kw_only=True)
class _Synthesis(WithOptional):
    """Where the rounding of g leaves the elements open, a refusal is as good as a ladder."""

    def expect(self, case: Case) -> Data:
        expected = super().expect(case)
        is_open = expected["accuracy"]["values"] * self.threshold >= VACUOUS
        return {**expected, "may_refuse": bool(is_open)}


OPERATIONS = (
    WithOptional(
        name="analyze_ladder",
        inputs="layout values termination resistance probes",
        options="unit",
        optional="limits scattering",
        clause="LAD-12",
        threshold=100,
        reference=_analyze,
        proved=True,
        measures=pointwise("impedance polynomial fgh limits scattering"),
    ),
    WithOptional(
        name="ladder_forms",
        inputs="layout values termination",
        optional="poles zeros " + " ".join(f"{x}_layout {x}_termination" for x in FORMS),
        clause="LAD-12",
        threshold=100,
        reference=_forms,
        measures=pointwise(" ".join(FORMS)) | {"poles": roots_gap, "zeros": roots_gap},
    ),
    _Synthesis(
        name="synthesize_ladder",
        inputs="g termination resistance probes",
        options="unit",
        optional="layout",
        clause="LAD-12",
        threshold=100,
        reference=_synthesize,
        proved=True,
        measures=pointwise("values impedance"),
    ),
    Direct(
        name="hurwitz_factor",
        inputs="even",
        clause="LAD-12",
        threshold=100,
        reference=_factor,
        measures=pointwise("g"),
    ),
    WithOptional(
        name="feldtkeller",
        inputs="h f probes",
        options="unit",
        optional="limits",
        clause="LAD-12",
        threshold=100,
        reference=_feldtkeller,
        measures=pointwise("g scattering short open limits"),
    ),
)
