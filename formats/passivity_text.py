"""The outcome of a check of passivity, in words."""

import numpy as np

from poleproof.fast import Passivity

from .units import UNITS, frequency_text

LISTED = 4


def margin_text(margin: float, hertz: float, parameter: str) -> str:
    """What the margin means, and where it is."""
    where = f"at {_frequency(hertz)}"
    if parameter != "s":
        return (
            f"the least eigenvalue of the Hermitian part is {margin:.6g}{UNITS[parameter]}, {where}"
        )
    gain = f"{1 - margin:.6g}"
    if 0 < abs(margin) < 1e-5:
        gain = f"1 {'+' if margin < 0 else '-'} {abs(margin):.2g}"
    return f"the largest singular value is {gain}, {where}"


def gain_text(check: Passivity, parameter: str) -> str:
    """Why a model is not passive."""
    if check.faults:
        return ", and ".join(check.faults[:LISTED])
    return margin_text(check.margin, check.omega / (2 * np.pi), parameter)


def intervals_text(intervals: list[list[float]]) -> str:
    """The first few stretches of frequencies, which are in hertz."""
    listed = ", ".join(" to ".join(map(_frequency, pair)) for pair in intervals[:LISTED])
    return listed + f", and {len(intervals) - LISTED} more" * (len(intervals) > LISTED)


def _frequency(hertz: float) -> str:
    return frequency_text(hertz) if np.isfinite(hertz) else "-" * (hertz < 0) + "infinity"
