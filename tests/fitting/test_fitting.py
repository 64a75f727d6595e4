import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import fit
from poleproof.oracle.families import examples
from poleproof.oracle.families.examples import G, H
from poleproof.oracle.strategies import rational_functions, sample_sets, units, with_noise

from support import fewer, gap, noise, root_gap

shapes = st.sampled_from([(), (2, 2)])
real_functions = shapes.flatmap(lambda x: rational_functions(real=True, shape=x, max_resonances=3))
tolerances = st.integers(2, 12).map(lambda k: 10.0**-k)


@pytest.mark.clause("FIT-1", "FIT-3", "FIT-4", "FIT-5", "FIT-6")
@given(sample_sets(real_functions, min_spare=10), tolerances, units())
def test_exact_data_is_met_with_no_more_poles_than_it_has(samples, tol, scales):
    s, values = scales[0] * samples.s, scales[1] * samples.values
    result = fit(s, values, tol=tol, real=True, stable=True)
    assert result.converged
    assert gap(result.model(s), values) <= tol
    assert len(result.model.poles) <= len(samples.function.poles)
    assert result.model.is_real
    assert np.all(result.model.poles.real < 0)


@pytest.mark.clause("FIT-2", "FIT-3", "FIT-5", "FIT-6")
@given(st.integers(1, 25), st.integers(0, 999), tolerances, st.booleans(), st.booleans())
def test_the_stated_error_is_true_even_for_nonsense(count, seed, tol, real, stable):
    s, values = 1j * np.linspace(0, 1, count), noise(count, 1, seed)
    result = fit(s, values, tol=tol, real=real, stable=stable)
    assert result.error == pytest.approx(gap(result.model(s), values), rel=1e-12)
    assert result.converged == (result.error <= tol)
    assert result.model.is_real or not real
    assert np.all(result.model.poles.real < 0) or not stable


@pytest.mark.clause("FIT-4", "FIT-11")
@fewer
@given(sample_sets(rational_functions(max_resonances=2), min_spare=8, max_spare=12), tolerances)
def test_no_more_poles_than_the_reference(samples, tol):
    witness = reference.fit_least_degree(samples.s, samples.values, tol=tol / 2)
    assert witness.converged
    assert len(fit(samples.s, samples.values, tol=tol).model.poles) <= len(witness.model.poles)


@pytest.mark.clause("FIT-7")
def test_a_slope_is_kept_unless_the_model_must_be_proper():
    values = G + 1 / (G + 1)
    rising = fit(G, values, tol=1e-10, real=True).model
    assert rising.poles == pytest.approx([-1])
    assert rising.polynomial == pytest.approx([1])
    bounded = fit(G, values, tol=1e-5, real=True, proper=True)
    assert bounded.converged
    assert np.isfinite(bounded.model(np.inf))


@pytest.mark.clause("FIT-8")
@given(with_noise(sample_sets(real_functions, min_spare=50, max_spare=70)))
def test_a_tolerance_below_the_noise_ends_the_search(samples):
    result = fit(samples.s, samples.values, tol=samples.noise / 100, real=True)
    assert (result.status, result.converged) == ("noise", False)
    assert len(result.model.poles) <= len(samples.function.poles)
    assert result.error < 5 * samples.noise
    assert max(order for order, _ in result.history) < 25


@pytest.mark.clause("FIT-8")
@pytest.mark.parametrize("tol", [1e-3, 1e-9, 1e-13])
@pytest.mark.parametrize("seed", range(5))
def test_noise_brings_no_unstable_pole(seed, tol):
    poles = fit(G, H(G) + noise(40, 1e-6, seed), tol=tol).model.poles
    assert np.all(poles.real < 0)
    assert len(poles) <= 4


@pytest.mark.clause("FIT-9")
def test_other_ends_say_why():
    seen = []
    limited = fit(G, H(G), tol=1e-9, max_poles=2, progress=lambda *item: seen.append(item))
    assert (limited.status, len(limited.model.poles)) == ("limit", 2)
    assert tuple(seen) == limited.history


