"""`poleproof stability`: the verdict on a file of samples, and its unstable poles."""

import math
from collections.abc import Callable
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
from poleproof.fast.stability.detection import probe_height
from poleproof.fast.stability.precision import ACCURACY, NOISIEST
from poleproof.fast.stability.result import Reason
from poleproof.formats.complex_pairs import pairs
from poleproof.formats.convention import convention_hint, turns_backwards
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from .common import loop_summary, options
from .common.model_summary import notes
from .common.outputs import check_outputs, check_picture, save_picture, show
from .common.saved_fit import SavedFit, saved_fit
from .common.stability_advice import advice_lines, deciding, interval, listed

_OF_POLES = ("poles", "weak pole", "delay", "band edge")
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
    "nyquist": "the model of the loop gain meets Nyquist's criterion, with room for its errors",
    "short sweep": "the sweep has not shown the crossover",
    "conflict": "the closed loop's samples and the model of the loop gain disagree",
    "model error": "the saved model is not accurate enough to tell",
    "sign": "the sign of the loop gain is not settled",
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
    "1e-3 of the local level, or noise up to 1e-2 rms]",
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
    help="Join the samples by this curve, where the projection is needed.",
)
@options.real
@click.option("--loop-gain", is_flag=True, help="FILE holds a loop gain L: judge 1 / (1 + L).")
@click.option(
    "--inverted/--not-inverted",
    default=None,
    help="FILE holds -L, or L itself.  [default: L, if its phase and slope agree]",
)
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
    inverted: bool | None,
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
    if inverted is not None and not loop_gain:
        raise InputError(f"--{'inverted' if inverted else 'not-inverted'} is for a --loop-gain")
    network = read_network(file, parameter, band=band, **table)
    network = replace(network, values=-network.values) if inverted else network
    is_single = loop_gain and real and network.values[0].size == 1
    saved = saved_fit(file, network)
    check = partial(
        fast.check_stability,
        network.s,
        interpolation=interpolation,
        real=real,
        loop_gain=loop_gain,
        gain_error=saved.errors if saved and loop_gain else 0,
    )
    found, hints = check(network.values, order=order, accuracy=accuracy), []
    if saved:
        hints.append(f"the model was fitted with an error of {saved.error:.1e}")
        found = _as_far_as_fitted(found, saved, loop_gain, accuracy, partial(check, network.values))
    readings = {}
    feedback = found.loop.feedback if found.loop and found.reason != "model error" else None
    if feedback in ("positive", "open") and inverted is None:
        readings = {"as L": found, "as -L": check(-network.values, accuracy=accuracy)}
        found = _withheld(found, "sign")
        hints.append(loop_summary.SIGN_ADVICE[feedback])
    elif feedback == "positive":
        hints.append(loop_summary.POSITIVE)
    decision = deciding(found, lambda other: check(network.values, accuracy=other))
    if found.verdict != "stable" and turns_backwards(network) and not _has_gain(network):
        is_cured = check(network.values.conj(), accuracy=accuracy).verdict == "stable"
        hints += [convention_hint("the samples' conjugates are stable")] if is_cured else []
    if saved and found.reason == "model error":
        cause = saved.fault or "that error could change the verdict"
        hints.append(f"{cause}: judge the samples that the model was fitted to")
    network = replace(network, notes=(*network.notes, *hints))
    if plot:
        from poleproof.plots import loop_figure, stability_figure

        title = f"{file.name}: {found.verdict} ({found.reason})"
        if loop := readings.get("as L", found).loop:
            title += ", read as L" if readings else ""
            save_picture(loop_figure(loop, network.s, network.values, title=title), plot)
        else:
            save_picture(stability_figure(found, title=title), plot)
    content = {
        "file": file.name,
        "parameter": network.parameter or None,
        "ports": network.ports,
        "points": len(network.frequencies),
        "accuracy": accuracy or float(found.accuracy.max(initial=0)) or ACCURACY,
        "noise": found.noise,
        "deciding_accuracy": decision and decision.accuracy,
        "method": found.method,
        "verdict": found.verdict,
        "reason": found.reason,
        "margin": found.margin,
        "band_hz": [x / math.tau for x in found.band],
        "reach": found.reach,
        "detection_limit": found.detection_limit if math.isfinite(found.detection_limit) else None,
        "poles": pairs(found.poles),
        "uncertainties": found.uncertainties.tolist(),
        "oscillation_hz": (abs(found.poles.imag) / math.tau).tolist(),
        "growth_rates": found.poles.real.tolist(),
        "suspects": pairs(found.suspects),
        "resample_hz": [[x / math.tau for x in interval] for interval in found.resample],
        "singular_values": found.singular_values.tolist(),
        "notes": list(network.notes),
    }
    if is_single:
        content |= loop_summary.record(found.loop) | {"feedback": feedback}
        content["readings"] = {
            key: {"verdict": x.verdict, "reason": x.reason} | loop_summary.record(x.loop)
            for key, x in zip(("not_inverted", "inverted"), readings.values(), strict=False)
        }
    ports = f", {_PORTS[network.parameter]}" if network.parameter else ""
    ports = ", as a loop gain: the verdict is that of the closed loop" if loop_gain else ports
    lines = [
        f"data     {printable(file)}: {printable(network.kind)}, "
        f"{len(network.frequencies)} points{ports}",
        *notes(network),
        f"verdict  {found.verdict}: {_REASONS[found.reason]}",
        f"margin   {found.margin:.3g}",
        f"covers   {interval(found.band)}",
        *_sensitivity(found),
        *loop_summary.describe(found),
        *advice_lines(found, decision),
    ]
    for label, reading in readings.items():
        lines.append(f"{label:8} it would be {reading.verdict}")
        lines += loop_summary.describe(reading, label)
    if len(found.suspects) and (found.method == "fits" or found.reason in _OF_POLES):
        upper = found.suspects[found.suspects.imag >= 0] if real else found.suspects
        places = [frequency_text(x / math.tau) for x in upper.imag]
        lines.append(f"suspects not established, at {listed(places)}")
    if plot:
        lines.append(f"wrote    {printable(plot)}")
    show(content, "\n".join(lines + _pole_table(found.poles, found.uncertainties, real)), as_json)
    return found.verdict == "stable"


