"""The commands of the oracle: `verify`, `serve` and `cases`."""

from typing import Any

import click

from poleproof.cli.common import options as shared

_NAMES = "fast, reference, scipy, baryrat, pymor, scikit-rf, control, or your own FILE.py"

_fresh = click.option(
    "--fresh",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Take N new cases in place of the frozen corpus.",
)
_seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="S", help="For --fresh."
)


@click.command()
@click.option("--implementation", metavar="NAME", help=f"{_NAMES}.  [default: fast]")
@click.option("--command", metavar="CMD", help="Run an adapter that speaks the protocol.")
@click.option("--answers", type=shared.PATH, metavar="FILE", help="Judge replies made offline.")
@click.option(
    "--timeout",
    type=float,
    callback=shared.positive,
    metavar="SECONDS",
    help="The time for one case.  [default: 30; no limit for fast and reference]",
)
@click.option(
    "--case",
    "patterns",
    multiple=True,
    metavar="PATTERN",
    help="An operation, an id, or an id with * and ?. May be repeated.",
)
@_fresh
@_seed
@click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Solve fresh cases in N processes.  [default: one a core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Solve fresh cases on this Dask cluster.")
@click.option(
    "--known", type=shared.PATH, metavar="FILE", help="Your known failures, which must not pass."
)
@click.option(
    "--compare",
    type=shared.PATH,
    metavar="FILE",
    help="An earlier run's JSON. Lost accuracy fails the run.",
)
@click.option(
    "--save",
    "saves",
    type=shared.PATH,
    multiple=True,
    metavar="FILE",
    help="Write .json, JUnit .xml, .html, or the failures for --known (.txt). May be repeated.",
)
@shared.json
def verify(**options: Any) -> bool:
    """Judge an implementation against the reference."""
    return shared.run("verify", options)


@click.command(epilog=f"NAME is {_NAMES}.")
@click.argument("name", default="fast")
@click.option("--json", is_flag=True, expose_value=False, help="No effect: the lines are JSON.")
def serve(**options: Any) -> bool:
    """Speak the oracle's protocol for an implementation.

    It reads requests on standard input, and replies on standard output.
    """
    return shared.run("serve", options)


@click.command()
@click.argument("patterns", nargs=-1, metavar="[PATTERN]...")
@_fresh
@_seed
@click.option(
    "--export", type=shared.PATH, metavar="DIR", help="Write the requests and their schema."
)
@click.option("--requests", is_flag=True, help="Print the requests, as an adapter gets them.")
@shared.json
def cases(**options: Any) -> bool:
    """List, show or export the oracle's cases.

    PATTERN is an operation, an id, or an id with * and ?. A single id shows that case's inputs.
    """
    return shared.run("cases", options)


ORACLE_COMMANDS = [verify, serve, cases]
