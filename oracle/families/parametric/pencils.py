"""Cases for Loewner state-space models (spec/pencils.md)."""

from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import LAG, PROBES, G


def _function(random: Random, count: int, real: bool, shape: Shape) -> KnownFunction:
    """Without a constant, and with residues of rank one."""
    function = draws.function(random, count, shape=shape, proper=False)
    if shape:
        rows = draws.numbers(random, (count, 1, shape[1]))
        function = replace(function, residues=function.residues[:, :, :1] * rows)
    return (
        function.with_terms(function.poles.conj(), function.residues.conj()) if real else function
    )


def _samples(random: Random, *, real: bool, shape: Shape = (), directions: str = "block") -> Data:
    (unit, size), count = draws.units(random), random.randint(1, 2) + (not real)
    function = _function(random, count, real, shape).in_units(unit, size)
    s = unit * draws.points(random, 4 if shape and directions == "block" else 6 + 2 * (not real))
    options = {"real": real, "directions": directions, "order": None}
    return {"s": s, "values": function(s), **options, "probes": unit * draws.probes(random)}


def _truncated(random: Random) -> Data:
    real, s = random.random() < 0.5, draws.points(random, 7)
    values = _function(random, 4, real, ())(s)
    options = {"real": real, "directions": "block", "order": 2}
    return {"s": s, "values": values, **options, "probes": draws.probes(random)}


def _cut_short(random: Random, shape: Shape, **options: object) -> Data:
    """Four poles, of which the model keeps some."""
    s = draws.points(random, 5 if shape else 9)
    values = draws.function(random, 4, shape=shape, proper=False)(s)
    options |= {"real": False, "directions": "block"}
    return {"s": s, "values": values, **options, "probes": draws.probes(random)}


def _weak_pole(random: Random) -> Data:
    """The last singular value is about 1e-6 of the others, and so below the cutoff."""
    s, function = draws.points(random, 8), draws.function(random, 2, proper=False)
    values = function.with_terms([-0.1 + 0.5j], [1e-7])(s)
    options = {"real": False, "directions": "block", "order": None, "cutoff": 1e-4}
    return {"s": s, "values": values, **options, "probes": draws.probes(random)}


def _tangential(random: Random) -> Data:
    real, shape = random.random() < 0.5, draws.matrix_shape(random)
    function, s, sides = _function(random, 2, real, shape), draws.points(random, 7), {}
    for name, own, size, rule in (
        ("left", s[::2], shape[0], "ko,koi->ki"),
        ("right", s[1::2], shape[1], "ki,koi->ko"),
    ):
        directions = draws.numbers(random, (len(own), size))
        values = np.einsum(rule, directions, function(own))
        sides[name] = {"points": own, "directions": directions, "values": values}
    return {**sides, "real": real, "probes": draws.probes(random)}


def _family(random: Random, method: str, order: int | None) -> Data:
    real, (unit, size) = method == "linear", draws.units(random)
    count, s = 2 if real else 4, draws.points(random, 6 if real else 10)
    functions = [_function(random, 1, real, ()).in_units(unit, size) for _ in range(count)]
    parameters = 10 ** random.uniform(-15, 10) * draws.spread(random, count, 1, 2)
    return {
        "parameters": parameters,
        "s": unit * s,
        "values": [function(unit * s) for function in functions],
        "at": parameters[0] + random.uniform(0.1, 0.9) * (parameters[1] - parameters[0]),
        "probes": unit * draws.probes(random),
        **{"real": real, "method": method, "order": order},
    }


FAMILIES = (
    Family(
        "loewner_model/complex",
        "PEN-1 PEN-4 PEN-6",
        "The projection lacks a conjugate.",
        partial(_samples, real=False),
        3,
    ),
    Family(
        "loewner_model/real",
        "PEN-3 PEN-5",
        "The conjugates are left out.",
        partial(_samples, real=True),
        3,
    ),
    Family(
        "loewner_model/block",
        "PEN-2",
        "The values are transposed.",
        partial(_samples, real=False, shape=(2, 3)),
        2,
    ),
    Family(
        "loewner_model/cycle",
        "PEN-2",
        "One direction serves all samples.",
        partial(_samples, real=True, shape=(2, 2), directions="cycle"),
        2,
    ),
    Family("loewner_model/truncated", "PEN-4 PEN-5", "Other vectors are kept.", _truncated, 3),
    *(
        Family(f"loewner_model/truncated-{name}", "PEN-4", "The option is ignored.", draw)
        for name, draw in (
            ("to-one-state", partial(_cut_short, shape=(), order=1)),
            ("to-two-states", partial(_cut_short, shape=(), order=2)),
            ("at-a-shift", partial(_cut_short, shape=(), order=3, shift=0.1 + 0.2j)),
            ("matrix", partial(_cut_short, shape=(2, 3), order=3)),
            ("by-a-cutoff", _weak_pole),
        )
    ),
    Family(
        "tangential_model/directions", "PEN-1 PEN-3", "A direction is conjugated.", _tangential, 3
    ),
    Family(
        "loewner_family/linear",
        "PEN-7 PEN-8",
        "Each sample keeps bases of its own.",
        partial(_family, method="linear", order=None),
        2,
    ),
    Family(
        "loewner_family/truncated-spline",
        "PEN-8",
        "The bases come from one sample.",
        partial(_family, method="spline", order=3),
        2,
    ),
)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    s, ones = G[::5], np.ones((2, 1))
    side = {"points": s[:2], "directions": ones, "values": ones}
    return [
        fixed(
            "loewner_model/identity-over-lag",
            "PEN-2 PEN-6",
            "One direction is reused, which gives order 1.",
            s=s,
            values=LAG(s)[:, None, None] * np.eye(2),
            real=False,
            directions="cycle",
            order=None,
            probes=PROBES,
        ),
        fixed(
            "tangential_model/refuse-shared-point",
            "PEN-1",
            "It divides by zero.",
            left=side,
            right=side,
            real=False,
            probes=PROBES,
        ),
    ]
