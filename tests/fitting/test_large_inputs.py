"""The routes that fits and evaluations take only on many samples, entries or points."""

import re

import numpy as np
import pytest
import scipy.linalg
import threadpoolctl
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import PoleResidue, PoleZeroGain, StateSpace, fit, sweep
from poleproof.fast.estimation.degree_bound import DegreeBound
from poleproof.fast.numerics.threads import one_thread

from support import gap, noise, root_gap


def modes(count, seed=0):
    """A real model with `count` resonances between 0.1 and 0.9."""
    random = np.random.default_rng(seed)
    poles = 1j * np.linspace(0.1, 0.9, count) - random.uniform(0.005, 0.02, count)
    residues = poles.real * np.exp(2j * np.pi * random.random(count))
    return PoleResidue(np.append(poles, poles.conj()), np.append(residues, residues.conj()), 0.3)


@pytest.mark.clause("FIT-4")
@given(st.integers(1, 4), st.integers(0, 999), st.booleans(), st.booleans())
def test_no_model_beats_the_bound_of_its_degree(count, seed, real, logarithmic):
    steps = np.random.default_rng(seed).uniform(0.01, 1, 40).cumsum()
    omega = np.exp(steps - steps[-1]) if logarithmic else steps / steps[-1]
    values = modes(count, seed)(1j * omega) + 1e-5 * np.exp(1j * np.angle(noise(40, 1, seed)))
    errors = DegreeBound(omega, values[:, None], real=real).errors
    assert 0.3e-5 < errors[2 * count] <= 1.0001e-5


@pytest.mark.clause("FIT-4")
@pytest.mark.parametrize("real", [False, True])
def test_the_bound_names_the_degree_and_the_poles_of_exact_samples(real):
    model, omega = modes(3), np.linspace(0.01, 1, 40) if real else np.linspace(-1, 1, 40)
    bound = DegreeBound(omega, model(1j * omega)[:, None], real=real)
    assert bound.degree(1e-12) == 6
    assert root_gap(bound.poles(6), model.poles[:3] if real else model.poles) < 1e-12


@pytest.mark.clause("FIT-2", "FIT-4")
def test_many_shuffled_samples_give_the_true_poles():
    model, s = modes(20), 1j * np.random.default_rng(0).permutation(np.linspace(0, 1, 5000))
    result = fit(s, model(s), tol=1e-9, real=True, stable=True)
    assert result.error == pytest.approx(gap(result.model(s), model(s)), rel=1e-12)
    assert root_gap(result.model.poles, model.poles) < 1e-11
    assert result.history[-1] == (40, result.error)


@pytest.mark.clause("FIT-2", "FIT-4")
@pytest.mark.parametrize("centre", [0.2345, 0.6001, 0.97])
def test_a_faint_line_that_few_samples_show_is_found(centre):
    s, line = 1j * np.linspace(0, 1, 6000), -1e-4 + 1j * centre
    values = modes(3)(s) + 1e-6 / (s - line) + 1e-6 / (s - np.conj(line))
    result = fit(s, values, tol=1e-3, real=True, stable=True)
    assert (result.converged, len(result.model.poles)) == (True, 8)
    assert np.abs(result.model.poles - line).min() < 1e-5


@pytest.mark.clause("FIT-1", "FIT-4")
def test_a_pole_of_one_entry_among_many_is_found():
    s = 1j * np.linspace(0, 1, 300)
    values = modes(2)(s)[:, None, None] * np.random.default_rng(0).uniform(-1, 1, (12, 11))
    values[:, 7, 3] += 1e-4 / (s + 0.01 - 0.5j)
    result = fit(s, values, tol=1e-8)
    assert result.converged
    assert root_gap(result.model.poles, np.append(modes(2).poles, -0.01 + 0.5j)) < 1e-6


@pytest.mark.clause("FIT-8")
@pytest.mark.parametrize(("tol", "status"), [(1e-2, "converged"), (1e-7, "noise")])
def test_noise_is_averaged_over_all_of_many_samples(tol, status):
    model, s = modes(2), 1j * np.linspace(-1, 1, 10_000)
    result = fit(s, model(s) + noise(len(s), 1e-3, 0), tol=tol)
    assert (result.status, len(result.model.poles)) == (status, 4)
    assert np.abs(result.model(s) - model(s)).max() < 4e-4


