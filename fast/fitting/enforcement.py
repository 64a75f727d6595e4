"""The closest model that is passive on the whole axis (spec/passivity.md)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation.accuracy import Accuracy, Unresolved
from ..estimation.order_search import MAX_POLES, Goal
from ..estimation.problem import Form, Problem, posed
from ..models.delayed import Delayed
from ..models.direct_current import open_modes
from ..models.frequency_response import band_of, resolving_grid
from ..models.model import Model
from ..models.other_libraries import as_model
from ..models.passivity import as_network_model, check_passivity
from ..models.pole_residue import PoleResidue
from ..models.port_references import references_of
from ..models.power_balance import nearest_passive
from ..numerics.arrays import Array, as_count, as_vector, columns, peak
from ..numerics.samples import as_samples
from ..numerics.threads import one_thread
from .delay import advanced
from .options import MAX_POINTS, as_aim, as_weights
from .passive_accuracy import by_default, error_of
from .passive_poles import WORTH, passive_trial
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
    converged : bool
        Whether `model` is passive, and as accurate as was asked or as the given model was.
    unresolved : tuple of Unresolved
        Under the default accuracy, each quantity and band in which `model` and the samples differ
        by more than 1%.
    """

    model: PoleResidue
    passive: bool
    error: float
    free_error: float
    converged: bool = False
    unresolved: tuple[Unresolved, ...] = ()


