"""Sweeps that settle the verdict: any grid, any stable background, every option (STB-31)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...encoding import Array, Data
from .. import draws
from ..draws import Family
from .planted_sweeps import NOT_STABLE, STABLE, Sweep, about, blank, calm, even, growing, wild

_Row = tuple[str, str, str, Callable[[Random], Data]]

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


def _decided(sweep: Sweep, noise: float = 0.0, **more: Any) -> Data:
    """Unless a witness is named, the samples resolve every resonance."""
    is_exactly_unstable = sweep.unstable and not noise and not sweep.error
    witness = {} if is_exactly_unstable else {"witness": "projection"}
    return sweep.case("poles" if sweep.unstable else "below floor", noise, **witness | more)


def _on_grid(random: Random, name: str, unstable: bool) -> Data:
    sweep = (wild if unstable else calm)(random, _GRIDS[name](random))
    return _decided(sweep, 1e-6, accuracy=1e-3 if unstable else None, asked="noise")


def _on_background(random: Random, name: str, unstable: bool) -> Data:
    sweep = (wild if unstable else calm)(random)
    return _decided(sweep.plus(_BACKGROUNDS[name](sweep.s)), 1e-6 * unstable, asked="reach")


def _gap(random: Random) -> Data:
    return _decided(calm(random, np.delete(even(384), range(230, 246))), 3e-6)


def _interpolated(random: Random, kind: str, steps: int, unstable: bool) -> Data:
    """Broad resonances, which lines follow to 1e-4."""
    sweep = blank(random, even(steps)).with_pole(complex(-0.2, about(random, 0.7)))
    if unstable:
        sweep = sweep.with_pole(complex(0.12, about(random, 0.3)))
    return _decided(sweep, 1e-6, interpolation=kind)


def _narrow_band(random: Random, unstable: bool) -> Data:
    """Its width is 1e-4 of its frequency."""
    sweep = blank(random, even(128, 8192, 8193)).with_pole(-0.05 + 1j * (8192 + about(random, 0.7)))
    return _decided(sweep.with_pole(growing(random, 0.4) + 8192j) if unstable else sweep)


def _complex(random: Random) -> Data:
    sweep = calm(random)
    turned = replace(sweep, values=1j * sweep.values)
    return _decided(turned.with_pole(growing(random), real=False), 1e-6, real=False)


def _between_samples(random: Random, side: int) -> Data:
    place = (random.randint(70, 85) + random.uniform(0.3, 0.7)) / 128
    sweep = calm(random).with_pole(complex(side * about(random, 5e-4), place))
    return _decided(sweep, witness="fits")


def _cluster(random: Random, side: int) -> Data:
    """A resonance 3e-4 from the axis, and samples that resolve it over three steps of the sweep."""
    omega = np.union1d(even(), even(192, 76 / 128, 79 / 128))
    pole = complex(side * about(random, 3e-4), random.uniform(77.2, 77.8) / 128)
    return calm(random, omega).with_pole(pole).case("poles" if side > 0 else "below floor", 1e-4)


def _solver_error(random: Random) -> Data:
    sweep = wild(random)
    return _decided(sweep.off_by(3e-5 * np.exp(about(random, 70) * sweep.s)))


def _kink(random: Random) -> Data:
    """An error that is neither causal nor the term of a pole, and far within the accuracy."""
    sweep = calm(random)
    return sweep.off_by(3e-5 * np.abs(sweep.omega - 0.5)).case("within accuracy")


def _faint(random: Random, height: float, **more: Any) -> Data:
    return _decided(calm(random).with_pole(growing(random), height), **more)


def _second_pole(random: Random, height: float, noise: float = 0.0, **more: Any) -> Data:
    sweep = calm(random).with_pole(growing(random))
    return _decided(sweep.with_pole(complex(0.1, about(random, 0.75)), height), noise, **more)


def _parts(random: Random, unstable: bool) -> Data:
    sweep = calm(random)
    sweep = sweep.with_pole(growing(random)) if unstable else sweep
    return _decided(sweep, 1e-6, accuracy=1e-3, asked="parts reach noise" + " margin" * unstable)


def _probe(random: Random) -> Data:
    """A term of 1% of the peak in the middle of the band, too broad to show above the noise."""
    sweep = calm(random)
    sweep = sweep.with_pole(complex(about(random, 0.9), 0.5), 0.01 * np.abs(sweep.values).max())
    return sweep.case(f"{STABLE} or {NOT_STABLE}", 1e-4, shown=0, asked="reach")


def _constant(random: Random, level: float) -> Data:
    return blank(random, even(16)).plus(about(random, level)).case("below floor")


def _crossed_loop(random: Random) -> Data:
    """L = g / (1 + s) times the exchange of two channels, so that det(I + L) = 0 at s = g − 1."""
    gain = about(random, 3)
    sweep = blank(random, np.geomspace(0.02, 200, 41)).with_pole(-1 + 0j, gain)
    values = sweep.values[:, None, None] * np.array([[0, 2], [0.5, 0]])
    closed = replace(sweep, values=values, unstable=((gain - 1 + 0j, gain),))
    return _decided(closed, loop_gain=True)


def _towards_dc(random: Random) -> Data:
    """A linear sweep, and a logarithmic one down to a pole far below its first step."""
    sweep = blank(random, np.union1d(even(48), np.geomspace(1e-8, 1e-2, 31)))
    sweep = sweep.with_pole(-about(random, 0.6) + 0j).with_pole(about(random, 1e-6) + 0j, 2)
    return _decided(sweep.printed(6))


def _one_entry(random: Random) -> Data:
    """Of nine, which eight stable directions mix. Its height is that of their root mean square."""
    sweep = blank(random, even(64))
    modes = [sweep.with_pole(complex(-0.1, x)).values for x in draws.spread(random, 8, 0.1, 0.9)]
    values = np.tensordot(np.transpose(modes), draws.numbers(random, (8, 3, 3), real=True), 1)
    term = sweep.with_pole(complex(0.1, about(random, 0.4)), 0.5)
    values[:, -1, 0] += term.values
    unstable = tuple((pole, height / 3) for pole, height in term.unstable)
    return _decided(replace(sweep, values=values, unstable=unstable), 1e-6)


def _measured(random: Random) -> Data:
    """The noise is above 1e-3, and four times it is well below 1e-2."""
    return calm(random).case(STABLE, 1.2e-3, asked="noise")


def _sides(
    name: str, clauses: str, note: str, draw: Callable[..., Data], sides: str = "stable unstable"
) -> list[_Row]:
    return [
        (f"{name}-{side}", clauses, note, partial(draw, unstable=side == "unstable"))
        for side in sides.split()
    ]


_GRID, _BACKGROUND = (
    "The samples are taken to be even and rising.",
    "It is fitted by unstable poles.",
)
_ROWS: tuple[_Row, ...] = (
    *(
        row
        for name, sides in (
            ("from-one-step", "unstable"),
            ("logarithmic", "stable"),
            ("irregular", "stable"),
            ("segments", "stable"),
            ("negative", "unstable"),
            ("two-sided", "unstable"),
        )
        for row in _sides(name, "STB-2 STB-17", _GRID, partial(_on_grid, name=name), sides)
    ),
    *(
        row
        for name, sides in (
            ("improper", "unstable"),
            ("mismatched-line", "stable"),
            ("skin-effect", "stable"),
            ("echo", "stable unstable"),
            ("resonance-past-the-edge", "stable"),
        )
        for row in _sides(name, "STB-17", _BACKGROUND, partial(_on_background, name=name), sides)
    ),
    *_sides("narrow-band", "STB-12 STB-15", "The band is viewed from 0.", _narrow_band),
    *_sides("parts", "STB-15 STB-30", "The evidence is not that of the samples.", _parts),
    ("gap", "STB-5 STB-13", "A gap swells the noise.", _gap),
    (
        "linear",
        "STB-5 STB-22",
        "The corners of the lines are poles.",
        partial(_interpolated, kind="linear", steps=256, unstable=False),
    ),
    (
        "spline",
        "STB-5 STB-22",
        "The spline's error hides a pole.",
        partial(_interpolated, kind="spline", steps=128, unstable=True),
    ),
    ("complex", "STB-2", "Complex data is mirrored.", _complex),
    ("between-stable", "STB-24", "Its side is left open.", partial(_between_samples, side=-1)),
    ("between-unstable", "STB-23", "Its side is left open.", partial(_between_samples, side=1)),
    ("cluster-stable", "STB-14", "Added samples are not used.", partial(_cluster, side=-1)),
    ("cluster-unstable", "STB-14", "Added samples are not used.", partial(_cluster, side=1)),
    ("towards-dc", "STB-24", "The samples below the first step are not used.", _towards_dc),
    ("one-entry", "STB-12", "Mixing the entries loses the pole.", _one_entry),
    ("measured", "STB-22 STB-24", "Noise does not raise the default accuracy.", _measured),
    ("solver-error", "STB-12", "Faint errors crowd a pole out.", _solver_error),
    ("kink", "STB-13", "Any excess over the floor is a pole.", _kink),
    (
        "margin",
        "STB-15",
        "The margin is not in units of the accuracy.",
        partial(_faint, height=0.08, accuracy=1e-3, asked="margin"),
    ),
    (
        "fine-accuracy",
        "STB-16",
        "The stated accuracy is not used.",
        partial(_faint, height=1e-4, accuracy=1e-6, asked="margin"),
    ),
    (
        "second-pole",
        "STB-16",
        "A faint pole beside a plain one is not listed.",
        partial(_second_pole, height=1e-2, noise=1e-6, accuracy=1e-3),
    ),
    (
        "second-suspect",
        "STB-16",
        "A term within the accuracy is listed as a pole.",
        partial(_second_pole, height=3e-4, accuracy=1e-3, sure=2),
    ),
    (
        "order",
        "STB-16",
        "The weaker pair is chosen.",
        partial(_second_pole, height=0.1, noise=1e-6, order=2),
    ),
    ("order-0", "STB-16", "The order sets the verdict.", partial(_faint, height=1, order=0)),
    ("probe", "STB-15", "The reach is overstated.", _probe),
    ("zero", "STB-13", "The peak is divided by.", partial(_constant, level=0)),
    ("tiny", "STB-17", "Squares underflow.", partial(_constant, level=1e-300)),
    ("huge", "STB-17", "Squares overflow.", partial(_constant, level=1e300)),
    ("crossed-loop", "STB-27", "Each channel is closed alone.", _crossed_loop),
)

FAMILIES = tuple(
    Family(f"explain_stability/{name}", clauses, note, draw) for name, clauses, note, draw in _ROWS
)
