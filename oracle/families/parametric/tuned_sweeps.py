"""Sweeps of the structures in `tunable`, and the truth between them (spec/families.md)."""

from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from ...operations.fitted_families import OPTIONS
from .. import draws
from ..draws import Family
from . import tunable

NOISE, BOUND = 1e-4, 2e-3
SHARP = {"cavity-length": 2e-2}
"""Its modes move by ten widths from one sweep to the next, and cross."""


def sweeps(
    random: Random, name: str, count: int = 9, noise: float = NOISE, checks: int = 2
) -> Data:
    """With an `at` that is anywhere between them, in a unit of frequency of its own."""
    structure = tunable.STRUCTURES[name](random)
    dimensions, unit = len(structure.low), 10 ** random.uniform(0, 10)
    parameters = structure.at(tunable.design(dimensions, count))
    at = structure.at([[random.random() for _ in range(dimensions)] for _ in range(checks)])
    values = np.array([draws.noisy(random, structure(p), noise) for p in parameters])
    truth = {"values": np.array([structure(p) for p in at]), "bound": SHARP.get(name, BOUND)}
    rows = (x[:, 0] if dimensions == 1 else x for x in (parameters, at))
    inputs = dict(zip(("parameters", "at"), rows, strict=True)) | OPTIONS
    return inputs | {"s": unit * structure.s, "values": values, "truth": truth | {"noise": noise}}


def avoided_crossing(random: Random) -> Data:
    """Five to seven exact sweeps, and the values at which the two modes are closest."""
    structure = tunable.veering(random)
    parameters = structure.at(np.linspace(0, 1, random.randint(5, 7)))[:, 0]
    at = np.array([0.99, 1, 1.01])
    values, between = (np.array([structure(p) for p in x]) for x in (parameters, at))
    truth = {"values": between, "bound": 1e-2, "noise": 0.0}
    inputs = {"parameters": parameters, "s": structure.s, "values": values, "at": at}
    return inputs | OPTIONS | {"truth": truth}


def _no_dynamics(random: Random) -> Data:
    """An attenuator, whose response has no pole at all."""
    parameters, at, gain = np.linspace(0, 1, 5), np.array([random.random()]), random.uniform(0.1, 1)
    s = 1j * 10 ** random.uniform(0, 10) * np.linspace(0.1, 1, 20)
    values, between = (np.outer(gain * x, s**0) for x in (parameters, at))
    truth = {"values": between, "bound": BOUND, "noise": 0.0}
    inputs = {"parameters": parameters, "s": s, "values": values, "at": at}
    return inputs | OPTIONS | {"truth": truth}


FAMILIES = (
    Family("fit_family/attenuator", "FAM-1", "A scale is taken from no poles.", _no_dynamics),
    *(
        Family(
            f"fit_family/{name}",
            "FAM-1 FAM-4",
            "One method serves all structures.",
            partial(sweeps, name=name),
        )
        for name in tunable.STRUCTURES
    ),
    Family(
        "fit_family/avoided-crossing",
        "FAM-1",
        "Poles that repel are matched straight.",
        avoided_crossing,
        3,
    ),
)
