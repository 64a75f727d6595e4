"""The smallest pole-residue model that meets a tolerance (spec/fitting.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.fast.arrays import as_count, as_positive, columns, peak
from poleproof.fast.least_squares import Problem
from poleproof.fast.order_search import OrderSearch, Status, is_wild
from poleproof.fast.pole_residue import PoleResidue
from poleproof.fast.samples import as_samples

MAX_POINTS = 1_000_000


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
    max_poles = as_count(max_poles, "max_poles", 0)
    problem = Problem(samples, tol, real=bool(real), stable=bool(stable))
    search = OrderSearch(problem, tol, bool(proper), max_poles, progress)
    trial, status = search.run()
    if stable and is_wild(trial):
        # Stable poles can imitate an unstable one on the samples, at the price of huge values
        # between them. A true resonance between samples needs no fewer poles when it is free.
        free = Problem(samples, tol, real=bool(real), stable=False)
        rival = OrderSearch(free, tol, bool(proper), trial.order).run()[0]
        if rival.order < trial.order and rival.error <= max(tol, trial.error):
            trial, status = search.tamest(), "stalled"

    model = trial.model()
    given = np.asarray(values, complex).reshape(-1, samples.values.shape[1])
    error = peak(columns(model(np.ravel(np.asarray(s, complex)))) - given) / (peak(given) or 1.0)
    if error <= tol:
        status = "converged"
    elif status == "converged":
        status = "noise"  # only rounding separates the model's error from the trial's
    return Fit(model, error, status, tuple(search.history))
