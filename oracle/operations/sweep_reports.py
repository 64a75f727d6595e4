"""All that a sweep reports, for every method and option (SWP-18 to SWP-20).

The simulator is a table, as in `sampling`. Samples are named by their points, since those from a
journal need not be candidates.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poleproof import reference

from ..case import Case
from ..defaults import given
from ..encoding import Array, Data, as_lists
from ..measures import band_of, peak_gap, roots_gap
from .base import Finding, Planted, at_most, holds, up_to

DEFAULTS: Data = {"method": "consensus", "tol": 1e-3, "derivatives": 0, "max_calls": 300}
SAME_VALUE = 1e-9
"""As a share of the peak, between two evaluations of one model whose terms may cancel."""
FITTED_POINTS = 40
"""The reference counts the poles of a smooth response on about so many candidates."""


def options_of(case: Case) -> Data:
    """A case's inputs, with the spec's default in place of each None."""
    return DEFAULTS | given(case.inputs)


def points_of(answer: Data, name: str) -> list[complex]:
    """One of an answer's lists of points."""
    return [complex(point) for point in np.ravel(answer[name])]


def stacks_of(case: Case) -> dict[complex, Array]:
    """The value and then the derivatives at each candidate, and at each point of a journal."""
    s, table = case.inputs["s"], case.inputs["table"]
    stacks = table if case.inputs["derivatives"] else table[:, None]
    known = dict(zip(map(complex, s), stacks, strict=True))
    recorded = case.truth.get("recorded", {"s": (), "stacks": ()})
    return known | dict(zip(map(complex, recorded["s"]), recorded["stacks"], strict=True))


def listed_samples(case: Case, answer: Data, clause: str) -> Iterator[Finding]:
    """Whether the samples that an answer lists are the simulator's, bit for bit."""
    known = stacks_of(case)
    stacks = np.array([known[point] for point in points_of(answer, "points")])
    for name, true in (("samples", stacks[:, :1]), ("sampled_derivatives", stacks[:, 1:])):
        same = np.array_equal(np.ravel(answer[name]), true.ravel())
        yield holds(name, true, answer[name], same, clause=clause)


