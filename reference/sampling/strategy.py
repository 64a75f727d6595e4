"""What a method of sweeping sees, and the checks that the methods share (spec/sampling.md)."""

from collections.abc import Iterable
from typing import Any

from mpmath import mp

from ..numerics.precision import Exact, Number
from ..numerics.samples import Shape, unflatten
from .taylor import TaylorSamples, peak

Round = tuple[Any, list[Number], bool]
"""A model, the doubt at each candidate, and whether the method is done."""


class SweepState:
    """The samples so far. A method is a generator, which is asked for its view after each round."""

    data: TaylorSamples

    def __init__(self, points: list[Exact], tol: float, passive: bool, digits: int) -> None:
        self.points, self.tol, self.passive, self.digits = points, tol, passive, digits
        self.indices: list[int] = []

    def distance(self, first: list[list[Number]], second: list[list[Number]]) -> list[Number]:
        """Between two curves at each candidate, as a multiple of the tolerance."""
        return distances(first, second, self.tol * peak(self.data))

    def gain(self, curve: list[list[Number]]) -> list[Number]:
        """How much more power a curve gains than any sample, as a multiple of the tolerance."""
        if not self.passive:
            return [mp.zero] * len(curve)
        found = gains(curve, self.data.shape)
        allowed = max(1, *(found[k] for k in self.indices))
        return [(gain - allowed) / self.tol for gain in found]

    def verdict(self, checks: Iterable[list[Number]]) -> tuple[list[Number], bool]:
        """The first check that fails off the samples, and whether there is none."""
        free = [k for k in range(len(self.points)) if k not in self.indices]
        passed = []
        for ratios in checks:
            if any(ratios[k] > 1 for k in free):
                return ratios, False
            passed.append(ratios)
        return passed[0], True


def distances(first: list[list[Number]], second: list[list[Number]], unit: Number) -> list[Number]:
    """Between two curves at each point, in multiples of `unit`."""
    rows = zip(first, second, strict=True)
    return [max(abs(a - b) for a, b in zip(*pair, strict=True)) / unit for pair in rows]


def gains(curve: list[list[Number]], shape: Shape) -> list[Number]:
    """The largest singular value at each point."""
    matrices = (mp.matrix(unflatten(row, shape or (1, 1))) for row in curve)
    return [max(mp.svd_c(x, compute_uv=False)) for x in matrices]
