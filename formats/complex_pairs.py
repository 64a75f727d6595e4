"""Complex numbers as JSON has them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def pairs(numbers: ArrayLike) -> Any:
    """Complex numbers as nested lists that end in [re, im]."""
    array = np.asarray(numbers, complex)
    return np.stack([array.real, array.imag], axis=-1).tolist()
