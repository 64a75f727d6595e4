"""`poleproof parametric`: the model at a new parameter value, from files at other values."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.fitting.options import Aim, as_aim
from poleproof.fast.models.passivity import is_real
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.fitted_family import CURVES, METHODS, UNRELIABLE, aim_keywords
from poleproof.formats import load_family, save_family, saving
from poleproof.formats.family_files import (
    Source,
    common_network,
    on_common_grid,
    read_source,
    stepped_sources,
)
from poleproof.formats.keywords import named
from poleproof.formats.model_network import ports_record, saved_ports
from poleproof.formats.network import Network
from poleproof.formats.units import frequency_text
from poleproof.text import printable

from .common import accuracy_summary, family_results, model_summary, options
from .common.outputs import check_outputs, check_picture, filled, save_picture, show
from .common.parameter_values import MAX_FILES, named_files, point_text, points_of

FINER = 10
"""Single files are fitted so much closer than a --tol, since their errors swell between them."""


@dataclass(frozen=True, eq=False)
class _Given:
    """The files or the saved family, and the values that are wanted."""

    places: Array
    wanted: Array
    units: list[str]
    network: Network
    banded: bool
    sources: list[Source] = field(default_factory=list)
    family: fast.Family | None = None


@click.command(
    "parametric",
    epilog=options.examples(
        "parametric a.s2p=1pF b.s2p=1.1pF c.s2p=1.2pF --at 1.15pF",
        'parametric stepped.raw --trace "V(out)" --at 25 --save 25.json',
    ),
)
@click.argument("files", nargs=-1, required=True, metavar="FILE=VALUE...")
@click.option(
    "--at",
    required=True,
    multiple=True,
    metavar="VALUE",
    help="Give the model at this value, such as 1.15pF. If it is repeated, {} in the name of "
    "an output stands for it.",
)
@click.option("--values", metavar="A,B,...", help="Give the value of each FILE or run here.")
@click.option("--log", "logarithmic", is_flag=True, help="Interpolate in the logarithm.")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="The first takes whichever of the others best predicts files that are left out.",
)
@click.option(
    "--curve",
    type=click.Choice(CURVES),
    help="With --method poles, join the matched poles by this curve.  [default: a line or a "
    "spline, whichever predicts better]",
)
@click.option("--extrapolate", is_flag=True, help="Allow a value outside those given.")
@options.accuracy
@options.parameter
@options.band
@options.stable
@click.option("--passive", is_flag=True, help="Make each result passive at every frequency.")
@options.save
@click.option(
    "--save-family",
    "family_path",
    type=options.PATH,
    metavar="FILE",
    help="Write the whole family (.json), to be given later in place of the files.",
)
@options.points
@options.plot
@options.json
@options.table
def run(
    files: tuple[str, ...],
    at: tuple[str, ...],
    values: str | None,
    logarithmic: bool,
    method: str,
    curve: str | None,
    extrapolate: bool,
    tol: float | str | None,
    weights: str | None,
    passive: bool,
    saves: tuple[Path, ...],
    family_path: Path | None,
    points: int | None,
    plot: Path | None,
    as_json: bool,
    **reading: Any,
) -> bool:
    """Interpolate files over a parameter, with an estimate of the error.

    Each FILE holds samples or a model, as for fit. Several parameters are written FILE=1.5,20 and
    --at 1.7,25. One FILE alone holds the runs of a stepped simulation, or a saved family.
    """
    check_picture(plot)
    aim = as_aim(tol, weights)
    finer = aim if aim.is_default else replace(aim, level=aim.level / FINER)
    outputs = [[filled(x, text, len(at), "--at") for x in (plot, *saves)] for text in at]
    written = [x for row in outputs for x in row] + [family_path]
    if family_path and family_path.suffix.lower() != ".json":
        raise InputError("--save-family takes a .json")
    if curve and method != "poles":
        raise InputError("--curve joins matched poles, so it needs --method poles")
    settings: dict[str, Any] = {"log": logarithmic, "extrapolate": extrapolate}
    if len(files) == 1 and files[0].lower().endswith(".json"):
        check_outputs(written, [Path(files[0])])
        if values or logarithmic or method != "auto" or reading["parameter"] or reading["band"]:
            raise InputError("a saved family has its own values, method, parameter and band")
        given = _loaded(Path(files[0]), at, extrapolate)
    else:
        is_stepped = len(files) == 1 and Path(files[0]).exists()
        paths, texts = ([Path(files[0])], []) if is_stepped else named_files(files, values)
        check_outputs(written, paths)
        readers: list[Callable[..., Source]] = [
            partial(read_source, path, **reading) for path in paths
        ]
        if is_stepped:
            readers, texts = _stepped(paths[0], values, reading)
        given = _read(readers, texts, at, finer, settings)
    network = given.network
    saving.check_saves_of(saves, network, points)
    if passive and not network.parameter:
        raise InputError("--passive needs S, Y or Z parameters: say with --holds what these are")
    family = given.family or _fitted(
        given, finer, reading["stable"], method=method, curve=curve, **settings
    )
    results = [family_results.of_family(family, p, given.places) for p in given.wanted]
    if family_path:
        about = {"parameter": network.parameter or None, "units": given.units}
        save_family(family_path, family, about | ports_record(network))

    records: list[dict[str, Any]] = []
    lines = _heading(given, results[0], aim)
    for p, result, (picture, *targets) in zip(given.wanted, results, outputs, strict=True):
        result = _made_passive(result, network) if passive else result
        about = _about(given, result, p, aim, logarithmic)
        facts = model_summary.assess(result.model, network, sampled=False)
        for path in filter(None, targets):
            saving.save(path, result.model, network, about, points)
        if picture:
            from poleproof.plots import family_figure

            save_picture(family_figure(family, p, network, banded=given.banded), picture)
        lines += [""] * bool(records) + result.lines
        lines += [f"wrote    {printable(path)}" for path in (*targets, picture) if path]
        lines += [f"wrote    {printable(family_path)}"] * (bool(family_path) and not records)
        lines += model_summary.describe(result.model, facts, network.parameter)
        records.append(about | facts)
    ok = all(x["ok"] for x in records)
    show(records[0] if len(at) == 1 else {"results": records, "ok": ok}, "\n".join(lines), as_json)
    return ok


def _stepped(
    path: Path, values: str | None, reading: dict[str, Any]
) -> tuple[list[Callable[..., Source]], list[str]]:
    """A reader for each run, and the text of its values."""
    readers, points = stepped_sources(path, **reading)
    texts = values.split(",") if values else [",".join(map(repr, x)) for x in points if x]
    if not 2 <= len(readers) <= MAX_FILES:
        raise InputError(
            f"give 2 to {MAX_FILES} files or runs, or one family file, not {len(readers)}"
        )
    if len(texts) != len(readers):
        raise InputError(f"{path} has {len(readers)} runs: give a value for each with --values")
    return readers, texts


def _wanted(at: tuple[str, ...], count: int) -> tuple[str, ...]:
    for text in at:
        if text.count(",") + 1 != count:
            raise InputError(f"--at has {text.count(',') + 1} numbers, and each file {count}")
    return at


def _read(
    readers: list[Callable[..., Source]],
    texts: list[str],
    at: tuple[str, ...],
    aim: Aim,
    settings: dict[str, Any],
) -> _Given:
    numbers, units = points_of([*texts, *_wanted(at, texts[0].count(",") + 1)])
    places, wanted = numbers[: len(texts)], numbers[len(texts) :]
    _check_values(places, wanted, settings)
    bar = tqdm(readers, "reading", leave=False, disable=None, unit="file")
    sources = [read(aim=aim) for read in bar]
    banded = any(x.banded for x in sources)
    return _Given(places, wanted, units, common_network(sources), banded, sources)


def _loaded(path: Path, at: tuple[str, ...], extrapolate: bool) -> _Given:
    saved = load_family(path, extrapolate=extrapolate)
    sweeps, units = saved.family._predictor.sweeps, saved.about.get("units")
    places, known = sweeps.space.points, list(map(str, units)) if isinstance(units, list) else []
    wanted, units = points_of(_wanted(at, places.shape[1]), known)
    _check_values(places, wanted, {"log": sweeps.space.log, "extrapolate": extrapolate})
    with named(path):
        ports = saved_ports(sweeps.models[0], saved.about)
    own = sweeps.values[0].reshape(-1, *ports.values.shape[1:])
    network = ports.resampled(sweeps.s.imag / math.tau, own)
    return _Given(places, wanted, units, network, sweeps.banded, family=saved.family)


def _check_values(places: Array, wanted: Array, settings: dict[str, Any]) -> None:
    """Refuse bad parameter values before any file is fitted."""
    points, counts = np.unique(places, axis=0, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"two files have the parameter value {point_text(points[counts.argmax()])}"
        )
    plain = places[:, 0] if places.shape[1] == 1 else places
    try:
        family = fast.interpolate_poles(plain, [fast.PoleResidue([], [])] * len(places), **settings)
        for p in wanted:
            family(p)
    except InputError as error:
        raise InputError(str(error).replace("ask for extrapolation", "add --extrapolate")) from None


def _fitted(given: _Given, aim: Aim, stable: bool, **settings: Any) -> fast.Family:
    models = [x.model for x in given.sources]
    stable = stable and not any((x.poles.real > 0).any() for x in models)
    s, values = on_common_grid(given.sources, given.network, without_outliers=aim.is_default)
    return fast.fit_family(
        given.places[:, 0] if given.places.shape[1] == 1 else given.places,
        s,
        values,
        models=models,
        **aim_keywords(aim),
        parameter=given.network.parameter or None,
        real=all(map(is_real, models)),
        stable=stable,
        **settings,
    )


def _made_passive(result: family_results.Result, network: Network) -> family_results.Result:
    found = fast.enforce_passivity(result.model, network.s, parameter=network.parameter)
    cost = f"passivity moved the model by {found.error:.1e} of its peak"
    about: dict[str, Any] = result.about | {"passivity_error": found.error}
    about["ok"] = about["ok"] and found.passive and found.error < UNRELIABLE
    lines = [*result.lines, f"cost     {cost if found.passive else 'FAILED to be passive'}"]
    return replace(result, model=found.model, about=about, lines=lines)


def _files(given: _Given, result: family_results.Result) -> list[dict[str, Any]]:
    return [
        {
            "file": source.name,
            "value": given.places[k].tolist(),
            "poles": len(source.model.poles),
            "fit_error": source.fit and source.fit.error,
            "check_error": x if (x := result.left_out.get(k)) != math.inf else None,
        }
        for k, source in enumerate(given.sources)
    ]


def _missed(given: _Given, aim: Aim) -> list[str]:
    def is_met(found: fast.Fit) -> bool:
        return found.converged if aim.is_default or not aim.level else found.error <= aim.level

    return [printable(x.name) for x in given.sources if x.fit and not is_met(x.fit)]


def _notes(given: _Given) -> list[str]:
    return sorted({note for x in given.sources for note in x.network.notes})


def _about(
    given: _Given, result: family_results.Result, p: Array, aim: Aim, log: bool
) -> dict[str, Any]:
    network = given.network
    about = {"at": p.tolist(), "files": _files(given, result), "log": log}
    about |= accuracy_summary.record(aim) if given.sources else {}
    about |= {"parameter": network.parameter or None, "ports": network.ports}
    about |= {"band_hz": network.frequencies[[0, -1]].tolist()} if given.banded else {}
    about |= {k: None if x == math.inf else x for k, x in result.about.items()}
    return about | {"ok": bool(about["ok"]) and not _missed(given, aim), "notes": _notes(given)}


def _heading(given: _Given, result: family_results.Result, aim: Aim) -> list[str]:
    band = " to ".join(map(frequency_text, given.network.frequencies[[0, -1]].tolist()))
    lines = [family_results.files_table(_files(given, result)), ""] if given.sources else []
    lines.append(
        f"data     {printable(given.network.kind)}" + (f", {band}" if given.banded else "")
    )
    lines += [f"note     {printable(note)}" for note in _notes(given)]
    if missed := _missed(given, aim):
        target = "the default accuracy" if aim.is_default else accuracy_summary.target(aim)
        lines.append(f"fits     MISS {target}: {', '.join(missed)}")
    return lines
