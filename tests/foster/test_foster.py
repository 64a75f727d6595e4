import numpy as np
import pytest
from circuits import (
    GIGAHERTZ,
    distances,
    layout_of,
    low_passes,
    microwave_ladder,
    mixed_ladders,
    reactance_of,
    turned,
    values_of,
)
from hypothesis import given

from poleproof import InputError
from poleproof.fast import Ladder, fit_foster
from poleproof.fast.foster.ladders import cauer, in_units
from poleproof.oracle.strategies import units
from poleproof.reproductions.foster.claims import OMEGA, REACTANCE

from support import fewer

GRID = np.linspace(0.05, 3, 60) * 1.0123
BAND = GIGAHERTZ * np.linspace(0.1, 10, 101)
FIVE = cauer(np.array([0.7, 1.2, 0.9, 1.5, 0.6]), True)
EXACT = reactance_of(FIVE, GRID)


def noisy(level, seed=0):
    return turned(EXACT, level * np.random.default_rng(seed).standard_normal(len(GRID)))


@pytest.mark.clause("FOS-9", "FOS-10")
def test_table_1_is_fitted_better_than_by_the_printed_circuit():
    found = fit_foster(OMEGA, REACTANCE, elements=4, termination="short", resistance=1)
    assert np.sum(distances(found.ladder, OMEGA, REACTANCE) ** 2) == pytest.approx(found.error)
    assert found.error <= 0.0056
    assert layout_of(found.ladder) == "shunt-C series-L short"


@pytest.mark.clause("FOS-9", "FOS-11")
def test_fifty_random_microwave_ladders_are_recovered():
    random, dense = np.random.default_rng(2007), GIGAHERTZ * np.linspace(0.1, 10, 2001)
    for k in range(50):
        truth = microwave_ladder(random, 2 + k % 7)
        found = fit_foster(BAND, reactance_of(truth, BAND), elements=2 + k % 7, resistance=50)
        assert layout_of(found.ladder) == layout_of(truth)
        assert distances(found.ladder, dense, reactance_of(truth, dense), 50).max() < 1e-7


@pytest.mark.clause("FOS-10", "FOS-11", "FOS-12", "FOS-14")
@given(low_passes(decades=0.3))
def test_the_count_and_the_termination_are_found(ladder):
    found = fit_foster(GRID, reactance_of(ladder, GRID))
    assert layout_of(found.ladder) == layout_of(ladder)
    assert values_of(found.ladder) == pytest.approx(values_of(ladder), rel=1e-6)
    assert (found.status, found.is_foster, found.notes) == ("converged", True, ())


@pytest.mark.clause("FOS-9", "FOS-10")
@fewer
@given(mixed_ladders())
def test_a_circuit_of_any_form_is_found_and_spare_elements_are_dropped(ladder):
    omega = np.geomspace(0.03, 30, 80)
    reactance = reactance_of(ladder, omega)
    found = fit_foster(omega, reactance, elements=len(ladder.elements) + 3)
    assert len(found.ladder.elements) <= len(ladder.to_form("cauer1").elements)
    assert distances(found.ladder, omega, reactance, found.resistance).max() < 1e-7


@pytest.mark.clause("FOS-9")
@fewer
@given(units())
def test_the_fit_does_not_depend_on_units(scales):
    reactance = noisy(1e-3)
    plain, scaled = fit_foster(GRID, reactance), fit_foster(GRID * scales[0], reactance * scales[1])
    expected = values_of(in_units(plain.ladder, *scales))
    assert values_of(scaled.ladder) == pytest.approx(expected, rel=1e-7, abs=0)
    assert scaled.error == pytest.approx(plain.error, rel=1e-9)


@pytest.mark.clause("FOS-9")
def test_the_default_resistance_is_the_median_magnitude():
    found = fit_foster(GRID[:-1], EXACT[:-1])
    assert found.resistance == pytest.approx(np.median(np.abs(EXACT[:-1])))


