"""Reactances that no lossless circuit has."""

from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from .. import draws
from ..draws import Family
from .reactances import LEFT_OPEN


def _reactances(random: Random, fault: str) -> Data:
    """A coil in series with one or two tanks, in a band of up to twice their resonances."""
    omega, ohms = np.linspace(0.05, 2, 80), 10 ** random.uniform(0, 3)
    s, noise = 1j * omega, 10 ** random.uniform(-3, -2) if fault == "noise" else 1e-9
    poles = draws.spread(random, random.randint(1, 2), 0.5, 1.5)
    strengths = np.array([random.uniform(0.3, 1) for _ in poles])
    damping = random.uniform(0.01, 0.03) if fault == "loss" else 0.0
    z = 0.3 * s + (
        strengths * s[:, None] / (s[:, None] ** 2 + damping * s[:, None] + poles**2)
    ).sum(axis=1)
    angles = _angles(z)
    if fault == "fall":  # a dip in the reactance, as a stray mode with loss leaves it
        angles = _angles(0.5 * s) + random.uniform(0.5, 0.8) * np.exp(
            -(((omega - poles[0]) / 0.12) ** 2)
        )
    if fault == "rising":  # it rises as it must, but like √ω, which no finite ladder does at DC
        angles = _angles(1j * (random.uniform(0.5, 1) + np.sqrt(omega)))
    angles = angles + np.array([random.gauss(0, noise) for _ in omega])
    if fault != "loss":
        z = 1j / np.tan(angles / 2)
    inputs = {"omega": omega * 10 ** random.uniform(3, 10), "reactance": ohms * z.imag, **LEFT_OPEN}
    if fault == "loss":
        inputs["real_part"] = ohms * z.real
    verdict = "foster" if fault in ("none", "noise") else "not foster"
    return inputs | {"resistance": ohms, "truth": {"verdict": verdict}}


def _angles(z: Array) -> Array:
    """Those of the reflectance, which fall as a reactance rises."""
    return np.asarray(np.unwrap(np.angle((z - 1) / (z + 1))))


_DEPARTURES = {
    "none": "A pole between two samples is taken for a fall.",
    "noise": "Noise is taken for a fall.",
    "loss": "The real part is dropped in silence.",
    "fall": "The best ladder is returned without a word.",
    "rising": "Every rising reactance is taken for a Foster function.",
}

FAMILIES = tuple(
    Family(
        f"fit_foster/departure-{fault}", "FOS-14 FOS-17", note, partial(_reactances, fault=fault), 2
    )
    for fault, note in _DEPARTURES.items()
)
