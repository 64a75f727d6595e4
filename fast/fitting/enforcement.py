"""The closest model that is passive on the whole axis (spec/passivity.md)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation.order_search import Goal
from ..estimation.problem import Form, Problem, posed
from ..models.delayed import Delayed
from ..models.frequency_response import band_of, resolving_grid
from ..models.model import Model
from ..models.other_libraries import as_model
from ..models.passivity import as_network_model, check_passivity
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, as_count, as_positive, as_vector, columns, peak
from ..numerics.samples import as_samples
from ..numerics.threads import one_thread
from .delay import advanced
from .options import MAX_POINTS, as_weights
from .passive_poles import passive_trial
from .passive_residues import Condition


@dataclass(frozen=True, eq=False)
class Enforcement:
    """The outcome of `enforce_passivity`. Errors are weighted, and over the largest sample.

    Attributes
    ----------
    model : PoleResidue
    passive : bool
        The verdict of `check_passivity` on `model`, for the whole axis.
    error : float
        The largest error of `model` at the samples.
    free_error : float
        That of the given model. The difference is what passivity has cost.
    """

    model: PoleResidue
    passive: bool
    error: float
    free_error: float


@one_thread()
def enforce_passivity(
    model: Model,
    s: ArrayLike | None = None,
    values: ArrayLike | None = None,
    *,
    parameter: str = "s",
    tol: float = 1e-3,
    weights: str | ArrayLike | None = None,
    max_poles: int | None = None,
) -> Enforcement:
    """The closest model that is passive at every frequency. A passive one stays as it is.

    Parameters
    ----------
    model : Model
        Scalar or square, or anything that `as_model` takes.
    s : (points,) array, optional
        Where it must stay accurate: 2πjf for frequencies f in hertz. By default from a decade
        below its slowest pole to a decade above its fastest.
    values : (points,) or (points, ports, ports) array, optional
        The samples that it was fitted to. By default its own values at `s`.
    parameter : "s", "y" or "z"
        What the model's values are.
    tol : float
        Poles are added while the error is above both this and the given model's.
    weights : str or array, optional
        As for `fit`.
    max_poles : int, optional
        The limit on the given poles and the added ones together.

    Returns
    -------
    Enforcement
        A real model stays real, a symmetric one symmetric, and a delay stays as it is.

    Notes
    -----
    Unstable poles are mirrored. For given poles the residues are the least-squares solution under
    a convex condition, found by the alternating direction method of multipliers [1]_. Where that
    costs accuracy, damped poles are added outside the band.

    References
    ----------
    .. [1] S. Boyd, N. Parikh, E. Chu, B. Peleato and J. Eckstein, Foundations and Trends in Machine
       Learning 3, 2011, doi:10.1561/2200000016.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 1, 50)
    >>> active = PoleResidue([-10], [-10], 1.5)  # a gain of 0.5 at DC, and of 1.5 at infinity
    >>> result = enforce_passivity(active, s)
    >>> result.passive, result.error < 1e-3
    (True, True)
    """
    model, tol = as_model(model), as_positive(tol, "tol")
    as_network_model(model, parameter)
    delays = np.ravel(model.delay) if isinstance(model, Delayed) else np.zeros(1)
    start = model.rational if isinstance(model, Delayed) else model.to_pole_residue()
    if s is None and values is not None:
        raise InputError("values need their points s")
    points = _around(start) if s is None else as_vector(s, "s")
    samples = as_samples(points, model(points) if values is None else values, limit=MAX_POINTS)
    if (samples.shape or (1, 1)) != (model.shape or (1, 1)):
        raise InputError(f"the model has the shape {model.shape}, and the values {samples.shape}")
    rational = advanced(samples, delays) if delays.any() else samples
    form = Form(real=start.is_real, stable=True)
    problem = posed(rational, form, tol, *as_weights(weights, samples, len(points)))
    most = len(start.poles) + 300 if max_poles is None else as_count(max_poles, "max_poles", 0)
    found = made_passive(problem, start, parameter, Goal(tol, most), delays)
    errors = (error_of(x, problem) for x in (found, start))
    found = Delayed(found, model.delay) if isinstance(model, Delayed) else found
    return Enforcement(found, check_passivity(found, parameter=parameter).passive, *errors)


def made_passive(
    problem: Problem,
    start: PoleResidue,
    parameter: str,
    goal: Goal,
    delays: Array,
    dc: Array | None = None,
) -> PoleResidue:
    """The rational part of a passive model, from that of one that is fitted to `problem`."""
    if not problem.on_axis:
        raise InputError("passivity needs samples on the imaginary axis, at s = 2πjf")
    whole = Delayed(start, delays.reshape(start.shape)) if delays.any() else start
    if (check := check_passivity(whole, parameter=parameter)).passive:
        return start
    ripples = isinstance(as_network_model(whole, parameter), Delayed)
    condition = Condition(parameter, delays if ripples else None, dc)
    size = 1.0 if parameter == "s" else peak(problem.samples.values) or 1.0
    gain = np.inf if check.faults else -check.margin / size
    found = passive_trial(problem, start, condition, goal, error_of(start, problem), gain).model
    terms = [
        np.reshape(x, (-1, *start.shape))
        for x in (found.residues, found.constant, found.polynomial)
    ]
    # The mean of a passive matrix and its transpose is passive, since the set is convex.
    if start.shape and _is_symmetric(start) and _is_symmetric_delay(delays, start.shape):
        terms = [(x + x.mT) / 2 for x in terms]
    return PoleResidue(found.poles, terms[0], terms[1][0], terms[2])


def error_of(model: PoleResidue, problem: Problem) -> float:
    """The largest weighted error at the samples of `problem`."""
    return distance(model, problem.samples.values[problem.index], problem)


def distance(model: PoleResidue, values: Array, problem: Problem) -> float:
    """The largest weighted difference from `values`, a row for each sample of `problem`."""
    misses = columns(model(problem.samples.points[problem.index])) - columns(values)
    return peak(np.abs(misses) * problem.weights[problem.index] / problem.scales)


def _is_symmetric(model: PoleResidue) -> bool:
    """To the rounding of a fit of symmetric samples."""
    values = model(model._probes())
    return peak(values - values.mT) <= 1e-12 * peak(values)


def _is_symmetric_delay(delays: Array, shape: tuple[int, ...]) -> bool:
    return not delays.any() or np.array_equal(delays.reshape(shape), delays.reshape(shape).T)


def _around(model: PoleResidue) -> Array:
    omega = resolving_grid(model.poles, *band_of(model.poles))
    return np.asarray(1j * (omega if model.is_real else np.append(-omega, omega)))
