"""A response seen at every scale that its samples resolve (spec/stability.md).

One grid on the circle cannot follow eleven decades, or a cluster of samples on a sharp
resonance. The first view takes in the whole band, and further views zoom in wherever the
samples, or the curve through them, are finer than the grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..numerics.arrays import TINY, Array, peak
from .curve import LEAST_ERROR, Curve, Interpolation, Line, curve_through
from .local_fits import LocalFits
from .nehari import SKIRT, Filter, Hankel, View
from .onset import onsets

BEYOND = 10.0
"""Outside the band, the response is taken to stay below this many times the peak."""
FAINT = 0.25
"""What has not the shape of poles is the data's own error, if below this share of the accuracy."""
PROBE = 0.01
"""The reach is stated for a term of this height."""
STEADY = 0.02
"""A confirmed pole moves by less than this share of its distance from the axis."""
DOMINANCE = 10
"""Where the data is not causal within its accuracy, a pole must be this much stronger still."""
CROWD = 3
"""A circuit at its limit has one or two unstable modes. So many faint ones are the data's error."""
MOST_HIDDEN = 8
"""Behind a delay, more terms than this are taken for the onset of a stable response."""
_SIZES = 2 ** np.arange(11, 17)
_COLUMNS = 8


@dataclass(frozen=True)
class PoleCandidate:
    """A pole that one view found. A real system's pair is listed by its upper pole."""

    pole: complex
    spread: float
    """How far errors within the floor could move it."""
    uncertainty: float
    """How far errors of the stated accuracy could."""
    height: float
    """The largest value of its term on the axis, over the accuracy at its frequency."""
    over_floor: float
    over_accuracy: float
    steady: bool
    """Whether it stays in place beside further poles, and under another filter."""
    confirmed: bool
    """Whether it is steady, and errors within the floor could hardly move it."""


@dataclass(frozen=True, eq=False)
class ViewResult:
    """What one view shows. Curves are at the samples that `seen` lists."""

    singular_values: Array
    """In units of the floor."""
    over_accuracy: float
    """The distance from every stable function, in units of the floor plus the accuracy."""
    over_faint: Array
    """The singular values for a faint share of the accuracy, if they decide anything."""
    reach: float
    """How far from the middle of the band a pole would still have shown."""
    candidates: list[PoleCandidate]
    seen: Array
    curves: Array
    """Rows of magnitudes: the stable part, the unstable part, the floor, and the filter."""

    @property
    def evidence(self) -> float:
        """How far the confirmed poles exceed what errors of the stated accuracy could feign."""
        return min(self.over_accuracy, _standing(self.candidates))


@dataclass(frozen=True, eq=False)
class _Grid:
    """The curve on a view's grid: within `floor` where it is `known`, and below `bound` if not."""

    view: View
    values: Array
    known: Array
    floor: Array
    bound: Array
    rough: Array
    accuracy: Array

    def filter(self, slack: float = 0.0, *, wider: bool = False) -> Filter:
        """For errors larger by `slack` times the accuracy. A `wider` bound gives another filter."""
        beyond = self.bound * (30 if wider else 1)
        return Filter(self.view, np.where(self.known, self.floor + slack * self.accuracy, beyond))

    def hankel(self, slack: float = 0.0, *, wider: bool = False) -> Hankel:
        return Hankel(self.values, self.filter(slack, wider=wider))


