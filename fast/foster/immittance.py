"""Foster functions as partial fractions, and their expansions (spec/ladders.md).

The textbook expansions divide polynomials, whose coefficients cancel until elements come out
negative. Here the only differences are those of two poles, so every result is positive.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Immittance:
    """slope · s + Σ weights[k] · s / (s² + squares[k]): an impedance or an admittance.

    The squares rise, and the first may be 0. The weights are positive.
    """

    slope: float
    squares: Array
    weights: Array

    @classmethod
    def of(cls, slope: float = 0.0, squares: ArrayLike = (), weights: ArrayLike = ()) -> Self:
        """The sum of terms in any order. Those at one frequency become one."""
        distinct, group = np.unique(np.asarray(squares, float), return_inverse=True)
        sums = np.bincount(group, np.asarray(weights, float), len(distinct))
        return cls(slope, distinct, sums.astype(float))

    @property
    def has_pole_at_zero(self) -> bool:
        return bool(len(self.squares) and self.squares[0] == 0)

    @property
    def degree(self) -> int:
        """The number of elements that it takes."""
        return 2 * len(self.squares) - self.has_pole_at_zero + bool(self.slope)

    def plus(self, slope: float = 0.0, squares: ArrayLike = (), weights: ArrayLike = ()) -> Self:
        """This function and further terms."""
        return self.of(
            self.slope + slope, np.append(self.squares, squares), np.append(self.weights, weights)
        )

    def without(self, index: int) -> Self:
        """This function less one of its fractions."""
        return type(self)(self.slope, *(np.delete(x, index) for x in (self.squares, self.weights)))

    def mirrored(self) -> Self:
        """F(1/s), in which inductors and capacitors change places."""
        skip = int(self.has_pole_at_zero)
        squares, weights = self.squares[skip:], self.weights[skip:]
        inner = self.of(self.weights[:skip].sum(), 1 / squares, weights / squares)
        return inner.plus(0.0, 0.0, self.slope) if self.slope else inner

    def reciprocal(self) -> Self:
        """1/F, for an F that is not zero.

        With t = −s², F/s rises from −∞ to ∞ between two poles. Each zero is found as an offset
        from the nearer pole, so that its residue is accurate however weak that pole is.
        """
        slope, squares, weights = np.float64(self.slope), self.squares, self.weights

        def over_s(gaps: Array) -> Array:
            values: Array = slope + (weights / gaps).sum(axis=1)
            return values

        reach = np.diff(squares) / 2
        from_left = over_s(squares - squares[:-1, None] - reach[:, None]) > 0
        origins, sides = np.where(from_left, squares[:-1], squares[1:]), 2.0 * from_left - 1
        if slope and len(squares):
            origins, sides = np.append(origins, squares[-1]), np.append(sides, 1.0)
            reach = np.append(reach, 2 * weights.sum() / slope)
        shifted = squares - origins[:, None]
        offsets = sides * bisect(
            lambda x: sides * over_s(shifted - (sides * x)[:, None]) >= 0, reach
        )
        gaps, zeros = shifted - offsets[:, None], origins + offsets
        residues = 1 / (weights / gaps * (zeros[:, None] / gaps)).sum(axis=1)
        result = self.of(0.0 if slope else 1 / weights.sum(), zeros, residues)
        if self.has_pole_at_zero:
            return result
        return result.plus(0.0, 0.0, 1 / (slope + (weights / squares).sum()))

    def continued_fraction(self) -> Array:
        """The a in F = a₀s + 1/(a₁s + 1/(a₂s + ...)), without a₀ if that is 0.

        The poles join from the highest down: each enters at the origin, and then all move up
        by the gap to the next. Both are differential quotient-difference steps.
        """
        links: list[float] = []  # 1 / (aₖ aₖ₊₁), for k from 1
        total = np.float64(0)
        gaps = np.diff(self.squares, prepend=0.0)
        for weight, gap in zip(self.weights[::-1], gaps[::-1], strict=True):
            kept, given = total / (total + weight), weight / (total + weight)
            total += weight
            links += [0.0, 0.0]
            for k in range(0, len(links) - 2, 2):
                moved = links[k] * given
                joined = links[k + 1] + moved
                links[k], kept, given = links[k] * kept, links[k + 1] / joined, moved / joined
                links[k + 1] = joined
            shift = gap
            for k in range(0, len(links) if gap else 0, 2):
                raised = links[k] + shift
                share = links[k + 1] / raised
                links[k], links[k + 1], shift = raised, links[k] * share, gap + shift * share
        values = [1 / total] if total else []
        for link in links[: len(links) - 1 - self.has_pole_at_zero]:
            values.append(1 / (link * values[-1]))
        return np.array([self.slope] * bool(self.slope) + values, float)


def bisect(is_past: Callable[[Array], Array], highest: Array) -> Array:
    """The least positive floats up to `highest` at which `is_past` holds, to the last bit.

    Positive floats are ordered as their bit patterns are, so 63 halvings cover every size.
    """
    low, high = np.zeros(len(highest), np.int64), np.array(highest, float).view(np.int64)
    with np.errstate(all="ignore"):
        for _ in range(63 if len(highest) else 0):
            middle = high - (high - low) // 2
            past = is_past(middle.view(float))
            low, high = np.where(past, low, middle), np.where(past, middle, high)
    return high.view(float)
