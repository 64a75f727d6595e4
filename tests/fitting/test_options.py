"""Weights, a fixed order, constraints and delays."""

from functools import partial

import numpy as np
import pytest

from poleproof import InputError
from poleproof.fast import Delayed, PoleResidue, check_passivity, fit, interpolate_poles
from poleproof.fast.estimation.jacobian import Jacobian
from poleproof.fast.estimation.least_squares import ResidueFit
from poleproof.fast.estimation.problem import Form, posed
from poleproof.fast.numerics.samples import as_samples
from poleproof.formats import load_model, save_model, to_control, to_scipy

from support import gap, noise, root_gap

S = 1j * np.linspace(0, 10, 120)
RING = (S + 2) / (S**2 + 0.4 * S + 16)
LAG = 1 / (S + 1)
WIDE = 2j * np.pi * np.logspace(0, 8, 161)
AMPLIFIER = 1e5 / np.prod([1 + WIDE / (2 * np.pi * f) for f in (10, 1e6, 5e6)], axis=0)


def two_port(a, b, c, d):
    return np.moveaxis([[a, b], [c, d]], -1, 0)


@pytest.mark.clause("FIT-16")
def test_relative_weights_find_what_is_small_beside_the_peak():
    assert len(fit(WIDE, AMPLIFIER, tol=1e-3, real=True).model.poles) == 1
    values = AMPLIFIER * (1 + noise(161, 1e-3))
    result = fit(WIDE, values, real=True, stable=True, weights="relative")
    assert result.model.poles / (2 * np.pi) == pytest.approx([-5e6, -1e6, -10], rel=0.01)
    assert result.error == pytest.approx(np.abs(result.model(WIDE) / values - 1).max())


@pytest.mark.clause("FIT-16")
@pytest.mark.parametrize("weights", ["entry", "relative", [[1, 1e6], [1e6, 1]]])
def test_a_faint_entry_gets_its_own_poles(weights):
    values = two_port(LAG, 1e-6 * RING, 0 * S, LAG * S)
    assert len(fit(S, values, tol=1e-3, real=True).model.poles) == 1
    model = fit(S, values, real=True, weights=weights).model
    assert gap(model(S)[:, 0, 1], 1e-6 * RING) < 1e-9


@pytest.mark.clause("FIT-16")
def test_weights_follow_the_callers_order_and_a_weight_of_zero_hides_a_sample():
    order = np.random.default_rng(0).permutation(120)
    weights, values = np.where(S.imag > 7, 0, 1 + S.imag), np.where(S.imag > 7, 5, RING)
    result = fit(S[order], values[order], tol=1e-10, real=True, weights=weights[order])
    assert (result.converged, len(result.outliers)) == (True, 0)
    assert gap(result.model(S), RING) < 1e-10


@pytest.mark.clause("FIT-16")
def test_tolerances_in_decibels():
    values = 1 / (1 + np.sqrt(WIDE / 1e3))
    assert (
        fit(WIDE, values, tol="-60 dB", real=True).error
        == fit(WIDE, values, tol=1e-3, real=True).error
    )
    level = 20 * np.log10(np.abs(fit(WIDE, values, tol="0.1dB", real=True).model(WIDE) / values))
    assert 0.01 < np.abs(level).max() <= 0.1


@pytest.mark.clause("FIT-3", "FIT-16")
@pytest.mark.parametrize(("tol", "level"), [("-60 dB", 1e-3), ("0.1dB", 1 - 10**-0.005)])
@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_level_in_decibels_is_the_stated_one(tol, level, factor):
    ripple = 1 + 1j * factor * level * (-1.0) ** np.arange(12)
    assert fit(S[:12], ripple, tol=tol, order=0, proper=True).converged == (factor < 1)


@pytest.mark.clause("FIT-16")
def test_a_tolerance_alone_has_uniform_weights():
    named, plain = (fit(WIDE, AMPLIFIER, tol=1e-3, real=True, weights=x) for x in ("uniform", None))
    assert named.error == plain.error


@pytest.mark.clause("FIT-17")
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("order", [0, 1, 2, 3, 9])
@pytest.mark.parametrize("step", [1, 10])
def test_a_fixed_order_is_kept(order, real, step):
    values = (RING + LAG + noise(120, 1e-6))[::step]
    result = fit(S[::step], values, order=order, real=real, stable=True)
    assert len(result.model.poles) == len(result.uncertainties) == order
    # A complex model needs no mirror image of the resonance.
    assert result.status == ("converged" if order >= 2 + real else "limit")


@pytest.mark.clause("FIT-17")
def test_real_poles_only():
    heat = fit(WIDE, 1 / (1 + np.sqrt(WIDE / 1e3)), real_poles=True, stable=True)
    assert heat.converged
    for result in (heat, fit(S, RING, real_poles=True), fit(S, RING, real_poles=True, order=5)):
        assert result.model.is_real
        assert not result.model.poles.imag.any()


@pytest.mark.clause("FIT-18")
def test_the_value_at_dc_is_exact():
    values = RING + noise(120, 1e-3) * (S != 0)
    assert abs(fit(S, values, real=True).model(0) - 0.125) > 1e-6
    for s, data, dc in ((S, values, True), (S[30:], values[30:], 0.125)):
        model = fit(s, data, real=True, stable=True, dc=dc).model
        assert model(0) == pytest.approx(0.125, abs=1e-15)
        assert gap(model(S), RING) < 2e-3


