import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import interpolate, loewner_matrix
from poleproof.oracle.families import examples
from poleproof.oracle.families.examples import G, H, Q
from poleproof.oracle.strategies import rational_functions, sample_sets, with_noise

from support import BETWEEN, gap, noise, root_gap


@pytest.mark.clause("LOE-1")
def test_the_loewner_matrix_has_the_degree_as_its_rank():
    matrix = loewner_matrix(G[::2], H(G[::2]), G[1::2], H(G[1::2]))
    assert matrix[2, 3] == pytest.approx((H(G)[5] - H(G)[6]) / (G[5] - G[6]))
    assert np.linalg.matrix_rank(matrix) == 4
    with pytest.raises(InputError, match="both the nodes and the points"):
        loewner_matrix([1], [1], [1], [1])


@pytest.mark.clause("LOE-2", "LOE-4")
@given(st.integers(1, 60), st.integers(0, 999))
def test_any_number_of_arbitrary_samples_is_met(count, seed):
    s, values = 1j * np.linspace(0, 1, count), noise(count, 1, seed)
    model = interpolate(s, values)
    assert gap(model(s), values) <= 1e-13
    assert (len(model.zeros), len(model.poles)) == ((count - 1) // 2, count // 2)


@pytest.mark.clause("LOE-2")
@given(with_noise(sample_sets(rational_functions())))
def test_noisy_samples_are_met(samples):
    assert gap(interpolate(samples.s, samples.values)(samples.s), samples.values) <= 1e-13


@pytest.mark.clause("LOE-3")
@given(sample_sets(rational_functions(max_resonances=3)))
def test_a_known_function_is_recovered(samples):
    model = interpolate(samples.s, samples.values)
    assert len(model.poles) == len(samples.function.poles)
    assert gap(model(BETWEEN), samples.function(BETWEEN)) < 1e-10
    # Mirror images lie far from the samples, which determine them poorly.
    seen = samples.function.poles[samples.function.poles.imag > 0]
    assert np.abs(seen[:, None] - model.poles).min(axis=1).max() < 1e-8


@pytest.mark.clause("LOE-4")
def test_an_even_count_rises_if_it_cannot_fall():
    model = interpolate([1, 2], [0, 3])
    assert len(model.poles) == 0
    assert model(5) == pytest.approx(12)


@pytest.mark.clause("LOE-5")
@given(sample_sets(rational_functions(shape=(2, 3), max_resonances=3, real=False)))
def test_entries_share_their_poles(samples):
    model = interpolate(samples.s, samples.values)
    assert model.weights.ndim == 1
    assert root_gap(model.poles, samples.function.poles) < 1e-10


@pytest.mark.clause("LOE-5")
def test_unrelated_entries_are_interpolated_singly():
    s, values = G[:9], noise((9, 2, 2), 1)
    model = interpolate(s, values)
    for i, j in np.ndindex(2, 2):
        assert gap(model(BETWEEN)[:, i, j], interpolate(s, values[:, i, j])(BETWEEN)) < 1e-12
    assert len(model.poles) == 16


@pytest.mark.clause("LOE-6")
def test_a_pole_far_below_the_peak_is_found_and_rounding_is_not():
    s = 1j * np.logspace(-2, 16, 90)
    weak = examples.known([-1, -1e14], [1, 1])
    assert root_gap(interpolate(s, weak(s)).poles, weak.poles) < 1e-10
    cancelling = 1 / (s + 1) - 1 / (s + 2)
    assert root_gap(interpolate(s, cancelling).poles, [-1, -2]) < 1e-10


@pytest.mark.clause("LOE-7")
def test_a_spike_is_refused_by_name():
    with pytest.raises(InputError, match=r"s\[17\] is out of reach"):
        interpolate(G, np.eye(40)[17])


@pytest.mark.clause("LOE-3", "SAM-5")
@pytest.mark.parametrize(
    ("function", "s", "size"),
    [
        (H, G, 1e12),
        (H.in_units(1e15, 1), 1e15 * G, 1),
        (Q.in_units(1e9, 1), 1e9 * G, 1e-12),
        (examples.WIDE, examples.WIDE_GRID, 1),
        (examples.THROUGH_ZERO, examples.DC_GRID, 1),
        (examples.TINY_POLE, examples.TINY_GRID, 1),
        (Q, G[::8], 1),
    ],
)
def test_hard_cases_give_the_true_roots(function, s, size):
    model = interpolate(s, size * function(s))
    assert root_gap(model.poles, function.poles) < 1e-11
    zeros, expected = (
        sorted(x.zeros, key=lambda z: (round(z.imag / abs(s[-1]), 6), z.real))
        for x in (model, function)
    )
    assert zeros == pytest.approx(expected, rel=1e-11, abs=1e-15 * abs(s[1]))


@pytest.mark.clause("LOE-3", "MOD-9")
def test_a_slope_is_no_pole():
    form = interpolate(G, G + 1 / (G + 1)).to_pole_residue()
    assert form.poles == pytest.approx([-1])
    assert form.slope == pytest.approx(1)


def test_a_sample_one_rounding_step_from_a_pole():
    s = 1j * np.array([0.3, 0.6, np.nextafter(1, 2), 1.5, 2, 2.5, 3])
    assert root_gap(interpolate(s, 1 / (s**2 + 1)).poles, [1j, -1j]) < 1e-9
