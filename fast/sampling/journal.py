"""A sweep's journal: a line of JSON for each sample, on disk as it arrives (docs/formats.md)."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from poleproof.errors import InputError

from ..numerics.arrays import Array

FORMAT, VERSION = "poleproof-journal", 1
MAX_BYTES = 500_000_000


class ChangedSourceError(InputError):
    """A file that defines the simulated structure is no longer what the journal has recorded."""


class Journal:
    """An open journal. `samples` maps each recorded point to its value and derivatives."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        derivatives: int,
        label: str,
        sources: Iterable[str | os.PathLike[str]] = (),
    ) -> None:
        self.path = Path(path)
        self.samples: dict[complex, Array] = {}
        header = {"format": FORMAT, "version": VERSION, "derivatives": derivatives, "label": label}
        if digests := {os.fspath(source): _digest(Path(source)) for source in sources}:
            header["sources"] = digests
        try:
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"the journal {self.path} is not a regular file")
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._stream = self.path.open("a+b")
        except OSError as error:
            raise InputError(f"cannot open the journal {self.path}: {error.strerror}") from None
        try:
            self._lock()
            self._load(header)
        except BaseException:
            self.close()
            raise

    def record(self, point: complex, stack: Array) -> None:
        """Add a sample, and wait until it is on disk."""
        values = np.stack([stack.real, stack.imag], axis=-1).tolist()
        self._append(json.dumps({"s": [point.real, point.imag], "values": values}).encode() + b"\n")

    def close(self) -> None:
        self._stream.close()

    def _lock(self) -> None:
        from portalocker import AlreadyLocked, LockException, LockFlags, portalocker

        # Unlike flock, which is the default, lockf is not handed on to a simulator's workers.
        locker = portalocker if sys.platform == "win32" else portalocker.LockfLocker()
        try:
            locker.lock(self._stream, LockFlags.EXCLUSIVE | LockFlags.NON_BLOCKING)
        except AlreadyLocked:
            raise InputError(f"the journal {self.path} is in use by another sweep") from None
        except LockException:
            pass  # some network file systems have no locks

    def _load(self, header: dict[str, Any]) -> None:
        if self.path.stat().st_size > MAX_BYTES:
            raise InputError(f"{self.path} is larger than the limit of {MAX_BYTES // 10**6} MB")
        self._stream.seek(0)
        content, opening = self._stream.read(), json.dumps(header).encode() + b"\n"
        if opening.startswith(content):
            self._append(opening[len(content) :])
            return
        first, *lines = content.split(b"\n")
        if changed := self._changed_sources(first, header):
            if any(map(bytes.strip, lines)):
                raise ChangedSourceError(
                    f"{changed[0]} has changed since the journal {self.path} was begun, "
                    "so its samples may be those of another structure"
                )
            self._stream.truncate(0)  # it has no sample yet
            self._append(opening)
            return
        for number, line in enumerate(lines, 2):
            try:
                if line.strip():
                    self._read(line, header["derivatives"])
            except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
                if number <= len(lines):
                    raise InputError(
                        f"line {number} of the journal {self.path} is damaged"
                    ) from None
                # The last line has no end: the sweep was killed while it wrote.
                self._stream.truncate(len(content) - len(line))
                return
        if not content.endswith(b"\n"):
            self._append(b"\n")

    def _changed_sources(self, line: bytes, header: dict[str, Any]) -> list[str]:
        """The files whose content is not the recorded one. Any other difference is refused."""
        try:
            found = json.loads(line)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict) or found.get("format") != FORMAT:
            raise InputError(f"{self.path} exists, and is not the journal of a sweep")
        for key in ("version", "derivatives", "label"):
            if found.get(key) != header[key]:
                raise InputError(
                    f"the journal {self.path} belongs to another sweep: its {key} is "
                    f"{found.get(key)!r}, not {header[key]!r}"
                )
        if not isinstance(recorded := found.get("sources", {}), dict):
            raise InputError(f"line 1 of the journal {self.path} is damaged")
        now = header.get("sources", {})
        return [name for name in now if recorded.get(name, now[name]) != now[name]]

    def _read(self, line: bytes, derivatives: int) -> None:
        item = json.loads(line)
        pairs, (real, imag) = np.array(item["values"], float), map(float, item["s"])
        if pairs.ndim not in (2, 4) or (len(pairs), pairs.shape[-1]) != (derivatives + 1, 2):
            raise ValueError
        stack = pairs.view(complex)[..., 0]
        other = next(iter(self.samples.values()), stack)
        if other.shape != stack.shape or not np.isfinite([real, imag, *pairs.flat]).all():
            raise ValueError
        self.samples[complex(real, imag)] = stack

    def _append(self, content: bytes) -> None:
        try:
            self._stream.write(content)
            self._stream.flush()
            os.fsync(self._stream.fileno())
        except OSError as error:
            raise InputError(f"cannot write the journal {self.path}: {error.strerror}") from None


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
