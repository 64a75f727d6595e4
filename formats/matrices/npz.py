"""The named matrices of a NumPy archive, and what they share with those of a MAT file."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from poleproof.errors import InputError

MAX_UNPACKED = 450_000_000
"""The bytes of one matrix: enough for a dense complex one of the most states."""
MAX_VARIABLES = 10_000

_SPARSE_PARTS = ("data", "indices", "indptr", "shape")
_DAMAGE = (
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    OverflowError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Variable:
    """A matrix in a file. Its shape is known before `load` unpacks it."""

    shape: tuple[int, ...]
    load: Callable[[], Any]


def finite_numbers(name: str, variable: Variable) -> Any:
    """The matrix in float64 or complex128, dense or sparse as it is stored."""
    matrix = variable.load()
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"{name} is not a matrix of numbers")
    matrix = matrix.astype(complex if matrix.dtype.kind == "c" else float, copy=False)
    if not np.isfinite(matrix.data if scipy.sparse.issparse(matrix) else matrix).all():
        raise InputError(f"{name} holds a number that is not finite")
    return matrix


def check_unpacked(name: str, size: float) -> None:
    """Refuse a matrix by the size that it declares."""
    if size > MAX_UNPACKED:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")


def check_count(count: int) -> None:
    """Refuse a file with too many variables to look through."""
    if count > MAX_VARIABLES:
        raise InputError(f"it has more than the limit of {MAX_VARIABLES:,} variables")


def sparse_matrix(
    name: str, layout: str, parts: tuple[NDArray[Any], ...], shape: tuple[int, ...]
) -> Any:
    """A "csr" or "csc" matrix from its values, indices and pointers, which may be damaged."""
    values, indices, pointers = parts
    count, width = shape if layout == "csr" else shape[::-1]
    whole = indices.dtype.kind in "iu" and pointers.dtype.kind in "iu"
    if whole and values.ndim == indices.ndim == 1 and pointers.shape == (count + 1,):
        pointers = pointers.astype(np.int64)
        values, indices = values[: pointers[-1]], indices[: pointers[-1]]
        rising = pointers[0] == 0 and (pointers[1:] >= pointers[:-1]).all()
        inside = ((indices >= 0) & (indices < width)).all()
        if rising and inside and len(values) == len(indices) == pointers[-1]:
            kind = scipy.sparse.csr_array if layout == "csr" else scipy.sparse.csc_array
            return kind((values + np.float64(0), indices.astype(np.int64), pointers), shape=shape)
    raise InputError(f"the sparse matrix {name} is damaged")


def npz_variables(content: bytes) -> dict[str, Variable]:
    """What an .npz archive holds. A sparse A is A_data, A_indices, A_indptr and A_shape."""
    check_count(content.count(b"PK\x01\x02"))
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [x[:-4] for x in archive.namelist() if x.endswith(".npy")]
        found = {
            name: Variable(_header(archive, name)[0], partial(_array, archive, name))
            for name in members
        }
    except _DAMAGE as error:
        raise InputError(f"it is no .npz archive that can be read: {error}") from None
    for name in {x.removesuffix("_indptr") for x in members} - set(members):
        parts = [found.pop(f"{name}_{part}", None) for part in _SPARSE_PARTS]
        layout = found.pop(f"{name}_format", None)
        if all(parts):
            found[name] = _sparse_variable(name, [x for x in parts if x], layout)
    return found


def _sparse_variable(name: str, parts: list[Variable], layout: Variable | None) -> Variable:
    size = parts[3].load() if parts[3].shape == (2,) else None
    if size is None or size.dtype.kind not in "iu" or (size < 0).any():
        raise InputError(f"{name}_shape must be two whole numbers")
    shape = tuple(size.tolist())

    def load() -> Any:
        stated = layout.load().tolist() if layout and not layout.shape else None
        if stated not in ("csr", "csc", b"csr", b"csc"):
            # Read the wrong way, the matrix would be transposed without a sign of it.
            raise InputError(f'the sparse matrix {name} needs {name}_format, "csr" or "csc"')
        arrays = tuple(x.load() for x in parts[:3])
        if arrays[0].dtype.kind not in "biufc":
            raise InputError(f"{name}_data must hold numbers")
        return sparse_matrix(name, "csr" if stated in ("csr", b"csr") else "csc", arrays, shape)

    return Variable(shape, load)


def _header(archive: zipfile.ZipFile, name: str) -> tuple[tuple[int, ...], np.dtype[Any]]:
    # Only deflate can be unpacked a bounded piece at a time.
    if archive.getinfo(f"{name}.npy").compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):
        raise InputError("it is not compressed as numpy.savez_compressed does")
    with archive.open(f"{name}.npy") as member:
        stream = io.BytesIO(member.read(4096))
    old = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    shape, dtype = _header(archive, name)
    if dtype.hasobject:
        raise InputError(
            f"{name} is a pickled object, which is never loaded: save a plain array, such as "
            f"{name}.toarray()"
        )
    check_unpacked(name, math.prod(map(abs, shape)) * max(dtype.itemsize, 1))
    try:
        with archive.open(f"{name}.npy") as member:
            array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
            member.read(1)  # the checksum is compared at the end
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged: {error}") from None
    return array
