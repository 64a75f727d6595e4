"""Cases for fitting (spec/fitting.md)."""

from random import Random

import numpy as np

from ...case import Case
from ...encoding import Array, Data
from ...known import KnownFunction
from .. import draws
from .. import examples as ex
from ..draws import Family, fixed
from ..examples import G


def _inputs(s: Array, values: Array, tol: float, real: bool = True, stable: bool = True) -> Data:
    return {"s": s, "values": values, "tol": tol, "real": real, "stable": stable}


def _known(function: KnownFunction, delay: float = 0.0, noisy: bool = False) -> Data:
    return {"truth": {"response": function.as_model() | {"delay": delay}, "noisy": noisy}}


def _exact(random: Random) -> Data:
    real, (unit, size) = random.random() < 0.5, draws.units(random)
    function = draws.function(random, random.randint(1, 3), real=real).in_units(unit, size)
    s = unit * draws.points(random, random.randint(16, 30))
    tol, stable = 10 ** random.uniform(-11, -5), random.random() < 0.5
    return _inputs(s, function(s), tol, real, stable) | _known(function)


def _unconstrained(random: Random) -> Data:
    function, s = draws.function(random, random.randint(1, 3)), draws.points(random, 20)
    poles = function.poles.imag * 1j + function.poles.real * random.choice((-1, 1))
    function = KnownFunction(poles, function.residues, function.constant)
    return _inputs(s, function(s), 1e-9, False, False) | _known(function)


def _multiport(random: Random) -> Data:
    function = draws.function(random, 2, real=True, shape=draws.matrix_shape(random))
    s = draws.points(random, random.randint(12, 20))
    return _inputs(s, function(s), 1e-8) | _known(function)


def _six_decades(random: Random) -> Data:
    poles = -(10 ** draws.spread(random, random.randint(2, 4), 0, 6))
    function = KnownFunction(poles + 0j, poles * draws.numbers(random, poles.shape, real=True))
    s = 1j * np.append(0, np.logspace(0, 6, random.randint(20, 30)))
    return _inputs(s, function(s), 1e-7) | _known(function)


def _with_noise(random: Random, factor: float) -> Data:
    real, level = random.random() < 0.7, 10 ** random.uniform(-8, -4)
    function, s = draws.function(random, random.randint(1, 2), real=real), draws.points(random, 40)
    values = draws.noisy(random, function(s), level)
    return _inputs(s, values, factor * level, real) | _known(function, noisy=True)


def _one_noisy_entry(random: Random) -> Data:
    function, s = draws.function(random, 1, real=True, shape=(2, 2)), draws.points(random, 20)
    values, level = function(s), 10 ** random.uniform(-8, -5)
    entry = (slice(None), *random.choice([(0, 1), (1, 0), (1, 1)]))
    values[entry] = draws.noisy(random, values[entry], level)
    return _inputs(s, values, 20 * level) | _known(function, noisy=True)


def _delay(random: Random) -> Data:
    s = draws.points(random, 30)
    delay, function = random.uniform(1, 5), draws.function(random, 1, real=True)
    values, tol = np.exp(-delay * s) * function(s), 10 ** random.uniform(-7, -3)
    return _inputs(s, values, tol, stable=False) | _known(function, delay)


FAMILIES = (
    Family("fit/exact", "FIT-2 FIT-3 FIT-4 FIT-5 SAM-5", "More poles than needed.", _exact, 6),
    Family(
        "fit/unconstrained",
        "FIT-4",
        "Poles are flipped or paired unasked.",
        _unconstrained,
        frozen=4,
    ),
    Family(
        "fit/multiport", "FIT-1 FIT-2", "The error of one entry is stated.", _multiport, frozen=4
    ),
    Family("fit/six-decades-from-dc", "FIT-10", "Low poles are lost.", _six_decades, frozen=4),
    Family(
        "fit/noise-within-tol",
        "FIT-4 FIT-6",
        "Poles are spent on noise.",
        lambda random: _with_noise(random, 20),
        frozen=4,
    ),
    Family(
        "fit/noise-above-tol",
        "FIT-8",
        "The search runs on into the noise, or claims to have converged.",
        lambda random: _with_noise(random, 0.01),
        frozen=4,
    ),
    Family(
        "fit/one-noisy-entry", "FIT-2", "The first entry's error is stated.", _one_noisy_entry, 2
    ),
    Family("fit/delay", "FIT-3 FIT-4", "Data that is not rational.", _delay, frozen=4),
)


