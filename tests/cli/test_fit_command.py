import json
from pathlib import Path

import numpy as np
import pytest

from poleproof.fast import PoleResidue
from poleproof.formats import load_model, read_touchstone
from poleproof.oracle.readings import readings, relative_errors

from support import gap, noise, root_gap, write_touchstone

HERTZ = np.linspace(0, 2e9, 101)
L, C, R = 25e-9, 1e-12, 10.0
MISSED = ("cst_example_4ports.s4p", "resonator_sonnet.ts", "spiral_hfss3dlayout.s2p")
"""Only a pole for one sample, or a spike between two, would bring these within 1e-3."""
MEASURED = (
    "Agilent_E5071B.s4p",
    "active_190ghz_tx_measured.s2p",
    "resonator_36mm_measured.s2p",
    "ring_slot_measured.s1p",
    "stub_short_measured.s1p",
)
SIMULATED = (
    *MISSED,
    "aperture_hfss.s1p",
    "bandpass_450_550MHz_designer.s2p",
    "bandpass_onchip.s2p",
    "capacitor_west_nearlossless.s1p",
    "cpw_ads_model.s2p",
    "cpw_grounded_hfss.s2p",
    "cst_example_6ports.s6p",
    "inductor_2nH_openems.s1p",
    "inductor_centertap.s3p",
    "package_powersi.s8p",
    "pcb_ssn_hfss3dlayout.s6p",
    "ring_slot.s2p",
)


def reflection(hertz):
    """Of a series resonator."""
    s = 2j * np.pi * hertz
    admittance = s * C / (s**2 * L * C + s * R * C + 1)
    return (1 - 50 * admittance) / (1 + 50 * admittance)


@pytest.fixture
def resonator(tmp_path):
    return write_touchstone(tmp_path / "rlc.s1p", HERTZ, reflection(HERTZ))


def complex_of(pairs):
    return np.array(pairs, float) @ [1, 1j]


@pytest.mark.parametrize(("parameter", "resistance"), [("s", R + 50), ("Y", R)])
def test_poles_with_frequency_and_q(command, resonator, parameter, resistance):
    status, out, err = command("fit", resonator, "--parameter", parameter, "--tol", 1e-9, "--json")
    found = json.loads(out)
    assert (status, err) == (0, "")
    assert root_gap(complex_of(found["poles"]), np.roots([L, resistance, 1 / C])) < 1e-9
    assert found["pole_frequencies_hz"] == pytest.approx([(L * C) ** -0.5 / (2 * np.pi)] * 2)
    assert found["pole_q"] == pytest.approx([(L / C) ** 0.5 / resistance] * 2)
    assert (found["converged"], found["stable"], found["passive"]) == (True, True, True)


def test_the_text_for_a_person(command, resonator):
    out = command("fit", resonator)[1]
    for part in (
        "2 poles: 1 conjugate pair",
        "within 0.001",
        "stable   yes",
        "1.00658 GHz  2.6352",
    ):
        assert part in out


def test_a_missed_tolerance_is_said_and_gives_status_1(command, tmp_path):
    path = write_touchstone(tmp_path / "n.s1p", HERTZ, 1.2 * reflection(HERTZ) + noise(101, 1e-3))
    status, out, _ = command("fit", path, "--tol", 1e-6)
    assert status == 1
    assert "MISSES 1e-06: what is left is the data's noise" in out
    assert "passive  no" in out


def test_saved_files_hold_the_model(command, resonator):
    saves = ["--save", "out/m.json", "--save", "r.s1p", "--save", "r.ts", "--points", 7]
    assert command("fit", resonator, "--tol", 1e-9, *saves, "--plot", "p.png")[0] == 0
    stored = load_model("out/m.json")
    assert gap(stored.model(2j * np.pi * HERTZ)[:, 0, 0], reflection(HERTZ)) < 1e-9
    assert (stored.about["parameter"], stored.about["band_hz"]) == ("s", [0, 2e9])
    for name in ("r.s1p", "r.ts"):
        assert gap(read_touchstone(name).values.ravel(), reflection(np.linspace(0, 2e9, 7))) < 1e-9
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_name_stays_text(command, tmp_path):
    path = write_touchstone(tmp_path / "$\\nosuch$ <b>\x1b[2J.s1p", HERTZ, reflection(HERTZ))
    status, out, _ = command("fit", path, "--plot", "p.svg")
    assert status == 0
    assert "\x1b" not in out
    assert "<b>" not in Path("p.svg").read_text()


