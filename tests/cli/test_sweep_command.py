import json
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from poleproof import programs
from poleproof.formats import load_model, read_touchstone

from support import gap, noise, root_gap, write_touchstone

HERTZ = np.linspace(1e8, 1e10, 1001)
POLE = -2 * np.pi * 2e9
BAND = ("--band", "100MHz", "10 GHz")


def lag(hertz):
    return 1 / (1 + 1j * hertz / 2e9)


@pytest.fixture(autouse=True)
def own_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def program(body):
    """A script that logs its call, and has the frequency as f and the response as h."""
    head = (
        "import sys, time\nf = float(sys.argv[1].removeprefix('f='))\nh = 1 / (1 + 1j * f / 2e9)\n"
    )
    Path("my solver.py").write_text(f"{head}open('calls', 'a').write(f'{{f}}\\n')\n{body}")
    return shlex.join([sys.executable, "-S", "my solver.py"])


def calls():
    return Path("calls").read_text().split()


@pytest.mark.parametrize(
    "body",
    [
        "print(h.real, h.imag)",
        "print(h)",
        "print('# converged'); print([h.real, h.imag]); print('mesh', file=sys.stderr)",
        "print(f'{h.real} - {-h.imag}i')",
        "print(f'{h.real:.15E};{h.imag:.15E}'.replace('E', 'D'))",
        "sys.stdout.buffer.write(f'{h.real}\\r\\n{h.imag}'.encode('utf-16'))",
    ],
)
def test_a_program_is_driven(command, body):
    status, out, _ = command("sweep", "--command", program(body), *BAND, "--json")
    found = json.loads(out)
    assert (status, found["converged"], found["true_error"]) == (0, True, None)
    assert root_gap(np.array(found["poles"]) @ [1, 1j], [POLE]) < 1e-9
    assert found["frequencies_hz"] == [float(x) for x in calls()]
    assert not list(Path().glob("poleproof-*"))


def test_a_two_port_with_derivatives_in_parallel(command):
    body = "d = -1j / 2e9 * h * h\nprint(h, 0j, 2 * h, 1, sep='\\n')\nprint(d, 0, 2 * d, 0)"
    options = [
        "--derivatives",
        1,
        "--jobs",
        2,
        "--reference",
        75,
        "--save",
        "m.json",
        "--save",
        "m.s2p",
    ]
    status, out, _ = command(
        "sweep", "--command", program(body) + " f={}", *BAND, *options, "--plot", "p.png"
    )
    assert status == 0, out
    network = read_touchstone("m.s2p")
    assert gap(network.values[:, 1, 0], 2 * lag(HERTZ)) < 1e-9
    assert np.all(network.impedances == 75)
    assert load_model("m.json").model.poles == pytest.approx([POLE])


def test_a_failed_sweep_resumes_from_the_journal_that_it_names(command):
    failing = program("if len(open('calls').readlines()) == 4: sys.exit('licence lost')\nprint(h)")
    status, out, err = command("sweep", "--command", failing, *BAND)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert re.search(r"at [\d.]+ .Hz, the command exited with status 1: licence lost", err)
    journal = re.search(r"3 samples are kept in the journal (.*)\)", err)[1]
    status, out, _ = command("sweep", "--command", failing, *BAND, "--journal", journal)
    assert (status, "3 from the journal" in out) == (0, True)
    assert len(calls()) == len(set(calls())) + 1
    assert (
        "belongs to another sweep"
        in command("sweep", "--command", "other", *BAND, "--journal", journal)[2]
    )


def test_a_journal_serves_another_grid(command):
    arguments = ["sweep", "--command", program("print(h)"), *BAND, "--journal", "j.jsonl", "--json"]
    command(*arguments)
    found = json.loads(command(*arguments, "--points", 8)[1])
    assert sorted(found["frequencies_hz"]) == pytest.approx(sorted(map(float, calls())))


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("print('nan 0')", "not finite"),
        ("print(1, 2, 3)", "printed 3 numbers"),
        ("pass", "printed 0 numbers"),
        ("print('Solving...', h)", "'solving...', which is no number"),
        ("time.sleep(60)", "more than 2 s"),
    ],
)
def test_a_bad_answer_is_told_in_one_line(command, body, cause):
    status, out, err = command("sweep", "--command", program(body), *BAND, "--timeout", 2)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("method", ["consensus", "competing", "loewner"])
