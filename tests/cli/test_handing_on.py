"""From a run of `poleproof verify` to a small failing test that somebody else can run."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.fast import PoleResidue
from poleproof.formats import save_model
from poleproof.oracle import fast_adapter, shrinking
from poleproof.oracle.causes import causes
from poleproof.oracle.encoding import decode
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.replies import respondent
from poleproof.oracle.sample_answers import sample_reply, shortest
from poleproof.oracle.standalone import assertions

from support import ROOT, noise, write_touchstone

CORPUS = {case.id: case for case in oracle.load_corpus()}
BASIC = (
    *("evaluate", "roots", "partial_fractions", "realize", "time_response", "interpolate"),
    *("approximate", "loewner_model", "fit", "fit_order", "passivity", "enforce_passivity"),
)


def textbook(name, old="", new=""):
    text = (ROOT / f"tests/textbook/{name}.py").read_text()
    assert old in text
    Path("my adapter.py").write_text(text.replace(old, new) if old else text)


def outcomes(path):
    """Pytest's last line, in a process that cannot import poleproof."""
    run = "import sys, pytest; sys.modules['poleproof'] = None; pytest.main(['-q', sys.argv[1]])"
    words = [sys.executable, "-B", "-c", run, path.absolute()]
    shown = subprocess.run(words, capture_output=True, text=True, cwd=Path.cwd().parent).stdout
    return shown.splitlines()[-1]


@pytest.mark.clause("JDG-27")
@pytest.mark.parametrize(
    ("name", "right", "wrong", "pattern"),
    [
        ("aaa", "    values[rows] = table[columns]\n", "", "approximate/range-o*"),
        ("aaa", "[2][-1].conj()", "[2][-1]", "interpolate/oversampled-?"),
        ("aaa", "*values.shape[1:]", "*values.shape[:0:-1]", "approximate/range-two-by*"),
        ("aaa", "is_node, fitted =", "is_node, fitted, _ =", "approximate/range-falling-1"),
        ("vector_fitting", "STEPS = 20", "STEPS = 0", "fit*/range-o*"),
        ("networks", "G + G.conj()", "G + G", "convert_parameters"),
    ],
)
def test_saved_tests_fail_until_the_bug_is_mended(command, name, right, wrong, pattern):
    textbook(name, right, wrong)
    saved = Path("tests/test_saved.py")
    flags = ("--case", pattern, "--save", saved, "--json")
    status, out, _ = command("verify", "--implementation", "my adapter.py", *flags)
    count = sum(record["fails"] for record in json.loads(out)["results"])
    assert status == 1
    assert outcomes(saved).startswith(f"{count} failed in")
    textbook(name)
    assert outcomes(saved).startswith(f"{count} passed in")


@pytest.mark.clause("JDG-27")
def test_saved_tests_call_a_program_and_keep_its_words_as_text(command):
    text = "'''\"\"\"\\nraise SystemExit  # {}"
    Path("mine.py").write_text(
        f"def evaluate(model, probes):\n    return {{'refusal': {text!r}}}\n"
    )
    program = f'"{sys.executable}" -m poleproof serve mine.py'
    command("verify", "--command", program, "--case", "evaluate/barycentric-1", "--save", "t.py")
    assert outcomes(Path("t.py")).startswith("1 failed in")
    Path("mine.py").write_text("from poleproof.oracle.fast_adapter import evaluate\n")
    assert outcomes(Path("t.py")).startswith("1 passed in")


@pytest.mark.clause("JDG-27")
def test_a_check_without_an_assertion_never_passes(command):
    adapter = (
        "from poleproof.oracle import fast_adapter\n"
        "def synthesize_ladder(g, termination, resistance, probes):\n"
        "    answer = fast_adapter.synthesize_ladder(g, termination, resistance, probes)\n"
        "    return answer | {'values': answer['values'] * FACTOR}\n"
        "def partial_fractions(model, probes):\n"
        "    answer = fast_adapter.partial_fractions(model, probes)\n"
        "    return answer | {'residues': answer['residues'] * FACTOR}\n"
    )
    Path("mine.py").write_text(adapter.replace("FACTOR", "2"))
    flags = ("--case", "partial_fractions/range-odd-order-1", "--save", "t.py")
    command("verify", "--implementation", "mine.py", *flags)
    for factor, outcome in (("2", "1 failed"), ("1.0", "1 skipped")):
        Path("mine.py").write_text(adapter.replace("FACTOR", factor))
        words = [sys.executable, "-B", "-m", "pytest", "-q", "t.py"]
        assert outcome in subprocess.run(words, capture_output=True, text=True).stdout


