"""The rational model of a loop gain, and how far the truth may lie from it (spec/stability.md).

With L = k e^(−sτ) Π(s − z) / Π(s − p), a small change of the parameters changes log L by
δk/k − s δτ − Σ δz/(s − z) + Σ δp/(s − p). These functions have one size over any number of decades
of gain. Least squares on them, with the misfit's local level as the samples' deviation, gives the
standard error of log L at any point, as for any regression. Its real part is the error of the gain
in nepers, and its imaginary part that of the phase in radians.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..estimation import COVERAGE, CREST, GAIN, OF_READING, WINDOW, local_level
from ..fitting.fit import fit
from ..models.delayed import Delayed
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, TINY, Array

MOST_POLES = 60
"""Thirty modes are more than a plant is identified with, and bound the time spent on bad data."""
MOST_TURNS = 200
"""Of a delay's phase between the last two samples."""
FAINT = 10 * OF_READING
"""A term below this share of the loop gain may only serve the last percent of the fit."""


@dataclass(frozen=True, eq=False)
class LoopModel:
    """A `model` of the `gains` at the rising frequencies `omega`, which have further `errors`."""

    omega: Array
    gains: Array
    errors: Array
    model: PoleResidue
    outliers: Array

    @property
    def delay(self) -> float:
        """In seconds."""
        return float(self.model.delay) if isinstance(self.model, Delayed) else 0.0

    @property
    def rational(self) -> PoleResidue:
        """The model without its delay."""
        return self.model.rational if isinstance(self.model, Delayed) else self.model

    @cached_property
    def roots(self) -> Array:
        """The poles, and then the zeros. Those that are real but for rounding are exactly so."""
        roots = np.append(self.model.poles, self.rational.zeros)
        return np.where(np.abs(roots.imag) > EPS**0.5 * np.abs(roots), roots, roots.real)

    @property
    def lowest(self) -> float:
        """The frequency from which the model holds: 0 if it has no root below the samples."""
        return float(self.omega[0]) if np.any(np.abs(self.roots) < self.omega[0]) else 0.0

    @cached_property
    def is_faint(self) -> Array:
        """For each pole, whether it is unstable and a zero all but cancels it."""
        poles = self.model.poles
        gaps = np.abs(poles[:, None] - self.rational.zeros).min(axis=1, initial=np.inf)
        return np.asarray(gaps < FAINT * poles.real)

    @cached_property
    def misses(self) -> Array:
        """The error of each sample, relative to the model. That of an outlier counts as 0."""
        fitted = self.model(1j * self.omega)
        misses = (self.gains - fitted) / np.where(fitted == 0, TINY**0.25, fitted)
        misses[self.outliers] = 0
        return np.asarray(misses)

    def radius(self, s: Array) -> Array:
        """The relative error that the model may have at the points `s`."""
        return np.asarray(self._of_parameters(s) + self._of_values(s))

    def is_reciprocal(self, s: Array) -> Array:
        """Where `radius` is the relative error of 1/L, as it comes from the place of a pole."""
        if not len(self.roots):
            return np.zeros(len(s), bool)
        is_pole = np.abs(s[:, None] - self.roots).argmin(axis=1) < len(self.model.poles)
        return np.asarray(is_pole & (self._of_parameters(s) > COVERAGE * self._of_values(s)))

    def _of_parameters(self, s: Array) -> Array:
        """`COVERAGE` standard errors, and the step to the best model under these deviations."""
        (factor, step), basis = self._regression, self._tangents(s)
        return np.asarray(COVERAGE * np.linalg.norm(basis @ factor, axis=1) + np.abs(basis @ step))

    def _of_values(self, s: Array) -> Array:
        """The misfit that is left nearby, and the `errors`, of which no fit shows anything."""
        known = self.errors / np.maximum(np.abs(self.gains), TINY**0.25)
        return np.asarray(np.interp(np.abs(s), self.omega, self._level + known))

    def log_slope(self, s: Array) -> Array:
        """The derivative of log L."""
        signs = np.where(np.arange(len(self.roots)) < len(self.model.poles), -1, 1)
        return np.asarray((signs / (s[:, None] - self.roots)).sum(axis=1) - self.delay)

    @cached_property
    def leaves_noise(self) -> bool:
        """Whether the misses are rounding, or have no more correlation than chance gives."""
        if np.abs(self.misses).max() <= EPS**0.5:
            return True
        even = self.misses / self._level
        correlation = abs(np.vdot(even[1:], even[:-1])) / np.vdot(even, even).real
        return bool(correlation < COVERAGE / len(even) ** 0.5)

    @cached_property
    def _level(self) -> Array:
        """The root mean square of the misses near each sample, for the freedom that is left.

        The errors may be a share of the gain or a floor. The wrong law gives the larger level.
        """
        count = 2 * (len(self.omega) - len(self.outliers))
        freedom = max(count - len(self.roots) - 1, EPS)
        sizes = np.abs(self.model(1j * self.omega)) + TINY**0.25
        relative, absolute = (_running_rms(self.misses * x) / x for x in (1.0, sizes))
        return np.asarray(np.minimum(relative, absolute) * (count / freedom) ** 0.5 + EPS**0.75)

    @cached_property
    def _regression(self) -> tuple[Array, Array]:
        """A factor of the parameters' covariance, and their Gauss-Newton step."""
        weights = 2**0.5 / self._level  # each part of a complex error has half its variance
        weights[self.outliers] = 0
        basis, misses = self._tangents(1j * self.omega) * weights[:, None], self.misses * weights
        basis, misses = np.vstack([basis.real, basis.imag]), np.append(misses.real, misses.imag)
        sizes = np.linalg.norm(basis, axis=0) + TINY
        U, sigma, V = np.linalg.svd(basis / sizes, full_matrices=False)
        kept = sigma > EPS**0.75 * sigma[0]  # the others are sums of these, but for rounding
        factor = V[kept].T / sigma[kept] / sizes[:, None]
        return factor, factor @ (U[:, kept].T @ misses)

    def _tangents(self, s: Array) -> Array:
        """A column for each real parameter, with what it does to log L at the points `s`."""
        roots, top = self.roots[self.roots.imag >= 0], self.omega[-1]
        powers = np.triu(roots[:, None] == roots).sum(axis=0)  # a repeated root may split
        above, below = ((top / (s[:, None] - x)) ** powers for x in (roots, roots.conj()))
        columns = [np.ones((len(s), 1)), above + below, 1j * (above - below)[:, roots.imag > 0]]
        if self.delay:
            columns.append(s[:, None] / top)
        return np.hstack(columns)


