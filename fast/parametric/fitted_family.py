"""The family that best predicts sweeps at other parameter values (spec/families.md)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation import Form, Unresolved
from ..fitting.fit import fit
from ..fitting.options import MAX_POINTS, Aim, as_aim, as_parameter, as_weights
from ..fitting.result import Fit
from ..models.other_libraries import as_model
from ..models.passivity import stability_of
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_choice, as_complex, columns, frozen
from ..numerics.samples import Samples, as_samples
from ..numerics.threads import one_thread
from .error_estimate import Estimate, chosen, probes_of
from .predictors import Joint, Predictor
from .selection import EXACT, Selection
from .space import as_space
from .sweeps import Sweeps, own_errors

METHODS = ("auto", "joint", "poles", "responses")
CURVES = ("linear", "spline", "hermite")
MAX_VALUES = 20_000_000
SCAN = 256
"""The parameter values at which the joint function's poles are looked at."""
UNRELIABLE = 0.1
"""With an error of this share of the peak, a model is a decibel off, and its estimate is rough."""
MOST_EXCESS = 5
"""An error may be twice its estimate. With so many times the 1% allowed, that makes 10%."""


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """What `fit_family` returns: ``family(p)`` is the `PoleResidue` model at p.

    An error is the largest over the band, relative to the peak at that parameter value, and
    weighted if `weights` were given.

    Attributes
    ----------
    parameters : array
        The distinct sampled values, in rising order.
    method : "joint", "poles" or "responses"
    variant : str
        Its orders and degrees, in words.
    estimated_error : float
        The likely largest error between the sampled values. It is infinite if they are too few to
        leave one out. It says nothing of values beyond them.
    excess : float or None
        Under the default accuracy, that estimate in multiples of the errors that it allows.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band that is not confirmed to 1% between the
        sweeps, because of their own errors or their spacing.
    reliable : bool
        Whether `estimated_error` is below 0.1. Under the default accuracy, `excess` must also be
        at most 5, and the fits that were made of single sweeps must have converged.
    suggestion : float, or a tuple for several parameters
        The value to sample next: where the rival methods differ most from this one.
    errors : dict
        For each method that was tried, its least error at the sweeps that were left out.
    left_out : dict
        This method's error at each of those, by its position in `parameters`.
    """

    _predictor: Predictor
    _estimate: Estimate

    def __call__(self, p: ArrayLike) -> PoleResidue:
        with one_thread():
            self._predictor.sweeps.space.place(p)
            return self._predictor.model(np.asarray(p))

    @property
    def parameters(self) -> Array:
        space = self._predictor.sweeps.space
        return frozen(space.points[:, 0] if space.scalar else space.points)

    @property
    def method(self) -> str:
        return self._predictor.name

    @property
    def variant(self) -> str:
        return self._predictor.variant

    @property
    def estimated_error(self) -> float:
        return self._estimate.error

    @property
    def excess(self) -> float | None:
        return self._estimate.excess

    @property
    def unresolved(self) -> tuple[Unresolved, ...]:
        return self._estimate.unresolved

    @property
    def reliable(self) -> bool:
        is_accurate = (self.excess or 0) <= MOST_EXCESS and self._estimate.fits_converged
        return is_accurate and self.estimated_error < UNRELIABLE

    @property
    def suggestion(self) -> Any:
        return self._predictor.sweeps.space.point(self._estimate.next_place)

    @property
    def errors(self) -> dict[str, float]:
        return dict(self._estimate.by_method)

    @property
    def left_out(self) -> dict[int, float]:
        return dict(self._estimate.left_out)

    @cached_property
    def unstable_at(self) -> tuple[Any, ...]:
        """Among 256 values over the whole range, those where the joint function is unstable.

        Unless unstable models are allowed, `family(p)` is a stable fit of that function there.
        """
        predictor, space = self._predictor, self._predictor.sweeps.space
        if not isinstance(predictor, Joint):
            return ()
        poles = ((x, predictor.function.poles_at(x)) for x in probes_of(space, SCAN))
        is_stable = ((x, stability_of(PoleResidue(p, 0 * p))) for x, p in poles)
        return tuple(space.point(place) for place, stable in is_stable if stable is False)

    def __repr__(self) -> str:
        choice = f"{self.method} ({self.variant}), error about {self.estimated_error:.1e}"
        return f"<Family: {len(self.parameters)} sweeps, {choice}>"


