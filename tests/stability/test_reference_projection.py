"""The reference's projection and poles from samples, beside the fast code and the closed forms."""

import numpy as np
import pytest
from mpmath import mp

from poleproof import InputError, fast, oracle, reference
from poleproof.oracle.encoding import as_floats, as_lists
from poleproof.reference.numerics.precision import working_digits
from poleproof.reference.stability.local_rational import local_rational

from support import gap, noise, root_gap

CASES = {case.id: case for case in oracle.load_corpus()}


@pytest.mark.clause("STB-4", "STB-5", "STB-6", "REF-5")
@pytest.mark.parametrize(
    ("name", "kind"),
    [("whole-circle", "spline"), ("circle-1", "linear"), ("two-sided-1", "spline")],
)
def test_both_sides_give_the_same_series(name, kind):
    inputs = CASES[f"project/{name}"].inputs | {"interpolation": kind}
    # Among equal gaps round the circle, rounding would choose the samples of STB-6.
    inputs |= {name: inputs[name][1:] for name in ("s", "values")}
    exact, found = reference.project_samples(**as_lists(inputs)), fast.project(**inputs)
    size = np.abs(found.coefficients).max()
    for series in ("coefficients", "coefficient_errors"):
        assert (
            np.abs(as_floats(getattr(exact, series)) - getattr(found, series)).max() < 1e-13 * size
        )
    assert gap(found.filtered, as_floats(exact.filtered)) < 1e-12
    assert (exact.domain, float(exact.leak)) == (found.domain, pytest.approx(found.leak))


@pytest.mark.clause("STB-7", "STB-9", "STB-10", "REF-5")
def test_the_samples_lead_to_the_closed_forms_and_their_poles():
    s, poles = 3j * np.linspace(0, 1, 201), [-0.4 + 1j, -0.4 - 1j, 0.3 + 2j, 0.3 - 2j]
    model = reference.pole_residue(poles, [1, 1, 1j, -1j])
    values = as_floats(model(s.tolist()))
    parts, true = reference.project_samples(s, values), reference.project_model(model, s.tolist())
    assert gap(as_floats(parts.unstable), as_floats(true.unstable(s.tolist()))) < 1e-5
    assert gap(as_floats(parts.stable), as_floats(true.stable(s.tolist()))) < 1e-5
    exact, found = reference.estimate_poles(parts), fast.estimate_poles(fast.project(s, values))
    assert root_gap(as_floats(exact.poles), poles[2:]) < 1e-5
    assert root_gap(found.poles, as_floats(exact.poles)) < 1e-12
    assert gap(found.singular_values, as_floats(exact.singular_values)) < 1e-13
    assert found.floor == pytest.approx(float(exact.floor))
    with pytest.raises(InputError, match=r"2 to 2,000 coefficients"):
        reference.estimate_poles(parts, coefficients=1)


@pytest.mark.clause("STB-5", "STB-7")
def test_rational_interpolation_follows_a_resonance_between_two_samples():
    s, poles = 1j * np.linspace(0, 1, 41), [0.004 + 0.51j, 0.004 - 0.51j, -0.3]
    model = reference.pole_residue(poles, [0.004, 0.004, 0.3])
    values = as_floats(model(s.tolist()))
    true = as_floats(reference.project_model(model, s.tolist()).unstable(s.tolist()))
    exact = as_floats(reference.project_samples(s, values, interpolation="rational").unstable)
    assert gap(exact, true) < 1e-4
    assert gap(fast.project(s, values, interpolation="rational").unstable, exact) < 1e-4
    assert gap(fast.project(s, values, interpolation="spline").unstable, true) > 0.1


@pytest.mark.clause("STB-5")
@pytest.mark.parametrize("level", [0, 1e-6])
@pytest.mark.parametrize("shape", [np.zeros_like, np.ones_like, np.square, np.cos])
def test_rational_interpolation_puts_no_spike_into_smooth_samples(shape, level):
    x, between = np.linspace(0, 1, 60), np.linspace(0, 1, 601)
    values = shape(x) + noise(60, level)
    with working_digits(30):
        curve = local_rational(list(map(mp.mpf, x)), list(map(mp.mpc, values)))
        at_samples, found = (as_floats([curve(mp.mpf(t)) for t in y]) for y in (x, between))
    assert np.array_equal(at_samples, values)
    assert np.abs(found - shape(between)).max() < 1e-11 + 5 * level


@pytest.mark.clause("REF-5")
def test_what_the_reference_does_not_take_is_named():
    s = 1j * np.arange(10.0)
    with pytest.raises(InputError, match="project_samples"):
        reference.project_model(s, 1 / (s + 1))
    with pytest.raises(InputError, match="no interpolation 'nearest'"):
        reference.project_samples(s, 1 / (s + 1), interpolation="nearest")
