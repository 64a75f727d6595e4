"""Whether a frequency response has unstable poles, and where (spec/stability.md)."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d

from poleproof.errors import InputError

from ..numerics.arrays import Array, as_count, as_positive, binary_unit, frozen, peak
from ..numerics.samples import as_samples
from .curve import (
    LEAST_POINTS,
    MAX_POINTS,
    Interpolation,
    as_interpolation,
    as_line,
    check_size,
    is_on_axis,
)
from .edges import edge_poles
from .multiscale import Multiscale, PoleCandidate, ViewResult

Verdict: TypeAlias = Literal["stable", "unstable", "undecided"]
Reason: TypeAlias = Literal[
    "poles",
    "below floor",
    "within accuracy",
    "too few samples",
    "on axis",
    "undersampled",
    "noise",
    "weak pole",
    "delay",
    "band edge",
    "non-causal",
]


class Parts(NamedTuple):
    """Magnitudes at the rising frequencies `omega`, over the peak."""

    omega: Array
    stable: Array
    unstable: Array
    floor: Array


def _none(dtype: type = float) -> Array:
    return frozen(np.zeros(0, dtype))


@dataclass(frozen=True, eq=False)
class Stability:
    """A verdict, with its evidence. Frequencies and poles are in rad/s.

    Attributes
    ----------
    verdict : "stable", "unstable" or "undecided"
    reason : str
        "poles" if unstable. "below floor" or "within accuracy" if stable. Otherwise "too few
        samples", "on axis", "undersampled", "noise", "weak pole", "delay", "band edge" or
        "non-causal".
    margin : float
        The factor by which the deciding test was passed. Below 1 if undecided.
    band : (float, float)
        The frequencies that the verdict covers.
    reach : float
        The growth rates that it covers: up to this one, a pole in the middle of the band would
        have shown with a term of 1% of the peak.
    poles : complex array
        The unstable poles, both of a pair. Empty unless the verdict is "unstable", or an order
        was given.
    uncertainties : array
        The distance from each of `poles` within which the true pole lies, if the samples are as
        accurate as stated.
    suspects : complex array
        Further poles that would explain what is above the floor, but are not established.
    resample : tuple of (float, float)
        The intervals of frequency that need more samples.
    singular_values : array
        The leading ones of the Hankel operator, in units of the floor.
    parts : named tuple
        The magnitudes `stable`, `unstable` and `floor` over the peak, at the frequencies `omega`.
        This floor is levelled, and both parts fade where it rises, as at the ends of the band.
    """

    verdict: Verdict
    reason: Reason
    margin: float
    band: tuple[float, float]
    reach: float = 0.0
    poles: Array = field(default_factory=lambda: _none(complex))
    uncertainties: Array = field(default_factory=_none)
    suspects: Array = field(default_factory=lambda: _none(complex))
    resample: tuple[tuple[float, float], ...] = ()
    singular_values: Array = field(default_factory=_none, repr=False)
    parts: Parts = field(default=Parts(*[_none()] * 4), repr=False)


def check_stability(
    s: ArrayLike,
    values: ArrayLike,
    *,
    order: int | None = None,
    accuracy: float = 1e-3,
    interpolation: Interpolation = "rational",
    real: bool = True,
) -> Stability:
    """Decide from samples on the imaginary axis whether there are poles to the right of it.

    Parameters
    ----------
    s : (points,) array
        Points jω, spaced in any way.
    values : (points,) or (points, outputs, inputs) array
    order : int or None
        The number of poles wanted, both of a pair counted. The verdict does not depend on it.
    accuracy : float
        The largest error that the samples may have, relative to the largest of them. A pole
        that such an error could feign leaves the verdict undecided.
    interpolation : "rational", "spline" or "linear"
    real : bool
        Whether −ω has the conjugate value, as in every circuit. Samples on both sides of 0 are
        taken as they are.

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
    accuracy, interpolation = as_positive(accuracy, "accuracy"), as_interpolation(interpolation)
    if not is_on_axis(samples.points):
        raise InputError("the points must be on the imaginary axis: s = 2πj times the frequency")
    unit, scaled = binary_unit(samples.points), samples.values / binary_unit(samples.values)
    line = as_line(samples.points.imag / unit, scaled / (peak(scaled) or 1.0), real)
    if len(line.x) < LEAST_POINTS:
        _strongest([], order, line.real)
        band = float(line.x[0] * unit), float(line.x[-1] * unit)
        return Stability("undecided", "too few samples", 0.0, band, resample=(band,))

    scales = Multiscale(line, interpolation, accuracy)
    results = list(scales.results())
    found, parts = _merged(results), _parts(scales, results)
    band, sparse, doubt = _coverage(scales)
    verdict, reason, margin = _decision(scales, results, found, doubt)
    if verdict == "stable" and (hidden := scales.behind_delay()):
        found = sorted(hidden, key=lambda x: -x.over_floor)
        verdict, reason, margin = "undecided", "delay", min(1, 1 / found[0].over_floor)
    fitted = _none(complex)
    if verdict == "stable" or reason == "non-causal":
        fitted = edge_poles(scales.line)
    if len(fitted):
        verdict, reason, margin = "undecided", "band edge", margin if margin < 1 else 0.0
    listed = _established(found, accuracy) if verdict == "unstable" else []
    listed = listed if order is None else _strongest(found, order, line.real)
    poles, uncertainties = _both_halves(listed, line.real)
    suspects = _both_halves([x for x in found if x not in listed], line.real)[0]
    suspects = fitted if len(fitted) else suspects
    return Stability(
        verdict,
        reason,
        margin,
        (band[0] * unit, band[1] * unit),
        results[0].reach * unit,
        frozen(poles * unit),
        frozen(uncertainties * unit),
        frozen(suspects * unit),
        tuple((low * unit, high * unit) for low, high in sparse),
        frozen(max(results, key=lambda x: max(1, x.singular_values[0])).singular_values),
        Parts(*map(frozen, (parts.omega * unit, *parts[1:]))),
    )


