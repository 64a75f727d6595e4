"""The commands and their options. Each imports its work only when it runs, so help is quick."""

import math
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import click

from poleproof import __version__
from poleproof.cli.outputs import printable
from poleproof.errors import InputError, UndecidedError

_PATH = click.Path(path_type=Path)


def _positive(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter(f"{value} is not a positive number")
    return value


def _hertz(text: str) -> float:
    number, prefix = re.findall(r"(?is)^(.*?) *(?:([kmgt]?)hz)?$", text.strip())[0]
    try:
        hertz = float(number) * 1000.0 ** " kmgt".index(prefix.lower())
    except ValueError:
        hertz = math.nan
    if not 0 <= hertz < 1e100 or text.strip().endswith("mHz"):
        raise click.BadParameter(f"{text!r} is not a frequency such as 2.5e9 or 2.5GHz")
    return hertz


_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")
_plot = click.option("--plot", type=_PATH, metavar="FILE", help="Draw to a .png, .svg or .pdf.")
_tol = click.option(
    "--tol",
    type=float,
    default=1e-3,
    callback=_positive,
    help="The largest error, relative to the largest sample.",
)
_parameter = click.option(
    "--parameter",
    type=click.Choice(["s", "y", "z"], case_sensitive=False),
    default="s",
    help="What to model. A file's data is converted.",
)
_save = click.option(
    "--save",
    "saves",
    type=_PATH,
    multiple=True,
    metavar="FILE",
    help="Write a model file (.json) or Touchstone (.s2p, .ts, ...). May be repeated.",
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="poleproof")
def poleproof() -> None:
    """Rational models of frequency responses: verified, reproduced, and fitted to your files.

    The exit status is 0 if all is well, 1 if a check failed or a tolerance was missed, and 2 for
    bad input.
    """


@poleproof.command()
@click.option("--out", type=_PATH, default="poleproof-report", metavar="DIR", help="The folder.")
@_json
def report(**options: Any) -> bool:
    """Verify, reproduce, and write DIR/index.html."""
    return _run("report", options)


@poleproof.command()
@click.option("--implementation", default="fast", metavar="NAME", help="fast or reference.")
@click.option(
    "--fresh",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Judge N new cases in place of the frozen corpus.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="S", help="For --fresh.")
@_json
def verify(**options: Any) -> bool:
    """Judge an implementation against the reference."""
    return _run("verify", options)


@poleproof.command()
@click.argument("paper", required=False)
@click.option("--out", type=_PATH, metavar="DIR", help="Write each figure to this folder.")
@_plot
@_json
def reproduce(**options: Any) -> bool:
    """Rebuild a publication's tables and figures.

    PAPER is doublets or adaptive-sampling. Without it, all are rebuilt.
    """
    return _run("reproduce", options)


@poleproof.command()
@click.argument("file", type=_PATH)
@_tol
@_parameter
@click.option("--real/--complex", default=True, help="Poles and residues in conjugate pairs.")
@click.option("--stable/--allow-unstable", default=True, help="Poles in the left half-plane.")
@click.option(
    "--max-poles", type=click.IntRange(min=0), default=300, metavar="N", help="The limit."
)
@_save
@click.option(
    "--points",
    type=click.IntRange(min=2),
    metavar="N",
    help="Save Touchstone at N even steps over the band, not at the file's frequencies.",
)
@_plot
@_json
def fit(**options: Any) -> bool:
    """Fit a pole-residue model to a Touchstone FILE."""
    return _run("fit", options)


@poleproof.command()
@click.argument("file", type=_PATH, required=False)
@click.option(
    "--command",
    metavar="CMD",
    help="Your program. It gets a frequency in hertz, last or in place of {}, and prints the real "
    "and imaginary part of each entry, row by row.",
)
@click.option("--band", nargs=2, type=_hertz, metavar="LOW HIGH", help="Such as 100MHz 20GHz.")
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
@click.option("--timeout", type=float, callback=_positive, metavar="SECONDS", help="For one call.")
@click.option(
    "--reference",
    type=float,
    default=50.0,
    callback=_positive,
    metavar="OHMS",
    help="The impedance of the program's ports.",
)
@_tol
@_parameter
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
@click.option("--journal", type=_PATH, metavar="FILE", help="Record each sample, and resume.")
@_save
@_plot
@_json
def sweep(**options: Any) -> bool:
    """Model a simulator from few calls.

    With --command and --band, it drives your program. With a Touchstone FILE, it replays that
    file to show how many of its points were needed.
    """
    return _run("sweep", options)


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run the command line, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        outcome = poleproof.main(arguments, "poleproof", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        sys.exit(2)
    except click.ClickException as error:
        _fail(error.format_message(), 2)
    except InputError as error:
        _fail(error, 2)
    except UndecidedError as error:
        _fail(f"undecided: {error}", 1)
    except click.Abort:
        _fail("interrupted", 130)
    sys.exit(1 if outcome is False else 0)


def _run(command: str, options: dict[str, Any]) -> bool:
    return bool(import_module(f"poleproof.cli.{command}").run(**options))


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"poleproof: {printable(message)}", err=True)
    sys.exit(status)
