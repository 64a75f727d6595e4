"""The audit of a model, against the faults that were planted in it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..case import Case
from ..encoding import Array, Data
from ..measures import EPS, band_of, roots_gap
from .base import Finding, Planted, at_most, holds, up_to

SAME_POLE = 1e-9
ROUNDING = 1e-13
"""What float64 leaves of the error of a model that has none."""
LISTS = ("unstable", "doublets", "unsupported")


@dataclass(frozen=True, kw_only=True)
class _Audit(Planted):
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth = case.truth
        given = {name: np.ravel(np.asarray(answer[name], complex)) for name in LISTS}
        if truth["error"] is None:
            yield holds("error", None, answer["error"])
        else:
            most = 1e-6 * truth["error"] + ROUNDING
            yield at_most("error", most, abs(float(answer["error"]) - truth["error"]))
        yield holds("sound", not truth["findings"], answer["sound"], clause="AUD-1")
        if "spurious" in truth:
            yield from _among(np.append(given["doublets"], given["unsupported"]), truth["spurious"])
            return
        for name in LISTS:
            true = truth[name]
            band = band_of({}, true if case.inputs["s"] is None else case.inputs["s"])
            yield holds(f"number of {name}", len(true), len(given[name]), clause="AUD-4")
            yield at_most(name, SAME_POLE, roots_gap(given[name], true, band), clause="AUD-4")
        yield holds("stable", not len(truth["unstable"]), answer["stable"], clause="AUD-1")
        wanted, named = (" ".join(sorted(x["findings"].split())) for x in (truth, answer))
        yield holds("findings", wanted, named, clause="AUD-1")


def _among(listed: Array, spurious: Array) -> Iterator[Finding]:
    """Of the poles that follow noise, some do so well enough to pass. No other may be listed."""
    gaps = np.abs(listed[:, None] / spurious - 1).min(axis=1)
    yield at_most("true poles listed", SAME_POLE, gaps.max(initial=0), clause="AUD-3")
    yield up_to("spurious poles missed", len(spurious) / 2, len(spurious) - len(listed))


@dataclass(frozen=True, kw_only=True)
class _Rounding(Planted):
    """Errors that are even within their bound have a median of half of it."""

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        values = case.inputs["values"]
        errors = np.abs(values - case.truth["values"])
        bounds = np.asarray(answer["bounds"], float).reshape(values.shape)
        if not errors.any():
            yield at_most("bounds of exact values", 2 * EPS, (bounds / np.abs(values)).max())
            return
        shares = errors / np.abs(bounds)
        yield up_to("error over its bound", 1.01, shares.max())  # the polar bound is linear
        yield up_to("bound over the median error", 5, 1 / np.median(shares))


OPERATIONS = (
    _Rounding(name="rounding", clause="AUD-7", threshold=1),
    _Audit(name="audit", clause="AUD-6", threshold=1),
)
