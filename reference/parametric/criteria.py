"""The four published criteria for matching poles, by enumeration (spec/parametric.md)."""

from itertools import permutations, product

from mpmath import mp

from poleproof.errors import UndecidedError

from ..numerics.precision import Number
from .terms import Row, dominance

CRITERIA = ("sort-imag", "sort-real", "nearest", "local", "global")
MAX_ENUMERATED = 8


def most_dominant(rows: list[Row], count: int) -> list[Row]:
    """PAR-7."""
    return sorted(rows, key=dominance, reverse=True)[:count]


def partners(
    left: list[Row], right: list[Row], criterion: str, weight: Number, paired: bool
) -> list[Row]:
    """The rows of `right`, each in the place of its partner in `left`."""
    indices = range(len(left))
    if criterion.startswith("sort"):
        step = 1 if criterion == "sort-real" else -1
        first, second = (
            sorted(rows, key=lambda row: (row[0].real, row[0].imag)[::step])
            for rows in (left, right)
        )
        return [second[first.index(row)] for row in left]
    merits = {
        (i, j): abs(left[i][0] - right[j][0])
        if criterion == "nearest"
        else _merit(left[i], right[j], weight, paired)
        for i, j in product(indices, indices)
    }
    if criterion == "global":
        if len(left) > MAX_ENUMERATED:
            raise UndecidedError(
                f"the reference tries the orders of {MAX_ENUMERATED} poles at most"
            )
        best = min(permutations(indices), key=lambda x: mp.fsum(merits[k] for k in enumerate(x)))
        return [right[j] for j in best]
    chosen: dict[int, int] = {}
    for i, j in sorted(merits, key=merits.__getitem__):
        if i not in chosen and j not in chosen.values():
            chosen[i] = j
    return [right[chosen[i]] for i in indices]


def _merit(a: Row, b: Row, weight: Number, paired: bool) -> Number:
    """(28) for pairs, else (27)."""
    gap = mp.norm([x - y for x, y in zip(a[1:], b[1:], strict=True)])
    if paired:
        return abs(abs(a[0].real) - abs(b[0].real)) + abs(a[0].imag - b[0].imag) + weight * 2 * gap
    return abs(a[0] - b[0]) + weight * gap
