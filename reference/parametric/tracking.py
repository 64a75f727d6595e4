"""The default matching: the smoothest path through each pole, on its own (spec/parametric.md)."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

from mpmath import mp

from poleproof.errors import UndecidedError

from ..numerics.precision import Number
from .terms import Row, Terms

STRAIGHT = 1e-10
"""Relative bends below this are rounding."""


class Path(NamedTuple):
    """A row for each sample, from sample `first` on."""

    kind: str
    """One of "pair" and "single", or "section" for rows as `section` gives them."""
    rows: list[Row]
    first: int = 0
    fading: bool = False
    """Whether it is a pole without a partner, which stays in place over one interval."""


def follow(places: list[Number], samples: list[Terms]) -> list[Path]:
    """Paths that together use every pole of every sample (PAR-12)."""
    pairs, singles = [list(x.pairs) for x in samples], [list(x.singles) for x in samples]
    orders = {2 * len(x.pairs) + len(x.singles) for x in samples}
    sections = _sections(places, pairs, singles) if len(orders) == 1 else []
    rest = [("pair", pairs), ("single", singles)]
    return sections + [Path(kind, x) for kind, rows in rest for x in _terms(places, rows)]


def section(a: Row, b: Row) -> Row:
    """The sum of two terms, (S s + N) / (s² − u s − v), as (u, v, S, N) (PAR-13)."""
    residues = list(zip(a[1:], b[1:], strict=True))
    above = [x + y for x, y in residues] + [-x * b[0] - y * a[0] for x, y in residues]
    return [a[0] + b[0], -a[0] * b[0], *above]


def _sections(places: list[Number], pairs: list[list[Row]], singles: list[list[Row]]) -> list[Path]:
    """The paths on which a pair turns into real poles. Their rows are taken out of the lists."""
    found = []
    while len(set(map(len, pairs))) > 1:
        choices = [
            [(x,) for x in own] + list(combinations(real, 2))
            for own, real in zip(pairs, singles, strict=True)
        ]
        tables = [
            [section(x[0], x[1] if len(x) > 1 else [mp.conj(y) for y in x[0]]) for x in each]
            for each in choices
        ]
        anchor = max(range(len(pairs)), key=lambda k: len(pairs[k]))
        half = 1 + len(tables[anchor][0]) // 2
        parts = slice(1), slice(1, 2), slice(2, half), slice(half, None)
        routes = _smoothest(places, tables, parts, anchor)[: len(pairs[anchor])]
        splitting = [x for x in routes if any(j >= len(pairs[k]) for k, j in enumerate(x))]
        if not splitting:
            raise UndecidedError("the number of pairs changes, but no path of a pair splits")
        found.append(Path("section", [tables[k][j] for k, j in enumerate(splitting[0])]))
        for k, j in enumerate(splitting[0]):
            for row in choices[k][j]:
                (pairs if len(choices[k][j]) == 1 else singles)[k].remove(row)
    return found


def _terms(places: list[Number], tables: list[list[Row]]) -> list[list[Row]]:
    """The paths of one kind. Those through one pole share its residue."""
    if not any(tables):
        return []
    anchor = max(range(len(tables)), key=lambda k: len(tables[k]))
    routes = _smoothest(places, tables, (slice(1), slice(1, None)), anchor)
    used = [[route[k] for route in routes] for k in range(len(tables))]
    if any(len(set(own)) < len(rows) for own, rows in zip(used, tables, strict=True)):
        raise UndecidedError("the smoothest paths leave a pole out")
    paths = [[tables[k][j] for k, j in enumerate(route)] for route in routes]
    alone = [[k for k, j in enumerate(route) if used[k].count(j) == 1] for route in routes]
    for k, rows in enumerate(tables):
        for j, row in enumerate(rows):
            if len(through := [n for n, x in enumerate(used[k]) if x == j]) > 1:
                guesses = [_guess(places, paths[n], alone[n], k) for n in through]
                for n, share in zip(through, _shares(row, guesses), strict=True):
                    paths[n][k] = share
    return paths


def _guess(places: list[Number], path: list[Row], alone: list[int], k: int) -> Row:
    """The parabola through the three nearest samples in which a pole stands alone."""
    near = sorted(alone, key=lambda j: abs(places[j] - places[k]))[:3]
    weights = [
        mp.fprod((places[k] - places[i]) / (places[j] - places[i]) for i in near if i != j)
        for j in near
    ]
    return [mp.fdot(weights, column) for column in zip(*(path[j] for j in near), strict=True)]


def _shares(row: Row, guesses: list[Row]) -> list[Row]:
    """The guesses, corrected in proportion to their sizes so that they add up to the residue."""
    if any(abs(guess[0] - row[0]) > abs(row[0].real) for guess in guesses):
        raise UndecidedError("a path ends, so the models are not of one order")
    sizes = [mp.norm(guess[1:]) for guess in guesses]
    missing = [row[e] - mp.fsum(guess[e] for guess in guesses) for e in range(1, len(row))]
    return [
        [row[0], *(x + size / mp.fsum(sizes) * y for x, y in zip(guess[1:], missing, strict=True))]
        for guess, size in zip(guesses, sizes, strict=True)
    ]


def _smoothest(
    places: list[Number], tables: list[list[Row]], parts: tuple[slice, ...], anchor: int
) -> list[tuple[int, ...]]:
    """For each row of sample `anchor`, the route through it with the least product of bends.

    A bend is the distance of some `parts` of a row from the line between its neighbours. A
    product needs no weight, and a change of units multiplies that of every route alike.
    """
    if not all(tables) or (len(tables) < 3 and max(map(len, tables)) > 1):
        raise UndecidedError("paths need three samples, of models of one order")
    floors = [STRAIGHT * max(mp.norm(row[x]) for rows in tables for row in rows) for x in parts]

    @cache
    def bend(k: int, *route: int) -> Number:
        t = (places[k - 1] - places[k - 2]) / (places[k] - places[k - 2])
        rows = (tables[k - 2 + n][j] for n, j in enumerate(route))
        miss = [b - (1 - t) * a - t * c for a, b, c in zip(*rows, strict=True)]
        return mp.fprod((mp.norm(miss[x]) + y) or 1 for x, y in zip(parts, floors, strict=True))

    def through(start: int) -> tuple[int, ...]:
        choices = [[start] if k == anchor else range(len(x)) for k, x in enumerate(tables)]
        best: list[tuple[Number, tuple[int, ...]]]
        best = [(mp.one, (i, j)) for i in choices[0] for j in choices[1]]
        for k in range(2, len(tables)):
            best = [
                min((cost * bend(k, *x[-2:], j), (*x, j)) for cost, x in best if x[-1] == i)
                for i in choices[k - 1]
                for j in choices[k]
            ]
        return min(best)[1]

    return [through(start) for start in range(len(tables[anchor]))]
