"""A fit with no tolerance, judged in what an engineer reads from it (ACC-7)."""

from collections.abc import Iterator

import numpy as np

from ..case import Case
from ..encoding import Array, Data
from ..readings import LEAK, WITHIN, worst_errors
from .base import Finding, at_most, holds
from .fitted_terms import values_of


def in_what_is_read(case: Case, answer: Data) -> Iterator[Finding]:
    """The checks of a case whose truth has the `exact` values at `probes`."""
    truth, parameter = case.truth, case.inputs.get("parameter")
    fitted = _values(answer, truth["probes"]).reshape(truth["exact"].shape)
    for name, error in worst_errors(fitted, truth["exact"], parameter, truth["shown"]).items():
        yield at_most(name, WITHIN, error, clause="ACC-7")
    yield holds("converged", True, answer["converged"], clause="ACC-3")
    poles = np.asarray(answer["poles"], complex)
    yield holds("stable", True, bool(np.all((poles.real < 0) | (poles == 0))), clause="FIT-6")
    if truth["open"]:
        # Near an open, the current is in proportion to I − S.
        lowest = case.inputs["values"][0]
        at_dc, one = _values(answer, np.zeros(1, complex))[0], np.eye(len(lowest))
        leak = np.abs(one - at_dc).max() / np.abs(one - lowest).max()
        yield at_most("current at DC", LEAK, leak, clause="ACC-5")


def _values(answer: Data, s: Array) -> Array:
    """The sum of the terms, which may have `powers`."""
    poles, residues = np.asarray(answer["poles"], complex), np.asarray(answer["residues"], complex)
    powers = np.real(answer["powers"]) if answer.get("powers") is not None else 1
    rest = values_of(answer | {"poles": poles[:0], "residues": residues[:0]}, s)
    return np.asarray(rest + np.tensordot((s[:, None] - poles) ** -powers, residues, 1))
