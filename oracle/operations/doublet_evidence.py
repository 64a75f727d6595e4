"""What doublet removal tells besides its model: the evidence and the new interpolant (DBL-11)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from mpmath import mp

from poleproof import reference
from poleproof.errors import InputError
from poleproof.reference.doublets.published import line_through, terms_at_feet
from poleproof.reference.numerics.precision import DIGITS

from ..case import Case
from ..encoding import Array, Data, as_floats, as_lists
from ..measures import band_of, peak_gap, pointwise_gap, roots_gap, sequence_gap
from .base import Direct, Finding, Planted, at_most, holds, up_to
from .models import build

NOISE_FACTOR = 1.5
"""The inferred noise is within this factor. With 30 equations to spare, it scatters by 10%."""
PLAIN, CHANCE = 100, 5
"""The cases' true poles explain over 1,000 times the noise, and a doublet about as much as it."""
SAME_POLE = 1e-4
"""The noise, of 1e-10 or more, places a doublet. Rounding moves it by 1e-6 of the band."""
APART = 4
"""A pole is not one that was kept if it is this much farther from all those than from a sample."""

_ROWS = ("poles", "entries", "ratios", "removed")
"""The columns of the evidence, which has a row for each pole."""


def _entries(values: Any) -> list[tuple[tuple[int, ...], Any]]:
    """The row and the column of each entry, or (0, 0) for a scalar, and its samples."""
    array = np.array(values, object)
    shaped = array.reshape(len(array), *(array.shape[1:] or (1, 1)))
    return [(at, shaped[:, at[0], at[1]].tolist()) for at in np.ndindex(*shaped.shape[1:])]


def _in_order(answer: Data) -> Data:
    """The evidence by entry, and then by the size of the pole."""
    entries = np.reshape(answer["entries"], (-1, 2))
    order = np.lexsort([np.abs(answer["poles"]), *entries.T[::-1]])
    return answer | {x: np.asarray(answer[x])[order] for x in _ROWS if answer[x] is not None}


def _published(s: Any, values: Any, threshold: float, probes: Any) -> Data:
    found = reference.remove_doublets(s, values, threshold=threshold)
    rows = []
    for entry, column in _entries(values):
        form = reference.interpolate(s, column).to_pole_residue()
        with mp.workdps(2 * DIGITS):
            terms = terms_at_feet(form, *line_through(s))
            for pole, (_, own, rest) in zip(form.poles, terms, strict=True):
                gone = any(mp.almosteq(pole, x, 1e-25, 0) for x in found.removed)
                rows.append((complex(pole), entry, float(abs(own / rest)), gone))
    answer = {"corrected": as_floats(found.model(s)), "interpolant": as_floats(found.model(probes))}
    return _in_order(answer | dict(zip(_ROWS, zip(*rows, strict=True), strict=True)))


def _split(model: Data, s: Any) -> Data:
    exact = build(model)
    if exact.shape:
        raise InputError("the model is not scalar")
    form = exact.to_pole_residue()
    with mp.workdps(2 * DIGITS):
        _, own, rest = zip(*terms_at_feet(form, *line_through(s)), strict=True)
    places = as_floats(form.poles)
    order = [np.argmin(np.abs(places - complex(pole))) for pole in model["poles"]]
    return {"own": as_floats(own)[order], "rest": as_floats(rest)[order]}


@dataclass(frozen=True, kw_only=True)
class _Published(Direct):
    def conventional(self, case: Case, answer: Data) -> Data:
        return _in_order(answer)


