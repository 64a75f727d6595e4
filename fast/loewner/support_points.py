"""The choice of nodes and weights for a Loewner interpolant (spec/loewner.md).

The publication splits the points in two halves and takes a null vector. That is only safe when
the data has full degree: otherwise the null space is larger, and an arbitrary vector in it adds
pole-zero pairs. So the nodes are chosen one by one, until the null vector meets every sample.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..numerics.arrays import EPS, TINY, Array, binary_unit, peak, triangle_of
from ..numerics.compression import random_mixtures
from ..numerics.roots import moment_free_basis

MAX_DEGREE = 1000
LOCAL = 1000
"""A sample far below the peak should be met to LOCAL·tol of its neighbours."""


def divided_differences(cauchy: Array, w: Array, v: Array) -> Array:
    """The Loewner matrix (7), with a row for each point and entry."""
    rows: Array = (v[:, :, None] - w.T) * cauchy[:, None, :]
    return rows.reshape(-1, len(w))


@dataclass(frozen=True, eq=False)
class SupportChoice:
    """Weights on a choice of nodes, and how they do at the other samples."""

    nodes: Array
    weights: Array
    others: Array
    misses: Array
    """The error at each other sample, as a multiple of what is allowed."""
    backward: float
    """The largest residual of (6), as such a multiple: small also where both sums vanish."""
    decay: int = 0
    """The interpolant is made to fall like s^(−decay) at infinity; to rise, if negative."""
    idle: int | None = None
    """A node whose weight is zero but for rounding, so that its sample is not really met."""

    @property
    def miss(self) -> float:
        return peak(self.misses)


def least_degree(points: Array, values: Array, tol: float, most_nodes: int) -> SupportChoice | None:
    """One set of weights for all columns of `values`, on the fewest nodes up to `most_nodes`."""
    points, values = points / binary_unit(points), values / binary_unit(values)
    sizes = np.abs(values).max(axis=1)
    top = peak(sizes) or 1.0
    plain = _Search(points, values, np.full(len(points), top), tol)
    found = plain.grow(np.array([np.argmax(sizes)]), min(most_nodes, MAX_DEGREE + 1))
    if found is None:
        return None
    if found.idle is not None:
        return _beside_a_pole(points, values, tol, most_nodes, found.idle) or found

    # Samples far below the peak may hold poles of their own, or only rounding errors. They are
    # believed if a few more nodes meet them all, with samples to spare.
    padded = np.pad(sizes, 1)
    surroundings = np.maximum.reduce([padded[:-2], sizes, padded[2:]]) + 1e-100 * top
    search, count = plain, len(found.nodes)
    if LOCAL * surroundings.min() < top:
        strict = _Search(points, values, np.minimum(top, LOCAL * surroundings), tol)
        closer = strict.grow(found.nodes, min(count + count // 2 + 4, (len(points) - 1) // 2))
        if closer is not None and closer.idle is None:
            search, found = strict, closer
    found = search.lower_type(found)

    # Rounding errors are mostly relative, so relative weighting spends all the data's digits.
    sharp = _Search(points, values, surroundings, tol).placed_well(found)
    checked = search.assess(sharp.nodes, sharp.weights, sharp.decay)
    return checked if checked.miss <= 1 and checked.idle is None else found


def _beside_a_pole(
    points: Array, values: Array, tol: float, most_nodes: int, idle: int
) -> SupportChoice | None:
    """The interpolant of the other samples, if it has a pole on this one but for rounding.

    Such a sample is as large as 1/ε and has no right digit. Beside it all others look like 0, so
    that the search gives it a pole of its own.
    """
    rest = np.delete(np.arange(len(points)), idle)
    if peak(values[rest]) > peak(values[idle]) * EPS**0.5:
        return None
    found = least_degree(points[rest], values[rest], tol, min(most_nodes, len(rest) // 2 + 1))
    if found is None or found.idle is not None:
        return None
    # The sample must meet (6) as well as the rounding of that equation's terms allows.
    nodes = rest[found.nodes]
    terms = (found.weights / (points[idle] - points[nodes]))[:, None] * (
        values[idle] - values[nodes]
    )
    if peak(terms.sum(axis=0)) > tol * np.abs(terms).sum():
        return None
    return replace(found, nodes=nodes, others=rest[found.others])


class _Search:
    """The search for weights that meet each row of `values` within `tol` times its scale."""

    def __init__(self, points: Array, values: Array, scales: Array, tol: float) -> None:
        self.points, self.values, self.scales, self.tol = points, values, scales, tol
        self.mixed = random_mixtures(values, 6)  # the same denominator, and far fewer rows

    def grow(self, nodes: Array, most_nodes: int) -> SupportChoice | None:
        """Add nodes where the samples are missed most, until none is."""
        too_few = len(nodes) - 1
        while (found := self._attempt(nodes)).miss > 1:
            if len(nodes) >= most_nodes:
                return None
            too_few = len(nodes)
            # Past 64 nodes a step of one would take too long. The bisection makes up for it.
            step = 1 if too_few < 64 else min(too_few // 3, most_nodes - too_few)
            edged = np.pad(found.misses, 1)
            peaks = (found.misses >= edged[:-2]) & (found.misses >= edged[2:])
            worst = np.lexsort((found.misses, peaks))[::-1][:step]
            nodes = np.append(found.nodes, found.others[worst])
        while len(found.nodes) - too_few > 1:
            full = len(found.nodes) == most_nodes
            middle = most_nodes - 1 if full else (len(found.nodes) + too_few) // 2
            fewer = self._attempt(nodes[:middle])
            found, too_few = (fewer, too_few) if fewer.miss <= 1 else (found, middle)
        return found

    def placed_well(self, found: SupportChoice) -> SupportChoice:
        """The same degree and type, on nodes that magnify their errors little."""
        found = self._solve(found.nodes, np.abs(found.weights), found.decay)
        for _ in range(3):
            exchanged = self._exchange(found)
            if exchanged is None or not exchanged.miss < np.inf:
                break
            found = exchanged
        return found

    def lower_type(self, found: SupportChoice) -> SupportChoice:
        """Lower the numerator's or the denominator's degree as far as the samples allow."""
        if (better := self.placed_well(found)).miss <= 1 and better.idle is None:
            found = better
        for direction in (1, -1) if self.values.shape[1] == 1 else (-1,):
            while found.decay * direction >= 0 and abs(found.decay) + 1 < len(found.nodes):
                lower = self._solve(found.nodes, np.abs(found.weights), found.decay + direction)
                if lower.miss > 1 or lower.idle is not None:
                    break
                found = lower
        return found

    def _attempt(self, nodes: Array) -> SupportChoice:
        if 2 * len(nodes) <= len(self.points) + 1:
            return self._settle(nodes, 0)
        # An even count leaves one weight free. Spend it on a zero at infinity, or on a pole.
        falling = self._settle(nodes, 1)
        if falling.miss <= 1 and falling.idle is None:
            return falling
        rising = self._settle(nodes, -1)
        return rising if rising.miss <= 1 else falling

    def _settle(self, nodes: Array, decay: int) -> SupportChoice:
        """Solve, and exchange nodes while it is only their placing that misses a sample."""
        found = self._solve(nodes, np.ones(len(nodes)), decay)
        for _ in range(8 + len(nodes) // 8):
            if found.miss <= 1 or found.backward > 10:
                break
            exchanged = self._exchange(found)
            if exchanged is None:
                break
            found = exchanged
        return found

    def _exchange(self, found: SupportChoice) -> SupportChoice | None:
        """Make nodes of the samples at which the nodes' errors are magnified most."""
        nodes, others = found.nodes.copy(), found.others.copy()
        with np.errstate(all="ignore"):
            terms = found.weights / (self.points[others, None] - self.points[nodes])
            total = terms.sum(axis=1, keepdims=True)
            floor = EPS * np.abs(terms).sum(axis=1, keepdims=True)
            cardinal = terms / np.where(np.abs(total) < floor, floor, total)
            cardinal *= self.scales[nodes] / self.scales[others, None]
        for _ in range(len(nodes) if len(others) else 0):
            j, i = np.unravel_index(np.argmax(np.abs(cardinal)), cardinal.shape)
            if not 2 < abs(pivot := cardinal[j, i]) < np.inf:
                break
            nodes[i], others[j] = others[j], nodes[i]
            row, column = cardinal[j].copy(), cardinal[:, i].copy()
            row[i], column[j] = pivot - 1, pivot + 1
            cardinal -= np.outer(column, row / pivot)
        if np.array_equal(nodes, found.nodes):
            return None
        return self._solve(nodes, np.ones(len(nodes)), found.decay)

    def _solve(self, nodes: Array, sizes: Array, decay: int) -> SupportChoice:
        """The null vector of (7), each row scaled by the error that is allowed in it.

        That scale depends on the magnitudes of the weights, so `sizes` is a first guess.
        """
        others = np.setdiff1d(np.arange(len(self.points)), nodes)
        cauchy = 1 / (self.points[others, None] - self.points[nodes])
        loewner = divided_differences(cauchy, self.mixed[nodes], self.mixed[others])
        factors = self.values[nodes, 0] if decay > 0 else np.ones(len(nodes))
        sensitivity = self._sensitivity(cauchy, nodes, others)
        allowed = sensitivity @ (sizes + 1e-150)
        for _ in range(6):
            basis = moment_free_basis(self.points[nodes], factors, sizes, abs(decay))
            if basis is None:
                return SupportChoice(nodes, sizes, others, np.array([np.inf]), np.inf)
            rows = loewner / np.repeat(allowed, self.mixed.shape[1])[:, None]
            weights = basis @ _null_vector(rows @ basis if decay else rows)
            weights /= binary_unit(weights)
            sizes, before = np.abs(weights) + 1e-150, allowed
            allowed = sensitivity @ sizes
            if not len(others) or np.ptp(np.log(allowed) - np.log(before)) < np.log(30):
                break
        return self.assess(nodes, weights, decay)

    def assess(self, nodes: Array, weights: Array, decay: int) -> SupportChoice:
        """How the given weights do at the other samples."""
        others = np.setdiff1d(np.arange(len(self.points)), nodes)
        cauchy = 1 / (self.points[others, None] - self.points[nodes])
        denominator = cauchy @ weights
        numerator = cauchy @ (weights[:, None] * self.values[nodes])
        residual = np.abs(self.values[others] * denominator[:, None] - numerator).max(axis=1)
        with np.errstate(all="ignore"):
            slack = self.tol * self.scales[others] * np.abs(denominator)
            misses = np.where(slack == 0, np.inf, residual / slack)
        allowed = self._sensitivity(cauchy, nodes, others) @ np.abs(weights)
        backward = peak(residual / (self.tol * allowed + TINY))
        idle = self._idle(nodes, weights) if backward <= 1 else None
        return SupportChoice(nodes, weights, others, misses, backward, decay, idle)

    def _sensitivity(self, cauchy: Array, nodes: Array, others: Array) -> Array:
        """How far each entry of (7) moves if the values move by their scales."""
        moves: Array = np.abs(cauchy) * (self.scales[others, None] + self.scales[nodes]) / 2
        return moves

    def _idle(self, nodes: Array, weights: Array) -> int | None:
        """A node with a pole on it: so near, beside the next sample, that it is rounding."""
        if len(nodes) == 1:
            return None
        gaps = np.abs(self.points[nodes, None] - self.points)
        gaps[np.arange(len(nodes)), nodes] = np.inf
        pull = (np.abs(weights) / gaps[:, nodes]).sum(axis=1) * gaps.min(axis=1)
        idle = np.flatnonzero(np.abs(weights) <= 64 * EPS * pull)
        return int(nodes[idle[0]]) if len(idle) else None


def _null_vector(matrix: Array) -> Array:
    """The vector that `matrix` shrinks most, once its columns are of equal size."""
    if not matrix.any():
        return np.ones(matrix.shape[1], complex)
    norms = np.abs(matrix).max(axis=0)
    norms[norms == 0] = norms[norms > 0].min()
    triangle = triangle_of(matrix / norms)
    vector: Array = np.linalg.svd(triangle)[2][-1].conj() / norms
    return vector
