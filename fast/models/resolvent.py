"""C (sE − A)⁻¹ B at many points, from one eigendecomposition (spec/models.md).

With M = (σE − A)⁻¹ E = V Λ V⁻¹, the inverse is V (1 + (s − σ) Λ)⁻¹ V⁻¹ (σE − A)⁻¹, also for a
singular E. That is only as accurate as V is well conditioned. So each solution is corrected by
its residual in the given matrices, and trusted only if the correction is small.
"""

import numpy as np

from ..numerics.arrays import Array
from ..numerics.modes import modes_of_matrix

TRUSTED = 1e-8
"""A correction of this relative size leaves an error of about its square."""


class Resolvent:
    """The decomposition about `shift`. Raises `LinAlgError` if there is none."""

    def __init__(self, A: Array, B: Array, C: Array, E: Array, shift: float) -> None:
        self._A, self._B, self._E, self._shift = A, B, E, shift
        inverse = np.linalg.inv(shift * E - A)
        modes = modes_of_matrix(inverse @ E)
        self._spectrum = modes.poles[:, None, None]
        self._right, self._left = modes.right, modes.left @ inverse
        self._inputs, self._C, self._outputs = self._left @ B, C, C @ self._right

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The values, of shape (points, outputs, inputs), and which points to trust."""
        gains = np.reciprocal(1 + self._spectrum * (points - self._shift))
        states = _product(self._right, gains * self._inputs[:, :, None])
        residual = _product(self._E, states)
        residual *= -points
        residual += _product(self._A, states)
        residual += self._B[:, :, None]
        correction = _product(self._outputs, gains * _product(self._left, residual))
        values = _product(self._C, states) + correction
        trusted = np.abs(correction).max(axis=(0, 1)) < TRUSTED * np.abs(values).max(axis=(0, 1))
        trusted &= np.abs(residual).max(axis=(0, 1)) < TRUSTED * np.abs(self._B).max()
        return values.transpose(2, 0, 1), trusted


def _product(matrix: Array, stack: Array) -> Array:
    """`matrix` times a complex (rows, inputs, points) array, at half the cost if it is real."""
    flat = np.ascontiguousarray(stack).reshape(len(stack), stack[0].size)
    product: Array = (matrix @ flat.view(matrix.dtype)).view(complex)
    return product.reshape(len(matrix), *stack.shape[1:])
