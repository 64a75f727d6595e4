"""Exact inputs, and working precision that rises until it settles (spec/judge.md)."""

import numbers
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any, TypeAlias, TypeVar

from mpmath import libmp, mp
from sympy import QQ, QQ_I

from poleproof.errors import InputError, UndecidedError

Exact: TypeAlias = Any
"""A Gaussian rational: an element of sympy's QQ_I."""
Number: TypeAlias = Any
"""An mpmath number."""

DIGITS = 30
MAX_DIGITS = 2000

T = TypeVar("T")

PRECISION_LOCK = RLock()
"""mpmath and FLINT each have one precision for the whole process. Only the thread that holds this
lock may set them (REF-3)."""


@contextmanager
def working_digits(digits: int) -> Iterator[None]:
    """mpmath's precision for a block, which no other thread of the reference enters meanwhile."""
    with PRECISION_LOCK, mp.workdps(digits):
        yield


def exact(number: Any) -> Exact:
    """The very number that `number` holds. A float is a fraction with a power of two below.

    See REF-1.
    """
    if isinstance(number, QQ_I.dtype):
        return number
    if isinstance(number, numbers.Rational | QQ.dtype):
        return QQ_I(QQ(int(number.numerator), int(number.denominator)))
    if not isinstance(number, numbers.Complex):
        raise InputError(f"{number!r} is not a number")
    return QQ_I(_fraction(number.real), _fraction(number.imag))


def rounded(number: Exact) -> Number:
    """An exact number at the working precision."""
    parts = (mp.mpf(int(x.numerator)) / int(x.denominator) for x in (number.x, number.y))
    return mp.mpc(*parts)


def settle(
    compute: Callable[[], T],
    digits: int = DIGITS,
    agree: Callable[[T, T, Number], bool] | None = None,
    lost: int = 0,
) -> T:
    """Run `compute` at ever higher precision, until two runs agree on `digits` digits (REF-2).

    By default the result is a list of numbers, each compared with its own size. A run that
    fails for want of precision counts as a disagreement. The first run has room for the digits
    that are expected to be `lost`.
    """
    if not isinstance(digits, int) or digits < 1:
        raise InputError(f"digits must be a positive whole number, not {digits!r}")
    same: Callable[[Any, Any, Number], bool] = agree or _each_close
    earlier: list[T] = []
    working = digits + 20 + lost
    while working <= MAX_DIGITS:
        with working_digits(working):
            try:
                result = compute()
            except (ZeroDivisionError, libmp.NoConvergence):
                earlier = []
            else:
                if earlier and same(earlier[0], result, mp.mpf(10) ** -digits):
                    return result
                earlier = [result]
        working *= 2
    raise UndecidedError(f"no two precisions up to {MAX_DIGITS} digits agree on {digits} digits")


def all_close(first: Sequence[Number], second: Sequence[Number], level: Number) -> bool:
    """Whether two lists agree to `level` of their largest number."""
    size = max(map(abs, second), default=0)
    gaps = (abs(a - b) for a, b in zip(first, second, strict=False))
    return len(first) == len(second) and all(gap <= level * size for gap in gaps)


def _each_close(first: Sequence[Number], second: Sequence[Number], level: Number) -> bool:
    """A number that is truly 0 never settles on its own, so the largest one sets a floor."""
    floor = level * max(map(abs, second), default=0)
    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(
        abs(a - b) <= level * (abs(b) + floor) for a, b in pairs
    )


def _fraction(real: Any) -> Any:
    if not mp.isfinite(real):
        raise InputError(f"{real} is not a finite number")
    above, below = (
        libmp.to_rational(real._mpf_) if hasattr(real, "_mpf_") else real.as_integer_ratio()
    )
    return QQ(int(above), int(below))
