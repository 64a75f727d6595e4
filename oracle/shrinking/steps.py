"""The ways in which any case gets simpler, the boldest first."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..encoding import Array, Data

SINGLY = 12
"""From so few items on, each one is tried for removal."""

Index = tuple[Any, ...]


def subsets(count: int, least: int = 1) -> Iterator[Array]:
    """Positions that leave out some of `count` items, and keep their order."""
    every = np.arange(count)
    parts = [every[:: 2**k] for k in range(count.bit_length() - 1, 0, -1)]
    parts += np.array_split(every, 2)
    # Leaving out one short stretch at a time keeps a narrow feature.
    parts += [np.setdiff1d(every, x) for x in np.array_split(every, min(count, SINGLY) or 1)]
    yield from (part for part in parts if least <= len(part) < count)


def entries(shape: tuple[int, ...], *, square: bool) -> Iterator[Index]:
    """Indices for the last two axes: single entries, and then fewer rows or columns."""
    if not shape:
        return
    rows, columns = map(range, shape)
    yield from ((..., i, j) for i in rows[:2] for j in columns[:2] if i == j or not square)
    if square or shape[0] == shape[1]:
        yield from ((..., *np.ix_(kept, kept)) for kept in subsets(shape[0], 2))
    if not square:
        yield from ((..., kept, slice(None)) for kept in subsets(shape[0]) if shape[1] > 1)
        yield from ((..., slice(None), kept) for kept in subsets(shape[1]) if shape[0] > 1)


def fewer_roots(roots: Array, least: int = 1) -> Iterator[Array]:
    """Positions of some of the roots. A conjugate pair stays or goes as one."""
    upper = roots.real + 1j * np.abs(roots.imag)
    # The reference's own rounding may part the two poles of a pair by a few digits.
    is_same = np.abs(upper[:, None] - upper) <= 1e-9 * np.abs(upper)
    firsts, groups = np.unique(is_same.argmax(axis=1) if len(roots) else [], return_inverse=True)
    yield from (np.flatnonzero(np.isin(groups, x)) for x in subsets(len(firsts), least))


def factors(numbers: Any) -> Iterator[float]:
    """Powers of two, which round nothing, that take the largest number to 1 or towards it."""
    exponent = int(np.frexp(np.abs(numbers).max(initial=0))[1])
    for part in (1, 2, 4):
        # Within a factor of 16, a number is plain enough.
        if abs(exponent) > 4 and abs(exponent) // part > 1:
            yield 2.0 ** -round(exponent / part)


def changed(data: Data, names: str, change: Any) -> Data:
    """`data` with `change` applied to each of the named items that it has."""
    return data | {x: change(np.asarray(data[x])) for x in names.split() if data.get(x) is not None}


def times(data: Data, names: str, factor: float) -> Data:
    """`data` with the named items multiplied."""
    return changed(data, names, lambda x: x * factor)


def taken(data: Data, names: str, index: Any, ndim: int = 1) -> Data:
    """`data` with a part of each named item that has at least `ndim` axes."""
    return changed(data, names, lambda x: x[index] if x.ndim >= ndim else x[()])
