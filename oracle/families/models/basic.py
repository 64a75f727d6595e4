"""Cases for the operations on a given model (spec/models.md)."""

from collections.abc import Callable
from random import Random

import numpy as np

from ...case import Case
from ...encoding import Data
from .. import draws
from ..draws import Family, Shape, fixed
from ..examples import PROBES, G, H

Draw = Callable[[Random, float, float, Shape], Data]
"""It draws a model, given a unit of frequency, a unit of value and a shape."""


def barycentric(random: Random, unit: float, size: float, shape: Shape) -> Data:
    """With any weights."""
    count = random.randint(2, 8)
    values = size * draws.numbers(random, (count, *shape))
    nodes, weights = unit * draws.points(random, count), draws.numbers(random, (count,))
    return {"form": "barycentric", "nodes": nodes, "values": values, "weights": weights}


def _pole_residue(random: Random, unit: float, size: float, shape: Shape) -> Data:
    real, proper = random.random() < 0.5, random.random() < 0.7
    function = draws.function(random, random.randint(1, 4), real=real, shape=shape, proper=proper)
    degree = random.choice((0, 0, 1, 2))
    rising = draws.numbers(random, (degree, *shape), real=real)
    polynomial = (size * rising.T / unit ** np.arange(1, degree + 1)).T
    return {**function.in_units(unit, size).as_model(), "polynomial": polynomial}


def _pole_zero_gain(random: Random, unit: float, size: float, shape: Shape) -> Data:
    poles = draws.function(random, random.randint(1, 7)).poles
    count = random.randint(max(0, len(poles) - 3), len(poles) + 1)
    gain = size * unit ** (len(poles) - count) * complex(draws.numbers(random, ()))
    zeros = unit * draws.numbers(random, (count,))
    return {"form": "pole_zero_gain", "poles": unit * poles, "zeros": zeros, "gain": gain}


def state_space(random: Random, unit: float, size: float, shape: Shape) -> Data:
    """Dense, and perhaps with an E, which may be singular."""
    n, (outputs, inputs) = random.randint(1, 6), shape or (1, 1)
    real = random.random() < 0.7
    sizes = {"A": (n, n), "B": (n, inputs), "C": (outputs, n), "D": (outputs, inputs), "E": (n, n)}
    A, B, C, D, E = (draws.numbers(random, sizes[name], real=real) for name in "ABCDE")
    model = {"A": unit * A, "B": unit * B, "C": size * C, "D": size * D * random.randint(0, 1)}
    if random.random() < 0.5:
        model["E"] = E + 2 * np.eye(n)
        if n > 1 and random.random() < 0.5:
            model["E"][-1] = 0  # an algebraic equation
    return {"form": "state_space", **model}


def _inputs(form: Draw, *, matrix: bool = True, probes: bool = True) -> Callable[[Random], Data]:
    def draw(random: Random) -> Data:
        unit, size = draws.units(random)
        shape = draws.matrix_shape(random) if matrix and random.random() < 0.4 else ()
        model = {"model": form(random, unit, size, shape)}
        return {**model, "probes": unit * draws.probes(random)} if probes else model

    return draw


def _low_rank(random: Random) -> Data:
    count, (unit, size) = random.randint(1, 3), draws.units(random)
    function = draws.function(random, count, shape=(3, 2))
    function.residues[0] = np.outer(function.residues[0, :, 0], draws.numbers(random, (2,)))
    return {
        "model": function.in_units(unit, size).as_model(),
        "probes": unit * draws.probes(random),
    }


def _complex_descriptor(random: Random) -> Data:
    n, (unit, size) = random.randint(2, 5), draws.units(random)
    A, B, C, E = (draws.numbers(random, x) for x in ((n, n), (n, 1), (1, n), (n, n)))
    E += 2 * np.eye(n)
    E[-1] = 0
    model = {"form": "state_space", "A": unit * A, "B": unit * B, "C": size * C, "E": E}
    return {"model": model, "probes": unit * draws.probes(random)}


def _over_decades(random: Random) -> Data:
    poles = -(10 ** draws.spread(random, random.randint(3, 5), 0, random.uniform(8, 12)))
    residues = poles * draws.numbers(random, poles.shape, real=True)
    return {"model": {"form": "pole_residue", "poles": poles, "residues": residues}}


def _scaled_states(random: Random) -> Data:
    """A real system without E, whose states are in units as unlike as volts and picocoulombs."""
    n = random.randint(2, 5)
    A, B, C, D = (draws.numbers(random, x, real=True) for x in ((n, n), (n, 1), (1, n), (1, 1)))
    units = np.array([[10 ** random.uniform(-6, 6)] for _ in range(n)])
    matrices = {"A": units * A / units.T, "B": units * B, "C": C / units.T, "D": D}
    return {"model": {"form": "state_space", **matrices}}


