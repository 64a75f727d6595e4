"""The pole-residue model that best predicts a response from its samples (spec/fitting.md)."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation.estimator import search
from ..estimation.order_search import Goal
from ..estimation.problem import Form, Problem, posed
from ..estimation.uncertainty import Uncertainty
from ..models.delayed import Delayed, as_delay
from ..models.passivity import check_passivity
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_count, columns, frozen, peak
from ..numerics.samples import Samples, as_samples
from ..numerics.status import Status
from ..numerics.threads import one_thread
from .delay import advanced, delays
from .enforcement import distance, made_passive
from .options import MAX_POINTS, as_passive, as_tolerance, as_weights, dc_anchor, symmetrized
from .passive_poles import WORTH


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, and how well it does. Errors are weighted, and over the largest sample.

    Attributes
    ----------
    model : PoleResidue
        A `Delayed`, if a delay was taken out.
    error : float
        The largest error of `model` on all samples and entries, outliers included.
    status : str
        "converged" if `error` is within the tolerance. Otherwise why the search ended: "noise"
        (only fitting noise or outliers would meet it), "stalled" (more poles did not predict
        better), "limit" (`max_poles`, `order`, or too few samples), or "passivity" (no passive
        model was found, or none as good as a free one that converged).
    history : tuple of (int, float)
        The number of poles and the error of each model on the way.
    estimated_error : float
        The likely largest distance from the response itself, between the samples too. On noisy
        samples it is below `error`. It is infinite if no sample is spare to test the model.
    noise : float
        The root mean square of the samples' noise, without the outliers.
    outliers : (k,) array of int
        The positions in `s` of the samples that were set aside.
    uncertainties : (poles,) array
        For each of ``model.poles``, the radius within which the misfit leaves it open, in rad/s.
        It is infinite for a pole that was added for passivity.
    passive : bool or None
        If passivity was asked for, the verdict of `check_passivity` on the whole axis.
    free_error : float or None
        Then also the error before it was enforced. The difference from `error` is its cost.
    """

    model: PoleResidue
    error: float
    status: Status
    history: tuple[tuple[int, float], ...]
    estimated_error: float = np.inf
    noise: float = 0.0
    outliers: Array = field(default_factory=lambda: np.zeros(0, int))
    uncertainties: Array = field(default_factory=lambda: np.zeros(0))
    passive: bool | None = None
    free_error: float | None = None
    _between: tuple[Array, Array] | None = field(default=None, repr=False)
    """For the picture: points between the samples, and the estimated error at each."""

    @property
    def converged(self) -> bool:
        """Whether `error` is within the tolerance, or with ``tol="noise"``, is noise."""
        return self.status == "converged"


