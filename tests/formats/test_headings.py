"""A heading counts only if all of it is understood."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from test_table import DECIBELS, DEGREES, GHZ, RE_IM, H, body, check

from poleproof import InputError
from poleproof.formats import read_network

POLAR, LEVELS = (abs(H), DEGREES), (DECIBELS, DEGREES)
PAIRS = [
    (("Re", "Im"), RE_IM[1:]),
    (("Re(Z)", "Im(Z)"), RE_IM[1:]),
    (("Z' (Ω)", "Z'' (Ω)"), RE_IM[1:]),
    (("re(S(1,1))", "im(S(1,1))"), RE_IM[1:]),
    (("Re V(out)", "Im V(out)"), RE_IM[1:]),
    (("Magnitude", "Phase (deg)"), POLAR),
    (("|Y|", "Angle [°]"), POLAR),
    (("Gain (dB)", "Phase (deg)"), LEVELS),
]
CHANGING = ["neg", "conj", "milli", "x1000", "1e-3", "×2", "*2", "^2", "%", "normalized", "1/"]
CHANGING += ["(kfoo)", "[ppm]", "inverse", "+1", "(Ω·cm²)"]
made_up = st.from_regex(r"q[a-z]{2,6}q", fullmatch=True)
many = settings(max_examples=10 * settings().max_examples)


def table(headings, columns):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.csv")
        path.write_text("\t".join(["f (GHz)", *headings]) + "\n" + body((GHZ, *columns), "\t"))
        return read_network(path)


def with_word(heading, word, before):
    return f"{word} {heading}" if before and word[0] not in "([" else f"{heading} {word}"


@many
@given(
    st.sampled_from(PAIRS), made_up | st.sampled_from(CHANGING), st.integers(0, 1), st.booleans()
)
def test_an_unknown_word_in_one_heading_is_refused_by_name(pair, word, k, before):
    headings, columns = list(pair[0]), pair[1]
    np.testing.assert_allclose(table(headings, columns).values.ravel(), H)
    headings[k] = with_word(headings[k], word, before)
    with pytest.raises(InputError, match="`columns`") as refusal:
        table(headings, columns)
    assert repr(headings[k]) in str(refusal.value)


@many
@given(st.sampled_from(PAIRS), made_up | st.sampled_from(CHANGING), st.booleans())
@example(PAIRS[2], "(Ω·cm²)", False)
def test_a_word_in_both_headings_is_refused_or_told_to_be_a_name(pair, word, before):
    headings = [with_word(x, word, before) for x in pair[0]]
    if word in CHANGING or table(*pair).parameter:
        with pytest.raises(InputError, match="is not understood"):
            table(headings, pair[1])
    else:
        assert table(headings, pair[1]).notes == (f"{word!r} is read as the name of the response",)


RATIOS = {"Magnitude": abs(H), "Gain (dB)": DECIBELS, "Amplitude": abs(H), "abs": abs(H)}
DRIVES = ["Amplitude (Vpp)", "Amplitude in V", "Magnitude (dBm)", "Ampl/mV"]


@many
@given(st.permutations(list(RATIOS)), st.sampled_from(DRIVES), st.permutations(range(3)))
def test_two_magnitudes_are_ambiguous_unless_units_or_values_decide(names, drive, order):
    def beside(rival, values):
        headings, columns = (names[0], rival, "Phase (deg)"), (RATIOS[names[0]], values, DEGREES)
        return table([headings[k] for k in order], [columns[k] for k in order])

    check(beside(drive, 2 + 0 * GHZ))
    check(beside(names[1], RATIOS[names[1]]))
    for rival in (names[1], "Gain (dBfoo)", "Generator amplitude"):
        with pytest.raises(InputError, match="may both be the magnitude"):
            beside(rival, 2 + 0 * GHZ)


@pytest.mark.parametrize(
    ("headings", "columns", "parameter", "factor"),
    [
        ("Re (mV);Im (mV)", RE_IM[1:], "", 1e-3),
        ("Vout_re;Vout_im", RE_IM[1:], "", 1),
        ("Z'(a);Z''(b)", RE_IM[1:], "z", 1),
        ("Zre (ohms);Zim (ohms)", RE_IM[1:], "z", 1),
        ("Re{Z[1]} (Ohm);Im{Z[1]} (Ohm)", RE_IM[1:], "z", 1),
        ("Re{V[1]} (V);Im{V[1]} (V)", RE_IM[1:], "", 1),
        ("real(emw.S11) (1);imag(emw.S11) (1)", RE_IM[1:], "s", 1),
        ("re(S(P1,P1)) [];im(S(P1,P1)) []", RE_IM[1:], "s", 1),
        ("re(S(P2,P1)) [];im(S(P2,P1)) []", RE_IM[1:], "", 1),
        ("re(S(1,1)) [] - L='1mm';im(S(1,1)) [] - L='1mm'", RE_IM[1:], "s", 1),
        ("Input impedance real;Input impedance imaginary", RE_IM[1:], "z", 1),
        ("Z-real;Z-imag", RE_IM[1:], "z", 1),
        ("dB(S(1,1)) [];ang_deg(S(1,1)) [deg]", LEVELS, "s", 1),
        ("S11 Log Mag;S11 Phase (deg)", LEVELS, "s", 1),
        ("S1,1 [Magnitude in dB];S1,1 [Phase in Degrees]", LEVELS, "s", 1),
        ("CH2 Amplitude(dB);CH2 Phase(Deg)", LEVELS, "", 1),
        ("Trace 1: Gain: Magnitude (dB);Trace 2: Gain: Phase (°)", LEVELS, "", 1),
        ("Ch 1 Magnitude (dB);Ch 2 Magnitude (dB);Ch 2 Phase (deg)", (GHZ, *LEVELS), "", 1),
        ("Magnitude (m/N);Unwrapped phase (deg)", POLAR, "", 1),
        ("Amplitude (V);|Z| (kΩ);Phase (deg)", (GHZ, *POLAR), "z", 1e3),
        ("VDB(out);VP(out)", LEVELS, "", 1),
        ("Trace Rs (Ohm);Trace Xs (Ohm)", RE_IM[1:], "z", 1),
        ("Ch1 - Real;Ch1 - Imag", RE_IM[1:], "", 1),
        ("V(out) - Magnitude (dB);V(out) - Phase (deg)", LEVELS, "", 1),
        ("Trace 1 - Re Z;Trace 1 - -Im Z", (H.real, -H.imag), "z", 1),
        ("Re Z (Ω);Im Z", RE_IM[1:], "z", 1),
        ("Re Z (kΩ);Im Z (Ω)", (H.real / 1e3, H.imag), "z", 1),
        ("RE Z (KOHM);IM Z (KOHM)", RE_IM[1:], "z", 1e3),
    ],
)
def test_what_instruments_and_solvers_write(headings, columns, parameter, factor):
    check(table(headings.split(";"), columns), parameter, factor * H)


@pytest.mark.parametrize(
    "headings",
    [
        "Re(Z);Im(-Z)",
        "Re(1/Z);Im(1/Z)",
        "Re Z/Z0;Im Z/Z0",
        "Re;abs(Im)",
        "log |Z|;Phase (deg)",
        "Isolation (dB);Phase (deg)",
        "Magnitude;Phase lag (deg)",
        "Magnitude;Phase (mrad)",
        "Magnitude;Phase (gon)",
        "Zre;Zim-",
        "Re Z;Im Z (-Ohm)",
        "Re Z (-);Im Z (-)",
        "RE Z (MOHM);IM Z (MOHM)",
    ],
)
def test_what_would_be_misread_is_refused(headings):
    with pytest.raises(InputError, match=r"is not understood.*`columns`"):
        table(headings.split(";"), POLAR)


@pytest.mark.parametrize(
    ("headings", "cause", "settled", "expected"),
    [
        ("Re Z (kΩ),Im Z", "has a unit", "f,re/kOhm,im/kOhm", 1e3 * H),
        ("Re Z (kΩ),Im Z", "has a unit", "f,re/Ohm,im/Ohm", H),
        ("Z real,Z imag (mΩ)", "has a unit", "f,re/Ohm,im", H.real + 1e-3j * H.imag),
        ("Ch1 Re Z,Ch1 - Im Z", "has a dash", "f,re,-im", H.conj()),
        ("Input Re Z,Input - Im Z", "has a dash", "f,re,im", H),
    ],
)
def test_what_only_one_heading_of_a_pair_has_is_ambiguous(read, headings, cause, settled, expected):
    content = f"f (GHz),{headings}\n" + body()
    with pytest.raises(InputError, match=f"only one of .* {cause}.*columns"):
        read(content)
    check(read(content, columns=settled), "z", expected)


def test_an_unknown_word_beside_the_unit_of_frequency_is_refused(read):
    with pytest.raises(InputError, match=r"'Frequency offset .GHz.' is not understood.*`unit`"):
        read("Frequency offset (GHz),Re,Im\n" + body())


def test_columns_are_chosen_by_name(read):
    content = "n,f (GHz),Mag,Gain (dB),Phase (deg),a,b\n" + body(
        (GHZ, GHZ, GHZ, *LEVELS, *RE_IM[1:])
    )
    check(read(content, columns="Gain (dB),Phase (deg)"))
    check(read(content, columns="f (GHz),phase deg,gain db"))
    check(read(content, columns="a=re,b=-im"), "", H.conj())
    check(read("nu,a,b\n" + body(), columns="nu=GHz,a=re,b=im"))
    with pytest.raises(InputError, match="'Loss', which is none of 'n', "):
        read(content, columns="Loss,Phase (deg)")
