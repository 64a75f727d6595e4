"""`poleproof parametric`: the model at a new parameter value, from files at other values."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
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
from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array, peak
from poleproof.formats.family_files import (
    Source,
    common_network,
    parse_files,
    parse_point,
    read_source,
)
from poleproof.formats.model_file import pairs
from poleproof.formats.network import Network
from poleproof.text import text_table

REACHES = (0.2, 0.1, 0.4, 0.0, 1e9)
"""Those that are tried for fitted models. A later one must be clearly better."""
CHECKS = 3
TOO_SPARSE = 0.25
"""A file that the others miss by this share of the peak shows that there are too few."""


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
    """Interpolate, report and save. True if the fits are met and nothing is in doubt."""
    (paths, places), wanted = parse_files(files, values), np.array(parse_point(at, "--at"))
    if wanted.shape != places.shape[1:]:
        raise InputError(f"--at has {len(wanted)} numbers, and each file {places.shape[1]}")
    check_picture(plot)
    check_outputs([*saves, plot], paths)
    build = partial(fast.interpolate_poles, method=method, log=logarithmic)
    _check_values(partial(build, extrapolate=extrapolate), places, wanted)
    bar = tqdm(paths, "reading", leave=False, disable=None, unit="file")
    sources = [read_source(path, parameter, band, table, tol, stable) for path in bar]
    network = common_network(sources)
    model_output.check_saves_of(saves, network, points)

    omega = network.s.imag[[0, -1]] if any(x.banded for x in sources) else None
    reach, misses = _best_reach(partial(build, band=omega), sources, places, wanted, network)
    models = [x.model for x in sources]
    family = build(places, models, band=omega, reach=reach, extrapolate=extrapolate)
    model = family(wanted)
    doubts = [x for x in family.ambiguities if _concerns(x, wanted, places, method)]
    missed = [x for x in sources if x.fit and not x.fit.converged]
    check = max(misses.values(), default=None)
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
    facts = model_output.assess(model, network)
    for path in saves:
        model_output.save(path, model, network, about, points)
    if plot:
        from poleproof.plots.parametric import family_figure

        save_picture(family_figure(family, logarithmic, sources, places, wanted, network), plot)
    lines = [
        *_summary(about, network, doubts, tol, len(model.poles)),
        *(f"wrote    {printable(path)}" for path in (*saves, plot) if path),
        *model_output.describe(model, facts, network.parameter),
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


def _best_reach(
    build: partial[fast.PoleFamily],
    sources: list[Source],
    places: Array,
    wanted: Array,
    network: Network,
) -> tuple[float, dict[int, float]]:
    """The reach with which the files nearest to `wanted` are best predicted from the others.

    Also the error for each such file. One on the hull of the values cannot be predicted.
    """
    scaled = (
        np.log(np.vstack([places, wanted]))
        if build.keywords["log"]
        else np.vstack([places, wanted])
    )
    nearest = np.argsort(
        np.linalg.norm((scaled[:-1] - scaled[-1]) / np.ptp(scaled, axis=0), axis=1)
    )
    best: tuple[float, dict[int, float]] | None = None
    for reach in REACHES[: 1 if build.keywords["band"] is None else None]:
        misses: dict[int, float] = {}
        for k in best[1] if best else nearest[: 3 * CHECKS].tolist():
            others = [x.model for j, x in enumerate(sources) if j != k]
            with suppress(InputError):
                if len(misses) < CHECKS:
                    guess = build(np.delete(places, k, axis=0), others, reach=reach)(places[k])
                    truth = sources[k].model(network.s).ravel()
                    misses[k] = peak(guess(network.s).ravel() - truth) / (peak(truth) or 1.0)
        if not best or sum(misses.values()) < 0.7 * sum(best[1].values()):
            best = reach, misses
    assert best
    return best


def _concerns(doubt: fast.Ambiguity, wanted: Array, places: Array, method: str) -> bool:
    """On a line between neighbours, only their own interval counts."""
    if len(wanted) > 1 or method != "linear":
        return True
    low, high = np.ravel(doubt.between)
    if not places.min() <= wanted[0] <= places.max():
        return bool(low <= np.clip(wanted[0], places.min(), places.max()) <= high)
    return bool(low < wanted[0] < high)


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
