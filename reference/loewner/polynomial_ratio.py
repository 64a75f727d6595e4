"""A ratio of polynomials of given degrees, by reweighted least squares (spec/loewner.md).

This is the polynomial route to what the fast code does with Loewner matrices and partial
fractions. It solves Pₖ(s) − fₖ Q(s) = 0 in the monomial basis, through the normal equations.
Both choices waste digits, of which there are enough.
"""

from dataclasses import dataclass, replace

from mpmath import mp

from ..models.model import Rational
from ..numerics.kernels import Matrix, Powers
from ..numerics.precision import Number, exact, rounded
from ..numerics.roots import with_coefficients
from ..numerics.samples import Samples

Degrees = tuple[int, int]
"""Of the numerators, and of the denominator."""


@dataclass(frozen=True)
class Ratio:
    """Coefficients of rising powers of s, at the working precision."""

    numerators: list[list[Number]]
    denominator: list[Number]
    errors: list[Number]
    """The largest error among the entries at each sample."""
    scales: list[Number]
    """What each error was measured against, if `solve` found the ratio."""

    @property
    def degrees(self) -> Degrees:
        return len(self.numerators[0]) - 1, len(self.denominator) - 1

    def model(self, samples: Samples, digits: int) -> Rational:
        """The same coefficients as an exact model."""
        above = tuple(with_coefficients(map(exact, row)) for row in self.numerators)
        return Rational(above, with_coefficients(self.denominator), samples.shape, digits)


def solve(
    samples: Samples, degrees: Degrees, scales: list[Number], *, real: bool = False, rounds: int = 4
) -> Ratio:
    """Minimize the errors over `scales`, dividing each equation by the last |Q| in every round.

    This is the iteration of Sanathanan and Koerner.
    """
    problem, (above, below) = _Problem(samples, max(degrees), real), degrees
    # Before Q is known, guess that its roots are spread over the band like the samples.
    radii = [abs(rounded(point)) for point in samples.points]
    sizes = sorted(filter(None, radii)) or [mp.one]
    guess = [sizes[(2 * k + 1) * len(sizes) // (2 * below)] for k in range(below)]
    magnitudes = [mp.fprod(radius + size for size in guess) for radius in radii]
    misfit = mp.inf
    for _ in range(rounds if below else 1):
        weights = [1 / (scale * q) ** 2 for scale, q in zip(scales, magnitudes, strict=True)]
        numerators, denominator = problem.linearized(weights, above + 1, below + 1)
        values = problem.powers.values(denominator)
        ratio = problem.assessed(numerators, denominator, values)
        earlier, magnitudes = magnitudes, list(map(abs, values))
        changes = [q / old for q, old in zip(magnitudes, earlier, strict=True)]
        if min(changes) < max(changes) * mp.eps**0.3:
            break  # a pole sits on a sample, which would get all the weight
        before, misfit = misfit, mp.norm([e / x for e, x in zip(ratio.errors, scales, strict=True)])
        if misfit < 1e-25 or abs(misfit - before) < misfit / 10:
            break
    return replace(ratio, scales=scales)


def fixed_denominator(
    samples: Samples, degree: int, denominator: list[Number], real: bool
) -> Ratio:
    """The numerators of `degree` that fit best over a given denominator."""
    problem = _Problem(samples, max(degree, len(denominator) - 1), real)
    q = Matrix.of([c] for c in denominator)
    values = problem.powers.values(q)
    weights = [1 / abs(value) ** 2 for value in values]
    tops = problem.gram(weights, degree + 1, degree + 1)
    crosses = problem.crosses(weights, degree + 1, len(denominator))
    return problem.assessed([tops.solve(cross @ q) for cross in crosses], q, values)


class _Problem:
    """The normal equations of Σₖ wₖ |P(sₖ) − fₖ Q(sₖ)|², summed over the entries of f."""

    def __init__(self, samples: Samples, degree: int, real: bool) -> None:
        self.powers, self.real = Powers(samples.points, degree), real
        self.rows = [[rounded(value) for value in row] for row in samples.rows]

    def gram(self, weights: list[Number], rows: int, columns: int) -> Matrix:
        """Inner products of the monomials. For real coefficients, their real parts count."""
        products = self.powers.gram(weights, rows, columns)
        return products.real if self.real else products

    def crosses(self, weights: list[Number], above: int, below: int) -> list[Matrix]:
        """For each entry, those of the monomials of P with f times the monomials of Q."""
        return [
            self.gram([w * f for w, f in zip(weights, entry, strict=True)], above, below)
            for entry in zip(*self.rows, strict=True)
        ]

    def linearized(
        self, weights: list[Number], above: int, below: int
    ) -> tuple[list[Matrix], Matrix]:
        """The best numerators are linear in Q. Eliminating them leaves a small form in Q."""
        squares = [mp.fsum(row, absolute=True, squared=True) for row in self.rows]
        least = min(filter(None, squares), default=mp.one)
        pairs = list(zip(weights, squares, strict=True))
        form = self.gram([w * square for w, square in pairs], below, below)
        norm = self.gram([w * (square or least) for w, square in pairs], below, below)
        tops, crosses = self.gram(weights, above, above), self.crosses(weights, above, below)
        maps = [tops.solve(cross) for cross in crosses]
        for cross, mapping in zip(crosses, maps, strict=True):
            form -= cross.H @ mapping
        # Inverse iteration finds the Q of unit size on the samples that makes the form least.
        step = (form + norm * mp.eps**0.75).solve(norm)
        q = Matrix.of([(k + 2) / mp.sqrt(abs(size))] for k, size in enumerate(norm.diagonal()))
        for _ in range(6):
            q = step @ q
        q *= 1 / mp.sqrt(abs((q.H @ (norm @ q)).diagonal()[0]))
        return [mapping @ q for mapping in maps], q

    def assessed(self, numerators: list[Matrix], denominator: Matrix, below: list[Number]) -> Ratio:
        """The ratio with its errors, given the denominator's values."""
        tops = zip(*map(self.powers.values, numerators), strict=True)
        errors = [
            max(abs(p - f * q) for p, f in zip(top, row, strict=True)) / abs(q) if q else mp.inf
            for top, row, q in zip(tops, self.rows, below, strict=True)
        ]
        *above, rising = ([c for (c,) in x.tolist()] for x in (*numerators, denominator))
        return Ratio(above, rising, errors, [])
