"""The smallest pole-residue model that meets a tolerance (spec/fitting.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_count, as_positive, columns, peak
from ..numerics.samples import Samples, as_samples
from ..numerics.status import Status
from ..numerics.threads import one_thread
from .direct_search import DirectSearch
from .least_squares import Problem, ResidueFit
from .order_search import Goal, OrderSearch, is_wild
from .pole_optimization import moved, polish
from .significance import is_noise
from .subset import first_subset

MAX_POINTS = 1_000_000
_REHEARSAL = 2000


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, and how well it does.

    Attributes
    ----------
    model : PoleResidue
    error : float
        The largest error of `model` on all samples and entries, over the largest sample.
    status : str
        "converged" if `error` is within the tolerance. Otherwise why the search ended: "noise"
        (what is left is noise), "stalled" (more poles did not help), or "limit" (`max_poles`,
        or as many poles as the samples determine).
    history : tuple of (int, float)
        The number of poles and the error of each model on the way.
    """

    model: PoleResidue
    error: float
    status: Status
    history: tuple[tuple[int, float], ...]

    @property
    def converged(self) -> bool:
        """Whether `error` is within the tolerance."""
        return self.status == "converged"


@one_thread()
def fit(
    s: ArrayLike,
    values: ArrayLike,
    *,
    tol: float = 1e-3,
    real: bool = False,
    stable: bool = False,
    proper: bool = False,
    max_poles: int = 300,
    progress: Callable[[int, float], object] | None = None,
) -> Fit:
    """Fit the samples with as few poles as the search can find, common to all entries.

    Parameters
    ----------
    s : (points,) array
    values : (points,) or (points, outputs, inputs) array
    tol : float
        The largest error wanted, relative to the largest sample.
    real : bool
        Poles and residues in conjugate pairs. Samples at positive frequencies are enough.
    stable : bool
        Every pole in the open left half-plane.
    proper : bool
        No term in s, s², ..., so that the model stays bounded at infinity.
    max_poles : int
    progress : callable, optional
        Called with each item of the history as it arises.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 5, 40)
    >>> result = fit(s, s / ((s + 1) * (s + 2)), tol=1e-9, real=True, stable=True)
    >>> result.converged, result.model.poles.real.round(9)
    (True, array([-2., -1.]))
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    tol = as_positive(tol, "tol")
    goal = Goal(tol, bool(proper), as_count(max_poles, "max_poles", 0), progress)
    real, stable = bool(real), bool(stable)
    points = np.ravel(np.asarray(s, complex))
    given = np.asarray(values, complex).reshape(len(points), -1)
    scale = peak(given) or 1.0

    def residual(model: PoleResidue) -> Array:
        """The relative error, computed as the caller would."""
        difference = columns(model(points))
        difference -= given
        difference.view(float)[:] /= scale
        return difference

    if found := _direct(samples, goal, residual, real, stable):
        goal.note(len(found[0].poles), found[1])
        return Fit(*found, "converged", tuple(goal.history))
    model, status = _searched(samples, goal, real, stable)
    error = peak(residual(model))
    if error <= tol:
        status = "converged"
    elif status == "converged":
        status = "noise"  # only rounding separates the model's error from the trial's
    return Fit(model, error, status, tuple(goal.history))


def _direct(
    samples: Samples, goal: Goal, residual: Callable[[PoleResidue], Array], real: bool, stable: bool
) -> tuple[PoleResidue, float] | None:
    """The quick search, which only ever returns a model within the tolerance."""
    plan = first_subset(samples, goal.tol, goal.max_poles, real=real, stable=stable)
    return None if plan is None else DirectSearch(samples, plan, goal).run(residual)


def _searched(samples: Samples, goal: Goal, real: bool, stable: bool) -> tuple[PoleResidue, Status]:
    """The patient search, from no pole upwards and on all samples."""
    problem = Problem(samples, goal.tol, real=real, stable=stable)
    search = OrderSearch(problem, goal)
    trial, status = search.run(_rehearsed(samples, problem, goal))
    if stable and is_wild(trial):
        # Stable poles can imitate an unstable one on the samples, at the price of huge values
        # between them. A true resonance between samples needs no fewer poles when it is free.
        free = Problem(samples, goal.tol, real=real, stable=False)
        rival = OrderSearch(free, Goal(goal.tol, goal.proper, trial.order)).run()[0]
        if rival.order < trial.order and rival.error <= max(goal.tol, trial.error):
            trial, status = search.best_bounded(), "stalled"
    return trial.model, status


def _rehearsed(samples: Samples, problem: Problem, goal: Goal) -> ResidueFit | None:
    """Of very many samples, the poles that leave only noise on a part of them, if any do."""
    if len(samples.points) < 4 * _REHEARSAL:
        return None
    part = samples.at(np.linspace(0, len(samples.points) - 1, _REHEARSAL).round().astype(int))
    small = Problem(part, goal.tol, real=problem.real, stable=problem.stable)
    found, status = OrderSearch(small, Goal(goal.tol, goal.proper, goal.max_poles)).run()
    if status != "noise":
        return None
    poles = found.poles * (small.unit / problem.unit)
    start = moved(ResidueFit(problem, poles[:0], found.terms), poles, misfit=found.error / 3)
    start = polish(start, steps=10, gain=1e-3)
    return start if is_noise(start) else None
