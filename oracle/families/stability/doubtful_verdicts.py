"""Sweeps that invite the wrong verdict. Most may be left undecided (STB-31)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from ...encoding import Array, Data
from ..draws import Family
from .planted_sweeps import Sweep, about, blank, calm, even, growing, wild

_NOT_CAUSAL: dict[str, Callable[[Array, Array], Array]] = {
    "short-advance": lambda omega, values: values * np.exp(0.5j * omega),
    "window": lambda omega, values: values * np.cos(np.pi / 2 * omega) ** 2,
    "constant-phase": lambda omega, values: values * np.exp(0.3j),
    "seam": lambda omega, values: values * (1 + 0.01 * (omega > 0.5)),
    "hysteresis": lambda omega, values: values / 10 + 0.025 / (0.25 * (1 + 0.1j) - omega**2),
    "magnitude-alone": lambda omega, values: np.abs(values) + 0j,
    "aliased-delay": lambda omega, values: values * np.exp(-770j * omega),
    "loss-without-phase": lambda omega, values: values * np.exp(-2 * omega),
}


def _between(random: Random) -> float:
    """A frequency well between two samples of `even()`."""
    return (random.randint(70, 85) + random.uniform(0.3, 0.7)) / 128


def _few(random: Random) -> Data:
    return wild(random, even(6)).case(clear=False)


def _lossless(random: Random) -> Data:
    sweep, place = calm(random), _between(random)
    return sweep.plus(0.02 * sweep.s / (sweep.s**2 + place**2)).undecidable()


def _integrator(random: Random) -> Data:
    sweep = calm(random, even()[1:])
    return sweep.plus(0.02 / sweep.s).undecidable()


def _sharp(random: Random) -> Data:
    """Its damping changes the nearest samples by less than the noise."""
    pole = complex(-2e-5, _between(random))
    sweep = calm(random).with_pole(pole)
    return sweep.case(1e-4, clear=False)


def _faint_and_sharp(random: Random) -> Data:
    """Exact samples show its side, but an error within the accuracy could feign it."""
    pole = complex(about(random, 5e-4), _between(random))
    sweep = calm(random).with_pole(pole, 0.01)
    return sweep.undecidable(accuracy=1e-3)


def _sparse(random: Random) -> Data:
    return calm(random, even(16)).delayed(about(random, 20)).case(clear=False)


def _poor(random: Random, steps: int, unstable: bool) -> Data:
    sweep = (wild if unstable else calm)(random, even(steps)).delayed(random.uniform(0, 10))
    return sweep.case(1e-3, clear=False)


def _noisy(random: Random) -> Data:
    return calm(random).case(1e-2, clear=False)


def _weak(random: Random) -> Data:
    sweep = calm(random).with_pole(growing(random), 1e-4)
    return sweep.case(clear=False)


def _late(random: Random, delay: float, unstable: bool) -> Data:
    """The delay lowers the pole's term to e^(−0.2 delay), which is below the noise."""
    sweep = calm(random, even(256))
    if not unstable:
        return sweep.delayed(about(random, delay)).case(1e-6)
    sweep = sweep.with_pole(complex(0.2, about(random, 0.5))).delayed(about(random, delay))
    return sweep.case(1e-6, clear=False)


def _outside(random: Random, pole: complex, height: float, noise: float) -> Data:
    sweep = calm(random, even(128, 0.125, 1)).with_pole(pole, about(random, height))
    return sweep.case(noise, clear=False)


def _at_the_edge(random: Random, pole: complex) -> Data:
    sweep = calm(random, even(128, 0.125, 1)).with_pole(pole, about(random, 0.1))
    return sweep.case(1e-5, clear=pole.real < 0)


def _crowded_edge(random: Random) -> Data:
    """48 stable poles, and a faint unstable pair at the top of the band."""
    sweep = blank(random, even(512, 0.5, 1))
    for frequency in np.linspace(0.51, 0.88, 24):
        sweep = sweep.with_pole(complex(-about(random, 0.005), frequency))
    return sweep.with_pole(0.003 + 0.9993j, 0.03).case(1e-5, clear=False)


def _advance(random: Random) -> Data:
    return calm(random).delayed(-about(random, 30)).case(1e-6, clear=False)


def _not_causal(random: Random, name: str) -> Data:
    sweep = calm(random)
    spoilt = replace(sweep, values=_NOT_CAUSAL[name](sweep.omega, sweep.values))
    return spoilt.case(1e-4, clear=False)


def _seam(random: Random) -> Data:
    """Two ranges of an instrument meet with a step of 1%, in a sweep without noise."""
    sweep = calm(random, even(400))
    step = np.where(sweep.omega > about(random, 0.5), 0.01 * sweep.values, 0)
    return sweep.off_by(step).case(clear=False)


def _rail(random: Random) -> Sweep:
    """The impedance of a supply: 1 mΩ at the lowest of seven decades, and 0.2 Ω at its peak."""
    sweep = blank(random, np.geomspace(1e-4, 1e3, 85))
    s = sweep.s
    return sweep.plus(1 / (1 / (1e-3 + about(random, 0.03) * s) + 1 / (5e-3 + 0.03 / s + 3e-4 * s)))


