"""The Loewner framework (6)–(10), in complex coordinates (spec/pencils.md)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from mpmath import mp
from sympy import QQ_I

from poleproof.errors import InputError

from ..models.model import Rational
from ..models.state_space import state_space
from ..numerics.precision import (
    DIGITS,
    Exact,
    Number,
    all_close,
    exact,
    rounded,
    settle,
)
from ..numerics.roots import POLYNOMIALS
from ..numerics.samples import as_samples, square

_Matrix = list[list[Exact]]


class _Triplet(NamedTuple):
    point: Exact
    direction: list[Exact]
    value: list[Exact]


@dataclass(frozen=True)
class LoewnerPencil:
    """The exact matrices of the original form (8), as lists of rows."""

    loewner: _Matrix
    shifted: _Matrix
    V: _Matrix
    W: _Matrix
    points: list[Exact]
    real: bool

    def compress(
        self,
        order: int | None = None,
        *,
        cutoff: float = 1e-12,
        shift: Any = None,
        digits: int = DIGITS,
    ) -> Rational:
        """The function of the compressed form (10)."""
        if order is not None and order < 1:
            raise InputError("the order must be 1 or more")
        return compressed([self], lambda: [mp.one], order, cutoff, shift, digits)


def tangential_pencil(left: Any, right: Any, *, real: bool = False) -> LoewnerPencil:
    """(6) and (7). Each side is three lists: points, directions and values (PEN-1).

    Returns
    -------
    LoewnerPencil

    References
    ----------
    .. [1] A. J. Mayo and A. C. Antoulas, Linear Algebra Appl. 425, 2007,
       doi:10.1016/j.laa.2007.03.008.
    .. [2] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.
    """
    rows, cols = (
        [
            _Triplet(exact(point), list(map(exact, direction)), list(map(exact, value)))
            for point, direction, value in zip(*side, strict=True)
        ]
        for side in (left, right)
    )
    points = sorted({x.point for x in rows + cols}, key=lambda z: (square(z), z.x, z.y))
    if (len(rows[0].direction), len(rows[0].value)) != (len(cols[0].value), len(cols[0].direction)):
        raise InputError("the left and the right triplets have different outputs or inputs")
    for side in (rows, cols) if real else ():
        side += [_conjugate(x) for x in side if any(z.y for z in (x.point, *x.direction))]
    if {x.point for x in rows} & {x.point for x in cols}:
        raise InputError("a point is among both the left and the right points")

    def entry(a: _Triplet, b: _Triplet, power: int) -> Exact:
        first, second = _dot(a.value, b.direction), _dot(a.direction, b.value)
        return (a.point**power * first - second * b.point**power) / (a.point - b.point)

    L, shifted = ([[entry(a, b, power) for b in cols] for a in rows] for power in (0, 1))
    W = [list(row) for row in zip(*(x.value for x in cols), strict=True)]
    return LoewnerPencil(L, shifted, [x.value for x in rows], W, points, real)


def loewner_pencil(
    s: Any, values: Any, *, real: bool = False, directions: str = "block"
) -> LoewnerPencil:
    """The pencil of full samples (PEN-2, PEN-3).

    Returns
    -------
    LoewnerPencil

    References
    ----------
    .. [1] A. J. Mayo and A. C. Antoulas, Linear Algebra Appl. 425, 2007,
       doi:10.1016/j.laa.2007.03.008.
    """
    if directions not in ("block", "cycle"):
        raise InputError("directions must be 'block' or 'cycle'")
    samples = as_samples(s, values)
    outputs, inputs = samples.shape or (1, 1)
    given = [_Triplet(z, [], row) for z, row in zip(samples.points, samples.rows, strict=True)]
    if real and any(z.y for x in given if not x.point.y for z in x.value):
        raise InputError("a value at a real point is not real, so no real model has it")
    upper = {
        x.point: x.value for x in (_conjugate(x) if real and x.point.y < 0 else x for x in given)
    }
    points = sorted(upper, key=lambda z: (z.y, z.x))
    if len(points) < 2:
        raise InputError("a Loewner pencil needs at least two different points")
    sides = []
    for own, size, left in ((points[1::2], outputs, True), (points[::2], inputs, False)):
        triplets = []
        for k, point in enumerate(own):
            for n in range(size) if directions == "block" else [k % size]:
                entries = slice(n * inputs, (n + 1) * inputs) if left else slice(n, None, inputs)
                triplets.append((point, [int(j == n) for j in range(size)], upper[point][entries]))
        sides.append(list(zip(*triplets, strict=True)))
    return tangential_pencil(*sides, real=real)


def compressed(
    pencils: Sequence[LoewnerPencil],
    weights: Callable[[], list[Number]],
    order: Any,
    cutoff: float,
    shift: Any,
    digits: int,
) -> Rational:
    """(52): the sum of the pencils with these weights, on bases that are common to all (PEN-8)."""
    points, real = pencils[0].points, pencils[0].real
    shift = points[len(points) // 2] if shift is None else exact(shift)

    if not any(z for pencil in pencils for row in pencil.V + pencil.W for z in row):
        shape = (len(pencils[0].W), len(pencils[0].V[0]))
        zeros = (POLYNOMIALS.zero,) * (shape[0] * shape[1])
        return Rational(zeros, POLYNOMIALS.one, () if shape == (1, 1) else shape, digits)

    def compute() -> list[Number]:
        shifts = {rounded(shift), mp.conj(rounded(shift)) if real else rounded(shift)}
        systems = [
            [
                mp.matrix([list(map(rounded, row)) for row in x])
                for x in (y.loewner, y.shifted, y.V, y.W)
            ]
            for y in pencils
        ]
        Y, X = _bases(systems, shifts, order, cutoff)
        shares = weights()
        mixed = [
            sum((w * x for w, x in zip(shares[1:], each[1:], strict=True)), shares[0] * each[0])
            for each in zip(*systems, strict=True)
        ]
        if len(systems) > 1:
            mixed = _projected(mixed, Y, X)
            Y, X = _bases([mixed], shifts, order, cutoff)
        count = min(Y.cols, X.cols)
        return _projected(mixed, Y[:, Y.cols - count :], X[:, X.cols - count :])

    def probed(system: list[Number]) -> list[Number]:
        L, shifted, V, W = system
        places = (rounded(z) * mp.mpc(1, 0.125) + abs(rounded(shift)) / 7 for z in points)
        return [x for z in places for x in W * (shifted - z * L) ** -1 * V]

    def agree(first: list[Number], second: list[Number], level: Number) -> bool:
        return first[0].rows == second[0].rows and all_close(probed(first), probed(second), level)

    L, shifted, V, W = (x.tolist() for x in settle(compute, digits, agree))
    model = state_space(shifted, V, W, None, L, digits=digits)
    return replace(model, numerators=tuple(-x for x in model.numerators))


def _bases(
    systems: list[list[Number]], shifts: set[Number], order: Any, cutoff: float
) -> list[Number]:
    """Y of (49) and X of (50), as eigenvectors of the Gram matrices. The leading one is last."""
    blocks, found = [z * L - shifted for L, shifted, _, _ in systems for z in shifts], []
    for grams in ([x * x.H for x in blocks], [x.H * x for x in blocks]):
        squares, vectors = mp.eighe(sum(grams[1:], grams[0]))
        count = len([x for x in squares if x > cutoff**2 * max(squares)][:order])
        found.append(vectors[:, vectors.cols - count :])
    return found


def _projected(system: list[Number], Y: Number, X: Number) -> list[Number]:
    L, shifted, V, W = system
    return [Y.H * L * X, Y.H * shifted * X, Y.H * V, W * X]


def _dot(first: list[Exact], second: list[Exact]) -> Exact:
    return sum((a * b for a, b in zip(first, second, strict=True)), QQ_I.zero)


def _conjugate(triplet: _Triplet) -> _Triplet:
    (point,), direction, value = (
        [QQ_I(z.x, -z.y) for z in part] for part in ([triplet.point], *triplet[1:])
    )
    return _Triplet(point, direction, value)
