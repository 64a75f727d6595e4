"""A loop's margins, its sign and its verdict, against formulas and the reference."""

from random import Random

import numpy as np
import pytest

from poleproof import InputError, reference
from poleproof.fast import Delayed, check_stability, loop_margins
from poleproof.fast.stability.loop import with_nyquist
from poleproof.fast.stability.loop_model import fitted_loop
from poleproof.fast.stability.margins import Tube
from poleproof.fast.stability.result import Finding, Parts, Pole
from poleproof.oracle.families.noise import relative, white
from poleproof.oracle.families.stability.control_loops import KINDS
from poleproof.plots import loop_figure

S = 1j * np.geomspace(1e-2, 1e2, 41) * 1.07


def resonant(s, damping, gain=0.1):
    """At 1 rad/s its phase is 180° and its gain is `gain` / (2 `damping`)."""
    return gain / (s * (s**2 + 2 * damping * s + 1))


@pytest.mark.clause("STB-36")
def test_the_reference_has_the_margins_of_the_textbook():
    found = reference.model_margins(reference.pole_zero_gain([0, -1, -2], [], 3))
    assert np.array(found.gain_crossings, float) == pytest.approx(
        np.array([[2**0.5, 20 * np.log10(2)]])
    )
    s = 1j * np.linspace(0.5, 2, 150_001)
    values = 3 / (s * (s + 1) * (s + 2))
    at = np.abs(np.abs(values) - 1).argmin()
    assert np.array(found.phase_crossings, float)[0] == pytest.approx(
        [s[at].imag, np.angle(-values[at], deg=True)], rel=1e-4
    )
    assert float(found.distance) == pytest.approx(np.abs(1 + values).min())
    assert found.closed_loop.verdict == "stable"


@pytest.mark.clause("STB-36")
def test_the_reference_counts_dc_and_no_root_on_the_axis():
    latch = reference.model_margins(reference.pole_zero_gain([-1], [], -10))
    assert (latch.gain_crossings, latch.closed_loop.verdict) == ([(0, -20)], "unstable")
    assert not reference.model_margins(reference.pole_zero_gain([0, 0], [-1], 1)).gain_crossings
    assert not reference.model_margins(reference.pole_zero_gain([1j, -1j], [-1], 1)).gain_crossings
    for poles, zeros in (([0, 0], []), ([-1], [1]), ([1j], [])):
        with pytest.raises(InputError):
            reference.model_margins(reference.pole_zero_gain(poles, zeros, 1))


@pytest.mark.clause("STB-33", "STB-34", "STB-37")
@pytest.mark.parametrize("kind", KINDS)
def test_noisy_margins_lie_within_their_uncertainties(kind):
    random = Random(kind)
    loop, s = KINDS[kind](random), 1j * np.geomspace(1e-3, 1e3, 91)
    model = reference.pole_zero_gain(loop.poles.tolist(), loop.zeros.tolist(), loop.gain)
    true = reference.model_margins(model, (0, 1e3))
    found = check_stability(s, relative(random, loop(s), 1e-3), loop_gain=True)
    assert (found.verdict, found.loop.feedback) == (true.closed_loop.verdict, "negative")
    assert abs(found.loop.distance - true.distance) <= found.loop.distance_uncertainty < 0.05
    for name in ("gain_crossings", "phase_crossings"):
        for given, (_, margin) in zip(getattr(found.loop, name), getattr(true, name), strict=True):
            assert abs(given.margin - margin) <= given.uncertainty


@pytest.mark.clause("STB-33")
@pytest.mark.parametrize("damping", [0.004, 0.0499, 0.06])
def test_a_resonance_between_the_samples_has_its_height(damping):
    found = check_stability(S, resonant(S, damping), loop_gain=True)
    assert found.loop.gain == pytest.approx(20 * np.log10(20 * damping), abs=1e-6)
    assert found.verdict == ("stable" if damping > 0.05 else "unstable")
    assert len(found.loop.phase_crossings) == (1 if damping > 0.05 else 3)


@pytest.mark.clause("STB-34", "STB-35")
def test_there_is_no_margin_where_noise_hides_the_damping():
    found = check_stability(S, relative(Random(0), resonant(S, 1e-5, 1e-5), 1e-2), loop_gain=True)
    assert (found.verdict, found.loop.gain, found.loop.distance) == ("undecided", None, None)


@pytest.mark.clause("STB-33", "STB-35")
@pytest.mark.parametrize("delay", [0.5, 2.0])
def test_a_delay_of_many_turns_is_part_of_the_model(delay):
    found = check_stability(S, np.exp(-delay * S) / S, loop_gain=True)
    assert found.loop.phase == pytest.approx(90 - np.degrees(delay), abs=1e-3)
    turns = np.arange(np.pi / 2, delay * S[-1].imag, 2 * np.pi) / delay
    assert [x.omega for x in found.loop.gain_crossings] == pytest.approx(turns, rel=1e-4)
    assert found.verdict == ("stable" if delay < np.pi / 2 else "unstable")
    assert np.abs(found.poles + np.exp(-delay * found.poles)).max(initial=0) < 1e-3


@pytest.mark.clause("STB-35")
@pytest.mark.parametrize(("gain", "side"), [(1e6, "above"), (1e-4, "below")])
def test_a_sweep_without_the_crossover_is_not_stable(gain, side):
    found = check_stability(S, gain / (S * (1 + S / 300) ** 2), loop_gain=True)
    assert found.verdict != "stable"
    assert (found.loop.uncovered, found.loop.gain, found.loop.phase) == (side, None, None)


