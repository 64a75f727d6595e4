"""Files that a release wrote open whole. They are never written anew."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from poleproof import InputError, fast, oracle
from poleproof.formats import load_family, load_model
from poleproof.oracle import testing

STORED = Path(__file__).with_name("version-1")
IDS = [json.loads(line)["id"] for line in (STORED / "requests.jsonl").read_text().splitlines()]
CASES = [word for name in IDS for word in ("--case", name)]

# These files have a case that is still there, and one of an operation that is gone.
SECOND = Path(__file__).with_name("0.2.0")
KEPT, GONE = "evaluate/barycentric-1", "higher_fractions/critical-damping-2"
FATE = "higher_fractions is now part of partial_fractions"


def test_the_model_file():
    stored, s = load_model(STORED / "model.json"), 0.7j
    upper, lower = 1 / (s + 1 - 2j), 1 / (s + 1 + 2j)
    expected = [[(1 + 1j) * upper + (1 - 1j) * lower + 3, 2 * upper + 2 * lower + 0.5 * s]]
    assert np.allclose(stored.model(s), expected, rtol=1e-14, atol=0)
    assert stored.about == {"parameter": None, "tol": 1e-3}


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_the_family_file(release):
    family, s = load_family(STORED.with_name(release) / "family.json").family, 0.7j
    assert family(2.2)(s) == pytest.approx(1 / (s**2 + 2.2 * s + 1), rel=1e-6)
    assert (family.excess is None) == (release == "0.2.0")


def test_the_journal_spares_every_call(tmp_path):
    journal = shutil.copy(STORED / "journal.jsonl", tmp_path)
    points = [complex(*json.loads(x)["s"]) for x in Path(journal).read_text().splitlines()[1:]]
    found = fast.sweep(lambda s: 1 / 0, points, derivatives=1, journal=journal, label="low pass")
    assert (found.calls, len(found.points)) == (0, len(points))
    assert np.allclose(found.values, 1 / (found.points + 2), rtol=1e-15, atol=0)
    assert np.allclose(found.derivatives[:, 0], -1 / (found.points + 2) ** 2, rtol=1e-15, atol=0)


def test_the_corpus_still_judges():
    cases = oracle.load_corpus(STORED / "corpus")
    verdicts = {x.case.id: x.verdict for x in oracle.verify(oracle.implementation("fast"), cases)}
    assert verdicts == dict.fromkeys(IDS, "pass")
    assert {oracle.judge(x, {"values": 0 * x.inputs["probes"]}).verdict for x in cases} == {"fail"}


@pytest.mark.parametrize("name", ["verify.json", "report.json"])
def test_an_earlier_run_is_compared(command, name):
    status, out, _ = command("verify", *CASES, "--compare", STORED / name, "--json")
    assert (status, json.loads(out)["compared"]) == (0, len(IDS))


def test_the_requests_are_the_same_and_their_replies_pass(command):
    asked = command("cases", *IDS, "--requests")[1]
    assert asked.splitlines() == (STORED / "requests.jsonl").read_text().splitlines()
    status, out, _ = command("verify", *CASES, "--answers", STORED / "replies.jsonl", "--json")
    assert (status, json.loads(out)["verdicts"]["pass"]) == (0, len(IDS))


@pytest.mark.clause("JDG-22")
def test_a_corpus_with_an_operation_that_is_gone_loads_whole():
    cases = oracle.load_corpus(SECOND / "corpus")
    kept, gone = oracle.verify(oracle.implementation("fast"), cases)
    assert (kept.verdict, gone.verdict, gone.message) == ("pass", "unsupported", FATE)
    assert (gone.case.id, gone.case.inputs.keys()) == (GONE, {"model", "probes"})
    assert oracle.judge(gone.case, {}).message == FATE
    with pytest.raises(InputError, match=FATE):
        oracle.solve(gone.case)


@pytest.mark.clause("JDG-13", "JDG-22")
def test_entries_for_cases_that_are_gone_are_reported_and_ignored(command):
    files = {"--answers": "replies.jsonl", "--known": "known.txt", "--compare": "verify.json"}
    flags = [f"{flag}={SECOND / name}" for flag, name in files.items()]
    status, out, _ = command("verify", "--case", KEPT, *flags, "--save", "run.json")
    summary = json.loads(Path("run.json").read_text())
    assert (status, summary["compared"], summary["retired"]) == (0, 1, ["higher_fractions"])
    assert summary["ignored"] == {str(SECOND / name): [GONE] for name in files.values()}
    assert out.count(f"as no case matches: {GONE}.") == 3
    assert FATE in out
    with pytest.warns(UserWarning, match=GONE):
        assert len(testing.parameters(KEPT, known=SECOND / "known.txt")) == 1


@pytest.mark.clause("JDG-22")
def test_an_adapter_of_operations_that_are_gone_is_told_so(command):
    Path("mine.py").write_text("def higher_fractions(model, probes):\n    return {}\n")
    for flags in (("--implementation", "mine.py"), ("--case", GONE)):
        status, _, err = command("verify", *flags)
        assert (status, err.count("\n"), FATE in err) == (2, 1, True)


@pytest.mark.clause("JDG-14")
def test_a_check_that_only_an_earlier_release_made_is_no_regression(command):
    saved = json.loads((SECOND / "verify.json").read_text())
    next(x for x in saved["results"] if x["id"] == KEPT)["ratios"]["status"] = 0
    Path("before.json").write_text(json.dumps(saved))
    assert command("verify", "--case", KEPT, "--compare", "before.json")[0] == 0
