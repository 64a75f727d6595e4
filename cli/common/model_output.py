"""A model of a network: described in words and as JSON, and saved."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from poleproof import fast
from poleproof.cli.common.outputs import frequency_text, printable
from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.files import write_atomically
from poleproof.formats.model_file import pairs, save_model, terms
from poleproof.formats.network import Network
from poleproof.formats.table.writing import table_text
from poleproof.formats.touchstone.writing import touchstone_text
from poleproof.text import text_table

MAX_VALUES = 10_000_000
UNITS = {"s": "", "y": " S", "z": " ohm", "": ""}


def check_saves(paths: Iterable[Path], ports: int | None, points: int | None) -> None:
    """Refuse names that say neither "model", "table" nor "Touchstone for this many ports"."""
    for path in paths:
        if not re.fullmatch(rf"\.(json|csv|ts|[syz]{ports or '[0-9]+'}p)", path.suffix.lower()):
            raise InputError(
                f"the name {path.name} must end in .json for a model file, or in .ts or "
                f".s{ports or 'N'}p for Touchstone, or in .csv for a table"
            )
    if (points or 0) * (ports or 1) ** 2 > MAX_VALUES:
        raise InputError(f"{points:,} points of this network exceed {MAX_VALUES:,} values")


def check_saves_of(paths: Sequence[Path], network: Network, points: int | None) -> None:
    """`check_saves` for this network. Plain responses are no Touchstone."""
    if not network.parameter and {x.suffix.lower() for x in paths} - {".json", ".csv"}:
        raise InputError(
            "save plain responses to a .json or a .csv, or say with --holds what they are"
        )
    check_saves(paths, max(network.values.shape[1:]), points)


def save(
    path: Path, model: Any, network: Network, about: dict[str, Any], points: int | None
) -> None:
    """A model file, or the model's values as Touchstone or a table, at `points` even steps."""
    if path.suffix.lower() == ".json":
        z = network.impedances
        fixed = bool((z == z[0]).all())
        ports = {"impedances": pairs(z[:1] if fixed else z), "waves": network.waves}
        ports["frequencies_hz"] = [] if fixed else network.frequencies.tolist()
        save_model(path, model, about | {"reference": ports, "modes": list(network.modes)})
        return
    low, high = network.frequencies[[0, -1]]
    frequencies = np.unique(np.linspace(low, high, points)) if points else network.frequencies
    values = model(2j * np.pi * frequencies).reshape(-1, *network.values.shape[1:])
    resampled, suffix = network.resampled(frequencies, values), path.suffix.lower()
    if suffix == ".csv":
        write_atomically(path, table_text(resampled))
    else:
        write_atomically(path, touchstone_text(resampled, version_2=suffix == ".ts"))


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
        "pole_q": _quality(model.poles).tolist(),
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


def _quality(poles: Array) -> Array:
    """|p| / (−2 Re p): one half for a real pole, negative for an unstable one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(poles.real == 0, np.inf, np.abs(poles) / (-2 * poles.real))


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
        for pole, q in zip(poles, _quality(poles), strict=True)
    ]
    header = ("frequency", "Q", "real part (rad/s)", "imaginary part (rad/s)")
    return ["", text_table(header, rows, left=0)] if rows else []