class Multiscale:
    """The curve through samples of peak 1, and its errors. Sizes are means over the entries."""

    def __init__(
        self, line: Line, interpolation: Interpolation, accuracy: Array, rounding: Array
    ) -> None:
        self.line = Line(line.x, _mixed(line.values), line.real)
        self.x, values = self.line.padded(line.from_zero)
        self.steps, self.middles = np.diff(self.x), (self.x[1:] + self.x[:-1]) / 2
        self.accuracy = self._at(self.middles, accuracy)
        """In each interval."""
        self.fits = LocalFits(self.x, values, LEAST_ERROR, FAINT * self._at(self.x, accuracy))
        rounding = self._at(self.middles, maximum_filter1d(rounding, 3))
        self.errors = np.maximum(self.fits.errors, rounding) + LEAST_ERROR
        self.curve: Curve = self.fits
        if interpolation != "rational":
            self.curve = curve_through(self.x, values, interpolation)
            gaps = np.linalg.norm(self.curve(self.middles) - self.fits(self.middles), axis=1)
            self.errors += 2 * maximum_filter1d(gaps, 3)
        narrow = np.isin(np.arange(len(self.steps)), self.fits.resonances.intervals)
        self.blind: Array = maximum_filter1d(narrow, 3)
        """The intervals around narrow resonances, where the curve is not believed."""
        self._usual = uniform_filter1d(self.steps, 5, mode="nearest")
        self._wanted = self._usual.copy()
        """The step of the grid that does justice to each interval."""
        ends = [-1] if self.line.from_zero else [0, -1]
        self._wanted[ends] = self.steps[ends] / SKIRT
        self._within = np.flatnonzero(self.x[1:] > self.line.band[0])
        self._whole = self._on_grid(self._view(*self.line.band, self._within))

    def results(self) -> Iterator[ViewResult]:
        """The whole band first, then the closer views."""
        waiting: list[tuple[float, float, Array]] = []
        grid, own = self._whole, self._within
        while True:
            yield self._look(grid)
            view, rough = grid.view, maximum_filter1d(grid.rough, SKIRT, mode="wrap")
            step, places = view.step(self.middles[own]), view.nearest(self.middles[own])
            blurred = (rough[places] > 2 * self.errors[own]) & (step > self.steps[own] / 16)
            coarse = (blurred | (step > 1.5 * self._wanted[own])) & ~self.blind[own]
            waiting += self._closer(own[coarse], view.radius)
            if not waiting:
                return
            low, high, own = waiting.pop()
            grid = self._on_grid(self._view(low, high, own))

    def behind_delay(self) -> list[PoleCandidate]:
        """Poles that account for all the unstable part, once the response's delay is taken off.

        A delay τ lowers a term by e^(−τ Re p), until a stable function passes within any floor.
        """
        whole = self._whole
        for delay in onsets(self.curve, self.line.band, len(self.x)):
            turn = np.exp(1j * delay * whole.view.omega * whole.known)
            grid = replace(whole, values=whole.values * turn[:, None])
            if 0 < (main := grid.hankel()).order <= MOST_HIDDEN:
                found = _candidates(main, grid.hankel(wider=True), grid.filter(1), grid)
                if _are_poles(upper := self._upper(found), whole.view.radius):
                    return upper
        return []

    def _at(self, omega: Array, amounts: Array) -> Array:
        """Amounts that are given at the samples."""
        return np.asarray(
            np.interp(np.abs(omega) if self.line.real else omega, self.line.x, amounts)
        )

    def _upper(self, found: list[PoleCandidate]) -> list[PoleCandidate]:
        return [x for x in found if x.pole.imag >= 0 or not self.line.real]

    def _view(self, low: float, high: float, own: Array) -> View:
        """With the grid that resolves most intervals for its cost."""
        real = self.line.real and low < high / 3
        centre, radius = (0.0, high) if real else ((low + high) / 2, (high - low) / 2)
        needs = View(centre, radius, 1, real).step(self.middles[own]) / self._usual[own]
        worth = np.sum(2 * needs[:, None] <= _SIZES, axis=0) / (_SIZES + 2**13)
        size = _SIZES[np.argmax(worth) if worth.max() * _SIZES[-1] > len(own) / 50 else -1]
        return View(float(centre), float(radius), int(size), bool(real))

    def _closer(self, intervals: Array, radius: float) -> Iterator[tuple[float, float, Array]]:
        """Windows of at most half the radius, that have these intervals in their middle half."""
        while len(intervals):
            start = self.x[intervals[0]]
            count = max(1, np.searchsorted(self.x[intervals + 1], start + radius / 4, "right"))
            own, intervals = intervals[:count], intervals[count:]
            end = self.x[own[-1] + 1]
            if end - start <= radius / 3 and radius > 1e-9 * abs(end):
                reach = max((end - start) / 2, radius / 16)
                yield max(start - reach, 0 if self.line.real else -np.inf), end + reach, own

    def _on_grid(self, view: View) -> _Grid:
        near = np.flatnonzero(np.abs(view.omega - view.centre) <= view.radius)
        values = np.zeros((view.size, self.line.values.shape[1]), complex)
        known = np.zeros(view.size, bool)
        half = near[: len(near) // 2] if view.real else near
        values[half], known[half] = self.line.sampled(self.curve, view.omega[half], self.line.band)
        if view.real:
            values[-1 - half], known[-1 - half] = values[half].conj(), known[half]
        # An interval that falls between two points of the grid lends them its error.
        errors = np.where(self.blind, np.inf, self.errors)
        folded = np.abs(view.omega) if self.line.real else view.omega
        own = np.clip(np.searchsorted(self.x, folded) - 1, 0, len(errors) - 1)
        spread, accuracy = errors[own], self.accuracy[own]
        for sign in (1, -1) if self.line.real else (1,):
            np.maximum.at(spread, view.nearest(sign * self.middles), errors)
            np.maximum.at(accuracy, view.nearest(sign * self.middles), self.accuracy)
        known &= spread < BEYOND
        values[~known] = 0
        rough, spread = view.unresolved(values, known), np.minimum(spread, BEYOND)
        # A lone spike shows with a tenth of its height, and noise is in `spread` already.
        floor = np.maximum(spread, 20 * rough - 4 * spread)
        bound = BEYOND * np.maximum(1, np.abs(view.omega) / peak(self.x))
        return _Grid(view, values, known, floor, bound, rough, accuracy)

    def _look(self, grid: _Grid) -> ViewResult:
        view, main, level, candidates = grid.view, grid.hankel(), 0.0, []
        faint = main.components[0]
        if main.order:
            stated = grid.hankel(1)
            candidates = _candidates(main, grid.hankel(wider=True), stated.filter, grid)
            if (level := stated.norm()) <= 1:
                faint = grid.hankel(FAINT).components[0]
            strong = any(x.steady and x.over_accuracy > 1 for x in candidates)
            if strong and _standing(candidates) <= 1 < level:
                # The data's own faint errors may crowd a pole. A higher floor leaves them out.
                rival = grid.hankel(FAINT, wider=True)
                again = _candidates(grid.hankel(FAINT), rival, stated.filter, grid)
                candidates = again if _standing(again) > 1 else candidates
        seen = np.flatnonzero(np.abs(self.line.x - view.centre) <= view.radius)
        return ViewResult(
            main.components[0],
            level,
            faint,
            self._reach(main.filter),
            self._upper(candidates),
            seen,
            self._parts(grid, seen),
        )

    def _parts(self, grid: _Grid, seen: Array) -> Array:
        """Under a filter that is flat wherever the floor allows, so that terms keep their shape."""
        floors = grid.floor[grid.known] if grid.known.any() else grid.floor
        level = min(peak(floors), max(self.accuracy.min() / 10, 3 * float(np.median(floors))))
        flat = replace(grid, floor=np.maximum(grid.floor, level)).hankel()
        places = grid.view.nearest(self.line.x[seen])
        weight, unstable = level * flat.filter.values[places], level * flat.unstable_part()[places]
        stable, gain = flat.filtered[places] * level - unstable, np.abs(weight)
        return np.array([*np.linalg.norm([stable, unstable], axis=2), level / gain, gain])

    def _reach(self, weight: Filter) -> float:
        """A term of height h has the Hankel norm h / 2, times the filter at its pole."""
        view, (low, high) = weight.view, self.line.band
        growth = (high - low) * 2 ** np.arange(-6, 1, 0.25)
        shifted = growth + 1j * ((low + high) / 2 - view.centre)
        seen = PROBE / 2 * weight.magnitude((shifted - view.radius) / (shifted + view.radius)) > 2
        return peak(growth[np.logical_and.accumulate(seen)])


def _candidates(main: Hankel, other: Hankel, stated: Filter, grid: _Grid) -> list[PoleCandidate]:
    """The poles of `main`, tested against `other` and weighed by the filter `stated`."""
    if not main.order:
        return []
    view, terms = main.filter.view, main.terms(main.order)
    poles = view.to_plane(terms.z)
    drift = np.zeros(len(poles))
    for rival in (main.terms(main.order + 2), other.terms(other.order + 2)):
        gaps = np.abs(poles[:, None] - view.to_plane(rival.z))
        drift = np.maximum(drift, gaps.min(axis=1, initial=np.inf))
    norms = terms.strengths / main.filter.magnitude(terms.z)
    steady = (drift < STEADY * poles.real) & (poles.real > view.step(poles.imag))
    unexplained = max(1, main.components[0][main.order], peak(terms.strengths[~steady]))
    over_accuracy = norms * stated.magnitude(terms.z)
    errors = unexplained, unexplained + terms.strengths / (over_accuracy + TINY)
    columns = (
        poles,
        *(np.maximum(3 * drift, np.minimum(x * terms.shares, 1) * poles.real) for x in errors),
        2
        * norms
        / grid.accuracy[
            view.nearest(np.copysign(np.abs(poles), poles.imag) if view.real else poles.imag)
        ],
        terms.strengths,
        over_accuracy,
        steady,
        # Far from the axis, a smooth error looks much like a pole.
        steady & (terms.shares * (1 + (2 * poles.real / view.radius) ** 2) < 0.25),
    )
    return [PoleCandidate(*row) for row in zip(*(x.tolist() for x in columns), strict=True)]


def _are_poles(terms: list[PoleCandidate], radius: float) -> bool:
    """All stay in place. One just above the floor cannot, and counts if it is alone and rings."""
    faint = [x for x in terms if x.over_floor < 3 and 3 * x.pole.real < abs(x.pole.imag)]
    near = any(x.pole.real < radius / 2 for x in terms)
    return near and (all(x.steady for x in terms) or len(faint) == len(terms) == 1)


def _standing(candidates: list[PoleCandidate]) -> float:
    """How far the confirmed poles exceed the accuracy, and the terms that do not stay in place."""
    sure = max(
        (x.over_accuracy for x in candidates if x.confirmed and x.uncertainty < x.pole.real),
        default=0.0,
    )
    unsure = max((x.over_accuracy for x in candidates if not x.steady), default=0.0)
    return sure / (DOMINANCE * unsure if unsure > 1 else 1)


def _mixed(values: Array) -> Array:
    """Few real mixtures of the entries, whose norm is about the entries' root mean square.

    The strongest directions are kept whole, and all others in two random sums.
    """
    values = values / float(np.sqrt(values.shape[1]))
    if values.shape[1] <= _COLUMNS:
        return values
    stacked = np.vstack([values.real, values.imag])
    parts = values @ np.linalg.svd(stacked, full_matrices=False)[2].T
    kept, rest = parts[:, : _COLUMNS - 2], parts[:, _COLUMNS - 2 :]
    sums = np.random.default_rng(0).standard_normal((rest.shape[1], 2)) / np.sqrt(2)
    mixtures: Array = np.hstack([kept, rest @ sums])
    return mixtures
