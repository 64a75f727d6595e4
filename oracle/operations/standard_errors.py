"""How well noisy samples determine a rational response: the Cramér–Rao bound (spec/fitting.md).

To first order the samples move by J δ, where δ holds the changes of the poles, the residues and
the constant. With each row of J divided by its sample's noise, no unbiased estimate of δ has a
covariance below (JᴴJ)⁻¹, and weighted least squares attains it (S. M. Kay, Fundamentals of
Statistical Signal Processing: Estimation Theory, 1993, chapters 3 and 15).
"""

import numpy as np

from ..encoding import Array, Data


class StandardErrors:
    """Root mean squares of the errors that independent, circular noise causes in the best fit.

    Parameters
    ----------
    truth : dict
        A proper response in the pole-residue form.
    s : (points,) array
    deviations : (points,) or (points, outputs, inputs) array
        The root mean square of each value's noise.
    real : bool
        Whether the model is real. It is then a complex one on the samples and their mirror images,
        whose noise is uncorrelated with their own, since a circular noise has E[n²] = 0.
    """

    def __init__(self, truth: Data, s: Array, deviations: Array, *, real: bool) -> None:
        self._poles = truth["poles"]
        self._residues = truth["residues"].reshape(len(self._poles), -1).T
        if real:
            s, deviations = np.append(s, s.conj()), np.concatenate([deviations] * 2)
        jacobian = self._slopes(s) / deviations.reshape(-1, 1)
        norms = np.linalg.norm(jacobian, axis=0)
        self._factor = np.linalg.inv(np.linalg.qr(jacobian / norms, "r")) / norms[:, None]

    @property
    def of_poles(self) -> Array:
        """For each of the truth's poles."""
        return np.asarray(np.linalg.norm(self._factor[: len(self._poles)], axis=1))

    def of_values(self, s: Array) -> Array:
        """A row for each point, with a column for each entry."""
        return np.asarray(np.linalg.norm(self._slopes(s) @ self._factor, axis=1)).reshape(
            len(s), -1
        )

    def _slopes(self, s: Array) -> Array:
        """J, with a row for each entry at each point, and the poles' columns first."""
        fractions = 1 / (s[:, None] - self._poles)
        by_pole = (fractions[:, None] ** 2 * self._residues).reshape(-1, len(self._poles))
        basis = np.column_stack([fractions, np.ones(len(s))])
        return np.hstack([by_pole, np.kron(basis, np.eye(len(self._residues)))])
