"""From the partners in neighbouring samples to paths, and the poles that have none."""

from itertools import pairwise

from mpmath import mp

from poleproof.errors import UndecidedError

from ..numerics.precision import Number
from .criteria import most_dominant, partners
from .space import Space
from .terms import Row, Terms
from .tracking import Path

_Link = tuple[Row | None, Row | None]
"""A pole in two neighbouring samples. One of them may lack it."""


def by_criterion(
    space: Space, samples: list[Terms], criterion: str, weight: Number, surplus: str
) -> list[Path]:
    """The paths of a published matching (PAR-5 to PAR-7)."""
    kinds = {"pair": [x.pairs for x in samples], "single": [x.singles for x in samples]}
    steps = ([len(b) - len(a) for a, b in pairwise(tables)] for tables in kinds.values())
    changes = list(zip(*steps, strict=True))
    if surplus == "fade" and any(map(any, changes)):
        if len(space.axes) > 1 or any(pairs * singles < 0 for pairs, singles in changes):
            raise UndecidedError("poles fade along one parameter, and not where a pair may split")
        return [
            path
            for kind, tables in kinds.items()
            for path in _chained(
                kind, [_links(*x, criterion, weight, kind == "pair") for x in pairwise(tables)]
            )
        ]
    paths = []
    places = [mp.matrix(place) for place in space.places]
    for kind, tables in kinds.items():
        tables = [most_dominant(rows, min(map(len, tables))) for rows in tables]
        for k in range(1, len(tables)):  # with the nearest of the samples before it
            _, near = min((mp.norm(places[j] - places[k]), j) for j in range(k))
            tables[k] = partners(tables[near], tables[k], criterion, weight, kind == "pair")
        paths += [Path(kind, list(rows)) for rows in zip(*tables, strict=True)]
    return paths


def held_far(paths: list[Path], low: Number, high: Number, reach: Number) -> list[Path]:
    """PAR-17: where a pole is far from the band at either end of an interval, both ends fade."""

    def far(row: Row) -> bool:
        return bool(abs(row[0] - mp.j * min(max(row[0].imag, low), high)) >= reach * (high - low))

    if any(path.kind == "section" for path in paths):
        raise UndecidedError("the reference takes no band through a bifurcation")
    held = [path for path in paths if path.fading]
    for path in (path for path in paths if not path.fading):
        links: list[list[_Link]] = [
            [(a, None), (None, b)] if far(a) or far(b) else [(a, b)] for a, b in pairwise(path.rows)
        ]
        held += _chained(path.kind, [[]] * path.first + links)
    return held


def _links(
    left: list[Row], right: list[Row], criterion: str, weight: Number, paired: bool
) -> list[_Link]:
    """The least dominant poles of the larger model get no partner."""
    count = min(len(left), len(right))
    left, right = (most_dominant(rows, len(rows)) for rows in (left, right))
    matched = partners(left[:count], right[:count], criterion, weight, paired)
    return [
        *zip(left, matched, strict=False),
        *((row, None) for row in left[count:]),
        *((None, row) for row in right[count:]),
    ]


def _chained(kind: str, intervals: list[list[_Link]]) -> list[Path]:
    """Links that share a row form one path. A row without a partner is a path of its own."""
    paths: list[Path] = []
    for k, links in enumerate(intervals):
        arriving = {id(x.rows[-1]): x for x in paths if x.first + len(x.rows) == k + 1}
        for a, b in links:
            if a is None or b is None:
                pole, *entries = a or b or []
                ends = [row or [pole, *[mp.zero] * len(entries)] for row in (a, b)]
                paths.append(Path(kind, ends, k, fading=True))
            elif (path := arriving.get(id(a))) and not path.fading:
                path.rows.append(b)
            else:
                paths.append(Path(kind, [a, b], k))
    return paths
