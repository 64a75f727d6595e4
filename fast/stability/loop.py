"""A loop gain: its closed loop, its margins, and one verdict from both (spec/stability.md)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..estimation import OF_READING
from ..numerics.arrays import EPS, Array, as_complex, columns
from ..numerics.samples import Samples, as_samples
from ..numerics.threads import one_thread
from .curve import LEAST_POINTS, MAX_POINTS, as_line, intervals_of, is_on_axis
from .loop_model import fitted_loop
from .margins import LoopMargins, Tube, margins_of
from .nyquist import unstable_count, unstable_poles
from .result import Finding

GAIN_PRECISION = 1e-6
"""Of |L|: the least error that a gain is taken to have. It is far below any noise, and above the
least error of the closed loop's fit. So that fit weighs its samples as noise in L calls for."""


@one_thread()
def loop_margins(s: ArrayLike, values: ArrayLike, *, gain_error: ArrayLike = 0) -> LoopMargins:
    """The margins of a loop of negative feedback, from samples of its gain L.

    Parameters
    ----------
    s : (points,) array
        Points jω with ω ≥ 0, in rad/s.
    values : (points,) array
    gain_error : number or (points,) array
        A bound on an error of the values that they do not show, as when a model gave them.

    Returns
    -------
    LoopMargins
        In decibels and degrees, at frequencies in rad/s. With fewer than 8 samples there are none.

    Notes
    -----
    The crossings [1]_ are those of a rational `fit`, with a delay if the samples show one, so a
    resonance between two samples has its true height. The uncertainties follow from the misfit, to
    first order. The margins' signs do not tell stability if the open loop is unstable or crosses
    several times: `check_stability` with `loop_gain` does, and gives these margins too.

    References
    ----------
    .. [1] H. W. Bode, Network Analysis and Feedback Amplifier Design, 1945, chapter 18.

    Examples
    --------
    >>> s = 1j * np.geomspace(0.01, 100, 81)
    >>> found = loop_margins(s, 4 / (1 + s) ** 3)
    >>> round(found.gain, 2), round(found.gain_omega**2, 2), round(found.phase, 1)
    (6.02, 3.0, 27.1)
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    if samples.values.shape[1] > 1 or not is_on_axis(samples.points):
        raise InputError("margins need a single loop's gain, at points s = 2πjf")
    tube = tube_of(samples, as_gain_error(gain_error, s, samples))
    return margins_of(tube) if tube else LoopMargins(None, None, None, None)


def as_gain_error(gain_error: ArrayLike, s: ArrayLike, samples: Samples) -> Array:
    """The checked bound for each of the `samples`, which were given at the points `s`."""
    errors, count = as_complex(gain_error, "gain_error"), np.size(s)
    if errors.shape not in ((), (count,)) or errors.imag.any() or np.any(errors.real < 0):
        raise InputError("gain_error must be a size of 0 or more, or one for each point")
    return np.asarray(np.broadcast_to(errors.real, count)[samples.positions])


def tube_of(samples: Samples, errors: Array) -> Tube | None:
    """The model of a single loop with its bounds. None if the samples are too few for one."""
    line = as_line(np.abs(samples.points.imag), _upper(samples), True)
    used = line.x > 0  # at 0 Hz, an integrator's gain is whatever its simulator leaks
    if np.count_nonzero(used) < LEAST_POINTS:
        return None
    order = np.argsort(np.abs(samples.points))
    errors = np.interp(line.x[used], np.abs(samples.points)[order], errors[order])
    at_dc = None if used[0] else complex(line.values[0, 0])
    return Tube(fitted_loop(line.x[used], line.values[used, 0], errors), at_dc)


def _upper(samples: Samples) -> Array:
    """The values at |ω|."""
    return np.where(samples.points.imag[:, None] < 0, samples.values.conj(), samples.values)


def with_nyquist(found: Finding, tube: Tube, unit: float, may_decide: bool) -> Finding:
    """What the closed loop's samples have `found`, held against the model of the loop gain.

    The model counts if its tube keeps clear of −1. It then overturns no verdict, but leaves one
    open that it contradicts. If it `may_decide`, it settles an open one. The frequencies of `found`
    are in `unit`.
    """
    loop, touches = tube.loop, tube.least_distance <= 0
    is_accurate = loop.leaves_noise or np.median(np.abs(loop.misses)) <= OF_READING
    if touches.any():
        if loop.errors.any():
            return found.undecided("model error")
        if found.verdict != "stable" or not is_accurate:
            return found
        resample = intervals_of(loop.omega / unit, _gaps_with(loop.omega, tube.omega[touches]))
        return replace(found.undecided("on axis"), resample=resample)
    count = unstable_count(tube)
    sizes = np.array([abs(x.pole) * unit for x in found.established])
    is_within = np.any((loop.lowest < sizes) & (sizes < loop.omega[-1]))
    if found.verdict == "stable" and count > 0:
        return found.undecided("conflict")
    if found.verdict == "unstable" and is_within and count <= 0 and not loop.is_faint.any():
        return found.undecided("conflict")
    if found.verdict != "undecided" or not (may_decide and is_accurate):
        return found
    margin = float((tube.distance / (tube.distance - tube.least_distance + EPS)).min())
    decided = replace(found, method="fits", margin=margin, resample=[], deciding_accuracy=None)
    if count > 0 and (poles := unstable_poles(tube)):
        poles = [replace(x, pole=x.pole / unit, uncertainty=x.uncertainty / unit) for x in poles]
        return replace(decided, verdict="unstable", reason="poles", terms=poles, established=poles)
    # What the closed loop's samples leave open may be the very thing that the model has left out.
    is_complete = loop.leaves_noise and not len(loop.outliers) and not loop.is_faint.any()
    # With a dead time the closed loop is not rational, and a fit of it has faint poles of its own.
    is_artefact = found.reason == "weak pole" and bool(loop.delay)
    is_open = is_artefact or found.reason in ("undersampled", "noise", "on axis")
    if count == 0 and is_complete and is_open:
        return replace(decided, verdict="stable", reason="nyquist", terms=[])
    return found


def _gaps_with(omega: Array, marked: Array) -> Array:
    """For each step between the frequencies `omega`, whether it holds one of `marked`."""
    return np.asarray(np.histogram(np.maximum(marked, omega[0]), omega)[0] > 0)


def closed_loop(gains: Array, errors: Array, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """T = (I + L)⁻¹ for rows of L, and the bound |T| |δL| |T| on what its `errors` do to T."""
    ports, inputs = shape or (1, 1)
    if ports != inputs:
        raise InputError(f"a loop gain must be square, not {ports}×{inputs}")
    try:
        closed = np.linalg.inv(np.eye(ports) + gains.reshape(-1, ports, ports))
    except np.linalg.LinAlgError:
        raise InputError(
            "the loop gain is −1 at a sample: the closed loop oscillates there"
        ) from None
    sizes, errors = np.abs(closed), np.maximum(errors, GAIN_PRECISION * np.abs(gains))
    return columns(closed), columns(sizes @ errors.reshape(closed.shape) @ sizes + EPS * sizes)
