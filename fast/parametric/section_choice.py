"""Which poles are interpolated two at a time, as sections.

A pair that turns into two real poles must be. So should two poles that nearly meet with large,
cancelling residues: both move like a square root there, and their section does not.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from ..numerics.arrays import EPS, TINY, Array, peak
from .assignment import Assignment, Rows
from .sections import is_paired, joined, members, parted, stays_stable
from .terms import Terms, sum_of

NEAR = 1.0
"""In models of different orders, a pair and two real poles are one if `_distance` is less."""
CLOSE = 0.5
"""Two poles nearly meet if they are within this share of their damping from their centre."""
CONVINCING = 0.1
"""A forecast counts if it misses by no more than this share of what its rival does."""
NEIGHBOURS = 6


def join_bifurcations(assignment: Assignment) -> None:
    """Join each pair that has no partner with two real poles of the other side that have none."""
    alike = assignment.left.order == assignment.right.order or _unfolded(
        assignment.left
    ) == _unfolded(assignment.right)
    while options := list(_bifurcations(assignment)):
        distance, left, right = min(options)
        if distance > NEAR and not alike:
            break
        assignment.add_section(left, right)


def join_exchanges(assignment: Assignment) -> None:
    """Find a pair that splits while two other real poles join, which leaves the counts alike."""
    left, right = assignment.left, assignment.right
    for row in np.flatnonzero(left.paired & (left.poles.imag < 2 * np.abs(left.poles.real))):
        singles = np.flatnonzero(~left.paired & (assignment.partners >= 0))
        if (partner := int(assignment.partners[row])) < 0 or len(singles) < 2:
            continue
        ours = _nearest(left, singles, right.poles[partner])[:2]
        theirs = tuple(assignment.partners[list(ours)].tolist())
        pair, own = (int(row),), (partner,)
        kept = _distance(assignment, pair, own) + _distance(assignment, ours, theirs)
        if _distance(assignment, pair, theirs) + _distance(assignment, ours, own) < kept / 2:
            assignment.add_section(pair, theirs)
            assignment.add_section(ours, own)


def join_foreseen(places: Array, assignments: list[Assignment]) -> None:
    """Follow each heavily damped pair's section, and join it with two real poles that it meets."""
    for way, k in _walk(assignments):
        rows, cols = assignments[k].matched
        ends = (assignments[k].left.poles[rows], assignments[k].right.poles[cols])[way > 0]
        damped = assignments[k].left.paired[rows] & (ends.imag < 4 * np.abs(ends.real))
        for row, col in zip(rows[damped].tolist(), cols[damped].tolist(), strict=True):
            found = _foreseen(places, assignments, k, ((row,), (col,)), way)
            if found and len(found[way > 0]) == 2:
                assignments[k + way].add_section(*found)
                assignments[k + way].foreseen.update(found[0])


def join_cancelling(
    places: Array, assignments: list[Assignment], slopes: Sequence[Array] | None
) -> None:
    """Join poles that nearly meet, if their residues grow as their distance shrinks."""
    for k, assignment in enumerate(assignments):
        found = [(rows, 1) for rows in _close(assignment.left)]
        found += [(rows, -1) for rows in _close(assignment.right)]
        for rows, way in found:
            if (other := _continued(assignment, rows, way)) is None:
                continue
            left, right = (rows, other)[::way]
            a, b = _ends(assignment, left, right)
            if not _cancel(a, b) or not _safe(a, b):
                continue
            gains = [_gain(places, assignments, k, (left, right), way) or 1.0 for way in (1, -1)]
            if slopes:
                step = (places[k + 1] - places[k]) * members(slopes[k], left)
                gains.append(peak((a + step - b)[:, 1:]) / peak((a - b)[:, 1:]))
            if min(gains) > CONVINCING:
                assignment.add_section(left, right)


def extend_sections(places: Array, assignments: list[Assignment]) -> None:
    """Keep each section in the intervals beyond, for as long as it predicts better than poles."""
    for way, k in _walk(assignments):
        beyond = assignments[k + way]
        for section in assignments[k].sections:
            rows, found = section[way > 0], _foreseen(places, assignments, k, section, way)
            other = _continued(beyond, rows, way)
            if found and {*found[way > 0]} != {*(other or ())}:
                beyond.add_section(*found)
            elif other is not None:
                left, right = (rows, other)[::way]
                gain = _gain(places, assignments, k + way, (left, right), way)
                gain = gain or _gain(places, assignments, k, section, way) or 0.0
                if gain > 1 and _safe(*_ends(beyond, left, right)):
                    beyond.add_section(left, right)
            if found and not beyond.is_free(*found):
                beyond.foreseen.update(found[0])


def _walk(assignments: list[Assignment]) -> Iterator[tuple[int, int]]:
    """Each direction, and each assignment that has another one beyond it."""
    for way in (1, -1):
        yield from ((way, k) for k in range(len(assignments))[::way][:-1])


def _ends(assignment: Assignment, left: Rows, right: Rows) -> tuple[Array, Array]:
    return members(assignment.left.rows, left), members(assignment.right.rows, right)


def _foreseen(
    places: Array, assignments: list[Assignment], k: int, section: tuple[Rows, Rows], way: int
) -> tuple[Rows, Rows] | None:
    """The rows of the next interval that continue a real section on a straight line, if any."""
    beyond, rows = assignments[k + way], section[way > 0]
    near, far = (beyond.left, beyond.right)[::way]
    a, b = map(joined, _ends(assignments[k], *section)[::way])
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


def _bifurcations(assignment: Assignment) -> Iterator[tuple[float, Rows, Rows]]:
    loose, sides = assignment.loose(), (assignment.left, assignment.right)
    for way in (1, -1):
        (own, other), (ours, theirs) = sides[::way], loose[::way]
        singles = np.array([row for row in theirs if not other.paired[row]], int)
        for row in (row for row in ours if own.paired[row]):
            near = _nearest(other, singles, own.poles[row])[:NEIGHBOURS]
            double = [(x, x) for x in near if other.repeats[x] > own.repeats[row] or len(near) == 1]
            for rows in (*combinations(near, 2), *double):
                left, right = ((row,), rows)[::way]
                yield _distance(assignment, left, right), left, right


def _nearest(terms: Terms, rows: Array, pole: complex) -> Rows:
    gaps = np.abs(terms.poles[rows] - pole) / (np.abs(terms.poles[rows]) + abs(pole))
    return tuple(rows[np.argsort(gaps, kind="stable")].tolist())


def _distance(assignment: Assignment, left: Rows, right: Rows) -> float:
    return _apart(*map(joined, _ends(assignment, left, right)))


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


def _continued(assignment: Assignment, rows: Rows, way: int) -> Rows | None:
    """The partners of some rows on the assignment's other side, if they all have one."""
    partners = (assignment.partners if way > 0 else assignment.sources)[list(rows)]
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
    places: Array, assignments: list[Assignment], k: int, section: tuple[Rows, Rows], way: int
) -> float | None:
    """How many times better a section gives the middle one of three samples than two poles do.

    The samples are those of assignment k and the next one. None if the poles do not get that far.
    """
    if not 0 <= k + way < len(assignments):
        return None
    if (last := _continued(assignments[k + way], section[way > 0], way)) is None:
        return None
    first, middle = (assignments[k].left, assignments[k].right)[::way]
    third = assignments[k + way].right if way > 0 else assignments[k + way].left
    rows = (*section[::way], last)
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
