"""`fit_family`, and what every family says of itself."""

import json
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval
from scipy.optimize import least_squares

from poleproof import InputError, fast, oracle, reference
from poleproof.fast import PoleResidue, fit_family, interpolate_poles
from poleproof.formats import load_family, save_family
from poleproof.oracle import strategies
from poleproof.oracle.families.parametric import tunable, tuned_sweeps

from support import fewer, gap, model_of, noise

S = 1j * np.linspace(0.01, 1, 150)
FIVE = np.linspace(0, 1, 5)


def oscillator(p, s=S):
    return (1 + p * s) / (s**2 + (0.05 + 0.1 * p**2) * s + 0.1 + 0.5 * p)


def true_error(family, response, values, s=S):
    return max(gap(family(p)(s), response(p)) for p in values)


@pytest.mark.clause("FAM-1")
@fewer
@given(strategies.avoided_crossings(), st.integers(5, 7))
def test_an_avoided_crossing_is_exact(moving, count):
    def response(t):
        return model_of(moving(t))(S)

    places = np.linspace(0, 1, count)
    family = fit_family(places, S, [response(t) for t in places], tol=1e-8)
    assert true_error(family, response, np.linspace(0.3, 0.7, 9)) < 1e-3


@pytest.mark.clause("FAM-1", "FAM-8")
@pytest.mark.parametrize("level", [0, 1e-5])
def test_the_joint_fit_agrees_with_the_reference(level):
    places, s = np.linspace(0, 1, 7), S[::5]
    values = np.array([oscillator(p, s) for p in places]) + noise((7, 30), level)
    ours, theirs = (
        fit_family(places, s, values, method="joint"),
        reference.fit_joint(places, s, values, 2, 2),
    )
    assert len(ours(0.4).poles) == 2
    assert gap(ours(0.4)(S), theirs(0.4)(S)) < 1e-10 + level
    assert gap(theirs(0.4)(S), oscillator(0.4)) < 1e-12 + level


@pytest.mark.clause("FAM-13")
def test_the_references_least_squares_is_the_minimum_that_scipy_finds():
    places, s = np.linspace(0, 1, 5), S[::10]
    values = np.array([oscillator(p, s) for p in places]) + noise((5, 15), 1e-2)

    def misses(coefficients):
        parts = polyval(places, np.reshape(coefficients, (5, 3)).T)
        ratio = polyval(s, parts[:3]) / (polyval(s, parts[3:]) + s**2)
        return (ratio - values).ravel().view(float)

    start, best = (
        np.array(fit(places, s, values, 2, 2).coefficients, float)
        for fit in (reference.fit_joint, reference.joint_least_squares)
    )
    found = least_squares(misses, start, "3-point", method="trf", xtol=1e-15, ftol=None, gtol=None)
    assert gap(misses(best), found.fun) < 1e-5 < gap(misses(start), found.fun) / 10


@pytest.mark.clause("FAM-13")
@pytest.mark.parametrize(("steps", "verdict"), [(1, "fail"), (4, "pass")])
def test_the_judge_tells_the_linearized_error_from_least_squares(steps, verdict):
    (case,) = (x for x in oracle.load_corpus() if x.id == "fit_family/least-squares-quiet-2")
    places, s, values, at = (case.inputs[x] for x in ("parameters", "s", "values", "at"))
    family = reference.fit_joint(places, s, values, 2, 2, steps=steps)
    answer = {"values": np.array([family(p)(s) for p in at], complex), "estimated_error": None}
    result = oracle.judge(case, answer)
    assert (result.verdict, result.clause) == (verdict, "FAM-13" if verdict == "fail" else "")


@pytest.mark.clause("FAM-4", "FAM-5")
@fewer
@given(
    st.integers(0, 999),
    st.sampled_from(list(tunable.STRUCTURES)[:12]),
    st.sampled_from([5, 7]),
    st.sampled_from([1e-4, None]),
)
def test_the_estimate_does_not_understate_the_error(seed, name, count, tol):
    case = tuned_sweeps.sweeps(Random(seed), name, count, checks=6)
    family = fit_family(case["parameters"], case["s"], case["values"], tol=tol)
    truth = dict(zip(case["at"], case["truth"]["values"], strict=True))
    assert true_error(family, truth.get, truth, case["s"]) < max(1e-3, 2 * family.estimated_error)
    assert all(family(p).poles.real.max() < 0 for p in truth)


