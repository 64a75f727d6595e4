"""The choice among the predictors, by the sweeps that are left out (spec/families.md)."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poleproof.errors import InputError, UndecidedError

from ..estimation import OF_READING
from ..numerics.arrays import Array, peak
from .joint import JointFit
from .member import with_simple_poles
from .polynomials import designs, is_determined
from .predictors import Joint, Matched, Predictor, Responses
from .space import FOLDS, spread_over
from .sweeps import Sweeps, scaled_error

REACHES = (0.2, 0.1, 0.4, 0.0, 1e9)
"""Those that are tried for fitted models: the default first, and last, all poles matched."""
CLEARLY_BETTER = 0.7
"""A later reach or degree must cut the errors to this share, since few sweeps judge it."""
MORE_POLES = (0, 2, 4, 8)
"""Beyond the largest single fit's. Resonances enter and leave the band, and D needs them all."""
PATIENCE = 2
"""Degrees that may fail to predict better before the search ends, as an odd one does if the
response is even in its parameter."""
FEW_SPARE = 3
"""With more sweeps than polynomials by more than this, the sweeps settle their own scales."""
MOST_UNKNOWNS = 500
"""In D. The time grows with their cube, and is then about a second for each degree."""
MOST_POINTS = 600
"""The joint fit takes a subset of longer sweeps."""
EXACT = 1e-10
"""An error of this share of the peak is the rounding of a joint fit."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A predictor from all sweeps, and its error at each sweep that it was not given."""

    predictor: Predictor
    errors: dict[int, float]
    misfit: float
    """Its largest error at the sweeps that it was given."""
    folds: dict[int, Predictor]
    """The same without each of the sweeps that were left out, unless that failed."""

    @property
    def score(self) -> float:
        """Infinite if no sweep could be left out."""
        return max(self.misfit, *self.errors.values()) if self.errors else np.inf