def test_an_input_is_never_overwritten(command, resonator):
    before = resonator.read_bytes()
    Path("link.s1p").symlink_to(resonator)
    for name in ("rlc.s1p", "./link.s1p", "new/../rlc.s1p"):
        status, _, err = command("fit", resonator, "--save", name)
        assert status == 2
        assert "would overwrite the input" in err
    assert resonator.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.s2p"], "cannot read missing.s2p"),
        (["."], "cannot read"),
        (["rlc.s1p", "--tol", "0"], "--tol"),
        (["rlc.s1p", "--tol", "nan"], "--tol"),
        (["rlc.s1p", "--parameter", "z"], "no Z parameters at frequency number 1"),
        (["rlc.s1p", "--save", "m.s2p"], "must end in .json for a model file, or in .ts or .s1p"),
        (["rlc.s1p", "--save", "rlc.s1p/m.json"], "cannot write"),
        (["rlc.s1p", "--save", "a.ts", "--points", "999999999"], "exceed"),
        (["rlc.s1p", "--plot", "p.doc"], "must end in .png"),
        ([], "FILE"),
    ],
)
def test_bad_input_is_told_in_one_line(command, resonator, arguments, cause):
    status, out, err = command("fit", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("name", SIMULATED + MEASURED)
def test_public_files(command, data, name):
    status, out, _ = command("fit", data / "touchstone" / name, "--tol", "1e-3", "--json")
    found, network = json.loads(out), read_touchstone(data / "touchstone" / name).to("s")
    model = PoleResidue(*(complex_of(found[x]) for x in ("poles", "residues", "constant")))
    assert found["error"] == pytest.approx(gap(model(network.s), network.values))
    assert (status == 0) == found["converged"] == (found["error"] <= 1e-3)
    assert found["converged"] or name in (*MISSED, *MEASURED)
    kept = ~np.isin(network.frequencies, found["outliers_hz"])
    assert gap(model(network.s[kept]), network.values[kept]) < 0.05
    assert len(found["outliers_hz"]) <= 2
    assert model.is_real
    assert found["stable"] is True


@pytest.mark.clause("ACC-2", "ACC-3")
@pytest.mark.parametrize(
    "name",
    [
        "aperture_hfss.s1p",
        "bandpass_onchip.s2p",
        "capacitor_west_nearlossless.s1p",
        "cpw_ads_model.s2p",
        "inductor_2nH_openems.s1p",
        "inductor_centertap.s3p",
        "package_powersi.s8p",
    ],
)
def test_public_files_are_right_in_their_loss_or_the_band_is_named(command, data, name):
    status, out, _ = command("fit", data / "touchstone" / name, "--json")
    found, network = json.loads(out), read_touchstone(data / "touchstone" / name).to("s")
    model = PoleResidue(*(complex_of(found[x]) for x in ("poles", "residues", "constant")))
    assert (status, found["error"] <= 1e-3, found["unstable"]) == (0, True, [])
    has_loss = readings(network.values, "s")["loss"] > 1e-4  # a Q above 1e5 counts as that
    errors = relative_errors(model(network.s), network.values, "s")["loss"]
    is_off = (has_loss & (errors > 0.02)).any(axis=1)
    for band in (x["band_hz"] for x in found["unresolved"] if x["quantity"] == "loss"):
        is_off &= ~np.isclose(np.clip(network.frequencies, *band), network.frequencies)
    assert not is_off.any()
