"""Whether a frequency response has unstable poles, and where (spec/stability.md)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_count, as_positive, binary_unit, frozen, peak, row_sizes
from ..numerics.rounding import rounding_errors
from ..numerics.samples import Samples, as_samples
from ..numerics.threads import one_thread
from .curve import (
    LEAST_POINTS,
    MAX_POINTS,
    Interpolation,
    Line,
    as_interpolation,
    as_line,
    check_size,
    is_on_axis,
)
from .decision import decide
from .loop import as_gain_error, closed_loop, tube_of, with_nyquist
from .margins import LoopMargins, margins_of
from .precision import Sweep, frequency_rounding, level_of, slopes_of
from .result import Finding, Parts, Pole, Stability


@one_thread()
def check_stability(
    s: ArrayLike,
    values: ArrayLike,
    *,
    order: int | None = None,
    accuracy: float | None = None,
    interpolation: Interpolation = "rational",
    real: bool = True,
    loop_gain: bool = False,
    gain_error: ArrayLike = 0,
) -> Stability:
    """Decide from samples on the imaginary axis whether there are poles to the right of it.

    Parameters
    ----------
    s : (points,) array
        Points jω, spaced in any way.
    values : (points,) or (points, outputs, inputs) array
    order : int or None
        The number of poles wanted, both of a pair counted. The verdict does not depend on it.
    accuracy : float, optional
        The largest error that the samples may have, relative to the largest of them. A pole
        that such an error could feign leaves the verdict undecided. By default it is 1e-3 of the
        response's local level, or the crest of noise up to 1e-2 rms if that is more.
    interpolation : "rational", "spline" or "linear"
        The curve through the samples, where the projection is needed.
    real : bool
        Whether −ω has the conjugate value, as in every circuit. Samples on both sides of 0 are
        taken as they are.
    loop_gain : bool
        The values are the gain L round a loop of negative feedback. The verdict is then that of
        the closed loop (I + L)⁻¹, and `accuracy` is relative to its peak. A sweep that ends with
        |L| above 1 is never stable. A single loop's margins come with the verdict.
    gain_error : number or (points,) array
        A bound on an error in each entry of L that its values do not show, as when a model
        gave them. If such an error could reach −1, there is no verdict.

    Returns
    -------
    Stability

    Notes
    -----
    A rational fit down to the samples' rounding or noise is held against one with stable poles.
    Where no model of modest order fits, parts of the band are fitted, and the projection [1]_
    checks them. The rounding is read off the samples' digits.

    References
    ----------
    .. [1] A. Cooman, F. Seyfert and S. Amari, IEEE MTT-S International Microwave Symposium, 2018.

    Examples
    --------
    >>> s = 1j * np.linspace(0, 5, 200)
    >>> result = check_stability(s, np.exp(-2 * s) * (1 / (s + 1) + 1 / (s**2 - 0.2 * s + 4.01)))
    >>> result.verdict, result.poles.round(6)
    ('unstable', array([0.1-2.j, 0.1+2.j]))
    >>> check_stability(s, np.exp(-2 * s) / (s + 1)).verdict
    'stable'
    """
    samples = as_samples(s, values, limit=MAX_POINTS)
    check_size(samples)
    order = None if order is None else as_count(order, "order", 0)
    accuracy = None if accuracy is None else as_positive(accuracy, "accuracy")
    interpolation = as_interpolation(interpolation)
    if not is_on_axis(samples.points):
        raise InputError("the points must be on the imaginary axis: s = 2πj times the frequency")
    gain_errors = as_gain_error(gain_error, s, samples)
    if gain_errors.any() and not loop_gain:
        raise InputError("gain_error is for a loop_gain")
    unit = binary_unit(samples.points)
    line = as_line(samples.points.imag / unit, samples.values, real)
    rows, errors = line.values, rounding_errors(line.values)
    if loop_gain:
        rows, errors = closed_loop(rows, errors, samples.shape)
    rows, errors = (x / binary_unit(rows) for x in (rows, errors))
    top = peak(rows) or 1.0
    line = replace(line, values=rows / top)
    if len(line.x) < LEAST_POINTS:
        _strongest([], order, line.real)
        band = float(line.x[0] * unit), float(line.x[-1] * unit)
        return Stability("undecided", "too few samples", 0.0, band, resample=(band,))

    shifts = frequency_rounding(line.x, unit)
    rounding = row_sizes(errors / top) + shifts * slopes_of(line)
    found = decide(Sweep(line, rounding, level_of(line), accuracy), interpolation)
    loop = None
    if loop_gain:
        may_decide = accuracy is None and order is None
        found, loop = _as_loop(found, samples, gain_errors, line, unit, may_decide)
    listed = found.established if order is None else _strongest(found.terms, order, line.real)
    poles, uncertainties = _both_halves(listed, line.real)
    uncertainties += np.interp(np.abs(poles), line.x, shifts)
    suspects = _both_halves([x for x in found.terms if x not in listed], line.real)[0]
    return Stability(
        found.verdict,
        found.reason,
        found.margin,
        (line.band[0] * unit, line.band[1] * unit),
        found.reach * unit,
        frozen(poles * unit),
        frozen(uncertainties * unit),
        frozen(suspects * unit),
        tuple((low * unit, high * unit) for low, high in found.resample),
        frozen(found.singular_values),
        Parts(*map(frozen, (found.parts.omega * unit, *found.parts[1:]))),
        found.method,
        frozen(found.accuracy),
        found.noise,
        found.deciding_accuracy,
        loop,
        found.detection_limit,
    )


def _as_loop(
    found: Finding, samples: Samples, errors: Array, line: Line, unit: float, may_decide: bool
) -> tuple[Finding, LoopMargins | None]:
    """The verdict on a closed loop, once its gain has been looked at too, and the margins."""
    ports, omega = (samples.shape or (1,))[0], samples.points.imag
    ends = [np.abs(omega).argmax()] if line.real else [omega.argmin(), omega.argmax()]
    gains = samples.values.reshape(-1, ports, ports)
    is_short = peak(np.linalg.eigvals(gains[ends])) >= 1
    margins = None
    if ports == 1 and line.real and (tube := tube_of(samples, errors)):
        margins = margins_of(tube)
        is_short = bool(margins.uncovered)
        found = with_nyquist(found, tube, unit, may_decide and not is_short)
    elif np.any(np.linalg.svd(np.eye(ports) + gains, compute_uv=False)[:, -1] < ports * errors):
        found = found.undecided("model error")  # an error of that norm makes I + L singular
    if is_short and found.verdict != "unstable" and found.reason != "model error":
        found = found.undecided("short sweep")
    return found, None if found.reason == "conflict" else margins


def _strongest(found: list[Pole], order: int | None, real: bool) -> list[Pole]:
    """The leading candidates, which stand for `order` poles."""
    counts = np.cumsum([0, *(1 + (real and x.pole.imag > 0) for x in found)]).tolist()
    if order is not None and order > counts[-1]:
        raise InputError(
            f"the order {order} is too high: {counts[-1]} poles explain all that is above the "
            "error floor"
        )
    if order is not None and order not in counts:
        raise InputError(f"the order {order} would part a conjugate pair: try {order + 1}")
    return found[: counts.index(order or 0)]


def _both_halves(found: list[Pole], real: bool) -> tuple[Array, Array]:
    """The poles with their mirror images, by imaginary and then real part, and uncertainties."""
    rows = [(x.pole, x.uncertainty) for x in found]
    rows += [(pole.conjugate(), radius) for pole, radius in rows if real and pole.imag > 0]
    rows.sort(key=lambda row: (row[0].imag, row[0].real))
    return np.array([row[0] for row in rows], complex), np.array([row[1] for row in rows], float)
