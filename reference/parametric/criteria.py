"""The four published criteria for matching poles (spec/parametric.md)."""

from itertools import product

from mpmath import mp

from ..numerics.precision import Number
from .terms import Row, dominance

CRITERIA = ("sort-imag", "sort-real", "nearest", "local", "global")


def most_dominant(rows: list[Row], count: int) -> list[Row]:
    """PAR-7."""
    return sorted(rows, key=dominance, reverse=True)[:count]


def partners(
    left: list[Row], right: list[Row], criterion: str, weight: Number, paired: bool
) -> list[Row]:
    """The rows of `right`, each in the place of its partner in `left` (PAR-5)."""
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
        costs = [[merits[i, j] for j in indices] for i in indices]
        return [right[j] for j in least_assignment(costs)]
    chosen: dict[int, int] = {}
    for i, j in sorted(merits, key=merits.__getitem__):
        if i not in chosen and j not in chosen.values():
            chosen[i] = j
    return [right[chosen[i]] for i in indices]


def least_assignment(costs: list[list[Number]]) -> list[int]:
    """Each row's column, for the least sum (29), by Klein's cancelling of cycles (PAR-5).

    An assignment is the best exactly if no cycle of rows gains by each taking the next one's
    column. Bellman and Ford's relaxation either comes to rest, which proves that, or finds one.
    """
    count = len(costs)
    columns = list(range(count))
    rounding = count * mp.eps * max((max(row) for row in costs), default=0)
    while True:
        distances, takers, last = [mp.zero] * count, list(range(count)), None
        for _ in range(count):
            last = None
            for i, k in product(range(count), repeat=2):
                step = costs[i][columns[k]] - costs[k][columns[k]]
                if distances[i] + step < distances[k] - rounding:
                    distances[k], takers[k], last = distances[i] + step, i, k
            if last is None:
                break
        if last is None:
            return columns
        for _ in range(count):  # so far back, the chain of takers has entered its cycle
            last = takers[last]
        held, k = columns.copy(), last
        while takers[k] != last:
            columns[takers[k]], k = held[k], takers[k]
        columns[last] = held[k]


def _merit(a: Row, b: Row, weight: Number, paired: bool) -> Number:
    """(28) for pairs, else (27)."""
    gap = mp.norm([x - y for x, y in zip(a[1:], b[1:], strict=True)])
    if paired:
        return abs(abs(a[0].real) - abs(b[0].real)) + abs(a[0].imag - b[0].imag) + weight * 2 * gap
    return abs(a[0] - b[0]) + weight * gap
