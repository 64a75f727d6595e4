"""The lossless ladder that best follows reactance samples (spec/foster.md)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_count, as_positive, binary_unit, frozen, peak
from ..numerics.status import Status
from .descent import Angles, ImmittanceFit
from .ladders import Ladder, as_termination, in_form, in_units
from .reactances import as_reactances, reflectance_of
from .search import Search
from .verdict import Misfit

MAX_ELEMENTS = 100
MAX_SPAN = 1e20
"""The largest ratio of two frequencies that are not 0."""
_SEARCHED = 600
"""The search runs on about this many samples at first."""


@dataclass(frozen=True, eq=False)
class FosterFit:
    """A fitted ladder, how well it does, and how far the samples are from a Foster function.

    Attributes
    ----------
    ladder : Ladder
        Series inductors and shunt capacitors in turn. `to_form` gives the other forms.
    error : float
        The sum of the squared errors in reflectance, as in the publication.
    errors : (points,) array
        The error in reflectance at each distinct frequency, rising.
    resistance : float
        The resistance to which the reflectances refer.
    status : str
        "converged" if `max_error` is within `tol`, or within 1e-7 if there is none. Otherwise
        "noise" (what is left is noise), "limit" (no more elements are allowed, or the samples
        determine no more), or "stalled" (more elements did not help).
    is_foster : bool or None
        Whether the samples are those of a lossless circuit, up to their noise. None if the
        fit does not tell.
    fall : float
        The largest angle, in radians, by which the reflectance turns the wrong way, as it does
        where the reactance falls.
    loss : float
        The largest share of the incident power that a sample absorbs, or gains if it is
        negative. It was ignored, and is no part of the errors.
    notes : tuple of str
        In words, each way in which the samples depart from a Foster function.
    history : tuple of (int, float)
        Each number of elements that was tried, and the least error with at most so many, on
        the samples searched.
    """

    ladder: Ladder
    error: float
    errors: Array
    resistance: float
    status: Status
    is_foster: bool | None
    fall: float
    loss: float
    notes: tuple[str, ...]
    history: tuple[tuple[int, float], ...]

    @property
    def max_error(self) -> float:
        """The largest error in reflectance."""
        return peak(self.errors)

    @property
    def converged(self) -> bool:
        """Whether `max_error` is within the tolerance."""
        return self.status == "converged"


def fit_foster(
    omega: ArrayLike,
    reactance: ArrayLike,
    *,
    elements: int | None = None,
    termination: str | None = None,
    resistance: float | None = None,
    tol: float | None = None,
    real_part: ArrayLike | None = None,
    progress: Callable[[int, float], object] | None = None,
) -> FosterFit:
    """Fit a ladder of positive inductors and capacitors, by least squares in reflectance.

    Parameters
    ----------
    omega : (points,) array
        Frequencies in rad/s, none of them negative.
    reactance : (points,) array
        In ohms. It may be infinite.
    elements : int, optional
        The most elements, up to 100. Those that do nothing are left out. By default, the fewest
        that explain the samples down to their noise.
    termination : "short" or "open", optional
        What the ladder is at zero frequency. By default, whichever suits the samples.
    resistance : float, optional
        To which the reflectance refers. Reactances near it count most. By default, the samples'
        median magnitude.
    tol : float, optional
        Stop at the fewest elements whose largest error in reflectance is within this.
    real_part : (points,) array, optional
        That of the impedance, in ohms, for samples with loss. Each is then replaced by the
        nearest lossless reflectance, and the result tells the loss.
    progress : callable, optional
        Called with each number of elements tried, and the least error so far.

    Returns
    -------
    FosterFit
        Its ladder has values in henries and farads, and its errors are in reflectance.

    Notes
    -----
    The measure of error and the linear start are those of [1]_. The search is ours: a descent on
    the logarithms of the poles and residues of Foster's form [2]_.

    References
    ----------
    .. [1] Şengül and others, Frequenz 61(7–8), 194–196, 2007. Our copy lacks its DOI.
    .. [2] R. M. Foster, Bell System Technical Journal 3, 1924,
       doi:10.1002/j.1538-7305.1924.tb01358.x.

    Examples
    --------
    >>> omega = np.linspace(1e9, 5e10, 40)
    >>> found = fit_foster(omega, 1 / (1 / (omega * 2e-9) - omega * 1e-12), resistance=50)
    >>> found.ladder, found.is_foster
    (<Ladder: shunt C 1e-12, series L 2e-09, short>, True)
    """
    samples = as_reactances(omega, reactance, resistance, real_part)
    most = MAX_ELEMENTS if elements is None else as_count(elements, "elements", 1, MAX_ELEMENTS)
    tol = None if tol is None else as_positive(tol, "tol")
    ends = (False, True) if termination is None else (as_termination(termination) > 0,)
    sizes, theta = np.abs(samples.reflectance), -np.angle(-samples.reflectance) / 2
    lossless, positive = -np.exp(-2j * theta), samples.omega > 0
    if termination is None and not positive[0]:
        ends = (bool(lossless[0].real > 0),)  # no element changes the value at 0
    unit = binary_unit(samples.omega)
    data = Angles(samples.omega[positive] / unit, theta[positive])
    if len(data) and data.omega[-1] > MAX_SPAN * data.omega[0]:
        raise InputError(f"the frequencies span more than the limit of {MAX_SPAN:g} to 1")
    most = min(most, max(1, len(data) - (elements is None)))

    bare = [x for x in ends if peak(lossless[positive] - (2 * x - 1)) < 1e-15]
    ladder, trial = Ladder((), "open" if any(bare) else "short"), None
    history: dict[int, float] = {}
    if not bare:
        generous = elements is not None or tol is not None
        distance = float(np.mean((1 - np.minimum(sizes, 2)) ** 2))
        blur = _blur(data)
        trial, trials = _search(
            data, lambda part: Search(part, ends, most, generous, tol, distance, blur, progress)
        )
        ladder = in_units(in_form(trial.terms, "cauer1"), unit, samples.resistance)
        for order in sorted({x.order for x in trials}):
            history[order] = min(x.error for x in trials if x.order <= order)

    errors = np.abs(reflectance_of(ladder(1j * samples.omega), samples.resistance) - lossless)
    misfit = Misfit(samples.omega, errors, np.ones(1) if real_part is None else sizes, trial)
    status = misfit.status(tol, at_limit=len(ladder.elements) >= most - 1)
    is_foster, notes = misfit.verdict(status, termination)
    return FosterFit(
        ladder,
        float(errors @ errors),
        frozen(errors),
        samples.resistance,
        status,
        is_foster,
        misfit.fall,
        misfit.loss,
        notes,
        tuple(history.items()),
    )


def _blur(data: Angles) -> float:
    """The most mean squared error in reflectance from the rounding of an even or geometric grid.

    Its second differences are whole units of the last digit, and a rounding is half a unit at
    most. As a share of the step, it costs that share of the reflectance's turn 2θ in the step.
    """
    if len(data) < 3:
        return 0.0
    grids = (data.omega, np.log(data.omega))
    with np.errstate(all="ignore"):
        shares = np.fmin(*(np.abs(np.diff(x, 2)) / np.diff(x)[1:] for x in grids))
    # More than a hundredth of a step is the grid's own shape.
    return float(np.mean((data.steps * peak(shares[shares < 0.01])) ** 2))


def _search(
    data: Angles, search_on: Callable[[Angles], Search]
) -> tuple[ImmittanceFit, list[ImmittanceFit]]:
    """Search on a part of the samples, to which those that it then misses most are added."""
    kept = np.arange(len(data))
    if len(data) > _SEARCHED:
        turned = np.append(0, np.cumsum(np.abs(data.steps)))
        shares = np.linspace(0, 1, _SEARCHED // 2)
        evenly = np.rint(shares * (len(data) - 1)).astype(int)
        kept = np.union1d(evenly, np.searchsorted(turned, shares * turned[-1]))
    for _ in range(4):
        search = search_on(data.at(kept))
        chosen = search.run()
        if len(kept) == len(data):
            return chosen, search.trials
        whole = ImmittanceFit(data, chosen.terms).refined(1e-10, 30)
        reached, tol = peak(chosen.residual), search.tol or 0.0
        if whole.is_exact or peak(whole.residual) <= (tol if reached <= tol else 3 * reached):
            break
        kept = np.union1d(kept, np.argsort(-np.abs(whole.residual))[: _SEARCHED // 6])
    return whole, search.trials
