"""`poleproof cases`: the oracle's questions, and what an answer looks like."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import indent
from typing import Any

import click
import numpy as np

from poleproof import __version__, oracle
from poleproof.errors import InputError
from poleproof.files import write_atomically
from poleproof.oracle import protocol
from poleproof.oracle.encoding import encode
from poleproof.oracle.operations import OPERATIONS
from poleproof.oracle.sample_answers import sample_reply, shortest
from poleproof.oracle.selection import select
from poleproof.text import printable, text_table

from .common import options
from .common.outputs import check_outputs, show

FORMAT, VERSION = "poleproof-cases", 1


@click.command(
    "cases", epilog=options.examples('cases "roots/*"', "cases evaluate --out questions")
)
@click.argument("patterns", nargs=-1, metavar="[PATTERN]...")
@options.edition
@options.fresh
@options.seed
@click.option(
    "--out",
    "--export",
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
    edition: int | None = None,
) -> bool:
    """List, show or export the oracle's cases.

    PATTERN is an operation, an id, or an id with * and ?. A single id shows that case's inputs
    and a right answer. A single operation lists its cases, and shows a short one in that way.
    """
    if requests and (export or as_json):
        raise InputError("--requests prints the requests alone, so it takes no --out or --json")
    pool = oracle.fresh_cases(fresh, seed, edition=edition) if fresh else None
    cases = select(pool or oracle.load_corpus(edition=edition), patterns)
    if requests or export:
        cases = [case for case in cases if not OPERATIONS[case.operation].live]
        if not cases:
            raise InputError("a live sweep needs the judge as its simulator, so it has no export")
    records = [
        {"id": x.id, "operation": x.operation, "clauses": list(x.clauses), "note": x.note}
        | {"proved": x.proved}
        for x in cases
    ]
    index: dict[str, Any] = {"format": FORMAT, "version": VERSION, "poleproof": __version__}
    index |= {"edition": cases[0].edition, "cases": records}
    if requests:
        click.echo("".join(map(protocol.request_line, cases)), nl=False)
    elif export:
        files = {
            export / "requests.jsonl": "".join(map(protocol.request_line, cases)),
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
        rows = ((x.id, " ".join(x.clauses), x.note) for x in cases)
        blocks = [text_table(("case", "clauses", "meant to catch"), rows, left=3), _count(cases)]
        if list(patterns) == [case.operation]:
            index["example"], text = _example(shortest(cases))
            blocks.append(f"For example, {text}")
        show(index, "\n\n".join(blocks), as_json)
    return True


def _example(case: oracle.Case) -> tuple[dict[str, Any], str]:
    """A case with a right answer, as data and as text."""
    reply = sample_reply(case)
    line = protocol.reply_line(case.id, reply)
    lines = [case.id, f"checks: {', '.join(case.clauses)}", f"meant to catch: {case.note}"]
    lines += ["the expected answer is proved"] * case.proved
    answer = reply.content if reply.kind == "answer" else {reply.kind: reply.content}
    lines += ["", *_described(case.inputs), "", "A right answer:", "", *_described(answer)]
    lines += ["", "As an adapter sends it:", "", line.strip()]
    return {"inputs": encode(case.inputs), **json.loads(line)}, "\n".join(lines)


def _count(cases: Sequence[oracle.Case]) -> str:
    return f"{len(cases)} case{'s' * (len(cases) != 1)}"


def _described(item: Any, path: str = "") -> Iterator[str]:
    """A line for each input, and an array in all its digits below its name."""
    if isinstance(item, dict):
        for name, value in item.items():
            yield from _described(value, f"{path}.{name}".lstrip("."))
    elif isinstance(item, list) and all(isinstance(x, int) for x in item):
        yield f"{path}: {item}"
    elif isinstance(item, list):
        for k, value in enumerate(item):
            yield from _described(value, f"{path}[{k}]")
    elif isinstance(item, np.ndarray) and item.ndim:
        yield f"{path}, of shape {list(item.shape)}:"
        yield from (indent(str(row), "  ") for row in item.tolist())
    else:
        yield f"{path}: {item}"
