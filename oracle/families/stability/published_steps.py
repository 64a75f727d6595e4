"""Samples for every step of the published projection, and estimates that are ill-posed (STB-32)."""

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from .. import draws
from ..draws import Family
from .planted_sweeps import Sweep, about, blank, even


def _inputs(s: Array, values: Array, **options: object) -> Data:
    usual = {"interpolation": "spline", "real": True, "order": None, "count": 12}
    return {"s": s, "values": values, **usual, **options}


def _broad(random: Random, omega: Array) -> Sweep:
    """One pair on each side of the axis."""
    sweep = blank(random, omega).with_pole(complex(about(random, 0.2), about(random, 0.5)))
    return sweep.with_pole(complex(-about(random, 0.15), about(random, 0.7)))


def _on_axis(random: Random, omega: Array, **options: object) -> Data:
    """In any units and any order."""
    (unit, size), omega = draws.units(random), np.array(random.sample(omega.tolist(), len(omega)))
    return _inputs(1j * unit * omega, size * _broad(random, omega).values, steps=True, **options)


def _on_circle(random: Random, angles: Array, **options: object) -> Data:
    z, turn = np.exp(1j * angles), np.exp(1j * about(random, 1.2))
    poles = np.array([0.7 * turn, 1.4 * turn**1.5])
    values = (0.3 / (z[:, None] - np.append(poles, poles.conj()))).sum(axis=1)
    return _inputs(z, values, steps=True, **options)


def _ill_posed(sweep: Sweep, order: int, count: int) -> Data:
    drawn = sweep.case(1e-6)
    inputs = _inputs(drawn["s"], drawn["values"], order=order, count=count)
    return inputs | {"truth": {"ill_posed": True}}


def _high_order(random: Random) -> Data:
    """Two poles, and the noise's own."""
    sweep = _broad(random, even(96))
    return _ill_posed(sweep, order=random.randint(22, 25), count=50)


def _small_matrix(random: Random) -> Data:
    """Twelve poles near the circle, which 24 coefficients cannot tell apart."""
    sweep = blank(random, even(256))
    for frequency in draws.spread(random, 6, 0.1, 0.7):
        sweep = sweep.with_pole(complex(0.02, frequency))
    return _ill_posed(sweep, order=12, count=24)


def _coarse(random: Random) -> Data:
    """Faint unstable poles, beside stable ones that are narrower than the step."""
    sweep = blank(random, even(64))
    for frequency in (0.15, 0.45, 0.8):
        sweep = sweep.with_pole(complex(-0.003, about(random, frequency)))
    sweep = sweep.with_pole(0.02 + 0.3j, 0.01).with_pole(0.04 + 0.6j, 0.01)
    return _ill_posed(sweep, order=random.randint(10, 12), count=50)


_ROWS: tuple[tuple[str, str, str, Callable[[Random], Data]], ...] = (
    (
        "from-one-step",
        "STB-2 STB-6 STB-10",
        "The spline does not go on through 0.",
        partial(_on_axis, omega=even(40)[1:]),
    ),
    (
        "negative",
        "STB-2 STB-4",
        "Samples below 0 are mirrored without their conjugate.",
        partial(_on_axis, omega=-even(40, 0.1, 1), interpolation="linear", order=2, count=13),
    ),
    (
        "whole-circle",
        "STB-2 STB-6",
        "The spline does not go on round the circle.",
        partial(_on_circle, angles=np.linspace(-3.05, 3.08, 60), real=False),
    ),
    (
        "half-circle",
        "STB-2 STB-6",
        "The spline does not go on through π.",
        partial(_on_circle, angles=-np.linspace(0.5, 3.1, 40), order=2),
    ),
    *(
        (name, "STB-11", "A stable pole is returned.", draw)
        for name, draw in (
            ("high-order", _high_order),
            ("small-matrix", _small_matrix),
            ("coarse", _coarse),
        )
    ),
)

FAMILIES = tuple(
    Family(f"unstable_poles/{name}", f"{clauses} STB-32", note, draw)
    for name, clauses, note, draw in _ROWS
)
