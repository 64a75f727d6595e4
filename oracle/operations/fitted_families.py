"""The response between sweeps at a few parameter values, by any method (spec/families.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from poleproof import reference

from .. import readings
from ..case import Case
from ..encoding import Data, as_floats, as_lists
from .base import Finding, Planted, at_most
from .between_samples import bounded, estimate_checks, misses, pole_checks

MOST_ORDER, MOST_DEGREE = 6, 2
OPTIONS: Data = {
    **{"models": None, "method": "auto", "tol": 1e-4, "real": True, "stable": True},
    **{"log": False, "extrapolate": False},
}
"""Those of a case that wants nothing else."""
STANDARD_ERRORS = 2
"""How far an answer may be from the least-squares function (FAM-13). A sound fit with k times its
unknowns is √(k − 1) standard errors away, so this leaves room for five times as many."""


def _joint(parameters: Any, s: Any, values: Any, at: Any, **options: Any) -> Data:
    """In place of our search, the reference takes sweeps that a small function meets exactly."""
    data = np.array(values)
    if options != OPTIONS or data.shape != (len(parameters), len(s)) or np.real(s).any():
        raise NotImplementedError("the reference takes scalar sweeps on the axis, and no options")
    if len(parameters) <= MOST_DEGREE:
        raise NotImplementedError("the reference needs more sweeps than its degree")
    few = slice(None, None, 1 + len(s) // 20)
    for order in range(1, MOST_ORDER + 1):
        single = reference.fit_joint([0], s[few], [values[0][few]], order, 0, steps=1)(0)
        if np.allclose(as_floats(single(s)), data[0], 0, 1e-9 * np.abs(data[0]).max()):
            sweeps = [x[few] for x in values]
            family = reference.fit_joint(parameters, s[few], sweeps, order, MOST_DEGREE, steps=2)
            if np.allclose(as_floats([family(p)(s) for p in parameters]), data, 1e-6, 0):
                return {"values": as_floats([family(p)(s) for p in at]), "estimated_error": None}
            break
    raise NotImplementedError("the sweeps are not exactly those of a small rational function")


def _optimum(case: Case) -> Data:
    """The least-squares function between the sweeps, and the standard error of its values."""
    inputs, shape = as_lists(case.inputs), (case.truth["order"], case.truth["degree"])
    parameters, s = inputs["parameters"], inputs["s"]
    family = reference.joint_least_squares(parameters, s, inputs["values"], *shape)
    misses = as_floats([family(p)(s) for p in parameters]) - case.inputs["values"]
    # Least squares follows the noise in one real direction for each unknown, and leaves the rest.
    unknowns = len(family.coefficients)
    variance = np.mean(np.abs(misses) ** 2) * unknowns / (2 * misses.size - unknowns)
    values = as_floats([family(p)(s) for p in inputs["at"]])
    return {"values": values, "standard_error": float(np.sqrt(variance))}


def _against_optimum(expected: Data, values: Any) -> Finding:
    gaps = np.reshape(np.asarray(values, complex), expected["values"].shape) - expected["values"]
    peak = np.abs(expected["values"]).max()
    most, rms = STANDARD_ERRORS * expected["standard_error"], np.sqrt(np.mean(np.abs(gaps) ** 2))
    return at_most("distance from least squares", most / peak, rms / peak, clause="FAM-13")


def _readings(case: Case, answer: Data) -> Iterator[Finding]:
    """The largest error of each reading, and the current of the ports that are open at DC."""
    true, parameter = np.asarray(case.truth["values"]), case.inputs.get("parameter")
    given = np.asarray(answer["values"], complex).reshape(true.shape)
    rows = zip(given[:, 1:], true[:, 1:], case.truth["shown"], strict=True)
    errors = [readings.worst_errors(ours, theirs, parameter, shown) for ours, theirs, shown in rows]
    for name in errors[0]:
        yield at_most(f"error in {name}", readings.WITHIN, np.max([x[name] for x in errors]))
    if case.truth["is_open"] and answer.get("dc") is not None:
        one = np.eye(true.shape[-1])
        leaks = np.abs(one - np.reshape(answer["dc"], true[:, 0].shape))
        yield at_most("current at DC", readings.LEAK, leaks.max() / np.abs(one - true[:, 0]).max())


@dataclass(frozen=True, kw_only=True)
class _Between(Planted):
    """A case's truth has the closed form's `values` at its `at`, and the `bound` on their error.

    A case without `tol` has, in place of the bound, the readings that are `shown` at each. One with
    the `degree` of a joint function is also held to the reference's least squares.
    """

    def expect(self, case: Case) -> Data:
        return _optimum(case) if "degree" in case.truth else super().expect(case)

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        if "standard_error" in case.expected:
            yield _against_optimum(case.expected, answer["values"])
        if "tol" not in case.inputs:
            yield from _readings(case, answer)
            return
        gaps, peaks = misses(case.truth, answer["values"], len(case.inputs["at"]))
        errors = gaps / np.where(peaks, peaks, 1)
        yield from bounded("error", case.truth["bound"], errors)
        if answer["estimated_error"] is not None:
            estimate = float(np.real(answer["estimated_error"]))
            yield from estimate_checks(case.truth, estimate, errors.max())
        truth = case.truth | {"stable": case.inputs["stable"]}
        yield from pole_checks(truth, answer, len(case.inputs["at"]))


OPERATIONS = (
    _Between(
        name="fit_family",
        inputs="parameters s values at models method tol real stable log extrapolate",
        options="parameter",
        clause="FAM-8",
        threshold=1,
        reference=_joint,
    ),
)
