"""Score every peer on the frozen corpus: ``python -m poleproof.oracle.peers`` (docs/peers.md)."""

import sys
from collections import Counter
from collections.abc import Iterator

import click

from poleproof.errors import InputError

from .. import Program, Result, load_corpus, verify
from ..implementations import PEERS, implementation

SHOWN = ("pass", "lost digits", "wrong", "crash", "timeout", "unsupported")
HALF_THE_DIGITS = 1e-8


def outcome(result: Result) -> str:
    """The verdict, but a failure has only "lost digits" if all that fails is right to 1e-8."""
    if result.verdict != "fail":
        return result.verdict
    errors = [found.error for found in result.failed]
    slight = errors and all(x is not None and x <= HALF_THE_DIGITS for x in errors)
    return "lost digits" if slight else "wrong"


def rows() -> Iterator[list[str]]:
    """The counts of the outcomes for each operation that a peer offers."""
    cases = load_corpus()
    for peer in PEERS:
        with Program([sys.executable, "-m", "poleproof", "serve", peer]) as program:
            offered = [case for case in cases if program.supports(case.operation)]
            counts = Counter((x.case.operation, outcome(x)) for x in verify(program, offered))
        for operation, total in Counter(case.operation for case in offered).items():
            numbers = [counts[operation, name] for name in SHOWN]
            yield [program.name, f"`{operation}`", str(total), *map(str, numbers)]


@click.command()
def main() -> None:
    """Print the peers' scores as a Markdown table."""
    try:
        for peer in PEERS:
            implementation(peer)
        header = ["library", "operation", "cases", *SHOWN]
        table = [header, ["---", "---", *["--:"] * (len(header) - 2)], *rows()]
    except InputError as error:
        raise click.UsageError(str(error)) from None
    click.echo("\n".join(f"| {' | '.join(row)} |" for row in table))


if __name__ == "__main__":
    main()