def _case(name: str, clauses: str, note: str, inputs: Data) -> Case:
    return fixed(f"fit/{name}", clauses, note, **inputs)


def _in_units(name: str, function: KnownFunction, unit: float, size: float) -> Case:
    inputs = _inputs(unit * G, function.in_units(unit, size)(unit * G), 1e-10, False, False)
    return _case(name, "FIT-4 SAM-5", "The terms lose digits in odd units.", inputs)


def hard_cases() -> list[Case]:
    """The fixed cases."""
    noisy = draws.noisy(Random(0), ex.H(G), 1e-6)
    unstable = ex.known([0.3 + 1j, 0.3 - 1j], [1, 1])(G[::3])
    few, twice, counted = G[::8], np.append(G[::4], G[8]), np.arange(6)
    return [
        _in_units("values-times-1e12", ex.H, 1, 1e12),
        _in_units("small-values-at-1e9", ex.Q, 1e9, 1e-12),
        _in_units("points-times-1e15", ex.H, 1e15, 1),
        _case("five-points", "FIT-4", "Too few for a library.", _inputs(few, ex.Q(few), 1e-10)),
        _case(
            "integers",
            "SAM-7",
            "Truncation to integers.",
            _inputs(counted, 60 // (counted + 1), 1e-10, False, False),
        ),
        _case("point-twice", "SAM-3", "A division by zero.", _inputs(twice, ex.Q(twice), 1e-10)),
        _case(
            "double-pole",
            "FIT-2",
            "The error is that of another form, not of the terms that are returned.",
            _inputs(G, 1 / (G + 1) ** 2, 1e-6, False, False),
        ),
        _case(
            "refuse-point-with-two-values",
            "SAM-3",
            "One of the values is dropped silently.",
            _inputs(twice, ex.Q(twice) + np.eye(11)[10], 1e-3),
        ),
        _case(
            "noise-1e-6",
            "FIT-8",
            "Unstable poles are fitted to the noise.",
            {**_inputs(G, noisy, 1e-9, False, False), "truth": {"noisy": True}},
        ),
        _case(
            "eleven-decades",
            "FIT-10",
            "Dozens of poles, many unstable, where three are due.",
            _inputs(ex.WIDE_GRID, ex.WIDE(ex.WIDE_GRID), 1e-10, False, False),
        ),
        _case(
            "zero-at-dc",
            "FIT-10",
            "The point 0 is its own mirror image.",
            _inputs(ex.DC_GRID, ex.THROUGH_ZERO(ex.DC_GRID), 1e-12),
        ),
        _case("slope", "FIT-7", "The polynomial part is lost.", _inputs(G, G + ex.LAG(G), 1e-12)),
        _case("constant", "FIT-4", "A pole where none is needed.", _inputs(G, 0 * G + 2.5, 1e-12)),
        _case("all-zero", "FIT-2", "A division by the peak.", _inputs(G, 0 * G, 1e-3)),
        _case("one-point", "FIT-4", "No sample to spare.", _inputs(G[:1], G[:1], 1e-9, False)),
        _case(
            "stable-model-of-unstable-data",
            "FIT-2 FIT-6",
            "The error is that of the model before its poles were flipped.",
            _inputs(G[::3], unstable, 1e-6),
        ),
        _case(
            "refuse-nan",
            "SAM-4",
            "NaN runs through.",
            _inputs(G[:3], np.array([1, np.nan, 2]), 1e-3),
        ),
    ]
