"""Zeros of a sum of simple fractions, Σ cᵢ/(s − λᵢ) plus a polynomial (spec/models.md).

The numerator and the denominator of a barycentric model are such sums, and so is a
pole-residue model. The arrowhead pencil gives all the zeros at once, but only to an accuracy
relative to the largest node. Aberth's iteration then restores the digits of the small ones.
"""

import numpy as np
import scipy.linalg
from numpy.polynomial import polynomial as poly

from poleproof.errors import UndecidedError

from .arrays import EPS, TINY, Array, binary_unit, peak

_NO_POLYNOMIAL = np.zeros(0, complex)
_MAX_SWEEPS = 500


def cancel_moments(nodes: Array, coefficients: Array) -> tuple[Array, Array, Array]:
    """Divide out of Σ cᵢ/(s − λᵢ) the zeros at infinity that rounding would make finite.

    If Σ cᵢ = 0, the sum is 1/(s − λₘ) times Σ cᵢ(λᵢ − λₘ)/(s − λᵢ), which has one node fewer.
    Taking the largest cₘ each time changes no coefficient by more than rounding.

    Returns the nodes left, their coefficients, and the nodes divided out.
    """
    keep = coefficients != 0
    nodes, coefficients = nodes[keep], coefficients[keep]
    level = 8 * len(nodes) * EPS
    divided = []
    while len(nodes) > 1 and abs(coefficients.sum()) <= level * np.abs(coefficients).sum():
        m = int(np.argmax(np.abs(coefficients)))
        divided.append(nodes[m])
        coefficients = np.delete(coefficients * (nodes - nodes[m]), m)
        nodes = np.delete(nodes, m)
    return nodes, coefficients, np.array(divided, complex)


def moment_free_basis(nodes: Array, factors: Array, sizes: Array, count: int) -> Array | None:
    """A basis of the vectors x with Σ xᵢ factorsᵢ nodesᵢᵏ = 0 for all k < `count`.

    `sizes` estimates |x|, and chooses the pivots as `cancel_moments` will. None if the
    conditions leave no vector, or are not independent.
    """
    if count >= min(len(nodes), int(np.count_nonzero(factors)) + 1):
        return None
    rows = np.empty((count, len(nodes)), complex)
    pivots = np.empty(count, int)
    row = factors.astype(complex)
    for k in range(count):
        rows[k] = row = row / peak(row)
        pivots[k] = np.argmax(np.abs(row) * np.maximum(sizes, EPS**2 * peak(sizes) + TINY))
        row = row * (nodes - nodes[pivots[k]])
    free = np.setdiff1d(np.arange(len(nodes)), pivots)
    basis = np.eye(len(nodes), dtype=complex)[:, free]
    if count:
        basis[pivots] = -scipy.linalg.solve_triangular(rows[:, pivots], rows[:, free])
    return basis


def sum_zeros(nodes: Array, coefficients: Array, polynomial: Array = _NO_POLYNOMIAL) -> Array:
    """The finite zeros of Σ cᵢ/(s − λᵢ) + Σ pₖ sᵏ, for distinct nodes λ."""
    unit = binary_unit(nodes)
    polynomial = np.trim_zeros(polynomial, "b")
    polynomial = polynomial * unit ** np.arange(len(polynomial))
    nodes, coefficients = nodes / unit, coefficients / unit
    size = binary_unit(np.append(coefficients, polynomial))
    coefficients, polynomial = coefficients / size, polynomial / size

    if len(polynomial):
        nodes, coefficients = nodes[coefficients != 0], coefficients[coefficients != 0]
        if not len(nodes):
            return sort_roots(unit * poly.polyroots(polynomial).astype(complex))
        guesses = _pencil_eigenvalues(*_absorb_polynomial(nodes, coefficients, polynomial))
    else:
        nodes, coefficients, _ = cancel_moments(nodes, coefficients)
        guesses = _pencil_eigenvalues(nodes, coefficients)
    return sort_roots(unit * _polish(guesses, nodes, coefficients, polynomial))


def sort_roots(roots: Array) -> Array:
    """Order by imaginary and then real part."""
    return roots[np.lexsort((roots.real, roots.imag))]


def conjugate_partners(roots: Array) -> Array:
    """For each root the index of its conjugate, pairing the closest first. Real: its own."""
    distance = np.abs(roots[:, None] - roots.conj())
    partners = np.full(len(roots), -1)
    while len(left := np.flatnonzero(partners < 0)):
        nearest = np.argmin(distance[np.ix_(left, left)], axis=1)
        mutual = nearest[nearest] == np.arange(len(left))
        partners[left[mutual]] = left[nearest[mutual]]
    return partners


