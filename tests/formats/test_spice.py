import subprocess
import warnings
from random import Random

import numpy as np
import pytest
import scipy.signal

from poleproof import InputError
from poleproof.fast import Delayed, PoleResidue, StateSpace, fit
from poleproof.fast.models.network_parameters import convert
from poleproof.formats import ModelFile, load_model, model_netlist, read_network
from poleproof.oracle.families import draws, structures

from support import gap, model_of

G = 1e9
FULL = model_of(draws.resonances(Random(1), 6, real=True, shape=(3, 3)).in_units(10 * G, 0.3))
TAP = np.outer([1, -2], [1, -2])
MODELS = {
    "three-port": FULL,
    "scalar": FULL.entry(0, 1),
    "constant": PoleResidue([], [], [[0.1, 0.2], [0.3, 0.4]]),
    "repeated": PoleResidue(
        [-G, G * (-1 + 3j), G * (-1 - 3j)], [G**3 / 3, G**2, G**2], powers=[3, 2, 2]
    ),
    "lossless": PoleResidue([0, 3j * G, -3j * G], [G * TAP] * 3, np.eye(2), [np.eye(2) / G / 5]),
    "s-squared": PoleResidue([-G], [G / 2], 0.1, [0.01 / G, 0.002 / G**2]),
    "delayed": Delayed(FULL, np.array([[0, 1, 2], [1, 0.5, 3], [2, 3, 0]]) / G),
}


