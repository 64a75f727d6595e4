"""`poleproof cases`: the oracle's questions, and what an answer looks like."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from poleproof import __version__, oracle
from poleproof.errors import InputError
from poleproof.files import write_atomically
from poleproof.oracle import protocol
from poleproof.oracle.encoding import encode
from poleproof.oracle.explaining import described
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.sample_answers import sample_reply, shortest
from poleproof.oracle.selection import drawn, select
from poleproof.text import printable, text_table

from .common import options
from .common.outputs import check_outputs, show

FORMAT, VERSION = "poleproof-cases", 1

_BASES = {
    "proved": "the expected answer is proved",
    "solved": "it is solved by the reference",
    "planted": "it is judged against a planted truth",
}


@click.command(
    "cases", epilog=options.examples('cases "roots/*"', "cases evaluate --out questions")
)
@click.argument("patterns", nargs=-1, metavar="[PATTERN]...")
@options.fresh
@options.seed
@click.option(
    "--out",
    "export",
    type=options.PATH,
    metavar="DIR",
    help="Write the requests and their schema to this folder.",
)
@click.option("--requests", is_flag=True, help="Print the requests, as an adapter gets them.")
@options.json
def run(
    patterns: Sequence[str],
    fresh: int | None,
    seed: int,
    export: Path | None,
    requests: bool,
    as_json: bool,
) -> bool:
    """List, show or export the oracle's cases.

    PATTERN is an operation, an id, or an id with * and ?. A single id shows that case's inputs
    and a right answer. A single operation lists its cases, and shows a short one in that way.
    """
    if requests and (export or as_json):
        raise InputError("--requests prints the requests alone, so it takes no --out or --json")
    cases = drawn(fresh, seed, patterns) if fresh else select(oracle.load_corpus(), patterns)
    if requests or export:
        cases = [case for case in cases if not OPERATIONS[case.operation].live]
        if not cases:
            raise InputError("a live sweep needs the judge as its simulator, so it has no export")
        cases.sort(key=lambda case: bool(_departures(case)))  # every adapter takes the basic ones
    records = [
        {"id": x.id, "operation": x.operation, "clauses": list(x.clauses), "note": x.note}
        | {"proved": x.proved, "basis": x.basis, "optional": _departures(x)}
        for x in cases
    ]
    index: dict[str, Any] = {"format": FORMAT, "version": VERSION, "poleproof": __version__}
    index |= {"cases": records}
    if requests:
        click.echo(_requests(cases), nl=False)
    elif export:
        files = {
            export / "requests.jsonl": _requests(x for x in cases if not _departures(x)),
            export / "optional-requests.jsonl": _requests(filter(_departures, cases)),
            export / "cases.json": json.dumps(index, indent=1) + "\n",
            export / protocol.SCHEMA.name: protocol.SCHEMA.read_text(encoding="utf-8"),
        }
        check_outputs(files)
        for path, text in files.items():
            write_atomically(path, text)
        names = ", ".join(path.name for path in files)
        show(index, printable(f"{_count(cases)} in {export}: {names}"), as_json)
    elif list(patterns) == [(case := cases[0]).id]:
        example, text = _example(case)
        show({**index, "cases": [records[0] | example]}, text, as_json)
    else:
        blocks = [_table(cases), _count(cases)]
        if list(patterns) == [case.operation]:
            index["example"], text = _example(shortest(cases))
            blocks += [_inputs(case.operation), f"For example, {text}"]
        show(index, "\n\n".join(blocks), as_json)
    return True


def _departures(case: oracle.Case) -> list[str]:
    return OPERATIONS[case.operation].departures(case)


def _needs(case: oracle.Case) -> str:
    """What sets a case apart from a basic one."""
    return ", ".join(x if x in case.inputs else f"no {x}" for x in _departures(case))


def _requests(cases: Iterable[oracle.Case]) -> str:
    return "".join(map(protocol.request_line, cases))


def _table(cases: Sequence[oracle.Case]) -> str:
    if not any(map(_departures, cases)):
        rows = [(x.id, " ".join(x.clauses), x.note) for x in cases]
        return text_table(("case", "clauses", "meant to catch"), rows, left=3)
    wider = [(x.id, " ".join(x.clauses), _needs(x), x.note) for x in cases]
    return text_table(("case", "clauses", "optional inputs", "meant to catch"), wider, left=4)


def _inputs(name: str) -> str:
    basic, optional = OPERATIONS[name].inputs.split(), OPERATIONS[name].options.split()
    return f"inputs: {', '.join(basic)}\noptional inputs: {', '.join(optional) or 'none'}"


def _example(case: oracle.Case) -> tuple[dict[str, Any], str]:
    """A case with a right answer, as data and as text."""
    reply = sample_reply(case)
    line = protocol.reply_line(case.id, reply)
    lines = [case.id, f"checks: {', '.join(case.clauses)}", f"meant to catch: {case.note}"]
    if case.basis:
        lines.append(_BASES[case.basis])
    if needs := _needs(case):
        lines.append(f"optional inputs: {needs}")
    answer = reply.content if reply.kind == "answer" else {reply.kind: reply.content}
    lines += ["", *described(case.inputs), "", "A right answer:", "", *described(answer)]
    lines += ["", "As an adapter sends it:", "", line.strip()]
    return {"inputs": encode(case.inputs), **json.loads(line)}, "\n".join(lines)


def _count(cases: Sequence[oracle.Case]) -> str:
    return f"{len(cases)} case{'s' * (len(cases) != 1)}"
