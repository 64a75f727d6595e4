"""Components with one element swept, judged in what is read between the sweeps (spec/families.md).

The parameter moves one of the random numbers from which a component is drawn, such as that of a
capacitance or of a series resistance. Most enter by their logarithm, so no method is exact.
"""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ... import readings
from ...encoding import Array, Data
from ...operations.fitted_families import OPTIONS
from .. import components, noise
from ..components import Component
from ..draws import Family

SPAN = 0.2
"""The share of an element's usual range that is swept. For a capacitor it is a factor of 2 to 5."""
LEAST_CHANGE = 0.05
"""The sweep must change some reading by this share."""
MOST_DRAWS = 24
"""No component takes more random numbers."""


class _Steered(Random):
    """The same numbers as from `seed`, but the one at `position` moves with p from 0 to 1."""

    def __init__(self, seed: float, position: int, p: float) -> None:
        super().__init__(seed)
        self._before, self._p = position, p

    def random(self) -> float:
        number, self._before = super().random(), self._before - 1
        return (1 - SPAN) * number + SPAN * self._p if self._before == -1 else number

    def getrandbits(self, k: int, /) -> int:
        """With this defined, counts of parts take nothing from `random`, and do not move."""
        return super().getrandbits(k)


def tuned(random: Random, kind: str) -> Callable[[float], Component]:
    """The component at each p from 0 to 1. Its sweep has the same points for all."""
    seed = random.random()

    def component(position: int, p: float) -> Component:
        return components.KINDS[kind](_Steered(seed, position, p))

    for position in random.sample(range(MOST_DRAWS), MOST_DRAWS):
        low, high = component(position, 0), component(position, 1)
        if np.array_equal(low.s, high.s):
            ends = low.response(low.s), high.response(low.s)
            changes = readings.relative_errors(*ends, low.parameter)
            changes.pop("loss", None)  # that of a lossless mode is rounding
            if any((x > LEAST_CHANGE).any() for x in changes.values()):
                return partial(component, position)
    return tuned(random, kind)


def sweeps(
    random: Random,
    kind: str,
    spoiled: Callable[[Random, Array], Array],
    count: int = 7,
    checks: int = 2,
) -> Data:
    """Sweeps with errors, and for each `at` the readings that the sweeps around it show."""
    component, parameters = tuned(random, kind), np.linspace(0, 1, count)
    s, parameter = component(0).s, component(0).parameter
    at = np.array([random.random() for _ in range(checks)])
    exact, between = (np.array([component(p).response(s) for p in x]) for x in (parameters, at))
    values = np.array([spoiled(random, x) for x in exact])
    shown = [readings.shown(*pair, parameter) for pair in zip(values, exact, strict=True)]
    around = []
    for k, true in zip((at * (count - 1)).astype(int), between, strict=True):
        # A notch moves, so the reading must also bear the same errors at its own parameter value.
        own = readings.shown(true + values[k] - exact[k], true, parameter)
        around.append({name: x & shown[k][name] & shown[k + 1][name] for name, x in own.items()})
    truth = {"values": between, "shown": around, "is_open": kind == "chip-capacitor"}
    inputs = {"parameters": parameters, "s": s, "values": values, "at": at}
    options = {name: x for name, x in OPTIONS.items() if name != "tol"}
    return inputs | options | ({"parameter": parameter} if parameter else {}) | {"truth": truth}


FAMILIES = tuple(
    Family(
        f"fit_family/{kind}",
        "FAM-9 FAM-11 FAM-12",
        "Errors are measured against the peak alone.",
        partial(sweeps, kind=kind, spoiled=spoiled),
    )
    for kind, spoiled in {
        "coil-reflection": partial(noise.white, level=1e-6),
        "chip-capacitor": partial(noise.white, level=1e-5),
        "ceramic-capacitor": partial(noise.relative, level=1e-4),
        "operational-amplifier": partial(noise.relative, level=1e-4),
    }.items()
)
