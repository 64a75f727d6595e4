"""The one model of the samples' errors: their size at each sample and entry.

The variance has three parts: the rounding that the printed numbers show, a floor as a receiver has
it, and a part that grows with the response, as the error of a ratio does. The best predictor
weights each sample by the reciprocal of its deviation (A. C. Aitken, 1935). With equal weights,
poles would serve the loud noise at the peaks, and the accuracy of the tails would be wasted. The
correlation along the band is in `significance`, and samples far from this model in `outliers`.

A field solver's error follows no such law. For it there is only the local level of a misfit.
"""

from math import log

import numpy as np
from scipy.ndimage import median_filter

from ..numerics.arrays import EPS, TINY, Array, peak
from ..numerics.noise import differenced
from .least_squares import ResidueFit
from .significance import CHANCE, LEAST_FREEDOM, WINDOW, is_noiseless, statistics

CREST = 4
"""Complex Gaussian noise exceeds so many times its root mean square once in e¹⁶ samples."""
MOST_VALUES = 5000
"""So many values give each part of the variance to a few percent."""
STEPS = 25
"""Each step at least halves the logarithm by which a part that matters is off."""


def deviations(trial: ResidueFit) -> Array | None:
    """The likeliest deviation of each of all values, in the caller's units.

    None unless it is far likelier than one that the trial's own weights make even.
    """
    problem, samples = trial.problem, trial.problem.samples
    used = problem.deviations[problem.index]
    if len(used) < LEAST_FREEDOM or is_noiseless(trial) or not np.isfinite(used).all():
        return None
    top, fitted = peak(samples.values), trial.predictions
    # Second differences rid the noise of the smooth misfit, which would hide it in the tails.
    squares = np.abs(differenced((fitted - samples.values)[problem.index] / top, 2)) ** 2
    chosen = np.linspace(0, squares.size - 1, min(squares.size, MOST_VALUES)).astype(int)
    chosen = chosen[squares.ravel()[chosen] > 0]  # an entry that is all 0 tells nothing
    if len(chosen) < LEAST_FREEDOM // 2:
        return None

    def mixed(variances: Array) -> Array:
        """As the second differences mix them."""
        mixture = (variances[:-2] + 4 * variances[1:-1] + variances[2:]) / 6
        return np.asarray(mixture.ravel()[chosen])

    # An error that is even within a bound b has the variance b²/3.
    parts = (samples.rounding / top) ** 2 / 3, np.ones(fitted.shape), np.abs(fitted / top) ** 2
    squares, shapes = squares.ravel()[chosen], np.array([mixed(x[problem.index]) for x in parts])
    factors = _likeliest(squares, shapes + TINY**0.5)
    gain = _deviance(squares, mixed((used / top) ** 2)) - _deviance(squares, factors @ shapes)
    # Neighbouring differences share their samples, so about two count as one.
    if gain / 2 < -log(CHANCE):
        return None
    variances = sum(factor * part for factor, part in zip(factors, parts, strict=True))
    return np.asarray(top * np.sqrt(variances + EPS**4))


def noise_levels(trial: ResidueFit) -> Array:
    """The root mean square of the error of each of all values, if the trial leaves only that.

    The trial's weights give it up to a factor for each entry. The misfit gives that factor, but it
    has only the share of the noise's power that the spare equations hold.
    """
    problem, found = trial.problem, statistics(trial)
    ratios = np.abs(trial.predictions - problem.samples.values) / problem.deviations
    share = found.freedom / found.mixtures / problem.equations
    return np.asarray(
        problem.deviations * np.sqrt((ratios[problem.index] ** 2).mean(axis=0) / share)
    )


def local_level(misses: Array) -> Array:
    """The root mean square near each row, if the sizes `misses` are those of complex noise.

    Such sizes have the median √(ln 2) times that.
    """
    window = (WINDOW, *[1] * (misses.ndim - 1))
    return np.asarray(median_filter(misses, window, mode="reflect") / log(2) ** 0.5)


def _likeliest(squares: Array, shapes: Array) -> Array:
    """The factors θ for which complex noise of variance v = θ · `shapes` best explains `squares`.

    The likelihood is stationary where Σ shape · square/v² = Σ shape/v, and each step multiplies a
    factor by the root of that ratio (H. Zhou and others, 2019, doi:10.1080/10618600.2018.1529601).
    Squares are clipped at `CREST`, so that outliers count like loud noise.
    """
    factors: Array = np.quantile(squares / shapes, 0.25, axis=1)
    for _ in range(STEPS):
        variances = factors @ shapes
        shares = shapes * factors[:, None] / variances + TINY
        factors *= np.sqrt(shares @ np.minimum(squares / variances, CREST**2) / shares.sum(axis=1))
    return factors


def _deviance(squares: Array, variances: Array) -> float:
    """−log of the likelihood, for the best common factor of the variances."""
    return float(len(squares) * log((squares / variances).mean()) + np.log(variances).sum())
