"""One rational function N(s, p) / D(s, p) of the frequency and the parameters (spec/families.md).

N and D are sums of partial fractions in s, on fixed poles, whose coefficients are polynomials in p.
Poles that repel, meet or turn real are roots of D, and need no matching. The fit is Sanathanan and
Koerner's iteration (IEEE Trans. Automatic Control 8, 1963, doi:10.1109/TAC.1963.1105517), with
parameters as in P. Triverio, S. Grivet-Talocia and M. Nakhla, IEEE Trans. Advanced Packaging 32,
2009, doi:10.1109/TADVP.2008.2007913: each step minimizes |N − H D| / |D₀| for the last step's D₀.

Each equation is also divided by the error that its value is allowed.

Within one sweep the polynomials are constants. So each sweep is first reduced to a small triangle,
and a fit without one sweep costs little more than leaving its triangle out.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ..estimation import ALIKE, MOST_BLOCKS, Form, Problem, posed
from ..numerics.arrays import EPS, TINY, Array, peak
from ..numerics.roots import conjugate_partners, sum_zeros
from ..numerics.samples import Samples
from .polynomials import chebyshev

STEPS = 8
"""The iteration settles in three to five steps where the orders suffice."""
PROGRESS = 0.05
"""A step that lowers the misfit by a smaller share is the last."""
MIXTURES = 4
"""D is fitted to so many principal mixtures of the entries."""
HOLD, RIDGE = 1e-9, 1e-12
"""What exact samples leave open is settled by these, far below any tolerance: D is monic, and a
factor that N and D share has the lowest degree."""


@dataclass(frozen=True, eq=False)
class JointFunction:
    """The function. Its coefficients are real, as for the basis of `Problem`."""

    real: bool
    poles: Array
    """Of the basis, in rad/s. In a real function the upper pole stands for its pair."""
    exponents: Array
    """A row for each polynomial."""
    below: Array
    """(polynomials, basis)"""
    above: Array
    """(polynomials, basis, entries)"""

    def __call__(self, place: Array, s: Array) -> Array:
        """A row for each of `s`, at the coordinates `place`."""
        weights, basis = chebyshev(place, self.exponents)[0], basis_of(self.poles, s, self.real)
        below = basis @ (weights @ self.below)
        above = basis @ np.tensordot(weights, self.above, 1)
        return np.asarray(above / np.where(below == 0, TINY**0.5, below)[:, None])

    def poles_at(self, place: Array) -> Array:
        """The roots of D, in rad/s. Of a real function's pair, the upper one."""
        unit = peak(self.poles) or 1.0
        coefficients = chebyshev(place, self.exponents)[0] @ self.below
        nodes, residues, constant = _form(self.real).expanded(self.poles / unit, coefficients)
        roots = sum_zeros(nodes, residues, constant.astype(complex)) * unit
        if self.real:
            partners = conjugate_partners(roots)
            roots = ((roots + roots[partners].conj()) / 2)[partners >= np.arange(len(roots))]
            roots.imag = np.abs(roots.imag)
        return np.asarray(roots)


def basis_of(poles: Array, s: Array, real: bool) -> Array:
    """A column for each partial fraction and for the constant, free of the unit of s."""
    unit = peak(poles) or 1.0
    return _form(real).basis(poles / unit, 1, s / unit).T


def _form(real: bool) -> Problem:
    """A problem that only lends its basis."""
    return posed(Samples(np.ones(1) + 0j, np.ones((1, 1)), (), np.zeros(1, int)), Form(real), 0.0)