@pytest.mark.clause("JDG-27")
@pytest.mark.parametrize("operation", BASIC)
def test_the_assertions_agree_with_the_judge(operation):
    """On a right answer, and on one in which a quantity is off by 1%."""

    def holds(found, answer):
        try:
            getattr(assertions, found.assertion[0])(answer, *found.assertion[1:])
        except AssertionError:
            return False
        return True

    own = [x for x in CORPUS.values() if x.operation == operation and "/range-" in x.id]
    verdicts = []
    for case in own[:3] + [x for x in own if "-port-" in x.id][:1]:
        right = sample_reply(case).content
        names = (x for x in right if np.asarray(right[x]).dtype.kind in "fc")
        for answer in (right, *(right | {x: right[x] * 1.01} for x in names)):
            findings = [x for x in oracle.judge(case, answer).findings if x.assertion]
            judged = [x.ratio <= OPERATIONS[operation].threshold for x in findings]
            assert [holds(x, answer) for x in findings] == judged
            verdicts += judged
    assert True in verdicts
    assert False in verdicts or operation == "passivity"  # its verdict is no number


@pytest.mark.clause("JDG-24")
def test_one_bug_is_reported_once_with_the_smallest_case(command):
    textbook("vector_fitting", "    unit, table =", "    s = np.sort(s)\n    unit, table =")
    flags = ("--implementation", "my adapter.py", "--case", "fit_order", "--save", "run.json")
    _, out, _ = command("verify", *flags)
    (cause,) = json.loads(Path("run.json").read_text())["causes"]
    assert len(cause["cases"]) == 5
    assert out.count("fail: ") == 1
    assert f"fail: {cause['cases'][0]} " in out
    assert "4 more with this symptom" in out


@pytest.mark.clause("JDG-24")
def test_two_bugs_stay_apart_and_a_shared_trait_is_named():
    def approximate(s, values, tol, probes):
        if values.ndim > 1:
            np.linalg.inv(np.zeros((2, 2)))
        return fast_adapter.approximate(s, values, tol, probes if s[0].imag < 0.9 else -probes)

    names = ("falling", "two-port", "five-port", "odd-order", "irregular")
    cases = [CORPUS[f"approximate/range-{name}-1"] for name in names]
    results = list(oracle.verify(SimpleNamespace(approximate=approximate), cases))
    wrong, crashes = causes([x for x in results if x.fails], results)
    assert wrong.shared == ["a falling sweep"]
    assert [x.case for x in crashes.results] == cases[1:3]
    assert "(test_handing_on.py, line " in crashes.results[0].message
    assert "; then _linalg.py, line " in crashes.results[0].message


@pytest.mark.clause("JDG-25")
def test_a_fit_shrinks_to_one_pole_and_few_points(command):
    mirror = "        poles = np.where(poles.imag == 0, -np.abs(poles), poles)\n"
    textbook("vector_fitting", "        if stable:\n", f"{mirror}        if stable:\n")
    flags = ("--case", "fit*/range-unstable-lag-1", "--shrink", "--save", "t.py", "--json")
    _, out, _ = command("verify", "--implementation", "my adapter.py", *flags)
    found = [decode(x["shrunk"]["inputs"]) for x in json.loads(out)["causes"]]
    assert [x["order"] for x in found if "order" in x] == [1]
    assert max(len(x["s"]) for x in found) <= 4
    assert outcomes(Path("t.py")).startswith("4 failed in")
    textbook("vector_fitting")
    assert outcomes(Path("t.py")).startswith("4 passed in")


@pytest.mark.clause("JDG-25")
@pytest.mark.parametrize("form", ["pole-residue", "barycentric", "pole-zero-gain", "state-space"])
def test_a_model_shrinks_to_what_the_bug_needs(form):
    """The bug needs nothing, so one probe is left, with a small model in plain units."""

    def evaluate(model, probes):
        return {"values": fast_adapter.evaluate(model, probes)["values"] * 1.001}

    subject = respondent(SimpleNamespace(evaluate=evaluate))
    failure = next(oracle.verify(subject, [CORPUS[f"evaluate/{form}-1"]]))
    inputs = shrinking.shrink(subject, failure).case.inputs
    sizes = [np.size(x) for name, x in inputs["model"].items() if name != "form"]
    assert (len(inputs["probes"]), max(sizes)) == (1, 2 if form == "pole-residue" else 1)  # a pair
    roots = [inputs["model"][x] for x in ("poles", "nodes", "A") if x in inputs["model"]]
    assert all(1 / 40 < abs(x) < 40 for x in np.ravel(roots))


