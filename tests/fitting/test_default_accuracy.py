"""What a fit with no tolerance gets right, in the quantities that are read from it."""

import numpy as np
import pytest

from poleproof import InputError
from poleproof.fast import PoleResidue, fit, remove_doublets

from support import noise, root_gap

WIDE = 2j * np.pi * np.geomspace(1e2, 1e9, 141)
BAND = 1j * np.linspace(0.005, 1, 200)
POLE = -0.05 + 0.6j
THREE = PoleResidue([POLE, np.conj(POLE), -0.1], [0.05, 0.05, 0.1], 0.2)


def fitted(s, values, **options):
    return fit(s, values, real=True, stable=True, **options)


def printed(values, digits):
    rounded = np.vectorize(lambda x: float(f"{x:.{digits - 1}e}"))
    return rounded(values.real) + 1j * rounded(values.imag)


def rail(s):
    return 1 / (1 / (5e-4 + 2e-8 * s) + 1 / (2e-3 + 1e-10 * s + 1 / (1e-4 * s)) + 1 / 0.02)


def series(admittance):
    """S of an admittance between two ports of 50 Ω."""
    through = 100 * admittance / (1 + 100 * admittance)
    return np.moveaxis(np.array([[1 - through, through], [through, 1 - through]]), -1, 0)


@pytest.mark.clause("ACC-2", "ACC-4")
def test_a_rail_at_50_ohms_keeps_its_impedance_unless_a_tolerance_is_given():
    reflection = printed((rail(WIDE) - 50) / (rail(WIDE) + 50), 10)
    assert not len(fitted(WIDE, reflection, parameter="s", tol=1e-3).model.poles)
    found = fitted(WIDE, reflection, parameter="s")
    assert (found.converged, found.unresolved) == (True, ())
    between = WIDE[1:] * 0.95
    assert 50 * (2 / (1 - found.model(between)) - 1) == pytest.approx(rail(between), rel=0.01)


@pytest.mark.clause("ACC-1")
@pytest.mark.parametrize("method", [fitted, remove_doublets])
def test_an_amplifier_keeps_the_poles_beyond_its_crossover(method):
    s, poles = 2j * np.pi * np.geomspace(1, 1e8, 161), -2 * np.pi * np.array([10, 1e6, 5e6])
    values = 1e5 / np.prod(1 - s[:, None] / poles, axis=1) * (1 + noise(161, 1e-4))
    assert root_gap(method(s, values).model.poles, poles) < 1e-3


@pytest.mark.clause("DBL-7", "ACC-4")
def test_doublet_removal_keeps_only_the_poles_that_a_tolerance_needs():
    values = 1 / (1 + BAND) + 1e-5 / (BAND + 0.1) + noise(200, 1e-8)
    assert len(remove_doublets(BAND, values).model.poles) == 2
    assert len(remove_doublets(BAND, values, tol=1e-3).model.poles) == 1
    with pytest.raises(InputError, match="takes no tol"):
        remove_doublets(BAND, values, threshold=1, tol=1e-3)


@pytest.mark.clause("ACC-3", "FIT-26")
def test_a_capacitor_is_fitted_down_to_its_noise_and_the_loss_is_named():
    values = (0.01 + 1e-9 * WIDE + 1 / (2e-7 * WIDE)) * (1 + noise(141, 1e-4))
    found = fitted(WIDE, values, parameter="z")
    assert (found.converged, found.model.poles.tolist()) == (True, [0])
    assert found.model.constant == pytest.approx(0.01, rel=0.01)
    # The noise is 1e-4 of the reactance, and so 1% of the resistance up to 800 kHz.
    lowest = found.unresolved[0]
    assert (lowest.quantity, lowest.band[0]) == ("loss", WIDE[0].imag)
    assert 4e5 < lowest.band[1] / (2 * np.pi) < 2e6


@pytest.mark.clause("ACC-3")
def test_a_limit_on_the_poles_is_no_error_of_the_data():
    found = fitted(WIDE, 1 / (1 + WIDE / 1e3) / (1 + WIDE / 1e8), max_poles=1)
    assert (found.status, found.error < 1e-3) == ("limit", True)
    assert found.unresolved[0].band[1] == WIDE[-1].imag