@dataclass(frozen=True, kw_only=True)
class _Automatic(Planted):
    """The truth has the function under the noise, unless the samples leave it undecided."""

    def expect(self, case: Case) -> Data:
        s, entries = as_lists(case.inputs["s"]), _entries(case.inputs["values"])
        interpolants = (reference.interpolate(s, column) for _, column in entries)
        return {"poles": np.array([as_floats(x.poles) for x in interpolants])}

    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth, band = case.truth, band_of(case.inputs, np.zeros(0))
        poles, gone = np.asarray(answer["poles"], complex), np.asarray(answer["removed"], bool)
        yield holds("decided", "noise" in truth, answer["decided"], clause="DBL-9")
        gap = peak_gap(answer["interpolant"], np.asarray(answer["values"]), band)
        yield at_most("interpolant", 1e-6, gap, clause="DBL-4")
        misfit = peak_gap(answer["corrected"], case.inputs["values"], band)
        # Complex Gaussian noise exceeds 5 times its root mean square once in e²⁵ samples.
        yield at_most("corrected", 5 * truth.get("noise", 1e-9), misfit, clause="DBL-7")
        if "noise" not in truth:
            yield holds("noise", None, answer["noise"], clause="DBL-9")
            yield holds("number removed", 0, gone.sum(), clause="DBL-9")
            return
        factor = np.exp(abs(np.log(answer["noise"] / truth["noise"])))
        yield up_to("noise", NOISE_FACTOR, factor, clause="DBL-8")
        if "poles" in truth:
            yield holds("number kept", len(truth["poles"]), (~gone).sum(), clause="DBL-7")
            gap = roots_gap(poles[~gone], truth["poles"], band)
            yield at_most("poles kept", 1e4 * truth["noise"], gap, clause="DBL-7")
            yield from _ratios(np.asarray(answer["ratios"], float), gone)
        entries = np.reshape(answer["entries"], (-1, 2))
        names = (entry for entry, _ in _entries(case.inputs["values"]))
        for entry, raw in zip(names, case.expected["poles"], strict=True):
            removed = poles[gone & (entries == entry).all(axis=1)]
            yield from _removed(removed, poles[~gone], raw, case.inputs["s"])
        if "poles" in truth and case.inputs["values"].ndim == 1:
            yield holds("number of poles", case.expected["poles"].size, len(poles))


def _ratios(ratios: Array, gone: Array) -> Iterator[Finding]:
    kept, removed = ratios[~gone], ratios[gone]
    yield holds("ratios kept", f"above {PLAIN}", kept, bool(np.all(kept > PLAIN)), clause="DBL-8")
    yield up_to("ratios removed", CHANCE, removed.max(initial=0), clause="DBL-8")


def _removed(removed: Array, kept: Array, raw: Array, s: Array) -> Iterator[Finding]:
    """They are poles of the entry's interpolant, and all of those that no kept pole stands for."""

    def distances(poles: Array, others: Array) -> Array:
        return np.asarray(np.abs(poles[:, None] - others).min(axis=1, initial=np.inf))

    def gap(poles: Array, others: Array) -> float:
        # Beyond the band, poles are compared by their reciprocals (JDG-2).
        top = np.abs(s).max()
        return float(np.max(distances(poles, others) * top / (top + abs(poles)) ** 2, initial=0))

    yield at_most("removed, but no pole of the interpolant", SAME_POLE, gap(removed, raw))
    lone = raw[distances(raw, kept) > APART * distances(raw, s)]
    yield at_most("neither kept nor removed", SAME_POLE, gap(lone, removed))


OPERATIONS = (
    _Published(
        name="explain_published",
        clause="DBL-11",
        threshold=1000,
        reference=_published,
        measures=dict.fromkeys(("corrected", "interpolant", "poles", "ratios"), pointwise_gap)
        | dict.fromkeys(("entries", "removed"), sequence_gap),
        derived={"ratios": ("poles",), "interpolant": ("corrected",)},
    ),
    Direct(
        name="split_terms",
        clause="DBL-11",
        threshold=1000,
        reference=_split,
        measures=dict.fromkeys(("own", "rest"), pointwise_gap),
    ),
    _Automatic(name="explain_automatic", clause="DBL-12", threshold=1),
)
