"""Competing orders, and rational splines whose knots follow the conditioning (spec/rlls.md)."""

from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError
from poleproof.reference.models.model import Rational
from poleproof.reference.numerics.precision import DIGITS, Exact, Number, exact, rounded, settle
from poleproof.reference.sampling.rlls import Jets, Solution, as_jets, same_values, solve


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
class Piece:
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
    """The best spline of the adaptive modelling loop."""
    jets = as_jets(s, values, derivatives)
    with mp.workdps(digits):
        threshold = tol * peak(jets)
    return spline(settled_pieces(jets, threshold, max_condition, digits), jets, digits)


def settled_pieces(jets: Jets, threshold: Number, max_condition: float, digits: int) -> list[Piece]:
    """`compete`, once two precisions agree on it."""
    if any(point.x or point.y < 0 for point in jets.points):
        raise InputError("competing orders and splines need points jω with ω ≥ 0")

    def agree(first: list[Piece], second: list[Piece], level: Number) -> bool:
        own, other = ([piece.best for piece in pieces] for pieces in (first, second))
        return [x.end for x in first] == [x.end for x in second] and same_values(
            own, other, level, jets
        )

    return settle(lambda: compete(jets, threshold, max_condition), digits, agree)


def spline(pieces: list[Piece], jets: Jets, digits: int) -> Spline:
    """The best model of each piece."""
    return Spline([x.best.model(jets.shape, digits) for x in pieces], [x.end for x in pieces[:-1]])


def peak(jets: Jets) -> Number:
    """The largest sample, or 1 if all are 0."""
    return max(abs(rounded(value)) for stack in jets.stacks for value in stack[0]) or mp.one


def compete(jets: Jets, threshold: Number, max_condition: float) -> list[Piece]:
    """Raise N + D until two models meet the samples, or split where that is ill-conditioned."""
    tried: list[tuple[Number, Solution]] = []
    total, count = 0, len(jets.points)
    while sum(error <= threshold for error, _ in tried) < 2:
        excesses = (x for x in (0, -1, 1, -2, 2, -3, 3) if (total + x) % 2 == 0 and abs(x) <= total)
        orders = (((total + x) // 2, (total - x) // 2) for x in excesses)
        solutions = [solve(jets, *pair) for pair in orders if jets.determine(*pair)]
        if not solutions:
            break
        if count >= 5 and all(x.condition() > max_condition for x in solutions):
            choices = [
                (jets.part(range(k + 1)), jets.part(range(k, count))) for k in range(2, count - 2)
            ]
            halves = min(choices, key=lambda two: max(_condition(x, total // 2) for x in two))
            return [piece for half in halves for piece in compete(half, threshold, max_condition)]
        tried += [(max(_error(x, jets), threshold / 10_000), x) for x in solutions]
        total += 1
    ranked = sorted(tried, key=lambda item: item[0])[:2]
    accepted = len(ranked) == 2 and ranked[1][0] <= threshold
    return [Piece(jets.points[-1], ranked[0][1], ranked[-1][1], accepted)]


def _condition(jets: Jets, most: int) -> Number:
    order = min(most, (jets.equations - 1) // 2)
    return solve(jets, order, order).condition()


def _error(solution: Solution, jets: Jets) -> Number:
    return max(
        abs(own - rounded(value))
        for point, stack in zip(jets.points, jets.stacks, strict=True)
        for own, value in zip(solution(rounded(point)), stack[0], strict=True)
    )
