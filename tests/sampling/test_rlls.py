import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, reference
from poleproof.fast import fit_rlls, fit_spline
from poleproof.oracle.families.examples import G, H, Q
from poleproof.oracle.strategies import rational_functions, units

from support import BETWEEN, fewer, gap, root_gap

real_functions = rational_functions(real=True, max_resonances=2)


@pytest.mark.clause("RLS-1", "RLS-2", "RLS-3")
@given(real_functions, st.integers(0, 4), units())
def test_just_enough_equations_recover_a_function(function, orders, scales):
    function, n = function.in_units(*scales), len(function.poles)
    s = 1j * scales[0] * np.linspace(1, 0.1, -(-(2 * n + 1) // (2 * orders + 2)))
    model = fit_rlls(s, function(s), (n, n), derivatives=function.derivatives(s, orders))
    assert gap(model(scales[0] * BETWEEN), function(scales[0] * BETWEEN)) < 1e-7
    assert np.array_equal(np.sort_complex(model.poles), np.sort_complex(model.poles.conj()))


@pytest.mark.clause("RLS-3", "REF-1")
def test_derivatives_at_zero_give_the_pade_approximant():
    s = sp.Symbol("s")
    pade = (1 - s / 2 + s**2 / 12) / (1 + s / 2 + s**2 / 12)
    assert sp.series(pade - sp.exp(-s), s, 0, 5).removeO() == 0
    poles = [complex(root) for root in sp.solve(sp.denom(sp.together(pade)), s)]
    for method in (fit_rlls, reference.fit_rlls):
        assert root_gap(method([0], [1], (2, 2), derivatives=[[-1, 1, -1, 1]]).poles, poles) < 1e-14


@pytest.mark.clause("RLS-1", "RLS-4", "RLS-8")
@fewer
@given(rational_functions(shape=(2, 1)), st.integers(0, 3), st.integers(0, 3), st.integers(0, 2))
def test_a_model_that_is_too_small_is_the_references(function, above, below, orders):
    s = 1j * np.linspace(0.1, 1, 6)
    below = min(below, len(function.poles))
    arguments, derivatives = (s, function(s), (above, below)), function.derivatives(s, orders)
    ours, exact = (m(*arguments, derivatives=derivatives) for m in (fit_rlls, reference.fit_rlls))
    assert gap(ours(BETWEEN), exact(BETWEEN)) < 1e-9


@pytest.mark.clause("RLS-1", "RLS-8")
@pytest.mark.parametrize("lead", [1e-15, 1e-14, 1e-12, 1e-8, 1e-4])
@pytest.mark.parametrize("spare", [1, 2])
def test_a_huge_zero_costs_the_others_no_digits(lead, spare):
    def function(s):
        return (0.05 - 1.3 * s + 2.2 * s**2 + 3.7 * s**3) * (1 + lead * s**spare) / (1 + s)

    s = 1j * np.linspace(0.1, 1, 12)
    assert gap(fit_rlls(s, function(s), (3 + spare, 1))(BETWEEN), function(BETWEEN)) < 1e-12


@pytest.mark.clause("RLS-5")
def test_too_high_an_order_still_meets_exact_data():
    assert gap(fit_rlls(G, Q(G), (5, 5))(G), Q(G)) < 1e-10
    assert fit_rlls(G, 0 * G, (2, 2))(1j) == 0


@pytest.mark.clause("RLS-5")
@pytest.mark.parametrize(
    ("s", "orders", "derivatives", "cause"),
    [
        ([0, 1j], (2, 1), None, "gives 3 equations"),
        ([1j, -1j], (1, 1), None, "gives 2 equations"),
        ([1j, 2j], (1, -1), None, "an order"),
        ([1j, 2j], 2, None, "numerator and denominator"),
        ([1j, 2j], (1, 1), [1, 1], r"shape \(2, orders\)"),
        ([1j, 2j], (1, 1), np.ones((2, 21)), "limit of 20"),
        ([1j, 1j], (0, 1), [[1], [2]], "given twice"),
    ],
)
def test_bad_input_is_refused_with_its_cause(s, orders, derivatives, cause):
    with pytest.raises(InputError, match=cause):
        fit_rlls(s, [1, 1], orders, derivatives=derivatives)


@pytest.mark.clause("RLS-6")
def test_the_orders_rise_no_further_than_needed():
    result = fit_spline(G, H(G), tol=1e-8)
    assert result.converged
    assert root_gap(result.model.to_pole_residue().poles, H.poles) < 1e-9
    assert gap(result.runner_up(G), H(G)) < 1e-8


@pytest.mark.clause("RLS-6")
def test_a_spline_that_misses_its_samples_says_so():
    result = fit_spline([0, 1j], [1j, 1])
    assert (result.converged, result.error > 0.5) == (False, True)


@pytest.mark.clause("RLS-7")
def test_a_spline_meets_what_one_ratio_cannot():
    s = 1j * np.linspace(0, 120, 121)
    values = np.exp(-s)
    assert min(gap(fit_rlls(s, values, (n, n))(s), values) for n in range(5, 100, 5)) > 0.1
    result = fit_spline(s, values, tol=1e-5)
    assert result.converged
    assert gap(result.model(s), values) <= 1e-5
    assert np.all(np.isin(result.model.knots, s))
    assert result.model(-s[7]) == pytest.approx(values[7].conjugate(), abs=1e-5)
    with pytest.raises(InputError, match="no pole-residue form"):
        result.model.to_pole_residue()
