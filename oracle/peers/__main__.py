"""Score every peer on the frozen corpus: ``python -m poleproof.oracle.peers`` (docs/peers.md)."""

import sys
from collections import Counter
from collections.abc import Iterator

import click

from poleproof.errors import InputError

from .. import Program, load_corpus, verify
from ..implementations import PEERS, implementation
from ..judging import FAILURES, VERDICTS

SHOWN = ("pass", *FAILURES, "unsupported")


def rows() -> Iterator[list[str]]:
    """The counts of the verdicts for each operation that a peer offers."""
    cases = load_corpus()
    for peer in PEERS:
        with Program([sys.executable, "-m", "poleproof", "serve", peer]) as program:
            offered = [case for case in cases if program.supports(case.operation)]
            counts = Counter((x.case.operation, x.verdict) for x in verify(program, offered))
        for operation in dict.fromkeys(case.operation for case in offered):
            numbers = [counts[operation, verdict] for verdict in SHOWN]
            total = sum(counts[operation, verdict] for verdict in VERDICTS)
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
