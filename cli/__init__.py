"""The `poleproof` command. Its readers and writers are in `poleproof.cli.files`."""

from poleproof.cli.group import main

__all__ = ["main"]
