"""Cases for ladders and their polynomials (spec/ladders.md)."""

from collections.abc import Iterator
from random import Random

import numpy as np

from poleproof import reference
from poleproof.reference.foster.hurwitz import in_omega_squared, polynomial, star
from poleproof.reference.foster.ladders import Ladder

from ...case import Case
from ...encoding import Array, Data
from ...operations.ladders import as_reals, cauer_layout, elements_of
from .. import draws
from ..draws import Family, fixed

_ARMS = (("series-L", "series-C", "tank-L tank-C"), ("shunt-C", "shunt-L", "trap-L trap-C"))
_PROBES = 1j * np.array([0.3, 0.8, 1.7])
_OFF_AXIS = np.array([0.3 + 0.4j, 1 + 2j])
_OVER_DECADES = np.array([0.02 + 0.05j, 0.3 + 0.4j, 1 + 2j, 20 + 9j])


def circuit(
    random: Random, count: int, *, mixed: bool = False, decades: float = 0.5, scaled: bool = True
) -> tuple[Data, float, float]:
    """A ladder of `count` arms, and the frequency and resistance around which its values lie.

    It has the form cauer1, or arms of any kind if `mixed`.
    """
    termination = random.choice(("short", "open"))
    layout = cauer_layout(count, termination)
    if mixed:
        first = random.randrange(2)
        layout = " ".join(random.choice(_ARMS[(first + k) % 2]) for k in range(count))
    frequency, resistance = draws.units(random) if scaled else (1.0, 1.0)
    levels = [resistance if word[-1] == "L" else 1 / resistance for word in layout.split()]
    values = [level / frequency * 10 ** random.uniform(-decades, decades) for level in levels]
    return {"layout": layout, "values": values, "termination": termination}, frequency, resistance


def built(drawn: Data) -> Ladder:
    """The reference's ladder."""
    return reference.ladder(elements_of(drawn["layout"], drawn["values"]), drawn["termination"])


def tanks(frequencies: Array, inductances: Array | float = 1.0) -> Data:
    """A chain of tanks."""
    pairs = np.broadcast_arrays(inductances, 1 / (inductances * frequencies**2))
    layout = " ".join(["tank-L tank-C"] * len(frequencies))
    return {"layout": layout, "values": np.column_stack(pairs).ravel(), "termination": "short"}


def _polynomial(drawn: Data, resistance: float = 1.0) -> Array:
    return as_reals(reference.ladder_polynomial(built(drawn), resistance=resistance))


def _analysis(random: Random, *, mixed: bool) -> Data:
    drawn, frequency, resistance = circuit(
        random, random.randint(2, 5 if mixed else 9), mixed=mixed
    )
    return {**drawn, "resistance": resistance, "probes": 3 * frequency * draws.probes(random)}


def _at_work(random: Random) -> tuple[Data, float, float]:
    """Arms of any kind, with the termination that leaves the last one at work."""
    drawn, frequency, resistance = circuit(random, random.randint(1, 5), mixed=True)
    in_series = drawn["layout"].split()[-1].startswith(("series", "tank"))
    return drawn | {"termination": "short" if in_series else "open"}, frequency, resistance


def _analysis_in_unit(random: Random) -> Data:
    drawn, frequency, resistance = _at_work(random)
    unit = frequency * random.uniform(0.3, 3)
    return drawn | {"resistance": resistance, "probes": frequency * _OVER_DECADES, "unit": unit}


def _cluster(random: Random) -> Data:
    count, gap = random.randint(3, 5), 10 ** random.uniform(-8, -2)
    frequencies = draws.units(random)[0] * (1 + gap * draws.spread(random, count, 0, count))
    return tanks(frequencies, np.abs(draws.numbers(random, (count,))) / frequencies)


def _synthesis(random: Random) -> Data:
    drawn, frequency, resistance = circuit(random, random.randint(2, 10))
    return {
        "g": _polynomial(drawn, resistance),
        "termination": drawn["termination"],
        "resistance": resistance,
        "probes": frequency * _OFF_AXIS,
    }


