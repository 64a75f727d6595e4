"""The matching of neighbouring samples: partners, sections, and what remains in doubt."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from ..numerics.arrays import Array
from . import section_choice
from .assignment import Assignment, Edge, assign
from .coincidences import separated, twins
from .criteria import match_by
from .gradients import gradient
from .space import Space
from .terms import Terms, sum_of
from .tracking import Tracker

JUMP = 5.0
"""A pole jumps if it moves this many times faster than in the intervals on either side."""
CANCELLING = 5.0
"""Terms cancel if they are this many times higher than the model."""


def follow_paths(
    places: Array, samples: Sequence[Terms], slopes: Sequence[Array] | None, whole: bool
) -> list[Assignment]:
    """The default matching along a line, which is the `whole` space or one of many in it.

    In the whole space, slopes are the user's derivatives. Without them, the assignments may hold
    more rows than the samples did.
    """
    split = whole and not slopes
    assignments = (
        separated(places, samples) if split else Tracker(places, samples, slopes, whole).run()
    )
    if len(assignments) == 1:
        _doubt_two_samples(assignments[0], slopes)
    section_choice.join_foreseen(places, assignments)
    section_choice.extend_sections(places, assignments)
    for assignment in assignments:
        section_choice.join_bifurcations(assignment)
        section_choice.join_exchanges(assignment)
    section_choice.join_cancelling(places, assignments, slopes)
    section_choice.extend_sections(places, assignments)
    for k, assignment in enumerate(assignments):
        _doubt_jumps(places, assignments, k)
        _settle_doubts(assignment)
        _doubt_loose(assignment)
        _doubt_cancelling(assignment)
    return assignments


def apply_criterion(criterion: str, samples: Sequence[Terms], weight: float) -> list[Assignment]:
    """One of the publication's matchings, for each two neighbours."""
    assignments = [match_by(criterion, left, right, weight) for left, right in pairwise(samples)]
    for assignment in assignments:
        section_choice.join_bifurcations(assignment)
        _doubt_loose(assignment)
    return assignments


def match_neighbours(
    space: Space, samples: list[Terms], matching: str, weight: float
) -> list[Edge]:
    """The assignments along every line of samples. Coinciding poles are separated in `samples`."""
    lines = [
        (line.tolist(), np.linalg.norm(space.places[line] - space.places[line[0]], axis=1))
        for line in space.lines()
    ]
    for line, places in sorted(lines, key=lambda x: -len(x[0])) if matching == "paths" else ():
        if len({len(samples[k]) for k in line}) > 1:
            assignments = separated(places, [samples[k] for k in line])
            for (i, j), assignment in zip(pairwise(line), assignments, strict=True):
                samples[i], samples[j] = assignment.left, assignment.right
    plane = cache(lambda k: gradient(space.places, samples, k))
    edges: list[Edge] = []
    for line, places in lines:
        own, slopes = [samples[k] for k in line], None
        if matching != "paths":
            assignments = apply_criterion(matching, own, weight)
        else:
            if len(line) == 2:
                direction = (space.places[line[1]] - space.places[line[0]]) / places[1]
                slopes = [np.tensordot(direction, plane(k), 1) for k in line]
            assignments = follow_paths(places, own, slopes, whole=False)
        edges += [
            (i, j, assignment)
            for (i, j), assignment in zip(pairwise(line), assignments, strict=True)
        ]
    return edges


def hold_far(assignment: Assignment, band: Array, reach: float) -> None:
    """Take back the matches of poles that are far from the band, and the doubts about them."""

    def far(poles: Array) -> Array:
        distances = np.abs(poles - 1j * np.clip(poles.imag, *band))
        return np.asarray(distances >= reach * (band[1] - band[0]))

    left, right = far(assignment.left.poles), far(assignment.right.poles)
    rows, cols = assignment.matched
    assignment.partners[rows[left[rows] | right[cols]]] = -1
    assignment.sections = [
        (a, b) for a, b in assignment.sections if not (left[[*a]].any() or right[[*b]].any())
    ]
    assignment.doubts = [
        x
        for x in assignment.doubts
        if (sum(~left[[*x.rows]]) > 1 if x.rows else not far(x.poles).all())
    ]


