"""Cases for the ways from reactances to a ladder (spec/foster.md)."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from .. import draws
from ..draws import Family, fixed
from . import ladders
from .ladders import circuit
from .reactances import TABLE, reactance_of, turned


def _gradient(random: Random) -> Data:
    count = random.randint(1, 4)
    drawn, frequency, resistance = circuit(random, count, decades=0.3)
    omega = frequency * draws.spread(random, 12, 0, 2.5)
    return {
        "omega": omega,
        "reactance": turned(random, reactance_of(drawn, omega), resistance, 0.05),
        "elements": count,
        "termination": drawn["termination"],
        "resistance": resistance,
        "g0": random.uniform(0.5, 2),
        "step": random.uniform(0.05, 0.5),
        "steps": random.randint(1, 2),
    }


def _residues(random: Random) -> Data:
    drawn, frequency, _ = circuit(random, random.randint(2, 5))
    poles = [*draws.spread(random, random.randint(1, 3), 0, 3), *random.sample([0, np.inf], 1)]
    omega = frequency * draws.spread(random, random.choice((len(poles), 12)), 0, 2)
    return {
        "omega": omega,
        "reactance": reactance_of(drawn, omega),
        "poles": frequency * np.array(poles),
    }


def _fit(random: Random, most: int, *, told: bool, noise: float = 0.0) -> Data:
    count = random.randint(2, most)
    drawn, frequency, resistance = circuit(random, count, decades=0.3 if noise else 0.5)
    omega = frequency * draws.spread(random, 24 if noise else count + 8, 0, 3)
    reactance = reactance_of(drawn, omega)
    return {
        "omega": omega,
        "reactance": turned(random, reactance, resistance, noise) if noise else reactance,
        "elements": count + random.choice((0, 0, 2)) if told else None,
        "termination": drawn["termination"] if random.random() < 0.3 else None,
        "resistance": resistance,
        "truth": {"elements": count, **({"noise": noise} if noise else {})},
    }


FAMILIES = (
    Family(
        "foster_gradient/noisy",
        "FOS-3 FOS-4 FOS-5",
        "A conjugate is left out.",
        _gradient,
        frozen=4,
    ),
    Family("foster_residues/random", "FOS-8", "A negative residue passes.", _residues, 3),
    Family(
        "fit_foster/count-given",
        "FOS-9 FOS-10",
        "A resonance inside the band traps the descent.",
        lambda random: _fit(random, 8, told=True),
        frozen=4,
    ),
    Family(
        "fit_foster/count-free",
        "FOS-10 FOS-11",
        "Elements that do nothing stay.",
        lambda random: _fit(random, 6, told=False),
        3,
    ),
    Family(
        "fit_foster/noise",
        "FOS-9 FOS-10",
        "Elements follow the noise.",
        lambda random: _fit(random, 4, told=False, noise=10 ** random.uniform(-7, -3)),
        3,
    ),
)


def hard_cases() -> Iterator[Case]:
    """The fixed cases."""
    yield from _published_cases()
    yield from _fit_cases()


def _published_cases() -> Iterator[Case]:
    def gradient(name: str, clauses: str, note: str, **changes: object) -> Case:
        inputs = {"elements": 4, "termination": "short", "resistance": 1.0, "g0": 1.0}
        inputs |= {**TABLE, "step": 0.1, "steps": 2}
        return fixed(f"foster_gradient/{name}", clauses, note, **(inputs | changes))

    def residues(name: str, note: str, *poles: float) -> Case:
        return fixed(f"foster_residues/{name}", "FOS-8", note, poles=poles, **TABLE)

    yield gradient("table-1", "FOS-3 FOS-6", "A start that is not Hurwitz is kept.")
    yield gradient("no-factor", "FOS-6", "It goes on with roots on the axis.", step=0.5, steps=9)
    yield gradient("refuse-too-few", "FOS-3", "Any solution is taken.", elements=11)
    yield residues("table-1", "A negative inductor passes.", 2, np.inf)
    yield residues("refuse-sample-on-a-pole", "A residue is NaN.", 0.5, np.inf)
    yield residues("refuse-repeated-pole", "Any solution is taken.", 2, 2)
    yield residues("refuse-no-poles", "The circuit is empty.")
    yield residues("refuse-negative-pole", "Only its square is looked at.", -2)


def _fit_cases() -> Iterator[Case]:
    def fit(
        name: str, clauses: str, note: str, omega: object, x: object, **changes: object
    ) -> Case:
        inputs = {"elements": None, "termination": None, "resistance": 1.0, **changes}
        return fixed(f"fit_foster/{name}", clauses, note, omega=omega, reactance=x, **inputs)

    told = {"elements": 4, "termination": "short"}
    yield fit("table-1", "FOS-2 FOS-9", "The exact fit is no circuit.", *TABLE.values(), **told)
    yield fit(
        "sample-on-a-pole", "FOS-1", "It is NaN.", [0.5, 1, 2, 3], [2 / 3, np.inf, -2 / 3, -3 / 8]
    )
    yield fit("open-at-zero", "FOS-11", "It divides by 0.", [0, 1, 2, 4], [-np.inf, -4, -2, -1])
    yield fit("short-circuit", "FOS-10", "An element is 0.", [1, 2, 3], [0, 0, 0])
    yield fit("open-circuit", "FOS-10", "An element is infinite.", [1, 2, 3], [np.inf] * 3)
    yield fit("only-dc", "FOS-10", "A second sample is read.", [0], [0])
    yield fit("one-sample", "FOS-10", "There is no band.", [2], [-3], elements=1)
    yield fit("repeated-and-unsorted", "FOS-1", "A gap is 0.", [3, 1, 2, 1], [6, 2, 4, 2])
    grid = np.linspace(0.1, 2, 14)
    faint = reactance_of(ladders.tanks(np.array([0.9, 3]), np.array([1e-6, 1])), grid)
    yield fit("faint-resonance", "FOS-9", "It hides between two samples.", grid, faint)
    grid = np.geomspace(1e-1, 1e9, 21)
    wide = reactance_of(ladders.tanks(np.array([2, 2e4, 2e8]), np.array([1, 1e-4, 1e-8])), grid)
    yield fit("ten-decades", "FOS-9", "Powers of ω are ill-conditioned.", grid, wide, elements=6)
    yield fit("refuse-conflict", "FOS-1", "One value is dropped.", [1, 2, 2], [1, 2, 3])
    yield fit("refuse-negative-frequency", "FOS-1", "It is mirrored.", [-1, 2], [1, 2])
    yield fit("refuse-nan", "FOS-1", "It is dropped.", [1, 2, 3], [1, np.nan, 3])
    two = [1, 2]
    yield fit("refuse-empty", "FOS-1", "It is taken for a short.", [], [])
    yield fit("refuse-infinite-frequency", "FOS-1", "It is dropped.", [1, np.inf], two)
    yield fit("refuse-missing-reactance", "FOS-1", "It is broadcast.", two, [1])
    yield fit("refuse-complex", "FOS-1", "The imaginary part is dropped.", two, [1j, 2j])
    yield fit("refuse-no-elements", "FOS-10", "It is taken for no limit.", two, two, elements=0)
    yield fit("refuse-termination", "FOS-11", "It is an open.", two, two, termination="load")
    yield fit("refuse-resistance", "FOS-2", "It is divided by.", two, two, resistance=0.0)