def _coverage(
    scales: Multiscale,
) -> tuple[tuple[float, float], list[tuple[float, float]], tuple[Reason, float] | None]:
    """The band, the intervals that need samples, and what forbids the verdict "stable"."""
    x, narrow, accuracy = scales.x, scales.fits.resonances, scales.accuracy
    low, high = scales.line.band
    counted = np.ones(len(narrow.places), bool)
    if scales.line.from_zero:
        # A faint bend at 0, as from the skin effect, only takes the lowest samples from the band.
        second = scales.line.x[1]
        counted = (np.abs(narrow.places.real) > second) | (narrow.tails > accuracy / 2)
        low = low if counted.all() else float(scales.line.x[2])
    loose = (scales.errors > accuracy) & (x[1:] > low)
    sparse = loose.copy()
    sparse[narrow.intervals[counted]] = True
    edges = np.flatnonzero(np.diff(maximum_filter1d(sparse, 3), prepend=False, append=False))
    ends = np.maximum(x[edges], scales.line.band[0]).reshape(-1, 2).tolist()
    intervals = [(a, b) for a, b in ends if a < b]

    doubt: tuple[Reason, float] | None = None
    if np.any((np.abs(narrow.places.imag) <= narrow.blurs)[counted]):
        doubt = "on axis", 0.0
    elif counted.any():
        doubt = "undersampled", 0.0
    elif loose.any():
        cause: Reason = "noise" if scales.fits.noisy()[loose].mean() > 0.5 else "undersampled"
        doubt = cause, accuracy / peak(scales.errors[loose])
    return (low, high), intervals, doubt


