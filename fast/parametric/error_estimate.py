"""How far the chosen predictor is likely to be off between the sweeps (spec/families.md)."""

from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from poleproof.errors import InputError, UndecidedError

from ..numerics.arrays import Array, columns, peak
from .predictors import Joint, Matched, Predictor
from .selection import Candidate
from .space import Space

PROBES = 24
"""Parameter values between the sweeps, at which predictors are compared."""
FINALISTS = 4
"""So many of the best are tested as models, since a stable model may not follow them."""
CLOSE = 3
"""A rival whose error is within this factor might as well have won."""
HOPELESS = 0.3
"""A rival that misses a sweep by so much of its peak knows nothing."""


class Estimate(NamedTuple):
    """The fields are those of `Family`."""

    error: float
    next_place: Array
    by_method: dict[str, float]
    left_out: dict[int, float]


def probes_of(space: Space, count: int) -> Array:
    """About `count` places between the samples. On a line, the middles of the steps are some."""
    if space.places.shape[1] == 1:
        axis = space.places[:, 0]
        parts = 2 * max(1, count // (2 * len(axis) - 2))
        places = (axis[:-1, None] + np.diff(axis)[:, None] * np.arange(1, parts) / parts).ravel()
        return np.asarray(places[:: 1 + len(places) // (2 * count), None])
    # Mixtures of three samples are within the hull, whatever its shape.
    draws = qmc.Halton(6, scramble=False).random(count + 1)[1:]
    corners = space.places[(draws[:, :3] * len(space.places)).astype(int)]
    shares = draws[:, 3:] / draws[:, 3:].sum(axis=1, keepdims=True)
    return np.asarray(np.einsum("kc,kcd->kd", shares, corners))


def chosen(candidates: list[Candidate]) -> tuple[Predictor, Estimate]:
    """The one with the least estimate among those that predict best."""
    # Where nothing can be tested, pole matching is the one that moves a resonance.
    ranked = sorted(candidates, key=lambda x: (x.score, not isinstance(x.predictor, Matched)))
    space = ranked[0].predictor.sweeps.space
    places = probes_of(space, PROBES)
    points = [np.array(space.point(place)) for place in places]
    rivals = [x for x in ranked if x.score < HOPELESS] or ranked[:FINALISTS]
    values = {
        x: np.array([x.predictor.values(p) for p in points]) for x in {*rivals, *ranked[:FINALISTS]}
    }
    best: tuple[float, Candidate, Array] | None = None
    for candidate in ranked[:FINALISTS]:
        if best is not None and best[0] <= candidate.score:
            break
        own = values[candidate]
        peaks = np.maximum(np.abs(own).max(axis=(1, 2)), 1e-300)
        doubts, spread = np.full(len(points), _widened(candidate)), np.zeros(len(points))
        for rival in (x for x in rivals if x is not candidate):
            gaps = np.nan_to_num(np.abs(values[rival] - own).max(axis=(1, 2)) / peaks, nan=np.inf)
            # The two errors add up to the gap at least. Of equals, either may have all of it.
            is_close = rival.score <= CLOSE * candidate.score
            if np.isfinite(candidate.score):
                doubts = np.maximum(doubts, gaps * _share(candidate, rival))
            spread = np.maximum(spread, gaps * (is_close or not spread.any()))
        error = peak(doubts) + _cost_of_the_model(candidate.predictor, points, own, peaks)
        if best is None or error < best[0]:
            best = error, candidate, spread
    assert best is not None
    error, winner, spread = best
    # Without any disagreement, the widest gap between the sweeps is next.
    clearance = np.linalg.norm(places[:, None] - space.places, axis=2).min(axis=1)
    next_place = places[np.argmax((np.minimum(spread, 1) + 1e-12) * clearance)]
    by_method = {x.predictor.name: x.score for x in reversed(ranked)}
    return winner.predictor, Estimate(float(error), next_place, by_method, winner.errors)


def _widened(candidate: Candidate) -> float:
    """Few sweeps that are left out may all lie where the error happens to be small.

    For errors that are evenly likely up to a bound, the largest of n falls short of it by the
    factor (n + 1)/n on average. The choice of the best among many costs as much again.
    """
    return candidate.score * (1 + 2 / max(len(candidate.errors), 1))


def _share(own: Candidate, rival: Candidate) -> float:
    """Of their gap, what falls to the first if they share it as they do the errors left out."""
    return own.score / (own.score + rival.score) if rival.score > 0 else 0.5


def _cost_of_the_model(
    predictor: Predictor, points: list[Array], values: Array, peaks: Array
) -> float:
    """How far the models are from the predictor's values, at a few of the `points`."""
    if isinstance(predictor, Matched):
        return 0.0
    sweeps, costs = predictor.sweeps, [0.0]
    for k in range(
        0, len(points), 1 + (len(points) - 1) // (8 if predictor.name == "joint" else 2)
    ):
        try:
            model, wanted, s = predictor.model(points[k]), values[k], sweeps.s
            if isinstance(predictor, Joint):  # it is known between the points too
                s = np.append(s, (s[1:] + s[:-1]) / 2)
                wanted = predictor.function(sweeps.space.place(points[k]), s)
            costs.append(peak(columns(model(s)) - wanted) / peaks[k])
        except (InputError, UndecidedError):
            return np.inf
    return float(max(costs))
