"""Stable poles that crowd between two samples to imitate an unstable one (FIT-6).

Sharp poles in one gap act on the samples as a multipole, whose series can approach any term that is
singular near them, on either side of the axis. The price is a huge value within the gap. The search
excuses that as it does the top of a lossless resonance, which no sample can tell.
"""

from dataclasses import replace

import numpy as np

from .least_squares import ResidueFit
from .pole_optimization import refined
from .relocation import placed
from .significance import is_significant

CLEARLY = 0.1
"""A pole that is less than this share of a gap to the right of the axis is a lossless resonance to
the samples, and a stable pole serves for it."""


def without_imitation(trial: ResidueFit) -> ResidueFit:
    """The trial without its crowds, if an unstable pole in the place of each does far better.

    The other poles stay where they are, since a descent would lead them into the gap.
    """
    problem, poles = trial.problem, trial.poles
    omega = np.unique(problem.upper.imag)
    if not (problem.form.stable and problem.on_axis) or len(omega) < 2:
        return trial
    gaps = omega.searchsorted(poles.imag)
    widths = np.concatenate([[0], np.diff(omega), [0]])[gaps]  # no gap is outside the band
    sharp = np.abs(poles.real) < widths
    crowded = sharp & (np.bincount(gaps[sharp], minlength=len(omega) + 1)[gaps] > 1)
    if not crowded.any():
        return trial
    first = np.unique(gaps[crowded], return_index=True)[1]
    seeds = (widths + 1j * poles.imag)[crowded][first]
    unbound = replace(problem, form=replace(problem.form, stable=False))
    free = refined(placed(unbound, np.append(poles[~crowded], seeds), max(1, trial.terms)))
    if free.poles.real.max() > CLEARLY * widths[crowded].min() and is_significant(free, trial):
        return placed(problem, poles[~crowded], 1)
    return trial
