"""One parameter: each path is interpolated over the run of samples that it passes through."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from ..numerics.arrays import Array
from .assignment import Assignment, Rows
from .sections import is_paired, joined, joined_slope, members
from .space import Grid, locate
from .term_tables import TermTables
from .terms import Terms

TERM, SECTION, TAIL = range(3)
Key: TypeAlias = int | frozenset[int]


@dataclass(eq=False)
class PolePath:
    """The rows of a term, a section or the polynomial part at consecutive samples."""

    kind: int
    first: int
    paired: bool = False
    fading: bool = False
    values: list[Array] = field(default_factory=list)
    slopes: list[Array] = field(default_factory=list)


class PoleCurves:
    """The pieces of a family over one parameter."""

    def __init__(
        self,
        space: Grid,
        assignments: list[Assignment],
        method: str,
        rates: Array | None,
        shape: tuple[int, ...],
        form: str,
    ) -> None:
        """`rates` turns derivatives by the parameter into slopes. None if none were given."""
        self.axis, self.method = space.axes[0], method
        paths = _paths(
            assignments, np.diff(self.axis).min() * (1 if rates is None else rates.min())
        )
        within: list[list[tuple[PolePath, Array]]] = [[] for _ in assignments]
        for path, (values, slopes) in self._with_slopes(paths, rates):
            steps = np.diff(self.axis)[path.first :][: len(values) - 1, None, None]
            tables = np.stack([values[:-1], values[1:], steps * slopes[:-1], steps * slopes[1:]], 1)
            for k, table in enumerate(tables, path.first):
                within[k].append((path, table))
        order = {path: (path.kind, k) for k, path in enumerate(paths)}
        self.pieces = [_piece(sorted(x, key=lambda y: order[y[0]]), shape, form) for x in within]
        self.straight = [method != "linear" and _overshoots(piece) for piece in self.pieces]

    def at(self, place: Array) -> tuple[TermTables, Array, Array | None]:
        """The piece, the weights of linear interpolation, and those of the method if it is safe."""
        k, t = locate(self.axis, place[0])
        line = np.array([1 - t, t, 0, 0])
        if self.method == "linear":
            return self.pieces[k], line, line
        rise = t * t * (3 - 2 * t)
        curve = np.array([1 - rise, rise, t * (1 - t) ** 2, t * t * (t - 1)])
        return self.pieces[k], line, None if self.straight[k] and t not in (0, 1) else curve

    def _with_slopes(
        self, paths: list[PolePath], rates: Array | None
    ) -> Iterator[tuple[PolePath, Array]]:
        runs: dict[tuple[int, int, bool], list[PolePath]] = defaultdict(list)
        for path in paths:
            runs[path.first, len(path.values), path.fading].append(path)
        for (first, count, fading), run in runs.items():
            places = self.axis[first : first + count]
            values = np.concatenate([path.values for path in run], axis=1)
            if rates is not None and not fading:
                given = np.concatenate([path.slopes for path in run], axis=1)
                slopes = given * rates[first : first + count, None, None]
            elif self.method == "linear":
                slopes = np.zeros_like(values)
            else:
                curve = CubicSpline if self.method == "spline" else PchipInterpolator
                real = curve(places, np.ascontiguousarray(values).view(float))(places, 1)
                slopes = np.ascontiguousarray(real).view(complex)
            ends = np.cumsum([len(path.values[0]) for path in run])[:-1]
            yield from zip(run, np.split(np.array([values, slopes]), ends, axis=2), strict=True)


def _paths(assignments: list[Assignment], step: float) -> list[PolePath]:
    samples = [assignments[0].left, *(assignment.right for assignment in assignments)]
    tails = [x.tail for x in samples], [x.tail_slopes for x in samples]
    paths = [PolePath(TAIL, 0, False, False, *tails)]
    reached: dict[Key, PolePath] = {}
    for k, assignment in enumerate(assignments):
        before, reached = reached, {}
        rows, cols = assignment.matched
        steps: list[tuple[int | Rows, int | Rows]] = [
            *zip(rows, cols, strict=True),
            *assignment.sections,
        ]
        for left, right in steps:
            if (path := before.get(_key(left))) is None:
                if isinstance(left, tuple):
                    path = PolePath(SECTION, k, is_paired(assignment.left, left))
                else:
                    path = PolePath(TERM, k, bool(assignment.left.paired[left]))
                paths.append(path)
                _extend(path, assignment.left, left, step)
            _extend(path, assignment.right, right, step)
            reached[_key(right)] = path
        for terms, loose, way in zip(
            (assignment.left, assignment.right), assignment.loose(), (1, -1), strict=True
        ):
            for row in loose:
                ends = [terms.rows[[row]], np.zeros_like(terms.rows[[row]])]
                ends[1][0, 0] = terms.poles[row]
                paths.append(PolePath(TERM, k, bool(terms.paired[row]), True, ends[::way]))
    return paths


def _key(rows: int | Rows) -> Key:
    return frozenset(rows) if isinstance(rows, tuple) else rows


def _extend(path: PolePath, terms: Terms, rows: int | Rows, step: float) -> None:
    if isinstance(rows, tuple):
        both = members(terms.rows, rows)
        path.values.append(joined(both))
        path.slopes.append(joined_slope(both, members(terms.slopes, rows), step))
    else:
        path.values.append(terms.rows[rows : rows + 1])
        path.slopes.append(terms.slopes[rows : rows + 1])


def _piece(parts: list[tuple[PolePath, Array]], shape: tuple[int, ...], form: str) -> TermTables:
    paths = [path for path, _ in parts if path.kind != TAIL]
    paired = np.array([x.paired for x in paths for _ in range(1 + x.kind)], bool)
    fading = np.array([x.fading for x in paths if x.kind == TERM], bool)
    tables = np.concatenate([table for _, table in parts], axis=1)
    if fading.any():  # such terms may cancel the polynomial part, so both go on a line
        tables[2:, len(paired) :] = tables[1, len(paired) :] - tables[0, len(paired) :]
    return TermTables(tables, 2, paired, fading, np.array([[0, 1]]), shape, form)


def _overshoots(piece: TermTables) -> bool:
    """Whether the cubic of a stable pole reaches the axis anywhere in the interval."""
    start, end, out, into = piece.tables[:, : len(piece.paired), 0].real[:, piece.stable]
    # A cubic stays within the hull of its Bézier points.
    for k in np.flatnonzero(np.maximum(start + out / 3, end - into / 3) >= 0):
        rise = end[k] - start[k]
        cubic = [out[k] + into[k] - 2 * rise, 3 * rise - 2 * out[k] - into[k], out[k], start[k]]
        turns = np.clip(np.roots(np.polyder(cubic)).real, 0, 1)
        if (np.polyval(cubic, turns) >= 0).any():
            return True
    return False
