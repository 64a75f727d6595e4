"""Fits of exact samples that are few, odd, or beyond any model of the kind that is asked for."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction, response
from .. import draws
from ..draws import fixed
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
    with_pair,
)


def _exact(random: Random) -> Data:
    """Few samples in any units, at any tolerance."""
    real, (unit, size) = random.random() < 0.7, draws.units(random)
    shape = random.choice([(), (), (), (2, 2)])
    function = draws.function(random, random.randint(1, 3), real=real, shape=shape)
    function = function.in_units(unit, size)
    s = unit * band(len(function.poles) * (2 - real) + random.randint(11, 22))
    truth = CONVERGED | {"order": len(function.poles)}
    options = {"tol": 10.0 ** -random.randint(2, 12), "real": real, "stable": True}
    return request(s, sampled(random, function, s), truth, **options)


def _nonsense(random: Random, least: int, most: int) -> Data:
    """Unrelated numbers, of which nothing is known but the error of a model."""
    count = random.randint(least, most)
    options: Data = {name: random.random() < 0.5 for name in ("real", "stable")}
    values = draws.numbers(random, (count,))
    return request(band(count, 0), values, {}, tol=10.0 ** -random.randint(2, 12), **options)


def _interpolated(random: Random, count: int, real: bool) -> Data:
    """A real model, or a complex one on an odd count, has no equation left when it meets them."""
    truth = CONVERGED | {"interpolated": True, "order": count if real else count // 2}
    return request(band(count), draws.numbers(random, (count,)), truth, tol=1e-6, real=real)


def _spike(random: Random) -> Data:
    return request(band(40), np.eye(40)[random.randint(5, 35)] + 0j, {})


def _limited(random: Random, order: int, most: int, real: bool) -> Data:
    function, s = resonant(random, order, real=real), band(40)
    values = sampled(random, function, s)
    return request(s, values, {}, tol=1e-9, real=real, max_poles=most)


def _without_mirror_images(random: Random) -> Data:
    """A complex model with half the poles of a real response leaves a faint and smooth misfit."""
    poles = np.array([-0.02 + 0.2j, -0.04 + 0.6j]) * random.uniform(0.9, 1.1)
    function, s = KnownFunction(np.append(poles, poles.conj()), np.ones(4, complex)), band(40, 0.02)
    return request(s, sampled(random, function, s), {}, tol=1e-9, max_poles=2)


def _just_enough(random: Random) -> Data:
    """`max_poles` is the true order, so a search that stops one short of it misses."""
    function, s = resonant(random, 5), band(40)
    truth = CONVERGED | rational(function)
    return request(s, sampled(random, function, s, 1e-6), truth, tol=1e-4, max_poles=5, **PHYSICAL)


def _stable_model_of(pole: complex, s: Array, tol: float) -> Data:
    truth = {"modest": "inside"}
    return request(s, 1 / ((s - pole) * (s - pole.conjugate())), truth, tol=tol, **PHYSICAL)


def _unstable(random: Random, count: int) -> Data:
    pole = complex(random.uniform(0.008, 0.03), random.uniform(0.4, 0.6))
    return _stable_model_of(pole, band(count, 0), 1e-3)


def _polynomial(random: Random, degree: int, real: bool, **options: Any) -> Data:
    function, s = resonant(random, 2, real=real), band(30)
    model = function.as_model() | {"polynomial": draws.numbers(random, (degree,), real=real)}
    truth = CONVERGED | {"response": model}
    if "proper" not in options:
        truth["order"] = 2
    return request(s, response(model, s), truth, **{"tol": 1e-10, "real": real} | options)


def _pass_band(random: Random) -> Data:
    """Two resonances in one gap, which cancel but for a thirtieth at the next samples."""
    s = band(21, 0)
    poles = s[random.randint(5, 15)] - 1e-3 + 0.05j * np.array([0.34, 0.66])
    function = KnownFunction(poles, np.array([1, -1]) * draws.numbers(random, ()))
    truth = CONVERGED | {"order": 2}
    return request(s, sampled(random, function, s), truth, tol=1e-10, stable=True)


def _decades(random: Random, real: bool) -> Data:
    centres = 10 ** draws.spread(random, 6, 0, 6)
    upper = KnownFunction(centres * (-0.05 + 1j), 0.05 * centres + 0j)
    function = upper.with_terms(upper.poles.conj(), upper.residues)
    s = 1j * np.append(0, np.logspace(0, 6, 90))
    truth = CONVERGED | {"order": 12}
    return request(s, sampled(random, function, s), truth, tol=1e-10, real=real, stable=True)


def _skin_effect(random: Random) -> Data:
    """It is an integral over real poles, which the trapezoidal rule in their logarithm sums.

    A step h errs by e^(−π²/h). Half the tolerance takes 27 poles for eight decades, and four more
    on either side stand for the rest of the axis.
    """
    model, s = diffusion(10 ** random.uniform(2.5, 3.5)), 1j * np.append(0, np.logspace(0, 8, 120))
    return request(s, response(model, s), CONVERGED | {"order": 35}, tol=1e-6, **PHYSICAL)


def _off_the_axis(random: Random, real: bool, circle: bool) -> Data:
    """Points on a circle as in a z-transform, or on a line as in a damped Laplace transform."""
    function = resonant(random, 4, real=real)
    s = 1.2 * np.exp(3 * band(30)) if circle else band(30) + 0.05
    truth = CONVERGED | {"order": 4}
    return request(s, sampled(random, function, s), truth, tol=1e-10, real=real)


def _both_halves(random: Random) -> Data:
    """The mirror images tell a real model nothing new."""
    function, s = resonant(random, 5), band(61, -1)
    truth = CONVERGED | rational(function)
    return shuffled(random, request(s, sampled(random, function, s), truth, tol=1e-9, **PHYSICAL))


def _faint_line(random: Random) -> Data:
    """It is about as wide as a gap, and five times the tolerance at its top."""
    s = band(900, 0)
    function = resonant(random, 6)
    height = 5e-3 * np.abs(sampled(random, function, s)).max()
    function = with_pair(function, complex(-4e-4, random.uniform(0.2, 0.9)), height)
    truth = CONVERGED | rational(function)
    return shuffled(random, request(s, sampled(random, function, s), truth, **PHYSICAL))


def _lone_entry(random: Random) -> Data:
    """All entries are multiples of one function, and one has a faint pole besides."""
    common, shape, s = resonant(random, 3, real=False), (4, 4), band(16)
    factors, own = draws.numbers(random, shape, real=True), np.zeros((1, *shape))
    own[0, random.randrange(4), random.randrange(4)] = 1e-6
    function = KnownFunction(
        common.poles, np.multiply.outer(common.residues, factors), common.constant * factors
    ).with_terms([-0.03 + 0.5j], own)
    return request(s, sampled(random, function, s), CONVERGED | rational(function), tol=1e-8)


def _echo(random: Random) -> Data:
    """It turns once in four samples, so that its residual looks uncorrelated."""
    s = band(81, 0)
    exact = np.exp(-10 * s) + 0.02 * np.exp(-random.uniform(120, 130) * s)
    return request(s, draws.noisy(random, exact, 1e-5), CONVERGED, **PHYSICAL)


def _leading(random: Random) -> Data:
    """A port that is de-embedded too far leads in phase. Free poles imitate that by a huge gain."""
    lag = KnownFunction(np.array([-20 + 0j]), np.array([20 + 0j]))
    model, s = lag.as_model() | {"delay": -random.uniform(0.09, 0.11)}, band(60, 0.05)
    truth = CONVERGED | {"response": model, "modest": "outside"}
    return request(s, response(model, s), truth, proper=True, **PHYSICAL)


_UNTRUE = "The stated error is not that of the model."
_GUESSED = "An interpolant claims to know the response between the samples."
_PAST = "The search runs past `max_poles`, or stops short of it."
_IMITATED = "Stable poles imitate an unstable one."
_POWERS = "Poles stand in for the powers of s."
_LOW = "The poles of the low decades are lost."
_AXIS = "The points are taken to be on the imaginary axis."
_GAIN = "The model has a huge gain outside the band."

FAMILIES = (
    *families({"few-exact": ("FIT-4", "More poles than needed.", _exact)}, 10),
    *families(
        {
            "few-unrelated": ("FIT-2 FIT-3", _UNTRUE, partial(_nonsense, least=1, most=8)),
            "unrelated": ("FIT-2 FIT-3", _UNTRUE, partial(_nonsense, least=9, most=25)),
        },
        6,
    ),
    *families(
        {
            f"{count}-samples-{'real' if real else 'complex'}": (
                "FIT-13 FIT-14",
                _GUESSED,
                partial(_interpolated, count=count, real=real),
            )
            for count, real in ((1, False), (3, False), (7, False), (2, True), (8, True))
        }
        | {
            f"limit-{most}-of-{order}": (
                "FIT-9",
                _PAST,
                partial(_limited, order=order, most=most, real=real),
            )
            for order, most, real in ((2, 0, True), (4, 2, False), (6, 3, True))
        }
    ),
    *families(
        {
            "spike": ("FIT-2 FIT-3", _UNTRUE, _spike),
            "limit-just-enough": ("FIT-4", _PAST, _just_enough),
            "limit-faint-misfit": ("FIT-9", _PAST, _without_mirror_images),
            "unstable": ("FIT-6", _IMITATED, partial(_unstable, count=100)),
            "unstable-many": ("FIT-6", _IMITATED, partial(_unstable, count=260)),
            "resonance-and-slope": ("FIT-7", _POWERS, partial(_polynomial, degree=1, real=True)),
            "cubic": ("FIT-7", _POWERS, partial(_polynomial, degree=3, real=True)),
            "complex-parabola": ("FIT-7", _POWERS, partial(_polynomial, degree=2, real=False)),
            "slope-made-proper": (
                "FIT-7",
                "The term in s stays, or is dropped with nothing in its place.",
                partial(_polynomial, degree=1, real=True, proper=True, tol=1e-5),
            ),
            "pass-band-in-a-gap": ("FIT-4 FIT-13", "True poles are taken for spikes.", _pass_band),
            "six-decades": ("FIT-10", _LOW, partial(_decades, real=True)),
            "six-decades-complex": ("FIT-10", _LOW, partial(_decades, real=False)),
            "skin-effect": ("FIT-10", _LOW, _skin_effect),
            "circle": ("FIT-4", _AXIS, partial(_off_the_axis, real=True, circle=True)),
            "shifted-line": ("FIT-4", _AXIS, partial(_off_the_axis, real=False, circle=False)),
            "both-halves": ("FIT-5 SAM-2", "Mirror images count as new samples.", _both_halves),
            "faint-line": ("FIT-2 FIT-4", "Only a subset of the samples is met.", _faint_line),
            "pole-of-one-entry": ("FIT-1 FIT-4", "A mixture of the entries loses it.", _lone_entry),
            "echo": ("FIT-4", "An echo is taken for noise.", _echo),
            "leading-phase": ("FIT-15", _GAIN, _leading),
        }
    ),
)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    inputs = _stable_model_of(0.0169 + 0.5631j, 1j * np.linspace(0, 1, 70), 1e-12)
    return [fixed("fit/crowd-in-a-gap", "FIT-3 FIT-6", _IMITATED, **inputs)]
