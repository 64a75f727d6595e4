"""The judge is fair to equivalent answers, and says what its verdicts rest on."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from poleproof import oracle
from poleproof.oracle import fast_adapter, protocol
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.operations.base import Direct
from poleproof.oracle.operations.loewner import is_unique
from poleproof.oracle.sample_answers import sample_reply

CASES = {case.id: case for case in oracle.load_corpus()}
UNDECIDED = """
from poleproof import UndecidedError
from poleproof.oracle import fast_adapter

def realize(model, probes):
    if len(model.get("poles", ())) > 1:
        raise UndecidedError("too many")
    return fast_adapter.realize(model, probes)
"""


def run(command, *flags):
    status, out, err = command("verify", *flags, "--json")
    assert out, err
    return status, json.loads(out)


@pytest.mark.clause("JDG-18")
def test_a_clear_case_that_is_left_undecided_fails_the_run(command):
    Path("mine.py").write_text(UNDECIDED)
    flags = "--implementation", "mine.py", "--case", "realize"
    status, summary = run(command, *flags, "--save", "known.txt", "--save", "run.xml")
    assert (status, {x["clause"] for x in summary["results"] if x["problem"]}) == (1, {"JDG-18"})
    assert 'type="undecided"' in Path("run.xml").read_text()
    assert run(command, *flags, "--known", "known.txt")[0] == 0


@pytest.mark.clause("JDG-17")
def test_the_results_count_what_the_cases_are_judged_against(command):
    bases = {
        "roots/barycentric-1": "proved",
        "rlls/values-1": "solved",
        "evaluate/refuse-repeated-node": "solved",
        "sweep_live/filter-1": "planted",
    }
    chosen = (f"--case={name}" for name in bases)
    out = command("verify", *chosen, "--save", "run.json", "--save", "run.html")[1]
    summary = json.loads(Path("run.json").read_text())
    assert {x["id"]: x["basis"] for x in summary["results"]} == bases
    assert Counter(bases.values()).items() <= summary.items()
    said = "1 proved, 2 solved by the reference, 1 judged against a planted truth"
    assert said in out
    assert said in Path("run.html").read_text()


@pytest.mark.clause("JDG-12")
def test_a_result_gives_the_size_of_its_error():
    case = CASES["roots/barycentric-1"]
    answer = sample_reply(case).content
    result = oracle.judge(case, answer | {"gain": answer["gain"] * (1 + 3e-9)})
    assert result.error == pytest.approx(3e-9, rel=1e-4)
    assert "off by 3e-09" in result.message


def one_by_one(answer):
    return {
        name: np.reshape(x, (*np.shape(x), 1, 1)) if name != "poles" else x
        for name, x in answer.items()
    }


def nested(answer):
    pairs, singles = answer["pairs"], answer["singles"]
    return answer | {"pairs": pairs.reshape(len(pairs), 2, -1, 1), "singles": singles[..., None]}


def ends_first(answer):
    return answer | {"indices": [answer["indices"][k] for k in (0, 2, 1)] + answer["indices"][3:]}


@pytest.mark.clause("JDG-19")
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("evaluate/state-space-1", one_by_one),
        ("partial_fractions/complex-descriptor-1", one_by_one),
        ("realize_poles/real-1", nested),
        ("sweep_loewner/first-steps-1", ends_first),
        ("sweep_competing/first-steps-1", ends_first),
    ],
)
def test_an_equivalent_answer_passes(name, change):
    answer = change(sample_reply(CASES[name]).content)
    assert oracle.judge(CASES[name], answer).verdict == "pass"


@pytest.mark.clause("JDG-19")
def test_the_order_of_the_rounds_still_counts():
    case = CASES["sweep_loewner/first-steps-1"]
    answer = sample_reply(case).content
    assert oracle.judge(case, answer | {"indices": answer["indices"][::-1]}).verdict == "fail"


@pytest.mark.parametrize("operation", OPERATIONS)
def test_cases_shows_a_right_answer_to_each_operation(command, operation, monkeypatch):
    monkeypatch.setattr(oracle, "load_corpus", lambda: list(CASES.values()))  # read once
    example = json.loads(command("cases", operation, "--json")[1])["example"]
    name, reply = protocol.read_reply(json.dumps(example))
    assert reply.kind == "answer"
    assert f"\n{next(iter(reply.content))}" in command("cases", name)[1]
    if not OPERATIONS[operation].live:
        result = oracle.judge(CASES[name], reply.content)
        assert (result.verdict, result.omitted) == ("pass", ())


@pytest.mark.clause("LOE-11", "LOE-4", "LOE-5")
def test_any_interpolant_passes_where_the_samples_allow_many():
    """The fast code is still held to the choice of LOE-4 and LOE-5."""
    operation = OPERATIONS["interpolate"]
    solved = (x for x in oracle.load_corpus() if x.operation == "interpolate")
    cases = [x for x in solved if "answer" in x.expected and not is_unique(x)]
    assert len(cases) >= 8
    for case in cases:
        s, values, probes = case.inputs.values()
        ours = operation.conventional(case, fast_adapter.interpolate(s, values, probes))
        assert max(x.ratio for x in Direct.compare(operation, case, ours)) <= operation.threshold
        polynomial = BarycentricInterpolator(s.imag + s.real, values)(probes.imag + probes.real)
        answer = {"values": polynomial, "poles": [], "zeros": []}
        assert oracle.judge(case, answer).verdict == "pass"
        assert oracle.judge(case, answer | {"values": polynomial * (1 + 1e-9)}).verdict == "fail"
