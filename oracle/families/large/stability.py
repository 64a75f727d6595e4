"""Projections and verdicts on long sweeps, square multiports and circuits (spec/stability.md)."""

from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from ...known import KnownFunction
from .. import draws, structures
from ..draws import Family, Shape
from ..stability.basic import from_dc, sampled, verdict


def _parts(random: Random, shape: Shape) -> Data:
    return from_dc(random, 1, shape) | {"interpolation": "spline"}


def _crowded(random: Random, unstable: int, count: int) -> Data:
    """30 resonances behind a delay, of which some are mirrored to the right."""
    (unit, size), drawn = draws.units(random), draws.resonances(random, 15)
    flipped = random.sample(range(2, 12), unstable)
    drawn.poles[flipped] = -drawn.poles[flipped].conj()
    function = KnownFunction(drawn.poles, drawn.residues, 0.3).with_terms(
        drawn.poles.conj(), drawn.residues.conj()
    )
    s = unit * 1j * np.arange(count + 1) / count
    return sampled(function.in_units(unit, size).as_model(), s, delay=random.uniform(0, 20) / unit)


def _long_parts(random: Random) -> Data:
    return _crowded(random, 2, 2048) | {"interpolation": "spline"}


def _long_poles(random: Random) -> Data:
    return _long_parts(random) | {"order": None, "count": 400}


def _long_verdict(random: Random, unstable: int) -> Data:
    return _crowded(random, unstable, 2048) | {"accuracy": 1e-4}


def _circuit(random: Random, gain: float) -> Data:
    """Of those that the sweep resolves: every pole is six steps or more from the axis."""
    while True:
        drawn = structures.nodal_circuit(random, 5, 2, gain=gain)
        poles = np.linalg.eigvals(np.linalg.solve(drawn.model["E"], drawn.model["A"]))
        if np.abs(poles.real).min() > 6 * 1.3 * drawn.high / 1536:
            break
    return sampled(drawn.model, 1.3j * drawn.high * np.arange(1537) / 1536, accuracy=1e-4)


_TRANSPOSED = "A square multiport is transposed."

FAMILIES: tuple[draws.Family, ...] = (
    Family("project/square", "STB-1", _TRANSPOSED, partial(_parts, shape=(3, 3))),
    Family("project/eight-port", "STB-1", _TRANSPOSED, partial(_parts, shape=(8, 8))),
    Family("project/30-poles", "STB-4", "The grid on the circle is too coarse.", _long_parts),
    Family("unstable_poles/30-poles", "STB-9 STB-10", "Stable poles leak in.", _long_poles),
    Family(
        "check_stability/30-poles-stable",
        "STB-13",
        "A sharp resonance is put on the wrong side.",
        partial(_long_verdict, unstable=0),
    ),
    Family(
        "check_stability/30-poles-unstable",
        "STB-12 STB-16",
        "A pole is lost among many.",
        partial(_long_verdict, unstable=2),
    ),
    Family(
        "check_stability/six-port",
        "STB-12",
        "Mixing the entries loses a pole.",
        partial(verdict, unstable=2, shape=(6, 6)),
    ),
    Family(
        "check_stability/passive-circuit",
        "STB-13",
        "A gyrator seems active.",
        partial(_circuit, gain=0.0),
    ),
    Family(
        "check_stability/oscillator",
        "STB-12 STB-16",
        "A negative resistance is missed.",
        partial(_circuit, gain=8.0),
    ),
)
