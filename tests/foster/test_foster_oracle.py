from functools import wraps
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle import fast_adapter
from poleproof.oracle.families import foster

CASES = {case.id: case for case in oracle.load_corpus()}
FAMILIES = [family for module in foster.DRAWN for family in module.FAMILIES]


def verdict(case, change):
    @wraps(function := getattr(fast_adapter, case.operation))
    def answer(**inputs):
        found = function(**inputs)
        return found | change(found)

    return next(oracle.verify(SimpleNamespace(**{case.operation: answer}), [case]))


@pytest.mark.clause("LAD-12", "FOS-15", "FOS-16")
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_the_fast_code_passes_a_case_that_is_not_frozen(family):
    result = next(oracle.verify(fast_adapter, [oracle.solve(family.case("unseen"))]))
    assert result.verdict == "pass", result.message


@pytest.mark.clause("LAD-12", "FOS-15")
@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("analyze_ladder/low-pass-1", "fgh"),
        ("ladder_forms/mixed-arms-1", "foster2"),
        ("synthesize_ladder/repeated-root", "values"),
        ("hurwitz_factor/random-1", "g"),
        ("feldtkeller/random-1", "scattering"),
        ("foster_gradient/noisy-1", "g"),
        ("foster_residues/table-1", "residues"),
        ("analyze_ladder/in-unit-1", "scattering"),
        ("ladder_forms/wide-range-1", "zeros"),
        ("foster_gradient/given-start-1", "values"),
        ("foster_residues/one-pole", "error"),
    ],
)
def test_an_error_in_the_ninth_digit_fails(name, quantity):
    result = verdict(CASES[name], lambda found: {quantity: found[quantity] * (1 + 1e-9)})
    assert result.verdict == "fail"
    assert quantity in result.message


@pytest.mark.clause("FOS-16")
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: {"values": -x["values"]}, "elements: wrong"),
        (lambda x: {"error": 0.999 * x["error"]}, "stated error"),
        (lambda x: {"values": np.append([1e-30] * 3, x["values"])}, "number of elements"),
        (lambda x: {"values": [1.300840], "error": 0.07757549}, "error"),
    ],
)
def test_a_wrong_fit_fails(change, cause):
    result = verdict(CASES["fit_foster/table-1"], change)
    assert result.verdict == "fail"
    assert cause in result.message


@pytest.mark.clause("LAD-12", "FOS-17")
@pytest.mark.parametrize(
    ("name", "quantity", "wrong"),
    [
        ("ladder_forms/idle-coil", "foster1_termination", "short"),
        ("synthesize_ladder/negated", "layout", "shunt-C series-L shunt-C"),
        ("analyze_ladder/coil", "limits", [0, 0]),
        ("fit_foster/departure-loss-1", "verdict", "undecided"),
        ("fit_foster/too-few-elements", "verdict", "not foster"),
    ],
)
def test_an_optional_quantity_may_be_left_out_and_may_not_be_wrong(name, quantity, wrong):
    answer = getattr(fast_adapter, CASES[name].operation)(**CASES[name].inputs)
    assert oracle.judge(CASES[name], answer | {quantity: wrong}).verdict == "fail"
    del answer[quantity]
    assert oracle.judge(CASES[name], answer).verdict == "pass"


@pytest.mark.clause("FOS-17")
@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("shorted-line-1", {"tol": 0.5}, "largest error"),
        ("loose-tolerance-1", {"tol": 1e-6}, "number of elements"),
        ("loud-noise-1", {"elements": 2}, "error"),
        ("lossy-tank-1", {"real_part": None}, "stated error"),
    ],
)
def test_the_fit_of_another_request_fails(name, changes, cause):
    case = CASES[f"fit_foster/{name}"]
    answer = fast_adapter.fit_foster(**case.inputs | changes) | {"verdict": None}
    assert oracle.judge(case, answer).message.startswith(cause)