def test_a_file_is_replayed(command, tmp_path, method):
    path = write_touchstone(tmp_path / "a.s1p", HERTZ, lag(HERTZ) ** 2)
    outputs = ["--plot", "p.svg", "--save", "b.s1p", "--json"]
    status, out, _ = command("sweep", path, "--method", method, *outputs)
    found = json.loads(out)
    assert (status, found["points"]) == (0, 1001)
    assert found["calls"] < 10
    saved = read_touchstone("b.s1p").values.ravel()
    assert found["true_error"] == pytest.approx(gap(saved, lag(HERTZ) ** 2), abs=1e-12)


def test_a_spent_budget_and_a_missed_jump_give_status_1(command, tmp_path):
    path = write_touchstone(tmp_path / "a.s1p", HERTZ, lag(HERTZ) + 0.1 * (np.arange(1001) == 777))
    status, out, _ = command("sweep", path, "--max-calls", 3)
    assert (status, "NOT CONVERGED: --max-calls is spent" in out) == (1, True)
    status, out, _ = command("sweep", path)
    assert (status, "MISSES 0.001" in out) == (1, True)


@pytest.mark.clause("SWP-19", "SWP-21")
def test_the_aim_is_given_as_for_fit(command, tmp_path):
    hertz = np.geomspace(1e2, 1e9, 141)
    path = write_touchstone(tmp_path / "a.s1p", hertz, lag(1e7 * hertz) * lag(1e3 * hertz))
    aims = [(), ("--tol", "1e-3"), ("--weights", "relative")]
    found = [json.loads(command("sweep", path, *aim, "--json")[1]) for aim in aims]
    assert [x["weights"] for x in found] == ["default", "uniform", "relative"]
    assert [(len(x["poles"]), x["within"]) for x in found] == [(2, True), (1, True), (2, True)]


@pytest.mark.clause("SWP-20", "SWP-21", "NET-5")
@pytest.mark.parametrize(("gain", "is_passive"), [(1.0, True), (1.1, False)])
def test_noise_is_a_success_and_no_gain_of_the_netlist(command, tmp_path, gain, is_passive):
    values = gain * (2 * lag(HERTZ[::5]) - 1) + noise(201, 3e-3)
    path = write_touchstone(tmp_path / "a.s1p", HERTZ[::5], values)
    status, out, err = command("sweep", path, "--save", "m.cir")
    assert (status, "not passive" in err) == (0, not is_passive)
    assert "converged to the simulator's own error" in out
    assert "limits   the samples leave the loss open" in out
    assert ("at DC    p1 is open" in out) == is_passive


