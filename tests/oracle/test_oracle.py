import json
import shutil
from dataclasses import replace
from functools import wraps
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, UndecidedError, oracle
from poleproof.oracle import corpus, fast_adapter, freeze
from poleproof.oracle.encoding import decode, encode
from poleproof.oracle.families import FAMILIES, corpus_cases
from poleproof.oracle.families.draws import fixed
from poleproof.oracle.measures import roots_gap
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.operations.between_samples import HARMLESS
from poleproof.oracle.operations.projection import SAME_POLES
from poleproof.oracle.operations.retired import RETIRED
from poleproof.oracle.readings import WITHIN
from poleproof.oracle.sample_answers import sample_reply

CASES = {case.id: case for case in oracle.load_corpus()}
CASE = CASES["interpolate/five-points"]
DRAWN = {f"{family.name}-1" for family in FAMILIES}


def verdict(implementation, case):
    return next(oracle.verify(implementation, [case]))


def answer_to(case):
    return sample_reply(case).content


def slight_error(case):
    """1e-8, or ten times the bound where the outcome has a wider one."""
    if "bound" in case.truth or case.truth.get("in_doubt"):
        return 10 * np.max(case.truth.get("bound", HARMLESS))
    if case.operation == "approximate":
        return max(1e-8, 10 * case.inputs["tol"])
    if case.operation == "fit_order":
        return max(1e-8, 10 * case.expected["allowed"])
    if "shown" in case.truth:
        return 10 * WITHIN
    if "steps" in case.inputs and case.operation == "unstable_poles":
        return 10 * SAME_POLES
    if "samples" in case.truth:  # the stated error is at points that the judge does not know
        return 1e-2
    # What is judged against noise can only be wrong by more than the noise.
    return 1e-2 if "noise" in case.truth else 1e-8


def off(item, factor):
    if isinstance(item, dict):
        return {name: x if name == "powers" else off(x, factor) for name, x in item.items()}
    if isinstance(item, list) and item and isinstance(item[0], list | np.ndarray):
        return [off(x, factor) for x in item]
    if isinstance(item, bool):
        return not item
    if isinstance(item, str):
        return "stable" if item == "unstable" else "unstable"
    return item if item is None or isinstance(item, int) else factor * np.asarray(item)


@pytest.mark.clause("JDG-4", "MOD-15", "LOE-8", "FIT-11", "DBL-10", "PAS-5", "PAR-16", "PEN-11")
@pytest.mark.clause("MOD-18", "PAS-13", "PAS-14", "FOS-17")
@pytest.mark.clause("PAR-20", "STB-29", "MOD-20", "LOE-9")
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_fast_code_passes_and_would_fail_if_slightly_off(case):
    """The one place where a test run puts the whole corpus to the fast code."""
    function, answers = getattr(fast_adapter, case.operation), []

    @wraps(function)
    def right(**inputs):
        answers.append(function(**inputs))
        return answers[0]

    @wraps(function)
    def wrong(simulate=None, **inputs):
        for position in answers[0]["indices"] if simulate else ():
            simulate(position)
        answer = off(answers[0], 1 + slight_error(case))
        if case.expected.get("verdict") == "unstable":  # "undecided" must not turn into the truth
            answer["verdict"] = "stable"
        return answer

    result = verdict(SimpleNamespace(**{case.operation: right}), case)
    assert result.verdict == "pass", result.message
    if case.id in DRAWN and answers:  # an ill-posed case may be refused
        assert verdict(SimpleNamespace(**{case.operation: wrong}), case).verdict == "fail"


@pytest.mark.clause("JDG-9")
@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_sample_of_the_corpus_is_what_the_reference_answers(operation):
    """`tox -e corpus` solves all of it, which takes minutes."""
    own = (x for x in CASES.values() if x.operation == operation and "refusal" not in x.expected)
    case = min(own, key=lambda x: (x.id not in DRAWN, len(corpus.corpus_text([x]))))
    assert freeze.differences([case], [oracle.solve(replace(case, expected={}))]) == []


@pytest.mark.clause("JDG-9")
def test_the_corpus_holds_the_cases_of_the_families():
    drafts = {case.id: case for case in corpus_cases(OPERATIONS)}
    assert drafts.keys() == CASES.keys()
    for name, draft in drafts.items():
        assert (draft.clauses, draft.note) == (CASES[name].clauses, CASES[name].note)
        assert draft.inputs.keys() == CASES[name].inputs.keys()
    assert len(oracle.load_corpus(corpus.FOLDER)) == len(CASES)  # checks the schema


@pytest.mark.clause("JDG-9")
def test_the_corpus_is_regenerated_and_checked(tmp_path):
    def run(*flags):
        return CliRunner().invoke(freeze.main, [str(tmp_path), "--operation", "realize", *flags])

    assert run().exit_code == 0
    written = oracle.load_corpus(tmp_path)
    assert [case.id for case in written] == [name for name in CASES if name.startswith("realize/")]
    path = tmp_path / "realize.json"
    path.write_text(path.read_text().replace('"order":2', '"order":1', 1))
    assert "now answers otherwise: realize/identity-over-lag" in run("--check").output


