"""Inputs and answers as JSON, with floats as strings that round-trip (docs/formats.md).

Every float, alone or in an array, becomes ``{"shape": [...], "re": [...], "im": [...]}`` with
its entries listed row by row. A real array has no "im". Whole numbers, booleans, text and null
stay as they are.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Data: TypeAlias = dict[str, Any]
"""Named arrays, floats, whole numbers, booleans, text, and further `Data`."""


def encode(item: Any) -> Any:
    """`item` as plain JSON data."""
    if isinstance(item, Mapping):
        return {key: encode(value) for key, value in item.items()}
    if isinstance(item, np.bool_ | np.integer):
        return item.item()
    if item is None or isinstance(item, bool | int | str):
        return item
    array = np.asarray(item)
    parts = {"re": array.real, "im": array.imag} if np.iscomplexobj(array) else {"re": array}
    texts = {key: [repr(float(x)) for x in part.ravel()] for key, part in parts.items()}
    return {"shape": list(array.shape), **texts}


def decode(item: Any) -> Any:
    """The inverse of `encode`. An array of shape () comes back as a Python number."""
    if not isinstance(item, Mapping):
        return item
    if not {"shape", "re"} <= item.keys():
        return {key: decode(value) for key, value in item.items()}
    array = np.array([float(text) for text in item["re"]], complex if "im" in item else float)
    if "im" in item:
        array.imag = [float(text) for text in item["im"]]
    return array.reshape(item["shape"]) if item["shape"] else array.item()


def as_floats(numbers: Any) -> Array:
    """The reference's numbers, or nested lists of them, rounded to complex128."""
    return np.array(numbers, object).astype(complex)


def as_lists(item: Any) -> Any:
    """Arrays as nested lists of Python numbers, which the reference takes."""
    if isinstance(item, Mapping):
        return {key: as_lists(value) for key, value in item.items()}
    return item.tolist() if isinstance(item, np.ndarray | np.generic) else item