@dataclass(frozen=True, kw_only=True)
class Report(Planted):
    """A report must agree with itself and with the table, and keep the bounds in the truth."""

    def expect(self, case: Case) -> Data:
        expected = super().expect(case)
        if case.truth.get("smooth"):
            every = slice(None, None, 1 + len(case.inputs["s"]) // (FITTED_POINTS + 1))
            s, values = (as_lists(case.inputs[name][every]) for name in ("s", "table"))
            found = reference.fit(s, values, tol=options_of(case)["tol"] / 10)
            # As in SWP-17: 3n/2 + 4 calls, where n is 2m + 3 for m poles.
            expected["calls"] = 3 * len(found.model.poles) + 8
        return expected

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        points = points_of(answer, "points")
        fresh = len(set(points) & stacks_of(case).keys()) == len(points) > 0
        yield holds("points", "each a candidate, none twice", points, fresh, clause="SWP-1")
        if fresh:
            yield from listed_samples(case, answer, "SWP-1")
            yield from self._calls(case, answer)
            yield from _cost(case, answer)
            yield from _verdict(case, answer)
            yield from _model(case, answer)

    def _paid_for(self, case: Case, answer: Data) -> list[complex]:
        """The samples that this sweep had to ask for."""
        return points_of(answer, "points")

    def _calls(self, case: Case, answer: Data) -> Iterator[Finding]:
        asked, due = points_of(answer, "asked"), self._paid_for(case, answer)
        # Workers may start the calls of a round in any order.
        same = set(asked) == set(due) if case.inputs["workers"] else asked == due
        yield holds("asked", due, asked, same and len(asked) == len(due), clause="SWP-1")
        yield holds("calls", len(asked), answer["calls"], clause="SWP-1")


def _cost(case: Case, answer: Data) -> Iterator[Finding]:
    count, budget = np.size(answer["points"]), options_of(case)["max_calls"]
    spent = count == budget if answer["status"] == "budget" else count <= budget
    yield holds("budget", budget, count, spent, clause="SWP-3")
    if most := (case.truth | case.expected).get("calls"):
        yield holds("number of samples", f"at most {most}", count, count <= most, clause="SWP-19")
    rounds = np.ravel(answer["rounds"])
    add_up = bool(np.all(rounds > 0) and rounds.sum() == count)
    yield holds("rounds", f"{count} samples in all", rounds, add_up, clause="SWP-18")
    if "round" in case.truth:
        full = set(rounds[1:]) == {case.truth["round"]}
        yield holds("later rounds", case.truth["round"], rounds[1:], full, clause="SWP-6")


def _verdict(case: Case, answer: Data) -> Iterator[Finding]:
    options, status, known = options_of(case), answer["status"], stacks_of(case)
    allowed = case.truth.get("status", "converged").split()
    yield holds("status", " or ".join(allowed), status, status in allowed, clause="SWP-18")
    yield holds("converged", status == "converged", answer["converged"], clause="SWP-18")

    s, points = options["s"], points_of(answer, "points")
    size = max(np.abs(known[point][0]).max() for point in points) or 1.0
    estimates = np.reshape(np.asarray(answer["estimated_errors"], float), len(s))
    misses = np.abs(_rows(case, answer["values"]) - _rows(case, _values(case))).max(axis=1) / size
    sampled = np.isin(s, points)
    gap = (np.abs(estimates - misses) / np.maximum(misses, 1))[sampled].max(initial=0)
    yield at_most("estimates at the samples", SAME_VALUE, gap, clause="SWP-2")
    yield holds("least estimate", "0 or more", estimates.min(), estimates.min() >= 0)
    yield holds("estimated_error", estimates.max(), answer["estimated_error"], clause="SWP-2")
    if status == "converged":
        yield up_to("estimate", options["tol"], estimates.max(), clause="SWP-2")
    if status == "stalled":
        missed = estimates.max() > options["tol"]
        yield holds("estimate", "above tol", estimates.max(), missed, clause="SWP-18")
    if status == "noise" and (noise := case.truth.get("noise")):
        fits = noise < estimates.max() < 5 * noise
        yield holds("estimate", "1 to 5 times the noise", estimates.max(), fits, clause="SWP-19")


def _model(case: Case, answer: Data) -> Iterator[Finding]:
    options, truth, values = options_of(case), case.truth, np.asarray(answer["values"], complex)
    yield holds("values", "finite", values, bool(np.isfinite(values).all()), clause="SWP-3")
    error = peak_gap(values, truth.get("values", _values(case)), (1, 1))
    if answer["status"] == "converged":
        yield Finding(
            "true error", error / options["tol"], "about tol", error, error=error, clause="SWP-17"
        )
    if "error" in truth:
        yield at_most("error", truth["error"], error, clause="SWP-19")
    if options.get("passive") and answer["status"] == "converged":
        gains = np.linalg.norm(values, 2, axis=(1, 2)) if values.ndim == 3 else np.abs(values)
        seen = max(1, gains[np.isin(options["s"], points_of(answer, "points"))].max())
        # The model may miss a sample by `tol`, which the gain that is allowed comes on top of.
        most = 2 * options["tol"] * gains.max()
        yield at_most("unexplained gain", most, gains.max() - seen, clause="SWP-7")
    if "poles" in truth:
        poles = np.ravel(np.asarray(answer["poles"], complex))
        yield holds("number of poles", len(truth["poles"]), len(poles), clause="SWP-16")
        gap = roots_gap(poles, truth["poles"], band_of(options, poles))
        yield at_most("poles", truth["pole_error"], gap, clause="SWP-19")
        yield holds("real", truth["real"], answer["real"], clause="SWP-16")


def _values(case: Case) -> Array:
    table: Array = case.inputs["table"]
    return table[:, 0] if case.inputs["derivatives"] else table


def _rows(case: Case, values: Array) -> Array:
    return np.reshape(values, (len(case.inputs["s"]), -1))


@dataclass(frozen=True, kw_only=True)
class _Twice(Report):
    """A second sweep, with `changes`, takes the same samples or, if the truth says so, more."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        yield from super().compare(case, answer)
        own, other = (points_of(answer, name) for name in ("points", "other_points"))
        clause = case.clauses[0]
        if case.truth.get("saves_calls"):
            fewer = len(own) < len(other)
            yield holds("other_points", f"over {len(own)}", len(other), fewer, clause=clause)
            return
        yield holds("other_points", own, other, own == other, clause=clause)
        order = np.asarray(case.inputs["changes"].get("order", range(len(case.inputs["s"]))), int)
        gaps = np.abs(np.ravel(answer["estimated_errors"])[order] - answer["other_errors"])
        yield at_most("other_errors", SAME_VALUE, gaps.max(), clause=clause)


OPERATIONS = (
    Report(name="sweep_report", clause="SWP-20", threshold=2),
    _Twice(name="sweep_twice", clause="SWP-20", threshold=2),
)
