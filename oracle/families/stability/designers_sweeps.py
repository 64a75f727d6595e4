"""Active circuits as designers sweep and print them (spec/stability.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ..draws import Family
from ..noise import printed
from .active_circuits import CIRCUITS, Probed, between, latch


def _case(random: Random, circuit: Probed, hertz: Array, digits: int) -> Data:
    """The frequencies are printed too, and the values are those of the true ones."""
    values = printed(circuit(2j * np.pi * hertz), digits, polar=random.random() < 0.3)
    s = 2j * np.pi * printed(hertz + 0j, digits, polar=False).real
    truth = {"model": circuit.model, "digits": digits, "delayed": circuit.exact is not None}
    return {"s": s, "values": values, "real": True, "truth": truth}


def swept(random: Random, name: str, digits: int = 6) -> Data:
    """6 to 9 decades, at 10 to 100 points a decade."""
    circuit, decades = CIRCUITS[name](random), random.randint(6, 9)
    top, steps = np.ceil(np.log10(circuit.top)), random.choice((10, 10, 20, 50, 100))
    return _case(random, circuit, np.logspace(top - decades, top, decades * steps + 1), digits)


def from_dc(random: Random, digits: int = 6) -> Data:
    """A latch on a linear sweep, in which a slow pole may show at 0 Hz alone."""
    circuit = latch(random)
    top = float(f"{circuit.top * between(random, 0.1, 1):.0e}")
    return _case(random, circuit, np.linspace(0, top, random.choice((101, 201, 401))), digits)


def unstable_poles(case: Data) -> Array:
    """In float64, which is enough to sort the cases."""
    model = case["truth"]["model"]
    poles = np.linalg.eigvals(np.linalg.solve(model["E"], model["A"]))
    return np.asarray(poles[poles.real > 0])


def _chosen(random: Random, draw: Callable[[Random], Data], unstable: bool) -> Data:
    while bool(len(unstable_poles(case := draw(random)))) != unstable:
        pass
    return case


_DRAWS: dict[str, Callable[[Random], Data]] = {x: partial(swept, name=x) for x in CIRCUITS}
_DRAWS["latch-from-dc"] = from_dc
_NOTES = {False: "Rounding, or a sparse grid, is a pole.", True: "It is faint beside the peak."}

FAMILIES = tuple(
    Family(
        f"check_stability/{name}-{side}",
        "STB-22 STB-28",
        "The lowest samples are dropped." if draw is from_dc else _NOTES[unstable],
        partial(_chosen, draw=draw, unstable=unstable),
        4 if draw is from_dc else 2,
    )
    for name, draw in _DRAWS.items()
    for unstable, side in ((False, "stable"), (True, "unstable"))
)
