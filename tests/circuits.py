"""Ladders for the tests: strategies, and what is measured on them."""

import numpy as np
from hypothesis import strategies as st

from poleproof.fast import Ladder, reflectance
from poleproof.fast.foster.ladders import cauer

GIGAHERTZ = 2e9 * np.pi
OFF_AXIS = np.array([0.02 + 0.05j, 0.3 + 0.4j, 1 + 2j, 20 + 9j])
ARMS = [
    [("L", "series")],
    [("C", "series")],
    [("L", "tank"), ("C", "tank")],
    [("C", "shunt")],
    [("L", "shunt")],
    [("C", "trap"), ("L", "trap")],
]


def sizes(decades):
    return st.floats(-decades, decades).map(lambda k: 10.0**k)


def low_passes(fewest=1, most=8, decades=0.5):
    """Ladders of the form cauer1, with values around 1."""
    values = st.lists(sizes(decades), min_size=fewest, max_size=most).map(np.array)
    return st.builds(cauer, values, st.booleans())


@st.composite
def mixed_ladders(draw):
    """Series and shunt arms of any kind in turn. No two values are alike, so nothing cancels."""
    first, count = draw(st.integers(0, 1)), draw(st.integers(1, 5))
    parts = [x for k in range(count) for x in ARMS[3 * ((first + k) % 2) + draw(st.integers(0, 2))]]
    values = 10 ** np.random.default_rng(draw(st.integers(0, 2**32))).uniform(-1, 1, len(parts))
    elements = [(kind, x, place) for (kind, place), x in zip(parts, values, strict=True)]
    return Ladder(elements, "short" if (first + count) % 2 else "open")


def microwave_ladder(random, count):
    """Elements whose reactances at 3 GHz lie within a factor of 3 of 50 ohms."""
    first_in_series = bool(random.integers(2))
    levels = np.where((np.arange(count) % 2 == 0) == first_in_series, 50, 1 / 50)
    return cauer(levels / (3 * GIGAHERTZ) * 3 ** random.uniform(-1, 1, count), first_in_series)


def values_of(ladder):
    return np.array([x.value for x in ladder.elements])


def layout_of(ladder):
    return " ".join([*(f"{x.placement}-{x.kind}" for x in ladder.elements), ladder.termination])


def reactance_of(ladder, omega):
    impedance = ladder(1j * np.asarray(omega))
    return np.where(np.isfinite(impedance), impedance.imag, np.inf)


def distances(ladder, omega, reactance, resistance=1):
    """The errors in reflectance."""
    own = reflectance(reactance_of(ladder, omega), resistance)
    return np.abs(own - reflectance(reactance, resistance))


def turned(reactance, angles, resistance=1):
    """The reactances whose reflectances are turned ahead by these angles."""
    return resistance * np.tan(np.arctan(reactance / resistance) + np.asarray(angles) / 2)
