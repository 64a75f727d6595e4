"""Roots that are repeated but for rounding, and Laurent series about them (spec/models.md).

Rounding splits a root of multiplicity m into a ring of radius about ε^(1/m), whose mean is still
right to ε. So the distance between two roots does not tell whether they are one. What tells is how
much Π(s − pᵢ) changes when all of a cluster go to their mean c. With eₖ the elementary symmetric
functions of the pᵢ − c, the relative change at the distance d is at most Σ |eₖ| / dᵏ.
"""

from collections.abc import Callable

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree

from .arrays import EPS, Array

MOST_REPEATS = 40
"""The ring of a higher multiplicity has a radius of 0.4 or more, and is no cluster."""
SPARE = 64
"""On a circle halfway to the next pole, so many more points fold its terms back by 2⁻⁶⁴."""


def gathered(roots: Array, level: float, norm: float = 0.0) -> Array:
    """The roots, with each cluster at its mean where that changes their product by at most `level`.

    The change is taken on the imaginary axis, as near as a model is probed. A cluster about 0 has
    no size of its own: `norm` is that of the matrix whose eigenvalues the roots are, if any.
    """
    found = roots.astype(complex)
    if len(roots) < 2:
        return np.where(np.abs(found) <= 16 * EPS * norm, 0, found)
    distances = np.abs(roots[:, None] - roots)[np.triu_indices(len(roots), 1)]
    nodes = [to_tree(linkage(distances, "single"))]
    while nodes:
        node = nodes.pop()
        if node.count <= MOST_REPEATS:
            members = node.pre_order()
            if (centre := _centre(roots[members], level, norm)) is not None:
                found[members] = centre
                continue
        nodes += [node.left, node.right]
    return found


def ranks_among_equals(roots: Array) -> Array:
    """1 for the first of each value, 2 for the second, and so on."""
    ranks: Array = np.tril(roots[:, None] == roots).sum(axis=1)
    return ranks


def laurent_series(
    function: Callable[[Array], Array], centre: complex, radius: float, count: int
) -> Array:
    """The coefficients of (s − centre)⁻ᵏ for k = 0 to `count`, a row each.

    They are Fourier coefficients on a circle, which must end halfway to any other pole. Those
    that its rounding hides are 0.
    """
    size = count + SPARE
    values = function(centre + radius * np.exp(2j * np.pi * np.arange(size) / size))
    spectrum = np.fft.ifft(values, axis=0)
    # The next ones are 0 in exact arithmetic, so they show the rounding.
    rounding = np.abs(spectrum[count + 1 : count + 9]).max(axis=0)
    series = spectrum[: count + 1]
    series[np.abs(series) <= 8 * rounding + 8 * EPS * np.abs(values).max(axis=0)] = 0
    scaled: Array = series * radius ** np.arange(count + 1.0)[:, None]
    return scaled


def _centre(cluster: Array, level: float, norm: float) -> complex | None:
    if (cluster == cluster[0]).all() and abs(cluster[0]) > 16 * EPS * norm:
        return complex(cluster[0])
    # Sorted, the conjugate of a cluster has exactly the conjugate mean.
    ordered = cluster[np.lexsort((np.abs(cluster.imag), cluster.real))]
    centre = complex(ordered.mean())
    if abs(centre.imag) <= 16 * EPS * abs(centre):
        centre = complex(centre.real)
    distance = abs(centre.real) + 1e-3 * abs(centre)
    if abs(centre) <= (1e3 if len(cluster) > 1 else 16) * EPS * norm:
        centre, distance = 0j, norm
    offsets = np.abs(cluster - centre)
    if not offsets.any():
        return centre
    if offsets.max() >= distance:
        return None
    return centre if np.abs(np.poly((cluster - centre) / distance)[1:]).sum() <= level else None
