"""Competing orders, and rational splines whose knots follow the conditioning (spec/rlls.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..models.pole_residue import PoleResidue
from ..models.pole_zero_gain import PoleZeroGain
from ..numerics.arrays import Array, as_complex, as_positive, frozen, peak
from .rlls import MAX_ORDER, Ratio, is_determined, real_equations, solve
from .taylor import TaylorSamples, as_taylor_samples

MAX_POINTS = 1000
MAX_CONDITION = 1e12
TIE = 1e-4
"""Errors below this share of the threshold rank alike: they are those of interpolants."""


@dataclass(frozen=True, eq=False)
class Spline:
    """A rational model for each part of a band.

    Attributes
    ----------
    pieces : tuple of PoleZeroGain
    knots : (pieces − 1,) array
        Rising points jω. A knot belongs to the piece below it.
    """

    pieces: tuple[PoleZeroGain, ...]
    knots: Array

    def __call__(self, s: ArrayLike) -> Array:
        """The values at `s`, each from the piece in which |Im s| lies."""
        points = as_complex(s, "s", allow_infinite=True)
        flat = points.ravel()
        owners = np.searchsorted(self.knots.imag, np.abs(flat.imag))
        values = np.empty((len(flat), *self.shape), complex)
        for k, piece in enumerate(self.pieces):
            values[owners == k] = piece(flat[owners == k])
        shaped: Array = values.reshape(points.shape + self.shape)[()]
        return shaped

    @property
    def shape(self) -> tuple[int, ...]:
        """That of one value."""
        return self.pieces[0].shape

    @cached_property
    def poles(self) -> Array:
        """Those of all pieces."""
        return frozen(np.concatenate([piece.poles for piece in self.pieces]))

    def to_pole_residue(self, *, tol: float = 1e-8) -> PoleResidue:
        """The form of a spline of one piece. One of several pieces is no rational function."""
        if len(self.pieces) > 1:
            raise InputError(f"a spline of {len(self.pieces)} pieces has no pole-residue form")
        return self.pieces[0].to_pole_residue(tol=tol)


@dataclass(frozen=True, eq=False)
class SplineFit:
    """The two best splines for some samples.

    Attributes
    ----------
    model, runner_up : Spline
        On the same knots. Their difference is the estimated error.
    error : float
        The largest error of `model` at the samples, over the largest sample.
    converged : bool
        Whether both meet the samples within the tolerance.
    """

    model: Spline
    runner_up: Spline
    error: float
    converged: bool


@dataclass(frozen=True, eq=False)
class SplineSegment:
    """The two best models on the samples up to the point `end`."""

    end: complex
    best: Ratio
    second: Ratio
    accepted: bool


def fit_spline(
    s: ArrayLike,
    values: ArrayLike,
    *,
    tol: float = 1e-4,
    derivatives: ArrayLike | None = None,
    max_condition: float = MAX_CONDITION,
) -> SplineFit:
    """Raise the orders until two models meet `tol`, and split the band where that is ill-posed.

    `s` holds points jω with ω ≥ 0. The other arguments are as in `fit_rlls`.

    Returns
    -------
    SplineFit
        The two best splines, as functions of s in rad/s, and the error of the first.

    Notes
    -----
    The adaptive modelling loop of [1]_, on the least squares of [2]_.

    References
    ----------
    .. [1] The survey of adaptive sampling in spec/README.md. Our copy lacks its title and its DOI.
    .. [2] E. C. Levy, IRE Trans. Automatic Control 4, 1959, doi:10.1109/TAC.1959.6429401.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 12, 16)
    >>> result = fit_spline(s, np.exp(-s), max_condition=1e3)
    >>> result.converged, len(result.model.pieces) > 1
    (True, True)
    """
    data = as_taylor_samples(s, values, derivatives, limit=MAX_POINTS)
    check_axis(data.points)
    pieces = compete(data, as_positive(tol, "tol"), as_positive(max_condition, "max_condition"))
    best, second = splines(pieces, data)
    error = peak(best(np.ravel(s)) - np.asarray(values, complex)) / data.size
    return SplineFit(best, second, error, all(piece.accepted for piece in pieces) and error <= tol)


def check_axis(points: Array) -> None:
    """Refuse points that real coefficients and rising knots do not suit."""
    if points.real.any() or (points.imag < 0).any():
        raise InputError("competing orders and splines need points jω with ω ≥ 0")


def splines(pieces: list[SplineSegment], data: TaylorSamples) -> tuple[Spline, Spline]:
    """The best and the second best, in the caller's units."""
    knots = frozen(data.s[np.isin(data.points, [piece.end for piece in pieces[:-1]])])
    ratios = ([piece.best for piece in pieces], [piece.second for piece in pieces])
    best, second = (Spline(tuple(x.model(data) for x in each), knots) for each in ratios)
    return best, second


def compete(
    data: TaylorSamples, threshold: float, max_condition: float = MAX_CONDITION
) -> list[SplineSegment]:
    """The adaptive modelling loop, on the whole band or on its halves."""
    ranked: list[tuple[float, int, Ratio]] = []
    for total in range(2 * MAX_ORDER):
        orders = sorted(((n, total - n) for n in range(total + 1)), key=lambda x: abs(x[0] - x[1]))
        orders = [x for x in orders if abs(x[0] - x[1]) <= 3 and is_determined(data, *x)]
        ratios = [solve(data, *pair) for pair in orders]
        if not ratios:
            break
        if len(data.points) >= 5 and min(ratio.condition for ratio in ratios) > max_condition:
            k = _knot(data, total // 2)
            halves = data.part(slice(k + 1)), data.part(slice(k, None))
            return [piece for half in halves for piece in compete(half, threshold, max_condition)]
        for ratio in ratios:
            error = max(peak(ratio(data.points) - data.values), TIE * threshold)
            ranked.append((error, len(ranked), ratio))
        if sum(error <= threshold for error, _, _ in ranked) >= 2:
            break
    (_, _, best), (error, _, second) = sorted(ranked * (1 + (len(ranked) < 2)))[:2]
    return [SplineSegment(data.points[-1], best, second, len(ranked) > 1 and error <= threshold)]


def _knot(data: TaylorSamples, order: int) -> int:
    """The sample that leaves the worse of the two halves best conditioned."""

    def condition(half: TaylorSamples) -> float:
        n = min(order, (real_equations(half) - 1) // 2)
        return solve(half, n, n).condition

    def worse(k: int) -> float:
        return max(condition(data.part(slice(k + 1))), condition(data.part(slice(k, None))))

    return min(range(2, len(data.points) - 2), key=worse)
