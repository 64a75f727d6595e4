"""From a sweep's predicted curve to a small model within one tolerance (spec/sampling.md)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..estimation import Form, ResidueFit, posed
from ..fitting.fit import fit
from ..models.pole_residue import PoleResidue
from ..numerics.arrays import Array, columns, peak
from ..numerics.samples import Samples
from .ensemble import greedy_poles

LEVELS = (0.7, 0.4, 0.2)
"""How closely a model may follow the curve, in multiples of the tolerance."""
MOST_POLES = 60
"""Past this many, the search for the smallest model costs more than it is worth."""
MOST_POINTS = 1000
ROUNDS = 6
"""How often the points of a fit are chosen. Each round adds those that the last model missed."""


@dataclass(frozen=True, eq=False)
class Curve:
    """The predicted values at the candidates, in the caller's units, and the samples among them."""

    points: Array
    rows: Array
    spread: Array
    sampled: Array
    size: float
    """The largest sample, which is the unit of `spread` and of every tolerance."""
    shape: tuple[int, ...]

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
        gaps: Array = np.abs(columns(model(self.points)) - self.rows).max(axis=1) / self.size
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
            samples = Samples(self.points[part], self.rows[part], self.shape, np.flatnonzero(part))
            model = _smallest(samples, level * self.size / (peak(samples.values) or 1.0), most)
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
        effects = np.abs(columns(model.residues)).max(axis=1) / distances[:, 0] / self.size
        return int(np.sum((widths < distances[:, 2] / 3) & (effects < tol)))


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
