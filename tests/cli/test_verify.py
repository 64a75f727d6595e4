"""`poleproof verify` and `poleproof cases` as a maintainer uses them, and the cases in pytest."""

import json
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import find, settings

from poleproof import InputError, oracle
from poleproof.oracle import fast_adapter, freeze, protocol, strategies, testing
from poleproof.oracle.families import FAMILIES

from support import conversation

CORPUS = {case.id: case for case in oracle.load_corpus()}
PATTERN, VICTIM = "evaluate/barycentric-?", "evaluate/barycentric-2"
CASES = [case for case in CORPUS.values() if case.id[:-1] == PATTERN[:-1]]
MARKUP = "<script>alert(1)</script> ]]> \x1b[2J\x00"


def scaled(factor):
    return lambda answer: {"values": factor * answer["values"]}


def raising(error):
    def change(answer):
        raise error

    return change


def changed(change):
    """The fast code, with a change to its answer to the victim."""

    def evaluate(model, probes):
        answer = fast_adapter.evaluate(model, probes)
        return change(answer) if np.array_equal(probes, CORPUS[VICTIM].inputs["probes"]) else answer

    return SimpleNamespace(evaluate=evaluate, NAME=MARKUP)


@pytest.fixture
def verify(command):
    def run(change, *flags):
        lines = conversation(changed(change), map(protocol.request_line, CASES))
        Path("my answers").write_text("".join(lines))
        return command("verify", "--answers", "my answers", "--case", PATTERN, *flags)

    return run


@pytest.mark.clause("JDG-12")
def test_a_failure_is_explained_and_can_be_replayed(verify, command):
    status, out, _ = verify(scaled(1 + 1e-9), "--save", "run.json")
    content = json.loads(Path("run.json").read_text())
    (record,) = (x for x in content["results"] if x["problem"])
    row, (operation,) = record["differences"][0], content["operations"]
    assert (status, record["id"], record["clause"]) == (1, VICTIM, "MOD-15")
    assert complex(row["actual"]) / complex(row["expected"]) - 1 == pytest.approx(1e-9, rel=1e-3)
    assert operation["worst_ratio"] == record["ratio"] > 1e4
    assert (operation["verdicts"]["pass"], operation["verdicts"]["fail"]) == (len(CASES) - 1, 1)
    shown = ("MOD-15", row["expected"], row["actual"], f"{record['ratio']:.3g}", record["replay"])
    assert all(text in out for text in shown)
    status, out, _ = command(*shlex.split(record["replay"])[1:], "--json")
    assert (status, json.loads(out)["results"]) == (1, [record])


@pytest.mark.clause("JDG-12")
def test_a_spare_root_is_shown_without_a_partner():
    case = CORPUS["roots/zero-weight"]
    spare = SimpleNamespace(roots=lambda model: {"poles": [5, 1], "zeros": None, "gain": None})
    with pytest.raises(AssertionError, match=r"poles +none +5\n"):
        testing.check(spare, case)


@pytest.mark.clause("JDG-12")
@pytest.mark.parametrize(
    ("change", "counts"),
    [
        (scaled(1), (0, 0, 0)),
        (scaled(np.nan), (1, 0, 0)),
        (raising(InputError(MARKUP)), (1, 0, 0)),
        (raising(KeyError(MARKUP)), (0, 1, 0)),
        (raising(NotImplementedError(MARKUP)), (0, 0, 1)),
    ],
)
def test_every_format_tells_the_same_and_keeps_text_as_text(verify, change, counts):
    status, out, _ = verify(change, *(f"--save=run.{x}" for x in ("json", "xml", "html")))
    root, page = ElementTree.parse("run.xml").getroot(), Path("run.html").read_text()
    assert tuple(int(root.get(x)) for x in ("failures", "errors", "skipped")) == counts
    assert [case.get("name") for case in root.iter("testcase")] == [case.id for case in CASES]
    content = json.loads(Path("run.json").read_text(), parse_constant=pytest.fail)
    assert status == (not content["ok"]) == sum(counts[:2]) == (">failed<" in page)
    assert (VICTIM in page) == any(counts)
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "\x1b" not in out + page


@pytest.mark.clause("JDG-12")
def test_junit_shows_a_failure_if_nothing_was_judged(command):
    Path("answers").write_text(protocol.Greeting(()).line())
    assert command("verify", "--answers", "answers", "--save", "run.xml")[0] == 1
    assert ElementTree.parse("run.xml").getroot().get("failures") == "1"


