"""The power that a network absorbs at each frequency, and where that is negative.

It is the Hermitian matrix I − SᴴS, or (H + Hᴴ)/2 for H = Y or Z (spec/passivity.md).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.arrays import EPS, Array, columns, peak
from ..numerics.axis_pieces import NODES, chebyshev_coefficients, pieces_of, places, split
from ..numerics.definiteness import crossings, eigenvalues, telling_samples, valleys
from .delayed import Delayed
from .model import Model
from .pole_residue import PoleResidue

ALLOWANCE = 1e-12
"""A violation below this share of the response is rounding: lossless models are passive."""
MOST_PIECES = 5000
"""A piece holds 2 radians of a delay's phase, so the search gives up after 1,600 turns."""
_BATCH = 2**20
"""Numbers in the matrices of one batch of pieces."""


def balance(values: Array, parameter: str) -> Array:
    """The Hermitian matrix for each of `values`, which have the shape (points, ports, ports)."""
    adjoint = values.conj().mT
    with np.errstate(all="ignore"):
        matrices: Array = (
            np.eye(values.shape[1]) - adjoint @ values
            if parameter == "s"
            else (values + adjoint) / 2
        )
    return matrices


def margins(values: Array, parameter: str) -> Array:
    """For S, 1 less the largest singular value. Otherwise the balance's least eigenvalue."""
    if parameter != "s":
        return eigenvalues(balance(values, parameter))[:, 0]
    finite = np.asarray(np.isfinite(values).all(axis=(1, 2)))
    gains = np.linalg.norm(np.where(finite[:, None, None], values, 0), 2, axis=(1, 2))
    return np.where(finite, 1 - gains, -np.inf)


def nearest_passive(values: Array, parameter: str) -> Array:
    """The passive matrices that are nearest to `values`, in the Frobenius and the spectral norm."""
    if parameter == "s":
        left, gains, right = np.linalg.svd(values)
        return np.asarray(values - (left * np.maximum(gains - 1, 0)[:, None]) @ right)
    losses, modes = np.linalg.eigh(balance(values, parameter))
    return np.asarray(values - (modes * np.minimum(losses, 0)[:, None]) @ modes.conj().mT)


