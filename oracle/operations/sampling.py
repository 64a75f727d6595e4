"""Least squares with derivatives, splines and sweeps (spec/rlls.md, spec/sampling.md).

A sweep's simulator is a table with an answer for each candidate. An implementation looks up
only the candidates that it lists as `indices`. In `sweep_live` the judge keeps the table, and
makes that list itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.numerics.precision import exact

from ..case import Case
from ..encoding import Data, as_floats, as_lists
from ..measures import EPS, peak_gap, roots_gap, sequence_gap
from .base import Direct, Finding, Operation, holds
from .fitting import require_small

EXTRA_CALLS = 4


def _rlls(s: Any, values: Any, derivatives: Any, above: int, below: int, probes: Any) -> Data:
    model = reference.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": as_floats(model(probes)), "poles": as_floats(model.poles)}


def _spline(s: Any, values: Any, tol: float, max_condition: float, probes: Any) -> Data:
    model = reference.fit_spline(s, values, tol=tol, max_condition=max_condition)
    points = [exact(point) for point in s]
    knots = np.array([points.index(knot) for knot in model.knots], float)
    # A probe at a sample moves with it in a rerun, and so stays on its side of a knot.
    probes = [next((x for x in s if abs(x - at) <= 2 * EPS * abs(at)), at) for at in probes]
    return {"knots": knots, "values": as_floats(model(probes))}


def _sweep(method: str, s: Any, table: Any, derivatives: int, tol: float, max_calls: int) -> Data:
    options = {"tol": tol, "derivatives": derivatives, "max_calls": max_calls}
    return _live(method, s, table.__getitem__, **options)


def _live(method: str, s: Any, simulate: Callable[[int], Any], **options: Any) -> Data:
    require_small(s)
    found = reference.sweep(lambda x: as_lists(simulate(s.index(x))), s, method=method, **options)
    indices = np.array(found.indices, float)
    return {"indices": indices, "values": as_floats(found.model(s)), "converged": found.converged}


@dataclass(frozen=True, kw_only=True)
class _Path(Direct):
    """The samples are compared round by round. Within a round, their order is free."""

    first: int
    later: int

    def conventional(self, case: Case, answer: Data) -> Data:
        wanted, answer = case.expected["answer"]["indices"], super().conventional(case, answer)
        if np.shape(answer.get("indices", ())) == wanted.shape:
            ends = range(self.first, len(wanted), self.later)
            rounds = zip(
                *(np.split(np.asarray(x), ends) for x in (answer["indices"], wanted)), strict=True
            )
            if all(sorted(given) == sorted(own) for given, own in rounds):
                return answer | {"indices": wanted}
        return answer


@dataclass(frozen=True, kw_only=True)
class _Outcome(Operation):
    """The true error over the tolerance, the verdict and the calls. The path is free."""

    def expect(self, case: Case) -> Data:
        if "order" in case.truth:
            # 2n + 1 samples determine a function of order n, and two more test it.
            return {"calls": 2 * case.truth["order"] + 3, "met": True}
        witness = _sweep("consensus", **as_lists({**case.inputs, "table": _table(case)}))
        met = witness["converged"] and self._error(case, witness) <= case.inputs["tol"]
        return {"calls": len(witness["indices"]), "met": bool(met)}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        tol, budget = case.inputs["tol"], case.inputs["max_calls"]
        indices, error = np.ravel(answer["indices"]).tolist(), self._error(case, answer)
        fresh = len(set(indices) & set(range(len(case.inputs["s"])))) == len(indices)
        yield holds("calls", "each a candidate, none twice", indices, fresh, clause="SWP-1")
        most = budget
        # Near the budget, whether a method gets there is no clear matter.
        if (
            case.expected["met"]
            and (clear := case.expected["calls"] * 3 // 2 + EXTRA_CALLS) <= budget
        ):
            most = clear
            yield holds("converged", True, answer["converged"])
        yield holds("number of calls", f"at most {most}", len(indices), len(indices) <= most)
        if answer["converged"] not in (True, False):
            raise ValueError("converged must be true or false")
        if answer["converged"]:
            yield Finding("true error", error / tol, f"about {tol:g}", error, error=error)

    def _error(self, case: Case, answer: Data) -> float:
        table = _table(case)
        truth = case.truth.get("values", table[:, 0] if case.inputs["derivatives"] else table)
        return peak_gap(answer["values"], truth, (1, 1))


def _table(case: Case) -> Any:
    return (case.truth | case.inputs)["table"]


OPERATIONS = (
    Direct(
        name="rlls",
        clause="RLS-8",
        threshold=1000,
        reference=_rlls,
        measures={"values": peak_gap, "poles": roots_gap},
    ),
    Direct(
        name="spline",
        clause="RLS-8",
        threshold=1000,
        reference=_spline,
        measures={"values": peak_gap, "knots": sequence_gap},
    ),
    *(
        _Path(
            name=f"sweep_{method}",
            clause="SWP-17",
            threshold=1000,
            reference=partial(_sweep, method),
            measures={"values": peak_gap, "indices": sequence_gap},
            first=first,
            later=later,
        )
        for method, first, later in (("competing", 4, 1), ("loewner", 3, 2))
    ),
    _Outcome(name="sweep", clause="SWP-17", threshold=2, reference=partial(_sweep, "consensus")),
    _Outcome(
        name="sweep_live",
        clause="SWP-17",
        threshold=2,
        reference=partial(_live, "consensus"),
        live=True,
    ),
)
