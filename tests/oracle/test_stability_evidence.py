"""Each piece of evidence that the judge asks for can fail a case."""

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle.sample_answers import sample_reply

CASES = {case.id: case for case in oracle.load_corpus()}


@pytest.mark.clause("STB-19", "STB-29", "STB-30", "STB-31", "STB-32")
@pytest.mark.parametrize(
    ("name", "quantity", "change"),
    [
        ("explain_stability/noisy-1", "reason", lambda x: "undersampled"),
        ("explain_stability/noisy-1", "noise", lambda x: 2 * x),
        ("explain_stability/noisy-1", "advised_verdict", lambda x: "undecided"),
        ("explain_stability/margin-1", "margin", lambda x: 10 * x),
        ("explain_stability/margin-1", "uncertainties", lambda x: x / 30),
        ("explain_stability/probe-1", "reach", lambda x: 8 * x),
        ("explain_stability/lossless-1", "resample", lambda x: 1.1 * x),
        ("explain_stability/lossless-1", "resample", lambda x: x * [0.5, 1]),
        ("explain_stability/weak-pole-1", "suspects", lambda x: 1.1 * x),
        ("explain_stability/slow-mode-1", "accuracy", lambda x: 2 * x),
        ("explain_stability/parts-stable-1", "parts", lambda x: x[[0, 2, 1, 3]]),
        ("explain_stability/parts-unstable-1", "parts", lambda x: x[[0, 2, 1, 3]]),
        ("explain_stability/echo-stable-1", "witness", lambda x: "fits"),
        ("check_stability/stable-1", "band", lambda x: 1.001 * x),
        ("check_stability/stable-1", "margin", lambda x: 0.5),
        ("check_stability/stable-1", "singular_values", lambda x: x + 1),
        ("project/linear-1", "error", lambda x: x / 100),
        ("unstable_poles/order-1", "uncertainties", np.zeros_like),
        ("projection_steps/negative-1", "floor", lambda x: 1.001 * x),
        ("projection_steps/small-matrix-1", "cause", lambda x: "order"),
        ("loop_stability/two-crossings-1", "phase_omega", lambda x: 1.01 * x),
        ("loop_stability/crossing-at-dc-1", "gain_omega", lambda x: np.inf),
    ],
)
def test_wrong_evidence_fails_and_none_at_all_passes(name, quantity, change):
    case = CASES[name]
    answer = sample_reply(case).content
    assert oracle.judge(case, answer | {quantity: change(answer[quantity])}).verdict == "fail"
    if quantity != "cause":
        assert oracle.judge(case, answer | {quantity: None}).verdict == "pass"


@pytest.mark.clause("JDG-16")
def test_the_first_edition_judges_no_evidence():
    (case,) = (x for x in oracle.load_corpus(edition=1) if x.id == "check_stability/stable-1")
    assert oracle.judge(case, sample_reply(case).content | {"margin": 0.5}).verdict == "pass"