@one_thread()
def fit(
    s: ArrayLike,
    values: ArrayLike,
    *,
    tol: float | str = 1e-3,
    real: bool = False,
    stable: bool = False,
    proper: bool = False,
    max_poles: int = 300,
    progress: Callable[[int, float], object] | None = None,
    weights: str | ArrayLike | None = None,
    order: int | None = None,
    dc: ArrayLike | bool | None = None,
    reciprocal: bool = False,
    real_poles: bool = False,
    delay: ArrayLike | bool = False,
    passive: str | None = None,
) -> Fit:
    """Fit the smallest model within `tol`, or else the one that predicts the response best.

    Parameters
    ----------
    s : (points,) array
        In rad/s. For a frequency f in hertz, s is 2πjf.
    values : (points,) or (points, outputs, inputs) array
    tol : float or str
        The largest error wanted, relative to the largest sample. "noise" asks for the noise's own
        level. "-60dB" is 1e-3. "0.1dB" is that accuracy at every sample, with relative weights.
    real : bool
        Poles and residues in conjugate pairs. Samples at positive frequencies are enough.
    stable : bool
        Every pole in the open left half-plane.
    proper : bool
        No term in s, s², ..., so that the model stays bounded at infinity.
    max_poles : int
    progress : callable, optional
        Called with each item of the history as it arises.
    weights : str or array, optional
        "relative" divides each error by its sample, and "entry" by its entry's largest sample. An
        array of shape (points,), (outputs, inputs) or that of `values` multiplies the errors.
    order : int, optional
        Exactly so many poles, both of a pair counted.
    dc : number, (outputs, inputs) array or True, optional
        The model's exact value at s = 0. True takes the sample there.
    reciprocal : bool
        A symmetric model.
    real_poles : bool
        A real model with no resonance, as of a thermal or an RC network.
    delay : bool, number or (outputs, inputs) array
        True finds each entry's delay, and takes it out. A time in seconds takes out that.
    passive : "s", "y" or "z", optional
        What the values are, if the model is to be passive at every frequency, as by
        `enforce_passivity`. It is then stable, and real unless a frequency is negative.

    Returns
    -------
    Fit
        Its poles are common to all entries.

    Notes
    -----
    A Loewner matrix gives the least order and the first poles. Vector fitting [1]_ [2]_ and
    variable projection [3]_ move them. A pole stays only if it explains more than noise would, on
    several samples, and leaves the model no less certain between them.

    References
    ----------
    .. [1] B. Gustavsen and A. Semlyen, IEEE Trans. Power Delivery 14, 1999, doi:10.1109/61.772353.
    .. [2] M. Berljafa and S. Güttel, SIAM J. Sci. Comput. 39, 2017, doi:10.1137/15M1025426.
    .. [3] L. Kaufman, BIT 15, 1975, doi:10.1007/BF01932995.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 5, 40)
    >>> result = fit(s, s / ((s + 1) * (s + 2)), tol=1e-9, real=True, stable=True)
    >>> result.converged, result.model.poles.real.round(9)
    (True, array([-2., -1.]))
    """
    samples, points = as_samples(s, values, limit=MAX_POINTS), np.ravel(np.asarray(s, complex))
    level, is_relative = as_tolerance(tol)
    if is_relative and weights is not None and str(weights) != "relative":
        raise InputError(f"tol={tol!r} is relative to each sample, so it takes no other weights")
    goal = Goal(level, as_count(max_poles, "max_poles", 0), progress)
    if kind := as_passive(passive, samples):
        real, stable, proper = real or points.imag.min() >= 0, True, proper or kind == "s"
    form = Form(bool(real or real_poles), bool(stable), bool(proper), bool(real_poles))
    weighting = as_weights("relative" if is_relative else weights, samples, len(points))
    given = whole = posed(samples, form, level, *weighting)
    measure = _Errors(given, points, np.asarray(values, complex))
    if reciprocal:
        samples, weighting = symmetrized(samples, *weighting)
    lags = _lags(delay, samples, form, level, bool(reciprocal))
    if reciprocal or lags.any():
        samples = advanced(samples, lags) if lags.any() else samples
        whole = posed(samples, form, level, *weighting)
    anchor = None if dc is None or dc is False else dc_anchor(dc, samples, form.real)
    if kind and anchor and not _is_passive(anchor.values.reshape(samples.shape), kind):
        raise InputError("the value at DC is not passive, so no passive model has it exactly")
    if kind and kind != "s" and (delay is True or lags.any()):
        raise InputError("a model with a delay is made passive for S only: fit S instead")
    if anchor:
        whole = replace(whole, anchors=(anchor,))
    if order is not None:
        order = as_count(order, "order", 0, whole.equations // (1 if form.real else 2) - 1)

    own = measure if samples is given.samples else _Errors(whole, samples.points, samples.values)
    found = search(whole, goal, own.by_sample, order)
    at_dc = anchor.values[0] if anchor else None
    finish = partial(_finished, dc=at_dc, reciprocal=bool(reciprocal), lags=lags)
    model = finish(found.fitted.model)
    error, spread = peak(measure(model)), Uncertainty(found.trial)
    outliers = samples.positions[found.outliers] if error > level else np.zeros(0, int)
    status = found.status
    if error <= level or (not level and status == "noise"):
        status = "converged"
    elif status == "converged":
        # Outliers, the samples' own asymmetry or the rounding of the terms stand in the way.
        status = "stalled" if reciprocal and not len(outliers) else "noise"
    goal.note(len(model.poles), error)
    estimates = spread.error(found.fitted), spread.noise, frozen(np.sort(outliers))
    radii = frozen(spread.of_poles(found.fitted))
    free = Fit(
        model, error, status, tuple(goal.history), *estimates, radii, _between=spread.between()
    )
    if not kind:
        return free

    problem = found.trial.problem.at(np.setdiff1d(whole.index, found.outliers))
    start = model.rational if isinstance(model, Delayed) else model
    goal = goal if order is None else replace(goal, max_poles=order)
    rational = made_passive(problem, start, kind, goal, lags, at_dc)
    model = model if rational is start else finish(rational)
    shift = distance(rational, start(samples.points[problem.index]), problem)
    return _passive_fit(free, model, peak(measure(model)), shift, kind, goal)


def _is_passive(value: Array, parameter: str) -> bool:
    return check_passivity(PoleResidue([], [], value), parameter=parameter).passive


def _passive_fit(
    free: Fit, model: PoleResidue, error: float, shift: float, parameter: str, goal: Goal
) -> Fit:
    """The result for a `model` that is `shift` away from the free one."""
    passive, status = check_passivity(model, parameter=parameter).passive, free.status
    if passive and error <= goal.tol:
        status = "converged"
    elif not passive or (free.converged and (goal.tol or error > WORTH * free.error)):
        status = "passivity"
    # A pole keeps its radius, and what it has moved. The others are not the samples' own.
    radii, moves = (
        np.full(len(model.poles), np.inf),
        np.abs(model.poles[:, None] - free.model.poles),
    )
    if moves.size:
        radii[moves.argmin(axis=0)] = free.uncertainties + moves.min(axis=0)
    goal.note(len(model.poles), error)
    estimates = float(np.hypot(free.estimated_error, shift)), free.noise, free.outliers
    history = tuple(goal.history)
    return Fit(model, error, status, history, *estimates, frozen(radii), passive, free.error)


class _Errors:
    """A model's weighted errors at the given points, computed as the caller would, and once."""

    def __init__(self, problem: Problem, points: Array, values: Array) -> None:
        self._problem, self._points, self._values = problem, points, values.reshape(len(points), -1)
        self._is_sorted = np.array_equal(points, problem.samples.points)
        self._last: tuple[PoleResidue, Array] | None = None

    def __call__(self, model: PoleResidue) -> Array:
        if self._last is None or self._last[0] is not model:
            problem, differences = self._problem, columns(model(self._points))
            differences -= self._values
            sizes = np.abs(differences) / problem.scales
            if self._is_sorted:
                sizes *= problem.weights
            else:
                # The samples rise by imaginary and then real part, and NumPy sorts the other way.
                known, wanted = (1j * x.conj() for x in (problem.samples.points, self._points))
                sizes *= problem.weights[known.searchsorted(wanted)]
            self._last = model, sizes.max(axis=1)
        return self._last[1]

    def by_sample(self, model: PoleResidue) -> Array:
        """At the problem's own samples."""
        errors = self(model) if self._is_sorted else self(model)[self._problem.samples.positions]
        return np.asarray(errors[self._problem.index])


def _lags(
    delay: ArrayLike | bool, samples: Samples, form: Form, tol: float, reciprocal: bool
) -> Array:
    if delay is True:
        return delays(samples, form, tol)
    lags = as_delay(0 if delay is False or delay is None else delay, samples.shape)
    if reciprocal and not np.array_equal(lags, np.transpose(lags)):
        raise InputError("the delays of a reciprocal model must be symmetric")
    return np.ravel(lags)


def _finished(model: PoleResidue, dc: Array | None, reciprocal: bool, lags: Array) -> PoleResidue:
    """With its symmetry and its value at DC made exact, and its delays put back."""
    if dc is not None:
        miss = dc.reshape(model.shape) - model(0.0)
        constant = model.constant + (miss.real if model.is_real and not dc.imag.any() else miss)
        model = PoleResidue(model.poles, model.residues, constant, model.polynomial)
    if reciprocal and model.shape:
        terms = (model.residues, model.constant, model.polynomial)
        model = PoleResidue(model.poles, *((x + x.mT) / 2 for x in terms))
    return Delayed(model, lags.reshape(model.shape)) if lags.any() else model
