"""Which poles are interpolated two at a time, as sections.

A pair that turns into two real poles must be. So should two poles that nearly meet with large,
cancelling residues: both move like a square root there, and their section does not.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from poleproof.fast.numerics.arrays import EPS, TINY, Array, peak
from poleproof.fast.parametric.assignment import Link, Rows
from poleproof.fast.parametric.sections import is_paired, joined, members, parted, stays_stable
from poleproof.fast.parametric.terms import Terms, sum_of

NEAR = 1.0
"""In models of different orders, a pair and two real poles are one if `_distance` is less."""
CLOSE = 0.5
"""Two poles nearly meet if they are within this share of their damping from their centre."""
CONVINCING = 0.1
"""A forecast counts if it misses by no more than this share of what its rival does."""
NEIGHBOURS = 6


def couple_bifurcations(link: Link) -> None:
    """Join each pair that has no partner with two real poles of the other side that have none."""
    alike = link.left.order == link.right.order or _unfolded(link.left) == _unfolded(link.right)
    while options := list(_bifurcations(link)):
        distance, left, right = min(options)
        if distance > NEAR and not alike:
            break
        link.couple(left, right)


def couple_exchanges(link: Link) -> None:
    """Find a pair that splits while two other real poles join, which leaves the counts alike."""
    left, right = link.left, link.right
    for row in np.flatnonzero(left.paired & (left.poles.imag < 2 * np.abs(left.poles.real))):
        singles = np.flatnonzero(~left.paired & (link.partners >= 0))
        if (partner := int(link.partners[row])) < 0 or len(singles) < 2:
            continue
        ours = _nearest(left, singles, right.poles[partner])[:2]
        theirs = tuple(link.partners[list(ours)].tolist())
        pair, own = (int(row),), (partner,)
        kept = _distance(link, pair, own) + _distance(link, ours, theirs)
        if _distance(link, pair, theirs) + _distance(link, ours, own) < kept / 2:
            link.couple(pair, theirs)
            link.couple(ours, own)


def couple_foreseen(places: Array, links: list[Link]) -> None:
    """Follow each heavily damped pair's section, and join it with two real poles that it meets."""
    for way, k in _walk(links):
        rows, cols = links[k].matched
        ends = (links[k].left.poles[rows], links[k].right.poles[cols])[way > 0]
        damped = links[k].left.paired[rows] & (ends.imag < 4 * np.abs(ends.real))
        for row, col in zip(rows[damped].tolist(), cols[damped].tolist(), strict=True):
            found = _foreseen(places, links, k, ((row,), (col,)), way)
            if found and len(found[way > 0]) == 2:
                links[k + way].couple(*found)
                links[k + way].foreseen.update(found[0])


def couple_cancelling(places: Array, links: list[Link], slopes: Sequence[Array] | None) -> None:
    """Join poles that nearly meet, if their residues grow as their distance shrinks."""
    for k, link in enumerate(links):
        found = [(rows, 1) for rows in _close(link.left)]
        found += [(rows, -1) for rows in _close(link.right)]
        for rows, way in found:
            if (other := _continued(link, rows, way)) is None:
                continue
            left, right = (rows, other)[::way]
            a, b = _ends(link, left, right)
            if not _cancel(a, b) or not _safe(a, b):
                continue
            gains = [_gain(places, links, k, (left, right), way) or 1.0 for way in (1, -1)]
            if slopes:
                step = (places[k + 1] - places[k]) * members(slopes[k], left)
                gains.append(peak((a + step - b)[:, 1:]) / peak((a - b)[:, 1:]))
            if min(gains) > CONVINCING:
                link.couple(left, right)


def extend_couples(places: Array, links: list[Link]) -> None:
    """Keep each section in the intervals beyond, for as long as it predicts better than poles."""
    for way, k in _walk(links):
        beyond = links[k + way]
        for couple in links[k].couples:
            rows, found = couple[way > 0], _foreseen(places, links, k, couple, way)
            other = _continued(beyond, rows, way)
            if found and {*found[way > 0]} != {*(other or ())}:
                beyond.couple(*found)
            elif other is not None:
                left, right = (rows, other)[::way]
                gain = _gain(places, links, k + way, (left, right), way)
                gain = gain or _gain(places, links, k, couple, way) or 0.0
                if gain > 1 and _safe(*_ends(beyond, left, right)):
                    beyond.couple(left, right)
            if found and not beyond.is_free(*found):
                beyond.foreseen.update(found[0])


def _walk(links: list[Link]) -> Iterator[tuple[int, int]]:
    """Each direction, and each link that has another one beyond it."""
    for way in (1, -1):
        yield from ((way, k) for k in range(len(links))[::way][:-1])


def _ends(link: Link, left: Rows, right: Rows) -> tuple[Array, Array]:
    return members(link.left.rows, left), members(link.right.rows, right)


