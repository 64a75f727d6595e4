"""A user's program as a simulator: it gets a frequency, and prints the response."""

import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from typing import IO

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array
from poleproof.formats.encodings import decoded

MAX_OUTPUT = 50_000_000

_NUMBER = r"(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf|nan)"
_COMPLEX = re.compile(rf"([-+]?{_NUMBER})[ \t]*([-+])[ \t]*({_NUMBER})(?:im|i|j)\b")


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
        numbers = _numbers(self._output([word.replace("{}", repr(hertz)) for word in words]))
        orders = self.derivatives + 1
        ports = math.isqrt(len(numbers) // (2 * orders))
        if not ports or len(numbers) != 2 * orders * ports**2:
            times = f", and as many for each of {self.derivatives} derivatives" * (orders > 1)
            raise InputError(
                f"the command printed {len(numbers)} numbers, not the real and imaginary parts of "
                f"a square matrix{times}"
            )
        stack = np.array(numbers).view(complex).reshape(orders, ports, ports)
        if not np.isfinite(stack).all():
            raise InputError("the command printed a number that is not finite")
        in_s: Array = stack / (2j * np.pi) ** np.arange(orders)[:, None, None]
        return in_s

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


def _numbers(output: str) -> list[float]:
    """Real and imaginary parts in turn, from pairs of numbers or from 1+2j, 1 + 2i and the like."""
    text = re.sub(r"[!#].*", "", output).lower()
    text = _COMPLEX.sub(r"\1\2\3j", text)
    tokens = re.sub(r"[][(),;]", " ", text).split()
    literal = any(token.endswith("j") for token in tokens)
    numbers: list[float] = []
    for token in tokens:
        try:
            value = complex(re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", token))
        except ValueError:
            raise InputError(
                f"the command printed {token[:30]!r}, which is no number: send messages to "
                "standard error, or start them with #"
            ) from None
        numbers += [value.real, value.imag] if literal else [value.real]
    return numbers
