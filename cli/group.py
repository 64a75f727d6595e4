"""The command line: the suite's own commands, and the exit status of all."""

import sys
from typing import Any, NoReturn

import click

from poleproof import __version__
from poleproof.cli.common import options as shared
from poleproof.cli.common.outputs import printable
from poleproof.cli.method_commands import COMMANDS
from poleproof.cli.oracle_commands import ORACLE_COMMANDS
from poleproof.errors import InputError, UndecidedError


@click.group(
    commands=[*COMMANDS, *ORACLE_COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__, prog_name="poleproof")
def poleproof() -> None:
    """Rational models of frequency responses: verified, reproduced, and fitted to your files.

    The exit status is 0 if all is well, 1 if a check failed or a tolerance was missed, and 2 for
    bad input.
    """


@poleproof.command()
@click.option(
    "--out", type=shared.PATH, default="poleproof-report", metavar="DIR", help="The folder."
)
@shared.json
def report(**options: Any) -> bool:
    """Verify, reproduce, and write DIR/index.html."""
    return shared.run("report", options)


@poleproof.command()
@click.argument("paper", required=False)
@click.option(
    "--data",
    type=shared.PATH,
    metavar="DIR",
    help="The folder of microthruster.mat, for pole-matching.",
)
@click.option("--out", type=shared.PATH, metavar="DIR", help="Write each figure to this folder.")
@shared.plot
@shared.json
def reproduce(**options: Any) -> bool:
    """Rebuild a publication's tables and figures.

    PAPER is doublets, adaptive-sampling, pole-matching, unstable-poles or foster. Without it, all
    are rebuilt.
    """
    return shared.run("reproduce", options)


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


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"poleproof: {printable(message)}", err=True)
    sys.exit(status)
