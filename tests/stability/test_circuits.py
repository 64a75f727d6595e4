"""The verdict on sweeps as designers take them: wide, sparse and rounded."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import check_stability, loop_margins
from poleproof.formats import read_network
from poleproof.oracle.families.stability import designers_sweeps as sweeps
from poleproof.oracle.families.stability.active_circuits import CIRCUITS

from support import noise, root_gap

DECADES = 2j * np.pi * np.logspace(1, 9, 161)
SEEDS = st.integers(0, 10**6).map(Random)


def printed(values, digits=6):
    return sweeps.printed(values, digits, polar=False)


def rail(s):
    return 1 / (1 / (1e-3 + 1e-7 * s) + 1 / (5e-3 + 1e4 / s + 1e-9 * s))


@pytest.mark.clause("STB-12", "STB-13", "STB-28")
@given(SEEDS, st.sampled_from(list(CIRCUITS)), st.sampled_from([6, 7, 16]))
def test_no_circuit_gets_the_wrong_verdict(random, name, digits):
    case = sweeps.swept(random, name, digits)
    found, poles = check_stability(case["s"], case["values"]), sweeps.unstable_poles(case)
    assert found.verdict != ("stable" if len(poles) else "unstable")
    errors = np.abs(found.poles[:, None] - poles).min(axis=1, initial=np.inf)
    assert np.all(errors <= found.uncertainties + 1e-9 * np.abs(found.poles))  # the truth's own


@pytest.mark.clause("STB-22")
@pytest.mark.parametrize("digits", [4, 6, 7])
def test_rounding_is_no_pole(digits):
    s = 2j * np.pi * np.logspace(0, 8, 401)
    found = check_stability(s, printed(1e3 / (1 + 1e-6 * s), digits))
    assert (found.verdict, len(found.suspects)) == ("stable", 0)


@pytest.mark.clause("STB-22")
def test_the_default_accuracy_is_that_of_the_local_level():
    values = printed(rail(DECADES) + 3e-4 / (DECADES / 2e3 - 1))
    found = check_stability(DECADES, values)
    assert root_gap(found.poles, [2e3]) < 1e-4
    assert found.accuracy.min() < 1e-3 * found.accuracy.max()
    assert np.all(found.accuracy < np.abs(values) / np.abs(values).max())
    stated = check_stability(DECADES, values, accuracy=1e-3)
    assert (stated.verdict, stated.accuracy) == ("undecided", pytest.approx(1e-3))


@pytest.mark.clause("STB-22")
def test_noise_below_a_stop_band_is_not_held_against_it():
    s = 1j * np.linspace(0, 10, 600)
    assert check_stability(s, 1 / (s**2 + s + 1) ** 4 + noise(600, 1e-5)).verdict == "stable"


@pytest.mark.clause("STB-13")
@given(st.floats(2, 8), st.floats(-4, -2), st.sampled_from([0, 1j, 5j]))
def test_a_faint_mode_forbids_stable(decade, level, turn):
    pole = 10**decade * (1 + turn)
    term = sum(x.real / (DECADES - x) for x in (pole, np.conj(pole)))
    values = rail(DECADES) + 10**level * abs(rail(1j * abs(pole))) * term
    assert check_stability(DECADES, printed(values)).verdict != "stable"


@pytest.mark.clause("STB-13", "STB-14")
@given(st.floats(1, 7), st.sampled_from([6, 16]))
def test_a_slow_pole_that_shows_at_dc_alone_forbids_stable(decade, digits):
    s = 2j * np.pi * np.linspace(0, 1e9, 401)
    found = check_stability(s, printed(50 / (1 + s / 4e9) - 100 / (1 - s / 10**decade), digits))
    assert found.verdict == "unstable" or (found.verdict, found.resample[0][0]) == ("undecided", 0)


@pytest.mark.clause("STB-12")
def test_more_samples_towards_dc_find_that_pole():
    s = 2j * np.pi * np.union1d(np.linspace(0, 1e9, 401), np.logspace(0, 6, 31))
    values = printed(50 / (1 + s / 4e9) - 100 / (1 - s / 628.3))
    assert root_gap(check_stability(s, values).poles, [628.3]) < 1e-4


@pytest.mark.clause("STB-12")
@given(st.floats(8, 10), st.floats(0, 0.05), st.sampled_from([91, 1801]))
def test_an_inductor_with_losses_that_are_not_causal_is_not_unstable(corner, tangent, count):
    hertz = np.geomspace(1e2, 1e11, count)
    s = 2j * np.pi * hertz
    z = 1 / (1 / (1 + np.sqrt(hertz / 10**corner) + 1e-9 * s) + 5e-14 * s * (1 - 1j * tangent))
    assert check_stability(s, printed(z / (z + 100), 9)).verdict != "unstable"


@pytest.mark.clause("STB-26")
@pytest.mark.parametrize(
    ("error", "verdict"),
    [(noise(161, 2e-2), "stable"), (1e-4 / (DECADES / 1e6 - 1), "unstable")],
)
def test_the_advised_accuracy_decides(error, verdict):
    values = 1 / (1 + DECADES / 1e7) + error
    found = check_stability(DECADES, values)
    assert found.verdict == "undecided"
    assert check_stability(DECADES, values, accuracy=found.deciding_accuracy).verdict == verdict


@pytest.mark.clause("STB-27")
@given(st.floats(3, 6).filter(lambda x: abs(10**x / 30003 - 1) > 0.01))
def test_a_loop_is_judged_closed_and_its_margins_are_exact(decades):
    gain, corners = 10**decades, 2 * np.pi * np.array([1e2, 1e6, 2e6])

    def loop(s):
        return gain / np.prod(1 + np.multiply.outer(s, 1 / corners), axis=-1)

    values = printed(loop(DECADES))
    closed = np.roots(np.poly(-corners) + np.array([0, 0, 0, gain * corners.prod()]))
    found = check_stability(DECADES, values, loop_gain=True)
    margins = found.loop
    assert check_stability(DECADES, values).verdict == "stable"
    assert root_gap(found.poles, closed[closed.real > 0]) < 1e-4
    assert found.verdict == ("stable" if margins.gain > 0 else "unstable")
    assert loop(1j * margins.gain_omega) == pytest.approx(-(10 ** (-margins.gain / 20)), rel=1e-4)
    turned = -np.exp(1j * np.radians(margins.phase))
    assert loop(1j * margins.phase_omega) == pytest.approx(turned, abs=1e-4)


@pytest.mark.clause("STB-27")
def test_loops_without_crossings_and_with_several_channels():
    lag = 0.5 / (1 + DECADES / 1e4)
    found = loop_margins(DECADES, lag)
    assert (found.gain, found.phase, found.least_gain, found.least_phase) == (
        None,
        None,
        np.inf,
        np.inf,
    )
    crossed = lag[:, None, None] * np.array([[0, 6], [6, 0]])  # one of its eigenvalues is −3
    assert root_gap(check_stability(DECADES, crossed, loop_gain=True).poles, [2e4]) < 1e-6
    for values, cause in ((crossed[:, :1], "square"), (0 * lag - 1, "oscillates there")):
        with pytest.raises(InputError, match=cause):
            check_stability(DECADES, values, loop_gain=True)


@pytest.mark.parametrize("name", ["inductor_centertap.s3p", "spiral_hfss3dlayout.s2p"])
def test_no_entry_of_a_solvers_file_is_unstable(data, name):
    network = read_network(data / "touchstone" / name, "s")
    entries = network.values.reshape(len(network.s), -1).T
    assert "unstable" not in [check_stability(network.s, x).verdict for x in entries]
