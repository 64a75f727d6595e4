"""The verdict: never the wrong one, and the right one where the samples settle it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from resonances import EVEN, STABLE, UNSTABLE, both, pairs, systems

from poleproof import InputError, UndecidedError, reference
from poleproof.fast import check_stability
from poleproof.formats import read_touchstone
from poleproof.oracle import strategies
from poleproof.reproductions.unstable_poles.colpitts import BIASES, SWEEP, Colpitts

from support import fewer, gap, noise, root_gap

CALM = pairs(EVEN, STABLE)
WILD = CALM + pairs(EVEN, UNSTABLE)
GRIDS = {
    "even": EVEN.imag,
    "from one step": EVEN.imag[1:],
    "above DC": np.linspace(0.2, 0.9, 300),
    "logarithmic": np.geomspace(1e-3, 1, 900),
    "irregular": np.random.default_rng(0).random(900),
    "segments": np.union1d(np.linspace(0, 1, 250), np.linspace(0.29, 0.31, 200)),
    "negative": -EVEN.imag,
    "two-sided": np.linspace(-0.9, 1, 700),
}
BACKGROUNDS = {
    "improper": lambda s: 3 * s + s**2,
    "skin effect": lambda s: np.exp(-3 * np.sqrt(s + 0.02)),
    "mismatched line": lambda s: 1 / (1 - 0.5 * np.exp(-20 * s)),
    "echo": lambda s: np.exp(-150 * s),
    "resonance past the edge": lambda s: 100 * pairs(s, [-1e-3 + 1.03j]),
    "all-pass": lambda s: ((s - 0.2) / (s + 0.2)) ** 3,
}


def outcome(*arguments, **options):
    found = check_stability(*arguments, **options)
    assert (found.margin >= 1) if found.verdict != "undecided" else (0 <= found.margin <= 1)
    return found.verdict


def shown(found):
    return np.append(found.poles, found.suspects)


def assert_decides(s, calm, tolerance=1e-4, **options):
    assert outcome(s, calm, **options) == "stable"
    found = check_stability(s, calm + pairs(s, UNSTABLE), **options)
    assert found.verdict == "unstable"
    assert root_gap(found.poles, both(UNSTABLE)) < tolerance


@pytest.mark.clause("STB-12", "STB-13", "STB-16")
@given(systems(), st.floats(0, 10), st.sampled_from([0, 1e-8, 1e-5]))
def test_a_resolved_system_gets_its_verdict_and_its_poles(system, delay, level):
    found = check_stability(EVEN, system(EVEN) * np.exp(-delay * EVEN) + noise(401, level))
    assert found.verdict == ("unstable" if len(system.unstable) else "stable")
    assert system.covered_by(found)


@pytest.mark.clause("STB-17")
@given(systems(1, 1), systems(0, 0), st.floats(0, 15))
def test_a_stable_function_or_a_delay_moves_no_pole(system, stable, delay):
    plain = check_stability(EVEN, system(EVEN))
    for values in (system(EVEN) + stable(EVEN), system(EVEN) * np.exp(-delay * EVEN)):
        assert root_gap(check_stability(EVEN, values).poles, plain.poles) < 1e-5


@pytest.mark.clause("STB-17")
@fewer
@given(systems(), strategies.units(), st.randoms(use_true_random=True))
def test_units_and_the_order_of_the_samples_do_not_matter(system, units, random):
    values, k = system(EVEN) + noise(401, 1e-7), random.sample(range(401), 401)
    plain = check_stability(EVEN, values)
    scaled = check_stability(units[0] * EVEN[k], units[1] * values[k])
    assert scaled.verdict == plain.verdict
    assert scaled.margin == pytest.approx(plain.margin, rel=0.05)
    assert root_gap(scaled.poles / units[0], plain.poles) < 1e-6


@pytest.mark.clause("STB-16")
@given(systems(1), st.floats(-100, 100), st.floats(0, 1))
def test_the_uncertainties_cover_any_error_within_the_accuracy(system, turns, share):
    # An error with the shape of a pole's own derivative moves it most.
    slope, values = pairs(EVEN, system.unstable[:1]) ** 2, system(EVEN)
    error = share * slope / np.abs(slope).max() + (1 - share) * np.exp(turns * EVEN)
    found = check_stability(EVEN, values + 1e-4 * np.abs(values).max() * error, accuracy=1e-4)
    assert found.verdict != "stable"
    gaps = np.abs(found.poles[:, None] - system.unstable).min(axis=1)
    assert np.all(gaps <= found.uncertainties)


@pytest.mark.clause("STB-12", "STB-13")
@given(systems(), st.integers(8, 120), st.floats(0, 60), st.floats(-6, -1))
def test_poor_samples_never_give_the_wrong_verdict(system, count, delay, exponent):
    s = 1j * np.linspace(0, 1, count)
    values = system(s) * np.exp(-delay * s) + noise(count, 10**exponent)
    assert outcome(s, values) != ("stable" if len(system.unstable) else "unstable")


@pytest.mark.clause("STB-12", "STB-13")
@pytest.mark.parametrize("omega", GRIDS.values(), ids=GRIDS)
def test_any_grid(omega):
    assert_decides(1j * omega, pairs(1j * omega, STABLE) + noise(len(omega), 1e-6))


@pytest.mark.clause("STB-13")
def test_a_gap_in_the_samples_does_not_swell_their_noise():
    s = np.delete(1j * np.linspace(0, 1, 2000), range(1200, 1225))
    assert outcome(s, pairs(s, STABLE) + noise(len(s), 5e-5)) == "stable"


@pytest.mark.clause("STB-12", "STB-13")
@pytest.mark.parametrize("background", BACKGROUNDS.values(), ids=BACKGROUNDS)
def test_any_stable_background(background):
    assert_decides(EVEN, CALM + background(EVEN))


@pytest.mark.parametrize("kind", ["linear", "spline"])
def test_the_published_interpolations(kind):
    s = 1j * np.linspace(0, 1, 2000)
    assert_decides(s, pairs(s, STABLE), interpolation=kind)


@pytest.mark.clause("STB-12", "STB-13")
def test_behind_a_long_echo_the_projection_finds_a_pole_too_broad_for_the_fits():
    s, pole = 1j * np.linspace(0, 1, 1000), 0.15 + 0.4j
    calm = pairs(s, STABLE) + np.exp(-300 * s) + noise(1000, 1e-5)
    assert outcome(s, calm) == "stable"
    found = check_stability(s, calm + 0.5 * pairs(s, [pole]))
    assert (found.verdict, found.method) == ("unstable", "projection")
    assert np.all(np.abs(found.poles - [pole.conjugate(), pole]) < found.uncertainties)


@pytest.mark.clause("STB-12")
def test_a_sharp_pole_among_very_many_samples():
    s, pole = 1j * np.linspace(0, 1, 20_001), 4e-5 + 0.60026j
    values = pairs(s, STABLE) + noise(len(s), 1e-5)
    assert outcome(s, values) == "stable"
    assert root_gap(check_stability(s, values + 0.1 * pairs(s, [pole])).poles, both([pole])) < 1e-6


@pytest.mark.clause("STB-12", "STB-15")
def test_a_narrow_band_far_from_dc():
    s, pole = 1j * np.linspace(1e9, 1.0001e9, 400), 2e3 + 1.00004e9j
    calm = pairs(s, [-3e3 + 1.00007e9j])
    assert outcome(s, calm) == "stable"
    found = check_stability(s, calm + pairs(s, [pole]))
    assert found.band == pytest.approx((1e9, 1.0001e9), rel=1e-14)
    assert np.abs(found.poles - [pole.conjugate(), pole]).max() < 1e-2


@pytest.mark.clause("STB-12")
@pytest.mark.parametrize("size", [1e1, 1e5, 1e9])
def test_a_pole_in_any_of_eleven_decades(size):
    s, pole = 1j * np.geomspace(1, 1e11, 600), size * (0.2 + 1j)
    values = pairs(s, [pole, *(np.array([1e2, 1e6, 1e10]) * (-0.3 + 1j))])
    assert root_gap(check_stability(s, values).poles, both([pole])) < 1e-6


@pytest.mark.clause("STB-12", "STB-16")
@pytest.mark.parametrize("ports", [2, 6])
def test_a_pole_in_one_entry_of_a_matrix(ports):
    random = np.random.default_rng(0)
    modes = np.transpose([pairs(EVEN, [-0.03 + 1j * x]) for x in np.linspace(0.1, 0.9, 12)])
    values = np.tensordot(modes, random.standard_normal((12, ports, ports)), 1)
    assert outcome(EVEN, values) == "stable"
    values[:, -1, 0] += pairs(EVEN, UNSTABLE[:1]) / 2
    assert root_gap(check_stability(EVEN, values).poles, both(UNSTABLE[:1])) < 1e-6


@pytest.mark.clause("STB-2")
def test_complex_data_is_not_mirrored():
    values = 1j * CALM + 0.02 / (EVEN - UNSTABLE[0])
    assert root_gap(check_stability(EVEN, values, real=False).poles, UNSTABLE[:1]) < 1e-6


@pytest.mark.clause("STB-12")
def test_a_pole_stands_out_of_a_solvers_faint_errors():
    found = check_stability(EVEN, WILD + 3e-5 * np.exp(80 * EVEN))
    assert root_gap(found.poles, both(UNSTABLE)) < 1e-4


@pytest.mark.clause("STB-13")
def test_a_faint_error_that_is_no_pole_is_stable():
    values = CALM + 1e-5 * np.abs(EVEN - 0.5j)
    assert outcome(EVEN, values) == "stable"


@pytest.mark.clause("STB-14", "STB-15")
@pytest.mark.parametrize(
    ("s", "values", "missed"),
    [
        (EVEN, CALM + 0.01 * EVEN / (EVEN**2 + 0.33333**2), 0.33333),
        (EVEN[1:], CALM[1:] + 0.01 / EVEN[1:], 0),
        (EVEN, CALM + 0.01 * pairs(EVEN, [2e-4 + 0.601j]), 0.601),
        (EVEN[:7], WILD[:7], 0.01),
    ],
    ids=["lossless", "integrator", "faint and sharp", "seven samples"],
)
def test_what_the_samples_leave_open_is_undecided_and_asks_for_more(s, values, missed):
    assert outcome(s, values, accuracy=1e-3) == "undecided"
    found = check_stability(s, values, accuracy=1e-3)
    ((low, high),) = found.resample
    assert low <= missed <= high < low + 0.02
    assert len(found.poles) == 0


@pytest.mark.clause("STB-12")
@pytest.mark.parametrize(
    ("s", "values"),
    [
        (EVEN[::20], (CALM * np.exp(-20 * EVEN))[::20]),
        (EVEN, CALM + noise(401, 1e-2)),
        (EVEN, CALM * np.exp(30 * EVEN)),
    ],
    ids=["sparse", "noisy", "advanced"],
)
def test_poor_samples_of_stable_poles_list_no_pole(s, values):
    assert outcome(s, values) != "unstable"
    assert len(check_stability(s, values).poles) == 0


@pytest.mark.clause("STB-13", "STB-16", "STB-21")
@pytest.mark.parametrize(
    ("pole", "height", "delay"),
    [(UNSTABLE[0], 1e-4, 0), (0.2 + 0.5j, 1, 120), (0.01 + 1.05j, 1, 0)],
    ids=["weak", "late", "above the band"],
)
def test_a_pole_that_hardly_shows_forbids_stable_and_is_named(pole, height, delay):
    values = (CALM + height * pairs(EVEN, [pole])) * np.exp(-delay * EVEN)
    assert outcome(EVEN, values) != "stable"
    assert root_gap(shown(check_stability(EVEN, values)), both([pole])) < 1e-2


@pytest.mark.clause("STB-12")
@pytest.mark.parametrize(
    "values",
    [
        np.exp(3 * EVEN),
        CALM * np.exp(0.5 * EVEN),
        CALM * np.exp(-2400 * EVEN),
        CALM * np.cos(np.pi / 2 * EVEN.imag) ** 2,
        CALM * np.exp(-2 * EVEN.imag),
        CALM * np.exp(0.3j),
        CALM * (1 + 0.01 * (EVEN.imag > 0.5)),
        1 / (EVEN**2 + 0.25 * (1 + 0.1j)),
        np.abs(CALM),
    ],
    ids=["advance", "short", "aliased", "Hann", "loss", "phase", "seam", "hysteresis", "magnitude"],
)
def test_data_that_is_not_causal_is_not_unstable(values):
    assert outcome(EVEN, values) != "unstable"


@pytest.mark.clause("STB-12", "STB-13")
@pytest.mark.parametrize("side", [-1, 1])
def test_accurate_samples_tell_the_side_of_a_resonance_between_them(side):
    found = check_stability(EVEN, CALM + pairs(EVEN, [side * 2e-4 + 0.601j]))
    assert found.verdict == ("unstable" if side > 0 else "stable")
    assert outcome(EVEN[::20], CALM[::20]) == "stable"


@pytest.mark.clause("STB-14")
@pytest.mark.parametrize("side", [-1, 1])
def test_sampling_where_it_asks_settles_the_verdict(side):
    poles, omega = [*STABLE, side * 1e-5 + 0.601j], EVEN.imag
    ((low, high),) = check_stability(EVEN, pairs(EVEN, poles) + noise(401, 1e-4)).resample
    assert low < 0.601 < high < low + 0.02
    s = 1j * np.union1d(omega, np.linspace(low, high, 2000)[1:-1])
    found = check_stability(s, pairs(s, poles) + noise(len(s), 1e-4))
    assert found.verdict == ("unstable" if side > 0 else "stable")
    assert root_gap(found.poles, both(poles[-1:] * (side > 0))) < 1e-6


@pytest.mark.clause("STB-14", "STB-16")
def test_a_better_accuracy_turns_a_suspect_into_a_pole():
    values = CALM + 1e-4 * pairs(EVEN, UNSTABLE[:1])
    coarse = check_stability(EVEN, values, accuracy=1e-3)
    assert root_gap(coarse.suspects, both(UNSTABLE[:1])) < 1e-4
    assert root_gap(check_stability(EVEN, values, accuracy=1e-6).poles, both(UNSTABLE[:1])) < 1e-4


@pytest.mark.clause("STB-21")
@pytest.mark.parametrize("pole", [0.003 + 0.999j, 0.03 + 0.99j, 0.01 + 0.201j, 0.01 + 1.01j])
def test_a_faint_pole_at_an_end_of_the_band_forbids_stable(pole):
    s = 1j * np.linspace(0.2, 1, 400)
    calm = pairs(s, STABLE) + noise(400, 1e-5)
    assert outcome(s, calm + 0.03 * pairs(s, [-pole.conjugate()])) == "stable"
    found = check_stability(s, calm + 0.03 * pairs(s, [pole]))
    assert found.verdict == "unstable" or (found.verdict == "undecided" and abs(pole) > 1)
    assert root_gap(shown(found), both([pole])) < 1e-2


@pytest.mark.clause("STB-21")
def test_a_faint_pole_at_the_end_of_a_crowded_band_forbids_stable():
    s = 1j * np.linspace(0.2, 1, 2000)
    calm = pairs(s, -0.004 + 1j * np.linspace(0.22, 0.9, 50)) + noise(2000, 1e-5)
    assert outcome(s, calm) == "stable"
    found = check_stability(s, calm + 0.03 * pairs(s, [0.002 + 0.9995j]))
    assert found.verdict != "stable"
    assert np.abs(shown(found) - (0.002 + 0.9995j)).min() < 1e-4


@pytest.mark.clause("STB-21")
@pytest.mark.parametrize("delay", [40, 80, 160])
def test_a_long_delay_hides_no_pole_and_feigns_none(delay):
    lag, pole, error = np.exp(-delay * EVEN), 0.15 + 0.5j, noise(401, 1e-6)
    assert outcome(EVEN, CALM * lag + error) == "stable"
    found = check_stability(EVEN, (CALM + pairs(EVEN, [pole])) * lag + error)
    assert found.verdict != "stable"
    assert root_gap(shown(found), both([pole])) < 1e-2


@pytest.mark.parametrize("level", [0, 1, 1e-300, 1e300])
def test_a_constant_is_stable(level):
    assert outcome(EVEN, np.full(401, level)) == "stable"


@pytest.mark.clause("STB-1", "STB-16", "STB-30")
@pytest.mark.parametrize(
    ("s", "options", "cause"),
    [
        (EVEN.imag, {}, "imaginary axis"),
        (EVEN[1:], {}, "400"),
        (EVEN, {"accuracy": -1}, "accuracy"),
        (EVEN, {"interpolation": None}, "interpolation"),
        (EVEN, {"order": 1.5}, "order"),
        (EVEN, {"order": -1}, "order"),
        (EVEN, {"order": 3}, "conjugate pair"),
        (EVEN, {"order": 6}, "too high"),
    ],
)
def test_bad_input_is_refused(s, options, cause):
    with pytest.raises(InputError, match=cause):
        check_stability(s, WILD, **options)


@pytest.mark.clause("STB-16")
def test_too_few_samples_show_no_pole_for_an_order():
    with pytest.raises(InputError, match="too high"):
        check_stability(EVEN[:7], WILD[:7], order=2)


@pytest.mark.clause("STB-20")
def test_the_reference_tells_the_side_of_the_axis_or_says_that_it_cannot():
    def verdict(offset):
        return reference.model_stability(reference.pole_zero_gain([offset + 1j], [], 1)).verdict

    assert [verdict(x) for x in (-1e-20, 0, 1e-20)] == ["stable", "undecided", "unstable"]
    with pytest.raises(UndecidedError):
        verdict(1e-200)


def test_no_public_file_is_unstable_and_most_are_stable(data):
    networks = (read_touchstone(path).to("s") for path in (data / "touchstone").iterdir())
    verdicts = [check_stability(x.s, x.values).verdict for x in networks]
    assert "unstable" not in verdicts
    assert verdicts.count("stable") >= 15


@pytest.mark.spice
@pytest.mark.parametrize("bias", BIASES)
def test_the_recorded_sweeps_are_those_of_ngspice(bias):
    for simulated, recorded in zip(
        Colpitts(bias).simulate(*SWEEP), Colpitts(bias).recorded(), strict=True
    ):
        assert gap(simulated, recorded) < 1e-5


@pytest.mark.spice
@pytest.mark.parametrize("bias", [0.2e-3, 0.39e-3, 0.4015e-3, 0.402e-3, 0.41e-3, 1e-3])
def test_an_oscillator_on_both_sides_of_its_onset(bias):
    circuit = Colpitts(bias)
    true, (s, values) = reference.model_stability(circuit.impedance()), circuit.simulate(*SWEEP)
    for _ in range(4):
        found = check_stability(s, values)
        assert found.verdict in (true.verdict, "undecided")
        for interval in found.resample:
            more = circuit.simulate(*np.array(interval) / (2 * np.pi), 101)
            s, values = np.append(s, more[0][1:-1]), np.append(values, more[1][1:-1])
    assert found.verdict == true.verdict
    assert root_gap(found.poles, true.poles) < 1e-6
