"""Exact samples over a parameter, whose Loewner family mixes their responses (spec/pencils.md)."""

from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import LAG, PROBES, G, known
from .basic import keyed

_OPTIONS: Data = {"real": True, "method": "linear", "order": None}


def _resonators(random: Random, count: int, real: bool, shape: Shape = ()) -> list[KnownFunction]:
    """One resonance each, well apart, with a residue of rank one."""
    order = count * (1 + real)
    whole = draws.resonances(random, order, real=real, shape=shape, rank_one=bool(shape))
    level = np.zeros(shape)[()]
    return [
        KnownFunction(whole.poles[k::count], whole.residues[k::count], level) for k in range(count)
    ]


def _mixed(
    random: Random, count: int, real: bool, share: float, shape: Shape = (), **options: bool
) -> Data:
    """The place is a `share` of the way from the first sample to the second.

    At a sample the model has that sample's poles alone, and between two, those of both.
    """
    (unit, size), places = draws.units(random), draws.spread(random, count, 0, 1)
    functions = [x.in_units(unit, size) for x in _resonators(random, count, real, shape)]
    s = unit * draws.points(random, 6 if shape else 4 * count + 2)
    parameters = 100**places if options.get("log") else places
    at = (1 - share) * parameters[0] + share * parameters[1]
    inputs = {"parameters": parameters, "s": s, "values": [f(s) for f in functions], "at": at}
    return inputs | _OPTIONS | {"real": real, "probes": unit * draws.probes(random, 3), **options}


def _tangential(random: Random, real: bool, **options: complex) -> Data:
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

    inputs: Data = {"parameters": [1, 0], "pencils": keyed(map(pencil, functions[::-1]))}
    inputs |= {"at": random.uniform(0.1, 0.9), "probes": draws.probes(random, 2)}
    return inputs | _OPTIONS | {"real": real, **options}


def _two_lags(name: str, clause: str, note: str, *lags: KnownFunction, **changes: object) -> Case:
    s = G[::5]
    inputs = {"parameters": [0, 1], "s": s, "values": [lag(s) for lag in lags], "at": 0.5}
    inputs |= {"probes": PROBES[:2], **_OPTIONS, **changes}
    return fixed(f"loewner_family/{name}", clause, note, **inputs)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    zero, growing, other = known([-1], [0]), known([1], [1]), known([-2], [1])
    mixed = "Samples that do not belong together are mixed."
    return [
        _two_lags("unstable", "PEN-7", "An unstable pole is mirrored.", LAG, growing),
        _two_lags("zero", "PEN-8", "A pencil of rank zero is inverted.", zero, zero),
        _two_lags(
            "refuse-two-sweeps-at-one-value", "PEN-14", mixed, LAG, other, LAG, parameters=[0, 0, 1]
        ),
        _two_lags("refuse-too-few-sweeps", "PEN-14", mixed, LAG),
    ]


_SORTED = "The pencils are not sorted with their parameter values."

FAMILIES = (
    *(
        Family(
            f"loewner_family/{name}-{place}",
            "PEN-7 PEN-9",
            "A model keeps the poles of samples that have no share in it.",
            partial(_mixed, share=share, **options),
        )
        for name, options in (
            ("two", {"count": 2, "real": False}),
            ("real", {"count": 4, "real": True}),
            ("logarithmic", {"count": 3, "real": False, "log": True}),
            ("matrix", {"count": 3, "real": True, "shape": (2, 2)}),
        )
        for place, share in (("at-a-sample", 1), ("between", 0.3))
    ),
    Family(
        "loewner_family/tangential-real",
        "PEN-13",
        _SORTED,
        partial(_tangential, real=True, shift=0.4j),
    ),
    Family(
        "loewner_family/tangential-complex", "PEN-13", _SORTED, partial(_tangential, real=False)
    ),
)