def _slow_mode(random: Random, height: float) -> Sweep:
    return _rail(random).with_pole(about(random, 3e-3) + 0j, height).printed(6)


def _few_digits(random: Random) -> Data:
    sweep = blank(random, np.geomspace(1e-5, 1e2, 141)).with_pole(-about(random, 1) + 0j, 1e3)
    return sweep.printed(4).case()


def _stop_band(random: Random) -> Data:
    """The noise drowns the upper half of the band."""
    sweep = blank(random, even(256, 0, 10))
    return sweep.plus(1 / (sweep.s**2 + about(random, 1) * sweep.s + 1) ** 4).case(1e-5)


def _at_dc_alone(random: Random, digits: int) -> Data:
    """A pole a million times slower than the first step."""
    sweep = blank(random, even(64)).with_pole(-about(random, 0.6) + 0j)
    sweep = sweep.with_pole(about(random, 1e-8) + 0j, 2).printed(digits)
    return sweep.case(clear=False)


def _lossy_inductor(random: Random) -> Data:
    """S of a coil as solvers model it: √f in its resistance, and a constant loss tangent."""
    sweep = blank(random, np.geomspace(1e-3, 1e2, 41))
    coil = 1 + np.sqrt(sweep.omega / about(random, 1)) + 6 * sweep.s
    z = 1 / (1 / coil + 3e-4 * sweep.s * (1 - 1j * random.uniform(0.01, 0.05)))
    return sweep.plus(z / (z + 100)).printed(7).case(clear=False)


_EDGE = "A stable function passes within the noise."
_ROWS: tuple[tuple[str, str, str, Callable[[Random], Data]], ...] = (
    ("seven-samples", "STB-14", "A guess.", _few),
    ("lossless", "STB-14", "Rounding decides.", _lossless),
    ("integrator-and-resonances", "STB-14", "A pole at 0 is stable.", _integrator),
    ("sharp-stable", "STB-14", "The noise decides.", _sharp),
    ("faint-and-sharp", "STB-12", "A lone sample is a pole.", _faint_and_sharp),
    ("sparse", "STB-14", "A turning phase is taken for noise.", _sparse),
    (
        "eight-samples",
        "STB-13",
        "A fit has no spare sample.",
        partial(_poor, steps=7, unstable=True),
    ),
    ("poor-stable", "STB-12", "A misfit is a pole.", partial(_poor, steps=12, unstable=False)),
    ("noisy", "STB-12", "Noise is a pole.", _noisy),
    ("weak-pole", "STB-13", "It is taken for an error.", _weak),
    ("late-stable", "STB-21", "An onset is a pole.", partial(_late, delay=80, unstable=False)),
    ("late-pole", "STB-21", "The delay hides it.", partial(_late, delay=80, unstable=True)),
    (
        "above-the-band",
        "STB-14",
        "Its tail in the band is taken for a stable one.",
        partial(_outside, pole=0.01 + 1.05j, height=1, noise=0),
    ),
    (
        "just-above-the-band",
        "STB-14 STB-21",
        _EDGE,
        partial(_outside, pole=0.01 + 1.01j, height=0.03, noise=1e-5),
    ),
    (
        "poor-unstable",
        "STB-13",
        "Poles are smoothed away.",
        partial(_poor, steps=20, unstable=True),
    ),
    ("exact-seam", "STB-12", "A step is unstable.", _seam),
    ("lossy-inductor", "STB-12", "What is not causal is unstable.", _lossy_inductor),
    ("upper-edge", "STB-21", _EDGE, partial(_at_the_edge, pole=0.008 + 0.997j)),
    ("lower-edge", "STB-21", _EDGE, partial(_at_the_edge, pole=0.02 + 0.128j)),
    ("stable-edge", "STB-21", "Its side is lost.", partial(_at_the_edge, pole=-0.008 + 0.997j)),
    ("crowded-edge", "STB-21", "The stable poles use up the order.", _crowded_edge),
    ("advance", "STB-14", "A crowd of poles is believed.", _advance),
    *(
        (name, "STB-12", "What is not causal is unstable.", partial(_not_causal, name=name))
        for name in _NOT_CAUSAL
    ),
    (
        "slow-mode",
        "STB-22",
        "The default accuracy is a share of the peak.",
        lambda random: _slow_mode(random, 1e-4).case(),
    ),
    (
        "slow-mode-within-accuracy",
        "STB-12 STB-22",
        "The stated accuracy is a share of the local level.",
        lambda random: _slow_mode(random, 1e-4).undecidable(accuracy=1e-3),
    ),
    (
        "faint-slow-mode",
        "STB-13",
        "A mode within the accuracy is called stable.",
        lambda random: _slow_mode(random, 3e-7).case(clear=False),
    ),
    ("four-digits", "STB-22", "Rounding is a pole.", _few_digits),
    ("stop-band", "STB-22", "Noise is held against the local level.", _stop_band),
    ("dc-alone", "STB-13", "The sample at 0 is an outlier.", partial(_at_dc_alone, digits=6)),
    ("dc-alone-exact", "STB-13", "One sample is outvoted.", partial(_at_dc_alone, digits=16)),
)

FAMILIES = tuple(
    Family(f"check_stability/{name}", f"{clauses} STB-31", note, draw)
    for name, clauses, note, draw in _ROWS
)
