"""The default matching: poles that cross, touch, coincide and bifurcate."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof.fast import PoleResidue, StateSpace, interpolate_poles
from poleproof.oracle.strategies import bifurcating_poles, crossing_poles, touching_poles, units

from support import BETWEEN, gap, model_of, noise, scrambled

SEEDS = st.integers(0, 2**31)


def sampled(moving, places, seed):
    return [scrambled(model_of(moving(t)), seed + k) for k, t in enumerate(places)]


def worst(family, moving, places):
    middles = (places[1:] + places[:-1]) / 2
    return max(gap(family(t)(BETWEEN), model_of(moving(t))(BETWEEN)) for t in middles)


@pytest.mark.clause("PAR-12")
@given(crossing_poles(), st.integers(4, 9), SEEDS)
def test_crossing_poles_keep_their_identity(moving, count, seed):
    places = np.linspace(0, 1, count)
    assert worst(interpolate_poles(places, sampled(moving, places, seed)), moving, places) < 1e-9


@pytest.mark.clause("PAR-12")
@given(touching_poles(), st.sampled_from([8, 9]), SEEDS)
def test_touching_poles_turn_back(moving, count, seed):
    places = np.linspace(0, 1, count)
    family = interpolate_poles(places, sampled(moving, places, seed), method="spline")
    assert worst(family, moving, places) < 1e-9


@pytest.mark.clause("PAR-13")
@given(bifurcating_poles(), st.integers(2, 9), SEEDS)
def test_a_bifurcation_gives_a_real_stable_continuous_family(moving, count, seed):
    places = np.linspace(0, 1, count)
    family = interpolate_poles(places, sampled(moving, places, seed))
    assert worst(family, moving, np.linspace(0, 1, 41)) < 1e-9
    for model in map(family, np.linspace(0, 1, 41)):
        assert (model.is_real, len(model.poles), model.poles.real.max() < 0) == (True, 4, True)


@pytest.mark.clause("PAR-13")
def test_the_family_holds_at_the_double_pole():
    def oscillator(damping):
        return StateSpace([[0, 1], [-1, -damping]], [0, 1], [1, 0])

    family = interpolate_poles([1, 3], [oscillator(1), oscillator(3)])
    for damping in (2 - 1e-13, 2, 2 + 1e-9):
        assert gap(family(damping)(BETWEEN), oscillator(damping)(BETWEEN)) < 1e-9


@pytest.mark.clause("PAR-12")
@given(crossing_poles() | bifurcating_poles(), units(), st.integers(-15, 15), SEEDS)
def test_no_unit_basis_or_order_of_samples_matters(moving, unit, power, seed):
    places = np.linspace(0, 1, 6)
    warped = places**1.2  # so that the paths are not straight
    plain = interpolate_poles(places, [model_of(moving(t)) for t in warped])
    order = np.random.default_rng(seed).permutation(6)
    models = sampled(lambda t: moving(t).in_units(*unit), warped[order], seed)
    other = interpolate_poles(10.0**power * places[order], models)
    for t in (0.1, 0.3, 0.5, 0.7, 0.9):
        assert gap(other(10.0**power * t)(unit[0] * BETWEEN) / unit[1], plain(t)(BETWEEN)) < 1e-9
    assert other.decided == plain.decided


@pytest.mark.clause("PAR-12")
@given(crossing_poles(), SEEDS)
def test_small_errors_in_the_models_change_little(moving, seed):
    places, models = np.linspace(0, 1, 7), []
    for k, function in enumerate(map(moving, places)):
        errors = 1 + noise((2, len(function.poles) // 2), 1e-6, seed + k)
        factors = np.hstack([errors, errors.conj()])
        models.append(PoleResidue(*factors * [function.poles, function.residues]))
    family = interpolate_poles(places, models)
    assert worst(family, moving, places) < 1e-3 or not family.decided


@pytest.mark.clause("PAR-12")
def test_a_double_eigenvalue_and_a_simple_one_pass_through_each_other():
    """The publication's own example of what it cannot do."""

    def system(p):
        return StateSpace(np.diag([-2 - p, -2 - p, -4 + p]), [1, 1, 1], [1, 2 + p, 5 - p])

    places = np.array([0, 0.5, 1, 1.5, 2])
    family = interpolate_poles(places, map(system, places))
    assert family.decided
    assert max(gap(family(p)(BETWEEN), system(p)(BETWEEN)) for p in (0.7, 1, 1.2)) < 1e-13


@pytest.mark.clause("PAR-9", "PAR-12")
@pytest.mark.parametrize("method", ["linear", "spline"])
@pytest.mark.parametrize("grid", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_poles_cross_over_two_parameters(method, grid, seed):
    random = np.random.default_rng(seed)
    planes = random.uniform(0.1, 0.3, (3, 3, 2)) @ [-0.1, 1j] + [[0.3j], [-0.2j], [-0.2j]]
    residues = noise((3, 3), 0.03, seed)

    def model(p):
        poles, weights = np.append(1, p) @ planes, np.append(1, p) @ residues
        return PoleResidue(np.append(poles, poles.conj()), np.append(weights, weights.conj()))

    corners = list(product(np.linspace(0, 1, 4 if grid else 2), repeat=2))
    points = np.vstack([corners, random.uniform(0, 1, (0 if grid else 12, 2))])
    family = interpolate_poles(points, [scrambled(model(p), seed) for p in points], method=method)
    for p in random.uniform(0, 1, (10, 2)):
        assert gap(family(p)(BETWEEN), model(p)(BETWEEN)) < 1e-9


@pytest.mark.clause("PAR-14")
def test_an_ambiguous_match_names_the_sample_that_settles_it():
    def model(p):
        t = np.log10(p) / 2
        return PoleResidue([-0.1 + 1j + 1j * t, -0.12 + 2.1j - 1j * t], [1, 1.2])

    family = interpolate_poles([1, 100], [model(1), model(100)], log=True)
    (doubt,) = family.ambiguities
    assert (family.decided, doubt.between) == (False, (1, 100))
    assert family.suggestion == pytest.approx(10)
    places = [1, 100, family.suggestion]
    family = interpolate_poles(places, map(model, places), log=True)
    assert (family.decided, family.suggestion) == (True, None)
    assert gap(family(30)(3 * BETWEEN), model(30)(3 * BETWEEN)) < 1e-13


@pytest.mark.clause("PAR-14")
def test_a_pole_that_is_replaced_by_another_is_a_doubt():
    models = [PoleResidue([-0.1 + (1 + p / 10 + 8 * (p > 2)) * 1j], [1]) for p in range(6)]
    (doubt,) = interpolate_poles(range(6), models).ambiguities
    assert (doubt.reason, doubt.suggestion) == ("a pole jumps", 2.5)
