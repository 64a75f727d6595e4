"""Matching by whole paths: the assignment under which poles and residues bend least.

An assignment's cost is the logarithm of what it leaves unexplained: the step itself, and the
misses of the predictions from both sides. Real part, imaginary part and residue each have a factor,
so no unit or weight enters, and one smooth quantity is enough to tell two poles apart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..numerics.arrays import Array
from .assignment import Assignment, assign, inverse
from .terms import Terms

EXACT = 1e-6**2
"""Squared relative differences below this are all alike."""
USUAL = 3.0**2
"""A step of up to three times the median costs about its square, and no more than its logarithm."""
UNMOVED = 300.0**-2
"""A step this far below the usual one is no accident: the quantity does not move."""
MARGIN = 3.0
"""A rival matching is a doubt if it costs less than this more for each pole that it changes."""
DOMINANCE = 2.0
"""The cost of leaving a pole without a partner, for each factor e of its dominance."""
PASSES = 6
BENT = 2.0
"""A parabola's squared miss counts this many times a line's, as it is a second try."""
ROUGH = 4.0
"""Squared misses of up to this many times the median are alike: they are curvature, or noise."""
UNSURE = 0.5
"""A forecast confirms no crossing if it misses by this share of the pole's width."""
COUPLED = 0.02
"""A coupling of this share of a pole's width changes the response at a crossing by as much."""
STEP = 0.05
"""The weight of the step itself, beside one for each prediction."""


class Forecast(NamedTuple):
    """Where the rows of a sample are expected at its neighbour, from the samples behind it."""

    line: Array
    curve: Array
    """By a straight line, and by a parabola where there are three samples."""
    known: Array
    """The rows that have a path to continue."""


