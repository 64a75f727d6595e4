import subprocess
from pathlib import Path

import numpy as np
import pytest
from circuits import GIGAHERTZ, microwave_ladder, reactance_of

from poleproof import InputError
from poleproof.fast import Ladder
from poleproof.fast.foster.ladders import FORMS
from poleproof.formats import ladder_netlist

BENCH = """A source of 50 ohms drives the subcircuit
.include ladder.cir
V1 source 0 dc 0 ac 1
R1 source port 50
X1 port 0 ladder
.control
set numdgt=16
ac lin 200 0.1e9 10e9
wrdata port.txt v(port)
quit
.endc
.end
"""
ODD = Ladder(
    [
        ("C", 1e-12, "tank"),
        ("L", 2e-9, "tank"),
        ("C", 3e-12, "trap"),
        ("L", 4e-9, "trap"),
        ("C", 1e-12 / 3, "series"),
        ("C", 5e-12, "shunt"),
    ],
    "short",
)


def simulate(folder):
    """The points s and the voltages at the port, for the subcircuit in the folder's ladder.cir."""
    (folder / "bench.cir").write_text(BENCH)
    done = subprocess.run(
        ["ngspice", "-b", "-n", "bench.cir"], cwd=folder, capture_output=True, text=True, check=True
    )
    assert "singular" not in (done.stdout + done.stderr).lower()
    hertz, real, imaginary = np.loadtxt(folder / "port.txt").T
    assert len(hertz) == 200
    return 2j * np.pi * hertz, real + 1j * imaginary


def impedance_gap(folder, ladder):
    s, voltage = simulate(folder)
    return np.abs(50 * voltage / (1 - voltage) / ladder(s) - 1).max()


@pytest.mark.clause("LAD-13")
def test_each_kind_of_arm_is_wired():
    assert ladder_netlist(ODD, "Odd_1").splitlines()[1:] == [
        ".subckt Odd_1 in ref",
        "C1 in n1 1e-12",
        "L1 in n1 2e-09",
        "C2 n1 n2 3e-12",
        "L2 n2 ref 4e-09",
        f"C3 n1 n3 {1e-12 / 3!r}",
        "C4 n3 ref 5e-12",
        "V1 n3 ref 0",
        ".ends Odd_1",
    ]


@pytest.mark.clause("LAD-13")
def test_a_comment_stays_a_comment_and_a_name_one_word():
    text = ladder_netlist(ODD, comments=["one\n.include two\r+ three\u2028Ω", "x" * 9999])
    assert text.isascii()
    assert [line[0] for line in text.splitlines()[:4]] == ["*", "*", "*", "."]
    assert max(map(len, text.splitlines())) < 300
    for name in ("", "two words", "1st", "a\n", "Ω", None):
        with pytest.raises(InputError, match="subcircuit's name"):
            ladder_netlist(ODD, name)


@pytest.mark.spice
@pytest.mark.clause("LAD-4", "LAD-13")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("count", range(1, 9))
def test_ngspice_agrees_with_each_form(tmp_path, form, count):
    for termination in ("short", "open"):
        drawn = (microwave_ladder(np.random.default_rng(k), count) for k in range(count, 99))
        ladder = next(x for x in drawn if x.termination == termination)
        (tmp_path / "ladder.cir").write_text(ladder_netlist(ladder.to_form(form)))
        assert impedance_gap(tmp_path, ladder) < 1e-6


@pytest.mark.spice
@pytest.mark.clause("LAD-13")
def test_ngspice_agrees_with_idle_elements_and_bare_terminations(tmp_path):
    (tmp_path / "ladder.cir").write_text(ladder_netlist(ODD))
    assert impedance_gap(tmp_path, ODD) < 1e-6
    for termination, voltage in (("short", 0), ("open", 1)):
        (tmp_path / "ladder.cir").write_text(ladder_netlist(Ladder([], termination)))
        assert simulate(tmp_path)[1] == pytest.approx(voltage, abs=1e-9)


@pytest.mark.spice
@pytest.mark.parametrize("form", FORMS)
def test_ngspice_agrees_with_what_the_command_was_given(command, tmp_path, form):
    truth, ghz = microwave_ladder(np.random.default_rng(0), 6), np.linspace(0.1, 10, 40)
    rows = np.column_stack([ghz, reactance_of(truth, GIGAHERTZ * ghz)])
    np.savetxt("x.csv", rows, delimiter=",", header="f (GHz),X (ohm)", comments="")
    assert command("foster", "x.csv", "--form", form, "--save", Path("ladder.cir"))[0] == 0
    assert impedance_gap(tmp_path, truth) < 1e-6
