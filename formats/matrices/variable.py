"""A matrix in a .mat or .npz file, and the checks that the readers of those files share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from poleproof.errors import InputError

MAX_UNPACKED = 450_000_000
"""The bytes of one matrix: enough for a dense complex one of the most states."""
MAX_VARIABLES = 10_000


@dataclass(frozen=True)
class Variable:
    """A matrix in a file. Its shape is known before `load` unpacks it."""

    shape: tuple[int, ...]
    load: Callable[[], Any]


@contextmanager
def refusing_damage() -> Iterator[None]:
    """SciPy, NumPy and h5py raise errors of any kind on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"it is damaged or cut short: {cause}") from None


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
