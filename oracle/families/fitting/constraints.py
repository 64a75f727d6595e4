"""Fits of physical structures under a user's constraints, which the true response meets."""

from functools import partial
from random import Random
from typing import Any

import numpy as np

from ...encoding import Data
from ...known import KnownFunction
from .. import draws, structures
from ..draws import mirrored
from ..structures import Structure
from .requests import PHYSICAL, Draw, families, request

NOISE, TOL = 1e-5, 1e-4
SPARE = 2
"""A pair of poles more than the truth's may make up for a delay that is a little off, or for poles
that must be real."""


def _fitted(
    random: Random, drawn: Structure, count: int = 120, *, log: bool = False, **asked: Any
) -> Data:
    s = drawn.grid(count, log=log)
    exact = drawn(s)
    sizes = np.abs(exact).max(axis=0 if "weights" in asked else None)
    values = sizes * draws.noisy(random, exact / sizes, NOISE)
    truth = drawn.truth
    if "passive" in asked:  # it may add poles outside the band
        del truth["order"]
    if "delay" in asked or "real_poles" in asked:
        truth["order"] += SPARE
    return request(s, values, truth, tol=TOL, **PHYSICAL, **asked)


def _resonant(random: Random, shape: draws.Shape = ()) -> Structure:
    function = draws.resonances(random, 2 * random.randint(2, 4), real=True, shape=shape)
    return structures.of_terms(function, 10 ** random.uniform(3, 10))


def _order(random: Random, more: int) -> Data:
    drawn = _resonant(random)
    return _fitted(random, drawn, order=(drawn.order or 0) + more)


def _rising(random: Random) -> Data:
    """An impedance with an inductor in series, whose term in s is no pole."""
    drawn = _resonant(random)
    model = drawn.model | {"polynomial": [random.uniform(1, 3) / drawn.high]}
    return _fitted(random, Structure(model, drawn.low, drawn.high, drawn.order), order=drawn.order)


def _dc(random: Random, shape: draws.Shape) -> Data:
    drawn = _resonant(random, shape)
    return _fitted(random, drawn, dc=drawn(np.zeros(1, complex))[0].real)


def _reciprocal(random: Random) -> Data:
    return _fitted(
        random, structures.bandpass_filter(random, random.randint(2, 4)), reciprocal=True
    )


def _thermal(random: Random) -> Data:
    """Foster's chain of RC cells."""
    count = random.randint(3, 5)
    rates = 10 ** draws.spread(random, count, -2, 3)
    function = KnownFunction(-rates + 0j, rates * abs(draws.numbers(random, (count,))) + 0j)
    return _fitted(
        random, Structure(function.as_model(), 1e-3, 1e4, count), log=True, real_poles=True
    )


def _delayed(random: Random, shape: draws.Shape) -> Data:
    """Behind a line of five to twelve wavelengths, which would take some thirty poles more."""
    drawn = _resonant(random, shape)
    model = drawn.model | {"delay": 2 * np.pi * random.uniform(5, 12) / drawn.high}
    return _fitted(random, Structure(model, drawn.low, drawn.high, drawn.order), 200, delay=True)


def _faint_coupling(random: Random) -> Data:
    """One entry is 100 dB down, and has a resonance of its own."""
    function, faint = (
        draws.resonances(random, 6, real=True, shape=(2, 2)),
        np.array([[1, 1], [1e-5, 1]]),
    )
    residues = function.residues * faint
    residues[::3] *= [[0, 0], [1, 0]]
    drawn = structures.of_terms(KnownFunction(function.poles, residues, function.constant * faint))
    return _fitted(random, drawn, weights="entry")


def _all_pass(random: Random) -> Data:
    """S of a lossless one-port, which the noise lifts above 1 at half of the samples."""
    poles = draws.resonances(random, 4, real=True).poles
    residues = np.array([np.prod(x + poles) / np.prod(x - poles[poles != x]) for x in poles[:2]])
    drawn = structures.of_terms(mirrored(poles[:2], residues, 1.0), 10 ** random.uniform(3, 10))
    return _fitted(random, drawn, passive="s")


def _cavity(random: Random) -> Data:
    """Its resistance vanishes at both ends of the axis, where a free fit may have either sign."""
    return _fitted(random, structures.cavity(random, 2, 1), 200, passive="z")


_CONSTRAINTS: dict[str, tuple[str, str, Draw]] = {
    "true-order": ("FIT-17", "A pair counts as one pole.", partial(_order, more=0)),
    "odd-order": ("FIT-17", "A pole that is not needed is dropped.", partial(_order, more=1)),
    "high-order": ("FIT-17", "Spare poles make spikes.", partial(_order, more=4)),
    "order-and-slope": ("FIT-7 FIT-17", "The term in s takes a pole.", _rising),
    "dc": ("FIT-18", "The value at DC is only one more sample.", partial(_dc, shape=())),
    "dc-matrix": ("FIT-18", "The value at DC is transposed.", partial(_dc, shape=(2, 2))),
    "reciprocal-filter": ("FIT-18", "The noise's asymmetry stays.", _reciprocal),
    "thermal-chain": ("FIT-17", "A damped pair is allowed.", _thermal),
    "behind-a-line": (
        "FIT-19",
        "The mean group delay is taken for the delay.",
        partial(_delayed, shape=()),
    ),
    "column-behind-a-line": (
        "FIT-19",
        "Only one entry loses its delay.",
        partial(_delayed, shape=(2, 1)),
    ),
    "passive-s": ("PAS-9", "A lossless circuit gains power by its noise.", _all_pass),
    "passive-z": ("PAS-9", "The resistance is negative outside the band.", _cavity),
    "faint-coupling": ("FIT-16", "A faint entry is lost.", _faint_coupling),
}

FAMILIES = families(_CONSTRAINTS, 2)
