"""A model of a network, described in words and as JSON."""

from pathlib import Path
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.models.frequency_response import quality_factors
from poleproof.formats.model_file import terms
from poleproof.formats.network import Network
from poleproof.formats.units import UNITS, frequency_text
from poleproof.text import printable, text_table


def source(file: Path, network: Network) -> str:
    """The line that says what was read."""
    band = " to ".join(map(frequency_text, network.frequencies[[0, -1]].tolist()))
    kind, count = printable(network.kind), len(network.frequencies)
    return f"data     {printable(file)}: {kind}, {count} points from {band}"


def notes(network: Network) -> list[str]:
    """The lines that say what the reader assumed."""
    return [f"note     {printable(note)}" for note in network.notes]


def assess(model: fast.PoleResidue, network: Network) -> dict[str, Any]:
    """The model's terms, its poles' frequencies and Q, and its stability and passivity."""
    # Plain responses have no passivity, and their stability is that of any one entry's poles.
    # Nor is a model with delays searched for its gain.
    rational = model.rational if isinstance(model, fast.Delayed) else model
    known, band = bool(network.parameter) and rational is model, network.s.imag[[0, -1]]
    judged = model if known else rational.entry(0, 0)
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
    """The lines that tell a person what `assess` found, with any "uncertainties" of the poles."""
    stable = {True: "yes", False: "no", None: "undecided: a pole is on the axis, to rounding"}
    table = _pole_table(model, facts.get("uncertainties"))
    if facts["passive"] is None:
        unchecked = ["passive  not checked: the model has a delay"] * bool(parameter)
        return [f"stable   {stable[facts['stable']]}", *unchecked, *table]
    margin, where = facts["passivity_margin"], frequency_text(facts["passivity_worst_hz"])
    worst = f"the largest singular value is {1 - margin:.9g}"
    if parameter != "s":
        worst = f"the least eigenvalue of the Hermitian part is {margin:.6g}{UNITS[parameter]}"
    passive = f"{'yes' if facts['passive'] else 'no'}: over the band {worst}, at {where}"
    if facts["stable"] is False:
        passive = "no: a pole is unstable"
    return [f"stable   {stable[facts['stable']]}", f"passive  {passive}", *table]


def _pole_table(model: fast.PoleResidue, uncertainties: list[float] | None) -> list[str]:
    shown = np.flatnonzero(model.poles.imag >= 0 if model.is_real else np.isfinite(model.poles))
    shown = shown[np.argsort(np.abs(model.poles[shown]))]
    poles = model.poles[shown]
    rows = [
        (
            frequency_text(abs(pole) / (2 * np.pi)),
            f"{q:.5g}" if pole.imag else "real",
            f"{pole.real:.6e}",
            f"{'±' * model.is_real}{pole.imag:.6e}" if pole.imag else "0",
            *([f"{uncertainties[k]:.1e}"] if uncertainties else []),
        )
        for k, pole, q in zip(shown, poles, quality_factors(poles), strict=True)
    ]
    header = ("frequency", "Q", "real part (rad/s)", "imaginary part (rad/s)")
    doubt = ("uncertainty (rad/s)",) if uncertainties else ()
    return ["", text_table(header + doubt, rows, left=0)] if rows else []