def fitted_loop(omega: Array, gains: Array, errors: Array) -> LoopModel:
    """The model of the default accuracy, with a delay if the samples show one that helps."""

    def fitted(delay: float, most: int = MOST_POLES, **aim: Any) -> LoopModel:
        found = fit(1j * omega, gains, real=True, delay=delay, max_poles=most, **aim)
        # Noise that is a share of the gain is loudest at the peak, where a fit with other weights
        # may set samples aside. An outlier must stand out by its relative error too.
        misses = np.abs(LoopModel(omega, gains, errors, found.model, found.outliers[:0]).misses)
        is_outlier = (misses > CREST * local_level(misses))[found.outliers]
        return LoopModel(omega, gains, errors, found.model, found.outliers[is_outlier])

    def behind(delay: float) -> LoopModel:
        if _is_met(loop := fitted(delay)) or not gains.all():
            return loop
        # The search from the peak downwards may stop in the noise of the large values.
        return min(loop, fitted(delay, tol="noise", weights="relative"), key=_misfit)

    tried = []
    if (delay := _delay(omega, gains)) * omega[-1] > np.pi:  # a pair of poles makes half a turn
        # What is taken out in excess comes back as unstable poles. A radian less is a stable one.
        for shorter in (delay, delay - 1 / omega[-1]):
            tried.append(loop := behind(shorter))
            if _is_met(loop) and not _has_fast_growth(loop):
                plain = fitted(0.0, len(loop.model.poles))
                is_spare = _is_met(plain) and _misfit(plain) < GAIN * _misfit(loop)
                return plain if is_spare else loop
    return min([behind(0.0), *tried], key=_misfit)


def _running_rms(misses: Array) -> Array:
    squares = np.pad(np.abs(misses) ** 2, WINDOW // 2, "reflect")
    return np.asarray(np.sqrt(sliding_window_view(squares, WINDOW).mean(axis=1)))


def _is_met(loop: LoopModel) -> bool:
    return loop.leaves_noise or bool(np.abs(loop.misses).max() <= FAINT)


def _misfit(loop: LoopModel) -> float:
    """The geometric mean of the relative errors, in which a noisy tail counts for little."""
    misses = np.abs(loop.model(1j * loop.omega) - loop.gains) / (np.abs(loop.gains) + TINY**0.25)
    return float(np.exp(np.log(misses + EPS).mean()))


def _has_fast_growth(loop: LoopModel) -> bool:
    """Whether an unstable pole lies in the last decade of the band, where a delay is felt."""
    poles = loop.model.poles[~loop.is_faint]
    sizes = np.abs(poles[poles.real > 0]) / loop.omega[-1]
    return bool(np.any((sizes > 0.1) & (sizes <= 1)))


def _delay(omega: Array, gains: Array) -> float:
    """The term −sτ of log L in the top half of a decade, where the poles' terms fade like 1/s.

    On a logarithmic sweep, a delay turns the phase many times between the last samples. Their
    steps differ, so only one number of turns makes all steps of the phase small.
    """
    if len(omega) < WINDOW or not gains.all():
        return 0.0
    chosen = np.unique(np.linspace(0, len(omega) - 1, 2 * MOST_TURNS).round().astype(int))
    omega, gains = omega[chosen], gains[chosen]
    steps, turns = np.diff(omega), np.angle(gains[1:] / gains[:-1])
    trials = (2 * np.pi * np.arange(MOST_TURNS) - turns[-1]) / steps[-1]
    left = np.angle(np.exp(1j * (turns + trials[:, None] * steps)))
    costs = np.abs(left).sum(axis=1)
    best = int(np.argmax(costs <= costs.min() + 1))  # on an even sweep all tie: the shortest
    phases = np.append(0, np.cumsum(left[best]))
    top = slice(min(int(omega.searchsorted(omega[-1] / 10**0.5)), len(omega) - 6), None)
    x = omega[top] / omega[-1]
    terms = np.column_stack([x, np.ones(len(x)), 1 / x, 1 / x**3])
    return float(trials[best] - np.linalg.lstsq(terms, phases[top])[0][0] / omega[-1])
