"""How a message names its file, and the argument that would settle what the file leaves open."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np

from poleproof.errors import InputError

Spelling = Callable[[str, str | None], str]


def _in_python(name: str, value: str | None) -> str:
    return f"`{name}`" if value is None else f'{name}="{value}"'


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_in_python)


def keyword(name: str, value: str | None = None) -> str:
    """A reader's keyword as its caller would write it, with a value for an example."""
    return _spelling.get()(name, value)


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few of a file's names, for a message."""
    return ", ".join([*names[:most], *["..."] * (len(names) > most)])


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """For a caller whose own users write the keywords in another way.

    Rewriting finished messages would not do, since they also hold file names and headings.
    """
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


@contextmanager
def named(path: Path) -> Iterator[None]:
    """Put the file's name before a refusal. Its numbers may overflow, which the readers test."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
