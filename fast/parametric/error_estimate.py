"""How far the chosen predictor is likely to be off between the sweeps (spec/families.md)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from poleproof.errors import InputError, UndecidedError

from ..estimation import OF_READING, Accuracy, Unresolved
from ..numerics.arrays import Array, columns
from .member import open_modes
from .predictors import Joint, Matched, Predictor
from .selection import Candidate
from .space import Space
from .sweeps import scaled_error

PROBES = 24
"""Parameter values between the sweeps, at which predictors are compared."""
FINALISTS = 4
"""So many of the best are tested as models, since a stable model may not follow them."""
CLOSE = 3
"""A rival whose error is within this factor might as well have won."""
HOPELESS = 0.3
"""A rival that misses a sweep by so much of its peak, or of what is read, knows nothing."""

Scales = Callable[[Array, Array], Array]


class Estimate(NamedTuple):
    """The fields are those of `Family`."""

    error: float
    next_place: Array
    by_method: dict[str, float]
    left_out: dict[int, float]
    excess: float | None = None
    unresolved: tuple[Unresolved, ...] = ()
    fits_converged: bool = True


def probes_of(space: Space, count: int) -> Array:
    """About `count` places between the samples. On a line, the middles of the steps are some."""
    if space.places.shape[1] == 1:
        axis = space.places[:, 0]
        parts = 2 * max(1, count // (2 * len(axis) - 2))
        places = (axis[:-1, None] + np.diff(axis)[:, None] * np.arange(1, parts) / parts).ravel()
        return np.asarray(places[:: 1 + len(places) // (2 * count), None])
    # Mixtures of three samples are within the hull, whatever its shape.
    from scipy.stats import qmc  # slow to import

    draws = qmc.Halton(6, scramble=False).random(count + 1)[1:]
    corners = space.places[(draws[:, :3] * len(space.places)).astype(int)]
    shares = draws[:, 3:] / draws[:, 3:].sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("kc,kcd->kd", shares, corners))


def chosen(candidates: list[Candidate], data: Array) -> tuple[Predictor, Estimate]:
    """The one with the least estimate among those that predict the sweeps' `data` best."""
    # Where nothing can be tested, pole matching is the one that moves a resonance.
    ranked = sorted(candidates, key=lambda x: (x.score, not isinstance(x.predictor, Matched)))
    sweeps = ranked[0].predictor.sweeps
    places = probes_of(sweeps.space, PROBES)
    points = [np.array(sweeps.space.point(place)) for place in places]
    rivals = [x for x in ranked if x.score < HOPELESS] or ranked[:FINALISTS]
    values = cache(lambda candidate: np.array([candidate.predictor.values(p) for p in points]))
    least, best = np.inf, None
    for candidate in ranked[:FINALISTS]:
        if best is not None and least <= candidate.score:
            break
        others = {x: values(x) for x in rivals if x is not candidate}
        evidence = _Evidence(candidate, data, points, values(candidate), others)
        if (error := evidence.estimate(sweeps.scales)) < least or best is None:
            least, best = error, evidence
    assert best is not None
    # Without any disagreement, the widest gap between the sweeps is next.
    clearance = np.linalg.norm(places[:, None] - sweeps.space.places, axis=2).min(axis=1)
    next_place = places[np.argmax((np.minimum(best.spread(), 1) + 1e-12) * clearance)]
    winner, leaders = best.candidate, {x.predictor.name: x for x in reversed(ranked)}
    if not sweeps.aim.is_default:
        by_method = {name: x.score for name, x in leaders.items()}
        return winner.predictor, Estimate(least, next_place, by_method, winner.errors)
    by_method = {name: _rescaled(x, data, sweeps.peaks).score for name, x in leaders.items()}
    of_peak = best.estimate(sweeps.peaks), next_place, by_method
    left_out = _rescaled(winner, data, sweeps.peaks).errors
    return winner.predictor, Estimate(*of_peak, left_out, least / OF_READING, best.unresolved())


