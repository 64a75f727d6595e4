"""Cases for doublet removal (spec/doublets.md)."""

from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G


def _planted(random: Random, height: float, *, real_line: bool = False) -> Data:
    """A spike of `height` times the function, midway between two samples."""
    function = draws.function(random, random.randint(1, 3))
    s = draws.points(random, 2 * len(function.poles) + 3)
    k = random.randrange(len(s) - 1)
    foot, distance = (s[k] + s[k + 1]) / 2, random.choice((-1, 1)) * 10 ** random.uniform(-5, -3)
    residue = height * distance * function([foot]) * draws.numbers(random, (1,))
    values = function.with_terms([foot + distance], residue)(s)
    turn = -1j if real_line else draws.units(random)[0]
    return {
        "s": turn * s,
        "values": values,
        "threshold": 1.0,
        "probes": turn * draws.probes(random),
    }


def _two_port(random: Random) -> Data:
    count = random.choice((3, 5, 7))
    values, threshold = draws.numbers(random, (count, 2, 1)), random.uniform(0.3, 3)
    s = draws.points(random, count)
    return {"s": s, "values": values, "threshold": threshold, "probes": draws.probes(random)}


def judged(function: KnownFunction, s: Array, values: Array, probes: Array, noise: float) -> Data:
    """The inputs of `remove_automatic`, with the function under the noise as their truth."""
    truth = {"poles": function.poles, "values": function(probes), "noise": noise}
    return {"s": s, "values": values, "probes": probes, "truth": truth}


def _noisy(random: Random, *, sharp: bool = False, shape: Shape = ()) -> Data:
    real = random.random() < 0.5
    function = draws.function(random, 1 if real else random.randint(1, 2), real=real, shape=shape)
    if sharp:
        pole = complex(-(10 ** random.uniform(-3.3, -2.7)), random.uniform(0.1, 0.9))
        residue = pole.real * draws.numbers(random, (1,))
        function = function.with_terms([pole], residue)
        function = function.with_terms([pole.conjugate()], residue.conj()) if real else function
    level, s = 10 ** random.uniform(-8, -5), draws.points(random, 17 if shape else 25)
    values = draws.noisy(random, function(s), level)
    return judged(function, s, values, draws.probes(random, 12), level)


FAMILIES = (
    Family(
        "remove_published/spike",
        "DBL-1 DBL-3 DBL-4",
        "The imaginary part is used where the distance from the line is due.",
        lambda random: _planted(random, 30),
        6,
    ),
    Family(
        "remove_published/spike-on-real-line",
        "DBL-1 DBL-3",
        "The publication's own coordinates are mishandled.",
        lambda random: _planted(random, 30, real_line=True),
        frozen=4,
    ),
    Family(
        "remove_published/low-bump",
        "DBL-2 DBL-3",
        "The nearest pole is deleted whatever its height.",
        lambda random: _planted(random, 0.1),
        frozen=4,
    ),
    Family(
        "remove_published/two-entries",
        "DBL-5",
        "Entries are not taken singly.",
        _two_port,
        frozen=4,
    ),
    Family("remove_automatic/noise", "DBL-7", "A doublet stays.", _noisy, frozen=4),
    Family(
        "remove_automatic/sharp-resonance",
        "DBL-7",
        "A true resonance is taken for a doublet.",
        lambda random: _noisy(random, sharp=True),
        frozen=4,
    ),
    Family(
        "remove_automatic/multiport",
        "DBL-7",
        "Each entry keeps poles of its own.",
        lambda random: _noisy(random, shape=(2, 1)),
        frozen=4,
    ),
)


def _automatic(name: str, note: str, function: KnownFunction, s: Array, noise: float = 0.0) -> Case:
    values, probes = draws.noisy(Random(0), function(s), noise), (s[1::6] + s[2::6][0]) / 2
    inputs = judged(function, s, values, probes, noise)
    return fixed(f"remove_automatic/{name}", "DBL-7", note, **inputs)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    few = G[::8]
    rule = {"values": ex.Q(few), "threshold": 1.0, "probes": PROBES}
    return [
        _automatic(
            "zero-at-dc", "A threshold of zero keeps 11 poles.", ex.THROUGH_ZERO, ex.DC_GRID
        ),
        _automatic(
            "tiny-residue", "A residue threshold deletes a pole.", ex.TINY_POLE, ex.TINY_GRID
        ),
        _automatic("noise-1e-6", "Unstable poles stay.", ex.H, G, 1e-6),
        fixed(
            "remove_published/refuse-bent-line",
            "DBL-1",
            "A distance is measured from a line that is not there.",
            s=few + np.eye(5)[2],
            **rule,
        ),
        fixed(
            "remove_published/refuse-negative-threshold",
            "DBL-3",
            "Every term exceeds it.",
            s=few,
            **{**rule, "threshold": -1.0},
        ),
    ]
