"""`poleproof stability`: the verdict on a file of samples, and its unstable poles."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.models import power_balance
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.stability.curve import Interpolation
from poleproof.fast.stability.precision import ACCURACY
from poleproof.formats.convention import convention_hint, turns_backwards
from poleproof.formats.model_file import pairs
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from .common import options
from .common.model_summary import notes
from .common.outputs import check_outputs, check_picture, save_picture, show
from .common.stability_advice import advice_lines, deciding, interval, listed

_OF_POLES = ("poles", "weak pole", "delay", "band edge")
_SIGN = "the loop gain is negative at its lowest frequency: if the file holds -L, give --inverted"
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
    "within accuracy": "the unstable part is within the accuracy, and is not that of poles",
    "too few samples": "there are too few samples",
    "on axis": "a resonance is too near the axis to tell its side",
    "undersampled": "the samples are too far apart",
    "noise": "the noise exceeds the accuracy",
    "weak pole": "an unstable pole shows, but errors of the data could feign it",
    "delay": "an unstable pole shows once the delay is taken off, but a stable function fits too",
    "band edge": "an unstable part comes from an end of the band, or beyond it: widen the sweep",
    "non-causal": "the data is not causal, and no poles explain it",
}


@click.command(
    "stability",
    epilog=options.examples(
        "stability amplifier.s2p --plot verdict.png", "stability loop.csv --loop-gain"
    ),
)
@click.argument("file", type=options.PATH)
@options.kind(
    "Take S for matched ports, Y for shorted and Z for open ones.  [default: the file's own]"
)
@click.option(
    "--accuracy",
    type=options.level,
    metavar="E",
    help="The data may have this error, relative to the largest sample.  [default: "
    "1e-3 of the local level, or the noise up to 1e-2]",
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
    help="Join the samples by this curve.",
)
@options.real
@click.option("--loop-gain", is_flag=True, help="FILE holds a loop gain L: judge 1 / (1 + L).")
@click.option("--inverted", is_flag=True, help="The loop gain is -L, with 180 degrees at DC.")
@options.band
@options.plot
@options.json
@options.table
def run(
    file: Path,
    parameter: str | None,
    accuracy: float | None,
    order: int | None,
    interpolation: Interpolation,
    real: bool,
    loop_gain: bool,
    inverted: bool,
    band: tuple[float, float] | None,
    plot: Path | None,
    table: dict[str, Any],
    as_json: bool,
) -> bool:
    """Say whether the circuit in FILE oscillates, and where.

    FILE is as for fit. The exit status is 0 only if the circuit is shown to be stable.
    """
    check_picture(plot)
    check_outputs([plot], [file])
    if inverted and not loop_gain:
        raise InputError("--inverted is for a --loop-gain")
    network = read_network(file, parameter, band=band, **table)
    network = replace(network, values=-network.values) if inverted else network
    check = partial(
        fast.check_stability, network.s, interpolation=interpolation, real=real, loop_gain=loop_gain
    )
    found = check(network.values, order=order, accuracy=accuracy)
    decision = deciding(found, lambda other: check(network.values, accuracy=other))
    hints = [_SIGN] * (loop_gain and _starts_negative(network))
    if found.verdict != "stable" and turns_backwards(network) and not _has_gain(network):
        is_cured = check(network.values.conj(), accuracy=accuracy).verdict == "stable"
        hints += [convention_hint("the samples' conjugates are stable")] * is_cured
    network = replace(network, notes=(*network.notes, *hints))
    is_single = loop_gain and network.values[0].size == 1
    margins = fast.loop_margins(network.s, network.values) if is_single else None
    if plot:
        from poleproof.plots import stability_figure

        title = f"{file.name}: {found.verdict} ({found.reason})"
        save_picture(stability_figure(found, title=title), plot)
    content = {
        "file": file.name,
        "parameter": network.parameter or None,
        "ports": network.ports,
        "points": len(network.frequencies),
        "accuracy": accuracy or float(found.accuracy.max(initial=0)) or ACCURACY,
        "noise": found.noise,
        "deciding_accuracy": decision and decision.accuracy,
        "witness": found.witness,
        "verdict": found.verdict,
        "reason": found.reason,
        "margin": found.margin,
        "band_hz": [x / math.tau for x in found.band],
        "reach": found.reach,
        "poles": pairs(found.poles),
        "uncertainties": found.uncertainties.tolist(),
        "oscillation_hz": (abs(found.poles.imag) / math.tau).tolist(),
        "growth_rates": found.poles.real.tolist(),
        "suspects": pairs(found.suspects),
        "resample_hz": [[x / math.tau for x in interval] for interval in found.resample],
        "singular_values": found.singular_values.tolist(),
        "notes": list(network.notes),
    } | (_margins_record(margins) if margins else {})
    reach = f", and growth rates up to {found.reach:.1e}/s" * (found.verdict == "stable")
    ports = f", {_PORTS[network.parameter]}" if network.parameter else ""
    ports = ", as a loop gain: the verdict is that of the closed loop" if loop_gain else ports
    lines = [
        f"data     {printable(file)}: {printable(network.kind)}, "
        f"{len(network.frequencies)} points{ports}",
        *notes(network),
        f"verdict  {found.verdict}: {_REASONS[found.reason]}",
        f"margin   {found.margin:.3g}",
        f"covers   {interval(found.band)}{reach}",
        *(_margins_lines(margins) if margins else []),
        *advice_lines(found, decision),
    ]
    if len(found.suspects) and (found.witness == "fits" or found.reason in _OF_POLES):
        upper = found.suspects[found.suspects.imag >= 0] if real else found.suspects
        places = [frequency_text(x / math.tau) for x in upper.imag]
        lines.append(f"suspects not established, at {listed(places)}")
    if plot:
        lines.append(f"wrote    {printable(plot)}")
    show(content, "\n".join(lines + _pole_table(found.poles, found.uncertainties, real)), as_json)
    return found.verdict == "stable"


def _has_gain(network: Network) -> bool:
    """Whether the samples plainly gain power, which they do in either convention."""
    if network.parameter not in ("s", "y", "z"):
        return False
    sizes = abs(network.values).max(axis=(1, 2))
    return bool((power_balance.margins(network.values, network.parameter) < -0.1 * sizes).any())


def _starts_negative(network: Network) -> bool:
    """Whether a single loop's gain is within 45° of 180° at its lowest frequency, and above 1."""
    first = network.values[0]
    return bool(first.size == 1 and -first.real.item() > max(1, abs(first.imag.item())))


