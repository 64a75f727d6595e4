"""Samples of known circuits, for the ladder and the report of a Foster fit (spec/foster.md)."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...operations.ladders import cauer_layout, values_of
from .. import draws
from ..draws import Family, fixed
from .ladders import built, circuit, tanks
from .reactances import FIT_OPTIONS, TABLE, reactance_of, turned

_GRID = np.linspace(0.05, 3, 60) * 1.0123
"""No round frequency is among these, so no sample lies on a pole."""
_WIDE = np.linspace(0.1, 10, 101) / 3
_EXACT = {"is_foster": True, "status": "converged", "loss": 0.0, "fall": 0.0}


def _truth_of(drawn: Data) -> Data:
    """A circuit as the fit should return it."""
    ladder = built(drawn).to_form("cauer1")
    values = values_of(ladder)
    return {"values": values, "termination": ladder.termination, "most": len(values)}


def _samples(drawn: Data, omega: Array, truth: Data, **options: object) -> Data:
    samples = {"omega": omega, "reactance": reactance_of(drawn, omega)}
    return samples | FIT_OPTIONS | options | {"truth": _truth_of(drawn) | truth}


def _told(random: Random) -> Data:
    drawn, frequency, resistance = circuit(random, elements := random.randint(5, 8))
    return _samples(drawn, frequency * _WIDE, _EXACT, elements=elements, resistance=resistance)


def _free(random: Random) -> Data:
    drawn, frequency, _ = circuit(random, random.randint(1, 8), decades=0.3)
    return _samples(drawn, frequency * _GRID, _EXACT)


def _any_form(random: Random) -> Data:
    drawn, frequency, _ = circuit(random, random.randint(3, 5), mixed=True, decades=1)
    omega = frequency * np.geomspace(0.03, 30, 80)
    return _samples(drawn, omega, _EXACT, elements=len(drawn["values"]) + 3)


def _noisy(random: Random, decades: tuple[float, float], *, spare: bool = False) -> Data:
    """The elements are much alike, so that each stands far above the noise."""
    level = 10 ** random.uniform(*decades)
    drawn, frequency, resistance = circuit(random, random.randint(3, 5), decades=0.15)
    truth = {"is_foster": True, "status": "noise", "noise": level}
    inputs = _samples(drawn, frequency * _GRID, truth)
    inputs["reactance"] = turned(random, inputs["reactance"], resistance, level)
    if spare:
        inputs["elements"] = inputs["truth"].pop("most") + 2
    return inputs | {"resistance": resistance}


def _glitch(random: Random, *, narrow: bool) -> Data:
    """Where the reflectance turns slowly, since a fit spreads a glitch on a resonance's flank.

    Among `narrow` resonances that may happen anywhere, so the glitch need not be named.
    """
    elements, decades, grid = (8, 0.5, _WIDE) if narrow else (4, 0.2, _GRID)
    drawn, frequency, resistance = circuit(random, elements, decades=decades)
    inputs = _samples(drawn, frequency * grid, {}, resistance=resistance)
    angles = np.arctan(inputs["reactance"] / resistance)
    turns = np.diff(angles) % np.pi
    k = 5 + random.choice(np.argsort(turns[5:-5])[: len(grid) // 2].tolist())
    inputs["reactance"][k] = resistance * np.tan(angles[k] + random.uniform(0.15, 0.2))
    inputs["truth"]["glitch"] = inputs["omega"][k]
    if not narrow:
        inputs["truth"] |= {"is_foster": None, "noted": "glitch"}
    return inputs


def _with_tank(frequency: float, inductance: float) -> Data:
    """In series with a coil of 1 H."""
    tank = tanks(np.array([frequency]), inductance)
    return tank | {"layout": f"series-L {tank['layout']}", "values": [1, *tank["values"]]}


def _tolerance(random: Random, *, loose: bool) -> Data:
    """Midway between two samples, the tank turns their reflectance by 2e-3 at most."""
    k = random.randint(10, 30)
    drawn = _with_tank(_GRID[k : k + 2].mean(), 1e-4)
    inputs = _samples(drawn, _GRID, {"status": "converged"}, resistance=1.0, tol=1e-6)
    if loose:
        inputs |= {"tol": 1e-2, "truth": {"status": "converged", "most": 1}}
    return inputs


def _line(random: Random) -> Data:
    """A shorted line has no finite ladder, so each element helps.

    The convergents of Lambert's fraction for tan x are ladders, which bound the count.
    """
    x, tol = random.uniform(0.8, 1) * _GRID, 10 ** random.uniform(-6, -2)

    def miss(elements: int) -> float:
        tail = np.zeros(len(x))
        for k in reversed(range(elements)):
            tail = x / (2 * k + 1 - x * tail)
        return float(np.linalg.norm(2 * np.sin(np.arctan(tail) - x)))

    truth = {"status": "converged", "most": next(n for n in count(1) if miss(n) <= tol)}
    samples = {"omega": _GRID, "reactance": np.tan(x)}
    return samples | FIT_OPTIONS | {"resistance": 1.0, "tol": tol, "truth": truth}


def _many(random: Random) -> Data:
    omega = np.linspace(0.1, 3, 1000)
    return _samples(_with_tank(random.uniform(0.5, 2.5), 1e-7), omega, _EXACT)


def _lossy(random: Random, sign: int) -> Data:
    """A tank with a conductance across it. Its lossless part must stay in its place."""
    frequency, resistance = draws.units(random)
    capacitance = random.uniform(0.4, 1)
    z = 1 / (1 / (1j * _GRID) + 1j * _GRID * capacitance + sign * random.uniform(0.02, 0.05))
    sizes = np.abs((z - 1) / (z + 1))
    truth = {"is_foster": False, "loss": 1 - sizes[np.argmax(np.abs(1 - sizes))] ** 2}
    truth |= {"values": np.array([capacitance / resistance, resistance]) / frequency, "most": 2}
    samples = {"omega": frequency * _GRID, "reactance": resistance * z.imag, **FIT_OPTIONS}
    samples |= {"real_part": resistance * z.real, "resistance": resistance}
    return samples | {"truth": truth | {"termination": "short", "noted": "loss"}}


FAMILIES = tuple(
    Family(f"diagnose_foster/{name}", clauses, note, draw, frozen)
    for name, clauses, note, draw, frozen in (
        ("count-given", "FOS-9 FOS-11", "A narrow resonance is missed.", _told, 10),
        ("count-free", "FOS-9 FOS-10 FOS-12", "The resistance is 1 ohm.", _free, 6),
        ("any-form", "FOS-9 FOS-10", "Spare elements stay.", _any_form, 6),
        (
            "faint-noise",
            "FOS-10 FOS-12",
            "Noise is taken for a stall.",
            partial(_noisy, decades=(-6, -3)),
            2,
        ),
        (
            "loud-noise",
            "FOS-9 FOS-12",
            "The descent stops short of the minimum.",
            partial(_noisy, decades=(-2, -1.7)),
            2,
        ),
        (
            "spare-elements",
            "FOS-10",
            "Every element that is allowed is used.",
            partial(_noisy, decades=(-4, -2), spare=True),
            2,
        ),
        (
            "glitch",
            "FOS-10 FOS-14",
            "It gets a resonance.",
            partial(_glitch, narrow=False),
            1,
        ),
        (
            "glitch-among-resonances",
            "FOS-10",
            "It gets in together with a narrow resonance that is true.",
            partial(_glitch, narrow=True),
            3,
        ),
        ("loose-tolerance", "FOS-10", "The search goes on.", partial(_tolerance, loose=True), 1),
        ("tight-tolerance", "FOS-10", "It ends too soon.", partial(_tolerance, loose=False), 1),
        ("shorted-line", "FOS-10 FOS-12", "`tol` is held against δ.", _line, 2),
        ("many-samples", "FOS-9", "A resonance that few of them see is missed.", _many, 1),
        ("lossy-tank", "FOS-13", "The loss gets elements.", partial(_lossy, sign=1), 1),
        ("active-tank", "FOS-13", "A gain is stated as a loss.", partial(_lossy, sign=-1), 1),
    )
)


def _case(name: str, note: str, omega: object, x: object, truth: Data, **options: object) -> Case:
    inputs = {"omega": omega, "reactance": x, **FIT_OPTIONS, **options, "truth": truth}
    return fixed(f"diagnose_foster/{name}", "FOS-1 FOS-10 FOS-11 FOS-12", note, **inputs)


def _ladder(termination: str, *values: float) -> Data:
    layout = cauer_layout(len(values), termination)
    return _truth_of({"layout": layout, "values": values, "termination": termination})


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    yield from _ending_cases()
    yield from _degenerate_cases()
    yield from _refusals()


def _ending_cases() -> Iterator[Case]:
    table = TABLE["omega"], TABLE["reactance"]
    stalled = {"status": "stalled", "is_foster": False, "fall": 0.0, "noted": "max_error"}
    yield _case("table-1", "A reactance that rises is a Foster function.", *table, stalled)
    # The reference's fit with up to four elements has these two, as more of them gain too little.
    two, told = _ladder("short", 0.15, 1.2), {"elements": 4, "termination": "short"}
    note = "Elements that gain no more than on noise stay."
    yield _case("table-1-told", note, *table, two, **told, resistance=1.0)

    omega = _GRID[::3]
    falling = 2 - omega / 3
    fall = 2 * np.ptp(np.arctan(falling))
    truth = {"is_foster": False, "fall": fall, "noted": "fall"}
    note = "The fall is that of the ladder, or of one step."
    yield _case("steady-fall", note, omega, falling, truth, resistance=1.0)

    # Rounding is not white, and in other tables further elements may pass the tests of FOS-10.
    values = [0.7, 1.2, 0.9, 1.5, 0.6]
    five = {"layout": cauer_layout(5, "short"), "values": values, "termination": "short"}
    for digits in (3, 6):
        rounded = [float(f"{x:.{digits}g}") for x in reactance_of(five, _GRID)]
        truth = _truth_of(five) | {"is_foster": True}
        yield _case(f"rounded-to-{digits}-digits", "That gets elements.", _GRID, rounded, truth)

    limit = {"status": "limit", "is_foster": None}
    note = "Too few elements are held against the samples."
    yield _case("limit", note, _GRID, np.tan(_GRID), limit, elements=4, tol=1e-6)

    for end, x, at_zero in (("short", -1 / _GRID, np.inf), ("open", _GRID, 0)):
        note = "The termination that fits better is taken."
        yield _case(f"forced-{end}", note, _GRID, x, {"status": "converged"}, termination=end)
        note = "A wrong termination is held against the samples."
        samples = np.append(0, _GRID), np.append(at_zero, x)
        yield _case(f"wrong-{end}", note, *samples, {"is_foster": None}, termination=end)


def _degenerate_cases() -> Iterator[Case]:
    def case(name: str, note: str, omega: object, x: object, ladder: Data) -> Case:
        return _case(name, note, omega, x, ladder | _EXACT)

    no_median = "There is no median magnitude."
    yield case("short-circuit", no_median, [1, 2, 3], [0, 0, 0], _ladder("short"))
    yield case("open-circuit", no_median, [1, 2, 3], [np.inf] * 3, _ladder("open"))
    yield case("only-dc", "There is no band.", [0], [0], _ladder("short"))
    yield case("one-sample", "It allows no element.", [2], [6], _ladder("short", 3))
    yield case(
        "open-at-zero", "It is a short.", [0, 1, 2], [-np.inf, -4, -2], _ladder("open", 0.25)
    )
    yield case(
        "repeated", "It counts twice.", [3, 1, 2, 1, 1], [6, 2, 4, 2, 2], _ladder("short", 2)
    )
    on_a_pole = [1, 2, 3, 4], [4 / 3, np.inf, -12 / 5, -4 / 3]
    yield case("sample-on-a-pole", "Its error is NaN.", *on_a_pole, _ladder("short", 0.25, 1))


def _refusals() -> Iterator[Case]:
    rules: dict[str, tuple[str, Data]] = {
        "empty": ("there are no samples", {"omega": [], "reactance": []}),
        "infinite-frequency": ("a frequency is infinite", {"omega": [1, np.inf]}),
        "wide-span": ("the frequencies span more than 1e20", {"omega": [1e-15, 1e15]}),
        "matrix": ("the frequencies are no list", {"omega": [[1, 2]]}),
        "short-reactance": ("a reactance is missing", {"reactance": [1]}),
        "complex": ("the reactances are not real", {"reactance": [1j, 2j]}),
        "short-real-part": ("a real part is missing", {"real_part": [1]}),
        "infinite-real-part": ("a real part is infinite", {"real_part": [1, np.inf]}),
        "no-elements": ("no element is allowed", {"elements": 0}),
        "101-elements": ("more than 100 elements are allowed", {"elements": 101}),
        "half-an-element": ("the count is not whole", {"elements": 2.5}),
        "termination": ("the termination is neither short nor open", {"termination": "load"}),
        "resistance": ("the resistance is not positive", {"resistance": 0.0}),
        "tolerance": ("the tolerance is negative", {"tol": -1.0}),
    }
    for name, (rule, changes) in rules.items():
        inputs = {"omega": [1, 2], "reactance": [1, 2], **FIT_OPTIONS, **changes}
        note, truth = f"It fits although {rule}.", {"refusal": rule}
        yield fixed(f"diagnose_foster/refuse-{name}", "FOS-1 FOS-17", note, **inputs, truth=truth)
