"""`poleproof cases`: the oracle's questions, without its answers."""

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
from poleproof.oracle.selection import select
from poleproof.text import printable, text_table

from .common import options
from .common.outputs import check_outputs, show

FORMAT, VERSION = "poleproof-cases", 1


@click.command("cases")
@click.argument("patterns", nargs=-1, metavar="[PATTERN]...")
@options.fresh
@options.seed
@click.option(
    "--export", type=options.PATH, metavar="DIR", help="Write the requests and their schema."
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

    PATTERN is an operation, an id, or an id with * and ?. A single id shows that case's inputs.
    """
    if requests and (export or as_json):
        raise InputError("--requests prints the requests alone, so it takes no --export or --json")
    cases = select(oracle.fresh_cases(fresh, seed) if fresh else oracle.load_corpus(), patterns)
    records = [
        {"id": x.id, "operation": x.operation, "clauses": list(x.clauses), "note": x.note}
        for x in cases
    ]
    index = {"format": FORMAT, "version": VERSION, "poleproof": __version__, "cases": records}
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
        head = [case.id, f"checks: {', '.join(case.clauses)}", f"meant to catch: {case.note}", ""]
        content = {**index, "cases": [{**records[0], "inputs": encode(case.inputs)}]}
        show(content, "\n".join([*head, *_described(case.inputs)]), as_json)
    else:
        rows = ((x.id, " ".join(x.clauses), x.note) for x in cases)
        listing = text_table(("case", "clauses", "meant to catch"), rows, left=3)
        show(index, f"{listing}\n\n{_count(cases)}", as_json)
    return True


def _count(cases: Sequence[oracle.Case]) -> str:
    return f"{len(cases)} case{'s' * (len(cases) != 1)}"


def _described(item: Any, path: str = "") -> Iterator[str]:
    """A line for each input, and an array in all its digits below its name."""
    if isinstance(item, dict):
        for name, value in item.items():
            yield from _described(value, f"{path}.{name}".lstrip("."))
    elif isinstance(item, list):
        for k, value in enumerate(item):
            yield from _described(value, f"{path}[{k}]")
    elif isinstance(item, np.ndarray):
        yield f"{path}, of shape {list(item.shape)}:"
        yield from (indent(str(row), "  ") for row in item.tolist())
    else:
        yield f"{path}: {item}"
