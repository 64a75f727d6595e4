"""Samples that show an unstable pole, in a fit that must be stable (FIT-6)."""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Array
from .least_squares import ResidueFit
from .order_search import PATIENCE, Goal, OrderSearch
from .pole_optimization import refined
from .relocation import placed
from .search import to_noise
from .significance import HALF_THE_DIGITS, is_significant, statistics
from .uncertainty import Uncertainty

CLEARLY = 0.1
"""A pole that is less than this share of a gap to the right of the axis is a lossless resonance to
the samples, and a stable pole serves for it."""
FAR_BETTER = 10
"""Unstable poles also take up a measurement's slight lack of causality, which gains a factor of
two or three. A pole of the response itself gains all that lies above the noise."""


def unstable_poles(trial: ResidueFit) -> Array:
    """Those of a free fit that leaves only noise, if their radii keep them to the right."""
    problem, none = trial.problem, np.zeros(0, complex)
    if not problem.form.stable or statistics(trial).is_white:
        return none
    unbound = replace(problem.without_tolerance(), form=replace(problem.form, stable=False))
    goal = Goal(0.0, trial.order + 2 * PATIENCE)
    found = OrderSearch(goal, patient=False).run(trial.on(unbound))
    if FAR_BETTER * found.trial.misfit > trial.misfit:
        return none
    free = (to_noise(found.trial, goal) or found).trial
    if not (statistics(free).is_white or free.plain_error < HALF_THE_DIGITS):
        return none
    poles, sizes = free.model.poles, np.abs(problem.samples.points)
    if _is_a_cut(poles):
        return none
    is_inside = (sizes.min() <= np.abs(poles)) & (np.abs(poles) <= sizes.max())
    return np.asarray(poles[is_inside & (poles.real > Uncertainty(free).of_poles(free))])


def _is_a_cut(poles: Array) -> bool:
    """Whether the poles on the right stand in a row, for a branch cut and not for modes.

    A step or a kink in the samples, as where two sweeps are joined, draws such a row across the axis
    at its frequency (E. I. Zolotarev, 1877). A loss that is not causal draws it along the real axis.
    """
    if np.count_nonzero((poles.real > 0) & (poles.imag == 0)) > 2:
        return True
    right, left = poles[(poles.real > 0) & (poles.imag != 0), None], poles[poles.real < 0]
    widths = np.minimum(right.real, -left.real)
    return bool((np.abs(right.imag - left.imag) < widths)[:, left.imag != 0].any())


def without_imitation(trial: ResidueFit) -> ResidueFit:
    """The trial without its crowds, if an unstable pole in the place of each does far better.

    Sharp poles in one gap act on the samples as a multipole, whose series can approach any term
    that is singular near them, on either side of the axis. The price is a huge value within the
    gap, which the search excuses as it does the top of a lossless resonance.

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
    terms = max(1, trial.terms)
    free = refined(placed(unbound, np.append(poles[~crowded], seeds), terms))
    if free.poles.real.max() > CLEARLY * widths[crowded].min() and is_significant(free, trial):
        # A crowd may spill into the next gaps, as far as the unstable pole is wide.
        right = free.poles[free.poles.real > 0]
        is_near = np.abs(poles.imag[:, None] - right.imag) < right.real + widths[:, None]
        return placed(problem, poles[~(crowded | (sharp & is_near.any(axis=1)))], terms)
    return trial
