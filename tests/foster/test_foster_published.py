from functools import partial

import numpy as np
import pytest
from circuits import distances, low_passes, reactance_of, turned, values_of
from hypothesis import given
from numpy.polynomial import polynomial as poly

from poleproof import InputError, fast, reference
from poleproof.fast import fit_foster_residues, foster_start, iterate_foster, ladder_polynomial
from poleproof.fast.foster.ladders import cauer
from poleproof.reproductions.foster.claims import OMEGA, REACTANCE, rebuild
from poleproof.reproductions.record import printed

GRID = np.linspace(0.1, 2.3, 14)
LADDER = cauer(np.array([0.5, 1.0]), False)
TWO = {"elements": 2, "termination": "short"}
NOISY = turned(reactance_of(LADDER, GRID), 0.02 * np.cos(np.arange(14) ** 2))


@pytest.mark.clause("FOS-2")
def test_the_reflectance():
    assert fast.reflectance([0, 50, -50, np.inf, -np.inf], 50).tolist() == [-1, 1j, -1j, 1, 1]
    assert fast.reflectance(2) == pytest.approx(0.6 + 0.8j)


@pytest.mark.clause("FOS-3", "FOS-6")
@given(low_passes(most=5, decades=0.3))
def test_exact_samples_stop_at_the_linear_start(ladder):
    options = {"elements": len(ladder.elements), "termination": ladder.termination, "g0": 3}
    reactance = reactance_of(ladder, GRID)
    assert foster_start(GRID, reactance, **options) == pytest.approx(3 * ladder_polynomial(ladder))
    found = iterate_foster(GRID, reactance, **options)
    assert (found.converged, len(found.history)) == (True, 1)
    assert values_of(found.ladder) == pytest.approx(values_of(ladder))


@pytest.mark.clause("FOS-4", "FOS-5", "FOS-7")
def test_a_step_changes_the_square_of_h_by_the_size_of_the_error_alone():
    before = iterate_foster(GRID, NOISY, max_steps=0, **TWO)
    sizes = np.abs(poly.polyval(1j * GRID, before.g)) ** 2
    errors = distances(before.ladder, GRID, NOISY)
    moved = sizes - 0.3 * (1 - 0.3 / sizes) * errors**2
    expected = fast.hurwitz_factor(fast.fit_even_polynomial(GRID, moved, 2))
    assert np.abs(expected - before.g).max() > 1e-6
    for iterate in (iterate_foster, reference.iterate_foster):
        after = iterate(GRID, NOISY, step=0.3, max_steps=1, **TWO)
        assert np.array(after.g, float) == pytest.approx(expected, rel=1e-12)


@pytest.mark.clause("FOS-5")
@pytest.mark.parametrize("fit", [fast.fit_even_polynomial, reference.fit_even_polynomial])
def test_the_even_polynomial_is_the_least_squares_one(fit):
    found = np.array(fit(1e9 * GRID, np.cos(GRID), 3), float) * 1e18 ** np.arange(4)
    assert found == pytest.approx(poly.polyfit(GRID**2, np.cos(GRID), 3), rel=1e-10)
    with pytest.raises(InputError, match="do not determine"):
        fit([1, 2], [1, 2], 2)


@pytest.mark.clause("FOS-2", "FOS-6")
def test_each_way_in_which_the_iteration_ends():
    limited = iterate_foster(GRID, NOISY, max_steps=3, **TWO)
    assert (limited.status, len(limited.history)) == ("limit", 4)
    assert limited.error == pytest.approx(np.sum(distances(limited.ladder, GRID, NOISY) ** 2))
    assert iterate_foster(GRID, NOISY, stop=1.01 * limited.history[0], **TWO).converged
    table = {"elements": 4, "termination": "short"}
    assert iterate_foster(OMEGA, REACTANCE, **table).status == "indefinite"
    unstable = iterate_foster(OMEGA, REACTANCE, max_steps=0, **table)
    assert unstable.error < 1e-6
    assert (unstable.converged, unstable.ladder) == (False, None)