@pytest.mark.clause("JDG-25")
def test_shrinking_keeps_the_ports_and_the_units_that_the_bug_needs():
    def interpolate(s, values, probes):
        answer = fast_adapter.interpolate(s, values, probes)
        is_hit = values.ndim > 1 and np.abs(s).max() > 1e3
        return answer | {"values": answer["values"] * (2 if is_hit else 1)}

    case = CORPUS["interpolate/range-five-port-1"]
    scaled = case.inputs | {name: case.inputs[name] * 2.0**40 for name in ("s", "probes")}
    subject = respondent(SimpleNamespace(interpolate=interpolate))
    failure = next(oracle.verify(subject, [oracle.solve(oracle.Case(case.id, (), "", scaled))]))
    inputs = shrinking.shrink(subject, failure).case.inputs
    assert inputs["values"].shape in ((1, 1, 1), (1, 1, 2), (1, 2, 1))
    assert 1e3 < np.abs(inputs["s"]).max() < 1e5


@pytest.mark.clause("JDG-11")
def test_fresh_cases_are_those_that_the_adapter_takes(command):
    textbook("aaa")
    flags = ("--implementation", "my adapter.py", "--fresh", 6, "--json")
    for more, start in (((), ("interpolate", "approximate")), (("--case", "*/gamma*"), "approx")):
        results = json.loads(command("verify", *flags, *more)[1])["results"]
        assert len({x["id"] for x in results}) == 6
        assert all(x["id"].startswith(start) and x["verdict"] != "unsupported" for x in results)
    status, _, err = command("verify", *flags, "--case", "roots")
    assert (status, "takes none of the fresh cases" in err) == (2, True)


@pytest.mark.clause("JDG-26")
def test_held_out_samples_show_a_model_that_only_meets_its_own(command):
    hertz = np.linspace(1e8, 5e9, 120)
    model = PoleResidue([-2e9 + 2e10j, -2e9 - 2e10j], [1e9, 1e9], 0.1)
    write_touchstone(Path("part.s1p"), hertz, model(2j * np.pi * hertz) + noise(120, 1e-4))
    flags = ("--implementation", "my adapter.py", "--data", "part.s1p")
    textbook("vector_fitting")
    assert "passed (2 pass, 2 unsupported)" in command("verify", *flags)[1]
    Path("my adapter.py").write_text(
        "def approximate(s, values, tol, probes):\n"
        "    return {'values': values[abs(probes[:, None] - s).argmin(axis=1)]}\n"
    )
    status, out, _ = command("verify", *flags)
    assert status == 1
    assert "fail: approximate/your-data (JDG-26): values between samples" in out
    assert "--data part.s1p --case approximate/your-data" in out


@pytest.mark.clause("JDG-26")
def test_a_saved_model_is_judged_against_the_reference(command):
    save_model("part.json", PoleResidue([-1 + 9j, -1 - 9j], [0.4, 0.4], 0.7), {"parameter": "s"})
    flags = ("--implementation", "my adapter.py", "--data", "part.json")
    textbook("networks")
    assert "passed (3 pass, 3 unsupported)" in command("verify", *flags)[1]
    textbook("networks", "np.clip([*band, *crossings], *band)", "band")
    assert "fail: passivity/your-model" in command("verify", *flags)[1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--data", "few.s1p"), "few.s1p: it has 3 samples"),
        (("--data", "few.s1p", "--fresh", 3), "takes no --fresh"),
        (("--unit", "GHz"), "for the file of --data"),
        (("--save", "2 fast.m"), "MATLAB cannot call"),
        (("--answers", "few.s1p", "--shrink"), "call the adapter"),
        (("--save", "mine.py"), "mine.py is not a file of saved tests"),
    ],
)
def test_bad_requests_are_refused(command, flags, cause):
    write_touchstone(Path("few.s1p"), [1, 2, 3], [0.1, 0.2, 0.3])
    Path("mine.py").write_text("def roots(model): ...\n")
    status, _, err = command("verify", *flags)
    assert (status, cause in err) == (2, True), err


@pytest.mark.clause("JDG-12")
@pytest.mark.parametrize("operation", BASIC)
def test_a_malformed_answer_is_named_by_its_quantity(operation):
    case = shortest([x for x in CORPUS.values() if x.operation == operation])
    right, named = sample_reply(case).content, set()
    for name in right:
        for bad in ("text", np.ones((3, 7)), [[1.0], [1.0, 2.0]]):
            message = oracle.judge(case, right | {name: bad}).message
            if "malformed" in message:
                assert message.startswith(f"the answer is malformed: {name}: ")
                named.add(name)
    assert named
