"""The `poleproof` command: its list of commands, and the exit status of all."""

import os
import sys
import warnings
from collections import UserDict
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from poleproof import __version__
from poleproof.errors import InputError, ResultWarning, UndecidedError
from poleproof.text import printable

from .common.options import examples

TRACEBACK = "POLEPROOF_TRACEBACK"
COMMANDS = {
    "cases": "List, show or export the oracle's cases.",
    "check": "Audit a MODEL from any tool: stability, passivity, spurious poles.",
    "doublets": "Remove the poles that FILE's errors give its interpolant.",
    "fit": "Fit a pole-residue model to FILE.",
    "foster": "Fit inductors and capacitors to a one-port FILE.",
    "parametric": "Interpolate files over a parameter, with an estimate of the error.",
    "report": "Verify, reproduce, and write DIR/index.html.",
    "reproduce": "Rebuild a publication's tables and figures.",
    "serve": "Speak the oracle's protocol for an implementation.",
    "stability": "Say whether the circuit in FILE oscillates, and where.",
    "sweep": "Model a simulator from few calls.",
    "verify": "Judge an implementation against the reference.",
}
"""The first line of each command's help. The module of that name has the command, as `run`."""


class _Commands(UserDict[str, Any]):
    """Imports a command when it is asked for, so that none waits for the others' libraries."""

    def __getitem__(self, name: str) -> Any:
        super().__getitem__(name)
        return import_module(f"{__package__}.{name}").run


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_Group,
    commands=_Commands(COMMANDS),
    epilog=examples("report", "fit filter.s2p --plot filter.png", "fit --help"),
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__, prog_name="poleproof")
def poleproof() -> None:
    """Rational models of frequency responses: verified, reproduced, and fitted to your files.

    The exit status is 0 if all is well, 1 if a check failed or a tolerance was missed, and 2 for
    bad input.
    """


def main(arguments: list[str] | None = None) -> NoReturn:
    """Run the command line, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ResultWarning)
            # One library's notice to another is nothing that a user can act on.
            warnings.filterwarnings("ignore", category=DeprecationWarning, module="(?!poleproof)")
            warnings.showwarning = _warn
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
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()  # or Python would try to write it again as it exits
        _fail(f"cannot go on: {error.strerror or error}", 2)
    except SystemExit as error:
        # Click exits by itself only at a closed pipe, and its 1 would mean a missed tolerance.
        sys.exit(141 if error.code == 1 else error.code)
    except click.Abort:
        _fail("interrupted", 130)
    except Exception as error:  # Python's own status would be 1
        if os.environ.get(TRACEBACK):
            raise
        _fail(f"cannot go on: {type(error).__name__}: {error} (set {TRACEBACK}=1 to see where)", 2)
    sys.exit(1 if outcome is False else 0)


def _warn(message: object, *origin: Any, **more: Any) -> None:
    click.echo(f"poleproof: warning: {printable(message)}", err=True)


def _fail(message: object, status: int) -> NoReturn:
    click.echo(f"poleproof: {printable(message)}", err=True)
    sys.exit(status)
