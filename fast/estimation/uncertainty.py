"""How far the noise in the samples moves a fitted model: between them, and in its poles.

To first order the model at a point x is a weighted sum Σ lᵢ(x) yᵢ of the samples, with the poles'
share included. Leaving sample i out moves it by lᵢ(x) times the error with which the others predict
that sample. Summed in squares over all samples, that is the jackknife's variance. With the errors
pooled it is σ² h(x), where h(x) = Σ |lᵢ(x)|² is the *leverage*, and needs no second fit.
"""

from functools import cached_property
from math import log
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..numerics.arrays import EPS, TINY, Array, peak
from ..numerics.noise import differenced
from .jacobian import Jacobian
from .least_squares import ResidueFit
from .relocation import clearance
from .significance import WINDOW, statistics

CREST = 1.5
"""The largest of a few independent complex errors, over their root mean square: the median for
six is √(−ln(1 − 2^(−1/6))) = 1.49. The leverage peaks in only a few places."""
PROBED = 64
"""The leverage between samples peaks beside those that have the most. So many are looked at."""
MODEST = 8
"""Where there is no sample, a model may be so many times the largest one. The next true resonance
beyond the band is often that high, and holding it down would move it."""
COVERAGE = 3
"""A pole's uncertainty in standard errors, which holds a Gaussian error in 99.7% or more."""


