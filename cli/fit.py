"""`poleproof fit`: a pole-residue model of each file of samples, or of a saved model."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.fitting.options import as_aim
from poleproof.formats import saving
from poleproof.formats.convention import convention_hint, turns_backwards
from poleproof.formats.encodings import plain_name
from poleproof.formats.model_file import load_model
from poleproof.formats.model_network import saved_error
from poleproof.formats.network import Network, with_resistive_ports
from poleproof.formats.network_file import read_network
from poleproof.formats.network_passivity import is_clearly_active
from poleproof.formats.traces import entries_named
from poleproof.text import printable

from .common import accuracy_summary, fit_summary, model_summary, options
from .common.outputs import check_outputs, check_picture, filled, json_text, save_picture, show


@click.command(
    "fit",
    epilog=options.examples(
        "fit filter.s2p --save filter.json --plot filter.png",
        "fit a.s2p b.s2p --passive --save {}.cir",
        'fit amplifier.raw --trace "V(out)"',
    ),
)
@click.argument("file", type=options.PATH, nargs=-1, required=True)
@options.accuracy
@options.parameter
@options.band
@options.real
@options.stable
@click.option(
    "--max-poles", type=click.IntRange(min=0), default=300, metavar="N", help="Use at most N poles."
)
@click.option("--order", type=click.IntRange(min=0), metavar="N", help="Use exactly N poles.")
@click.option("--real-poles", is_flag=True, help="Allow no resonance, as in a thermal network.")
@click.option("--reciprocal", is_flag=True, help="Make the model symmetric.")
@click.option("--exact-dc", is_flag=True, help="Meet the file's sample at 0 Hz exactly.")
@click.option(
    "--dc", type=float, metavar="VALUE", help="Give a single response this value at 0 Hz."
)
@click.option("--delay", is_flag=True, help="Find each entry's delay, and take it out.")
@click.option(
    "--passive/--no-passive",
    default=None,
    help="Make it passive at every frequency.  [default: for a .cir file, if the data is]",
)
@options.save
@options.points
@options.plot
@click.option(
    "--entries",
    metavar="NAMES",
    help="Draw these entries, such as S11,S21.  [default: the largest ones, and the worst]",
)
@options.json
@options.table
def run(
    file: tuple[Path, ...],
    saves: tuple[Path, ...],
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> bool:
    """Fit a pole-residue model to FILE.

    It holds samples (Touchstone, a table, a workbook, a raw file of SPICE, CITI, MDIF, .mat, .npz)
    or a saved model. Several files are fitted one by one, and {} in the name of an output then
    stands for each one's name.
    """
    check_picture(plot)
    stems = [plain_name(x).stem for x in file]
    outputs = [[filled(x, stem, len(file), "files") for x in (plot, *saves)] for stem in stems]
    check_outputs([x for row in outputs for x in row], file)
    if len(file) == 1:
        record, text = _fitted(file[0], outputs[0], **settings)
        show(record, text, as_json)
        return bool(record["converged"])
    records: list[dict[str, Any]] = []
    refusals = []
    for path, targets in zip(file, outputs, strict=True):
        try:
            record, text = _fitted(path, targets, **settings)
        except InputError as error:  # one bad file does not cost the others' models
            refusals.append(str(error) if str(path) in str(error) else f"{path}: {error}")
            record, text = (
                {"file": path.name, "refused": str(error)},
                f"refused  {printable(refusals[-1])}",
            )
        if not as_json:
            click.echo("\n" * bool(records) + text)
        records.append(record)
    ok = all(record.get("converged") for record in records)
    if as_json:
        click.echo(json_text({"results": records, "ok": ok}))
    if refusals:
        raise InputError(f"{len(refusals)} of {len(file)} files are refused, first {refusals[0]}")
    return ok


def _fitted(
    file: Path,
    outputs: list[Path | None],
    tol: float | str | None,
    parameter: str | None,
    band: tuple[float, float] | None,
    table: dict[str, Any],
    real: bool,
    stable: bool,
    max_poles: int,
    points: int | None,
    weights: str | None,
    exact_dc: bool,
    dc: float | None,
    passive: bool | None,
    entries: str | None,
    **form: Any,
) -> tuple[dict[str, Any], str]:
    """One file's result, as JSON and in words. The `outputs` are the picture and the saves."""
    plot, saves = outputs[0], list(filter(None, outputs[1:]))
    network = read_network(file, parameter, band=band, fallback="s", **table)
    saving.check_saves_of(saves, network, points)
    if entries and not (plot and entries_named(network, entries, "entries")):
        raise InputError("--entries chooses what --plot draws, and --trace what is fitted")
    if passive and not network.parameter:
        raise InputError("--passive needs S, Y or Z parameters: say with --holds what these are")
    if passive and not (real and stable):
        raise InputError(
            "--passive gives a real and stable model: drop --complex, --allow-unstable"
        )
    is_circuit = any(map(saving.is_netlist, saves))
    if is_circuit and not real:
        raise InputError("no circuit has a complex model: drop --complex, or the .cir file")
    if is_circuit or (passive and not network.references.measure_power):
        network = with_resistive_ports(network)
    aim = as_aim(tol, weights)
    if exact_dc and (dc is not None or network.frequencies[0]):
        raise InputError("--exact-dc needs a sample at 0 Hz, and no --dc")
    if dc is not None and network.values[0].size > 1:
        raise InputError("--dc is for a single response: add a row at 0 Hz, and give --exact-dc")
    with tqdm(desc="fitting", unit=" models", leave=False, disable=None) as bar:

        def advance(poles: int, error: float) -> None:
            bar.set_postfix_str(f"{poles} poles, error {error:.1e}", refresh=False)
            bar.update()

        fit = partial(
            fast.fit,
            network.s,
            network.values,
            tol=tol,
            real=real,
            stable=stable,
            parameter=network.parameter or None,
            max_poles=max_poles,
            progress=advance,
            weights=weights,
            dc=exact_dc or dc,
            **form,
        )
        at_dc = network.values[0].real if exact_dc else dc
        if is_circuit and passive is None and stable and _allows(network, at_dc, form["delay"]):
            found = _passive_unless_active(fit, network, file, aim.is_default)
        else:
            found = fit(passive=network.parameter if passive else None)
    if not found.converged and stable and _is_conjugated(network, found):
        network = replace(network, notes=(*network.notes, convention_hint()))
    model, edges = found.model, network.frequencies[[0, -1]].tolist()
    about = {
        "file": file.name,
        "parameter": network.parameter or None,
        "ports": network.ports,
        "points": len(network.frequencies),
        "band_hz": edges,
        **accuracy_summary.record(aim),
        "error": found.error,
        "converged": found.converged,
        "status": found.status,
        "real": bool(model.is_real),
        "notes": list(network.notes),
    }
    facts = model_summary.assess(model, network) | fit_summary.assess(found, network)
    if found.passive is False:  # not even to within the data's rounding
        facts["passive"] = False
    kept = {name: facts[name] for name in ("estimated_error", "noise", "outliers_hz")}
    about |= {name: None if x == math.inf else x for name, x in kept.items()}
    # The netlist's model is the one that is described: it was made passive above, or is not to be.
    was_passive = passive if passive is not None or not is_circuit else bool(found.passive)
    netlist, on_netlist = model_summary.save(
        saves, model, network, about, points, sampled=True, passive=was_passive
    )
    size = f"{len(model.poles)} pole{'s' * (len(model.poles) != 1)}"
    if plot:
        from poleproof.plots import fit_figure

        title = f"{file.name}: {size}, error {found.error:.2e}"
        figure = fit_figure(
            found,
            network,
            tol=aim.level,
            title=title,
            weights=str(aim.weights or "uniform"),
            entries=entries,
        )
        save_picture(figure, plot)

    rising = f", and a polynomial of degree {len(model.polynomial)}" * bool(len(model.polynomial))
    lines = [
        model_summary.source(file, network),
        *model_summary.notes(network),
        f"model    {size}{_kinds(model)}{rising}",
        *fit_summary.describe(found, facts, network, aim),
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *on_netlist,
        *model_summary.describe(model, facts, network.parameter),
    ]
    return about | facts | netlist, "\n".join(lines)


