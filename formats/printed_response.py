"""The response that a user's simulator prints (docs/sweeps.md)."""

import math
import re

import numpy as np

from poleproof.errors import InputError
from poleproof.fast.numerics.arrays import Array

_NUMBER = r"(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf|nan)"
_COMPLEX = re.compile(rf"([-+]?{_NUMBER})[ \t]*([-+])[ \t]*({_NUMBER})(?:im|i|j)\b")


def read_response(output: str, derivatives: int) -> Array:
    """A square matrix and then its derivatives in s, from those by the frequency in hertz."""
    numbers, orders = _numbers(output), derivatives + 1
    ports = math.isqrt(len(numbers) // (2 * orders))
    if not ports or len(numbers) != 2 * orders * ports**2:
        times = f", and as many for each of {derivatives} derivatives" * (orders > 1)
        raise InputError(
            f"the command printed {len(numbers)} numbers, not the real and imaginary parts of "
            f"a square matrix{times}"
        )
    stack = np.array(numbers).view(complex).reshape(orders, ports, ports)
    if not np.isfinite(stack).all():
        raise InputError("the command printed a number that is not finite")
    in_s: Array = stack / (2j * np.pi) ** np.arange(orders)[:, None, None]
    return in_s


def _numbers(output: str) -> list[float]:
    """Real and imaginary parts in turn, from pairs of numbers or from 1+2j, 1 + 2i and the like."""
    text = re.sub(r"[!#].*", "", output).lower()
    text = _COMPLEX.sub(r"\1\2\3j", text)
    tokens = re.sub(r"[][(),;]", " ", text).split()
    literal = any(token.endswith("j") for token in tokens)
    numbers: list[float] = []
    for token in tokens:
        try:
            value = complex(re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", token))
        except ValueError:
            raise InputError(
                f"the command printed {token[:30]!r}, which is no number: send messages to "
                "standard error, or start them with #"
            ) from None
        numbers += [value.real, value.imag] if literal else [value.real]
    return numbers
