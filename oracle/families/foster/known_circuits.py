"""Samples of known circuits, for a fit that is judged against them (FOS-17)."""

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
from .reactances import LEFT_OPEN, TABLE, reactance_of, turned

_GRID = np.linspace(0.05, 3, 60) * 1.0123
"""No round frequency is among these, so no sample lies on a pole."""
_WIDE = np.linspace(0.1, 10, 101) / 3
_SHARED_RESONANCE = "diagnose_foster/glitch-among-resonances-2"
"""The seed of a draw on which a search may give one true resonance two terms."""
_EXACT = {"verdict": "foster", "reachable": True}


def _truth_of(drawn: Data) -> Data:
    """A circuit as the fit should return it."""
    ladder = built(drawn).to_form("cauer1")
    values = values_of(ladder)
    return {"values": values, "termination": ladder.termination, "most": len(values)}


def _inputs(omega: Array, reactance: Array, truth: Data, **options: object) -> Data:
    """Unless a resistance is given, it is the median magnitude of the finite reactances."""
    sizes = np.sort(np.abs(reactance[np.isfinite(reactance) & (reactance != 0)]))
    samples = {"omega": omega, "reactance": reactance, "resistance": sizes[len(sizes) // 2]}
    return samples | LEFT_OPEN | options | {"truth": truth}


def _samples(drawn: Data, omega: Array, truth: Data, **options: object) -> Data:
    return _inputs(omega, reactance_of(drawn, omega), _truth_of(drawn) | truth, **options)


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
    inputs = _samples(drawn, frequency * _GRID, {"verdict": "foster"}, resistance=resistance)
    inputs["reactance"] = turned(random, inputs["reactance"], resistance, level)
    if spare:
        inputs["elements"] = inputs["truth"].pop("most") + 2
    return inputs


def _glitch(random: Random, *, narrow: bool) -> Data:
    """Where the reflectance turns slowly, since a fit spreads a glitch on a resonance's flank."""
    elements, decades, grid = (8, 0.5, _WIDE) if narrow else (4, 0.2, _GRID)
    drawn, frequency, resistance = circuit(random, elements, decades=decades)
    truth = {"verdict": "any" if narrow else "foster or undecided", "glitch": True}
    inputs = _samples(drawn, frequency * grid, truth, resistance=resistance)
    angles = np.arctan(inputs["reactance"] / resistance)
    turns = np.diff(angles) % np.pi
    k = 5 + random.choice(np.argsort(turns[5:-5])[: len(grid) // 2].tolist())
    inputs["reactance"][k] = resistance * np.tan(angles[k] + random.uniform(0.15, 0.2))
    return inputs


def _with_tank(frequency: float, inductance: float) -> Data:
    """In series with a coil of 1 H."""
    tank = tanks(np.array([frequency]), inductance)
    return tank | {"layout": f"series-L {tank['layout']}", "values": [1, *tank["values"]]}


def _tolerance(random: Random, *, loose: bool) -> Data:
    """Midway between two samples, the tank turns their reflectance by 2e-3 at most."""
    k = random.randint(10, 30)
    drawn = _with_tank(_GRID[k : k + 2].mean(), 1e-4)
    truth = {"verdict": "any", "reachable": True}
    if loose:
        samples = _GRID, reactance_of(drawn, _GRID)
        return _inputs(*samples, truth | {"most": 1}, resistance=1.0, tol=1e-2)
    return _samples(drawn, _GRID, truth, resistance=1.0, tol=1e-6)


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

    most = next(n for n in count(1) if miss(n) <= tol)
    truth = {"verdict": "foster or undecided", "reachable": True, "most": most}
    return _inputs(_GRID, np.tan(x), truth, resistance=1.0, tol=tol)


def _many(random: Random) -> Data:
    omega = np.linspace(0.1, 3, 1000)
    return _samples(_with_tank(random.uniform(0.5, 2.5), 1e-7), omega, _EXACT)


def _lossy(random: Random, sign: int) -> Data:
    """A tank with a conductance across it. Its lossless part must stay in its place."""
    frequency, resistance = draws.units(random)
    capacitance = random.uniform(0.4, 1)
    z = 1 / (1 / (1j * _GRID) + 1j * _GRID * capacitance + sign * random.uniform(0.02, 0.05))
    values = np.array([capacitance / resistance, resistance]) / frequency
    truth = {"verdict": "not foster", "values": values, "termination": "short", "most": 2}
    omega, z = frequency * _GRID, resistance * z
    return _inputs(omega, z.imag, truth, resistance=resistance, real_part=z.real)


FAMILIES = tuple(
    Family(f"fit_foster/{name}", f"{clauses} FOS-17", note, draw, frozen)
    for name, clauses, note, draw, frozen in (
        ("narrow-resonances", "FOS-9 FOS-11", "A narrow resonance is missed.", _told, 10),
        ("exact", "FOS-9 FOS-10", "The search ends early.", _free, 6),
        ("any-form", "FOS-9 FOS-10", "Spare elements stay.", _any_form, 6),
        (
            "faint-noise",
            "FOS-10 FOS-14",
            "Noise is taken for a departure.",
            partial(_noisy, decades=(-6, -3)),
            2,
        ),
        (
            "loud-noise",
            "FOS-9",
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
        ("shorted-line", "FOS-10", "`tol` is held against δ.", _line, 2),
        ("many-samples", "FOS-9", "A resonance that few of them see is missed.", _many, 1),
        ("lossy-tank", "FOS-13", "The loss gets elements.", partial(_lossy, sign=1), 1),
        ("active-tank", "FOS-13", "Only a loss counts.", partial(_lossy, sign=-1), 1),
    )
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""

    def case(name: str, note: str, omega: Array, x: Array, truth: Data, **options: object) -> Case:
        inputs = _inputs(omega, x, truth, **options)
        return fixed(f"fit_foster/{name}", "FOS-10 FOS-11 FOS-14 FOS-17", note, **inputs)

    no, not_no = {"verdict": "not foster"}, {"verdict": "foster or undecided"}
    note = "A reactance that rises is a Foster function."
    yield case("table-1-free", note, TABLE["omega"], TABLE["reactance"], no)
    omega = _GRID[::3]
    yield case("steady-fall", "Each step is too small.", omega, 2 - omega / 3, no, resistance=1.0)

    # Rounding is not white, and in other tables further elements may earn their place.
    values = [0.7, 1.2, 0.9, 1.5, 0.6]
    five = {"layout": cauer_layout(5, "short"), "values": values, "termination": "short"}
    for digits in (3, 6):
        rounded = np.array([float(f"{x:.{digits}g}") for x in reactance_of(five, _GRID)])
        truth = _truth_of(five) | {"verdict": "foster"}
        yield case(f"rounded-to-{digits}-digits", "That gets elements.", _GRID, rounded, truth)

    note = "Too few elements are held against the samples."
    yield case("too-few-elements", note, _GRID, np.tan(_GRID), not_no, elements=4, tol=1e-6)

    for end, x, at_zero in (("short", -1 / _GRID, np.inf), ("open", _GRID, 0)):
        note = "The termination that fits better is taken."
        yield case(f"forced-{end}", note, _GRID, x, not_no | {"reachable": True}, termination=end)
        note = "A wrong termination is held against the samples."
        samples = np.append(0, _GRID), np.append(at_zero, x)
        yield case(f"wrong-{end}", note, *samples, not_no, termination=end)

    note = "Two terms that share a true resonance are taken for the glitch."
    shared = _glitch(Random(_SHARED_RESONANCE), narrow=True)
    yield fixed("fit_foster/glitch-beside-a-shared-resonance", "FOS-10 FOS-17", note, **shared)