def _allows(network: Network, dc: Any, delay: bool) -> bool:
    """Whether a passive model can have this value at DC, and a delay if one is asked for."""
    if delay and network.parameter != "s":
        return False
    if dc is None:
        return True
    return fast.check_passivity(fast.PoleResidue([], [], dc), parameter=network.parameter).passive


def _passive_unless_active(
    fit: Callable[..., fast.Fit], network: Network, file: Path, is_default: bool
) -> fast.Fit:
    """Only a free fit tells whether a gain is noise, or a saved model's file that it was."""
    saved = load_model(file).about if plain_name(file).suffix.lower() == ".json" else {}
    if saved.get("from_passive_data") is not True and is_clearly_active(network, None):
        free = fit()
        if is_clearly_active(network, free.model):
            return free
    found = fit(passive=network.parameter)
    # A saved model's samples are exact, but it is no closer to the response than its own error.
    is_within = is_default and found.error <= saved_error(saved)
    if found.passive and found.status == "passivity" and is_within:
        return replace(found, status="converged")
    return found


def _is_conjugated(network: Network, found: fast.Fit) -> bool:
    """The other convention mirrors every pole, where an unstable circuit has stable ones too."""
    if not turns_backwards(network):
        return False
    if not len(found.unstable):
        return True
    free = fast.fit(network.s, network.values, real=True)
    return not (free.model.poles.real < -free.uncertainties).any()


def _kinds(model: fast.PoleResidue) -> str:
    if not model.is_real:
        return ", with complex coefficients"
    pairs, single = int(np.sum(model.poles.imag > 0)), int(np.sum(model.poles.imag == 0))
    kinds = [f"{pairs} conjugate pair{'s' * (pairs > 1)}"] * bool(pairs)
    kinds += [f"{single if pairs else 'all'} on the real axis"] * bool(single)
    return f": {' and '.join(kinds)}" * bool(kinds)
