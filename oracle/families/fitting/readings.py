"""Components to be fitted with no tolerance, and judged in what is read (spec/accuracy.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ... import readings
from ...encoding import Array, Data
from .. import components, noise
from ..draws import Family


def _rounded(random: Random, exact: Array) -> Array:
    """Printed with five to ten digits, as parts or as decibels and degrees."""
    digits, polar = random.randint(5, 10), random.random() < 0.4
    return noise.printed(exact.ravel(), digits, polar=polar).reshape(exact.shape)


ERRORS: dict[str, Callable[[Random, Array], Array]] = {
    "rounding": _rounded,
    "relative": lambda random, exact: noise.relative(random, exact, 10 ** random.uniform(-6, -2.7)),
    "floor": lambda random, exact: noise.white(random, exact, 10 ** random.uniform(-8, -4)),
}
OPEN_AT_DC = ("chip-capacitor",)


def measured(random: Random, kind: str, errors: str) -> Data:
    """A sweep of a component, with its exact values midway between the samples."""
    drawn = components.KINDS[kind](random)
    exact, probes = drawn.response(drawn.s), (drawn.s[1:] + drawn.s[:-1]) / 2
    values = ERRORS[errors](random, exact)
    shown = readings.shown(values, exact, drawn.parameter)
    truth = {
        "planted": True,
        "probes": probes,
        "exact": drawn.response(probes),
        "shown": {name: x.astype(float) for name, x in shown.items()},
        "open": kind in OPEN_AT_DC,
    }
    network = {"parameter": drawn.parameter} if drawn.parameter else {}
    return {"s": drawn.s, "values": values, "real": True, "stable": True, **network, "truth": truth}


FAMILIES = tuple(
    Family(
        f"fit/{kind}-{errors}",
        "ACC-1 ACC-2 ACC-3 ACC-7" + (" ACC-5" if kind in OPEN_AT_DC else ""),
        "What is small beside the peak is lost, and the fit is called converged.",
        partial(measured, kind=kind, errors=errors),
    )
    for k, kind in enumerate(components.KINDS)
    for errors in np.roll(list(ERRORS), k)[:2].tolist()
)
