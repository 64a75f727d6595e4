"""An adapter gets a case with an optional input only if it says that it takes it."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from poleproof import oracle
from poleproof.oracle import fast_adapter, protocol
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.transcript import Transcript

from support import ROOT, conversation

pytestmark = pytest.mark.clause("JDG-21")

CORPUS = oracle.load_corpus()


def first(operation, *departures):
    own = (
        case for case in CORPUS if case.operation == operation and "refusal" not in case.expected
    )
    return next(x for x in own if OPERATIONS[operation].departures(x) == list(departures))


CASES = [first("evaluate"), first("evaluate", "delay"), first("passivity", "band")]
REASONS = [
    "",
    "it does not take the optional input delay",
    "it needs the input band, which this case leaves out",
]
TAKEN = {"evaluate": ["delay"], "passivity": ["band"]}


def messages(implementation):
    results = list(oracle.verify(implementation, CASES))
    assert {result.verdict for result in results} <= {"pass", "unsupported"}
    return [result.message for result in results]


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_the_cases_hold_the_inputs_of_their_operation_and_no_other(operation):
    basic, optional = set(operation.inputs.split()), set(operation.options.split())
    held = [set(case.inputs) for case in CORPUS if case.operation == operation.name]
    assert basic.isdisjoint(optional)
    assert basic in held
    assert set().union(*held) == basic | optional


def test_a_function_takes_the_optional_inputs_that_it_names():
    careless = SimpleNamespace(
        evaluate=lambda model, probes, **ignored: fast_adapter.evaluate(model, probes),
        passivity=lambda model, band, parameter: {"passive": True},
    )
    assert messages(careless) == REASONS
    assert messages(fast_adapter) == ["", "", ""]
    _, *replies = conversation(careless, map(protocol.request_line, CASES))
    assert [json.loads(line).get("unsupported", "") for line in replies] == REASONS


@pytest.mark.clause("PRO-2", "PRO-7", "PRO-8")
@pytest.mark.parametrize(("optional", "expected"), [(TAKEN, ["", "", ""]), (None, REASONS)])
def test_a_program_takes_those_that_its_greeting_lists(tmp_path, optional, expected):
    served, *replies = conversation(fast_adapter, map(protocol.request_line, CASES))
    greeting = json.loads(served)
    listed = greeting.pop("optional")
    assert all(set(TAKEN[name]) <= set(listed[name]) for name in TAKEN)
    if optional:
        greeting["optional"] = optional
    text = "".join([json.dumps(greeting) + "\n", *replies])
    assert messages(Transcript(text)) == expected
    (tmp_path / "replies").write_text(text)
    script = [ROOT / "tests/scripted_adapter.py", tmp_path / "replies", "none", "nobody"]
    with oracle.Program([sys.executable, "-S", *script]) as adapter:
        assert messages(adapter) == expected


@pytest.mark.clause("PRO-8")
def test_an_export_keeps_the_basic_requests_apart(command):
    names = [case.id for case in CASES[::-1]]
    lines = list(map(protocol.request_line, CASES))
    assert command("cases", *names, "--out", "out")[0] == 0
    assert Path("out/requests.jsonl").read_text() == lines[0]
    assert Path("out/optional-requests.jsonl").read_text() == lines[2] + lines[1]
    assert command("cases", *names, "--requests")[1].startswith(lines[0])


def test_cases_shows_which_inputs_are_optional(command):
    assert "inputs: model, probes\noptional inputs: delay" in command("cases", "evaluate")[1]
    assert "optional inputs: no band" in command("cases", CASES[2].id)[1]
    listed = json.loads(command("cases", *(case.id for case in CASES), "--json")[1])["cases"]
    assert [case["optional"] for case in listed] == [[], ["delay"], ["band"]]
