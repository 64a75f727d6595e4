"""The crossings of a loop gain, its margins and its sign, read from its model (spec/stability.md).

The true Nyquist curve lies in a tube round the model's. A margin is given if every curve in that
tube has about the same one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..models.pole_residue import PoleResidue
from ..numerics.arrays import EPS, TINY, Array, frozen
from .loop_model import LoopModel

Feedback: TypeAlias = Literal["negative", "positive", "open"]

DECIBELS = 20 / float(np.log(10))
"""In a neper."""
WIDEST_GAIN, WIDEST_PHASE = 3.0, 10.0
"""In decibels and degrees. A margin that is less certain cannot be held against the usual
requirements, which lie so far apart: 6 or 10 dB, and 45° or 60°."""
STEP = 0.05
"""The most by which one root or the delay changes log L between two points of the grid."""
MOST_STEPS = 100_000
"""For a delay. They resolve 800 turns, and leave no turn out up to 50,000."""


class Crossing(NamedTuple):
    """A frequency in rad/s, the margin there, and how far the true margin may be from that.

    The margin is None where the samples cannot tell it.
    """

    omega: float
    margin: float | None
    uncertainty: float


class _Estimate(NamedTuple):
    """A `Crossing` of the model, however uncertain."""

    omega: float
    margin: float
    uncertainty: float


class Curve(NamedTuple):
    """The model's `values` at the rising frequencies `omega`, and their relative `radius`."""

    omega: Array
    values: Array
    radius: Array


@dataclass(frozen=True, eq=False)
class LoopMargins:
    """The margins of a single loop, within the band of its samples. Frequencies are in rad/s.

    Attributes
    ----------
    gain, gain_omega, gain_uncertainty : float or None
        −20 log₁₀ |L| in decibels, at that crossing of ±180° where it is nearest to 0. None if
        there is no crossing, or if the samples cannot tell.
    phase, phase_omega, phase_uncertainty : float or None
        Likewise 180° plus the phase where |L| = 1, in degrees within ±180°.
    least_gain, least_phase : float
        The size that each margin has at least. It is infinite if there is surely no crossing.
    gain_crossings, phase_crossings : tuple of (omega, margin, uncertainty)
        Every crossing that gives such a margin, by rising frequency. That at 0 Hz counts.
    distance, distance_omega, distance_uncertainty : float or None
        The least |1 + L|, which is the reciprocal of the peak of the sensitivity.
    feedback : "negative", "positive" or "open"
        What phase and slope show at the lowest frequencies. Samples of −L look "positive".
    uncovered : "above", "below" or None
        The side of the band on which the gain has yet to cross 1. No margin is given then.
    model : PoleResidue or None
        The fit that all this is read from. A `Delayed`, if the loop has a delay.
    curve : named tuple
        The model's `values` at frequencies `omega` that resolve it, and their relative `radius`.
    """

    gain: float | None
    gain_omega: float | None
    phase: float | None
    phase_omega: float | None
    gain_uncertainty: float | None = None
    phase_uncertainty: float | None = None
    least_gain: float = 0.0
    least_phase: float = 0.0
    gain_crossings: tuple[Crossing, ...] = ()
    phase_crossings: tuple[Crossing, ...] = ()
    distance: float | None = None
    distance_omega: float | None = None
    distance_uncertainty: float | None = None
    feedback: Feedback = "open"
    uncovered: Literal["above", "below"] | None = None
    model: PoleResidue | None = field(default=None, repr=False)
    curve: Curve = field(default=Curve(*[frozen(np.zeros(0))] * 3), repr=False)


