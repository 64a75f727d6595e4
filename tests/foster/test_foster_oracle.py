from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle import fast_adapter
from poleproof.oracle.families import foster

CASES = {case.id: case for case in oracle.load_corpus()}
FAMILIES = [family for module in foster.DRAWN for family in module.FAMILIES]


def verdict(case, change):
    def answer(**inputs):
        found = getattr(fast_adapter, case.operation)(**inputs)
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