@pytest.mark.clause("FOS-9")
def test_no_change_of_one_element_lowers_the_error():
    reactance = noisy(0.03)
    found = fit_foster(GRID, reactance, elements=5, resistance=1)
    assert found.errors == pytest.approx(distances(found.ladder, GRID, reactance), abs=1e-14)
    for change in 1e-5 * np.vstack([np.eye(5), -np.eye(5)]):
        moved = cauer(values_of(found.ladder) * (1 + change), True)
        assert np.sum(distances(moved, GRID, reactance) ** 2) > found.error


@pytest.mark.clause("FOS-10", "FOS-12", "FOS-14")
@pytest.mark.parametrize("level", [1e-6, 1e-4, 1e-2])
def test_noise_gets_no_elements(level):
    found = fit_foster(GRID, noisy(level), resistance=1)
    assert values_of(found.ladder) == pytest.approx(values_of(FIVE), rel=3 * level)
    assert (found.status, found.is_foster, found.notes) == ("noise", True, ())


@pytest.mark.clause("FOS-10", "FOS-14")
@pytest.mark.parametrize("digits", [3, 6])
def test_the_rounding_of_a_table_gets_no_elements(digits):
    found = fit_foster(GRID, [float(f"{x:.{digits}g}") for x in EXACT])
    assert (layout_of(found.ladder), found.is_foster) == (layout_of(FIVE), True)


@pytest.mark.clause("FOS-10", "FOS-14")
def test_a_glitch_is_named_and_gets_no_resonance():
    found = fit_foster(GRID, turned(EXACT, 0.3 * (np.arange(60) == 20)), resistance=1)
    assert layout_of(found.ladder) == layout_of(FIVE)
    assert found.is_foster is None
    assert f"the sample at {GRID[20]:.6g} rad/s" in found.notes[0]


@pytest.mark.clause("FOS-10")
@pytest.mark.parametrize("seed", range(4))
def test_a_glitch_gets_no_resonance_beside_narrow_true_ones(seed):
    random = np.random.default_rng(seed)
    truth = microwave_ladder(random, 8)
    reactance = turned(reactance_of(truth, BAND), 0.4 * (np.arange(101) == 16 + 20 * seed), 50)
    assert layout_of(fit_foster(BAND, reactance, resistance=50).ladder) == layout_of(truth)


@pytest.mark.clause("FOS-10", "FOS-12")
def test_a_tolerance_or_a_count_ends_the_search():
    # A shorted line has no finite ladder, so each element helps.
    line, steps = np.tan(GRID), []
    counts = [len(fit_foster(GRID, line, tol=tol).ladder.elements) for tol in (1e-1, 1e-3, 1e-6)]
    assert counts[0] < counts[1] < counts[2]
    assert fit_foster(GRID, line, tol=1e-3).max_error <= 1e-3
    short = fit_foster(
        GRID, line, tol=1e-3, elements=counts[1] - 1, progress=lambda *x: steps.append(x)
    )
    assert (short.status, short.converged, short.is_foster) == ("limit", False, None)
    assert steps[-1][0] == short.history[-1][0] == counts[1] - 1
    assert short.history[-1][1] == pytest.approx(short.error)
    (tried, errors), told = np.transpose(short.history), np.transpose(steps)[0]
    assert np.all(np.diff(tried) > 0)
    assert np.all(np.diff(told) > 0)
    assert np.all(np.diff(errors) <= 0)


@pytest.mark.clause("FOS-11", "FOS-14")
def test_a_termination_that_is_asked_for_is_kept():
    found = fit_foster(GRID, -1 / GRID, termination="short")
    assert (found.ladder.termination, found.ladder(0)) == ("short", 0)
    assert found.max_error < 1e-7
    wrong = fit_foster(np.append(0, GRID), np.append(np.inf, -1 / GRID), termination="short")
    assert (wrong.converged, wrong.max_error) == (False, pytest.approx(2))
    assert wrong.is_foster is None


