"""Least squares with derivatives, splines and sweeps (spec/rlls.md, spec/sampling.md).

A sweep's simulator is a table with an answer for each candidate. An implementation looks up
only the candidates that it lists as `indices`. In `sweep_live` the judge keeps the table, and
makes that list itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from poleproof import reference
from poleproof.reference.numerics.precision import exact
from poleproof.reference.sampling.splines import best_splines
from poleproof.reference.sampling.taylor import as_taylor_samples

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import EPS, Band, band_of, peak_gap, roots_gap, sequence_gap
from ..readings import WITHIN, worst_errors
from .base import Direct, Finding, Operation, at_most, holds, up_to
from .fitting import require_small

EXTRA_CALLS = 4
"""A sweep may take half as many calls again as the reference, and so many more to start from."""
ROUNDING = 1e-11
"""What rounding may cost a model whose terms cancel, as a share of the peak."""
NOISE_ERROR, NOISE_ESTIMATE = 3, 5
"""In multiples of the noise's rms: the largest error of a model, and the largest estimate. Of a
hundred complex normal numbers, the largest is about 2.3 times their rms."""
POLE_ERROR = 100
"""In multiples of `tol`. The weakest term of a case is a few hundredths of the peak high."""
FITTED_POINTS = 40
"""The reference counts the poles of a smooth response on about so many candidates, to save time."""
MOST_CALLS = 18
"""The most that the reference takes on a case of the corpus for which it sets the calls."""

_SWEEP_INPUTS = "s table derivatives tol max_calls"


def _rlls(s: Any, values: Any, derivatives: Any, above: int, below: int, probes: Any) -> Data:
    model = reference.fit_rlls(s, values, (above, below), derivatives=derivatives)
    return {"values": as_floats(model(probes)), "poles": as_floats(model.poles)}


def _spline(
    s: Any, values: Any, tol: float, max_condition: float, probes: Any, derivatives: Any = None
) -> Data:
    samples = as_taylor_samples(s, values, derivatives)
    best, second, converged = best_splines(samples, tol, max_condition)
    points = [exact(point) for point in s]
    # A probe at a sample moves with it in a rerun, and so stays on its side of a knot.
    probes = [next((x for x in s if abs(x - at) <= 2 * EPS * abs(at)), at) for at in probes]
    return {
        "knots": np.array([points.index(knot) for knot in best.knots], float),
        "values": as_floats(best(probes)),
        "poles": as_floats([pole for piece in best.pieces for pole in piece.poles]),
        "runner_up": as_floats(second(probes)),
        "error": peak_gap(as_floats(best(s)), as_floats(values), (1, 1)),
        "converged": converged,
    }


def _difference(actual: Any, expected: float, band: Band) -> float:
    """For a number that is a share of the peak already."""
    return abs(float(actual) - expected)


def _sweep(method: str, s: Any, table: Any, derivatives: int, tol: float, max_calls: int) -> Data:
    options = {"tol": tol, "derivatives": derivatives, "max_calls": max_calls}
    return _live(method, s, table.__getitem__, **options)


def _short_sweep(s: Any, table: Any, tol: float, passive: bool = False, **options: Any) -> Data:
    """The reference's plain search, which takes only real systems that need few samples."""
    calls = count(1)

    def simulate(position: int) -> Any:
        if next(calls) > min(MOST_CALLS, len(s) - 1):
            raise NotImplementedError("the reference's search ends only on a few of the candidates")
        return table[position]

    return _live("consensus", s, simulate, tol=tol, passive=passive, **options)


def _live(method: str, s: Any, simulate: Callable[[int], Any], **options: Any) -> Data:
    require_small(s)
    published = partial(reference.sweep, method=method)
    run = reference.sweep_by_two_fits if method == "consensus" else published
    found = run(lambda x: as_lists(simulate(s.index(x))), s, **options)
    indices = np.array(found.indices, float)
    return {"indices": indices, "values": as_floats(found.model(s)), "converged": found.converged}


