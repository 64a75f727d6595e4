"""Inputs and answers as JSON, with floats as strings that round-trip (docs/formats.md).

Every float, alone or in an array, becomes ``{"shape": [...], "re": [...], "im": [...]}`` with
its entries listed row by row. A real array has no "im". Whole numbers, booleans, text and null
stay as they are. A list that is no regular array of numbers stays a list.
"""

import math
from collections.abc import Mapping
from numbers import Complex, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Data: TypeAlias = dict[str, Any]
"""Named arrays, floats, whole numbers, booleans, text, and further `Data`."""


def encode(item: Any, *, keep_integers: bool = False) -> Any:
    """`item` as plain JSON data. Lists of whole numbers become floats unless `keep_integers`."""
    if isinstance(item, Mapping):
        return {key: encode(value, keep_integers=keep_integers) for key, value in item.items()}
    if isinstance(item, np.bool_ | np.integer):
        return item.item()
    if item is None or isinstance(item, bool | int | str):
        return item
    array = _as_array(item)
    if array is None:
        items = item.tolist() if isinstance(item, np.ndarray) else item
        if not isinstance(items, list | tuple):
            raise TypeError(f"a {type(item).__name__} is neither a number, text, a list nor a dict")
        return [encode(value, keep_integers=keep_integers) for value in items]
    if keep_integers and array.dtype.kind in "biu" and array.size:
        return array.tolist()
    parts = {"re": array.real, "im": array.imag} if np.iscomplexobj(array) else {"re": array}
    texts = {key: [repr(float(x)) for x in part.ravel()] for key, part in parts.items()}
    return {"shape": list(array.shape), **texts}


def decode(item: Any) -> Any:
    """The inverse of `encode`. An array of shape () comes back as a Python number.

    Raises `ValueError` for an array whose parts do not fit together.
    """
    if isinstance(item, list):
        items = [decode(value) for value in item]
        return items if (array := _as_array(items)) is None else array
    if not isinstance(item, Mapping):
        return item
    if not {"shape", "re"} <= item.keys():
        return {key: decode(value) for key, value in item.items()}
    shape = _listed(item["shape"])
    if not all(type(size) is int and size >= 0 for size in shape):
        raise ValueError("a shape must list whole numbers")
    parts = [_floats(item[key], shape) for key in ("re", "im") if key in item]
    array = parts[0].astype(complex if len(parts) > 1 else float)
    if len(parts) > 1:
        array.imag = parts[1]
    return array if shape else array.item()


def _listed(item: Any) -> list[Any]:
    """The JSON writers of MATLAB and R drop the brackets round a single item."""
    return item if isinstance(item, list) else [item]


def _floats(texts: Any, shape: list[int]) -> Array:
    texts = _listed(texts)
    if len(texts) != math.prod(shape):
        raise ValueError(f"{len(texts)} numbers do not fill the shape {shape}")
    try:
        return np.array([float(text) for text in texts]).reshape(shape)
    except (TypeError, OverflowError):
        raise ValueError("an entry of an array is no float") from None


def _as_array(item: Any) -> Array | None:
    """None unless `item` is a number or a regular nest of numbers."""
    try:
        array = np.asarray(item)
        if array.dtype == object and all(isinstance(x, Complex) for x in array.flat):
            return array.astype(float if all(isinstance(x, Real) for x in array.flat) else complex)
    except (ValueError, OverflowError):
        return None
    return array if array.dtype.kind in "biufc" else None


def as_floats(numbers: Any) -> Array:
    """The reference's numbers, or nested lists of them, rounded to complex128."""
    return np.array(numbers, object).astype(complex)


def as_lists(item: Any) -> Any:
    """Arrays as nested lists of Python numbers, which the reference takes."""
    if isinstance(item, Mapping):
        return {key: as_lists(value) for key, value in item.items()}
    if isinstance(item, list):
        return [as_lists(value) for value in item]
    return item.tolist() if isinstance(item, np.ndarray | np.generic) else item
