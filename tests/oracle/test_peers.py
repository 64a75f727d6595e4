"""The peers' adapters, and the scores in docs/peers.md."""

import inspect
import re
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from poleproof import InputError, oracle
from poleproof.oracle.peers import __main__ as scores

from support import ROOT


def counts(text):
    rows = re.findall(r"^\| ([^|]* [\d.]+) \| `(\w+)` \|([\d |]+)$", text, re.M)
    return {(name, operation): np.array(re.findall(r"\d+", x), int) for name, operation, x in rows}


@pytest.mark.peers
@pytest.mark.clause("JDG-10")
def test_the_page_shows_the_present_scores():
    measured = counts(CliRunner().invoke(scores.main, catch_exceptions=False).stdout)
    shown = counts((ROOT / "docs/peers.md").read_text())
    assert measured.keys() == shown.keys()
    assert len({name for name, _ in shown}) == len(scores.PEERS)
    for row, (cases, passes, *others) in measured.items():
        assert cases == shown[row][0] == passes + sum(others), row
        assert passes > 0 or row == ("pyMOR 2026.1.1", "fit_order"), row
        # Another processor rounds otherwise, which may move a case across its threshold.
        assert np.abs(measured[row] - shown[row]).max() <= 2, row


@pytest.mark.peers
def test_one_sign_is_why_pymor_passes_no_vector_fit(monkeypatch):
    from pymor.reductors import h2

    adapter, names = oracle.implementation("pymor"), dict(vars(h2))
    exec(inspect.getsource(h2.VectorFittingReductor).replace("A_zeros +=", "A_zeros -="), names)
    monkeypatch.setattr(adapter, "VectorFittingReductor", names["VectorFittingReductor"])
    cases = [case for case in oracle.load_corpus() if case.operation == "fit_order"]
    assert {x.verdict for x in oracle.verify(adapter, cases)} == {"pass", "unsupported"}


def test_a_missing_peer_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "baryrat", None)
    monkeypatch.delitem(sys.modules, "poleproof.oracle.peers.baryrat_adapter", raising=False)
    with pytest.raises(InputError, match=r"baryrat is missing or too old.*poleproof\[peers\]"):
        oracle.implementation("baryrat")
