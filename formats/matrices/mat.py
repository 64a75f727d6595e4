"""The numeric matrices of a MAT file of version 5 to 7.

`scipy.io.loadmat` unpacks without a limit, and one damaged type code makes it crash the
interpreter. So the few kinds of variable that a model needs are read here.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poleproof.errors import InputError

from .hdf5 import hdf5_variables
from .npz import Variable, check_count, check_unpacked, sparse_matrix

_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBERS |= {12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _SPARSE, _NUMERIC = 2, 5, range(6, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800
_HEAD = 512
"""The bytes that hold a variable's class, shape and name."""

_HDF5 = b"\x89HDF\r\n\x1a\n"
_DAMAGED = "it is damaged or cut short"

_Element = tuple[int, memoryview]


def mat_variables(content: bytes) -> dict[str, Variable]:
    """What the file holds. The fields of a structure count too if there is no matrix A."""
    if content.startswith(b"MATLAB 7.3") or _HDF5 in (content[:8], content[512:520]):
        return hdf5_variables(content)
    order = {b"\0\x01IM": "<", b"\x01\0MI": ">"}.get(content[124:128])
    if not order:
        is_text = content.startswith(b"# Created by Octave")
        told = (
            "it is in Octave's text format" if is_text else "it is no MAT file of version 5 to 7.3"
        )
        raise InputError(f"{told}: write it with save('model.mat', 'A', 'B', 'C', '-v7')")
    found, structures = {}, []
    for count, (code, body) in enumerate(_elements(memoryview(content)[128:], order), 1):
        check_count(count)
        packed = code == _COMPRESSED
        head = _inflated(body, _HEAD)[8:] if packed else body
        flags, shape, name = _header(_elements(head, order), order)
        unpack = partial(_unpacked, name, body, order) if packed else body.toreadonly
        found[name] = Variable(shape, partial(_matrix, name, unpack, order))
        if flags & 0xFF == _STRUCT and shape == (1, 1):
            structures.append(unpack)
    if not found.keys() & {"A", "a"} and len(structures) == 1:
        return found | _fields(structures[0](), order)
    return found


def _elements(view: memoryview, order: str) -> Iterator[_Element]:
    """The type code and the bytes of each tagged element."""
    place = 0
    while place + 8 <= len(view):
        code, size = struct.unpack_from(f"{order}II", view, place)
        start, step = place + 8, size if code == _COMPRESSED else -(-size // 8) * 8
        if code >> 16:  # up to four bytes are stored inside the tag
            code, size, start, step = code & 0xFFFF, min(code >> 16, 4), place + 4, 0
        if start + size > len(view):
            raise InputError(_DAMAGED)
        yield code, view[start : start + size]
        place += 8 + step


def _numbers(elements: Iterator[_Element], order: str, kinds: str = "iuf") -> NDArray[Any]:
    code, body = next(elements, (0, memoryview(b"")))
    dtype = np.dtype(order + _NUMBERS.get(code, "V1"))
    if dtype.kind not in kinds or len(body) % dtype.itemsize:
        raise InputError(_DAMAGED)
    return np.frombuffer(body, dtype)


def _header(elements: Iterator[_Element], order: str) -> tuple[int, tuple[int, ...], str]:
    flags = _numbers(elements, order, "iu")
    if not len(flags):
        raise InputError(_DAMAGED)
    # An object of a class such as ss has no shape before its name.
    shape = () if flags[0] & 0xFF == 17 else tuple(_numbers(elements, order, "iu")[:64].tolist())
    name = next(elements, (0, memoryview(b"")))[1]
    if min(shape, default=0) < 0:
        raise InputError(_DAMAGED)
    return int(flags[0]), shape, bytes(name[:64]).decode("latin-1")


def _inflated(body: memoryview, most: int) -> memoryview:
    try:
        return memoryview(zlib.decompressobj().decompress(body[: 100 * most], most))
    except zlib.error:
        raise InputError(_DAMAGED) from None


def _unpacked(name: str, body: memoryview, order: str) -> memoryview:
    size = struct.unpack_from(f"{order}II", _inflated(body, _HEAD))[1]
    check_unpacked(name, size)
    # Asking for more than there is reaches the checksum.
    return _inflated(body, size + _HEAD)[8 : 8 + size]


def _matrix(name: str, unpack: Callable[[], memoryview], order: str) -> Any:
    elements = _elements(unpack(), order)
    flags, shape, _ = _header(elements, order)
    sparse = flags & 0xFF == _SPARSE and len(shape) == 2
    if flags & _LOGICAL or not (sparse or flags & 0xFF in _NUMERIC):
        raise InputError(f"{name} is not a matrix of numbers")
    places = [_numbers(elements, order, "iu") for _ in range(2 * sparse)]
    parts = [_numbers(elements, order) for _ in range(2 if flags & _COMPLEX else 1)]
    if len(parts[0]) != len(parts[-1]) or not (sparse or len(parts[0]) == math.prod(shape)):
        raise InputError(_DAMAGED)
    values = parts[0] + np.complex128(1j) * parts[1] if flags & _COMPLEX else parts[0]
    if sparse:
        return sparse_matrix(name, "csc", (values, *places), shape)
    return values.reshape(shape, order="F")


def _fields(body: memoryview, order: str) -> dict[str, Variable]:
    elements = _elements(body, order)
    _header(elements, order)
    widths, text = _numbers(elements, order, "iu"), _numbers(elements, order, "iu").tobytes()
    if len(widths) != 1 or (width := int(widths[0])) < 1:
        raise InputError(_DAMAGED)
    check_count(len(text) // width)
    found = {}
    for k, (code, field) in enumerate(islice(elements, len(text) // width)):
        name = text[k * width : (k + 1) * width].partition(b"\0")[0].decode("latin-1")
        if code == _MATRIX and len(field):
            shape = _header(_elements(field, order), order)[1]
            found[name] = Variable(shape, partial(_matrix, name, field.toreadonly, order))
    return found
