import copy

import numpy as np
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import Barycentric, PoleResidue, PoleZeroGain, StateSpace, interpolate
from poleproof.oracle.families.examples import G
from poleproof.oracle.strategies import rational_functions, units

from support import BETWEEN, fewer, gap, root_gap

shapes = st.sampled_from([(), (1, 2), (2, 2)])
any_function = shapes.flatmap(lambda shape: rational_functions(shape=shape, max_resonances=3))


def model_of(function, polynomial=()):
    return PoleResidue(function.poles, function.residues, function.constant, polynomial)


def forms(model, unit=1.0):
    nodes = 1j * unit * np.linspace(-1, 1, 40)
    return [model, model.to_pole_zero_gain(), model.to_state_space(), model.to_barycentric(nodes)]


LAG_FORMS = forms(PoleResidue([-1], [1], 2))
each_form = pytest.mark.parametrize("model", LAG_FORMS, ids=lambda model: type(model).__name__)


@pytest.mark.clause("MOD-1")
@each_form
def test_a_model_is_immutable_and_so_is_its_copy(model):
    for twin in (model, copy.deepcopy(model)):
        with pytest.raises(AttributeError, match="immutable"):
            twin.poles = [0]
        with pytest.raises(ValueError, match="read-only"):
            twin.poles[0] = 0
        assert twin.zeros == pytest.approx([-1.5])


@pytest.mark.clause("MOD-1")
@pytest.mark.parametrize("points", [(), (0,), (5,), (2, 3)])
def test_values_have_the_shape_of_the_points_and_the_model(points):
    matrix = PoleResidue([-1, -2], np.arange(12).reshape(2, 2, 3))
    for model in [*LAG_FORMS, *forms(matrix)]:
        assert np.shape(model(np.full(points, 1j))) == points + model.shape


@pytest.mark.clause("MOD-1")
def test_entries_of_a_matrix():
    for model in forms(PoleResidue([-1], [[[1, 2]]], [[0, 1]])):
        assert model.entry(0, 1).zeros == pytest.approx([-3])
        with pytest.raises(AttributeError, match="entry"):
            _ = model.zeros
        with pytest.raises(InputError, match="no entry"):
            model.entry(1, 0)


@pytest.mark.clause("MOD-3")
@each_form
def test_values_at_infinity_and_at_a_pole(model):
    assert model([np.inf, 1j * np.inf, -np.inf]) == pytest.approx([2, 2, 2])
    assert abs(model(-1)) > 1e14
    with pytest.raises(InputError, match="not a finite number"):
        model(np.nan)


@pytest.mark.clause("MOD-2", "MOD-3")
def test_a_node_gives_its_own_value_unless_its_weight_is_zero():
    model = Barycentric([0, 5, 2], [1, 2, 3], [1, 0, 1])
    assert model([0, 2]).tolist() == [1, 3]
    assert model(5) == pytest.approx(2.25)
    assert model.poles == pytest.approx([1])


@pytest.mark.clause("MOD-4", "MOD-5", "MOD-6", "MOD-9", "MOD-11", "MOD-12", "SAM-5")
@given(any_function, units())
def test_all_forms_agree(function, scales):
    function = function.in_units(*scales)
    s = scales[0] * BETWEEN
    expected = function(s)
    for form in forms(model_of(function), scales[0]):
        assert gap(form(s), expected) < 1e-12
        back = form.to_pole_residue()
        assert gap(back(s), expected) < 1e-11
        assert root_gap(back.poles, function.poles) < 1e-11


@pytest.mark.clause("MOD-5", "MOD-9", "MOD-11")
@given(rational_functions(max_resonances=2), st.integers(1, 3))
def test_every_form_keeps_the_polynomial_part(function, degree):
    polynomial = np.arange(1.0, degree + 1)
    for form in forms(model_of(function, polynomial)):
        assert gap(form.to_pole_residue().polynomial, polynomial) < 1e-10
        assert form(np.inf) == np.inf


@pytest.mark.clause("MOD-7", "MOD-8", "MOD-15")
@fewer
@given(rational_functions(max_resonances=3))
def test_zeros_and_gain_are_those_of_the_reference(function):
    exact = reference.pole_residue(function.poles, function.residues, complex(function.constant))
    near = [complex(zero) for zero in exact.zeros if abs(zero) < 1e6]
    for form in forms(model_of(function)):
        # Rounding moves a double zero by its square root.
        assert gap(np.poly(form.zeros[np.abs(form.zeros) < 1e6]), np.poly(near)) < 1e-10
        if len(near) == len(exact.zeros):
            assert gap(form.to_pole_zero_gain().gain, complex(exact.gain)) < 1e-10


@pytest.mark.clause("MOD-4")
def test_zeros_that_cancel_poles_stay_listed():
    model = PoleZeroGain([-1, -2], [-1], 3)
    assert (model.poles.tolist(), model.zeros.tolist()) == ([-1, -2], [-1])
    assert model(-1) == 3


