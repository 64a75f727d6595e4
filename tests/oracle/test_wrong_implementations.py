"""Implementations that are right on small, clean problems, and that must not pass (JDG-15)."""

import re
from functools import partial, wraps
from itertools import cycle
from types import SimpleNamespace

import numpy as np
import pytest

from poleproof import InputError, UndecidedError, fast, oracle
from poleproof.oracle import fast_adapter as ours
from poleproof.oracle.operations import OPERATIONS

pytestmark = pytest.mark.clause("JDG-15")

CASES = oracle.load_corpus()


def first_failure(operation, function, cases=CASES):
    """By a wrong answer. A crash would be a slip in this file."""
    cases = (case for case in cases if case.operation == operation)
    results = oracle.verify(SimpleNamespace(**{operation: function}), cases)
    found = next((result for result in results if result.fails), None)
    assert found, f"every case of {operation} passes"
    assert found.verdict == "fail", found.message
    return found


def eleven_points(s, simulate, derivatives, tol, max_calls):
    if max_calls < 11 or derivatives or len(s) < 11:
        return ours.sweep_live(s, simulate, derivatives=derivatives, tol=tol, max_calls=max_calls)
    indices = np.linspace(0, len(s) - 1, 11).round().astype(int)
    found = fast.fit(s[indices], [simulate(k) for k in indices], tol=tol / 10, real=True)
    return {"indices": indices, "values": found.model(s), "converged": True}


def test_a_sweep_of_eleven_fixed_points():
    def from_table(s, table, **options):
        return eleven_points(s, table.__getitem__, **options)

    cases = [x for x in CASES if x.id.endswith(("/30-poles-1", "/cavity-1"))]
    wrong = SimpleNamespace(sweep=from_table, sweep_live=eleven_points)
    results = [x for x in oracle.verify(wrong, cases) if x.verdict != "unsupported"]
    assert [x.findings[0].quantity for x in results if x.fails] == ["true error"] * 4


def test_a_passivity_test_that_looks_only_at_the_frequencies_of_the_poles():
    def passivity(model, band, parameter):
        built = ours.model_of(model)
        omega = np.clip([*band, *built.poles.imag, *-built.poles.imag], *band)
        checks = (fast.check_passivity(built, (x, x), parameter=parameter) for x in omega)
        return {"passive": all(check.passive for check in checks)}

    cases = [
        x for x in CASES if x.operation == "passivity" and re.search("-over-|dip-beside", x.id)
    ]
    results = oracle.verify(SimpleNamespace(passivity=passivity), cases)
    assert {result.verdict for result in results} - {"unsupported"} == {"fail"}


@pytest.mark.clause("FIT-12")
def test_a_fit_with_a_spike_between_two_samples():
    shares = cycle([0.5, 0.137])

    def fit(s, values, tol, **options):
        answer, k = ours.fit(s, values, tol, **options), len(s) // 2
        pole = s[k - 1] + next(shares) * (s[k] - s[k - 1]) - 1e-22 * abs(s[k])
        poles, height = [pole, pole.conjugate()], 1000 * np.abs(values).max()
        residues = np.full((2, *values.shape[1:]), height * pole.real)
        terms = {"poles": poles, "residues": residues}
        spiked = {name: np.concatenate([answer[name], x]) for name, x in terms.items()}
        return answer | spiked | {"uncertainties": None}

    wrong = SimpleNamespace(fit=fit, UNPROMISED=["fit/number of poles", "fit/stated error"])
    cases = [x for x in CASES if "between" in x.expected and x.basis == "solved"]
    results = list(oracle.verify(wrong, [x for x in cases for _ in range(2)]))
    assert len(cases) > 30
    assert {result.clause for result in results} == {"FIT-12"}
    assert all(result.error == pytest.approx(1000, rel=0.01) for result in results)


def test_a_fit_that_is_capped_at_twelve_poles(monkeypatch):
    usual = fast.fit
    monkeypatch.setattr(fast, "fit", lambda *given, **more: usual(*given, **more, max_poles=12))
    large = (case for case in CASES if case.expected.get("order", 0) > 12)
    basic = (case for case in large if not OPERATIONS["fit"].departures(case))
    assert first_failure("fit", ours.fit, basic).clause in ("FIT-4", "FIT-12", "FIT-29")


