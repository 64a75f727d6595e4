"""A verdict on stability with all its options and evidence, against what was planted (STB-31).

A case's truth has:

- `reasons`, those that the spec leaves open for these samples, joined by " or ";
- the `unstable` poles, strongest first, and their `heights` over the peak, after any delay;
- the `noise` and any other `error` of the samples, over the peak;
- `shown`, how many of those poles must be among the poles and the suspects, and `sure`, how many
  among the poles if the verdict is "unstable";
- `asked`, the names of the further checks that these samples settle;
- perhaps a frequency that is `missed`, and needs more samples, or the `witness` that must decide.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..case import Case
from ..encoding import Data
from .base import Finding, Planted, at_most, holds, up_to
from .stability import LEAK
from .stability_evidence import ACCURACY, REASONS, ROUNDING, evidence, listed, magnitudes

MOVE = 5 * 8
"""An error δ moves a pole by 8 δ Re p over its height, and STB-19 allows five times that."""
RECOGNIZED = 0.25
"""Of Re p. A faint term's estimate that is further off is not that of its resonance."""
STEPS = 8
"""An interval that asks for more samples of one resonance spans at most so many steps."""
LEAST_REACH = 0.03
"""Of the band's width. A resonance so narrow has its whole term in the band, for all to see."""


def _between(name: str, least: float, most: float, given: float, clause: str) -> Finding:
    wanted = f"{least:.3g} to {most:.3g}"
    return holds(name, wanted, given, bool(least <= given <= most), clause=clause)


def _poles(case: Case, answer: Data) -> Iterator[Finding]:
    truth, order = case.truth, case.inputs["order"]
    true, poles = truth["unstable"], listed(answer, "poles")
    count = truth["sure"] * (answer["verdict"] == "unstable") if order is None else order
    yield holds("number of poles", count, len(poles), clause="STB-16")
    if answer["uncertainties"] is not None:
        doubts = listed(answer, "uncertainties", float)
        errors = np.abs(poles[:, None] - true).min(axis=1, initial=np.inf)
        is_covered = doubts.shape == errors.shape and bool(np.all(errors <= doubts))
        yield holds("uncertainties", errors, doubts, is_covered, clause="STB-16")
        if (accuracy := case.inputs["accuracy"]) and count:
            # Moving a pole by d changes its term by at most d times its height over Re p.
            least = (accuracy * true.real / truth["heights"])[
                np.abs(poles[:, None] - true).argmin(1)
            ]
            yield holds("size of uncertainties", least, doubts, bool(np.all(least <= doubts)))
    delta = truth["noise"] + truth["error"] + LEAK
    bounds = np.minimum(MOVE * delta / truth["heights"], RECOGNIZED)
    shown = count if answer["suspects"] is None else max(count, truth["shown"])
    for k, (pole, bound) in enumerate(zip(true[:shown], bounds, strict=False)):
        name = "poles" if k < count else "suspects"
        error = np.abs(listed(answer, name) - pole).min(initial=np.inf) / pole.real
        yield at_most(name, bound, error, clause="STB-16")
    if answer["suspects"] is not None and truth["shown"] and not truth["error"]:
        yield holds("number of suspects", shown - count, len(listed(answer, "suspects")))


def _resample(case: Case, answer: Data) -> Iterator[Finding]:
    """It must hold the frequency that is missed. Within the band, it holds little else."""
    missed, omega = case.truth["missed"], magnitudes(case.inputs)[0]
    ends = listed(answer, "resample", float).reshape(-1, 2)
    is_held = bool(np.any((ends[:, 0] <= missed) & (missed <= ends[:, 1])))
    yield holds("resample", f"an interval with {missed:.6g}", ends, is_held, clause="STB-14")
    inside = np.count_nonzero(((ends[:, :1] < omega) & (omega < ends[:, 1:])).any(axis=0))
    yield _between("samples within resample", 0, STEPS - 1, int(inside), "STB-14")


def _margin(case: Case, answer: Data) -> Iterator[Finding]:
    """A term of height h is h/2 from the stable functions, and an error of h/8 takes its pole to
    the axis, to first order. The deciding test may take either, and a factor 2 is left to it."""
    ratio = case.truth["heights"][0] / case.inputs["accuracy"]
    yield _between("margin", ratio / 16, ratio, answer["margin"], "STB-15")


