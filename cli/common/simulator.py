"""A user's program as a simulator: it gets a frequency, and prints the response."""

import math
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from poleproof import programs
from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.files import decode_text
from poleproof.formats.printed_response import read_response

MAX_OUTPUT = 50_000_000
WATCH = 0.05
"""Seconds between two looks at the output. At 1 GB/s, the limit is then passed by as much again."""


@dataclass(frozen=True)
class Program:
    """A command line, in which {} stands for the frequency. Otherwise that comes last."""

    command: str
    derivatives: int
    timeout: float | None
    _running: "set[subprocess.Popen[bytes]]" = field(default_factory=set)
    _terminated: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        if not programs.split(self.command):
            raise InputError("--command is empty")

    def __call__(self, hertz: float) -> Array:
        """A square matrix, and then its derivatives in s."""
        words = programs.split(self.command)
        words += ["{}"] * (not any("{}" in word for word in words))
        output = self._output([word.replace("{}", repr(hertz)) for word in words])
        return read_response(output, self.derivatives)

    def files(self) -> list[Path]:
        """The existing files that the command names, alone or as in --deck=FILE."""
        names = (x for word in programs.split(self.command) for x in (word, *word.split("=")))
        # Unlike Path's, this test takes a word that is too long for a name.
        return [Path(name) for name in names if os.path.isfile(name)]  # noqa: PTH113

    @contextmanager
    def ended_with_us(self) -> Iterator[None]:
        """Within it, SIGTERM ends the calls that are running, and then the sweep."""

        def end(number: int, _: object) -> None:
            self._terminated.set()
            for process in list(self._running):
                programs.kill(process, detached=bool(self.timeout))
            raise SystemExit(128 + number)

        if threading.current_thread() is not threading.main_thread():
            yield  # only the main thread gets signals
            return
        before = signal.signal(signal.SIGTERM, end)
        try:
            yield
        finally:
            signal.signal(signal.SIGTERM, before)

    def _output(self, words: list[str]) -> str:
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            # Without a time limit it keeps the terminal, where ssh may ask for a password.
            detached = bool(self.timeout)
            process = programs.start(words, (subprocess.DEVNULL, out, err), detached=detached)
            try:
                self._running.add(process)
                status = self._status(process, out)
            finally:
                if process.poll() is None:
                    programs.kill(process, detached=detached)
                    process.wait()
                self._running.discard(process)
            if status:
                raise InputError(f"the command exited with status {status}{_last_line(err)}")
            out.seek(0)
            return decode_text(out.read())

    def _status(self, process: "subprocess.Popen[bytes]", out: IO[bytes]) -> int:
        """Wait for its end, and hold it to the limits on its time and its output meanwhile."""
        deadline = time.monotonic() + (self.timeout or math.inf)
        while not self._terminated.is_set():
            with suppress(subprocess.TimeoutExpired):
                process.wait(min(WATCH, max(deadline - time.monotonic(), 0)))
            if os.fstat(out.fileno()).st_size > MAX_OUTPUT:
                raise InputError(f"the command printed more than {MAX_OUTPUT // 10**6} MB")
            if process.returncode is not None:
                return process.returncode
            if time.monotonic() >= deadline:
                raise InputError(f"the command ran for more than {self.timeout:g} s")
        raise InputError("the sweep was ended")


def _last_line(stream: IO[bytes]) -> str:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2000))
    lines = decode_text(stream.read()).strip().splitlines()
    return f": {lines[-1][-200:]}" if lines else ""
