"""A user's file as text, however it was saved."""

import codecs
import re
from pathlib import Path

from poleproof.errors import InputError
from poleproof.files import read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded"),
    (rb"PK\x03\x04", "a ZIP archive or a spreadsheet"),
    (rb"\x1f\x8b", "compressed with gzip"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data"),
)
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None}
)


def read_text(path: Path, *, allow_empty: bool = False) -> str:
    """UTF-8, UTF-16, UTF-32 or a Windows code page, with any line ends, as lines ending in \\n."""
    content = read_bytes(path)
    for signature, kind in _BINARY:
        if re.match(signature, content):
            raise InputError(f"{path} is {kind}")
    text = decoded(content).rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    text = text.replace("\x1a", "") if text.isascii() else text.translate(_LOOKALIKES)
    if not (text.strip() or allow_empty):
        raise InputError(f"{path} is empty")
    return re.sub(r"\r+\n?", "\n", text)


def decoded(content: bytes) -> str:
    """Text in the encoding that its first bytes suggest."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content.rstrip(b"\0")[:200]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) // 3 > 0:
            return content.decode(encoding, errors="replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        # Numbers and keywords are ASCII in every code page, so only comments can come out wrong.
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
