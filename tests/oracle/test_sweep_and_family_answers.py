"""The answer of a sweep or of a family fails for each way in which it can mislead."""

from copy import deepcopy
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import oracle
from poleproof.oracle import fast_adapter
from poleproof.oracle.selection import select

pytestmark = pytest.mark.clause("SWP-17", "PAR-20", "FAM-8")

CASES = {case.id: case for case in oracle.load_corpus()}


def answer_to(case, **changes):
    return getattr(fast_adapter, case.operation)(**deepcopy(case.inputs) | changes)


@pytest.mark.parametrize(
    ("name", "quantity", "change", "check"),
    [
        ("spline/pieces-1", "runner_up", np.conj, "runner_up"),
        ("sweep/unstable", "poles", lambda x: -x.conj(), "poles"),
        ("sweep/faint-noise-1", "poles", lambda x: [*x, -1e-6 + 2j], "number of poles"),
        ("sweep/loud-noise-1", "estimated_error", lambda x: x / 2, "error at the samples"),
        ("sweep/loud-noise-1", "estimated_error", lambda x: 10 * x, "estimated_error"),
        ("sweep/loud-noise-1", "indices", lambda _: np.arange(100), "number of calls"),
        ("realize_poles/semisimple", "order", lambda x: x + 1, "order"),
        ("match_paths/apart-1", "decided", lambda _: False, "decided"),
        ("match_paths/jump-1", "decided", lambda _: True, "values, if decided"),
        ("match_paths/repelling-midway-1", "decided", lambda _: True, "values, if decided"),
        ("match_paths/two-samples-resting-1", "decided", lambda _: True, "values, if decided"),
        ("match_paths/estimate-1", "estimated_error", lambda _: 0, "error, by its estimate"),
        ("match_paths/estimate-1", "estimated_error", lambda _: np.inf, "estimated_error"),
        ("match_paths/fall-back", "poles", lambda x: -np.array(x), "stable"),
        ("match_paths/unrelated-linear-1", "poles", lambda x: [y + 1j for y in x], "conjugate"),
        ("fit_family/two-sweeps", "estimated_error", lambda _: 0, "error, by its estimate"),
        ("fit_family/unstable-stretch-held", "estimated_error", lambda _: 0.1, "error, by its"),
        ("fit_family/mass-1", "poles", lambda x: [[*x[0], -9]], "number of poles"),
    ],
)
def test_one_wrong_quantity_fails(name, quantity, change, check):
    answer = answer_to(CASES[name])
    result = oracle.judge(CASES[name], answer | {quantity: change(answer[quantity])})
    assert result.verdict == "fail"
    assert result.message.startswith(check)


@pytest.mark.clause("SWP-7")
@pytest.mark.parametrize("name", ["sweep/scalar-gains-power-1", "sweep/matrix-gains-power-1"])
def test_a_sweep_that_ignores_passivity_fails(name):
    assert oracle.judge(CASES[name], answer_to(CASES[name], passive=False)).clause == "SWP-7"


def test_an_adapter_of_the_basic_inputs_and_quantities_fails_nothing():
    def spline(s, values, tol, max_condition, probes):
        answer = fast_adapter.spline(s, values, tol, max_condition, probes)
        return {name: answer[name] for name in ("knots", "values")}

    def match_paths(parameters, models, at, probes, method):
        return fast_adapter.match_paths(parameters, models, probes, method, at)

    def loewner_family(parameters, s, values, at, real, method, order, probes):
        inputs = {"s": s, "values": values, "order": order, "probes": probes}
        answer = fast_adapter.loewner_family(parameters, at, real, method, **inputs)
        return {"values": answer["values"]}

    adapter = SimpleNamespace(spline=spline, match_paths=match_paths, loewner_family=loewner_family)
    cases = [case for case in CASES.values() if hasattr(adapter, case.operation)]
    verdicts = {(x.case.operation, x.verdict) for x in oracle.verify(adapter, cases)}
    assert verdicts == {(name, x) for name in vars(adapter) for x in ("pass", "unsupported")}


@pytest.mark.clause("PAR-14")
@pytest.mark.parametrize("number", [17, 30, 111])
def test_poles_that_repel_between_two_samples_are_in_doubt(number):
    """The matching is right here, but no sample shows how near the two poles come."""
    (case,) = select([], [f"match_paths/repelling-seed-1-{number}"])
    assert not fast_adapter.match_paths(**case.inputs)["decided"]
