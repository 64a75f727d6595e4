"""Cases for the options and the circuits of the published ways to a ladder (spec/foster.md)."""

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from poleproof import reference

from ...case import Case
from ...encoding import Data
from ...operations.ladders import as_reals
from .. import draws
from ..draws import Family, fixed
from .ladders import built, circuit
from .reactances import TABLE, reactance_of, turned

_OPTIONS = dict.fromkeys(("resistance", "g0", "step", "stop", "max_steps", "start", "fitted"))


def _iteration(random: Random, fitted: str, *, started: bool = False) -> Data:
    count = random.randint(1, 4)
    drawn, frequency, resistance = circuit(random, count, decades=0.3)
    omega = frequency * draws.spread(random, 12, 0, 2.5)
    inputs = _OPTIONS | {
        "omega": omega,
        "reactance": turned(random, reactance_of(drawn, omega), resistance, 0.03),
        "elements": count,
        "termination": drawn["termination"],
        "resistance": resistance,
        "g0": random.uniform(0.5, 2),
        "step": random.uniform(0.05, 0.3),
        "max_steps": random.randint(1, 3),
        "fitted": fitted,
    }
    if started:
        g = as_reals(reference.ladder_polynomial(built(drawn), resistance=resistance))
        h = g * (-1) ** np.arange(count + 1) * (-1 if drawn["termination"] == "short" else 1)
        inputs["start"] = h * [random.uniform(0.95, 1.05) for _ in h]
    return inputs


def _circuit(random: Random) -> Data:
    """Slightly noisy samples of a Foster function, with its poles in any order."""
    frequency, resistance = draws.units(random)
    omega, poles = draws.spread(random, 12, 0, 3), draws.spread(random, random.randint(1, 3), 0, 3)
    poles = np.append(poles, np.zeros(random.randrange(2)))
    slope, residues = random.choice((0, 0.5)), np.abs(draws.numbers(random, poles.shape))
    exact = omega * (slope + (residues / (poles**2 - omega[:, None] ** 2)).sum(axis=1))
    chosen = [*poles, *[np.inf] * bool(slope)]
    return {
        "omega": frequency * omega,
        "reactance": resistance * (exact + [random.gauss(0, 0.01) for _ in omega]),
        "poles": frequency * np.array(random.sample(chosen, len(chosen))),
        "resistance": resistance,
    }


def _even(random: Random) -> Data:
    omega = draws.units(random)[0] * draws.spread(random, 10, 0, 1)
    values = draws.numbers(random, omega.shape, real=True)
    return {"omega": omega, "values": values, "degree": random.randint(1, 3)}


FAMILIES = (
    Family("fit_even_polynomial/in-units", "FOS-5", "Powers of ω are not scaled back.", _even, 2),
    Family(
        "iterate_foster/square",
        "FOS-4 FOS-6 FOS-18",
        "The ladder is in the units of the iteration.",
        partial(_iteration, fitted="square"),
        2,
    ),
    Family(
        "iterate_foster/parts",
        "FOS-4 FOS-5",
        "The step has the wrong sign, which the first reading hardly feels.",
        partial(_iteration, fitted="parts"),
        4,
    ),
    Family(
        "iterate_foster/given-start",
        "FOS-5 FOS-6",
        "The first h is taken for g.",
        partial(_iteration, fitted="parts", started=True),
        3,
    ),
    Family("foster_circuit/true-poles", "FOS-2 FOS-8", "A residue is an element.", _circuit, 4),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    omega = np.linspace(0.1, 2.3, 14)
    exact = omega / (1 - omega**2 / 2)
    samples = {"omega": omega, "reactance": turned(Random(0), exact, 1, 0.02)}

    def case(name: str, note: str, **changes: object) -> Case:
        inputs = {**samples, "elements": 2, "termination": "short", **_OPTIONS, **changes}
        return fixed(f"iterate_foster/{name}", "FOS-3 FOS-5 FOS-6", note, **inputs)

    table, mirrored = {**TABLE, "elements": 4}, {"fitted": "parts", "max_steps": 2}
    yield case("defaults", "The step size is not 0.1.", max_steps=2)
    yield case("exact", "It goes on below `stop`.", reactance=turned(Random(0), exact, 1, 1e-5))
    yield case("loose-stop", "`stop` is not heeded.", stop=0.1)
    yield case("no-steps", "One is taken.", start=[-1, 1, -0.5], max_steps=0)
    yield case("stop-on-the-way", "It goes on.", start=[-1, 1.2, -0.6], fitted="parts", stop=0.05)
    yield case("indefinite", "It says that the steps ran out.", **table, step=0.5)
    yield case("unstable-start", "It has converged, with no ladder.", **table, max_steps=0)
    yield case("roots-on-the-right", "They are not mirrored.", start=[-1, -1, -0.5], **mirrored)
    yield case("other-termination", "α is left out.", elements=3, termination="open", **mirrored)
    wide = np.linspace(0.05, 1, 30)
    many = {"omega": wide, "reactance": turned(Random(0), wide, 1, 3), "max_steps": 0}
    yield case("refuse-21-elements", "There is no limit.", **many, elements=21, start=[1] * 22)
    yield case("refuse-no-elements", "g is a constant.", elements=0)
    yield case("refuse-termination", "It is taken for a short.", termination="load")
    yield case("refuse-g0", "g is 0.", g0=0.0)
    yield case("refuse-negative-step", "It climbs.", step=-1.0)
    yield case("refuse-zero-step", "It stands still.", step=0.0, max_steps=1)
    yield case("refuse-stop", "It never stops.", stop=np.nan)
    yield case("refuse-max-steps", "It is rounded.", max_steps=1.5)
    yield case("refuse-start", "It is padded.", start=[1, 1])
    yield case("refuse-reading", "It is taken for the first.", fitted="both")
    for name, note, poles in (
        ("table-1", "The error is that of no circuit.", [2, np.inf]),
        ("one-pole", "The resistance is not 1 ohm.", [2]),
    ):
        yield fixed(f"foster_circuit/{name}", "FOS-8", note, **TABLE, poles=poles, resistance=None)
    for name, note, ohms in (("default", "R is not 1.", None), ("50-ohms", "R is ignored.", 50.0)):
        x = [0, 2, 50, -50, np.inf, -np.inf]
        yield fixed(f"reflectance/{name}", "FOS-2", note, reactance=x, resistance=ohms)
    two = {"omega": [1, 2], "values": [1, 2]}
    yield fixed("fit_even_polynomial/constant", "FOS-5", "It is refused.", **two, degree=0)
    yield fixed("fit_even_polynomial/two-points", "FOS-5", "They are too few.", **two, degree=1)
    yield fixed("fit_even_polynomial/refuse-too-few", "FOS-5", "Any is taken.", **two, degree=2)