@pytest.mark.clause("FAM-3", "FAM-5")
@pytest.mark.parametrize("method", ["joint", "poles", "responses"])
def test_the_method_that_is_asked_for_is_used(method):
    assert fit_family(FIVE, S, [oscillator(p) for p in FIVE], method=method).method == method


@pytest.mark.clause("FAM-3", "FAM-5")
def test_responses_that_mix_exactly_get_a_small_estimate():
    def mixed(p):
        return (1 - p) * np.exp(-9 * S) + p / (1 + 30 * S) ** 0.5

    family = fit_family(FIVE, S, [mixed(p) for p in FIVE], method="responses")
    assert true_error(family, mixed, [0.1, 0.6]) < family.estimated_error < 2e-3


@pytest.mark.clause("FAM-5")
def test_two_sweeps_have_no_estimate_and_the_next_value_is_in_the_gap():
    two = fit_family([0, 1], S, [oscillator(0), oscillator(1)])
    assert (two.estimated_error, two.method) == (np.inf, "poles")
    assert 0.3 < two.suggestion < 0.7
    places = [0, 0.1, 0.2, 0.3, 1]
    sparse = fit_family(places, S, [oscillator(np.sin(2 * p)) for p in places])
    assert 0.4 < sparse.suggestion < 0.9
    more = sorted([*places, sparse.suggestion])
    denser = fit_family(more, S, [oscillator(np.sin(2 * p)) for p in more])
    errors = [
        true_error(x, lambda p: oscillator(np.sin(2 * p)), [0.5, 0.7, 0.85])
        for x in (sparse, denser)
    ]
    assert 3 * errors[1] < errors[0] < 2 * sparse.estimated_error


@pytest.mark.clause("FAM-2")
def test_an_unstable_stretch_between_stable_sweeps_is_found():
    def response(p):
        return 1 / (S**2 + ((p - 0.5) ** 2 - 0.01) * S + 0.3)

    places = [0, 0.1, 0.2, 0.3, 0.7, 0.8, 0.9, 1]
    free = fit_family(places, S, [response(p) for p in places], method="joint", stable=False)
    assert [free.unstable_at[0], free.unstable_at[-1]] == pytest.approx([0.4, 0.6], abs=0.015)
    assert len(fit_family(FIVE, S, [oscillator(p) for p in FIVE], method="joint").unstable_at) == 0
    assert free(0.5).poles.real == pytest.approx(0.005)
    held = fit_family(places, S, [response(p) for p in places], method="joint")
    assert held(0.5).poles.real.max() < 0
    assert held.estimated_error > 0.1


@pytest.mark.clause("FAM-1")
def test_units_order_logarithms_and_complex_data():
    places = np.array([100, 1, 1e4, 10, 1e3]) * 1e-12
    values = [1e-7j * oscillator(np.log10(p / 1e-12) / 4) for p in places]
    family = fit_family(places, 1e10 * S, values, log=True, real=False)
    assert family.parameters.tolist() == sorted(places)
    assert gap(family(10**0.4 * 1e-12)(1e10 * S), 1e-7j * oscillator(0.1)) < 1e-6


@pytest.mark.clause("FAM-6")
@pytest.mark.parametrize("method", ["joint", "poles", "responses"])
@pytest.mark.parametrize("places", [FIVE, [(a, b) for a in (0, 0.5, 1) for b in (0, 1)]])
def test_a_family_file_gives_the_same_models(tmp_path, method, places):
    values = [np.multiply.outer(oscillator(np.mean(p)), [[1, 2]]) for p in places]
    family, at = fit_family(places, S, values, method=method), 0.7 * np.asarray(places[-1])
    save_family(tmp_path / "f.json", family, {"by": "me"})
    saved = load_family(tmp_path / "f.json")
    assert gap(saved.family(at)(S), family(at)(S)) < 1e-12
    for name in ("variant", "estimated_error", "suggestion", "errors", "left_out"):
        assert getattr(saved.family, name) == getattr(family, name)
    assert saved.about == {"by": "me"}


