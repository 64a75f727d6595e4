"""The named matrices of a NumPy archive, read by `numpy.load`."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from poleproof.errors import InputError

from .variable import Variable, check_count, check_unpacked, refusing_damage, sparse_matrix

_SPARSE_PARTS = ("data", "indices", "indptr", "shape")
_HEAD = 4096
"""The bytes that hold an array's header. NumPy writes about 128."""


def npz_variables(content: bytes) -> dict[str, Variable]:
    """What an .npz archive holds. A sparse A is A_data, A_indices, A_indptr and A_shape."""
    check_count(content.count(b"PK\x01\x02"))  # the mark of each entry in the directory
    with refusing_damage():
        if not (content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content))):
            raise InputError("it is no .npz archive, or it is cut short")
        archive = np.load(io.BytesIO(content), allow_pickle=False)
        members = [x.removesuffix(".npy") for x in archive.zip.namelist() if x.endswith(".npy")]
        found = {name: _variable(archive, name) for name in members}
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


def _variable(archive: Any, name: str) -> Variable:
    """`numpy.load` has no limit, so the array's header is looked at first."""
    member = archive.zip.getinfo(f"{name}.npy")
    # Only deflate is unpacked a bounded piece at a time.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is not compressed as numpy.savez_compressed does")
    with archive.zip.open(member) as stream:
        head = io.BytesIO(stream.read(_HEAD))
    if np.lib.format.read_magic(head) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(head)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(head)

    def load() -> Any:
        if dtype.hasobject:
            raise InputError(
                f"{name} is a pickled object, which is never loaded: save a plain array, such as "
                f"{name}.toarray()"
            )
        check_unpacked(name, math.prod(map(abs, shape)) * max(dtype.itemsize, 1))
        with refusing_damage():
            return archive[member.filename]

    return Variable(shape, load)
