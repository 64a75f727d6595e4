"""Roots, values and transforms in ball arithmetic, which carries a proved radius along."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import Any

from flint import acb, acb_poly, arb, ctx
from mpmath import libmp, mp

from poleproof.errors import UndecidedError

from ..precision import MAX_DIGITS, Exact, Number
from .conversion import ball, midpoint

Coefficients = Sequence[Exact]
"""By rising power."""


def isolated_roots(rising: Coefficients) -> list[Number]:
    """The roots of a polynomial that has no repeated root, and none at 0.

    Each is proved to mpmath's working precision: disjoint discs of that relative radius hold one
    root each. A real or imaginary part that its disc cannot tell from 0 is returned as 0.
    """
    degree = len(rising) - 1
    for bits in _precisions(degree, 4):
        with ctx.workprec(bits):
            given = list(map(ball, rising))
            # The iteration starts near the unit circle, so the roots' geometric mean goes there.
            unit = abs(given[0] / given[-1]).root(degree).mid()
            scaled = [c * unit**k for k, c in enumerate(given)]
            # The reversed polynomial has the reciprocal roots, so its bound is one from below.
            least = 1 / acb_poly(scaled[::-1]).root_bound()
            radius = (least * arb(2) ** -mp.prec).lower()
            try:
                found = acb_poly(scaled).roots(tol=radius, maxprec=2 * bits)
            except ValueError:
                found = _clustered_roots(scaled, radius, bits // 4)
            if found:
                return [_centre(unit * root) for root in found]
    raise UndecidedError(f"{MAX_DIGITS} digits do not tell the roots of a polynomial apart")


def quotients(
    numerators: Sequence[Coefficients], denominator: Coefficients, points: Sequence[Exact]
) -> list[list[Number] | None]:
    """Each numerator over the denominator at each point, proved to mpmath's working precision.

    A ball round 0 never becomes narrow for its size. So a point at a zero or a pole, or all but
    at one, gets None, and is left to exact arithmetic.
    """
    rows: list[list[Number] | None] = [None] * len(points)
    for bits in islice(_precisions(max(map(len, (denominator, *numerators))), 1), 3):
        with ctx.workprec(bits):
            below, *above = (acb_poly(list(map(ball, x))) for x in (denominator, *numerators))
            for k in (k for k, row in enumerate(rows) if row is None):
                point = ball(points[k])
                divisor = below(point)
                row = [polynomial(point) / divisor for polynomial in above]
                if all(x.is_finite() and x.rel_accuracy_bits() >= mp.prec for x in row):
                    rows[k] = list(map(_centre, row))
        if None not in rows:
            break
    return rows


def fourier_transform(values: Sequence[Number]) -> list[Number]:
    """Σₙ values[n] exp(−2πj kn / N) for each k, to the working precision of the largest."""
    with ctx.workprec(mp.prec + 2 * len(values).bit_length()):
        return list(map(midpoint, acb.dft(list(map(ball, values)))))


def _clustered_roots(rising: list[Any], radius: Any, bits: int) -> list[Any]:
    """Balls round the roots where FLINT gives up, or none if this precision proves nothing.

    The iteration gains one bit a step on a tight cluster, and FLINT allows it too few steps. So
    mpmath finds the roots here. With Weierstrass's corrections Wₖ = p(zₖ) / (pₙ Π (zₖ − zᵢ)),
    discs of radius n |Wₖ| that are disjoint hold one root each (Braess and Hadeler, 1973).
    """
    with mp.workprec(bits):
        falling = [midpoint(c) for c in rising[::-1]]
        try:
            found = mp.polyroots(falling, maxsteps=3 * bits, extraprec=bits, cleanup=False)
        except libmp.NoConvergence:
            return []
    centres, polynomial, balls = [ball(z) for z in found], acb_poly(rising), []
    for k, z in enumerate(centres):
        others = acb_poly.from_roots([other - z for other in centres[:k] + centres[k + 1 :]])
        reach = (len(centres) * abs(polynomial(z) / (rising[-1] * others[0]))).upper()
        if not reach < radius:
            return []
        balls.append(z + acb(arb(0, reach), arb(0, reach)))
    return [] if any(a.overlaps(b) for a, b in combinations(balls, 2)) else balls


def _precisions(degree: int, factor: int) -> Iterator[int]:
    """Doubling, up to the reference's cap on the digits that are not lost to the degree.

    Between roots that are spread along the band, the terms of a polynomial cancel by about
    2.5 bits for each degree, as those of a Chebyshev polynomial on (0, 1) do.
    """
    bits = factor * (mp.prec + 3 * degree + 32)
    yield bits
    while (bits := 2 * bits) <= factor * (libmp.dps_to_prec(MAX_DIGITS) + 3 * degree):
        yield bits


def _centre(enclosure: Any) -> Number:
    return midpoint(acb(*(0 if x.contains(0) else x for x in (enclosure.real, enclosure.imag))))
