"""Starting a user's program from a command line, and ending it with all that it has started."""

import contextlib
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import IO

import psutil

from .errors import InputError

Stream = IO[bytes] | int


def split(command: str) -> list[str]:
    """The words of a command line. On Windows a backslash is part of a path, and no escape."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":
        words.escape, words.quotes = "", '"'
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}") from None


def start(
    words: Sequence[str], streams: tuple[Stream, Stream, Stream], *, detached: bool
) -> "subprocess.Popen[bytes]":
    """Run a program on these standard streams. A `detached` one has no terminal to ask on."""
    stdin, stdout, stderr = streams
    try:
        return subprocess.Popen(
            words, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=detached
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot run {words[0]}: {getattr(error, 'strerror', error)}") from None


def kill(child: "subprocess.Popen[bytes]", *, detached: bool) -> None:
    """Kill a program and its descendants. Only a detached one's orphans can still be found."""
    descendants = []
    if child.poll() is None:
        with contextlib.suppress(psutil.Error):
            descendants = psutil.Process(child.pid).children(recursive=True)
    if detached and sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    for descendant in descendants:
        with contextlib.suppress(psutil.Error):
            descendant.kill()
