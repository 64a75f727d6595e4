import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import skrf

from poleproof.fast import PoleResidue
from poleproof.formats import load_model, read_model, read_network, save_model, to_skrf

from support import gap, write_touchstone

HERTZ = np.linspace(1e8, 1e9, 91)
S = 2j * np.pi * HERTZ
X = S / S[-1].imag
LINE = (0.1 + 1.5 * X) / (4 + X)  # passive in the band, and with a gain of 1.5 at infinity


def series_rlc(ohms=2):
    z = ohms + S * 25e-9 + 1 / (S * 1e-12)
    return np.array([[z, 100 + 0 * z], [100 + 0 * z, z]]).T / (z + 100)[:, None, None]


@pytest.fixture
def line(command):
    return write_touchstone(Path("line.s1p"), HERTZ, LINE, "# Hz S RI R 75")


@pytest.mark.clause("AUD-5", "PAS-9", "NET-4")
def test_the_band_is_told_from_everywhere(command, line):
    saves = "--save", "free.json", "--save", "1 x.cir"
    status, text, warning = command("fit", line, "--no-passive", *saves)
    assert status == 0
    assert "passive  in the band ONLY" in text
    assert "the data is passive" in text
    assert warning.startswith("poleproof: warning: the model is not passive")
    assert ".subckt model_1_x p1 ref" in Path("1 x.cir").read_text()
    status, text, _ = command("check", "free.json", "--data", line, "--json")
    facts = json.loads(text)
    assert (status, facts["findings"], facts["passive"]) == (1, ["active"], False)
    assert facts["passive_in_band"]
    assert facts["passivity_margin"] < 0 < facts["in_band_margin"]
    assert facts["in_band_worst_hz"] < facts["active_hz"][0][0] < float(facts["passivity_worst_hz"])
    assert facts["active_hz"][0][0] > 1e9

    status, text, warning = command("fit", line, "--passive", "--save", "m.json", "--save", "m.cir")
    assert (status, warning) == (0, "")
    assert "passive  yes, at every frequency" in text
    assert "before passivity was enforced" in text
    status, text, _ = command("check", "m.json", "--data", line, "--plot", "m.png")
    assert (status, text.splitlines()[-1]) == (0, "verdict  no finding")
    assert Path("m.png").stat().st_size > 10_000


@pytest.mark.clause("AUD-5")
@pytest.mark.parametrize(("ohms", "passive"), [(2, True), (-1e-3, False)])
def test_rounding_is_not_blamed_but_a_faint_gain_is(command, ohms, passive):
    rounded = series_rlc(ohms).round(9)
    facts = json.loads(command("fit", write_touchstone(Path("x.s2p"), HERTZ, rounded), "--json")[1])
    assert np.linalg.norm(rounded, 2, axis=(1, 2)).max() > 1
    # The margin is that of the sample with the least room for its own error.
    assert abs(facts["data_margin"]) < 1e-8 if passive else facts["data_margin"] < -1e-8
    assert [facts[x] for x in ("passive", "passive_in_band", "data_passive")] == [passive] * 3


def test_active_data_cannot_be_met_passively(command):
    file = write_touchstone(Path("amp.s1p"), HERTZ, 2 / (1 + S / 1e10))
    status, text, _ = command("fit", file, "--passive")
    assert status == 1
    assert "MISSES" in text
    assert "no passive model was found" in text


def test_a_vector_fit_of_scikit_rf_is_audited(command):
    network = skrf.Network(f=HERTZ, f_unit="hz", s=0.9 * series_rlc(), name="rlc")
    theirs = skrf.vectorFitting.VectorFitting(network)
    theirs.vector_fit(0, 1)
    theirs.write_npz(".")
    (saved,) = Path().glob("*.npz")
    assert gap(read_model(saved)(S), network.s) < 1e-9
    assert "passive  yes" in command("check", saved)[1]
    assert (
        command("check", saved, "--data", write_touchstone(Path("x.s2p"), HERTZ, network.s))[0] == 0
    )
    status, text, _ = command(
        "check", saved, "--data", write_touchstone(Path("y.s2p"), HERTZ, -network.s)
    )
    assert (status, "MISSES" in text) == (1, True)
    assert "2 poles" in command("fit", saved, "--holds", "s")[1]


def test_a_state_space_file_is_audited(command):
    scipy.io.savemat("m.mat", {"A": np.diag([-1.0, 2]), "B": [[1], [1]], "C": [[1, 1]]})
    status, text, _ = command("check", "m.mat", "--plot", "m.svg")
    assert status == 1
    assert "stable   no: 1 pole, at 0.31831 Hz" in text
    assert "passive  not checked: say with --parameter" in text
    assert "FINDINGS: unstable, active" in command("check", "m.mat", "--parameter", "z")[1]


def test_data_is_brought_to_the_models_own_parameter_and_ports(command, line):
    command("fit", line, "--tol", 1e-6, "--save", "m.json")
    z = 75 * (1 + LINE) / (1 - LINE)
    other = write_touchstone(Path("fifty.s1p"), HERTZ, (z - 50) / (z + 50))
    facts = json.loads(command("check", "m.json", "--data", other, "--json")[1])
    assert facts["error"] < 1e-6
    assert gap(to_skrf(load_model("m.json"), HERTZ).z[:, 0, 0], z) < 1e-5


@pytest.mark.parametrize("name", ["fit", "stability", "doublets", "sweep", "foster"])
def test_every_command_takes_a_saved_model(command, name):
    z = 0.01 + S * 25e-9 + 1 / (S * 1e-12)
    file = write_touchstone(Path("x.s1p"), HERTZ, (z - 75) / (z + 75), "# Hz S RI R 75")
    command("fit", file, "--save", "m.json")
    status, text, _ = command(name, "m.json")
    assert status == 0
    assert "samples of a model with 2 poles" in text
    network = read_network("m.json", "z")
    assert network.frequencies[[0, -1]] == pytest.approx([1e8, 1e9])
    assert gap(network.values[:, 0, 0], 0.01 + network.s * 25e-9 + 1 / (network.s * 1e-12)) < 1e-9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check line.s1p", "samples go after --data"),
        ("check two.json --data line.s1p", "and the model 2-port S parameters"),
        ("check two.json --parameter z", "a model is not converted"),
        ("check broken.json", "cannot be used: its band does not rise"),
        ("check part.npz", "like a vector fit, but no constants"),
        ("fit line.s1p --passive --complex", "real and stable"),
        ("fit line.s1p --complex --save m.cir", "no circuit has a complex model"),
        ("fit plain.json --passive", "needs S, Y or Z"),
        ("fit two.json --unit GHz", "--unit is for tables"),
    ],
)
def test_bad_input_is_named(command, line, arguments, cause):
    save_model("two.json", PoleResidue([], [], np.eye(2)), {"parameter": "s"})
    save_model("broken.json", PoleResidue([-1], [1]), {"band_hz": [2, 1]})
    save_model("plain.json", PoleResidue([-1], [1]))
    np.savez("part.npz", poles=[-1], residues=[[1]])
    status, _, message = command(*arguments.split())
    assert (status, cause in message) == (2, True), message
