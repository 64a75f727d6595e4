"""The options of `poleproof stability`."""

from typing import Any

import click

from poleproof.cli import options as shared


@click.command()
@click.argument("file", type=shared.PATH)
@click.option(
    "--parameter",
    type=click.Choice(["s", "y", "z"], case_sensitive=False),
    help="S for matched ports, Y for shorted and Z for open ones.  [default: the file's own]",
)
@click.option(
    "--accuracy",
    type=float,
    default=1e-3,
    callback=shared.positive,
    help="The largest error that the data may have, relative to the largest sample.",
)
@click.option(
    "--order",
    type=click.IntRange(min=0),
    metavar="N",
    help="List N poles, both of a pair counted.  [default: those that are established]",
)
@click.option(
    "--interpolation",
    type=click.Choice(["rational", "spline", "linear"]),
    default="rational",
    help="Between the samples.",
)
@click.option("--real/--complex", default=True, help="Poles in conjugate pairs.")
@shared.plot
@shared.json
def stability(**options: Any) -> bool:
    """Say whether the circuit in a Touchstone FILE oscillates, and where.

    The exit status is 0 only if it is shown to be stable.
    """
    return shared.run("stability", options)
