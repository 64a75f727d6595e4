"""The weights of a barycentric form that meets samples and their derivatives.

The form N(s) D(s)⁻¹ meets the Taylor series at its nodes whatever its weights. It meets those at
the other points if the weights are in the null space of a Loewner matrix, whose entries are
confluent divided differences. `series` has the shape (points, orders, outputs, width), and a
weight is a matrix of width × width.
"""

from typing import Any

import numpy as np

from ..numerics.arrays import EPS, Array, peak, triangle_of
from ..numerics.lapack import eliminated, orthogonalize, solve_upper, upper_factor

MANY_NODES = 30
"""Past so many nodes the time goes into arithmetic, and no longer into the calls of NumPy."""
ROWS = 4
"""A tall Loewner matrix is mixed down to so many rows for each column. Its least singular value
then changes by a factor of about 1 ± 1/√ROWS, as for any random sketch."""


def null_space(
    points: Array, series: Array, chosen: list[int], others: Array, scales: Array | None
) -> Array:
    """The Loewner matrix's last singular vectors, of shape (nodes, orders, width, vectors).

    The errors that may be left are in proportion to `scales`, of shape (points, outputs, width).
    """
    orders, _, width = series.shape[1:]
    gaps = np.abs(points[:, None] - points)
    gaps[gaps == 0] = np.inf
    # Each division by a distance is made up for by the distance to the nearest point.
    reach = np.minimum(gaps.min(axis=1), 1)[:, None] ** np.arange(orders + 1)
    weights = None if scales is None else 1 / scales[others].min(axis=2).T
    matrix, sizes = _loewner(points, series, chosen, others, reach, weights), np.ones(1)
    if weights is not None and len(matrix):
        # A node's weight may be decades from the next one's, and each needs its own digits.
        sizes = np.linalg.norm(matrix, axis=0)
        sizes = np.maximum(sizes, EPS * sizes.max() or 1.0)
        matrix /= sizes
    count = max(2 * width, matrix.shape[1] - len(matrix))
    vectors = _last_singular_vectors(matrix, count)
    least = count - max(width, matrix.shape[1] - len(matrix))
    vectors = np.hstack([_canonical(vectors[:, :least]), _canonical(vectors[:, least:])])
    vectors /= sizes[:, None]
    null: Array = vectors.reshape(len(chosen), orders, width, -1) * reach[chosen, 1:, None, None]
    return null


def _loewner(
    points: Array,
    series: Array,
    chosen: list[int],
    others: Array,
    reach: Array,
    weights: Array | None,
) -> Array:
    """With a column for each node, order and input, and rows of about equal size times `weights`.

    It is built as its transpose with the other points last. So every loop runs along them, and the
    result lies in memory as LAPACK wants it.
    """
    orders, outputs, width = series.shape[1:]
    at_nodes = series[chosen].transpose(1, 0, 3, 2)[..., None]
    at_others = np.ascontiguousarray(series[others].transpose(1, 3, 2, 0))
    count = -(-ROWS * len(chosen) * width // max(len(others), 1))
    if len(chosen) > MANY_NODES and 2 * count < outputs:
        # Each of the other points gets random sums of the outputs, and sums of its own.
        sums = np.random.default_rng(0).standard_normal((len(others), count, outputs)).T
        if weights is not None:
            sums, weights = sums * weights[:, None], None
        at_others = np.einsum("twyp,ycp->twcp", at_others, sums)
        at_nodes, outputs = np.tensordot(at_nodes[..., 0], sums, 1), count
    cauchy = 1 / (points[others] - points[chosen, None])
    sizes = np.linalg.norm(reach[chosen, 1, None] * cauchy, axis=0)
    blocks = np.empty((len(chosen), orders, width, orders, outputs, len(others)), complex)
    # On a point taken t + 1 times and a node taken r + 1 times, the divided difference is
    # (that with the node once less − that with the point once less) / (point − node).
    above: list[Any] = list(at_nodes)
    for t in range(orders):
        left = at_others[t]
        for r in range(orders):
            left = above[r] = np.subtract(left, above[r], out=blocks[:, r, :, t])
            left *= cauchy[:, None, None]
    blocks *= reach[chosen, 1:, None, None, None, None] * (reach[others, :-1].T / sizes)[:, None]
    if weights is not None:
        blocks *= weights
    return blocks.reshape(len(chosen) * orders * width, -1).T


def _last_singular_vectors(matrix: Array, count: int) -> Array:
    """As columns, the least last. For a large matrix, inverse iteration is much the cheaper.

    It runs on the U of PA = LU, which costs less than half of a QR factorization. Pivoting keeps L
    well conditioned, so U has A's null space, and is small on about the same vectors. The iteration
    finds some to spare, and A itself chooses among them.
    """
    size = matrix.shape[1]
    if size <= 3 * count + 40 or not matrix.any():
        matrix = triangle_of(matrix) if len(matrix) > size else matrix
        return np.asarray(np.linalg.svd(matrix)[2][-count:].conj().T)
    triangle = np.zeros((size, size), complex, order="F")
    triangle[: min(len(matrix), size)] = eliminated(matrix)[:size]
    # A pivot of 0 stands for one at rounding level, which inverse iteration is made for.
    pivots = triangle.diagonal()
    least = EPS * (peak(pivots) or 1.0)
    np.fill_diagonal(triangle, np.where(np.abs(pivots) < least, least, pivots))
    block = np.random.default_rng(0).standard_normal((size, count + 6)) + 0j
    for is_adjoint in (True, False) * 3:
        block = orthogonalize(solve_upper(triangle, block, is_adjoint=is_adjoint))[0]
    right = np.linalg.svd(upper_factor(matrix @ block))[2]
    return np.asarray(block @ right[-count:].conj().T)


def _canonical(vectors: Array) -> Array:
    """A basis that depends on the span alone, so that rounding does not steer the sweep."""
    if not vectors.shape[1]:
        return vectors
    left, _, right = np.linalg.svd(
        vectors.conj().T @ np.random.default_rng(0).standard_normal(vectors.shape)
    )
    return np.asarray(vectors @ left @ right)
