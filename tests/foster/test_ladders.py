import numpy as np
import pytest
from circuits import OFF_AXIS, layout_of, low_passes, mixed_ladders, values_of
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, UndecidedError, reference
from poleproof.fast import Ladder, ladder_polynomial, ladder_two_port, synthesize_ladder
from poleproof.fast.foster.ladders import FORMS, cauer, in_units
from poleproof.oracle.strategies import units

from support import fewer

TANK = Ladder([("L", 1, "tank"), ("C", 0.25, "tank")], "short")


def exactly(ladder):
    parts = [(x.kind, x.value, x.placement) for x in ladder.elements]
    return reference.ladder(parts, ladder.termination)


def tanks(frequencies):
    parts = [x for w in frequencies for x in (("L", 1, "tank"), ("C", w**-2, "tank"))]
    return Ladder(parts, "short")


@pytest.mark.clause("LAD-1")
@pytest.mark.parametrize(
    ("elements", "termination", "cause"),
    [
        ([("R", 1, "series")], "short", "kind"),
        ([("L", 1, "across")], "short", "placement"),
        *(([("L", x, "series")], "short", "value") for x in (0, -1, np.nan, np.inf, "1 nH")),
        ([("L", 1, "series")], "matched", "termination"),
        ([("L", 1, "tank")], "short", "an L and a C"),
        ([("L", 1, "trap"), ("L", 1, "trap")], "short", "an L and a C"),
        ([("L", 1, "trap"), ("C", 1, "tank")], "short", "an L and a C"),
        ([1, 2], "short", "list of"),
        ([("L", 1, "series")] * 201, "short", "limit of 200"),
    ],
)
def test_bad_ladders_are_refused(elements, termination, cause):
    with pytest.raises(InputError, match=cause):
        Ladder(elements, termination)


@pytest.mark.clause("LAD-2")
def test_values_at_poles_and_at_the_ends_of_the_axis():
    assert TANK([0, 1j, 2j, np.inf]).tolist() == pytest.approx([0, 4j / 3, np.inf, 0])
    assert Ladder([("C", 2, "shunt")], "open")([0, np.inf]).tolist() == [np.inf, 0]
    assert Ladder([("L", 2, "series")], "short")(np.inf) == np.inf
    assert (Ladder([], "short")(1j), Ladder([], "open")(1j)) == (0, np.inf)
    with pytest.raises(InputError, match="open circuit"):
        Ladder([], "open").to_pole_residue()
    assert Ladder([("L", 2, "series")], "short").to_pole_residue()(3j) == pytest.approx(6j)


@pytest.mark.clause("LAD-2")
@given(mixed_ladders())
def test_the_impedance_is_the_exact_one_and_that_of_its_partial_fractions(ladder):
    expected = np.array(exactly(ladder)(OFF_AXIS.tolist()), complex)
    assert ladder(OFF_AXIS) == pytest.approx(expected, rel=1e-13, abs=0)
    assert ladder.to_pole_residue()(OFF_AXIS) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.clause("LAD-3")
@given(mixed_ladders() | low_passes(most=12))
def test_poles_and_zeros_interlace_on_the_axis(ladder):
    roots = np.append(ladder.poles, ladder.zeros)
    assert not roots.real.any()
    assert 0 in roots
    # A mode that the input hardly sees puts a pole and a zero on one float.
    poles, zeros = np.sort(ladder.poles.imag), np.sort(ladder.zeros.imag)
    inner, outer = sorted([poles, zeros], key=len)
    assert len(outer) == len(inner) + 1
    assert np.all((outer[:-1] <= inner) & (inner <= outer[1:]))
    assert np.all(np.diff(outer) > 0)


@pytest.mark.clause("LAD-3")
@given(mixed_ladders())
def test_the_reactance_rises_and_nothing_is_absorbed(ladder):
    omega = np.geomspace(0.0123, 98.7, 200)
    impedance = ladder(1j * omega)
    assert not impedance.real.any()
    no_pole_between = np.diff(np.searchsorted(ladder.poles.imag, omega)) == 0
    assert np.all(np.diff(impedance.imag)[no_pole_between] > 0)


@pytest.mark.clause("LAD-4", "LAD-5")
@given(mixed_ladders() | low_passes(decades=2))
def test_the_four_forms_have_one_impedance_and_one_size(ladder):
    forms = [ladder.to_form(form) for form in FORMS]
    for form in forms:
        assert form(OFF_AXIS) == pytest.approx(ladder(OFF_AXIS), rel=1e-12, abs=0)
        assert len(form.elements) == max(len(ladder.poles), len(ladder.zeros))
    assert len(forms[0].elements) <= len(ladder.elements)


@pytest.mark.clause("LAD-4")
@pytest.mark.parametrize(
    ("form", "layout", "values"),
    [
        ("cauer1", "series-L shunt-C series-L shunt-C open", [1, 1 / 6, 12 / 5, 5 / 18]),
        ("cauer2", "series-C shunt-L series-C shunt-L open", [4 / 9, 31 / 16, 60 / 961, 31 / 15]),
        ("foster1", "series-L series-C tank-L tank-C short", [1, 4 / 9, 15 / 16, 4 / 15]),
        ("foster2", "trap-L trap-C trap-L trap-C open", [8 / 3, 3 / 8, 8 / 5, 5 / 72]),
    ],
)
def test_the_forms_of_a_textbook_function(form, layout, values):
    # Z = (s² + 1)(s² + 9) / (s (s² + 4)), which is this g's for an open.
    g = [9, 4, 10, 1, 1]
    for ladder in (synthesize_ladder(g, "open"), reference.synthesize_ladder(g, "open")):
        found = ladder.to_form(form)
        assert layout_of(found) == layout
        assert values_of(found).astype(float) == pytest.approx(values, rel=1e-14)


