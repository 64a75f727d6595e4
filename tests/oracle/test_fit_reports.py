"""The judge of `fit_report`: its standard errors, and that a false statement fails."""

import numpy as np
import pytest

from poleproof import oracle
from poleproof.fast import fit
from poleproof.oracle import fast_adapter
from poleproof.oracle.families.examples import G, H
from poleproof.oracle.operations.standard_errors import StandardErrors

from support import noise

CASES = {x.id.partition("/")[2]: x for x in oracle.load_corpus() if x.operation == "fit_report"}


@pytest.mark.clause("FIT-24")
def test_the_standard_errors_are_the_scatter_of_many_fits():
    exact, level, probes = H(G), 1e-4, 1j * np.array([0.2, 1, 2, 3])
    models = [fit(G, exact + noise(40, level, k), order=4, real=True).model for k in range(100)]
    best = StandardErrors(H.as_model(), G, np.full(40, level), real=True)
    misses = np.array([np.abs(x.poles[:, None] - H.poles).min(axis=0) for x in models])
    gaps = np.array([np.abs(x(probes) - H(probes)) for x in models])
    # A hundred draws give a root mean square to 5% or 7%.
    assert np.sqrt((misses**2).mean(axis=0)) == pytest.approx(best.of_poles, rel=0.2)
    assert np.sqrt((gaps**2).mean(axis=0)) == pytest.approx(best.of_values(probes)[:, 0], rel=0.2)


@pytest.mark.clause("FIT-23", "FIT-24")
@pytest.mark.parametrize(
    ("name", "key", "change", "quantity"),
    [
        ("noise-1", "error", lambda x: 1.001 * x, "stated error"),
        ("noise-1", "status", lambda x: "stalled", "status"),
        ("noise-1", "history", lambda x: x[:-1], "progress"),
        ("noise-1", "history", lambda x: [*x, (6, 0.0)], "end of the history"),
        ("noise-1", "noise", lambda x: 1.3 * x, "noise"),
        ("noise-1", "uncertainties", lambda x: x / 3, "uncertainties"),
        ("noise-1", "estimated_error", lambda x: x / 3, "estimated error"),
        ("noise-1", "constant", lambda x: 1.01 * x, "true error in standard errors"),
        ("noise-1", "poles", lambda x: 1.01 * x, "poles in standard errors"),
        ("narrow-and-open-1", "poles", lambda x: x - 0.9 * x.real, "standard error over damping"),
        ("growing-noise", "constant", lambda x: 1.01 * x, "relative true error"),
        ("outliers-1", "outliers", lambda x: x[1:], "outliers"),
        ("3-samples-1", "estimated_error", lambda x: 1.0, "estimated error"),
        ("3-samples-1", "uncertainties", np.ones_like, "least uncertainty"),
        ("leading-phase-1", "constant", lambda x: x + 20, "gain"),
        ("given-delay-1", "delay", lambda x: x + 1e-9, "delay"),
        ("passive-already-1", "free_error", lambda x: 1.0, "tolerance met without passivity"),
        ("passive-already-1", "constant", lambda x: 2.0, "passivity of the terms"),
    ],
)
def test_a_false_statement_fails(name, key, change, quantity):
    case = CASES[name]
    answer = fast_adapter.fit_report(**case.inputs)
    result = oracle.judge(case, answer | {key: change(answer[key])})
    assert quantity in {x.quantity for x in result.findings if x.ratio > 100}


@pytest.mark.clause("FIT-23", "JDG-10")
def test_the_terms_and_their_error_are_enough():
    case = CASES["outliers-1"]
    answer = fast_adapter.fit_report(**case.inputs)
    needed = ("poles", "residues", "constant", "polynomial", "error", "converged")
    assert oracle.judge(case, {name: answer[name] for name in needed}).verdict == "pass"