@pytest.mark.clause("MOD-6")
def test_a_descriptor_system_with_a_chain_of_infinite_eigenvalues():
    # s² + 1/(s + 1), hidden by a rotation of the states and equations.
    plain = PoleResidue([-1], [1], polynomial=[0, 1]).to_state_space()
    Q = np.linalg.qr(np.random.default_rng(1).standard_normal((4, 4)))[0]
    model = StateSpace(Q @ plain.A @ Q.T, Q @ plain.B, plain.C @ Q.T, 0, Q @ plain.E @ Q.T)
    assert model.poles == pytest.approx([-1])
    assert model.to_pole_residue().polynomial == pytest.approx([0, 1], abs=1e-10)


@pytest.mark.clause("MOD-6", "MOD-7")
@pytest.mark.parametrize("order", [2, 5, 8])
def test_a_filter_without_zeros_gets_none(order):
    model = StateSpace(*scipy.signal.zpk2ss(*scipy.signal.buttap(order)))
    assert len(model.zeros) == 0
    assert model.to_pole_zero_gain().gain == pytest.approx(1)


@pytest.mark.clause("MOD-10")
def test_a_double_pole_gets_an_accurate_sum_or_a_refusal():
    models = [
        interpolate(G, 1 / (G + 1) ** 2),
        PoleZeroGain([-1, -1], [], 1),
        StateSpace([[-1, 1], [0, -1]], [0, 1], [1, 0]),
    ]
    for model in models:
        try:
            outcome = gap(model.to_pole_residue()(G), 1 / (G + 1) ** 2) <= 1e-8
        except InputError as error:
            outcome = "repeated" in str(error)
        assert outcome


@pytest.mark.clause("MOD-11")
@given(rational_functions(real=True, shape=(2, 2), max_resonances=2))
def test_a_real_model_gets_real_matrices_of_least_order(function):
    system = model_of(function).to_state_space()
    assert all(np.isrealobj(x) for x in (system.A, system.B, system.C, system.D, system.E))
    assert system.order == np.linalg.matrix_rank(function.residues, tol=1e-15).sum()


@pytest.mark.clause("MOD-11")
def test_the_identity_over_a_lag_has_order_two():
    assert interpolate(G, np.multiply.outer(1 / (G + 1), np.eye(2))).to_state_space().order == 2


@pytest.mark.clause("MOD-12")
def test_too_few_points_for_a_barycentric_form():
    with pytest.raises(InputError, match="needs 3 distinct points"):
        PoleResidue([-1, -2], [1, 1]).to_barycentric([1j, 2j, 2j, -1])


@pytest.mark.clause("MOD-13")
@given(rational_functions(real=True, max_resonances=3))
def test_time_responses_agree_with_a_simulation(function):
    model, t = model_of(function), np.linspace(0, 40, 81)
    system = model.to_state_space()
    matrices = system.A, system.B, system.C, system.D
    assert np.isrealobj(model.impulse(t))
    assert gap(model.impulse(t), scipy.signal.impulse(matrices, T=t)[1]) < 1e-11
    assert gap(model.step(t), scipy.signal.step(matrices, T=t)[1]) < 1e-11
    assert model.step(-1e-9) == model.impulse(-1e-9) == 0


@pytest.mark.clause("MOD-13")
def test_a_response_that_overflows_is_refused():
    with pytest.raises(InputError, match="overflows at t = 1000"):
        PoleResidue([1], [1]).step([1, 1000])


@pytest.mark.clause("MOD-14")
@pytest.mark.parametrize(
    ("form", "arguments", "cause"),
    [
        (Barycentric, ([0, 1], [1, 2], [0, 0]), "all zero"),
        (Barycentric, ([0, 0], [1, 2], [1, 1]), "given twice"),
        (Barycentric, ([0, 1], [1, 2], [1]), "shape"),
        (PoleResidue, ([-1, np.nan], [1, 1]), r"poles\[1\]"),
        (PoleResidue, ([-1], [1, 1]), "one for each pole"),
        (PoleResidue, ([-1], [1], np.eye(2)), "constant"),
        (PoleZeroGain, ([-1], [[[]]], np.eye(2)), "one list for each"),
        (StateSpace, (np.eye(2), [1], [1, 1]), "B must have shape"),
        (StateSpace, ([[0]], [1], [1], 0, [[0]]), "singular for every s"),
        (StateSpace, (np.broadcast_to(0.0, (5001, 5001)), [1], [1]), "limit of 5,000"),
    ],
)
def test_bad_models_are_refused_with_their_cause(form, arguments, cause):
    with pytest.raises(InputError, match=cause):
        form(*arguments)


@pytest.mark.clause("MOD-6")
def test_a_mode_that_no_output_sees_leaves_the_value_at_its_pole_finite():
    assert StateSpace([[-1, 0], [1, 0]], [[1], [0]], [[1, 0]])(0) == pytest.approx(1)