def _decision(
    scales: Multiscale,
    results: list[ViewResult],
    found: list[PoleCandidate],
    doubt: tuple[Reason, float] | None,
) -> tuple[Verdict, Reason, float]:
    if (evidence := max(result.evidence for result in results)) > 1:
        return "unstable", "poles", evidence
    excess = max(float(result.singular_values[0]) for result in results)
    room = scales.accuracy / peak(scales.errors[~scales.blind]) if not doubt else 0.0
    if doubt:
        return "undecided", *doubt
    if excess <= 1:
        return "stable", "below floor", min(room, 1 / max(excess, 1e-300))
    shaped = (x.confirmed or (x.steady and abs(x.pole.imag) > x.pole.real) for x in found)
    if len(found) > 2 and not any(shaped):
        faint = 1 / max(result.over_faint for result in results)
        if (margin := min(room, faint, scales.accuracy / max(x.height for x in found))) > 1:
            return "stable", "within accuracy", margin
    margin, (low, high) = max(evidence, 1 / excess), scales.line.band
    sizes = [abs(x.pole) if scales.line.real else x.pole.imag for x in found]
    if found and not any(low <= size <= high for size in sizes):
        return "undecided", "band edge", margin
    strongest = max(found, key=lambda x: x.over_accuracy, default=None)
    few = len(found) <= 2 and excess < 100
    explained = all(x.steady or x.over_accuracy <= 1 for x in found)
    weak = strongest and (strongest.steady or few) and explained
    return "undecided", "weak pole" if weak else "non-causal", margin


def _merged(results: list[ViewResult]) -> list[PoleCandidate]:
    """Each pole once, from the view that places it best. Steady and strong ones come first."""
    kept: list[tuple[PoleCandidate, set[int]]] = []
    numbered = [(x, k) for k, result in enumerate(results) for x in result.candidates]
    for new, k in sorted(numbered, key=lambda pair: (not pair[0].steady, pair[0].spread)):
        gaps = [np.inf if k in views else abs(old.pole - new.pole) for old, views in kept]
        if gaps and min(gaps) <= new.pole.real / 10 + 2 * new.spread:
            old, views = kept[nearest := int(np.argmin(gaps))]
            if new.steady:
                old = replace(
                    old,
                    uncertainty=min(old.uncertainty, new.uncertainty + min(gaps)),
                    over_accuracy=max(old.over_accuracy, new.over_accuracy),
                    confirmed=old.confirmed or new.confirmed,
                )
            kept[nearest] = old, views | {k}
        else:
            kept.append((new, {k}))
    return sorted((x for x, _ in kept), key=lambda x: (not x.steady, -x.over_floor))


def _established(found: list[PoleCandidate], accuracy: float) -> list[PoleCandidate]:
    """Those beyond the accuracy. If nothing else is above the floor, their heights may show it."""
    clean = all(x.steady for x in found)
    return [
        x for x in found if x.steady and (x.over_accuracy > 1 or (clean and x.height > accuracy))
    ]


def _strongest(found: list[PoleCandidate], order: int | None, real: bool) -> list[PoleCandidate]:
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


def _both_halves(found: list[PoleCandidate], real: bool) -> tuple[Array, Array]:
    """The poles with their mirror images, by imaginary and then real part, and uncertainties."""
    rows = [(x.pole, x.uncertainty) for x in found]
    rows += [(pole.conjugate(), doubt) for pole, doubt in rows if real and pole.imag > 0]
    rows.sort(key=lambda row: (row[0].imag, row[0].real))
    return np.array([row[0] for row in rows], complex), np.array([row[1] for row in rows], float)


def _parts(scales: Multiscale, results: list[ViewResult]) -> Parts:
    """At each sample, the first view's curves unless its filter fades where another's does not."""
    curves = np.zeros((4, len(scales.line.x)))
    for result in results:
        better = result.curves[3] > 1.1 * curves[3, result.seen]
        curves[:, result.seen[better]] = result.curves[:, better]
    return Parts(scales.line.x, *curves[:3])
