"""Comments and names that every simulator reads as they are meant (spec/netlists.md)."""

import re
from collections.abc import Iterable

from poleproof.errors import InputError

_WIDEST = 200
"""A longer comment is cut, since some simulators break long lines."""


def comment_lines(title: str, comments: Iterable[str]) -> list[str]:
    """A netlist's first lines. As comments, they do no harm if one is taken for a title."""
    remarks = [comments] if isinstance(comments, str) else comments
    return [f"* {ascii(str(text))[1:-1][:_WIDEST]}" for text in (title, *remarks)]


def as_subcircuit_name(name: object) -> str:
    """Check a name that every simulator reads as one word."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
        raise InputError(
            "a subcircuit's name is a letter and up to 63 letters, digits and underscores, "
            f"not {name!r}"
        )
    return name