@one_thread()
def fit_family(
    parameters: ArrayLike,
    s: ArrayLike,
    values: ArrayLike | None = None,
    *,
    models: Sequence[Any] | None = None,
    method: str = "auto",
    curve: str | None = None,
    tol: float | str | None = None,
    weights: str | ArrayLike | None = None,
    parameter: str | None = None,
    real: bool = True,
    stable: bool = True,
    proper: bool = False,
    log: bool | Sequence[bool] = False,
    extrapolate: bool = False,
) -> Family:
    """A model for every parameter value, from sweeps at a few, with an estimate of its error.

    Parameters
    ----------
    parameters : (sweeps,) or (sweeps, parameters) array
        In any order. Several parameters may lie on a grid or be scattered.
    s : (points,) array
        The same for all sweeps, in rad/s: 2πjf for frequencies f in hertz.
    values : (sweeps, points) or (sweeps, points, outputs, inputs) array, optional
    models : sequence, optional
        One for each sweep. With `values` they are taken as fits of those. Without, they are exact
        at every frequency, and `s` only says where errors count.
    method : "auto", "joint", "poles" or "responses"
        One rational function of s and the parameters, pole matching, or interpolated responses.
    curve : "linear", "spline" or "hermite", optional
        For the method "poles": what joins the matched poles. By default it is a line or a spline,
        whichever predicts better.
    tol : float or str, optional
        By default as for `fit`, at the sweeps and between them: 1e-3 of the peak and 1% in what is
        read, but never less than the sweeps' own errors. A number is for the fits of single sweeps
        and of single results, relative to their largest value.
    weights : str or array, optional
        As for `fit`. An array is that of one sweep, and holds for all.
    parameter : "s", "y" or "z", optional
        What the values are, if they are a network's. Under the default accuracy, a port that is
        open at DC in all sweeps is then open in each result.
    real, stable, proper : bool
        As for `fit`.
    log, extrapolate
        As for `interpolate_poles`.

    Returns
    -------
    Family

    Notes
    -----
    The joint function is fitted by the parameterized Sanathanan–Koerner iteration [1]_, and poles
    are matched as by `interpolate_poles` [2]_. The methods and their degrees are compared by
    leave-one-out cross-validation. The winner of such a contest has been lucky, so its estimate is
    raised by what separates it from its rivals between the sweeps.

    References
    ----------
    .. [1] P. Triverio, S. Grivet-Talocia and M. Nakhla, IEEE Trans. Advanced Packaging 32, 2009,
       doi:10.1109/TADVP.2008.2007913.
    .. [2] Y. Yue, L. Feng and P. Benner, Adv. Model. Simul. Eng. Sci. 6, 2019,
       doi:10.1186/s40323-019-0134-y.

    Examples
    --------
    >>> s, dampings = 1j * np.linspace(0, 3, 60), [1, 1.5, 2.5, 3]
    >>> family = fit_family(dampings, s, [1 / (s**2 + c * s + 1) for c in dampings])
    >>> family.method, family.estimated_error < 1e-6, family(2.9).poles.real.round(6)
    ('joint', True, array([-2.5, -0.4]))
    """
    method, aim = as_choice(method, "method", METHODS), as_aim(tol, weights)
    if curve is not None and method != "poles":
        raise InputError('a curve joins matched poles, so it needs method="poles"')
    curve = None if curve is None else as_choice(curve, "curve", CURVES)
    given = None if models is None else [as_model(x) for x in models]
    if values is None and given is None:
        raise InputError("give the sweeps' values, or their models")
    grid, data = _as_sweeps(s, [x(s) for x in given or ()] if values is None else values)
    aim, kind = _in_order(aim, grid, np.size(s)), as_parameter(parameter, None, grid)[0]
    form = Form(bool(real), bool(stable), bool(proper or kind == "s"))
    if given is not None and len(given) != len(data):
        raise InputError(f"there are {len(given)} models for {len(data)} sweeps")
    space, first = as_space(
        parameters, len(data), log, extrapolate, lambda i, j: np.array_equal(data[i], data[j])
    )
    data, fits = data[first], []
    if given is None:
        fits = [_single_fit(replace(grid, values=x), aim, kind, form) for x in data]
    own = [x.model for x in fits] if given is None else [given[k] for k in first]
    sweeps = Sweeps(space, grid.points, tuple(own), form, aim, values is not None, kind)
    if sweeps.values.shape != data.shape:
        raise InputError("the models have not the shape of the values")
    if aim.is_default:
        for sweep, found in zip(data, fits, strict=False):
            sweep[found.outliers] = columns(found.model(grid.points))[found.outliers]
        sweeps = replace(sweeps, own_errors=own_errors(data, sweeps.values))
    elif not aim.level:
        unit = replace(sweeps, aim=replace(aim, level=1.0))
        sweeps = replace(sweeps, aim=replace(aim, level=max(Selection(unit, data).floor, EXACT)))
    if not (candidates := Selection(sweeps, data).candidates(method, curve)):
        raise InputError("a joint fit needs a sweep to spare, and more points than poles")
    predictor, estimate = chosen(candidates, data)
    is_fitted = not aim.is_default or all(x.converged for x in fits)
    return Family(predictor, estimate._replace(fits_converged=is_fitted))


def aim_keywords(aim: Aim) -> dict[str, Any]:
    """The `tol` and `weights` that ask for `aim`."""
    return {"tol": None if aim.is_default else aim.level or "noise", "weights": aim.weights}


def _single_fit(samples: Samples, aim: Aim, parameter: str | None, form: Form) -> Fit:
    return fit(
        samples.points,
        samples.values.reshape(-1, *samples.shape),
        **aim_keywords(aim),
        parameter=parameter,
        real=form.real,
        stable=form.stable,
        proper=form.proper,
    )


def _in_order(aim: Aim, grid: Samples, count: int) -> Aim:
    """With its weights checked. Those for the caller's `count` points then follow the grid's."""
    by_sample, _ = as_weights(aim.weights, grid, count)
    if by_sample is None or isinstance(aim.weights, str):
        return aim
    return replace(aim, weights=np.real(np.asarray(aim.weights, complex))[grid.positions])


def _as_sweeps(s: ArrayLike, values: Any) -> tuple[Samples, Array]:
    """The first sweep, whose points rise, and all values as (sweeps, points, entries)."""
    data = as_complex(values, "values")
    if data.ndim not in (2, 4) or not len(data):
        raise InputError(
            "values must have shape (sweeps, points) or (sweeps, points, outputs, inputs), "
            f"not {data.shape}"
        )
    if data.size > MAX_VALUES:
        raise InputError(f"{data.size:,} values are more than the limit of {MAX_VALUES:,}")
    samples = [as_samples(s, x, limit=MAX_POINTS) for x in data]
    if len(samples[0].points) < 2 or samples[0].points.real.any():
        raise InputError("a sweep needs two points or more, at s = 2πjf")
    return samples[0], np.array([x.values for x in samples])
