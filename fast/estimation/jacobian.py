"""How a trial's misfit depends on its poles, once the residues have adapted to them.

A pole's term is aφ + b·jφ (with the mirror image, in a real model), and ∂φ/∂p = φ². With the
*slopes* S₁ and S₂, which are the two basis functions with φ² in place of φ,

    ∂/∂Re p = a S₁ + b S₂,      ∂/∂Im p = a S₂ − b S₁.

So in each entry the Jacobian is J = T S, where T holds only that entry's coefficients. Variable
projection takes from S the part that the basis explains (L. Kaufman, BIT 15, 1975,
doi:10.1007/BF01932995). Sums over the entries are then sums over T alone, and cost next to nothing.

The coordinates are the poles' real parts, and then the imaginary parts that may move.
"""

import numpy as np

from ..numerics.arrays import EPS, TINY, Array
from .least_squares import ResidueFit


class Jacobian:
    """The Gauss–Newton equations `gram` · step = `pull` for the poles of a trial."""

    def __init__(self, trial: ResidueFit) -> None:
        problem, count, pairs = trial.problem, len(trial.poles), trial.pairs
        slopes, q = trial.rows(trial.slopes(problem.nodes)), trial.factors[0]
        self.absorbed: Array = slopes @ q.mT
        """The slopes' coordinates in Q, which a change of the residues makes up for."""
        slopes -= self.absorbed @ q
        self._slopes, self._count = slopes, len(problem.points)
        # T has `own` on its diagonal, and `other` in the column of each coordinate's `partner`.
        self._partner = np.arange(trial.width)
        self._partner[pairs], self._partner[count:] = np.arange(count, trial.width), pairs
        self._own = trial.coefficients[..., : trial.width].copy()
        self._other = np.zeros(self._own.shape)
        self._other[..., pairs] = self._own[..., count:]
        self._other[..., count:] = -self._own[..., count:]
        self._own[..., count:] = self._own[..., pairs]
        self.gram: Array = self._congruent(slopes @ slopes.mT, self._other).sum(axis=0)
        pulls = trial.projection[1] @ slopes.mT
        pulls = self._own * pulls + self._other * pulls[..., self._partner]
        self.pull: Array = pulls.sum(axis=(0, 1))

    def covariance(self, prior: Array | float = 0.0) -> Array:
        """Of the coordinates, for noise of unit variance: the inverse of `gram` + diag(`prior`).

        A direction that rounding hides from `gram` gets the variance that rounding allows.
        """
        diagonal = np.maximum(self.gram.diagonal() + prior, TINY**0.5)
        outer = np.outer(*[diagonal**-0.5] * 2)
        scaled = self.gram * outer
        np.fill_diagonal(scaled, 1 + 4 * len(outer) * EPS)
        covariance: Array = np.linalg.inv(scaled) * outer
        return covariance

    def influence(self) -> Array:
        """How far a weighted error of norm 1 at each sample can move each coordinate."""
        covariance, squares = self.covariance(), np.zeros((len(self.gram), self._count))
        for slopes, owns, others in zip(self._slopes, self._own, self._other, strict=True):
            for own, other in zip(owns, others, strict=True):
                moves = covariance @ (
                    own[:, None] * slopes + other[:, None] * slopes[self._partner]
                )
                squares += np.abs(moves.view(complex)[:, : self._count]) ** 2
        return np.sqrt(squares)

    def of_slopes(self, covariance: Array) -> Array:
        """Σ Tᵀ · `covariance` · T over the entries of each block: that of the slopes' factors."""
        return self._congruent(covariance[None], -self._other)

    def _congruent(self, matrices: Array, other: Array) -> Array:
        """Σ T M Tᵀ over the entries of each block. Tᵀ is T with the opposite `other`."""
        own, swapped = self._own, matrices[:, self._partner]
        cross = swapped * (other.mT @ own)
        both = swapped[..., self._partner] * (other.mT @ other)
        total: Array = matrices * (own.mT @ own) + both + cross + cross.mT
        return total