def _foreseen(
    places: Array, links: list[Link], k: int, couple: tuple[Rows, Rows], way: int
) -> tuple[Rows, Rows] | None:
    """The couple of the next link that continues a real section on a straight line, if any."""
    beyond, rows = links[k + way], couple[way > 0]
    near, far = (beyond.left, beyond.right)[::way]
    a, b = map(joined, _ends(links[k], *couple)[::way])
    if b.imag.any() or is_paired(near, rows) or not len(far):
        return None
    steps = np.diff(places)
    guess = b + (b - a) * steps[k + way] / steps[k]
    roots = parted(guess, peak(near.poles))[:, 0]
    singles, pairs = np.flatnonzero(~far.paired), np.flatnonzero(far.paired)
    options: list[Rows] = [
        x for x in product(*(_nearest(far, singles, r)[:2] for r in roots)) if x[0] != x[1]
    ]
    options += [(x,) for x in _nearest(far, pairs, max(roots, key=np.imag))[:1]]
    misses = [(_apart(guess, joined(members(far.rows, x))), x) for x in options]
    if not misses or min(misses)[0] > CONVINCING * _apart(guess, b):
        return None
    left, right = (rows, min(misses)[1])[::way]
    return (left, right) if beyond.is_free(left, right) else None


def _apart(a: Array, b: Array) -> float:
    """The relative changes of a section's damping, stiffness and numerator, added up."""
    size = max(peak(a[1, 0]), TINY) ** 0.5
    above = [np.array([size * x[0, 1:], x[1, 1:]]) for x in (a, b)]
    return _change(a[0, 0], b[0, 0]) + _change(a[1, 0], b[1, 0]) + _change(*above)


def _unfolded(terms: Terms) -> int:
    return int(terms.repeats @ (1 + terms.paired))


def _bifurcations(link: Link) -> Iterator[tuple[float, Rows, Rows]]:
    loose, sides = link.loose(), (link.left, link.right)
    for way in (1, -1):
        (own, other), (ours, theirs) = sides[::way], loose[::way]
        singles = np.array([row for row in theirs if not other.paired[row]], int)
        for row in (row for row in ours if own.paired[row]):
            near = _nearest(other, singles, own.poles[row])[:NEIGHBOURS]
            double = [(x, x) for x in near if other.repeats[x] > own.repeats[row] or len(near) == 1]
            for rows in (*combinations(near, 2), *double):
                left, right = ((row,), rows)[::way]
                yield _distance(link, left, right), left, right


def _nearest(terms: Terms, rows: Array, pole: complex) -> Rows:
    gaps = np.abs(terms.poles[rows] - pole) / (np.abs(terms.poles[rows]) + abs(pole))
    return tuple(rows[np.argsort(gaps, kind="stable")].tolist())


def _distance(link: Link, left: Rows, right: Rows) -> float:
    return _apart(*map(joined, _ends(link, left, right)))


def _change(a: Array, b: Array) -> float:
    return peak(a - b) / (peak(a) + peak(b) + TINY)


def _close(terms: Terms) -> list[Rows]:
    poles, reach = terms.poles, 2 * CLOSE * np.abs(terms.poles.real)
    found: list[Rows] = [(int(k),) for k in np.flatnonzero(terms.paired & (2 * poles.imag < reach))]
    if len(terms) < 2:
        return found
    gaps = np.abs(poles[:, None] - poles)
    gaps[(terms.paired[:, None] != terms.paired) | np.eye(len(terms), dtype=bool)] = np.inf
    rows, mates = np.arange(len(terms)), gaps.argmin(axis=1)
    a, b = terms.rows[:, 1:], terms.rows[mates, 1:]
    opposed = (a * b.conj()).real.sum(axis=1) < 0
    chosen = (mates[mates] == rows) & (rows < mates) & (gaps[rows, mates] < reach) & opposed
    return found + list(zip(rows[chosen].tolist(), mates[chosen].tolist(), strict=True))


def _continued(link: Link, rows: Rows, way: int) -> Rows | None:
    """The partners of some rows on the link's other side, if they all have one."""
    partners = (link.partners if way > 0 else link.sources)[list(rows)]
    return None if (partners < 0).any() else tuple(partners.tolist())


def _cancel(left: Array, right: Array) -> bool:
    """Whether the residues' difference changes much, and its product with the poles' little."""
    a, b = left[0] - left[1], right[0] - right[1]
    plain, scaled = (
        peak(x - y) / (min(peak(x), peak(y)) + EPS * peak(x - y) + TINY)
        for x, y in ((a[1:], b[1:]), (a[0] * a[1:], b[0] * b[1:]))
    )
    return plain > 0.2 and scaled < 0.3 * plain


def _safe(left: Array, right: Array) -> bool:
    return stays_stable(np.array([joined(left), joined(right)]))


def _gain(
    places: Array, links: list[Link], k: int, couple: tuple[Rows, Rows], way: int
) -> float | None:
    """How many times better a section gives the middle one of three samples than two poles do.

    The samples are those of link k and the next one. None if the poles do not get that far.
    """
    if not 0 <= k + way < len(links):
        return None
    if (last := _continued(links[k + way], couple[way > 0], way)) is None:
        return None
    first, middle = (links[k].left, links[k].right)[::way]
    third = links[k + way].right if way > 0 else links[k + way].left
    rows = (*couple[::way], last)
    if len(rows[0]) != len(rows[1]):
        return np.inf
    a, b, c = (members(x.rows, own) for x, own in zip((first, middle, third), rows, strict=True))
    at = k + (way > 0)
    t = (places[at] - places[at - way]) / (places[at + way] - places[at - way])
    guesses = parted((1 - t) * joined(a) + t * joined(c), peak(b[:, 0])), (1 - t) * a + t * c
    points, unpaired = middle.near(b[:, 0]), np.zeros(2, bool)
    truth = sum_of(b, unpaired, points)
    by_section, by_poles = (peak(sum_of(x, unpaired, points) - truth) for x in guesses)
    return (by_poles + TINY) / max(by_section, EPS * peak(truth), TINY)
