"""A user's file as text, however it was saved."""

import gzip
import io
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from poleproof.errors import InputError
from poleproof.files import MAX_BYTES, decode_text, read_bytes

_BINARY = (
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded"),
    (rb"PK\x03\x04", "a ZIP archive: unpack it, or save a spreadsheet as .xlsx or CSV"),
    (rb"\xd0\xcf\x11\xe0", "an old or an encrypted spreadsheet: save it as .xlsx or CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data"),
)
_LOOKALIKES = {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
HEAD = 1_000_000
"""So many bytes show the kind of a file."""


def plain_name(path: Path) -> Path:
    """The name without the suffix of gzip."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def read_unpacked(path: Path, limit: Callable[[bytes], int] = lambda head: MAX_BYTES) -> bytes:
    """A file's content, or what gzip has packed in it. Its first bytes may decide its `limit`."""
    content = read_bytes(path)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            parts = [stream.read(HEAD)]
            most = limit(parts[0])
            while parts[-1] and len(parts) * HEAD <= most + HEAD:
                parts.append(stream.read(HEAD))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file: {error}") from None
    if sum(map(len, parts)) > most:
        raise InputError(f"{path} unpacks to more than the limit of {most // 10**6} MB")
    return b"".join(parts)


def read_text(path: Path, *, allow_empty: bool = False) -> str:
    """UTF-8, UTF-16, UTF-32 or a Windows code page, with any line ends, as lines ending in \\n."""
    return text_of(read_unpacked(path), path, allow_empty=allow_empty)


def text_of(content: bytes, path: Path, *, allow_empty: bool = False) -> str:
    """As `read_text`, for content that is read already."""
    for signature, kind in _BINARY:
        if re.match(signature, content):
            raise InputError(f"{path} is {kind}")
    text = decode_text(content).rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    text = normalized(text)
    if not (allow_empty or re.search(r"\S", text)):
        raise InputError(f"{path} is empty")
    return text


def normalized(text: str) -> str:
    """With plain spaces, minus signs and line ends."""
    for odd, plain in _LOOKALIKES.items():
        text = text.replace(odd, plain)
    # A pattern is ten times slower, and is needed only for two returns in a row.
    text = re.sub(r"\r+", "\r", text) if "\r\r" in text else text
    return text.replace("\r\n", "\n").replace("\r", "\n")