class Tracker:
    """The matching of samples along one line of parameter values."""

    def __init__(
        self,
        places: Array,
        samples: Sequence[Terms],
        slopes: Sequence[Array] | None,
        exact: bool = False,
    ) -> None:
        """`exact` says that the slopes are derivatives, and not estimates."""
        self.exact = exact
        self.places, self.samples, self.slopes = places, samples, slopes
        self.steps, self.rough = np.diff(places), np.zeros(3)
        self.cuts = range(len(self.steps))
        self.usual = self._usual_speeds()
        self.plain = [self._step_costs(k) for k in self.cuts]
        self.partners = [self._assign(k, self.plain[k]) for k in self.cuts]

    def run(self) -> list[Assignment]:
        """The best of several starts, each improved one interval at a time."""
        many = max(map(len, self.samples)) > 50
        seeds = np.linspace(0, len(self.cuts) - 2, 2 if many else 5).round().astype(int)
        starts = [self.partners]
        for seed in np.unique(seeds).tolist() if len(self.cuts) > 1 and not self.slopes else ():
            self._grow_from(seed)
            starts.append(self.partners)
        self.rough = min(map(self._usual_misses, starts), key=lambda x: float(_cost(x + EXACT)))
        distinct = {
            np.concatenate(start).tobytes(): start for start in starts[many and len(starts) > 1 :]
        }
        outcomes = map(self._settle, distinct.values())
        _, self.partners, costs = min(outcomes, key=lambda outcome: outcome[0])
        return [self._assignment(k, costs[k]) for k in self.cuts]

    def forecast(self, k: int, way: int) -> Forecast:
        """The rows of sample k, continued to sample k + way."""
        rows, places = self.samples[k].rows, self.places
        step = places[k + way] - places[k]
        if self.slopes:
            line = rows + step * self.slopes[k]
            return Forecast(line, line, np.ones(len(rows), bool))
        first = self._neighbours(k, -way)
        known, line = first >= 0, rows.copy()
        if not known.any():
            return Forecast(line, line, known)
        previous = self.samples[k - way].rows[first]
        rates = known[:, None] * (rows - previous) / (places[k] - places[k - way])
        line += step * rates
        second = np.where(known, self._neighbours(k - way, -way)[first], -1)
        if (second < 0).all():
            return Forecast(line, line, known)
        earlier = self.samples[k - 2 * way].rows[second]
        before = (previous - earlier) / (places[k - way] - places[k - 2 * way])
        bends = (second >= 0)[:, None] * (rates - before) / (places[k] - places[k - 2 * way])
        return Forecast(line, line + step * (places[k + way] - places[k - way]) * bends, known)

    def _neighbours(self, k: int, way: int) -> Array:
        """For each row of sample k, its row in sample k + way, or −1."""
        if not 0 <= k + way < len(self.samples):
            return np.full(len(self.samples[k]), -1)
        return self.partners[k] if way > 0 else inverse(self.partners[k - 1], len(self.samples[k]))

    def _usual_misses(self, partners: list[Array]) -> Array:
        """The median squared miss of each quantity's forecasts, under a matching."""
        self.partners, misses = partners, [np.zeros((3, 0))]
        for k in self.cuts[1 :: 1 + len(self.cuts) // 8]:
            (left, right), ahead = self.samples[k : k + 2], self.forecast(k, 1)
            rows = np.flatnonzero(ahead.known & (partners[k] >= 0))
            misses.append(_misses(ahead, left, right)[:, rows, partners[k][rows]])
        pooled = np.hstack(misses)
        return np.array([np.median(row) if len(row) else 0 for row in pooled])

    def _usual_speeds(self) -> Array:
        """The median squared speed of each quantity, where poles go to the nearest ones."""
        speeds = [np.zeros((3, 0))]
        for k in self.cuts[:: 1 + len(self.cuts) // 8]:
            left, right = self.samples[k : k + 2]
            gaps = _gaps(left.rows, right.rows, left.sizes, right.sizes)
            rows, cols = Assignment(left, right, assign(left, right, gaps[1] + gaps[0])).matched
            speeds.append(gaps[:, rows, cols] / self.steps[k] ** 2)
        pooled = np.hstack(speeds)
        moving = [row[row > EXACT] for row in pooled]
        return np.array([np.median(row) if len(row) else EXACT for row in moving])

    def _step_costs(self, k: int) -> Array:
        left, right = self.samples[k : k + 2]
        gaps = _gaps(left.rows, right.rows, left.sizes, right.sizes)
        return _tempered(gaps, USUAL * self.usual * self.steps[k] ** 2)

    def _costs(self, k: int, sides: tuple[bool, bool] = (True, True)) -> Array:
        """The step's cost, and those of the predictions from the left and from the right."""
        left, right = self.samples[k : k + 2]
        forward = backward = self.plain[k]
        if self.slopes and self.exact:  # tangents of a parabola meet halfway
            a, b = (self.steps[k] / 2 * x for x in self.slopes[k : k + 2])
            gaps = _gaps(left.rows + a, right.rows - b, left.sizes, right.sizes)
            return np.asarray((STEP * self.plain[k] + 2 * _cost(gaps + EXACT)) / (2 + STEP))
        if sides[0] and (ahead := self.forecast(k, 1)).known.any():
            misses = _tempered(_misses(ahead, left, right), ROUGH * self.rough)
            forward = np.where(ahead.known[:, None], misses, forward)
        if sides[1] and (behind := self.forecast(k + 1, -1)).known.any():
            misses = _tempered(_misses(behind, right, left), ROUGH * self.rough)
            backward = np.where(behind.known, misses.T, backward)
        total: Array = (STEP * self.plain[k] + forward + backward) / (2 + STEP)
        return total

    def _assign(self, k: int, costs: Array) -> Array:
        left, right = self.samples[k : k + 2]
        # Where a pair turns into real poles, their residues are large and say nothing.
        change = right.paired.sum() - left.paired.sum()
        if left.order != right.order and change * (len(right) - len(left) - change) >= 0:
            strength = [np.log(x.sizes[2] / x.widths) for x in (left, right)]
            costs = costs - DOMINANCE * (strength[0][:, None] + strength[1])
        return assign(left, right, costs)

    def _grow_from(self, k: int) -> None:
        """Match interval k so that the next sample continues the paths best, and go outward."""
        left, right, third = self.samples[k : k + 3]
        costs = self.plain[k]
        if costs.size and len(third):
            count = min(len(right), max(8, 800_000 // (len(left) * len(third))))
            cols = np.argsort(costs, axis=1)[:, :count].ravel()
            rows = np.repeat(np.arange(len(left)), count)
            ratio = self.steps[k + 1] / self.steps[k]
            guess = right.rows[cols] + ratio * (right.rows[cols] - left.rows[rows])
            misses = miss_costs(guess, right.sizes[:, cols], third)
            best = np.full(costs.shape, misses.min(axis=1).max())
            best[rows, cols] = misses.min(axis=1)
            costs = (costs + best) / 2
        self.partners = [np.full(len(x), -1) for x in self.samples[:-1]]
        self.partners[k] = self._assign(k, costs)
        for cut in (*self.cuts[k + 1 :], *reversed(self.cuts[:k])):
            self.partners[cut] = self._assign(cut, self._costs(cut, (cut > k, cut < k)))

    def _settle(self, start: list[Array]) -> tuple[float, list[Array], list[Array]]:
        """Match each interval anew until none changes: the total cost, the partners, the costs."""
        self.partners, costs, stale = list(start), list(self.plain), set(self.cuts)
        for _ in range(PASSES):
            for k in sorted(stale):
                stale.discard(k)
                costs[k] = self._costs(k)
                partners = self._assign(k, costs[k])
                if not np.array_equal(partners, self.partners[k]):
                    self.partners[k] = partners
                    stale |= {k - 2, k - 1, k + 1, k + 2} & set(self.cuts)
        pairs = zip(costs, self.partners, strict=True)
        total = sum(cost[np.flatnonzero(x >= 0), x[x >= 0]].sum() for cost, x in pairs)
        return float(total), list(self.partners), costs

    def _assignment(self, k: int, costs: Array) -> Assignment:
        assignment = Assignment(self.samples[k], self.samples[k + 1], self.partners[k].copy())
        handicapped = costs.copy()
        handicapped[assignment.matched] += MARGIN
        assignment.doubt_rival(self._assign(k, handicapped))
        if not assignment.doubts:
            assignment.doubt_rival(
                self._veering(k, assignment), "poles meet, and may pass each other or repel"
            )
        return assignment

    def _veering(self, k: int, assignment: Assignment) -> Array:
        """The partners if two poles change places where they meet without a good forecast.

        They meet if they pass each other, or if their forecasts do so from both sides. In the
        second case they are matched as repelling, but within a stretch that no sample shows.
        """
        rows, cols = assignment.matched
        a, b, rival = (
            assignment.left.poles[rows],
            assignment.right.poles[cols],
            assignment.partners.copy(),
        )
        misses, slips, lines = np.full(len(rows), np.inf), [], []
        for (*guesses, known), own, ends in (
            (self.forecast(k, 1), rows, assignment.right.rows[cols]),
            (self.forecast(k + 1, -1), cols, assignment.left.rows[rows]),
        ):
            lines.append(guesses[0][own, 0])
            for slip in (guess[own] - ends for guess in guesses):
                misses = np.minimum(misses, np.where(known[own], np.abs(slip[:, 0]), np.inf))
                slips.append(np.where(known[own, None], slip[:, 1:], np.inf))
        widths, paired = assignment.left.widths[rows], assignment.left.paired[rows]
        meeting = _passing(a, b) | (_passing(a, lines[0]) & _passing(lines[1], b))
        for i, j in np.argwhere(meeting & (paired[:, None] == paired)):
            if misses[i] <= UNSURE * widths[i]:
                gap, sizes = (
                    min(abs(a[i] - a[j]), abs(b[i] - b[j])),
                    assignment.left.sizes[2, rows[[i, j]]],
                )
                coupling = min(_coupling(slip[[i, j]], sizes, gap) for slip in slips)
                if coupling <= COUPLED * min(widths[[i, j]]):
                    continue
            if (rival[both := rows[[i, j]]] == assignment.partners[both]).all():
                rival[both] = rival[both[::-1]]
        return rival


def _passing(start: Array, end: Array) -> Array:
    """For each two poles, whether the vector between them turns by more than a right angle."""
    return np.asarray(((start[:, None] - start) * (end[:, None] - end).conj()).real < 0)


def _coupling(slips: Array, sizes: Array, gap: float) -> float:
    """The coupling κ that would explain by how much two poles' residues miss their forecasts.

    Two modes that are Δ apart mix by the angle κ/Δ. That takes about this share of both residues
    from one and gives it to the other, long before it bends their paths. Slips that do not
    cancel are mere curvature.
    """
    if not np.isfinite(slips).all():
        return np.inf
    traded, common = (float(np.linalg.norm(slips[0] + sign * slips[1])) for sign in (-1, 1))
    return max(0.0, traded / 2 - common) / float(sizes.sum()) * gap


def miss_costs(guesses: Array, sizes: Array, other: Terms) -> Array:
    """The cost of taking each of some guessed rows for each row of a sample."""
    return _cost(_gaps(guesses, other.rows, sizes, other.sizes) + EXACT)


def _gaps(first: Array, second: Array, first_sizes: Array, second_sizes: Array) -> Array:
    """Squared relative differences of real parts, imaginary parts and residues, all with all."""
    gaps = np.empty((3, len(first), len(second)))
    np.subtract(first[:, :1].real, second[:, 0].real, out=gaps[0])
    np.subtract(first[:, :1].imag, second[:, 0].imag, out=gaps[1])
    gaps[:2] *= gaps[:2]
    residues = (np.ascontiguousarray(x[:, 1:]).view(float) for x in (first, second))
    cdist(*residues, "sqeuclidean", out=gaps[2])
    gaps *= 1 / first_sizes[:, :, None]
    gaps *= 1 / second_sizes[:, None, :]
    return gaps


def _misses(forecast: Forecast, own: Terms, other: Terms) -> Array:
    """The `_gaps` of the better of the two forecasts."""
    misses = _gaps(forecast.line, other.rows, own.sizes, other.sizes)
    if forecast.curve is not forecast.line:
        # Poles that touch and turn back meet the line of their rival as exactly as their parabola.
        bend = forecast.curve - forecast.line
        parts = np.array([bend[:, 0].real, bend[:, 0].imag, np.linalg.norm(bend[:, 1:], axis=1)])
        misses += np.minimum((parts / own.sizes) ** 2, 100 * EXACT)[:, :, None]
        np.minimum(
            misses, BENT * _gaps(forecast.curve, other.rows, own.sizes, other.sizes), out=misses
        )
    return misses


def _tempered(gaps: Array, usual: Array) -> Array:
    """The cost of gaps, where those below the `usual` ones are alike unless they are far below."""
    if (usual <= EXACT).all():
        return _cost(gaps + EXACT)
    usual = (usual + EXACT)[:, None, None]
    return _cost((gaps + usual) * (gaps + EXACT) / (gaps + (EXACT + UNMOVED * usual)))


def _cost(factors: Array) -> Array:
    """A residue has two real dimensions or more, and counts twice."""
    costs: Array = np.log(factors[0] * factors[1] * factors[2] * factors[2])
    return costs
