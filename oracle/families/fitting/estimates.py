"""Noise of a known size and outliers in known places, for a fit and its estimates."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Data
from ...known import KnownFunction, response
from .. import draws, noise
from ..draws import Shape
from .requests import (
    CONVERGED,
    PHYSICAL,
    band,
    diffusion,
    families,
    rational,
    request,
    resonant,
    sampled,
    shuffled,
    single_draws,
    with_pair,
)


def _averaged(function: KnownFunction) -> Data:
    """The truth of a case in which nothing but the noise may be left."""
    return rational(function) | {"averaged": True, "outliers": []}


def _best(function: KnownFunction, level: float, kind: str = "white") -> Data:
    """That of one which is held against the Cramér–Rao bound."""
    return _averaged(function) | {"noisy": True, "noise": level, "independent": kind}


def _white(
    random: Random,
    count: int = 64,
    order: int = 4,
    shape: Shape = (),
    real: bool = True,
    tol: float = 0.01,
) -> Data:
    """`tol` is in units of the noise."""
    (unit, size), level = draws.units(random), 10 ** random.uniform(-7, -3)
    function, s = resonant(random, order, shape, real).in_units(unit, size), unit * band(count)
    values = sampled(random, function, s, level)
    return request(s, values, _best(function, level), tol=tol * level, real=real)


def _at_its_order(random: Random) -> Data:
    return _white(random) | {"order": 4}


def _dependent(random: Random, kind: str) -> Data:
    function, s = resonant(random), band(100)
    values = noise.KINDS[kind](random, sampled(random, function, s), 10 ** random.uniform(-5, -2))
    # No order is due: a drift or a step is noise by one account, and signal by another.
    return request(s, values, {"response": function.as_model()}, tol=1e-7, **PHYSICAL)


def _outliers(random: Random, places: list[int], level: float, count: int = 64) -> Data:
    function, s = resonant(random), band(count)
    values = sampled(random, function, s, level)
    values[places] += 0.05 * np.abs(values).max() * draws.numbers(random, (len(places),))
    truth = _best(function, level) if level else _averaged(function)
    return shuffled(random, request(s, values, truth | {"outliers": places}, **PHYSICAL))


def _harmless_outlier(random: Random) -> Data:
    """It is far above the noise, but within the tolerance."""
    inputs = _outliers(random, [30], 1e-5)
    return request(inputs["s"], inputs["values"], CONVERGED | {"order": 4}, tol=0.11, **PHYSICAL)


def _narrow(random: Random, damping: float, height: float, level: float) -> Data:
    """A resonance between two samples, a hundredth of the band apart."""
    s = band(100)
    pole = s[random.randint(60, 80)] + complex(-damping, 0.01 * random.uniform(0.22, 0.3))
    function = with_pair(draws.resonances(random, 2, real=True), pole, height)
    values = sampled(random, function, s, level)
    return request(s, values, _best(function, level), tol=level / 10, **PHYSICAL)


def _peak_outside(random: Random) -> Data:
    """A hundred times the samples' size, which their accuracy proves."""
    function = with_pair(resonant(random, 2), complex(-0.002, random.uniform(1.15, 1.25)), 100)
    s, truth = band(64), _best(function, 1e-6)
    return request(s, sampled(random, function, s, 1e-6), truth, **PHYSICAL)


def _growing(random: Random, **options: Any) -> Data:
    """A cell's impedance that falls by five decades, with a noise that falls with it."""
    rates = np.array([0.1, 5e4]) * [random.uniform(0.5, 2) for _ in range(2)]
    function = KnownFunction(-rates + 0j, rates * [1e6, 200] + 0j, 20.0)
    s = 2j * np.pi * np.logspace(-3, 6, 91)
    values = noise.relative(random, sampled(random, function, s), 1e-3)
    return request(s, values, _best(function, 1e-3, "relative"), **PHYSICAL, **options)


def _growing_within_tol(random: Random) -> Data:
    inputs = _growing(random, tol=1e-2, weights="relative")
    return inputs | {"truth": inputs["truth"] | CONVERGED}


def _loud(random: Random) -> Data:
    rate, s = random.uniform(5, 20), 1j * np.logspace(-1, 3, 51)
    values = noise.relative(random, rate / (s + rate), 0.3)
    return request(s, values, {"order": 1}, **PHYSICAL)


