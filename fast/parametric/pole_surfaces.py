"""Several parameters: the neighbours' assignments join the poles into surfaces over all samples.

Around a loop of samples, assignments can contradict each other. The surest are followed first, and
those that then no longer fit are doubts.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ..numerics.arrays import Array
from .assignment import Assignment, Edge, Rows
from .sections import is_paired, joined, members, stays_stable
from .space import Space
from .term_tables import TermTables
from .terms import Terms

Node: TypeAlias = tuple[int, int]
"""A sample and one of its rows."""
Surface: TypeAlias = dict[int, Rows]
"""The rows that a surface holds in each sample."""


class PoleSurfaces:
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
        surfaces = _Labels(samples)
        edges = sorted(edges, key=lambda x: (len(x[2].doubts), self._distances(x[0])[x[1]]))
        for i, j, assignment in edges:
            for row, col in zip(*assignment.matched, strict=True):
                surfaces.join([(i, row), (j, col)], 1)
        for i, j, assignment in edges:
            for left, right in assignment.sections:
                surfaces.join([(i, row) for row in left] + [(j, row) for row in right], 2)
            _doubt_cut(surfaces, i, j, assignment)
        surfaces.part_unsafe()
        terms, sections = ([x for x in surfaces.all() if x[0] == size] for size in (1, 2))
        tables = [self._table(surface, size) for size, surface in terms + sections]
        tables.append(np.array([x.tail for x in samples]))
        paired = [self._paired(x, size) for size, x in terms + sections for _ in range(size)]
        fading = np.array([len(surface) < len(samples) for _, surface in terms], bool)
        self.piece = TermTables(
            np.concatenate(tables, axis=1),
            len(samples),
            np.array(paired, bool),
            fading,
            np.array([edge[:2] for edge in edges]),
            shape,
            form,
        )

    def at(self, place: Array) -> tuple[TermTables, Array, Array | None]:
        """The piece, the weights of linear interpolation, and those of the method."""
        line = self.space.weights(place, "linear")
        curve = line if self.method == "linear" else self.space.weights(place, self.method)
        return self.piece, line, curve

    def _distances(self, k: int) -> Array:
        distances: Array = np.linalg.norm(self.space.places - self.space.places[k], axis=1)
        return distances

    def _paired(self, surface: Surface, size: int) -> bool:
        k, rows = next(iter(surface.items()))
        terms = self.samples[k]
        return bool(terms.paired[rows[0]]) if size == 1 else is_paired(terms, rows)

    def _table(self, surface: Surface, size: int) -> Array:
        """A sample that lacks the surface gets the nearest one's pole, without a residue."""
        known = list(surface)
        table = np.zeros((len(self.samples), size, self.samples[0].rows.shape[1]), complex)
        for k, rows in surface.items():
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
        self.surfaces: dict[Node, tuple[int, Surface]] = {x: (1, {x[0]: (x[1],)}) for x in nodes}
        self.parts: dict[Node, list[Surface]] = {}

    def all(self) -> list[tuple[int, Surface]]:
        return list(self.surfaces.values())

    def join(self, nodes: list[Node], size: int) -> None:
        """Join the surfaces of some nodes, unless a sample would have too many rows."""
        roots = sorted({self.sets[node] for node in nodes}, key=lambda x: -len(self.surfaces[x][1]))
        if len(roots) == 1 and self.surfaces[roots[0]][0] == size:
            return
        surfaces = [self.surfaces[root][1] for root in roots]
        if size == 1:
            if not surfaces[0].keys().isdisjoint(surfaces[1]):
                return
            surfaces[0].update(surfaces[1])
            whole = surfaces[0]
        else:
            whole = {k: sum((x.get(k, ()) for x in surfaces), ()) for k in set().union(*surfaces)}
            kinds = {is_paired(self.samples[k], rows) for k, rows in whole.items()}
            mixed = any(len(set(self.samples[k].paired[list(x)])) > 1 for k, x in whole.items())
            if len(kinds) > 1 or mixed or max(map(len, whole.values())) > 2:
                return
        parts = [x for root in roots for x in self.parts.pop(root, [self.surfaces[root][1]])]
        for root in roots:
            del self.surfaces[root]
            self.sets.merge(root, roots[0])
        self.surfaces[self.sets[roots[0]]] = size, whole
        if size == 2:
            self.parts[self.sets[roots[0]]] = parts

    def part_unsafe(self) -> None:
        """Undo the sections of complex poles that linear interpolation could make unstable."""
        for root, parts in self.parts.items():
            values = [_value(self.samples[k], x, 2) for k, x in self.surfaces[root][1].items()]
            if not stays_stable(np.array(values)):
                del self.surfaces[root]
                self.surfaces |= {(k, x[k][0]): (1, x) for x in parts for k in list(x)[:1]}


def _value(terms: Terms, rows: Rows, size: int) -> Array:
    if size == 1:
        return terms.rows[list(rows)]
    double = len(rows) == 1 and not terms.paired[rows[0]]
    return joined(members(terms.rows, rows * 2 if double else rows))


def _doubt_cut(surfaces: _Labels, i: int, j: int, assignment: Assignment) -> None:
    steps = [
        *zip(*assignment.matched, strict=True),
        *((x[0], y[0]) for x, y in assignment.sections),
    ]
    cut = np.array([a for a, b in steps if not surfaces.sets.connected((i, a), (j, b))], int)
    if len(cut):
        reason = "the matchings around a loop of samples disagree"
        assignment.doubt(
            reason, assignment.left.poles[cut], lambda s: assignment.left.select(cut)(s) / 2
        )