@pytest.mark.clause("FIT-9")
@pytest.mark.parametrize(("most", "real"), [(0, True), (3, True), (2, False)])
def test_a_misfit_at_the_limit_is_not_blamed_on_noise(most, real):
    assert fit(G, H(G), tol=1e-9, real=real, max_poles=most).status == "limit"


@pytest.mark.clause("FIT-9")
@pytest.mark.parametrize(
    "options",
    [{}, {"tol": 1e-9}, {"order": 2}, {"delay": 0.1}, {"dc": 0.5}, {"passive": "z"}],
    ids=str,
)
def test_the_history_ends_with_the_model_and_is_told_as_it_grows(options):
    seen, values = [], H(G) + noise(40, 1e-5)
    result = fit(G, values, real=True, progress=lambda *item: seen.append(item), **options)
    assert result.history[-1] == (len(result.model.poles), result.error)
    assert tuple(seen) == result.history


@pytest.mark.clause("FIT-6", "FIT-9")
@pytest.mark.parametrize("count", [100, 400])
def test_an_unstable_pole_is_not_imitated_between_the_samples(count):
    s = 1j * np.linspace(0, 10, count)
    result = fit(s, 1 / (s**2 - 0.2 * s + 25), real=True, stable=True)
    assert result.status == "stalled"
    assert np.abs(result.model((s[1:] + s[:-1]) / 2)).max() < 10


@pytest.mark.clause("FIT-6")
@pytest.mark.parametrize("pole", [0.0169 + 0.5631j, 0.022 + 0.5656j, 0.0093 + 0.4498j])
def test_stable_poles_do_not_crowd_into_a_gap_for_an_unstable_one(pole):
    s = 1j * np.linspace(0, 1, 70)
    values = 1 / ((s - pole) * (s - np.conj(pole)))
    result = fit(s, values, tol="noise", real=True, stable=True)
    assert result.status == "stalled"
    tops = result.model(1j * np.clip(result.model.poles.imag, 0, 1))
    assert np.all(np.abs(tops) < 8 * np.abs(values).max())


@pytest.mark.clause("FIT-4", "FIT-6")
def test_a_pass_band_between_two_samples_is_kept():
    s, band = 1j * np.linspace(0, 10, 21), examples.known([-0.01 + 5.17j, -0.01 + 5.33j], [1, -1])
    assert root_gap(fit(s, band(s), tol=1e-10, stable=True).model.poles, band.poles) < 1e-9


@pytest.mark.clause("FIT-10")
@pytest.mark.parametrize("real", [False, True])
def test_six_decades_from_dc(real):
    centres = np.logspace(0.5, 5.5, 6)
    upper = examples.known(centres * (-0.05 + 1j), 0.05 * centres)
    function = upper.with_terms(upper.poles.conj(), upper.residues)
    s = 1j * np.append(0, np.logspace(0, 6, 300))
    result = fit(s, function(s), tol=1e-10, real=real, stable=True)
    assert result.converged
    assert root_gap(result.model.poles, function.poles) < 1e-7


@pytest.mark.clause("FIT-10")
def test_a_skin_effect_over_eight_decades():
    s = 1j * np.append(0, np.logspace(0, 8, 400))
    result = fit(s, 1 / (1 + np.sqrt(s / 1e3)), tol=1e-6, real=True, stable=True)
    assert result.converged
    assert len(result.model.poles) < 35


@pytest.mark.clause("FIT-2", "FIT-3")
def test_a_spike_gets_a_fit_and_its_true_error():
    spike = np.eye(40)[17]
    result = fit(G, spike)
    assert result.error == pytest.approx(gap(result.model(G), spike))


@pytest.mark.parametrize(
    "options", [{"tol": 0}, {"tol": np.nan}, {"tol": "1e-3"}, {"max_poles": -1}, {"max_poles": 2.5}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        fit(G, H(G), **options)
