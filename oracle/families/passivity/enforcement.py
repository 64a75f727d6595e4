"""Cases for what the enforcement of passivity must keep, and what it may cost (PAS-9 to PAS-12)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import Family, Shape, fixed
from . import whole_axis

S = 1j * np.linspace(0.02, 1, 40)


def _asked(model: Data, parameter: str, max_poles: int | None = None, **truth: object) -> Data:
    samples = {"s": S, "values": response(model, S)}
    options = {"parameter": parameter, "tol": 1e-3, "max_poles": max_poles}
    return {"model": model, **samples, **options, "truth": truth}


def _any_model(random: Random, parameter: str, shape: Shape, real: bool) -> Data:
    """Far from passive. Little accuracy can be left, but the answer must be passive."""
    function = draws.function(random, 1, real=real, shape=shape).in_units(1, 2)
    return _asked(function.as_model(), parameter, len(function.poles) + 2)


def _own_poles(random: Random, parameter: str) -> Data:
    """Two resonances on a constant of 0.5. One is too high, and no pole may be added."""
    poles = -np.array([0.05, 0.1]) + 1j * draws.spread(random, 2, 0.1, 0.9)
    residues = -poles.real * [0.4, random.uniform(0.56, 0.6)] * (1 if parameter == "s" else -1)
    function = KnownFunction(poles, residues + 0j, 0.5).with_terms(poles.conj(), residues)
    return _asked(function.as_model(), parameter, 4, least_squares=True)


def _already_passive(random: Random) -> Data:
    model = whole_axis.passive_network(random, 2, 2, "s").in_units(1, 0.99).as_model()
    return _asked(model, "s", unchanged=True)


def _unstable(random: Random) -> Data:
    """A weak pole on the wrong side, far above the band, for which a constant can stand in."""
    truth = KnownFunction(np.array([-1 + 0j]), np.array([0.5 + 0j]))
    pole = random.uniform(25, 40)
    known = replace(truth, constant=-0.1 / pole).as_model()
    return _asked(truth.with_terms([pole], [0.1]).as_model(), "s", response=known)


def _with_a_coil(random: Random, ports: int) -> Data:
    """An impedance that grows with s, and has a little too little resistance."""
    truth, unit = whole_axis.passive_network(random, 2, ports, "z"), np.eye(ports).squeeze()
    coil = {"polynomial": [random.uniform(0.5, 1) * unit]}
    given = replace(truth, constant=truth.constant - 0.02 * unit)
    return _asked(given.as_model() | coil, "z", response=truth.as_model() | coil)


def _behind_a_line(random: Random) -> Data:
    truth = whole_axis.passive_network(random, 2, 1, "s")
    delay = {"delay": random.uniform(20, 40)}
    given = truth.in_units(1, 1.01).as_model() | delay
    return _asked(given, "s", response=truth.as_model() | delay)


def _weak_resonance(random: Random) -> Data:
    """An impedance whose lag is negative by 1% at DC, beside a resonance far above the band."""
    pole = complex(-0.5, random.uniform(4, 6))
    truth = KnownFunction(
        np.array([-0.3, pole, pole.conjugate()]), np.array([-0.3, 1, 1]) + 0j, 1.0
    )
    given = replace(truth, constant=0.99 - (1 / -pole).real * 2)
    known = replace(truth, constant=given.constant + 0.011).as_model()
    return _asked(given.as_model(), "z", response=known)


def _unsampled(random: Random, real: bool) -> Data:
    """With no points, it must stay accurate around its poles. The judge's points lie among them."""
    truth = whole_axis.passive_network(random, 2, 1, "s")
    truth = truth if real else replace(truth, poles=truth.poles + 0.05j)
    case = _asked(truth.in_units(1, 1.01).as_model(), "s", response=truth.as_model())
    case["truth"]["samples"] = {name: case[name] for name in ("s", "values")}
    return case | {"s": None, "values": None}


def _capacitor(random: Random, parameter: str) -> Data:
    """A capacitor with a Q of 300 to 1,000 at the top of its band, under the default accuracy.

    The given model adds a term that is 0 at DC, faint in the band, and a gain far above it.
    """
    ohms, farads, far = random.uniform(0.01, 0.03), 0.1, random.uniform(200, 400)
    if parameter == "s":
        pole = -1 / ((ohms + 1) * farads)
        residue, constant, size = -2 * pole / (ohms + 1), (ohms - 1) / (ohms + 1), -0.06
    else:
        pole, residue, constant, size = 0.0, 1 / farads, ohms, -2 * ohms
    truth = KnownFunction(np.array([pole + 0j]), np.array([residue + 0j]), constant)
    given = replace(truth.with_terms([-far], [-far * size]), constant=constant + size)
    case = _asked(given.as_model(), parameter, read=True, open=True)
    del case["tol"]
    return case | {"values": response(truth.as_model(), S)}


_KEPT: dict[str, tuple[str, str, Callable[[Random], Data]]] = {
    **{
        f"own-poles-{x}": ("PAS-10", "The whole model is scaled.", partial(_own_poles, parameter=x))
        for x in "sz"
    },
    **{
        f"no-samples-{name}": ("PAS-10", "The band is a guess.", partial(_unsampled, real=real))
        for name, real in (("real", True), ("complex", False))
    },
    **{
        f"capacitor-{x}": (
            "PAS-12 PAS-16",
            "The series resistance is lost, or DC is conducted.",
            partial(_capacitor, parameter=x),
        )
        for x in "sz"
    },
    "already-passive": ("PAS-10", "A margin is forced on it.", _already_passive),
    "unstable-pole": ("PAS-10", "Only the axis is looked at.", _unstable),
    "coil": ("PAS-10", "The term in s is lost.", partial(_with_a_coil, ports=1)),
    "coupled-coils": ("PAS-10 PAS-12", "The term in s is lost.", partial(_with_a_coil, ports=2)),
    "delay": ("PAS-12", "The delay is fitted with poles.", _behind_a_line),
    "negative-at-dc": ("PAS-10", "Only the band is looked at.", _weak_resonance),
}

FAMILIES = (
    *(
        Family(
            f"enforce_passivity/{'real' if real else 'complex'}-{kind}-{parameter}",
            "PAS-9 PAS-12",
            "A large violation is only made smaller.",
            partial(_any_model, parameter=parameter, shape=shape, real=real),
        )
        for kind, shape, real in (("scalar", (), False), ("matrix", (2, 2), True))
        for parameter in "sz"
    ),
    *(Family(f"enforce_passivity/{name}", *rest) for name, rest in _KEPT.items()),
)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    active = KnownFunction(np.array([-1 + 0j]), np.array([2 + 0j])).as_model()
    faults: dict[str, Data] = {
        "values-of-another-shape": {"values": np.ones((len(S), 2, 2))},
        "values-without-points": {"s": None},
        "points-off-the-axis": {"s": S + 1},
        "unknown-parameter": {"parameter": "t"},
        "negative-max-poles": {"max_poles": -1},
    }
    return [
        fixed(
            f"enforce_passivity/refuse-{name}",
            "PAS-15",
            "A model is returned.",
            **_asked(active, "s", refusal=name.replace("-", " ")) | change,
        )
        for name, change in faults.items()
    ]
