"""The numeric matrices of a MAT file of version 7.3, which is HDF5.

MATLAB stores the transpose, a complex number as the fields "real" and "imag", and a sparse matrix
or a structure as a group.
"""

import io
from functools import partial
from typing import Any

import numpy as np

from poleproof.errors import InputError

from .variable import Variable, check_count, check_unpacked, refusing_damage, sparse_matrix


def hdf5_variables(content: bytes) -> dict[str, Variable]:
    """What the file holds. The fields of its only structure count too."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            "version 7.3 needs the package h5py: install it, or save with -v7"
        ) from None
    with refusing_damage():
        members = _members(h5py.File(io.BytesIO(content), "r"))
        structures = [x for x in members.values() if not hasattr(x, "shape") and "jc" not in x]
        if len(structures) == 1 and not members.keys() & {"A", "a"}:
            members |= _members(structures[0])
        return {name: _variable(name, x) for name, x in members.items()}


def _members(group: Any) -> dict[str, Any]:
    """A link may lead to any other file, and is not followed."""
    import h5py

    check_count(len(group))
    own = (x for x in group if isinstance(group.get(x, getlink=True), h5py.HardLink))
    return {name: group[name] for name in own if not name.startswith("#")}


def _variable(name: str, item: Any) -> Variable:
    if item.attrs.get("MATLAB_empty"):
        return Variable((0, 0), partial(np.zeros, (0, 0)))
    if "MATLAB_sparse" not in item.attrs:
        return Variable((getattr(item, "shape", None) or ())[::-1], lambda: _array(name, item).T)
    parts = _members(item)
    shape = (int(item.attrs["MATLAB_sparse"]), len(parts["jc"]) - 1)

    def load() -> Any:
        # A matrix of zeros has only its pointers.
        arrays = (
            _array(name, parts[x]) if x in parts else np.zeros(0, int) for x in ("data", "ir", "jc")
        )
        return sparse_matrix(name, "csc", tuple(arrays), shape)

    return Variable(shape, load)


def _array(name: str, item: Any) -> Any:
    with refusing_damage():
        is_text = item.attrs.get("MATLAB_class") in (b"char", b"logical")
        if is_text or not hasattr(item, "shape") or item.external or item.is_virtual:
            raise InputError(f"{name} is not a matrix of numbers within the file")
        check_unpacked(
            name, max(item.size, np.prod(item.chunks or 0, dtype=float)) * item.dtype.itemsize
        )
        array = np.asarray(item[()])
        return array["real"] + 1j * array["imag"] if array.dtype.names else array
