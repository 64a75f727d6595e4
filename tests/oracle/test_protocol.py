"""Adapters in processes of their own, well behaved or not, and answers made offline."""

import json
import shlex
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import numpy as np
import pytest

from poleproof import InputError, oracle
from poleproof.oracle import fast_adapter, program, protocol
from poleproof.oracle.families import FAMILIES
from poleproof.oracle.transcript import Transcript

from support import ROOT, conversation

CORPUS = oracle.load_corpus()
CASES = [case for case in CORPUS if case.id.startswith("roots/barycentric")][:3]
SCHEMA = jsonschema.Draft202012Validator(json.loads(protocol.SCHEMA.read_text()))
SEED = [family.name for family in FAMILIES].index("evaluate/barycentric")
ROOTS_ALONE = SimpleNamespace(roots=fast_adapter.roots)
GREETING, *REPLIES = conversation(ROOTS_ALONE, map(protocol.request_line, CASES))


def verdicts(implementation, cases=CASES):
    return [result.verdict for result in oracle.verify(implementation, cases)]


@pytest.fixture
def scripted(tmp_path, monkeypatch):
    """The adapter whose mischief hits the second of `CASES`."""
    monkeypatch.setattr(program, "GRACE", 0.5)
    (tmp_path / "replies").write_text("".join([GREETING, *REPLIES]))
    words = [sys.executable, "-S", ROOT / "tests/scripted_adapter.py", tmp_path / "replies"]
    return lambda mischief, **options: oracle.Program([*words, mischief, CASES[1].id], **options)


@pytest.mark.clause("PRO-1", "PRO-2")
@pytest.mark.parametrize("habit", ["none", "chatter-on-stderr", "windows-text", "null-fields"])
def test_one_process_takes_all_cases(scripted, tmp_path, habit):
    with scripted(habit) as adapter:
        assert verdicts(adapter, [*CASES, CORPUS[0]]) == ["pass"] * 3 + ["unsupported"]
    assert (tmp_path / "starts").read_text() == "*"


@pytest.mark.clause("PRO-4", "PRO-6")
@pytest.mark.parametrize(
    ("mischief", "verdict", "cause"),
    [
        ("raise", "crash", "ZeroDivisionError"),
        ("exit", "crash", "exited with status 0"),
        ("signal", "crash", "15"),
        ("close", "crash", "closed its standard output"),
        ("noise", "fail", "no reply: iteration 1"),
        ("noise-on-the-line", "fail", "no reply: working..."),
        ("binary-noise", "fail", "no reply"),
        ("flood", "fail", "no reply: iteration"),
        ("endless-line", "fail", "no reply: xxx"),
        ("cut-short", "fail", "no reply"),
        ("other-id", "fail", "roots/other"),
        ("two-kinds", "fail", "exactly one of"),
        ("nan", "fail", "poles: holds NaN"),
        ("wrong-shape", "fail", "poles: it is not a list"),
        ("unfilled-shape", "fail", "do not fill the shape [3]"),
        ("no-number", "fail", "'one'"),
        ("many-roots", "fail", "more than 500 roots"),
        ("no-quantity", "fail", "has no 'poles'"),
        ("says-refusal", "fail", "valid input was refused: because"),
        *((f"says-{x}", x, "because") for x in ("unsupported", "undecided", "crash", "timeout")),
    ],
)
def test_mischief_costs_one_case(scripted, mischief, verdict, cause):
    with scripted(mischief) as adapter:
        results = list(oracle.verify(adapter, CASES))
    assert [result.verdict for result in results] == ["pass", verdict, "pass"]
    assert cause in results[1].message


@pytest.mark.clause("PRO-6")
def test_a_hang_costs_one_case(scripted, tmp_path):
    with scripted("hang", timeout=1) as adapter:
        assert verdicts(adapter) == ["pass", "timeout", "pass"]
    assert (tmp_path / "starts").read_text() == "**"


@pytest.mark.clause("PRO-1")
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_children_of_an_adapter_end_with_it(scripted, tmp_path):
    def is_running():
        try:
            return ") Z " not in Path(f"/proc/{(tmp_path / 'child').read_text()}/stat").read_text()
        except (FileNotFoundError, ProcessLookupError):
            return False

    with scripted("hang-with-a-child", timeout=1.5) as adapter:
        assert verdicts(adapter, CASES[1:2]) == ["timeout"]
    assert (tmp_path / "child").exists()
    deadline = time.monotonic() + 5
    while is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running()


@pytest.mark.clause("PRO-6")
def test_an_adapter_that_cannot_start_again_does_not_stop_the_run(scripted):
    with scripted("vanish") as adapter:
        results = list(oracle.verify(adapter, CASES * 3))
    assert [result.verdict for result in results] == ["pass"] + ["crash"] * 8
    assert "did not start again" in results[-1].message


def printing(text):
    return shlex.join([sys.executable, "-S", "-c", f"print({text!r})"])


