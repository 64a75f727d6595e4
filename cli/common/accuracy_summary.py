"""The accuracy that was asked for and what the data leaves of it, in words and as JSON."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.fitting.options import Aim
from poleproof.formats.units import frequency_text

DEFAULT = "0.001 of it, and 1% in what is read"
BANDS = 3
"""For each quantity, so many bands are printed. The JSON has all."""

_MEASURES = {
    "uniform": "the largest sample",
    "relative": "each sample",
    "entry": "each entry's peak",
}
_NAMES = {"values": "the values", "loss": "the loss"}


def record(aim: Aim) -> dict[str, Any]:
    """The keys `tol` and `weights` of a result."""
    weights = "default" if aim.is_default else aim.weights or "uniform"
    return {"tol": aim.level or "noise", "weights": weights}


def measure(aim: Aim) -> str:
    """What an error is relative to."""
    return _MEASURES[str(aim.weights or "uniform")]


def target(aim: Aim) -> str:
    """What an error is held to, after the words of `measure`."""
    return DEFAULT if aim.is_default else f"{aim.level:g}" if aim.level else "the noise"


def bands(unresolved: Iterable[fast.Unresolved]) -> list[dict[str, Any]]:
    """The key `unresolved` of a result."""
    return [
        {"quantity": x.quantity, "band_hz": np.divide(x.band, 2 * np.pi).tolist(), "error": x.error}
        for x in unresolved
    ]


def describe(
    unresolved: list[dict[str, Any]],
    label: str = "limits",
    subject: str = "model and samples differ in {}",
) -> list[str]:
    """A line for each quantity of `bands`, whose name fills the `subject`."""
    lines = []
    for quantity in dict.fromkeys(x["quantity"] for x in unresolved):
        own = [x for x in unresolved if x["quantity"] == quantity]
        places = [_place(*x["band_hz"]) for x in own[:BANDS]]
        if len(own) > BANDS:
            places.append(f"and in {len(own) - BANDS} more bands")
        worst = f"{100 * max(x['error'] for x in own):,.1f}%"
        what = subject.format(_NAMES.get(quantity, quantity))
        lines.append(f"{label:8} {what} by up to {worst}, {', '.join(places)}")
    return lines


def _place(low: float, high: float) -> str:
    if low == high:
        return f"at {frequency_text(low)}"
    return f"from {frequency_text(low)} to {frequency_text(high)}"
