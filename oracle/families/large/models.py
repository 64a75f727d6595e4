"""Given models with up to 150 poles, 20,000 points and 12 ports (spec/models.md)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from .. import draws, structures
from ..draws import Family, Shape

_Model = Callable[[Random], tuple[Data, float]]
"""It draws a model, and the top of its band."""


def _terms(
    random: Random, order: int, shape: Shape = (), rank_one: bool = False
) -> tuple[Data, float]:
    unit, size = draws.units(random)
    function = draws.resonances(random, order, real=True, shape=shape, rank_one=rank_one)
    return function.in_units(unit, size).as_model(), unit


def _improper(random: Random, order: int, shape: Shape = ()) -> tuple[Data, float]:
    unit, size = draws.units(random)
    model = draws.resonances(random, order, shape=shape).in_units(unit, size).as_model()
    polynomial = (size * draws.numbers(random, (2, *shape)).T / [unit, unit**2]).T
    return model | {"polynomial": polynomial}, unit


def _barycentric(random: Random, order: int, shape: Shape = ()) -> tuple[Data, float]:
    """Weights that alternate in sign, as an interpolant's do, keep the poles off the axis."""
    unit, size = draws.units(random)
    weights = (-1) ** np.arange(order + 1) * (1.5 + draws.numbers(random, (order + 1,)))
    values = size * draws.numbers(random, (order + 1, *shape))
    nodes = unit * 1j * draws.spread(random, order + 1, 0, 1)
    return {"form": "barycentric", "nodes": nodes, "values": values, "weights": weights}, unit


def _factors(random: Random, order: int, shape: Shape = ()) -> tuple[Data, float]:
    unit, size = draws.units(random)
    poles = draws.resonances(random, order).poles
    zeros = poles[1:] + draws.numbers(random, (*shape, order - 1)) / (4 * order)
    roots = {"poles": unit * poles, "zeros": unit * zeros}
    gain = size * unit * draws.numbers(random, shape)[()]
    return {"form": "pole_zero_gain", **roots, "gain": gain}, unit


def _circuit(random: Random, order: int, ports: int = 1) -> tuple[Data, float]:
    circuit = structures.nodal_circuit(random, order // 2, ports)
    return circuit.model, circuit.high


def _filter(random: Random) -> tuple[Data, float]:
    drawn = structures.bandpass_filter(random, 7)
    return drawn.model, drawn.high


def _dense(random: Random, order: int, ports: int = 1) -> tuple[Data, float]:
    """A complex descriptor system with one algebraic equation."""
    unit, size = draws.units(random)
    sizes = ((order, order), (order, ports), (ports, order), (ports, ports), (order, order))
    A, B, C, D, E = (draws.numbers(random, x) for x in sizes)
    E += 2 * order**0.5 * np.eye(order)
    E[-1] = 0
    matrices = {"A": unit * A, "B": unit * B, "C": size * C, "D": size * D, "E": E}
    return {"form": "state_space", **matrices}, unit


def _alone(model: _Model) -> Callable[[Random], Data]:
    return lambda random: {"model": model(random)[0]}


def _probed(model: _Model, count: int = 6, off_axis: float = 0.0) -> Callable[[Random], Data]:
    def draw(random: Random) -> Data:
        drawn, unit = model(random)
        probes: Array = 1j * np.linspace(random.uniform(0.01, 0.1), random.uniform(0.9, 1), count)
        return {"model": drawn, "probes": unit * (probes + off_axis)}

    return draw


def _timed(random: Random) -> Data:
    model, unit = _terms(random, 4, (3, 3))
    return {"model": model, "times": draws.spread(random, 4, 0, 30) / unit}


def _named(
    operation: str, note: str, rows: dict[str, tuple[str, Callable[[Random], Data]]]
) -> list[draws.Family]:
    return [
        Family(f"{operation}/{name}", clauses, note, draw) for name, (clauses, draw) in rows.items()
    ]


_TRANSPOSED = "A square multiport is transposed."

FAMILIES = (
    *_named(
        "evaluate",
        "A shortcut for many points or poles gives other values.",
        {
            "20000-points": ("MOD-5", _probed(partial(_terms, order=150), 20_000)),
            "many-points-improper": ("MOD-5", _probed(partial(_improper, order=100), 1500)),
            "many-points-two-port": (
                "MOD-5",
                _probed(partial(_terms, order=150, shape=(2, 2)), 900),
            ),
            "many-points-off-axis": ("MOD-5", _probed(partial(_terms, order=150), 900, 0.01)),
            "150-nodes": ("MOD-2", _probed(partial(_barycentric, order=150), 1000)),
            "150-factors": ("MOD-4", _probed(partial(_factors, order=150), 400)),
            "many-points-circuit": ("MOD-6", _probed(partial(_circuit, order=40, ports=3), 250)),
            "many-points-descriptor": ("MOD-6", _probed(partial(_dense, order=16, ports=2), 250)),
            "many-points-filter": ("MOD-6", _probed(_filter, 300)),
        },
    ),
    *_named(
        "evaluate",
        _TRANSPOSED,
        {
            "12-port-terms": ("MOD-5", _probed(partial(_terms, order=8, shape=(12, 12)), 3)),
            "12-port-circuit": ("MOD-6", _probed(partial(_circuit, order=24, ports=12), 3)),
            "square-nodes": ("MOD-2", _probed(partial(_barycentric, order=8, shape=(4, 4)))),
            "square-factors": ("MOD-4", _probed(partial(_factors, order=5, shape=(3, 3)))),
        },
    ),
    *_named(
        "roots",
        "Roots are lost, or lose their digits, as the order grows.",
        {
            "60-terms": ("MOD-5 MOD-7", _alone(partial(_improper, order=60))),
            "150-terms": ("MOD-5 MOD-7", _alone(partial(_terms, order=150))),
            "150-nodes": ("MOD-2 MOD-7", _alone(partial(_barycentric, order=150))),
            "60-states": ("MOD-6 MOD-7", _alone(partial(_dense, order=60))),
            "150-state-circuit": ("MOD-6 MOD-7", _alone(partial(_circuit, order=150))),
            "filter": ("MOD-6 MOD-7", _alone(_filter)),
        },
    ),
    *_named(
        "partial_fractions",
        "Residues lose their digits as the order grows, or are transposed.",
        {
            "40-nodes": ("MOD-2 MOD-9", _probed(partial(_barycentric, order=40))),
            "40-factors": ("MOD-4 MOD-9", _probed(partial(_factors, order=40))),
            "four-port-circuit": ("MOD-6 MOD-9", _probed(partial(_circuit, order=24, ports=4))),
            "square-nodes": ("MOD-2 MOD-9", _probed(partial(_barycentric, order=6, shape=(3, 3)))),
            "square-factors": ("MOD-4 MOD-9", _probed(partial(_factors, order=5, shape=(3, 3)))),
        },
    ),
    *_named(
        "realize",
        _TRANSPOSED,
        {
            "square": ("MOD-11", _probed(partial(_terms, order=6, shape=(4, 4)))),
            "square-improper": ("MOD-11", _probed(partial(_improper, order=3, shape=(3, 3)))),
            "12-port": (
                "MOD-11",
                _probed(partial(_terms, order=8, shape=(12, 12), rank_one=True), 3),
            ),
            "many-points": ("MOD-11", _probed(partial(_terms, order=60), 300)),
        },
    ),
    Family("time_response/square", "MOD-13", _TRANSPOSED, _timed),
)
