"""Netlists are passive by default and say what they do at DC, and verdicts are about power."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

from poleproof import InputError
from poleproof.fast import Delayed, PoleResidue, check_passivity, enforce_passivity
from poleproof.fast.models.direct_current import resistances
from poleproof.formats import Network, load_model, model_netlist, write_network

from support import noise

F = np.linspace(1e8, 1e10, 100)
S = 2j * np.pi * F
COIL = (0.1 + 0.15e-9j * F) / (4 + 0.1e-9j * F)  # its free fit has a gain of 1.5 at infinity


def written(values, name="data.s1p", parameter="s", hertz=F, ohms=50.0, waves="power"):
    values = np.reshape(values, (len(hertz), *(np.shape(values)[1:] or (1, 1))))
    impedances = np.broadcast_to(ohms, values.shape[:2]) + 0j
    write_network(name, Network(hertz, values, parameter, impedances, waves))
    return name


def result(command, *arguments):
    status, text, errors = command(*arguments, "--json")
    return status, json.loads(text), errors


@pytest.mark.clause("NET-5")
@pytest.mark.parametrize("name", ["fit", "sweep", "doublets"])
def test_every_command_writes_a_passive_netlist_of_passive_data(command, name):
    status, _, errors = command(name, written(COIL), "--save", "m.cir")
    text = Path("m.cir").read_text()
    assert (status, errors) == (0, "")
    assert "WARNING" not in text
    assert ("netlist: its model is made passive" in text) == (name != "fit")
    assert "* at DC: p1 is 52." in text


@pytest.mark.clause("NET-5")
def test_fit_describes_the_netlist_unless_it_is_told_not_to_be_passive(command):
    _, facts, _ = result(command, "fit", written(COIL), "--save", "m.cir")
    assert (facts["passive"], facts["netlist"]["passive"]) == (True, True)
    assert facts["netlist"]["order"] == len(facts["poles"]) > 1
    _, facts, errors = result(command, "fit", "data.s1p", "--no-passive", "--save", "m.cir")
    assert (facts["passive"], facts["netlist"]["passive"]) == (False, False)
    assert "not passive" in errors


@pytest.mark.clause("NET-5")
def test_a_saved_model_is_exported_as_its_data_was(command):
    command("fit", written(COIL), "--save", "m.json")
    assert "made passive" in model_netlist(load_model("m.json"))
    with pytest.warns(UserWarning, match="not passive"):
        model_netlist(load_model("m.json"), passive=False)
    status, facts, _ = result(command, "fit", "m.json", "--save", "m.cir")
    assert (status, facts["netlist"]["passive"]) == (0, True)


@pytest.mark.clause("NET-5", "PAS-17")
@pytest.mark.parametrize(("gain", "is_passive"), [(1.0, True), (1.1, False)])
def test_noise_is_no_gain_and_an_amplifier_stays_one(command, gain, is_passive):
    values = gain * (3e10 - S) / (3e10 + S) + noise(len(F), 3e-3)
    assert np.abs(values).max() > 1.002
    status, facts, errors = result(command, "fit", written(values), "--save", "m.cir")
    assert (status, facts["data_passive"], facts["netlist"]["passive"]) == (0, *[is_passive] * 2)
    assert ("not passive" in errors) != is_passive
    assert facts["error"] < 0.02


@pytest.mark.clause("PAS-18")
@pytest.mark.parametrize(
    ("impedance", "is_passive"), [(0.3 + 5e-9 * S, True), (-0.05 + 1 / (2e-12 * S), False)]
)
def test_traveling_waves_are_judged_by_their_power(command, impedance, is_passive):
    reference = 50 - 4j
    values = (impedance - reference) / (impedance + reference)
    assert (np.abs(values).max() > 1) == is_passive
    name = written(values, ohms=reference, waves="traveling")
    _, facts, _ = result(command, "fit", name, "--complex", "--save", "m.json")
    assert (facts["passive"], facts["data_passive"]) == (is_passive, is_passive)
    assert check_passivity(load_model("m.json")).passive == is_passive
    if is_passive:
        assert enforce_passivity(load_model("m.json"), S).error < 1e-12
        assert result(command, "fit", name, "--passive")[1]["error"] < 1e-9
    else:
        with pytest.raises(InputError, match="renormalize"):
            enforce_passivity(load_model("m.json"), S)


@pytest.mark.clause("PAS-17")
def test_a_gain_of_rounding_is_not_listed_beside_a_true_one():
    # |S| is 1 + 1e-7 at DC, falls, and passes 1 again on its way to 1.5.
    model = PoleResidue([-1, -1000], [1 + 1e-7, -1500], 1.5)
    strict = check_passivity(model)
    counted = check_passivity(model, slack=lambda omega: np.full(len(omega), 1e-6))
    assert len(strict.intervals) == 2
    assert np.allclose(counted.intervals, strict.intervals[1:], rtol=1e-4)


@pytest.mark.clause("PAS-3")
def test_a_passive_verdict_has_no_negative_margin():
    shared = 2e9 * np.array([[1, 1 + 1e-13], [1 + 1e-13, 1]])
    check = check_passivity(PoleResidue([-4e-4], [shared], 1e-3 * np.eye(2)), parameter="z")
    assert check.passive
    assert check.margin >= 0


@pytest.mark.clause("PAS-8")
def test_a_delayed_impedance_is_checked_where_it_is_bounded():
    across = 1 - np.eye(2)
    for coupling in (0.8, 1.2):
        model = Delayed(PoleResidue([-1], [coupling * across], np.eye(2)), 0.2 * across)
        assert check_passivity(model, parameter="z").passive == (coupling < 1)
    with pytest.raises(InputError, match="not checked"):
        check_passivity(Delayed(PoleResidue([0], [1]), 1), parameter="z")


SERIES = np.array([[1, -1], [-1, 1]])


@pytest.mark.clause("NET-6")
@pytest.mark.parametrize(
    ("model", "parameter", "alone", "shorted"),
    [
        (PoleResidue([], [], SERIES / 5), "y", [np.inf] * 2, [5, 5]),
        (PoleResidue([], [], [[0.2, 0.8], [0.8, 0.2]]), "s", [np.inf] * 2, [25, 25]),
        (PoleResidue([0], [np.ones((2, 2))], 2 * np.eye(2)), "z", [np.inf] * 2, [4, 4]),
        (PoleResidue([0], [np.diag([1, 0])], 3 * np.eye(2)), "z", [np.inf, 3], [np.inf, 3]),
        (PoleResidue([], [], [[3, 1], [1, 2]]), "z", [3, 2], [2.5, 5 / 3]),
        (PoleResidue([0], [1]), "y", [0], [0]),
        (PoleResidue([-2], [4], powers=[2]), "s", [np.inf], [np.inf]),
    ],
)
def test_the_resistances_at_dc(model, parameter, alone, shorted):
    ohms = np.full(len(alone), 50.0)
    assert resistances(model, parameter, ohms, shorted=False) == pytest.approx(alone)
    assert resistances(model, parameter, ohms, shorted=True) == pytest.approx(shorted)


@pytest.mark.clause("NET-6")
@pytest.mark.parametrize(("low", "source"), [(0, "as sampled"), (1e8, "extrapolated from 100 MHz")])
def test_the_output_and_the_netlist_say_what_happens_at_dc(command, low, source):
    hertz = np.linspace(low, 1e10, 50)
    name = written(20 + 2e-9j * np.pi * hertz, "data.z1p", "z", hertz)
    assert f"at DC    p1 is 20 ohms, {source}" in command("fit", name, "--save", "m.cir")[1]
    assert f"* at DC: p1 is 20 ohms, {source}" in Path("m.cir").read_text()


def simulated(circuit, analysis):
    """The scale and the voltage of the node `out`, in a circuit around m.cir."""
    control = f".control\nset numdgt=12\n{analysis}\nwrdata out.txt v(out)\nquit\n.endc\n.end\n"
    Path("bench.cir").write_text(f"bench\n.include m.cir\n{circuit}\n{control}")
    done = subprocess.run(["ngspice", "-b", "-n", "bench.cir"], capture_output=True, text=True)
    assert "singular" not in (done.stdout + done.stderr).lower()
    return np.loadtxt("out.txt", ndmin=2).T


@pytest.mark.spice
@pytest.mark.clause("NET-5", "NET-6")
def test_a_gate_behind_a_capacitor_keeps_its_bias(command):
    series = 1 / (3.2 + 1 / (1e-13 * S))
    Y = 50 * (series[:, None, None] * SERIES + np.eye(2) / (100 + 2e14 / S[:, None, None]))
    values = np.linalg.solve(np.eye(2) + Y, np.eye(2) - Y) + noise((len(F), 2, 2), 1e-6)
    assert command("fit", written(values, "data.s2p"), "--save", "m.cir")[0] == 0
    bench = "V1 in 0 1.2\nV2 bias 0 0.6\nR1 bias out 100k\nX1 in out 0 m"
    assert simulated(bench, "op")[1] == pytest.approx(0.6, abs=1e-7)


@pytest.mark.spice
@pytest.mark.clause("NET-2", "NET-5")
def test_a_load_step_on_a_rail_is_that_of_its_circuit(command):
    hertz = np.geomspace(1e3, 1e9, 121)
    s = 2j * np.pi * hertz
    rail = 1 / (1 / (1e-3 + 2e-8 * s) + 1 / (2e-3 + 2e-10 * s + 1 / (1e-4 * s)))
    values = (rail - 50) / (rail + 50) + noise(len(s), 1e-8)
    assert command("fit", written(values, hertz=hertz), "--save", "m.cir")[0] == 0
    step, analysis = "I1 out 0 pwl(0 0 100n 5)\n", "tran 5n 10u 0 5n"
    t, ours = simulated(step + "X1 out 0 m", analysis)
    own = simulated(
        step + "R1 out a 1m\nL1 a 0 20n\nR2 out b 2m\nL2 b c 0.2n\nC1 c 0 100u", analysis
    )
    assert np.abs(ours - np.interp(t, *own))[t > 2e-7].max() < 0.01 * np.abs(own[1]).max()


@pytest.mark.spice
@pytest.mark.clause("NET-2", "NET-6")
def test_an_impedance_with_a_pole_at_zero_blocks_dc(command):
    hertz = np.geomspace(1e2, 1e9, 141)
    s = 2j * np.pi * hertz
    name = written((0.01 + 5e-10 * s + 1e6 / s) * (1 + noise(141, 1e-5)), "data.z1p", "z", hertz)
    assert "p1 is open" in command("fit", name, "--save", "m.cir")[1]
    bench = "V1 in 0 dc 1.2 ac 1\nR1 in out 1\nX1 out 0 m"
    assert simulated(bench, "op")[1] == pytest.approx(1.2, abs=1e-12)
    f, real, imaginary = simulated(bench, "ac dec 5 100 1g")
    impedance = 0.01 + 5e-10 * 2j * np.pi * f + 1e6 / (2j * np.pi * f)
    assert real + 1j * imaginary == pytest.approx(impedance / (1 + impedance), rel=1e-3)
