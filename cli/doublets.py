"""`poleproof doublets`: an interpolant without the pole-zero pairs that errors cause."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from poleproof import fast
from poleproof.formats import saving
from poleproof.formats.complex_pairs import pairs
from poleproof.formats.model_file import terms
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from .common import accuracy_summary, model_summary, options
from .common.outputs import check_outputs, check_picture, save_picture, show

LISTED = 10
"""Of the removed poles, so many are printed. The JSON has all."""


@click.command(
    "doublets", epilog=options.examples("doublets solver.s2p --save clean.json --plot doublets.png")
)
@click.argument("file", type=options.PATH)
@click.option(
    "--threshold",
    type=click.FloatRange(min=0),
    metavar="EPSILON",
    help="Use the published rule with this threshold, and not the automatic one.",
)
@options.accuracy
@options.parameter
@options.band
@options.save
@options.points
@options.plot
@options.json
@options.table
def run(
    file: Path,
    threshold: float | None,
    tol: float | str | None,
    weights: str | None,
    parameter: str | None,
    band: tuple[float, float] | None,
    table: dict[str, Any],
    saves: tuple[Path, ...],
    points: int | None,
    plot: Path | None,
    as_json: bool,
) -> bool:
    """Remove the poles that FILE's errors give its interpolant.

    Each such pole nearly cancels with a zero, and the pair, a Froissart doublet, can show as a
    spike between two samples. The exit status is 1 if the samples are too few to decide.
    """
    check_picture(plot)
    check_outputs([*saves, plot], [file])
    network = read_network(file, parameter, band=band, fallback="s", **table)
    saving.check_saves_of(saves, network, points)
    found = fast.remove_doublets(
        network.s,
        network.values,
        threshold=threshold,
        tol=tol,
        weights=weights,
        parameter=network.parameter or None,
    )
    edges, model = network.frequencies[[0, -1]].tolist(), found.model
    about = {
        "file": file.name,
        "parameter": network.parameter or None,
        "points": len(network.frequencies),
        "band_hz": edges,
        "threshold": threshold,
        "decided": found.decided,
        "noise": found.noise,
        "unresolved": accuracy_summary.bands(found.unresolved),
        "notes": list(network.notes),
    }
    for path in saves:
        saving.save(path, model, network, about, points)
    counts = f"{len(model.poles)} kept, {len(found.removed)} removed"
    if plot:
        from poleproof.plots import doublets_figure

        title = f"{file.name}: {counts if found.decided else 'undecided'}"
        save_picture(doublets_figure(found, network, title=title), plot)

    rule = "automatic" if threshold is None else f"published, with the threshold {threshold:g}"
    lines = [
        model_summary.source(file, network),
        *model_summary.notes(network),
        f"rule     {rule}",
        f"poles    {counts}",
        *[f"noise    {found.noise or 0:.1e} rms, of the largest sample"]
        * (found.noise is not None),
        *accuracy_summary.describe(accuracy_summary.bands(found.unresolved)),
        *[_UNDECIDED] * (not found.decided),
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *(_evidence(found, network, threshold is None) if found.decided else []),
    ]
    evidence = [
        {"pole": pairs(x.pole), "entry": x.entry, "ratio": x.ratio, "removed": x.removed}
        for x in found.evidence
    ]
    data = about | terms(model) | {"removed": pairs(found.removed), "evidence": evidence}
    show(data, "\n".join(lines), as_json)
    return found.decided


_UNDECIDED = (
    "UNDECIDED: these samples do not tell their noise from the signal. They are too few, too "
    "noisy or too rough, and what could not be tested is kept. `poleproof fit` gives a model."
)


def _evidence(found: fast.Removal, network: Network, automatic: bool) -> list[str]:
    """The poles that are kept, and the removed ones nearest the axis, whose spikes are highest."""
    kept = sorted((x for x in found.evidence if not x.removed), key=lambda x: abs(x.pole))
    removed = sorted((x for x in found.evidence if x.removed), key=lambda x: abs(x.pole.real))
    if automatic and found.model.is_real:
        kept = [x for x in kept if x.pole.imag >= 0]
    elif not automatic:
        kept = sorted(kept, key=lambda x: abs(x.pole.real))[:LISTED]
    mirrored = "±" * (automatic and found.model.is_real)
    rows = [
        (
            "removed" if x.removed else "kept",
            "all" if x.entry is None else printable(network.name(*x.entry)),
            frequency_text(abs(x.pole) / (2 * np.pi)),
            f"{x.pole.real:.4e}",
            f"{mirrored * (not x.removed and x.pole.imag != 0)}{x.pole.imag:.4e}",
            f"{x.ratio:.3g}",
        )
        for x in kept + removed[:LISTED]
    ]
    measure = "signal over noise" if automatic else "term over the rest"
    header = ("", "entry", "frequency", "real part (rad/s)", "imaginary part (rad/s)", measure)
    more = [f"and {len(removed) - LISTED} more removed"] * (len(removed) > LISTED)
    return ["", text_table(header, rows, left=2), *more] if rows else []