@pytest.mark.clause("JDG-13")
def test_known_failures_are_strict(verify):
    assert verify(scaled(2), "--save", "known.txt")[0] == 1
    status, out, _ = verify(scaled(2), "--known", "known.txt")
    assert (status, "1 known failure" in out) == (0, True)
    status, out, _ = verify(scaled(1), "--known", "known.txt", "--save", "run.xml")
    assert (status, f"unexpected pass: {VICTIM}" in out) == (1, True)
    assert ElementTree.parse("run.xml").getroot().get("failures") == "1"
    Path("known.txt").write_text("roots  # not in this run\nfit/exact-seed-*\n")
    status, out, _ = verify(scaled(1), "--known", "known.txt")
    assert (status, "Ignored" in out) == (0, False)
    assert verify(scaled(2), "--known", "known.txt")[0] == 1
    Path("known.txt").write_text("".join(f"evaluate/barycentrik-{k}\n" for k in range(7)))
    status, out, _ = verify(scaled(2), "--known", "known.txt")
    assert (status, "evaluate/barycentrik-4, and 2 more." in out) == (1, True)


@pytest.mark.clause("JDG-14")
def test_lost_accuracy_is_flagged_inside_the_threshold(verify):
    worse = scaled(1 + 50 * CORPUS[VICTIM].expected["accuracy"]["values"])
    assert verify(scaled(1), "--save", "good.json")[0] == 0
    assert verify(worse, "--save", "worse.json")[0] == 0
    status, out, _ = verify(worse, "--compare", "good.json")
    assert (status, f"regression: {VICTIM}" in out, "the ratio rose" in out) == (1, True, True)
    assert verify(scaled(1 + 2**-52), "--compare", "good.json")[0] == 0
    assert verify(scaled(1), "--compare", "worse.json")[0] == 0
    status, out, _ = verify(raising(NotImplementedError()), "--compare", "good.json")
    assert (status, "is now unsupported" in out) == (1, True)


@pytest.mark.clause("JDG-10", "JDG-14")
def test_a_quantity_that_is_left_out_is_named(command, monkeypatch):
    flags, roots = ("verify", "--case", "roots/zero-weight"), fast_adapter.roots
    assert command(*flags, "--save", "before.json")[0] == 0
    monkeypatch.setattr(fast_adapter, "roots", lambda model: roots(model) | {"gain": None})
    status, out, _ = command(*flags)
    assert (status, "not judged: roots/gain" in out) == (0, True)
    status, out, _ = command(*flags, "--compare", "before.json")
    assert (status, "gain: judged before, and no longer" in out) == (1, True)


@pytest.mark.clause("JDG-10")
@pytest.mark.parametrize(
    ("unpromised", "expected"),
    [((), ["fail", "fail"]), (("refusal", "roots/gain"), ["unsupported", "pass"])],
)
def test_what_is_not_promised_does_not_fail(unpromised, expected):
    lax = SimpleNamespace(
        UNPROMISED=unpromised,
        evaluate=lambda model, probes: {"values": probes},
        roots=lambda model: fast_adapter.roots(model) | {"gain": 7},
    )
    cases = [CORPUS["evaluate/refuse-repeated-node"], CORPUS["roots/zero-weight"]]
    assert [result.verdict for result in oracle.verify(lax, cases)] == expected


@pytest.mark.clause("PRO-6", "PRO-7")
def test_a_python_file_runs_in_a_process_of_its_own(command):
    Path("helper.py").write_text("from poleproof.oracle.fast_adapter import evaluate\n")
    Path("mine.py").write_text(
        "import os\n"
        "from helper import evaluate\n"
        "def roots(model):\n"
        "    return model['numerator']\n"
        "def fit(**inputs):\n"
        "    os._exit(9)\n"
    )
    chosen = (f"--case={x}" for x in (VICTIM, "roots/zero-weight", "fit/constant"))
    status, out, _ = command("verify", "--implementation", "mine.py", *chosen)
    assert (status, "(1 pass, 2 crash)" in out) == (1, True)
    assert "KeyError: 'numerator' (mine.py, line 4)" in out
    assert "exited with status 9" in out


