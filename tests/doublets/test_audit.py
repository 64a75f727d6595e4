import warnings
from random import Random

import numpy as np
import pytest
import scipy.interpolate
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.fast import Delayed, PoleResidue, StateSpace, audit_model, fit
from poleproof.oracle.families import draws

from support import gap, model_of, noise

S = 1j * np.linspace(0, 1, 201)


def truth(seed, shape=()):
    return model_of(draws.resonances(Random(seed), 8, real=True, shape=shape))


def planted(model, poles, residues):
    poles, residues = np.array(poles), np.multiply.outer(residues, np.ones(model.shape))
    more = (model.poles, poles, poles.conj()), (model.residues, residues, residues.conj())
    return PoleResidue(*map(np.concatenate, more), model.constant)


@pytest.mark.clause("AUD-1", "AUD-3")
@given(st.integers(0, 99), st.sampled_from([(), (2, 2)]), st.sampled_from([0, 1e-6, 1e-3]))
def test_a_true_model_has_no_finding(seed, shape, level):
    model = truth(seed, shape)
    assert audit_model(model, S, model(S) + noise((201, *shape), level, seed)).findings == ()
    assert audit_model(model).findings == ()


@pytest.mark.clause("AUD-3", "AUD-4")
@given(st.integers(0, 99), st.sampled_from([(), (2, 2)]), st.integers(5, 195), st.floats(0, 1))
def test_planted_poles_are_named(seed, shape, place, share):
    model, pole = truth(seed, shape), -1e-7 + (place + share) * S[1]
    values = model(S) + noise((201, *shape), 1e-3, seed)
    spike = audit_model(planted(model, [pole], [3e-8]), S, values, tol=1)
    assert (spike.findings, spike.unsupported.tolist()) == (
        ("unsupported",),
        [pole, pole.conjugate()],
    )
    idle = audit_model(planted(model, [pole - 1e-2], [1e-7]), S, values)
    assert (idle.findings, len(idle.doublets)) == (("doublets",), 2)


@pytest.mark.clause("AUD-1", "AUD-3", "AUD-4")
@pytest.mark.parametrize("shape", [(), (2, 2)])
@pytest.mark.parametrize(
    ("pole", "height", "is_sampled", "finding"),
    [
        (-0.001 + 0.5025j, 2e-5, False, "doublets"),
        (-0.1 + 3j, 1e-9, False, "doublets"),
        (-1e-7 + 0.5j, 0.3, False, "unsupported"),
        (-1e-7 + 0.500002j, 0.3, False, "unsupported"),
        (0.03 + 0.5025j, 0.3, True, "unstable"),
        (-0.01 + 0.5025j, 2e-3, True, None),
    ],
    ids=["doublet", "far-doublet", "on-a-sample", "beside-a-sample", "unstable", "weak-resonance"],
)
def test_each_kind_of_pole_is_listed_in_any_unit(pole, height, is_sampled, finding, shape):
    model, unit = planted(truth(0, shape), [pole], [height * pole.real]), 1e9
    values = (model if is_sampled else truth(0, shape))(S) + noise((201, *shape), 1e-4)
    scaled = PoleResidue(unit * model.poles, unit * model.residues, model.constant)
    found = audit_model(scaled, unit * S, values, tol=10)
    assert found.findings == ((finding,) if finding else ())
    assert found.stable == (finding != "unstable")
    assert found.error == pytest.approx(gap(model(S), values))
    for name in ("unstable", "doublets", "unsupported"):
        due = [unit * pole.conjugate(), unit * pole] if name == finding else []
        assert np.sort_complex(getattr(found, name)) == pytest.approx(due, rel=1e-9)


@pytest.mark.clause("AUD-1")
def test_the_default_is_the_accuracy_of_what_is_read():
    s = 1j * np.geomspace(1e-2, 1e5, 141)
    lag = PoleResidue([-1], [1])
    values = lag(s) / (1 + s / 1e4)
    assert audit_model(lag, s, values, tol=1e-3).findings == ()
    assert audit_model(lag, s, values, weights="relative").findings == ("error",)
    found = audit_model(lag, s, values)
    assert found.findings == ("error",)
    (band,) = found.unresolved
    assert (band.quantity, band.band) == ("values", pytest.approx((100, 1e5), rel=0.15))


