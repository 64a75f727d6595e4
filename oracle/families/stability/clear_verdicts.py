"""Sweeps that settle the verdict: on any grid, and on any stable background (STB-31)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...encoding import Array, Data
from .. import draws
from ..draws import Family
from .planted_sweeps import about, blank, calm, even, growing, wild

_GRIDS: dict[str, Callable[[Random], Array]] = {
    "from-one-step": lambda random: even()[1:],
    "logarithmic": lambda random: np.geomspace(0.02, 1, 200),
    "irregular": lambda random: np.array([random.random() for _ in range(240)]),
    "segments": lambda random: np.union1d(even(), even(64, 0.28125, 0.3125)),
    "negative": lambda random: -np.array(random.sample(even().tolist(), 129)),
    "two-sided": lambda random: even(224, -0.75, 1),
}
_BACKGROUNDS: dict[str, Callable[[Array], Array]] = {
    "improper": lambda s: 3 * s + s**2,
    "mismatched-line": lambda s: 1 / (1 - 0.5 * np.exp(-15 * s)),
    "skin-effect": lambda s: np.exp(-3 * np.sqrt(s + 0.04)),
    "echo": lambda s: np.exp(-50 * s),
    "resonance-past-the-edge": lambda s: 0.2 * (s + 1e-3) / ((s + 1e-3) ** 2 + 1.05**2),
}


def _on_grid(random: Random, name: str, unstable: bool) -> Data:
    omega = _GRIDS[name](random)
    if unstable:
        return wild(random, omega).case(1e-6, accuracy=1e-3)
    return calm(random, omega).case(1e-6)


def _on_background(random: Random, name: str, unstable: bool) -> Data:
    sweep = wild(random) if unstable else calm(random)
    return sweep.plus(_BACKGROUNDS[name](sweep.s)).case(1e-6 if unstable else 0.0)


def _gap(random: Random) -> Data:
    return calm(random, np.delete(even(384), range(230, 246))).case(3e-6)


def _broad(random: Random, unstable: bool) -> Data:
    sweep = blank(random, even()).with_pole(complex(-0.2, about(random, 0.7)))
    if unstable:
        sweep = sweep.with_pole(complex(0.12, about(random, 0.3)))
    return sweep.case(1e-6)


def _narrow_band(random: Random, unstable: bool) -> Data:
    """Its width is 1e-4 of its frequency."""
    sweep = blank(random, even(128, 8192, 8193)).with_pole(-0.05 + 1j * (8192 + about(random, 0.7)))
    if unstable:
        sweep = sweep.with_pole(growing(random, 0.4) + 8192j)
    return sweep.case()


def _complex(random: Random) -> Data:
    sweep = calm(random)
    turned = replace(sweep, values=1j * sweep.values)
    return turned.with_pole(growing(random), real=False).case(1e-6, real=False)


def _between_samples(random: Random, side: int) -> Data:
    place = (random.randint(70, 85) + random.uniform(0.3, 0.7)) / 128
    sweep = calm(random).with_pole(complex(side * about(random, 5e-4), place))
    return sweep.case()


def _cluster(random: Random, side: int) -> Data:
    """A resonance 3e-4 from the axis, and samples that resolve it over three steps of the sweep."""
    omega = np.union1d(even(), even(192, 76 / 128, 79 / 128))
    pole = complex(side * about(random, 3e-4), random.uniform(77.2, 77.8) / 128)
    return calm(random, omega).with_pole(pole).case(1e-4)


def _solver_error(random: Random) -> Data:
    sweep = wild(random)
    return sweep.off_by(3e-5 * np.exp(about(random, 70) * sweep.s)).case()


def _kink(random: Random) -> Data:
    """An error that is neither causal nor the term of a pole, and far within the accuracy."""
    sweep = calm(random)
    return sweep.off_by(3e-5 * np.abs(sweep.omega - 0.5)).case()


def _faint(random: Random, height: float, accuracy: float) -> Data:
    return calm(random).with_pole(growing(random), height).case(accuracy=accuracy)


def _second_pole(random: Random, height: float, noise: float = 0.0, **inputs: Any) -> Data:
    sweep = calm(random).with_pole(growing(random))
    return sweep.with_pole(complex(0.1, about(random, 0.75)), height).case(noise, **inputs)


def _constant(random: Random, level: float) -> Data:
    return blank(random, even(16)).plus(about(random, level)).case()


def _crossed_loop(random: Random) -> Data:
    """L = g / (1 + s) times the exchange of two channels, so that det(I + L) = 0 at s = g − 1."""
    gain = about(random, 3)
    sweep = blank(random, np.geomspace(0.02, 200, 41)).with_pole(-1 + 0j, gain)
    values = sweep.values[:, None, None] * np.array([[0, 2], [0.5, 0]])
    closed = replace(sweep, values=values, unstable=((gain - 1 + 0j, gain),))
    return closed.case(loop_gain=True)


def _towards_dc(random: Random) -> Data:
    """A linear sweep, and a logarithmic one down to a pole far below its first step."""
    sweep = blank(random, np.union1d(even(48), np.geomspace(1e-8, 1e-2, 31)))
    sweep = sweep.with_pole(-about(random, 0.6) + 0j).with_pole(about(random, 1e-6) + 0j, 2)
    return sweep.printed(6).case()


def _one_entry(random: Random) -> Data:
    """Of nine, which eight stable directions mix. Its height is that of their root mean square."""
    sweep = blank(random, even(64))
    modes = [sweep.with_pole(complex(-0.1, x)).values for x in draws.spread(random, 8, 0.1, 0.9)]
    values = np.tensordot(np.transpose(modes), draws.numbers(random, (8, 3, 3), real=True), 1)
    term = sweep.with_pole(complex(0.1, about(random, 0.4)), 0.5)
    values[:, -1, 0] += term.values
    unstable = tuple((pole, height / 3) for pole, height in term.unstable)
    return replace(sweep, values=values, unstable=unstable).case(1e-6)


def _measured(random: Random) -> Data:
    """With the noise of a network analyser."""
    return calm(random).case(1.2e-3)


_SIDES = {False: "stable", True: "unstable"}
_ROWS: tuple[tuple[str, str, str, Callable[[Random], Data]], ...] = (
    *(
        (
            f"{name}-{_SIDES[unstable]}",
            "STB-2 STB-17",
            "The samples are taken to be even and rising.",
            partial(_on_grid, name=name, unstable=unstable),
        )
        for name, unstable in (
            ("from-one-step", True),
            ("logarithmic", False),
            ("irregular", False),
            ("segments", False),
            ("negative", True),
            ("two-sided", True),
        )
    ),
    *(
        (
            f"{name}-{_SIDES[unstable]}",
            "STB-17",
            "It is fitted by unstable poles.",
            partial(_on_background, name=name, unstable=unstable),
        )
        for name, unstable in (
            ("improper", True),
            ("mismatched-line", False),
            ("skin-effect", False),
            ("echo", False),
            ("echo", True),
            ("resonance-past-the-edge", False),
        )
    ),
    *(
        (f"{name}-{side}", "STB-12 STB-13", note, partial(draw, unstable=unstable))
        for name, note, draw in (
            ("narrow-band", "The band is viewed from 0.", _narrow_band),
            ("broad", "Only sharp resonances are looked for.", _broad),
        )
        for unstable, side in _SIDES.items()
    ),
    ("gap", "STB-13", "A gap swells the noise.", _gap),
    ("complex", "STB-2", "Complex data is mirrored.", _complex),
    ("between-stable", "STB-13", "Its side is left open.", partial(_between_samples, side=-1)),
    ("between-unstable", "STB-12", "Its side is left open.", partial(_between_samples, side=1)),
    ("cluster-stable", "STB-14", "Added samples are not used.", partial(_cluster, side=-1)),
    ("cluster-unstable", "STB-14", "Added samples are not used.", partial(_cluster, side=1)),
    ("towards-dc", "STB-12", "The samples below the first step are not used.", _towards_dc),
    ("one-entry", "STB-12", "Mixing the entries loses the pole.", _one_entry),
    ("measured", "STB-22", "Noise does not raise the default accuracy.", _measured),
    ("poles-among-errors", "STB-12", "Faint errors crowd a pole out.", _solver_error),
    ("kink", "STB-13", "Any error above the rounding is a pole.", _kink),
    (
        "faint-pole",
        "STB-16",
        "The error bars leave the accuracy out.",
        partial(_faint, height=0.08, accuracy=1e-3),
    ),
    (
        "fine-accuracy",
        "STB-16",
        "The stated accuracy is not used.",
        partial(_faint, height=1e-4, accuracy=1e-6),
    ),
    (
        "second-pole",
        "STB-16",
        "A faint pole beside a plain one is not listed.",
        partial(_second_pole, height=1e-2, noise=1e-6, accuracy=1e-3),
    ),
    (
        "second-pole-by-default",
        "STB-16 STB-22",
        "Only the strongest pair is listed.",
        partial(_second_pole, height=0.1, noise=1e-6),
    ),
    (
        "second-pole-within-accuracy",
        "STB-16",
        "A term that is too faint to place leaves the verdict open.",
        partial(_second_pole, height=3e-4, accuracy=1e-3),
    ),
    ("zero", "STB-13", "The peak is divided by.", partial(_constant, level=0)),
    ("tiny", "STB-17", "Squares underflow.", partial(_constant, level=1e-300)),
    ("huge", "STB-17", "Squares overflow.", partial(_constant, level=1e300)),
    ("loop-crossed", "STB-27", "Each channel is closed alone.", _crossed_loop),
)

FAMILIES = tuple(
    Family(f"check_stability/{name}", f"{clauses} STB-31", note, draw)
    for name, clauses, note, draw in _ROWS
)
