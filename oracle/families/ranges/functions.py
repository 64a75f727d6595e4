"""Functions that are not rational, on the real line, the unit circle and the axis (LOE-10).

They are of the kinds in Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, 2018, section 6:
entire, meromorphic, and with a branch point near the samples.
"""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import numpy as np
from mpmath import mp

from poleproof.reference.numerics.precision import working_digits

from ...encoding import Array, Data
from ..draws import Family

_Curve = Callable[[Array], Array]
"""It takes a share of the way from 0 to 1 to a point."""

_CURVES: dict[str, _Curve] = {
    "line": lambda t: 2 * t - 1,
    "circle": lambda t: np.exp(1.99j * np.pi * t),  # its ends are distinct points
    "axis": lambda t: 1j * t,
    "decades": lambda t: 10 ** (-6 * t),
}

# Each takes a number from 1 to 2 and a point.
_FUNCTIONS: dict[str, tuple[Callable[[Any, Any], Any], tuple[str, ...]]] = {
    "exponential": (lambda a, z: mp.exp(3 * a * z), ("line", "circle", "axis")),
    "tangent": (lambda a, z: mp.tan(2 * a * z), ("circle",)),
    "steep-step": (lambda a, z: mp.tanh(10 * a * z), ("line",)),
    "gamma": (lambda a, z: mp.gamma(z + 1 + a / 10), ("line", "circle")),
    "logarithm": (lambda a, z: mp.log(1 + a / 10 - z), ("line", "circle")),
    "square-root": (lambda a, z: mp.sqrt(a * z), ("decades",)),
    "oscillation": (lambda a, z: mp.expj(10 * a * z), ("line",)),
    "diffusion": (lambda a, z: mp.exp(-mp.sqrt(a * z + 0.05)), ("axis",)),
}
COUNT = 300
"""So many samples leave every singularity several steps away."""


def _sampled(random: Random, function: Callable[[Any, Any], Any], curve: _Curve) -> Data:
    a, shares = random.uniform(1, 2), np.linspace(0, 1, COUNT)
    s, chosen = curve(shares), np.array(random.sample(range(COUNT - 1), 40))
    probes = np.append(curve((shares[chosen] + shares[chosen + 1]) / 2), s[[0, *chosen[:8], -1]])

    def at(points: Array) -> Array:
        with working_digits(30):
            values = np.array([complex(function(a, mp.mpmathify(z))) for z in points.tolist()])
        return values if values.imag.any() else values.real

    inputs = {"s": s, "values": at(s), "tol": 10 ** random.uniform(-11, -6), "probes": probes}
    return inputs | {"truth": {"values": at(probes)}}


FAMILIES = tuple(
    Family(
        f"approximate/{name}-on-{curve}",
        "LOE-10",
        "The search stops early, or a spurious pole lies between the samples.",
        partial(_sampled, function=function, curve=_CURVES[curve]),
    )
    for name, (function, curves) in _FUNCTIONS.items()
    for curve in curves
)
