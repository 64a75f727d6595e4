"""The best passive residues for given poles (spec/passivity.md).

A model is linear in its residues and its constant, and at each frequency the passive matrices are a
convex set. In the coordinates y of the least squares' own Q, measured from its free solution, the
misfit grows by ‖y‖². So the problem is convex:

    minimize ‖y‖²  such that  Hⱼ = H⁰ⱼ + bⱼ·y  is passive at each point j of a grid.

It is solved by the alternating direction method of multipliers (S. Boyd and others, 2011,
doi:10.1561/2200000016), in Douglas and Rachford's form. With a matrix Vⱼ for each point,

    Uⱼ = the passive matrix nearest to Vⱼ,
    y  = the minimum of ‖y‖² + Σ wⱼ² ‖Hⱼ − (2Uⱼ − Vⱼ)‖²,
    Vⱼ ← Vⱼ + Hⱼ − Uⱼ.

The second step has one small factorization for all entries. So a step costs the same however many
singular values are at their limit, where cutting planes need several cuts for each. The grid keeps
a small margin, and takes in any violation that the check of the whole axis still finds.
"""

from __future__ import annotations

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
LARGEST_MOVE = 0.3
"""Of the response's size. It sets the penalty where the samples hardly hold the model."""
RELAXATION = 1.6
"""Boyd and others, section 3.4.3, find 1.5 to 1.8 fastest."""
STEPS = 1500
"""The public files need 10 to 300. More are needed only where the poles cannot serve."""
STIFFEST = 4096
"""Of the first penalty. Beyond it the misfit has no say in a step, and the model drifts."""
STRIDE = 5
"""The steps between two tests, each of which costs as much as a step."""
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


class PassiveResidues:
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
        self._stiffness = 1.0
        self._use(self._first_grid())
        far = np.isinf(self._grid)
        values = columns(_bounded(guide)(np.where(far, np.inf, 1j * np.where(far, 0, self._grid))))
        slope = columns(guide.polynomial[:1]).sum(axis=0, keepdims=True) * problem.unit
        self._state = self._nearest(np.vstack([slope[: self._has_slope], values]) / self._units)

    def solve(self, lawson: Array | None = None) -> ResidueFit:
        """The passive trial for these weights. It goes on from the last one.

        If the steps run out, the result is made passive by force, at whatever error that takes.
        """
        trial, left = self._trial.reweighted(lawson), STEPS
        free, inverse = self._coordinates(trial)
        while True:
            solution, left = self._iterate(free, inverse, left)
            fitted = trial.with_solution(self._with_passive_slope(solution))
            scan = self._scan(fitted)
            if not len(scan.intervals):
                return fitted
            if left <= 0:
                return self._forced(fitted, scan)
            omega, least = scan.samples
            edged = np.pad(least, 1, constant_values=np.inf)
            lows = omega[(least <= edged[:-2]) & (least <= edged[2:]) & (least < 0)]
            self._use(np.append(self._grid, np.setdiff1d(lows, self._grid)))
            values = self._nearest((solution @ self._at).T * self._scales)
            self._state = np.vstack([self._state, values[len(self._state) :]])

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
        self._at = rows
        # How far the model moves at each point, in its loosest entry, if the misfit grows by 1.
        reach = np.linalg.norm(self._free[1] @ rows, axis=1)
        reach = (reach * self._scales.reshape(len(reach), -1).max(axis=1)[:, None]).max(axis=0)
        margin = MARGIN * self._level * np.maximum(sizes, reach)
        self._margins = np.minimum(margin, WIDEST_MARGIN * sizes)
        self._slack = self._margins / 2
        if (dc := self._condition.dc) is not None:
            # The margin of an exact value at DC is what it is, and changes like ω² from there.
            own = margins(self._matrices(dc[None] / self._units), self._condition.parameter)[0]
            near = self._problem.innermost * self._problem.unit
            rise = np.minimum(np.abs(np.append([near] * self._has_slope, grid)) / near, 1) ** 2
            self._margins = np.minimum(self._margins, max(own, 0) + rise * self._margins)
            self._slack = np.maximum(self._margins / 2, 100 * EPS * sizes)
        # The penalty prices the likely move at each point like the whole misfit.
        misfit = self._level * len(self._problem.points) ** 0.5
        self._weights = misfit / np.minimum(misfit * reach + EPS * sizes, LARGEST_MOVE * sizes) / 3

    def _iterate(self, free: Array, inverse: Array, left: int) -> tuple[Array, int]:
        """The solution on the grid, and how many of the steps are `left`."""
        start, b = (free @ self._at).T * self._scales, (inverse @ self._at).mT
        scales, weights = self._scales.reshape(len(b), 1, -1), self._weights[:, None]
        # In the singular vectors of w·b, the second step is a division.
        stacked = np.concatenate([(weights * b).real, (weights * b).imag], axis=1)
        _, sigma, right = np.linalg.svd(stacked, full_matrices=False)
        b = b @ right.mT
        pull = (weights**2 * b).conj().mT
        state = self._state
        misfit = self._level * len(self._problem.points) ** 0.5
        while True:
            gains = scales / (1 / self._stiffness + (scales * sigma[..., None]) ** 2)
            for _ in range(STRIDE):
                passive = self._nearest(state)
                targets = (2 * passive - state - start).reshape(len(state), len(b), -1)
                y = gains * (pull @ targets.swapaxes(0, 1)).real
                values = start + (b @ (scales * y)).swapaxes(0, 1).reshape(state.shape)
                state = state + RELAXATION * (values - passive)
            left -= STRIDE
            gap = self._stiffness**0.5 * np.linalg.norm(weights * (values - passive))
            moves = np.linalg.norm(self._matrices(self._nearest(values) - values), 2, axis=(1, 2))
            is_passive = (moves <= self._slack)[self._has_slope :].all()
            if left <= 0 or (is_passive and gap < MARGIN * max(misfit, float(np.linalg.norm(y)))):
                self._state = state
                return free + (y.mT @ right @ inverse).reshape(free.shape), left
            if not is_passive and left % (10 * STRIDE) == 0 and self._stiffness < STIFFEST:
                # Multipliers that still grow need a stiffer penalty. V − U is theirs over it.
                passive = self._nearest(state)
                state, self._stiffness = passive + (state - passive) / 2, 2 * self._stiffness

    def _nearest(self, values: Array) -> Array:
        """The nearest matrices that keep the margins, in the Frobenius norm."""
        matrices, margin = self._matrices(values), self._margins[:, None]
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

    @cached_property
    def _free(self) -> tuple[Array, Array]:
        return self._coordinates(self._trial)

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
            values = (solution @ self._at).T * self._scales
            slope = self._nearest(values)[0] / self._scales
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
