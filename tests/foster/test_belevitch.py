import numpy as np
import pytest
from circuits import low_passes, mixed_ladders
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

from poleproof import InputError, reference
from poleproof.fast import Belevitch, Ladder, feldtkeller, hurwitz_factor, ladder_two_port
from poleproof.reference.foster.hurwitz import coefficients, star

from support import fewer

AXIS = 1j * np.geomspace(0.0123, 98.7, 25)


@st.composite
def numerators(draw):
    """Any h, and an even or an odd f."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    h, f = (random.standard_normal(draw(st.integers(fewest, 8))) for fewest in (1, 2))
    f[draw(st.integers(0, 1)) :: 2] = 0
    return h, f


two_ports = numerators().map(lambda x: feldtkeller(*x)) | mixed_ladders().map(ladder_two_port)


def even_part(g):
    """|g(jω)|² in powers of ω²."""
    signs = (-1.0) ** np.arange(len(g))
    return np.convolve(g, signs * g)[::2] * signs


@pytest.mark.clause("LAD-6")
@given(low_passes(most=6, decades=0.3).map(lambda x: ladder_two_port(x).g))
def test_the_hurwitz_factor_of_a_square_is_its_polynomial(g):
    assert hurwitz_factor(even_part(g)) == pytest.approx(g, rel=1e-9)


@pytest.mark.clause("LAD-6")
@pytest.mark.parametrize("factor", [hurwitz_factor, reference.hurwitz_factor])
def test_roots_on_the_right_are_mirrored_and_those_on_the_axis_refused(factor):
    found = factor(even_part(Polynomial.fromroots([2, -3]).coef))
    assert np.array(found, float) == pytest.approx([6, 5, 1], rel=1e-15)
    for even in ([1, -3, 1], [1, -2, 1], [0, 1], [-1], [1, -1]):
        with pytest.raises(InputError, match="positive at every frequency"):
            factor(even)


@pytest.mark.clause("LAD-8")
@given(two_ports)
def test_the_feldtkeller_equation_holds_and_g_is_strictly_hurwitz(two_port):
    f, g, h = map(even_part, (two_port.f, two_port.g, two_port.h))
    assert np.all(np.abs(g - h - f) <= 1e-13 * np.convolve(two_port.g, two_port.g)[::2])
    assert reference.is_hurwitz(two_port.g)


@pytest.mark.clause("LAD-8", "LAD-11")
@fewer
@given(mixed_ladders())
def test_the_equation_is_exact_in_the_reference(ladder):
    parts = [(x.kind, x.value, x.placement) for x in ladder.elements]
    exact = reference.ladder_two_port(reference.ladder(parts, "open"), resistance=3)
    assert exact.g * star(exact.g) == exact.h * star(exact.h) + exact.f * star(exact.f)
    assert reference.is_hurwitz(coefficients(exact.g))


@pytest.mark.clause("LAD-8", "LAD-11")
@given(low_passes(most=6, decades=0.3).map(ladder_two_port))
def test_h_and_f_of_a_ladder_give_its_g(two_port):
    assert feldtkeller(two_port.h, two_port.f).g == pytest.approx(two_port.g, rel=1e-10)


@pytest.mark.clause("LAD-8")
@given(numerators(), st.integers(-40, 40), st.integers(-40, 40))
def test_g_does_not_depend_on_units(polynomials, frequency, level):
    def scaled(x):
        return np.ldexp(x, level + frequency * np.arange(len(x)))

    expected = scaled(feldtkeller(*polynomials).g)
    assert feldtkeller(*map(scaled, polynomials)).g == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.clause("LAD-8", "LAD-14")
@given(numerators())
def test_a_rounded_g_may_be_given_in_any_unit(polynomials):
    (h, f), solved = polynomials, feldtkeller(*polynomials)
    assert Belevitch(f, solved.g, h)(AXIS) == pytest.approx(solved(AXIS), abs=1e-12)
    assert Belevitch(f, solved.g, h, unit=8)(8 * AXIS) == pytest.approx(solved(AXIS), abs=1e-12)


@pytest.mark.clause("LAD-7")
@given(two_ports)
def test_the_scattering_matrix_is_unitary_and_symmetric(two_port):
    S = two_port(np.append(AXIS, [0, np.inf]))
    assert np.abs(S @ S.conj().swapaxes(1, 2) - np.eye(2)).max() < 1e-9
    assert np.array_equal(S, S.swapaxes(1, 2))


@pytest.mark.clause("LAD-9")
@given(two_ports, st.sampled_from([("short", -1), ("open", 1)]))
def test_a_terminated_two_port_reflects_everything(two_port, end):
    assert np.abs(two_port.reflectance(AXIS, end[0])) == pytest.approx(1, abs=1e-14)
    (a, b), (c, d) = two_port(0.6 + 0.7j)
    expected = a + b * c * end[1] / (1 - d * end[1])
    assert two_port.reflectance(0.6 + 0.7j, end[0]) == pytest.approx(expected, abs=1e-11)


@pytest.mark.clause("LAD-9")
@pytest.mark.parametrize("end", ["short", "open"])
def test_a_two_port_that_transmits_little_keeps_the_phase_of_its_resonance(end):
    # g and h* cancel in q, to 1e-8 of their size in every second coefficient.
    h, f, s = [1, 0.5, 1], [1e-4], 1j * np.array([1e-9, 1e-8, 1e-7])
    exact = np.array(reference.feldtkeller(h, f).reflectance(s, end), complex)
    assert feldtkeller(h, f).reflectance(s, end) == pytest.approx(exact, abs=1e-14)


@pytest.mark.clause("LAD-9", "LAD-11")
@given(mixed_ladders(), st.sampled_from(["short", "open"]))
def test_the_terminated_two_port_is_the_ladder(ladder, termination):
    two_port = ladder_two_port(ladder, resistance=2, unit=3)
    z = Ladder(ladder.elements, termination)(0.6 + 0.7j)
    expected = (z - 2) / (z + 2) if np.isfinite(z) else 1
    assert two_port.reflectance(0.6 + 0.7j, termination) == pytest.approx(expected, abs=1e-11)


@pytest.mark.clause("LAD-7", "LAD-8")
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Belevitch([1], [1, 1 + 1e-8], [0, 1]), "miss the Feldtkeller equation"),
        (lambda: Belevitch([1], [1, -1], [0, 1]), "not strictly Hurwitz"),
        (lambda: Belevitch([1], [1], [0, 1]), "higher degree"),
        (lambda: feldtkeller([0, 1], [1, 1]), "even or odd"),
        (lambda: feldtkeller([0, 1], [0, 2]), "common root"),
        (lambda: feldtkeller([2, 2, 1, 1], [2, 0, 1]), "common root"),
        (lambda: feldtkeller([0], [0]), "both zero"),
        (lambda: feldtkeller([1j], [1]), "must be real"),
        (lambda: feldtkeller([np.nan], [1]), "h"),
        (lambda: feldtkeller(np.ones(202), [1]), "limit of 200"),
    ],
)
def test_bad_polynomials_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
