"""Whether a misfit is noise, and whether a larger model gains more than noise would give it."""

import numpy as np

from ..numerics.arrays import EPS
from ..numerics.noise import LEAST_GAIN, is_significant, is_white
from .least_squares import ResidueFit

CHANCE = 1e-6
"""A gain in misfit is real if noise would give it less often than this."""


def is_worse(
    small: ResidueFit, large: ResidueFit, chance: float = CHANCE, least: float = LEAST_GAIN
) -> bool:
    """Whether the larger trial is better by more than its extra freedom explains."""
    added, left = max(freedom_left(small) - freedom_left(large), 1.0), max(freedom_left(large), 1)
    gain = max(0.0, small.misfit**2 - large.misfit**2 - rounding(small) ** 2)
    return is_significant(gain, added, variance(large), left, chance, least)


def equations(trial: ResidueFit) -> float:
    """The real equations of the fit."""
    problem = trial.problem
    ignored = 0 if trial.weights is None else np.count_nonzero(trial.weights == 0)
    return float((problem.equations * (1 if problem.real else 2) - 2 * ignored) * problem.columns)


def freedom_left(trial: ResidueFit) -> float:
    """The real equations less the real unknowns."""
    unknowns = trial.unknowns * trial.problem.columns * (1 if trial.problem.real else 2)
    return round(equations(trial) - unknowns)


def variance(trial: ResidueFit) -> float:
    """The noise in one real equation, if the misfit is noise."""
    return (trial.misfit**2 + rounding(trial) ** 2) / max(freedom_left(trial), 1)


def rounding(trial: ResidueFit) -> float:
    """The misfit that the rounding of the samples explains."""
    return 8 * EPS * float(np.linalg.norm(trial.rows(trial.problem.sketch))) + 1e-150


def explains_most(trial: ResidueFit) -> bool:
    """Whether less than a twentieth of the samples' power is left."""
    return bool(trial.misfit**2 < 0.05 * trial.problem.size**2)


def is_noise(trial: ResidueFit) -> bool:
    """Whether the residual is small, has samples to spare, and is uncorrelated along the band."""
    if at_rounding(trial):
        return True
    if trial.spare < 4 or not explains_most(trial):
        return False
    return is_white(trial.problem.unstack(trial.residual))


def at_rounding(trial: ResidueFit) -> bool:
    """Whether nothing is left but the rounding of the samples."""
    return trial.error <= 16 * EPS and trial.spare > 0
