"""A child process that is talked to in lines, and that can never block its parent."""

import contextlib
import os
import subprocess
import time
from collections.abc import Sequence
from queue import Empty, Full, Queue
from threading import Event, Thread
from typing import IO

from poleproof import programs
from poleproof.files import decode_text


class Process:
    """A thread serves each of its three streams, so that every wait has a deadline."""

    def __init__(self, words: Sequence[str], max_line: int) -> None:
        pipe = subprocess.PIPE
        self._child = programs.start(words, (pipe, pipe, pipe), detached=True)
        self._max_line, self._complaints, self._ended = max_line, b"", Event()
        self._unsent: Queue[bytes | None] = Queue()
        self._unread: Queue[bytes] = Queue(8)
        jobs = (self._write, self._read, self._listen)
        streams = (self._child.stdin, self._child.stdout, self._child.stderr)
        self._threads = [
            Thread(target=job, args=(stream,), daemon=True)
            for job, stream in zip(jobs, streams, strict=True)
        ]
        for thread in self._threads:
            thread.start()

    def send(self, line: str) -> None:
        """Queue a line for its standard input."""
        self._complaints = b""
        self._unsent.put(line.encode())

    def receive(self, deadline: float) -> str:
        """The next line that is not blank. One that is too long comes in pieces.

        Raises `TimeoutError` once `time.monotonic()` is past `deadline`, and `EOFError` if no
        line can come any more.
        """
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(Empty):
                if not (line := self._unread.get(timeout=min(left, 1))):
                    raise EOFError
                if text := decode_text(line).strip():
                    return text
        # A child that it left behind may hold the stream open.
        raise TimeoutError if self._child.poll() is None else EOFError

    def end(self, patience: float = 0) -> str:
        """Close its input, wait for `patience` seconds, and kill it. Says how it ended."""
        self._unsent.put(None)
        self._ended.set()
        try:
            status = self._child.wait(patience)
            how = f"exited with status {status}" if status >= 0 else f"died of signal {-status}"
        except subprocess.TimeoutExpired:
            how = "closed its standard output"
        finally:
            programs.kill(self._child, detached=True)
            self._child.wait()
        self._threads[-1].join(1)
        lines = decode_text(bytes(self._complaints)).split("\n")
        last = " | ".join([line.strip()[:400] for line in lines if line.strip()][-3:])
        return f"{how}, after writing: {last}" if last else how

    def _write(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:
            while (line := self._unsent.get()) is not None:
                stream.write(line)
                stream.flush()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            while True:
                line = stream.readline(self._max_line)
                while not self._ended.is_set():
                    with contextlib.suppress(Full):
                        self._unread.put(line, timeout=0.1)
                        break
                if not line:
                    return

    def _listen(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 65536):
                self._complaints = (self._complaints + chunk)[-4000:]