class Selection:
    """For `sweeps`, whose samples are `data`, of shape (sweeps, points, entries)."""

    def __init__(self, sweeps: Sweeps, data: Array) -> None:
        self._sweeps, self._data = sweeps, data
        self._scales = list(map(sweeps.scales, data, sweeps.space.points))
        self.floor = max(self._error(x, k) for k, x in enumerate(sweeps.values))
        """The sweeps' own noise: no prediction of their samples can be better."""

    @cached_property
    def folds(self) -> dict[int, Sweeps]:
        """The sweeps between others, if there are any, and else those at the corners."""
        sweeps, count = self._sweeps, len(self._data)
        inner: dict[int, Sweeps] = {}
        outer: dict[int, Sweeps] = {}
        for k in spread_over(count, 4 * FOLDS):
            with suppress(InputError):
                others = sweeps.without(k)
                is_inner = others.space.contains(others.space.place(sweeps.space.points[k]))
                (inner if is_inner else outer)[k] = others
        chosen = list((inner or outer).items())
        return dict(chosen[k] for k in spread_over(len(chosen), FOLDS))

    def candidates(self, method: str, curve: str | None) -> list[Candidate]:
        """Of that `method`, or of all that may be needed for "auto". A `curve` is for poles."""
        found = list(self._joints()) if method in ("auto", "joint") else []
        found += self._responses() if method in ("auto", "responses") else []
        is_settled = min((x.score for x in found), default=np.inf) <= self._enough
        if method == "poles" or (method == "auto" and not is_settled):
            curves = (curve,) if curve else ("spline", "linear")
            found += self._matchings(curves, must=method == "poles")
        return found

    @cached_property
    def _enough(self) -> float:
        """Twice what no prediction can beat, but under the default no more than that allows."""
        pairs = zip(self._data, self._scales, strict=True)
        enough = max(2 * self.floor, *(EXACT * peak(x) / scales.min() for x, scales in pairs))
        return min(enough, OF_READING) if self._sweeps.aim.is_default else enough

    def _error(self, values: Array, k: int) -> float:
        return scaled_error(values - self._data[k], self._scales[k])

    def _tested(self, whole: Predictor, without: Callable[[int], Predictor | None]) -> Candidate:
        points, errors, folds = self._sweeps.space.points, dict.fromkeys(self.folds, np.inf), {}
        for k in self.folds:
            with suppress(InputError, UndecidedError, np.linalg.LinAlgError):
                if predictor := without(k):
                    errors[k], folds[k] = self._error(predictor.values(points[k]), k), predictor
        misfit = max(self._error(whole.values(p), k) for k, p in enumerate(points))
        return Candidate(whole, errors, misfit, folds)

    def _can_spare(self, k: int, exponents: Array) -> bool:
        return is_determined(np.delete(self._sweeps.space.places, k, axis=0), exponents)

    def _responses(self) -> list[Candidate]:
        def tested(whole: Responses) -> Candidate:
            def without(k: int) -> Predictor | None:
                is_open = whole.exponents is not None and not self._can_spare(k, whole.exponents)
                return None if is_open else replace(whole, sweeps=self.folds[k])

            return self._tested(whole, without)

        sweeps = self._sweeps
        plain = [Responses(sweeps, method) for method in ("spline", "linear")]
        smooth = [Responses(sweeps, "polynomial", x) for x in designs(sweeps.space.places)]
        return list(map(tested, plain + smooth))

    def _matchings(self, curves: tuple[str, ...], must: bool) -> list[Candidate]:
        """Each curve, and then the best one with each reach."""

        def tested(method: str, reach: float) -> Candidate:
            whole = Matched(self._sweeps, method, reach)
            return self._tested(whole, lambda k: replace(whole, sweeps=simple.without(k)))

        try:
            simple = with_simple_poles(self._sweeps)
            found = {x: tested(x, REACHES[0]) for x in curves}
            method = min(found, key=lambda x: found[x].score)
            for reach in REACHES[1:] if self._sweeps.banded and self.folds else ():
                if (other := tested(method, reach)).score < CLEARLY_BETTER * found[method].score:
                    found[method] = other
        except InputError:
            if must:
                raise
            return []
        return list(found.values())

    def _joints(self) -> Iterator[Candidate]:
        """For ever more poles, ever higher degrees, while they predict better."""
        sweeps, overall = self._sweeps, np.inf
        for more in MORE_POLES:
            poles, best, failures = _basis_poles(sweeps, more), np.inf, 0
            start, width = np.ones((len(self._data), len(self._kept)), complex), 2 * len(poles) + 2
            for exponents in designs(sweeps.space.places):
                if (
                    width * len(exponents) > MOST_UNKNOWNS
                    or width > len(self._kept)
                    or failures > PATIENCE
                ):
                    break
                before, failures = best, failures + 1
                for monic in (False, True)[: 1 + (len(self._data) <= len(exponents) + FEW_SPARE)]:
                    if not (found := self._joint((poles, exponents), start, monic)):
                        continue
                    yield found[0]
                    if found[0].score <= self._enough:
                        return
                    if found[0].score < best:
                        best, start = found[0].score, found[1]
                failures *= not best < CLEARLY_BETTER * before
            if sweeps.aim.is_default and best <= OF_READING:
                return  # the accuracy is met, and further poles would be spare
            if more > MORE_POLES[1] and best > CLEARLY_BETTER * overall:
                return
            overall = min(overall, best)

    @cached_property
    def _kept(self) -> Array:
        return np.array(spread_over(len(self._sweeps.s), MOST_POINTS))

    @cached_property
    def _weights(self) -> Array:
        """Those of the joint fit. Without weights in the aim, all sweeps have the same noise."""
        scales, aim = np.array([x[self._kept] for x in self._scales]), self._sweeps.aim
        if aim.is_default or aim.weights is not None:
            return np.asarray(scales.min() / scales)
        return np.ones(scales.shape)

    def _joint(
        self, shape: tuple[Array, Array], start: Array, monic: bool
    ) -> tuple[Candidate, Array] | None:
        """The candidate, and its denominators at the samples."""
        sweeps, every = self._sweeps, np.arange(len(self._data))
        samples = sweeps.s[self._kept], self._data[:, self._kept], self._weights

        def joint(used: Array) -> Joint:
            return Joint(sweeps, fitted.of(used))

        def without(k: int) -> Joint | None:
            return joint(np.delete(every, k)) if self._can_spare(k, shape[1]) else None

        try:
            with np.errstate(all="ignore"):
                fitted = JointFit(
                    sweeps.space.places, *samples, shape, sweeps.form.real, start, monic
                )
                return self._tested(joint(every), without), fitted.denominators
        except (np.linalg.LinAlgError, ValueError):  # the latter for numbers that are not finite
            return None


def _basis_poles(sweeps: Sweeps, more: int) -> Array:
    """Broad poles where the largest fit has its own, and `more` spread over the band.

    Their places change no fit, but its conditioning.
    """
    low, high = np.abs(sweeps.s[sweeps.s != 0]).min(), peak(sweeps.s)
    own = max(sweeps.models, key=lambda model: len(model.poles))
    poles = own.poles[own.poles.imag >= 0] if sweeps.form.real else own.poles
    count = more + own._growth()
    places = np.quantile(sweeps.s.imag, (np.arange(count) + 0.4) / max(count, 1))
    if sweeps.form.real:
        places = np.append(np.abs(places[1::2]) + low / 7, np.zeros(count % 2))
    poles = np.append(poles, -low / 3 + 1j * places)
    poles = poles / np.maximum(1, np.abs(poles) / (3 * high))
    spacing = np.minimum(np.ptp(sweeps.s.imag) / max(len(poles), 1), np.abs(poles)) / 4
    # The last factor parts poles that coincide.
    damping = np.maximum(np.abs(poles.real), np.maximum(spacing, low / 30))
    return np.asarray(-damping * (1 + np.arange(len(poles)) / 17) + 1j * poles.imag)
