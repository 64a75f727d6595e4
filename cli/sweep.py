"""`poleproof sweep`: an adaptive sweep of a user's program, or the replay of a file."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
import numpy as np
from tqdm import tqdm

from poleproof import fast
from poleproof.errors import InputError, SweepError
from poleproof.fast.fitting.options import Aim
from poleproof.fast.numerics.arrays import Array
from poleproof.fast.sampling.journal import ChangedSourceError
from poleproof.fast.sampling.replay import true_error
from poleproof.fast.sampling.sweep import sweep_aim
from poleproof.formats import saving
from poleproof.formats.complex_pairs import pairs
from poleproof.formats.network import Network
from poleproof.formats.network_file import read_network
from poleproof.formats.network_passivity import is_clearly_active
from poleproof.formats.units import frequency_text
from poleproof.text import printable

from .common import accuracy_summary, model_summary, options
from .common.outputs import check_outputs, check_picture, save_picture, show
from .common.simulator import Program

_OF_PROGRAMS = ("reference", "conjugate")
_CONSTANT = "the program printed the same at every frequency: check that it reads its argument"
_REASONS = {
    "limit": "--max-calls is spent",
    "noise": "the simulator's noise is above the tolerance",
    "stalled": "no model was found that meets the samples",
}


@dataclass(frozen=True)
class _Source:
    """What is swept. `answer` takes a candidate's position, and `replayed` is a file's network."""

    name: str
    label: str
    frequencies: Array
    answer: Callable[[int], Array]
    replayed: Network | None = None


@click.command(
    "sweep",
    epilog=options.examples(
        "sweep filter.s2p --plot replay.png",
        'sweep --command "python solver.py" --band 1GHz 9GHz --save out.s2p',
    ),
)
@click.argument("file", type=options.PATH, required=False)
@click.option(
    "--command",
    metavar="CMD",
    help="Run your program. It gets a frequency in hertz, last or in place of {}, and prints the "
    "real and imaginary part of each entry, row by row.",
)
@options.band
@click.option(
    "--points",
    type=click.IntRange(2, 100_000),
    metavar="N",
    help="Choose from N even steps over the band.  [default: 1001]",
)
@click.option("--log", "logarithmic", is_flag=True, help="Space those steps logarithmically.")
@click.option(
    "--derivatives",
    type=click.IntRange(0, 20),
    default=0,
    metavar="T",
    help="The program also prints this many derivatives by the frequency in hertz.",
)
@click.option(
    "--timeout",
    type=float,
    callback=options.positive,
    metavar="SECONDS",
    help="End a call after this time.",
)
@options.accuracy
@options.parameter
@click.option(
    "--method",
    type=click.Choice(["consensus", "competing", "loewner"]),
    default="consensus",
    help="Take our method, or one of the two published ones.",
)
@click.option(
    "--passive/--no-passive",
    default=None,
    help="Go on while a model of S gains power, and make a .cir file passive.  "
    "[default: only the latter, if the samples are passive]",
)
@click.option(
    "--max-calls", type=click.IntRange(min=1), default=300, metavar="N", help="Stop after N calls."
)
@click.option(
    "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Make N calls at a time."
)
@click.option(
    "--journal", type=options.PATH, metavar="FILE", help="Record each sample, and resume."
)
@click.option(
    "--trust-journal", is_flag=True, help="Resume though a file that the command names has changed."
)
@options.save
@options.plot
@options.json
@options.table
def run(
    file: Path | None,
    command: str | None,
    band: tuple[float, float] | None,
    points: int | None,
    logarithmic: bool,
    derivatives: int,
    timeout: float | None,
    parameter: str | None,
    table: dict[str, Any],
    passive: bool | None,
    jobs: int,
    journal: Path | None,
    trust_journal: bool,
    saves: tuple[Path, ...],
    plot: Path | None,
    as_json: bool,
    **settings: Any,
) -> bool:
    """Model a simulator from few calls.

    With --command and --band, it drives your program. With a FILE, as for fit, it replays that
    file to show how many of its points were needed.
    """
    check_picture(plot)
    aim = sweep_aim(settings["tol"], settings["weights"], settings["method"])
    program = None if command is None else Program(command, derivatives, timeout)
    check_outputs([journal, *saves, plot], program.files() if program else filter(None, [file]))
    if settings["method"] != "consensus" and {x.suffix.lower() for x in saves} & {".json", ".cir"}:
        raise InputError("only the method consensus gives a model file: save Touchstone instead")
    if file and not (program or points or logarithmic or derivatives):
        network = read_network(file, parameter, band=band, fallback="s", **table)
        saving.check_saves_of(saves, network, None)
        source, kind = _replay(file, network), network.parameter or None
    elif program and band and not file:
        if flags := [name for name, value in table.items() if value and name not in _OF_PROGRAMS]:
            raise InputError(f"--{flags[0]} is for a table, and not for --command")
        saving.check_saves(saves, None, None)
        click.get_current_context().with_resource(program.ended_with_us())
        source = _driven(program, band, points or 1001, logarithmic)
        source = _conjugated(source, derivatives) if table["conjugate"] else source
        kind = parameter or "s"
    else:
        raise InputError("give either a FILE to replay, or --command with --band")
    with nullcontext(journal) if journal or file else _rescue_journal() as path:
        settings |= {"derivatives": derivatives, "parameter": kind, "passive": bool(passive)}
        named = program.files() if program and not trust_journal else ()
        found = _swept(source, jobs, journal=path, sources=named, **settings)
        grid = source.replayed or _modelled(
            source, found, parameter or "s", table["reference"] or 50
        )
        saving.check_saves_of(saves, grid, None)
        about, hertz = _about(source, found, grid, aim, settings["method"]), _hertz(found, grid)
        if passive is None and grid.parameter and isinstance(found.model, fast.PoleResidue):
            # Only the samples tell. Between them, a gain may be the model's own error.
            order = np.argsort(hertz)
            taken = grid.resampled(np.take(hertz, order), found.values[order])
            passive = not is_clearly_active(taken, found.model)
        netlist, on_netlist = model_summary.save(
            saves, found.model, grid, about, None, passive=passive
        )

    if plot:
        from poleproof.plots import sweep_figure

        title = f"{source.name}: {len(hertz)} of {len(grid.s)} frequencies"
        weights = str(aim.weights or "uniform")
        figure = sweep_figure(
            found, grid, known=bool(file), tol=aim.level, title=title, weights=weights
        )
        save_picture(figure, plot)
    lines = _lines(source, grid, about, aim)
    lines += [f"wrote    {printable(x)}" for x in (*saves, plot) if x] + on_netlist
    facts = {"poles": pairs(found.model.poles)}
    if isinstance(found.model, fast.PoleResidue):
        facts = model_summary.assess(found.model, grid, sampled=bool(file))
        if facts["stable"] is False:
            lines.append("note     for a stable model, save Touchstone and run poleproof fit on it")
        lines += model_summary.describe(found.model, facts, grid.parameter)
    samples = {"frequencies_hz": hertz, "values": pairs(found.values)}
    show(about | samples | facts | netlist, "\n".join(lines), as_json)
    is_accurate = not netlist or netlist["netlist"]["accurate"]
    return found.converged and about["within"] is not False and is_accurate


def _replay(file: Path, network: Network) -> _Source:
    digest = hashlib.sha256(network.values.round(9).tobytes()).hexdigest()[:16]
    return _Source(
        file.name, f"replay {digest}", network.frequencies, network.values.__getitem__, network
    )


def _driven(program: Program, band: tuple[float, float], points: int, logarithmic: bool) -> _Source:
    if not band[0] < band[1] or (logarithmic and not band[0]):
        raise InputError("--band must rise, and with --log it must start above 0")
    # Twelve digits keep 1.1e9 from reaching the program as 1100000000.0000002.
    steps = (np.geomspace if logarithmic else np.linspace)(*band, points)
    frequencies = np.unique([float(f"{step:.12g}") for step in steps])

    def answer(index: int) -> Array:
        try:
            stack = program(float(frequencies[index]))
        except InputError as error:
            raise InputError(f"at {frequency_text(frequencies[index])}, {error}") from None
        return stack if program.derivatives else stack[0]

    return _Source(program.command, program.command, frequencies, answer)


def _conjugated(source: _Source, derivatives: int) -> _Source:
    """Its journal gets another label, so that the two conventions never mix in one."""
    if derivatives:
        raise InputError("--conjugate takes no --derivatives, whose variable it leaves open")
    label = f"{source.label} (conjugated)"
    return replace(source, label=label, answer=lambda index: source.answer(index).conj())


@contextmanager
def _rescue_journal() -> Iterator[Path]:
    """A journal that is kept only if the sweep ends early with samples in it."""
    path = Path(tempfile.mkdtemp(prefix="poleproof-")) / "sweep.jsonl"
    try:
        yield path
        path.unlink()
    except BaseException as error:
        if not path.exists() or path.read_bytes().count(b"\n") < 2:
            path.unlink(missing_ok=True)
        elif not isinstance(error, SweepError):
            click.echo(f"poleproof: to resume, add --journal {path}", err=True)
        raise
    finally:
        if not path.exists():
            path.parent.rmdir()


def _swept(source: _Source, jobs: int, **settings: Any) -> fast.Sweep:
    s = 2j * np.pi * source.frequencies
    place = {point: k for k, point in enumerate(s.tolist())}
    with (
        tqdm(desc="sweeping", unit=" calls", leave=False, disable=None) as bar,
        ThreadPoolExecutor(jobs) if jobs > 1 else nullcontext() as executor,
    ):

        def advance(count: int, error: float) -> None:
            bar.set_postfix_str(f"estimated error {error:.1e}", refresh=False)
            bar.update(count - bar.n)

        settings |= {
            "label": source.label,
            "executor": executor,
            "batch": jobs,
            "progress": advance,
        }
        try:
            return fast.sweep(lambda point: source.answer(place[point]), s, **settings)
        except ChangedSourceError as error:
            raise InputError(f"{error}: name a new journal, or give --trust-journal") from None


def _modelled(source: _Source, found: fast.Sweep, parameter: str, reference: float) -> Network:
    impedances = np.full((len(source.frequencies), found.values.shape[1]), complex(reference))
    network = Network(source.frequencies, found.values, parameter, impedances)
    is_constant = len(found.values) > 1 and np.all(found.values == found.values[0])
    notes = (_CONSTANT,) if is_constant else ()
    return replace(network, values=found.model(network.s), notes=notes)


def _hertz(found: fast.Sweep, grid: Network) -> list[float]:
    """The samples' frequencies. Those from a journal may lie between the candidates."""
    exact = dict(zip(grid.s.tolist(), grid.frequencies.tolist(), strict=True))
    return [exact.get(point, point.imag / (2 * np.pi)) for point in found.points.tolist()]


