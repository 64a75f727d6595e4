"""Polynomials with Gaussian rational coefficients, without rounding.

FLINT has no such coefficients. Sums and products treat real and imaginary parts apart. The rest
works modulo primes p ≡ 1 (mod 4), in which −1 has two square roots that can stand for j.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import count, zip_longest
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod, nmod_mat, nmod_poly

from ..precision import Exact
from .conversion import fractions, gaussian

Coefficients = list[Exact]
"""By rising power."""
Rows = Sequence[Sequence[Exact]]
_Parts = tuple[Any, Any]
"""The real and the imaginary part of a polynomial or a matrix."""


def over_common_denominator(
    poles: Sequence[Exact], residues: Rows
) -> tuple[list[Coefficients], Coefficients]:
    """Σₖ residues[k][e] / (s − poles[k]) for each entry e, as numerators over Π(s − poles).

    There must be a pole. Each half is summed on its own, so the long products are few.
    """

    def summed(first: int, end: int) -> tuple[list[_Parts], _Parts]:
        if end - first == 1:
            x, y = fractions(poles[first])
            tops = [(fmpq_poly([a]), fmpq_poly([b])) for a, b in map(fractions, residues[first])]
            return tops, (fmpq_poly([-x, 1]), fmpq_poly([-y]))
        middle = (first + end) // 2
        (left, p), (right, q) = summed(first, middle), summed(middle, end)
        pairs = ((_times(a, q), _times(b, p)) for a, b in zip(left, right, strict=True))
        return [(a[0] + b[0], a[1] + b[1]) for a, b in pairs], _times(p, q)

    numerators, denominator = summed(0, len(poles))
    return list(map(_coefficients, numerators)), _coefficients(denominator)


def are_coprime(first: Coefficients, second: Coefficients) -> bool:
    """True proves that two polynomials have no common root. False proves nothing.

    A common factor stays one modulo any prime that leaves `first` its degree.
    """
    try:
        a, b = (nmod_poly(_images(c), _prime(0)[0]) for c in (first, second))
    except ZeroDivisionError:
        return False
    return bool(a.degree() == len(first) - 1 and a.gcd(b).degree() == 0)


def least_rank(rows: Rows) -> int:
    """A proved lower bound of the rank, and nearly always the rank: that modulo a prime."""
    try:
        return int(nmod_mat(list(map(_images, rows)), _prime(0)[0]).rank())
    except ZeroDivisionError:
        return 0


def pencil_determinant(e: Rows, a: Rows) -> Coefficients:
    """det(sE − A), put together from its images modulo enough primes."""
    size, scale, bound = len(a), fmpz(1), fmpz(1)
    rows = []
    for both in zip(e, a, strict=True):
        parts = [part for row in both for x in row for part in fractions(x)]
        common = reduce(fmpz.lcm, (part.q for part in parts))
        rows.append([(part * common).p for part in parts])
        # No coefficient of the determinant exceeds the product of the rows' sums of magnitudes.
        scale, bound = scale * common, bound * sum(map(abs, rows[-1]))
    E, A = (
        [fmpz_mat([row[start + part : start + 2 * size : 2] for row in rows]) for part in (0, 1)]
        for start in (0, 2 * size)
    )
    is_real = not any(E[1].entries()) and not any(A[1].entries())

    found, modulus = [fmpz_poly([]), fmpz_poly([])], fmpz(1)
    for prime, j in _primes():
        if modulus > 2 * bound:
            break
        (Ex, Ey), (Ax, Ay) = ([nmod_mat(part, prime) for part in matrix] for matrix in (E, A))
        # With x + jy and x − jy, both parts follow.
        plus = _modular_determinant(Ex + Ey * j, Ax + Ay * j, prime)
        minus = plus if is_real else _modular_determinant(Ex - Ey * j, Ax - Ay * j, prime)
        for k, (image, divisor) in enumerate([(plus + minus, 2), (plus - minus, 2 * j)]):
            # Garner's step of the Chinese remainder theorem, with the least magnitudes.
            miss = image * (1 / nmod(divisor, prime)) - nmod_poly(found[k], prime)
            digits = (int(c / nmod(modulus, prime)) for c in miss.coeffs())
            found[k] += modulus * fmpz_poly([c - prime * (2 * c > prime) for c in digits])
        modulus *= prime
    return _coefficients((fmpq_poly(found[0], scale), fmpq_poly(found[1], scale)))


def _modular_determinant(E: Any, A: Any, prime: int) -> Any:
    """det M · det(I + (s − σ) M⁻¹E) for M = σE − A: a reversed characteristic polynomial."""
    for shift in range(A.nrows() + 1):
        if determinant := (M := E * shift - A).det():
            reversed_ = nmod_poly((-M.solve(E)).charpoly().coeffs()[::-1], prime)
            return reversed_.compose(nmod_poly([-shift, 1], prime)) * determinant
    return nmod_poly([], prime)  # it has more roots than its degree


def _images(numbers: Sequence[Exact]) -> list[Any]:
    """Modulo the first prime. A denominator that it divides raises `ZeroDivisionError`."""
    prime, j = _prime(0)
    return [nmod(x, prime) + j * nmod(y, prime) for x, y in map(fractions, numbers)]


def _primes() -> Iterator[tuple[int, int]]:
    return map(_prime, count())


@cache
def _prime(index: int) -> tuple[int, int]:
    """A prime of one machine word, other for each index, and a square root of −1 in it."""
    # Primes of this size lie some tens apart, so the searches never meet.
    prime = next(p for p in count(2**62 + 2**20 * index + 1, 4) if fmpz(p).is_prime())
    return prime, int(fmpz(prime - 1).sqrtmod(prime))


def _times(p: _Parts, q: _Parts) -> _Parts:
    return p[0] * q[0] - p[1] * q[1], p[0] * q[1] + p[1] * q[0]


def _coefficients(polynomial: _Parts) -> Coefficients:
    pairs = zip_longest(*(part.coeffs() for part in polynomial), fillvalue=fmpq(0))
    return [gaussian(x, y) for x, y in pairs]
