"""Interpolation of poles over parameters: the publication's methods."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import PoleResidue, StateSpace, fit, interpolate_poles, realize_poles
from poleproof.oracle.strategies import rational_functions

from support import BETWEEN, gap, model_of, root_gap, scrambled

MATCHINGS = st.sampled_from(["paths", "sort-imag", "sort-real", "nearest", "local", "global"])
METHODS = st.sampled_from(["linear", "spline", "hermite"])
UNRELATED = st.lists(rational_functions(real=True), min_size=2, max_size=5)


def pairs(poles, residues=1.0):
    poles = np.atleast_1d(poles)
    residues = residues * np.ones(len(poles))
    return PoleResidue(np.append(poles, poles.conj()), np.append(residues, residues.conj()))


@pytest.mark.clause("PAR-8")
@given(rational_functions(real=True), st.floats(0, 1), st.integers(0, 2**32 - 2))
def test_theorem_1_interpolating_the_realization_interpolates_poles_and_residues(f, t, seed):
    ends = [scrambled(model_of(x), seed + k) for k, x in enumerate((f, f.in_units(1.1, 2)))]
    first, second = (realize_poles(x).model for x in ends)
    mixed = StateSpace(*((1 - t) * getattr(first, x) + t * getattr(second, x) for x in "ABCD"))
    expected = PoleResidue(f.poles * (1 + t / 10), f.residues * (1 + 1.2 * t), f.constant * (1 + t))
    found = interpolate_poles([0, 1], ends, matching="sort-imag")(t)
    assert max(gap(x(BETWEEN), expected(BETWEEN)) for x in (mixed, found)) < 1e-11


@pytest.mark.clause("PAR-7", "PAR-8")
@given(UNRELATED, MATCHINGS, METHODS)
def test_the_family_is_exact_at_the_samples(functions, matching, method):
    places = np.arange(len(functions)) ** 2
    family = interpolate_poles(places, map(model_of, functions), matching=matching, method=method)
    for p, function in zip(places, functions, strict=True):
        assert gap(family(p)(BETWEEN), function(BETWEEN)) < 1e-11


@pytest.mark.clause("PAR-10")
@given(UNRELATED, MATCHINGS, METHODS)
def test_stable_real_models_give_stable_real_models(functions, matching, method):
    places = np.arange(len(functions)) ** 2
    family = interpolate_poles(places, map(model_of, functions), matching=matching, method=method)
    for model in map(family, np.linspace(0, places[-1], 23)):
        assert model.poles.real.max() < 0
        assert gap(model(-BETWEEN), model(BETWEEN).conj()) < 1e-10


@pytest.mark.clause("PAR-10")
def test_a_spline_falls_back_only_where_it_would_cross_the_axis():
    models = [pairs(complex(-x, 2)) for x in (1, 0.01, 0.01, 1)]
    family = interpolate_poles(range(4), models, method="spline")
    assert [family.falls_back(p) for p in (0.5, 1.01, 1.5, 2.5)] == [False, True, True, False]
    assert root_gap(family(1.5).poles, [-0.01 + 2j, -0.01 - 2j]) < 1e-14
    grid = list(product(range(4), range(2)))
    family = interpolate_poles(grid, [models[i] for i, _ in grid], method="spline")
    assert [family.falls_back((p, 0.5)) for p in (0.5, 1.5)] == [False, True]


@pytest.mark.clause("PAR-10")
def test_a_pole_that_is_unstable_at_a_sample_keeps_its_curve():
    models = [pairs(complex(p**2 - 2, 5)) for p in range(4)]
    family = interpolate_poles(range(4), models, method="spline")
    assert abs(family(1.5).poles[0].real - 0.25) < 1e-13
    assert not family.falls_back(1.5)


@pytest.mark.clause("PAR-8")
def test_derivatives_make_two_samples_enough_for_a_cubic():
    def terms(p):
        return np.array([-1 - p**3, -5 + p**2]), np.array([1 + p**2, 2 - p**3])

    slopes = [{"poles": [-3 * p**2, 2 * p], "residues": [2 * p, -3 * p**2]} for p in (0, 1)]
    models = [PoleResidue(*terms(p)) for p in (0, 1)]
    family = interpolate_poles([0, 1], models, method="hermite", derivatives=slopes)
    assert gap(family(0.3)(BETWEEN), PoleResidue(*terms(0.3))(BETWEEN)) < 1e-14


@pytest.mark.clause("PAR-8")
@pytest.mark.parametrize("unit", [1.0, np.array([[1.0, 2], [3, 4]])])
def test_a_coefficient_that_is_zero_at_a_sample_has_a_derivative(unit):
    def model(p):
        return PoleResidue([-1], [unit], polynomial=[(p + p**2) * unit])

    slopes = [{"polynomial": [(1 + 2 * p) * unit]} for p in (0, 1)]
    family = interpolate_poles([0, 1], [model(0), model(1)], method="hermite", derivatives=slopes)
    assert gap(family(0.3)(BETWEEN), model(0.3)(BETWEEN)) < 1e-14


@pytest.mark.clause("PAR-8")
@pytest.mark.parametrize("log", [False, True])
def test_derivatives_of_all_matrices_give_fourth_order(log):
    random = np.random.default_rng(1)
    base = {"A": np.diag([-1.0, -2, -4]), "B": np.ones((3, 1)), "C": np.ones((1, 3))}
    base |= {"D": np.ones((1, 1)), "E": np.eye(3)}
    rates = {name: 0.1 * random.standard_normal(x.shape) for name, x in base.items()}

    def system(p):
        return StateSpace(**{name: base[name] + (p - 2) * rates[name] for name in base})

    def error(h):
        ends = [2 - h, 2 + h]
        options = {"method": "hermite", "derivatives": [rates] * 2, "log": log}
        return gap(
            interpolate_poles(ends, map(system, ends), **options)(2)(BETWEEN), system(2)(BETWEEN)
        )

    assert 14 < error(0.1) / error(0.05) < 18


@pytest.mark.clause("PAR-9")
def test_a_logarithmic_parameter_beside_a_plain_one():
    def model(a, b):
        return pairs(complex(-1 - b, 20 + np.log10(a)))

    grid = list(product([1e-12, 1e-6, 1], [0, 1]))
    family = interpolate_poles(grid, [model(*p) for p in grid], log=[True, False])
    assert root_gap(family((1e-10, 0.3)).poles, model(1e-10, 0.3).poles) < 1e-14


@pytest.mark.clause("PAR-9")
@pytest.mark.parametrize("method", ["linear", "spline"])
@pytest.mark.parametrize(
    ("points", "outside"),
    [
        ([[0], [1], [2]], [3]),
        ([[0, 0], [0, 1], [2, 0], [2, 1]], [3, -1]),
        ([[0, 0], [0, 1], [2, 0], [0.5, 0.3]], [1.9, 0.9]),
    ],
)
def test_extrapolation_only_on_request(points, outside, method):
    def model(p):
        return pairs(complex(-5, 9 + np.sum(p)))

    models = [model(p) for p in points]
    with pytest.raises(InputError, match="outside the hull"):
        interpolate_poles(points, models, method=method)(outside)
    found = interpolate_poles(points, models, method=method, extrapolate=True)(outside)
    assert root_gap(found.poles, model(outside).poles) < 1e-12


@pytest.mark.clause("PAR-7", "PAR-14")
def test_a_surplus_pole_fades_or_is_dropped_by_dominance():
    small, large = pairs(-0.1 + 1j), pairs([-0.01 + 1.2j, -3 + 1.05j], np.array([1, 2]))
    faded = interpolate_poles([0, 1], [small, large])
    assert gap(faded(0.5)(BETWEEN), pairs([-0.055 + 1.1j, -3 + 1.05j])(BETWEEN)) < 1e-14
    assert [x.reason for x in faded.ambiguities] == ["a pole has no partner"]
    dropped = interpolate_poles([0, 1], [small, large], surplus="drop")
    assert gap(dropped(0.5)(BETWEEN), pairs(-0.055 + 1.1j)(BETWEEN)) < 1e-14


@pytest.mark.clause("PAR-17")
@pytest.mark.parametrize("method", ["linear", "spline"])
def test_fits_of_a_distributed_resonator_are_interpolated_within_their_band(method):
    s = 1j * np.linspace(0.05, 10, 200)

    def line(length):
        delay = np.exp(-s * length)
        return 0.3 * delay / (1 - 0.7 * delay**2)

    lengths = np.linspace(1, 1.3, 9)
    models = [fit(s, line(x), tol=1e-5, real=True, stable=True, proper=True) for x in lengths]

    def error(**options):
        family = interpolate_poles(lengths, models, method=method, **options)
        return max(gap(family(x)(s), line(x)) for x in (lengths[1:] + lengths[:-1]) / 2)

    assert error(band=(0, 10)) < 0.02
    assert error(band=(0, 10), reach=0) > 3 * error(band=(0, 10))


@pytest.mark.clause("PAR-17")
def test_far_poles_that_stand_for_one_background_are_not_matched():
    def model(omega, far):
        """From 0 to 1 rad/s, the last term is within 1% of 1."""
        return PoleResidue([-0.05 + 1j * omega, far], [0.05, -far])

    models, truth = [model(0.3, -100), model(0.5, 150)], model(0.4, 1e9)(BETWEEN)
    assert gap(interpolate_poles([0, 1], models)(0.4)(BETWEEN), truth) > 0.1
    family = interpolate_poles([0, 1], models, band=(0, 1))
    assert gap(family(0.5)(BETWEEN), truth) < 0.01
    assert family.decided


@pytest.mark.clause("PAR-17")
@given(UNRELATED, METHODS)
def test_no_reach_interpolates_the_responses(functions, method):
    models = [model_of(x) for x in functions]
    family = interpolate_poles(range(len(models)), models, method=method, band=(0, 1), reach=0)
    assert gap(family(0.25)(BETWEEN), 0.75 * models[0](BETWEEN) + 0.25 * models[1](BETWEEN)) < 1e-12


@pytest.mark.clause("PAR-6")
def test_a_conflict_goes_to_the_better_merit_and_is_reported():
    models = [PoleResidue([-1, -2], [1, 1]), PoleResidue([-1.9, -4], [1, 1])]
    nearest = interpolate_poles([0, 1], models, matching="nearest")
    assert root_gap(nearest(0.5).poles, [-1.95, -2.5]) < 1e-15
    assert [x.reason for x in nearest.ambiguities] == ["two poles chose one partner"]


@pytest.mark.clause("PAR-11")
@pytest.mark.parametrize(("form", "order"), [("real", 8), ("complex", 4), ("minimal", 4)])
def test_the_order_of_a_matrix_family(form, order):
    random = np.random.default_rng(0)
    A = np.array([[-0.1, 1, 0, 0], [-1, -0.1, 0, 0], [0, 0, -0.2, 3], [0, 0, -3, -0.2]])
    B, C, dB, dC = (random.standard_normal(x) for x in [(4, 2), (3, 4)] * 2)

    def system(p):
        return StateSpace(A * (1 + p), B + p * dB, C + p * dC)

    found = interpolate_poles([0, 0.05], [system(0), system(0.05)], form=form)(0.025)
    assert found.to_state_space().order == order
    assert gap(found(4 * BETWEEN), system(0.025)(4 * BETWEEN)) < 3e-3


@pytest.mark.clause("PAR-15")
def test_a_sample_given_twice_counts_once():
    a, b = pairs(-1 + 1j), pairs(-1 + 2j)
    family = interpolate_poles([2, 1, 2], [b, a, scrambled(b, 0)])
    assert family.parameters.tolist() == [1, 2]


ONE, TWO = pairs(-1 + 1j), pairs(-1 + 2j)


@pytest.mark.clause("PAR-15", "PAR-23")
@pytest.mark.parametrize(
    ("parameters", "models", "options", "cause"),
    [
        ([1], [ONE], {}, "2 to 2,000 models"),
        (range(2001), [ONE] * 2001, {}, "2 to 2,000 models"),
        ([1, 2], ONE, {}, "must be a sequence"),
        ([1, 2, 3], [ONE, TWO], {}, r"shape \(2,\)"),
        ([1, np.nan], [ONE, TWO], {}, "parameters"),
        ([1, 2j], [ONE, TWO], {}, "must be real"),
        ([1, 1], [ONE, TWO], {}, "given twice"),
        ([1, 2], [ONE, PoleResidue([-1], np.ones((1, 2, 2)))], {}, r"models\[1\] has"),
        ([1, 2], [ONE, None], {}, r"models\[1\]: a NoneType"),
        ([1, 2], [ONE, PoleResidue(-np.arange(2001.0), np.ones(2001))], {}, "limit of 2,000"),
        ([1, 2], [ONE, TWO], {"method": "cubic"}, "method"),
        ([1, 2], [ONE, TWO], {"band": (2, 1)}, "two rising"),
        ([1, 2], [ONE, TWO], {"band": (1, 1)}, "two rising"),
        ([1, 2], [ONE, TWO], {"band": (1, 2, 3)}, "two rising"),
        ([1, 2], [ONE, TWO], {"weight": 2}, "takes no weight"),
        ([1, 2], [ONE, TWO], {"derivatives": [{}, {}]}, "need method='hermite'"),
        ([1, 2], [ONE, TWO], {"method": "hermite", "derivatives": [{"A": 1}, {}]}, "keys among"),
        ([[0, 0], [1, 1], [2, 2]], [ONE, TWO, ONE], {}, "on a line"),
        ([[0, 5], [1, 5]], [ONE, TWO], {}, "parameter 1 needs"),
        ([[0, 0], [1, 0], [0, 1]], [ONE, TWO, ONE], {"method": "hermite"}, "one parameter"),
    ],
)
def test_bad_input_is_refused_with_its_cause(parameters, models, options, cause):
    with pytest.raises(InputError, match=cause):
        interpolate_poles(parameters, models, **options)


@pytest.mark.clause("PAR-19")
@pytest.mark.parametrize("log", [False, True])
def test_the_estimate_is_of_the_size_of_the_error_on_a_bent_path(log):
    def model(t):
        return PoleResidue([-1 - t**2], [1])

    def value(t):
        return 100**t if log else t

    places, s = np.linspace(0, 1, 5), 1j * np.linspace(0, 5, 50)
    family = interpolate_poles(value(places), map(model, places), log=log)
    error = max(gap(family(value(t))(s), model(t)(s)) for t in places[1:] - 1 / 8)
    # A sample that is left out doubles the step, which makes the error of a line fourfold.
    assert error / 2 < family.estimated_error < 8 * error
    assert interpolate_poles([0, 1], [model(0), model(1)]).estimated_error == np.inf
