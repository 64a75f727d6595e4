import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import fit, fit_spline, interpolate, remove_doublets
from poleproof.oracle.families.examples import G, H, Q
from poleproof.oracle.strategies import rational_functions, sample_sets, units

from support import BETWEEN, fewer, gap, root_gap

METHODS = {
    "interpolate": interpolate,
    "fit": lambda s, values: fit(s, values, tol=1e-10).model,
    "published": lambda s, values: remove_doublets(s, values, threshold=1e9).model,
    "automatic": lambda s, values: remove_doublets(s, values).model,
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@pytest.mark.clause("SAM-1")
@each_method
@pytest.mark.parametrize("shape", [(), (1, 1), (2, 3)])
def test_a_result_has_the_shape_of_one_value(method, shape):
    values = np.multiply.outer(Q(G), np.ones(shape))
    assert gap(method(G, values)(G), values) < 1e-9


@pytest.mark.clause("SAM-2")
@each_method
@fewer
@given(sample_sets(rational_functions(max_resonances=2)), st.integers(0, 999))
def test_the_order_of_the_samples_changes_nothing(method, samples, seed):
    order = np.random.default_rng(seed).permutation(len(samples.s))
    shuffled = method(samples.s[order], samples.values[order])
    assert np.array_equal(shuffled(BETWEEN), method(samples.s, samples.values)(BETWEEN))


@pytest.mark.clause("SAM-3")
@each_method
def test_a_point_given_twice(method):
    s = np.append(G, G[7])
    assert np.array_equal(method(s, Q(s)).poles, method(G, Q(G)).poles)
    with pytest.raises(InputError, match=r"given twice, as s\[7\] and s\[40\]"):
        method(s, np.append(Q(G), 0))


@pytest.mark.clause("SAM-4")
@each_method
@pytest.mark.parametrize(
    ("s", "values", "cause"),
    [
        ([], [], "no samples"),
        ([1j, 2j], [1, np.nan], r"values\[1\] is nan"),
        ([1j, np.inf], [1, 2], r"s\[1\] is .*inf"),
        ([1j, 2j], [1, 2, 3], "shape"),
        ([1j, 2j], [[1, 2], [3, 4]], "outputs, inputs"),
        ([[1j, 2j]], [1, 2], "one-dimensional"),
        ([1j, 2j], ["1", "2"], "numbers"),
        ([1j, 2j], [1, None], "number"),
        ([1j, 2j], [1, [2, 3]], "rectangular"),
        ([1j, 2j], np.ma.array([1, 2], mask=[0, 1]), "masked"),
    ],
)
def test_bad_samples_are_refused_with_their_cause(method, s, values, cause):
    with pytest.raises(InputError, match=cause):
        method(s, values)


@pytest.mark.clause("SAM-5")
@pytest.mark.parametrize("method", ["interpolate", "fit"])
@pytest.mark.parametrize("function", [H, Q], ids=["H", "Q"])
def test_no_unit_costs_more_than_a_digit(method, function):
    def errors(unit, size):
        model = METHODS[method](unit * G, function.in_units(unit, size)(unit * G))
        zeros = model.zeros / unit
        # H has one zero at infinity. A fit's constant, zero but for rounding, may bring it in.
        zeros = zeros[np.abs(zeros) < 1e9] if method == "fit" else zeros
        return root_gap(model.poles / unit, function.poles), root_gap(zeros, function.zeros)

    # Each unit rounds the samples in its own way, so the yardstick is several units near 1.
    plain = np.max([errors(unit, 1) for unit in (1, 1.1, 1.3, 1.7)], axis=0)
    assert plain.max() < 1e-12
    for unit in 10.0 ** np.arange(-9, 16, 3):
        for size in 10.0 ** np.arange(-14, 15, 7):
            assert np.all(errors(unit, size) <= 10 * plain)


@pytest.mark.clause("SAM-5")
@given(sample_sets(rational_functions()), units())
def test_powers_of_two_change_no_digit(samples, scales):
    unit, size = 2.0 ** np.round(np.log2(scales))
    plain = interpolate(samples.s, samples.values)
    scaled = interpolate(unit * samples.s, size * samples.values)
    assert np.array_equal(scaled.poles, unit * plain.poles)
    assert np.array_equal(scaled.zeros, unit * plain.zeros)


@pytest.mark.clause("SAM-6")
@pytest.mark.parametrize(
    ("method", "limit"),
    [(interpolate, 10_000), (remove_doublets, 10_000), (fit, 1_000_000), (fit_spline, 1000)],
)
def test_too_many_samples_are_refused(method, limit):
    with pytest.raises(InputError, match=f"limit of {limit:,}"):
        method(np.arange(limit + 1), np.ones(limit + 1))


@pytest.mark.clause("SAM-7")
@pytest.mark.parametrize("name", ["interpolate", "fit", "automatic"])
def test_integers_are_numbers_and_arrays_stay_the_callers(name):
    s, values = np.array([5, 0, 1, 2, 11]), np.array([2, 12, 6, 4, 1])
    model = METHODS[name](s, values)
    assert s.tolist() == [5, 0, 1, 2, 11]
    s[:], values[:] = 0, 0
    assert model(4) == pytest.approx(2.4)
