"""Rational interpolation between two samples, from the six nearest (STB-5).

The publication names no algorithm. The fast code fits longer runs by least squares, and this
interpolates exactly, so the two agree only as well as either follows the response.
"""

from collections.abc import Callable
from functools import cache

from mpmath import mp

from ..numerics.cubics import locate
from ..numerics.precision import Number

Curve = Callable[[Number], Number]

NODES = 6
"""So many determine a polynomial of degree 5, whose accuracy STB-19 asks for."""
MOST_POLES = 3
TESTS = 4
"""The next samples beyond the nodes, on which the candidates are compared."""
GAIN = 100
"""Poles must predict those this much better than the polynomials of degree 1, 3 and 5 do. Noise
alone gives poles too, each beside a zero. Such a function is one of lower degree but for its
spikes, so it predicts about as well as one of those polynomials, and not a hundred times better."""


def local_rational(axis: list[Number], values: list[Number]) -> Curve:
    """A curve through `values` at the rising `axis`, with a rational function for each step.

    See STB-5.
    """

    @cache
    def piece(step: int) -> Curve:
        nodes = _around(step, NODES, len(axis))
        tests = [k for k in _around(step, NODES + TESTS, len(axis)) if k not in nodes]
        x, y = [axis[k] for k in nodes], [values[k] for k in nodes]

        def miss(curve: Curve) -> Number:
            return max((abs(curve(axis[k]) - values[k]) for k in tests), default=mp.zero)

        runs = (_around(step, count, len(axis)) for count in range(2, NODES + 1, 2))
        plain = [_interpolant([axis[k] for k in run], [values[k] for k in run], 0) for run in runs]
        best, least = plain[-1], min(map(miss, plain)) / GAIN
        for poles in range(1, min(MOST_POLES, len(nodes) - 1) + 1):
            try:
                curve = _interpolant(x, y, poles)
                if (found := miss(curve)) < least:
                    best, least = curve, found
            except ZeroDivisionError:  # fewer poles meet these samples, and were tried
                continue
        return best

    return lambda place: piece(locate(axis, place)[0])(place)


def _around(step: int, count: int, size: int) -> range:
    """The positions of `count` samples, with the step in their middle if the ends allow."""
    first = max(min(step + 1 - count // 2, size - count), 0)
    return range(first, min(first + count, size))


def _interpolant(x: list[Number], y: list[Number], poles: int) -> Curve:
    """P / Q through n samples, with Q of degree m = `poles` and P of degree n − 1 − m.

    With wᵢ = 1 / Π (tᵢ − tⱼ), the divided difference Σ wᵢ p(tᵢ) vanishes for every polynomial p of
    degree below n − 1. So Σ wᵢ tᵢᵏ yᵢ Q(tᵢ) = 0 for k < m, which is a Hankel system for Q. The
    barycentric weights of P / Q are then wᵢ Q(tᵢ) (Berrut and Mittelmann, J. Comput. Appl. Math.
    78, 1997).
    """
    t = [(place - x[0]) / (x[-1] - x[0]) for place in x]
    weights = [1 / mp.fprod(a - b for b in t if b != a) for a in t]
    if poles:
        terms = list(zip(weights, t, y, strict=True))
        moments = [mp.fsum(w * a**k * value for w, a, value in terms) for k in range(2 * poles)]
        if not all(any(moments[k : k + poles]) for k in range(poles)):
            raise ZeroDivisionError("the Hankel matrix has a column of zeros")
        hankel = mp.matrix([moments[k : k + poles] for k in range(poles)])
        lower = mp.lu_solve(hankel, mp.matrix([-moment for moment in moments[poles:]]))
        weights = [w * mp.polyval([1, *list(lower)[::-1]], a) for w, a, _ in terms]

    def curve(place: Number) -> Number:
        if place in x:
            return y[x.index(place)]
        cauchy = [w / (place - node) for w, node in zip(weights, x, strict=True)]
        return mp.fdot(cauchy, y) / mp.fsum(cauchy)

    return curve
