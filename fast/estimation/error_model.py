"""Noise that grows with the response, as that of a ratio or of printed digits does.

Equal weights then let poles serve the loud noise at the peaks, and waste the accuracy of the
tails. The best predictor weights each sample by the reciprocal of its noise (Aitken, 1935).
"""

from math import log

import numpy as np

from ..numerics.arrays import EPS, TINY, Array, columns
from ..numerics.noise import differenced
from .least_squares import ResidueFit
from .significance import CHANCE, LEAST_FREEDOM, is_noiseless


def precision(trial: ResidueFit) -> Array | None:
    """Weights for all samples, from the likeliest variance of the form |H|² + floor².

    None unless that is far likelier than a noise which the problem's own weights make even.
    """
    problem, count = trial.problem, len(trial.problem.points)
    if count < LEAST_FREEDOM or is_noiseless(trial):
        return None
    blocks = len(problem.gauge)

    def by_block(rows: Array) -> Array:
        """From a column for each entry, the sum of squares of each block."""
        return np.asarray((np.abs(rows) ** 2).reshape(len(rows), blocks, -1).sum(axis=2))

    fitted = columns(trial.model(problem.samples.points)) / problem.scales
    levels = by_block(fitted)
    # Second differences rid the noise of the smooth misfit, which would hide it in the tails.
    noise = by_block(differenced(fitted[problem.index] - problem.values[:, :count].T, 2))
    used = problem.weights[problem.index]
    if not (used.all() and noise.any() and levels.any()):
        return None

    def unlikelihood(variances: Array) -> float:
        """−log of the likelihood, for the best common factor of the samples' variances."""
        mixed = (variances[:-2] + 4 * variances[1:-1] + variances[2:]) / 6  # as the differences mix
        return float(noise.size * log((noise / mixed).mean()) + np.log(mixed).sum())

    top = float(levels.max())
    least = max(float(levels.min()), EPS**2 * top, TINY**0.5)
    floors = top / 10.0 ** np.arange(-1, np.log10(top / least) + 1)
    scores = [unlikelihood(levels[problem.index] + floor) for floor in floors]
    # Neighbouring differences share their samples, so about two count as one.
    if (unlikelihood(1 / used**2) - min(scores)) / 2 < -log(CHANCE):
        return None
    weights = 1 / np.sqrt(levels + floors[np.argmin(scores)])
    return np.asarray(weights / np.sqrt((weights**2 * levels).max()))
