"""Cases for a ladder as a model, as polynomials in any unit, and as a netlist (spec/ladders.md)."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from poleproof import reference
from poleproof.reference.foster.hurwitz import coefficients

from ...case import Case
from ...encoding import Data
from ...operations.ladder_netlists import OHMS
from ...operations.ladders import FORMS, as_reals, cauer_layout
from .. import draws
from ..draws import Family, fixed
from .ladders import built, circuit, tanks

_PROBES = np.array([0.02 + 0.05j, 0.3 + 0.4j, 1 + 2j, 20 + 9j])
_GIGAHERTZ = 2e9 * np.pi


def _at_work(random: Random, *, scaled: bool = True) -> tuple[Data, float, float]:
    """Arms of any kind, with the termination that leaves the last one at work."""
    drawn, frequency, resistance = circuit(random, random.randint(1, 5), mixed=True, scaled=scaled)
    in_series = drawn["layout"].split()[-1].startswith(("series", "tank"))
    return drawn | {"termination": "short" if in_series else "open"}, frequency, resistance


def _conversion(random: Random, form: str | None) -> Data:
    drawn, frequency, _ = _at_work(random)
    return drawn | {"form": form, "probes": frequency * _PROBES}


def _polynomials(random: Random) -> Data:
    drawn, frequency, resistance = _at_work(random)
    unit = frequency * random.uniform(0.3, 3)
    return drawn | {"resistance": resistance, "unit": unit, "probes": frequency * _PROBES}


def _expansion(random: Random) -> Data:
    drawn = circuit(random, random.randint(1, 8), scaled=False)[0]
    unit, resistance = draws.units(random)
    g = as_reals(reference.ladder_polynomial(built(drawn)))
    return {"g": g, "termination": drawn["termination"], "resistance": resistance, "unit": unit}


def _two_port(random: Random, *, with_g: bool) -> Data:
    size, unit = random.randint(2, 6), draws.units(random)[0]
    h, f = draws.numbers(random, (2, size), real=True)
    f[random.randrange(2) :: 2] = 0
    h = h[: random.randint(1, size)]
    g = as_reals(coefficients(reference.feldtkeller(h, f).g)) if with_g else None
    return {"f": f, "g": g, "h": h, "unit": unit, "probes": unit * _PROBES}


def _netlist(random: Random) -> Data:
    drawn = _at_work(random, scaled=False)[0]
    levels = [OHMS if word[-1] == "L" else 1 / OHMS for word in drawn["layout"].split()]
    drawn["values"] = np.multiply(drawn["values"], levels) / _GIGAHERTZ
    return drawn | {"name": None, "comments": None, "probes": _GIGAHERTZ * _PROBES}


_CONVERSIONS: dict[str | None, str] = {
    None: "The poles are those of the admittance.",
    "pole_residue": "The residue at 0 is halved, as those of a pair are.",
}
_CONVERSIONS |= dict.fromkeys(FORMS, "The values are right, and their places or the end wrong.")

FAMILIES = (
    *(
        Family(
            f"convert_ladder/{(form or 'as_given').replace('_', '-')}",
            "LAD-2 LAD-3 LAD-4 LAD-14",
            note,
            partial(_conversion, form=form),
            5 if form in (None, "pole_residue") else 2,
        )
        for form, note in _CONVERSIONS.items()
    ),
    Family("ladder_polynomials/in-units", "LAD-9 LAD-11", "The unit is left out.", _polynomials, 6),
    Family("expand_polynomial/in-units", "LAD-10", "The unit is left out.", _expansion, 4),
    Family(
        "belevitch/given-g",
        "LAD-7 LAD-8 LAD-9",
        "The rounding of g is held against it.",
        partial(_two_port, with_g=True),
        3,
    ),
    Family(
        "belevitch/solved-g",
        "LAD-7 LAD-8 LAD-9",
        "The value at infinity is NaN.",
        partial(_two_port, with_g=False),
        4,
    ),
    Family("ladder_netlist/mixed-arms", "LAD-13 LAD-15", "A trap is wired as a tank.", _netlist, 6),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    yield from _conversion_cases()
    yield from _polynomial_cases()
    yield from _netlist_cases()


def _plain(layout: str, termination: str, *values: float) -> Data:
    return {"layout": layout, "values": values, "termination": termination}


def _low_pass(count: int, value: float) -> Data:
    return _plain(cauer_layout(count, "short"), "short", *[value] * count)


def _conversion_cases() -> Iterator[Case]:
    def case(name: str, note: str, ladder: Data, form: str | None = None, **more: object) -> Case:
        inputs = {**ladder, "form": form, "probes": _PROBES, **more}
        return fixed(f"convert_ladder/{name}", "LAD-2 LAD-4 LAD-5", note, **inputs)

    coil, tank = _plain("series-L", "short", 2), _plain("tank-L tank-C", "short", 1, 0.25)
    short, gap = _plain("", "short"), _plain("", "open")
    yield case("on-a-pole", "The value is NaN.", tank, probes=[1j, 2j])
    yield case("coil", "It is finite at infinity.", coil)
    yield case("coil-as-terms", "The term in s is lost.", coil, "pole_residue")
    yield case("capacitor", "It is finite at 0.", _plain("shunt-C", "open", 2))
    yield case("short", "It is infinite at infinity.", short)
    yield case("open", "It is 0 at infinity.", gap)
    yield case("idle-coil", "It ends in a short.", coil | {"termination": "open"}, "foster1")
    yield case("idle-capacitor", "It ends in an open.", _plain("shunt-C", "short", 2), "foster2")
    yield case("refuse-open-as-terms", "It is taken for a short.", gap, "pole_residue")
    yield case("refuse-form", "It is taken for cauer2.", coil, "cauer")
    yield case("refuse-termination", "It is taken for an open.", coil | {"termination": "matched"})
    # Each pair of elements of the continued fraction gains the square of the gap, here 1e-18.
    cluster = tanks(1 + 1e-9 * np.arange(24))
    yield case("out-of-range", "An element overflows.", cluster, "cauer1", truth={"decided": False})
    yield case(
        "squares-out-of-range",
        "The squares of the poles overflow in silence.",
        _low_pass(4, 1e-200),
        "foster1",
        probes=1e200 * _PROBES,
        truth={"decided": None},
    )


def _polynomial_cases() -> Iterator[Case]:
    def analysis(name: str, note: str, ladder: Data, **changes: object) -> Case:
        inputs = {**ladder, "resistance": None, "unit": None, "probes": _PROBES, **changes}
        return fixed(f"ladder_polynomials/{name}", "LAD-9 LAD-11", note, **inputs)

    def expansion(name: str, note: str, g: object, **changes: object) -> Case:
        inputs = {"g": g, "termination": "open", "resistance": None, "unit": None, **changes}
        return fixed(f"expand_polynomial/{name}", "LAD-10", note, **inputs)

    def two_port(name: str, note: str, f: object, g: object, h: object) -> Case:
        inputs = {"f": f, "g": g, "h": h, "unit": None, "probes": _PROBES}
        return fixed(f"belevitch/{name}", "LAD-7 LAD-8", note, **inputs)

    tiny, beyond = _low_pass(30, 1e-12), {"decided": False}
    yield analysis("defaults", "The unit is not 1 rad/s.", _low_pass(3, 2))
    yield analysis("high-pass", "A power of p stays.", _plain("series-C shunt-L", "open", 2, 3))
    yield analysis("thirty-elements", "The unit is applied last.", tiny, unit=1e12, probes=[1e12])
    yield analysis("underflow", "The top coefficients are 0.", tiny, truth=beyond)
    yield analysis("overflow", "They are infinite.", _low_pass(30, 1e12), truth=beyond)
    yield analysis("refuse-unit", "Every coefficient but one is 0.", _low_pass(2, 1), unit=0.0)
    yield expansion("defaults", "The resistance is not 1 ohm.", [9, 4, 10, 1, 1])
    yield expansion("constant", "There is no first element.", [2])
    yield expansion(
        "barely-hurwitz",
        "The inner element is the rounding error of a difference.",
        [0.7, 0.1 * 0.7 / 0.3 * (1 + 2.0**-50), 0.3, 0.1],
        truth={"decided": None, "may_refuse": True},
    )
    yield two_port("defaults", "The unit is not 1 rad/s.", [1], [1, 1], [0, 1])
    yield two_port("defaults-solved", "The unit is not 1 rad/s.", [0, 2], None, [1])
    yield two_port("refuse-lossy", "The equation is not checked.", [1], [1, 1 + 1e-8], [0, 1])
    yield two_port("refuse-unstable", "Any factor is taken.", [1], [1, -1], [0, 1])
    yield two_port("refuse-degree-201", "There is no limit.", [1], None, [1] * 202)
    yield two_port("refuse-high-degree", "The top of h is cut off.", [1], [1], [0, 1])


def _netlist_cases() -> Iterator[Case]:
    def case(label: str, note: str, ladder: Data, **changes: object) -> Case:
        inputs = {**ladder, "name": None, "comments": None, "probes": _GIGAHERTZ * _PROBES}
        return fixed(f"ladder_netlist/{label}", "LAD-13", note, **(inputs | changes))

    layout = "tank-C tank-L trap-C trap-L series-C shunt-C"
    odd = _plain(layout, "short", 1e-12, 2e-9, 3e-12, 4e-9, 1e-12 / 3, 5e-12)
    remarks = ["first\nL9 in ref 1\r+ third\u2028Ω", "second " + "x" * 999]
    yield case("shorted-capacitor", "Its pins are joined.", odd, name="Odd_1")
    yield case("idle-coil", "It is grounded.", _plain("shunt-C series-L", "open", 1e-12, 1e-9))
    yield case("short", "Nothing joins the pins.", _plain("", "short"))
    yield case("open", "A source joins the pins.", _plain("", "open"))
    yield case("comments", "A line break starts an element.", odd, comments=remarks)
    yield case("one-comment", "Each letter gets a line.", odd, comments="alone")
    names = {"empty": "", "two-word": "two words", "numeric": "1st", "broken": "a\n", "greek": "Ω"}
    for kind, name in names.items():
        truth = {"refusal": "a name is a letter followed by letters, digits and underscores"}
        yield case(f"refuse-{kind}-name", "It is written as it is.", odd, name=name, truth=truth)
