"""The command line, with a module for each command. It parses no file and computes nothing.

Start with `group`, which lists the commands. What they share is in `common`.
"""

from .group import main

__all__ = ["main"]
