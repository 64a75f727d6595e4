"""`poleproof check`: the audit of a model that any tool has fitted."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.estimation import OF_PEAK
from poleproof.fast.fitting.options import Aim, as_aim
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.keywords import named
from poleproof.formats.model_file import holds_model, model_in, pairs
from poleproof.formats.model_network import sampled_model, saved_band, saved_ports
from poleproof.formats.network import Network, with_ports_of
from poleproof.formats.network_file import read_network
from poleproof.formats.units import frequency_text
from poleproof.text import printable

from .common import accuracy_summary, model_summary, options, passivity_summary
from .common.outputs import check_outputs, check_picture, save_picture, show

MAX_STATES = 2000
"""The poles and residues of so many states take about a minute."""
LISTED = 6


@click.command(
    "check", epilog=options.examples("check model.json --data filter.s2p --plot audit.png")
)
@click.argument("model_file", metavar="MODEL", type=options.PATH)
@click.option("--data", type=options.PATH, metavar="FILE", help="Compare it with these samples.")
@options.accuracy
@options.kind("Say what the model's values are, if its file does not. The data is converted.")
@options.band
@options.plot
@options.json
@options.table
def run(
    model_file: Path,
    data: Path | None,
    tol: float | str | None,
    weights: str | None,
    parameter: str | None,
    band: tuple[float, float] | None,
    plot: Path | None,
    as_json: bool,
    table: dict[str, Any],
) -> bool:
    """Audit a MODEL from any tool: stability, passivity, spurious poles.

    MODEL is a model file (.json), a state-space file (.mat, .npz), or the .npz of scikit-rf's
    vector fit. With --data it also gets its error, and each pole must show in the samples. The exit
    status is 1 if there is a finding. A model file that was made with --tol is held to that.
    """
    check_picture(plot)
    check_outputs([plot], filter(None, [model_file, data]))
    if not holds_model(model_file):
        raise InputError(
            f"{model_file} holds no model as .json, .mat or .npz: samples go after --data"
        )
    if table["conjugate"] and not data:
        raise InputError("--conjugate is for the samples of --data")
    model, about = model_in(model_file, MAX_STATES)
    with named(model_file):
        ports = saved_ports(
            model, about, parameter or (None if data else table["holds"]), table["reference"]
        )
        band = band or saved_band(about)
        if parameter and parameter != ports.parameter:
            raise InputError(f"it is a model of {ports.kind}, and a model is not converted")
        network = None if data else sampled_model(model, ports, band)
    if data:
        network = _data(data, model, ports, bool(about.get("reference")), band, table)
    assert network is not None
    if not network.parameter and not data and _is_vector_fit(model_file, model):
        network = replace(network, parameter="s", notes=(_ASSUMED,))
    elif not data:
        network = replace(network, notes=())
    if tol is None and weights is None:
        tol, weights = _saved_tolerance(about)
    aim = as_aim(tol, weights)

    samples = (network.s, network.values) if data else ()
    kind = network.parameter or None
    audit = fast.audit_model(
        model, *samples, parameter=kind, references=network.references, tol=tol, weights=weights
    )
    passivity = passivity_summary.assess(model, network, bool(data))
    findings = list(audit.findings)
    facts = {
        "file": model_file.name,
        "data": data and data.name,
        "parameter": network.parameter or None,
        "findings": findings,
        "stable": audit.stable,
        **passivity,
        "error": audit.error,
        **accuracy_summary.record(aim),
        "unresolved": accuracy_summary.bands(audit.unresolved),
        "poles": pairs(model.poles),
        **{name: pairs(getattr(audit, name)) for name in ("unstable", "doublets", "unsupported")},
        "notes": list(network.notes),
    }
    verdict = f"FINDINGS: {', '.join(findings)}" if findings else "no finding"
    if plot:
        from poleproof.plots import audit_figure

        title = f"{model_file.name}: {verdict}"
        save_picture(audit_figure(audit, network, sampled=bool(data), title=title), plot)
    size = f"{len(model.poles)} pole{'s' * (len(model.poles) != 1)}"
    lines = [
        f"model    {printable(model_file)}: {printable(network.kind)}, {size}",
        *([model_summary.source(data, network)] if data else []),
        *model_summary.notes(network),
        *_lines(audit, facts, network, aim),
        *([f"wrote    {printable(plot)}"] if plot else []),
        f"verdict  {verdict}",
    ]
    show(facts, "\n".join(lines), as_json)
    return not findings


_ASSUMED = "a vector fit names no parameter and is read as S: --parameter settles it"


def _saved_tolerance(about: Mapping[str, Any]) -> tuple[float | None, str | None]:
    """What the model was made for, unless that is 1e-3 of the peak, which the default includes."""
    tol, weights = about.get("tol"), about.get("weights")
    weights = weights if weights in ("relative", "entry") else None
    if not (isinstance(tol, float) and 0 < tol < np.inf) or (tol == OF_PEAK and not weights):
        return None, None
    return tol, weights


def _is_vector_fit(path: Path, model: fast.Model) -> bool:
    return path.suffix.lower() != ".json" and isinstance(model, fast.PoleResidue)


def _data(
    path: Path,
    model: fast.Model,
    ports: Network,
    has_ports: bool,
    band: tuple[float, float] | None,
    table: dict[str, Any],
) -> Network:
    """The samples, as the model's own parameter and for its own ports."""
    network = read_network(path, ports.parameter or None, band=band, fallback="s", **table)
    if network.values.shape[1:] != ports.values.shape[1:]:
        raise InputError(f"{path} holds {network.kind}, and the model {ports.kind}")
    if not ports.parameter and network.parameter:
        note = f"the model is read as {network.parameter.upper()}: --parameter settles it"
        return replace(network, notes=(*network.notes, note))
    return with_ports_of(network, ports) if has_ports else network


def _lines(audit: fast.Audit, facts: dict[str, Any], network: Network, aim: Aim) -> list[str]:
    def listed(poles: Array) -> str:
        hertz = np.unique([float(f"{x:.6g}") for x in np.abs(poles) / (2 * np.pi)]).tolist()
        places = ", ".join(map(frequency_text, hertz[:LISTED])) + ", ..." * (len(hertz) > LISTED)
        return f"{len(poles)} pole{'s' * (len(poles) > 1)}, at {places}" if hertz else "none"

    unstable = f": {listed(audit.unstable)}" * bool(len(audit.unstable))
    unknown = ["passive  not checked: say with --parameter whether these are S, Y or Z parameters"]
    lines = [
        f"stable   {model_summary.STABLE[audit.stable]}{unstable}",
        *(passivity_summary.describe(facts, network.parameter) or unknown),
        f"doublets {listed(audit.doublets)}",
    ]
    if audit.error is None:
        return [
            *lines,
            "error    not checked, nor whether samples support each resonance: give --data",
        ]
    outcome = (
        f"{'MISSES' if 'error' in audit.findings else 'within'} {accuracy_summary.target(aim)}"
    )
    if audit.unresolved and "error" not in audit.findings:
        outcome = "as close as the data's own error allows"
    spikes = listed(audit.unsupported) + ", which no two samples support" * bool(
        len(audit.unsupported)
    )
    return [
        *lines,
        f"spikes   {spikes}",
        f"error    {audit.error:.3e} of {accuracy_summary.measure(aim)}, {outcome}",
        *accuracy_summary.describe(facts["unresolved"]),
    ]