@pytest.mark.clause("FIT-18")
def test_a_value_at_dc_that_the_band_does_not_suggest_gets_a_pole():
    model = fit(S[30:], RING[30:], real=True, stable=True, dc=1).model
    assert model(0) == pytest.approx(1, abs=1e-12)
    assert gap(model(S[30:]), RING[30:]) < 1e-3


@pytest.mark.clause("FIT-18")
def test_a_reciprocal_model_is_symmetric_and_its_error_is_against_the_samples():
    values = two_port(LAG, RING, RING, S * LAG) + noise((120, 2, 2), 1e-5)
    result = fit(S, values, real=True, reciprocal=True)
    assert result.converged
    assert np.array_equal(result.model.residues, result.model.residues.mT)
    values = two_port(LAG, RING, 0 * S, LAG)
    isolator = fit(S, values, real=True, reciprocal=True)
    assert isolator.status == "stalled"
    assert isolator.error == pytest.approx(gap(isolator.model(S), values))


@pytest.mark.clause("FIT-19")
@pytest.mark.parametrize("level", [0, 1e-4])
def test_each_entrys_delay_is_found(level):
    through = RING * np.exp(-7.3 * S)
    values = two_port(LAG, through, through, LAG * np.exp(-3 * S)) + noise((120, 2, 2), level)
    result = fit(S, values, real=True, stable=True, proper=True, delay=True)
    assert result.model.delay == pytest.approx(
        np.array([[0, 7.3], [7.3, 3]]), abs=1e-5 + 10 * level
    )
    assert (result.converged, len(result.model.poles)) == (True, 3)
    assert result.error == pytest.approx(gap(result.model(S), values))


@pytest.mark.clause("FIT-19", "MOD-16")
def test_a_given_delay_is_taken_out_and_saved(tmp_path):
    model = fit(S, RING * np.exp(-7.3 * S), tol=1e-10, real=True, delay=7.3).model
    assert root_gap(model.poles, np.roots([1, 0.4, 16])) < 1e-12
    save_model(tmp_path / "line.json", model)
    assert np.array_equal(load_model(tmp_path / "line.json").model(S), model(S))
    assert model.step([7.2, 8.3]) == pytest.approx([0, model.rational.step(1.0)])


@pytest.mark.clause("MOD-16")
@pytest.mark.parametrize(
    "use",
    [
        Delayed.to_pole_residue,
        Delayed.to_state_space,
        Delayed.to_pole_zero_gain,
        lambda model: model.to_barycentric(S),
        lambda model: interpolate_poles([0, 1], [model, model]),
        lambda model: to_scipy(model, form="zpk"),
        to_scipy,
        to_control,
    ],
)
@pytest.mark.parametrize("slope", [(), [1]])
def test_a_delay_is_never_dropped_silently(use, slope):
    with pytest.raises(InputError, match="delay"):
        use(Delayed(PoleResidue([-1], [1], 0, slope), 2))


@pytest.mark.clause("MOD-16", "PAS-8")
def test_the_delay_of_an_impedance_counts_in_its_passivity():
    check = partial(check_passivity, band=(0, 1), parameter="z")
    assert check(PoleResidue([-1], [1])).passive
    assert not check(Delayed(PoleResidue([-1], [1]), 2)).passive
    with pytest.raises(InputError, match="delay"):
        check(Delayed(PoleResidue([-1], [1], 0, [1]), 2))


@pytest.mark.clause("FIT-22")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": "inverse"}, "weights must be one of"),
        ({"weights": np.ones(7)}, r"weights must have shape \(120,\)"),
        ({"weights": -np.ones(120)}, "0 or more"),
        ({"weights": np.zeros(120)}, "not all 0"),
        ({"weights": "entry", "tol": "0.1dB"}, "no other weights"),
        ({"tol": "0dB"}, "tol must be"),
        ({"order": 120}, "order must be"),
        ({"dc": [1, 2]}, "dc must have the shape"),
        ({"dc": 1j, "real": True}, "real value at DC"),
        ({"delay": -1}, "delay must be"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        fit(S, RING, **options)


def test_options_that_the_samples_do_not_allow_are_named():
    with pytest.raises(InputError, match="needs a sample at s = 0"):
        fit(S[1:], RING[1:], dc=True)
    with pytest.raises(InputError, match="must be square"):
        fit(S, np.ones((120, 1, 2)), reciprocal=True)
    with pytest.raises(InputError, match="at points s = jω"):
        fit(S + 1, RING, delay=True)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("blocks", [1, 4])
def test_the_jacobian_gives_the_slope_of_the_misfit(real, blocks):
    samples = as_samples(S, two_port(LAG, RING, 2j * RING, S * LAG), limit=120)
    weights = np.random.default_rng(0).uniform(0.5, 1, (120, blocks))
    problem, poles = posed(samples, Form(real=real), 1e-9, weights), np.array([-0.1, -0.05 + 0.3j])
    trial, slopes = ResidueFit(problem, poles, 1), []
    for step in [*np.eye(2), *1j * np.eye(2)[trial.pairs]]:
        above, below = (ResidueFit(problem, poles + h * step, 1).misfit for h in (1e-7, -1e-7))
        slopes.append((above**2 - below**2) / 2e-7)
    assert -2 * Jacobian(trial).pull == pytest.approx(slopes, rel=1e-5)