@pytest.mark.clause("ACC-5")
@pytest.mark.parametrize("leak", [0, 1e-6])
def test_a_series_capacitor_is_open_at_dc_unless_the_samples_show_a_leak(leak):
    s = 2j * np.pi * np.linspace(1e9, 1e11, 100)
    admittance = leak + 1 / (1 + 1e-6 * np.sqrt(s) + 5e-12 * s + 1 / (1e-13 * s))
    through = fitted(s, printed(series(admittance), 10), parameter="s").model(0.0)[1, 0]
    assert through == pytest.approx(100 * leak, rel=0.2, abs=1e-12)


@pytest.mark.clause("ACC-5")
@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_only_the_open_port_of_three_is_open(parameter):
    s, one = 2j * np.pi * np.geomspace(1e6, 1e10, 120), np.eye(3)
    Y = np.zeros((120, 3, 3), complex)
    for nodes, admittance in [
        ([1, -1, 0], 1 / (2 + 1 / (1e-12 * s))),
        ([0, 1, -1], 1 / (10 + 1e-9 * s)),
        ([0, 0, 1], 0.01 + 1e-13 * s),
    ]:
        Y += admittance[:, None, None] * np.outer(nodes, nodes)
    values = {"y": Y, "z": np.linalg.inv(Y), "s": np.linalg.solve(one + 50 * Y, one - 50 * Y)}
    noisy = values[parameter] * (1 + noise((120, 3, 3), 1e-7))
    slow = fitted(s, noisy, parameter=parameter).model(1e-6j)
    if parameter == "s":
        slow = np.linalg.solve(one + slow, one - slow) / 50
    conductance = (np.linalg.inv(slow) if parameter == "z" else slow).real
    assert np.abs(conductance[0]).max() < 1e-12
    assert conductance[1:, 1:] == pytest.approx(np.array([[0.1, -0.1], [-0.1, 0.11]]), rel=0.01)


@pytest.mark.clause("ACC-6")
def test_a_droop_with_no_phase_gets_a_bounded_model():
    s = 1j * np.geomspace(1e-4, 1, 120)
    found = fitted(s, 0.9 / (1 + s) * np.sinc(0.15 * s.imag) + noise(120, 1e-4))
    assert not len(found.model.polynomial)
    assert np.abs(found.model(1j * np.geomspace(1, 1e9, 200))).max() < 64
    assert found.converged == (found.error <= 1e-3)
    assert found.error < 0.01


@pytest.mark.clause("FIT-26")
@pytest.mark.parametrize(("pole", "order"), [(-1, 6), (-0.2 + 1j, 2)])
def test_a_repeated_pole_is_found_within_its_radius(pole, order):
    s, poles = 1j * np.geomspace(0.01, 100, 161), np.unique([pole, np.conj(pole)])
    values = np.prod(1 - s[:, None] / poles, axis=1) ** -order * (1 + noise(161, 1e-4))
    found = fitted(s, values)
    assert found.model.powers.tolist() == [*range(1, order + 1)] * len(poles)
    assert np.all(np.abs(found.model.poles - poles.repeat(order)) < found.uncertainties)
    assert fitted(s, values, tol=1e-3).model.powers.max() == 1


@pytest.mark.clause("FIT-26")
def test_a_free_body_has_a_double_pole_at_0_and_a_slow_pole_stays():
    elastic, errors = 0.3 / (BAND**2 + 0.01 * BAND + 0.25), 1 + noise(200, 1e-5)
    free = fitted(BAND, (1 / BAND**2 + elastic) * errors).model
    assert (np.count_nonzero(free.poles == 0), len(free.poles)) == (2, 4)
    slow = fitted(BAND, (1 / (BAND + 1e-5) + elastic) * errors).model
    assert slow(0.0) == pytest.approx(1e5, rel=0.05)


@pytest.mark.clause("FIT-6")
@pytest.mark.parametrize("tol", [None, 1e-3])
def test_an_unstable_pole_of_the_data_is_named(tol):
    poles = np.array([0.03 - 0.4j, 0.03 + 0.4j])
    found = fitted(BAND, 1 / (1 + BAND) / np.prod(BAND[:, None] - poles, axis=1), tol=tol)
    assert (found.status, len(found.outliers)) == ("stalled", 0)
    assert root_gap(found.unstable, poles) < 1e-6


