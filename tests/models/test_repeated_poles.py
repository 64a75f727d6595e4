import control
import numpy as np
import pytest
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import PoleResidue, PoleZeroGain, as_model
from poleproof.formats import load_model, save_model, to_control, to_scipy

from support import BETWEEN, fewer, gap, scrambled

TIMES = [0, 0.01, 1, 7]


@st.composite
def repeated(draw):
    lag, pair = -draw(st.floats(0.2, 0.6)), complex(-draw(st.floats(0.2, 0.5)), 1.2)
    poles = [lag] * draw(st.integers(2, 4)) + [pair, pair.conjugate()] * draw(st.integers(0, 2))
    poles += [0.0] * draw(st.integers(0, 2))
    return poles, [-draw(st.floats(1.5, 4))], draw(st.floats(1, 9))


@pytest.mark.clause("MOD-17", "MOD-13")
@fewer
@given(repeated())
def test_the_terms_and_the_responses_are_the_exact_ones(factors):
    form, exact = PoleZeroGain(*factors).to_pole_residue(), reference.pole_zero_gain(*factors)
    terms = reference.partial_fractions(exact)
    order = np.lexsort((form.powers, form.poles.real, form.poles.imag))
    assert form.powers[order].tolist() == terms.powers
    assert gap(form.residues[order], terms.residues) < 1e-12
    assert gap(form.step(TIMES), exact.step(TIMES)) < 1e-10
    assert gap(form.impulse(TIMES), exact.impulse(TIMES)) < 1e-10


@pytest.mark.clause("MOD-17")
@fewer
@given(repeated())
def test_every_form_and_library_holds_the_same_function(factors):
    model = PoleZeroGain(*factors)
    terms, values = model.to_pole_residue(), model(BETWEEN + 0.1)
    forms = [terms, terms.to_state_space(), terms.to_pole_zero_gain(), model.to_state_space()]
    forms += [as_model(to_scipy(terms)), as_model(to_control(terms))]
    forms += [scrambled(model, 0).to_pole_residue(), terms.to_state_space().to_pole_residue()]
    for form in forms:
        assert len(form.poles) == len(model.poles)
        assert gap(form(BETWEEN + 0.1), values) < 1e-7


@pytest.mark.clause("MOD-17")
@pytest.mark.parametrize("below", [[1, 2, 1], [1, 3, 3, 1], [1, 0, 0], [1, 0.2, 2.01, 0.2, 1]])
def test_other_libraries_polynomials_give_their_step_responses(below):
    t = np.linspace(0, 8, 41)
    wanted = scipy.signal.step(([1], below), T=t)[1]
    for system in (
        scipy.signal.lti([1], below),
        control.tf([1], below),
        control.ss(control.tf([1], below)),
    ):
        assert gap(as_model(system).to_pole_residue().step(t), wanted) < 1e-9


@pytest.mark.clause("MOD-17")
def test_a_model_file_keeps_the_powers(tmp_path):
    save_model(tmp_path / "m.json", PoleZeroGain([-1, -1], [], 3))
    model = load_model(tmp_path / "m.json").model
    assert (sorted(model.powers), complex(model(1))) == ([1, 2], pytest.approx(0.75))


@pytest.mark.parametrize("powers", [[0], [1.5], [101], [1, 2]])
def test_bad_powers_are_named(powers):
    with pytest.raises(InputError, match="powers"):
        PoleResidue([-1], [1], powers=powers)
