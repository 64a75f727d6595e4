"""The published projection, and the poles from its Hankel matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from resonances import EVEN, STABLE, UNSTABLE, both, pairs, systems

from poleproof import InputError, fast, reference
from poleproof.oracle import strategies
from poleproof.reference.stability.hankel import hankel_rank

from support import fewer, gap, noise, root_gap

VALUES = pairs(EVEN, [*STABLE, *UNSTABLE])
KINDS = ("linear", "spline", "rational")
GRIDS = {
    "from DC": np.linspace(0, 1, 800),
    "from one step": np.linspace(0, 1, 800)[1:],
    "above DC": np.linspace(0.2, 0.75, 500),
    "logarithmic": np.geomspace(0.05, 1, 1000),
    "irregular": np.sort(np.random.default_rng(0).random(2000)),
    "negative": -np.linspace(0, 1, 800),
    "two-sided": np.linspace(-0.9, 1, 1500),
}


def exact(poles, s, delay=0):
    poles = both(poles)
    model = reference.pole_residue(poles.tolist(), np.abs(poles.real).tolist())
    return reference.project_model(model, s.tolist(), delay=delay)


@pytest.mark.clause("STB-4")
@given(systems(), st.sampled_from(KINDS))
def test_the_parts_add_up_to_the_filtered_data(system, kind):
    values = system(EVEN)
    parts = fast.project(EVEN, values, interpolation=kind)
    assert gap(parts.stable + parts.unstable, values * fast.band_filter(EVEN, (0, 1))) < 1e-12
    assert gap(parts.filtered, parts.stable + parts.unstable) < 1e-12


@pytest.mark.clause("STB-4", "STB-7")
def test_the_fft_gives_the_closed_forms():
    s = 7 * EVEN
    poles = 7 * np.array([*STABLE, *UNSTABLE])
    parts, true = fast.project(s, pairs(s, poles) * np.exp(-s)), exact(poles, s, delay=1)
    assert (parts.domain, parts.scale) == ("plane", 7)
    assert gap(parts.coefficients[:20], true.coefficients(20)) < 1e-5
    assert gap(parts.unstable[::40], true.unstable(s[::40].tolist())) < 1e-4
    assert gap(parts.filtered[::40], true.filtered(s[::40].tolist())) < 1e-12


@pytest.mark.clause("STB-7")
@pytest.mark.parametrize(
    ("poles", "delay", "cause"),
    [([1j, -1], 0, "neither part"), ([1, 1], 0, "repeated"), ([1], -1, "delay")],
)
def test_the_reference_refuses_what_has_no_closed_form(poles, delay, cause):
    with pytest.raises(InputError, match=cause):
        reference.project_model(
            reference.pole_zero_gain(poles, [], 1), EVEN[::40].tolist(), delay=delay
        )


@pytest.mark.clause("STB-1", "STB-2", "STB-9")
@pytest.mark.parametrize("omega", GRIDS.values(), ids=GRIDS)
def test_any_grid_gives_the_poles(omega):
    parts = fast.project(1j * omega, pairs(1j * omega, [*STABLE, *UNSTABLE]))
    assert root_gap(fast.estimate_poles(parts).poles, both(UNSTABLE)) < 1e-5


@pytest.mark.clause("STB-1")
def test_the_parts_are_in_the_order_and_shape_of_the_samples():
    mixing, order = np.array([[1, 0, 2], [3, -1, 0]]), np.random.default_rng(0).permutation(401)
    parts = fast.project(EVEN[order], VALUES[order, None, None] * mixing)
    expected = fast.project(EVEN, VALUES).unstable[order, None, None] * mixing
    assert gap(parts.unstable, expected) < 1e-12
    assert root_gap(fast.estimate_poles(parts).poles, both(UNSTABLE)) < 1e-5


@pytest.mark.clause("STB-1", "STB-2", "STB-9")
@pytest.mark.parametrize(("start", "end"), [(0, np.pi), (0, 2), (0.4, 2), (-np.pi, 3.13), (-2, 2)])
def test_poles_on_the_circle_stay_in_the_disc(start, end):
    z, inside = np.exp(1j * np.linspace(start, end, 600)), 0.9 * np.exp(1j)
    parts = fast.project(z, pairs(z, [inside, 1.1 * np.exp(1.4j)]))
    assert parts.domain == "disc"
    assert root_gap(fast.estimate_poles(parts).poles, both([inside])) < 1e-5


@pytest.mark.clause("STB-3")
@pytest.mark.parametrize(("band", "real"), [((0, 2), True), ((1, 2), True), ((-1, 2), False)])
def test_the_filter_is_zero_at_the_edges_and_has_no_unstable_pole(band, real):
    def size(s):
        return np.abs(fast.band_filter(s, band, real=real))

    assert size(1j * np.array([x for x in band if x])).max() < 1e-14
    assert size(1j * np.geomspace(2, 1e3, 500)).max() < 1.001e-6
    assert 0.999 < size(1j * np.linspace(*band, 2000)).max() < 1 + 1e-12
    right = np.geomspace(1e-3, 10, 60)[:, None] + 1j * np.linspace(-3, 3, 301)
    assert size(right).max() < 1


@pytest.mark.clause("STB-5")
def test_each_interpolation_converges_at_its_rate():
    def error(count, kind):
        s = 1j * np.linspace(0, 1, count)
        parts = fast.project(s, pairs(s, [*STABLE, *UNSTABLE]), interpolation=kind)
        return root_gap(fast.estimate_poles(parts, order=4).poles, both(UNSTABLE))

    assert 3.5 < error(200, "linear") / error(400, "linear") < 4.5
    assert 12 < error(200, "spline") / error(400, "spline") < 24
    assert error(200, "rational") < error(200, "spline") / 100 < error(200, "linear") / 10_000


@pytest.mark.clause("STB-6")
@pytest.mark.parametrize("kind", KINDS)
def test_the_estimated_error_is_near_the_true_one(kind):
    s = EVEN[::2]
    parts = fast.project(s, VALUES[::2], interpolation=kind)
    true = np.array(exact([*STABLE, *UNSTABLE], s).unstable(s.tolist()), complex)
    error = np.abs(parts.unstable - true).max()
    assert error < parts.error.max() < max(300 * error, 1e-5)


@pytest.mark.clause("STB-8")
@given(st.lists(st.integers(-7, 7).filter(bool), min_size=1, max_size=5, unique=True))
def test_the_exact_rank_is_the_number_of_poles(eighths):
    series = ((np.array(eighths) / 8) ** np.arange(13)[:, None]).sum(axis=1)
    assert hankel_rank(series.tolist()) == len(eighths)


@pytest.mark.clause("STB-8", "STB-10")
@given(systems(), st.floats(0, 10), st.sampled_from([0, 1e-7, 1e-5]))
def test_the_rank_counts_the_unstable_poles_and_the_uncertainties_cover_them(system, delay, level):
    values = system(EVEN) * np.exp(-delay * EVEN) + noise(401, level)
    found = fast.estimate_poles(fast.project(EVEN, values))
    assert np.sum(found.singular_values > 2 * found.floor) == len(system.unstable)
    assert system.covered_by(found)
    assert np.all(found.uncertainties < found.poles.real)


@pytest.mark.clause("STB-9")
@fewer
@given(strategies.units())
def test_the_estimate_does_not_depend_on_units(units):
    plain = fast.estimate_poles(fast.project(EVEN, VALUES))
    scaled = fast.estimate_poles(fast.project(units[0] * EVEN, units[1] * VALUES))
    assert root_gap(scaled.poles / units[0], plain.poles) < 1e-10
    assert gap(scaled.uncertainties / units[0], plain.uncertainties) < 1e-4


@pytest.mark.clause("STB-8", "STB-9")
def test_one_projection_serves_many_estimates():
    parts = fast.project(EVEN, VALUES)
    for count in (20, 100, 400):
        found = fast.estimate_poles(parts, coefficients=count)
        assert len(found.singular_values) == count // 2
        assert root_gap(found.poles, both(UNSTABLE)) < 1e-4
    assert [len(fast.estimate_poles(parts, order=n).poles) for n in (0, 2, 4)] == [0, 2, 4]


def failures(attempts):
    found = []
    for parts, order in attempts:
        try:
            fast.estimate_poles(parts, order=order)
        except fast.OutsideDiscError as failure:
            found.append(failure)
    return found


def too_high():
    parts = fast.project(EVEN, VALUES + noise(401, 1e-6))
    return [(parts, order) for order in range(5, 50)]


def too_small():
    s, many = 1j * np.linspace(0, 1, 4000), 0.005 + 1j * np.linspace(0.1, 0.8, 20)
    return [(fast.project(s, pairs(s, many)), 40)]


def too_coarse():
    for count in range(80, 140, 10):
        s = 1j * np.linspace(0, 1, count)
        yield fast.project(s, pairs(s, -0.002 + 1j * STABLE.imag) + pairs(s, UNSTABLE) / 100), 4


@pytest.mark.clause("STB-11")
@pytest.mark.parametrize(
    ("attempts", "cause", "advice"),
    [
        (too_high, "order", "4 singular values are significant"),
        (too_small, "size", "try 400 coefficients"),
        (too_coarse, "interpolation", "take more samples"),
    ],
)
def test_a_pole_outside_the_disc_names_its_cause(attempts, cause, advice):
    found = failures(attempts())
    assert {failure.cause for failure in found} == {cause}
    assert all(isinstance(x, InputError) and advice in str(x) for x in found)


@pytest.mark.clause("STB-1", "STB-8", "STB-9")
@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fast.project(EVEN + 0.01, VALUES), "imaginary axis, or on the unit circle"),
        (lambda: fast.project(EVEN[:7], VALUES[:7]), "needs 8 frequencies"),
        (lambda: fast.project(EVEN, VALUES, interpolation="cubic"), "'linear', 'spline'"),
        (lambda: fast.project(1j * np.arange(100_001), np.ones(100_001)), "100,000"),
        (lambda: fast.project(EVEN, np.ones((401, 100, 100))), "4,000,000"),
        (lambda: fast.estimate_poles(VALUES), "what project"),
        (lambda: fast.estimate_poles(fast.project(EVEN, VALUES), order=51), "order"),
        (lambda: fast.estimate_poles(fast.project(EVEN, VALUES), coefficients=2001), "coeff"),
        (lambda: fast.estimate_poles(fast.project(EVEN, 0 * VALUES), order=1), "rank of 0"),
        (lambda: fast.hankel_matrix([1]), "2 to 2,000"),
        (lambda: fast.band_filter(1j, (-1, 1)), "below 0"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
