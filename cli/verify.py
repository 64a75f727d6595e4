"""`poleproof verify`: the oracle's verdict on an implementation."""

import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

import click
from tqdm import tqdm

from poleproof import oracle
from poleproof.errors import InputError
from poleproof.files import write_atomically
from poleproof.formats.encodings import read_text
from poleproof.oracle import solving
from poleproof.oracle.implementations import OURS, check_name
from poleproof.oracle.program import TIMEOUT
from poleproof.oracle.replies import Respondent, respondent
from poleproof.oracle.selection import known_failures, reasons_by_id, select, unmatched
from poleproof.oracle.summary import Summary, earlier_results, summarize
from poleproof.oracle.transcript import Transcript
from poleproof.programs import split

from .common import options, verdict_output
from .common.outputs import check_outputs, show

T = TypeVar("T")


@click.command(
    "verify",
    epilog=options.examples(
        "verify --implementation mine.py --save known.txt",
        'verify --command "julia adapter.jl" --case roots',
    ),
)
@click.option(
    "--implementation", metavar="NAME", help=f"Judge {options.IMPLEMENTATIONS}.  [default: fast]"
)
@click.option("--command", metavar="CMD", help="Run an adapter that speaks the protocol.")
@click.option("--answers", type=options.PATH, metavar="FILE", help="Judge replies made offline.")
@click.option(
    "--timeout",
    type=float,
    callback=options.positive,
    metavar="SECONDS",
    help="Allow this time for one case.  [default: 30; no limit for fast and reference]",
)
@click.option(
    "--case",
    "patterns",
    multiple=True,
    metavar="PATTERN",
    help="Judge only an operation, an id, or ids with * and ?. It may be repeated.",
)
@options.fresh
@options.seed
@click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Solve fresh cases in N processes.  [default: one a core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Solve fresh cases on this Dask cluster.")
@click.option(
    "--known",
    type=options.PATH,
    metavar="FILE",
    help="Accept the failures in this list, which must not pass.",
)
@click.option(
    "--compare",
    type=options.PATH,
    metavar="FILE",
    help="Compare with an earlier run's JSON. Lost accuracy fails the run.",
)
@click.option(
    "--save",
    "saves",
    type=options.PATH,
    multiple=True,
    metavar="FILE",
    help="Write .json, JUnit .xml, .html, or the failures for --known (.txt). It may be repeated.",
)
@options.json
def run(
    implementation: str | None,
    fresh: int | None,
    seed: int,
    as_json: bool,
    *,
    command: str | None = None,
    answers: Path | None = None,
    timeout: float | None = None,
    patterns: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    known: Path | None = None,
    compare: Path | None = None,
    saves: Sequence[Path] = (),
) -> bool:
    """Judge an implementation against the reference."""
    sources = {"--implementation": implementation, "--command": command, "--answers": answers}
    given = [(flag, str(value)) for flag, value in sources.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"give only one of {given[0][0]} and {given[1][0]}")
    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    flag, source = given[0] if given else ("--implementation", "fast")
    writers = [verdict_output.writer(path) for path in saves]
    named = map(Path, split(source) if flag == "--command" else [source])
    check_outputs(saves, [*filter(None, (known, compare)), *named])

    corpus = oracle.load_corpus()
    cases = select(oracle.fresh_cases(fresh, seed) if fresh else corpus, patterns)
    transcript = _read(answers, Transcript) if answers else None
    listed = _read(known, known_failures) if known else {}
    earlier = _read(compare, earlier_results) if compare else None
    if earlier is not None and not any(case.id in earlier for case in cases):
        raise InputError(f"{compare}: it has no case in common with this run")
    entries = {answers: transcript.answered if transcript else (), known: listed, compare: earlier}
    ignored = {str(x): unmatched(entries[x] or (), [*corpus, *cases]) for x in entries if x}
    with ExitStack() as stack:
        subject = transcript or _subject(flag, source, timeout, stack)
        results = _judged(subject, _solved(subject, cases, jobs, scheduler))
    limit = ["--timeout", f"{timeout:g}"] if timeout else []
    replay = shlex.join(["poleproof", "verify", flag, source, *limit])
    reasons, drawn_from = reasons_by_id(listed, cases), seed if fresh else None
    summary = summarize(source, subject, results, drawn_from, replay, reasons, earlier, ignored)
    for path, writer in zip(saves, writers, strict=True):
        write_atomically(path, writer(summary))
    show(summary, verdict_output.text(summary), as_json)
    return bool(summary["ok"])


def verification(cases: list[oracle.Case]) -> Summary:
    """The fast code's results on solved cases, as plain data."""
    subject = respondent(oracle.implementation("fast"))
    replay = "poleproof verify --implementation fast"
    return summarize("fast", subject, _judged(subject, cases), None, replay)


def _subject(flag: str, source: str, timeout: float | None, stack: ExitStack) -> Respondent:
    if flag == "--command":
        return stack.enter_context(oracle.Program(source, timeout=timeout or TIMEOUT))
    if source in OURS and timeout is None:
        return respondent(oracle.implementation(source))
    if not source.endswith(".py"):
        check_name(source)
    # Other people's code gets a process of its own, which may hang or die.
    words = [sys.executable, "-m", "poleproof", "serve", "--", source]
    try:
        return stack.enter_context(oracle.Program(words, timeout=timeout or TIMEOUT))
    except InputError as error:
        raise InputError(str(error).rpartition("poleproof: ")[2]) from None


def _solved(
    subject: Respondent, cases: list[oracle.Case], jobs: int | None, scheduler: str | None
) -> list[oracle.Case]:
    """The reference is slow, so it is spared the cases that will not be asked."""
    wanted = [case for case in cases if not case.expected and not subject.unsupported(case)]
    if not wanted:
        return cases
    count = min(jobs or solving.cores(), len(wanted))
    with solving.dask_cluster(scheduler) if scheduler else solving.local_processes(count) as pool:
        solved = {case.id: case for case in oracle.solve_all(wanted, pool)}
    return [solved.get(case.id, case) for case in cases]


def _judged(subject: Respondent, cases: list[oracle.Case]) -> list[oracle.Result]:
    verdicts = oracle.verify(subject, cases)
    return list(tqdm(verdicts, "judging", len(cases), leave=False, disable=None, unit="case"))


def _read(path: Path, parse: Callable[[str], T]) -> T:
    # A list of known failures that has been worked off is empty, and no error.
    text = read_text(path, allow_empty=True)
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
