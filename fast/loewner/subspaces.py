"""The dominant subspaces (9), (49) and (50) of Loewner pencils, and the projection onto them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..models.state_space import StateSpace
from ..numerics.arrays import EPS, Array, binary_unit, peak, triangle_of

CUTOFF = 1e-12
FARTHEST = 1e-10
"""A pole is taken as infinite only if the shift is less than this share of it."""
SPARE = 24
"""A sketch of a large matrix has this many more columns than are wanted."""


class Matrices(NamedTuple):
    """A pencil, original or projected."""

    loewner: Array
    shifted: Array
    V: Array
    W: Array

    def projected(self, Y: Array, X: Array) -> "Matrices":
        """(10) or (51), without the signs."""
        rows = Y.conj().T
        return Matrices(rows @ self.loewner @ X, rows @ self.shifted @ X, rows @ self.V, self.W @ X)


def reduced(
    pencil: Matrices, order: int, cutoff: float, shift: complex
) -> tuple[StateSpace, Array]:
    """The regular model within a pencil, and the singular values that decided its order."""
    Y, X, sigma = bases([pencil], order, cutoff, shift)
    count = min(Y.shape[1], X.shape[1])
    L, shifted, V, W = _with_exact_rank(pencil.projected(Y[:, :count], X[:, :count]), abs(shift))
    return StateSpace(-shifted, V, W, None, -L if count else None), sigma


def bases(
    pencils: Sequence[Matrices], order: int, cutoff: float, shift: complex | Array
) -> tuple[Array, Array, Array]:
    """Y and X for all pencils together, and the singular values of Y over the largest.

    A real pencil at a complex shift counts as its real and its imaginary part, which gives
    real bases that span the complex ones and their conjugates. Each may have its own `shift`.
    """
    blocks: list[Array]
    shifted = list(zip(np.broadcast_to(shift, len(pencils)).tolist(), pencils, strict=True))
    if np.iscomplexobj(pencils[0].loewner):
        blocks = [s * x.loewner - x.shifted for s, x in shifted]
    else:
        blocks = [s.real * x.loewner - x.shifted for s, x in shifted]
        blocks += [s.imag * x.loewner for s, x in shifted if s.imag]
    Y, sigma = _leading(blocks, order, cutoff)
    X, _ = _leading([x.T for x in blocks], order, cutoff)
    return Y, X.conj(), sigma


def _with_exact_rank(pencil: Matrices, size: float) -> Matrices:
    """A feedthrough makes L singular. Rounding would turn that into a huge pole, of any sign."""
    u, sigma, vh = np.linalg.svd(pencil.loewner)
    turned = pencil.projected(u, vh.conj().T)
    rows = np.linalg.norm(turned.shifted, axis=1)
    rounding = 1e4 * EPS * max(peak(sigma), peak(rows) / size if size else 0)
    null = (sigma <= rounding) & (sigma * size <= FARTHEST * rows)
    return turned._replace(loewner=np.diag(np.where(null, 0, sigma))) if null.any() else pencil


def _leading(blocks: list[Array], order: int, cutoff: float) -> tuple[Array, Array]:
    """The leading left singular vectors of some matrices side by side, and the singular values."""
    size, width = len(blocks[0]), min(order, 40) + SPARE
    unit = max(binary_unit(x[:: 1 + size // 50]) for x in blocks)
    random = np.random.default_rng(0)
    while True:
        if whole := 4 * width > min(size, sum(x.shape[1] for x in blocks)):
            vectors, sigma = _left_svd(np.hstack(blocks) / unit)
        else:
            sketch = sum(x @ random.standard_normal((x.shape[1], width)) for x in blocks)
            basis = np.linalg.qr(np.asarray(sketch) / unit)[0]
            # One power step, with orthonormal factors so that small singular values survive.
            back = np.linalg.qr(np.hstack([basis.conj().T @ x for x in blocks]).conj().T)[0]
            parts = np.split(back, np.cumsum([x.shape[1] for x in blocks])[:-1])
            sketch = sum(x @ part for x, part in zip(blocks, parts, strict=True))
            vectors, sigma, _ = np.linalg.svd(np.asarray(sketch) / unit, full_matrices=False)
        sigma = sigma / (sigma[0] or 1.0)
        count = min(order, int(np.count_nonzero(sigma > cutoff)))
        if whole or count + SPARE <= width:
            return vectors[:, :count], sigma
        width = min(order + SPARE, 3 * width)


def _left_svd(matrix: Array) -> tuple[Array, Array]:
    if matrix.shape[1] > len(matrix):
        matrix = triangle_of(matrix.T).T
    vectors, sigma, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors, sigma
