"""Interpolation at the least degree that the samples allow (spec/loewner.md)."""

from typing import Any

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational, from_entries
from ..numerics.precision import DIGITS, Exact, Number, all_close, exact, rounded, settle
from ..numerics.samples import Samples, as_samples, flatten
from .polynomial_ratio import Degrees, Ratio, solve

LOCAL = 1000


def loewner_matrix(
    nodes: Any, node_values: Any, points: Any, point_values: Any
) -> list[list[Exact]]:
    """The exact matrix (7) of scalar samples (LOE-1).

    Returns
    -------
    list of lists
        A row for each point, and a column for each node.

    References
    ----------
    .. [1] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.
    """
    columns = [(exact(x), exact(w)) for x, w in zip(nodes, node_values, strict=True)]
    rows = [(exact(x), exact(v)) for x, v in zip(points, point_values, strict=True)]
    if {x for x, _ in rows} & {x for x, _ in columns}:
        raise InputError("a point is among both the nodes and the points")
    return [[(v - w) / (mu - node) for node, w in columns] for mu, v in rows]


def interpolate(s: Any, values: Any, *, tol: float = 1e-13, digits: int = DIGITS) -> Rational:
    """The rational function of least degree that meets every sample within `tol` of the peak.

    See LOE-2 to LOE-7.

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.

    References
    ----------
    .. [1] A. C. Antoulas and B. D. O. Anderson, IMA J. Math. Control Inf. 3, 1986,
       doi:10.1093/imamci/3.2-3.61.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.

    Examples
    --------
    >>> model = interpolate([0, 1, 3, 7], [1, 0.5, 0.25, 0.125])
    >>> [complex(pole) for pole in model.poles], model.zeros
    ([(-1+0j)], [])
    """
    samples = as_samples(s, values)
    count, entries = len(samples.points), len(samples.rows[0])
    if shared := _settled(samples, tol, count // 2 if entries == 1 else (count - 1) // 2, digits):
        return shared
    each = (_settled(samples.entry(k), tol, count // 2, digits) for k in range(entries))
    found = [entry for entry in each if entry] if entries > 1 else []
    if len(found) < entries:
        raise InputError(
            f"no rational function of degree {count // 2} or less passes through all the samples"
        )
    return from_entries(found, samples.shape)


def same_ratio(first: Ratio, second: Ratio, level: Number, samples: Samples) -> bool:
    """Whether two ratios have the same degrees, and the same values between the samples."""
    points = [rounded(point) for point in samples.points]
    ends = [*points[1:], 2 * points[-1] - points[0] + (len(points) == 1)]
    probes = [exact(a + (b - a) * mp.mpc(3, 1) / 8) for a, b in zip(points, ends, strict=True)]
    if first.degrees != second.degrees:
        return False
    own, other = (
        [list(map(rounded, flatten(value)[0])) for value in ratio.model(samples, mp.dps)(probes)]
        for ratio in (first, second)
    )
    return all(all_close(a, b, level) for a, b in zip(own, other, strict=True))


def _settled(samples: Samples, tol: float, most: int, digits: int) -> Rational | None:
    def agree(first: Ratio | None, second: Ratio | None, level: Number) -> bool:
        if first is None or second is None:
            return first is second
        return same_ratio(first, second, level, samples)

    found: Ratio | None = None

    def search() -> Ratio | None:
        # No system on the way to a degree is conditioned worse than that degree's own. So if its
        # solution stands at twice the precision, the choices that led to it need no second run.
        nonlocal found
        if found and found.scales:
            again = solve(samples, found.degrees, found.scales)
            if agree(found, again, mp.mpf(10) ** -digits):
                return again
        found = _Search(samples, tol).run(most)
        return found

    # The normal equations lose about two digits for each degree. Few cases have a degree above
    # 50, however many samples they have.
    ratio = settle(search, digits, agree, lost=2 * min(most, 50))
    return None if ratio is None else ratio.model(samples, digits)


class _Search:
    """The clauses of the spec, in order, at the working precision."""

    def __init__(self, samples: Samples, tol: float) -> None:
        self.samples, self.tol = samples, mp.mpf(tol)
        sizes = [max(abs(rounded(value)) for value in row) for row in samples.rows]
        self.peak = max(sizes)
        self.surroundings = [
            max(sizes[max(k - 1, 0) : k + 2]) or self.peak for k in range(len(sizes))
        ]

    def run(self, most: int) -> Ratio | None:
        count = len(self.surroundings)
        if not self.peak:
            return Ratio([[mp.zero] for _ in self.samples.rows[0]], [mp.one], [mp.zero] * count, [])
        scales = [self.peak] * count
        found = self._least(range(most + 1), scales)
        if found is None:
            return None
        # Samples far below the peak are believed if a few more poles meet them all.
        strict = [min(self.peak, LOCAL * size) for size in self.surroundings]
        nodes = max(found.degrees) + 1
        further = range(nodes - 1, max(nodes, min(nodes + nodes // 2 + 4, (count - 1) // 2)))
        if strict != scales and (closer := self._least(further, strict)):
            found, scales = closer, strict
        for above, below in ((1, 0), (0, 1)) if len(found.numerators) == 1 else ((0, 1),):
            while min(lower := (found.degrees[0] - above, found.degrees[1] - below)) >= 0:
                if not (simpler := self._meeting(lower, scales)):
                    break
                found = simpler
        sharp = solve(self.samples, found.degrees, self.surroundings)
        return sharp if self._miss(sharp, scales) <= 1 else found

    def _least(self, degrees: range, scales: list[Number]) -> Ratio | None:
        """The ratio of the first degree that meets the samples: by doubling, then bisection."""
        missed, found, k = -1, None, 0
        while found is None and missed < len(degrees) - 1:
            k = min(2 * missed + 2, len(degrees) - 1)
            found = self._of_degree(degrees[k], scales)
            missed = k if found is None else missed
        while k - missed > 1:
            middle = (k + missed + 1) // 2
            lower = self._of_degree(degrees[middle], scales)
            found, k, missed = (lower, middle, missed) if lower else (found, k, middle)
        return None if found is None or self._has_pole_on_sample(found) else found

    def _of_degree(self, n: int, scales: list[Number]) -> Ratio | None:
        if 2 * n < len(scales):
            return self._meeting((n, n), scales)
        # An even count of samples is one short of type (n, n): a zero or a pole at infinity.
        falling = self._meeting((n - 1, n), scales)
        if falling and not self._has_pole_on_sample(falling):
            return falling
        return self._meeting((n, n - 1), scales)

    def _meeting(self, degrees: Degrees, scales: list[Number]) -> Ratio | None:
        ratio = solve(self.samples, degrees, scales)
        return ratio if self._miss(ratio, scales) <= 1 else None

    def _miss(self, ratio: Ratio, scales: list[Number]) -> Number:
        return max(e / (self.tol * scale) for e, scale in zip(ratio.errors, scales, strict=True))

    def _has_pole_on_sample(self, ratio: Ratio) -> bool:
        """Then the sample is met by 0/0 alone. Newton's step says how far the pole is."""
        points = [rounded(point) for point in self.samples.points]
        for k, point in enumerate(points if len(points) > 1 else []):
            q, slope = mp.polyval(ratio.denominator[::-1], point, derivative=True)
            others = points[k + 1 :] + points[:k]
            if all(abs(q) <= 64 * 2**-52 * abs(point - x) * abs(slope) for x in others):
                return True
        return False