@pytest.mark.clause("LAD-4")
@given(mixed_ladders(), units(), st.sampled_from(FORMS))
def test_the_forms_do_not_depend_on_units(ladder, scales, form):
    expected, found = (
        in_units(ladder.to_form(form), *scales),
        in_units(ladder, *scales).to_form(form),
    )
    assert layout_of(found) == layout_of(expected)
    assert values_of(found) == pytest.approx(values_of(expected), rel=1e-8, abs=0)


@pytest.mark.clause("LAD-4")
def test_elements_that_do_nothing_leave_the_forms():
    idle = Ladder([("L", 1, "series"), ("L", 2, "series"), ("C", 5, "shunt")], "short")
    assert repr(idle.to_form("cauer1")) == "<Ladder: series L 3, short>"
    assert layout_of(Ladder([("L", 1, "series")], "open").to_form("foster1")) == "open"
    with pytest.raises(InputError, match="form must be"):
        idle.to_form("cauer")


@pytest.mark.clause("LAD-5")
@pytest.mark.parametrize("gap", [1e-2, 1e-5, 1e-9])
def test_clustered_resonances_give_the_exact_positive_elements(gap):
    ladder = tanks(1 + gap * np.arange(6))
    expected = values_of(exactly(ladder).to_form("cauer1")).astype(float)
    assert values_of(ladder.to_form("cauer1")) == pytest.approx(expected, rel=1e-14 / gap, abs=0)


@pytest.mark.clause("LAD-5")
def test_an_expansion_that_float64_cannot_hold_is_refused():
    with pytest.raises(UndecidedError, match="float64 cannot hold"):
        tanks(1 + 1e-9 * np.arange(40)).to_form("cauer1")
    with pytest.raises(UndecidedError, match="float64 cannot hold"):
        cauer(np.full(4, 1e-200), True).to_form("foster1")


@pytest.mark.clause("LAD-10", "LAD-11")
@given(low_passes(), units())
def test_ladder_to_polynomial_to_ladder_is_the_identity(ladder, scales):
    ladder, given = in_units(ladder, *scales), {"unit": scales[0], "resistance": scales[1]}
    g = ladder_polynomial(ladder, **given)
    assert reference.is_hurwitz(g)
    found = synthesize_ladder(g, ladder.termination, **given)
    assert layout_of(found) == layout_of(ladder)
    assert values_of(found) == pytest.approx(values_of(ladder), rel=1e-8, abs=0)


@pytest.mark.clause("LAD-10", "LAD-11")
@fewer
@given(low_passes(decades=6))
def test_the_reference_goes_there_and_back_exactly(ladder):
    g = reference.ladder_polynomial(exactly(ladder), resistance=50)
    assert reference.synthesize_ladder(g, ladder.termination, resistance=50) == exactly(ladder)


@pytest.mark.clause("LAD-10", "LAD-11")
@given(mixed_ladders())
def test_the_polynomial_gives_the_reflectance(ladder):
    g, z = np.polynomial.Polynomial(ladder_polynomial(ladder, resistance=2)), ladder(OFF_AXIS)
    alpha = 1 if ladder(0) else -1
    assert alpha * g(-OFF_AXIS) / g(OFF_AXIS) == pytest.approx((z - 2) / (z + 2), abs=1e-12)


@pytest.mark.clause("LAD-10")
@pytest.mark.parametrize("synthesize", [synthesize_ladder, reference.synthesize_ladder])
@pytest.mark.parametrize("g", [[3, 1, 1, 1], [1, 1, 1, 1], [1, -1], [0, 1], [1, 0, 1]])
def test_a_polynomial_that_is_not_strictly_hurwitz_has_no_ladder(synthesize, g):
    with pytest.raises(InputError, match="not strictly Hurwitz"):
        synthesize(g, "short")


@pytest.mark.clause("LAD-10")
def test_elements_that_rounding_leaves_open_are_refused_and_the_reference_decides():
    g = [1, 1 + 2.0**-50, 1, 1]
    with pytest.raises(UndecidedError, match="leaves the elements open"):
        synthesize_ladder(g, "short")
    with pytest.raises((UndecidedError, InputError)):
        synthesize_ladder([0.7, 0.1 * 0.7 / 0.3 * (1 + 2.0**-50), 0.3, 0.1], "open")
    assert len(reference.synthesize_ladder(g, "short").elements) == 3
    assert not reference.is_hurwitz([1, 1 - 2.0**-50, 1, 1])


@pytest.mark.clause("LAD-11")
@pytest.mark.parametrize("analyze", [ladder_polynomial, ladder_two_port])
@pytest.mark.parametrize("value", [1e-12, 1e12])
def test_coefficients_out_of_range_ask_for_a_unit(analyze, value):
    ladder = cauer(np.full(30, value), True)
    with pytest.raises(UndecidedError, match="pass a unit"):
        analyze(ladder)
    g = analyze(ladder, unit=1 / value)
    assert len(getattr(g, "g", g)) == 31
    with pytest.raises(InputError, match="must be a Ladder"):
        analyze([1, 2])