@dataclass(frozen=True, kw_only=True)
class _Spline(Direct):
    def conventional(self, case: Case, answer: Data) -> Data:
        """An answer needs only its knots and its values."""
        optional = dict.fromkeys(("poles", "runner_up", "error", "converged"))
        return optional | super().conventional(case, answer)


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
    """The true error over the tolerance, the verdict and the calls. The path is free.

    The truth may have the response's `order`, its `poles`, and the rms of its `noise` with the
    `values` that are free of it. For a `smooth` response, a fit by the reference gives the order.
    With no `tol` it has the `exact` values, and where the table has `shown` each reading.
    """

    def expect(self, case: Case) -> Data:
        if "exact" in case.truth:
            return {"planted": True}
        if "order" in case.truth:
            # 2n + 1 samples determine a function of order n, and two more test it.
            calls = 2 * case.truth["order"] + 3
            met = _least_error(case) <= case.inputs["tol"]
            return {"calls": calls, "met": met, "planted": True}
        if case.truth.get("smooth"):
            every = slice(None, None, 1 + len(case.inputs["s"]) // (FITTED_POINTS + 1))
            s, values = (as_lists(case.inputs[name][every]) for name in ("s", "table"))
            found = reference.fit_least_degree(s, values, tol=case.inputs["tol"] / 10)
            return {"calls": 2 * len(found.model.poles) + 3, "met": True, "planted": True}
        witness = _sweep("consensus", **as_lists({**case.inputs, "table": _table(case)}))
        met = witness["converged"] and _true_error(case, witness) <= case.inputs["tol"]
        return {"calls": len(witness["indices"]), "met": bool(met)}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        indices = np.ravel(answer["indices"]).tolist()
        fresh = len(set(indices) & set(range(len(case.inputs["s"])))) == len(indices)
        yield holds("calls", "each a candidate, none twice", indices, fresh, clause="SWP-1")
        if "exact" in case.truth:
            yield from _in_what_is_read(case, answer)
            return
        tol, error = case.inputs["tol"], _true_error(case, answer)
        most = budget = case.inputs["max_calls"]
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
        if "poles" in case.truth:
            yield from _recovery(case, answer)
        if answer.get("estimated_error") is not None:
            yield from _estimate(case, answer)
        if case.inputs.get("passive") and answer["converged"]:
            yield _unexplained_gain(case, answer)


def _in_what_is_read(case: Case, answer: Data) -> Iterator[Finding]:
    """A gap in which a reading is shown counts for the candidate at its upper end."""
    exact, parameter = case.truth["exact"], case.inputs.get("parameter")
    values = np.asarray(answer["values"], complex).reshape(exact.shape)
    for name, error in worst_errors(values[1:], exact[1:], parameter, case.truth["shown"]).items():
        yield at_most(name, WITHIN, error, clause="SWP-22")
    yield holds("converged", True, answer["converged"], clause="SWP-20")
    most = 3 * len(exact) // 4
    yield up_to("number of calls", most, np.size(answer["indices"]), clause="SWP-22")


def _recovery(case: Case, answer: Data) -> Iterator[Finding]:
    """A rational response comes back as closely as its noise, rounding and `tol` allow."""
    tol, noise, true = case.inputs["tol"], case.truth.get("noise", 0), case.truth["poles"]
    yield at_most("error", max(tol, _least_error(case)), _true_error(case, answer), clause="SWP-16")
    if noise > tol:
        most = len(case.inputs["s"]) - 1
        yield up_to("number of calls", most, np.size(answer["indices"]), clause="SWP-15")
    if answer.get("poles") is not None:
        poles = np.ravel(np.asarray(answer["poles"], complex))
        yield holds("number of poles", len(true), len(poles), clause="SWP-16")
        allowed = max(tol, noise) if noise else POLE_ERROR * max(tol, ROUNDING)
        gap = roots_gap(poles, true, band_of(case.inputs, poles))
        yield at_most("poles", allowed, gap, clause="SWP-16")


def _estimate(case: Case, answer: Data) -> Iterator[Finding]:
    """It covers the model's error at the samples, and agrees with the verdict and the noise."""
    tol, noise = case.inputs["tol"], case.truth.get("noise", 0)
    estimate, sampled = float(answer["estimated_error"]), np.ravel(answer["indices"]).astype(int)
    miss = peak_gap(np.asarray(answer["values"])[sampled], _values(case)[sampled], (1, 1))
    yield at_most(
        "error at the samples", estimate * (1 + ROUNDING) + ROUNDING, miss, clause="SWP-2"
    )
    if answer["converged"]:
        yield up_to("estimated_error", tol, estimate, clause="SWP-2")
    if noise > tol:
        most = NOISE_ESTIMATE * noise
        wanted = f"from {noise:.3g} to {most:.3g}"
        yield holds("estimated_error", wanted, estimate, noise < estimate < most, clause="SWP-15")


def _unexplained_gain(case: Case, answer: Data) -> Finding:
    """How far the model's largest singular value exceeds both 1 and that at every sample."""
    values = np.asarray(answer["values"], complex)
    gains = np.linalg.norm(values, 2, axis=(1, 2)) if values.ndim == 3 else np.abs(values)
    seen = max(1, gains[np.ravel(answer["indices"]).astype(int)].max())
    # The model may miss a sample by `tol`, which the gain that is allowed comes on top of.
    most = 2 * case.inputs["tol"] * gains.max()
    return at_most("unexplained gain", most, gains.max() - seen, clause="SWP-7")


def _least_error(case: Case) -> float:
    return float(max(ROUNDING, NOISE_ERROR * case.truth.get("noise", 0)))


def _true_error(case: Case, answer: Data) -> float:
    return peak_gap(answer["values"], case.truth.get("values", _values(case)), (1, 1))


def _values(case: Case) -> Array:
    """The simulator's values, without their derivatives."""
    table: Array = _table(case)
    return table[:, 0] if case.inputs["derivatives"] else table


def _table(case: Case) -> Any:
    return (case.truth | case.inputs)["table"]


OPERATIONS = (
    Direct(
        name="rlls",
        inputs="s values derivatives above below probes",
        clause="RLS-8",
        threshold=1000,
        reference=_rlls,
        measures={"values": peak_gap, "poles": roots_gap},
    ),
    _Spline(
        name="spline",
        inputs="s values tol max_condition probes",
        options="derivatives",
        clause="RLS-8",
        threshold=1000,
        reference=_spline,
        measures={
            "knots": sequence_gap,
            "values": peak_gap,
            "poles": roots_gap,
            "runner_up": peak_gap,
            "error": _difference,
        },
        derived={"error": ("values",)},
    ),
    *(
        _Path(
            name=f"sweep_{method}",
            inputs=_SWEEP_INPUTS,
            clause="SWP-17",
            threshold=1000,
            reference=partial(_sweep, method),
            measures={"values": peak_gap, "indices": sequence_gap},
            first=first,
            later=later,
        )
        for method, first, later in (("competing", 4, 1), ("loewner", 3, 2))
    ),
    _Outcome(
        name="sweep",
        inputs=_SWEEP_INPUTS,
        options="passive parameter",
        clause="SWP-17",
        threshold=2,
        reference=_short_sweep,
    ),
    _Outcome(
        name="sweep_live",
        inputs="s derivatives tol max_calls",
        clause="SWP-17",
        threshold=2,
        reference=partial(_live, "consensus"),
        live=True,
    ),
)
