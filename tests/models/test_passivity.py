import itertools

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import Delayed, PoleResidue, check_passivity, fit, interpolate
from poleproof.fast.models.network_parameters import convert
from poleproof.oracle.families.examples import G
from poleproof.oracle.strategies import rational_functions

from support import fewer, gap, model_of, noise


@pytest.mark.clause("PAS-1")
@pytest.mark.parametrize(("pole", "stable"), [(-1e-9 + 1j, True), (1e-9 + 1j, False), (0, None)])
def test_stability_has_three_answers(pole, stable):
    assert check_passivity(PoleResidue([pole], [1e-12]), (2, 5)).stable is stable


@pytest.mark.clause("PAS-1")
def test_poles_on_the_axis_are_neither_stable_nor_unstable():
    values = 1 / ((G + 2) * (G**2 + 1))
    for model in (interpolate(G, values), fit(G, values, tol=1e-12, real=True, stable=True).model):
        assert check_passivity(model, (0.1, 5)).stable is None


@pytest.mark.clause("PAS-2")
@pytest.mark.parametrize(
    ("model", "parameter", "passive"),
    [
        (PoleResidue([], [], [[0, 0], [2, 0]]), "s", False),
        (PoleResidue([-1], [-1], 1), "s", True),
        (PoleResidue([-1], [-2], 1), "s", True),
        (PoleResidue([0, 1j, -1j], [1, 1, 1], polynomial=[2]), "z", True),
        (PoleResidue([], [], [[0, 1], [-1, 0]]), "y", True),
        (PoleResidue([], [], [[1, 0], [3, 1]]), "y", False),
    ],
    ids=["one-way", "high-pass", "all-pass", "lossless", "gyrator", "transconductor"],
)
def test_networks_at_the_limit(model, parameter, passive):
    assert check_passivity(model, (0, 1e6), parameter=parameter).passive is passive


@pytest.mark.clause("PAS-3")
def test_a_violation_a_billionth_of_the_band_wide_is_found():
    model = PoleResidue([-1e-9 + 0.3j], [0.6e-9], 0.5)
    found = check_passivity(model, (0, 1))
    assert (found.passive, found.margin, found.omega) == pytest.approx((False, -0.1, 0.3))
    assert check_passivity(model, (0.4, 1)).passive


@pytest.mark.clause("PAS-2", "PAS-5")
@fewer
@given(rational_functions(max_resonances=2, shape=(2, 2), real=False), st.sampled_from([-1, 1]))
def test_the_margin_is_the_exact_one(function, side):
    model = PoleResidue(function.poles, function.residues, function.constant)
    size = (1 + side * 1e-9) / (1 - check_passivity(model, (0, 1)).margin)
    scaled = function.in_units(1, size)
    exact = reference.pole_residue(scaled.poles, scaled.residues, scaled.constant)
    assert reference.is_passive(exact, (0, 1)) == (side < 0)


@pytest.mark.clause("PAS-4")
@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
def test_conversions_agree_with_scikit_rf(waves):
    z0, s = 50 + noise((4, 2), 10), noise((4, 2, 2), 0.3, seed=1)
    z = skrf.network.s2z(s, z0, waves)
    h = skrf.network.z2h(z)
    forms = {"s": s, "z": z, "y": np.linalg.inv(z), "h": h, "g": np.linalg.inv(h)}
    for source, target in itertools.product(forms, "syz"):
        assert gap(convert(forms[source], source, target, z0, waves), forms[target]) < 1e-12


@pytest.mark.clause("PAS-4")
def test_an_open_port_has_no_impedance():
    opened, z0 = np.ones((1, 1, 1)), np.full((1, 1), 50)
    assert convert(opened, "s", "y", z0, "power") == 0
    with pytest.raises(InputError, match="no Z parameters"):
        convert(opened, "s", "z", z0, "power")


@pytest.mark.parametrize(("band", "parameter"), [((2, 1), "s"), ((1,), "s"), ((0, 1), "t")])
def test_bad_arguments_are_named(band, parameter):
    with pytest.raises(InputError, match=r"band|parameter"):
        check_passivity(PoleResidue([-1], [1]), band, parameter=parameter)


@pytest.mark.clause("PAS-7")
@pytest.mark.parametrize("band", [None, (1, 2)])
@pytest.mark.parametrize(
    "terms",
    [([], [], 1, [-1]), ([0], [-1], 1), ([1j, -1j], [-1, -1], 1), ([], [], 1, [0, -1])],
    ids=["coil", "capacitor", "tank", "s-squared"],
)
def test_a_negative_lossless_element_is_not_passive(terms, band):
    found = check_passivity(PoleResidue(*terms), band, parameter="z")
    assert (found.passive, found.intervals, len(found.faults)) == (False, (), 1)
    assert not reference.is_passive(reference.pole_residue(*terms), band, parameter="z")


@pytest.mark.clause("PAS-3", "PAS-6")
@fewer
@given(
    rational_functions(max_resonances=3, shape=(2, 2), real=False),
    st.sampled_from("sz"),
    st.floats(0.5, 0.99),
)
def test_the_intervals_are_the_exact_ones(function, parameter, share):
    gain = 1 - check_passivity(model_of(function)).margin
    scaled = function.in_units(1, 1 / (share * gain))
    exact = reference.pole_residue(scaled.poles, scaled.residues, scaled.constant)
    wanted = np.array(reference.active_intervals(exact, parameter=parameter), float).reshape(-1, 2)
    found = check_passivity(model_of(scaled), (-np.inf, np.inf), parameter=parameter)
    assert np.reshape(found.intervals, (-1, 2)) == pytest.approx(wanted, rel=1e-6, abs=1e-9)


@pytest.mark.clause("PAS-3")
def test_a_gain_that_only_the_delays_bring_about_is_found():
    # The matrix is a rotation, and so lossless, until one of its four paths is delayed.
    rotation = PoleResidue([], [], 0.7 * np.array([[1, 1], [-1, 1]]))
    assert check_passivity(Delayed(rotation, [[2, 3], [3, 4]])).passive
    found = check_passivity(Delayed(rotation, [[1, 0], [0, 0]]), (0, 4))
    assert (found.margin, found.omega) == pytest.approx((1 - 1.4, np.pi))


@pytest.mark.clause("PAS-4")
def test_other_references_describe_the_same_network():
    old, new, s = 50 + noise((4, 2), 10), np.full((4, 2), 75.0), noise((4, 2, 2), 0.3, seed=1)
    moved = convert(s, "s", "s", old, "pseudo", new)
    assert gap(convert(moved, "s", "z", new, "power"), convert(s, "s", "z", old, "pseudo")) < 1e-12


@pytest.mark.clause("PAS-6")
@pytest.mark.parametrize(("sign", "interval"), [(1, (0, 1)), (-1, (1, np.inf))])
def test_a_lossless_mode_does_not_stretch_a_violation(sign, interval):
    # Z = ±(s − 1)/(s + 1) in series between ports of 5 ohms has a gain on one side of ω = 1.
    lead, pole = 10 + sign, (sign - 10) / (10 + sign)
    odd, rounded = np.array([[-1, 1], [1, -1]]), 1 + 1e-14
    residue, constant = 10 * (pole + 1) / lead * odd, np.eye(2) + 10 / lead * odd
    model = PoleResidue([pole], [rounded * residue], rounded * constant)
    assert np.ravel(check_passivity(model).intervals) == pytest.approx(interval, abs=1e-6)
