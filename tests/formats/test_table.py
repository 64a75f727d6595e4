"""Tables as people save them."""

import gzip

import numpy as np
import pytest

from poleproof import InputError
from poleproof.formats import read_network
from poleproof.formats.table import reading as table

GHZ = np.array([1.0, 1.5, 2.25])
H = np.array([0.5 + 0.25j, -0.125 + 0.75j, -0.375 - 0.5j])
RE_IM = (GHZ, H.real, H.imag)
DEGREES, DECIBELS = np.degrees(np.angle(H)), 20 * np.log10(np.abs(H))


def body(columns=RE_IM, gap=",", mark=".", cell="{}"):
    rows = np.column_stack(columns).tolist()
    return "".join(
        gap.join(cell.format(repr(x).replace(".", mark)) for x in row) + "\n" for row in rows
    )


def check(network, parameter="", values=H):
    assert network.parameter == parameter
    np.testing.assert_allclose(network.frequencies, GHZ * 1e9, rtol=1e-14)
    np.testing.assert_allclose(network.values, np.reshape(values, (3, -1, 1)), rtol=1e-13)


HEADER = "Frequency (GHz),Re,Im\n"
LAYOUTS = {
    "plain": HEADER + body(),
    "semicolons": "Freq [GHz];real;imag\n" + body(gap=";"),
    "decimal commas": "Freq [GHz];real;imag\n" + body(gap=";", mark=","),
    "quoted decimal commas": HEADER + body(mark=",", cell='"{}"'),
    "decimal commas and spaces": "f/GHz Re Im\n" + body(gap=" ", mark=","),
    "tabs": "Frequency / GHz\tReal Part\tImaginary Part\n" + body(gap="\t"),
    "tabs that align": "f (GHz)\tRe\tIm\n" + body(gap="\t\t"),
    "spaces": "Frequency (GHz) Real part Imaginary part\n" + body(gap=" "),
    "aligned": "  Freq in GHz    Re H(f)    Im H(f)\n" + body(gap="  ", cell="{:>9}"),
    "comma and space": "f_GHz, re, im\n" + body(gap=", "),
    "bars": "| f (GHz) | re | im |\n|---|---|---|\n" + body(gap="", cell="| {} "),
    "savetxt": "# freqGHz,re,im\n" + body(gap=" "),
    "title": "Run 3, 2024-01-02\n\n,,\nPoints,3\n" + HEADER + "\n" + body().replace("\n", "\n,,\n"),
    "numbers in the preamble": "Start,1,Stop,2.25\n" + HEADER + body(),
    "Excel's hint": "sep=;\nf (GHz);re;im\n" + body(gap=";"),
    "row of units": "Frequency,Re,Im\nGHz,,\n" + body(),
    "index": ",f (GHz),re,im\n" + body((np.arange(3), *RE_IM)),
    "empty columns": ",f (GHz),re,im,,\n" + "".join(f",{x},,\n" for x in body().split()),
    "text column": "f (GHz),re,im,remark\n" + body().replace("\n", ",ok\n"),
    "other order": "Im,Re,f (GHz)\n" + body(RE_IM[::-1]),
    "falling and repeated": HEADER + body([x[[2, 1, 1, 0]] for x in RE_IM]),
    "header again": HEADER + body() + HEADER + body(),
    "comments": "! VNA\nBEGIN CH1\n" + HEADER + body().replace("\n", "\n% ok\n") + "END\n",
    "thousands": "f (Hz);re;im\n1.000.000.000;0,5;0,25\n1 500 000 000;-,125;0,75\n"
    "2,25E+09;\u22120,375;-5D-1\n",
    "quoted thousands": 'f (MHz),re,im\n"1,000",.5,.25\n"1,500",-.125,.75\n"2,250",-.375,-.5\n',
    "units in cells": "freq,re,im\n1000 MHz,.5,.25\n1.5GHz,-.125,.75\n2.25 GHz,-.375,-.5\n",
    "omega": "omega,re,im\n" + body((2e9 * np.pi * GHZ, *RE_IM[1:])),
    "radians a second": "Frequency (Grad/s),re,im\n" + body((2 * np.pi * GHZ, *RE_IM[1:])),
    "magnitude": "f (GHz),Magnitude,Phase (°)\n" + body((GHZ, abs(H), DEGREES)),
    "decibels": "f (GHz),Gain (dB),Phase (rad)\n" + body((GHZ, DECIBELS, np.angle(H))),
    "German": "Frequenz in GHz;Betrag [dB];Phase [Grad]\n"
    + body((GHZ, DECIBELS, DEGREES), ";", ","),
    "both forms": "f (GHz),mag,deg,re,im\n" + body((GHZ, abs(H).round(1), DEGREES, *RE_IM[1:])),
    "complex": "f (GHz),H\n1,0.5+0.25i\n1.5,-0.125 + 0.75i\n2.25,(-0.375-0.5j)\n",
    "LTspice, Cartesian": "Freq. (GHz)\tV(out)\n"
    + "".join(f"{f:e}\t{x.real:e},{x.imag:e}\n" for f, x in zip(GHZ, H, strict=True)),
    "remarks": HEADER + body().replace("\n", " # ok\n"),
    "title that names the frequency": "Frequency sweep at 1 MHz,,\n" + HEADER + body(),
    "uncertainties": "f (GHz),Re,Im,Re error,Im error\n" + body((*RE_IM, GHZ, GHZ)),
    "decibels of a unit": "f (GHz),Magnitude (dBµV),deg\n" + body((GHZ, DECIBELS, DEGREES)),
    "twenty logarithms": "f (GHz),20 log10 |H|,deg\n" + body((GHZ, DECIBELS, DEGREES)),
    "LTspice": "Freq. (GHz)\tV(out)\n"
    + "".join(f"{f}\t({a}dB,{b}°)\n" for f, a, b in zip(GHZ, DECIBELS, DEGREES, strict=True)),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    check(read(LAYOUTS[name]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1251"])
def test_encodings(read, encoding, end):
    network = read(LAYOUTS["magnitude"].replace("\n", end).encode(encoding))
    check(network)
    assert not network.notes


@pytest.mark.parametrize(
    ("header", "parameter", "values"),
    [
        ("re(S(1,1)) [],im(S(1,1)) []", "s", H),
        ("re:Trc1_S11,im:Trc1_S11", "s", H),
        ("S22_real,S22_imag", "s", H),
        ("ReZ,ImZ", "z", H),
        ("Zreal,Zimag", "z", H),
        ("R,X", "z", H),
        ("Resistance (Ω),Reactance (kΩ)", "z", H.real + 1e3j * H.imag),
        ("Re (mOhm),Im (MOhm)", "z", 1e-3 * H.real + 1e6j * H.imag),
        ("Z',-Z''", "z", H.conj()),
        ("Re(Z)/Ohm,-Im(Z)/Ohm", "z", H.conj()),
        ("G (mS),B (S)", "y", 1e-3 * H.real + 1j * H.imag),
        ("Re(Y) [S],Im(Y) [S]", "y", H),
        ("Re(S),Im(S)", "s", H),
        ("RealPart,ImagPart", "", H),
        ("R (k?),X (k?)", "z", 1e3 * H),
        ("Re S21,Im S21", "", H),
        ("Re E_x,Im E_x", "", H),
        ("Re H(s),Im H(s)", "", H),
    ],
)
def test_headings(read, header, parameter, values):
    check(read(f"f (GHz),{header}\n" + body()), parameter, values)


@pytest.mark.parametrize("heading", ["X", "Reactance (ohm)", "X(ω)", "Im Z", "im", "value"])
def test_reactances(read, heading):
    check(read(f"f (GHz),{heading}\n" + body((GHZ, H.imag)), "z", reactive=True), "z", 1j * H.imag)


def test_an_impedance_before_a_phase_is_a_magnitude(read):
    check(read("f (GHz),Z (mΩ),θ (°)\n" + body((GHZ, abs(H), DEGREES))), "z", H / 1000)


def test_reactances_without_a_header(read):
    check(read(body((GHZ, H.imag), " "), "z", reactive=True, unit="GHz"), "z", 1j * H.imag)


TWO_PORT = np.array([[H, 2 * H], [3 * H, 4 * H]]).transpose(2, 0, 1)


@pytest.mark.parametrize(
    "header",
    [
        "f (GHz),{0}_re,{0}_im,{1}_re,{1}_im,{2}_re,{2}_im,{3}_re,{3}_im",
        "f (GHz),{0} (real),imag,{1} (real),imag,{2} (real),imag,{3} (real),imag",
        ",{0},,{1},,{2},,{3},\nf (GHz),Re,Im,Re,Im,Re,Im,Re,Im",
        "f,{0},,{1},,{2},,{3},\nGHz,Re,Im,Re,Im,Re,Im,Re,Im",
    ],
)
def test_entries_go_where_their_headings_say(read, header):
    columns = [part for k in (1, 3, 2, 4) for part in (k * H.real, k * H.imag)]
    network = read(header.format("Y11", "Y21", "Y12", "Y22") + "\n" + body((GHZ, *columns)))
    assert network.parameter == "y"
    assert np.array_equal(network.values, TWO_PORT)


def test_palaces_entries(read):
    entries = ["S[1][1]", "S[2][1]", "S[1][2]", "S[2][2]"]
    header = "".join(f", |{x}| (dB), arg({x}) (deg.)" for x in entries)
    columns = [part for k in (1, 3, 2, 4) for part in (DECIBELS + 20 * np.log10(k), DEGREES)]
    network = read(f"f (GHz){header}\n" + body((GHZ, *columns), ", "))
    assert (network.parameter, network.notes) == ("s", ())
    np.testing.assert_allclose(network.values, TWO_PORT)


def test_part_of_a_matrix_is_plain_responses(read):
    columns = GHZ, DECIBELS, DECIBELS + 20, DEGREES, DEGREES
    content = "f (GHz),dB(S11),dB(S21),deg(S11),deg(S21)\n" + body(columns)
    check(read(content, "s"), "", np.outer(H, [1, 10]))
    assert read(content).names == ("S11", "S21")
    with pytest.raises(InputError, match="no whole matrix"):
        read(content, "z")
    check(read(content, "z", columns="f,db,-,deg,-"), "z", 50 * (1 + H) / (1 - H))


def test_only_a_stated_parameter_is_converted(read):
    taken = read(LAYOUTS["plain"], "z")
    check(taken, "z")
    assert "`holds`" in taken.notes[0]
    check(read(LAYOUTS["plain"], fallback="s"))
    check(read(LAYOUTS["plain"], "z", holds="s", reference=75), "z", 75 * (1 + H) / (1 - H))
    assert "`reference`" in read(LAYOUTS["plain"], "s", holds="z").notes[0]
    with pytest.raises(InputError, match="`holds`"):
        read(LAYOUTS["plain"]).to("z")


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        (body(), {"columns": "GHz,re,im"}),
        ("a,b,c,d\n" + body((*RE_IM, GHZ)), {"columns": "GHz, re, im, -"}),
        ("f (GHz),A,B\n" + body(), {"columns": "f,re,im"}),
        ("f (GHz),Mag,Phase\n" + body((GHZ, DECIBELS, DEGREES)), {"columns": "f,db,deg"}),
        (
            "f (GHz),re,f (GHz),im\n" + body((GHZ, H.real, 2 * GHZ, H.imag)),
            {"columns": "f,re,-,im"},
        ),
        ("f (GHz),Loss (dB),deg\n" + body((GHZ, -DECIBELS, DEGREES)), {"columns": "f,-db,deg"}),
        ("freq,re,im\n" + body(), {"unit": "GHz"}),
        ("f (1e9 Hz),re,im\n" + body(), {"unit": "GHz"}),
        ("f (mHz),re,im\n" + body((1000 * GHZ, *RE_IM[1:])), {"unit": "MHz"}),
        ("f (GHz),mag,phase\n" + body((GHZ, abs(H), np.angle(H))), {"angle": "rad"}),
    ],
)
def test_what_is_ambiguous_is_named_with_its_keyword(read, content, hints):
    with pytest.raises(InputError, match="table.csv: .*(`{0}`|{0}=)".format(*hints)):
        read(content)
    check(read(content, **hints))


def test_named_columns_keep_the_units_of_their_headings(read):
    content = "f (GHz),first (kΩ),second (mΩ)\n" + body()
    check(read(content, columns="f,re,-im"), "z", 1e3 * H.real - 1e-3j * H.imag)


def test_a_comma_before_three_digits_is_ambiguous(read):
    content = "f (Hz);re;im\n1,500;2;3\n"
    with pytest.raises(InputError, match=r"line 2: the comma in '1,500' .* decimal=.comma."):
        read(content)
    assert [read(content, decimal=x).frequencies[0] for x in ("comma", "point")] == [1.5, 1500]


def test_what_is_assumed_or_left_out_is_noted(read):
    network = read("freq,mag,phase,T\n" + body((1e9 * GHZ, abs(H), DEGREES, GHZ)) + "mean,1,2,3")
    check(network)
    for word in ("`unit`", "`angle`", "'T'", "line 5"):
        assert sum(word in note for note in network.notes) == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADER, "no line holds a frequency and a value"),
        (HEADER + "0,n/a,1\n" + body(), "line 2, column 2: 'n/a' is not a number"),
        (HEADER + "O.5,1,1\n" + body(), "line 2: 'O.5' is not a frequency"),
        (HEADER + body() + "3,nan,1", "line 5, column 2: 'nan' is not a finite number"),
        (HEADER + body() + "3,1", "line 5, column 3: the cell is empty"),
        (HEADER + body() + ",1,1", "line 5: '' is not a frequency"),
        (HEADER + body() + "3,1,1,5", "line 5 has more numbers than line 2"),
        (HEADER + body() + "1,1,1", "lines 2 and 5 give different values"),
        (HEADER + body() + "-1,1,1", "line 5: the frequency is negative"),
        (HEADER + body() + "f (MHz),Re,Im\n1,2,3", "2 runs, .*`run`"),
        (HEADER + body() + "and then\n3,2,3", "line 5: .* is in the middle of the data"),
        (HEADER + "#DIV/0!,1,1\n" + body(), "line 2: '#DIV/0!' is not a frequency"),
        (HEADER + body() + "#N/A,1,1", "line 5: '#N/A' is not a frequency"),
        (HEADER + "1,(2),3\n2,(3),4\n3,4,5", r"line 2, column 2: '\(2\)' is not a number"),
        (HEADER + body(mark=",")[4:], "`columns`"),
        ("f (Hz);re;im\n1;0,5;0.25", "line 2, column 3: '0.25' .* decimal comma"),
        ("f (GHz),S11 (dB),S21 (dB)\n" + body(), "no magnitude and phase"),
        ("f (GHz),|H|²,deg\n" + body(), "the heading '.H.²' is not understood"),
        ("f (GHz),x,y\n" + body(), "no real and imaginary part"),
        ("f (GHz),Im S11\n1,2", "no real and imaginary part"),
        ("f (GHz),Re S,Im S,R,X\n" + body((*RE_IM, *RE_IM[1:])), "both S and Z"),
        ('{"format": "poleproof-model", "poles": [\n1, 2\n]}', "it is JSON"),
        (gzip.compress(LAYOUTS["plain"].encode(), mtime=0)[:-9], "damaged gzip"),
        (HEADER + "1," * 6000, "limit of 5,001 columns"),
        (HEADER + " " * 250_001, "limit of 250,000 characters"),
        (HEADER + "\n" * 2_000_001, "limit of 2,000,000 lines"),
    ],
    ids=lambda x: str(x)[-30:],
)
def test_a_bad_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_table_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.write(LAYOUTS["plain"].encode())
        stream.truncate(table.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB for a table"):
        read_network(tmp_path / "big.csv")


@pytest.mark.parametrize("name", ["a.s1p", "a.txt", "a.csv"])
def test_touchstone_is_known_by_its_first_line(read, name):
    check(read("! f re im\n# GHz Z RI R 1\n" + body(gap=" "), name=name), "z")
    with pytest.raises(InputError, match="`unit` is for tables"):
        read("#\n" + body(gap=" "), name=name, unit="Hz")


@pytest.mark.parametrize("header", ["# GHz re im", "#\n# GHz re im", "####\nGHz re im"])
def test_a_comment_is_no_option_line(read, header):
    check(read(f"{header}\n" + body(gap=" "), name="a.s1p.csv"))


@pytest.mark.parametrize(
    ("header", "parameter", "values"),
    [
        ("Re(Z),\u2013Im(Z)", "z", H.conj()),
        ("Re(Z),\u2212Im(Z)", "z", H.conj()),
        ("Re Z,-(Im Z)", "z", H.conj()),
        ("R (milliohm),X (milliohm)", "z", H * 1e-3),
        ("R (Megohms),X (Megohms)", "z", H * 1e6),
        ("R (nΩ),X (nΩ)", "z", H * 1e-9),
        ('"re(Y(1,1)) [mSie]","im(Y(1,1)) [mSie]"', "y", H * 1e-3),
        ("Re(Y)/kOhm-1,Im(Y)/kOhm-1", "y", H * 1e-3),
        ("Re{S[1][1]},Im{S[1][1]}", "s", H),
    ],
)
def test_no_sign_or_prefix_is_dropped(read, header, parameter, values):
    check(read(f"f (GHz),{header}\n" + body()), parameter, values)


@pytest.mark.parametrize("loss", ["RL (dB)", "IL [dB]"])
def test_a_loss_is_not_taken_for_a_gain(read, loss):
    with pytest.raises(InputError, match="columns"):
        read(f"f (GHz),{loss},Phase (deg)\n" + body((GHZ, -DECIBELS, DEGREES)))


def test_z_beside_its_own_y_is_read_once(read):
    header = "f/GHz,Re(Z)/Ohm,Im(Z)/Ohm,Re(Y)/Ohm-1,Im(Y)/Ohm-1\n"
    check(read(header + body((*RE_IM, (1 / H).real, (1 / H).imag))), "z")
    with pytest.raises(InputError, match="both Y and Z"):
        read(header + body((*RE_IM, H.real, H.imag)))


def test_rows_at_rest_are_no_samples_but_a_zero_at_dc_is(read):
    found = read(HEADER + "0,0,0\n" * 2 + body())
    check(found)
    assert "2 are left out" in found.notes[0]
    assert len(read(HEADER + "0,0,0\n" + body()).frequencies) == 4


def test_each_row_keeps_its_own_unit(read):
    found = read("Frequency Re Im\n800 MHz 0.1 0\n900 MHz 0.2 0\n1.1 GHz 0.3 0\n")
    assert found.frequencies == pytest.approx([8e8, 9e8, 1.1e9])


def test_ltspice_writes_hertz(read):
    found = read("Freq.\tV(out)\n1.0e+01\t(0.0e+00dB,9.0e+01°)\n2.0e+01\t(2.0e+01dB,0.0e+00°)\n")
    assert (found.frequencies.tolist(), found.notes) == ([10, 20], ())
    assert found.values.ravel() == pytest.approx([1j, 10])


def test_touchstone_in_terahertz(read):
    found = read("# THz S RI R 50\n1 .1 0\n2 .2 0\n", name="optical.s1p")
    assert found.frequencies.tolist() == [1e12, 2e12]
