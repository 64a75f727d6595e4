"""Samples of a frequency response, checked and put in one canonical order (spec/samples.md)."""

from dataclasses import dataclass
from typing import Any

from sympy import QQ

from poleproof.errors import InputError

from .precision import Exact, exact

AGREEMENT = QQ(1, 10**13)

Shape = tuple[int, ...]


@dataclass(frozen=True)
class Samples:
    """Distinct points, sorted by imaginary and then real part, with a row of values each."""

    points: list[Exact]
    rows: list[list[Exact]]
    shape: Shape

    def entry(self, index: int) -> "Samples":
        """The samples of one entry, counted row by row."""
        return Samples(self.points, [[row[index]] for row in self.rows], ())


def as_samples(s: Any, values: Any) -> Samples:
    """Check, sort and merge the samples (SAM-2 to SAM-4)."""
    points = [exact(point) for point in s]
    if not points:
        raise InputError("there are no samples: s is empty")
    rows, shape = as_rows(values, len(points))
    peak = max(square(value) for row in rows for value in row)
    merged: dict[Exact, list[Exact]] = {}
    for point, row in zip(points, rows, strict=True):
        first = merged.setdefault(point, row)
        if any(square(a - b) > AGREEMENT**2 * peak for a, b in zip(first, row, strict=True)):
            raise InputError(f"the point {point} is given twice, with values that differ")
    ordered = sorted(merged, key=lambda point: (point.y, point.x))
    return Samples(ordered, [merged[point] for point in ordered], shape)


def as_rows(values: Any, count: int) -> tuple[list[list[Exact]], Shape]:
    """`count` numbers or matrices of one shape, each as the row of its entries."""
    flat = [flatten(value) for value in values]
    shapes = {shape for _, shape in flat}
    if len(flat) != count or len(shapes) > 1:
        raise InputError(f"there must be {count} numbers, or {count} matrices of one shape")
    return [row for row, _ in flat], shapes.pop() if shapes else ()


def flatten(value: Any) -> tuple[list[Exact], Shape]:
    """The entries of a number or a matrix, row by row, and its shape."""
    if not hasattr(value, "__len__"):
        return [exact(value)], ()
    widths = {len(row) if hasattr(row, "__len__") else 0 for row in value}
    if len(widths) != 1 or 0 in widths:
        raise InputError("a value must be a number or a matrix")
    return [exact(entry) for row in value for entry in row], (len(value), widths.pop())


def unflatten(row: list[Any], shape: Shape) -> Any:
    """The inverse of `flatten`."""
    return [row[k : k + shape[1]] for k in range(0, len(row), shape[1])] if shape else row[0]


def square(number: Exact) -> Any:
    """The squared magnitude, which is rational."""
    return number.x**2 + number.y**2
