"""The best passive residues for given poles (spec/passivity.md).

A model is linear in its residues and its constant, and at each frequency the passive matrices are a
convex set. In the coordinates y of the least squares' own Q, measured from its free solution, the
misfit grows by ‖y‖². So the problem is convex:

    minimize ‖y‖²  such that  Hⱼ = H⁰ⱼ + bⱼ·y  is passive at each point j of a grid.

The grid keeps a small margin, and takes in any violation that the check of the whole axis still
finds. `passive_cuts` solves it for few ports, and `passive_splitting` for many.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from ..estimation.least_squares import ResidueFit
from ..models.delayed import Delayed
from ..models.pole_residue import PoleResidue
from ..models.power_balance import Scan, margins
from ..numerics.arrays import EPS, TINY, Array, columns, peak
from ..numerics.axis_pieces import pieces_of, places

MARGIN = 0.02
"""The grid's margin, as a share of the error. Halving it takes about twice as many steps."""
WIDEST_MARGIN = 3e-3
"""Of the response's size, far outside the band. A loss of 0.03 dB there costs nothing within it."""
_ACROSS = np.arccos([1, 1 / 3, -1 / 3])
"""Three even points on each piece: at most a fifth of the distance to the nearest pole apart."""


@dataclass(frozen=True, eq=False)
class Condition:
    """What is to hold of a model whose entries are then delayed by `delays`."""

    parameter: str
    delays: Array | None = None
    dc: Array | None = None
    """The exact value at s = 0, a number for each entry."""

    def delayed(self, model: PoleResidue) -> PoleResidue:
        """The model that the condition is about."""
        return model if self.delays is None else Delayed(model, self.delays.reshape(model.shape))


