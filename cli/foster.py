"""`poleproof foster`: a ladder of inductors and capacitors for a one-port's file."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from poleproof import __version__, fast
from poleproof.cli.common.outputs import (
    check_outputs,
    check_picture,
    frequency_text,
    printable,
    save_picture,
    show,
)
from poleproof.errors import InputError
from poleproof.fast.foster.netlist import as_subcircuit_name
from poleproof.fast.numerics.arrays import Array
from poleproof.files import write_atomically
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.plots.schematic import value_text
from poleproof.text import text_table

_REASONS = {
    "converged": "that is next to nothing",
    "noise": "what is left is the data's noise",
    "stalled": "more elements did not help enough",
    "limit": "no more elements are allowed, by --elements or by the number of samples",
}
_VERDICTS = {
    True: "yes, the samples are those of a lossless circuit",
    False: "NO, the samples are not those of a lossless circuit",
    None: "undecided, this fit does not tell whether a lossless circuit has these samples",
}


def run(
    file: Path,
    elements: int | None,
    termination: str | None,
    form: str,
    tol: float | None,
    resistance: float | None,
    band: tuple[float, float] | None,
    table: dict[str, Any],
    spice: Path | None,
    name: str,
    plot: Path | None,
    as_json: bool,
) -> bool:
    """Fit, report and save. True unless a tolerance was given and missed."""
    check_picture(plot)
    check_outputs([spice, plot], [file])
    as_subcircuit_name(name)
    network = _one_port(file, band, table)
    impedance, port = _impedance(network), float(np.median(np.abs(network.impedances)))
    with tqdm(desc="fitting", unit=" counts", leave=False, disable=None) as bar:

        def advance(count: int, error: float) -> None:
            bar.set_postfix_str(f"{count} elements, error {error:.1e}", refresh=False)
            bar.update()

        found = fast.fit_foster(
            network.s.imag,
            impedance.imag,
            real_part=impedance.real,
            elements=elements,
            termination=termination,
            resistance=resistance or (port if network.parameter == "s" else table["reference"]),
            tol=tol,
            progress=advance,
        )
    ladder = found.ladder if form == "cauer1" else found.ladder.to_form(form)
    edges, count = network.frequencies[[0, -1]].tolist(), len(ladder.elements)
    span = f"{len(impedance)} point{'s' * (len(impedance) > 1)} from "
    span += " to ".join(map(frequency_text, edges))
    size = f"{count} element{'s' * (count != 1)} in the form {form}"
    error = f"{found.max_error:.3g} at most in the reflectance at {found.resistance:.4g} ohms"
    if spice:
        comments = [f"poleproof {__version__}: {file.name}, {span}", f"error {error}", *found.notes]
        write_atomically(spice, fast.ladder_netlist(ladder, name, comments))
    if plot:
        from poleproof.plots.foster import foster_figure

        title = f"{file.name}: {size}"
        save_picture(foster_figure(ladder, found, network.frequencies, impedance, tol, title), plot)

    outcome = _REASONS[found.status]
    if tol:
        outcome = f"within {tol:g}" if found.converged else f"MISSES {tol:g}: {outcome}"
    ports = f" at {port:g} ohms" * (network.parameter == "s")
    lines = [
        f"data     {printable(file)}: {network.kind}{ports}, {span}",
        *(f"note     {printable(note)}" for note in network.notes),
        f"ladder   {size}, with the far end {ladder.termination}",
        f"error    {error}, {found.error:.3g} as a sum of squares: {outcome}",
        f"Foster   {_VERDICTS[found.is_foster]}",
        *(f"         {note}" for note in found.notes),
        *(f"wrote    {printable(path)}" for path in (spice, plot) if path),
        *_describe(ladder),
    ]
    about = {"file": file.name, "points": len(impedance), "band_hz": edges, "tol": tol}
    notes = [*network.notes, *found.notes]
    show(
        {**about, "form": form, **_facts(ladder, found), "notes": notes}, "\n".join(lines), as_json
    )
    return found.converged or not tol


def _one_port(file: Path, band: tuple[float, float] | None, table: dict[str, Any]) -> Network:
    network = read_network(file, band=band, reactive=True, **table)
    if network.values.shape[1:] != (1, 1) or network.names:
        raise InputError(f"{file} holds {network.kind}, and a ladder needs those of a one-port")
    if network.parameter:
        return network
    return read_network(file, "z", band=band, reactive=True, **table)


def _impedance(network: Network) -> Array:
    """Z at each frequency. An open circuit has none to convert to, and gets an infinite one."""
    values = network.values[:, 0, 0]
    finite = values != {"s": 1, "y": 0}.get(network.parameter, np.inf)
    impedance = np.full(len(values), complex(0, np.inf))
    if finite.any():
        part = network.resampled(network.frequencies[finite], network.values[finite])
        impedance[finite] = part.to("z").values[:, 0, 0]
    return impedance


def _facts(ladder: fast.Ladder, found: fast.FosterFit) -> dict[str, Any]:
    named = zip(ladder.names, ladder.elements, strict=True)
    results = ("resistance", "error", "max_error", "status", "converged", "is_foster")
    return {
        "elements": [{"name": name, **asdict(element)} for name, element in named],
        "termination": ladder.termination,
        "poles": [[x.real, x.imag] for x in ladder.poles.tolist()],
        "zeros": [[x.real, x.imag] for x in ladder.zeros.tolist()],
        **{key: getattr(found, key) for key in (*results, "loss", "fall")},
    }


def _describe(ladder: fast.Ladder) -> list[str]:
    """The elements from the input, and the resonances."""
    named = zip(ladder.names, ladder.elements, strict=True)
    rows = [(name, x.placement, value_text(x, 6)) for name, x in named]
    lines = ["", text_table(("element", "place", "value"), rows, left=2)] if rows else []
    for kind, roots in (("parallel", ladder.poles), ("series", ladder.zeros)):
        if len(hertz := roots.imag[roots.imag > 0] / (2 * np.pi)):
            lines.append(f"{kind} resonance at {', '.join(map(frequency_text, hertz))}")
    return lines