def _about(
    source: _Source, found: fast.Sweep, grid: Network, aim: Aim, method: str
) -> dict[str, Any]:
    truth = None
    if source.replayed:
        truth = true_error(found.model, grid.s, grid.values, aim, grid.parameter or None)
    return {
        "file" if source.replayed else "command": source.name,
        "parameter": grid.parameter or None,
        "ports": grid.ports,
        "points": len(grid.s),
        "band_hz": grid.frequencies[[0, -1]].tolist(),
        **accuracy_summary.record(aim),
        "method": method,
        "samples": len(found.points),
        "calls": found.calls,
        "estimated_error": found.estimated_error,
        "unresolved": accuracy_summary.bands(found.unresolved),
        "true_error": truth and truth.error,
        "within": truth and truth.is_within,
        "missed": truth and accuracy_summary.bands(truth.missed),
        "converged": found.converged,
        "status": found.status,
        "notes": list(grid.notes),
    }


def _lines(source: _Source, grid: Network, about: dict[str, Any], aim: Aim) -> list[str]:
    target, recorded = accuracy_summary.target(aim), about["samples"] - about["calls"]
    is_limited = aim.is_default and (about["unresolved"] or about["estimated_error"] > aim.level)
    if is_limited and about["converged"]:
        target = "the simulator's own error"
    outcome = f"converged to {target}"
    if not about["converged"]:
        outcome = f"NOT CONVERGED: {_REASONS[about['status']]}"
    lines = [
        f"source   {printable(source.name)}: {printable(grid.kind)} "
        f"from {' to '.join(map(frequency_text, about['band_hz']))}",
        *model_summary.notes(grid),
        f"samples  {about['samples']} of {about['points']} frequencies"
        + (f", {recorded} from the journal" if recorded else ""),
        f"estimate {about['estimated_error']:.3e} of {accuracy_summary.measure(aim)}, {outcome}",
        *accuracy_summary.describe(about["unresolved"], subject="the samples leave {} open"),
    ]
    if source.replayed:
        verdict = "within" if about["within"] else "MISSES"
        lines.append(
            f"error    {about['true_error']:.3e} on all points of the file, {verdict} {target}"
        )
        lines += accuracy_summary.describe(about["missed"], "missed")
    return lines
