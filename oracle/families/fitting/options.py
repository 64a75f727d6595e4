"""Small fits with weights, a fixed order, constraints, delays and passivity."""

from functools import partial
from itertools import product
from random import Random
from typing import Any

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction, delayed, response
from .. import draws, noise, structures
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

TENTH_DB = 1 - 10 ** (-0.1 / 20)
"""The relative error that keeps every magnitude within 0.1 dB."""


def _two_port(random: Random, ring: Any, lag: Any) -> KnownFunction:
    """A resonance in the entries that `ring` scales, and a real pole in those of `lag`."""
    pole, rate = complex(-0.02, random.uniform(0.3, 0.6)), random.uniform(0.08, 0.15)
    residue = -pole.real * draws.numbers(random, ()) * np.array(ring)
    poles = np.array([pole, pole.conjugate(), -rate])
    residues = np.array([residue, residue.conj(), rate * np.array(lag)])
    return KnownFunction(poles, residues, np.zeros((2, 2)))


def _faint_entry(random: Random, weights: Any) -> Data:
    """Beside it is an entry that is all zero."""
    function, s = _two_port(random, [[0, 1e-6], [0, 0]], [[1, 0], [0, -0.5]]), band(24)
    truth = CONVERGED | rational(function)
    return request(s, sampled(random, function, s), truth, real=True, weights=weights)


def _weighted(random: Random, shape: Shape) -> Data:
    """Noise under uneven weights, and nonsense where they are 0."""
    function, s = resonant(random, 3, shape), band(36)
    weights = abs(draws.numbers(random, (36, *shape))) * 10 ** random.uniform(-3, 3)
    values = sampled(random, function, s, 1e-7)
    weights[27:], values[27:] = 0, 5
    truth = CONVERGED | rational(function)
    return shuffled(random, request(s, values, truth, tol=1e-5, real=True, weights=weights))


def _amplifier(random: Random) -> Data:
    drawn = structures.amplifier(random)
    s = drawn.grid(80, log=True)
    truth = drawn.truth | CONVERGED | {"noise": 1e-3}
    values = noise.relative(random, drawn(s), 1e-3)
    return request(s, values, truth, tol=TENTH_DB, weights="relative", **PHYSICAL)


def _ripple(random: Random, tol: float, factor: float, **options: Any) -> Data:
    """The best constant misses by `factor` times the tolerance."""
    ripple = factor * tol * 1j * (-1.0) ** np.arange(12)
    values = draws.numbers(random, ()) * (1 + ripple)
    return request(band(12), values, {}, tol=tol, order=0, proper=True, **options)


def _negligible(random: Random) -> Data:
    """A resonance of a third of the tolerance deserves no poles."""
    function, s = resonant(random, 2), band(40)
    height = 3e-4 * np.abs(sampled(random, function, s)).max()
    whole = with_pair(function, complex(-0.03, random.uniform(0.1, 0.9)), height)
    truth = CONVERGED | {"response": whole.as_model(), "order": 2}
    return request(s, sampled(random, whole, s), truth, **PHYSICAL)


def _order(random: Random, order: int, real: bool, count: int) -> Data:
    """Of three poles, no two of which make up for the third."""
    function, s = resonant(random, 3, real=real), band(count, 0)
    truth = CONVERGED if order >= 3 else {}
    values = sampled(random, function, s, 1e-6)
    return request(s, values, truth, tol=1e-4, order=order, real=real, stable=True)


def _order_of_peak(random: Random, order: int, real: bool, count: int) -> Data:
    """A resonance that towers over a lag, so that a first pole has two places to go."""
    lag = KnownFunction(np.array([-0.1 + 0j]), np.array([0.1 + 0j]))
    function, s = with_pair(lag, complex(-0.02, random.uniform(0.4, 0.6)), 50j), band(count)
    return request(s, sampled(random, function, s, 1e-7), {}, order=order, real=real, stable=True)


def _order_of_many(random: Random) -> Data:
    """More poles than a few samples would hold, on a response that is not rational."""
    model, s = diffusion(10 ** random.uniform(1, 2)), 1j * np.logspace(0, 3, 20)
    return request(s, response(model, s), CONVERGED, order=12, **PHYSICAL)