@pytest.mark.clause("JDG-9")
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":2', '"version":3', "version"),
        ('"complex128":"', '"complex128":"AAAA', "not a corpus file"),
        ('"note":', '"remark":', "cases"),
        ('"id":"realize/', '"id":"guess/', "unknown operation guess"),
        ("]}\n", "", "not a corpus file"),
    ],
)
def test_a_damaged_corpus_is_refused(tmp_path, old, new, cause):
    path = shutil.copy(corpus.FOLDER / "realize.json", tmp_path / "cases.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        oracle.load_corpus(tmp_path)


@pytest.mark.clause("JDG-9")
def test_a_seed_determines_fresh_cases():
    def inputs(seed):
        return [json.dumps(encode(case.inputs)) for case in oracle.fresh_cases(50, seed)]

    assert inputs(3) == inputs(3)
    assert len({*inputs(3), *inputs(4)}) == 100


@given(st.lists(st.complex_numbers(allow_nan=False)), st.floats(allow_nan=False))
def test_numbers_survive_json_bit_for_bit(numbers, lone):
    array = np.array(numbers, complex)
    back = decode(json.loads(json.dumps(encode({"array": array, "lone": lone, "count": 3}))))
    assert back["array"].tobytes() == array.tobytes()
    assert (back["lone"], back["count"]) == (lone, 3)


@pytest.mark.clause("JDG-1")
def test_the_order_of_roots_is_not_judged():
    answer = answer_to(CASE)
    assert oracle.judge(CASE, {**answer, "poles": answer["poles"][::-1]}).verdict == "pass"
    assert oracle.judge(CASE, {**answer, "poles": answer["poles"][[0, 0]]}).verdict == "fail"


@pytest.mark.clause("JDG-2")
@pytest.mark.parametrize("unit", [1e-9, 1, 1e15])
@pytest.mark.parametrize(
    ("actual", "expected", "distance"),
    [([5.005], [5], 1e-3), ([1e-6], [0], 1e-6), ([5, 1e9], [5], 1e-8), ([], [5], 1)],
)
def test_distances_between_roots(unit, actual, expected, distance):
    found = roots_gap(unit * np.array(actual), unit * np.array(expected), (unit, 10 * unit))
    assert found == pytest.approx(distance, rel=1e-2)


def lone_roots(name, *poles):
    A = np.vstack([np.eye(len(poles))[1:], -np.poly(poles)[:0:-1]])
    model = {"form": "state_space", "A": A, "B": np.ones((len(A), 2)), "C": np.ones((1, len(A)))}
    return oracle.solve(fixed(f"roots/{name}", "MOD-7", "A test.", model=model))


@pytest.mark.clause("JDG-3", "JDG-4")
def test_the_attainable_accuracy_follows_the_conditioning():
    simple, double = lone_roots("simple", -1, -3), lone_roots("double", -1, -1)
    assert 1e-17 < simple.expected["accuracy"]["poles"] < 2e-15
    assert 1e-9 < double.expected["accuracy"]["poles"] < 1e-7
    assert oracle.judge(simple, {"poles": [-1 + 1e-9, -3]}).verdict == "fail"
    assert oracle.judge(double, {"poles": [-1 + 1e-9, -1]}).verdict == "pass"


@pytest.mark.clause("JDG-5")
def test_a_case_that_anything_passes_is_uninformative():
    model = {"form": "pole_residue", "poles": [-1.0, -1.0], "residues": [1.0, -1 + 2**-52]}
    case = oracle.solve(fixed("evaluate/cancelled", "MOD-5", "A test.", model=model, probes=[1j]))
    assert verdict(fast_adapter, case).verdict == "uninformative"


@pytest.mark.clause("JDG-6", "FIT-11")
@pytest.mark.parametrize(
    ("change", "quantity"),
    [
        (lambda x: {"error": x["error"] / 2}, "stated error"),
        (lambda x: {"converged": True}, "converged"),
        (
            lambda x: {"poles": [*x["poles"], -9], "residues": [*x["residues"], 0]},
            "number of poles",
        ),
    ],
)
def test_a_fit_is_judged_on_its_outcome(change, quantity):
    case = CASES["fit/noise-1e-6"]
    answer = answer_to(case) | {"uncertainties": None}
    assert oracle.judge(case, answer | change(answer)).message.startswith(quantity)


@pytest.mark.clause("JDG-7")
def test_refusals_must_match():
    assert "valid input was refused" in oracle.judge(CASE, {"refusal": "no"}).message
    assert "must be refused" in oracle.judge(CASES["interpolate/refuse-nan"], {}).message


def raising(error):
    def interpolate(**inputs):
        raise error

    return SimpleNamespace(interpolate=interpolate)


def answering(**changes):
    return SimpleNamespace(interpolate=lambda **inputs: answer_to(CASE) | changes)


@pytest.mark.clause("JDG-8")
@pytest.mark.parametrize(
    ("implementation", "expected"),
    [
        (oracle.implementation("reference"), "pass"),
        (answering(zeros=None), "pass"),
        (answering(values=np.full(5, np.nan)), "fail"),
        (answering(values=np.zeros((5, 1))), "fail"),
        (answering(poles=[np.nan, 1]), "fail"),
        (answering(poles="many"), "fail"),
        (SimpleNamespace(interpolate=lambda **inputs: {}), "fail"),
        (SimpleNamespace(interpolate=lambda **inputs: None), "fail"),
        (object(), "unsupported"),
        (answering(values=None, poles=None, zeros=None), "unsupported"),
        (raising(ZeroDivisionError()), "crash"),
        (raising(TimeoutError()), "timeout"),
        (raising(UndecidedError()), "undecided"),
    ],
)
def test_verdicts_stay_distinct(implementation, expected):
    assert verdict(implementation, CASE).verdict == expected


def test_every_operation_has_cases_and_an_adapter():
    assert {case.operation for case in CASES.values()} == OPERATIONS.keys()
    assert all(callable(getattr(fast_adapter, name)) for name in OPERATIONS)
    assert not any(hasattr(fast_adapter, name) or name in OPERATIONS for name in RETIRED)


def test_a_corpus_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.json").open("wb") as stream:
        stream.truncate(corpus.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        oracle.load_corpus(tmp_path)