class Uncertainty:
    """Of a least-squares trial. Errors have the problem's weights, and the peak is 1."""

    def __init__(self, trial: ResidueFit) -> None:
        self._trial, self._found = trial, statistics(trial)

    @cached_property
    def _gaps(self) -> tuple[Array, Array]:
        """The ends of the gaps beside the samples with the most leverage on the error."""
        trial, upper = self._trial, self._trial.problem.upper
        points, q = np.unique(upper), trial.factors[0][..., : 2 * len(upper)]
        scales = _ratio(trial.problem.error_weights, trial.problem.gauge[:, : len(upper)])
        leverage = ((q**2).sum(axis=1).reshape(len(q), -1, 2).sum(axis=2) * scales**2).max(axis=0)
        at = points.searchsorted(upper[np.argsort(-leverage, kind="stable")[:PROBED]])
        gaps = np.unique(np.clip([at - 1, at], 0, len(points) - 2))
        return points[gaps], points[gaps + 1]

    @cached_property
    def probes(self) -> Array:
        """A third and two thirds of the way across the gaps, and then at the poles in the band."""
        (starts, ends), problem = self._gaps, self._trial.problem
        own = self._trial.poles.imag if problem.on_axis else np.zeros(0)
        own = own[(problem.upper.imag.min() < own) & (own < problem.upper.imag.max())]
        return np.append(starts + np.outer([1 / 3, 2 / 3], ends - starts), 1j * own)

    @cached_property
    def _jacobian(self) -> Jacobian:
        return Jacobian(self._trial)

    @cached_property
    def _inflation(self) -> float:
        """Noise with the correlation ρ has (1 + ρ)/(1 − ρ) times the variance in a slow average."""
        return (1 + self._found.correlation) / (1 - self._found.correlation)

    @cached_property
    def _spreads(self) -> tuple[Array, Array]:
        """The likely largest error among the entries at each probe, and the model's size there."""
        trial, problem = self._trial, self._trial.problem
        basis = trial.functions(self.probes).view(float)
        inverse = trial.combination(np.eye(len(basis))[None].repeat(len(problem.gauge), 0))
        linear = inverse @ basis  # the functions of Q, at the probes
        leverage = (linear**2).sum(axis=1)
        if len(trial.poles):
            slopes = trial.slopes(self.probes).view(float)
            slopes = slopes - self._jacobian.absorbed @ linear
            # A pole that the samples leave free has its whole effect within its clearance.
            reach = clearance(problem, trial.poles)
            prior = self._found.variance / np.append(reach, reach[trial.pairs]) ** 2
            factors = self._jacobian.of_slopes(self._jacobian.covariance(prior))
            leverage += np.abs((slopes * (factors @ slopes)).sum(axis=1))
        leverage = leverage.reshape(len(leverage), -1, 2).sum(axis=2)
        count = len(problem.points)
        weights, gauge = (self._at_probes(x) for x in (problem.error_weights, problem.gauge))
        # Correlation cannot make an average of the noise louder than the noise.
        loudest = 2 / np.maximum(gauge, EPS * gauge.max()) ** 2
        leverage = np.maximum(leverage, np.minimum(self._inflation * leverage, loudest))
        misses = trial.differences() * _ratio(problem.gauge[:, :count], problem.error_weights)
        freedom = max(1.0, self._found.freedom / self._found.mixtures)
        variance = np.vecdot(misses, misses).real.max() / freedom
        sizes = np.abs((trial.solution @ basis).view(complex)) * weights
        return CREST * (np.sqrt(variance * leverage) * weights).max(axis=0), sizes.max(axis=0)

    @property
    def height(self) -> float:
        """The model's largest size between the samples."""
        return peak(self._spreads[1])

    def between(self) -> tuple[Array, Array]:
        """The probes in the caller's units, and the likely error that the misfit causes at each."""
        if self.prediction_error == np.inf:
            return np.zeros(0), np.zeros(0)
        return self._trial.problem.unit * self.probes, self._spreads[0]

    def _at_probes(self, weights: Array) -> Array:
        """The lesser of the weights of the two samples around each probe."""
        upper = self._trial.problem.upper
        order = np.argsort(upper, kind="stable")
        after = np.clip(upper[order].searchsorted(self.probes), 1, len(upper) - 1)
        return np.asarray(np.minimum(weights[:, order[after - 1]], weights[:, order[after]]))

    @cached_property
    def prediction_error(self) -> float:
        """The likely largest error that the misfit causes between the samples, but for sharp tops.

        No sample can tell the height of a lossless resonance, and that is no fault of the model.
        One resonance is high at only one of a gap's two probes, so the lesser counts. At its own
        frequency an error e at the height H counts as e/H², its chord on the Riemann sphere.
        """
        if (
            self._found.spare * self._found.mixtures <= self._trial.width
            or len(self._trial.problem.points) < 2
        ):
            return np.inf
        (spreads, sizes), count = self._spreads, 2 * len(self._gaps[0])
        chords = spreads / np.maximum(1, sizes**2)
        return max(peak(spreads[:count].reshape(2, -1).min(axis=0)), peak(chords))

    @cached_property
    def noise(self) -> float:
        """The root mean square of the noise.

        Where the residual is not all noise, second differences take its smooth part away.
        """
        misses, found = self._trial.differences(), self._found
        level = (
            _rms(misses) * (self._trial.problem.equations * found.mixtures / found.freedom) ** 0.5
        )
        if found.is_noise or misses.shape[1] < 3:
            return float(level)
        return float(min(level, _rms(differenced(misses.T, 2))))

    def error(self, fitted: ResidueFit) -> float:
        """The likely largest distance from the truth of `fitted`, this trial or its Lawson fit.

        It has two parts: what the noise does to the model, and what the model leaves of the signal.
        """
        if self.prediction_error == np.inf:
            return np.inf
        if not self._found.is_quiet or len(self._trial.problem.points) < 3:
            return max(peak(self._spreads[0]), fitted.error)
        shift = (
            0.0 if fitted is self._trial else peak(fitted.differences() - self._trial.differences())
        )
        return float(np.hypot(max(peak(self._spreads[0]), self._signal_left()), shift))

    def _signal_left(self) -> float:
        """The most by which a running mean of the residual exceeds what its noise would reach."""
        trial = self._trial
        count = len(trial.problem.points)
        scales = _ratio(trial.problem.error_weights, trial.problem.gauge[:, :count])
        means = trial.differences() / np.where(scales > 0, scales, 1)
        # The noise may be louder in a part of the band, and second differences tell it there.
        rough = np.pad(np.abs(differenced(means.T, 2).T) ** 2, ((0, 0), (1, 1)), "edge")
        level = np.vecdot(means, means).real[:, None] / count
        level, left, window = np.maximum(level, uniform_filter1d(rough, WINDOW)), 0.0, 1
        while means.shape[1] > 1:
            # The largest of n complex Gaussians has about ln n times their mean square.
            chance = level * min(1, self._inflation / window) * log(10 * means.size)
            excess = np.sqrt(np.maximum(np.abs(means) ** 2 - chance, 0)) * scales
            left, window, end = max(left, peak(excess)), 2 * window, means.shape[1] // 2 * 2
            halved = ((x[:, 0:end:2] + x[:, 1:end:2]) / 2 for x in (means, scales, level))
            means, scales, level = halved
        return left

    def of_poles(self, fitted: ResidueFit) -> Array:
        """A radius around each pole of the model of `fitted`, in the caller's units."""
        trial, count = self._trial, len(self._trial.poles)
        if not count:
            return np.zeros(trial.order)  # any pole is at 0
        if self.prediction_error == np.inf:
            return np.full(trial.order, np.inf)
        variances, found = np.abs(self._jacobian.covariance().diagonal()), self._found
        if found.is_noise:
            # The noise may be louder at the samples that hold a pole. So each counts with its own
            # residual and its neighbours' (H. White, 1980, doi:10.2307/1912934).
            squares = uniform_filter1d((np.abs(trial.residual) ** 2).sum(axis=0), 3)
            own = self._jacobian.influence() ** 2 @ (squares / (squares.mean() + TINY))
            variances = found.variance * self._inflation * np.maximum(variances, own)
        else:
            # Such a misfit may lie wholly along the direction that moves a pole most.
            variances = found.power * variances
        variances[trial.pairs] += variances[count:]
        radii = COVERAGE * np.sqrt(variances[:count]) + EPS * np.abs(trial.poles)
        return fitted.by_model_pole(radii + np.abs(fitted.poles - trial.poles)) * trial.problem.unit


_KNOWN: WeakKeyDictionary[ResidueFit, float] = WeakKeyDictionary()


def prediction_error(trial: ResidueFit) -> float:
    """`Uncertainty.prediction_error`, computed once."""
    if (found := _KNOWN.get(trial)) is None:
        found = _KNOWN[trial] = Uncertainty(trial).prediction_error
    return found


def is_determined(trial: ResidueFit) -> bool:
    """Whether the samples place every pole: to less than its size, or than the lowest frequency."""
    lowest = trial.problem.innermost * trial.problem.unit
    radii = Uncertainty(trial).of_poles(trial)
    return bool((radii < np.maximum(np.abs(trial.model.poles), lowest)).all())


def _ratio(above: Array, below: Array) -> Array:
    return np.asarray(above / np.where(below > 0, below, 1))


def _rms(array: Array) -> float:
    return float(np.linalg.norm(array) / array.size**0.5)