def _heat(random: Random) -> Data:
    model, s = diffusion(10 ** random.uniform(2.5, 3.5)), 1j * np.logspace(0, 8, 60)
    truth = CONVERGED | {"response": model}
    return request(s, response(model, s), truth, real_poles=True, stable=True)


def _no_resonance(random: Random, **options: Any) -> Data:
    s = band(40)
    return request(s, sampled(random, resonant(random, 2), s), {}, real_poles=True, **options)


def _dc_sample(random: Random, real: bool, shape: Shape) -> Data:
    """The sample at DC is exact, and the others are noisy."""
    function, s = resonant(random, 2, shape, real), band(40, 0)
    values = sampled(random, function, s, 1e-3)
    values[0] = sampled(random, function, s[:1])[0]
    truth = rational(function) | {"noisy": True, "averaged": True, "noise": 1e-3}
    return shuffled(random, request(s, values, truth, tol=1e-4, real=real, stable=True, dc=True))


def _dc_apart(random: Random) -> Data:
    """A slow pole far below the band reaches the value, and hardly shows in the samples."""
    function, s = resonant(random, 2), band(40, 0.25)
    dc = sampled(random, function, np.zeros(1))[0].real + random.uniform(0.5, 1)
    truth = CONVERGED | {"response": function.as_model(), "order": 3}
    return request(s, sampled(random, function, s), truth, dc=dc, **PHYSICAL)


def _reciprocal(random: Random, back: float, **options: Any) -> Data:
    """With a transmission `back` of 1 it is reciprocal, and with 0 an isolator."""
    function, s = _two_port(random, [[0, 1], [back, 0]], [[1, 0], [0, -0.5]]), band(30)
    truth = CONVERGED | rational(function) if back else {}
    values = sampled(random, function, s, 1e-6 * back)
    return request(s, values, truth, real=True, reciprocal=True, **options)


def _behind(function: KnownFunction, delay: Array | float) -> Data:
    return CONVERGED | rational(function) | {"response": function.as_model() | {"delay": delay}}


def _delays(random: Random) -> Data:
    """Two transmissions of several turns, a late reflection, and one that has no delay."""
    function, s = _two_port(random, [[0, 1], [1, 0]], [[1, 0], [0, 1]]), band(64, 0)
    through, back = random.uniform(35, 45), random.uniform(12, 20)
    delay = np.array([[0, through], [through, back]])
    values = delayed(sampled(random, function, s), s, delay)
    truth = _behind(function, delay)
    return request(s, values, truth, tol=1e-4, proper=True, delay=True, **PHYSICAL)


def _noisy_delay(random: Random) -> Data:
    """Seven to nine turns, in any units."""
    unit, size = draws.units(random)
    function = draws.function(random, 1, real=True, proper=False).in_units(unit, size)
    s, delay = unit * band(64, 0), 2 * np.pi * random.uniform(7, 9) / unit
    values = delayed(sampled(random, function, s, 1e-4), s, delay)
    truth = _behind(function, delay)
    return request(s, values, truth, delay=True, **PHYSICAL)


def _exact_delay(random: Random) -> Data:
    """The response has a constant, so any error of the delay shows in full and costs a pole."""
    function, s, delay = resonant(random, 2), band(32), 2 * np.pi * random.uniform(3, 4)
    values = delayed(sampled(random, function, s), s, delay)
    truth = _behind(function, delay)
    return request(s, values, truth, tol=1e-6, proper=True, delay=True, **PHYSICAL)


def _given_delay(random: Random, shape: Shape) -> Data:
    function, s = resonant(random, 2, shape), band(24)
    delay = 70 * abs(draws.numbers(random, shape))
    truth = _behind(function, delay)
    values = delayed(sampled(random, function, s), s, delay)
    return request(s, values, truth, tol=1e-10, real=True, delay=delay)


def _lead(random: Random) -> KnownFunction:
    """(0.1 + 1.5 s) / (rate + s), which is passive within the band and not at infinity."""
    rate = random.uniform(3.5, 4.5)
    return KnownFunction(np.array([-rate + 0j]), np.array([0.1 - 1.5 * rate + 0j]), 1.5)


