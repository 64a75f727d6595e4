import json
import re
from pathlib import Path

import numpy as np
import pytest
from resonances import EVEN, STABLE, UNSTABLE, both, pairs

from poleproof import reproductions

from support import noise, root_gap, write_touchstone

HERTZ, UNIT = 1e9 * EVEN.imag, 2e9 * np.pi
CALM = pairs(EVEN, STABLE) / 2
WILD = CALM + pairs(EVEN, UNSTABLE)


def written(values, count=None, options="# Hz S RI R 50"):
    return write_touchstone(Path("amp.s1p"), HERTZ[:count], values[:count], options)


def test_an_oscillation_is_told_with_its_frequency_and_growth_rate(command):
    status, out, _ = command("stability", written(WILD))
    rows = [line.split() for line in out.splitlines()[-2:]]
    assert (status, out.splitlines()[1].split()[1]) == (1, "unstable:")
    assert [row[:2] for row in rows] == [["300", "MHz"], ["600", "MHz"]]
    assert [float(row[2]) for row in rows] == pytest.approx(UNIT * UNSTABLE.real, rel=1e-5)


def test_json_is_alone_on_standard_output(command):
    status, out, _ = command("stability", written(WILD), "--json", "--plot", "amp.png")
    found = json.loads(out)
    assert (status, found["verdict"]) == (1, "unstable")
    assert found["band_hz"] == pytest.approx([0, 1e9])
    assert root_gap(np.array(found["poles"]) @ [1, 1j], UNIT * both(UNSTABLE)) < 1e-6
    assert found["oscillation_hz"] == pytest.approx([6e8, 3e8, 3e8, 6e8])
    assert Path("amp.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "count", "status", "words"),
    [
        (CALM, None, 0, "covers   0 Hz to 1 GHz\ndetects  an unstable resonance that changes"),
        (0 * CALM, None, 0, "verdict  stable"),
        (CALM + 0.001 * pairs(EVEN, [1e-4 + 0.601j]), None, 1, "resample 597.5 MHz to 605 MHz"),
        (CALM + 0.01 * pairs(EVEN, [1e-4 + 0.601j]), None, 1, "verdict  unstable"),
        (CALM + 1e-4 * pairs(EVEN, UNSTABLE[:1]), None, 1, "not established, at 300 MHz"),
        (CALM, 1, 1, "too few samples"),
    ],
    ids=["stable", "zero", "undersampled", "sharp", "weak", "one point"],
)
def test_only_a_stable_circuit_exits_with_0(command, values, count, status, words):
    code, out, err = command("stability", written(values, count), "--plot", "amp.svg")
    assert (code, err) == (status, "")
    assert words in out
    assert "error floor" in Path("amp.svg").read_text()


def test_the_parameter_chooses_the_termination(command):
    # A tank across −100 Ω oscillates if left open, but not into 50 Ω.
    s = EVEN[1:]
    y = -0.01 + 0.1 * (s / 0.5 + 0.5 / s)
    write_touchstone(Path("tank.s1p"), HERTZ[1:], (1 - 50 * y) / (1 + 50 * y))
    assert command("stability", "tank.s1p")[0] == 0
    found = json.loads(command("stability", "tank.s1p", "--parameter", "z", "--json")[1])
    assert root_gap(np.array(found["poles"]) @ [1, 1j], UNIT * np.roots([0.2, -0.01, 0.05])) < 1e-6


def test_the_options_reach_the_method(command):
    def poles(*flags):
        return len(json.loads(command("stability", "amp.s1p", "--json", *flags)[1])["poles"])

    written(CALM + 1e-4 * pairs(EVEN, UNSTABLE))
    fine = ("--accuracy", 1e-6)
    assert [poles(), poles(*fine), poles(*fine, "--order", 2)] == [0, 4, 2]
    assert [poles(*fine, "--complex"), poles(*fine, "--band", "100MHz", "450MHz")] == [2, 2]
    written(CALM + pairs(EVEN, [0.15 + 0.4j]) + np.exp(-150 * EVEN))  # it takes the projection
    margins = [
        json.loads(command("stability", "amp.s1p", "--json", "--interpolation", x)[1])["margin"]
        for x in ("rational", "linear")
    ]
    assert margins[0] != margins[1]


@pytest.mark.clause("STB-26")
@pytest.mark.parametrize(
    ("values", "status"), [(CALM + noise(401, 2e-2), 0), (CALM + 1e-4 * pairs(EVEN, UNSTABLE), 1)]
)
def test_following_the_advice_gives_a_verdict(command, values, status):
    out = command("stability", written(values))[1]
    accuracy, verdict = re.search(r"--accuracy (\S+): it is then (\w+)", out).groups()
    code, again, _ = command("stability", "amp.s1p", "--accuracy", accuracy)
    assert ("noise    " in out, code, f"verdict  {verdict}:" in again) == (True, status, True)