@pytest.mark.clause("FOS-1", "FOS-10", "FOS-11")
@pytest.mark.parametrize(
    ("omega", "reactance", "expected"),
    [
        ([1, 2, 3], [0, 0, 0], "short"),
        ([1, 2, 3], [np.inf] * 3, "open"),
        ([0], [0], "short"),
        (2, 6, "series L 3, short"),
        ([0, 1, 2], [-np.inf, -4, -2], "shunt C 0.25, open"),
        ([3, 1, 2, 1], [6, 2, 4, 2], "series L 2, short"),
        ([1, 2, 3, 4], [4 / 3, np.inf, -12 / 5, -4 / 3], "shunt C 0.25, series L 1, short"),
    ],
)
def test_degenerate_samples(omega, reactance, expected):
    found = fit_foster(omega, reactance)
    assert (repr(found.ladder), found.converged) == (f"<Ladder: {expected}>", True)
    assert (found.is_foster, found.loss, found.fall) == (True, 0, pytest.approx(0, abs=1e-7))


@pytest.mark.clause("FOS-9")
def test_a_resonance_that_few_of_many_samples_see_is_found():
    parts = [("L", 1, "series"), ("L", 1e-7, "tank"), ("C", 1e7 / 1.23456**2, "tank")]
    truth, omega = Ladder(parts, "short"), np.linspace(0.1, 3, 20_000)
    found = fit_foster(omega, reactance_of(truth, omega))
    assert found.converged
    assert found.ladder.poles == pytest.approx(truth.poles, rel=1e-9)


@pytest.mark.clause("FOS-13", "FOS-14")
def test_loss_is_reported_and_leaves_the_resonance_in_its_place():
    z = 1 / (1 / (1j * GRID) + 1j * GRID / 2 + 0.05)
    found = fit_foster(GRID, z.imag, real_part=z.real, resistance=1)
    assert found.loss == pytest.approx(np.max(1 - np.abs((z - 1) / (z + 1)) ** 2))
    assert values_of(found.ladder) == pytest.approx([0.5, 1], rel=0.01)
    assert found.is_foster is False
    assert f"absorb up to {100 * found.loss:.3g}%" in found.notes[0]
    gaining = fit_foster(GRID, z.imag, real_part=-z.real, resistance=1)
    assert gaining.loss < 0
    assert "gain" in gaining.notes[0]


@pytest.mark.clause("FOS-12", "FOS-14")
def test_a_falling_reactance_is_reported_with_its_size():
    found = fit_foster(GRID, 2 - GRID / 3, resistance=1)
    assert (found.is_foster, found.converged) == (False, False)
    assert "the reactance falls" in found.notes[0]
    assert found.fall == pytest.approx(-2 * np.diff(np.arctan(2 - GRID[[0, -1]] / 3))[0])


@pytest.mark.clause("FOS-12", "FOS-14")
def test_a_rising_reactance_need_not_be_a_foster_function():
    found = fit_foster(OMEGA, REACTANCE)
    assert (found.status, found.is_foster, found.fall) == ("stalled", False, 0)
    assert f"by up to {found.max_error:.3g}" in found.notes[0]


@pytest.mark.clause("FOS-1", "FOS-9", "FOS-10")
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"omega": [], "reactance": []}, "no samples"),
        ({"omega": [-1, 2]}, "negative"),
        ({"omega": [1, np.inf]}, "omega"),
        ({"omega": [1, 1]}, "differ"),
        ({"omega": [1e-15, 1e15]}, "span"),
        ({"omega": [[1, 2]]}, "one-dimensional"),
        ({"reactance": [1]}, "1 entries for 2"),
        ({"reactance": [1, np.nan]}, "reactance"),
        ({"reactance": [1j, 2j]}, "pass Z.imag"),
        ({"omega": np.arange(1_000_001), "reactance": np.arange(1_000_001)}, "limit"),
        *(({"elements": x}, "elements") for x in (0, 101, 2.5)),
        ({"termination": "load"}, "termination"),
        ({"resistance": 0}, "resistance"),
        ({"tol": -1}, "tol"),
        ({"real_part": [1]}, "real_part"),
        ({"real_part": [1, np.inf]}, "real_part"),
    ],
)
def test_bad_input_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        fit_foster(**({"omega": [1, 2], "reactance": [1, 2]} | changes))