@pytest.mark.clause("AUD-1")
def test_the_samples_own_error_is_no_finding():
    s, lag = 1j * np.geomspace(1e-2, 1e5, 141), PoleResidue([-1], [1])
    values = lag(s) + noise(141, 1e-4)
    values[40] += 0.1
    found = audit_model(lag, s, values)
    assert (found.findings, found.unresolved[-1].quantity) == ((), "values")
    assert audit_model(PoleResidue([-1], [1], 1e-3), s, values).findings == ("error",)


@pytest.mark.clause("AUD-4")
@pytest.mark.parametrize("shape", [(), (2, 2)])
@pytest.mark.parametrize(("distance", "count"), [(3e-7, 2), (3e-6, 0)])
def test_without_samples_a_doublet_has_a_zero_within_a_millionth(distance, count, shape):
    model, poles = truth(0, shape), np.array([-0.2 + 1.5j, -0.2 - 1.5j])
    residues = np.concatenate([model.residues, distance * abs(poles[0]) * model(poles)])
    whole = PoleResidue(
        1e9 * np.append(model.poles, poles), 1e-3 * residues, 1e-12 * model.constant
    )
    assert len(audit_model(whole).doublets) == count


@pytest.mark.clause("AUD-3")
@pytest.mark.parametrize("shape", [(), (1, 2)])
def test_a_sharp_resonance_that_the_samples_show_is_no_finding(shape):
    model = planted(truth(0, shape), [-1e-7 + 0.5025j], [1e-4])
    assert audit_model(model, S, model(S) + noise((201, *shape), 1e-3)).findings == ()


@pytest.mark.clause("AUD-3")
@pytest.mark.parametrize("shape", [(), (1, 2)])
def test_two_peaks_that_cancel_at_the_samples_are_unsupported(shape):
    model = planted(truth(0, shape), -1e-8 + 1j * np.array([0.5025, 0.502501]), [1e-4, -1e-4])
    values = truth(0, shape)(S) + noise((201, *shape), 1e-3)
    assert len(audit_model(model, S, values).unsupported) == 4


@pytest.mark.clause("AUD-2")
@pytest.mark.skipif(not hasattr(scipy.interpolate, "AAA"), reason="this SciPy has no AAA")
def test_an_interpolant_of_noise_is_found_out():
    model, s = truth(3), S[::2]
    values = model(s) + noise(101, 1e-4)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = audit_model(scipy.interpolate.AAA(s, values), s, values)
    spurious = np.append(found.doublets, found.unsupported)
    assert found.error < 1e-8
    assert len(spurious) > 25
    assert np.abs(spurious[:, None] - model.poles).min() > 1e-3
    assert audit_model(fit(s, values, real=True, stable=True), s, values).findings == ()


@pytest.mark.clause("AUD-1", "AUD-4")
def test_findings_without_samples():
    hidden = StateSpace(np.diag([-1.0, -2, 3]), [1, 0, 1], [1, 1, 1])
    found = audit_model(hidden, parameter="s")
    assert found.findings == ("unstable", "active", "doublets")
    assert (found.unstable.tolist(), found.doublets.tolist(), found.error) == ([3], [-2], None)
    assert audit_model(PoleResidue([-1], [1], powers=[2])).findings == ()
    assert audit_model(PoleResidue([-1], [1.01]), parameter="s").findings == ("active",)
    cancelled_in_one_entry = PoleResidue([-1, -2], [[[1, 1]], [[1e-9, 1]]], np.ones((1, 2)))
    assert audit_model(cancelled_in_one_entry).findings == ()


@pytest.mark.clause("AUD-1")
def test_a_delay_counts_in_the_error():
    line = Delayed(PoleResidue([-1], [1]), 30)
    assert audit_model(line, S, line(S), parameter="s").findings == ()
    assert "error" in audit_model(line.rational, S, line(S)).findings


@pytest.mark.clause("AUD-1")
@pytest.mark.parametrize(
    ("samples", "cause"),
    [((S,), "both"), ((None, S), "both"), ((S, np.ones((201, 2, 2))), "shape")],
)
def test_bad_samples_are_named(samples, cause):
    with pytest.raises(InputError, match=cause):
        audit_model(truth(0), *samples)
