from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import Delayed, PoleResidue, check_passivity, enforce_passivity, fit
from poleproof.formats import read_network
from poleproof.oracle.families import structures
from poleproof.oracle.strategies import rational_functions

from support import fewer, gap, model_of, noise

S = 1j * np.linspace(0, 1, 101)


def line(s):
    """Passive in the band, and with a gain of 1.5 at infinity."""
    return (0.1 + 1.5 * s) / (4 + s)


LINE = line(S)


def is_exactly_passive(model, parameter="s"):
    terms = (np.asarray(x).tolist() for x in (model.poles, model.residues, model.constant))
    return reference.is_passive(
        reference.pole_residue(*terms, model.polynomial.tolist()), parameter=parameter
    )


@pytest.mark.clause("PAS-9", "PAS-12")
@fewer
@given(st.data(), st.sampled_from([(), (2, 2)]), st.booleans(), st.sampled_from("sz"))
def test_any_model_becomes_passive(data, shape, real, parameter):
    model = model_of(data.draw(rational_functions(max_resonances=2, shape=shape, real=real)))
    found = enforce_passivity(model, S, parameter=parameter, max_poles=len(model.poles) + 4)
    assert found.passive
    assert found.model.is_real or not model.is_real
    assert found.error == pytest.approx(gap(found.model(S), model(S)))
    assert found.model is model or is_exactly_passive(found.model, parameter)


@pytest.mark.clause("PAS-10")
@pytest.mark.parametrize("parameter", ["s", "z"])
def test_the_residues_are_as_close_as_those_of_the_reference(parameter):
    poles = np.array([-0.05 + 0.3j, -0.05 - 0.3j, -0.1 + 0.7j, -0.1 - 0.7j])
    sign = 1 if parameter == "s" else -1
    model = PoleResidue(poles, sign * np.array([0.03, 0.03, 0.056, 0.056]), 0.5)
    ours = enforce_passivity(model, S, parameter=parameter, max_poles=4).model
    best = reference.closest_passive(poles, S, model(S), parameter=parameter, margin=1e-5)
    misfits = [np.linalg.norm(np.array(x(S), complex) - model(S)) for x in (ours, best)]
    assert 1e-2 < misfits[1] <= misfits[0] < 1.1 * misfits[1]


@pytest.mark.clause("PAS-10")
def test_a_passive_model_stays_and_an_unstable_pole_is_mirrored():
    model = PoleResidue([-1], [0.5])
    assert enforce_passivity(model).model is model
    mended = enforce_passivity(PoleResidue([-1, 30], [0.5, 0.1]), S)
    assert mended.passive
    assert mended.error < 1e-3


@pytest.mark.clause("PAS-11")
def test_poles_outside_the_band_make_passivity_cheap():
    free, found = fit(S, LINE, real=True, stable=True, proper=True), fit(S, LINE, passive="s")
    assert not check_passivity(free.model).passive
    assert (found.passive, found.converged, found.free_error) == (True, True, free.error)
    assert gap(found.model(S[1:] - 0.005j), line(S[1:] - 0.005j)) < 1.1e-3
    alone = enforce_passivity(free.model, S, LINE, max_poles=len(free.model.poles))
    assert alone.error > 3 * found.error


@pytest.mark.clause("PAS-9")
def test_active_data_gives_a_passive_model_that_says_it_missed():
    found = fit(S, 1.2 / (1 + S), passive="s")
    assert (found.passive, found.status, found.converged) == (True, "passivity", False)
    assert found.free_error < 1e-9 < 0.2 / 1.2 <= found.error


@pytest.mark.clause("PAS-9")
def test_active_data_does_not_converge_to_its_noise():
    found = fit(S, 1.2 / (1 + S) + noise(101, 1e-4), passive="s", tol="noise")
    assert (found.passive, found.status) == (True, "passivity")


@pytest.mark.clause("PAS-9")
def test_the_error_without_passivity_is_that_of_a_stable_model():
    found = fit(S, 0.1 * (S - 0.1) / ((S - 0.1) ** 2 + 0.25), passive="s", max_poles=4)
    assert found.passive
    assert found.free_error > 1e-3


@pytest.mark.clause("PAS-12")
def test_the_other_options_are_kept():
    cable = structures.lossy_line(Random(1), 1)
    s = cable.grid(150)
    values = cable(s) + noise((150, 2, 2), 1e-4)
    both = fit(s, values, passive="s", reciprocal=True, dc=[[0, 1], [1, 0]], tol=3e-2)
    assert both.passive
    assert np.array_equal(both.model(s), both.model(s).mT)
    assert gap(both.model(0), [[0, 1], [1, 0]]) < 1e-12
    assert len(fit(S, LINE, passive="s", order=5).model.poles) == 5
    lags = fit(S, 1 / np.sqrt(1 + 30 * S) - 0.15, passive="z", real_poles=True, tol=1e-2)
    assert lags.passive
    assert not lags.model.poles.imag.any()
    late = fit(S, np.exp(-200 * S) * (0.5 + 1.5 * S) / (3 + S), passive="s", delay=200)
    assert isinstance(late.model, Delayed)
    assert (late.passive, late.converged) == (True, True)


@pytest.mark.clause("PAS-9")
@pytest.mark.parametrize("parameter", ["y", "z"])
def test_a_noisy_cavity_gives_a_passive_immittance(parameter):
    cavity = structures.cavity(Random(2), 4, 2)
    s = cavity.grid(400)
    z = cavity(s) + 1e-10 * s[:, None, None] * np.eye(2)
    values = z if parameter == "z" else np.linalg.inv(z + 0.05 * np.eye(2))
    noisy = values + np.abs(values).max() * noise(values.shape, 1e-3)
    found = fit(s, noisy, passive=parameter, tol="noise")
    assert (found.passive, found.converged) == (True, True)
    assert gap(found.model(s), values) < 3e-3


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit(S, LINE, passive="t"), "passive"),
        (lambda: fit(S, np.ones((101, 1, 2)), passive="s"), "square"),
        (lambda: fit(S + 1, LINE, passive="s"), "imaginary axis"),
        (lambda: fit(S, LINE, passive="s", dc=2), "DC is not passive"),
        (lambda: fit(S, LINE, passive="z", delay=True), "S only"),
        (lambda: enforce_passivity(PoleResidue([-1], [2]), values=LINE), "need their points"),
        (lambda: enforce_passivity(PoleResidue([-1], [2]), S, np.ones((101, 2, 2))), "shape"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.clause("PAS-11")
@pytest.mark.parametrize("name", ["inductor_centertap.s3p", "ring_slot_measured.s1p"])
def test_public_files_become_passive_at_little_cost(data, name):
    network = read_network(data / "touchstone" / name, "s")
    found = fit(network.s, network.values, passive="s")
    assert check_passivity(found.model).passive
    assert found.error <= max(2 * found.free_error, 2e-3)
