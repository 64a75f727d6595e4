"""Tables as people save them."""

import numpy as np
import pytest

from poleproof.cli.files import read_network

GHZ = np.array([1.0, 1.5, 2.25])
H = np.array([0.5 + 0.25j, -0.125 + 0.75j, -0.375 - 0.5j])
RE_IM = (GHZ, H.real, H.imag)
DEGREES, DECIBELS = np.degrees(np.angle(H)), 20 * np.log10(np.abs(H))


def body(columns=RE_IM, gap=",", mark=".", cell="{}"):
    rows = np.column_stack(columns).tolist()
    return "".join(
        gap.join(cell.format(repr(x).replace(".", mark)) for x in row) + "\n" for row in rows
    )


@pytest.fixture
def read(tmp_path):
    def run(content, *arguments, name="table.csv", **hints):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(tmp_path / name, *arguments, **hints)

    return run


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
    "LTspice": "Freq. (GHz)\tV(out)\n"
    + "".join(f"{f}\t({a}dB,{b}°)\n" for f, a, b in zip(GHZ, DECIBELS, DEGREES, strict=True)),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    check(read(LAYOUTS[name]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1251"])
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


def test_reactances_without_a_header(read):
    check(read(body((GHZ, H.imag), " "), "z", reactive=True, unit="GHz"), "z", 1j * H.imag)