class PassiveResidues(ABC):
    """The problem for the poles of `trial`, which is expected to end with the error `level`.

    The steps start from the values of `guide`. The trial's own free solution would not do: outside
    the band it is huge, and no condition on Y or Z brings back a reactance that is too large.
    Matrices are held in units of each port's own size, which is a congruence and keeps passivity.
    """

    def __init__(
        self, trial: ResidueFit, condition: Condition, level: float, guide: PoleResidue
    ) -> None:
        self._trial, self._condition, self._level, self._guide = trial, condition, level, guide
        problem = self._problem = trial.problem
        self._ports, self._is_s = (problem.samples.shape or (1,))[0], condition.parameter == "s"
        self._low = 0.0 if problem.form.real else -np.inf
        sizes = np.median(np.abs(problem.samples.values[:, :: self._ports + 1]), axis=0)
        roots = np.sqrt(np.maximum(sizes, EPS * peak(sizes) or 1.0)) ** (not self._is_s)
        self._units = np.outer(roots, roots).ravel()
        self._scales = problem.scales / self._units
        self._top = peak(problem.samples.points)
        self._left = 0
        self._use(self._first_grid())
        far = np.isinf(self._grid)
        values = columns(_bounded(guide)(np.where(far, np.inf, 1j * np.where(far, 0, self._grid))))
        slope = columns(guide.polynomial[:1]).sum(axis=0, keepdims=True) * problem.unit
        values = np.vstack([slope[: self._has_slope], values]) / self._units
        self._start = self._nearest(values, self._widest)

    def solve(self, lawson: Array | None = None) -> ResidueFit:
        """The passive trial for these weights. It goes on from the last one.

        If the steps run out, the result is made passive by force, at whatever error that takes.
        """
        trial = self._trial.reweighted(lawson)
        self._begin(*self._coordinates(trial))
        while True:
            solution = self._on_grid()
            fitted = trial.with_solution(self._with_passive_slope(solution))
            scan = self._scan(fitted)
            if not len(scan.intervals):
                return fitted
            if self._left <= 0:
                return self._forced(fitted, scan)
            omega, least = scan.samples
            edged = np.pad(least, 1, constant_values=np.inf)
            lows = omega[(least <= edged[:-2]) & (least <= edged[2:]) & (least < 0)]
            self._use(np.append(self._grid, np.setdiff1d(lows, self._grid)))

    @abstractmethod
    def _begin(self, free: Array, inverse: Array) -> None:
        """Take up the least squares with these `_coordinates`, and set the steps that are left."""

    @abstractmethod
    def _on_grid(self) -> Array:
        """The solution that is passive on the grid, unless no steps are left."""

    def _first_grid(self) -> Array:
        pieces = pieces_of(self._trial.model.poles, self._low, np.inf)
        grid = np.append(places(pieces, _ACROSS), np.inf)
        if (delays := self._condition.delays) is not None:
            turns = np.arange(0, 2 * self._top, 0.25 / np.ptp(delays))
            grid = np.concatenate([grid, turns, *([] if self._low == 0 else [-turns])])
        return np.unique(grid)

    def _use(self, grid: Array) -> None:
        """Take a grid that begins with the last one. A term in s is a point, the first."""
        self._grid, rows = grid, self._rows(grid)
        sizes = np.ones(len(grid)) if self._is_s else self._sizes(grid)
        if self._has_slope:
            slope = np.zeros(len(rows), complex)
            slope[self._slope_rows] = [1, 1j][: len(slope[self._slope_rows])]
            rows = np.column_stack([slope, rows])
            sizes = np.append(self._sizes(np.array([self._top])), sizes)
        self._at, self._size = rows, sizes
        self._widest = self._near_dc(WIDEST_MARGIN * sizes)

    def _near_dc(self, wanted: Array) -> Array:
        """The margin of an exact value at DC is what it is, and changes like ω² from there."""
        if (dc := self._condition.dc) is None:
            return wanted
        own = margins(self._matrices(dc[None] / self._units), self._condition.parameter)[0]
        near = self._problem.innermost * self._problem.unit
        rise = np.minimum(np.abs(np.append([near] * self._has_slope, self._grid)) / near, 1) ** 2
        return np.asarray(np.minimum(wanted, max(own, 0) + rise * wanted))

    def _values(self, solution: Array) -> Array:
        """A row for each point of the grid."""
        return np.asarray((solution @ self._at).T * self._scales)

    @property
    def _misfit(self) -> float:
        """The norm of the misfit that is expected."""
        return float(self._level * len(self._problem.points) ** 0.5)

    def _nearest(self, values: Array, wanted: Array) -> Array:
        """The nearest matrices that keep the `wanted` margins, in the Frobenius norm."""
        matrices, margin = self._matrices(values), wanted[:, None]
        if not self._is_s:
            hermitian = (matrices + matrices.conj().mT) / 2
            levels, vectors = np.linalg.eigh(hermitian)
            margin = margin * (np.arange(len(margin)) >= self._has_slope)[:, None]
            lift = (vectors * np.maximum(margin - levels, 0)[:, None]) @ vectors.conj().mT
            nearest: Array = matrices + lift
            nearest[: self._has_slope] = (hermitian + lift)[: self._has_slope]
            return columns(nearest)
        phases = self._phases(matrices)
        matrices = matrices * phases
        squares, vectors = np.linalg.eigh(matrices.conj().mT @ matrices)
        kept = (1 - margin) / np.sqrt(np.maximum(squares, (1 - margin) ** 2))
        return columns(matrices @ (vectors * kept[:, None]) @ vectors.conj().mT / phases)

    def _phases(self, matrices: Array) -> Array | float:
        """Those of the delays. Beyond twice the band, the worst that any delays could have."""
        if (delays := self._condition.delays) is None:
            return 1.0
        near = np.abs(self._grid) < 2 * self._top
        own = self._matrices(np.outer(np.where(near, self._grid, 0), delays))
        return np.asarray(np.exp(-1j * np.where(near[:, None, None], own, np.angle(matrices))))

    def _matrices(self, values: Array) -> Array:
        return values.reshape(-1, self._ports, self._ports)

    @cached_property
    def _has_slope(self) -> int:
        return int(self._trial.terms > 1)

    @cached_property
    def _slope_rows(self) -> slice:
        return slice(self._trial.width + (1 if self._problem.form.real else 2), None)

    def _rows(self, omega: Array) -> Array:
        """The basis there, without the term in s: with a Hermitian factor that absorbs no power."""
        far, trial = np.isinf(omega), self._trial
        points = 1j * np.where(far, 0, omega) / self._problem.unit
        rows = self._problem.basis(trial.poles, trial.terms, points)
        rows[: trial.width, far], rows[self._slope_rows] = 0, 0
        return rows

    def _sizes(self, omega: Array) -> Array:
        """The size of Y or Z. Outside the band, that at its edge."""
        band = self._problem.upper.imag * self._problem.unit
        inside = np.clip(omega, band.min(), band.max())
        # Just off the axis, the size has no zeros.
        sizes = np.abs(columns(self._guide(np.abs(inside) / 100 + 1j * inside)) / self._units)
        return np.asarray(np.maximum(sizes.max(axis=1), EPS * peak(sizes) + TINY**0.25))

    def _coordinates(self, trial: ResidueFit) -> tuple[Array, Array]:
        """The free solution, and for each block the rows that y combines into a change of it."""
        blocks, size = trial.factors[2].shape
        free, inverse = trial.solution, trial.combination(np.eye(size)[None].repeat(blocks, 0))
        if (dc := self._condition.dc) is None:
            return free, inverse
        # The least step to the value at DC, and then only the directions that keep it.
        at, parts = self._rows(np.zeros(1)), 1 if self._problem.form.real else 2
        misses = (dc[:, None] / self._problem.scales[:, None] - free @ at).view(float)[:, :parts]
        b = (inverse @ at).view(float)[..., :parts]
        steps = misses.reshape(blocks, -1, parts) @ np.linalg.pinv(b) @ inverse
        others = np.stack([scipy.linalg.qr(block)[0][:, parts:].T for block in b])
        return free + steps.reshape(free.shape), others @ inverse

    def _with_passive_slope(self, solution: Array) -> Array:
        """The term in s is put exactly into its cone, which the steps only approach."""
        if self._has_slope:
            slope = self._nearest(self._values(solution), self._widest)[0] / self._scales
            parts = np.column_stack([slope.real, slope.imag])
            solution[:, self._slope_rows] = parts[:, : 1 if self._problem.form.real else 2]
        return solution

    def _scan(self, fitted: ResidueFit) -> Scan:
        return Scan(
            self._condition.delayed(_bounded(fitted.model)),
            self._condition.parameter,
            self._low,
            np.inf,
        )

    def _forced(self, fitted: ResidueFit, scan: Scan) -> ResidueFit:
        """S scaled down, or a resistor added to each port."""
        if (dc := self._condition.dc) is not None:
            return self._blended(fitted, dc)
        worst, solution = 1.001 * scan.samples[1].min(), fitted.solution.copy()
        if self._is_s:
            return fitted.with_solution(solution / (1 - worst) ** 0.5)
        solution[:, fitted.width] -= worst * np.eye(self._ports).ravel() / self._problem.scales
        return fitted.with_solution(solution)

    def _blended(self, fitted: ResidueFit, dc: Array) -> ResidueFit:
        """With as little as serves of a model that has the value `dc`, and a loss everywhere else.

        For the slowest real pole −a, that is S = dc · a/(s + a). Y and Z rise from dc by their own
        size instead. The passive models are a convex set, so enough of it always serves.
        """
        poles = fitted.model.poles
        if not self._problem.form.real or poles.imag.all():
            return fitted
        omega, a = self._grid[np.isfinite(self._grid)], np.abs(poles[poles.imag == 0]).min()
        low = a / (1j * omega[:, None] + a)
        rise = np.eye(self._ports).ravel() * self._units * self._sizes(np.array([a]))
        values = (dc * low if self._is_s else dc + rise * (1 - low)) / self._problem.scales
        matrix, right = (np.vstack([x.real, x.imag]) for x in (self._rows(omega).T, values))
        lossy = np.linalg.lstsq(matrix, right)[0].T
        for share in 4.0 ** np.arange(-16, 1):
            blend = fitted.with_solution((1 - share) * fitted.solution + share * lossy)
            if not len(self._scan(blend).intervals):
                return blend
        return fitted


def _bounded(model: PoleResidue) -> PoleResidue:
    """Without its polynomial."""
    return PoleResidue(model.poles, model.residues, model.constant, powers=model.powers)
