"""`poleproof parametric`: the model at a new parameter value, from files at other values."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from poleproof import fast
from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.cross_validation import TOO_SPARSE, cross_validate
from poleproof.fast.parametric.family import ambiguities_at
from poleproof.formats import saving
from poleproof.formats.family_files import Source, common_network, read_source
from poleproof.formats.model_file import pairs
from poleproof.formats.network import Network
from poleproof.formats.units import frequency_text
from poleproof.text import printable, text_table

from .common import model_summary, options
from .common.outputs import check_outputs, check_picture, save_picture, show

MAX_FILES = 500


@click.command("parametric")
@click.argument("files", nargs=-1, required=True, metavar="FILE=VALUE...")
@click.option("--at", required=True, metavar="VALUE", help="The parameter value that is wanted.")
@click.option("--values", metavar="A,B,...", help="A value for each FILE, in place of =VALUE.")
@click.option("--log", "logarithmic", is_flag=True, help="Interpolate in the logarithm.")
@click.option(
    "--method",
    type=click.Choice(["linear", "spline", "hermite"]),
    default="linear",
    help="How matched poles and residues are interpolated.",
)
@click.option("--extrapolate", is_flag=True, help="Allow a value outside those given.")
@options.tol
@options.parameter
@options.band
@click.option("--stable/--allow-unstable", default=True, help="For the fits of sampled files.")
@options.save
@options.points
@options.plot
@options.json
@options.table
def run(
    files: tuple[str, ...],
    at: str,
    values: str | None,
    logarithmic: bool,
    method: str,
    extrapolate: bool,
    tol: float,
    parameter: str | None,
    band: tuple[float, float] | None,
    stable: bool,
    saves: tuple[Path, ...],
    points: int | None,
    plot: Path | None,
    table: dict[str, Any],
    as_json: bool,
) -> bool:
    """Interpolate files over a parameter, by matching their poles.

    Each FILE is Touchstone, a table, or a model (.json, .mat, .npz). Several parameters are
    written FILE=1.5,20 and --at 1.7,25.
    """
    (paths, places), wanted = _files(files, values), np.array(_point(at, "--at"))
    if wanted.shape != places.shape[1:]:
        raise InputError(f"--at has {len(wanted)} numbers, and each file {places.shape[1]}")
    check_picture(plot)
    check_outputs([*saves, plot], paths)
    build = partial(fast.interpolate_poles, method=method, log=logarithmic)
    _check_values(partial(build, extrapolate=extrapolate), places, wanted)
    bar = tqdm(paths, "reading", leave=False, disable=None, unit="file")
    sources = [read_source(path, parameter, band, table, tol, stable) for path in bar]
    network = common_network(sources)
    saving.check_saves_of(saves, network, points)

    omega = network.s.imag[[0, -1]] if any(x.banded for x in sources) else None
    models = [x.model for x in sources]
    checked = cross_validate(
        places, models, network.s, wanted, log=logarithmic, band=omega, method=method
    )
    reach, misses, check = checked.reach, checked.errors, checked.error
    family = build(places, models, band=omega, reach=reach, extrapolate=extrapolate)
    model = family(wanted)
    doubts = ambiguities_at(family, wanted, method)
    missed = [x for x in sources if x.fit and not x.fit.converged]
    ok = not doubts and not missed and (check or 0) < TOO_SPARSE
    about = {
        "at": wanted.tolist(),
        "files": [
            _record(x, p, misses.get(k))
            for k, (x, p) in enumerate(zip(sources, places, strict=True))
        ],
        "method": method,
        "log": logarithmic,
        "parameter": network.parameter or None,
        "ports": network.ports,
        **(
            {}
            if omega is None
            else {"band_hz": network.frequencies[[0, -1]].tolist(), "reach": reach}
        ),
        "check_error": check,
        "fell_back": family.falls_back(wanted),
        "ambiguities": [{**vars(x), "poles": pairs(x.poles)} for x in doubts],
        "ok": ok,
        "notes": sorted({note for x in sources for note in x.network.notes}),
    }
    facts = model_summary.assess(model, network, sampled=False)
    for path in saves:
        saving.save(path, model, network, about, points)
    if plot:
        from poleproof.plots import family_figure

        save_picture(family_figure(family, wanted, network, banded=omega is not None), plot)
    lines = [
        *_summary(about, network, doubts, tol, len(model.poles)),
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *model_summary.describe(model, facts, network.parameter),
    ]
    show(about | facts, "\n".join(lines), as_json)
    return ok


def _check_values(build: Callable[..., fast.PoleFamily], places: Array, wanted: Array) -> None:
    """Refuse bad parameter values before any file is fitted."""
    points, counts = np.unique(places, axis=0, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"two files have the parameter value {_text(points[counts.argmax()])}")
    plain = places[:, 0] if len(wanted) == 1 else places
    try:
        build(plain, [fast.PoleResidue([], [])] * len(places))(wanted)
    except InputError as error:
        raise InputError(str(error).replace("ask for extrapolation", "add --extrapolate")) from None


def _record(source: Source, place: Array, miss: float | None) -> dict[str, Any]:
    return {
        "file": source.path.name,
        "value": place.tolist(),
        "poles": len(source.model.poles),
        "fit_error": source.fit and source.fit.error,
        "check_error": miss,
    }


def _text(point: Any) -> str:
    return ",".join(f"{x:.6g}" for x in np.ravel(point))


def _summary(
    about: dict[str, Any], network: Network, doubts: list[fast.Ambiguity], tol: float, poles: int
) -> list[str]:
    def error(number: float | None) -> str:
        return "" if number is None else f"{number:.1e}"

    files = sorted(about["files"], key=lambda x: x["value"])
    rows = [
        (
            printable(x["file"]),
            _text(x["value"]),
            str(x["poles"]),
            error(x["fit_error"]),
            error(x["check_error"]),
        )
        for x in files
    ]
    band = " to ".join(map(frequency_text, about.get("band_hz", ())))
    lines = [
        text_table(("file", "value", "poles", "fit error", "error if left out"), rows),
        "",
        f"data     {printable(network.kind)}{f', {band}' * bool(band)}",
        *(f"note     {printable(note)}" for note in about["notes"]),
        f"model    {poles} pole{'s' * (poles != 1)} at {_text(about['at'])}, "
        + ("linear, as the curve would turn unstable" if about["fell_back"] else about["method"]),
    ]
    if missed := [printable(x["file"]) for x in files if (x["fit_error"] or 0) > tol]:
        lines.append(f"fits     MISS {tol:g}: {', '.join(missed)}")
    if (check := about["check_error"]) is None:
        lines.append("check    none, so the error is unknown: no file lies between others")
    else:
        verdict = "TOO FEW FILES" if check >= TOO_SPARSE else "with all files, expect less"
        lines.append(
            f"check    a file that is left out is missed by {check:.1e} of its peak: {verdict}"
        )
    for x in doubts[:3]:
        ends = " and ".join(map(_text, x.between))
        lines.append(
            f"matching AMBIGUOUS between {ends}: {x.reason}. Sample {_text(x.suggestion)} next."
        )
    return lines if doubts else [*lines, "matching decided"]


def _point(text: str, name: str) -> list[float]:
    """Numbers with commas between them."""
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{name}: {text!r} is not a number such as 2.5e-3, or several with commas")
    return numbers


def _files(files: tuple[str, ...], values: str | None) -> tuple[list[Path], Array]:
    """The paths, and a row of parameter values for each."""
    if not 2 <= len(files) <= MAX_FILES:
        raise InputError(f"give 2 to {MAX_FILES} files, not {len(files)}")
    if values is not None:
        if len(numbers := _point(values, "--values")) != len(files):
            raise InputError(f"--values has {len(numbers)} numbers for {len(files)} files")
        return [Path(x) for x in files], np.c_[numbers]
    parts = [x.rpartition("=") for x in files]
    for text, (path, _, _) in zip(files, parts, strict=True):
        if not path or Path(text).is_file():
            raise InputError(f"{text} has no parameter value: write {text}=VALUE, or use --values")
    points = [_point(value, path) for path, _, value in parts]
    if len(set(map(len, points))) > 1:
        raise InputError("the files have different numbers of parameters: a comma parts two")
    return [Path(path) for path, _, _ in parts], np.array(points)
