"""Files that a release wrote open whole. Those in version-1/ are never written anew."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from poleproof import fast, oracle
from poleproof.cli.files import load_model

STORED = Path(__file__).with_name("version-1")
IDS = [json.loads(line)["id"] for line in (STORED / "requests.jsonl").read_text().splitlines()]
CASES = [word for name in IDS for word in ("--case", name)]


def test_the_model_file():
    stored, s = load_model(STORED / "model.json"), 0.7j
    upper, lower = 1 / (s + 1 - 2j), 1 / (s + 1 + 2j)
    expected = [[(1 + 1j) * upper + (1 - 1j) * lower + 3, 2 * upper + 2 * lower + 0.5 * s]]
    assert np.allclose(stored.model(s), expected, rtol=1e-14, atol=0)
    assert stored.about == {"parameter": None, "tol": 1e-3}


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