def _doubt_two_samples(assignment: Assignment, slopes: Sequence[Array] | None) -> None:
    """Two samples without slopes show no path. Then position must agree with all else."""
    left, right = assignment.left, assignment.right
    if not assignment.doubts:
        rows, cols = assignment.matched
        if slopes:
            blind = ~slopes[0][rows].any(axis=1) & ~slopes[1][cols].any(axis=1)
            rows, cols = rows[blind], cols[blind]
        gaps = np.abs(left.poles[rows, None] - right.poles[cols]) ** 2
        gaps /= left.sizes[1, rows, None] * right.sizes[1, cols]
        nearest = assignment.partners.copy()
        nearest[rows] = cols[assign(left.select(rows), right.select(cols), np.log1p(gaps))]
        assignment.doubt_rival(nearest)
    for terms in () if slopes else (left, right):
        for group in twins(terms):
            _doubt_terms(assignment, "poles coincide, and their shares are unknown", terms, group)


def _doubt_jumps(places: Array, assignments: list[Assignment], k: int) -> None:
    """A pole that leaves the model and one that enters look like one pole that jumps."""
    assignment = assignments[k]
    rows, cols = assignment.matched
    steps = np.abs(assignment.right.poles[cols] - assignment.left.poles[rows])
    usual = np.full(len(rows), np.nan)
    for j, own, index in ((k - 1, assignment.left, rows), (k + 1, assignment.right, cols)):
        if 0 <= j < len(assignments):
            other = assignments[j].left if j < k else assignments[j].right
            beyond = (assignments[j].sources if j < k else assignments[j].partners)[index]
            moves = np.abs(np.append(other.poles, np.nan)[beyond] - own.poles[index])
            usual = np.fmax(usual, moves / (places[j + 1] - places[j]))
    far = steps > np.maximum(assignment.left.widths[rows], assignment.right.widths[cols])
    jumps = far & (steps / (places[k + 1] - places[k]) > JUMP * usual)
    _doubt_terms(assignment, "a pole jumps", assignment.left, rows[jumps])


def _settle_doubts(assignment: Assignment) -> None:
    """Within a section it does not matter which pole is which."""
    settled = [assignment.foreseen, *({*left} for left, _ in assignment.sections)]
    assignment.doubts = [
        x
        for x in assignment.doubts
        if x.rows is None or not any(x.rows <= rows for rows in settled)
    ]


def _doubt_loose(assignment: Assignment) -> None:
    for terms, rows in zip((assignment.left, assignment.right), assignment.loose(), strict=True):
        _doubt_terms(assignment, "a pole has no partner", terms, np.array(rows, int))


def _doubt_cancelling(assignment: Assignment) -> None:
    """Terms that cancel at both samples need not cancel between them."""
    rows, cols = assignment.matched
    high = np.maximum(assignment.left.dominance[rows], assignment.right.dominance[cols])
    large = high > CANCELLING * assignment.height
    if large.any():
        middle = assignment.halfway(rows[large], assignment.partners)
        left, right = assignment.left.select(rows[large]), assignment.right.select(cols[large])
        assignment.doubt(
            "large terms cancel",
            middle[0][:, 0],
            lambda s: sum_of(*middle, s) - (left(s) + right(s)) / 2,
            least=0.05,
        )


def _doubt_terms(assignment: Assignment, reason: str, terms: Terms, rows: Array) -> None:
    """A doubt that puts half of some terms at stake."""
    if len(rows):
        assignment.doubt(reason, terms.poles[rows], lambda s: terms.select(rows)(s) / 2)
