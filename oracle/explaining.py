"""A failure in words: what was expected, beside what came."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from .encoding import Array
from .judging import Result
from .measures import MAX_ROOTS, roots_gap
from .operations import OPERATIONS
from .protocol import excerpt

ROWS = 4

Row = tuple[str, str, str]
"""A quantity or one of its entries, the expected value, and the actual one."""


def side_by_side(result: Result) -> list[Row]:
    """The checks that failed. Of an array, the entries that are furthest off."""
    operation, rows = OPERATIONS[result.case.operation], []
    for found in result.failed:
        measure = getattr(operation, "measures", {}).get(found.quantity)
        unordered = measure is roots_gap or found.quantity.endswith(("poles", "zeros"))
        rows += _rows(found.quantity, found.expected, found.actual, unordered)
    return rows


def described(item: Any, most: float = np.inf, path: str = "") -> Iterator[str]:
    """A line for each input, and below it all digits of an array with at `most` so many numbers."""
    if isinstance(item, dict):
        for name, value in item.items():
            yield from described(value, most, f"{path}.{name}".lstrip("."))
    elif isinstance(item, list) and not all(isinstance(x, int) for x in item):
        for k, value in enumerate(item):
            yield from described(value, most, f"{path}[{k}]")
    elif isinstance(item, np.ndarray) and item.size > most:
        yield f"{path}, of shape {list(item.shape)}"
    elif isinstance(item, np.ndarray) and item.ndim:
        yield f"{path}, of shape {list(item.shape)}:"
        yield from (f"  {row}" for row in item.tolist())
    else:
        yield f"{path}: {item}"


def _rows(name: str, expected: Any, actual: Any, unordered: bool) -> list[Row]:
    wanted, given = _numbers(expected), _numbers(actual)
    if wanted is None or given is None or not (wanted.ndim or given.ndim):
        return [(name, _text(expected), _text(actual))]
    if unordered and wanted.ndim == given.ndim == 1 and len(given) <= MAX_ROOTS:
        return [(name, *pair) for pair in _paired(wanted, given)[:ROWS]]
    if wanted.shape != given.shape:
        return [(name, _text(expected), _text(actual))]
    gaps = np.where(wanted == given, 0, _gaps(wanted, given))
    worst = sorted(np.ndindex(*gaps.shape), key=lambda at: -gaps[at])[:ROWS]
    return [(f"{name}{list(at)}", _text(wanted[at]), _text(given[at])) for at in worst if gaps[at]]


def _paired(wanted: Array, given: Array) -> list[tuple[str, str]]:
    """Roots without a partner, and then the pairs that are furthest apart."""
    gaps = _gaps(wanted[:, None], given)
    rows, columns = linear_sum_assignment(gaps)
    missing, extra = map(_text, np.delete(wanted, rows)), map(_text, np.delete(given, columns))
    pairs = sorted(zip(rows, columns, strict=True), key=lambda at: -gaps[at])
    paired = [(_text(wanted[i]), _text(given[j])) for i, j in pairs]
    return [*zip_longest(missing, extra, fillvalue="none"), *paired]


def _gaps(wanted: Array, given: Array) -> Array:
    with np.errstate(all="ignore"):
        gaps = np.abs(wanted - given) / (np.abs(wanted) + np.abs(given) + np.finfo(float).tiny)
    return np.where(np.isfinite(gaps), gaps, 2.0)


def _numbers(item: Any) -> Array | None:
    try:
        array = np.asarray(item)
    except ValueError:
        return None
    return array.astype(complex) if array.dtype.kind in "iufc" else None


def _text(item: Any) -> str:
    if isinstance(item, bool | np.bool_):
        return str(item).lower()
    array = _numbers(item)
    if array is None:
        return excerpt(item, 100)
    if array.ndim:
        first = ", ".join(map(_text, array.ravel()[:12]))
        return excerpt(f"shape {list(array.shape)}: {first}", 100)
    number = complex(array)
    return f"{number:.16g}" if number.imag else f"{number.real:.16g}"
