"""Fits under a user's constraints, conversions of parameters, and loop gains."""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...encoding import Data
from ...known import KnownFunction
from .. import draws, structures
from ..draws import Family, mirrored
from ..noise import printed
from ..structures import Structure

NOISE, TOL = 1e-5, 1e-4
_FREE: Data = dict.fromkeys(("order", "dc", "weights", "passive"))
_FREE |= dict.fromkeys(("reciprocal", "real_poles", "delay"), False)


def _fitted(
    random: Random, drawn: Structure, count: int = 120, *, log: bool = False, **asked: Any
) -> Data:
    s = drawn.grid(count, log=log)
    exact = drawn(s)
    sizes = np.abs(exact).max(axis=0 if asked.get("weights") else None)
    values = sizes * draws.noisy(random, exact / sizes, NOISE)
    return {
        "s": s,
        "values": values,
        "tol": TOL,
        **_FREE,
        **asked,
        "truth": drawn.truth | {"noise": NOISE},
    }


def _resonant(random: Random, shape: draws.Shape = ()) -> Structure:
    function = draws.resonances(random, 2 * random.randint(2, 4), real=True, shape=shape)
    return structures.of_terms(function, 10 ** random.uniform(3, 10))


def _order(random: Random, more: int) -> Data:
    drawn = _resonant(random)
    return _fitted(random, drawn, order=(drawn.order or 0) + more)


def _rising(random: Random) -> Data:
    """An impedance with an inductor in series, whose term in s is no pole."""
    drawn = _resonant(random)
    model = drawn.model | {"polynomial": [random.uniform(1, 3) / drawn.high]}
    return _fitted(random, Structure(model, drawn.low, drawn.high, drawn.order), order=drawn.order)


def _dc(random: Random, shape: draws.Shape) -> Data:
    drawn = _resonant(random, shape)
    return _fitted(random, drawn, dc=drawn(np.zeros(1, complex))[0].real)


def _reciprocal(random: Random) -> Data:
    return _fitted(
        random, structures.bandpass_filter(random, random.randint(2, 4)), reciprocal=True
    )


def _thermal(random: Random) -> Data:
    """Foster's chain of RC cells."""
    count = random.randint(3, 5)
    rates = 10 ** draws.spread(random, count, -2, 3)
    function = KnownFunction(-rates + 0j, rates * abs(draws.numbers(random, (count,))) + 0j)
    return _fitted(
        random, Structure(function.as_model(), 1e-3, 1e4, count), log=True, real_poles=True
    )


def _delayed(random: Random, shape: draws.Shape) -> Data:
    """Behind a line of five to twelve wavelengths, which would take some thirty poles more."""
    drawn = _resonant(random, shape)
    model = drawn.model | {"delay": 2 * np.pi * random.uniform(5, 12) / drawn.high}
    return _fitted(random, Structure(model, drawn.low, drawn.high, drawn.order), 200, delay=True)


def _faint_coupling(random: Random) -> Data:
    """One entry is 100 dB down, and has a resonance of its own."""
    function, faint = (
        draws.resonances(random, 6, real=True, shape=(2, 2)),
        np.array([[1, 1], [1e-5, 1]]),
    )
    residues = function.residues * faint
    residues[::3] *= [[0, 0], [1, 0]]
    drawn = structures.of_terms(KnownFunction(function.poles, residues, function.constant * faint))
    return _fitted(random, drawn, weights="entry")


def _all_pass(random: Random) -> Data:
    """S of a lossless one-port, which the noise lifts above 1 at half of the samples."""
    poles = draws.resonances(random, 4, real=True).poles
    residues = np.array([np.prod(x + poles) / np.prod(x - poles[poles != x]) for x in poles[:2]])
    drawn = structures.of_terms(mirrored(poles[:2], residues, 1.0), 10 ** random.uniform(3, 10))
    return _fitted(random, drawn, passive="s")


def _cavity(random: Random) -> Data:
    """Its resistance vanishes at both ends of the axis, where a free fit may have either sign."""
    return _fitted(random, structures.cavity(random, 2, 1), 200, passive="z")