@pytest.mark.clause("FAM-6")
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "needs a later poleproof"),
        ({"format": "poleproof-model"}, "poleproof-family"),
        ({"parameters": [4, 3, 2, 1, 0]}, "do not rise"),
        ({"models": [{}]}, "is a required property"),
        (
            {
                "method": {
                    "name": "joint",
                    "poles": [],
                    "exponents": [[0]],
                    "below": [1, 2],
                    "above": [],
                }
            },
            "can be read",
        ),
        ({"method": {"name": "other"}}, "not a family file"),
    ],
)
def test_a_damaged_family_file_is_refused(tmp_path, change, cause):
    save_family(path := tmp_path / "f.json", fit_family(FIVE, S, [oscillator(p) for p in FIVE]))
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        load_family(path)


@pytest.mark.clause("FAM-7")
@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((FIVE, S), {}, "values, or their models"),
        ((FIVE, S, np.ones(150)), {}, "must have shape"),
        ((FIVE[:4], S, np.ones((5, 150))), {}, "one for each"),
        ((FIVE, S + 1, np.ones((5, 150))), {}, "s = 2πjf"),
        ((FIVE, S, np.ones((5, 150))), {"method": "spline"}, "method"),
        (([0, 1], S, np.ones((2, 150))), {"method": "joint"}, "a sweep to spare"),
        ((FIVE, S, np.ones((5, 150))), {"models": [PoleResidue([], [])]}, "1 models for 5"),
    ],
)
def test_bad_input_is_named(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_family(*arguments, **options)


@pytest.mark.parametrize("level", [0, 1, 1e-200])
def test_constants_are_a_family(level):
    assert fit_family(FIVE, S, np.outer(level * FIVE, 1 + 0 * S))(0.3)(0.5j) == pytest.approx(
        0.3 * level, abs=1e-6 * level
    )


@pytest.mark.clause("PAR-14", "PAR-19")
@given(strategies.avoided_crossings(), st.integers(5, 7))
def test_pole_matching_is_not_silently_wrong_at_an_avoided_crossing(moving, count):
    places = np.linspace(0, 1, count)
    family = interpolate_poles(places, [model_of(moving(t)) for t in places])
    error = true_error(family, lambda t: model_of(moving(t))(S), np.linspace(0.3, 0.7, 21))
    assert not family.decided or error < 2 * family.estimated_error
    assert error < 0.1 or not family.decided or family.estimated_error > 0.1


@pytest.mark.clause("PAR-14")
def test_poles_that_trade_their_residues_may_repel():
    def model(p):
        stiffness, drive = np.array([[1, 0.004], [0.004, p**2]]), np.array([1, 0.86])
        A = np.block([[np.zeros((2, 2)), np.eye(2)], [-stiffness, -0.006 * np.eye(2)]])
        return fast.StateSpace(A, np.append([0, 0], drive), np.append(drive, [0, 0]))

    places = [0.81, 0.885, 0.96, 1.035, 1.11]
    (doubt,) = interpolate_poles(places, [model(p) for p in places]).ambiguities
    assert (doubt.between, "repel" in doubt.reason) == ((0.96, 1.035), True)


TEXTBOOK = {
    "through critical damping": lambda p: ([1], [1, 1 + 2 * p, 1]),
    "always critical": lambda p: ([1], np.poly([-1 - p] * 2)),
    "three equal lags": lambda p: ([1, 2], np.poly([-1 - p] * 3)),
    "a lag passes another": lambda p: ([1], np.poly([-1.5, -1 - p])),
    "double integrator": lambda p: ([1, 1], np.poly([0, 0, -3 - p])),
    "twin resonators": lambda p: ([1], np.polymul(*[[1, 0.8, 1 + p / 4]] * 2)),
}


@pytest.mark.clause("PAR-18")
@pytest.mark.parametrize("form", ["as_model", "to_state_space"])
@pytest.mark.parametrize("name", TEXTBOOK)
def test_repeated_poles_are_matched(name, form):
    places, s = np.linspace(0, 1, 9), S + 0.2j
    models = [fast.as_model(TEXTBOOK[name](p)) for p in places]
    models = [x if form == "as_model" else x.to_state_space() for x in models]
    family = interpolate_poles(places, models)
    assert gap(family(0.5)(s), models[4](s)) < 1e-7
    assert (
        true_error(family, lambda p: fast.as_model(TEXTBOOK[name](p))(s), [0.3, 0.45, 0.55], s)
        < 1e-2
    )


@pytest.mark.clause("PEN-12")
def test_a_loewner_family_warns_of_an_unstable_model_and_estimates_its_error():
    def response(p):
        return 1 / (S + 0.1 + p) + 0.02 / (S**2 + 0.1 * S + 0.3 + 0.2 * p)

    values = [response(p) for p in FIVE]
    family = fast.interpolate_loewner(FIVE, S, values, real=True)
    assert family.is_stable(0.4)
    error = true_error(family, response, [0.1, 0.4])
    assert family.error < 1e-8 < error < family.estimated_error < 8 * error
    assert fast.interpolate_loewner([0, 1], S, values[:2], real=True).estimated_error == np.inf
    growing = fast.interpolate_loewner([0, 1], S, [1 / (S + 1), 1 / (S - 1)], real=True)
    assert (growing.is_stable(0), growing.is_stable(0.5)) == (True, False)
    with pytest.warns(UserWarning, match="at 0.5 is unstable, with a pole at 1"):
        growing(0.5)


@pytest.mark.clause("PEN-6")
@pytest.mark.parametrize("shape", [(), (2, 3)])
def test_a_truncated_pencil_states_its_misfit(shape):
    values = noise((6, *shape), 1)
    found = fast.loewner_pencil(S[::25], values).compress(2)
    assert found.error == pytest.approx(gap(found.model(S[::25]), values))


@pytest.mark.clause("PEN-14")
def test_a_loewner_family_counts_a_sample_once_that_is_given_twice():
    s, shifts = S[::20], [2j, 1j, 2j]
    values = [1 / (s + 2), 1 / (s + 1), 1 / (s + 2)]
    pencils = [fast.loewner_pencil(s, x) for x in values]
    for family in (
        fast.interpolate_loewner([1, 0, 1], s, values, shift=shifts),
        fast.interpolate_pencils([1, 0, 1], pencils, shift=shifts),
    ):
        assert family.parameters.tolist() == [0, 1]
        assert gap(family(0.25)(S), 0.75 / (S + 1) + 0.25 / (S + 2)) < 1e-8
    with pytest.raises(InputError, match="given twice"):
        fast.interpolate_pencils([0, 0, 1], pencils)
    with pytest.raises(InputError, match="points, directions"):
        fast.interpolate_pencils([0, 1], [pencils[0], fast.loewner_pencil(2 * s, values[1])])
    with pytest.raises(InputError, match="shape"):
        fast.interpolate_loewner([0, 1], s, values[0])


@pytest.mark.clause("PEN-13", "PEN-14")
def test_tangential_data_with_a_shift_for_each_sample():
    def response(p, s):
        return np.multiply.outer(1 / (s + 1 + p), [[1, 2], [2, 4]]) + np.multiply.outer(
            1 / (s + 5), [[1, 0], [0, 0]]
        )

    def pencil(p, seed=0):
        left, right = np.random.default_rng(seed).standard_normal((2, 6, 2))
        a, b = 1j * np.arange(1, 7), 1j * np.arange(1.5, 7)
        rows, cols = (
            np.einsum("ki,kij->kj", left, response(p, a)),
            np.einsum("kij,kj->ki", response(p, b), right),
        )
        return fast.tangential_pencil([a, left, rows], [b, right, cols], real=True)

    family = fast.interpolate_pencils([1, 0], [pencil(1), pencil(0)], shift=[2j, 1j])
    assert gap(family(0.25)(S), 0.75 * response(0, S) + 0.25 * response(1, S)) < 1e-9
    with pytest.raises(InputError, match="points, directions"):
        fast.interpolate_pencils([0, 1], [pencil(0), pencil(1, seed=1)])
    with pytest.raises(InputError, match="one for each of the 2"):
        fast.interpolate_pencils([0, 1], [pencil(0), pencil(1)], shift=[1j] * 3)