def _stiff(random: Random) -> Data:
    return {**_over_decades(random), "times": 10 ** draws.spread(random, 6, -12, 0)}


def _timed(random: Random) -> Data:
    unit, size = draws.units(random)
    shape = draws.matrix_shape(random) if random.random() < 0.3 else ()
    function = draws.function(random, random.randint(1, 2), real=random.random() < 0.7, shape=shape)
    times = np.append(0, draws.spread(random, 4, 0, 30)) / unit
    return {"model": function.in_units(unit, size).as_model(), "times": times}


FORMS: tuple[tuple[str, Draw, str], ...] = (
    ("barycentric", barycentric, "MOD-2"),
    ("pole-residue", _pole_residue, "MOD-5"),
    ("pole-zero-gain", _pole_zero_gain, "MOD-4"),
    ("state-space", state_space, "MOD-6"),
)

FAMILIES = (
    *(
        Family(
            f"evaluate/{name}",
            f"{clause} SAM-5",
            "Overflow or lost digits in odd units.",
            _inputs(form),
            frozen=4,
        )
        for name, form, clause in FORMS
    ),
    *(
        Family(
            f"roots/{name}",
            f"{clause} MOD-7 MOD-8 SAM-5",
            "An unbalanced pencil, or an infinite eigenvalue taken for a root.",
            _inputs(form, matrix=False, probes=False),
            6,
        )
        for name, form, clause in FORMS
        if name != "pole-zero-gain"
    ),
    *(
        Family(
            f"partial_fractions/{name}",
            f"{clause} MOD-9",
            "Residues or a polynomial part that do not add up to the model.",
            _inputs(form),
            6,
        )
        for name, form, clause in FORMS
        if name != "pole-residue"
    ),
    Family(
        "roots/wide-band", "MOD-5 MOD-7", "Small zeros lose their digits.", _over_decades, frozen=4
    ),
    Family(
        "roots/scaled-states",
        "MOD-6 MOD-7",
        "The pencil is not balanced.",
        _scaled_states,
        frozen=4,
    ),
    Family(
        "partial_fractions/complex-descriptor",
        "MOD-6 MOD-9",
        "A left eigenvector is transposed, and not conjugated.",
        _complex_descriptor,
        3,
    ),
    Family(
        "realize/any-rank",
        "MOD-11",
        "A lost direction or polynomial part.",
        _inputs(_pole_residue),
        frozen=4,
    ),
    Family(
        "realize/rank-one", "MOD-11", "More states than a residue has rank.", _low_rank, frozen=4
    ),
    Family("time_response/damped", "MOD-13", "A lost constant or conjugate.", _timed, 6),
    Family("time_response/stiff", "MOD-13", "Slow terms are lost beside fast ones.", _stiff, 3),
)

_ZERO_WEIGHT = {
    "form": "barycentric",
    "nodes": [0, 5, 2],
    "values": [1, 2, 3],
    "weights": [1, 0, 1],
}
_THREE_NODES = {**_ZERO_WEIGHT, "weights": [1, -3, 1]}
_LAG_ON_NODES = {"form": "barycentric", "nodes": [0, 1], "values": [1, 0.5], "weights": [-1, 2]}
_DOUBLE = {"form": "pole_zero_gain", "poles": [-1, -1], "zeros": [], "gain": 1.0}
_COMPANION = np.vstack([np.eye(3)[1:], [[-1, -3, -3]]])
_TRIPLE = {"form": "state_space", "A": _COMPANION, "B": [[0], [0], [1]], "C": [[1, 0, 0]]}


