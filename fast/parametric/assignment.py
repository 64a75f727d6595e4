"""What a matching says of two neighbouring samples, and the doubts about it that matter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..numerics.arrays import Array, peak
from .terms import Terms, sum_of

Rows: TypeAlias = tuple[int, ...]

MATTERS = 1e-3
"""A doubt is reported if it changes the model by this share of its peak."""


class Doubt(NamedTuple):
    """Why some poles of an interval may be wrongly matched, and what is at stake."""

    reason: str
    poles: Array
    effect: float
    rows: frozenset[int] | None = None
    """For a rival matching, the rows on the left that it changes."""


@dataclass(eq=False)
class Assignment:
    """The matching of two neighbouring samples."""

    left: Terms
    right: Terms
    partners: Array
    """For each row on the left, its row on the right, or −1."""
    sections: list[tuple[Rows, Rows]] = field(default_factory=list)
    """Two poles on each side that are interpolated as one quadratic section."""
    doubts: list[Doubt] = field(default_factory=list)
    foreseen: set[int] = field(default_factory=set)
    """The rows on the left whose section a forecast has confirmed."""

    @property
    def matched(self) -> tuple[Array, Array]:
        """The rows that have a partner, and their partners."""
        rows = np.flatnonzero(self.partners >= 0)
        return rows, self.partners[rows]

    @property
    def sources(self) -> Array:
        """For each row on the right, its row on the left, or −1."""
        return inverse(self.partners, len(self.right))

    def loose(self) -> tuple[list[int], list[int]]:
        """The rows on each side that have no partner and are in no section."""
        free = [set(np.flatnonzero(x < 0).tolist()) for x in (self.partners, self.sources)]
        for section in self.sections:
            free = [rows - set(taken) for rows, taken in zip(free, section, strict=True)]
        return sorted(free[0]), sorted(free[1])

    def add_section(self, left: Rows, right: Rows) -> None:
        """Interpolate some rows as one section. The partners that they leave are matched anew."""
        rows = np.setdiff1d(self.sources[list(right)], [-1, *left])
        cols = np.setdiff1d(self.partners[list(left)], [-1, *right])
        self.partners[[*left, *rows]] = -1
        self.sections.append((left, right))
        if len(rows) or len(cols):
            rows, cols = (np.array(x, int) for x in self.loose())
            a, b = self.left.select(rows), self.right.select(cols)
            gaps = np.abs(a.poles[:, None] - b.poles) / (a.sizes[1, :, None] + b.sizes[1])
            self.partners[rows] = np.append(cols, -1)[assign(a, b, gaps)]

    def is_free(self, left: Rows, right: Rows) -> bool:
        """Whether none of some rows is in a section."""
        return not any({*left} & {*a} or {*right} & {*b} for a, b in self.sections)

    @property
    def height(self) -> float:
        """About the peak of the two models."""
        return max(self.left.height, self.right.height) or 1.0

    def doubt(
        self, reason: str, poles: Array, change: Callable[[Array], Array], least: float = MATTERS
    ) -> None:
        """Record a doubt about `poles`, if the `change` that it would make beside them matters."""
        effect = peak(change(self.left.near(poles))) / self.height
        if effect > least:
            self.doubts.append(Doubt(reason, poles, effect))

    def doubt_rival(
        self, rival: Array, reason: str = "another matching fits about as well"
    ) -> None:
        """Record that the partners could as well be `rival`."""
        rows = np.flatnonzero(rival != self.partners)
        if len(rows):
            count = len(self.doubts)
            ours, theirs = (self.halfway(rows, x) for x in (self.partners, rival))
            self.doubt(
                reason,
                np.unique(np.append(ours[0][:, 0], theirs[0][:, 0])),
                lambda s: sum_of(*ours, s) - sum_of(*theirs, s),
            )
            changed = frozenset(rows.tolist())
            self.doubts[count:] = [x._replace(rows=changed) for x in self.doubts[count:]]

    def halfway(self, rows: Array, partners: Array) -> tuple[Array, Array]:
        """Those of some left rows that have a partner, midway to it, and which are pairs."""
        rows = rows[partners[rows] >= 0]
        return (self.left.rows[rows] + self.right.rows[partners[rows]]) / 2, self.left.paired[rows]


Edge: TypeAlias = tuple[int, int, Assignment]
"""The positions of two samples, and their assignment."""


def inverse(partners: Array, count: int) -> Array:
    """The same matching, seen from the side that has `count` rows."""
    sources = np.full(count, -1)
    rows = np.flatnonzero(partners >= 0)
    sources[partners[rows]] = rows
    return sources


def kinds(left: Terms, right: Terms) -> Iterator[tuple[Array, Array]]:
    """The rows of single poles on each side, and then those of pairs."""
    for paired in (False, True):
        yield np.flatnonzero(left.paired == paired), np.flatnonzero(right.paired == paired)


def assign(left: Terms, right: Terms, costs: Array) -> Array:
    """The partners of least total cost. Pairs go with pairs, and single poles with single ones."""
    partners = np.full(len(left), -1)
    for rows, cols in kinds(left, right):
        if len(rows) and len(cols):
            block = costs if costs.shape == (len(rows), len(cols)) else costs[np.ix_(rows, cols)]
            i, j = linear_sum_assignment(block)
            partners[rows[i]] = cols[j]
    return partners
