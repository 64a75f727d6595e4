"""What a sweep reaches with no tolerance, and with weights."""

from random import Random

import numpy as np
import pytest

from poleproof import InputError
from poleproof.fast import sweep
from poleproof.oracle.families import components
from poleproof.oracle.families.fitting.readings import ERRORS

from support import gap, noise, root_gap

S = 2j * np.pi * np.geomspace(1e2, 1e9, 141)
CAPACITOR = 0.01 + 1e-9 * S + 1 / (2e-7 * S)
GAIN_POLES = -2 * np.pi * np.array([1e3, 1e7, 5e7])
GAIN = 1e5 / np.prod(1 - S[:, None] / GAIN_POLES, axis=1)


def swept(values, s=S, **options):
    return sweep(dict(zip(s.tolist(), values, strict=True)).__getitem__, s, **options)


def relative(found, true):
    return np.abs(found / true - 1).max()


@pytest.mark.clause("SWP-19")
def test_a_gain_is_right_far_below_its_peak_unless_a_number_is_given():
    result, plain = swept(GAIN), swept(GAIN, tol=1e-3)
    assert (result.converged, result.unresolved, result.calls < 12) == (True, (), True)
    assert root_gap(result.model.poles, GAIN_POLES) < 1e-6
    assert relative(result.model(S), GAIN) < 0.01
    assert (plain.converged, len(plain.model.poles)) == (True, 1)


@pytest.mark.clause("SWP-19")
def test_a_rail_is_right_in_its_resistance():
    z = 1 / (1 / (5e-4 + 2e-8 * S) + 1 / (2e-3 + 1e-11 * S + 1 / (1e-4 * S)) + 1 / 0.02)
    result = swept((z - 50) / (z + 50), parameter="s")
    reflection = result.model(S)
    assert result.converged
    assert relative((50 * (1 + reflection) / (1 - reflection)).real, z.real) < 0.01


@pytest.mark.clause("SWP-19")
@pytest.mark.parametrize(
    ("options", "most"), [({"weights": "relative"}, 1e-3), ({"tol": "0.1dB"}, 0.0115)]
)
def test_relative_weights_hold_at_every_candidate(options, most):
    values = GAIN / (1 + np.sqrt(S / 1e8))
    result = swept(values, **options)
    errors, sampled = np.abs(result.model(S) / values - 1), np.isin(S, result.points)
    assert result.converged
    assert errors.max() < most
    assert result.estimated_errors[sampled] == pytest.approx(errors[sampled], abs=1e-9)


@pytest.mark.clause("SWP-8", "SWP-19")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": "loud"}, "weights"),
        ({"weights": [1, 2]}, "shape"),
        ({"parameter": "h"}, "parameter"),
        ({"method": "loewner", "weights": "relative"}, "give a number"),
        ({"method": "competing", "tol": "noise"}, "give a number"),
    ],
)
def test_a_bad_aim_costs_no_call(options, cause):
    asked = []
    with pytest.raises(InputError, match=cause):
        sweep(asked.append, S, **options)
    assert asked == []


@pytest.mark.clause("SWP-4", "SWP-19")
def test_a_journal_of_another_aim_is_resumed(tmp_path):
    first = swept(GAIN, tol=1e-3, journal=tmp_path / "j")
    second = swept(GAIN, journal=tmp_path / "j")
    assert second.calls == len(second.points) - first.calls
    assert relative(second.model(S), GAIN) < 0.01


@pytest.mark.clause("SWP-20", "SWP-21")
def test_noise_that_grows_with_the_response_hides_only_what_it_must():
    errors = noise(len(S), 1e-4)
    result = swept(CAPACITOR * (1 + errors), parameter="z")
    assert (result.converged, result.model.poles.tolist()) == (True, [0])
    assert result.calls < len(S) / 2
    assert relative(result.model(S).real, 0.01) < 0.01
    ratios = result.noise / np.abs(CAPACITOR) / errors.std()
    # The response falls by 1e6 to its resonance, where few samples show the noise.
    assert 1 / 2 < ratios.min() <= np.median(ratios) < 2
    assert ratios.max() < 20
    # The noise is 1% of the resistance where the reactance is 100 times that: below 1 MHz.
    assert {x.quantity for x in result.unresolved} == {"loss"}
    low, high = np.divide(result.unresolved[0].band, 2 * np.pi)
    assert (low, 3e5 < high < 5e6) == (pytest.approx(100), True)


@pytest.mark.clause("SWP-20")
def test_noise_above_the_aim_for_the_peak_is_a_success_that_names_its_band():
    s = 1j * np.linspace(0.1, 5, 200)
    exact = 0.4 / (s**2 + 0.2 * s + 4)
    result = swept(exact + noise(len(s), 5e-3), s)
    assert (result.converged, len(result.model.poles), result.calls < 70) == (True, 2, True)
    assert gap(result.model(s), exact) < 1e-2
    assert result.unresolved[-1].band[1] == 5


@pytest.mark.clause("SWP-20")
def test_the_misfit_of_a_faint_pole_does_not_pass_for_a_floor_of_noise():
    random = Random("2/77")  # an amplifier whose first samples crowd at its loud end
    drawn = components.operational_amplifier(random)
    exact = drawn.response(drawn.s)
    result = swept(ERRORS["relative"](random, exact), drawn.s)
    assert (result.converged, result.unresolved) == (True, ())
    assert relative(result.model(drawn.s), exact) < 0.02


@pytest.mark.clause("SWP-16", "SWP-19")
def test_a_complex_system_keeps_its_own_poles():
    s, poles = 1j * np.linspace(0.1, 5, 200), np.array([-0.1 + 2j, -0.05 + 3j])
    assert root_gap(swept(1 / (s[:, None] - poles) @ [1, 0.3j], s).model.poles, poles) < 1e-9


@pytest.mark.clause("SWP-21")
@pytest.mark.parametrize("leak", [0, 1e-4])
def test_a_port_is_open_at_dc_only_if_the_samples_show_no_leak(leak):
    s = 2j * np.pi * np.linspace(1e9, 1e11, 100)
    y = 50 * (leak + 1 / (1 + 2e-6 * np.sqrt(s) + 1 / (1e-13 * s)))
    result = swept((1 - y) / (1 + y), s, parameter="s")
    at_dc = result.model(0.0).real
    assert result.converged
    assert (1 - at_dc) / (1 + at_dc) / 50 == pytest.approx(leak, rel=0.05, abs=1e-15)
