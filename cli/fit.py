"""`poleproof fit`: a pole-residue model of a Touchstone file, a table or a state-space file."""

from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from poleproof import fast
from poleproof.formats import saving
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable

from .common import model_summary, options
from .common.outputs import check_outputs, check_picture, save_picture, show

_REASONS = {
    "noise": "what is left is the data's noise",
    "stalled": "more poles did not help, as with data that is not causal or not smooth",
    "limit": "no more poles are allowed, by --max-poles or by the number of samples",
}


@click.command("fit")
@click.argument("file", type=options.PATH)
@options.tol
@options.parameter
@options.band
@click.option("--real/--complex", default=True, help="Poles and residues in conjugate pairs.")
@click.option("--stable/--allow-unstable", default=True, help="Poles in the left half-plane.")
@click.option(
    "--max-poles", type=click.IntRange(min=0), default=300, metavar="N", help="The limit."
)
@options.save
@options.points
@options.plot
@options.json
@options.table
def run(
    file: Path,
    tol: float,
    parameter: str | None,
    band: tuple[float, float] | None,
    table: dict[str, Any],
    real: bool,
    stable: bool,
    max_poles: int,
    saves: tuple[Path, ...],
    points: int | None,
    plot: Path | None,
    as_json: bool,
) -> bool:
    """Fit a pole-residue model to FILE.

    It is a Touchstone file, a table, or a state-space model in a .mat or .npz file.
    """
    check_picture(plot)
    check_outputs([*saves, plot], [file])
    network = read_network(file, parameter, band=band, fallback="s", **table)
    saving.check_saves_of(saves, network, points)
    with tqdm(desc="fitting", unit=" models", leave=False, disable=None) as bar:

        def advance(poles: int, error: float) -> None:
            bar.set_postfix_str(f"{poles} poles, error {error:.1e}", refresh=False)
            bar.update()

        found = fast.fit(
            network.s,
            network.values,
            tol=tol,
            real=real,
            stable=stable,
            proper=network.parameter == "s",
            max_poles=max_poles,
            progress=advance,
        )
    model, edges = found.model, network.frequencies[[0, -1]].tolist()
    about = {
        "file": file.name,
        "parameter": network.parameter or None,
        "ports": network.ports,
        "points": len(network.frequencies),
        "band_hz": edges,
        "tol": tol,
        "error": found.error,
        "converged": found.converged,
        "status": found.status,
        "real": bool(model.is_real),
        "notes": list(network.notes),
    }
    facts = model_summary.assess(model, network)
    for path in saves:
        saving.save(path, model, network, about, points)
    size = f"{len(model.poles)} pole{'s' * (len(model.poles) != 1)}"
    if plot:
        from poleproof.plots import fit_figure

        title = f"{file.name}: {size}, error {found.error:.2e}"
        save_picture(fit_figure(model, network, tol=tol, title=title), plot)

    outcome = f"within {tol:g}" if found.converged else f"MISSES {tol:g}: {_REASONS[found.status]}"
    rising = f", and a polynomial of degree {len(model.polynomial)}" * bool(len(model.polynomial))
    lines = [
        f"data     {printable(file)}: {printable(network.kind)}, "
        f"{len(network.frequencies)} points from {' to '.join(map(frequency_text, edges))}",
        *model_summary.notes(network),
        f"model    {size}{rising}, {'real' if model.is_real else 'complex'}",
        f"error    {found.error:.3e} of the largest sample, {outcome}",
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *model_summary.describe(model, facts, network.parameter),
    ]
    show(about | facts, "\n".join(lines), as_json)
    return found.converged
