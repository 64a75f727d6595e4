"""The pole-residue model that best predicts a response from its samples (spec/fitting.md)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation.accuracy import Accuracy
from ..estimation.estimator import estimate
from ..estimation.order_search import MAX_POLES, Goal
from ..estimation.problem import Form, posed
from ..estimation.refinement import attained
from ..models.delayed import Delayed, as_delay
from ..models.passivity import check_passivity
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_count
from ..numerics.samples import Samples, as_samples
from ..numerics.threads import one_thread
from .delay import advanced, delays
from .open_ports import with_open_ports, with_value_at_dc, without_faint_integrators
from .options import MAX_POINTS, as_aim, as_parameter, as_weights, dc_anchor, symmetrized
from .passive_fit import passive_fit
from .report import Measure, reported
from .result import Fit


@one_thread()
def fit(
    s: ArrayLike,
    values: ArrayLike,
    *,
    tol: float | str | None = None,
    parameter: str | None = None,
    real: bool = False,
    stable: bool = False,
    proper: bool = False,
    max_poles: int = MAX_POLES,
    progress: Callable[[int, float], object] | None = None,
    weights: str | ArrayLike | None = None,
    order: int | None = None,
    dc: ArrayLike | bool | None = None,
    reciprocal: bool = False,
    real_poles: bool = False,
    delay: ArrayLike | bool = False,
    passive: str | None = None,
    strictly_proper: bool = False,
) -> Fit:
    """Fit the smallest model that is accurate enough, or else the one that predicts best.

    Parameters
    ----------
    s : (points,) array
        In rad/s. For a frequency f in hertz, s is 2πjf.
    values : (points,) or (points, outputs, inputs) array
    tol : float or str, optional
        By default 1e-3 of the largest sample and 1% in what is read, but never less than the data's
        own error: each entry against its local level, and of a network also Z, Y and the loss.
        A number is the largest error wanted, relative to the largest sample. "noise" asks for the
        noise's own level. "-60dB" is 1e-3. "0.1dB" is that accuracy at every sample, with relative
        weights. With `weights` alone it is 1e-3.
    parameter : "s", "y" or "z", optional
        What the values are, if they are a network's. A model of S is then proper.
    real : bool
        Poles and residues in conjugate pairs. Samples at positive frequencies are enough.
    stable : bool
        Every pole in the open left half-plane. Unless `tol` is a number, a pole may also be at 0.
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
    strictly_proper : bool
        No constant either, so that the model falls to 0 at infinity. It needs an `order`.

    Returns
    -------
    Fit
        Its poles are common to all entries. Unless `tol` is a number, they may be repeated.

    Notes
    -----
    A Loewner matrix gives the least order and the first poles. Vector fitting [1]_ [2]_ and
    variable projection [3]_ move them. A pole stays only if it explains more than noise would, on
    several samples, and leaves the model no less certain between them. The default accuracy is
    reached by iteratively reweighted least squares, and is defined in spec/accuracy.md.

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
    given, points = as_samples(s, values, limit=MAX_POINTS), np.ravel(np.asarray(s, complex))
    aim = as_aim(tol, weights)
    level = aim.level
    kind, passive = as_parameter(parameter, passive, given)
    if passive:
        real, stable = real or points.imag.min() >= 0, True
    if strictly_proper and (not order or kind or not (dc is None or dc is False)):
        raise InputError(
            "strictly_proper needs an order of 1 or more, and takes no dc, parameter or passive"
        )
    proper = proper or strictly_proper or kind == "s"
    kinds = bool(real or real_poles), bool(stable), bool(proper), bool(real_poles)
    form = Form(*kinds, strictly_proper=bool(strictly_proper))
    samples, weighting = given, as_weights(aim.weights, given, len(points))
    whole = asked = posed(given, form, level, *weighting)
    if reciprocal:
        samples, weighting = symmetrized(samples, *weighting)
    accuracy = Accuracy(samples, kind) if aim.is_default else None
    lags = _lags(delay, samples, form, level, bool(reciprocal))
    if reciprocal or lags.any():
        samples = advanced(samples, lags) if lags.any() else samples
        whole = posed(samples, form, level, *weighting)
    anchor = None if dc is None or dc is False else dc_anchor(dc, samples, form.real)
    if passive and anchor and not _is_passive(anchor.values.reshape(samples.shape), passive):
        raise InputError("the value at DC is not passive, so no passive model has it exactly")
    if passive in ("y", "z") and (delay is True or lags.any()):
        raise InputError("a model with a delay is made passive for S only: fit S instead")
    if anchor:
        whole = replace(whole, anchors=(anchor,))
    if order is not None:
        order = as_count(order, "order", 0, whole.equations // (1 if form.real else 2) - 1)
    goal = Goal(level, as_count(max_poles, "max_poles", 0), progress, order=order)

    found = estimate(whole, goal, accuracy, simple=not accuracy and level > 0)
    finish = _Finish(anchor.values[0] if anchor else None, bool(reciprocal), lags)
    allowed = attained(found, accuracy) if accuracy else None
    if allowed is not None and kind in ("s", "y") and form.real and not (anchor or lags.any()):
        most = goal.max_poles if order is None else None
        found, at_dc = with_open_ports(found, kind, allowed, most)
        finish = replace(finish, dc=at_dc)
    model = found.fitted.model
    if allowed is not None and 0 in model.poles:
        model = without_faint_integrators(model, samples.points, allowed)
    model = finish(model)
    measure = Measure(asked, points, np.asarray(values, complex), accuracy, bool(reciprocal))
    free = reported(found, model, measure, goal)
    if not passive:
        return free
    return passive_fit(
        free,
        found,
        whole,
        goal,
        passive,
        accuracy=accuracy,
        allowed=allowed,
        dc=finish.dc,
        finish=finish,
        measure=measure.error,
    )


@dataclass(frozen=True, eq=False)
class _Finish:
    """Makes a model's symmetry and its value at DC exact, and puts its delays back."""

    dc: Array | None
    reciprocal: bool
    lags: Array

    def __call__(self, model: PoleResidue) -> PoleResidue:
        if self.dc is not None:
            model = with_value_at_dc(model, self.dc)
        if self.reciprocal and model.shape:
            terms = model.residues, model.constant, model.polynomial
            model = PoleResidue(model.poles, *((x + x.mT) / 2 for x in terms), powers=model.powers)
        return Delayed(model, self.lags.reshape(model.shape)) if self.lags.any() else model


def _is_passive(value: Array, parameter: str) -> bool:
    return check_passivity(PoleResidue([], [], value), parameter=parameter).passive


def _lags(
    delay: ArrayLike | bool, samples: Samples, form: Form, tol: float, reciprocal: bool
) -> Array:
    if delay is True:
        return delays(samples, form, tol)
    lags = as_delay(0 if delay is False or delay is None else delay, samples.shape)
    if reciprocal and not np.array_equal(lags, np.transpose(lags)):
        raise InputError("the delays of a reciprocal model must be symmetric")
    return np.ravel(lags)
