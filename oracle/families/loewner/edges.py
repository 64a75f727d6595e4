"""Samples at the edges of Loewner interpolation, and those that are none (spec/samples.md)."""

from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import LAG, PROBES, G, Q


def _any_values(random: Random, count: int, shape: Shape = ()) -> Data:
    s, values = 1j * np.linspace(0, 1, count), draws.numbers(random, (count, *shape))
    return {"s": s, "values": values, "probes": np.append(draws.probes(random), s)}


def _two_sets(random: Random) -> Data:
    (unit, size), s = draws.units(random), draws.numbers(random, (7,))
    values = size * draws.numbers(random, (7,))
    nodes = {"nodes": unit * s[:3], "node_values": values[:3]}
    return nodes | {"points": unit * s[3:], "point_values": values[3:]}


def _both_signs(random: Random) -> Data:
    """Samples of a real function on both sides of the real axis."""
    s = draws.points(random, 6) * (-1) ** np.arange(6)
    values = draws.function(random, 2, real=True, proper=False)(s)
    options = {"real": True, "directions": "block", "order": None}
    return {"s": s, "values": values, **options, "probes": draws.probes(random)}


FAMILIES = (
    *(
        Family(f"interpolate/{name}", clauses, note, partial(_any_values, count=count, shape=shape))
        for name, count, shape, clauses, note in (
            ("any-17-values", 17, (), "LOE-2", "The search ends before the last sample is met."),
            ("any-24-values", 24, (), "LOE-4", "An even count gets a zero too many."),
            ("one-by-one", 5, (1, 1), "SAM-1", "A 1×1 matrix is squeezed midway."),
            ("unrelated-2x2", 9, (2, 2), "LOE-5", "The entries' own weights are transposed."),
        )
    ),
    Family("loewner_matrix/any", "LOE-1", "It is transposed, or has the other sign.", _two_sets, 2),
    Family("loewner_model/both-signs", "PEN-3", "A sample is mirrored twice.", _both_signs, 2),
)

_NO_SAMPLES: dict[str, tuple[object, object]] = {
    "infinite-point": ([1j, np.inf], [1, 2]),
    "rows-of-values": ([1j, 2j], [[1, 2], [3, 4]]),
    "table-of-points": ([[1j, 2j]], [1, 2]),
    "text": ([1j, 2j], ["1", "2"]),
    "missing-value": ([1j, 2j], [1, None]),
    "ragged-values": ([1j, 2j], [1, [2, 3]]),
}


def _pencil(name: str, clause: str, note: str, **changes: object) -> Case:
    inputs = {"s": G[:4], "values": LAG(G[:4]), "real": False, "directions": "block", "order": None}
    return fixed(f"loewner_model/{name}", clause, note, **inputs | changes, probes=PROBES)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    far, silent = 1j * np.logspace(-2, 16, 30), "It is accepted, or ends in another error."
    side = {"points": G[:2], "directions": np.ones((2, 1)), "values": np.ones((2, 1))}
    wider = {"points": G[2:4], "directions": np.ones((2, 2)), "values": np.ones((2, 1))}
    sets = {"nodes": G[:2], "node_values": Q(G[:2]), "points": G[1:3], "point_values": Q(G[1:3])}
    return [
        *(
            fixed(f"interpolate/refuse-{name}", "SAM-4", silent, s=s, values=values, probes=PROBES)
            for name, (s, values) in _NO_SAMPLES.items()
        ),
        fixed(
            "interpolate/cancelling-tail",
            "LOE-6",
            "The rounding of samples far below the peak gets poles of its own.",
            s=far,
            values=1 / (far + 1) - 1 / (far + 2),
            probes=PROBES,
        ),
        fixed("loewner_matrix/refuse-shared-point", "LOE-1", "A division by zero.", **sets),
        _pencil("zero-samples", "PEN-6", "A division by the peak.", values=np.zeros(4)),
        _pencil("two-points", "PEN-2", "A side is empty.", s=G[:2], values=LAG(G[:2])),
        _pencil("refuse-one-point", "PEN-2", silent, s=[1j], values=[1]),
        _pencil("refuse-complex-at-dc", "PEN-3", silent, s=[0, 1j], values=[1j, 1], real=True),
        _pencil("refuse-unknown-directions", "PEN-2", silent, directions="random"),
        _pencil("refuse-order-0", "PEN-4", silent, order=0),
        fixed(
            "tangential_model/refuse-other-inputs",
            "PEN-1",
            silent,
            **{"left": side, "right": wider, "real": False, "probes": PROBES},
        ),
    ]
