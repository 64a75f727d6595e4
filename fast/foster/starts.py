"""Foster functions from which a descent may start (spec/foster.md).

One kind comes from the samples alone, by a linear fit. The others are a fitted function's
neighbours, with an element or a resonator more or less.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..numerics.arrays import EPS, TINY, Array
from .descent import Angles, ImmittanceFit, inverse_gaps
from .immittance import Immittance, bisect

_ROUNDS = 12
_PLACES = 200
"""A new resonance is tried between this many pairs of samples, at most."""
_WIDEST = 1e18
"""Roots stay within this factor of the band."""


def linear_fit(data: Angles, order: int, is_open: bool) -> ImmittanceFit:
    """The publication's linear start, reweighted until it settles, and made Hurwitz.

    g(jω) must have the angle θ, or θ + π/2 for an open. Each round writes the new g as the old
    one times a sum of partial fractions, which is well conditioned where powers of ω are not.
    """
    target = data.theta + is_open * np.pi / 2
    roots = best = _spread_roots(data, order)
    least, misses = np.inf, 0
    for _ in range(_ROUNDS):
        offsets = _angle(roots, data.omega) - target
        error = np.sum(np.sin(offsets) ** 2)
        misses = 0 if error < 0.9 * least else misses + 1
        if error < least:
            least, best = error, roots
        if misses > 1:
            break
        try:
            with np.errstate(all="ignore"):
                roots = _relocated(roots, data.omega, offsets)
        except np.linalg.LinAlgError:
            break
    return ImmittanceFit(data, _impedance(best, is_open))


def with_one_more(trial: ImmittanceFit, at_zero: bool) -> Iterator[Immittance]:
    """With a pole at 0 or at infinity, or with that pole moved inwards, if either helps."""
    terms, omega = trial.terms, trial.data.omega
    if at_zero and trial.is_open:
        if square := _best_amount(trial, -terms.weights[0] / omega**3):
            yield terms.without(0).plus(0.0, min(square, omega[0] ** 2 / 2), terms.weights[0])
    elif at_zero:
        if weight := _best_amount(trial, -1 / omega):
            yield terms.plus(0.0, 0.0, weight)
    elif terms.slope:
        if inverse := _best_amount(trial, terms.slope * omega**3):
            square = max(1 / inverse, 2 * omega[-1] ** 2)
            yield replace(terms, slope=0.0).plus(0.0, square, terms.slope * square)
    elif slope := _best_amount(trial, omega):
        yield terms.plus(slope)


def with_other_end(trial: ImmittanceFit) -> Immittance:
    """With the other termination, by an element that the samples hardly see."""
    terms, lowest = trial.terms, trial.data.omega[0]
    if trial.is_open:
        return terms.without(0).plus(0.0, EPS * lowest**2, terms.weights[0])
    return terms.plus(0.0, 0.0, EPS * lowest)


def with_resonator(trial: ImmittanceFit) -> Iterator[Immittance]:
    """With a weak resonance where it helps most, given that the other terms will adapt."""
    omega = trial.data.omega
    worst = np.argsort(-np.abs(trial.residual))[:8]
    gaps = np.r_[np.linspace(0, len(omega) - 2, _PLACES).astype(int), worst, worst - 1]
    gaps = np.unique(gaps[(gaps >= 0) & (gaps < len(omega) - 1)])
    beyond = 1 + np.geomspace(0.01, 10, 7)
    squares = np.r_[
        omega[gaps] * omega[gaps + 1], (omega[0] / beyond) ** 2, (omega[-1] * beyond) ** 2
    ]
    columns = inverse_gaps(squares, omega) * omega * trial.leverage
    basis = np.linalg.qr(trial.jacobian)[0]
    novel = columns - columns @ basis @ basis.T
    sizes, pulls = np.sum(columns**2, axis=1) + TINY, -columns @ trial.residual
    scores = -novel @ trial.residual / np.sqrt(np.sum(novel**2, axis=1) + EPS * sizes)
    k = np.argmax(np.where(pulls > 0, scores, -np.inf))
    if pulls[k] > 0:
        yield trial.terms.plus(0.0, squares[k], pulls[k] / sizes[k])


def with_fewer(trial: ImmittanceFit) -> Iterator[Immittance]:
    """Less an element at either end of the axis, or less one of the two faintest resonances."""
    terms, skip = trial.terms, int(trial.is_open)
    if terms.slope:
        yield replace(terms, slope=0.0)
    elif len(terms.squares) > skip:
        yield terms.without(-1).plus(terms.weights[-1] / terms.squares[-1])
    if trial.is_open:
        yield terms.without(0)
    elif len(terms.squares):
        yield terms.without(0).plus(0.0, 0.0, terms.weights[0])
    yield from without_resonator(trial)[:2]


def without_resonator(trial: ImmittanceFit) -> list[Immittance]:
    """Less each resonance in turn, the faintest first."""
    rests = map(trial.terms.without, range(trial.is_open, len(trial.terms.squares)))
    return sorted(rests, key=lambda rest: ImmittanceFit(trial.data, rest).error)


def _best_amount(trial: ImmittanceFit, shape: Array) -> float:
    """The multiple of `shape` that best corrects the reactance to first order, if positive."""
    column = shape * trial.leverage
    return max(0.0, float(-column @ trial.residual / (column @ column + TINY)))


def _spread_roots(data: Angles, order: int) -> Array:
    """Damped roots, dense where the samples are and where they turn."""
    turned = np.append(0, np.cumsum(np.abs(data.steps) + 1 / len(data)))
    marks = np.linspace(0, turned[-1], 2 * (order // 2) + 1)
    places = np.exp(np.interp(marks, turned, np.log(data.omega)))
    centres = places[1::2]
    upper = 1j * centres - np.clip(np.diff(places[::2]) / 2, 1e-6 * centres, centres)
    return np.concatenate([upper, upper.conj(), [-np.median(data.omega)] * (order % 2)])


def _angle(roots: Array, omega: Array) -> Array:
    """The argument of g(jω), which rises from 0."""
    angles: Array = np.arctan2(omega[:, None] - roots.imag, -roots.real).sum(axis=1)
    return angles


def _relocated(roots: Array, omega: Array, offsets: Array) -> Array:
    """The roots of g σ, mirrored to the left, for the σ of norm 1 that best undoes `offsets`."""
    upper, real = roots[roots.imag > 0], roots[roots.imag == 0]
    s, pairs = 1j * omega[:, None], len(upper)
    above, below = 1 / (s - upper), 1 / (s - upper.conj())
    basis = np.hstack([above + below, 1j * (above - below), 1 / (s - real), np.ones_like(s)])
    sizes = np.linalg.norm(basis, axis=0)
    basis *= np.exp(1j * offsets)[:, None] / sizes
    q, r = np.linalg.qr(np.vstack([basis.imag, basis.real]))
    null = np.linalg.svd(np.linalg.qr(q[: len(omega)], mode="r"))[2][-1]
    sigma = np.linalg.solve(r, null) / sizes

    A = np.diag(np.concatenate([upper.real, upper.real, real.real]))
    k = np.arange(pairs)
    A[k, k + pairs], A[k + pairs, k] = upper.imag, -upper.imag
    b = np.repeat([2.0, 0.0, 1.0], [pairs, pairs, len(real)])
    found = np.linalg.eigvals(A - np.outer(b, sigma[:-1] / sigma[-1])).astype(complex)
    least = np.maximum(omega[0] / _WIDEST, 64 * EPS * np.abs(found.imag))
    moved: Array = 1j * found.imag - np.clip(np.abs(found.real), least, omega[-1] * _WIDEST)
    return moved


def _impedance(roots: Array, is_open: bool) -> Immittance:
    """X = tan(arg g) for a short, and −cot(arg g) for an open, as partial fractions."""
    quarters = np.arange(1 + is_open, len(roots), 2)
    highest = np.full(len(quarters), 4 * np.abs(roots).sum())
    poles = bisect(lambda omega: _angle(roots, omega) >= quarters * np.pi / 2, highest)
    poles = np.append(np.zeros(int(is_open)), poles)
    delays = (-roots.real / np.abs(1j * poles[:, None] - roots) ** 2).sum(axis=1)
    slope = -1 / roots.real.sum() if (len(roots) + is_open) % 2 else 0.0
    return Immittance.of(slope, poles**2, np.where(poles > 0, 2, 1) / delays)
