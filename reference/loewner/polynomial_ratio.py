"""A ratio of polynomials of given degrees, by reweighted least squares (spec/loewner.md).

This is the polynomial route to what the fast code does with Loewner matrices and partial
fractions. It solves Pₖ(s) − fₖ Q(s) = 0 in the monomial basis, through the normal equations.
Both choices waste digits, of which there are enough.
"""

from dataclasses import dataclass

from mpmath import mp

from ..models.model import Rational
from ..numerics.matrices import gram, inverted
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
    """Minimize the errors over `scales`, dividing each equation by the last |Q| in every round."""
    points = [rounded(point) for point in samples.points]
    rows = [[rounded(value) for value in row] for row in samples.rows]
    above, below = degrees
    powers = [[point**k for k in range(max(degrees) + 1)] for point in points]
    # Before Q is known, guess that its roots are spread over the band like the samples.
    sizes = sorted(abs(point) for point in points if point) or [mp.one]
    guess = [sizes[(2 * k + 1) * len(sizes) // (2 * below)] for k in range(below)]
    magnitudes = [mp.fprod(abs(point) + size for size in guess) for point in points]
    misfit = mp.inf
    for _ in range(rounds if below else 1):
        weights = [1 / (scale * q) ** 2 for scale, q in zip(scales, magnitudes, strict=True)]
        numerators, denominator = _round(powers, rows, weights, above + 1, below + 1, real)
        ratio = _assessed(numerators, denominator, powers, rows)
        earlier, magnitudes = magnitudes, [abs(mp.fdot(denominator, row)) for row in powers]
        changes = [q / old for q, old in zip(magnitudes, earlier, strict=True)]
        if min(changes) < max(changes) * mp.eps**0.3:
            break  # a pole sits on a sample, which would get all the weight
        before, misfit = misfit, mp.norm([e / x for e, x in zip(ratio.errors, scales, strict=True)])
        if misfit < 1e-25 or abs(misfit - before) < misfit / 10:
            break
    return ratio


def fixed_denominator(
    samples: Samples, degree: int, denominator: list[Number], real: bool
) -> Ratio:
    """The numerators of `degree` that fit best over a given denominator."""
    rows = [[rounded(value) for value in row] for row in samples.rows]
    count = max(degree + 1, len(denominator))
    powers = [[rounded(point) ** k for k in range(count)] for point in samples.points]
    terms = [[row[k] / mp.fdot(denominator, row) for row in powers] for k in range(degree + 1)]
    entries, ones = [list(column) for column in zip(*rows, strict=True)], [mp.one] * len(rows)
    solved = inverted(gram(terms, terms, ones, real)) * gram(terms, entries, ones, real)
    return _assessed(solved.T.tolist(), denominator, powers, rows)


def _assessed(
    numerators: list[list[Number]],
    denominator: list[Number],
    powers: list[list[Number]],
    rows: list[list[Number]],
) -> Ratio:
    errors = []
    for power, row in zip(powers, rows, strict=True):
        q = mp.fdot(denominator, power)
        gaps = (abs(mp.fdot(p, power) - f * q) for p, f in zip(numerators, row, strict=True))
        errors.append(max(gaps) / abs(q) if q else mp.inf)
    return Ratio(numerators, denominator, errors)


def _round(
    powers: list[list[Number]],
    rows: list[list[Number]],
    weights: list[Number],
    above: int,
    below: int,
    real: bool,
) -> tuple[list[list[Number]], list[Number]]:
    """One linear problem. The numerators are eliminated, which leaves a small form in Q."""
    monomials = [list(column) for column in zip(*powers, strict=True)]
    tops, bottoms = monomials[:above], monomials[:below]
    inverse = inverted(gram(tops, tops, weights, real))
    form, maps = mp.zeros(below), []
    for values in zip(*rows, strict=True):
        products = [[f * x for f, x in zip(values, m, strict=True)] for m in bottoms]
        cross = gram(tops, products, weights, real)
        maps.append(inverse * cross)
        form += gram(products, products, weights, real) - cross.H * maps[-1]
    # Inverse iteration finds the Q of unit size on the samples that makes the form least.
    squares = [mp.fsum(row, absolute=True, squared=True) for row in rows]
    least = min(filter(None, squares), default=mp.one)
    sizes = [w * (square or least) for w, square in zip(weights, squares, strict=True)]
    norm = gram(bottoms, bottoms, sizes, real)
    step = inverted(form + norm * mp.eps**0.75)
    q = mp.matrix([(k + 2) / mp.sqrt(abs(norm[k, k])) for k in range(below)])
    for _ in range(6):
        q = step * (norm * q)
    q /= mp.sqrt(abs((q.H * norm * q)[0]))
    return [list(mapping * q) for mapping in maps], list(q)
