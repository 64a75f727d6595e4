"""A user's program as a simulator: it gets a frequency, and prints the response."""

import os
import shlex
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from typing import IO

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.encodings import decoded
from poleproof.formats.printed_response import read_response

MAX_OUTPUT = 50_000_000


@dataclass(frozen=True)
class Program:
    """A command line, in which {} stands for the frequency. Otherwise that comes last."""

    command: str
    derivatives: int
    timeout: float | None

    def __post_init__(self) -> None:
        if not self._words():
            raise InputError("--command is empty")

    def __call__(self, hertz: float) -> Array:
        """A square matrix, and then its derivatives in s."""
        words = self._words()
        words += ["{}"] * (not any("{}" in word for word in words))
        output = self._output([word.replace("{}", repr(hertz)) for word in words])
        return read_response(output, self.derivatives)

    def _words(self) -> list[str]:
        try:
            return shlex.split(self.command, posix=sys.platform != "win32")
        except ValueError as error:
            raise InputError(f"--command cannot be split into words: {error}") from None

    def _output(self, words: list[str]) -> str:
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            try:
                # With a time limit it gets a group of its own, so that its children end with it.
                process = subprocess.Popen(
                    words,
                    stdin=subprocess.DEVNULL,
                    stdout=out,
                    stderr=err,
                    start_new_session=bool(self.timeout),
                )
            except OSError as error:
                raise InputError(f"cannot run {words[0]}: {error.strerror}") from None
            try:
                status = process.wait(self.timeout)
            except subprocess.TimeoutExpired:
                raise InputError(f"the command ran for more than {self.timeout:g} s") from None
            finally:
                self._end(process)
            if status:
                raise InputError(f"the command exited with status {status}{_last_line(err)}")
            if out.seek(0, os.SEEK_END) > MAX_OUTPUT:
                raise InputError(f"the command printed more than {MAX_OUTPUT // 10**6} MB")
            out.seek(0)
            return decoded(out.read())

    def _end(self, process: "subprocess.Popen[bytes]") -> None:
        if process.poll() is None:
            if self.timeout and sys.platform != "win32":
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()


def _last_line(stream: IO[bytes]) -> str:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - 2000))
    lines = stream.read().decode(errors="replace").strip().splitlines()
    return f": {lines[-1][-200:]}" if lines else ""