def _gain_beyond(random: Random, **options: Any) -> Data:
    model, s = _lead(random).as_model() | {"delay": options.get("delay", 0.0)}, band(40, 0)
    truth = {} if "order" in options else CONVERGED | {"response": model}
    return request(s, response(model, s), truth, passive="s", **options)


def _active(random: Random, tol: float, level: float) -> Data:
    s = band(40, 0)
    values = draws.noisy(random, random.uniform(1.15, 1.3) / (1 + s), level)
    return request(s, values, {}, tol=tol, passive="s")


def _oscillating(random: Random) -> Data:
    """It is small enough, but unstable."""
    s, pole = band(40, 0), complex(0.1, random.uniform(0.4, 0.6))
    values = 0.05 / (s - pole) + 0.05 / (s - pole.conjugate())
    return request(s, values, {}, passive="s", max_poles=4)


def _passive_already(random: Random, real: bool) -> Data:
    """A complex response needs both halves of the axis."""
    function, s = resonant(random, 2, real=real).in_units(1, 0.3), band(30, 0 if real else -1)
    truth = CONVERGED | rational(function)
    return request(s, sampled(random, function, s), truth, tol=1e-9, passive="s")


def _coil(random: Random, parameter: str) -> Data:
    """A lossy cavity with a term in s. Its real part falls below the noise at the band's ends."""
    drawn = structures.cavity(random, 1, 1)
    s = drawn.grid(100)
    model = drawn.model | {"polynomial": [0.1 * np.abs(drawn(s)).max() / drawn.high]}
    values = draws.noisy(random, response(model, s), 1e-3)
    truth = {"response": model, "averaged": True, "noise": 1e-3}
    return request(s, values, truth, tol=1e-5, passive=parameter)


def _through(random: Random) -> Data:
    """A matched low-pass: reciprocal, and at DC a plain connection that is only just passive."""
    rate, s = random.uniform(0.5, 2), band(24)
    residues: Array = rate * np.array([[[0, 1], [1, 0]]], complex)
    function = KnownFunction(np.array([-rate + 0j]), residues, np.zeros((2, 2)))
    truth = CONVERGED | {"response": function.as_model()}
    options = {"passive": "s", "reciprocal": True, "dc": 1 - np.eye(2)}
    return request(s, sampled(random, function, s, 1e-4), truth, tol=3e-2, **options)


def _cable(random: Random) -> Data:
    """A lossy line, whose fit gains power outside the band, and is held to a connection at DC."""
    cable = structures.lossy_line(random, 1)
    s = cable.grid(60)
    options = {"passive": "s", "reciprocal": True, "dc": 1 - np.eye(2)}
    return request(s, draws.noisy(random, cable(s), 1e-4), {}, tol=3e-2, **options)


def _negative_tail(random: Random) -> Data:
    s = band(40, 0)
    values = 1 / np.sqrt(1 + random.uniform(25, 35) * s) - 0.15
    return request(s, values, {}, tol=1e-2, passive="z", real_poles=True)


_FAINT = "A faint entry is lost, or one that is zero gets an infinite weight."
_SORTED = "The weights stay behind when the samples are sorted, or a weight of 0 counts."
_LEVEL = "An error just above or below the tolerance is misjudged."
_OVERSHOT = "The fit is closer than was asked, at the price of poles."
_ORDER = "The order is not kept."
_PAIR = "A resonance gets its pair."
_DC = "The sample at DC is only one of many."
_SYMMETRY = "The error is that against the symmetrized samples."
_DELAY = "Poles stand in for a part of the delay."
_GIVEN = "A given delay is changed, or is left out of the error."
_DROPPED = "Enforcing passivity drops another option."
_MISSED = "A passive model of active samples claims to have converged."
_TOUCHED = "A passive response is changed, or gets more poles."
_WEIGHTS = {"entry": "entry", "relative": "relative", "matrix": np.array([[1, 1e6], [1e3, 2]])}
_LEVELS: dict[str, Data] = {
    "minus-60-db": {"tol": 1e-3},
    "tenth-of-a-db": {"tol": TENTH_DB, "weights": "relative"},
}