@dataclass(frozen=True, eq=False)
class Scan:
    """The balance of a model from `low` to `high`, at frequencies that miss no violation."""

    model: Model
    parameter: str
    low: float
    high: float
    allowance: float = ALLOWANCE
    least_size: float = 0.0
    """The response counts as at least so large, where the allowance is a share of it."""
    slack: Callable[[Array], Array] | None = None
    """For each frequency, a further gain that does not count."""

    def values(self, omega: Array) -> Array:
        """The model's matrices. A delay has no phase at infinity, and gets none."""
        model, ports = self.model, (self.model.shape or (1,))[0]
        far = np.isinf(omega)
        values = model(1j * np.where(far, 0, omega)).reshape(-1, ports, ports)
        if far.any():
            values[far] = (model.rational if isinstance(model, Delayed) else model)(np.inf)
        return values

    def least(self, omega: Array) -> Array:
        """The least eigenvalue of the balance at each frequency."""
        parts = np.array_split(omega, 1 + len(omega) * int(np.prod(self.model.shape)) // _BATCH)
        return np.concatenate([eigenvalues(self._matrices(part))[:, 0] for part in parts])

    def floor(self, omega: Array) -> Array:
        """How far below 0 rounding alone may take that eigenvalue."""
        floors: Array = self._floors[np.searchsorted(self._pieces[1:, 0], omega)]
        return floors

    @cached_property
    def is_complete(self) -> bool:
        """False if a delay's ripple could not be followed or bounded to the end."""
        return not isinstance(self.model, Delayed) or not self._may_ripple(self._pieces).any()

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Rising frequencies, the bottoms of the deepest valleys among them, and `least` there."""
        edges = np.array([self.low, self.high])
        if isinstance(self.model, Delayed) or (self.parameter != "s" and self.model._growth()):
            edges = edges[np.isfinite(edges)]  # there the balance has no limit
        found = [(edges, self.least(edges))]
        pieces, rippling = self._pieces, self._unresolved(self._pieces)
        for batch in self._batches(np.flatnonzero(~rippling)):
            found.append(telling_samples(self._matrices, pieces[batch], self._floors[batch]))
        omega = places(pieces[rippling]).ravel()
        omega, least = _merged([*found, (omega, self.least(omega))])
        floor = self.floor(omega)
        # Besides the lowest valley, a hill may rise to 0 between two samples of one violation.
        lowest = valleys(self.least, omega, least, least.min() - floor / 100)
        hills = valleys(
            lambda x: -self.least(x), omega, -least, np.where(least < -floor, floor, -np.inf)
        )
        more = np.append(lowest, hills)
        return _merged([(omega, least), (more, self.least(more))])

    @cached_property
    def intervals(self) -> Array:
        """A row (from, to) for each stretch on which power is gained."""
        omega, least = self.samples
        steps = np.diff(np.pad(least < -self.floor(omega), 1).astype(int))
        first, last = np.flatnonzero(steps > 0), np.flatnonzero(steps < 0) - 1
        outside = omega[np.clip(np.append(first - 1, last + 1), 0, len(omega) - 1)]
        inside = omega[np.append(first, last)]
        ends = crossings(lambda x: self.least(x) + self.floor(x), inside, outside)
        ends = ends.reshape(2, -1).T
        if len(ends) and self._fades(omega[first[0] :: -1], least[: first[0]]):
            ends[0, 0] = self.low
        if len(ends) and self._fades(omega[last[-1] :], least[last[-1] :]):
            ends[-1, 1] = self.high
        return ends

    def _fades(self, omega: Array, least: Array) -> bool:
        """Whether a violation at omega[0] sinks into rounding and stays one to the end.

        A lossless mode, as of a series element, also holds `least` at 0. But where a violation ends
        beside such a mode, one more eigenvalue is positive at the next samples.
        """
        if self.slack or (least > 0).any():
            return False
        near = omega[:4]
        absorbing = np.sum(eigenvalues(self._matrices(near)) > self.floor(near)[:, None], axis=1)
        return bool(absorbing.max() == absorbing[0])

    def _matrices(self, omega: Array) -> Array:
        return balance(self.values(omega), self.parameter)

    def _batches(self, index: Array) -> list[Array]:
        count = 1 + len(index) * NODES * int(np.prod(self.model.shape)) // _BATCH
        return [batch for batch in np.array_split(index, count) if len(batch)]

    @cached_property
    def _pieces(self) -> Array:
        model, poles = self.model, self.model.poles
        if model._growth():
            # A polynomial's poles are at infinity. One at 0 gives the same pieces, an octave each.
            far = (peak(poles) or 1.0) / EPS**2
            reach = [np.sign(x) * far if np.isinf(x) else x for x in (self.low, self.high)]
            return pieces_of(np.append(poles, -far * EPS**3), *reach)
        pieces = pieces_of(poles, self.low, self.high)
        return (
            split(pieces, self._may_ripple, MOST_PIECES) if isinstance(model, Delayed) else pieces
        )

    @cached_property
    def _floors(self) -> Array:
        """For each piece. Where the response passes through 0 its rounding errors do not."""
        model, floors = self.model, []
        for batch in self._batches(np.arange(len(self._pieces))):
            omega = places(self._pieces[batch], np.pi * np.array([0.2, 0.5, 0.8])).ravel()
            sizes = np.ones(len(omega))
            if self.parameter != "s":
                sizes = np.maximum(np.abs(self.values(omega)).max(axis=(1, 2)), self.least_size)
            sizes = sizes * self.allowance + (self.slack(omega) if self.slack else 0)
            if isinstance(model, PoleResidue):  # terms that cancel leave their own rounding
                with np.errstate(all="ignore"):
                    terms = np.abs(1j * omega[:, None] - model.poles) ** -model.powers
                    sizes += 4 * EPS * (terms @ np.abs(columns(model.residues))).max(axis=1)
            floors.append(np.median(sizes.reshape(-1, 3), axis=1))
        # 1 − σ² is twice 1 − σ.
        factor = 2 if self.parameter == "s" else 1
        return np.asarray(factor * np.nan_to_num(np.concatenate(floors), posinf=0))

    def _unresolved(self, pieces: Array) -> Array:
        """Whether the delays turn too far on a piece for its Chebyshev series."""
        if not isinstance(self.model, Delayed):
            return np.zeros(len(pieces), bool)
        # A delay that all entries share changes no singular value, but it turns Y and Z.
        delay = np.ptp(self.model.delay) if self.parameter == "s" else np.max(self.model.delay)
        return np.asarray(np.diff(pieces)[:, 0] * delay > 2)

    def _may_ripple(self, pieces: Array) -> Array:
        """Whether it is unresolved, and some phases of the entries might give a gain there.

        No phases give more than the matrix of the entries' magnitudes does, and an entry is at
        most the sum of the magnitudes of its Chebyshev coefficients. For Y and Z those magnitudes
        count against the least real part of each diagonal entry that has no delay.
        """
        doubtful, model = self._unresolved(pieces), self.model
        assert isinstance(model, Delayed)
        ports = (model.shape or (1,))[0]
        for batch in self._batches(np.flatnonzero(doubtful)):
            values = model.rational(1j * places(pieces[batch]))
            series = chebyshev_coefficients(values.reshape(len(batch), NODES, ports, ports))
            worst = np.abs(series).sum(axis=1)
            if self.parameter != "s":
                is_own = np.eye(ports, dtype=bool) & (model.delay == 0)
                least = series[:, 0].real - np.abs(series[:, 1:].real).sum(axis=1)
                worst = np.where(is_own, least, -worst)
            doubtful[batch] = margins(worst, self.parameter) < 0
        return doubtful


def _merged(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    omega, values = (np.concatenate(x) for x in zip(*parts, strict=True))
    omega, first = np.unique(omega, return_index=True)
    return omega, values[first]
