"""A loop's margins and the doubt about its sign, in words and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from poleproof import fast
from poleproof.fast.stability.margins import Crossing
from poleproof.formats.units import frequency_text

from .stability_advice import listed

SIGN_ADVICE = {
    "positive": "phase and slope at the lowest frequencies are those of -L, or of positive "
    "feedback: give --inverted if the file holds -L, and --not-inverted if it holds L",
    "open": "the samples do not show whether the file holds L or -L: say so with --not-inverted "
    "or --inverted",
}
POSITIVE = "with this sign, the feedback is positive at the lowest frequencies"
_UNCOVERED = {
    "above": "the gain is still above 1 at the last sample: sweep to higher frequencies",
    "below": "the gain rises towards 1 below the first sample: sweep from lower frequencies",
}


def record(loop: fast.LoopMargins | None) -> dict[str, Any]:
    """The keys of a single loop. Without margins, each is null or empty."""
    loop = loop or fast.LoopMargins(None, None, None, None)
    return {
        "gain_margin_db": loop.gain,
        "gain_margin_hz": _hertz(loop.gain_omega),
        "gain_margin_uncertainty_db": loop.gain_uncertainty,
        "least_gain_margin_db": _finite(loop.least_gain),
        "phase_margin_deg": loop.phase,
        "phase_margin_hz": _hertz(loop.phase_omega),
        "phase_margin_uncertainty_deg": loop.phase_uncertainty,
        "least_phase_margin_deg": _finite(loop.least_phase),
        "gain_margins": _rows(loop.gain_crossings),
        "phase_margins": _rows(loop.phase_crossings),
        "distance": loop.distance,
        "distance_hz": _hertz(loop.distance_omega),
        "distance_uncertainty": loop.distance_uncertainty,
    }


def describe(found: fast.Stability, label: str = "loop") -> list[str]:
    """The margins, the other crossings and the distance from −1."""
    if not (loop := found.loop):
        return []
    if found.reason == "model error":
        return [f"{label:8} no margins, as the model's error could reach -1"]
    if loop.uncovered:
        return [f"{label:8} no margins, as {_UNCOVERED[loop.uncovered]}"]
    if loop.gain is None or loop.gain_omega is None:
        gain = _absent(loop.least_gain, "dB", "the phase does not cross 180 degrees")
    else:
        gain = _given(loop.gain, "dB", loop.gain_omega, loop.gain_uncertainty)
    if loop.phase is None or loop.phase_omega is None:
        phase = _absent(loop.least_phase, "degrees", "the gain does not cross 1")
    else:
        phase = _given(loop.phase, "degrees", loop.phase_omega, loop.phase_uncertainty)
    lines = [f"gain margin {gain}", f"phase margin {phase}"]
    if loop.gain is not None and len(loop.gain_crossings) > 1:
        lines.append(f"all gain margins: {_all(loop.gain_crossings, 'dB')}")
    if loop.phase is not None and len(loop.phase_crossings) > 1:
        lines.append(f"all phase margins: {_all(loop.phase_crossings, 'degrees')}")
    if loop.distance is not None and loop.distance_omega is not None:
        distance = _given(loop.distance, "", loop.distance_omega, loop.distance_uncertainty)
        lines.append(f"least distance from -1 is {distance}")
    return [f"{label:8} {x}" for x in lines + _meaning(found.verdict, loop)]


def _meaning(verdict: str, loop: fast.LoopMargins) -> list[str]:
    """What a margin says whose sign is not the verdict's."""
    gain, phase = (x is not None and x < 0 for x in (loop.gain, loop.phase))
    lines = []
    if verdict == "stable" and gain:
        lines.append("the loop needs its gain: the gain margin is how far that may fall")
    if verdict == "stable" and phase:
        lines.append("the loop needs its lag: the phase margin is how much lead it bears")
    if verdict == "unstable" and not (gain or phase):
        lines.append("these are no reserves: the curve passes on the unstable side of -1")
    return lines


def _given(size: float, unit: str, omega: float, uncertainty: float | None) -> str:
    value = f"{size:.4g} {unit}".rstrip()
    return f"{value}, at {frequency_text(omega / math.tau)} (+/- {uncertainty:.2g})"


def _absent(least: float, unit: str, never: str) -> str:
    if least == math.inf:
        return f"none, as {never} within the band"
    if least >= 1:
        return f"not known, but its size is at least {math.floor(least)} {unit}"
    return "not known: the samples cannot tell"


def _all(crossings: Sequence[Crossing], unit: str) -> str:
    places = [(x, frequency_text(x.omega / math.tau)) for x in crossings]
    return listed(
        [
            f"{x.margin:.4g} {unit} at {at}" if x.margin is not None else f"not known at {at}"
            for x, at in places
        ]
    )


def _rows(crossings: Sequence[Crossing]) -> list[dict[str, float | None]]:
    return [
        {"hz": _hertz(x.omega), "margin": x.margin, "uncertainty": _finite(x.uncertainty)}
        for x in crossings
    ]


def _hertz(omega: float | None) -> float | None:
    return None if omega is None else omega / math.tau


def _finite(number: float) -> float | None:
    return number if number < math.inf else None
