"""`check_property` counts, fails and shrinks as docs/properties.md says."""

import json

import numpy as np
import pytest
from hypothesis import strategies as st

from poleproof import InputError
from poleproof.oracle import fast_adapter
from poleproof.oracle.drawn_inputs import INPUTS
from poleproof.oracle.encoding import encode
from poleproof.oracle.properties import Counterexample, check_property
from poleproof.oracle.strategies import rational_functions

MODELS = rational_functions(real=False).map(lambda x: {"model": x.as_model(), "probes": [0.3j]})


def texts(results):
    return [json.dumps(encode(result.case.inputs)) for result in results]


def two_poles_at_most(model, probes):
    kept = model | {name: model[name][:2] for name in ("poles", "residues")}
    return fast_adapter.evaluate(kept, probes)


def test_the_examples_are_distinct_and_follow_the_seed():
    first, again, other = (
        texts(check_property(fast_adapter.evaluate, examples=12, seed=seed)) for seed in (1, 1, 2)
    )
    assert len(set(first)) == 12
    assert first == again != other


def test_a_failure_shrinks_to_the_fewest_poles():
    with pytest.raises(Counterexample, match=r"(?s)values: off by.*seed=3:\nmodel = ") as failure:
        check_property(two_poles_at_most, "evaluate", inputs=MODELS, seed=3)
    model = failure.value.result.case.inputs["model"]
    assert (len(model["poles"]), model["constant"]) == (3, 0)


def test_nothing_new_is_tried_once_the_time_to_shrink_is_over():
    orders = []

    def evaluate(model, probes):
        orders.append(len(model["poles"]))
        return two_poles_at_most(model, probes)

    with pytest.raises(Counterexample):
        check_property(evaluate, inputs=MODELS, shrink_seconds=-1)
    assert [order > 2 for order in orders].count(True) == 1


@pytest.mark.parametrize("operation", INPUTS)
def test_each_property_catches_a_small_error(operation):
    """Noise of up to 1e-5 leaves two operations less accuracy than the others."""
    factor = 1 + (1e-3 if operation in ("remove_automatic", "fit_order") else 1e-9)

    def skewed(**inputs):
        answer = getattr(fast_adapter, operation)(**inputs)
        return {name: np.multiply(item, factor) for name, item in answer.items()}

    with pytest.raises(Counterexample, match=r"^fail \(.*: off by "):
        check_property(skewed, operation, shrink_seconds=0)


def test_a_crash_is_a_failure():
    with pytest.raises(Counterexample, match=r"crash .*ZeroDivisionError"):
        check_property(lambda model, probes: 1 / 0, "evaluate", shrink_seconds=0)


def test_what_was_never_promised_is_left_out():
    def roots(model):
        return fast_adapter.roots(model) | {"gain": 0.0}

    models = MODELS.map(lambda x: {"model": x["model"]})
    assert len(check_property(roots, inputs=models, examples=3, unpromised=["roots/gain"])) == 3
    with pytest.raises(Counterexample, match="gain"):
        check_property(roots, inputs=models, shrink_seconds=0)


def test_examples_that_are_not_judged_or_that_repeat_do_not_count():
    def evaluate(model, probes):
        raise NotImplementedError("no model at all")

    with pytest.raises(AssertionError, match=r"only 0 of 5 .*unsupported: no model at all"):
        check_property(evaluate, examples=5)
    lag = {"model": {"form": "pole_residue", "poles": [-1], "residues": [1]}, "probes": [1j]}
    with pytest.raises(AssertionError, match="only 1 of 5 distinct"):
        check_property(fast_adapter.evaluate, inputs=st.integers().map(lambda _: lag), examples=5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "no operation 'two_poles_at_most'"),
        ({"operation": "roots"}, "give `inputs` for roots"),
        ({"operation": "evaluate", "examples": 0}, "at least 1"),
    ],
)
def test_a_bad_call_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        check_property(two_poles_at_most, **arguments)
