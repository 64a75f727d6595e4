"""Least squares with a given number of poles, in the reference and in the fast code."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from poleproof import InputError, fast, oracle, reference
from poleproof.oracle.known import response
from poleproof.oracle.sample_answers import sample_reply

from support import noise, root_gap

S = 1j * np.linspace(0, 2, 25)
VALUES = 1 / (S**2 + 0.3 * S + 1) + noise(25, 1e-2)
CASES = {case.id: case for case in oracle.load_corpus()}


@pytest.mark.clause("FIT-27")
@pytest.mark.parametrize("weights", [None, 1 + np.arange(25.0)])
def test_both_find_the_optimum_of_a_general_solver(weights):
    """SciPy minimizes over the coefficients of (a + b s) / (c + d s + s²)."""
    factors = np.ones(25) if weights is None else weights

    def errors(x):
        return (factors * ((x[0] + x[1] * S) / (x[2] + x[3] * S + S**2) - VALUES)).view(float)

    solved = least_squares(errors, [1, 0, 1, 0.3], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    poles = np.roots([1, *solved.x[:1:-1]])
    form = {"real": True, "strictly_proper": True}
    best = reference.fit_order(S.tolist(), VALUES.tolist(), 2, weights=factors.tolist(), **form)
    assert float(best.misfit) == pytest.approx(np.linalg.norm(solved.fun), rel=1e-12)
    assert root_gap(best.poles, poles) < 1e-7
    model = fast.fit(S, VALUES, order=2, weights=weights, **form).model
    assert model.constant == 0
    assert root_gap(model.poles, poles) < 1e-3


@pytest.mark.clause("FIT-22")
@pytest.mark.parametrize("options", [{}, {"order": 2, "dc": 1}, {"order": 2, "passive": "s"}])
def test_a_strictly_proper_fit_needs_an_order_and_no_value_at_dc(options):
    with pytest.raises(InputError, match="strictly_proper"):
        fast.fit(S, VALUES, strictly_proper=True, **options)


@pytest.mark.clause("FIT-28")
def test_an_error_of_the_size_of_the_noise_fails_at_a_given_order():
    case = CASES["fit_order/range-odd-order-1"]
    answer, size = sample_reply(case).content, np.abs(case.inputs["values"]).max()
    for share, verdict in ((0.1, "pass"), (1, "fail")):
        shifted = answer | {"constant": answer["constant"] + share * case.truth["noise"] * size}
        assert oracle.judge(case, shifted).verdict == verdict


@pytest.mark.clause("FIT-29")
@pytest.mark.parametrize("name", ["noise-above-tol-1", "line-correlated-1", "cavity-white-1"])
def test_a_bias_of_three_times_the_noise_fails(name):
    case = CASES[f"fit/{name}"]
    s, values = case.inputs["s"], case.inputs["values"]
    level = np.sqrt(np.mean(np.abs(values - response(case.truth["response"], s)) ** 2))
    answer = sample_reply(case).content
    result = oracle.judge(case, answer | {"constant": answer["constant"] + 3 * level})
    assert "FIT-29" in {found.clause for found in result.failed}
