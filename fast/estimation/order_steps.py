"""The steps from one trial to the next: more poles, fewer, or powers of s in their place."""

from collections.abc import Iterator

import numpy as np

from ..numerics.arrays import Array
from .least_squares import ResidueFit
from .pole_optimization import is_exact, refined
from .relocation import placed
from .significance import is_significant, statistics

LEAD = 0.1
"""A term in s with this share of the response, a decibel, is a feature and no smooth error."""
MAX_TERMS = 10
"""Up to s⁹ (FIT-7)."""


def determined_order(trial: ResidueFit) -> int:
    """The order whose residues, poles and constant are as many unknowns as there are equations."""
    problem = trial.problem
    rows = len(trial.residual)
    equations = problem.equations // (1 if problem.form.real else 2)
    return -(-(equations - 1) * rows // (rows + 1))


def with_more_poles(trial: ResidueFit, wanted: int, room: int) -> ResidueFit:
    """A trial with about `wanted` more poles: at least one, and at most `room`."""
    form = trial.problem.form
    each = 2 if form.real and not form.real_poles else 1
    seeds = _seeds(trial, max(1, min(room, wanted) // each))
    if room < each or form.real_poles:
        seeds = -np.abs(seeds) + 0j
    return placed(trial.problem, np.append(trial.poles, seeds), trial.terms)


def _seeds(trial: ResidueFit, count: int) -> Array:
    """New poles beside the highest peaks of the residual, as far off as each peak is wide."""
    points, heights = trial.problem.points, np.linalg.norm(trial.residual, axis=0)
    seeds, left = np.empty(count, complex), heights.copy()
    for k in range(count):
        top = int(np.argmax(left))
        low = np.flatnonzero(heights <= heights[top] / 2)
        first, last = low[low < top].max(initial=0), low[low > top].min(initial=len(points) - 1)
        sides = [points[top] - points[first], points[last] - points[top]]
        width = min((side for side in sides if side), key=abs, default=1j)
        seeds[k] = points[top] + 1j * width * (1 + k / (2 * count))  # no two alike
        left[first : last + 1] /= 4  # a high peak may come up again
    return seeds


def without_weakest(trial: ResidueFit, count: int) -> Iterator[ResidueFit]:
    """Trials without the `count` least needed poles. For one, also with a pair made a real pole."""
    problem, ranked = trial.problem, np.argsort(trial.needs())
    yield placed(problem, np.delete(trial.poles, ranked[:count]), trial.terms)
    pairs = ranked[trial.poles[ranked].imag != 0]
    if count == 1 and problem.form.real and len(pairs):
        poles = trial.poles.copy()
        poles[pairs[0]] = -abs(poles[pairs[0]])
        yield placed(problem, poles, trial.terms)


def last_term_may_be_insignificant(trial: ResidueFit) -> bool:
    """Unless its deletion makes the misfit ten times as large, which no poles make up for.

    Deleting the last basis functions adds the squares of their coordinates in Q.
    """
    last = trial.projection[0][..., -(1 if trial.problem.form.real else 2) :]
    return bool((last**2).sum() <= 100 * statistics(trial).power)


def with_powers(trial: ResidueFit) -> ResidueFit:
    """Poles far beyond the band exchanged for powers of s, which are such poles at infinity.

    A descent never gets there, so it is tried. Four times beyond the band the powers must do far
    better, and a hundred times beyond it the poles must be significantly better. Only exact
    samples prove a power that the response does not follow: a bounded one keeps its far poles.
    """
    for reach in (4, 100):
        far = np.abs(trial.poles) > reach
        terms = trial.terms + ResidueFit(trial.problem, trial.poles[far], 0).order
        if far.any() and terms <= MAX_TERMS:
            rising = refined(placed(trial.problem, trial.poles[~far], terms))
            is_better = (
                is_significant(rising, trial) if reach == 4 else not is_significant(trial, rising)
            )
            if is_better and (is_exact(rising) or _rises(rising)):
                trial = rising
    return trial


def _rises(trial: ResidueFit) -> bool:
    """Whether some entry's size rises at the top of the band as its highest power would have it.

    Over the last octave, s^k grows by 2^k. Growth by the root of that lets the power stand. The
    single s of a lead's inductance may cancel against a capacitance, so its share counts too.
    """
    if trial.terms == 1:
        return True  # a constant
    top = trial.problem.points[np.abs(trial.problem.points).argmax()]
    functions = trial.functions(np.array([top / 2, top]))
    sizes, start = np.abs(trial.solution @ functions), trial.width
    polynomial = np.abs(trial.solution[:, start:] @ (functions[start:, 1] - functions[start:, 0]))
    if trial.terms == 2 and (2 * polynomial > LEAD * sizes[:, 1]).any():
        return True
    return bool((sizes[:, 1] > 2 ** ((trial.terms - 1) / 2) * sizes[:, 0]).any())