@pytest.mark.clause("JDG-13")
@pytest.mark.parametrize(
    ("flags", "content", "cause"),
    [
        ("--answers file --command x", "", "only one of"),
        ("--jobs 1 --scheduler x", "", "only one of"),
        ("--answers file", "{}", "no greeting"),
        ("--answers nothing", "", "cannot read"),
        ("--implementation nothing.py", "", "no Python file"),
        ("--case evaluate/barycentrik-1", "", "the nearest is evaluate/barycentric-1"),
        ("--known file", "# poleproof-known-failures 2", "version"),
        ("--compare file", "[1]", "not the JSON"),
        (
            "--compare file",
            '{"format":"poleproof-verification","version":1,"results":[]}',
            "common",
        ),
        ("--save run.pdf", "", "must end in"),
        ("--compare run.json --save run.json", "", "would overwrite"),
        ("--timeout 0", "", "--timeout"),
    ],
)
def test_bad_input_is_told_in_one_line(command, flags, content, cause):
    Path("file").write_text(content)
    status, out, err = command("verify", *flags.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.clause("PRO-3")
def test_cases_are_listed_and_shown(command):
    listed = json.loads(command("cases", "--json")[1])["cases"]
    assert [(x["id"], x["note"]) for x in listed] == [(x.id, x.note) for x in CORPUS.values()]
    assert command("cases", PATTERN)[1].endswith(f"\n{len(CASES)} cases\n")
    assert (
        "model.weights, of shape [3]:\n  1.0\n  0.0\n" in command("cases", "roots/zero-weight")[1]
    )
    request = command("cases", VICTIM, "--requests")[1]
    assert np.array_equal(protocol.read_request(request)[2]["probes"], CASES[1].inputs["probes"])


@pytest.mark.clause("JDG-11")
def test_a_dask_cluster_solves_fresh_cases_as_this_process_does(command):
    from distributed import LocalCluster

    family = next(x for x in FAMILIES if x.name == "evaluate/barycentric")
    drawn = [family.case(f"seed-5-{k}") for k in range(1, 5)]
    ratios = [result.ratio for result in oracle.verify(fast_adapter, map(oracle.solve, drawn))]
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as cluster:
        chosen = (f"--case={case.id}" for case in drawn)
        status, out, _ = command(
            "verify", *chosen, "--scheduler", cluster.scheduler_address, "--json"
        )
        assert cluster.scheduler.n_tasks == len(drawn)
    assert (status, [x["ratio"] for x in json.loads(out)["results"]]) == (0, ratios)


@pytest.mark.clause("JDG-11")
def test_an_error_of_the_reference_costs_one_case():
    cases = [replace(case, expected={}) for case in CASES[:3]]
    cases[1] = replace(cases[1], inputs={**cases[1].inputs, "surplus": 1})
    with ThreadPoolExecutor(3) as threads:
        solved = list(oracle.solve_all(cases, threads))
    assert freeze.differences(CASES[:3], solved) == [VICTIM]
    assert oracle.judge(solved[1], {"values": [1]}).verdict == "undecided"


@pytest.mark.clause("JDG-13")
def test_cases_plug_into_pytest(tmp_path):
    (tmp_path / "known.txt").write_text("roots/zero-weight\nroots/gigahertz  # fixed long ago\n")
    (tmp_path / "test_mine.py").write_text(
        "import pytest, types\n"
        "from poleproof.oracle import fast_adapter, testing\n"
        "def roots(model):\n"
        "    answer = fast_adapter.roots(model)\n"
        "    return answer | {'gain': 7} if 0 in model.get('weights', ()) else answer\n"
        "names = 'roots/zero-*', 'roots/gigahertz', 'fit/constant'\n"
        "@pytest.mark.parametrize('case', testing.parameters(*names, known='known.txt'))\n"
        "def test_case(case):\n"
        "    testing.check(types.SimpleNamespace(roots=roots), case)\n"
    )
    words = [sys.executable, "-m", "pytest", "-q", "-rf"]
    out = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    assert "1 failed, 3 passed, 1 skipped, 1 xfailed" in out
    assert "FAILED test_mine.py::test_case[roots/gigahertz]" in out


def test_a_counterexample_shrinks_to_the_least_that_fails():
    sets = strategies.with_noise(strategies.sample_sets(strategies.rational_functions()))
    found = find(sets, lambda x: len(x.function.poles) > 1, settings=settings(max_examples=200))
    assert (len(found.function.poles), len(found.s), found.noise) == (2, 5, 1e-8)
    assert np.array_equal(found.s, 1j * np.linspace(0, 1, 5))
