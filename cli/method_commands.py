"""The commands that run a method on a user's own data, and their options."""

from typing import Any

import click

from poleproof.cli.common import options as shared


@click.command()
@click.argument("file", type=shared.PATH)
@shared.tol
@shared.parameter
@shared.band
@click.option("--real/--complex", default=True, help="Poles and residues in conjugate pairs.")
@click.option("--stable/--allow-unstable", default=True, help="Poles in the left half-plane.")
@click.option(
    "--max-poles", type=click.IntRange(min=0), default=300, metavar="N", help="The limit."
)
@shared.save
@shared.points
@shared.plot
@shared.json
@shared.table
def fit(**options: Any) -> bool:
    """Fit a pole-residue model to FILE.

    It is a Touchstone file, a table, or a state-space model in a .mat or .npz file.
    """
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
@shared.table
def sweep(**options: Any) -> bool:
    """Model a simulator from few calls.

    With --command and --band, it drives your program. With a FILE, as for fit, it replays that
    file to show how many of its points were needed.
    """
    return shared.run("sweep", options)


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE=VALUE...")
@click.option("--at", required=True, metavar="VALUE", help="The parameter value that is wanted.")
@click.option("--values", metavar="A,B,...", help="A value for each FILE, in place of =VALUE.")
@click.option("--log", "logarithmic", is_flag=True, help="Interpolate in the logarithm.")
@click.option(
    "--method",
    type=click.Choice(["linear", "spline", "hermite"]),
    default="linear",
    help="How matched poles and residues are interpolated.",
)
@click.option("--extrapolate", is_flag=True, help="Allow a value outside those given.")
@shared.tol
@shared.parameter
@shared.band
@click.option("--stable/--allow-unstable", default=True, help="For the fits of sampled files.")
@shared.save
@shared.points
@shared.plot
@shared.json
@shared.table
def parametric(**options: Any) -> bool:
    """Interpolate files over a parameter, by matching their poles.

    Each FILE is Touchstone, a table, or a model (.json, .mat, .npz). Several parameters are
    written FILE=1.5,20 and --at 1.7,25.
    """
    return shared.run("parametric", options)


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
@shared.band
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
@shared.table
def stability(**options: Any) -> bool:
    """Say whether the circuit in FILE oscillates, and where.

    FILE is Touchstone or a table. The exit status is 0 only if it is shown to be stable.
    """
    return shared.run("stability", options)


COMMANDS = (fit, sweep, parametric, stability, foster)
