"""The problem of `passive_residues`, for few ports (spec/passivity.md).

Where a matrix gains power, its singular vectors u and v give a linear condition that it violates
and that every passive matrix meets: Re u*Sv ≤ 1, or Re u*Hu ≥ 0 for Y and Z. Such cuts are added
until no point gains (J. E. Kelley, J. SIAM 8, 1960). The shortest y that meets them is found
exactly, by non-negative least squares (C. L. Lawson and R. J. Hanson, Solving Least Squares
Problems, 1974, chapter 23).

Each cut is scaled by its own gradient, and its margin is a distance in y. So nothing depends on
the size of a loss, which may differ by ten decades between two modes or two frequencies.
"""

from itertools import combinations

import numpy as np
import scipy.linalg
from scipy.optimize import nnls

from ..models.power_balance import ALLOWANCE
from ..numerics.arrays import EPS, TINY, Array, columns, peak
from .passive_residues import PassiveResidues

MOST_PORTS, MOST_UNKNOWNS = 4, 1500
"""The rounds grow with the ports: the public 8-port needs over 100. A round's time grows with the
square of the unknowns. Beyond either limit, the splitting method is faster."""
ROUNDS = 100
"""The public two-ports need up to 60. More are needed only where the poles cannot serve."""
RADIUS = 0.1
"""A cut's margin, as a distance in y over the error. No sample moves by more than that."""
PRICE = 0.05
"""The margins may make up this share of ‖y‖², or half the error in ‖y‖. Then y is within 3% of the
shortest. Cuts that nearly oppose each other, as on a lossless mode, make margins far dearer."""
PULL = 0.1
"""A move by the response's own size at every point costs this share of the misfit. It holds the
model where the samples do not, and adds half a percent to the misfit."""


