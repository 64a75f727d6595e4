"""AAA (Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, 2018), for any shape."""

import numpy as np
from scipy.linalg import eigvals

UNPROMISED = ["refusal", "interpolate/number of poles", "interpolate/number of zeros"]
MOST_NODES = 100


def approximate(s, values, tol, probes):
    form = aaa(s, values.reshape(len(s), -1), tol)
    return {"values": evaluated(probes, *form).reshape(len(probes), *values.shape[1:])}


def interpolate(s, values, probes):
    if values.ndim > 1 or not values.any():
        raise NotImplementedError("only scalars that have finitely many zeros")
    nodes, table, weights = form = aaa(s, values[:, None], 1e-13)
    roots = {"poles": zeros(nodes, weights), "zeros": zeros(nodes, weights * table[:, 0])}
    return {"values": evaluated(probes, *form)[:, 0], **roots}


def aaa(s, table, tol):
    s, first = np.unique(s, return_index=True)
    table = table[first].astype(complex)
    is_node, fitted = np.zeros(len(s), bool), table.mean(axis=0)
    for _ in range(min(MOST_NODES, len(s))):
        is_node[np.where(is_node, -1, np.abs(table - fitted).max(axis=1)).argmax()] = True
        nodes, held, others = s[is_node], table[is_node], table[~is_node]
        cauchy = 1 / (s[~is_node, None] - nodes)
        loewner = ((others.T[:, :, None] - held.T[:, None]) * cauchy).reshape(-1, len(nodes))
        square = np.linalg.qr(np.vstack([loewner, np.zeros((len(nodes),) * 2)]), "r")
        weights = np.linalg.svd(square)[2][-1].conj()
        fitted = evaluated(s, nodes, held, weights)
        if np.abs(table - fitted).max() <= tol * np.abs(table).max():
            break
    return nodes, held, weights


def evaluated(points, nodes, table, weights):
    with np.errstate(divide="ignore", invalid="ignore"):
        cauchy = weights / (points[:, None] - nodes)
        values = cauchy @ table / cauchy.sum(axis=1, keepdims=True)
    rows, columns = np.nonzero(points[:, None] == nodes)
    values[rows] = table[columns]
    return values


def zeros(nodes, coefficients):
    """The finite eigenvalues of the arrowhead pencil, in units that make its parts alike."""
    unit, count = np.abs(nodes).max() or 1, len(nodes)
    arrow = np.diag(np.append(0, nodes / unit)).astype(complex)
    arrow[0, 1:], arrow[1:, 0] = coefficients / np.abs(coefficients).max(), 1
    found = eigvals(arrow, np.diag([0] + [1] * count))
    return unit * found[np.isfinite(found)]
