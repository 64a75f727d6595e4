"""Loewner interpolation (1)–(7), at the least degree that the samples allow (spec/loewner.md)."""

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..models.barycentric import Barycentric
from ..numerics.arrays import EPS, Array, as_positive, as_responses, as_vector, columns
from ..numerics.samples import Samples, as_samples
from .support_points import MAX_DEGREE, divided_differences, least_degree

MAX_POINTS = 10_000


def loewner_matrix(
    nodes: ArrayLike, node_values: ArrayLike, points: ArrayLike, point_values: ArrayLike
) -> Array:
    """The matrix (7) of divided differences (vⱼ − wᵢ) / (μⱼ − λᵢ).

    It has a column for each node λ and a row for each point μ. For matrix values each point
    has a row for each entry, so that a null vector holds weights that serve all entries.

    Parameters
    ----------
    nodes, points : (n,) and (m,) arrays
        In rad/s, with none in common.
    node_values, point_values : arrays
        A number or a matrix for each.

    Returns
    -------
    (m × entries, n) array
        In the unit of the values over rad/s.

    Notes
    -----
    The Loewner matrix [1]_, which is (7) of [2]_.

    References
    ----------
    .. [1] A. C. Antoulas and B. D. O. Anderson, IMA J. Math. Control Inf. 3, 1986,
       doi:10.1093/imamci/3.2-3.61.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.

    Examples
    --------
    >>> loewner_matrix([0, 2], [0, 4], [1], [1]).real
    array([[1., 3.]])
    """
    nodes, points = as_vector(nodes, "nodes"), as_vector(points, "points")
    w = as_responses(node_values, len(nodes), "node_values", "node")
    v = as_responses(point_values, len(points), "point_values", "point")
    if w.shape[1:] != v.shape[1:]:
        raise InputError(f"the values have different shapes, {w.shape[1:]} and {v.shape[1:]}")
    if len(both := np.intersect1d(nodes, points)):
        raise InputError(f"{both[0]} is among both the nodes and the points")
    return divided_differences(1 / (points[:, None] - nodes), columns(w), columns(v))


def interpolate(s: ArrayLike, values: ArrayLike, *, tol: float = 1e-13) -> Barycentric:
    """The rational function of least degree through all the samples.

    Parameters
    ----------
    s : (points,) array
        Anywhere in the complex plane, in any order.
    values : (points,) or (points, outputs, inputs) array
        Each entry is interpolated. Entries that share their poles get one set of weights.
    tol : float
        A sample counts as met within this share of the largest one. The default allows for
        rounding and no more, so noise is interpolated too: for noisy data, see `fit`.

    Returns
    -------
    Barycentric
        A function of s in the unit of the points, which is rad/s for s = 2πjf.

    Raises
    ------
    InputError
        If no function of degree ``points // 2`` or less passes through all the samples.

    Notes
    -----
    Loewner interpolation [1]_: the barycentric weights are a null vector of the Loewner matrix, as
    in [2]_.

    References
    ----------
    .. [1] A. C. Antoulas and B. D. O. Anderson, IMA J. Math. Control Inf. 3, 1986,
       doi:10.1093/imamci/3.2-3.61.
    .. [2] Yuan, Ren, Li and Huang, ACES Journal 38, 2023, doi:10.13052/2023.ACES.J.380109.

    Examples
    --------
    >>> s = 1j * np.linspace(0.1, 5, 40)
    >>> model = interpolate(s, (s + 2) / ((s + 1) * (s + 3)))
    >>> np.sort(model.poles.real).round(9), model.zeros.real.round(9)
    (array([-3., -1.]), array([-2.]))
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    tol = max(as_positive(tol, "tol"), 16 * EPS)
    count, entries = samples.values.shape
    if entries == 1:
        weights = _entry_weights(samples, 0, tol)
    elif shared := least_degree(samples.points, samples.values, tol, (count + 1) // 2):
        weights = np.zeros(count, complex)
        weights[shared.nodes] = shared.weights
    if entries > 1 and (not shared or shared.idle is not None):
        each = [_entry_weights(samples, k, tol) for k in range(entries)]
        weights = np.stack(each, axis=1).reshape(count, *samples.shape)
    used = columns(weights).any(axis=1)
    node_values = samples.values[used].reshape(-1, *samples.shape)
    return Barycentric(samples.points[used], node_values, weights[used])


def _entry_weights(samples: Samples, entry: int, tol: float) -> Array:
    """A weight for every sample of one entry, zero at those that are not nodes."""
    count = len(samples.points)
    found = least_degree(samples.points, samples.values[:, [entry]], tol, count // 2 + 1)
    where = f" of entry {divmod(entry, samples.shape[1])}" if samples.shape else ""
    if found is None and count // 2 > MAX_DEGREE:
        raise InputError(f"the samples{where} need a degree above the limit of {MAX_DEGREE}")
    if found is None or found.idle is not None:
        culprit = "" if found is None else f": s[{samples.positions[found.idle]}] is out of reach"
        raise InputError(
            f"no rational function of degree {count // 2} or less passes through all {count} "
            f"samples{where}{culprit}"
        )
    weights = np.zeros(count, complex)
    weights[found.nodes] = found.weights
    return weights