@pytest.mark.clause("FOS-18")
def test_the_defaults_of_the_iteration():
    run = partial(iterate_foster, GRID, NOISY, **TWO)
    stated = run(g0=1, step=0.1, stop=1e-6, max_steps=1000, resistance=1, fitted="square")
    assert np.array_equal(run().history, stated.history)


@pytest.mark.clause("FOS-6")
def test_a_given_h_replaces_the_linear_start():
    found = iterate_foster(GRID, NOISY, start=[-1, 1, -0.5], max_steps=0, **TWO)
    assert values_of(found.ladder) == pytest.approx(values_of(LADDER))


@pytest.mark.clause("FOS-3", "FOS-6")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"elements": 21}, "elements"),
        ({"elements": 15}, "do not determine"),
        ({"termination": -1}, "termination"),
        ({"g0": 0}, "g0"),
        ({"step": -1}, "step"),
        ({"stop": np.nan}, "stop"),
        ({"max_steps": 1.5}, "max_steps"),
        ({"start": [1, 1]}, "degree 2"),
    ],
)
def test_bad_inputs_of_the_iteration_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        iterate_foster(GRID, NOISY, **(TWO | options))


@pytest.mark.clause("FOS-8")
@given(low_passes(fewest=2, most=6, decades=0.3))
def test_the_true_poles_give_the_true_circuit(ladder):
    poles = [*ladder.poles.imag[ladder.poles.imag >= 0], *[np.inf] * int(np.isinf(ladder(np.inf)))]
    grid = GRID * 1.0123
    found = fit_foster_residues(grid, reactance_of(ladder, grid), poles)
    assert values_of(found.ladder) == pytest.approx(values_of(ladder.to_form("foster1")))
    assert found.error < 1e-15


@pytest.mark.clause("FOS-8")
def test_badly_chosen_poles_give_no_circuit():
    found = fit_foster_residues(OMEGA, REACTANCE, [2, np.inf])
    assert found.residues[1] < 0
    assert found.ladder is None
    for poles, cause in [([], "1 to 100"), ([2, 2], "distinct"), ([-2], "negative"), ([1], "on a")]:
        with pytest.raises(InputError, match=cause):
            fit_foster_residues(OMEGA, REACTANCE, poles)


def test_the_reproduction_has_its_recorded_statuses():
    rebuilt = rebuild()
    assert rebuilt.ok
    computed = {claim.id: claim.computed for claim in rebuilt.claims}
    assert "δ = 0.0135" in computed["circuit"]
    assert "1 + 1.05203p + 0.354336p² + 0.0376269p³" in computed["feldtkeller"]
    assert "+0.83" in computed["start"]


@pytest.mark.clause("FOS-5")
@pytest.mark.parametrize("options", [TWO, {"elements": 3, "termination": "open"}])
def test_fitting_the_parts_of_h_agrees_with_the_reference(options):
    settings = {"step": 0.3, "max_steps": 3, "fitted": "parts", **options}
    ours, right = (x(GRID, NOISY, **settings) for x in (iterate_foster, reference.iterate_foster))
    assert len(ours.history) == 4
    assert ours.g == pytest.approx(np.array(right.g, float), rel=1e-9)


@pytest.mark.clause("FOS-5")
def test_only_fitting_the_parts_of_h_converges_from_near_the_answer():
    circuit = fast.Ladder(printed("foster")["circuit"], "short")
    h = -ladder_polynomial(circuit) * (-1) ** np.arange(5)
    starts = h * np.random.default_rng(0).uniform(0.9, 1.1, (10, 5))
    options = {"elements": 4, "termination": "short", "max_steps": 300}
    run = partial(iterate_foster, OMEGA, reactance_of(circuit, OMEGA), **options)
    assert all(run(start=x, fitted="parts").converged for x in starts)
    assert not any(run(start=x).converged for x in starts)
    with pytest.raises(InputError, match="fitted must be"):
        run(fitted="both")
