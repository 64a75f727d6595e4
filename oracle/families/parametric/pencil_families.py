"""Exact samples over a parameter, whose Loewner family mixes their responses (spec/pencils.md)."""

from collections.abc import Sequence
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from ...operations.pencil_families import RECOVERED
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import LAG, PROBES, G, known
from .basic import keyed

_OPTIONS: Data = {"real": True, "method": "linear", "log": False, "shift": None}


def _truth(functions: Sequence[KnownFunction], places: Any, at: Any, probes: Array) -> Data:
    """The responses, joined by lines between rising `places`."""
    weights = np.array([np.interp(at, places, row) for row in np.eye(len(places))])
    values = np.tensordot(weights.T, [function(probes) for function in functions], 1)
    return {"values": values, "noise": 0.0, "within": {"error": [0, RECOVERED]}}


def _sampled(
    functions: Sequence[KnownFunction], places: Any, at: Any, s: Array, probes: Array, **facts: Any
) -> Data:
    inputs = {"parameters": places, "s": s, "values": [function(s) for function in functions]}
    truth = _truth(functions, places, at, probes) | {"exactly": facts}
    return inputs | {"at": at, "probes": probes, **_OPTIONS, "truth": truth}


def _resonators(random: Random, count: int, real: bool, shape: Shape = ()) -> list[KnownFunction]:
    """One resonance each, well apart, with a residue of rank one."""
    order = count * (1 + real)
    whole = draws.resonances(random, order, real=real, shape=shape, rank_one=bool(shape))
    level = np.zeros(shape)[()]
    return [
        KnownFunction(whole.poles[k::count], whole.residues[k::count], level) for k in range(count)
    ]


def _estimate(values: Array, places: Array) -> list[float]:
    """The largest error of a line through an inner sample's neighbours, to `RECOVERED`."""
    t = ((places[1:-1] - places[:-2]) / (places[2:] - places[:-2]))[:, None]
    flat = values.reshape(len(values), -1)
    gaps = np.abs((1 - t) * flat[:-2] + t * flat[2:] - flat[1:-1]).max(axis=1)
    error = max(gaps / np.abs(flat[1:-1]).max(axis=1), default=np.inf)
    return [error - RECOVERED, error + 2 * RECOVERED]


def _mixed(random: Random, count: int, real: bool, log: bool = False, shape: Shape = ()) -> Data:
    """At a sample the model has that sample's poles alone, and between two, those of both."""
    (unit, size), places = draws.units(random), draws.spread(random, count, 0, 1)
    functions = [x.in_units(unit, size) for x in _resonators(random, count, real, shape)]
    at = np.array([places[-1], places[0] + random.uniform(0.2, 0.8) * (places[1] - places[0])])
    s = unit * draws.points(random, 6 if shape else 4 * count + 2)
    facts = {"orders": [1 + real, 2 + 2 * real], "real": real}
    facts |= {"stable": [True] * 2, "warned": [False] * 2}
    case = _sampled(functions, places, at, s, unit * draws.probes(random, 3), **facts)
    case["truth"]["within"]["estimated_error"] = _estimate(np.array(case["values"]), places)
    parameters, at = (100**x if log else x for x in (places, at))
    case["truth"]["exactly"]["parameters"] = parameters
    return case | {"parameters": parameters, "at": at, "real": real, "log": log}


def _tangential(random: Random, real: bool, shifted: bool) -> Data:
    """Two samples, given in falling order."""
    functions, s = _resonators(random, 2, real, (2, 3)), draws.points(random, 8)
    rows, columns = (draws.numbers(random, (4, size)) for size in (2, 3))

    def pencil(function: KnownFunction) -> Data:
        sides = (
            (s[::2], rows, np.einsum("ko,koi->ki", rows, function(s[::2]))),
            (s[1::2], columns, np.einsum("ki,koi->ko", columns, function(s[1::2]))),
        )
        left, right = (dict(zip(("points", "directions", "values"), x, strict=True)) for x in sides)
        return {"left": left, "right": right}

    at, probes = [random.uniform(0.1, 0.9)], draws.probes(random, 2)
    truth = _truth(functions, [0, 1], at, probes)
    truth["exactly"] = {"real": real, "orders": [2 + 2 * real], "parameters": [0, 1]}
    inputs = {"parameters": [1, 0], "pencils": keyed(map(pencil, functions[::-1])), "at": at}
    options = _OPTIONS | {"real": real, "shift": s[[5, 2]] if shifted else None}
    return inputs | {"probes": probes, **options, "truth": truth}


