"""Rational linear least squares with derivatives (spec/rlls.md).

The fast code projects the numerators out and takes singular values. Here the whole system (9)
is written down, and solved through its normal equations.
"""

from dataclasses import dataclass
from typing import Any

import gmpy2
from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.kernels import Matrix
from ..numerics.precision import DIGITS, Number, all_close, rounded, settle
from ..numerics.roots import with_coefficients
from ..numerics.samples import Shape
from .taylor import TaylorSamples, as_taylor_samples

MAX_ORDER = 200


@dataclass(frozen=True)
class Solution:
    """Coefficients of rising powers of s, and the normal matrix, at the working precision."""

    numerators: list[list[Number]]
    denominator: list[Number]
    normal: Matrix

    def __call__(self, point: Number) -> list[Number]:
        divisor = mp.polyval(self.denominator[::-1], point)
        return [mp.polyval(row[::-1], point) / divisor for row in self.numerators]

    def model(self, shape: Shape, digits: int) -> Rational:
        above = tuple(map(with_coefficients, self.numerators))
        return Rational(above, with_coefficients(self.denominator), shape, digits)

    def condition(self) -> Number:
        """One over the least singular value of the powers, or of what they leave of the rest."""
        given = self.normal.tolist()
        lengths = list(enumerate(mp.sqrt(x.real) for x in self.normal.diagonal()))
        normal = mp.matrix([[given[i][j].real / (a * b) for j, b in lengths] for i, a in lengths])
        size = len(self.numerators[0])
        largest = max(mp.eigsy(_inverse(normal[:size, :size]), eigvals_only=True))
        if (start := size * len(self.numerators)) < normal.rows:
            largest = max(largest, *mp.eigsy(_inverse(normal)[start:, start:], eigvals_only=True))
        return mp.sqrt(largest)


def fit_rlls(
    s: Any, values: Any, orders: Any, *, derivatives: Any = None, digits: int = DIGITS
) -> Rational:
    """The real N / D with D(0) = 1 that leaves the least squares of (9) (RLS-1 to RLS-5).

    Returns
    -------
    Rational
        An exact function of s in rad/s. Its values and roots are mpmath numbers.

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    .. [2] E. C. Levy, IRE Trans. Automatic Control 4, 1959, doi:10.1109/TAC.1959.6429401.

    Examples
    --------
    >>> [complex(pole) for pole in fit_rlls([0], [0.5], (0, 1), derivatives=[[-0.25]]).poles]
    [(-2+0j)]
    """
    data, (above, below) = as_taylor_samples(s, values, derivatives), map(int, orders)
    if max(above, below) > MAX_ORDER:
        raise InputError(f"an order is above the limit of {MAX_ORDER}")
    if min(above, below) < 0 or not data.determine(above, below):
        raise InputError(f"the samples do not determine a model of orders {above} and {below}")

    def agree(first: Solution, second: Solution, level: Number) -> bool:
        return same_values([first], [second], level, data)

    return settle(lambda: solve(data, above, below), digits, agree).model(data.shape, digits)


def same_values(
    first: list[Solution], second: list[Solution], level: Number, data: TaylorSamples
) -> bool:
    """Whether two lists of solutions agree a little off the samples."""
    probes = [rounded(point) * mp.mpc(9, 1) / 8 or mp.one / 7 for point in data.points]
    own, other = ([v for x in each for p in probes for v in x(p)] for each in (first, second))
    return all_close(own, other, level)


def solve(data: TaylorSamples, above: int, below: int) -> Solution:
    """In x = s / α, the Taylor coefficient t of N − H·D is set to 0 at each point."""
    alpha, entries = max(abs(rounded(x)) for x in data.points) or mp.one, len(data.stacks[0][0])
    rows = []
    for point, stack in zip(data.points, data.stacks, strict=True):
        x, orders = rounded(point) / alpha, range(len(stack))
        powers = [
            [
                int(gmpy2.comb(n, t)) * x ** (n - t) if n >= t else 0
                for n in range(max(above, below) + 1)
            ]
            for t in orders
        ]
        for entry in range(entries):
            h = [rounded(stack[t][entry]) * alpha**t / mp.factorial(t) for t in orders]
            for t in orders:
                # Leibniz's rule, for each power in D.
                products = [
                    mp.fsum(h[t - m] * powers[m][d] for m in range(t + 1)) for d in range(below + 1)
                ]
                row = [0] * (entries * (above + 1)) + [-p for p in products[1:]] + products[:1]
                row[entry * (above + 1) : (entry + 1) * (above + 1)] = powers[t][: above + 1]
                rows += [[mp.re(z) for z in row], [mp.im(z) for z in row]]
    A, b = Matrix.of(row[:-1] for row in rows), Matrix.of(row[-1:] for row in rows)
    normal = A.H @ A
    found = [x.real for (x,) in normal.solve(A.H @ b).tolist()]
    blocks = [found[k * (above + 1) : (k + 1) * (above + 1)] for k in range(entries)]
    blocks.append([mp.one, *found[entries * (above + 1) :]])
    *numerators, denominator = ([c / alpha**n for n, c in enumerate(block)] for block in blocks)
    return Solution(numerators, denominator, normal)


def _inverse(symmetric: Number) -> Number:
    inverse = Matrix.of(symmetric.tolist()).solve(Matrix.of(mp.eye(symmetric.rows).tolist()))
    return mp.matrix(inverse.tolist()).apply(mp.re)
