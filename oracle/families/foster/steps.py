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


def _iteration(random: Random, *, started: bool = False) -> Data:
    count = random.randint(1, 4)
    drawn, frequency, resistance = circuit(random, count, decades=0.3)
    omega = frequency * draws.spread(random, 12, 0, 2.5)
    inputs: Data = {
        "omega": omega,
        "reactance": turned(random, reactance_of(drawn, omega), resistance, 0.03),
        "elements": count,
        "termination": drawn["termination"],
        "resistance": resistance,
        "g0": random.uniform(0.5, 2),
        "step": random.uniform(0.05, 0.3),
        "steps": random.randint(1, 3),
        "fitted": "parts",
    }
    if started:
        g = as_reals(reference.ladder_polynomial(built(drawn), resistance=resistance))
        h = g * (-1) ** np.arange(count + 1) * (-1 if drawn["termination"] == "short" else 1)
        inputs["first_h"] = h * [random.uniform(0.95, 1.05) for _ in h]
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
        "foster_gradient/parts",
        "FOS-4 FOS-5",
        "The step has the wrong sign, which the first reading hardly feels.",
        _iteration,
        4,
    ),
    Family(
        "foster_gradient/given-start",
        "FOS-5 FOS-6",
        "The first h is taken for g.",
        partial(_iteration, started=True),
        3,
    ),
    Family("foster_residues/true-poles", "FOS-2 FOS-8", "A residue is an element.", _circuit, 4),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    omega = np.linspace(0.1, 2.3, 14)
    exact = omega / (1 - omega**2 / 2)
    samples = {"omega": omega, "reactance": turned(Random(0), exact, 1, 0.02)}

    def case(name: str, note: str, **changes: object) -> Case:
        inputs = {**samples, "elements": 2, "termination": "short", "resistance": 1.0, "g0": 1.0}
        inputs |= {"step": 0.1, "steps": 1000, **changes}
        return fixed(f"foster_gradient/{name}", "FOS-3 FOS-5 FOS-6", note, **inputs)

    table, mirrored = {**TABLE, "elements": 4}, {"fitted": "parts", "steps": 2}
    nearly = turned(Random(0), exact, 1, 1e-5)
    yield case("exact", "It goes on below `stop`.", reactance=nearly, stop=1e-6)
    yield case("loose-stop", "`stop` is not heeded.", stop=0.1)
    yield case("no-steps", "One is taken.", first_h=[-1, 1, -0.5], steps=0)
    yield case("stop-on-the-way", "It goes on.", first_h=[-1, 1.2, -0.6], fitted="parts", stop=0.05)
    yield case("stop-without-ladder", "It stops at a g that is not Hurwitz.", **table, stop=1e-6)
    yield case("unstable-start", "It has a ladder.", **table, steps=0)
    yield case("roots-on-the-right", "They are not mirrored.", first_h=[-1, -1, -0.5], **mirrored)
    yield case("other-termination", "α is left out.", elements=3, termination="open", **mirrored)
    wide = np.linspace(0.05, 1, 30)
    many = {"omega": wide, "reactance": turned(Random(0), wide, 1, 3), "steps": 0}
    yield case("refuse-21-elements", "There is no limit.", **many, elements=21, first_h=[1] * 22)
    yield case("refuse-no-elements", "g is a constant.", elements=0)
    yield case("refuse-termination", "It is taken for a short.", termination="load")
    yield case("refuse-g0", "g is 0.", g0=0.0)
    yield case("refuse-negative-step", "It climbs.", step=-1.0)
    yield case("refuse-zero-step", "It stands still.", step=0.0, steps=1)
    yield case("refuse-stop", "It never stops.", stop=np.nan)
    yield case("refuse-steps", "It is rounded.", steps=1.5)
    yield case("refuse-first-h", "It is padded.", first_h=[1, 1])
    yield case("refuse-reading", "It is taken for the first.", fitted="both")
    for name, note, poles in (
        ("table-1-error", "The error is that of no circuit.", [2, np.inf]),
        ("one-pole", "The tank's L and C change places.", [2]),
    ):
        yield fixed(f"foster_residues/{name}", "FOS-8", note, **TABLE, poles=poles, resistance=1.0)
    for name, note, ohms in (("default", "R is not 1.", None), ("50-ohms", "R is ignored.", 50.0)):
        x = [0, 2, 50, -50, np.inf, -np.inf]
        yield fixed(f"reflectance/{name}", "FOS-2", note, reactance=x, resistance=ohms)
    two = {"omega": [1, 2], "values": [1, 2]}
    yield fixed("fit_even_polynomial/constant", "FOS-5", "It is refused.", **two, degree=0)
    yield fixed("fit_even_polynomial/two-points", "FOS-5", "They are too few.", **two, degree=1)
    yield fixed("fit_even_polynomial/refuse-too-few", "FOS-5", "Any is taken.", **two, degree=2)