FAMILIES = (
    *families({"noisy-delay": ("FIT-19", _DELAY, _noisy_delay)}, 3),
    *families(
        {
            f"{name}-weights": ("FIT-16", _FAINT, partial(_faint_entry, weights=weights))
            for name, weights in _WEIGHTS.items()
        }
        | {
            f"{name}-{side}": ("FIT-3 FIT-16", _LEVEL, partial(_ripple, factor=factor, **options))
            for name, options in _LEVELS.items()
            for side, factor in (("met", 0.98), ("missed", 1.02))
        }
        | {
            f"order-{order}-{'real' if real else 'complex'}-{count}-samples": (
                "FIT-17",
                _ORDER,
                partial(_order, order=order, real=real, count=count),
            )
            for real in (False, True)
            for order, count in (
                (0, 30),
                (1, 12),
                (1, 30),
                (2, 30),
                (3, 12),
                (3, 30),
                (9, 12),
                (9, 30),
            )
        }
    ),
    *families(
        {
            "sample-weights": ("FIT-16", _SORTED, partial(_weighted, shape=())),
            "value-weights": ("FIT-16", _SORTED, partial(_weighted, shape=(1, 2))),
            "amplifier-in-db": ("FIT-16", "The errors are taken relative to the peak.", _amplifier),
            "negligible": ("FIT-4", _OVERSHOT, _negligible),
            **{
                f"order-{order}-{'real' if real else 'complex'}-of-a-peak-{count}": (
                    "FIT-17",
                    _ORDER,
                    partial(_order_of_peak, order=order, real=real, count=count),
                )
                for order, real, count in product((1, 2), (False, True), (12, 120))
            },
            "order-of-diffusion": ("FIT-17", _ORDER, _order_of_many),
            "heat": ("FIT-17", "Real poles do not reach the tolerance.", _heat),
            "real-poles": ("FIT-17", _PAIR, _no_resonance),
            "five-real-poles": ("FIT-17", _PAIR, partial(_no_resonance, order=5)),
            "dc-sample": ("FIT-18", _DC, partial(_dc_sample, real=True, shape=())),
            "dc-sample-complex": ("FIT-18", _DC, partial(_dc_sample, real=False, shape=(1, 2))),
            "dc-apart": ("FIT-18", "The constant alone is moved to the value at DC.", _dc_apart),
            "reciprocal": ("FIT-18", _SYMMETRY, partial(_reciprocal, back=1)),
            "reciprocal-weighted": (
                "FIT-16 FIT-18",
                _SYMMETRY,
                partial(_reciprocal, back=1, weights=np.array([[1, 3], [0.5, 2]])),
            ),
            "isolator": ("FIT-18", _SYMMETRY, partial(_reciprocal, back=0)),
            "delays": ("FIT-19", _DELAY, _delays),
            "given-delay": ("FIT-19", _GIVEN, partial(_given_delay, shape=())),
            "given-delays": ("FIT-19", _GIVEN, partial(_given_delay, shape=(2, 1))),
            "gain-beyond": ("PAS-9 PAS-11", "Passivity costs the tolerance.", _gain_beyond),
            "passive-with-order": ("PAS-12", _DROPPED, partial(_gain_beyond, order=5)),
            "passive-with-delay": ("PAS-12", _DROPPED, partial(_gain_beyond, delay=80.0)),
            "passive-with-dc": ("PAS-12", _DROPPED, _through),
            "passive-cable": ("PAS-12", _DROPPED, _cable),
            "passive-with-real-poles": ("PAS-12", _DROPPED, _negative_tail),
            "active": ("PAS-9", _MISSED, partial(_active, tol=1e-3, level=0)),
            "active-and-noisy": ("PAS-9", _MISSED, partial(_active, tol=1e-6, level=1e-4)),
            "passive-of-unstable": ("FIT-6 PAS-9", "The free fit is unstable.", _oscillating),
            "passive-already": ("PAS-10", _TOUCHED, partial(_passive_already, real=True)),
            "passive-complex": ("PAS-10", _TOUCHED, partial(_passive_already, real=False)),
            "passive-coil": ("PAS-9", "The term in s is lost.", partial(_coil, parameter="z")),
        }
    ),
)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    return single_draws({"exact-delay": ("FIT-19", _DELAY, _exact_delay)})
