"""What a sweep finds. How it treats its simulator is in test_simulator.py."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import PoleResidue, fit, reflective_checks, sweep
from poleproof.formats import read_touchstone
from poleproof.oracle.families import draws, examples
from poleproof.oracle.families.examples import H
from poleproof.oracle.families.sampling import irrational
from poleproof.oracle.strategies import rational_functions, units
from poleproof.reference.sampling import competing_orders
from poleproof.reproductions.adaptive_sampling.waveguide import Waveguide

from support import fewer, gap, noise, root_gap

UNIT_BAND, BAND = 1j * np.linspace(0, 1, 300), 1j * np.linspace(0.1, 5, 400)
DENSE = 1j * np.linspace(0.1, 5, 20_001)
METHODS = ("consensus", "competing", "loewner")
each_method = pytest.mark.parametrize("method", METHODS)
any_function = st.sampled_from([(), (2, 2), (1, 3)]).flatmap(lambda x: rational_functions(shape=x))


def quick(function):
    return PoleResidue(function.poles, function.residues, function.constant)


def most_calls(poles):
    """What SWP-17 allows a response of so many poles."""
    return 3 * poles + 8


def delayed(s):
    return np.exp(-3 * s) * quick(H)(s) / 12


def noisy(level, seed=0):
    table = dict(
        zip(BAND.tolist(), quick(H)(BAND) + noise(len(BAND), 10 * level, seed), strict=True)
    )
    return table.__getitem__


@pytest.mark.clause("SWP-1", "SWP-2", "SWP-13", "SWP-16", "SAM-5")
@given(any_function, units(), st.integers(3, 8))
def test_a_rational_function_is_met_in_few_calls(function, scales, digits):
    model, s, tol = quick(function.in_units(*scales)), scales[0] * UNIT_BAND, 10.0**-digits
    result = sweep(model, s, tol=tol)
    assert result.converged
    assert result.estimated_error <= tol
    assert gap(result.model(s), model(s)) <= tol
    assert len(result.points) <= most_calls(len(function.poles))
    assert len(result.model.poles) <= 2 * len(function.poles)


@pytest.mark.clause("SWP-1", "SWP-18")
@each_method
def test_each_call_is_a_new_candidate_in_any_order(method):
    asked = []

    def simulate(s):
        asked.append(s)
        return delayed(s)

    result = sweep(simulate, BAND, method=method)
    assert result.points.tolist() == asked
    assert len(set(asked) & set(BAND.tolist())) == len(asked) == result.calls
    assert np.array_equal(result.values, [delayed(s) for s in asked])
    counts = [count for count, _ in result.history]
    assert counts == sorted(set(counts))
    assert counts[-1] == len(asked)
    again = sweep(delayed, np.append(BAND[::-1], BAND[3]), method=method)
    assert np.array_equal(again.points, result.points)
    assert np.array_equal(again.estimated_errors[-2::-1], result.estimated_errors)


@pytest.mark.clause("SWP-2", "SWP-11", "SWP-12", "SWP-13")
@each_method
@pytest.mark.parametrize("tol", [1e-3, 1e-6])
def test_a_delay_is_met(method, tol):
    result = sweep(delayed, BAND, tol=tol, method=method)
    assert result.converged
    assert gap(result.model(BAND), delayed(BAND)) <= 2 * tol
    poles = fit(BAND, delayed(BAND), tol=tol / 10).model.poles
    assert len(result.points) <= (most_calls(len(poles)) if method == "consensus" else 39)


@pytest.mark.clause("SWP-2", "SWP-18")
@each_method
@pytest.mark.parametrize("budget", [3, 300])
def test_the_estimate_at_a_sample_is_the_true_error(method, budget):
    result = sweep(delayed, BAND, method=method, max_calls=budget)
    errors = np.abs(result.model(BAND) - delayed(BAND)) / np.abs(result.values).max()
    sampled = np.isin(BAND, result.points)
    assert result.estimated_errors[sampled] == pytest.approx(errors[sampled], abs=1e-9)
    assert result.estimated_errors.min() >= 0
    assert result.estimated_error == result.estimated_errors.max()


@pytest.mark.clause("SWP-2")
def test_an_estimate_is_no_bound():
    # A resonance of Q = 1e5, as high as a hundredth of the peak, on a candidate between samples.
    s, plain = 1j * np.linspace(0.1, 5, 2001), quick(H)
    spacing = np.abs(s[:, None] - sweep(plain, s).points).min(axis=1)
    centre = s[np.argmax(spacing)]
    hidden = quick(H.with_terms([centre - abs(centre) / 2e5], [0.1 * abs(centre) / 2e5]))
    result = sweep(hidden, s)
    assert result.converged
    assert result.estimated_error < 1e-3 < 5e-3 < gap(result.model(s), hidden(s))


@pytest.mark.clause("SWP-3")
@each_method
@pytest.mark.parametrize("budget", [1, 2, 3, 4, 7])
def test_a_budget_ends_the_sweep_unconverged(method, budget):
    result = sweep(delayed, BAND, method=method, max_calls=budget)
    assert (result.status, result.converged, result.calls) == ("limit", False, budget)
    assert np.isfinite(result.model(BAND)).all()


@pytest.mark.clause("SWP-3")
def test_a_tolerance_below_rounding_still_gives_a_good_model():
    result = sweep(delayed, BAND, tol=1e-17, max_calls=40)
    assert not result.converged
    assert gap(result.model(BAND), delayed(BAND)) < 1e-11


@pytest.mark.clause("SWP-2", "SWP-18")
@each_method
@pytest.mark.parametrize("count", [1, 2, 3, 4, 6])
def test_few_candidates_are_all_sampled_and_the_verdict_is_true(method, count):
    s, values = BAND[:: 400 // count][:count], noise(count, 1)
    result = sweep(dict(zip(s.tolist(), values, strict=True)).get, s, method=method)
    assert len(result.points) == count
    assert result.converged == (gap(result.model(s), values) <= 1e-3)
    assert result.converged or method != "consensus"
    assert result.status == ("converged" if result.estimated_error <= 1e-3 else "stalled")


@each_method
@pytest.mark.parametrize("value", [0, 2.5, np.zeros((2, 2)), np.eye(2)])
def test_a_constant(method, value):
    result = sweep(lambda s: value, UNIT_BAND, method=method)
    assert result.converged
    assert len(result.points) <= (most_calls(0) if method == "consensus" else 5)
    assert np.abs(result.model(UNIT_BAND) - value).max() < 1e-12


@pytest.mark.clause("SWP-7")
@each_method
@pytest.mark.parametrize("entries", [1.0, np.full((2, 2), 0.5)], ids=["scalar", "matrix"])
def test_a_model_that_gains_power_is_not_final(method, entries):
    # Its peak gain of 1.5 is real, so the sweep has to go and see it. The constant moves the peak
    # off the resonance, to where a sweep has no other reason to go.
    plain = PoleResidue([-0.3 + 2.3j, -0.3 - 2.3j], [0.3j, -0.3j], 2.0)
    size = 1.5 * entries / np.abs(plain(BAND)).max()
    peaked = PoleResidue(plain.poles, np.multiply.outer(plain.residues, size), 2 * size)
    result = sweep(peaked, BAND, method=method, passive=True)
    assert result.converged
    assert np.abs(result.values).max() == pytest.approx(np.abs(peaked(BAND)).max(), rel=1e-3)


@pytest.mark.clause("SWP-7")
@each_method
def test_a_sharp_gain_is_sampled_and_a_passive_model_costs_no_more(method):
    peaked = PoleResidue([-0.02 + 2j, -0.02 - 2j], [0.03, 0.03])
    result = sweep(peaked, BAND, method=method, passive=True)
    assert result.converged
    assert np.abs(result.values).max() == pytest.approx(np.abs(peaked(BAND)).max())
    mild = PoleResidue(peaked.poles, peaked.residues / 2)
    plain, checked = (sweep(mild, BAND, method=method, passive=x) for x in (False, True))
    assert np.array_equal(plain.points, checked.points)


@pytest.mark.clause("SWP-8")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"candidates": []}, "1 to 100,000 candidates"),
        ({"candidates": np.arange(100_001)}, "1 to 100,000 candidates"),
        ({"candidates": [1j, np.nan]}, r"candidates\[1\]"),
        ({"candidates": [1.0, 2.0], "method": "competing"}, "points jω"),
        ({"tol": 0}, "tol"),
        ({"method": "best"}, "consensus, competing, loewner"),
        ({"derivatives": 1, "method": "loewner"}, "no derivatives"),
        ({"derivatives": True}, "derivatives"),
        ({"derivatives": -1}, "derivatives"),
        ({"derivatives": 21}, "derivatives"),
        ({"max_calls": 0}, "max_calls"),
        ({"batch": 0}, "batch"),
        ({"executor": 4}, "executor"),
    ],
)
def test_bad_options_cost_no_call(options, cause):
    asked = []
    with pytest.raises(InputError, match=cause):
        sweep(asked.append, **{"candidates": BAND} | options)
    assert asked == []


@pytest.mark.clause("SWP-9", "SWP-11", "SWP-12", "SWP-17")
@pytest.mark.parametrize(
    ("method", "start"), [("competing", [0, 13, 26, 39]), ("loewner", [0, 19, 39])]
)
def test_the_published_methods_take_the_references_path(method, start):
    s = examples.G
    ours = sweep(delayed, s, method=method, max_calls=7)
    exact = reference.sweep(lambda x: complex(delayed(x)), s.tolist(), method=method, max_calls=7)
    assert exact.indices[: len(start)] == start
    assert np.array_equal(ours.points, s[exact.indices])
    assert gap(ours.model(s), exact.model(s)) < 1e-9


@pytest.mark.clause("SWP-13")
def test_a_weak_branch_point_is_not_missed():
    random = Random("iris37")
    s, values = irrational.swept(random, "iris", random.choice((401, 1001, 2001)))
    result = sweep(dict(zip(s.tolist(), values, strict=True)).get, s)
    assert result.converged
    assert gap(result.model(s), values) < 1e-3


@pytest.mark.clause("SWP-10")
@pytest.mark.parametrize("millimetres", [0.5, 1, 1.5, 2, 3])
def test_two_approximants_that_share_an_error_do_not_end_the_loop(millimetres):
    line, s = Waveguide(length=1e-3 * millimetres), 2e9j * np.pi * np.linspace(0.1, 50, 500)
    result = sweep(line, s, method="competing", tol=1e-3 / np.abs(line(s)).max())
    assert result.converged
    assert np.abs(result.model(s) - line(s)).max() < 1e-3


@pytest.mark.clause("SWP-10")
@pytest.mark.parametrize(
    ("best", "second", "failed"),
    [
        (0.5, 0.5005, set()),
        (0.5, 0.502, {"distance"}),
        (0.02, 0.0205, {"magnitude"}),
        (0.02, 0.02 + 0.0005j, {"phase"}),
        (1e-4, -1e-4, set()),
        ([[0.8, 0.8], [0, 0]], [[0.8, 0.8], [0, 0]], {"passivity"}),
    ],
)
def test_each_reflective_check_catches_its_own_fault(best, second, failed):
    checks = reflective_checks([best], [second])
    assert {name for name, ratios in checks.items() if ratios[0] > 1} == failed


@pytest.mark.clause("SWP-10")
@pytest.mark.parametrize(("shape", "options"), [((), {}), ((2, 3), {"tol": 1e-4, "size": 0.7})])
def test_the_reflective_checks_are_the_references(shape, options):
    # The values fall to below the floor under which magnitude and phase do not count.
    best = (noise((12, *shape), 1).T * np.geomspace(20, 1e-4, 12)).T
    second = best + noise(best.shape, 1e-4, seed=1)
    exact = competing_orders.reflective_checks(best.tolist(), second.tolist(), **options)
    found = reflective_checks(best, second, **options)
    assert found.keys() == exact.keys()
    assert max(gap(found[name], exact[name]) for name in exact) < 1e-10
    with pytest.raises(InputError, match="shape"):
        reflective_checks(np.ones(1), np.ones((1, 2, 2)))


@pytest.mark.clause("SWP-13")
@pytest.mark.parametrize(
    ("function", "s"),
    [
        (lambda s: 1 / (1 + np.sqrt(s / 1e3)), 1j * np.logspace(0, 8, 400)),
        (quick(examples.WIDE), examples.WIDE_GRID),
        (lambda x: 1 / (x - 0.5 - 0.01j) + np.cos(4 * x), np.linspace(0, 1, 300)),
        (delayed, 1j * np.linspace(-4, 4, 401)),
        (lambda s: s + 1 / (s + 0.01), UNIT_BAND),
    ],
    ids=["skin effect", "eleven decades", "real line", "both signs", "slope"],
)
def test_other_bands(function, s):
    result = sweep(function, s)
    assert result.converged
    assert gap(result.model(s), function(s)) <= 1e-3
    assert len(result.points) <= most_calls(len(fit(s, function(s), tol=1e-4).model.poles))


@pytest.mark.clause("SWP-14")
@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize("shape", [(), (2, 2)])
def test_derivatives_save_calls(method, shape):
    upper = examples.known(-0.05 + 1j * np.arange(1, 9) / 2, np.ones(8))
    residues = noise((8, *shape), 0.05)
    function = type(upper)(upper.poles, residues).with_terms(upper.poles.conj(), residues.conj())
    model, calls = quick(function), []
    for orders in (0, 1, 3):

        def simulate(s, orders=orders):
            return [model(s), *function.derivatives([s], orders)[0]] if orders else model(s)

        result = sweep(simulate, BAND, tol=1e-4, method=method, derivatives=orders)
        assert gap(result.model(BAND), model(BAND)) <= 2e-4
        assert result.derivatives.shape == (result.calls, orders, *shape)
        if orders:
            assert np.array_equal(result.derivatives, [simulate(s)[1:] for s in result.points])
        calls.append(result.calls)
    assert calls[0] > calls[1] >= calls[2]


@pytest.mark.clause("SWP-13", "SWP-14")
@pytest.mark.parametrize(
    ("shape", "orders", "otherwise"),
    [((), 0, 60), ((4, 4), 0, 30), ((), 5, 15)],
    ids=["mirror images", "shared poles", "higher derivatives"],
)
def test_all_that_a_sample_tells_is_used(shape, orders, otherwise):
    # 30 poles and their residues are 60 unknowns. A sample gives one equation for them, two if the
    # system is real, and four with the first derivative.
    function = draws.resonances(Random(0), 30, real=True, shape=shape, rank_one=bool(shape))
    model = quick(function)

    def simulate(s):
        return [model(s), *function.derivatives([s], orders)[0]] if orders else model(s)

    result = sweep(simulate, UNIT_BAND, derivatives=orders)
    assert result.converged
    assert result.calls < otherwise


def test_the_waveguides_derivative_is_right():
    line, s = Waveguide(), 2j * np.pi * np.array([1e8, 3e9, 5e10])
    difference = (line(s * (1 + 1e-6)) - line(s * (1 - 1e-6))) / (2e-6 * s)
    assert line.with_derivative(s)[1] == pytest.approx(difference, rel=1e-6, abs=0)


@pytest.mark.clause("SWP-15", "SWP-16")
@fewer
@given(st.floats(-7, -4.2), st.integers(0, 999))
def test_noise_below_the_tolerance_leaves_no_spike(exponent, seed):
    result = sweep(noisy(10**exponent, seed), BAND)
    assert result.converged
    assert len(result.points) <= most_calls(4)
    assert result.model.is_real
    assert root_gap(result.model.poles, H.poles) < 1e-3
    assert gap(result.model(DENSE), quick(H)(DENSE)) < 1e-3


@pytest.mark.clause("SWP-16")
def test_an_unstable_circuit_stays_unstable():
    poles = sweep(lambda s: 1 / (s**2 - 0.2 * s + 4.01), BAND).model.poles
    assert root_gap(poles, [0.1 + 2j, 0.1 - 2j]) < 1e-6


@pytest.mark.clause("SWP-15")
@pytest.mark.parametrize(("level", "batch"), [(2e-3, 1), (2e-3, 2), (1e-2, 1)])
def test_noise_above_the_tolerance_ends_the_sweep(level, batch):
    result = sweep(noisy(level), BAND, tol=1e-3, batch=batch)
    assert (result.status, len(result.model.poles)) == ("noise", 4)
    assert len(result.points) < len(BAND) / 4
    assert level < result.estimated_error < 5 * level
    assert gap(result.model(DENSE), quick(H)(DENSE)) < 3 * level


@pytest.mark.clause("SWP-13")
@pytest.mark.parametrize(
    "name",
    [
        "bandpass_onchip.s2p",
        "capacitor_west_nearlossless.s1p",
        "cpw_ads_model.s2p",
        "inductor_centertap.s3p",
        "package_powersi.s8p",
        "spiral_hfss3dlayout.s2p",
    ],
)
def test_public_files(data, name):
    network = read_touchstone(data / "touchstone" / name)
    simulate = dict(zip(network.s.tolist(), network.values, strict=True)).get
    result = sweep(simulate, network.s, tol=1e-3)
    assert result.converged
    assert result.calls <= most_calls(len(result.model.poles))
    assert gap(result.model(network.s), network.values) <= 1e-3