class Tube:
    """The bounds on the loop gain, on a grid that holds its crossings and its nearest points.

    `at_dc` is the sample at 0 Hz, if there is one.
    """

    def __init__(self, loop: LoopModel, at_dc: complex | None = None) -> None:
        self.loop, self.at_dc, grid = loop, at_dc, _grid(loop)
        # Two crossings may lie between two points of the grid, but then an extremum does too.
        for part in (np.real, np.imag):
            turning = _roots(lambda x, part=part: part(loop.log_slope(1j * x)), grid)  # type: ignore[misc]
            grid = np.union1d(grid, turning)
        self.unit = _roots(lambda x: np.abs(loop.model(1j * x)) - 1, grid)
        real = _roots(lambda x: loop.model(1j * x).imag, grid)
        self.opposite = real[loop.model(1j * real).real < 0]
        grid = np.union1d(grid, np.append(self.unit, self.opposite))
        self.nearest = _minima(lambda x: np.abs(1 + loop.model(1j * x)), grid)
        self.omega = np.union1d(grid, np.append(self.nearest, loop.lowest))
        s = 1j * self.omega
        self.values, self.radius = loop.model(s), loop.radius(s)

        r, at_pole, sizes = self.radius, loop.is_reciprocal(s), np.abs(self.values)
        nepers, wide = np.log(sizes + TINY), np.log1p(r)
        with np.errstate(divide="ignore"):
            wider = -np.log1p(-np.minimum(r, 1))
        self.low = nepers - np.where(at_pole, wide, wider)
        self.high = nepers + np.where(at_pole, wider, wide)
        """The bounds on log |L|."""
        turn = np.where(r < 1, np.arcsin(np.minimum(r, 1)), np.pi)
        self.least_angle = np.maximum(np.abs(np.angle(-self.values)) - turn, 0)
        self.distance = np.abs(1 + self.values)
        self.least_distance = np.where(
            at_pole, (self.distance - r) / (1 + r), self.distance - r * sizes
        )
        """Of the truth from −1. It is negative where the tube holds that point."""


def margins_of(tube: Tube) -> LoopMargins:
    """Every crossing of the model, and those margins that the tube leaves in no doubt."""
    loop = tube.loop
    gains, phases = _crossings(loop, tube.opposite, "gain"), _crossings(loop, tube.unit, "phase")
    slope = float((1j * loop.omega[:1] * loop.log_slope(1j * loop.omega[:1])).real[0])
    gains = _at_dc(tube, slope) + gains
    uncovered: Literal["above", "below"] | None = None
    if abs(loop.gains[-1]) >= 1:
        uncovered = "above"
    elif abs(loop.gains[0]) < 1 and round(slope) < 0 and tube.omega[0]:
        uncovered = "below"

    # A crossing may also lie wherever the tube touches the axis or the circle.
    nepers = np.maximum(np.maximum(tube.low, -tube.high), 0)
    least_gain = _least(gains, DECIBELS * nepers[tube.least_angle == 0])
    least_phase = _least(phases, np.degrees(tube.least_angle[nepers == 0]))
    if uncovered:
        least_gain = least_phase = 0.0
    nearest = None if uncovered else _nearest(tube)
    gain = _margin(gains, least_gain, 0 if uncovered else WIDEST_GAIN)
    phase = _margin(phases, least_phase, 0 if uncovered else WIDEST_PHASE)
    return LoopMargins(
        gain=gain and gain.margin,
        gain_omega=gain and gain.omega,
        gain_uncertainty=gain and gain.uncertainty,
        phase=phase and phase.margin,
        phase_omega=phase and phase.omega,
        phase_uncertainty=phase and phase.uncertainty,
        least_gain=least_gain,
        least_phase=least_phase,
        gain_crossings=_told(gains, WIDEST_GAIN),
        phase_crossings=_told(phases, WIDEST_PHASE),
        distance=nearest and nearest.margin,
        distance_omega=nearest and nearest.omega,
        distance_uncertainty=nearest and nearest.uncertainty,
        feedback=_feedback(loop),
        uncovered=uncovered,
        model=loop.model,
        curve=Curve(*map(frozen, (tube.omega, tube.values, tube.radius))),
    )


def _crossings(loop: LoopModel, omega: Array, kind: Literal["gain", "phase"]) -> list[_Estimate]:
    """An error r of log L moves a crossing too: the more, the flatter the curve meets its line."""
    s = 1j * omega
    logs, slopes = np.log(-loop.model(s)), 1j * loop.log_slope(s)
    if kind == "gain":
        margins, across, unit = -logs.real, slopes.imag, DECIBELS
    else:
        margins, across, unit = logs.imag, slopes.real, np.degrees(1)
    radii = loop.radius(s) * np.abs(slopes) / np.maximum(np.abs(across), EPS * np.abs(slopes))
    rows = np.column_stack([omega, unit * margins, unit * radii])
    return [_Estimate(*row) for row in rows.tolist()]


def _at_dc(tube: Tube, slope: float) -> list[_Estimate]:
    """The crossing at 0 Hz, if the gain is negative there: by the model, or else by a sample."""
    first, radius = complex(tube.values[0]), float(tube.radius[0])
    if tube.omega[0] and tube.at_dc is not None:
        first = tube.at_dc
    elif tube.omega[0]:  # a gain that starts flat may still change below the samples
        first, radius = (first if round(slope) == 0 else 0), np.inf
    if first.real >= -abs(first.imag):
        return []
    return [_Estimate(0.0, -DECIBELS * float(np.log(abs(first))), DECIBELS * radius)]


