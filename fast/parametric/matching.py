"""The matching of neighbouring samples: partners, couples, and what remains in doubt."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from poleproof.fast.numerics.arrays import Array
from poleproof.fast.parametric import section_choice as couples
from poleproof.fast.parametric.assignment import Edge, Link, assign
from poleproof.fast.parametric.coincidences import separated, twins
from poleproof.fast.parametric.criteria import match_by
from poleproof.fast.parametric.gradients import gradient
from poleproof.fast.parametric.space import Space
from poleproof.fast.parametric.terms import Terms, sum_of
from poleproof.fast.parametric.tracking import Tracker

JUMP = 5.0
"""A pole jumps if it moves this many times faster than in the intervals on either side."""
CANCELLING = 5.0
"""Terms cancel if they are this many times higher than the model."""


def follow_paths(
    places: Array, samples: Sequence[Terms], slopes: Sequence[Array] | None, whole: bool
) -> list[Link]:
    """The default matching along a line, which is the `whole` space or one of many in it.

    In the whole space, slopes are the user's derivatives. Without them, the links may hold more
    rows than the samples did.
    """
    split = whole and not slopes
    links = separated(places, samples) if split else Tracker(places, samples, slopes, whole).run()
    if len(links) == 1:
        _doubt_two_samples(links[0], slopes)
    couples.couple_foreseen(places, links)
    couples.extend_couples(places, links)
    for link in links:
        couples.couple_bifurcations(link)
        couples.couple_exchanges(link)
    couples.couple_cancelling(places, links, slopes)
    couples.extend_couples(places, links)
    for k, link in enumerate(links):
        _doubt_jumps(places, links, k)
        _settle_doubts(link)
        _doubt_loose(link)
        _doubt_cancelling(link)
    return links


def apply_criterion(criterion: str, samples: Sequence[Terms], weight: float) -> list[Link]:
    """One of the publication's matchings, for each two neighbours."""
    links = [match_by(criterion, left, right, weight) for left, right in pairwise(samples)]
    for link in links:
        couples.couple_bifurcations(link)
        _doubt_loose(link)
    return links


def link_neighbours(space: Space, samples: list[Terms], matching: str, weight: float) -> list[Edge]:
    """The links along every line of samples. Coinciding poles are separated in `samples`."""
    lines = [
        (line.tolist(), np.linalg.norm(space.places[line] - space.places[line[0]], axis=1))
        for line in space.lines()
    ]
    for line, places in sorted(lines, key=lambda x: -len(x[0])) if matching == "paths" else ():
        if len({len(samples[k]) for k in line}) > 1:
            links = separated(places, [samples[k] for k in line])
            for (i, j), link in zip(pairwise(line), links, strict=True):
                samples[i], samples[j] = link.left, link.right
    plane = cache(lambda k: gradient(space.places, samples, k))
    edges: list[Edge] = []
    for line, places in lines:
        own, slopes = [samples[k] for k in line], None
        if matching != "paths":
            links = apply_criterion(matching, own, weight)
        else:
            if len(line) == 2:
                direction = (space.places[line[1]] - space.places[line[0]]) / places[1]
                slopes = [np.tensordot(direction, plane(k), 1) for k in line]
            links = follow_paths(places, own, slopes, whole=False)
        edges += [(i, j, link) for (i, j), link in zip(pairwise(line), links, strict=True)]
    return edges


def hold_far(link: Link, band: Array, reach: float) -> None:
    """Take back the matches of poles that are far from the band, and the doubts about them."""

    def far(poles: Array) -> Array:
        distances = np.abs(poles - 1j * np.clip(poles.imag, *band))
        return np.asarray(distances >= reach * (band[1] - band[0]))

    left, right = far(link.left.poles), far(link.right.poles)
    rows, cols = link.matched
    link.partners[rows[left[rows] | right[cols]]] = -1
    link.couples = [(a, b) for a, b in link.couples if not (left[[*a]].any() or right[[*b]].any())]
    link.doubts = [
        x for x in link.doubts if (sum(~left[[*x.rows]]) > 1 if x.rows else not far(x.poles).all())
    ]


def _doubt_two_samples(link: Link, slopes: Sequence[Array] | None) -> None:
    """Two samples without slopes show no path. Then position must agree with all else."""
    left, right = link.left, link.right
    if not link.doubts:
        rows, cols = link.matched
        if slopes:
            blind = ~slopes[0][rows].any(axis=1) & ~slopes[1][cols].any(axis=1)
            rows, cols = rows[blind], cols[blind]
        gaps = np.abs(left.poles[rows, None] - right.poles[cols]) ** 2
        gaps /= left.sizes[1, rows, None] * right.sizes[1, cols]
        nearest = link.partners.copy()
        nearest[rows] = cols[assign(left.select(rows), right.select(cols), np.log1p(gaps))]
        link.doubt_rival(nearest)
    for terms in () if slopes else (left, right):
        for group in twins(terms):
            _doubt_terms(link, "poles coincide, and their shares are unknown", terms, group)


def _doubt_jumps(places: Array, links: list[Link], k: int) -> None:
    """A pole that leaves the model and one that enters look like one pole that jumps."""
    link = links[k]
    rows, cols = link.matched
    steps = np.abs(link.right.poles[cols] - link.left.poles[rows])
    usual = np.full(len(rows), np.nan)
    for j, own, index in ((k - 1, link.left, rows), (k + 1, link.right, cols)):
        if 0 <= j < len(links):
            other = links[j].left if j < k else links[j].right
            beyond = (links[j].sources if j < k else links[j].partners)[index]
            moves = np.abs(np.append(other.poles, np.nan)[beyond] - own.poles[index])
            usual = np.fmax(usual, moves / (places[j + 1] - places[j]))
    far = steps > np.maximum(link.left.widths[rows], link.right.widths[cols])
    jumps = far & (steps / (places[k + 1] - places[k]) > JUMP * usual)
    _doubt_terms(link, "a pole jumps", link.left, rows[jumps])


def _settle_doubts(link: Link) -> None:
    """Within a section it does not matter which pole is which."""
    settled = [link.foreseen, *({*left} for left, _ in link.couples)]
    link.doubts = [
        x for x in link.doubts if x.rows is None or not any(x.rows <= rows for rows in settled)
    ]


def _doubt_loose(link: Link) -> None:
    for terms, rows in zip((link.left, link.right), link.loose(), strict=True):
        _doubt_terms(link, "a pole has no partner", terms, np.array(rows, int))


def _doubt_cancelling(link: Link) -> None:
    """Terms that cancel at both samples need not cancel between them."""
    rows, cols = link.matched
    high = np.maximum(link.left.dominance[rows], link.right.dominance[cols])
    large = high > CANCELLING * link.height
    if large.any():
        middle = link.halfway(rows[large], link.partners)
        left, right = link.left.select(rows[large]), link.right.select(cols[large])
        link.doubt(
            "large terms cancel",
            middle[0][:, 0],
            lambda s: sum_of(*middle, s) - (left(s) + right(s)) / 2,
            least=0.05,
        )


def _doubt_terms(link: Link, reason: str, terms: Terms, rows: Array) -> None:
    """A doubt that puts half of some terms at stake."""
    if len(rows):
        link.doubt(reason, terms.poles[rows], lambda s: terms.select(rows)(s) / 2)
