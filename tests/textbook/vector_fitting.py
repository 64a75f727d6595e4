"""Relaxed vector fitting of real models (Gustavsen, IEEE Trans. Power Delivery 21, 2006)."""

import numpy as np
from scipy.linalg import block_diag

UNPROMISED = ["refusal", "fit/number of poles"]
STEPS = 20
MOST_POLES = 40


def fit_order(s, values, order, real, stable, strictly_proper, weights=None):
    if not real or s.real.any():
        raise NotImplementedError("only real models of frequency responses")
    unit, table = np.abs(s).max(), values.reshape(len(s), -1)
    x, w = s / unit, np.ones(len(s)) if weights is None else weights
    poles = starting_poles(np.abs(x), order)
    for _ in range(STEPS if order else 0):
        poles = relocated(x, table, w, poles, strictly_proper)
        if stable:
            poles = -np.abs(poles.real) + 1j * poles.imag
    found = solved(w[:, None] * basis(x, poles, not strictly_proper), w[:, None] * table)
    constant = 0 * table[0].real if strictly_proper else found[-1]
    lags, pairs = poles[poles.imag == 0], poles[poles.imag > 0]
    first, second = np.split(found[len(lags) : order], 2)
    residues = np.concatenate([found[: len(lags)], first + 1j * second, first - 1j * second])
    return {
        "poles": unit * np.concatenate([lags, pairs, pairs.conj()]),
        "residues": unit * residues.reshape(order, *values.shape[1:]),
        "constant": constant.reshape(values.shape[1:]),
    }


def fit(s, values, tol, real, stable):
    """The first order that meets the tolerance, or the last one that halved the misfit."""
    best, least, peak = None, np.inf, np.abs(values).max() or 1
    if values.size > 3000:
        raise NotImplementedError("one order after another would take too long")
    for order in range(min(MOST_POLES, len(s) - 1) + 1):
        answer = fit_order(s, values, order, real, stable, False)
        terms = np.tensordot(1 / (s[:, None] - answer["poles"]), answer["residues"], 1)
        errors = np.abs(terms + answer["constant"] - values) / peak
        answer |= {"polynomial": [], "error": errors.max(), "converged": errors.max() <= tol}
        if answer["converged"]:
            return answer
        if np.linalg.norm(errors) < least / 2:
            best, least = answer, np.linalg.norm(errors)
        elif best["error"] < 0.05 and order > len(best["poles"]) + 4:
            break
    return best


def starting_poles(omega, order):
    """Lightly damped pairs where the samples are, and a real pole for an odd order."""
    places = np.quantile(omega[omega > 0], (np.arange(order // 2) + 0.5) / max(order // 2, 1))
    return np.append(places * (-0.01 + 1j), [-np.median(omega)] * (order % 2))


def basis(x, poles, with_constant):
    """Real combinations: the real poles, then both parts of each pair, then the constant."""
    lags, pairs = poles[poles.imag == 0], poles[poles.imag > 0]
    upper, lower = 1 / (x[:, None] - pairs), 1 / (x[:, None] - pairs.conj())
    ones = np.ones((len(x), int(with_constant)))
    return np.hstack([1 / (x[:, None] - lags), upper + lower, 1j * (upper - lower), ones])


def stacked(matrix):
    return np.vstack([matrix.real, matrix.imag])


def solved(matrix, right):
    lengths = np.linalg.norm(matrix, axis=0)
    found = np.linalg.lstsq(stacked(matrix / lengths), stacked(right), rcond=None)[0]
    return found / lengths[:, None]


def relocated(x, table, w, poles, strictly_proper):
    """The zeros of σ, for which σ f is nearest to a model with these poles."""
    own, sigma = basis(x, poles, not strictly_proper), basis(x, poles, True)
    rows = []
    for column in table.T:
        block = w[:, None] * np.hstack([own, -column[:, None] * sigma])
        rows.append(np.linalg.qr(stacked(block), "r")[own.shape[1] :, own.shape[1] :])
    size = np.linalg.norm(w[:, None] * table) or 1.0
    rows.append(size * sigma.real.mean(axis=0, keepdims=True))
    right = np.zeros((sum(map(len, rows)), 1))
    right[-1] = size
    *c, d = solved(np.vstack(rows), right)[:, 0]
    lags, pairs = poles[poles.imag == 0].real, poles[poles.imag > 0]
    re, im = np.diag(pairs.real), np.diag(pairs.imag)
    A = block_diag(np.diag(lags), np.block([[re, im], [-im, re]]))
    b = np.repeat([1, 2, 0], [len(lags), len(pairs), len(pairs)])
    zeros = np.linalg.eigvals(A - np.outer(b, c) / np.copysign(max(abs(d), 1e-8), d)) + 0j
    return zeros[zeros.imag >= 0]
