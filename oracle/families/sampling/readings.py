"""Components to be swept with no tolerance, and judged in what is read (spec/accuracy.md)."""

from functools import partial
from random import Random

from ... import readings
from ...encoding import Data
from .. import components
from ..draws import Family
from ..fitting.readings import ERRORS

_DRAWN = (
    ("rail-reflection", "floor"),
    ("shunt-capacitor", "rounding"),
    ("ceramic-capacitor", "relative"),
    ("coil-reflection", "rounding"),
    ("operational-amplifier", "rounding"),
)


def _simulated(random: Random, kind: str, errors: str) -> Data:
    """A simulator's table of a component, with its exact values."""
    drawn = components.KINDS[kind](random)
    exact = drawn.response(drawn.s)
    table = ERRORS[errors](random, exact)
    shown = readings.shown(table, exact, drawn.parameter)
    truth = {"exact": exact, "shown": {name: x.astype(float) for name, x in shown.items()}}
    network = {"parameter": drawn.parameter} if drawn.parameter else {}
    inputs = {"s": drawn.s, "table": table, "derivatives": 0, "max_calls": 300}
    return {**inputs, **network, "truth": truth}


FAMILIES = tuple(
    Family(
        f"sweep/{kind}-{errors}",
        "SWP-19 SWP-20 SWP-22",
        "What is small beside the peak is lost, and the sweep is called converged.",
        partial(_simulated, kind=kind, errors=errors),
    )
    for kind, errors in _DRAWN
)