class JointFit:
    """The fit of `values`, which have the shape (sweeps, points, entries), as their `weights` do.

    It starts from the denominators `start` at the samples. A sweep fixes its N and D only up to a
    common scale, and few sweeps leave those scales open. A `monic` D, which has one value at
    infinity for all parameters, settles them. That is exact where no mass or capacitor varies.
    """

    def __init__(
        self,
        places: Array,
        s: Array,
        values: Array,
        weights: Array,
        shape: tuple[Array, Array],
        real: bool,
        start: Array,
        monic: bool,
    ) -> None:
        self._hold = 1.0 if monic else HOLD
        self._s, self._real, (self._poles, self._exponents) = s, real, shape
        self._table, raw = chebyshev(places, self._exponents), basis_of(self._poles, s, real)
        # An orthonormal basis keeps the small problems well conditioned.
        norms = np.linalg.norm(raw, axis=0)
        ridged = np.vstack([_stacked(raw / norms), 1e3 * EPS * np.eye(len(norms))])
        self._change = np.linalg.inv(np.linalg.qr(ridged, mode="r")) / norms[:, None]
        self._basis = raw @ self._change
        self._blocks = _blocks(values, weights, self._basis, self._table)
        every, best, last = np.arange(len(places)), (np.inf, start, start), start
        for _ in range(STEPS):
            self._reduce(last)
            below, aboves = self._solved(every)
            found = self._table @ below @ self._basis.T
            found = np.where(found == 0, TINY**0.5, found)
            misfits = [x.misfit(a, found) for x, a in zip(self._blocks, aboves, strict=True)]
            misfit, before = float(np.linalg.norm(misfits)), best[0]
            best, last = min(best, (misfit, last, found), key=lambda x: x[0]), found
            if abs(misfit - before) < PROGRESS * before < np.inf or misfit < 1e3 * EPS:
                break
        self.denominators: Array = best[2]
        """At the samples, a row for each sweep."""
        self._reduce(best[1])

    def of(self, sweeps: Array) -> JointFunction:
        """From some sweeps. Of the others it knows only what they did to the weights of these."""
        below = self._solved(sweeps)[0]
        denominators = self._table[sweeps] @ below @ self._basis.T
        above = np.hstack([x.numerators(sweeps, denominators) for x in self._blocks])
        coefficients = below @ self._change.T, self._change @ above.reshape(*below.shape, -1)
        return JointFunction(self._real, self._poles, self._exponents, *coefficients)

    def _reduce(self, denominators: Array) -> None:
        denominators = denominators / np.sqrt(np.mean(np.abs(denominators) ** 2))
        for block in self._blocks:
            block.reduce(denominators)
        self._scales = (1 / np.where(denominators == 0, 1, denominators) @ self._basis).real
        self._scales /= len(self._s)

    def _solved(self, sweeps: Array) -> tuple[Array, list[Array]]:
        """D and the N of each block's mixtures, with D / D₀ held at a mean of 1."""
        equations = [x.equations(sweeps) for x in self._blocks]
        size, scales = len(self._s) ** 0.5, _spread(self._table, self._scales[:, None], sweeps)
        degrees = np.repeat(self._exponents.sum(axis=1), self._basis.shape[1])
        rows = [x for x, _, _ in equations] + [np.diag(RIDGE * (1.0 + degrees) ** 2)]
        at_infinity = self._change[-1 if self._real else -2 :]
        varying = np.eye(len(self._exponents))[1:]
        rows += [np.kron(varying, self._hold * at_infinity / np.linalg.norm(at_infinity))]
        matrix = np.vstack([*rows, size * scales.mean(axis=0)])
        right = size * np.eye(len(matrix), 1, 1 - len(matrix))
        below = _least_squares(matrix, right)[:, 0]
        aboves = [scipy.linalg.solve_triangular(r, (x @ below).T) for _, r, x in equations]
        return below.reshape(len(self._exponents), -1), aboves