@one_thread()
def enforce_passivity(
    model: Model,
    s: ArrayLike | None = None,
    values: ArrayLike | None = None,
    *,
    parameter: str = "s",
    tol: float | str | None = None,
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
    tol : float or str, optional
    weights : str or array, optional
        As for `fit`, with the same default. Poles are added while the error is above both the
        tolerance and the given model's.
    max_poles : int, optional
        The limit on the given poles and the added ones together.

    Returns
    -------
    Enforcement
        A real model stays real, a symmetric one symmetric, and a delay stays as it is. A port
        that is open at DC stays exactly open.

    Notes
    -----
    Unstable poles are mirrored. For given poles the residues are the least-squares solution under
    a convex condition, found by cutting planes [1]_, or for many ports by the alternating
    direction method of multipliers [2]_. Where that costs accuracy,
    damped poles are added outside the band.

    References
    ----------
    .. [1] J. E. Kelley, J. SIAM 8, 1960, doi:10.1137/0108053.
    .. [2] S. Boyd, N. Parikh, E. Chu, B. Peleato and J. Eckstein, Foundations and Trends in Machine
       Learning 3, 2011, doi:10.1561/2200000016.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 1, 50)
    >>> active = PoleResidue([-10], [-10], 1.5)  # a gain of 0.5 at DC, and of 1.5 at infinity
    >>> result = enforce_passivity(active, s)
    >>> result.passive, result.error < 1e-3
    (True, True)
    """
    references, aim = references_of(model, parameter), as_aim(tol, weights)
    model = as_model(model)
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
    problem = posed(rational, form, aim.level, *as_weights(aim.weights, samples, len(points)))
    accuracy = Accuracy(samples, parameter) if aim.is_default else None
    most = (
        len(start.poles) + MAX_POLES if max_poles is None else as_count(max_poles, "max_poles", 0)
    )
    goal, dc = Goal(aim.level, most), _open_value(start, parameter)
    mend = partial(made_passive, start=start, parameter=parameter, delays=delays, dc=dc)
    free_error = error_of(start, problem)
    if references:
        if not check_passivity(model, references=references).passive:
            raise InputError(
                f"S in {references.waves} waves with complex references cannot be made passive: "
                "renormalize it to resistances first"
            )
        found, is_met = start, True
    elif accuracy:
        found, is_met = by_default(mend, problem, start, goal, accuracy, accuracy.allowed)
    else:
        found = mend(problem, goal)
        is_met = error_of(found, problem) <= max(aim.level, WORTH * free_error)
    result = Delayed(found, model.delay) if isinstance(model, Delayed) else found
    passive = check_passivity(result, parameter=parameter, references=references).passive
    unresolved = accuracy.unresolved(result, np.zeros(0, int)) if accuracy else ()
    errors = error_of(found, problem), free_error
    return Enforcement(result, passive, *errors, passive and is_met, unresolved)


def made_passive(
    problem: Problem,
    goal: Goal,
    start: PoleResidue,
    parameter: str,
    delays: Array,
    dc: Array | None = None,
) -> PoleResidue:
    """The rational part of a passive model, from that of one that is fitted to `problem`."""
    if not problem.on_axis:
        raise InputError("passivity needs samples on the imaginary axis, at s = 2πjf")
    whole = Delayed(start, delays.reshape(start.shape)) if delays.any() else start
    if (check := check_passivity(whole, parameter=parameter)).passive:
        return start
    if delays.any() and parameter != "s":
        raise InputError("a model with a delay is made passive for S only: fit S instead")
    ripples = isinstance(as_network_model(whole, parameter), Delayed)
    condition = Condition(parameter, delays if ripples else None, dc)
    size = 1.0 if parameter == "s" else peak(problem.samples.values) or 1.0
    # Under weights, a gain bounds no error: it may stand where they are highest.
    is_plain = problem.precision is None and not check.faults
    gain = -check.margin / size if is_plain else np.inf
    rest, lossless = _without_pole_at_zero(start, parameter)
    values = problem.samples.values - columns(lossless(problem.samples.points))
    own = replace(problem, samples=replace(problem.samples, values=values))
    found = passive_trial(own, rest, condition, goal, error_of(start, problem), gain).model
    poles = np.append(found.poles, lossless.poles)
    order = np.lexsort((poles.real, poles.imag))
    residues = np.concatenate([columns(found.residues), columns(lossless.residues)])[order]
    terms = [
        np.reshape(x, (-1, *start.shape)) for x in (residues, found.constant, found.polynomial)
    ]
    # The mean of a passive matrix and its transpose is passive, since the set is convex.
    if start.shape and _is_symmetric(start) and _is_symmetric_delay(delays, start.shape):
        terms = [(x + x.mT) / 2 for x in terms]
    found = PoleResidue(poles[order], terms[0], terms[1][0], terms[2])
    return found if dc is not None else _no_worse_than_zero(found, problem)


def _without_pole_at_zero(model: PoleResidue, parameter: str) -> tuple[PoleResidue, PoleResidue]:
    """The rest of Y or Z, and the nearest capacitors or inductors to its simple pole at 0.

    They absorb no power, so the rest can be made passive alone, and the pole stays at 0.
    """
    at_zero = model.poles == 0
    if parameter == "s" or np.count_nonzero(at_zero) != 1:
        return model, PoleResidue([], [], np.zeros(model.shape))
    residue = np.atleast_2d(model.residues[at_zero][0])
    residue = residue.real if model.is_real else residue
    # A port that the pole does not reach has no share in it, not even by rounding.
    is_reached = residue.diagonal().real > 0
    reached = np.outer(is_reached, is_reached)
    levels, modes = np.linalg.eigh(reached * (residue + residue.conj().T) / 2)
    residue = reached * ((modes * np.maximum(levels, 0)) @ modes.conj().T)
    terms = model.poles[~at_zero], model.residues[~at_zero], model.constant, model.polynomial
    rest = PoleResidue(*terms, powers=model.powers[~at_zero])
    if not residue.any():
        return rest, PoleResidue([], [], np.zeros(model.shape))
    return rest, PoleResidue([0], residue.reshape(1, *model.shape))


def _open_value(model: PoleResidue, parameter: str) -> Array | None:
    """The passive value at DC that is nearest to that of `model`, if a mode is open there."""
    if parameter == "z" or not model.is_real or 0 in model.poles:
        return None
    dc = np.atleast_2d(model(0.0).real)
    if not open_modes(model, parameter).size:
        return None
    return nearest_passive(dc[None], parameter).ravel() + 0j


def _no_worse_than_zero(model: PoleResidue, problem: Problem) -> PoleResidue:
    """The best fraction of `model`, if it is further from the samples than 0 is.

    Least squares does not bound the largest error. Every fraction of a passive model is passive,
    and the error is convex in it.
    """

    def scaled(share: float) -> PoleResidue:
        terms = model.residues, model.constant, model.polynomial
        return PoleResidue(model.poles, *(share * x for x in terms))

    if error_of(model, problem) <= error_of(scaled(0), problem):
        return model
    shares = np.append(0, 0.8 ** np.arange(100))
    return min(map(scaled, shares.tolist()), key=lambda x: error_of(x, problem))


def _is_symmetric(model: PoleResidue) -> bool:
    """To the rounding of a fit of symmetric samples."""
    values = model(model._probes())
    return peak(values - values.mT) <= 1e-12 * peak(values)


def _is_symmetric_delay(delays: Array, shape: tuple[int, ...]) -> bool:
    return not delays.any() or np.array_equal(delays.reshape(shape), delays.reshape(shape).T)


def _around(model: PoleResidue) -> Array:
    omega = resolving_grid(model.poles, *band_of(model.poles))
    return np.asarray(1j * (omega if model.is_real else np.append(-omega, omega)))
