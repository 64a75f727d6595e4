"""The two baselines of Yue, Feng and Benner: Loewner models that each keep their own bases."""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from poleproof.fast import LoewnerPencil, StateSpace
from poleproof.fast.numerics.arrays import Array


class LocalModels:
    """The compressed forms (10) of some pencils, for any order."""

    def __init__(self, pencils: Sequence[LoewnerPencil], shift: complex) -> None:
        self.pencils = pencils
        self.factors = [np.linalg.svd(shift * x.loewner - x.shifted) for x in pencils]

    def entrywise(self, weights: Array, order: int) -> StateSpace:
        """The weighted sum of the matrices as they come."""
        A, B, C, E = (np.tensordot(weights, x, 1) for x in self._matrices(order, None))
        return StateSpace(A, B, C, None, E)

    def on_manifold(self, weights: Array, order: int) -> StateSpace:
        """Amsallem and Farhat's method, about the model of the largest weight.

        Each basis is turned to that model's by (3). A and E are then interpolated on the
        manifold of nonsingular matrices, through the logarithms of their ratios to that model's.
        """
        centre = int(np.argmax(weights))
        A, B, C, E = self._matrices(order, centre)

        def curved(stack: Array) -> Array:
            values, vectors = np.linalg.eig(stack @ np.linalg.inv(stack[centre]))
            logarithms = vectors * np.log(values)[:, None] @ np.linalg.inv(vectors)
            mean: Array = scipy.linalg.expm(np.tensordot(weights, logarithms, 1)) @ stack[centre]
            return mean

        B, C = (np.tensordot(weights, x, 1) for x in (B, C))
        return StateSpace(curved(A), B, C, None, curved(E))

    def _matrices(self, order: int, centre: int | None) -> list[Array]:
        bases = np.array([[u[:, :order], vh[:order].conj().T] for u, _, vh in self.factors])
        if centre is not None:
            u, _, vh = np.linalg.svd(bases.conj().swapaxes(-1, -2) @ bases[centre])
            bases = bases @ u @ vh
        models = [
            (-Y.conj().T @ x.shifted @ X, Y.conj().T @ x.V, x.W @ X, -Y.conj().T @ x.loewner @ X)
            for x, (Y, X) in zip(self.pencils, bases, strict=True)
        ]
        return [np.array(stack) for stack in zip(*models, strict=True)]
