"""The best poles of a given number, from a trial near them (spec/fitting.md).

Relocation jumps far, but its fixed point is not the least-squares optimum. `polished` descends to
that optimum from nearby, `damped` keeps a resonance as low as the samples allow, and `lawson_fit`
trades the optimum for a smaller largest error.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..numerics.arrays import EPS, TINY, Array
from ..numerics.lapack import solve_definite
from .jacobian import Jacobian
from .least_squares import ResidueFit
from .relocation import clearance, placed, relocated
from .significance import is_noiseless, statistics

Trial = TypeVar("Trial", bound=ResidueFit)

RELOCATIONS, STEPS = 3, 6
"""The most steps of each kind for one trial. The next trial goes on from where it ended."""
PROGRESS = 0.03
"""A step that lowers the misfit by a smaller share is the last, unless the misfit is noise."""
CONFIDENCE = 2
"""A damping is proved if it is so many standard errors from 0: the usual 95%."""
LAWSON_STEPS = 12
LAWSON_REACH = 8
"""Lawson's iteration has lowered a largest error by up to this factor, on the benchmarks' files."""


def is_exact(trial: ResidueFit) -> bool:
    """Whether only rounding is left, or within the tolerance, only that of the poles as well."""
    is_within = trial.error <= trial.problem.tol
    return statistics(trial).at_rounding or (is_within and is_noiseless(trial))


def refined(trial: ResidueFit) -> ResidueFit:
    """The best trial that relocation and then descent reach from this one."""
    best = current = trial
    for _ in range(RELOCATIONS if len(trial.poles) else 0):
        if is_exact(best):
            break
        before, current = current, relocated(current)
        best = current if current.misfit < best.misfit else best
        if abs(current.misfit - before.misfit) <= PROGRESS * before.misfit:
            break
    return damped(polished(best))


def polished(trial: Trial, steps: int = STEPS) -> Trial:
    """Levenberg–Marquardt on the poles, with the residues projected out.

    Noise is worth more care: a step that gains one variance moves the poles by a standard error.
    """
    stiffness = 0.0
    for _ in range(steps if len(trial.poles) else 0):
        if is_exact(trial):
            break
        found = statistics(trial)
        gain = min(PROGRESS, 1 / found.freedom) if found.is_noise else PROGRESS
        before = trial
        trial, stiffness = _descended(trial, stiffness, gain)
        if trial is before or (trial.misfit > (1 - gain) * before.misfit and stiffness < 1):
            break
    return trial


def damped(trial: ResidueFit) -> ResidueFit:
    """The trial with no resonance sharper than the samples prove.

    Samples at a distance d from a pole's frequency see its term as r/d. Its peak is r/δ, and where
    the damping δ is below d they can hardly tell how far below: least squares would settle on a
    spike as readily as on none. So δ is held at `CONFIDENCE` times its standard error, though
    never above d. A true sharp resonance in accurate samples has a small standard error, and stays.
    """
    problem, poles = trial.problem, trial.poles
    if not problem.on_axis or not len(poles) or is_exact(trial):
        return trial
    gaps = clearance(problem, 1j * poles.imag)
    if np.all(np.abs(poles.real) >= gaps):
        return trial
    variances = Jacobian(trial).covariance().diagonal()[: len(poles)] * statistics(trial).variance
    least = np.minimum(gaps, CONFIDENCE * np.sqrt(np.abs(variances)))
    if np.all(np.abs(poles.real) >= least):
        return trial.held_at(least)
    poles = np.copysign(np.maximum(np.abs(poles.real), least), poles.real) + 1j * poles.imag
    return polished(ResidueFit(problem, poles, trial.terms, None, least))


def lawson_fit(trial: ResidueFit, tol: float) -> ResidueFit:
    """Lawson's reweighting towards the least largest error. It ends once that is within `tol`.

    Each weight is multiplied by its sample's error (C. L. Lawson, thesis, UCLA, 1961). The weighted
    mean square is a lower bound on what nearby poles can reach, and it closes in on the largest
    error about as 1/steps. So the search ends early where `tol` is out of reach.
    """
    best, stiffness, count = trial, 0.0, len(trial.errors)
    shares, lawson = np.ones(count), np.ones(len(trial.problem.nodes))
    for done in range(LAWSON_STEPS if trial.error < LAWSON_REACH * tol else 0):
        bound = (shares @ trial.errors**2 / shares.sum()) ** 0.5
        likely = (bound**2 * best.error) ** (1 / 3)
        if best.error <= tol or (done > 1 and likely > (1 + 0.5 / done) * tol) or bound > 2 * tol:
            break
        # The first two strides are longer. The floor lets a sample soon regain its weight.
        shares = shares * (trial.errors / trial.error) ** (1.5 if done < 2 else 1)
        shares = np.maximum(shares / shares.mean(), 1e-4)
        lawson = np.append(np.sqrt(shares), lawson[count:])
        trial = trial.reweighted(lawson)
        if len(trial.poles):
            trial, stiffness = _descended(trial, min(stiffness, 1.0), PROGRESS / 10)
        best = trial if trial.error < best.error else best
    return best


def _descended(trial: Trial, stiffness: float, gain: float) -> tuple[Trial, float]:
    """One step, if any promises a tenth of `gain`, and the stiffness for the next.

    Marquardt's term is scaled so that, at a stiffness of 1, moving a pole by its clearance costs
    as much as the whole misfit.
    """
    problem, count, jacobian = trial.problem, len(trial.poles), Jacobian(trial)
    reach = clearance(problem, trial.poles)
    springs = (trial.misfit / np.append(reach, reach[trial.pairs])) ** 2
    gram, pull = jacobian.gram, jacobian.pull
    floor = gram.diagonal() * (1 + 8 * EPS) + TINY
    least, stiffness = gain * trial.misfit**2 / 10, max(stiffness, 1e-4)
    side, room = np.sign(trial.poles.real), _room(trial)
    for attempt in range(8):  # each is at least four times as stiff as the last
        np.fill_diagonal(gram, floor + stiffness * springs)
        if (step := solve_definite(gram, pull)) is None:
            floor += 10.0**attempt * 100 * EPS * floor
            continue
        if len(held := (-side * step[:count] > room).nonzero()[0]):
            # These poles stop at their bounds, and the others make up for it.
            step[held], free = -side[held] * room[held], np.delete(np.arange(len(step)), held)
            rest = pull[free] - gram[np.ix_(free, held)] @ step[held]
            if len(free) and (found := solve_definite(gram[np.ix_(free, free)], rest)) is not None:
                step[free] = found
            step[:count] = -side * np.minimum(-side * step[:count], room)
        if (hope := step @ pull) <= least:
            break
        poles = trial.poles + step[:count]
        poles.imag[trial.pairs] += step[count:]
        poles = placed(problem, poles, trial.terms).poles
        if (candidate := replace(trial, poles=poles)).misfit < trial.misfit:
            return candidate, stiffness / 10
        least = max(least, EPS * trial.misfit * problem.size)
        # Three times as stiff as the misfit is along this step, which leaves a quarter of it.
        stiffness = max(4 * stiffness, 3 * hope / (step @ (springs * step) + TINY))
    return trial, stiffness


def _room(trial: ResidueFit) -> Array:
    """How far each pole may go towards the axis in one step. A stable one keeps a tenth."""
    damping = np.abs(trial.poles.real)
    room = 0.9 * damping if trial.problem.form.stable else np.full(len(damping), np.inf)
    if trial.problem.bluntness:
        room = np.minimum(room, np.maximum(damping - trial.problem.least_damping(trial.poles), 0))
    if trial.least_damping is not None:
        room = np.minimum(room, np.maximum(damping - trial.least_damping, 0))
    return room
