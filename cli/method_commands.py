"""The commands that run a method on a user's own data, and their options."""

from typing import Any

import click

from poleproof.cli import options as shared


@click.command()
@click.argument("file", type=shared.PATH)
@shared.tol
@shared.parameter
@click.option("--real/--complex", default=True, help="Poles and residues in conjugate pairs.")
@click.option("--stable/--allow-unstable", default=True, help="Poles in the left half-plane.")
@click.option(
    "--max-poles", type=click.IntRange(min=0), default=300, metavar="N", help="The limit."
)
@shared.save
@click.option(
    "--points",
    type=click.IntRange(min=2),
    metavar="N",
    help="Save Touchstone at N even steps over the band, not at the file's frequencies.",
)
@shared.plot
@shared.json
def fit(**options: Any) -> bool:
    """Fit a pole-residue model to a Touchstone FILE."""
    return shared.run("fit", options)


@click.command()
@click.argument("file", type=shared.PATH, required=False)
@click.option(
    "--command",
    metavar="CMD",
    help="Your program. It gets a frequency in hertz, last or in place of {}, and prints the real "
    "and imaginary part of each entry, row by row.",
)
@click.option(
    "--band", nargs=2, type=shared.hertz, metavar="LOW HIGH", help="Such as 100MHz 20GHz."
)
@click.option(
    "--points",
    type=click.IntRange(2, 100_000),
    metavar="N",
    help="The frequencies to choose from.  [default: 1001]",
)
@click.option("--log", "logarithmic", is_flag=True, help="Space them logarithmically.")
@click.option(
    "--derivatives",
    type=click.IntRange(0, 20),
    default=0,
    metavar="T",
    help="The program also prints this many derivatives by the frequency in hertz.",
)
@click.option(
    "--timeout", type=float, callback=shared.positive, metavar="SECONDS", help="For one call."
)
@click.option(
    "--reference",
    type=float,
    default=50.0,
    callback=shared.positive,
    metavar="OHMS",
    help="The impedance of the program's ports.",
)
@shared.tol
@shared.parameter
@click.option(
    "--method",
    type=click.Choice(["consensus", "competing", "loewner"]),
    default="consensus",
    help="Ours, or one of the two published ones.",
)
@click.option("--passive", is_flag=True, help="Go on while a model of S gains power.")
@click.option(
    "--max-calls", type=click.IntRange(min=1), default=300, metavar="N", help="The budget."
)
@click.option(
    "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Calls at a time."
)
@click.option("--journal", type=shared.PATH, metavar="FILE", help="Record each sample, and resume.")
@shared.save
@shared.plot
@shared.json
def sweep(**options: Any) -> bool:
    """Model a simulator from few calls.

    With --command and --band, it drives your program. With a Touchstone FILE, it replays that
    file to show how many of its points were needed.
    """
    return shared.run("sweep", options)


from poleproof.cli.stability_command import stability  # noqa: E402

COMMANDS = (fit, sweep, stability)
