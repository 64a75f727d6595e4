"""Where a Hermitian matrix function of frequency has a negative eigenvalue (spec/passivity.md).

No grid can show that there is none. On each piece of `axis_pieces` the matrix is a Chebyshev series
Σ Cₖ cos kθ, and that can.

1. The least eigenvalue is a concave function of the matrix, and moves no faster than it. So between
   two angles that are h apart, it is at most K h²/8 below the lesser of its two values there, where
   K = Σ k² ‖Cₖ‖ bounds the second derivative. Gaps are halved until that bound is positive, or a
   negative value is found.
2. Eigenvalues that are 0 at all nodes are 0 throughout, as in a network with fewer resistors than
   ports. Then the next one decides. By Weyl's inequality it dips by at most Σ k ‖Cₖ‖ h/2.
3. An eigenvalue changes its sign only where the series is singular: at the real eigenvalues of its
   colleague pencil. That decides the pieces on which halving would take too long.

The Hamiltonian pencil does the third for the whole axis at once. That costs the cube of the number
of states, and its eigenvalues err by ε times the largest, which hides the low decades.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from .arrays import EPS, Array, peak
from .axis_pieces import ANGLES, NODES, chebyshev_coefficients, places

Function = Callable[[Array], Array]

GAPS_A_ROW = 128
"""With more open gaps in a piece for each row of the matrix, halving costs more than the pencil."""
MOST_HALVINGS = 24
"""Each divides the bound by 4, so that these bring it down to rounding."""


def telling_samples(matrices: Function, pieces: Array, floors: Array) -> tuple[Array, Array]:
    """Frequencies and the least eigenvalues there. None is below −floor between two that are not.

    `matrices` gives a Hermitian matrix for each frequency. `floors` has a number for each piece.
    """
    omega = places(pieces)
    values = matrices(omega.ravel())
    size, spectra = values.shape[1], eigenvalues(values).reshape(*omega.shape, -1)
    found = [(omega.ravel(), spectra[..., 0].ravel())]
    usable = np.isfinite(spectra).all(axis=(1, 2))
    series = chebyshev_coefficients(values.reshape(*omega.shape, size, size)[usable])
    pieces, floors, spectra = pieces[usable], floors[usable], spectra[usable]
    # Towards infinity, the squares of a growing response's balance would overflow.
    norms = np.hypot.reduce(np.abs(series).reshape(len(series), NODES, size * size), axis=2)
    # The last coefficients are rounding alone, and so is as much of the others.
    norms = np.maximum(norms - 2 * norms[:, -3:].max(axis=1, keepdims=True), 0)
    slopes, curvatures = (norms @ np.arange(NODES) ** power for power in (1, 2))
    nulls = np.cumprod((np.abs(spectra) <= floors[:, None, None] / 8).all(axis=1), axis=1).sum(
        axis=1
    )
    nulls[nulls == size] = 0

    def heights(spectra: Array, owner: Array) -> Array:
        """Of the deciding eigenvalue above −floor, or of the least one if that is negative."""
        raised = spectra + floors[owner, None]
        return np.where(raised[:, 0] < 0, raised[:, 0], raised[np.arange(len(owner)), nulls[owner]])

    # The series is even in θ, so the outermost gaps reach to the first node's mirror image.
    ends = heights(spectra.reshape(-1, size), np.arange(len(pieces)).repeat(NODES))
    ends = np.pad(ends.reshape(-1, NODES), ((0, 0), (1, 1)), "edge")
    left, right, width = ends[:, :-1].ravel(), ends[:, 1:].ravel(), np.pi / NODES
    owner = np.arange(len(pieces)).repeat(NODES + 1)
    start = np.tile(np.append(-ANGLES[0], ANGLES), len(pieces))
    stubborn = np.zeros(len(pieces), bool)
    for halvings in range(MOST_HALVINGS + 1):
        dips = np.where(nulls, slopes * width / 2, curvatures * width**2 / 8)
        low, high = np.minimum(left, right), np.maximum(left, right)
        is_open = (low < dips[owner]) & (high >= 0)
        counts = np.bincount(owner[is_open & (low >= 0)], minlength=len(pieces))
        stubborn |= counts > (GAPS_A_ROW * size if halvings < MOST_HALVINGS else 0)
        if not (is_open := is_open & ~stubborn[owner]).any():
            break
        owner, start, left, right = (x[is_open] for x in (owner, start, left, right))
        width /= 2
        omega = places(pieces[owner], (start + width)[:, None])[:, 0]
        parts = np.array_split(omega, -(-len(omega) // len(values)))
        spectra = np.concatenate([eigenvalues(matrices(part)) for part in parts])
        found.append((omega, spectra[:, 0]))
        middle = heights(spectra, owner)
        owner, start = np.tile(owner, 2), np.append(start, start + width)
        left, right = np.append(left, middle), np.append(middle, right)
    for k in np.flatnonzero(stubborn):
        cuts = np.unique(np.append(_singular_angles(series[k], floors[k]), [0, np.pi]))
        omega = places(pieces[[k]], (cuts[1:] + cuts[:-1]) / 2)[0]
        found.append((omega, eigenvalues(matrices(omega))[:, 0]))
    frequencies, least = (np.concatenate(x) for x in zip(*found, strict=True))
    return frequencies, least


def eigenvalues(matrices: Array) -> Array:
    """A rising row for each Hermitian matrix. They are −inf for one that is not finite."""
    finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))[:, None]
    return np.where(finite, np.linalg.eigvalsh(np.where(finite[..., None], matrices, 0)), -np.inf)


def valleys(function: Function, omega: Array, values: Array, level: Array | float) -> Array:
    """The places of those minima between rising samples that may be below `level`.

    A parabola through three even samples dips below the middle one by at most an eighth of its rise
    to the higher neighbour. The whole rise leaves room for uneven gaps.
    """
    edged, around = (np.pad(x, 1, "edge") for x in (values, omega))
    with np.errstate(invalid="ignore"):
        reach = 2 * values - np.maximum(edged[:-2], edged[2:])
    lowest = (values <= edged[:-2]) & (values <= edged[2:]) & np.isfinite(omega)
    chosen = np.flatnonzero(lowest & (reach < level) & np.isfinite(values))
    left, right = (np.where(np.isinf(x), omega, x)[chosen] for x in (around[:-2], around[2:]))
    rows, best = np.arange(len(chosen)), omega[chosen]
    for _ in range(12 if len(chosen) else 0):  # each keeps a quarter, and 4⁻¹² is √ε
        probes = np.linspace(left, right, 9, axis=1)
        k = np.argmin(function(probes.ravel()).reshape(probes.shape), axis=1)
        left, best, right = (probes[rows, np.clip(k + step, 0, 8)] for step in (-1, 0, 1))
    return best


def crossings(function: Function, inside: Array, outside: Array) -> Array:
    """By bisection, where `function` ceases to be negative. Either end may be infinite."""
    inside, outside = inside.copy(), outside.copy()
    for _ in range(200):
        with np.errstate(all="ignore"):
            middle = np.where(np.isinf(inside), 256 * outside, (inside + outside) / 2)
            middle = np.where(np.isinf(outside), 256 * inside, middle)
        if not len(k := np.flatnonzero((middle != inside) & (middle != outside))):
            break
        below = function(middle[k]) < 0
        inside[k[below]], outside[k[~below]] = middle[k[below]], middle[k[~below]]
    return inside


def _singular_angles(series: Array, floor: float) -> Array:
    """The angles near which Σ Cₖ cos kθ + floor · I may be singular.

    With y = cos θ and vₖ = Tₖ(y) v, the recurrence 2y vₖ = vₖ₋₁ + vₖ₊₁ and the series itself,
    solved for its last term, are a pencil in y (I. J. Good, Quart. J. Math. 12, 1961).
    """
    size = series.shape[1]
    series = np.concatenate([series[:1] + floor * np.eye(size), series[1:]])
    sizes = np.abs(series).max(axis=(1, 2))
    degree = max(2, int(np.flatnonzero(sizes >= 4 * EPS * sizes.max())[-1]))
    series = series / (peak(series) or 1.0)
    recurrence = (np.eye(degree, k=1) + np.eye(degree, k=-1)) / 2
    recurrence[0, 1], recurrence[-1] = 1, 0
    A, B = np.kron(recurrence, np.eye(size)) + 0j, np.eye(degree * size, dtype=complex)
    A[-size:] = -np.hstack(list(series[:degree]))
    A[-size:, -2 * size : -size] += series[degree]
    B[-size:, -size:] = 2 * series[degree]
    roots = scipy.linalg.eigvals(A, B)
    # Rounding may move a real pair off the axis. A needless cut costs only one more sample.
    angles: Array = np.arccos(roots[(np.abs(roots.real) < 1) & (np.abs(roots.imag) < 0.5)].real)
    return angles
