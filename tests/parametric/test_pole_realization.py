"""The pole-residue realization, and the models of other libraries."""

import control
import numpy as np
import pytest
import scipy.signal
import sympy
from hypothesis import given
from hypothesis import strategies as st
from pymor.models.iosys import LTIModel, SecondOrderModel

from poleproof import InputError, reference
from poleproof.fast import PoleResidue, StateSpace, as_model, fit, interpolate_poles, realize_poles
from poleproof.oracle.strategies import rational_functions

from support import BETWEEN, gap, model_of, scrambled

SEEDS = st.integers(0, 2**32 - 1)


@pytest.mark.clause("PAR-1")
def test_23_and_24_hold_exactly():
    s, a, b, c1, c2, b1, b2 = sympy.symbols("s a b c1 c2 b1 b2")
    resolvent = (s * sympy.eye(2) - sympy.Matrix([[a, b], [-b, a]])).inv()
    first = sympy.Matrix([[c1, c2]]) * resolvent * sympy.Matrix([b1, b2])
    C = sympy.Matrix([[c1 * b1 + c2 * b2, c2 * b1 - c1 * b2]])
    assert sympy.simplify(first - C * resolvent * sympy.Matrix([1, 0])).is_zero_matrix
    values = {a: -1, b: 2, c1: 3, c2: 5, b1: 7, b2: 11}
    system = [[-1, 2], [-2, -1]], [[7], [11]], [[3, 5]]
    expected = [[-1, 2, *C.subs(values)]]
    assert gap(realize_poles(StateSpace(*system)).pairs, expected) < 1e-14
    assert gap(reference.realize_poles(reference.state_space(*system))[0], expected) < 1e-15


@pytest.mark.clause("PAR-1", "PAR-3")
@given(
    st.sampled_from([(), (2, 1), (2, 3)]).flatmap(lambda x: rational_functions(shape=x)),
    st.sampled_from(["real", "complex"]),
    SEEDS,
)
def test_the_realization_keeps_the_function_in_any_basis(function, form, seed):
    found = realize_poles(scrambled(model_of(function), seed), form=form)
    assert gap(found.model(BETWEEN), function(BETWEEN)) < 1e-11


@pytest.mark.clause("PAR-1", "PAR-2")
@given(rational_functions(), SEEDS, st.booleans())
def test_the_realization_depends_on_the_function_alone(function, seed, descriptor):
    system = scrambled(model_of(function), seed)
    if descriptor:
        E = np.eye(system.order) + np.random.default_rng(seed).uniform(-0.1, 0.1, system.A.shape)
        system = StateSpace(E @ system.A, E @ system.B, system.C, system.D, E)
    plain, found = realize_poles(model_of(function)), realize_poles(system)
    for name in "ABC":
        assert gap(getattr(found.model, name), getattr(plain.model, name)) < 1e-11
    assert found.pairs.size + found.singles.size == 2 * len(function.poles)


@pytest.mark.clause("PAR-3")
def test_the_orders_of_the_two_matrix_forms():
    random = np.random.default_rng(0)
    system = StateSpace(*(random.standard_normal(x) for x in ((5, 5), (5, 3), (2, 5))))
    real, diagonal = realize_poles(system), realize_poles(system, form="complex")
    assert (real.model.order, diagonal.model.order) == (15, 5)
    assert not any(np.iscomplex(getattr(real.model, name)).any() for name in "ABC")
    assert real.pairs.size + real.singles.size == 5 * (2 * 3 + 1)
    assert diagonal.singles.size == 5 * (2 + 3 + 2)
    assert gap(diagonal.model.B[:, 0], np.ones(5)) < 1e-15


@pytest.mark.clause("PAR-2")
def test_a_semisimple_eigenvalue_is_one_pole():
    system = np.diag([-1, -1, -3]).tolist(), [[1], [2], [1]], [[3, 4, 5]]
    T = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]])
    hidden = StateSpace(
        np.linalg.solve(T, system[0] @ T), np.linalg.solve(T, system[1]), system[2] @ T
    )
    assert gap(realize_poles(hidden).singles, [[-3, 5], [-1, 11]]) < 1e-13
    assert gap(reference.realize_poles(reference.state_space(*system))[1], [[-3, 5], [-1, 11]]) == 0


@pytest.mark.clause("PAR-2")
def test_an_algebraic_equation_becomes_the_feedthrough():
    found = realize_poles(StateSpace(np.diag([-2, -1]), [1, 1], [3, 4], None, np.diag([1, 0])))
    assert gap(found.singles, [[-2, 3]]) < 1e-14
    assert gap(found.model.D, [[4]]) < 1e-14