@dataclass(frozen=True, eq=False)
class _Evidence:
    """What tells a candidate's error: the sweeps left out, its rivals, and its own models."""

    candidate: Candidate
    data: Array
    points: list[Array]
    """Parameter values between the sweeps."""
    own: Array
    rivals: dict[Candidate, Array]
    """Each one's values at the `points`, as `own` has the candidate's."""

    def estimate(self, scales_of: Scales) -> float:
        """The likely largest error, over such scales."""
        error = _widened(_rescaled(self.candidate, self.data, scales_of))
        if error == np.inf or self._costs is None:
            return np.inf
        scales = np.array(list(map(scales_of, self.own, self.points)))
        for rival, values in self.rivals.items():
            error = max(error, scaled_error(values - self.own, scales) * self._share(rival))
        return error + max([0.0, *(scaled_error(x, scales[k]) for k, x in self._costs.items())])

    def spread(self) -> Array:
        """At each of the `points`, the gap to the close rivals, or else to the best one."""
        sweeps, spread = self.candidate.predictor.sweeps, np.zeros(len(self.points))
        scales = list(map(sweeps.scales, self.own, self.points))
        for rival, values in self.rivals.items():
            if rival.score <= CLOSE * self.candidate.score or not spread.any():
                spread = np.maximum(spread, list(map(scaled_error, values - self.own, scales)))
        return spread

    def unresolved(self) -> tuple[Unresolved, ...]:
        """The bands in which any of this evidence is above 1% of a quantity."""
        sweeps = self.candidate.predictor.sweeps
        found: list[Unresolved] = []
        for p, values, others in self._comparisons():
            if np.isfinite(values).all() and np.isfinite(others).all():
                found += _differences(sweeps.accuracy(values, p), others)
        return _merged(found)

    def _comparisons(self) -> Iterator[tuple[Array, Array, Array]]:
        """Values of p, each with two responses that only the candidate's error sets apart."""
        places = self.candidate.predictor.sweeps.space.points
        for k, predictor in self.candidate.folds.items():
            yield places[k], self.data[k], predictor.values(places[k])
        for k, own in enumerate(self.own if self.candidate.folds else ()):
            gaps = [(x[k] - own) * self._share(rival) for rival, x in self.rivals.items()]
            if self._costs and k in self._costs:
                gaps.append(self._costs[k])
            if gaps:
                scales = self.candidate.predictor.sweeps.scales(own, self.points[k])
                largest = (np.abs(gaps) / scales).max(axis=2).argmax(axis=0)
                yield self.points[k], own, own + np.array(gaps)[largest, np.arange(len(own))]

    def _share(self, rival: Candidate) -> float:
        """The candidate's part of their gap, if they share it as they do the errors left out.

        The two errors add up to the gap at least.
        """
        own = self.candidate.score
        return own / (own + rival.score) if rival.score > 0 and own < np.inf else 0.5

    @cached_property
    def _costs(self) -> dict[int, Array] | None:
        """The models less the predictor's values, at a few `points`. None if a model fails."""
        predictor, costs = self.candidate.predictor, {}
        sweeps, count = predictor.sweeps, len(self.points)
        if isinstance(predictor, Matched) and open_modes(sweeps) is None:
            return {}
        for k in range(0, count, 1 + (count - 1) // (8 if isinstance(predictor, Joint) else 2)):
            try:
                model = predictor.model(self.points[k])
            except (InputError, UndecidedError):
                return None
            misses = columns(model(sweeps.s)) - self.own[k]
            if isinstance(predictor, Joint):  # it is known between the points too
                s, place = (sweeps.s[1:] + sweeps.s[:-1]) / 2, sweeps.space.place(self.points[k])
                between = columns(model(s)) - predictor.function(place, s)
                misses[1:] = np.where(np.abs(between) > np.abs(misses[1:]), between, misses[1:])
            costs[k] = misses
        return costs


def _rescaled(candidate: Candidate, data: Array, scales_of: Scales) -> Candidate:
    """With its errors over other scales."""
    whole, points = candidate.predictor, candidate.predictor.sweeps.space.points
    if scales_of == whole.sweeps.scales:
        return candidate

    def error(predictor: Predictor, k: int) -> float:
        return scaled_error(predictor.values(points[k]) - data[k], scales_of(data[k], points[k]))

    errors = candidate.errors | {k: error(x, k) for k, x in candidate.folds.items()}
    misfit = max(error(whole, k) for k in range(len(data)))
    return Candidate(whole, errors, misfit, candidate.folds)


def _widened(candidate: Candidate) -> float:
    """Few sweeps that are left out may all lie where the error happens to be small.

    For errors that are evenly likely up to a bound, the largest of n falls short of it by the
    factor (n + 1)/n on average. The choice of the best among many costs as much again.
    """
    return candidate.score * (1 + 2 / max(len(candidate.errors), 1))


def _differences(accuracy: Accuracy, others: Array) -> tuple[Unresolved, ...]:
    return accuracy.unresolved(lambda _: others, np.zeros(0, int))


def _merged(found: list[Unresolved]) -> tuple[Unresolved, ...]:
    """A quantity's bands that overlap become one."""
    merged: list[Unresolved] = []
    for x in sorted(found, key=lambda x: (x.quantity, x.band)):
        if merged and merged[-1].quantity == x.quantity and x.band[0] <= merged[-1].band[1]:
            last = merged.pop()
            band = last.band[0], max(last.band[1], x.band[1])
            merged.append(Unresolved(x.quantity, band, max(last.error, x.error)))
        else:
            merged.append(x)
    return tuple(merged)
