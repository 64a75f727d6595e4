"""`poleproof stability`: the verdict on a file of samples, and its unstable poles."""

import math
from pathlib import Path
from typing import Any

import click

from poleproof import fast
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.stability.curve import Interpolation
from poleproof.formats.model_file import pairs
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from .common import options
from .common.model_summary import notes
from .common.outputs import check_outputs, check_picture, save_picture, show

MOST_LISTED = 4

_PORTS = {
    "s": "ports at their reference impedances",
    "y": "ports shorted",
    "z": "ports open",
    "g": "port 1 shorted, port 2 open",
    "h": "port 1 open, port 2 shorted",
}
_REASONS = {
    "poles": "poles lie to the right of the axis",
    "below floor": "the unstable part is below the error floor",
    "within accuracy": "the unstable part is well within --accuracy, and is not that of poles",
    "too few samples": "there are too few samples",
    "on axis": "a resonance is too near the axis to tell its side",
    "undersampled": "the samples are too far apart",
    "noise": "the noise exceeds --accuracy",
    "weak pole": "an unstable pole shows, but errors of the data could feign it",
    "delay": "an unstable pole shows once the delay is taken off, but a stable function fits too",
    "band edge": "an unstable part comes from an end of the band, or beyond it: widen the sweep",
    "non-causal": "the data is not causal, and no poles explain it",
}


@click.command("stability")
@click.argument("file", type=options.PATH)
@click.option(
    "--parameter",
    type=click.Choice(["s", "y", "z"], case_sensitive=False),
    help="S for matched ports, Y for shorted and Z for open ones.  [default: the file's own]",
)
@click.option(
    "--accuracy",
    type=float,
    default=1e-3,
    callback=options.positive,
    help="The largest error that the data may have, relative to the largest sample.",
)
@click.option(
    "--order",
    type=click.IntRange(min=0),
    metavar="N",
    help="List N poles, both of a pair counted.  [default: those that are established]",
)
@click.option(
    "--interpolation",
    type=click.Choice(["rational", "spline", "linear"]),
    default="rational",
    help="Between the samples.",
)
@click.option("--real/--complex", default=True, help="Poles in conjugate pairs.")
@options.plot
@options.json
@options.table
def run(
    file: Path,
    parameter: str | None,
    accuracy: float,
    order: int | None,
    interpolation: Interpolation,
    real: bool,
    plot: Path | None,
    table: dict[str, Any],
    as_json: bool,
) -> bool:
    """Say whether the circuit in FILE oscillates, and where.

    FILE is Touchstone or a table. The exit status is 0 only if it is shown to be stable.
    """
    check_picture(plot)
    check_outputs([plot], [file])
    network = read_network(file, parameter, **table)
    found = fast.check_stability(
        network.s,
        network.values,
        order=order,
        accuracy=accuracy,
        interpolation=interpolation,
        real=real,
    )
    if plot:
        from poleproof.plots import stability_figure

        title = f"{file.name}: {found.verdict} ({found.reason})"
        save_picture(stability_figure(found, accuracy=accuracy, title=title), plot)
    content = {
        "file": file.name,
        "parameter": network.parameter or None,
        "ports": network.ports,
        "points": len(network.frequencies),
        "accuracy": accuracy,
        "verdict": found.verdict,
        "reason": found.reason,
        "margin": found.margin,
        "band_hz": [x / math.tau for x in found.band],
        "reach": found.reach,
        "poles": pairs(found.poles),
        "uncertainties": found.uncertainties.tolist(),
        "pole_frequencies_hz": (abs(found.poles.imag) / math.tau).tolist(),
        "growth_rates": found.poles.real.tolist(),
        "suspects": pairs(found.suspects),
        "resample_hz": [[x / math.tau for x in interval] for interval in found.resample],
        "singular_values": found.singular_values.tolist(),
        "notes": list(network.notes),
    }
    reach = f", and growth rates up to {found.reach:.1e}/s" * (found.verdict == "stable")
    ports = f", {_PORTS[network.parameter]}" if network.parameter else ""
    lines = [
        f"data     {printable(file)}: {printable(network.kind)}, "
        f"{len(network.frequencies)} points{ports}",
        *notes(network),
        f"verdict  {found.verdict}: {_REASONS[found.reason]}",
        f"margin   {found.margin:.3g}",
        f"covers   {_interval(found.band)}{reach}",
    ]
    if found.resample:
        lines.append(f"resample {_some([_interval(x) for x in found.resample])}")
    if found.reason in ("poles", "weak pole", "delay", "band edge") and len(found.suspects):
        upper = found.suspects[found.suspects.imag >= 0] if real else found.suspects
        places = [frequency_text(x / math.tau) for x in upper.imag]
        lines.append(f"suspects not established, at {_some(places)}")
    if plot:
        lines.append(f"wrote    {printable(plot)}")
    show(content, "\n".join(lines + _pole_table(found.poles, found.uncertainties, real)), as_json)
    return found.verdict == "stable"


def _interval(omega: tuple[float, float]) -> str:
    return " to ".join(frequency_text(x / math.tau) for x in omega)


def _some(items: list[str]) -> str:
    more = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + f", and {more} more" * (more > 0)


def _pole_table(poles: Array, uncertainties: Array, real: bool) -> list[str]:
    rows = [
        (frequency_text(pole.imag / math.tau), f"{pole.real:.6e}", f"{doubt:.1e}")
        for pole, doubt in zip(poles, uncertainties, strict=True)
        if pole.imag >= 0 or not real
    ]
    header = ("frequency", "growth rate (1/s)", "uncertainty (rad/s)")
    return ["", text_table(header, rows, left=0)] if rows else []