@pytest.mark.clause("PRO-2")
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "empty"),
        ("'open", "cannot be split"),
        ("./no-such-adapter", "cannot run"),
        (printing("hello"), "no greeting and exited with status 0; it printed hello"),
        (printing(GREETING.replace('"version":1', '"version":2')), "speaks version 2"),
        (printing(GREETING.replace('"roots"', '"root"')), "no known operation"),
        (printing(GREETING.replace('["roots"]', "3")), "as a list of names"),
        (printing(GREETING.replace('"optional":{', '"optional":["x"],"y":{')), "by operation"),
    ],
    ids=range(8),
)
def test_an_adapter_without_a_proper_greeting_is_refused(command, words, cause):
    status, out, err = command("verify", "--command", words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.clause("PRO-2")
def test_a_silent_adapter_is_told_to_flush(monkeypatch):
    monkeypatch.setattr(program, "START", 0.1)
    with pytest.raises(InputError, match="flush"):
        oracle.Program([sys.executable, "-S", "-c", "input()"], timeout=0.1)


@pytest.mark.clause("JDG-8")
def test_a_run_in_which_nothing_was_judged_fails(command):
    status, out, _ = command("verify", "--command", printing(GREETING.replace('"roots"', "")))
    assert status == 1
    assert "No case passed" in out


@pytest.mark.clause("PRO-3", "PRO-5", "PRO-7")
def test_every_operation_survives_the_protocol():
    smallest = sorted(
        (x for x in CORPUS if x.operation != "sweep_live"),
        key=lambda case: -len(protocol.request_line(case)),
    )
    cases = {(case.operation, "refusal" in case.expected): case for case in smallest}.values()
    requests = list(map(protocol.request_line, cases))
    lines = list(conversation(fast_adapter, requests))
    for line in requests + lines:
        SCHEMA.validate(json.loads(line))
    assert all(json.loads(x).keys() == {"version", "id", "operation", "inputs"} for x in requests)
    assert set(verdicts(Transcript("".join(lines)), cases)) == {"pass"}


@pytest.mark.clause("PRO-5")
@pytest.mark.parametrize(
    ("sent", "meant"),
    [
        ({"shape": [2, 2], "re": ["1", "2", "3", "-Inf"]}, [[1, 2], [3, -np.inf]]),
        ({"shape": [], "re": ["0.1"], "im": ["1E-9"]}, 0.1 + 1e-9j),
        ({"shape": 1, "re": "0.5", "im": 2}, [0.5 + 2j]),
        ([[0.1, 2]], [[0.1, 2]]),
    ],
)
def test_numbers_in_a_reply(sent, meant):
    _, reply = protocol.read_reply(json.dumps({"id": "x", "answer": {"values": sent}}))
    assert np.array_equal(reply.content["values"], meant)


@pytest.mark.clause("PRO-6")
def test_a_sum_of_very_many_terms_does_not_hold_up_the_judge():
    case = next(case for case in CORPUS if case.id == "fit/five-points")
    terms = {"poles": -np.arange(1.0, 5000), "residues": np.ones(4999), "constant": 0}
    answer = {**terms, "polynomial": [], "error": 1.0, "converged": False}
    assert "more than 500 terms" in oracle.judge(case, answer).message


@pytest.mark.clause("PRO-7")
def test_serve_keeps_what_the_code_prints_out_of_the_protocol(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os\n"
        "from poleproof.oracle import fast_adapter\n"
        "print('loading')\n"
        "def roots(model):\n"
        "    os.write(1, b'from C')\n"
        "    return fast_adapter.roots(model)\n"
    )
    requests = "".join(map(protocol.request_line, [*CASES, CORPUS[0]])) + "\nnonsense\n"
    words = [sys.executable, "-m", "poleproof", "serve", tmp_path / "mine.py"]
    done = subprocess.run(words, input=requests, capture_output=True, text=True, check=False)
    *lines, last = done.stdout.splitlines(keepends=True)
    assert lines == [GREETING, *REPLIES]
    assert json.loads(last).keys() == {"id", "unsupported"}
    assert done.returncode == 2
    assert all(text in done.stderr for text in ("loading", "from C", "line 6 is no request"))


@pytest.mark.clause("PRO-8")
@pytest.mark.parametrize("choice", [(), ("--fresh", 2, "--seed", SEED)], ids=["frozen", "fresh"])
def test_answers_made_offline(command, choice):
    assert command("cases", "evaluate/barycentric-*", "--out", "out", *choice)[0] == 0
    requests = Path("out/requests.jsonl").read_text().splitlines()
    listed = json.loads(Path("out/cases.json").read_text())["cases"]
    assert [json.loads(line)["id"] for line in requests] == [case["id"] for case in listed]
    assert json.loads(Path("out/protocol.schema.json").read_text()) == SCHEMA.schema
    assert not any('"expected"' in path.read_text() for path in Path("out").iterdir())
    Path("answers").write_text("".join(conversation(fast_adapter, requests[::-1])), "utf-16")
    flags = ("--answers", "answers", "--case", "evaluate/barycentric-*", "--jobs", 1, *choice)
    status, out, _ = command("verify", *flags, "--json")
    assert (status, json.loads(out)["verdicts"]["pass"]) == (0, len(requests))


@pytest.mark.clause("PRO-8")
@pytest.mark.parametrize(
    ("middle", "verdict"),
    [
        (GREETING + REPLIES[1], "pass"),
        ("", "crash"),
        (REPLIES[1] * 2, "fail"),
        ("a warning\n" + REPLIES[1], "fail"),
        (REPLIES[1][:-9] + "\n", "fail"),
    ],
    ids=["restarted", "missing", "twice", "noise", "cut-short"],
)
def test_a_flaw_in_a_file_of_answers_costs_one_case(middle, verdict):
    answers = Transcript(GREETING + REPLIES[0] + middle + REPLIES[2])
    assert verdicts(answers) == ["pass", verdict, "pass"]
