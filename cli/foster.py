"""`poleproof foster`: a ladder of inductors and capacitors for a one-port's file."""

import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from poleproof import __version__, fast
from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.files import write_atomically
from poleproof.formats.convention import convention_hint, turns_backwards
from poleproof.formats.one_port import impedance_of, read_one_port
from poleproof.formats.spice.ladder import ladder_netlist
from poleproof.formats.spice.syntax import as_subcircuit_name
from poleproof.formats.units import frequency_text
from poleproof.plots.schematic import value_text
from poleproof.text import printable, text_table

from .common import options
from .common.outputs import check_outputs, check_picture, save_picture, show

_LOSSY = 0.01
"""From this share of the power on, the error in reactance is printed too."""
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


@click.command("foster", epilog=options.examples("foster coil.s1p --save coil.cir --plot coil.png"))
@click.argument("file", type=options.PATH)
@click.option(
    "--elements",
    type=click.IntRange(1, 100),
    metavar="N",
    help="Use at most N elements.  [default: the fewest that explain the data]",
)
@click.option(
    "--termination",
    type=click.Choice(["short", "open"], case_sensitive=False),
    help="Say what the circuit is at 0 Hz.  [default: whichever fits]",
)
@click.option(
    "--form",
    type=click.Choice(["cauer1", "cauer2", "foster1", "foster2"], case_sensitive=False),
    default="cauer1",
    help="Give series L and shunt C, the reverse, a chain of tanks, or a row of traps.",
)
@options.tolerance("Stop at this error in reflectance, or else exit with 1.")
@click.option(
    "--resistance",
    type=float,
    callback=options.positive,
    metavar="OHMS",
    help="Reactances near it count most.  [default: the port's for S, else the median |Z|]",
)
@options.band
@options.table
@click.option(
    "--save", "spice", type=options.PATH, metavar="FILE", help="Write a SPICE subcircuit."
)
@click.option("--name", default="ladder", metavar="NAME", help="Give the subcircuit this name.")
@options.plot
@options.json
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
    """Fit inductors and capacitors to a one-port FILE.

    FILE is Touchstone, or a table of reactances. Loss is left out of the circuit, and reported.
    """
    check_picture(plot)
    check_outputs([spice, plot], [file])
    if spice and re.fullmatch(r"\.(json|csv|ts|[syz][0-9]+p)", spice.suffix.lower()):
        raise InputError(f"a ladder is saved as a SPICE subcircuit: end {spice.name} in .cir")
    as_subcircuit_name(name)
    network = read_one_port(file, band, table)
    if turns_backwards(network):
        network = replace(network, notes=(*network.notes, convention_hint()))
    impedance, port = impedance_of(network), float(np.median(np.abs(network.impedances)))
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
        write_atomically(spice, ladder_netlist(ladder, name, comments))
    if plot:
        from poleproof.plots import foster_figure

        samples, title = (network.s.imag, impedance.imag), f"{file.name}: {size}"
        figure = foster_figure(
            found, *samples, real_part=impedance.real, form=form, tol=tol, title=title
        )
        save_picture(figure, plot)

    outcome = _REASONS[found.status]
    if tol:
        outcome = f"within {tol:g}" if found.converged else f"MISSES {tol:g}: {outcome}"
    # With loss, the ladder follows the reflectance's angle, which is not the reactance.
    miss = _reactance_error(ladder, network.s, impedance)
    apart = f"         in reactance it is up to {100 * miss:.3g}% of |Z|"
    ports = f" at {port:g} ohms" * (network.parameter == "s")
    lines = [
        f"data     {printable(file)}: {network.kind}{ports}, {span}",
        *(f"note     {printable(note)}" for note in network.notes),
        f"ladder   {size}, with the far end {ladder.termination}",
        f"error    {error}, {found.error:.3g} as a sum of squares: {outcome}",
        *[apart] * (abs(found.loss) > _LOSSY),
        f"Foster   {_VERDICTS[found.is_foster]}",
        *(f"         {note}" for note in found.notes),
        *(f"wrote    {printable(path)}" for path in (spice, plot) if path),
        *_describe(ladder),
    ]
    about = {"file": file.name, "points": len(impedance), "band_hz": edges, "tol": tol}
    about["reactance_error"] = miss
    notes = [*network.notes, *found.notes]
    show(
        {**about, "form": form, **_facts(ladder, found), "notes": notes}, "\n".join(lines), as_json
    )
    return found.converged or not tol


def _reactance_error(ladder: fast.Ladder, s: Array, impedance: Array) -> float:
    """The largest error in reactance, over the larger |Z| of the two. At a pole it has no value."""
    own = ladder(s)
    with np.errstate(all="ignore"):
        shares = np.abs(own.imag - impedance.imag) / np.maximum(np.abs(own), np.abs(impedance))
    return peak(shares[np.isfinite(shares)])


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
