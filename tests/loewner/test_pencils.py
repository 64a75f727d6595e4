"""Loewner state-space models, alone and over parameters."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import PoleResidue, interpolate_loewner, loewner_pencil, tangential_pencil
from poleproof.fast.loewner.subspaces import Matrices, bases
from poleproof.oracle.strategies import rational_functions, units

from support import BETWEEN, gap, model_of, noise, root_gap

S = 1j * np.linspace(0.01, 1, 60)
NAMES = ("loewner", "shifted", "V", "W")
FUNCTIONS = st.sampled_from([(), (2, 2), (1, 3)]).flatmap(
    lambda shape: rational_functions(shape=shape, max_resonances=3)
)
SEVERAL = st.lists(rational_functions(real=True, max_resonances=1), min_size=2, max_size=4)


@pytest.mark.clause("PEN-2", "PEN-3", "PEN-6")
@given(FUNCTIONS, st.sampled_from(["block", "cycle"]), units())
def test_samples_give_back_the_function_at_its_least_order(function, directions, unit):
    model = model_of(function.in_units(*unit))
    pencil = loewner_pencil(
        unit[0] * S, model(unit[0] * S), real=model.is_real, directions=directions
    )
    found = pencil.compress()
    assert gap(found.model(unit[0] * BETWEEN), model(unit[0] * BETWEEN)) < 1e-8
    ranks = [
        np.linalg.matrix_rank(np.atleast_2d(x)) for x in (*function.residues, function.constant)
    ]
    assert (found.model.order, found.error < 1e-8) == (sum(ranks), True)
    assert len(found.model.poles) == sum(ranks[:-1])
    assert all(np.iscomplexobj(getattr(pencil, name)) != model.is_real for name in NAMES)


@pytest.mark.clause("PEN-1")
def test_the_matrices_are_the_reference_s():
    values = noise((5, 2, 3), 1)
    ours, exact = loewner_pencil(S[:5], values), reference.loewner_pencil(S[:5], values.tolist())
    for name in NAMES:
        expected = [[complex(sympy.QQ_I.to_sympy(z)) for z in row] for row in getattr(exact, name)]
        assert gap(getattr(ours, name), expected) < 1e-15


@pytest.mark.clause("PEN-4", "PEN-6")
def test_a_large_pencil_is_truncated_as_a_small_one_and_states_its_error():
    s = 1j * np.logspace(-2, 2, 600)
    values = 1 / np.sqrt(s + 1)
    pencil = loewner_pencil(s, values)
    found = pencil.compress(8, shift=s[100])
    Y, sigma, X = np.linalg.svd(s[100] * pencil.loewner - pencil.shifted)
    L, shifted = (Y[:, :8].conj().T @ x @ X[:8].conj().T for x in (pencil.loewner, pencil.shifted))
    assert root_gap(found.model.poles, np.linalg.eigvals(np.linalg.solve(L, shifted))) < 1e-8
    assert gap(found.singular_values[:8], sigma[:8] / sigma[0]) < 1e-12
    assert found.error == pytest.approx(gap(found.model(s), values))
    assert 1e-7 < found.error < 1e-2


@pytest.mark.clause("PEN-6")
def test_zero_samples_give_the_zero_model():
    found = loewner_pencil(S, 0 * S).compress()
    assert (found.model.order, found.model(1j), found.error) == (0, 0, 0)
    assert interpolate_loewner([0, 1], S, [0 * S] * 2)(0.5)(1j) == 0
    assert reference.loewner_pencil([1, 2], [0, 0]).compress()(1j) == 0


@pytest.mark.clause("PEN-7")
def test_theorem_2_holds_exactly():
    mu, lam, *phi = sympy.symbols("mu lambda phi:3")
    ell, r = sympy.Matrix([sympy.symbols("l:2")]), sympy.Matrix(sympy.symbols("r:3"))
    vs = [sympy.Matrix([sympy.symbols(f"v{k}_:3")]) for k in range(3)]
    ws = [sympy.Matrix(sympy.symbols(f"w{k}_:2")) for k in range(3)]

    def entries(v, w):
        return sympy.Matrix([v * r - ell * w, mu * v * r - ell * w * lam]) / (mu - lam)

    def mixed(items):
        return sum((x * y for x, y in zip(phi, items, strict=True)), 0 * items[0])

    each = [entries(v, w) for v, w in zip(vs, ws, strict=True)]
    assert sympy.expand(mixed(each) - entries(mixed(vs), mixed(ws))).is_zero_matrix


@pytest.mark.clause("PEN-7", "PEN-8", "PEN-9")
@given(SEVERAL, st.floats(0, 1))
def test_theorem_2_the_family_interpolates_the_responses(functions, t):
    values = np.array([model_of(x)(S) for x in functions])
    family = interpolate_loewner(range(len(values)), S, values, real=True)
    first, second = (loewner_pencil(S, x, real=True) for x in values[:2])
    for name in NAMES:
        mixed = (1 - t) * getattr(first, name) + t * getattr(second, name)
        assert np.abs(getattr(family.pencil(t), name) - mixed).max() < 1e-11
    expected = (1 - t) * functions[0](BETWEEN) + t * functions[1](BETWEEN)
    assert np.abs(family(t)(BETWEEN) - expected).max() < 1e-8
    assert family.error < 1e-8


@pytest.mark.clause("PEN-8")
@given(SEVERAL)
def test_theorem_3_the_common_bases_contain_those_of_each_sample(functions):
    pencils = [loewner_pencil(S, model_of(x)(S)) for x in functions]
    Y, X, _ = bases([Matrices(*(getattr(x, y) for y in NAMES)) for x in pencils], 30, 1e-13, S[9])
    assert Y.shape[1] <= 2 * len(functions) + 1
    for pencil in pencils:
        own = S[9] * pencil.loewner - pencil.shifted
        assert gap(Y @ Y.conj().T @ own @ X @ X.conj().T, own) < 1e-11


@pytest.mark.clause("PEN-9")
def test_at_a_sample_the_model_has_that_sample_s_poles_alone():
    models = [PoleResidue([-0.1 + p * 1j], [1]) for p in (0.2, 0.8)]
    family = interpolate_loewner([0, 1], S, [model(S) for model in models])
    assert root_gap(family(0).poles, models[0].poles) < 1e-12
    assert root_gap(family(0.5).poles, [-0.1 + 0.2j, -0.1 + 0.8j]) < 1e-12


SIDE = [1j, 2j], [1, 1], [1, 2]


@pytest.mark.clause("PEN-1", "PEN-10")
@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: loewner_pencil([1j], [1]), "two different points"),
        (lambda: loewner_pencil([0, 1j], [1j, 1], real=True), "not real"),
        (lambda: loewner_pencil(S, S, directions="random"), "directions"),
        (lambda: loewner_pencil(S, S).compress(0), "order"),
        (lambda: loewner_pencil(np.arange(1300), np.ones((1300, 10, 10))), "limit of 6,000"),
        (lambda: interpolate_loewner(range(170), range(1000), np.ones((170, 1000))), "40,000,000"),
        (lambda: interpolate_loewner([0, 1], S, S), "must have shape"),
        (lambda: tangential_pencil(SIDE, SIDE), "both the left and the right"),
        (lambda: tangential_pencil(SIDE, SIDE[:2]), "three arrays"),
        (lambda: tangential_pencil(SIDE, ([3j], [[1, 0]], [1])), "different outputs or inputs"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
