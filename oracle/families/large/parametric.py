"""Pole matching on many poles and square multiports, and the options of spec/parametric.md."""

from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...encoding import Data
from ...known import KnownFunction
from .. import draws, structures
from ..draws import Family, Shape, mirrored
from ..parametric.basic import Path, along, sampled, straight


def _drifting(random: Random, pairs: int, shape: Shape = (), drift: float = 0.2) -> Path:
    """Each pair moves on a curve by up to `drift` spacings. Residues have rank one."""
    base = draws.resonances(random, pairs)
    speed = 1j * drift / pairs * draws.numbers(random, (pairs,), real=True)
    bend = 0.3 * base.poles.real * draws.numbers(random, (pairs,))
    outputs, inputs = shape or (1, 1)
    c, b, dc, db = (draws.numbers(random, x) for x in [(pairs, outputs, 1), (pairs, 1, inputs)] * 2)
    constant = draws.numbers(random, shape, real=True)[()]

    def path(t: float) -> KnownFunction:
        residues = np.reshape((c + t * dc / 5) * (b + t**2 * db / 5), (pairs, *shape))
        poles = base.poles + t * speed + t**2 * bend
        return mirrored(poles, (residues.T * base.poles.real).T, (1 + t**2) * constant)

    return path


def _many(
    random: Random, pairs: int, count: int, shape: Shape = (), drift: float = 0.2, **options: Any
) -> Data:
    inputs = along(random, _drifting(random, pairs, shape, drift), count, **options)
    return inputs | {"probes": inputs["probes"][:: 2 if shape else 1]}


def _interval(random: Random, interval: int, **options: Any) -> Data:
    """On a bent path, the line of one interval is wrong in the next."""
    places = np.array([0, *draws.spread(random, 3, 0.1, 0.9), 1])
    at = places[interval] + random.uniform(0.2, 0.8) * np.diff(places)[interval]
    return sampled(random, straight(random, crossing=False, bend=0.5), places, at, **options)


def _conflict(random: Random, matching: str) -> Data:
    """Every pole moves most of the way to its neighbour's place, where a greedy choice goes wrong.

    The closest match is then that of a pole with its neighbour's successor, which leaves the last
    pole only the first. The least sum moves every pole by one step. Residues weigh next to nothing.
    """
    while True:
        start = draws.resonances(random, 5)
        end = start.poles + 0.14j + 0.01 * draws.numbers(random, (5,)) * [0.5, 1, 1, 1, 1]
        gaps = np.abs(start.poles[:, None] - end)
        first = np.unravel_index(gaps.argmin(), gaps.shape)
        if linear_sum_assignment(gaps)[1][first[0]] != first[1] and end.real.max() < 0:
            break
    ends = [start, KnownFunction(end, start.residues * (1 + draws.numbers(random, (5,)) / 3))]
    weight = {} if matching == "nearest" else {"weight": 0.01}
    return along(random, lambda t: ends[int(t)], 2, matching=matching, **weight)


def _by_residues(random: Random, matching: str) -> Data:
    """Two pairs exchange their places. Only their residues tell, and those weigh much."""
    start = draws.resonances(random, 2)
    poles = start.poles[::-1] * (1 + draws.numbers(random, (2,)) / 100)
    residues = np.array([1, -1]) * start.residues[0]
    ends = [mirrored(start.poles, residues), mirrored(poles, 1.1 * residues)]
    return along(random, lambda t: ends[int(t)], 2, matching=matching, weight=300.0)


def _surface(random: Random, grid: bool) -> Data:
    path = straight(random, crossing=False, bend=0.5)
    places = np.array(list(product((0.0, 0.3, 0.6, 1.0), (0.0, random.uniform(0.3, 0.7), 1.0))))
    places += 0 if grid else 0.05 * draws.numbers(random, places.shape, real=True)
    at = np.array([random.uniform(0.2, 0.8) for _ in range(2)])
    return sampled(
        random, lambda x: path(x[0] * x[1]), places, at, matching="sort-imag", method="spline"
    )


def _fading(random: Random, method: str) -> Data:
    """A weak pair is in the first samples or in the last, and `at` is where it comes or goes."""
    path, side = straight(random, crossing=False, bend=0.5), random.choice((-1, 1))
    pole, residue = -0.2 + 1.3j, 1e-2 * draws.numbers(random, (1,))

    def changing(t: float) -> KnownFunction:
        extra = mirrored(np.array([pole + 0.1j * t]), residue)
        return path(t).with_terms(extra.poles, extra.residues) if side * (t - 0.6) > 0 else path(t)

    at = random.uniform(0.52, 0.73)
    return sampled(random, changing, np.linspace(0, 1, 5), at, matching="nearest", method=method)


