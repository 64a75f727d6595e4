"""Σ cₖ/(s − λₖ) at many points s = jω, in real arithmetic (spec/models.md).

With λ = a + jb and t = ω − b, a term is c (−a − jt)/(a² + t²). Real division is vectorized and
complex division is not, so this takes less than half the time.
"""

from collections.abc import Callable

import numpy as np

from .arrays import Array, binary_unit, peak

Evaluate = Callable[[Array], Array]

FEWEST_TERMS = 2**17
"""With fewer points times nodes than this, the preparation does not pay."""
_RANGE = 1e100


def on_axis(
    nodes: Array,
    coefficients: Array,
    count: int,
    finish: Callable[[Array, Array], Array],
    plain: Evaluate,
) -> Evaluate:
    """A function for blocks of `count` points in all, that gives `finish(points, sums)`.

    It calls `plain` instead for points off the axis, and wherever a square leaves its range.
    """
    if count * len(nodes) < FEWEST_TERMS or coefficients.shape[1] > len(nodes):
        return plain
    unit = binary_unit(nodes)
    nodes, scaled = nodes / unit, coefficients / unit
    sizes = np.abs(scaled[coefficients != 0])
    if not np.all((sizes > 1 / _RANGE) & (sizes < _RANGE)):
        return plain
    damping = nodes.real[:, None]
    weights = np.ascontiguousarray(np.vstack([-damping * scaled, -1j * scaled])).view(float)
    shifts = np.column_stack([np.full(len(nodes), 1 / unit), -nodes.imag])
    squares = np.zeros((len(nodes), 0))

    def evaluate(points: Array) -> Array:
        nonlocal squares
        rows = np.ones((2, len(points)))
        rows[0] = points.imag
        if points.real.any() or not peak(rows[0]) < _RANGE * unit:
            return plain(points)
        # A product of matrices and a sum of equal shapes are both faster than broadcasting.
        if squares.shape[1] != len(points):
            squares = np.repeat(damping**2, len(points), axis=1)
        terms = np.empty((2 * len(nodes), len(points)))
        inverse, offsets = terms[: len(nodes)], terms[len(nodes) :]
        np.square(np.matmul(shifts, rows, out=offsets), out=inverse)
        inverse += squares
        offsets *= np.divide(1, inverse, out=inverse)
        sums = terms.T @ weights
        return finish(points, sums.view(complex)) if np.isfinite(sums).all() else plain(points)

    return evaluate
