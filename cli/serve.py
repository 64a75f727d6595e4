"""`poleproof serve`: an implementation in Python as an adapter that speaks the protocol."""

import os
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import BinaryIO

import click

from poleproof.errors import InputError
from poleproof.files import decode_text
from poleproof.oracle.implementations import from_file, implementation
from poleproof.oracle.protocol import MAX_LINE
from poleproof.oracle.serving import serve

from .common import options


@click.command(
    "serve", epilog=f"NAME is {options.IMPLEMENTATIONS}.\n\n{options.examples('serve scipy')}"
)
@click.argument("name", default="fast")
@click.option(
    "--json", is_flag=True, expose_value=False, help="This changes nothing, as the lines are JSON."
)
def run(name: str) -> bool:
    """Speak the oracle's protocol for an implementation.

    It reads requests on standard input, and replies on standard output.
    """
    with (
        suppress(BrokenPipeError),
        os.fdopen(os.dup(0), "rb") as source,
        os.fdopen(os.dup(1), "wb") as sink,
        redirect_stdout(sys.stderr),
    ):
        # What the implementation reads or prints, even from C or Fortran and even as the process
        # exits, is no part of the protocol.
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        subject = from_file(Path(name)) if name.endswith(".py") else implementation(name)

        def send(line: str) -> None:
            sink.write(line.encode())
            sink.flush()

        serve(subject, _lines(source), send)
    return True


def _lines(source: BinaryIO) -> Iterator[str]:
    while line := source.readline(MAX_LINE + 1):
        if len(line) > MAX_LINE:
            raise InputError(f"a request is longer than the limit of {MAX_LINE:,} bytes")
        yield decode_text(line)