@pytest.mark.clause("FIT-6", "ACC-3")
def test_an_unstable_pole_far_below_the_peak_is_no_error_of_the_data():
    found = fitted(WIDE, 1e5 / (1 + WIDE / 1e3) / (1 - WIDE / 1e8) * (1 + noise(141, 1e-5)))
    assert (found.status, found.unstable.tolist()) == ("stalled", [pytest.approx(1e8, rel=1e-3)])


@pytest.mark.clause("FIT-13", "FIT-14")
@pytest.mark.parametrize("length", [2, 3, 5])
@pytest.mark.parametrize("method", [fitted, remove_doublets])
def test_a_run_of_outliers_gets_no_poles_and_is_no_noise(method, length):
    values = THREE(BAND) + noise(200, 1e-4)
    values[40 : 40 + length] += 0.01 * np.exp(2j * np.arange(length) ** 2)
    found = method(BAND, values)
    assert root_gap(found.model.poles, THREE.poles) < 1e-3
    assert found.noise * np.abs(values).max() == pytest.approx(1e-4, rel=0.15)
    if method is fitted:
        assert (found.converged, found.outliers.tolist()) == (True, [*range(40, 40 + length)])


@pytest.mark.clause("FIT-13")
def test_a_resonance_that_may_have_no_pole_is_no_outlier():
    values = THREE(BAND) + 1e-4 / (BAND**2 + 1e-4 * BAND + 0.09001)
    assert not len(fitted(BAND, values, max_poles=3).outliers)


@pytest.mark.clause("FIT-14")
def test_the_radii_hold_where_rounding_grows_with_the_samples():
    s, covered = 1j * np.linspace(0.99, 1.01, 401), 0
    for seed in range(20):
        pole = -2e-5 + 1j * np.random.default_rng(seed).uniform(0.999, 1.001)
        values = printed(s + 4e-3 * s / ((s - pole) * (s - np.conj(pole))), 6)
        found = fitted(s, values, tol=1e-3)
        nearest = np.abs(found.model.poles - pole).argmin()
        covered += abs(found.model.poles[nearest] - pole) < found.uncertainties[nearest]
    assert covered >= 18


@pytest.mark.clause("FIT-9")
def test_a_poorly_measured_cable_gets_its_poles():
    drift = np.exp(1j * np.cumsum(noise(200, 1.5).real))
    values = np.exp(-2 * np.pi * 28 * BAND) * (1 + 0.15 * drift) + noise(200, 0.03)
    assert fitted(BAND, values).error < 0.3


@pytest.mark.clause("FIT-22")
@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((), {"parameter": "h"}, "parameter must be"),
        ((1, 2), {"parameter": "s"}, "must be square"),
        ((), {"parameter": "s", "passive": "z"}, "cannot be both"),
    ],
)
def test_a_parameter_that_cannot_be_is_refused(shape, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(BAND, np.ones((200, *shape)), **options)


@pytest.mark.clause("FIT-13")
def test_an_outlier_in_exact_samples_gets_no_lossless_pole():
    for place in range(10, 200, 20):
        values = THREE(BAND)
        values[place] += 0.06j
        found = fitted(BAND, values)
        assert (len(found.model.poles), found.outliers.tolist()) == (3, [place])


@pytest.mark.clause("FIT-13")
def test_resonances_as_narrow_as_the_spacing_are_no_outliers():
    random = np.random.default_rng(0)
    poles = -2e-3 + 1j * random.uniform(0.05, 0.95, 40)
    heights = 10 ** random.uniform(-3.5, -1, 40)
    values = 1 + (2e-3 * heights / (BAND[:, None] - poles)).sum(axis=1)
    found = fit(BAND, values, tol=1e-3, stable=True)
    assert (found.converged, len(found.outliers)) == (True, 0)


@pytest.mark.clause("ACC-3", "FIT-6")
@pytest.mark.parametrize("place", [1e6, 3e6, 1e7])
@pytest.mark.parametrize("options", [{"parameter": "z"}, {"weights": "relative"}])
def test_a_step_where_sweeps_are_joined_costs_no_feature_and_is_no_pole(place, options):
    def impedance(s):
        return 0.05 + 1e-9 * s + 1 / (1e-7 * s)

    values = impedance(WIDE) * np.where(WIDE.imag > place, 1.02, 1)
    found, dense = fitted(WIDE, printed(values, 7), **options), 1j * np.geomspace(1e3, 6e9, 20_000)
    assert np.abs(found.model(dense) / impedance(dense) - 1).max() < 0.2
    assert not len(found.unstable)
