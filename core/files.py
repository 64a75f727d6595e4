"""Reading a file of limited size, decoding its text, and writing one whole or not at all."""

import math
import os
import secrets
from pathlib import Path

import charset_normalizer

from .errors import InputError

MAX_BYTES = 500_000_000
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_32", "cp1252", "latin_1"]
"""A table of numbers has too few letters for a choice among more.

LTspice writes little-endian UTF-16 without a byte-order mark. Big-endian needs its mark, since two
short numbers can pass for it. Latin-1 takes any bytes, so a comment in another code page comes out
wrong, but does not cost the numbers.
"""


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as stream:
            size, parts, count = path.stat().st_size, [], 0
            # A pipe has no size, so the reading is limited as well. In pieces, since a read
            # reserves all that it is asked for.
            while max(size, count) <= limit and (part := stream.read(max(size + 1, 2**16))):
                parts.append(part)
                count += len(part)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if max(size, count) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 10**6} MB")
    return b"".join(parts)


def decode_text(content: bytes) -> str:
    """The text in the likeliest of the `ENCODINGS`, without a byte-order mark. It never fails."""
    # The default threshold is for prose, and takes numbers with their punctuation for no text.
    matches = charset_normalizer.from_bytes(
        content, cp_isolation=ENCODINGS, threshold=math.inf, preemptive_behaviour=False
    )
    return str(matches.best())


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside `path`, then rename. A link is followed, and missing folders are made."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".poleproof-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.write(
                    content.encode(errors="replace") if isinstance(content, str) else content
                )
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
