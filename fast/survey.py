"""A response seen at every scale that its samples resolve (spec/stability.md).

One grid on the circle cannot follow eleven decades, or a cluster of samples on a sharp
resonance. The first view takes in the whole band, and further views zoom in wherever the
samples, or the curve through them, are finer than the grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from poleproof.fast.arrays import TINY, Array, peak
from poleproof.fast.local_fits import LocalFits
from poleproof.fast.nehari import SKIRT, Filter, Hankel, View
from poleproof.fast.response import LEAST_ERROR, Curve, Interpolation, Line, curve_through

BEYOND = 10.0
"""Outside the band, the response is taken to stay below this many times the peak."""
FAINT = 0.25
"""What has not the shape of poles is the data's own error, if below this share of the accuracy."""
PROBE = 0.01
"""The reach is stated for a term of this height."""
STEADY = 0.02
"""A confirmed pole moves by less than this share of its distance from the axis."""
_SIZES = 2 ** np.arange(11, 17)
_COLUMNS = 8


@dataclass(frozen=True)
class Candidate:
    """A pole that one view found. A real system's pair is listed by its upper pole."""

    pole: complex
    spread: float
    """How far errors within the floor could move it."""
    uncertainty: float
    """How far errors of the stated accuracy could."""
    height: float
    """The largest value of its term on the axis."""
    over_floor: float
    over_accuracy: float
    steady: bool
    """Whether it stays in place beside further poles, and under another filter."""
    confirmed: bool
    """Whether it is steady, and errors within the floor could hardly move it."""


@dataclass(frozen=True, eq=False)
class Sight:
    """What one view shows. Curves are at the samples that `seen` lists."""

    singular_values: Array
    """In units of the floor."""
    over_accuracy: float
    """The distance from every stable function, in units of the floor plus the accuracy."""
    over_faint: float
    """The same, with a faint share of the accuracy. 0 if the distance is within the floor."""
    reach: float
    """How far from the middle of the band a pole would still have shown."""
    candidates: list[Candidate]
    seen: Array
    stable: Array
    unstable: Array
    floor: Array


class Survey:
    """The curve through samples of peak 1, and its errors. Sizes are means over the entries."""

    def __init__(self, line: Line, interpolation: Interpolation, accuracy: float) -> None:
        self.line, self.accuracy = Line(line.x, _mixed(line.values), line.real), accuracy
        self.x, values = self.line.padded(line.from_zero)
        self.steps, self.middles = np.diff(self.x), (self.x[1:] + self.x[:-1]) / 2
        self.fits = LocalFits(self.x, values, LEAST_ERROR, FAINT * accuracy)
        self.errors = self.fits.errors + LEAST_ERROR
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

    def sights(self) -> Iterator[Sight]:
        """The whole band first, then the closer views."""
        low, high = self.line.band
        waiting = [(low, high, np.flatnonzero(self.x[1:] > low))]
        while waiting:
            low, high, own = waiting.pop()
            view = self._view(low, high, own)
            values, errors, known = self._on_grid(view)
            rough = view.unresolved(values, known)
            # A lone spike shows with a tenth of its height, and noise is in `errors` already.
            yield self._look(view, values, np.maximum(errors, 20 * rough - 4 * errors), known)
            step, places = view.step(self.middles[own]), view.nearest(self.middles[own])
            blurred = maximum_filter1d(rough, SKIRT, mode="wrap")[places] > 2 * self.errors[own]
            blurred &= step > self.steps[own] / 16
            coarse = (blurred | (step > 1.5 * self._wanted[own])) & ~self.blind[own]
            waiting += self._closer(own[coarse], view.radius)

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

    def _on_grid(self, view: View) -> tuple[Array, Array, Array]:
        """The values, their errors, and where they are known."""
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
        spread = errors[np.clip(np.searchsorted(self.x, folded) - 1, 0, len(errors) - 1)]
        for sign in (1, -1) if self.line.real else (1,):
            np.maximum.at(spread, view.nearest(sign * self.middles), errors)
        known &= spread < BEYOND
        values[~known] = 0
        return values, np.minimum(spread, BEYOND), known

    def _look(self, view: View, values: Array, errors: Array, known: Array) -> Sight:
        bound = BEYOND * np.maximum(1, np.abs(view.omega) / peak(self.x))

        def hankel(within: Array, beyond: Array) -> Hankel:
            return Hankel(values, Filter(view, np.where(known, within, beyond)))

        main, level, faint, candidates = hankel(errors, bound), 0.0, 0.0, []
        if main.order:
            stated = hankel(errors + self.accuracy, bound)
            candidates = _candidates(main, hankel(errors, 30 * bound), stated.filter)
            level = stated.norm()
            faint = level if level > 1 else hankel(errors + FAINT * self.accuracy, bound).norm()
        seen = np.flatnonzero(np.abs(self.line.x - view.centre) <= view.radius)
        places = view.nearest(self.line.x[seen])
        unstable = main.unstable_part()[places] / main.filter.values[places, None]
        sizes = (np.linalg.norm(x, axis=1) for x in (self.line.values[seen] - unstable, unstable))
        return Sight(
            main.components[0],
            level,
            faint,
            self._reach(main.filter),
            [x for x in candidates if x.pole.imag >= 0 or not self.line.real],
            seen,
            next(sizes),
            next(sizes),
            1 / np.abs(main.filter.values[places]),
        )

    def _reach(self, weight: Filter) -> float:
        """A term of height h has the Hankel norm h / 2, times the filter at its pole."""
        view, (low, high) = weight.view, self.line.band
        growth = (high - low) * 2 ** np.arange(-6, 1, 0.25)
        shifted = growth + 1j * ((low + high) / 2 - view.centre)
        seen = PROBE / 2 * weight.magnitude((shifted - view.radius) / (shifted + view.radius)) > 2
        return peak(growth[np.logical_and.accumulate(seen)])


def _candidates(main: Hankel, other: Hankel, stated: Filter) -> list[Candidate]:
    """The poles of `main`, tested against `other` and weighed by the filter `stated`."""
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
        2 * norms,
        terms.strengths,
        over_accuracy,
        steady,
        steady & (terms.shares < 0.25),
    )
    return [Candidate(*row) for row in zip(*(x.tolist() for x in columns), strict=True)]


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