def _margins_record(margins: fast.LoopMargins) -> dict[str, float | None]:
    return {
        "gain_margin_db": margins.gain,
        "gain_margin_hz": margins.gain_omega and margins.gain_omega / math.tau,
        "phase_margin_deg": margins.phase,
        "phase_margin_hz": margins.phase_omega and margins.phase_omega / math.tau,
    }


def _margins_lines(margins: fast.LoopMargins) -> list[str]:
    def text(size: float | None, unit: str, omega: float | None, never: str) -> str:
        if size is None or omega is None:
            return f"none, as {never} within the band"
        return f"{size:.4g} {unit}, at {frequency_text(omega / math.tau)}"

    gain = text(margins.gain, "dB", margins.gain_omega, "the phase does not cross 180 degrees")
    phase = text(margins.phase, "degrees", margins.phase_omega, "the gain does not cross 1")
    return [f"loop     gain margin {gain}", f"loop     phase margin {phase}"]


def _pole_table(poles: Array, uncertainties: Array, real: bool) -> list[str]:
    rows = [
        (frequency_text(pole.imag / math.tau), f"{pole.real:.6e}", f"{doubt:.1e}")
        for pole, doubt in zip(poles, uncertainties, strict=True)
        if pole.imag >= 0 or not real
    ]
    header = ("frequency", "growth rate (1/s)", "uncertainty (rad/s)")
    return ["", text_table(header, rows, left=0)] if rows else []