@pytest.mark.parametrize(
    "operation",
    [
        *("evaluate", "realize", "partial_fractions", "time_response", "interpolate", "fit"),
        *("match_paths", "remove_published", "remove_automatic", "project"),
        *("loewner_model", "sweep", "sweep_live", "sweep_competing", "sweep_loewner"),
    ],
)
def test_square_multiports_transposed(operation):
    def is_square(item):
        return isinstance(item, np.ndarray) and item.ndim == 3 and item.shape[1] == item.shape[2]

    def has_multiport(item):
        return any(map(has_multiport, item.values())) if isinstance(item, dict) else is_square(item)

    def wrong(**inputs):
        answer = getattr(ours, operation)(**inputs)
        return {name: x.mT if is_square(x) else x for name, x in answer.items()}

    cases = (x for x in CASES if any(map(has_multiport, (x.inputs, x.truth, x.expected))))
    first_failure(operation, wrong, cases)


@pytest.mark.parametrize("form", ["pole_residue", "barycentric", "pole_zero_gain", "state_space"])
def test_a_wrong_sign_in_the_evaluation_of_many_points(form):
    def evaluate(model, probes):
        many = len(probes) >= 200 and model["form"] == form
        return ours.evaluate(model, -probes if many else probes)

    first_failure("evaluate", evaluate)


@pytest.mark.parametrize(
    ("asked", "used"),
    [("global", "nearest"), ("global", "local"), ("local", "nearest"), ("nearest", "global")],
)
def test_one_matching_in_place_of_another(asked, used):
    @wraps(ours.match_paths)
    def match(matching, weight=None, **inputs):
        matching = used if matching == asked else matching
        if matching in ("local", "global"):
            inputs["weight"] = weight or 0
        return ours.match_paths(matching=matching, **inputs)

    first_failure("match_paths", match, (x for x in CASES if x.inputs.get("matching") == asked))


@pytest.mark.parametrize("name", ["first-interval-1", "sort-imag-first-interval-1"])
def test_the_first_interval_extrapolated_from_the_second(name):
    def match(parameters, models, at, **options):
        order = np.argsort(parameters, axis=0)
        if parameters.ndim == 1 and len(order) > 3 and options["method"] == "linear":
            parameters, options["extrapolate"] = parameters[order[1:]], True
            models = {str(k): models[str(old)] for k, old in enumerate(order[1:])}
        return ours.match_paths(parameters=parameters, models=models, at=at, **options)

    (case,) = (x for x in CASES if x.id == f"match_paths/{name}")
    assert oracle.judge(case, match(**case.inputs)).verdict == "fail"


@pytest.mark.clause("STB-20")
@pytest.mark.parametrize("change", [lambda x: 0 * x + 1e300, lambda x: 30 * x, lambda x: 0 * x])
def test_uncertainties_that_are_not_tight_or_do_not_cover(change):
    def check(**inputs):
        answer = ours.check_stability(**inputs)
        return answer | {"uncertainties": change(answer["uncertainties"])}

    assert "uncertainties" in first_failure("check_stability", check).message


def test_a_projection_that_is_zero_at_four_of_five_samples():
    def project(s, **inputs):
        kept = np.arange(len(s)) % 5 == 0
        return {name: (x.T * kept).T for name, x in ours.project(s, **inputs).items()}

    first_failure("project", project)


@pytest.mark.clause("JDG-18")
def test_an_adapter_that_refuses_empty_input_and_decides_nothing_else():
    def answer(s=(0,), **inputs):
        raise (
            UndecidedError("who knows")
            if s is None or len(s)
            else InputError("there are no samples")
        )

    functions = {name: wraps(getattr(ours, name))(partial(answer)) for name in OPERATIONS}
    results = list(oracle.verify(SimpleNamespace(**functions), CASES))
    assert {result.verdict for result in results} == {"pass", "undecided"}
    assert {x.case.operation for x in results if x.fails} == OPERATIONS.keys()
    excused = {x.case.id for x in results if x.verdict == "undecided" and not x.fails}
    assert {"check_stability/marginal", "partial_fractions/double-pole"} <= excused
    assert len(excused) < len(results) / 10