@pytest.mark.clause("SWP-21", "NET-5")
def test_a_netlist_is_passive_unless_that_is_declined(command):
    # Its gain is 1.5 at infinity.
    solver = program("print((0.1 + 0.15e-9j * f) / (4 + 0.1e-9j * f))")
    arguments = ["sweep", "--command", solver, *BAND, "--save", "m.cir", "--json"]
    assert json.loads(command(*arguments)[1])["netlist"]["passive"]
    _, out, err = command(*arguments, "--no-passive")
    assert (json.loads(out)["netlist"]["passive"], "not passive" in err) == (False, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either a FILE"),
        (["a.s1p", "--command", "x", *BAND], "either a FILE"),
        (["--command", "x"], "--band"),
        (["--command", "", *BAND], "--command is empty"),
        (["--command", "'x", *BAND], "cannot be split"),
        (["--command", "./no-such-program", *BAND], "cannot run ./no-such-program"),
        (["--command", "x", "--band", "2GHz", "1GHz"], "must rise"),
        (["--command", "x", "--band", "0", "1GHz", "--log"], "above 0"),
        (["--command", "x", "--band", "1mHz", "1GHz"], "not a frequency"),
        (["--command", "x", *BAND, "--save", "m.txt"], "must end in"),
        (["a.s1p", "--journal", "a.s1p"], "would overwrite the input"),
        (["a.s1p", "--method", "loewner", "--save", "m.json"], "only the method consensus"),
    ],
)
def test_bad_input_is_told_in_one_line(command, tmp_path, arguments, cause):
    write_touchstone(tmp_path / "a.s1p", HERTZ, lag(HERTZ))
    status, out, err = command("sweep", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


SPAWNING = """import os, subprocess
child = subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(120)'])
open('pids', 'a').write(f'{os.getpid()} {child.pid}\\n')
child.wait()
"""


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds() and time.monotonic() < deadline:
        time.sleep(0.05)
    return holds()


def solvers():
    return list(map(int, Path("pids").read_text().split())) if Path("pids").exists() else []


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_timeout_ends_the_children_of_the_solver(command):
    assert command("sweep", "--command", program(SPAWNING), *BAND, "--timeout", 3)[0] == 2
    assert len(solvers()) == 2
    assert eventually(lambda: all(map(has_ended, solvers())))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_terminated_sweep_ends_its_solvers(command, jobs):
    words = ["sweep", "--command", program(SPAWNING), *BAND, "--jobs", str(jobs), "--journal", "j"]
    with subprocess.Popen([sys.executable, "-m", "poleproof", *words]) as sweep:
        assert eventually(lambda: len(solvers()) == 2 * jobs)
        sweep.terminate()
        assert sweep.wait(60) == 143
    assert eventually(lambda: all(map(has_ended, solvers())))


@pytest.mark.parametrize("word", ["deck.cir", "--deck=deck.cir"])
def test_no_output_replaces_a_file_that_the_command_names(command, word):
    Path("deck.cir").write_text("my circuit")
    solver = f"{program('print(h)')} {{}} {word}"
    status, _, err = command("sweep", "--command", solver, *BAND, "--save", "deck.cir")
    assert (status, "would overwrite the input deck.cir" in err) == (2, True)
    assert Path("deck.cir").read_text() == "my circuit"


def test_a_command_for_windows_keeps_its_paths(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        words = programs.split(r"""  "C:\Program Files\x.exe" --in="D:\a b\" O'Neil#1.cir""")
    assert words == [r"C:\Program Files\x.exe", "--in=D:\\a b\\", "O'Neil#1.cir"]


@pytest.mark.clause("SWP-4")
def test_a_journal_is_refused_once_the_solver_has_changed(command):
    arguments = ["sweep", "--command", program("sys.exit(1)"), *BAND, "--journal", "j.jsonl"]
    assert command(*arguments)[0] == 2
    program("print(h)")  # the journal has no sample yet
    assert command(*arguments)[0] == 0
    recorded = Path("j.jsonl").read_bytes()
    program("print(h / 2)")
    status, _, err = command(*arguments)
    assert (status, Path("j.jsonl").read_bytes()) == (2, recorded)
    assert "my solver.py has changed" in err
    assert "from the journal" in command(*arguments, "--trust-journal")[1]
    header, _, samples = recorded.partition(b"\n")
    older = {key: x for key, x in json.loads(header).items() if key != "sources"}
    Path("j.jsonl").write_bytes(json.dumps(older).encode() + b"\n" + samples)
    assert "from the journal" in command(*arguments)[1]


@pytest.mark.parametrize(("body", "is_noted"), [("print(0.5, 0.1)", True), ("print(h)", False)])
def test_one_value_at_every_frequency_gets_a_note(command, body, is_noted):
    out = command("sweep", "--command", program(body), *BAND)[1]
    assert ("the same at every frequency" in out) == is_noted


def test_a_program_that_never_stops_printing_is_ended(command):
    endless = program("while True: print('1' * 10**6); time.sleep(0.001)")
    status, _, err = command("sweep", "--command", endless, *BAND)
    assert (status, "printed more than 50 MB" in err) == (2, True)
