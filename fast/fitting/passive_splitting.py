"""The problem of `passive_residues`, for many ports (spec/passivity.md).

It is solved by the alternating direction method of multipliers (S. Boyd and others, 2011,
doi:10.1561/2200000016), in Douglas and Rachford's form. With a matrix Vⱼ for each point,

    Uⱼ = the passive matrix nearest to Vⱼ,
    y  = the minimum of ‖y‖² + Σ wⱼ² ‖Hⱼ − (2Uⱼ − Vⱼ)‖²,
    Vⱼ ← Vⱼ + Hⱼ − Uⱼ.

The second step has one small factorization for all entries. So a step costs the same however many
singular values are at their limit, where cutting planes need several cuts for each.
"""

from functools import cached_property

import numpy as np

from ..numerics.arrays import EPS, Array
from .passive_residues import MARGIN, WIDEST_MARGIN, PassiveResidues

LARGEST_MOVE = 0.3
"""Of the response's size. It sets the penalty where the samples hardly hold the model."""
RELAXATION = 1.6
"""Boyd and others, section 3.4.3, find 1.5 to 1.8 fastest."""
STEPS = 1500
"""The public files need 10 to 300. More are needed only where the poles cannot serve."""
STIFFEST = 4096
"""Of the first penalty. Beyond it the misfit has no say in a step, and the model drifts."""
STRIDE = 5
"""The steps between two tests, each of which costs as much as a step."""


class Splitting(PassiveResidues):
    """The matrices V begin as the guide's values, and each solution goes on from the last ones."""

    _stiffness = 1.0

    def _begin(self, free: Array, inverse: Array) -> None:
        self._free, self._inverse, self._left = free, inverse, STEPS

    def _on_grid(self) -> Array:
        free, inverse, misfit = self._free, self._inverse, self._misfit
        start, b = self._values(free), (inverse @ self._at).mT
        wanted, slack, weights = self._margins_and_weights()
        scales = self._scales.reshape(len(b), 1, -1)
        # In the singular vectors of w·b, the second step is a division.
        stacked = np.concatenate([(weights * b).real, (weights * b).imag], axis=1)
        _, sigma, right = np.linalg.svd(stacked, full_matrices=False)
        b = b @ right.mT
        pull = (weights**2 * b).conj().mT
        state = self._start
        if len(state) < len(start):  # the grid has grown
            more = self._nearest(self._values(self._solution), wanted)
            state = np.vstack([state, more[len(state) :]])
        while True:
            gains = scales / (1 / self._stiffness + (scales * sigma[..., None]) ** 2)
            for _ in range(STRIDE):
                passive = self._nearest(state, wanted)
                targets = (2 * passive - state - start).reshape(len(state), len(b), -1)
                y = gains * (pull @ targets.swapaxes(0, 1)).real
                values = start + (b @ (scales * y)).swapaxes(0, 1).reshape(state.shape)
                state = state + RELAXATION * (values - passive)
            self._left -= STRIDE
            gap = self._stiffness**0.5 * np.linalg.norm(weights * (values - passive))
            moves = np.linalg.norm(
                self._matrices(self._nearest(values, wanted) - values), 2, axis=(1, 2)
            )
            is_passive = (moves <= slack)[self._has_slope :].all()
            if self._left <= 0 or (
                is_passive and gap < MARGIN * max(misfit, float(np.linalg.norm(y)))
            ):
                self._start = state
                self._solution: Array = free + (y.mT @ right @ inverse).reshape(free.shape)
                return np.asarray(self._solution)
            if not is_passive and self._left % (10 * STRIDE) == 0 and self._stiffness < STIFFEST:
                # Multipliers that still grow need a stiffer penalty. V − U is theirs over it.
                passive = self._nearest(state, wanted)
                state, self._stiffness = passive + (state - passive) / 2, 2 * self._stiffness

    def _margins_and_weights(self) -> tuple[Array, Array, Array]:
        """For each point its margin, by how much that may be missed, and as a column its w."""
        sizes, misfit = self._size, self._misfit
        # How far the model moves at each point, in its loosest entry, if the misfit grows by 1.
        reach = np.linalg.norm(self._unweighted @ self._at, axis=1)
        reach = (reach * self._scales.reshape(len(reach), -1).max(axis=1)[:, None]).max(axis=0)
        wanted = MARGIN * self._level * np.maximum(sizes, reach)
        wanted = self._near_dc(np.minimum(wanted, WIDEST_MARGIN * sizes))
        # The penalty prices the likely move at each point like the whole misfit.
        weights = misfit / np.minimum(misfit * reach + EPS * sizes, LARGEST_MOVE * sizes) / 3
        return wanted, np.maximum(wanted / 2, 100 * EPS * sizes), weights[:, None]

    @cached_property
    def _unweighted(self) -> Array:
        """The rows of `_coordinates` without Lawson's weights."""
        return self._coordinates(self._trial)[1]
