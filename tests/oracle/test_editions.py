"""The first edition stays as it was released, and the second is fair to equivalent answers."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from poleproof import InputError, oracle
from poleproof.oracle import corpus, fast_adapter, freeze, protocol, testing
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.sample_answers import sample_reply

from support import ROOT, conversation

FIRST = {case.id: case for case in oracle.load_corpus(edition=1)}
LATEST = {case.id: case for case in oracle.load_corpus()}
RELEASED = ROOT / "tests/released/version-1"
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


@pytest.mark.clause("JDG-16")
def test_the_first_edition_is_the_released_one():
    paths = sorted((corpus.FOLDER / "edition-1").glob("*.json"))
    stored = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    digest = "55332555c18a2b9ed930c1011632538abb555354e1132cac9bf4e0c994a5baf4"
    assert (len(FIRST), hashlib.sha256(stored).hexdigest()) == (590, digest)
    assert {case.edition for case in FIRST.values()} == {1}


@pytest.mark.clause("JDG-16")
def test_a_released_id_keeps_its_question():
    assert all(
        protocol.request_line(x) == protocol.request_line(LATEST[x.id]) for x in FIRST.values()
    )


@pytest.mark.clause("JDG-16")
def test_a_released_operation_gains_no_input():
    def inputs(cases):
        return {(x.operation, name) for x in cases.values() for name in x.inputs}

    new = {operation for operation, _ in inputs(LATEST) - inputs(FIRST)}
    assert new == OPERATIONS.keys() - {case.operation for case in FIRST.values()}


@pytest.mark.clause("JDG-16")
@pytest.mark.parametrize(
    "name", ["fit/delay-1", "project/linear-1", "check_stability/unstable-1", "roots/gigahertz"]
)
def test_where_the_rules_differ_the_reference_still_follows_the_first(name):
    assert freeze.differences([FIRST[name]], [oracle.solve(FIRST[name])]) == []
    assert freeze.differences([FIRST[name]], [LATEST[name]]) == [name]


@pytest.mark.clause("JDG-16")
def test_a_seed_draws_the_released_fresh_cases():
    names = [case.id for case in oracle.fresh_cases(3, 7000, edition=1)]
    assert names == [
        "unstable_poles/order-seed-7000-1",
        "unstable_poles/automatic-seed-7000-1",
        "unstable_poles/circle-seed-7000-1",
    ]


@pytest.mark.clause("JDG-16", "JDG-18")
def test_undecided_passes_under_the_first_rules_only(command):
    Path("mine.py").write_text(UNDECIDED)
    flags = "--implementation", "mine.py", "--case", "realize"
    assert run(command, *flags, "--edition", 1)[0] == 0
    status, summary = run(command, *flags, "--save", "known.txt", "--save", "run.xml")
    assert (status, summary["edition"]) == (1, 2)
    assert {x["clause"] for x in summary["results"] if x["problem"]} == {"JDG-18"}
    assert 'type="undecided"' in Path("run.xml").read_text()
    status, summary = run(command, *flags, "--known", "known.txt")
    assert (status, summary["edition"]) == (0, 2)


@pytest.mark.clause("JDG-16")
@pytest.mark.parametrize(
    ("text", "edition"),
    [
        ("# poleproof-known-failures 1\n", 1),
        ("", 1),
        ("roots/gigahertz  # by hand\n", 1),
        ("# poleproof-known-failures 1\r\n# edition 2\r\n", 2),
        ("roots/150-terms-1\n", 2),
    ],
)
def test_a_list_of_known_failures_selects_its_edition(command, text, edition):
    Path("known.txt").write_bytes(text.encode())
    status, out, _ = command("verify", "--case", "realize", "--known", "known.txt")
    count = sum(x.operation == "realize" for x in oracle.load_corpus(edition=edition))
    assert (status, f"({count} pass)" in out) == (0, True)
    assert ("Edition 2 is newer" in out) == (edition == 1)
    assert len(testing.parameters("realize", known="known.txt")) == count
    assert (
        run(command, "--case", "realize", "--known", "known.txt", "--edition", 2)[1]["edition"] == 2
    )


@pytest.mark.clause("JDG-16")
@pytest.mark.parametrize("name", ["verify.json", "report.json"])
def test_a_saved_run_selects_its_edition(command, name):
    flags = "--case", "evaluate", "--compare", RELEASED / name
    status, summary = run(command, *flags)
    assert (status, summary["edition"], len(summary["results"])) == (0, 1, 23)
    Path("known.txt").write_text("# edition 2\n")
    assert "choose one with --edition" in command("verify", *flags, "--known", "known.txt")[2]


@pytest.mark.clause("JDG-16", "PRO-8")
@pytest.mark.parametrize("edition", [1, 2])
def test_answers_made_offline_select_their_edition(command, edition):
    requests = command("cases", "realize", "--requests", "--edition", edition)[1].splitlines()
    Path("answers").write_text("".join(conversation(fast_adapter, requests)))
    status, summary = run(command, "--answers", "answers", "--case", "realize")
    assert (status, summary["edition"], summary["verdicts"]["pass"]) == (0, edition, len(requests))


@pytest.mark.clause("JDG-16")
def test_a_later_edition_is_refused(command):
    Path("known.txt").write_text("# edition 3\n")
    for flags in (("--edition", 3), ("--known", "known.txt")):
        status, _, err = command("verify", *flags)
        assert (status, "no edition 3" in err) == (2, True)
    with pytest.raises(InputError, match="either a folder or an edition"):
        oracle.load_corpus(corpus.FOLDER, edition=1)


@pytest.mark.clause("JDG-17", "JDG-12")
def test_the_results_count_the_proved_cases_and_give_each_error(command):
    summary = run(
        command, "--case", "roots/*-1", "--case", "rlls/values-1", "--case", "evaluate/refuse-*"
    )[1]
    proved = {x["id"] for x in summary["results"] if x["proved"]}
    assert proved == {x["id"] for x in summary["results"] if x["id"].startswith("roots/")}
    assert summary["proved"] == len(proved)
    case = LATEST["roots/barycentric-1"]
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
    answer = change(sample_reply(LATEST[name]).content)
    assert oracle.judge(LATEST[name], answer).verdict == "pass"


@pytest.mark.clause("JDG-19")
def test_the_order_of_the_rounds_still_counts():
    case = LATEST["sweep_loewner/first-steps-1"]
    answer = sample_reply(case).content
    assert oracle.judge(case, answer | {"indices": answer["indices"][::-1]}).verdict == "fail"


@pytest.mark.parametrize("operation", OPERATIONS)
def test_cases_shows_a_right_answer_to_each_operation(command, operation, monkeypatch):
    monkeypatch.setattr(oracle, "load_corpus", lambda edition: list(LATEST.values()))  # read once
    example = json.loads(command("cases", operation, "--json")[1])["example"]
    name, reply = protocol.read_reply(json.dumps(example))
    assert reply.kind == "answer"
    assert all(f"\n{key}" in command("cases", operation)[1] for key in list(reply.content)[:1])
    if not OPERATIONS[operation].live:
        result = oracle.judge(LATEST[name], reply.content)
        assert (result.verdict, result.omitted) == ("pass", ())
