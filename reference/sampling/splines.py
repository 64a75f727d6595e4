"""Competing orders, and rational splines whose knots follow the conditioning (spec/rlls.md)."""

from dataclasses import dataclass, replace
from typing import Any

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import DIGITS, Exact, Number, exact, rounded, settle, working_digits
from .rlls import Solution, same_values, solve
from .taylor import TaylorSamples, as_taylor_samples, peak


@dataclass(frozen=True)
class Spline:
    """A model for each part of the band. A knot belongs to the piece below it."""

    pieces: list[Rational]
    knots: list[Exact]

    def __call__(self, s: Any) -> Any:
        if hasattr(s, "__len__"):
            return [self(point) for point in s]
        return self.pieces[sum(knot.y < abs(exact(s).y) for knot in self.knots)](s)


@dataclass(frozen=True)
class SplineSegment:
    """The two best models on the samples up to `end`, and whether both meet them."""

    end: Exact
    best: Solution
    second: Solution
    accepted: bool


def fit_spline(
    s: Any,
    values: Any,
    *,
    tol: float = 1e-4,
    derivatives: Any = None,
    max_condition: float = 1e12,
    digits: int = DIGITS,
) -> Spline:
    """The best spline of the adaptive modelling loop (RLS-6, RLS-7).

    Returns
    -------
    Spline
        A function of s in rad/s.

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    """
    data = as_taylor_samples(s, values, derivatives)
    return best_splines(data, tol, max_condition, digits)[0]


def best_splines(
    data: TaylorSamples, tol: float = 1e-4, max_condition: float = 1e12, digits: int = DIGITS
) -> tuple[Spline, Spline, bool]:
    """The best spline, the runner-up, and whether both meet the samples (RLS-9)."""
    if not (tol > 0 and max_condition > 0):
        raise InputError("tol and max_condition must be positive")
    with working_digits(digits):
        threshold = tol * peak(data)
    pieces = settled_pieces(data, threshold, max_condition, digits)
    seconds = [replace(piece, best=piece.second) for piece in pieces]
    accepted = all(piece.accepted for piece in pieces)
    return spline(pieces, data, digits), spline(seconds, data, digits), accepted


def settled_pieces(
    data: TaylorSamples, threshold: Number, max_condition: float, digits: int
) -> list[SplineSegment]:
    """`compete`, once two precisions agree on it."""
    if any(point.x or point.y < 0 for point in data.points):
        raise InputError("competing orders and splines need points jω with ω ≥ 0")

    def agree(first: list[SplineSegment], second: list[SplineSegment], level: Number) -> bool:
        own, other = ([piece.best for piece in pieces] for pieces in (first, second))
        return [x.end for x in first] == [x.end for x in second] and same_values(
            own, other, level, data
        )

    return settle(lambda: compete(data, threshold, max_condition), digits, agree)


def spline(pieces: list[SplineSegment], data: TaylorSamples, digits: int) -> Spline:
    """The best model of each piece."""
    return Spline([x.best.model(data.shape, digits) for x in pieces], [x.end for x in pieces[:-1]])


def compete(data: TaylorSamples, threshold: Number, max_condition: float) -> list[SplineSegment]:
    """Raise N + D until two models meet the samples, or split where that is ill-conditioned.

    See RLS-6, RLS-7.
    """
    tried: list[tuple[Number, Solution]] = []
    total, count = 0, len(data.points)
    while sum(error <= threshold for error, _ in tried) < 2:
        excesses = (x for x in (0, -1, 1, -2, 2, -3, 3) if (total + x) % 2 == 0 and abs(x) <= total)
        orders = (((total + x) // 2, (total - x) // 2) for x in excesses)
        solutions = [solve(data, *pair) for pair in orders if data.determine(*pair)]
        if not solutions:
            break
        if count >= 5 and all(x.condition() > max_condition for x in solutions):
            choices = [
                (data.part(range(k + 1)), data.part(range(k, count))) for k in range(2, count - 2)
            ]
            halves = min(choices, key=lambda two: max(_condition(x, total // 2) for x in two))
            return [piece for half in halves for piece in compete(half, threshold, max_condition)]
        tried += [(max(_error(x, data), threshold / 10_000), x) for x in solutions]
        total += 1
    ranked = sorted(tried, key=lambda item: item[0])[:2]
    accepted = len(ranked) == 2 and ranked[1][0] <= threshold
    return [SplineSegment(data.points[-1], ranked[0][1], ranked[-1][1], accepted)]


def _condition(data: TaylorSamples, most: int) -> Number:
    order = min(most, (data.equations - 1) // 2)
    return solve(data, order, order).condition()


def _error(solution: Solution, data: TaylorSamples) -> Number:
    return max(
        abs(own - rounded(value))
        for point, stack in zip(data.points, data.stacks, strict=True)
        for own, value in zip(solution(rounded(point)), stack[0], strict=True)
    )