def _absorb_polynomial(nodes: Array, coefficients: Array, polynomial: Array) -> tuple[Array, Array]:
    """Divide the sum by Π(s − μⱼ), so that it decays, and return its simple fractions."""
    count = len(polynomial)
    extra = 3 * np.exp(2j * np.pi * (np.arange(count) + 0.2) / count)  # the nodes lie within 2
    at_extra = (1 / (extra[:, None] - nodes)) @ coefficients + poly.polyval(extra, polynomial)
    at_nodes = coefficients / np.prod(nodes[:, None] - extra, axis=1)
    at_extra /= np.prod(extra[:, None] - extra + np.eye(count), axis=1)
    return np.append(nodes, extra), np.append(at_nodes, at_extra)


def _pencil_eigenvalues(nodes: Array, coefficients: Array) -> Array:
    """The finite eigenvalues of the pencil (11) or (12), balanced."""
    count = len(nodes)
    if count < 2:
        return np.zeros(0, complex)
    # A diagonal similarity shares each coefficient evenly between the first row and column.
    border = np.sqrt(np.maximum(np.abs(coefficients) / peak(coefficients), TINY))
    arrow = np.diag(np.append(0, nodes))
    arrow[0, 1:] = coefficients / peak(coefficients) / border
    arrow[1:, 0] = border
    mass = np.diag(np.append(0.0, np.ones(count)))
    top, bottom = scipy.linalg.eigvals(arrow, mass, homogeneous_eigvals=True)
    finite = np.argsort(np.arctan2(np.abs(top), np.abs(bottom)))[: count - 1]
    top, bottom = top[finite], bottom[finite]
    values: Array = top / np.where(bottom == 0, EPS * np.abs(top) + TINY, bottom)
    return values


def _polish(roots: Array, nodes: Array, coefficients: Array, polynomial: Array) -> Array:
    """Aberth's iteration on the sum itself, for the roots that it can improve."""
    roots = roots.copy()
    active = np.arange(len(roots))
    with np.errstate(all="ignore"):
        for sweep in range(_MAX_SWEEPS):
            residual, newton = _residual_and_step(roots[active], nodes, coefficients, polynomial)
            gaps = roots[active, None] - roots
            gaps[np.arange(len(active)), active] = np.inf
            step = newton / (1 - newton * (1 / gaps).sum(axis=1))
            improvable = residual > 4 * EPS
            if sweep == 0:
                # The errors of a cluster of eigenvalues cancel in its product. Separate
                # corrections at rounding level would spoil that.
                isolated = np.abs(step) < 1e-9 * np.abs(gaps).min(axis=1, initial=np.inf)
                improvable = (residual > 1000 * EPS) | isolated
            # A guess that is lost altogether may sit on another, or on a line of symmetry.
            lost = ~np.isfinite(step) | ((residual > 1e-6) & (sweep % 20 == 0))
            kick = 1e-3 * np.exp(1j * (1.0 + active)) * (np.abs(roots[active]) + EPS)
            step = np.where(np.isfinite(step), step, 0) + np.where(lost, kick, 0)
            active, step = active[improvable], step[improvable]
            if not len(active):
                return roots
            roots[active] -= step
    if peak(residual) > 1000 * EPS:
        raise UndecidedError("float64 does not resolve the roots of this model")
    return roots


def _residual_and_step(
    z: Array, nodes: Array, coefficients: Array, polynomial: Array
) -> tuple[Array, Array]:
    """The backward error of each guess, and Newton's step for the sum times Π(s − λᵢ).

    The factor of the nearest node is multiplied in by hand, so a guess may sit on a node.
    """
    offsets = z[:, None] - nodes
    nearest = np.argmin(np.abs(offsets), axis=1) if len(z) else np.zeros(0, int)
    offset = offsets[np.arange(len(z)), nearest]
    offsets[np.arange(len(z)), nearest] = 1
    cauchy = 1 / offsets
    cauchy[np.arange(len(z)), nearest] = 0
    polynomial = np.append(polynomial, [0, 0])
    rest = cauchy @ coefficients + poly.polyval(z, polynomial)
    rest_slope = poly.polyval(z, poly.polyder(polynomial)) - cauchy**2 @ coefficients
    rest_size = np.abs(cauchy) @ np.abs(coefficients) + poly.polyval(np.abs(z), np.abs(polynomial))

    value = coefficients[nearest] + offset * rest
    slope = rest + offset * rest_slope
    size = np.abs(coefficients[nearest]) + np.abs(offset) * rest_size + np.abs(z * slope)
    return np.abs(value) / size, value / (slope + value * cauchy.sum(axis=1))
