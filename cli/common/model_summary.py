"""A model of a network, described in words and as JSON."""

from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.models.frequency_response import quality_factors
from poleproof.formats.model_file import terms
from poleproof.formats.network import Network
from poleproof.formats.units import UNITS, frequency_text
from poleproof.text import printable, text_table


def notes(network: Network) -> list[str]:
    """The lines that say what the reader assumed."""
    return [f"note     {printable(note)}" for note in network.notes]


def assess(model: fast.PoleResidue, network: Network) -> dict[str, Any]:
    """The model's terms, its poles' frequencies and Q, and its stability and passivity."""
    # Plain responses have no passivity, and their stability is that of any one entry's poles.
    known, band = bool(network.parameter), network.s.imag[[0, -1]]
    judged = model if known else model.entry(0, 0)
    check = fast.check_passivity(judged, band, parameter=network.parameter or "s")
    return {
        "stable": check.stable,
        "passive": check.passive if known else None,
        "passivity_margin": check.margin if known else None,
        "passivity_worst_hz": check.omega / (2 * np.pi) if known else None,
        **terms(model),
        "pole_frequencies_hz": (np.abs(model.poles) / (2 * np.pi)).tolist(),
        "pole_q": quality_factors(model.poles).tolist(),
    }


def describe(model: fast.PoleResidue, facts: dict[str, Any], parameter: str) -> list[str]:
    """The lines that tell a person what `assess` found."""
    stable = {True: "yes", False: "no", None: "undecided: a pole is on the axis, to rounding"}
    if not parameter:
        return [f"stable   {stable[facts['stable']]}", *_pole_table(model)]
    margin, where = facts["passivity_margin"], frequency_text(facts["passivity_worst_hz"])
    worst = f"the largest singular value is {1 - margin:.9g}"
    if parameter != "s":
        worst = f"the least eigenvalue of the Hermitian part is {margin:.6g}{UNITS[parameter]}"
    passive = f"{'yes' if facts['passive'] else 'no'}: over the band {worst}, at {where}"
    if facts["stable"] is False:
        passive = "no: a pole is unstable"
    return [f"stable   {stable[facts['stable']]}", f"passive  {passive}", *_pole_table(model)]


def _pole_table(model: fast.PoleResidue) -> list[str]:
    poles = model.poles[model.poles.imag >= 0] if model.is_real else model.poles
    poles = poles[np.argsort(np.abs(poles))]
    rows = [
        (
            frequency_text(abs(pole) / (2 * np.pi)),
            f"{q:.5g}" if pole.imag else "real",
            f"{pole.real:.6e}",
            f"{'±' * model.is_real}{pole.imag:.6e}" if pole.imag else "0",
        )
        for pole, q in zip(poles, quality_factors(poles), strict=True)
    ]
    header = ("frequency", "Q", "real part (rad/s)", "imaginary part (rad/s)")
    return ["", text_table(header, rows, left=0)] if rows else []
