"""Repeated poles, and poles at 0, where the samples call for them (FIT-25).

An error e splits a pole of order m into a ring of radius e^(1/m), so simple poles can never place
it. Likewise a pole at 0 becomes a slow one, with a finite value at DC. Both are simpler models than
the free one, with fewer unknowns. Each is taken unless the free one is significantly better.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import TINY, Array, peak
from .least_squares import ResidueFit
from .order_search import MANY, Goal, Outcome
from .pole_optimization import lawson_fit, polished
from .significance import is_significant, statistics

SLOW = 0.1
"""A pole below this share of the lowest frequency may be at 0: noise of 1% moves a double one so
far. Nearer to the band, the samples show a corner."""
STEPS = 20
"""The mean of a ring is a poor start, and there is no later trial to go on from it."""


@dataclass(frozen=True, eq=False)
class ConfluentFit(ResidueFit):
    """A trial whose poles have `multiplicities`, and which has a fixed pole of order `at_zero`.

    A pole's own functions are those of its highest power. The lower powers follow the polynomial's.
    Their derivatives by the pole are in the basis already, so the Jacobian needs none of them.
    """

    multiplicities: Array = field(default_factory=lambda: np.zeros(0, int))
    at_zero: int = 0

    @cached_property
    def _lower(self) -> tuple[Array, Array]:
        """For each further term, the position of its pole (the last for 0), and its power."""
        counts = np.append(self.multiplicities - 1, self.at_zero)
        powers = np.concatenate([np.arange(1, count + 1) for count in counts])
        return np.arange(len(counts)).repeat(counts), powers

    @property
    def _lower_poles(self) -> Array:
        return np.asarray(np.append(self.poles, 0)[self._lower[0]])

    @property
    def order(self) -> int:
        return super().order + ResidueFit(self.problem, self._lower_poles, 0).order

    def functions(self, at: Array) -> Array:
        own = self.problem.basis(self.poles, self.terms, at, self.multiplicities)
        return np.vstack([own, self.problem.basis(self._lower_poles, 0, at, self._lower[1])])

    def slopes(self, at: Array) -> Array:
        factors = np.append(self.multiplicities, self.multiplicities[self.pairs])[:, None]
        return np.asarray(factors * self.problem.basis(self.poles, 0, at, self.multiplicities + 1))

    @cached_property
    def model(self) -> PoleResidue:
        problem, shape = self.problem, self.problem.samples.shape
        count = self.width + self.terms * (1 if problem.form.real else 2)
        poles, residues, polynomial = problem.expanded(self.poles, self.solution.T[:count])
        lower, more, _ = problem.expanded(self._lower_poles, self.solution.T[count:])
        powers = self._of_each_term(self.multiplicities, self._lower[1])
        poles, residues = np.append(poles, lower), np.concatenate([residues, more])
        order = np.lexsort((powers, poles.real, poles.imag))
        residues = residues * problem.scales * problem.unit ** powers[:, None].astype(float)
        units = problem.unit ** np.arange(self.terms, dtype=float)[:, None]
        polynomial = (polynomial * problem.scales / units).reshape(-1, *shape)
        return PoleResidue(
            poles[order] * problem.unit,
            residues[order].reshape(-1, *shape),
            polynomial[:1].sum(axis=0),
            polynomial[1:],
            powers=powers[order],
        )

    def by_model_pole(self, amounts: Array) -> Array:
        """A pole at 0 gets 0."""
        poles = self._of_each_term(self.poles, self._lower_poles)
        amounts = self._of_each_term(amounts, np.append(amounts, 0)[self._lower[0]])
        return amounts[np.lexsort((poles.real, poles.imag))]

    def _of_each_term(self, own: Array, lower: Array) -> Array:
        """In the order of `expanded`, from a number for each of `poles` and each further term."""
        if not self.problem.form.real:
            return np.append(own, lower)
        paired = self._lower_poles.imag != 0
        return np.concatenate([own, own[self.pairs].conj(), lower, lower[paired].conj()])


def with_multiplicities(found: Outcome, goal: Goal) -> Outcome | None:
    """The simplest model that the free one is not significantly better than, if there is any."""
    free = found.trial
    best = ConfluentFit(
        free.problem, free.poles, free.terms, multiplicities=np.ones(len(free.poles), int)
    )
    candidates = _simpler(best)
    while simpler := next(candidates, None):
        if not statistics(free).is_white:
            # Least squares would draw a resonance that follows a misfit onto the axis, as a spike.
            simpler = replace(simpler, least_damping=_least_damping(simpler))
        simpler = polished(simpler, STEPS)
        fitted = lawson_fit(simpler, goal.aim) if found.status == "converged" else simpler
        is_lost = found.status == "converged" and fitted.error > goal.aim
        # Only noise gives the test its meaning. Beside another misfit, the tolerance decides.
        is_tested = statistics(free).is_white or found.status != "converged"
        if not is_lost and not (is_tested and is_significant(free, simpler)):
            found, candidates = replace(found, trial=simpler, fitted=fitted), _simpler(simpler)
    return None if found.trial is free else found


def _least_damping(trial: ResidueFit) -> Array:
    """Half of each resonance's own, which at most doubles its height. A real pole is free."""
    return np.where(trial.poles.imag != 0, np.abs(trial.poles.real) / 2, 0)