def _synthesis_in_unit(random: Random) -> Data:
    drawn = circuit(random, random.randint(1, 8), scaled=False)[0]
    unit, resistance = draws.units(random)
    return {
        "g": _polynomial(drawn),
        "termination": drawn["termination"],
        "resistance": resistance,
        "probes": unit * _OFF_AXIS,
        "unit": unit,
    }


def _even(random: Random) -> Data:
    count, frequency = random.randint(1, 7), 10 ** random.uniform(-9, 12)
    g = _polynomial(circuit(random, count, decades=0.3, scaled=False)[0])
    exactly = polynomial(g / frequency ** np.arange(count + 1))
    return {"even": as_reals(in_omega_squared(exactly * star(exactly)))}


def _numerators(random: Random) -> Data:
    size, frequency = random.randint(2, 8), draws.units(random)[0]
    h, f = draws.numbers(random, (2, size), real=True) / frequency ** np.arange(size)
    f[random.randrange(2) :: 2] = 0
    return {
        "h": h,
        "f": f[: random.randint(2, size)],
        "probes": 2 * frequency * draws.probes(random),
    }


def _numerators_in_unit(random: Random) -> Data:
    size, unit = random.randint(2, 6), draws.units(random)[0]
    h, f = draws.numbers(random, (2, size), real=True)
    f[random.randrange(2) :: 2] = 0
    return {"h": h[: random.randint(1, size)], "f": f, "probes": unit * _OVER_DECADES, "unit": unit}


