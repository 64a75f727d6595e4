"""A sweep's report fails for each way in which it can mislead."""

from copy import deepcopy

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle import fast_adapter

pytestmark = pytest.mark.clause("SWP-20", "SWP-21")

CASES = {case.id: case for case in oracle.load_corpus()}


@pytest.mark.parametrize(
    ("name", "quantity", "change"),
    [
        ("sweep_report/budget-3-loewner", "status", lambda _: "stalled"),
        ("sweep_report/budget-3-loewner", "asked", lambda x: x[::-1]),
        ("sweep_report/budget-3-loewner", "rounds", lambda x: [*x, 1]),
        ("sweep_report/budget-3-loewner", "estimated_error", lambda x: x / 2),
        ("sweep_report/unstable", "poles", lambda x: -x.conj()),
        ("sweep_report/matrix-derivatives-1", "sampled_derivatives", lambda x: x.mT),
        ("sweep_twice/shuffled-1", "other_errors", np.flip),
        ("sweep_failure/raises", "points", lambda x: x[:-1]),
        ("sweep_resumed/killed-loewner-1", "unbroken_points", np.flip),
        ("sweep_journal/no-last-line-end", "asked", lambda x: [0.25j, *x]),
        ("sweep_journal/cut-in-the-last-sample", "journal", lambda x: x[: x.rindex("{")]),
        ("sweep_journal/refuse-touchstone", "journal", lambda _: ""),
    ],
)
def test_one_wrong_quantity_fails(name, quantity, change):
    case = CASES[name]
    answer = getattr(fast_adapter, case.operation)(**deepcopy(case.inputs))
    result = oracle.judge(case, answer | {quantity: change(answer[quantity])})
    assert result.verdict == "fail"
    assert result.message.startswith(quantity)


@pytest.mark.clause("SWP-7")
@pytest.mark.parametrize("method", ["consensus", "competing", "loewner"])
def test_a_sweep_that_ignores_passivity_fails(method):
    case = CASES[f"sweep_report/gains-power-{method}-1"]
    answer = fast_adapter.sweep_report(**case.inputs | {"passive": False})
    assert oracle.judge(case, answer).clause == "SWP-7"
