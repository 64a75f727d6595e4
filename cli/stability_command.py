"""The declaration of the command."""

from typing import Any

import click

from poleproof.cli import options as shared


@click.command()
def stability(**options: Any) -> bool:
    return shared.run("stability", options)
