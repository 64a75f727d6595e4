"""What a verdict says beside itself: its reach and margin, the noise, the strongest poles."""

import numpy as np
import pytest
from resonances import EVEN, STABLE, UNSTABLE, both, pairs
from scipy.signal import argrelmax

from poleproof.fast import check_stability

from support import gap, noise, root_gap

CALM = pairs(EVEN, STABLE)
WILD = CALM + pairs(EVEN, UNSTABLE)


@pytest.mark.clause("STB-15")
@pytest.mark.parametrize("level", [0, 1e-6, 1e-4])
def test_a_pole_within_the_reach_would_have_shown(level):
    values = CALM / np.abs(CALM).max() + noise(401, level)
    found = check_stability(EVEN, values)
    assert (found.verdict, found.band) == ("stable", (0, 1))
    assert 0.03 < found.reach < 2
    assert (
        check_stability(EVEN, values + 0.01 * pairs(EVEN, [found.reach + 0.5j])).verdict != "stable"
    )


@pytest.mark.clause("STB-13", "STB-15")
@pytest.mark.parametrize("level", [1e-5, 3e-3])
@pytest.mark.parametrize("pole", [1e-6 + 0.6j, 1e-4 + 0.4512j, 0.01 + 0.3j])
def test_a_pole_at_the_detection_limit_would_have_shown(level, pole):
    values, term = CALM / np.abs(CALM).max() + noise(401, level), pairs(EVEN, [pole])
    found = check_stability(EVEN, values)
    assert (found.verdict, found.reach > 0) == ("stable", True)
    assert found.detection_limit < 25 * level
    term *= found.detection_limit / np.abs(term).max()
    assert check_stability(EVEN, values + term).verdict != "stable"


@pytest.mark.clause("STB-13", "STB-14")
@pytest.mark.parametrize("trace", [6, 14, 100])
@pytest.mark.parametrize("seed", range(3))
def test_a_remote_tank_between_two_samples_forbids_stable(trace, seed):
    s = 2j * np.pi * np.logspace(6, 9, 151)
    values, term = 50 / (1 + s / 2e10) + noise(151, 0.05, seed), pairs(s, [1.317e7 + 1.286e9j])
    assert check_stability(s, values).verdict == "stable"
    found = check_stability(s, values + trace * 0.05 * term / np.abs(term).max())
    assert found.verdict == "unstable" or any(a < 1.286e9 < b for a, b in found.resample)


@pytest.mark.clause("STB-15")
def test_the_margin_is_the_factor_that_the_accuracy_may_grow_by():
    values = CALM + 0.05 * pairs(EVEN, UNSTABLE[:1])
    margin = check_stability(EVEN, values, accuracy=1e-3).margin
    assert check_stability(EVEN, values, accuracy=1e-3 * margin / 1.5).verdict == "unstable"
    assert check_stability(EVEN, values, accuracy=1e-3 * margin * 1.5).verdict == "undecided"


@pytest.mark.clause("STB-16")
def test_an_order_selects_the_strongest_poles():
    values = CALM + pairs(EVEN, UNSTABLE[:1]) + 0.1 * pairs(EVEN, UNSTABLE[1:])
    found = check_stability(EVEN, values, order=2)
    assert root_gap(found.poles, both(UNSTABLE[:1])) < 1e-6
    assert root_gap(found.suspects, both(UNSTABLE[1:])) < 1e-6
    assert check_stability(EVEN, values, order=0).verdict == "unstable"


@pytest.mark.clause("STB-16")
@pytest.mark.parametrize(("height", "listed"), [(1e-2, 4), (3e-4, 2)])
def test_a_second_pole_is_listed_if_it_is_higher_than_the_accuracy(height, listed):
    values = CALM + pairs(EVEN, UNSTABLE[:1]) + height * pairs(EVEN, [0.1 + 0.8j])
    found = check_stability(EVEN, values, accuracy=1e-3)
    assert (len(found.poles), len(found.suspects)) == (listed, 4 - listed)


@pytest.mark.clause("STB-26")
@pytest.mark.parametrize("level", [1e-6, 1e-3, 1e-2])
def test_the_stated_noise_is_that_of_the_samples(level):
    error = noise(401, level)
    true = np.sqrt(np.mean(np.abs(error) ** 2)) / np.abs(CALM + error).max()
    assert true / 1.5 < check_stability(EVEN, CALM + error).noise < 1.5 * true


@pytest.mark.clause("STB-30")
def test_the_unstable_part_has_the_shape_of_its_poles():
    calm, wild = (check_stability(EVEN, x + noise(401, 1e-6)).parts for x in (CALM, WILD))
    assert np.all(calm.unstable < calm.floor)
    assert gap(calm.stable[:380], np.abs(CALM[:380]) / np.abs(CALM).max()) < 0.05
    peaks = wild.omega[argrelmax(wild.unstable[:380])]
    assert peaks[peaks > 0.1] == pytest.approx(UNSTABLE.imag, abs=0.02)
    assert 0.5 < wild.unstable[:380].max() * np.abs(WILD).max() < 2