@pytest.mark.clause("PAR-4")
@pytest.mark.parametrize("split", [0, 1e-9])
def test_a_nearly_defective_matrix_is_refused_with_its_condition(split):
    system = StateSpace([[-1, 1], [0, -1 - split]], [0, 1], [1, 0])
    with pytest.raises(
        InputError, match=r"condition number of its eigenvectors is (\d\.\de\+|inf)"
    ):
        realize_poles(system)


@pytest.mark.clause("PAR-4")
def test_the_limit_on_the_condition_can_be_raised():
    system = StateSpace([[-1, 1], [0, -1 - 1e-9]], [0, 1], [1, 0])
    found = realize_poles(system, max_condition=1e12)
    assert 1e8 < found.condition < 1e11
    assert gap(found.model(BETWEEN), system(BETWEEN)) < 1e-5


def matrices(omega):
    return (
        np.array([[0, 1], [-(omega**2), -0.2]]),
        np.c_[[0.0, 1]],
        np.array([[1.0, 0]]),
        np.zeros((1, 1)),
    )


FOREIGN = {
    "control-ss": lambda w: control.ss(*matrices(w)),
    "control-tf": lambda w: control.tf([1], [1, 0.2, w**2]),
    "pymor": lambda w: LTIModel.from_matrices(*matrices(w)),
    "pymor-descriptor": lambda w: LTIModel.from_matrices(
        2 * matrices(w)[0], 2 * matrices(w)[1], matrices(w)[2], E=2 * np.eye(2)
    ),
    "pymor-second-order": lambda w: SecondOrderModel.from_matrices(
        *(np.array([[x]]) for x in (1.0, 0.2, float(w**2), 1.0, 1.0))
    ),
    "scipy-ss": lambda w: scipy.signal.StateSpace(*matrices(w)),
    "scipy-tf": lambda w: scipy.signal.lti([1], [1, 0.2, w**2]),
    "scipy-zpk": lambda w: scipy.signal.lti([], np.roots([1, 0.2, w**2]), 1),
    "tuple": matrices,
    "fit": lambda w: fit(3 * BETWEEN, StateSpace(*matrices(w))(3 * BETWEEN), tol=1e-12, real=True),
}


@pytest.mark.clause("PAR-15")
@pytest.mark.parametrize("make", FOREIGN.values(), ids=FOREIGN)
def test_a_foreign_model_goes_in_as_it_is(make):
    ours = [StateSpace(*matrices(omega)) for omega in (1, 2)]
    mixed = interpolate_poles([1, 2], [make(1), ours[1]])
    assert gap(mixed(1.5)(BETWEEN), interpolate_poles([1, 2], ours)(1.5)(BETWEEN)) < 1e-10


@pytest.mark.clause("PAR-15")
def test_a_matrix_of_transfer_functions_is_read_entry_by_entry():
    system = control.tf([[[1], [2, 1]], [[3], [0]]], [[[1, 1], [1, 3]], [[1, 0.2, 4], [1]]])
    assert gap(as_model(system)(BETWEEN), system(BETWEEN).transpose(2, 0, 1)) < 1e-13


@pytest.mark.clause("PAR-15")
@pytest.mark.parametrize(
    ("system", "cause"),
    [
        (control.tf([1], [1, 0.5], 0.1), "discrete time"),
        (scipy.signal.dlti([1], [1, 0.5]), "discrete time"),
        (LTIModel.from_matrices(*matrices(1), sampling_time=0.1), "discrete time"),
        ("model.json", "not a rational model"),
        (([1], [0]), "denominator is zero"),
        (PoleResidue([-1], [1], 0, [1]), "grows with s"),
    ],
)
def test_what_is_no_proper_model_is_refused(system, cause):
    with pytest.raises(InputError, match=cause):
        realize_poles(system)


@pytest.mark.clause("PAR-4", "PAR-18")
@pytest.mark.parametrize("coupling", [1e-16, 1e-14, 1e-11])
def test_a_jordan_block_shows_whatever_the_units_of_its_states(coupling):
    def lags(p):
        return StateSpace([[-p, coupling], [0, -p]], [0, 1 / coupling], [1, 0])

    with pytest.raises(InputError, match="defective"):
        realize_poles(lags(1))
    family = interpolate_poles([1, 2], [lags(1), lags(2)])
    assert gap(family(1)(BETWEEN), 1 / (BETWEEN + 1) ** 2) < 1e-8


@pytest.mark.clause("PAR-2")
def test_modes_that_cancel_exactly_are_no_block():
    assert not realize_poles(StateSpace(-np.eye(2), [1, 1], [1, -1])).model(BETWEEN).any()


@pytest.mark.clause("PAR-4")
def test_terms_that_cancel_in_a_stop_band_are_no_block():
    poles = np.append(scipy.signal.buttap(7)[1], -500)
    system = as_model(([], poles, 500.0)).to_state_space()
    assert gap(realize_poles(system).model(BETWEEN), system(BETWEEN)) < 1e-10
