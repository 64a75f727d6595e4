"""Whether a larger model gains more than noise would give it (spec/doublets.md)."""

import numpy as np
from scipy.special import fdtrc

from poleproof.fast.fitting.least_squares import Trial
from poleproof.fast.numerics.arrays import EPS

CHANCE = 1e-6
"""A gain in misfit is real if noise would give it less often than this."""
LEAST_GAIN = 12
"""It must also be this many times the noise's mean gain, since a free pole picks its best spot."""


def is_worse(small: Trial, large: Trial, chance: float = CHANCE, least: float = LEAST_GAIN) -> bool:
    """Fisher's test: is the larger trial better by more than its extra freedom explains?"""
    freedom = max(freedom_left(small) - freedom_left(large), 1.0)
    gain = max(0.0, small.misfit**2 - large.misfit**2 - rounding(small) ** 2) / freedom
    statistic = gain / variance(large)
    return bool(
        statistic > least and fdtrc(freedom, max(freedom_left(large), 1), statistic) < chance
    )


def equations(trial: Trial) -> float:
    """The real equations of the fit."""
    problem = trial.problem
    ignored = 0 if trial.weights is None else np.count_nonzero(trial.weights == 0)
    return float((problem.equations * (1 if problem.real else 2) - 2 * ignored) * problem.columns)


def freedom_left(trial: Trial) -> float:
    """The real equations less the real unknowns."""
    unknowns = trial.unknowns * trial.problem.columns * (1 if trial.problem.real else 2)
    return round(equations(trial) - unknowns)


def variance(trial: Trial) -> float:
    """The noise in one real equation, if the misfit is noise."""
    return (trial.misfit**2 + rounding(trial) ** 2) / max(freedom_left(trial), 1)


def rounding(trial: Trial) -> float:
    """The misfit that the rounding of the samples explains."""
    return 8 * EPS * float(np.linalg.norm(trial.rows(trial.problem.sketch))) + 1e-150