@pytest.mark.clause("STB-26")
@pytest.mark.parametrize("name", ["active_190ghz_tx_measured.s2p", "ring_slot_measured.s1p"])
def test_the_advice_on_a_measurement_leads_somewhere(command, data, name):
    path = data / "touchstone" / name
    assert command("stability", path)[0] == 0
    found = json.loads(command("stability", path, "--accuracy", 1e-3, "--json")[1])
    accuracy = found["deciding_accuracy"]
    assert command("stability", path, "--accuracy", accuracy)[0] == 0


@pytest.mark.clause("STB-27")
def test_a_loop_gain_gets_its_margins_and_a_hint_at_its_sign(command):
    hertz = np.logspace(0, 8, 161)
    loop = 1e5 / np.prod(1 + 1j * hertz[:, None] / [1e2, 1e6, 2e6], axis=1)
    for name, x in (("loop.csv", loop), ("minus.csv", -loop)):
        np.savetxt(name, np.c_[hertz, x.real, x.imag], delimiter=",", header="f (Hz),re,im")
    status, out, _ = command("stability", "loop.csv", "--loop-gain")
    assert (status, "gain margin -10.46 dB, at 1.414" in out) == (1, True)
    assert "give --inverted" in command("stability", "minus.csv", "--loop-gain")[1]
    found = json.loads(command("stability", "minus.csv", "--loop-gain", "--inverted", "--json")[1])
    assert found["phase_margin_deg"] == pytest.approx(-28.08, abs=0.01)


def loop_file(gain):
    hertz = np.logspace(0, 7, 71)
    values = gain(1j * hertz)
    np.savetxt(
        "l.csv", np.c_[hertz, values.real, values.imag], delimiter=",", header="f (Hz),re,im"
    )
    return "l.csv"


@pytest.mark.clause("STB-37")
def test_a_doubtful_sign_gives_both_readings_until_a_flag_settles_it(command):
    def run(*flags):
        status, out, _ = command("stability", "l.csv", "--loop-gain", "--json", *flags)
        return status, json.loads(out)

    loop_file(lambda x: -1e3 / (x * (1 + x / 1e3)))
    status, found = run("--plot", "l.svg")
    assert (status, found["reason"], found["phase_margin_deg"]) == (1, "sign", None)
    assert [x["verdict"] for x in found["readings"].values()] == ["unstable", "stable"]
    assert found["readings"]["inverted"]["phase_margin_deg"] == pytest.approx(51.827, abs=1e-3)
    assert "Im L" in Path("l.svg").read_text()
    assert [run(x)[1]["verdict"] for x in ("--inverted", "--not-inverted")] == [
        "stable",
        "unstable",
    ]


@pytest.mark.clause("STB-37")
def test_two_integrators_get_no_advice_on_the_sign(command):
    status, out, _ = command(
        "stability", loop_file(lambda x: 1e6 * (1 + x / 500) / x**2), "--loop-gain"
    )
    assert (status, "inverted" in out) == (0, False)


@pytest.mark.clause("STB-38")
def test_a_saved_loop_is_judged_as_far_as_its_fit_holds(command):
    def through(*flags):
        command("fit", "l.csv", "--save", "m.json", *flags)
        return json.loads(command("stability", "m.json", "--loop-gain", "--json")[1])

    loop_file(lambda x: 1e5 / ((1 + x / 10) * (1 + x / 1e6) ** 2))
    assert through()["gain_margin_db"] == pytest.approx(6.02, abs=0.01)
    rough = through("--tol", "1e-3")
    assert (rough["verdict"], rough["gain_margin_db"]) == ("undecided", None)


@pytest.mark.clause("STB-38")
def test_a_stable_model_that_missed_its_samples_is_not_stable(command):
    command("fit", written(WILD), "--max-poles", 4, "--save", "m.json")
    status, out, _ = command("stability", "m.json")
    assert (status, "did not converge" in out) == (1, True)


@pytest.mark.parametrize("name", ["stability", "fit", "foster", "sweep", "doublets"])
def test_the_physicists_convention_has_a_flag_and_a_hint(command, name):
    s = EVEN[1::4]
    z = 1e-3 + 2 * s + 0.5 / s
    write_touchstone(Path("rlc.s1p"), HERTZ[1::4], ((z - 1) / (z + 1)).conj())
    status, out, _ = command(name, "rlc.s1p", "--conjugate")
    assert (status, "--conjugate" in out, "stable   no" in out) == (0, False, False)
    assert name in ("sweep", "doublets") or "give --conjugate" in command(name, "rlc.s1p")[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.s1p"], "missing.s1p"),
        (["amp.s1p", "--accuracy", "0"], "accuracy"),
        (["amp.s1p", "--order", "3"], "conjugate pair"),
        (["amp.s1p", "--inverted"], "is for a --loop-gain"),
        (["amp.s1p", "--plot", "amp.s1p"], "amp.s1p"),
    ],
)
def test_bad_input_is_told_in_one_line(command, arguments, cause):
    before = written(WILD).read_bytes()
    status, out, err = command("stability", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert Path("amp.s1p").read_bytes() == before


def test_the_page_is_reproduced_as_recorded():
    rebuilt = reproductions.reproduce("unstable-poles")
    assert rebuilt.tally() == "1 erratum, 10 stand-in, 1 not checkable"