def _leaving(random: Random, interval: int, options: Data) -> Data:
    """A pair leaves the reach of the band between the second sample and the third."""
    residues, unit = draws.numbers(random, (2,)), 10 ** random.uniform(-9, 15)

    def model(p: int) -> Data:
        poles = np.array([-0.1 + 0.3j * (1 + p**2 / 9), -0.2 + 0.9j * (1 + p**3 / 20)])
        return mirrored(poles, residues * [1 + p, 2], p**2).in_units(unit, 1).as_model()

    return {
        **{"parameters": np.arange(4), "models": {str(p): model(p) for p in range(4)}},
        **{"at": interval + random.uniform(0.2, 0.8), "probes": unit * draws.probes(random, 3)},
        **{"method": "spline", "band": [0, unit], "reach": 0.3, **options},
    }


def _beyond(random: Random, method: str) -> Data:
    path, at = (
        straight(random, crossing=False, bend=0.5),
        0.5 + random.choice((-1, 1)) * random.uniform(0.55, 0.7),
    )
    options = {"matching": "sort-imag", "method": method, "extrapolate": True}
    return sampled(
        random, path, np.array([0, *draws.spread(random, 3, 0.1, 0.9), 1]), at, **options
    )


def _realized(random: Random, form: str) -> Data:
    return {"model": structures.nodal_circuit(random, 8, 3).model, "form": form}


_MATCHINGS: dict[str, Data] = {"sort-imag-": {"matching": "sort-imag"}, "": {}}
_TRANSPOSED = "A square multiport is transposed."
_INTERVAL = "An interval is continued from its neighbour."
_MIXED_UP = "Poles are mixed up as their number grows."

FAMILIES = (
    *(
        Family(
            f"realize_poles/circuit-{form}",
            "PAR-1 PAR-3",
            _TRANSPOSED,
            partial(_realized, form=form),
        )
        for form in ("real", "complex")
    ),
    *(
        Family(
            f"match_paths/30-poles-{name}",
            "PAR-5",
            _MIXED_UP,
            partial(_many, pairs=15, count=3, drift=2, matching=name),
        )
        for name in ("nearest", "global")
    ),
    *(
        Family(
            f"match_paths/conflict-{name}",
            "PAR-5 PAR-6",
            "A greedy matching and the best one are confused.",
            partial(_conflict, matching=name),
        )
        for name in ("nearest", "local", "global")
    ),
    *(
        Family(
            f"match_paths/residues-{name}",
            "PAR-5",
            "The residues do not count.",
            partial(_by_residues, matching=name),
        )
        for name in ("local", "global")
    ),
    *(
        Family(
            f"match_paths/square-{form}",
            "PAR-11",
            _TRANSPOSED,
            partial(_many, pairs=2, count=2, shape=(3, 3), matching="nearest", form=form),
        )
        for form in ("real", "complex", "minimal")
    ),
    Family(
        "match_paths/12-port",
        "PAR-11",
        _TRANSPOSED,
        partial(_many, pairs=2, count=2, shape=(12, 12), matching="nearest", form="real"),
    ),
    *(
        Family(
            f"match_paths/{prefix}{place}-interval",
            "PAR-8",
            _INTERVAL,
            partial(_interval, interval=k, **options),
        )
        for prefix, options in _MATCHINGS.items()
        for place, k in (("first", 0), ("last", 3))
    ),
    Family(
        "match_paths/grid-spline",
        "PAR-9",
        "Only one parameter is curved.",
        partial(_surface, grid=True),
    ),
    Family(
        "match_paths/scattered-spline",
        "PAR-9",
        "Another radial function is used.",
        partial(_surface, grid=False),
    ),
    Family("match_paths/30-poles", "PAR-12", _MIXED_UP, partial(_many, pairs=15, count=5, drift=2)),
    Family(
        "match_paths/square",
        "PAR-11 PAR-12",
        _TRANSPOSED,
        partial(_many, pairs=3, count=4, shape=(4, 4), drift=1),
    ),
    *(
        Family(
            f"match_paths/fading-{method}",
            "PAR-7",
            "A pole without a partner is dropped.",
            partial(_fading, method=method),
            2,
        )
        for method in ("linear", "spline")
    ),
    *(
        Family(
            f"match_paths/beyond-{method}",
            "PAR-9",
            "The last model is held.",
            partial(_beyond, method=method),
            2,
        )
        for method in ("linear", "spline")
    ),
    *(
        Family(
            f"match_paths/{name}-the-band",
            "PAR-17",
            "A pole is matched beyond the reach, or its path is continued there.",
            partial(_leaving, interval=k, options=options),
        )
        for k, (name, options) in enumerate(
            (("within", {}), ("leaving", {"matching": "global"}), ("outside", {}))
        )
    ),
)