class CuttingPlanes(PassiveResidues):
    """A cut is a point of the grid and a factor for each entry. It stays while it is in use."""

    _cuts: tuple[Array, Array] | None = None

    def _begin(self, free: Array, inverse: Array) -> None:
        """The pull towards the guide joins the misfit, so each entry has coordinates of its own."""
        count = len(self._start)
        weights = (PULL * self._misfit / count**0.5 / self._size[:count])[:, None]
        b = weights * (inverse @ self._at[:, :count]).mT
        left, sigma, right = np.linalg.svd(np.concatenate([b.real, b.imag], 1), full_matrices=False)
        misses = weights * (self._start - self._values(free)[:count])
        misses = np.vstack([misses.real, misses.imag]).T.reshape(len(b), -1, 2 * count)
        sigma = self._scales.reshape(len(b), -1, 1) * sigma[:, None]
        inverse = right @ inverse
        steps = (misses @ left * sigma / (1 + sigma**2)) @ inverse
        inverse = inverse[:, None] / np.hypot(1, sigma)[..., None]
        self._free = free + steps.reshape(free.shape)
        self._inverse = inverse.reshape(len(free), -1, free.shape[1])
        self._left, self._share = ROUNDS, 1.0
        self._impose_symmetries()

    def _on_grid(self) -> Array:
        points, factors = self._cuts or (np.zeros(0, int), np.zeros((0, len(self._free)), complex))
        while True:
            y, is_used = self._shortest(points, factors)
            solution = self._moved(y)
            more = self._violated(self._values(solution))
            self._left -= 1
            if not len(more[0]) or self._left <= 0:
                self._cuts = points[is_used], factors[is_used]
                return solution
            points = np.append(points[is_used], more[0])
            factors = np.vstack([factors[is_used], more[1]])

    def _violated(self, values: Array) -> tuple[Array, Array]:
        """The cut of each mode that gains power at a point."""
        matrices = self._matrices(values)
        if self._is_s:
            phases = self._phases(matrices) * np.ones(matrices.shape)
            left, gains, right = np.linalg.svd(matrices * phases)
            points, modes = np.nonzero(gains > 1 + ALLOWANCE / 10)
            factors = (left[points, :, modes, None] * right[points, modes, None]).conj()
            return points, columns(factors * phases[points])
        losses, vectors = np.linalg.eigh((matrices + matrices.conj().mT) / 2)
        points, modes = np.nonzero(losses < -8 * EPS * np.abs(values).max(axis=1, keepdims=True))
        u = vectors[points, :, modes]
        return points, -columns(u.conj()[:, :, None] * u[:, None])

    def _shortest(self, points: Array, factors: Array) -> tuple[Array, Array]:
        """The shortest y that meets these cuts with their margins, and which of them to keep."""
        if not len(points):
            return np.zeros(self._fixed.shape[1]), np.zeros(0, bool)
        gradients, excesses = self._linearized(self._at[:, points], factors)
        gradients -= gradients @ self._fixed.T @ self._fixed
        lengths = np.linalg.norm(gradients, axis=1) + TINY**0.5
        # Each cut becomes normal · y ≥ distance + margin.
        normals, distances = -gradients / lengths[:, None], (excesses - self._is_s) / lengths
        widest = np.minimum(RADIUS * self._level, self._widest[points] / lengths)
        while self._share > EPS**0.5:
            margins = self._share * widest
            if (multipliers := _multipliers(normals, distances + margins)) is not None:
                y = multipliers @ normals
                if multipliers @ margins <= max(PRICE * (y @ y), self._level**2 / 4):
                    # A cut that is nearly binding would come back in the next round.
                    return y, (multipliers > 0) | (normals @ y - distances < 2 * margins)
            self._share /= 4
        self._left = 0
        return np.zeros(normals.shape[1]), np.zeros(len(points), bool)

    def _linearized(self, rows: Array, factors: Array) -> tuple[Array, Array]:
        """The gradient by y and the value at y = 0 of Re Σ factor · entry, for each column."""
        factors = factors * self._scales
        gradients = (factors.T[:, None] * (self._inverse @ rows)).real
        values = (factors.T * (self._free @ rows)).real.sum(axis=0)
        return gradients.reshape(-1, len(factors)).T, values

    def _moved(self, y: Array) -> Array:
        return np.asarray(self._free + (y.reshape(len(self._free), 1, -1) @ self._inverse)[:, 0])

    def _impose_symmetries(self) -> None:
        """The conditions that leave no margin are equations, which no cuts would ever meet.

        The term in s is Hermitian. And among modes that have no loss at DC, the slope there is
        symmetric: a difference gains power like ω, where a loss can only grow like ω².
        """
        rows, factors, one = [], [], np.eye(self._ports)
        if self._has_slope:
            factors += _asymmetries(one, one)
            if not self._problem.form.real:
                factors += [1j * (x + x.reshape(one.shape).T.ravel()) for x in _upper_units(one)]
            rows += [self._at[:, 0] for _ in factors]
        if (dc := self._condition.dc) is not None and self._problem.form.real:
            value = self._matrices(dc.real / self._units)[0]
            if self._is_s:
                left, gains, right = np.linalg.svd(value)
                is_lossless = gains > 1 - ALLOWANCE
            else:
                losses, left = np.linalg.eigh(value + value.T)
                right, is_lossless = left.T, losses <= ALLOWANCE * peak(losses)
            more = _asymmetries(left.T[is_lossless], right[is_lossless])
            slope = self._rows(np.full(1, EPS * peak(self._trial.model.poles) * EPS))[:, 0].imag
            rows, factors = rows + [slope / (peak(slope) or 1.0) for _ in more], factors + more
        self._fixed = np.zeros((0, self._inverse[..., 0].size))
        if rows:
            gradients, values = self._linearized(np.column_stack(rows), np.array(factors))
            lengths = np.linalg.norm(gradients, axis=1) + TINY**0.5
            gradients /= lengths[:, None]
            self._free = self._moved(np.linalg.lstsq(gradients, -values / lengths)[0])
            self._fixed = scipy.linalg.orth(gradients.T).T


def _multipliers(normals: Array, distances: Array) -> Array | None:
    """The λ ≥ 0 for which y = λ · normals is the shortest with normals · y ≥ distances, if any."""
    if (unit := distances.max()) <= 0:
        return np.zeros(len(distances))
    # Only the normals' angles matter, and their triangular factor has those in fewer rows.
    matrix = np.vstack([np.linalg.qr(normals.T, mode="r"), distances / unit])
    target = np.append(np.zeros(len(matrix) - 1), 1)
    try:
        solution, residual = nnls(matrix, target)
    except RuntimeError:  # rounding keeps it from ending
        return None
    return np.asarray(unit * solution / residual**2) if residual > EPS**0.5 else None


def _asymmetries(left: Array, right: Array) -> list[Array]:
    """The factors that give uᵢ·M vⱼ − uⱼ·M vᵢ, for the rows u of `left` and v of `right`."""
    return [
        np.kron(left[i], right[j]) - np.kron(left[j], right[i])
        for i, j in combinations(range(len(left)), 2)
    ]


def _upper_units(one: Array) -> Array:
    """A row for each entry on or above the diagonal, with a 1 there."""
    return np.asarray(np.eye(one.size)[np.triu(np.ones(one.shape, bool)).ravel()])
