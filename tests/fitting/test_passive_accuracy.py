"""Passivity under the default accuracy, and under weights that span decades."""

from random import Random

import numpy as np
import pytest

from poleproof.fast import PoleResidue, check_passivity, enforce_passivity, fit
from poleproof.oracle import readings
from poleproof.oracle.families import components, noise

from support import gap


@pytest.mark.clause("PAS-16")
@pytest.mark.parametrize("kind", ["shunt-capacitor", "chip-capacitor", "coil-reflection"])
def test_a_passive_fit_is_right_in_what_is_read(kind):
    random = Random(kind)
    drawn = components.KINDS[kind](random)
    exact, between = drawn.response(drawn.s), (drawn.s[1:] + drawn.s[:-1]) / 2
    values = noise.relative(random, exact, 1e-5)
    found = fit(drawn.s, values, passive="s")
    assert found.converged
    assert check_passivity(found.model).passive
    assert found.error != found.free_error
    shown = readings.shown(values, exact, "s")
    errors = readings.worst_errors(found.model(between), drawn.response(between), "s", shown)
    assert max(errors.values()) < 0.02


@pytest.mark.clause("PAS-12")
def test_two_open_ports_stay_open_though_the_noise_is_not_reciprocal():
    random = Random(0)
    drawn = components.chip_capacitor(random)
    found = fit(drawn.s, noise.relative(random, drawn.response(drawn.s), 3e-4), passive="s")
    assert (found.passive, found.converged) == (True, True)
    assert gap(found.model(0), np.eye(2)) < 1e-13


@pytest.mark.clause("PAS-12")
def test_a_given_open_port_stays_open_though_its_samples_leak():
    s = 1j * np.geomspace(1e-2, 1, 60)
    model = PoleResidue([-10, -300], [19, 45], -1.05)  # 1 at DC, and a gain far above the band
    found = enforce_passivity(model, s, 0.9995 * model(s), tol=1e-3)
    assert (check_passivity(model).passive, found.passive) == (False, True)
    assert found.model(0) == pytest.approx(1, abs=1e-13)


@pytest.mark.clause("PAS-12")
def test_a_pole_at_zero_stays_there_with_a_symmetric_residue():
    s = 1j * np.geomspace(1e-3, 10, 60)
    model = PoleResidue([0, -100], [[[1, 1.001], [1, 2]], 20 * np.eye(2)], -0.1 * np.eye(2))
    found = enforce_passivity(model, s, parameter="z", tol=1e-3)
    assert (found.passive, np.count_nonzero(found.model.poles == 0)) == (True, 1)
    [residue] = found.model.residues[found.model.poles == 0]
    assert gap(residue, [[1, 1.0005], [1.0005, 2]]) < 1e-12


@pytest.mark.clause("PAS-16")
def test_a_slight_gain_is_the_datas_own_error_and_a_large_one_is_not():
    s = 1j * np.geomspace(0.01, 10, 60)
    slight, large = (fit(s, gain / (1 + s), passive="s") for gain in (1.0003, 1.03))
    assert (slight.passive, slight.status) == (True, "converged")
    assert slight.error < 1e-3
    assert (large.passive, large.status) == (True, "passivity")


@pytest.mark.clause("PAS-16")
def test_the_default_holds_the_resistance_of_a_rail():
    s = 1j * np.geomspace(1e-3, 1, 60)
    rail = 1e-4 + 1e-2 * s
    values = (rail - 1) / (rail + 1)
    # The rail itself, and a term that makes the gain 1.5 at infinity.
    model = PoleResidue([-100.01, -1e8], [-200, -0.5e8], 1.5)
    default = enforce_passivity(model, s, values)
    assert (default.passive, default.converged) == (True, True)
    fitted = default.model(s)
    assert np.abs(((1 + fitted) / (1 - fitted)).real / 1e-4 - 1).max() < 0.01


@pytest.mark.clause("PAS-10")
def test_no_model_is_worse_than_zero():
    s = 1j * np.geomspace(0.01, 100, 50)
    values = np.where(np.arange(50) == 20, -1e-3, 1) + 0j
    weights = np.where(np.arange(50) == 20, 3, 1)
    model = PoleResidue([], [], -1)
    found = enforce_passivity(model, s, values, parameter="z", weights=weights, max_poles=0)
    assert found.passive
    assert found.error < 0.8  # least squares has 2.5, and a quarter has 0.75