def hard_cases() -> list[Case]:
    """The fixed cases."""
    return [
        fixed(
            "roots/zero-weight",
            "MOD-2 MOD-7",
            "A node whose weight is zero is listed as a pole.",
            model=_ZERO_WEIGHT,
        ),
        fixed(
            "evaluate/at-nodes-and-infinity",
            "MOD-3",
            "NaN at a node or at infinity.",
            model=_THREE_NODES,
            probes=[0, 5, 2, np.inf],
        ),
        fixed(
            "evaluate/at-node-without-weight",
            "MOD-2 MOD-3",
            "The value of a node that takes no part is returned.",
            model=_ZERO_WEIGHT,
            probes=[5.0, 0.0],
        ),
        fixed(
            "evaluate/pole-residue-at-infinity",
            "MOD-3",
            "NaN where the constant is due.",
            model={**H.as_model(), "constant": 0.25},
            probes=[np.inf, 1j],
        ),
        fixed(
            "evaluate/state-space-infinity-among-many-points",
            "MOD-3",
            "One infinite point spoils a whole batch.",
            model={
                "form": "state_space",
                "A": -np.diag([1.0, 2, 3, 4]),
                "B": np.ones((4, 1)),
                "C": np.ones((1, 4)),
            },
            probes=np.append(1j * np.arange(250), np.inf),
        ),
        fixed(
            "roots/zero-at-infinity",
            "MOD-7",
            "An infinite eigenvalue is taken for a zero.",
            model=_LAG_ON_NODES,
        ),
        fixed(
            "roots/zero-at-a-node",
            "MOD-2 MOD-7",
            "A node whose value is 0 drops out of the numerator, and its zero is lost.",
            model={**_THREE_NODES, "values": [1, 0, 3]},
        ),
        fixed(
            "roots/poles-on-the-axis",
            "MOD-6 MOD-7",
            "The poles ±j of 1/((s + 2)(s² + 1)) leave the axis by more than rounding.",
            model={**_TRIPLE, "A": np.vstack([np.eye(3)[1:], [[-2, -1, -2]]])},
        ),
        fixed(
            "partial_fractions/double-pole-on-nodes",
            "MOD-2 MOD-10",
            "Rounding splits the double pole, and the sum of the two terms is wrong.",
            model={
                "form": "barycentric",
                "nodes": [0, 1, 3],
                "values": [1, 1 / 4, 1 / 16],
                "weights": [1, -6, 8],
            },
            probes=G[::5],
        ),
        fixed(
            "partial_fractions/triple-pole",
            "MOD-6 MOD-10",
            "Eigenvectors that are all but parallel give residues without a right digit.",
            model=_TRIPLE,
            probes=G[::5],
        ),
        fixed(
            "roots/triple-pole",
            "MOD-6 MOD-7",
            "A root finder that does not converge on (s + 1)³.",
            model=_TRIPLE,
        ),
        fixed(
            "roots/gigahertz",
            "MOD-7 SAM-5",
            "A root finder that does not converge near 1e9.",
            model=H.in_units(1e9, 1).as_model(),
        ),
        fixed(
            "partial_fractions/double-pole",
            "MOD-10",
            "A sum of simple fractions is returned for 1/(s + 1)², and is wrong.",
            model=_DOUBLE,
            probes=G[::5],
        ),
        fixed(
            "partial_fractions/nearly-double-pole",
            "MOD-10",
            "Terms that cancel are returned without a word.",
            model={**_DOUBLE, "poles": [-1, -1 - 1e-11]},
            probes=G[::5],
        ),
        fixed(
            "partial_fractions/improper",
            "MOD-5 MOD-9",
            "The slope of s + 1/(s + 1) is lost.",
            model={
                "form": "barycentric",
                "nodes": [0, 1, 3],
                "values": [1, 1.5, 3.25],
                "weights": [1, -3, 2],
            },
            probes=PROBES,
        ),
        fixed(
            "realize/identity-over-lag",
            "MOD-11",
            "One direction is used twice, so the 2×2 identity over s + 1 gets order 1.",
            model={"form": "pole_residue", "poles": [-1], "residues": [np.eye(2)]},
            probes=PROBES,
        ),
        fixed(
            "realize/interpolated-identity",
            "MOD-11",
            "A pole that two entries share is split by rounding.",
            model={
                "form": "barycentric",
                "nodes": [0, 1j],
                "values": np.multiply.outer([1, 1 / (1 + 1j)], np.eye(2)),
                "weights": [1, -1 - 1j],
            },
            probes=[0.5j, 2j],
        ),
        fixed(
            "time_response/integrator",
            "MOD-13",
            "A division by a pole at 0.",
            model={
                "form": "pole_residue",
                "poles": [0, -1e-12],
                "residues": [1, 2],
                "constant": 3.0,
            },
            times=[-1, 0, 1, 2.5],
        ),
        fixed(
            "time_response/refuse-overflow",
            "MOD-13",
            "Infinity or NaN is returned.",
            model={"form": "pole_residue", "poles": [1], "residues": [1]},
            times=[1, 1000],
        ),
        fixed(
            "evaluate/forty-factors",
            "MOD-4 SAM-5",
            "The products of the factors overflow before they are divided.",
            model={**_DOUBLE, "poles": 1e10 * (G - 0.1), "zeros": 1e10 * (G + 0.2)},
            probes=1e10 * PROBES,
        ),
        fixed(
            "evaluate/refuse-no-weights",
            "MOD-14",
            "Every value is 0/0.",
            model={**_THREE_NODES, "weights": [0, 0, 0]},
            probes=PROBES,
        ),
        fixed(
            "evaluate/refuse-repeated-node",
            "MOD-14",
            "A node given twice is accepted.",
            model={**_THREE_NODES, "nodes": [0, 2, 2]},
            probes=PROBES,
        ),
        fixed(
            "evaluate/refuse-singular-pencil",
            "MOD-14",
            "A and E that define no model are accepted.",
            model={**_TRIPLE, "A": np.diag([1, 1, 0]), "E": np.diag([1, 1, 0])},
            probes=PROBES,
        ),
    ]
