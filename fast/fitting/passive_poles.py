"""The poles of a passive model: those of a free one, and a few more outside the band.

A free fit meets its samples with whatever gain outside the band is convenient. Causality ties that
gain to the phase within the band, so that its own residues can only lower it at a price there.
Poles outside the band can shape the response there, and cancel each other within it
(spec/passivity.md).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..estimation.least_squares import ResidueFit
from ..estimation.order_search import Goal
from ..estimation.pole_optimization import LAWSON_REACH, LAWSON_STEPS
from ..estimation.problem import Problem
from ..estimation.relocation import clearance
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from ..numerics.roots import conjugate_partners
from .passive_cuts import MOST_PORTS, MOST_UNKNOWNS, CuttingPlanes
from .passive_residues import MARGIN, Condition, PassiveResidues
from .passive_splitting import Splitting

LADDERS = ((0.1, 4.0), (0.03, 2.5), (0.01, 1.7))
"""The first pole's distance from the band's edge, in bands, and the ratio to the next. Poles that
cluster geometrically resolve an edge with the fewest terms (D. J. Newman, Michigan Math. J. 11,
1964)."""
FINEST = 1e-9
"""The least error that is aimed at. Its margin is still ten times the rounding of the check."""
SPURIOUS = 100
"""A resonance with this gain serves the band by its tail alone. Passivity leaves it a hundredth of
that, so its place goes to damped poles."""
WORTH = 1.1
"""More poles must lower the error by this factor. A third of it is the solver's own margin."""


def passive_trial(
    problem: Problem,
    start: PoleResidue,
    condition: Condition,
    goal: Goal,
    error: float,
    gain: float,
) -> ResidueFit:
    """The smallest passive trial that is within the tolerance or as good as `start`, else the best.

    It has the poles of `start`, which has this `error`, and violates passivity by this `gain`.
    """
    is_met = error <= goal.tol
    aim = goal.aim if is_met else WORTH * error
    level = max(error, min(aim, gain), FINEST)
    own = _own_poles(problem, start, level)
    terms = 2 if len(start.polynomial) and condition.parameter != "s" else 1
    # The penalty on the grid holds terms that cancel, so that the ridge can be slight.
    problem = replace(problem, tol=level / 10, anchors=(), bluntness=0.0)

    entries = problem.samples.values.shape[1]
    is_small = entries <= MOST_PORTS**2 and entries * len(start.poles) <= MOST_UNKNOWNS
    solver = CuttingPlanes if is_small else Splitting

    def solved(more: Array, lawson: Array | None, guide: PoleResidue) -> ResidueFit:
        trial = ResidueFit(problem, np.append(own, more), terms)
        found = _lawson_fit(solver(trial, condition, level, guide), lawson, aim * is_met)
        goal.note(found.order, found.error)
        return found

    ladders, first = list(_ladders(problem)), own[:0]
    kept = _without_spurious(problem, own, start) if condition.parameter == "s" else own
    has_room = ResidueFit(problem, np.append(kept, ladders[0]), 1).order <= goal.max_poles
    if len(kept) < len(own) and has_room:
        own, first = kept, ladders.pop(0)
    best = solved(first, None, ResidueFit(problem, own, terms).model)
    for ladder in ladders:
        order = ResidueFit(problem, np.append(own, ladder), 1).order
        if best.error <= aim or order > goal.max_poles:
            break
        if (
            WORTH * (larger := solved(ladder, None, best.model)).error < best.error
            or larger.error <= aim
        ):
            best = larger
        elif len(best.poles) > len(own):
            break
    if best.error > aim and not is_small:
        return best  # its steps have run out, so another trial's error would differ by chance
    enough = aim if best.error <= aim else best.error * WORTH**0.5
    for pole in best.poles[len(own) :][::-1]:
        more = best.poles[len(own) :]
        if (
            len(more) > 1
            and (smaller := solved(more[more != pole], best.lawson, best.model)).error <= enough
        ):
            best = smaller
    return best


def _own_poles(problem: Problem, start: PoleResidue, level: float) -> Array:
    """Mirrored to the left, and with a loss that is just too small for the samples to show."""
    poles = start.poles / problem.unit
    # A repeated pole becomes simple ones that are so near that the samples cannot tell either.
    spread = (MARGIN * level) ** (1 / np.maximum(start.powers, 2)) * (start.powers - 1)
    if problem.form.real:
        partners = conjugate_partners(poles + spread)
        poles = np.where(partners == np.arange(len(poles)), poles.real, poles)
        poles, spread = poles[poles.imag >= 0], spread[poles.imag >= 0]
    room = np.maximum(clearance(problem, poles), MARGIN * level * problem.innermost)
    damping = np.maximum(np.abs(poles.real), MARGIN * level * room) + spread * room
    return np.unique(-damping + 1j * poles.imag)


def _without_spurious(problem: Problem, poles: Array, start: PoleResidue) -> Array:
    """Without the resonances far outside the band at which S has a huge gain."""
    is_far = np.abs(poles.imag) > 2 * peak(problem.points)
    sizes = np.abs(columns(start(1j * poles.imag * problem.unit))).max(axis=1, initial=0)
    return np.asarray(poles[~(is_far & (sizes > SPURIOUS))])


def _ladders(problem: Problem) -> Iterator[Array]:
    """Ever closer rungs outwards from each edge of the band, each as wide as its gap."""
    omega = problem.upper.imag
    low, high = omega.min(), omega.max()
    top = max(-low, high) or 1.0
    for first, ratio in LADDERS:
        distances = first * ((high - low) or top) * ratio ** np.arange(100)
        distances, far = distances[distances < 3 * top], distances[distances >= 3 * top][0]
        widths = distances * (ratio - 1) / (ratio + 1)
        above, below = -widths + 1j * (high + distances), -widths + 1j * (low - distances)
        if problem.form.real:
            below = np.append(below[distances < low], [-low / 2] * bool(low))
        rungs = np.concatenate([below, above, [-far]])
        yield np.unique(-np.abs(rungs)) + 0j if problem.form.real_poles else rungs


def _lawson_fit(solver: PassiveResidues, lawson: Array | None, aim: float) -> ResidueFit:
    """Lawson's reweighting, as in `lawson_fit`, where it may bring the error within `aim`."""
    best = trial = solver.solve(lawson)
    shares = np.ones(len(trial.errors)) if lawson is None else lawson**2
    for done in range(LAWSON_STEPS if trial.error < LAWSON_REACH * aim else 0):
        bound = (shares @ trial.errors**2 / shares.sum()) ** 0.5
        likely = (bound**2 * best.error) ** (1 / 3)
        if best.error <= aim or bound > aim or (done > 1 and likely > (1 + 0.5 / done) * aim):
            break
        shares = shares * (trial.errors / trial.error) ** (
            1.5 if done < 2 and lawson is None else 1
        )
        shares = np.maximum(shares / shares.mean(), 1e-4)
        trial = solver.solve(np.sqrt(shares))
        best = trial if trial.error < best.error else best
    return best
