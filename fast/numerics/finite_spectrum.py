"""The finite eigenvalues of a pencil sE − A whose E may be singular (spec/models.md)."""

import numpy as np
import scipy.linalg

from .arrays import EPS, Array, binary_unit, peak

_TERM = 1e-10
"""Of its parts' sizes: the most that the deflation ever takes for rounding."""
_FAINT = 1e-5
"""A hundred entries of this weight, each a thousand bits too small, move a unit by about a bit."""


def balance(A: Array, E: Array) -> tuple[Array, Array, float]:
    """Powers of two (rows, columns, unit) that even out rows·(A/unit)·columns and rows·E·columns.

    They minimize the squared logarithms of the nonzero entries (Ward's criterion), with the
    unit of s as one more unknown. So the balanced pencil does not depend on the units of the
    states, the equations or s. A few sweeps then even out the norms.
    """
    n = len(A)
    weights = [_weights(matrix) for matrix in (A, E)]
    logs = [
        w * np.log2(np.abs(m), where=w > 0, out=np.zeros((n, n)))
        for m, w in zip((A, E), weights, strict=True)
    ]
    counts, total = weights[0] + weights[1], logs[0] + logs[1]
    border = np.append(weights[0].sum(axis=1), weights[0].sum(axis=0))[:, None]
    normal = np.block([[np.diag(counts.sum(1)), counts], [counts.T, np.diag(counts.sum(0))]])
    normal = np.block([[normal, border], [border.T, np.full((1, 1), weights[0].sum())]])
    right = -np.concatenate([total.sum(axis=1), total.sum(axis=0), [logs[0].sum()]])
    exponents = np.linalg.solve(normal + 1e-9 * np.eye(2 * n + 1), right)
    rows, cols, unit = 2 ** exponents[:n], 2 ** exponents[n:-1], 2 ** -exponents[-1]

    squares = np.abs(rows[:, None] * A * cols / unit) ** 2 + np.abs(rows[:, None] * E * cols) ** 2
    for _ in range(20):
        for axis, factors in ((1, rows), (0, cols)):
            sums = squares.sum(axis=axis, keepdims=True)
            sums[sums == 0] = 1
            squares /= sums
            factors /= np.sqrt(sums.ravel())
    return 2 ** np.rint(np.log2(rows)), 2 ** np.rint(np.log2(cols)), binary_unit(np.array(unit))


def _weights(matrix: Array) -> Array:
    """In Ward's criterion: 1, but faint for an entry that is negligible in its row and column.

    Rounding leaves 1e-16 or its square where a 0 belongs. Ward's criterion would lift such an entry
    at the cost of all others. Ruiz's scaling to largest entries of 1 takes no notice of it. Each of
    its steps halves the logarithm of the imbalance, so twelve cover the range of float64. A true
    entry that is taken for negligible still sets any unit that the others leave open. That does
    little harm, so the line is drawn at √ε.
    """
    sizes = np.abs(matrix)
    for _ in range(12):
        rows, cols = (np.sqrt(sizes.max(axis=k, keepdims=True, initial=0)) for k in (1, 0))
        sizes = sizes / np.where(rows > 0, rows, 1) / np.where(cols > 0, cols, 1)
    return np.where(sizes > EPS**0.5, 1, _FAINT * (matrix != 0))


def finite_part(A: Array, E: Array) -> tuple[Array, int] | None:
    """The finite eigenvalues, and the longest chain of infinite ones. None if det(sE − A) ≡ 0.

    Rounding turns a chain of k infinite eigenvalues into finite ones near eps^(−1/k), so they
    cannot be told apart afterwards. Each pass removes the end of every chain beforehand.
    """
    if np.array_equal(E, np.eye(len(E))):
        unit = binary_unit(A)
        return unit * np.linalg.eigvals(A / unit).astype(complex), 0
    rows, cols, unit = balance(A, E)
    A, E = rows[:, None] * A * cols / unit, rows[:, None] * E * cols
    level = 16 * len(A) * EPS
    size_a, size_e = (float(np.linalg.norm(matrix)) for matrix in (A, E))
    chain = 0
    while len(A) and (chain or not _is_invertible(E, level)):
        left, sigma, _ = np.linalg.svd(E)
        rank = int(np.count_nonzero(sigma > level * size_e))
        if rank == len(A):
            break
        A, E = left.conj().T @ A, left.conj().T @ E
        _, constraints, right = np.linalg.svd(A[rank:])
        if constraints[-1] <= level * size_a:
            return None
        free = right[len(constraints) :].conj().T
        A, E = A[:rank] @ free, E[:rank] @ free
        level = min(_TERM, level * max(1.0, peak(A) / constraints[-1]))
        chain += 1
    values = scipy.linalg.eigvals(A, E) if len(A) else np.zeros(0, complex)
    finite = np.isfinite(values)
    return unit * values[finite], max(chain, int(not finite.all()))


def zero_dynamics(A: Array, b: Array, c: Array) -> Array:
    """The zeros of c (sI − A)⁻¹ b, for a column b and a row c. The function 0 has none.

    Let c Aᵏ b be the first coefficient at infinity that is above its rounding. The input
    −c Aᵏ⁺¹ x / (c Aᵏ b) holds the output at 0, and the state where c, cA, …, cAᵏ all vanish. The
    zeros are the eigenvalues of that motion (A. Isidori, Nonlinear Control Systems, section 4.3).
    """
    unit = binary_unit(A)
    A, rows, sizes = A / unit, [c], np.abs(c)
    for _ in range(len(A)):
        if abs(lead := (rows[-1] @ b).item()) > _TERM * (sizes @ np.abs(b)).item():
            free = np.linalg.svd(np.vstack(rows))[2][len(rows) :].conj().T
            motion = free.conj().T @ (A - b @ rows[-1] @ A / lead) @ free
            return np.asarray(unit * np.linalg.eigvals(motion).astype(complex))
        rows, sizes = [*rows, rows[-1] @ A], sizes @ np.abs(A)
    return np.zeros(0, complex)


def _is_invertible(matrix: Array, level: float) -> bool:
    """Judged with rows and columns of equal size, so that a small capacitor is not a zero."""
    if not (matrix.any(axis=0).all() and matrix.any(axis=1).all()):
        return False
    matrix = matrix / np.abs(matrix).max(axis=1, keepdims=True)
    return bool(np.linalg.cond(matrix / np.abs(matrix).max(axis=0)) * level < 1)
