"""`fit` and `sweep` on tables and state-space files."""

import json

import numpy as np
import pytest

from poleproof.formats import load_model, read_network

from support import gap, root_gap

GHZ = np.linspace(0.5, 1.5, 60)
POLES = np.roots([25e-9, 10, 1e12])


def admittance(hertz):
    s = 2j * np.pi * hertz
    return s / (25e-9 * s**2 + 10 * s + 1e12)


@pytest.fixture
def table(tmp_path):
    y = admittance(1e9 * GHZ)
    np.savetxt(tmp_path / "t.csv", np.c_[GHZ, y.real, y.imag], delimiter=";", header="f;re;im")
    return "t.csv"


def poles_of(out):
    return np.array(json.loads(out)["poles"]) @ [1, 1j]


@pytest.mark.parametrize("name", ["fit", "sweep"])
def test_plain_responses_are_modelled_as_they_are(command, table, tmp_path, name):
    options = ["--unit", "ghz", "--tol", 1e-9, "--save", "m.csv", "--plot", "m.svg", "--json"]
    status, out, _ = command(name, table, *options)
    found = json.loads(out)
    assert (status, found["parameter"], found["passive"], found["stable"]) == (0, None, None, True)
    assert root_gap(poles_of(out), POLES) < 1e-7
    assert gap(read_network("m.csv").values.ravel(), admittance(1e9 * GHZ)) < 1e-9
    assert (tmp_path / "m.svg").exists()


def test_a_table_is_converted_and_its_assumptions_are_told(command, table):
    options = ["--unit", "GHz", "--holds", "y", "--parameter", "s", "--band", "0.7GHz", "1.5GHz"]
    status, out, _ = command("fit", table, *options, "--save", "m.s1p")
    assert status == 0
    assert "1-port S parameters, 48 points" in out
    assert "note     the ports' impedance is taken as 50 ohms: --reference" in out
    back = read_network("m.s1p", "y")
    assert gap(back.values.ravel(), admittance(back.frequencies)) < 1e-6


def test_a_state_space_model_is_reduced(command):
    # The third state is not driven, and the first output sees nothing.
    A = [[-0.1, 1, 0], [-1, -0.1, 0], [0, 0, -5]]
    np.savez("m.npz", A=A, B=[0, 1, 0], C=[[0, 0, 0], [1, 0, 1]])
    status, out, _ = command("fit", "m.npz", "--tol", 1e-9, "--save", "m.json", "--json")
    assert (status, json.loads(out)["stable"]) == (0, True)
    assert root_gap(poles_of(out), [-0.1 + 1j, -0.1 - 1j]) < 1e-8
    assert load_model("m.json").model.shape == (2, 1)


def test_an_unstable_pole_that_the_first_response_lacks_is_reported(command):
    np.savez("m.npz", A=np.diag([-1, 2]), B=[1, 1], C=np.eye(2))
    assert json.loads(command("fit", "m.npz", "--allow-unstable", "--json")[1])["stable"] is False


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit t.csv", "t.csv: its frequencies, up to 1.5, have no unit: add --unit"),
        ("fit t.csv --unit GHz --save m.s1p", "--holds"),
        ("fit t.csv --unit GHz --save t.csv", "would overwrite the input"),
        ("fit t.csv --unit GHz --band 1 2", "is within --band"),
        ("fit t.csv --unit GHz --band 2 1", "--band must rise"),
        ("fit t.csv --columns f,re", "--columns names 2 columns, but line 2 has 3"),
        ("fit t.csv --columns f,re,what", "unknown word 'what'"),
        ("fit t.csv --reference -1", "--reference"),
        ("sweep --command true --band 1 2 --unit GHz", "--unit is for a table"),
    ],
)
def test_bad_input_is_told_in_one_line(command, table, line, cause):
    status, out, err = command(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