@pytest.mark.clause("STB-33", "STB-35")
@pytest.mark.parametrize(("s", "gain"), [(S, -1.001), (1j * np.linspace(0, 100, 41), -10)])
def test_a_latch_has_its_crossing_at_dc_and_is_not_stable(s, gain):
    found = check_stability(s, gain / (1 + s), loop_gain=True)
    assert found.loop.gain_crossings[0][:2] == pytest.approx((0, -20 * np.log10(-gain)))
    assert found.verdict != "stable"


@pytest.mark.clause("STB-35")
@pytest.mark.parametrize("seed", ["full 9 83", "full 9 181"])
def test_relative_noise_at_the_peak_of_a_delayed_loop_is_no_outlier(seed):
    random = Random(seed)
    delay, lag, corner = (10 ** random.uniform(*x) for x in ((-1.5, 0.3), (-1, 0), (0.5, 1.5)))
    zero = lag * random.uniform(0.5, 1)

    def rational(s):
        return (s + zero) / (s * (s + lag) * (s + corner))

    s = 1j * np.geomspace(1e-3, 1e3, 6 * random.randint(10, 50) + 1)
    gain = relative(random, np.exp(-delay * s) * rational(s) / abs(rational(1j)), 1e-3)
    assert check_stability(s, gain, loop_gain=True).verdict == "stable"


@pytest.mark.clause("STB-33")
def test_noise_that_drowns_the_last_samples_is_no_delay():
    found = loop_margins(S, white(Random(1), 4 / (1 + S) ** 3, 1e-3))
    assert not isinstance(found.model, Delayed)
    assert abs(found.gain - 20 * np.log10(2)) <= found.gain_uncertainty


@pytest.mark.clause("STB-34")
def test_zeros_that_are_real_but_for_rounding_leave_the_margins_known():
    loop = KINDS["conditional"](Random("full 2031 80"))  # its gain spans 15 decades
    s = 1j * np.geomspace(1e-3, 1e3, 247)
    found = loop_margins(23140.61085400163 * s, loop(s))
    assert (found.gain, found.phase) == pytest.approx((-8.0617, 22.3768), abs=1e-3)


@pytest.mark.clause("STB-35")
def test_several_channels_that_end_above_unit_gain_are_not_stable():
    values = (1e3 / (1 + S))[:, None, None] * np.diag([1, 1e-4])
    assert check_stability(S, values, loop_gain=True).reason == "short sweep"


@pytest.mark.clause("STB-35")
@pytest.mark.parametrize(
    ("damping", "verdict", "reason", "outcome"),
    [
        (0.02, "stable", "below floor", ("undecided", "conflict")),
        (0.2, "unstable", "poles", ("undecided", "conflict")),
        (0.05, "stable", "below floor", ("undecided", "on axis")),
        (0.02, "undecided", "undersampled", ("unstable", "poles")),
        (0.2, "undecided", "undersampled", ("stable", "nyquist")),
        (0.2, "undecided", "weak pole", ("undecided", "weak pole")),
    ],
)
def test_the_model_settles_an_open_verdict_and_overturns_none(damping, verdict, reason, outcome):
    poles = [Pole(0.1 + 1j, 0.0)] if verdict == "unstable" else []
    said = Finding("fits", S[:0], Parts(*[S[:0]] * 4), S[:0], 0, verdict, reason, 1, poles, poles)
    tube = Tube(fitted_loop(S.imag, resonant(S, damping), np.zeros(len(S))))
    found = with_nyquist(said, tube, 1.0, True)
    assert (found.verdict, found.reason) == outcome
    assert all(abs(1 + resonant(x.pole, damping)) < 1e-6 for x in found.established)


@pytest.mark.clause("STB-37")
@pytest.mark.parametrize(
    "values",
    [1 / (S * (1 + S)), (1 + 3 * S) / S**2, 3 / (S - 1), 9 * S**2 / (1 + S) ** 3],
    ids=["integrator", "two integrators", "unstable plant", "two blocking capacitors"],
)
def test_the_sign_follows_from_phase_and_slope(values):
    assert [loop_margins(S, x * values).feedback for x in (1, -1)] == ["negative", "positive"]


@pytest.mark.clause("STB-37")
def test_the_sign_is_open_if_the_sweep_starts_at_an_unstable_pole():
    assert loop_margins(S, 1 / (S - 0.014)).feedback == "open"


@pytest.mark.clause("STB-38")
def test_a_stated_error_widens_the_margins_and_then_ends_the_verdict():
    values = resonant(S, 0.1)
    found = check_stability(S, values, loop_gain=True, gain_error=0.01 * np.abs(values))
    assert (found.verdict, 0.08 < found.loop.gain_uncertainty < 0.2) == ("stable", True)
    assert check_stability(S, values, loop_gain=True, gain_error=0.6).reason == "model error"
    channels = values[:, None, None] * np.eye(2)
    assert check_stability(S, channels, loop_gain=True, gain_error=0.6).reason == "model error"
    for options in ({"gain_error": -1, "loop_gain": True}, {"gain_error": 1}):
        with pytest.raises(InputError, match="gain_error"):
            check_stability(S, values, **options)


@pytest.mark.clause("STB-33")
def test_the_margins_do_not_depend_on_the_unit_or_the_order_of_the_samples():
    first, second = (
        loop_margins(x * S[::k], resonant(S, 0.1)[::k]) for x, k in ((1, 1), (1e9, -1))
    )
    assert (second.phase, second.phase_omega) == pytest.approx(
        (first.phase, 1e9 * first.phase_omega)
    )
    assert loop_margins(S[:7], 1 / S[:7]).phase is None


def test_the_figure_marks_the_margins():
    found = loop_margins(S, resonant(S, 0.1))
    lines = {x.get_label(): x for axes in loop_figure(found).axes for x in axes.lines}
    assert lines["gain margin 6.02 dB at 0.159155 Hz"].get_xdata() == pytest.approx([-1, -0.5])
