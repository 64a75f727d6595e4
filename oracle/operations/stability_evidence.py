"""What the evidence beside any verdict on stability must satisfy (STB-30).

Every quantity here may be absent or None.
"""

from collections.abc import Iterator

import numpy as np
from mpmath import mp

from poleproof.reference.numerics.precision import DIGITS
from poleproof.reference.stability.band import LEAST_POINTS, band_of

from ..encoding import Array, Data
from .base import Finding, at_most, holds, up_to

REASONS = {
    "unstable": ("poles",),
    "stable": ("below floor", "within accuracy"),
    "undecided": (
        "too few samples",
        "on axis",
        "undersampled",
        "noise",
        "weak pole",
        "delay",
        "band edge",
        "non-causal",
    ),
}
ACCURACY, NOISIEST = 1e-3, 1e-2
"""STB-22: the default accuracy over the local level, and the most that noise raises it to."""
ROUNDING = 1e-12
"""Relative, for what is copied from the inputs through a change of units."""


def listed(answer: Data, name: str, dtype: type = complex) -> Array:
    """A list of numbers in an answer. One that is not given is empty."""
    return np.ravel(np.asarray([] if answer.get(name) is None else answer[name], dtype))


def magnitudes(inputs: Data) -> tuple[Array, Array]:
    """The rising frequencies of STB-2, and the largest entry at each over the peak."""
    omega = inputs["s"].imag
    omega = np.abs(omega) if inputs.get("real", True) and omega.max() <= 0 else omega
    sizes = np.abs(inputs["values"]).reshape(len(omega), -1).max(axis=1)
    rising, first = np.unique(omega, return_index=True)
    return rising, sizes[first] / (sizes.max() or 1.0)


def evidence(inputs: Data, answer: Data) -> Iterator[Finding]:
    """The checks that need no truth."""
    verdict, reason, margin = (answer.get(x) for x in ("verdict", "reason", "margin"))
    if reason is not None:
        allowed = REASONS.get(str(verdict), ())
        yield holds("reason", " or ".join(allowed), reason, reason in allowed, clause="STB-14")
    if margin is not None:
        least, most = (0, 1) if verdict == "undecided" else (1, np.inf)
        yield holds(
            "margin", f"{least} to {most}", margin, least <= margin <= most, clause="STB-15"
        )
    if answer.get("poles") is not None and reason is not None and inputs.get("order") is None:
        has_poles = len(listed(answer, "poles")) > 0
        yield holds("whether there are poles", verdict == "unstable", has_poles, clause="STB-16")
    if reason == "below floor" and answer.get("suspects") is not None:
        yield holds("number of suspects", 0, len(listed(answer, "suspects")), clause="STB-16")
    if verdict == "stable" and answer.get("singular_values") is not None:
        largest = listed(answer, "singular_values", float).max()
        yield up_to("singular_values", 1, largest, clause="STB-30")
    if len(magnitudes(inputs)[0]) >= LEAST_POINTS:
        yield from _coverage(inputs, answer)
        if answer.get("accuracy") is not None and not inputs.get("loop_gain"):
            yield _accuracy(inputs, listed(answer, "accuracy", float))


def _coverage(inputs: Data, answer: Data) -> Iterator[Finding]:
    if answer.get("band") is not None:
        with mp.workdps(DIGITS):
            true = band_of(inputs["s"].tolist(), inputs.get("real", True))
        error = np.abs(listed(answer, "band", float) - [float(true.low), float(true.high)]).max()
        yield at_most("band", ROUNDING, error / float(true.scale), clause="STB-15")
    if len(ends := listed(answer, "resample", float).reshape(-1, 2)):
        are_rising = bool(np.all(ends[:, 0] < ends[:, 1]))
        yield holds("resample", "rising intervals", ends, are_rising, clause="STB-14")


def _accuracy(inputs: Data, given: Array) -> Finding:
    """Whatever the noise is, the default lies between these: a sample is within its own level."""
    sizes, stated = magnitudes(inputs)[1], inputs.get("accuracy")
    least, most = (ACCURACY * sizes, NOISIEST) if stated is None else (stated, stated)
    excess = np.maximum(least / given, given / most).max() - 1
    return at_most("accuracy", ROUNDING, max(excess, 0.0), clause="STB-22")