def netlist(model, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return model_netlist(model, **options)


def simulate(folder, text, ohms, source, analysis, driven=0):
    """The analysis's scale and the ports' voltages. The common pin is not at the ground."""
    ports = range(len(ohms))
    lines = [
        "bench",
        ".include model.cir",
        # At steps of femtoseconds, the rounding of a capacitor's current exceeds the default 1 pA.
        ".options abstol=1e-9",
        "Vlift common 0 dc 0.7 ac 0.3",
        f"Vs source common {source}",
    ]
    lines += [
        f"R{k} n{k} {'source' if k == driven else 'common'} {float(ohms[k])!r}" for k in ports
    ]
    lines += [
        f"X1 {' '.join(f'n{k}' for k in ports)} common {text.split('.subckt ')[1].split()[0]}"
    ]
    lines += [".control", "set numdgt=16", "set wr_singlescale", analysis]
    lines += [
        f"wrdata out.txt {' '.join(f'v(n{k},common)' for k in ports)}",
        "quit",
        ".endc",
        ".end",
    ]
    (folder / "model.cir").write_text(text)
    (folder / "bench.cir").write_text("\n".join(lines) + "\n")
    done = subprocess.run(
        ["ngspice", "-b", "-n", "bench.cir"],
        cwd=folder,
        capture_output=True,
        text=True,
        check=True,
        timeout=300,
    )
    assert "singular" not in (done.stdout + done.stderr).lower()
    table = np.loadtxt(folder / "out.txt")
    return table[:, 0], table[:, 1:]


def measured(folder, text, ohms, parameter, low, high):
    """The parameters that a network analyser with these port resistances would find."""
    runs = [
        simulate(folder, text, ohms, "dc 0 ac 1", f"ac lin 60 {low} {high}", k)
        for k in range(len(ohms))
    ]
    volts = np.stack([np.ascontiguousarray(x).view(complex) for _, x in runs], axis=2)
    scattering = 2 * volts * np.sqrt(ohms / ohms[:, None]) - np.eye(len(ohms))
    return 2j * np.pi * runs[0][0], convert(
        scattering, "s", parameter, np.tile(ohms, (60, 1)), "power"
    )


@pytest.mark.spice
@pytest.mark.clause("NET-1", "NET-2")
@pytest.mark.parametrize("parameter", ["s", "y", "z"])
@pytest.mark.parametrize("name", MODELS)
def test_the_ac_analysis_is_the_model(tmp_path, name, parameter):
    model = MODELS[name]
    ohms = np.array([50.0, 75.0, 20.0])[: (model.shape or (1,))[0]]
    text = netlist(model, parameter=parameter, reference=ohms)
    s, values = measured(tmp_path, text, ohms, parameter, 1e7, 2e9)
    assert gap(values, model(s).reshape(values.shape)) < 1e-6


def terminated(model, parameter, ohms):
    """The state space from a source behind the first resistor to the ports' voltages."""
    system = model.to_state_space()
    A, B, C, D, one, R = system.A, system.B, system.C, system.D, np.eye(len(ohms)), np.diag(ohms)
    # v and i in terms of the input u and the output y, and then v + R i = source.
    (vu, vy), (iu, iy) = {
        "s": ((1, 1), (1 / 50, -1 / 50)),
        "y": ((1, 0), (0, 1)),
        "z": ((0, 1), (1, 0)),
    }[parameter]
    solve = np.linalg.inv(vu * one + iu * R + (vy * one + iy * R) @ D)
    K, drive = -solve @ (vy * one + iy * R) @ C, solve[:, :1]
    volts = vu * one + vy * D
    return A + B @ K, B @ drive, vy * C + volts @ K, volts @ drive


def transient_gap(folder, text, model, parameter, ohms, rise, steps=400):
    source = f"pwl(0 0 {rise} 1)"
    t, volts = simulate(
        folder, text, ohms, source, f"tran {rise / steps} {60 * rise} 0 {rise / steps}"
    )
    even = np.linspace(0, 60 * rise, 1201)
    A, B, C, D = terminated(model, parameter, ohms)
    own = scipy.signal.lsim((A * rise, B * rise, C, D), np.minimum(even / rise, 1), even / rise)[1]
    assert np.abs(volts).max() < 5
    return gap(np.transpose([np.interp(even, t, x) for x in volts.T]), own.reshape(len(even), -1))


@pytest.mark.spice
@pytest.mark.clause("NET-2")
@pytest.mark.parametrize("parameter", ["s", "y", "z"])
def test_the_transient_with_mismatched_resistors_is_the_models_own(tmp_path, parameter):
    ring = structures.nodal_circuit(Random(3), 4, 2)
    s = ring.grid(300)[1:]
    values = convert(ring(s), "s", parameter, np.full((299, 2), 50), "power")
    model = fit(s, values, passive=parameter, proper=True).model
    text = model_netlist(model, parameter=parameter)
    assert (
        transient_gap(tmp_path, text, model, parameter, np.array([5.0, 2000.0]), 3 / ring.high)
        < 1e-3
    )


@pytest.mark.spice
@pytest.mark.clause("NET-2")
def test_a_delayed_line_echoes_between_mismatched_resistors(tmp_path):
    line = Delayed(PoleResidue([], [], [[0, 0.9], [0.9, 0]]), 1e-9)
    t, volts = simulate(
        tmp_path, model_netlist(line), [10.0, 450.0], "pwl(0 0 0.1n 1)", "tran 10p 8n"
    )
    # Each round trip multiplies the wave by both reflections and the loss there and back.
    arrivals = 50 / 60 * 0.9 * 1.8 * np.cumsum([0, *(0.8 * -2 / 3 * 0.81) ** np.arange(3)])
    assert np.interp([0.5e-9, 2e-9, 4e-9, 6e-9], t, volts[:, 1]) == pytest.approx(
        arrivals, abs=1e-4
    )


@pytest.mark.spice
@pytest.mark.clause("NET-2")
@pytest.mark.parametrize(
    "name", ["inductor_centertap.s3p", "ring_slot_measured.s1p", "package_powersi.s8p"]
)
def test_public_files_stay_bounded_between_resistors(command, tmp_path, data, name):
    command("fit", data / "touchstone" / name, "--passive", "--save", "m.json", "--save", "m.cir")
    saved, text = load_model("m.json"), (tmp_path / "m.cir").read_text()
    model, (low, high) = saved.model, saved.about["band_hz"]
    assert "WARNING" not in text
    ports = model.shape[0]
    s, values = measured(tmp_path, text, np.full(ports, 50.0), "s", max(low, 1), high)
    assert gap(values, model(s)) < 1e-6
    assert (
        transient_gap(tmp_path, text, model, "s", np.resize([2.0, 3000.0], ports), 0.5 / high)
        < 1e-3
    )


@pytest.mark.spice
@pytest.mark.clause("NET-3")
def test_complex_references_give_the_same_network(command, tmp_path, data):
    file = data / "touchstone" / "cpw_grounded_hfss.s2p"
    command("fit", file, "--save", "m.json")
    with pytest.warns(UserWarning, match="renormalized"):
        again = model_netlist(load_model("m.json"))
    assert "renormalized" in command("fit", file, "--passive", "--save", "m.cir")[1]
    network = read_network(file)
    f, z0 = network.frequencies, np.full(network.impedances.shape, 50.0)
    wanted = convert(network.to("z").values, "z", "s", z0, "power").reshape(len(f), -1)
    for text in (again, (tmp_path / "m.cir").read_text()):
        s, values = measured(tmp_path, text, z0[0], "s", f[0], f[-1])
        between = [np.interp(s.imag, network.s.imag, x) for x in wanted.T]
        assert gap(values.reshape(60, -1), np.transpose(between)) < 3e-3


@pytest.mark.clause("NET-1")
@pytest.mark.parametrize("name", MODELS)
def test_only_plain_elements_and_own_nodes_are_used(name):
    for parameter in "syz":
        lines = [x.split() for x in netlist(MODELS[name], parameter=parameter).splitlines()]
        elements = [x for x in lines if x[0][0] not in "*."]
        assert {x[0][0] for x in elements} <= set("RCLGEHVT")
        assert len({x[0] for x in elements}) == len(elements)
        assert not any("0" in x[1:3] for x in elements)


@pytest.mark.clause("NET-3")
def test_a_complex_reference_is_renormalized_with_a_note():
    about = {"parameter": "s", "band_hz": [1e8, 1e9]}
    with pytest.warns(UserWarning, match="renormalized to 50 ohms, and fitted again") as caught:
        text = model_netlist(ModelFile(PoleResidue([-G], [G / 2]), about), reference=50 + 0.01j)
    assert f"* WARNING: {caught[0].message}" in text


@pytest.mark.clause("NET-4")
def test_an_active_model_warns_and_comments_stay_comments():
    with pytest.warns(UserWarning, match="not passive.*largest singular value is 2, at 0 Hz"):
        text = model_netlist(StateSpace([[-1]], [1], [2]), "amp", ["a\n.include b\u2028"])
    assert text.isascii()
    assert [line[0] for line in text.splitlines()[:4]] == ["*", "*", "*", "."]


@pytest.mark.clause("NET-4")
@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (PoleResidue([-1 + 1j], [0.5]), {}, "complex model"),
        (PoleResidue([], [], [[0.1, 0.2]]), {}, "square"),
        (FULL, {"name": "two words"}, "subcircuit's name"),
        (FULL, {"reference": [50, 50]}, "one impedance or 3"),
        (FULL, {"reference": -50}, "positive real part"),
        (FULL, {"parameter": "h"}, "parameter"),
    ],
)
def test_refusals(model, options, cause):
    with pytest.raises(InputError, match=cause):
        model_netlist(model, **options)