def _sensitivity(found: fast.Stability) -> list[str]:
    """How faint a pole would have been seen."""
    if not math.isfinite(limit := found.detection_limit):
        return []
    return [
        f"detects  an unstable resonance that changes a sample by {limit:.1e} of the largest one",
        f"detects  mid-band growth rates up to {found.reach:.1e}/s, in a term of "
        f"{probe_height(limit):.0%} of the largest sample",
    ]


def _as_far_as_fitted(
    found: fast.Stability,
    saved: SavedFit,
    loop_gain: bool,
    accuracy: float | None,
    check: Callable[..., fast.Stability],
) -> fast.Stability:
    """The verdict on a saved model, if it holds for the response that the model was fitted to."""
    if saved.fault:
        return _withheld(found, "model error")
    if loop_gain:  # its errors were part of the test
        return found
    if saved.error > (accuracy or NOISIEST):
        return _withheld(found, "model error")
    if found.verdict == "unstable" and accuracy is None and saved.error > 0:
        is_sure = check(accuracy=saved.error).verdict == "unstable"
        return found if is_sure else _withheld(found, "model error")
    return found


def _withheld(found: fast.Stability, reason: Reason) -> fast.Stability:
    """Without the verdict and all that rests on it."""
    return fast.Stability(
        "undecided",
        reason,
        0.0,
        found.band,
        parts=found.parts,
        singular_values=found.singular_values,
        method=found.method,
        accuracy=found.accuracy,
        noise=found.noise,
    )


def _has_gain(network: Network) -> bool:
    """Whether the samples plainly gain power, which they do in either convention."""
    if network.parameter not in ("s", "y", "z"):
        return False
    sizes = abs(network.values).max(axis=(1, 2))
    return bool((power_balance.margins(network.values, network.parameter) < -0.1 * sizes).any())


def _pole_table(poles: Array, uncertainties: Array, real: bool) -> list[str]:
    rows = [
        (frequency_text(pole.imag / math.tau), f"{pole.real:.6e}", f"{radius:.1e}")
        for pole, radius in zip(poles, uncertainties, strict=True)
        if pole.imag >= 0 or not real
    ]
    header = ("frequency", "growth rate (1/s)", "uncertainty (rad/s)")
    return ["", text_table(header, rows, left=0)] if rows else []
