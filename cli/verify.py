"""`poleproof verify`: the oracle's verdict on an implementation."""

import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import click
from tqdm import tqdm

from poleproof import oracle
from poleproof.errors import InputError
from poleproof.files import write_atomically
from poleproof.formats.encodings import read_text
from poleproof.oracle import shrinking, solving
from poleproof.oracle.causes import causes
from poleproof.oracle.implementations import OURS, check_name
from poleproof.oracle.program import TIMEOUT
from poleproof.oracle.replies import Respondent, respondent
from poleproof.oracle.selection import drawn, known_failures, reasons_by_id, select, unmatched
from poleproof.oracle.standalone.failures import OPENING, failures
from poleproof.oracle.standalone.matlab import function_name, matlab_file
from poleproof.oracle.standalone.python import python_file
from poleproof.oracle.summary import Summary, earlier_results, summarize
from poleproof.oracle.transcript import Transcript
from poleproof.programs import split

from .common import options, verdict_output
from .common.data_cases import data_cases
from .common.outputs import check_outputs, show

T = TypeVar("T")


@click.command(
    "verify",
    epilog=options.examples(
        "verify --implementation mine.py --save known.txt",
        "verify --implementation scipy --shrink --save test_scipy.py",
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
@click.option(
    "--data",
    type=options.PATH,
    metavar="FILE",
    help="Take cases from your own samples or model in place of the frozen corpus.",
)
@click.option("--shrink", is_flag=True, help="Reduce each kind of failure to a small case.")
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
    help="Write .json, JUnit .xml, .html, or the failures: as a list for --known (.txt), or as "
    "tests that run without poleproof (.py, .m). It may be repeated.",
)
@options.json
@options.band
@options.table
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
    data: Path | None = None,
    shrink: bool = False,
    band: tuple[float, float] | None = None,
    table: dict[str, Any] | None = None,
) -> bool:
    """Judge an implementation against the reference."""
    sources = {"--implementation": implementation, "--command": command, "--answers": answers}
    given = [(flag, str(value)) for flag, value in sources.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"give only one of {given[0][0]} and {given[1][0]}")
    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    if data and (fresh or answers):
        raise InputError("--data brings its own cases, so it takes no --fresh or --answers")
    if not data and (band or any((table or {}).values())):
        raise InputError("--band and the flags for tables are for the file of --data")
    flag, source = given[0] if given else ("--implementation", "fast")
    _check_saves(saves, shrink, is_offline=bool(answers))
    words = split(source) if flag == "--command" else [source]
    check_outputs(saves, [*filter(None, (known, compare, data)), *map(Path, words)])

    corpus = oracle.load_corpus()
    cases = (
        [] if fresh else select(data_cases(data, band, table or {}) if data else corpus, patterns)
    )
    transcript = _read(answers, Transcript) if answers else None
    listed = _read(known, known_failures) if known else {}
    earlier = _read(compare, earlier_results) if compare else None
    with ExitStack() as stack:
        subject = transcript or _subject(flag, source, timeout, stack)
        if fresh:
            # Answers made offline are to the cases of `poleproof cases`, which knows no adapter.
            cases = drawn(fresh, seed, patterns, None if answers or source == "fast" else subject)
        if earlier is not None and not any(case.id in earlier for case in cases):
            raise InputError(f"{compare}: it has no case in common with this run")
        results = _judged(subject, _solved(subject, cases, jobs, scheduler))
        reasons = reasons_by_id(listed, cases)
        found = causes([x for x in results if x.fails and x.case.id not in reasons], results)
        for cause in tqdm(found if shrink else (), "shrinking", leave=False, disable=None):
            cause.shrunk = shrinking.shrink(subject, cause.results[0])

    entries = {answers: transcript.answered if transcript else (), known: listed, compare: earlier}
    ignored = {str(x): unmatched(entries[x] or (), [*corpus, *cases]) for x in entries if x}
    flags = {"timeout": timeout and f"{timeout:g}", "data": data, "band": band, **(table or {})}
    replay = shlex.join(["poleproof", "verify", flag, source, *_as_words(flags)])
    drawn_from = seed if fresh else None
    summary = summarize(
        source, subject, results, drawn_from, replay, reasons, earlier, ignored, found
    )
    for path in saves:
        if path.suffix.lower() not in verdict_output.TEST_SUFFIXES:
            text = verdict_output.writer(path)(summary)
        elif path.suffix.lower() == ".m":
            text = matlab_file(list(failures(found, subject.unpromised)), path)
        else:
            adapter = words if flag == "--command" else source
            text = python_file(list(failures(found, subject.unpromised)), adapter, path)
        write_atomically(path, text)
    show(summary, verdict_output.text(summary), as_json)
    return bool(summary["ok"])


def _check_saves(saves: Sequence[Path], shrink: bool, *, is_offline: bool) -> None:
    """Refuse at once what would otherwise be refused after the run."""
    for path in saves:
        if path.suffix.lower() not in verdict_output.TEST_SUFFIXES:
            verdict_output.writer(path)
        # The adapter may import any source file, so each may be an input.
        elif path.is_file() and OPENING not in read_text(path, allow_empty=True):
            raise InputError(f"{path} is not a file of saved tests: give a new name")
        if path.suffix.lower() == ".m":
            function_name(path)
    if is_offline and (shrink or any(path.suffix.lower() == ".py" for path in saves)):
        raise InputError("--shrink and --save FILE.py call the adapter, which --answers cannot")


def _as_words(flags: dict[str, Any]) -> Iterator[str]:
    for name, value in flags.items():
        if value:
            yield f"--{name}"
            yield from () if value is True else map(str, value if name == "band" else [value])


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