def _simpler(trial: ConfluentFit) -> Iterator[ConfluentFit]:
    """With the poles below the band at 0, or with a cluster as one pole."""
    problem, poles = trial.problem, trial.poles
    orders = trial.multiplicities * np.where(problem.form.real & (poles.imag != 0), 2, 1)
    is_white = statistics(trial).is_white
    if problem.nodes.all() and not problem.form.proper:
        is_slow = np.abs(poles) < SLOW * problem.innermost
        slowest = np.argsort(np.abs(poles))[: np.count_nonzero(is_slow)]
        for count in range(len(slowest), 0, -1):
            moved = slowest[:count]
            # Noise may split a double pole so that one part goes to the right, and is lost.
            for at_zero in trial.at_zero + orders[moved].sum() + np.arange(1 + is_white):
                if at_zero <= _order_at_zero(trial):
                    yield replace(_without(trial, moved), at_zero=int(at_zero))
    # An approximation's poles cluster at a branch point, and many poles do so by chance.
    if not is_white or trial.order > MANY:
        return
    # Two poles that are nearer to each other than to the axis look like one in the samples.
    damping = np.abs(poles.real)
    is_near = np.abs(poles[:, None] - poles) < np.minimum(damping[:, None], damping)
    count, labels = connected_components(is_near, directed=False)
    for members in (np.flatnonzero(labels == label) for label in range(count)):
        centre = np.average(poles[members], weights=orders[members])
        if problem.form.real and (2 * poles[members].imag < damping[members]).any():
            centre, order = centre.real + 0j, orders[members].sum()
        else:
            order = trial.multiplicities[members].sum()
        if order > trial.multiplicities[members].max() and abs(centre) <= peak(problem.points):
            rest = _without(trial, members)
            multiplicities = np.append(rest.multiplicities, order)
            yield replace(rest, poles=np.append(rest.poles, centre), multiplicities=multiplicities)


def _order_at_zero(trial: ResidueFit) -> int:
    """The power of 1/s with which the steepest entry rises towards DC, over the lowest octave.

    A slow pole with a faint term, as the skin effect takes, says nothing of an infinite value.
    """
    lowest = trial.problem.points[np.abs(trial.problem.points).argmin()]
    sizes = np.abs(trial.solution @ trial.functions(np.array([lowest, 2 * lowest])))
    return round(float(np.log2((sizes[:, 0] + TINY) / (sizes[:, 1] + TINY)).max()))


def _without(trial: ConfluentFit, positions: Array) -> ConfluentFit:
    poles, multiplicities = (np.delete(x, positions) for x in (trial.poles, trial.multiplicities))
    return replace(trial, poles=poles, multiplicities=multiplicities)
