"""The example adapter in GNU Octave."""

import json
import shutil
from pathlib import Path

import pytest

from poleproof import oracle

from support import ROOT

pytestmark = pytest.mark.octave

OCTAVE = "octave-cli --quiet --norc octave/adapter.m"


@pytest.fixture
def verdicts(command, tmp_path):
    shutil.copytree(ROOT / "examples/octave", tmp_path / "octave")

    def run():
        status, out, err = command("verify", "--command", OCTAVE, "--json")
        assert out, err
        return status, {record["id"]: record["verdict"] for record in json.loads(out)["results"]}

    return run


@pytest.mark.clause("PRO-1", "PRO-5")
def test_it_passes_every_case_that_it_takes(verdicts):
    def is_taken(case):
        offered = case.operation in ("evaluate", "roots")
        return offered and case.inputs["model"]["form"] == "barycentric"

    expected = {x.id: "pass" if is_taken(x) else "unsupported" for x in oracle.load_corpus()}
    assert verdicts() == (0, expected)


def test_a_lost_conjugate_in_it_is_caught(verdicts):
    path = Path("octave/adapter.m")
    path.write_text(path.read_text().replace("coefficients.'", "coefficients'"))
    status, found = verdicts()
    assert (status, found["roots/barycentric-1"]) == (1, "fail")
