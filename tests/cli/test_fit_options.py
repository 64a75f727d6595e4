"""What `poleproof fit` prints of its estimates, its options, and `poleproof doublets`."""

import json
import re

import numpy as np
import pytest

from poleproof.fast import fit
from poleproof.formats import load_model, read_network

from support import gap, noise, write_touchstone

HERTZ = np.linspace(0, 2e9, 101)
S = 2j * np.pi * HERTZ
RING = 2e9 * S / (S**2 + 2.4e9 * S + 4e19)
COLUMNS = {"battery.csv": "Hz,re,im", "cavity_npl.txt": "GHz,re,im,-,-"}


def run(command, *arguments):
    status, out, err = command(*arguments, "--json")
    assert out, err
    return status, json.loads(out)


def table(path, hertz, values):
    rows = np.column_stack([hertz, values.real, values.imag])
    np.savetxt(path, rows, delimiter=",", header="Frequency (Hz),Re,Im", comments="")
    return path


@pytest.fixture
def noisy(tmp_path):
    return write_touchstone(tmp_path / "noisy.s1p", HERTZ, RING + noise(101, 2e-3))


def test_noise_misses_a_lower_tolerance_and_meets_its_own_level(command, noisy):
    assert command("fit", noisy)[0] == 0
    status, out, _ = command("fit", noisy, "--tol", 1e-3)
    assert (status, "the data's noise" in out, "uncertainty (rad/s)" in out) == (1, True, True)
    status, found = run(command, "fit", noisy, "--tol", "noise", "--save", "m.json")
    assert (status, found["tol"], len(found["uncertainties"])) == (0, "noise", 2)
    assert found["estimated_error"] < found["noise"] < found["error"]
    assert load_model("m.json").about["noise"] == found["noise"]


def test_an_outlier_is_named_by_its_frequency(command, tmp_path):
    path = write_touchstone(tmp_path / "dc.s1p", HERTZ, RING + 0.01 * (HERTZ == 0))
    assert "outliers 1 sample is set aside, at 0 Hz" in command("fit", path)[1]
    command("fit", path, "--exact-dc", "--save", "m.json")
    assert load_model("m.json").model(0) == pytest.approx(0.01, abs=1e-14)


def test_an_amplifier_keeps_its_poles_far_below_the_peak(command, tmp_path):
    hertz = np.logspace(0, 8, 161)
    gain = 1e5 / np.prod([1 + 1j * hertz / f for f in (10, 1e6, 5e6)], axis=0)
    path = table(tmp_path / "gain.csv", hertz, gain)
    assert run(command, "fit", path)[1]["pole_frequencies_hz"] == pytest.approx([5e6, 1e6, 10])
    for flags in (["--weights", "relative", "--plot", "gain.png"], ["--tol", "0.01dB"]):
        status, found = run(command, "fit", path, *flags)
        assert (status, found["weights"]) == (0, "relative")
        assert found["pole_frequencies_hz"] == pytest.approx([5e6, 1e6, 10])
        assert found["relative_error"] == pytest.approx(found["error"])


def test_the_constraints_reach_the_fit(command, noisy):
    assert len(run(command, "fit", noisy, "--order", 5)[1]["poles"]) == 5
    assert not np.array(run(command, "fit", noisy, "--real-poles")[1]["poles"])[:, 1].any()
    command("fit", noisy, "--dc", 0.001, "--save", "m.json")
    assert load_model("m.json").model(0) == pytest.approx(0.001, abs=1e-15)


def test_a_delay_is_printed_and_saved_with_the_model(command, tmp_path):
    values = RING * np.exp(-3e-9 * S)
    path = write_touchstone(tmp_path / "line.s1p", HERTZ, values)
    status, out, _ = command("fit", path, "--delay", "--save", "m.json", "--save", "m.s1p")
    assert (status, "passive  yes" in out) == (0, True)
    assert float(re.search(r"delay +(\S+) s", out)[1]) == pytest.approx(3e-9, rel=1e-4, abs=0)
    assert gap(load_model("m.json").model(S).ravel(), values) < 1e-6
    assert gap(read_network("m.s1p").values.ravel(), values) < 1e-6
    family = ["parametric", "m.json=1", "m.json=2", "--at", 1.5]
    command(*family, "--save", "between.s1p")
    between = read_network("between.s1p")
    assert gap(between.values, load_model("m.json").model(between.s)) < 1e-3
    status, _, err = command(*family, "--method", "poles", "--curve", "linear")
    assert (status, "delay" in err) == (2, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--tol", "loud"], "loud is not a positive number"),
        (["--tol", "1dB", "--weights", "entry"], "no other weights"),
        (["--exact-dc", "--band", "1MHz", "1GHz"], "needs a sample at 0 Hz"),
        (["--order", 500], "order must be"),
    ],
)
def test_bad_flags_are_named(command, noisy, flags, cause):
    status, out, err = command("fit", noisy, *flags)
    assert (status, out, cause in err) == (2, "", True)


@pytest.mark.clause("DBL-7", "DBL-8")
def test_doublets_are_removed_with_their_evidence(command, tmp_path):
    path = write_touchstone(tmp_path / "few.s1p", HERTZ[::5], RING[::5] + noise(21, 1e-6))
    status, found = run(command, "doublets", path, "--save", "m.json", "--plot", "d.png")
    assert (status, found["decided"], len(found["poles"])) == (0, True, 2)
    assert len(found["removed"]) == sum(x["removed"] for x in found["evidence"]) > 5
    assert gap(load_model("m.json").model(S).ravel(), RING) < 1e-5
    assert (tmp_path / "d.png").stat().st_size > 10_000
    status, out, _ = command("doublets", path, "--threshold", 0, "--plot", "p.png")
    assert (status, "published" in out, "1 removed" in out) == (0, True, True)


@pytest.mark.clause("DBL-9")
def test_too_few_samples_leave_the_doublets_undecided(command, tmp_path):
    poles = -0.02 + 1j * np.linspace(0.1, 0.9, 8)
    s = 1j * np.linspace(0.01, 1, 14)
    values = (0.02 / (s[:, None] - [*poles, *poles.conj()])).sum(axis=1) + noise(14, 4e-6)
    path = table(tmp_path / "few.csv", s.imag, values)
    status, out, _ = command("doublets", path, "--plot", "d.png")
    assert (status, "UNDECIDED" in out) == (1, True)


@pytest.mark.clause("FIT-13")
def test_no_public_file_gets_a_spike_from_half_of_its_rows(data):
    for path in sorted([*(data / "touchstone").iterdir(), *(data / "measured").iterdir()]):
        network = read_network(path, columns=COLUMNS.get(path.name))
        s, values = network.s[::2], network.values[::2]
        form = {"real": True, "stable": True, "proper": network.parameter == "s"}
        model = fit(s, values, tol=1e-3, **form).model
        own = np.clip(model.poles.imag, s[0].imag, s[-1].imag)
        points = np.concatenate([1j * own, s[:-1] + np.diff(s) / 2])
        assert np.abs(model(points)).max() < 1.5 * np.abs(network.values).max(), path.name


def test_the_measured_cavity_has_its_published_q(command, data):
    path = data / "measured/cavity_npl.txt"
    _, found = run(command, "fit", path, "--columns", COLUMNS[path.name])
    low, high = found["band_hz"]
    pairs = zip(found["pole_frequencies_hz"], found["pole_q"], strict=True)
    assert [q for hertz, q in pairs if low < hertz < high] == pytest.approx([708] * 2, rel=0.01)
