"""From a sweep's predicted curve to a small model without doublets (spec/sampling.md)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from ..estimation.accuracy import OF_PEAK, Accuracy, Unresolved
from ..estimation.estimator import estimate
from ..estimation.least_squares import ResidueFit
from ..estimation.order_search import Goal
from ..estimation.problem import Form, posed
from ..estimation.refinement import SPARE, attained
from ..fitting.fit import fit
from ..fitting.open_ports import with_open_ports, without_faint_integrators
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from ..numerics.samples import Samples
from ..numerics.status import Status
from .ensemble import greedy_poles
from .target import HEADROOM, REACH, Response, Target
from .taylor import TaylorSamples

LEVELS = (0.7, 0.4, 0.2)
"""How closely a model may follow the curve, in multiples of the tolerance."""
MOST_POLES = 60
"""Past this many, the search for the smallest model costs more than it is worth."""
MOST_POINTS = 1000
FIT_LIMIT = 300
"""The most poles for a curve, as in `fit`."""
ROUNDS = 6
"""How often the points of a fit are chosen. Each round adds those that the last model missed."""


@dataclass(frozen=True, eq=False)
class Curve:
    """The predicted values at the candidates, in the caller's units, and the samples among them."""

    points: Array
    rows: Array
    spread: Array
    sampled: Array
    data: TaylorSamples

    def distilled(self, tol: float) -> PoleResidue:
        """The smallest model that follows the curve as closely as it can without its noise."""
        # An unfinished sweep's curve is not worth following closely, nor any curve's rounding.
        tol = max(tol, min(peak(self.spread[self._trusted(tol)]) / 10, 1e-2), 1e-13)
        model = self._within(LEVELS[0] * tol, tol, len(self.points))
        for level in LEVELS[1:]:
            if peak(self.gaps(model)[self._trusted(tol)]) > level * tol:
                # A smooth curve yields to a few more poles. Noise takes many, or sharp ones.
                closer = self._within(level * tol, tol, len(model.poles) * 5 // 4 + 3)
                gained = peak(self.gaps(closer)[self._trusted(tol)]) <= 1.1 * level * tol
                if not gained or self._doublets(closer, tol) > self._doublets(model, tol):
                    break
                model = closer
        return model

    def gaps(self, model: PoleResidue) -> Array:
        """A model's distance from the curve at each candidate, over the largest sample."""
        gaps: Array = np.abs(columns(model(self.points)) - self.rows).max(axis=1) / self.data.size
        return gaps

    def _trusted(self, tol: float) -> Array:
        """Where the members disagree, their median may jump, and no model should follow that."""
        return np.asarray(self.spread <= max(tol, np.median(self.spread)))

    @cached_property
    def _chosen(self) -> Array:
        """The candidates to fit: a selection, which grows where a model misses the others."""
        chosen = np.zeros(len(self.points), bool)
        chosen[:: 1 + len(chosen) // MOST_POINTS] = chosen[self.sampled] = True
        return chosen

    def _within(self, level: float, tol: float, most: int) -> PoleResidue:
        for _ in range(ROUNDS):
            part = self._chosen & self._trusted(tol)
            samples = Samples(
                self.points[part], self.rows[part], self.data.shape, np.flatnonzero(part)
            )
            model = _smallest(samples, level * self.data.size / (peak(samples.values) or 1.0), most)
            gaps = self.gaps(model)
            overlooked = self._trusted(tol) & ~part & (gaps > 1.1 * max(level, peak(gaps[part])))
            if not overlooked.any():
                break
            count = min(MOST_POINTS // 2, overlooked.sum())
            self._chosen[np.argsort(-gaps * overlooked)[:count]] = True
        return model

    def _doublets(self, model: PoleResidue, tol: float) -> int:
        """The poles that are narrower than the samples are apart, and that no sample needs."""
        samples = self.points[self.sampled]
        if len(samples) < 3:
            return 0
        distances = np.sort(np.abs(model.poles[:, None] - samples), axis=1)
        widths = np.abs(model.poles[:, None] - self.points).min(axis=1)
        effects = np.abs(columns(model.residues)).max(axis=1) / distances[:, 0] / self.data.size
        return int(np.sum((widths < distances[:, 2] / 3) & (effects < tol)))


def closest_model(response: Response, sampled: Array, doubts: Array, target: Target) -> PoleResidue:
    """A model that meets `target` on the predicted `response`, which is uncertain by `doubts`.

    A fit of the samples alone comes first. It averages their noise and finds a rational response's
    own poles. But it knows no derivatives, and may need more samples than the curve does.
    """
    wanted, allowed = (LEVELS[0] * target.allowed(response, sampled, x) for x in (REACH, HEADROOM))
    # Where the members disagree, their median may jump, and no model should follow that.
    ratios = (doubts / allowed).max(axis=1)
    trusted = ratios <= max(1, np.median(ratios))
    wanted, allowed = np.maximum(wanted, doubts), np.maximum(allowed, doubts)

    def excess(model: PoleResidue) -> Array:
        gaps = np.abs(columns(model(response.points)) - response.values)
        return np.asarray((gaps / allowed).max(axis=1) * trusted)

    def fitted(index: Array, most: int, real: bool) -> PoleResidue:
        form = Form(real=real, proper=target.parameter == "s")
        return _stable_if_possible(response.at(index), wanted[index], form, most, target.parameter)

    def attempts(*, real: bool) -> Iterator[PoleResidue]:
        yield fitted(
            sampled, min(MOST_POLES, len(sampled) * min(response.shape, default=1) + 1), real
        )
        chosen = np.zeros(len(trusted), bool)
        chosen[:: 1 + len(chosen) // MOST_POINTS] = chosen[sampled] = True
        for _ in range(ROUNDS):
            yield (model := fitted(np.flatnonzero(chosen & trusted), FIT_LIMIT, real))
            if not len(overlooked := np.flatnonzero(~chosen & (excess(model) > 1))):
                return
            chosen[overlooked[:: 1 + 2 * len(overlooked) // MOST_POINTS]] = True

    tried = []
    for model in chain(attempts(real=True), attempts(real=False)):
        if peak(excess(model)) <= 1:
            return model
        tried.append(model)
    return min(tried, key=lambda x: peak(excess(x)))


def unresolved(
    model: PoleResidue, response: Response, sampled: Array, parameter: str | None
) -> tuple[Unresolved, ...]:
    """Each band in which `model` misses a sample by 1%, or the simulator's error is that large."""
    moved = response.values + response.noise
    moved[sampled] = columns(model(response.points[sampled]))
    return Accuracy(response, parameter).unresolved(lambda _: moved, sampled[:0])


@dataclass(frozen=True, eq=False)
class _Given(Accuracy):
    """An accuracy that was worked out on all candidates, which show more than the samples do."""

    given: Array

    @cached_property
    def allowed(self) -> Array:
        """The largest error of each value."""
        return self.given


def estimated(
    samples: Samples, allowed: Array, form: Form, most: int, parameter: str | None = None
) -> tuple[PoleResidue, Status]:
    """What `fit` does by default, but for the errors `allowed`, with at most `most` poles."""
    accuracy = _Given(samples, parameter, allowed)
    found = estimate(posed(samples, form, OF_PEAK), Goal(OF_PEAK, most), accuracy, simple=False)
    allowed, dc = attained(found, accuracy), None
    if parameter in ("s", "y") and form.real:
        found, dc = with_open_ports(found, parameter, allowed, most)
    model = found.fitted.model
    if 0 in model.poles:
        model = without_faint_integrators(model, samples.points, allowed)
    if dc is not None:
        constant = model.constant + (dc.reshape(model.shape) - model(0.0)).real
        terms = model.residues, constant, model.polynomial
        model = PoleResidue(model.poles, *terms, powers=model.powers)
    return model, found.status


def _stable_if_possible(
    samples: Samples, allowed: Array, form: Form, most: int, parameter: str | None
) -> PoleResidue:
    """Only where the samples leave the choice: an unstable circuit must stay unstable."""
    free, _ = estimated(samples, allowed, form, most, parameter)
    if not np.any(free.poles.real > 0):
        return free
    most = min(most, len(free.poles) + SPARE)
    stable, _ = estimated(samples, allowed, replace(form, stable=True), most, parameter)
    stable_excess, free_excess = (
        peak((columns(x(samples.points)) - samples.values) / allowed) for x in (stable, free)
    )
    return stable if stable_excess <= max(1, free_excess) else free


def _smallest(samples: Samples, tol: float, most: int) -> PoleResidue:
    """Real if that takes no more unknowns, as it does for a real system."""
    s, rows = samples.points, samples.values
    unit, values = peak(s) or 1.0, rows.reshape(-1, *samples.shape)
    poles = unit * greedy_poles(s / unit, rows / (peak(rows) or 1.0), tol, most + most // 2)
    if len(poles) <= MOST_POLES:
        real = fit(s, values, tol=tol, real=True, max_poles=min(most, 2 * len(poles) + 2))
        count = len(real.model.poles)
        if real.converged and np.any(real.model.poles.real >= 0):
            # Only where the curve leaves the choice: an unstable circuit must stay unstable.
            stable = fit(s, values, tol=tol, real=True, stable=True, max_poles=count + 1)
            real = stable if stable.converged else real
        if real.converged and count <= len(poles) + 1:
            return real.model
        free = fit(s, values, tol=tol, max_poles=min(most, len(poles) + 2))
        if free.converged and (not real.converged or 2 * len(free.model.poles) + 2 < count):
            return free.model
        if real.converged or len(poles) > most:
            return real.model
    problem = posed(samples, Form(), tol)
    return ResidueFit(problem, poles / problem.unit, 1).model