def _under_a_misfit(random: Random) -> Data:
    """Three poles leave a smooth misfit of many times the noise."""
    model, s = diffusion(10 ** random.uniform(2.5, 3.5)), 1j * np.logspace(0, 6, 120)
    truth = {"response": model, "noise": 1e-3}
    values = draws.noisy(random, response(model, s), 1e-3)
    return request(s, values, truth, max_poles=3, **PHYSICAL)


def _within_tol(random: Random) -> Data:
    """The tolerance is far above the noise, so the error is the approximation's own."""
    model, s = diffusion(10 ** random.uniform(2.5, 3.5)), 1j * np.logspace(0, 6, 80)
    values = draws.noisy(random, response(model, s), 1e-4)
    return request(s, values, CONVERGED | {"response": model}, tol=3e-3, **PHYSICAL)


_NOISE = "FIT-8 FIT-14 FIT-24"
_OFF = "The noise or the uncertainties are misstated, or poles are spent on noise."
_SUBSET = "The noise is averaged over a subset of the samples."
_MISNAMED = "An outlier bends the model, or is named by its place in the sorted samples."
_HIDDEN = "The loud noise at the peak hides the small parts."
_SPIKE = "An error that is no white noise makes a spike."
_MISFIT = "A smooth misfit is taken for noise."

FAMILIES = families(
    {
        "noise": (_NOISE, _OFF, _white),
        "noise-complex": (_NOISE, _OFF, partial(_white, order=3, real=False)),
        "noise-odd-order": (_NOISE, _OFF, partial(_white, order=5)),
        "noise-matrix": (_NOISE, _OFF, partial(_white, shape=(2, 2))),
        "noise-at-order": (_NOISE, _OFF, _at_its_order),
        "noise-averaged": (_NOISE, _SUBSET, partial(_white, count=520, real=False, tol=10)),
        "first-outlier": ("FIT-13", _MISNAMED, partial(_outliers, places=[0], level=1e-5)),
        "last-outlier": ("FIT-13", _MISNAMED, partial(_outliers, places=[63], level=1e-5)),
        "first-outlier-exact": ("FIT-13", _MISNAMED, partial(_outliers, places=[0], level=0)),
        "outlier-exact": ("FIT-13", _MISNAMED, partial(_outliers, places=[30], level=0)),
        "last-outlier-exact": ("FIT-13", _MISNAMED, partial(_outliers, places=[63], level=0)),
        "outliers": (
            "FIT-13",
            _MISNAMED,
            partial(_outliers, places=[17, 60, 64], level=1e-5, count=100),
        ),
        "outliers-exact": (
            "FIT-13",
            _MISNAMED,
            partial(_outliers, places=[17, 60, 64], level=0, count=100),
        ),
        "outlier-among-many": (
            "FIT-13",
            _MISNAMED,
            partial(_outliers, places=[234], level=0, count=520),
        ),
        "outlier-within-tol": ("FIT-3", "A harmless outlier fails a fit.", _harmless_outlier),
        "narrow-and-shown": (
            "FIT-13",
            "A true resonance between two samples is flattened.",
            partial(_narrow, damping=1e-4, height=20, level=1e-7),
        ),
        "narrow-and-open": (
            "FIT-13",
            "A resonance is sharper than the samples prove.",
            partial(_narrow, damping=1e-6, height=100, level=1e-3),
        ),
        **{
            f"narrow-and-open-{name}": (
                "FIT-13",
                "A resonance is sharper than the samples prove.",
                partial(_narrow, damping=1e-6, height=height, level=1e-3),
            )
            for name, height in (("high", 300), ("higher", 1000))
        },
        "peak-outside": ("FIT-15", "A true peak beyond the band is held down.", _peak_outside),
        "growing-noise-within-tol": (
            _NOISE,
            _HIDDEN,
            _growing_within_tol,
        ),
        "loud-noise": ("FIT-8", "Noise near the signal's size gets poles.", _loud),
        "noise-under-a-misfit": ("FIT-9 FIT-14", _MISFIT, _under_a_misfit),
        "misfit-within-tol": ("FIT-14", _MISFIT, _within_tol),
        **{
            f"{kind}-errors": ("FIT-8 FIT-13", _SPIKE, partial(_dependent, kind=kind))
            for kind in ("correlated", "relative", "rounded", "step")
        },
    }
)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    return single_draws({"growing-noise": (_NOISE, _HIDDEN, partial(_growing, tol=1e-4))})
