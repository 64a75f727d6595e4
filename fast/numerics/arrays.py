"""Array types, checked conversion of arguments, and exact rescaling."""

import math
import numbers
import operator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poleproof.errors import InputError

Array: TypeAlias = NDArray[Any]

EPS = float(np.finfo(float).eps)
TINY = float(np.finfo(float).tiny)


def as_complex(data: ArrayLike, name: str, *, allow_infinite: bool = False) -> Array:
    """Copy `data` into a complex array, refusing whatever is not a number."""
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries: leave them out instead")
    try:
        raw = np.asarray(data)
        if raw.dtype.kind not in "biufcO":
            raise TypeError(f"its type is {raw.dtype}")
        array = raw.astype(complex)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers: {error}") from None
    # 1j * inf is nan + inf j, and is how users write the point at infinity.
    bad = np.isnan(array) & ~np.isinf(array) if allow_infinite else ~np.isfinite(array)
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        where = f"{name}{list(index)}" if index else name
        raise InputError(f"{where} is {raw[index]}, not a finite number")
    return array


def as_vector(data: ArrayLike, name: str) -> Array:
    """`as_complex` for a list of numbers. A lone number is a list of one."""
    array = np.atleast_1d(as_complex(data, name))
    if array.ndim != 1:
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return array


def as_responses(data: ArrayLike, count: int, name: str, per: str) -> Array:
    """`as_complex` for `count` numbers or `count` matrices, one for each `per`."""
    array = np.atleast_1d(as_complex(data, name))
    if array.ndim not in (1, 3) or len(array) != count or 0 in array.shape[1:]:
        raise InputError(
            f"{name} must have shape ({count},) or ({count}, outputs, inputs), one for each "
            f"{per}, not {array.shape}"
        )
    return array


def as_positive(value: object, name: str, *, allow_zero: bool = False) -> float:
    """Check a tolerance or a threshold."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if 0 < number < np.inf or (allow_zero and number == 0):
            return number
    kind = "non-negative" if allow_zero else "positive"
    raise InputError(f"{name} must be a finite {kind} number, not {value!r}")


def as_count(value: object, name: str, least: int, most: int | None = None) -> int:
    """Check a whole number."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if whole and least <= (count := operator.index(value)) and (most is None or count <= most):  # type: ignore[arg-type]
        return count
    allowed = f"{least} or more" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number, {allowed}, not {value!r}")


def as_choice(value: object, name: str, choices: tuple[str, ...]) -> str:
    """Check the name of a method or a form."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def frozen(array: Array) -> Array:
    """Make `array` read-only and return it."""
    array.flags.writeable = False
    return array


def row_sizes(rows: Array) -> Array:
    """The root mean square of each row."""
    return np.asarray(np.linalg.norm(rows, axis=1) / rows.shape[1] ** 0.5)


def columns(array: Array) -> Array:
    """View (n,) or (n, outputs, inputs) as (n, entries), also for n = 0."""
    return array.reshape(len(array), math.prod(array.shape[1:]))


def cauchy_matrix(points: Array, nodes: Array) -> Array:
    """1/(points − nodes), a row for each point. It is not finite where the two meet."""
    offsets: Array = np.subtract(points, nodes[:, None], dtype=complex)
    np.reciprocal(offsets, out=offsets)
    return offsets.T


def rows_in_use(matrix: Array) -> int:
    """The number of rows up to the last one that is not all zero."""
    return int(np.nonzero(matrix)[0].max(initial=-1)) + 1


def triangle_of(matrix: Array) -> Array:
    """The R of a QR factorization."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def peak(array: Array) -> float:
    """The largest magnitude, or 0 for an empty array."""
    return float(np.abs(array).max(initial=0.0))


def relative_error(values: Array, truth: Array) -> float:
    """The largest difference, over the peak of `truth` unless that is 0."""
    return peak(values - truth) / (peak(truth) or 1.0)


def binary_unit(array: Array) -> float:
    """A power of two within a factor 2 of the peak. Dividing by it rounds nothing."""
    largest = peak(array)
    return float(np.ldexp(1.0, int(np.frexp(max(largest, TINY))[1]) - 1)) if largest else 1.0


def ratio_of_products(above: Array, below: Array) -> Array:
    """prod(above) / prod(below) along the last axis, without overflow on the way."""
    mantissa = np.ones(np.broadcast_shapes(above.shape[:-1], below.shape[:-1]), complex)
    exponent = np.zeros(mantissa.shape, int)
    with np.errstate(all="ignore"):
        for k in range(max(above.shape[-1], below.shape[-1])):
            if k < above.shape[-1]:
                mantissa = mantissa * above[..., k]
            if k < below.shape[-1]:
                mantissa = mantissa / below[..., k]
            shift = np.frexp(np.abs(mantissa))[1]
            mantissa = _times_power_of_two(mantissa, -shift)
            exponent = exponent + shift
        return _times_power_of_two(mantissa, exponent)


def _times_power_of_two(array: Array, exponent: Array) -> Array:
    result = np.empty(array.shape, complex)
    result.real = np.ldexp(array.real, exponent)
    result.imag = np.ldexp(array.imag, exponent)
    return result
