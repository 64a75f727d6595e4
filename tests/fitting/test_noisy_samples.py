"""What a fit says between noisy samples, and what it says of itself."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof.fast import PoleResidue, fit
from poleproof.oracle.families import draws, structures
from poleproof.oracle.families import noise as errors
from poleproof.oracle.families.fitting import requests

from support import fewer, gap, noise, root_gap

S, DENSE = (1j * np.linspace(0.01, 1, count) for count in (101, 20_001))


def real_model(poles, heights, constant=0.2):
    poles, residues = np.array(poles), -np.real(poles) * heights
    return PoleResidue([*poles, *poles.conj()], [*residues, *np.conj(residues)], constant)


TWO = real_model([-0.05 + 0.3j, -0.03 + 0.7j], [0.8, 0.5j])


def fitted(values, s=S, **options):
    return fit(s, values, **{"real": True, "stable": True, **options})


@pytest.mark.clause("FIT-8", "FIT-13")
@given(st.sampled_from(list(errors.KINDS)), st.integers(0, 999), st.floats(-5, -2))
def test_no_kind_of_error_gives_a_spike(kind, seed, exponent):
    values = errors.KINDS[kind](Random(seed), TWO(S), 10**exponent)
    model = fitted(values, tol=1e-7).model
    points = np.append(DENSE, 1j * np.clip(model.poles.imag, 0.01, 1))
    level = np.sort(np.abs(values - TWO(S)))[-5 if kind == "outliers" else -1]
    assert np.abs(model(points) - TWO(points)).max() < 3 * level


@pytest.mark.clause("FIT-3", "FIT-14")
@pytest.mark.parametrize("seed", range(4))
def test_the_estimates_are_those_of_the_noise_and_the_truth(seed):
    result, top = fitted(TWO(S) + noise(101, 1e-3, seed), tol="noise"), np.abs(TWO(S)).max()
    assert (result.status, len(result.model.poles), len(result.outliers)) == ("converged", 4, 0)
    assert result.noise == pytest.approx(np.std(noise(101, 1e-3, seed)) / top, rel=0.1)
    assert 1 / 3 < result.estimated_error / gap(result.model(DENSE), TWO(DENSE)) < 3
    misses = np.abs(result.model.poles[:, None] - TWO.poles).min(axis=1)
    assert np.all(misses < result.uncertainties)
    assert np.any(misses > result.uncertainties / 10)


@pytest.mark.clause("FIT-3")
def test_a_misfit_that_is_no_noise_does_not_converge_to_the_noise():
    assert fitted(1 / (S**2 - 0.05 * S + 0.25), tol="noise").status == "stalled"


@pytest.mark.clause("FIT-13")
def test_a_resonance_between_two_samples_stays_if_they_show_it():
    truth = real_model([-0.05 + 0.3j, -1e-4 + 0.7032j], [0.8, 20])
    model = fitted(truth(S) + noise(101, 1e-7), tol=1e-9).model
    assert root_gap(model.poles, truth.poles) < 1e-6
    assert abs(model(0.7032j)) == pytest.approx(abs(truth(0.7032j)), rel=0.01)


@pytest.mark.clause("FIT-13")
@pytest.mark.parametrize("seed", range(5))
def test_a_resonance_is_no_sharper_than_the_samples_prove(seed):
    truth = real_model([-0.05 + 0.3j, -1e-6 + 0.7078j], [0.8, 100])
    result = fitted(truth(S) + noise(101, 1e-3, seed), tol=1e-4)
    sharpest = result.model.poles[np.argmax(result.model.poles.real)]
    assert abs(sharpest.imag) == pytest.approx(0.7078, abs=1e-3)
    assert np.abs(result.model(1j * sharpest.imag)) < 1.5


@pytest.mark.clause("FIT-13")
@pytest.mark.parametrize("level", [0, 1e-5])
@pytest.mark.parametrize("places", [[0], [100], [17, 60, 64]])
def test_outliers_are_named_by_the_callers_positions(places, level):
    values, order = TWO(S) + noise(101, level), np.random.default_rng(0).permutation(101)
    values[places] += 0.05j
    result = fitted(values[order], S[order], tol=1e-3)
    assert sorted(order[result.outliers]) == places
    assert (result.status, len(result.model.poles)) == ("noise", 4)
    assert result.error == pytest.approx(gap(result.model(S), values))
    assert gap(result.model(DENSE), TWO(DENSE)) < 1e-12 + 3 * level


@pytest.mark.clause("FIT-13")
@pytest.mark.parametrize("place", [0, 30])
def test_rounding_is_no_evidence_for_a_pole_on_an_outlier(place):
    # A lossless pole on the outlier meets exact samples too, and in a few draws rounds better.
    for seed in range(60):
        random, s = Random(seed), requests.band(64)
        values = requests.sampled(random, requests.resonant(random), s)
        values[place] += 0.05 * np.abs(values).max() * draws.numbers(random, ())
        result = fitted(values, s)
        assert (result.outliers.tolist(), len(result.model.poles)) == ([place], 4), seed


@pytest.mark.clause("FIT-13")
def test_an_outlier_among_many_samples_is_found():
    s = 1j * np.linspace(0, 1, 3000)
    result = fitted(TWO(s) + 0.1 * np.eye(3000)[1234], s)
    assert (result.outliers.tolist(), len(result.model.poles)) == ([1234], 4)


@pytest.mark.clause("FIT-8")
@pytest.mark.parametrize("seed", range(3))
def test_noise_that_grows_with_the_response_does_not_hide_its_small_parts(seed):
    s = 2j * np.pi * np.logspace(-3, 6, 91)
    exact = 20 + 200 / (1 + 2e-5 * s) + 1e6 / (1 + 10 * s)
    model = fitted(errors.relative(Random(seed), exact, 1e-3), s).model
    assert model.poles == pytest.approx([-5e4, -0.1], rel=0.01)
    assert np.abs(model(s) / exact - 1).max() < 3e-3


@pytest.mark.clause("FIT-8")
def test_noise_as_loud_as_the_signal_is_called_noise():
    s = 1j * np.logspace(-1, 3, 51)
    result = fitted(errors.relative(Random(0), 10 / (s + 10), 0.5), s)
    assert (result.status, len(result.model.poles)) == ("noise", 1)


@pytest.mark.clause("FIT-3", "FIT-13")
def test_an_outlier_within_the_tolerance_does_not_fail_the_fit():
    result = fitted(TWO(S) + noise(101, 1e-5) + 0.05 * np.eye(101)[30], tol=0.11)
    assert (result.status, len(result.outliers)) == ("converged", 0)


@pytest.mark.clause("FIT-13", "FIT-14")
def test_few_samples_are_interpolated_with_no_claim_between_them():
    result = fit(S[::50], noise(3, 1))
    assert (result.converged, result.estimated_error) == (True, np.inf)
    assert np.all(result.uncertainties == np.inf)


@pytest.mark.clause("FIT-9")
def test_an_echo_is_not_called_noise():
    s = 1j * np.linspace(0, 1, 121)
    exact = np.exp(-20 * s) + 0.02 * np.exp(-200 * s)
    result = fitted(exact + noise(121, 1e-5), s, proper=True)
    assert result.converged


@pytest.mark.clause("FIT-15")
def test_a_gain_outside_the_band_stays_only_if_the_samples_prove_it():
    outside = 1j * np.append(np.linspace(0, 100, 100_001), 1e9)
    s = 1j * np.linspace(0.05, 1, 100)
    # A port that is de-embedded too far leads in phase, which free poles imitate by a huge gain.
    values = np.exp(0.1 * s) / (1 + 0.05 * s)
    assert np.abs(fitted(values, s, proper=True, order=2).model(outside)).max() > 100
    leading = fitted(values, s, proper=True)
    assert leading.converged
    assert np.abs(leading.model(outside)).max() < 8
    truth = real_model([-0.05 + 0.3j, -0.002 + 1.2j], [0.8, 100])
    kept = fitted(truth(S) + noise(101, 1e-6), proper=True).model
    assert np.abs(kept(outside)).max() == pytest.approx(100, rel=0.02)


@pytest.mark.clause("FIT-16")
@fewer
@given(st.integers(0, 999))
def test_a_power_rail_is_right_over_seven_decades(seed):
    random = Random(seed)
    rail = structures.power_rail(random, random.randint(2, 5))
    s, dense = (1j * np.geomspace(rail.high / 1e7, rail.high, n) for n in (211, 2101))
    result = fitted(errors.relative(random, rail(s), 1e-3), s, weights="relative")
    assert np.abs(result.model(dense) / rail(dense) - 1).max() < 0.01
