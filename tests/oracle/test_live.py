"""Sweeps for which the judge plays the simulator."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import jsonschema
import numpy as np
import pytest

from poleproof import InputError, oracle
from poleproof.oracle import fast_adapter, protocol

from support import conversation

pytestmark = pytest.mark.clause("JDG-20", "PRO-9")

CASES = {case.id: case for case in oracle.load_corpus()}
CASE = CASES["sweep_live/filter-1"]
TABLE = CASE.truth["table"]


def judged(function):
    return next(oracle.verify(SimpleNamespace(sweep_live=function), [CASE]))


def asking(positions):
    """It knows the answer, and claims to have needed three samples."""

    def sweep_live(simulate, **inputs):
        for position in positions:
            simulate(position)
        return {"values": TABLE, "converged": True, "indices": [0, 1, 2]}

    return sweep_live


@pytest.mark.parametrize(
    ("positions", "clause", "words"),
    [
        (range(200), "SWP-17", "number of calls"),
        (range(301), "SWP-3", "budget"),
        ([0, 1, 0], "SWP-1", "twice"),
        ([-1], "SWP-1", "not the position"),
        ([0.5], "SWP-1", "not the position"),
        ([1j], "SWP-1", "not the position"),
    ],
)
def test_the_judge_counts_the_calls_itself(positions, clause, words):
    result = judged(asking(positions))
    assert (result.verdict, result.clause) == ("fail", clause)
    assert words in result.message


def test_a_refused_call_fails_even_if_its_error_is_swallowed():
    def sweep_live(simulate, **inputs):
        with pytest.raises(RuntimeError):
            simulate(len(TABLE))
        return {"values": TABLE, "converged": True}

    assert judged(sweep_live).clause == "SWP-1"


def test_calls_may_come_from_threads():
    def sweep_live(simulate, **inputs):
        with ThreadPoolExecutor(4) as pool:
            assert np.array_equal(list(pool.map(simulate, range(20))), TABLE[:20])
        return {"values": TABLE, "converged": True}

    assert judged(sweep_live).verdict == "pass"


def test_the_request_holds_no_value():
    request = json.loads(protocol.request_line(CASE))
    assert request["inputs"].keys() == {"s", "derivatives", "tol", "max_calls"}


def test_the_lines_of_a_call_follow_the_schema():
    schema = jsonschema.Draft202012Validator(json.loads(protocol.SCHEMA.read_text()))
    value = protocol.value_line(CASE.id, TABLE[7])
    adapter = SimpleNamespace(sweep_live=lambda simulate, **_: {"values": simulate(np.int64(7))})
    _, call, reply = conversation(adapter, [protocol.request_line(CASE), value])
    for line in (call, value):
        schema.validate(json.loads(line))
    assert json.loads(call) == {"id": CASE.id, "call": 7}
    assert np.array_equal(protocol.read_reply(reply)[1].content["values"], TABLE[7])


def test_over_the_protocol_a_refused_call_costs_one_case(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from poleproof.oracle import fast_adapter\n"
        "def sweep_live(s, simulate, **options):\n"
        "    if len(s) > 100:\n"
        "        simulate(0)\n"
        "    return fast_adapter.sweep_live(s, simulate, **options)\n"
    )
    cases = [CASES["sweep_live/derivatives-1"], CASE, CASES["sweep_live/noise-1"]]
    with oracle.Program([sys.executable, "-m", "poleproof", "serve", tmp_path / "mine.py"]) as mine:
        first, second, third = oracle.verify(mine, cases)
    assert (first.verdict, second.clause, third.verdict) == ("pass", "SWP-1", "pass")
    assert first.ratio == next(oracle.verify(fast_adapter, cases)).ratio


def test_it_cannot_be_judged_offline(command, tmp_path):
    with pytest.raises(InputError, match="use verify"):
        oracle.judge(CASE, {"values": TABLE, "converged": True, "indices": [0]})
    assert "no export" in command("cases", "sweep_live", "--requests")[2]
    (tmp_path / "answers").write_text(conversation(fast_adapter, [])[0])
    out = command("verify", "--answers", "answers", "--case", "sweep_live", "--json")[1]
    assert {record["verdict"] for record in json.loads(out)["results"]} == {"unsupported"}