def awkward_systems():
    random = np.random.default_rng(0)
    turn = np.linalg.qr(random.standard_normal((8, 8)))[0]
    chain, ends, rates = np.eye(8, k=1), np.eye(8)[[-1, 0]], np.logspace(-6, 8, 8)
    ports = random.standard_normal((8, 2)), random.standard_normal((3, 8))
    return {
        "resonances": modes(10).to_state_space(),
        "matrix": StateSpace(turn @ np.diag(-np.arange(1.0, 9)) @ turn.T, *ports),
        "complex": StateSpace(turn * (1 + 1j) - 2 * np.eye(8), *ends),
        "one repeated pole": StateSpace(chain - np.eye(8), *ends),
        "hidden repeated pole": StateSpace(turn @ (chain - np.eye(8)) @ turn.T, *ends),
        "fourteen decades": StateSpace(np.diag(-rates) + chain, rates, np.ones(8)),
        "improper": PoleResidue([-1, -2], [1, 3], 1, [2, 3]).to_state_space(),
        "singular E": StateSpace(turn - 2 * np.eye(8), *ports, E=np.diag([1.0] * 6 + [0, 0])),
    }


@pytest.mark.clause("MOD-1", "MOD-6")
@pytest.mark.parametrize("name", awkward_systems())
def test_a_state_space_model_has_the_same_values_at_many_points_as_at_few(name):
    model, s = awkward_systems()[name], 1j * np.logspace(-7, 3, 400)
    few = np.concatenate([model(part) for part in np.split(s, 8)]).reshape(len(s), -1)
    errors = np.abs(model(s).reshape(len(s), -1) - few).max(axis=1)
    assert np.all(errors <= 1e-11 * np.abs(few).max(axis=1))


@pytest.mark.clause("MOD-2", "MOD-3", "MOD-5")
@pytest.mark.parametrize("unit", [1, 1e-140, 3e10, 1e140])
@pytest.mark.parametrize("barycentric", [False, True])
def test_sums_have_the_same_values_at_many_points_as_at_few(barycentric, unit):
    s, base = 1j * unit * np.linspace(-1, 1, 8001), modes(20)
    poles = np.append(unit * base.poles, s[77])
    residues = unit * np.append(base.residues, 1e-3)[:, None, None] * [[1, 2j]]
    model = PoleResidue(poles, residues, 0.3, [[[1 / unit, 0]]])
    model = model.to_barycentric(s[::10]) if barycentric else model
    s = np.concatenate([s[:77], s[78:], s + 0.1 * unit])
    s = s if barycentric else np.append(s, [poles[-1], 1e120j * unit])
    few = np.concatenate([model(part) for part in np.array_split(s, 40)])
    assert np.allclose(model(s), few, rtol=1e-11, atol=1e-12)


@pytest.mark.clause("MOD-3")
def test_a_pole_and_infinity_among_many_points():
    model = StateSpace(scipy.linalg.block_diag(-1, -2, -3, -4), np.ones(4), np.ones(4), 7)
    values = model(np.append(1j * np.arange(300), [-2, np.inf]))
    assert np.isfinite(values[:300]).all()
    assert values[300:].tolist() == [np.inf, 7]


@pytest.mark.clause("MOD-4")
def test_products_that_leave_the_range_of_float64_on_the_way():
    roots, s = -np.logspace(-20, 20, 60), 1j * np.logspace(-25, 25, 50)
    expected = ((s[:, None] - 2 * roots) / (s[:, None] - roots)).prod(axis=1)
    assert PoleZeroGain(roots, 2 * roots, 1)(s) == pytest.approx(expected, rel=1e-13)


@pytest.mark.clause("MOD-1", "MOD-14")
def test_a_large_strided_array_keeps_its_order_and_a_nan_in_it_is_named():
    s = np.arange(60_000.0).reshape(200, 300).T
    assert gap(PoleResidue([-1], [1])(s), 1 / (s + 1)) < 1e-15
    s[250, 7] = np.nan
    with pytest.raises(InputError, match=r"s\[250, 7\] is nan"):
        PoleResidue([-1], [1])(s)


def test_the_threads_of_blas_come_back_after_a_fit_even_if_it_fails():

    def counts():
        pools = threadpoolctl.threadpool_info()
        return {x["num_threads"] for x in pools if re.search(r"(num|sci)py\.libs", x["filepath"])}

    def interrupt(*_):
        assert counts() == {1}
        raise KeyboardInterrupt

    with threadpoolctl.threadpool_limits(2):
        if counts() != {2}:
            pytest.skip("NumPy and SciPy do not bring their own OpenBLAS here")
        with pytest.raises(KeyboardInterrupt):
            fit([1j, 2j], [1, 2], progress=interrupt)
        assert counts() == {2}
        # A sweep holds them down only between the simulator's calls.
        seen = []
        sweep(lambda s: seen.append(counts()) or 1 / (s + 1), 1j * np.arange(20.0))
        assert set.union(*seen) == {2}
        # Blocks in two threads may end in the order in which they began.
        first, second = one_thread(), one_thread()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        assert counts() == {1}
        second.__exit__(None, None, None)
        assert counts() == {2}
