"""`poleproof fit`: a pole-residue model of a Touchstone file, a table or a state-space file."""

from pathlib import Path
from typing import Any

from tqdm import tqdm

from poleproof import fast
from poleproof.cli.common import model_output
from poleproof.cli.common.outputs import (
    check_outputs,
    check_picture,
    frequency_text,
    printable,
    save_picture,
    show,
)
from poleproof.formats.network_file import read_network

_REASONS = {
    "noise": "what is left is the data's noise",
    "stalled": "more poles did not help, as with data that is not causal or not smooth",
    "limit": "no more poles are allowed, by --max-poles or by the number of samples",
}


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
    """Fit, report and save. True if the tolerance is met."""
    check_picture(plot)
    check_outputs([*saves, plot], [file])
    network = read_network(file, parameter, band=band, fallback="s", **table)
    model_output.check_saves_of(saves, network, points)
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
    facts = model_output.assess(model, network)
    for path in saves:
        model_output.save(path, model, network, about, points)
    size = f"{len(model.poles)} pole{'s' * (len(model.poles) != 1)}"
    if plot:
        from poleproof.plots.models import model_figure

        title = f"{file.name}: {size}, error {found.error:.2e}"
        save_picture(model_figure(model, network, tol, title), plot)

    outcome = f"within {tol:g}" if found.converged else f"MISSES {tol:g}: {_REASONS[found.status]}"
    rising = f", and a polynomial of degree {len(model.polynomial)}" * bool(len(model.polynomial))
    lines = [
        f"data     {printable(file)}: {printable(network.kind)}, "
        f"{len(network.frequencies)} points from {' to '.join(map(frequency_text, edges))}",
        *model_output.notes(network),
        f"model    {size}{rising}, {'real' if model.is_real else 'complex'}",
        f"error    {found.error:.3e} of the largest sample, {outcome}",
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *model_output.describe(model, facts, network.parameter),
    ]
    show(about | facts, "\n".join(lines), as_json)
    return found.converged
