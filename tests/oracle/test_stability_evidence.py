"""Each quantity that the judge asks for beside a verdict or a projection can fail a case."""

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle.sample_answers import sample_reply

CASES = {case.id: case for case in oracle.load_corpus()}


@pytest.mark.clause("STB-19", "STB-28", "STB-29", "STB-31", "STB-32")
@pytest.mark.parametrize(
    ("name", "quantity", "change"),
    [
        ("check_stability/faint-pole-1", "uncertainties", lambda x: x / 30),
        ("check_stability/second-pole-1", "poles", lambda x: x[1:3]),
        ("check_stability/upper-edge-1", "poles", lambda x: 1.001 * x),
        ("check_stability/amplifier-unstable-1", "poles", lambda x: 1.02 * x),
        ("check_stability/loop-amplifier-unstable-1", "poles", lambda x: 1.002 * x),
        ("check_stability/loop-amplifier-stable-1", "gain_margin", lambda x: x + 0.1),
        ("check_stability/loop-no-crossing-1", "phase_margin", lambda x: 90.0),
        ("check_stability/loop-two-crossings-1", "phase_omega", lambda x: 1.01 * x),
        ("check_stability/loop-crossing-at-dc-1", "gain_omega", lambda x: np.inf),
        ("project/linear-1", "error", lambda x: x / 100),
        ("unstable_poles/order-1", "uncertainties", np.zeros_like),
        ("unstable_poles/negative-1", "floor", lambda x: 1.001 * x),
    ],
)
def test_a_wrong_quantity_fails_and_none_at_all_passes(name, quantity, change):
    case = CASES[name]
    answer = sample_reply(case).content
    if quantity == "poles":  # error bars that no longer cover would fail the case by themselves
        answer["uncertainties"] = None
    result = oracle.judge(case, answer | {quantity: change(answer[quantity])})
    assert (result.verdict, quantity in result.message) == ("fail", True)
    assert oracle.judge(case, answer | {quantity: None}).verdict == "pass"


@pytest.mark.clause("STB-31")
@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("echo-stable-1", {"stable"}),
        ("seam-1", {"stable", "undecided"}),
        ("late-pole-1", {"unstable", "undecided"}),
        ("slow-mode-within-accuracy-1", {"undecided"}),
    ],
)
def test_only_the_verdicts_that_the_samples_allow_pass(name, allowed):
    case = CASES[f"check_stability/{name}"]
    for verdict in ("stable", "undecided", "unstable"):
        result = oracle.judge(case, {"verdict": verdict, "poles": None})
        assert result.verdict == ("pass" if verdict in allowed else "fail")


@pytest.mark.clause("STB-32")
def test_an_ill_posed_estimate_may_be_refused_and_may_list_no_stable_pole():
    case, poles = CASES["unstable_poles/small-matrix-1"], 1 + 1j * np.arange(12)
    answers = ({"refusal": "a pole is outside the disc"}, {"poles": poles}, {"poles": -poles})
    assert [oracle.judge(case, x).verdict for x in answers] == ["pass", "pass", "fail"]
