"""The numeric matrices of a MAT file of version 5 to 7, read by `scipy.io.loadmat`.

`loadmat` unpacks without a limit, and one damaged type code makes it crash the interpreter. So it
gets one matrix at a time, whose size and tags have been checked. The constants are those of
MathWorks' "MAT-File Format".
"""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy.io

from poleproof.errors import InputError

from .hdf5 import hdf5_variables
from .variable import Variable, check_count, check_unpacked, refusing_damage, sparse_matrix

_NUMBER_TYPES, _INDEX_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}, {5, 6}
_MATRIX, _COMPRESSED = 14, 15
_SPARSE, _NUMERIC_CLASSES, _OPAQUE = 5, range(5, 16), 17
_LOGICAL = 0x200
_HEAD = 512
"""The bytes that hold a variable's class, shape and name."""

_HDF5 = b"\x89HDF\r\n\x1a\n"
_VERSION_5 = {"<": b"\0\x01IM", ">": b"\x01\0MI"}
"""The end of a file's header, in each byte order."""


def mat_variables(content: bytes) -> dict[str, Variable]:
    """What the file holds. The fields of a structure count too if there is no matrix A."""
    if content.startswith(b"MATLAB 7.3") or _HDF5 in (content[:8], content[512:520]):
        return hdf5_variables(content)
    order = next((x for x, mark in _VERSION_5.items() if content[124:128] == mark), None)
    if not order:
        is_text = content.startswith(b"# Created by Octave")
        told = (
            "it is in Octave's text format" if is_text else "it is no MAT file of version 5 to 7.3"
        )
        raise InputError(f"{told}: write it with save('model.mat', 'A', 'B', 'C', '-v7')")
    found, structures = {}, []
    with refusing_damage():
        for count, (code, body) in enumerate(_elements(memoryview(content)[128:], order), 1):
            check_count(count)
            packed = code == _COMPRESSED
            name, shape, kind = _described(_inflated(body, _HEAD)[8:] if packed else body, order)
            unpack = partial(_unpacked, name, body, order) if packed else body.toreadonly
            found[name] = Variable(shape, partial(_matrix, name, unpack, order))
            if kind == "struct" and shape == (1, 1):
                structures.append(unpack)
        if not found.keys() & {"A", "a"} and len(structures) == 1:
            found |= _fields(structures[0](), order)
    return found


def _elements(view: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type code and the bytes of each tagged element."""
    place = 0
    while place + 8 <= len(view):
        code, size = struct.unpack_from(f"{order}II", view, place)
        start, step = place + 8, size if code == _COMPRESSED else -(-size // 8) * 8
        if code >> 16:  # up to four bytes are stored inside the tag
            code, size, start, step = code & 0xFFFF, min(code >> 16, 4), place + 4, 0
        if start + size > len(view):
            raise ValueError("an element ends beyond the file or its variable")
        yield code, view[start : start + size]
        place += 8 + step


def _inflated(body: memoryview, most: int) -> memoryview:
    return memoryview(zlib.decompressobj().decompress(body[: 100 * most], most))


def _unpacked(name: str, body: memoryview, order: str) -> memoryview:
    size = struct.unpack_from(f"{order}II", _inflated(body, _HEAD))[1]
    check_unpacked(name, size)
    # Asking for more than there is reaches the checksum.
    return _inflated(body, size + _HEAD)[8 : 8 + size]


def _as_file(matrix: memoryview, order: str) -> io.BytesIO:
    tag = struct.pack(f"{order}II", _MATRIX, len(matrix))
    return io.BytesIO(b"MATLAB".ljust(124) + _VERSION_5[order] + tag + matrix)


def _flags(matrix: memoryview, order: str) -> int:
    """The class is the lowest byte. SciPy takes them from this place, whatever their tag says."""
    return int(struct.unpack_from(f"{order}I", matrix, 8)[0])


def _described(matrix: memoryview, order: str) -> tuple[str, tuple[int, ...], str]:
    """The name, the shape and the class."""
    if _flags(matrix, order) & 0xFF == _OPAQUE:  # an object such as ss, on which whosmat fails
        _, own = next(_elements(matrix[16:], order))
        return bytes(own[:64]).decode("latin-1"), (), "object"
    name, shape, kind = scipy.io.whosmat(_as_file(matrix[:_HEAD], order), chars_as_strings=False)[0]
    if min(shape, default=0) < 0:
        raise ValueError("a size is negative")
    return name, shape, kind


def _matrix(name: str, unpack: Callable[[], memoryview], order: str) -> Any:
    with refusing_damage(), warnings.catch_warnings(action="ignore"):
        matrix = unpack()
        _check_tags(name, matrix, order)
        *_, loaded = scipy.io.loadmat(_as_file(matrix, order)).values()
        if isinstance(loaded, np.ndarray):
            return loaded
        loaded = loaded.tocsc()
        arrays = (loaded.data, loaded.indices, loaded.indptr)
        return sparse_matrix(name, "csc", arrays, loaded.shape)


def _check_tags(name: str, matrix: memoryview, order: str) -> None:
    """Refuse what would crash SciPy.

    After the shape and the name come a sparse matrix's indices and pointers, then the real parts,
    and perhaps the imaginary ones.
    """
    flags = _flags(matrix, order)
    if flags & _LOGICAL or flags & 0xFF not in _NUMERIC_CLASSES:
        raise InputError(f"{name} is not a matrix of numbers")
    parts = list(islice(_elements(matrix[16:], order), 2, 6))
    if not {code for code, _ in parts} <= _NUMBER_TYPES:
        raise ValueError(f"{name} has numbers of an unknown type")
    if flags & 0xFF == _SPARSE:  # SciPy 1.15 follows the pointers unchecked
        code, stored = parts[1]
        pointers = np.frombuffer(stored, f"{order}i4")
        if code not in _INDEX_TYPES or (pointers[1:] < pointers[:-1]).any():
            raise InputError(f"the sparse matrix {name} is damaged")


def _fields(structure: memoryview, order: str) -> dict[str, Variable]:
    """After the shape and the name come the width of the fields' names, those, and the fields."""
    parts = (body for _, body in islice(_elements(structure[16:], order), 2, None))
    (width,) = struct.unpack(f"{order}i", next(parts))
    names = np.frombuffer(next(parts), f"S{width}")
    check_count(len(names))
    found = {}
    for padded, field in zip(names, parts, strict=False):
        if len(field):
            name = padded.partition(b"\0")[0].decode("latin-1")
            load = partial(_matrix, name, field.toreadonly, order)
            found[name] = Variable(_described(field, order)[1], load)
    return found