def _lag(pole: float, point: complex = 2j, direction: float = 1.0) -> Data:
    """The least pencil of 1 / (s − pole)."""
    left = {"points": [1j], "directions": [[1.0]], "values": [[1 / (1j - pole)]]}
    right = {
        "points": [point],
        "directions": [[direction]],
        "values": [[direction / (point - pole)]],
    }
    return {"left": left, "right": right}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    s, probes, lags = G[::5], PROBES[:2], [LAG, known([-2], [1])]
    growing = _sampled(
        [LAG, known([1], [1])], [0, 1], [0, 0.5], s, probes, stable=[True, False], warned=[0, 1]
    )
    nothing = _sampled([known([-1], [0])] * 2, [0, 1], [0.5], s, probes, orders=[0])
    plain = _sampled(lags, [0, 1], [0.5], s, probes)
    twice = plain | {"parameters": [1, 0, 1], "values": np.array(plain["values"])[[1, 0, 1]]}
    pencils: Data = {"parameters": [0, 1], "pencils": keyed([_lag(-1), _lag(-2)]), "at": [0.5]}
    pencils |= {"probes": probes, **_OPTIONS}
    repeated = {"parameters": [1, 0, 1], "pencils": keyed([_lag(-2), _lag(-1), _lag(-2)])}
    refused = {
        "loewner_between/refuse-one-row": plain | {"values": LAG(s)},
        "loewner_between/refuse-two-sweeps-at-one-value": twice | {"parameters": [0, 0, 1]},
        "tangential_between/refuse-other-points": pencils
        | {"pencils": keyed([_lag(-1), _lag(-2, point=3j)])},
        "tangential_between/refuse-other-directions": pencils
        | {"pencils": keyed([_lag(-1), _lag(-2, direction=2.0)])},
        "tangential_between/refuse-three-shifts-for-two": pencils | {"shift": [1j] * 3},
        "tangential_between/refuse-two-pencils-at-one-value": pencils
        | repeated
        | {"parameters": [0, 0, 1]},
    }
    same = "Equal samples are refused, or their shifts are counted once."
    return [
        fixed("loewner_between/unstable", "PEN-12", "It is unstable in silence.", **growing),
        fixed("loewner_between/zero", "PEN-8", "A pencil of rank zero is inverted.", **nothing),
        fixed("loewner_between/given-twice", "PEN-13", same, **twice | {"shift": [2j, 1j, 2j]}),
        fixed(
            "tangential_between/given-twice",
            "PEN-13",
            same,
            **pencils | repeated | {"shift": 1.5j, "truth": plain["truth"]},
        ),
        *(
            fixed(
                name,
                "FAM-9",
                "Samples that do not belong together are mixed.",
                **inputs | {"truth": {"refusal": "the samples do not form a family"}},
            )
            for name, inputs in refused.items()
        ),
    ]


_OWN = "A sample's model keeps the others' poles, or the estimate is of something else."
_SHIFT = "The shifts, or the pencils, are not sorted with their samples."

FAMILIES = (
    *(
        Family(f"loewner_between/{name}", "PEN-7 PEN-9 PEN-12", _OWN, partial(_mixed, **options))
        for name, options in (
            ("two", {"count": 2, "real": False}),
            ("real", {"count": 4, "real": True}),
            ("logarithmic", {"count": 3, "real": False, "log": True}),
            ("matrix", {"count": 3, "real": True, "shape": (2, 2)}),
        )
    ),
    Family(
        "tangential_between/real", "PEN-13", _SHIFT, partial(_tangential, real=True, shifted=True)
    ),
    Family(
        "tangential_between/complex",
        "PEN-13",
        _SHIFT,
        partial(_tangential, real=False, shifted=False),
    ),
)
