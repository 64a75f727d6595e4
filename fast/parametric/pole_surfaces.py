"""Several parameters: the links between neighbours join the poles into sheets over all samples.

Around a loop of samples, links can contradict each other. The surest are followed first, and
those that then no longer fit are doubts.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.assignment import Edge, Link, Rows
from poleproof.fast.parametric.sections import is_paired, joined, members, stays_stable
from poleproof.fast.parametric.space import Space
from poleproof.fast.parametric.term_tables import Piece
from poleproof.fast.parametric.terms import Terms

Node: TypeAlias = tuple[int, int]
"""A sample and one of its rows."""
Sheet: TypeAlias = dict[int, Rows]
"""The rows that a sheet holds in each sample."""


class Sheets:
    """The one piece of a family over several parameters."""

    def __init__(
        self,
        space: Space,
        samples: Sequence[Terms],
        edges: list[Edge],
        method: str,
        shape: tuple[int, ...],
        form: str,
    ) -> None:
        self.space, self.samples, self.method = space, samples, method
        sheets = _Labels(samples)
        edges = sorted(edges, key=lambda x: (len(x[2].doubts), self._distances(x[0])[x[1]]))
        for i, j, link in edges:
            for row, col in zip(*link.matched, strict=True):
                sheets.join([(i, row), (j, col)], 1)
        for i, j, link in edges:
            for left, right in link.couples:
                sheets.join([(i, row) for row in left] + [(j, row) for row in right], 2)
            _doubt_cut(sheets, i, j, link)
        sheets.part_unsafe()
        terms, sections = ([x for x in sheets.all() if x[0] == size] for size in (1, 2))
        tables = [self._table(sheet, size) for size, sheet in terms + sections]
        tables.append(np.array([x.tail for x in samples]))
        paired = [self._paired(x, size) for size, x in terms + sections for _ in range(size)]
        fading = np.array([len(sheet) < len(samples) for _, sheet in terms], bool)
        self.piece = Piece(
            np.concatenate(tables, axis=1),
            len(samples),
            np.array(paired, bool),
            fading,
            np.array([edge[:2] for edge in edges]),
            shape,
            form,
        )

    def at(self, place: Array) -> tuple[Piece, Array, Array | None]:
        """The piece, the weights of linear interpolation, and those of the method."""
        line = self.space.weights(place, "linear")
        curve = line if self.method == "linear" else self.space.weights(place, self.method)
        return self.piece, line, curve

    def _distances(self, k: int) -> Array:
        distances: Array = np.linalg.norm(self.space.places - self.space.places[k], axis=1)
        return distances

    def _paired(self, sheet: Sheet, size: int) -> bool:
        k, rows = next(iter(sheet.items()))
        terms = self.samples[k]
        return bool(terms.paired[rows[0]]) if size == 1 else is_paired(terms, rows)

    def _table(self, sheet: Sheet, size: int) -> Array:
        """A sample that lacks the sheet gets the nearest one's pole, without a residue."""
        known = list(sheet)
        table = np.zeros((len(self.samples), size, self.samples[0].rows.shape[1]), complex)
        for k, rows in sheet.items():
            table[k] = _value(self.samples[k], rows, size)
        for k in set(range(len(self.samples))) - set(known):
            table[k, :, 0] = table[known[np.argmin(self._distances(k)[known])], :, 0]
        return table


class _Labels:
    """Sets of rows that hold at most one term, or one section, of each sample."""

    def __init__(self, samples: Sequence[Terms]) -> None:
        self.samples = samples
        nodes = [(k, row) for k, terms in enumerate(samples) for row in range(len(terms))]
        self.sets = DisjointSet(nodes)
        self.sheets: dict[Node, tuple[int, Sheet]] = {x: (1, {x[0]: (x[1],)}) for x in nodes}
        self.parts: dict[Node, list[Sheet]] = {}

    def all(self) -> list[tuple[int, Sheet]]:
        return list(self.sheets.values())

    def join(self, nodes: list[Node], size: int) -> None:
        """Make one sheet of the sheets of some nodes, unless a sample would have too many rows."""
        roots = sorted({self.sets[node] for node in nodes}, key=lambda x: -len(self.sheets[x][1]))
        if len(roots) == 1 and self.sheets[roots[0]][0] == size:
            return
        sheets = [self.sheets[root][1] for root in roots]
        if size == 1:
            if not sheets[0].keys().isdisjoint(sheets[1]):
                return
            sheets[0].update(sheets[1])
            whole = sheets[0]
        else:
            whole = {k: sum((x.get(k, ()) for x in sheets), ()) for k in set().union(*sheets)}
            kinds = {is_paired(self.samples[k], rows) for k, rows in whole.items()}
            mixed = any(len(set(self.samples[k].paired[list(x)])) > 1 for k, x in whole.items())
            if len(kinds) > 1 or mixed or max(map(len, whole.values())) > 2:
                return
        parts = [x for root in roots for x in self.parts.pop(root, [self.sheets[root][1]])]
        for root in roots:
            del self.sheets[root]
            self.sets.merge(root, roots[0])
        self.sheets[self.sets[roots[0]]] = size, whole
        if size == 2:
            self.parts[self.sets[roots[0]]] = parts

    def part_unsafe(self) -> None:
        """Undo the sections of complex poles that linear interpolation could make unstable."""
        for root, parts in self.parts.items():
            values = [_value(self.samples[k], x, 2) for k, x in self.sheets[root][1].items()]
            if not stays_stable(np.array(values)):
                del self.sheets[root]
                self.sheets |= {(k, x[k][0]): (1, x) for x in parts for k in list(x)[:1]}


def _value(terms: Terms, rows: Rows, size: int) -> Array:
    if size == 1:
        return terms.rows[list(rows)]
    double = len(rows) == 1 and not terms.paired[rows[0]]
    return joined(members(terms.rows, rows * 2 if double else rows))


def _doubt_cut(sheets: _Labels, i: int, j: int, link: Link) -> None:
    steps = [*zip(*link.matched, strict=True), *((x[0], y[0]) for x, y in link.couples)]
    cut = np.array([a for a, b in steps if not sheets.sets.connected((i, a), (j, b))], int)
    if len(cut):
        reason = "the matchings around a loop of samples disagree"
        link.doubt(reason, link.left.poles[cut], lambda s: link.left.select(cut)(s) / 2)
