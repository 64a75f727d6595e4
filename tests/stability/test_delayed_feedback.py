"""Loops with a delay inside, on sweeps whose top does not resolve it."""

import numpy as np
import pytest
from resonances import pairs

from poleproof.fast import check_stability
from poleproof.fast.stability.delayed_feedback import DelayModel, unstable_count
from poleproof.oracle.families.noise import printed

from support import noise

SPARSE = 1j * np.logspace(-4, 2.5, 66)


def regulated(gain, lag=0.3):
    """With no lag, it oscillates from a gain of π/2."""
    return 1 / (1 + lag * SPARSE + gain * np.exp(-SPARSE) / SPARSE)


def judged(values, **options):
    return check_stability(SPARSE, printed(values, 6, polar=False), **options)


@pytest.mark.clause("STB-13")
@pytest.mark.parametrize("gain", [0.3, 1.0])
def test_an_aliased_delay_in_a_stable_loop_is_stable(gain):
    assert judged(regulated(gain)).verdict == "stable"


@pytest.mark.clause("STB-13", "STB-14")
@pytest.mark.parametrize(("gain", "is_stable"), [(0.999, True), (1, False), (1.001, False)])
def test_a_delayed_loop_is_stable_only_below_its_limit(gain, is_stable):
    assert (judged(regulated(gain * np.pi / 2, lag=0)).verdict == "stable") == is_stable


@pytest.mark.clause("STB-13", "STB-14")
@pytest.mark.parametrize(("echo", "is_stable"), [(0.5, True), (1, False), (1.02, False)])
def test_a_line_is_stable_only_if_its_echoes_fade(echo, is_stable):
    z = np.exp(-SPARSE)
    assert (judged((1 + 0.9 * z) / (1 - echo * z)).verdict == "stable") == is_stable


@pytest.mark.clause("STB-15")
@pytest.mark.parametrize("pole", [1e-3 + 0.5j, 0.01 + 20j, 5 + 150j])
def test_a_pole_at_the_detection_limit_shows_beside_an_aliased_delay(pole):
    values, term = regulated(1.0), pairs(SPARSE, [pole])
    term *= judged(values).detection_limit * np.abs(values).max() / np.abs(term).max()
    assert judged(values + term).verdict != "stable"


@pytest.mark.parametrize(("delay", "count"), [(1.5, 0), (1.6, 2), (7.8, 2), (7.9, 4)])
def test_a_pair_crosses_the_axis_once_a_turn(delay, count):
    """The roots of s + e^(−sτ) cross at τ = π/2 + 2πk."""
    assert unstable_count(DelayModel(np.array([0.0, 1, 1]), np.zeros(3), 1, delay, 1.0)) == count


@pytest.mark.clause("STB-13")
@pytest.mark.parametrize("seed", range(4))
def test_a_trace_on_a_stable_resonance_is_not_taken_for_louder_noise(seed):
    s = 1j * np.linspace(0, 1, 150)
    resonance, term = pairs(s, [-0.03 + 0.5j]), pairs(s, [1e-3 + s[77]])
    values = 0.4 + resonance / np.abs(resonance).max() + noise(150, 1e-4, seed)
    assert check_stability(s, values).verdict == "stable"
    assert check_stability(s, values + 5.5e-4 * term / np.abs(term).max()).verdict != "stable"
