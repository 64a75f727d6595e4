"""The declaration of the command."""

from typing import Any

import click

from poleproof.cli import options as shared


@click.command()
@click.argument("file", type=shared.PATH)
@click.option(
    "--elements",
    type=click.IntRange(1, 100),
    metavar="N",
    help="The most elements.  [default: the fewest that explain the data]",
)
@click.option(
    "--termination",
    type=click.Choice(["short", "open"], case_sensitive=False),
    help="What the circuit is at 0 Hz.  [default: whichever fits]",
)
@click.option(
    "--form",
    type=click.Choice(["cauer1", "cauer2", "foster1", "foster2"], case_sensitive=False),
    default="cauer1",
    help="Series L and shunt C, the reverse, a chain of tanks, or a row of traps.",
)
@click.option(
    "--tol",
    type=float,
    callback=shared.positive,
    help="The largest error in reflectance: stop there, or exit with 1.",
)
@click.option(
    "--resistance",
    type=float,
    callback=shared.positive,
    metavar="OHMS",
    help="Reactances near it count most.  [default: the port's for S, else the median |Z|]",
)
@click.option(
    "--band", nargs=2, type=shared.hertz, metavar="LOW HIGH", help="Fit only these frequencies."
)
@shared.table
@click.option("--spice", type=shared.PATH, metavar="FILE", help="Write a SPICE subcircuit.")
@click.option("--name", default="ladder", metavar="NAME", help="That of the subcircuit.")
@shared.plot
@shared.json
def foster(**options: Any) -> bool:
    """Fit inductors and capacitors to a one-port FILE.

    FILE is Touchstone, or a table of reactances. Loss is left out of the circuit, and reported.
    """
    return shared.run("foster", options)