def _conversion(random: Random, source: str, target: str, waves: str) -> Data:
    ports = 2 if source in "gh" else random.randint(2, 4)

    def references() -> Any:
        return 50 + 40 * draws.numbers(random, (ports,))

    levels = {
        "s": [1.0],
        "z": [50**0.5],
        "y": [50**-0.5],
        "h": [50**0.5, 50**-0.5],
        "g": [50**-0.5, 50**0.5],
    }
    level = np.array(levels[source])
    values = draws.numbers(random, (3, ports, ports)) / ports * np.outer(level, level)
    kinds = {"source": source, "target": target, "waves": waves, "impedances": references()}
    return {"values": values, **kinds, "renormalized": references() if source == target else None}


def _loop(random: Random, kind: str, stable: bool) -> Data:
    """An amplifier with three poles, or a loop that is stable only within a range of gains."""
    corner = 10 ** random.uniform(3, 7)
    factor = 10 ** random.uniform(0.3, 0.8)
    if kind == "amplifier":
        poles, zeros = -corner * np.array([1e-4, 1, random.uniform(2, 4)]), np.zeros(0)
        limit = -poles[1:].sum() * poles[1:].prod()  # Routh's, for a first pole near 0
        gain = limit / factor if stable else limit * factor
    else:
        poles, zeros = -corner * np.array([0.01, 0.02, 0.03, 100]), -corner * np.array([0.8, 1.25])
        gain = 50 * corner**2 * (factor if stable else 1 / factor)
    model = {"form": "pole_zero_gain", "poles": poles, "zeros": zeros, "gain": gain}
    s = 1j * corner * np.logspace(-5, 4, 9 * random.choice((20, 40)) + 1)
    values = gain * (s[:, None] - zeros).prod(axis=1) / (s[:, None] - poles).prod(axis=1)
    return {"s": s, "values": printed(values, 7, polar=False), "truth": {"model": model}}


_CONSTRAINTS: dict[str, tuple[str, str, Callable[[Random], Data]]] = {
    "true-order": ("FIT-17", "A pair counts as one pole.", partial(_order, more=0)),
    "odd-order": ("FIT-17", "A pole that is not needed is dropped.", partial(_order, more=1)),
    "high-order": ("FIT-17", "Spare poles make spikes.", partial(_order, more=4)),
    "order-and-slope": ("FIT-7 FIT-17", "The term in s takes a pole.", _rising),
    "dc": ("FIT-18", "The value at DC is only one more sample.", partial(_dc, shape=())),
    "dc-matrix": ("FIT-18", "The value at DC is transposed.", partial(_dc, shape=(2, 2))),
    "reciprocal": ("FIT-18", "The noise's asymmetry stays.", _reciprocal),
    "real-poles": ("FIT-17", "A damped pair is allowed.", _thermal),
    "delay": (
        "FIT-19",
        "The mean group delay is taken for the delay.",
        partial(_delayed, shape=()),
    ),
    "delay-matrix": ("FIT-19", "Only one entry loses its delay.", partial(_delayed, shape=(2, 1))),
    "passive-s": ("PAS-9", "A lossless circuit gains power by its noise.", _all_pass),
    "passive-z": ("PAS-9", "The resistance is negative outside the band.", _cavity),
    "faint-coupling": ("FIT-16", "A faint entry is lost.", _faint_coupling),
}
_CONVERSIONS = [
    ("s", "z", "power"),
    ("s", "y", "pseudo"),
    ("z", "s", "traveling"),
    ("y", "s", "power"),
]
_CONVERSIONS += [
    ("h", "s", "pseudo"),
    ("g", "z", "power"),
    ("s", "s", "power"),
    ("s", "s", "traveling"),
]

FAMILIES = (
    *(Family(f"fit_constrained/{name}", *rest, 2) for name, rest in _CONSTRAINTS.items()),
    *(
        Family(
            f"convert_parameters/{source}-to-{target}-{waves}",
            "PAS-4",
            "The formulas for one real reference are used.",
            partial(_conversion, source=source, target=target, waves=waves),
        )
        for source, target, waves in _CONVERSIONS
    ),
    *(
        Family(
            f"loop_stability/{kind}-{'un' * (not stable)}stable",
            "STB-27",
            note,
            partial(_loop, kind=kind, stable=stable),
            2,
        )
        for kind, note in (
            ("amplifier", "The open loop is judged."),
            ("conditional", "A negative gain margin is taken for instability."),
        )
        for stable in (True, False)
    ),
)