def _reach(case: Case, answer: Data) -> Iterator[Finding]:
    """The case's unstable pole, if it has one, is the probe of STB-15."""
    if answer["verdict"] == "stable":
        width = np.ptp(case.inputs["s"].imag)
        most = case.truth["unstable"].real.min(initial=2 * width)
        yield _between("reach", LEAST_REACH * width, most, answer["reach"], "STB-15")


def _noise(case: Case, answer: Data) -> Iterator[Finding]:
    """A hundred samples give the level of white noise to 5%, and their median to 10%."""
    true = case.truth["noise"]
    yield _between("noise", true / 1.5, 1.5 * true, answer["noise"], "STB-26")


def _accuracy(case: Case, answer: Data) -> Iterator[Finding]:
    """Without noise. A sample's neighbours count as near it, however sparse the sweep is."""
    omega, sizes = magnitudes(case.inputs)
    is_near = np.abs(np.log2(omega[:, None] / omega)) <= 0.5
    level = (is_near * maximum_filter1d(sizes, 3)).max(axis=1)
    excess = (listed(answer, "accuracy", float) / (ACCURACY * level)).max() - 1
    yield at_most("accuracy", ROUNDING, max(excess, 0.0), clause="STB-22")


def _advice(case: Case, answer: Data) -> Iterator[Finding]:
    true = "unstable" if len(case.truth["unstable"]) else "stable"
    yield holds("advised_verdict", true, answer["advised_verdict"], clause="STB-26")


def _parts(case: Case, answer: Data) -> Iterator[Finding]:
    """In the lower nine tenths of a band from 0, where no filter need fade."""
    omega, sizes = magnitudes(case.inputs)
    given, stable, unstable, floor = np.asarray(answer["parts"], float)
    yield at_most("frequencies of the parts", ROUNDING, np.abs(given - omega).max() / omega[-1])
    inner, true = omega < 0.9 * omega[-1], case.truth["unstable"]
    if not len(true):
        yield up_to("unstable part over the floor", 1, (unstable / floor).max(), clause="STB-30")
        yield at_most("stable part", 0.05, np.abs(stable - sizes)[inner].max(), clause="STB-30")
        return
    # The term falls to half its power within Re p of the pole's frequency.
    error = abs(omega[np.argmax(unstable * inner)] - abs(true[0].imag)) / true[0].real
    yield up_to("peak of the unstable part", 1, error, clause="STB-30")
    height = case.truth["heights"][0]
    yield _between("unstable part", height / 2, 2 * height, unstable[inner].max(), "STB-30")
    top = np.argmax(unstable * inner)
    yield up_to("stable part at that peak", sizes[top], stable[top], clause="STB-30")


_ASKED: dict[str, Callable[[Case, Data], Iterator[Finding]]] = {
    "margin": _margin,
    "reach": _reach,
    "noise": _noise,
    "accuracy": _accuracy,
    "advised_verdict": _advice,
    "parts": _parts,
}


@dataclass(frozen=True, kw_only=True)
class _Explanation(Planted):
    def compare(self, case: Case, answer: Data) -> Iterator[Finding]:
        truth, verdict, reason = case.truth, answer["verdict"], answer["reason"]
        reasons = truth["reasons"].split(" or ")
        verdicts = [x for x, own in REASONS.items() if set(own) & set(reasons)]
        yield holds("verdict", " or ".join(verdicts), verdict, verdict in verdicts)
        if reason is not None:
            yield holds("reason", truth["reasons"], reason, reason in reasons, clause="STB-14")
        if "witness" in truth and answer["witness"] is not None:
            yield holds("witness", truth["witness"], answer["witness"], clause="STB-25")
        yield from evidence(case.inputs, answer)
        yield from _poles(case, answer)
        if "missed" in truth and verdict == "undecided" and answer["resample"] is not None:
            yield from _resample(case, answer)
        for name in truth["asked"].split():
            if answer[name] is not None:
                yield from _ASKED[name](case, answer)


OPERATIONS = (_Explanation(name="explain_stability", clause="STB-31", threshold=1),)
