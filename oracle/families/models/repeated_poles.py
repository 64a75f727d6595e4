"""Cases with repeated poles: critical damping, equal lags, double integrators (spec/models.md)."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

import numpy as np

from ...encoding import Data
from .. import draws
from ..draws import Family


def _factored(random: Random, poles: Sequence[complex], zeros: int) -> Data:
    roots = [-random.uniform(1.5, 4) for _ in range(zeros)]
    return {"form": "pole_zero_gain", "poles": poles, "zeros": roots, "gain": random.uniform(1, 9)}


def _equal_lags(random: Random) -> Data:
    return _factored(random, [-random.uniform(0.2, 0.6)] * random.randint(2, 5) + [-1.2], 1)


def _twin_resonators(random: Random) -> Data:
    pole = complex(-random.uniform(0.1, 0.3), random.uniform(0.3, 0.8))
    return _factored(random, [pole, pole.conjugate()] * 2, 2)


def _double_integrator(random: Random) -> Data:
    """A mass under a lead compensator."""
    return _factored(random, [0.0, 0.0, -random.uniform(0.5, 1)], 1)


def _critical_damping(random: Random) -> Data:
    """The companion form of (s + a)², whose eigenvalues rounding splits by 1e-8."""
    a = random.randint(8, 56) / 64  # its square is exact
    A, B = [[0, 1], [-(a**2), -2 * a]], [[0.0], [1.0]]
    return {"form": "state_space", "A": A, "B": B, "C": draws.numbers(random, (1, 2), real=True)}


def _chain(random: Random) -> Data:
    """Three equal lags in a row, with two inputs and two outputs along them."""
    A = np.eye(3, k=1) - random.uniform(0.3, 0.8) * np.eye(3)
    B, C = (draws.numbers(random, shape, real=True) for shape in ((3, 2), (2, 3)))
    return {"form": "state_space", "A": A, "B": B, "C": C}


def _at_probes(random: Random, model: Callable[[Random], Data]) -> Data:
    return {"model": model(random), "probes": draws.probes(random)}


def _with_powers(random: Random, model: Callable[[Random], Data]) -> Data:
    return _at_probes(random, model) | {"repeated": True}


def _at_times(random: Random, model: Callable[[Random], Data]) -> Data:
    return {"model": model(random), "times": [0.0, 1e-3, *draws.spread(random, 4, 0.5, 12)]}


_SPLIT = "A repeated pole is split into simple ones, whose terms cancel."
MODELS = {
    "equal-lags": _equal_lags,
    "twin-resonators": _twin_resonators,
    "double-integrator": _double_integrator,
    "critical-damping": _critical_damping,
    "chain": _chain,
}

FAMILIES = (
    *(
        Family(
            f"partial_fractions/{name}",
            "MOD-17 MOD-18",
            _SPLIT,
            partial(_with_powers, model=model),
            2,
        )
        for name, model in MODELS.items()
    ),
    *(
        Family(f"time_response/{name}", "MOD-13 MOD-17", _SPLIT, partial(_at_times, model=model))
        for name, model in MODELS.items()
    ),
    *(
        Family(f"realize/{name}", "MOD-11 MOD-17", _SPLIT, partial(_at_probes, model=MODELS[name]))
        for name in ("equal-lags", "twin-resonators", "double-integrator")
    ),
)