FAMILIES = (
    Family(
        "analyze_ladder/low-pass",
        "LAD-2 LAD-11",
        "The elements are taken from the wrong end, or in the wrong units.",
        lambda random: _analysis(random, mixed=False),
        3,
    ),
    Family(
        "analyze_ladder/mixed-arms",
        "LAD-1 LAD-2 LAD-11",
        "A tank is taken for a trap, or a common factor stays.",
        lambda random: _analysis(random, mixed=True),
        frozen=4,
    ),
    Family(
        "ladder_forms/mixed-arms",
        "LAD-4",
        "A pole at zero or at infinity is lost.",
        lambda random: circuit(random, random.randint(2, 5), mixed=True)[0],
        frozen=4,
    ),
    Family(
        "ladder_forms/wide-range",
        "LAD-4",
        "A weak resonance loses its digits to a strong one.",
        lambda random: circuit(random, random.randint(4, 8), decades=2)[0],
        3,
    ),
    Family("ladder_forms/cluster", "LAD-4 LAD-5", "Elements come out negative.", _cluster, 3),
    Family("synthesize_ladder/random", "LAD-10", "L and C change places.", _synthesis, frozen=4),
    Family("hurwitz_factor/random", "LAD-6", "Roots are found without scaling.", _even, frozen=4),
    Family("feldtkeller/random", "LAD-7 LAD-8 LAD-9", "The sign μ is left out.", _numerators, 5),
    Family(
        "ladder_forms/every-arm-at-work",
        "LAD-3 LAD-4",
        "The values are right, and their places or the termination wrong.",
        lambda random: _at_work(random)[0],
        frozen=8,
    ),
    *(
        Family(f"{operation}/in-unit", "LAD-14", "The unit is left out.", draw, frozen=6)
        for operation, draw in (
            ("analyze_ladder", _analysis_in_unit),
            ("synthesize_ladder", _synthesis_in_unit),
            ("feldtkeller", _numerators_in_unit),
        )
    ),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    yield from _ladder_cases()
    yield from _smallest_ladders()
    yield from _polynomial_cases()


def _ladder_cases() -> Iterator[Case]:
    def analysis(name: str, clauses: str, note: str, layout: str, *values: float) -> Case:
        ends = {"termination": "short", "resistance": 1.0, "probes": np.append(_PROBES, 0)}
        return fixed(f"analyze_ladder/{name}", clauses, note, layout=layout, values=values, **ends)

    yield analysis("pole-at-zero", "LAD-2", "The value at 0 is NaN.", "series-C series-C", 1, 3)
    yield analysis("shorted-capacitor", "LAD-11", "It adds a degree.", "series-L shunt-C", 2, 3)
    yield analysis("refuse-negative", "LAD-1", "No such inductor exists.", "series-L", -1)
    yield analysis("refuse-half-a-tank", "LAD-1", "It is dropped.", "series-L tank-C", 1, 1)
    yield analysis("refuse-zero", "LAD-1", "It is taken for a wire.", "series-L", 0)
    yield analysis("refuse-infinite", "LAD-1", "It is taken for a gap.", "series-L", np.inf)
    yield analysis("refuse-resistor", "LAD-1", "It is taken for a capacitor.", "series-R", 1)
    yield analysis("refuse-placement", "LAD-1", "It is taken for a shunt.", "across-L", 1)
    yield analysis("refuse-trap-of-coils", "LAD-1", "One is dropped.", "trap-L trap-L", 1, 1)
    yield analysis("refuse-trap-and-tank", "LAD-1", "They form an arm.", "trap-L tank-C", 1, 1)
    yield analysis(
        "refuse-201-elements", "LAD-1", "There is no limit.", "shunt-C " * 201, *[1] * 201
    )
    yield fixed(
        "ladder_forms/clustered-resonances",
        "LAD-5",
        "A continued fraction in float64 gives negative elements.",
        **tanks(1 + 1e-4 * np.arange(6)),
    )
    yield fixed(
        "ladder_forms/twelve-decades",
        "LAD-4",
        "The low resonances drown in the rounding of the high ones.",
        **tanks(np.geomspace(1, 1e12, 5), np.geomspace(1, 1e-12, 5)),
    )
    yield fixed(
        "ladder_forms/idle-elements",
        "LAD-4",
        "Two inductors in series stay two, or one before an open counts.",
        layout="series-L series-L shunt-C series-L",
        values=[1.0, 2.0, 0.5, 7.0],
        termination="open",
    )


def _smallest_ladders() -> Iterator[Case]:
    def ladder(layout: str, termination: str, *values: float) -> Data:
        return {"layout": layout, "values": values, "termination": termination}

    def analysis(name: str, note: str, drawn: Data, **changes: object) -> Case:
        inputs = {**drawn, "resistance": 1.0, "probes": _OVER_DECADES, **changes}
        return fixed(f"analyze_ladder/{name}", "LAD-2 LAD-11", note, **inputs)

    coil, tank = ladder("series-L", "short", 2), ladder("tank-L tank-C", "short", 1, 0.25)
    tiny = ladder(cauer_layout(30, "short"), "short", *[1e-12] * 30)
    yield analysis("on-a-pole", "The value is NaN.", tank, probes=[1j, 2j])
    yield analysis("coil", "It is finite at infinity.", coil)
    yield analysis("capacitor", "It is finite at 0.", ladder("shunt-C", "open", 2))
    yield analysis("short", "It is infinite at infinity.", ladder("", "short"))
    yield analysis("open", "It is 0 at infinity.", ladder("", "open"))
    yield analysis("high-pass", "A power of p stays.", ladder("series-C shunt-L", "open", 2, 3))
    yield analysis("thirty-elements", "The unit is applied last.", tiny, unit=1e12, probes=[1e12])
    yield analysis("refuse-unit", "Every coefficient but one is 0.", coil, unit=0.0)
    yield analysis("refuse-termination", "It is taken for an open.", coil, termination="matched")
    for name, note, drawn in (
        ("idle-coil", "It ends in a short.", ladder("series-L", "open", 2)),
        ("idle-capacitor", "It ends in an open.", ladder("shunt-C", "short", 2)),
        ("coil", "The pole at infinity is listed.", coil),
    ):
        yield fixed(f"ladder_forms/{name}", "LAD-4", note, **drawn)


def _polynomial_cases() -> Iterator[Case]:
    def synthesis(name: str, note: str, g: object) -> Case:
        rest = {"termination": "short", "resistance": 1.0, "probes": _OFF_AXIS}
        return fixed(f"synthesize_ladder/{name}", "LAD-10", note, g=g, **rest)

    def factor(name: str, note: str, *even: float) -> Case:
        return fixed(f"hurwitz_factor/{name}", "LAD-6", note, even=even)

    def two_port(name: str, note: str, h: object, f: object) -> Case:
        return fixed(f"feldtkeller/{name}", "LAD-7 LAD-8", note, h=h, f=f, probes=_PROBES)

    yield synthesis("repeated-root", "Partial fractions of g do not exist.", [1, 4, 6, 4, 1])
    yield synthesis("constant", "There is no first element.", [2])
    yield synthesis("negated", "The sign of g counts.", [-1, -2, -2, -1])
    cluster = _polynomial(tanks(1 + 1e-2 * np.arange(3)))
    yield synthesis("clustered-resonances", "The inner elements are negative.", cluster)
    yield synthesis("refuse-unstable", "Positive coefficients pass for Hurwitz.", [3, 1, 1, 1])
    yield synthesis("refuse-roots-on-the-axis", "An element is infinite.", [1, 1, 1, 1])
    yield synthesis("refuse-negative-coefficient", "Its sign is dropped.", [1, -1])
    yield synthesis("refuse-root-at-zero", "An element is infinite.", [0, 1])
    yield synthesis("refuse-even", "It divides by the odd part.", [1, 0, 1])
    yield factor("butterworth-12", "Zero coefficients are divided by.", 1, *[0] * 11, 1)
    yield factor("fourfold-root", "Each root is only right to 1e-4.", 1, 4, 6, 4, 1)
    yield factor("sharp-resonance", "A root crosses the axis.", 1, -2 + 1e-10, 1)
    yield factor("constant", "There is no root to take.", 4)
    yield factor("refuse-negative-dip", "Roots on the axis are taken.", 1, -3, 1)
    yield factor("refuse-double-root", "g is not strictly Hurwitz.", 1, -2, 1)
    yield factor("refuse-zero-at-dc", "g has a root at 0.", 0, 1)
    yield factor("refuse-negative-constant", "g is NaN.", -1)
    yield factor("refuse-negative-at-infinity", "The sign of the top is dropped.", 1, -1)
    chebyshev = np.abs(np.polynomial.chebyshev.cheb2poly([0] * 11 + [0.5]))
    yield two_port("chebyshev-11", "Rounding h h* + f f* costs seven digits.", chebyshev, [1])
    narrow = np.polynomial.polynomial.polypow([1, 0, 1], 3)
    yield two_port("narrow-band-pass", "f f* drowns in h h*.", narrow, [0, 0, 0, 1e-5])
    yield two_port("matched-line", "A zero h is refused.", [0], [2])
    yield two_port("odd-f", "μ is taken for 1.", [1], [0, 2])
    yield two_port("refuse-degree-201", "There is no limit.", [1] * 202, [1])
    yield two_port("refuse-common-root", "g has a root on the axis.", [0, 1, 0, 1], [1, 0, 1])
    yield two_port("refuse-mixed-f", "μ is not ±1.", [0, 1], [1, 1])
    yield two_port("refuse-common-root-at-zero", "g(0) is 0.", [0, 1], [0, 2])
    yield two_port("refuse-irrational-common-root", "Rounding hides it.", [2, 2, 1, 1], [2, 0, 1])
    yield two_port("refuse-both-zero", "g is 0.", [0], [0])
    yield two_port("refuse-complex", "The imaginary part is dropped.", [1j], [1])
    yield two_port("refuse-nan", "g is NaN.", [np.nan], [1])