class _Block:
    """Entries that share their `weights` up to a factor each, and so share one factorization."""

    def __init__(
        self, values: Array, weights: Array, factors: Array, basis: Array, table: Array
    ) -> None:
        self._values, self._mixed = values, _mixtures(values * factors)
        self._own, self._basis, self._table = weights, basis, table

    def reduce(self, denominators: Array) -> None:
        """Each sweep's equations N − H D as R₁₁ n − R₁₂ d, and R₂₂ d for what no N can take."""
        self._weights = self._own / np.maximum(np.abs(denominators), EPS)
        weighted = self._weights[..., None] * self._basis
        self._q, self._r = np.linalg.qr(_stacked(weighted))
        products = _stacked(weighted[None] * self._mixed.transpose(2, 0, 1)[..., None])
        self._coupled = self._q.mT @ products
        rests = np.concatenate(list(products - self._q @ self._coupled), axis=1)
        self._rest = np.asarray(np.linalg.qr(rests, mode="r"))

    def equations(self, sweeps: Array) -> tuple[Array, Array, Array]:
        """Those for D alone, and R and each mixture's C for which its N solves R n = C d."""
        q, r = np.linalg.qr(_spread(self._table, self._r, sweeps))
        couplings = np.array([_spread(self._table, x, sweeps) for x in self._coupled])
        taken = q.T @ couplings
        rest = _spread(self._table, self._rest, sweeps)
        return np.vstack([*(couplings - q @ taken), rest]), r, taken

    def misfit(self, above: Array, denominators: Array) -> float:
        """The weighted one of the mixtures, whose N has the coefficients `above`."""
        above = above.reshape(self._table.shape[1], self._basis.shape[1], -1)
        fitted = self._basis @ np.tensordot(self._table, above, 1) / denominators[..., None]
        return float(np.linalg.norm((fitted - self._mixed) * self._own[..., None]))

    def numerators(self, sweeps: Array, denominators: Array) -> Array:
        """A column of coefficients for each entry."""
        targets = self._values[sweeps] * (denominators * self._weights[sweeps])[..., None]
        right = (self._q[sweeps].mT @ _stacked(targets)).reshape(-1, targets.shape[2])
        return _least_squares(_spread(self._table, self._r, sweeps), right)


def _blocks(values: Array, weights: Array, basis: Array, table: Array) -> list[_Block]:
    """One for all entries or one for each, as in a single fit. The largest weighted value is 1."""
    top = peak(values) or 1.0
    weights = np.maximum(weights / weights.max(), EPS**2)
    logs = np.log(weights / (peak(values / top * weights) or 1.0))
    by_entry = logs.mean(axis=(0, 1))
    shared = (logs - by_entry).mean(axis=2)
    if len(by_entry) > MOST_BLOCKS or np.ptp(logs - by_entry - shared[..., None]) < np.log(ALIKE):
        return [_Block(values, np.exp(shared), np.exp(by_entry) / top, basis, table)]
    return [
        _Block(values[..., [k]], np.exp(logs[..., k]), np.array([1 / top]), basis, table)
        for k in range(len(by_entry))
    ]


def _spread(table: Array, blocks: Array, sweeps: Array) -> Array:
    """Each sweep's block times its polynomials, one below the other."""
    whole = table[sweeps][:, None, :, None] * blocks[sweeps][:, :, None, :]
    return np.asarray(whole.reshape(len(sweeps) * blocks.shape[1], -1))


def _least_squares(matrix: Array, right: Array) -> Array:
    """By one QR factorization of both."""
    r, count = np.asarray(np.linalg.qr(np.hstack([matrix, right]), mode="r")), matrix.shape[1]
    return np.asarray(scipy.linalg.solve_triangular(r[:count, :count], r[:count, count:]))


def _stacked(rows: Array) -> Array:
    """Complex equations as real ones."""
    return np.concatenate([rows.real, rows.imag], axis=-2)


def _mixtures(values: Array) -> Array:
    """The leading real combinations of the entries, with the weaker ones added to the last."""
    flat = _stacked(values.reshape(-1, values.shape[2]))
    _, sigma, right = np.linalg.svd(flat, full_matrices=False)
    right = right[: max(1, np.count_nonzero(sigma > 1e3 * EPS * sigma[0]))]
    if len(right) > MIXTURES:
        right = np.vstack([right[: MIXTURES - 1], right[MIXTURES - 1 :].sum(axis=0)])
    return np.asarray(values @ right.T)
