"""One parameter: each path is interpolated over the run of samples that it passes through."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric.assignment import Link, Rows
from poleproof.fast.parametric.sections import is_paired, joined, joined_slope, members
from poleproof.fast.parametric.space import Grid, locate
from poleproof.fast.parametric.term_tables import Piece
from poleproof.fast.parametric.terms import Terms

TERM, SECTION, TAIL = range(3)
Key: TypeAlias = int | frozenset[int]


@dataclass(eq=False)
class Strand:
    """The rows of a term, a section or the polynomial part at consecutive samples."""

    kind: int
    first: int
    paired: bool = False
    fading: bool = False
    values: list[Array] = field(default_factory=list)
    slopes: list[Array] = field(default_factory=list)


class Strands:
    """The pieces of a family over one parameter."""

    def __init__(
        self,
        space: Grid,
        links: list[Link],
        method: str,
        rates: Array | None,
        shape: tuple[int, ...],
        form: str,
    ) -> None:
        """`rates` turns derivatives by the parameter into slopes. None if none were given."""
        self.axis, self.method = space.axes[0], method
        strands = _strands(links, np.diff(self.axis).min() * (1 if rates is None else rates.min()))
        within: list[list[tuple[Strand, Array]]] = [[] for _ in links]
        for strand, (values, slopes) in self._with_slopes(strands, rates):
            steps = np.diff(self.axis)[strand.first :][: len(values) - 1, None, None]
            tables = np.stack([values[:-1], values[1:], steps * slopes[:-1], steps * slopes[1:]], 1)
            for k, table in enumerate(tables, strand.first):
                within[k].append((strand, table))
        order = {strand: (strand.kind, k) for k, strand in enumerate(strands)}
        self.pieces = [_piece(sorted(x, key=lambda y: order[y[0]]), shape, form) for x in within]
        self.straight = [method != "linear" and _overshoots(piece) for piece in self.pieces]

    def at(self, place: Array) -> tuple[Piece, Array, Array | None]:
        """The piece, the weights of linear interpolation, and those of the method if it is safe."""
        k, t = locate(self.axis, place[0])
        line = np.array([1 - t, t, 0, 0])
        if self.method == "linear":
            return self.pieces[k], line, line
        rise = t * t * (3 - 2 * t)
        curve = np.array([1 - rise, rise, t * (1 - t) ** 2, t * t * (t - 1)])
        return self.pieces[k], line, None if self.straight[k] and t not in (0, 1) else curve

    def _with_slopes(
        self, strands: list[Strand], rates: Array | None
    ) -> Iterator[tuple[Strand, Array]]:
        runs: dict[tuple[int, int, bool], list[Strand]] = defaultdict(list)
        for strand in strands:
            runs[strand.first, len(strand.values), strand.fading].append(strand)
        for (first, count, fading), run in runs.items():
            places = self.axis[first : first + count]
            values = np.concatenate([strand.values for strand in run], axis=1)
            if rates is not None and not fading:
                given = np.concatenate([strand.slopes for strand in run], axis=1)
                slopes = given * rates[first : first + count, None, None]
            elif self.method == "linear":
                slopes = np.zeros_like(values)
            else:
                curve = CubicSpline if self.method == "spline" else PchipInterpolator
                real = curve(places, np.ascontiguousarray(values).view(float))(places, 1)
                slopes = np.ascontiguousarray(real).view(complex)
            ends = np.cumsum([len(strand.values[0]) for strand in run])[:-1]
            yield from zip(run, np.split(np.array([values, slopes]), ends, axis=2), strict=True)


def _strands(links: list[Link], step: float) -> list[Strand]:
    samples = [links[0].left, *(link.right for link in links)]
    tails = [x.tail for x in samples], [x.tail_slopes for x in samples]
    strands = [Strand(TAIL, 0, False, False, *tails)]
    reached: dict[Key, Strand] = {}
    for k, link in enumerate(links):
        before, reached = reached, {}
        rows, cols = link.matched
        steps: list[tuple[int | Rows, int | Rows]] = [*zip(rows, cols, strict=True), *link.couples]
        for left, right in steps:
            if (strand := before.get(_key(left))) is None:
                single = not isinstance(left, tuple)
                paired = link.left.paired[left] if single else is_paired(link.left, left)  # type: ignore[arg-type]
                strands.append(strand := Strand(TERM if single else SECTION, k, bool(paired)))
                _extend(strand, link.left, left, step)
            _extend(strand, link.right, right, step)
            reached[_key(right)] = strand
        for terms, loose, way in zip((link.left, link.right), link.loose(), (1, -1), strict=True):
            for row in loose:
                ends = [terms.rows[[row]], np.zeros_like(terms.rows[[row]])]
                ends[1][0, 0] = terms.poles[row]
                strands.append(Strand(TERM, k, bool(terms.paired[row]), True, ends[::way]))
    return strands


def _key(rows: int | Rows) -> Key:
    return frozenset(rows) if isinstance(rows, tuple) else rows


def _extend(strand: Strand, terms: Terms, rows: int | Rows, step: float) -> None:
    if isinstance(rows, tuple):
        both = members(terms.rows, rows)
        strand.values.append(joined(both))
        strand.slopes.append(joined_slope(both, members(terms.slopes, rows), step))
    else:
        strand.values.append(terms.rows[rows : rows + 1])
        strand.slopes.append(terms.slopes[rows : rows + 1])


def _piece(parts: list[tuple[Strand, Array]], shape: tuple[int, ...], form: str) -> Piece:
    strands = [strand for strand, _ in parts if strand.kind != TAIL]
    paired = np.array([x.paired for x in strands for _ in range(1 + x.kind)], bool)
    fading = np.array([x.fading for x in strands if x.kind == TERM], bool)
    tables = np.concatenate([table for _, table in parts], axis=1)
    if fading.any():  # such terms may cancel the polynomial part, so both go on a line
        tables[2:, len(paired) :] = tables[1, len(paired) :] - tables[0, len(paired) :]
    return Piece(tables, 2, paired, fading, np.array([[0, 1]]), shape, form)


def _overshoots(piece: Piece) -> bool:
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
