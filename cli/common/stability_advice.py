"""What would decide an open verdict on stability. Each piece of advice has been tried."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from poleproof import fast
from poleproof.formats.units import frequency_text

ATTEMPTS = 3
"""An accuracy that settles one doubt may uncover the next."""
USELESS = 0.5
"""With errors of half the peak, a verdict covers nothing."""
MOST_LISTED = 4


@dataclass(frozen=True)
class Decision:
    """The verdict that an accuracy gives."""

    accuracy: float
    verdict: str


def deciding(found: fast.Stability, check: Callable[[float], fast.Stability]) -> Decision | None:
    """Follow the result's own advice, with `check` as the same test at another accuracy."""
    for _ in range(ATTEMPTS):
        if not 0 < (accuracy := float(f"{found.deciding_accuracy or 0:.2g}")) < USELESS:
            break
        if (found := check(accuracy)).verdict != "undecided":
            return Decision(accuracy, found.verdict)
    return None


def advice_lines(found: fast.Stability, decision: Decision | None) -> list[str]:
    """The noise, the frequencies to add, and the accuracy to state."""
    sparse = () if found.reason == "noise" else found.resample  # more samples have as much noise
    lines = [f"resample {listed([interval(x) for x in sparse])}"] * bool(sparse)
    if found.verdict != "undecided" or found.reason in ("short sweep", "sign", "model error"):
        return lines  # these reasons come with their own advice
    if sparse and sparse[0][0] == 0 and sparse[0] != found.band:
        lines[0] += ", with logarithmic steps towards 0 Hz"
    if found.reason != "too few samples":
        lines.append(f"noise    {found.noise:.1e} rms, of the largest sample")
    if decision:
        claim = "may be that far off" if decision.verdict == "stable" else "is that accurate"
        given = f"--accuracy {decision.accuracy:g}"
        lines.append(f"advice   if the data {claim}, give {given}: it is then {decision.verdict}")
    elif not sparse:
        lines.append(f"advice   no --accuracy decides it: {_OTHERWISE.get(found.reason, _PROBE)}")
    return lines


_PROBE = "probe a node nearer to the loop"
_OTHERWISE = {
    "band edge": "sweep twice as far",
    "non-causal": "look at the de-embedding and the loss models, or leave a part out with --band",
    "conflict": "add samples round the crossover and the resonances",
    "noise": "average more measurements",
}


def interval(omega: tuple[float, float]) -> str:
    """Two frequencies in rad/s, in hertz."""
    return " to ".join(frequency_text(x / math.tau) for x in omega)


def listed(items: list[str]) -> str:
    """The first few."""
    more = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + f", and {more} more" * (more > 0)
