"""A model of a network, described in words and as JSON."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.fast.models.frequency_response import quality_factors
from poleproof.fast.models.passivity import stability_of
from poleproof.formats import saving
from poleproof.formats.model_file import terms
from poleproof.formats.network import Network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from . import passivity_summary

STABLE = {True: "yes", False: "no", None: "undecided: a pole is on the axis, to rounding"}


def source(file: Path, network: Network) -> str:
    """The line that says what was read."""
    band = " to ".join(map(frequency_text, network.frequencies[[0, -1]].tolist()))
    kind, count = printable(network.kind), len(network.frequencies)
    return f"data     {printable(file)}: {kind}, {count} points from {band}"


def notes(network: Network) -> list[str]:
    """The lines that say what the reader assumed."""
    return [f"note     {printable(note)}" for note in network.notes]


def save(
    paths: Iterable[Path],
    model: Any,
    network: Network,
    about: dict[str, Any],
    points: int | None,
    **options: Any,
) -> tuple[dict[str, Any], list[str]]:
    """`saving.save` for each path. If one is a netlist: the key `netlist`, and the lines on it."""
    made = [saving.save(path, model, network, about, points, **options) for path in paths]
    if not (netlist := next(filter(None, made), None)):
        return {}, []
    lines = [f"{label:8} {sentence}" for label, sentence in netlist.remarks]
    return {"netlist": netlist.record}, lines


def assess(model: fast.PoleResidue, network: Network, *, sampled: bool = True) -> dict[str, Any]:
    """The model's terms, its poles' frequencies and Q, and its stability and passivity.

    The network is `sampled` if its values are data, and not the model's own.
    """
    return {
        "stable": stability_of(model, network.s.imag[-1]),
        **passivity_summary.assess(model, network, sampled),
        **terms(model),
        "pole_frequencies_hz": (np.abs(model.poles) / (2 * np.pi)).tolist(),
        "pole_q": quality_factors(model.poles).tolist(),
    }


def describe(model: fast.PoleResidue, facts: dict[str, Any], parameter: str) -> list[str]:
    """The lines that tell a person what `assess` found, with any "uncertainties" of the poles."""
    stable = STABLE[facts["stable"]]
    if facts.get("unstable"):
        stable = "the data is NOT, though the model is held to be"
    elif facts["stable"] is None and (model.poles.real[model.poles != 0] < 0).all():
        stable = "marginal: a pole is at 0, so the value at DC is infinite"
    return [
        f"stable   {stable}",
        *passivity_summary.describe(facts, parameter),
        *pole_table(model, facts.get("uncertainties")),
    ]


def pole_table(model: fast.PoleResidue, uncertainties: list[float] | None = None) -> list[str]:
    """A row for each pole or conjugate pair, after an empty line."""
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
