"""The judge of `fit`: its standard errors, and that a wrong model or a false statement fails."""

from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.fast import fit
from poleproof.oracle import fast_adapter
from poleproof.oracle.families.examples import G, H
from poleproof.oracle.operations.standard_errors import StandardErrors

from support import noise

CASES = {x.id.partition("/")[2]: x for x in oracle.load_corpus() if x.operation == "fit"}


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


@pytest.mark.clause("FIT-11", "FIT-24", "FIT-25")
@pytest.mark.parametrize(
    ("name", "key", "change", "quantity"),
    [
        ("noise-1", "error", lambda x: 1.001 * x, "stated error"),
        ("noise-1", "noise", lambda x: 1.3 * x, "noise"),
        ("noise-1", "uncertainties", lambda x: x / 3, "uncertainties"),
        ("noise-1", "estimated_error", lambda x: x / 3, "estimated error"),
        ("noise-1", "constant", lambda x: 1.01 * x, "true error in standard errors"),
        ("noise-1", "poles", lambda x: 1.01 * x, "poles in standard errors"),
        ("narrow-and-open-1", "poles", lambda x: x - 0.9 * x.real, "standard error over damping"),
        ("growing-noise", "constant", lambda x: 1.01 * x, "relative true error"),
        ("outliers-1", "outliers", lambda x: x[1:], "outliers"),
        ("3-samples-complex-1", "estimated_error", lambda x: 1.0, "estimated error"),
        ("3-samples-complex-1", "uncertainties", np.ones_like, "least uncertainty"),
        ("leading-phase-1", "constant", lambda x: x + 20, "gain"),
        ("given-delay-1", "delay", lambda x: x + 1e-9, "delay"),
        ("cavity-white-1", "estimated_error", lambda x: x / 100, "estimated error"),
        ("cavity-white-1", "estimated_error", lambda x: 1.0, "estimated error"),
        ("cavity-white-1", "uncertainties", lambda x: x / 100, "errors over their uncertainties"),
        ("cavity-white-1", "uncertainties", lambda x: x * 1e3, "errors over their uncertainties"),
        ("outlier-exact-1", "constant", lambda x: x + 1e-9, "true error"),
        ("dc-1", "constant", lambda x: x + 1e-9, "value at DC"),
        ("thermal-chain-1", "poles", lambda x: x + 1e-9j, "real poles"),
        ("reciprocal-1", "constant", lambda x: x + 1e-9 * np.eye(2, k=1), "asymmetry"),
        ("slope-made-proper-1", "polynomial", lambda x: [1e-9], "proper"),
        ("passive-already-1", "constant", lambda x: 2.0, "passivity of the terms"),
    ],
)
def test_a_wrong_quantity_fails(name, key, change, quantity):
    case = CASES[name]
    answer = fast_adapter.fit(**case.inputs)
    result = oracle.judge(case, answer | {key: change(answer[key])})
    assert quantity in {x.quantity for x in result.findings if x.ratio > 100}


@pytest.mark.clause("FIT-11", "JDG-10")
def test_the_terms_and_their_error_are_enough():
    case = CASES["outliers-1"]
    answer = fast_adapter.fit(**case.inputs)
    needed = ("poles", "residues", "constant", "polynomial", "error", "converged")
    assert oracle.judge(case, {name: answer[name] for name in needed}).verdict == "pass"


@pytest.mark.clause("FIT-12")
def test_a_spike_between_noisy_samples_fails():
    case = CASES["cavity-white-1"]
    s, values = case.inputs["s"], case.inputs["values"]
    answer, pole = fast_adapter.fit(**case.inputs), (0.3 * s[40] + 0.7 * s[41]) - 1e-9 * abs(s[40])
    spike = np.full((2, *values.shape[1:]), -pole.real * np.abs(values).max())
    terms = {"poles": np.append(answer["poles"], [pole, pole.conjugate()]), "uncertainties": None}
    result = oracle.judge(case, answer | terms | {"residues": [*answer["residues"], *spike]})
    assert "true error" in {x.quantity for x in result.findings if x.ratio > 100}


@pytest.mark.clause("FIT-11")
def test_an_adapter_without_options_gets_noise_and_outliers_but_no_constraint():
    def five_inputs(s, values, tol, real, stable):
        return fast_adapter.fit(s, values, tol, real, stable)

    cases = [CASES[name] for name in ("noise-1", "outliers-1", "peak-outside-1", "dc-1")]
    results = oracle.verify(SimpleNamespace(fit=five_inputs), cases)
    assert [result.verdict for result in results] == ["pass", "pass", "pass", "unsupported"]


@pytest.mark.clause("FIT-3", "FIT-11")
def test_a_case_without_a_tolerance_asks_for_the_default_one():
    def five_inputs(s, values, tol, real, stable):
        return fast_adapter.fit(s, values, tol, real, stable)

    case = next(x for name, x in CASES.items() if name.startswith("operational-amplifier"))
    assert next(oracle.verify(SimpleNamespace(fit=five_inputs), [case])).verdict == "unsupported"
    assert oracle.judge(case, fast_adapter.fit(**case.inputs)).verdict == "pass"
    assert oracle.judge(case, fast_adapter.fit(**case.inputs, tol=1e-3)).verdict == "fail"
