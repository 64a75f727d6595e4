"""The least error that each degree allows, and poles that come near it (spec/fitting.md).

Points that alternate along the axis have a Cauchy matrix Q that a diagonal scaling makes
orthogonal. With that scaling, the Loewner matrix of a function f is f(left) Q − Q f(right). Its
norm is at most twice the largest |f|, and its rank is at most the degree of f. So no model of
degree n comes closer to the samples than half of singular value n + 1.
"""

import numpy as np

from ..numerics.arrays import Array
from ..numerics.lapack import adjoint, upper_factor


class DegreeBound:
    """The scaled Loewner matrix of samples at the points jω.

    Parameters
    ----------
    omega : (points,) array
        An even number of them, in rising order, and positive if `real`.
    values : (points, entries) array
    real : bool
        The samples at −ω are the conjugates.

    Attributes
    ----------
    errors : array
        For each degree, a lower bound on the largest error, taken as the norm over the entries.
    """

    def __init__(self, omega: Array, values: Array, *, real: bool) -> None:
        self._real, self._right = real, omega[1::2]
        left, scaling = omega[::2, None], _scaling(omega, real)
        ours, theirs = values[::2].T[:, :, None], values[1::2].T[:, None, :]
        weights = scaling[::2, None] * scaling[1::2]
        loewner = (ours - theirs) * (weights / (left - self._right))
        self._ones = scaling[1::2]
        if real:
            # The sum and the difference of each column and its mirror image's make it real.
            mirrored = (ours - theirs.conj()) * (weights / (left + self._right))
            loewner = np.concatenate([(loewner + mirrored) * -1j, loewner - mirrored], axis=2)
            loewner = np.concatenate([loewner.real, loewner.imag])
            self._ones = np.concatenate([self._ones, np.zeros(len(left))])
        matrix = loewner.reshape(-1, loewner.shape[2])
        _, sigma, right = np.linalg.svd(upper_factor(matrix) if len(ours) > 1 else matrix)
        self.errors: Array = sigma / 2
        self._vectors = right.T

    def degree(self, error: float) -> int:
        """The least degree whose bound is within `error`."""
        return int(np.count_nonzero(self.errors > error))

    def poles(self, degree: int) -> Array:
        """The poles of the leading singular vectors. Of a conjugate pair, the upper one.

        The vectors X span the functions 1/(s − pole) on the right points. So s X = X A + 1 bᵀ,
        and the poles are the eigenvalues of A.
        """
        vectors, right = self._vectors[:, :degree], self._right[:, None]
        if self._real:
            shifted = np.concatenate(
                [right * vectors[len(right) :], -right * vectors[: len(right)]]
            )
        else:
            shifted = 1j * right * vectors
        parts = self._ones @ self._vectors.conj()
        rest = self._vectors[:, degree:] @ parts[degree:]
        row = rest.conj() @ shifted / (np.vdot(rest, rest).real + 1e-100)
        matrix = adjoint(vectors) @ shifted - parts[:degree, None] * row
        poles: Array = np.linalg.eigvals(matrix).astype(complex)
        return poles[poles.imag >= 0] if self._real else poles


def _scaling(omega: Array, real: bool) -> Array:
    """Löwner's: the root of each point's distances to the other side over those to its own.

    The mirror images alternate too, given one more right point at 0.
    """
    sides = np.ones(len(omega))
    sides[1::2] = -1
    distances = np.abs(omega[:, None] - omega)
    distances.flat[:: len(omega) + 1] = 1
    logs = np.log(distances) @ sides
    if real:
        logs += np.log(omega[:, None] + omega) @ sides - np.log(omega)
    scaling: Array = np.exp(-0.5 * sides * logs)
    return scaling