def _nearest(tube: Tube) -> _Estimate | None:
    """The least distance from −1, unless it is as uncertain as `WIDEST_PHASE` is on the circle."""
    k = int(tube.distance.argmin())
    distance = float(tube.distance[k])
    found = _Estimate(float(tube.omega[k]), distance, distance - float(tube.least_distance.min()))
    return found if found.uncertainty < np.radians(WIDEST_PHASE) * max(found.margin, 1) else None


def _told(crossings: list[_Estimate], widest: float) -> tuple[Crossing, ...]:
    return tuple(
        Crossing(at, x if radius < widest else None, radius) for at, x, radius in crossings
    )


def _least(crossings: list[_Estimate], touches: Array) -> float:
    sizes = [abs(x.margin) - x.uncertainty for x in crossings if not x.omega]
    return max(0.0, min([float(touches.min(initial=np.inf)), *sizes]))


def _margin(crossings: list[_Estimate], least: float, widest: float) -> _Estimate | None:
    """The crossing that is nearest to −1, unless the truth may be `widest` from it."""
    if not crossings:
        return None
    best = min(crossings, key=lambda x: abs(x.margin))
    radius = max(best.uncertainty, abs(best.margin) - least)
    return best._replace(uncertainty=radius) if radius < widest else None


def _feedback(loop: LoopModel) -> Feedback:
    """The sign of k, where L is about k sⁿ over the lowest octave.

    The phase of sⁿ is 90° times the slope n, so two integrators have 180° with k > 0. Each real
    unstable pole is a factor 1/(s − p), which is negative below p: a loop that holds such a plant
    starts with the other sign.
    """
    s = 1j * loop.omega[0] * np.geomspace(1, 2, 5)
    offsets = np.angle(loop.model(s)) - np.pi / 2 * (s * loop.log_slope(s)).real
    poles = loop.model.poles[~loop.is_faint]
    growing = (poles.imag == 0) & (loop.omega[0] < poles.real) & (poles.real < loop.omega[-1])
    agreement = np.cos(offsets).mean() * (-1) ** np.count_nonzero(growing)
    if abs(agreement) < np.cos(np.pi / 4):  # nearer to a right angle than to either sign
        return "open"
    if agreement > 0:
        return "negative"
    # The unstable pole that calls for this sign may lie above a sweep that was cut short.
    return "positive" if abs(loop.gains[-1]) < 1 else "open"


def _grid(loop: LoopModel) -> Array:
    """Frequencies whose steps are `STEP` times the distance from the nearest root, or less."""
    # With no root below the samples, the gain is within STEP² of that at 0 Hz so far down.
    low, high = loop.lowest or loop.omega[0] * STEP**2, loop.omega[-1]
    parts = [np.geomspace(low, high, 2 + int(np.log(high / low) / STEP))]
    parts.append(np.linspace(low, high, int(min(loop.delay * high / STEP, MOST_STEPS))))
    for root in loop.roots[loop.roots.imag > np.abs(loop.roots.real)]:
        width = max(abs(root.real), EPS**0.5 * root.imag)
        reach = np.arcsinh(root.imag / width)
        parts.append(root.imag + width * np.sinh(np.arange(STEP / 2 - reach, reach, STEP)))
    grid = np.unique(np.concatenate(parts))
    return np.asarray(grid[(low <= grid) & (grid <= high)])


def _roots(function: Callable[[Array], Array], grid: Array) -> Array:
    """Where `function` changes its sign between two points, by bisection of all at once."""
    signs = function(grid) > 0
    changes = np.flatnonzero(signs[1:] != signs[:-1])
    low, high = grid[changes], grid[changes + 1]
    while np.any(high - low > 4 * EPS * high):
        middle = (low + high) / 2
        is_below = (function(middle) > 0) == signs[changes]
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return np.asarray((low + high) / 2)


def _minima(function: Callable[[Array], Array], grid: Array) -> Array:
    """The local minima of `function` between the ends, by trisection of all at once."""
    values = function(grid)
    dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    low, high = grid[dips - 1], grid[dips + 1]
    while np.any(high - low > EPS**0.75 * high):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        is_left = function(left) < function(right)
        low, high = np.where(is_left, low, left), np.where(is_left, right, high)
    return np.asarray((low + high) / 2)
