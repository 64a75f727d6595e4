"""The fast code against the reference, on inputs that Hypothesis draws (docs/properties.md)."""

import numpy as np
import pytest
from hypothesis import settings

from poleproof.oracle import fast_adapter
from poleproof.oracle.properties import check_property

EXAMPLES = max(50, settings().max_examples)
SEED = 0 if settings().derandomize else None


def judged(function):
    """The cases that passed. Any failure raises."""
    return [result.case for result in check_property(function, examples=EXAMPLES, seed=SEED)]


@pytest.mark.clause("LOE-3", "LOE-8")
def test_interpolation():
    assert len(judged(fast_adapter.interpolate)) == EXAMPLES


@pytest.mark.clause("LOE-10", "FIT-27")
@pytest.mark.parametrize("function", [fast_adapter.approximate, fast_adapter.fit_order])
def test_approximation_and_least_squares(function):
    assert len(judged(function)) == EXAMPLES


@pytest.mark.clause("DBL-3", "DBL-4", "DBL-10")
def test_the_published_removal_of_doublets():
    cases = judged(fast_adapter.remove_published)
    assert any(np.size(case.expected["answer"]["removed"]) for case in cases)


@pytest.mark.clause("DBL-7", "DBL-10")
def test_the_automatic_removal_of_doublets():
    # The number of poles is judged only where the reference finds it, as it mostly must.
    cases = judged(fast_adapter.remove_automatic)
    assert sum(x.expected["order"] == len(x.truth["poles"]) for x in cases) > EXAMPLES / 2


@pytest.mark.clause("PAR-1", "PAR-2", "PAR-16")
def test_the_realization_is_the_same_in_any_basis():
    assert len(judged(fast_adapter.realize_poles)) == EXAMPLES


@pytest.mark.clause("PAR-12", "PAR-15", "PAR-16")
def test_poles_that_cross_are_matched_in_any_basis():
    assert len(judged(fast_adapter.match_paths)) == EXAMPLES


@pytest.mark.clause("LAD-8", "LAD-9", "LAD-12")
def test_the_feldtkeller_equation():
    assert len(judged(fast_adapter.feldtkeller)) == EXAMPLES


@pytest.mark.clause("MOD-15")
def test_evaluation():
    assert len(judged(fast_adapter.evaluate)) == EXAMPLES
