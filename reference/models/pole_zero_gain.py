"""The pole-zero-gain form (13) (spec/models.md)."""

from typing import Any

from poleproof.errors import InputError

from ..numerics.precision import DIGITS
from ..numerics.roots import with_roots
from ..numerics.samples import flatten
from .model import Rational


def pole_zero_gain(poles: Any, zeros: Any, gain: Any, *, digits: int = DIGITS) -> Rational:
    """gain · Π(s − zeros) / Π(s − poles). For a matrix, `zeros[i][j]` are entry (i, j)'s (MOD-4).

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.
    """
    gains, shape = flatten(gain)
    if shape and [len(row) for row in zeros] != [shape[1]] * shape[0]:
        raise InputError("zeros must hold one list for each entry")
    lists = [entry for row in zeros for entry in row] if shape else [zeros]
    numerators = tuple(with_roots(entry) * d for entry, d in zip(lists, gains, strict=True))
    return Rational(numerators, with_roots(poles), shape, digits)
