"""The state-space form, with an optional descriptor matrix (spec/models.md)."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from poleproof.errors import InputError

from ..numerics.arrays import (
    EPS,
    Array,
    as_complex,
    binary_unit,
    columns,
    frozen,
    peak,
    rows_in_use,
)
from ..numerics.axis_sums import Evaluate
from ..numerics.finite_spectrum import balance, finite_part, zero_dynamics
from ..numerics.modes import Modes, modes_of_matrix, modes_of_pencil, outer_products
from ..numerics.repeated_roots import gathered, laurent_series, ranks_among_equals
from ..numerics.roots import sort_roots
from .model import CONVERSIONS, MERGES, WIDE, Model
from .pole_residue import PoleResidue, from_columns
from .realization import realize
from .resolvent import Resolvent

MAX_STATES = 5000
MANY_POINTS = 200
"""From this many points on, one eigendecomposition costs less than a solve at each."""


class StateSpace(Model):
    """C (sE − A)⁻¹ B + D.

    Parameters
    ----------
    A : (n, n) array
    B : (n, inputs) array, or (n,) for one input
    C : (outputs, n) array, or (n,) for one output
    D : (outputs, inputs) array or a number, optional
    E : (n, n) array, optional
        The identity by default. It may be singular, as long as det(sE − A) is not always 0.

    Notes
    -----
    With one input and one output the model is scalar, and its `shape` is ``()``. The poles are
    all the finite eigenvalues, whether or not the inputs and outputs reach them.

    Examples
    --------
    >>> StateSpace([[0, 1], [-2, -3]], [0, 1], [1, 0]).poles.real
    array([-2., -1.])
    """

    A: Array
    B: Array
    C: Array
    D: Array
    E: Array

    def __init__(
        self,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        D: ArrayLike | None = None,
        E: ArrayLike | None = None,
    ) -> None:
        a = np.atleast_2d(_as_matrix(A, "A"))
        n = len(a)
        b, c = np.atleast_1d(_as_matrix(B, "B")), np.atleast_2d(_as_matrix(C, "C"))
        b = b[:, None] if b.ndim == 1 else b
        e = np.eye(n) if E is None else np.atleast_2d(_as_matrix(E, "E"))
        shape = (len(c), b.shape[1])
        if 0 in shape:
            raise InputError("a state-space model needs at least one input and one output")
        d = _as_matrix(0 if D is None else D, "D")
        d = np.full(shape, d) if d.ndim == 0 else np.atleast_2d(d)
        wanted = {"A": (n, n), "B": (n, shape[1]), "C": (shape[0], n), "D": shape, "E": (n, n)}
        for (name, size), matrix in zip(wanted.items(), (a, b, c, d, e), strict=True):
            if matrix.shape != size:
                raise InputError(f"{name} must have shape {size}, not {matrix.shape}")
        self._store(shape=() if shape == (1, 1) else shape, A=a, B=b, C=c, D=d, E=e)
        if E is not None:
            _ = self._spectrum  # refuses a singular pencil now, not at first use

    @property
    def order(self) -> int:
        """The number of states."""
        return len(self.A)

    @cached_property
    def poles(self) -> Array:  # type: ignore[override]
        """The finite eigenvalues of the pencil sE − A."""
        return frozen(sort_roots(self._spectrum[0]))

    def to_state_space(self) -> StateSpace:
        """This model itself."""
        return self

    @cached_property
    def _spectrum(self) -> tuple[Array, int]:
        spectrum = finite_part(self.A, self.E)
        if spectrum is None:
            raise InputError("sE − A is singular for every s, so A and E define no model")
        return spectrum

    @cached_property
    def _balancing(self) -> tuple[Array, Array]:
        """Units of the equations and of the states that even out the pencil, B and C.

        The pencil alone leaves open the units of states that are not coupled, or all but.
        """
        b, c = np.abs(self.B).max(axis=1, keepdims=True), np.abs(self.C).max(axis=0)
        rows, cols, _ = balance(np.block([[self.A, b], [c, 0]]), scipy.linalg.block_diag(self.E, 0))
        return rows[:-1], cols[:-1]

    @cached_property
    def _balanced(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and E in those units."""
        rows, cols = self._balancing
        rows = rows[:, None]
        return rows * self.A * cols, rows * self.B, self.C * cols, rows * self.E * cols

    @cached_property
    def _resolvent(self) -> Resolvent | None:
        A, B, C, E = self._balanced
        with suppress(np.linalg.LinAlgError):
            # A real shift, of the size of the poles and to their right if they are stable.
            return Resolvent(A, B, C, E, 0.7390851 * binary_unit(A) / binary_unit(E))
        return None

    def _evaluator(self, count: int) -> tuple[Evaluate, int]:
        inputs = self.B.shape[1]
        if count < MANY_POINTS or self.order < 4 * inputs or not (resolvent := self._resolvent):
            return self._evaluate, self.order**2

        def evaluate(points: Array) -> Array:
            values, trusted = resolvent(points)
            values = columns(values + self.D)
            doubtful = np.flatnonzero(~trusted)
            for start in range(0, len(doubtful), 16):
                rows = doubtful[start : start + 16]
                values[rows] = self._evaluate(points[rows])
            return values

        return evaluate, min(self.order * inputs, WIDE)

    def _evaluate(self, points: Array) -> Array:
        try:
            return self._solved(points)
        except np.linalg.LinAlgError:
            if len(points) == 1:
                return self._at_eigenvalue(points[0])[None]
            return np.vstack([self._evaluate(point) for point in points[:, None]])

    def _solved(self, points: Array) -> Array:
        A, B, C, E = self._balanced
        return columns(C @ np.linalg.solve(points[:, None, None] * E - A, B[None]) + self.D)

    def _at_eigenvalue(self, point: complex) -> Array:
        """Infinite, but for the entries whose input or output does not reach that mode."""
        with suppress(np.linalg.LinAlgError):
            poles = gathered(self.poles, MERGES[1], self._norm())
            series = self._series(poles, poles[np.argmin(np.abs(poles - point))])
            return np.where(series[1:].any(axis=0), np.inf, series[0])
        return np.full(self.D.size, np.inf, complex)

    def _series(self, poles: Array, pole: complex) -> Array:
        """The Laurent series about one of `poles`, from its constant down."""
        distances = np.abs(poles[poles != pole] - pole)
        radius = distances.min(initial=2 * abs(pole) or 2 * self._norm() or 2.0) / 2
        return laurent_series(self._solved, pole, radius, len(poles) - len(distances))

    def _norm(self) -> float:
        A, _, _, E = self._balanced
        return peak(A) / (peak(E) or 1.0)

    @cached_property
    def _coefficients(self) -> Array:
        """The rows of 1, s, s², ... in the polynomial part."""
        chain = self._spectrum[1]
        if not chain:
            return self.D.reshape(1, -1).astype(complex)
        # They are Fourier coefficients on a circle round all the poles. With 64 points to
        # spare, the terms in 1/s fold back by less than 4⁻⁶⁴.
        scale = binary_unit(self.poles) if self.poles.any() else balance(self.A, self.E)[2]
        count = chain + 64
        values = self._evaluate(8 * scale * np.exp(2j * np.pi * np.arange(count) / count))
        series = np.fft.fft(values, axis=0)[:chain] / count
        series[np.abs(series) <= 1000 * EPS * np.abs(values).max(axis=0)] = 0
        coefficients: Array = series / (8 * scale) ** np.arange(chain)[:, None]
        return coefficients

    def _at_infinity(self) -> Array:
        return np.where(self._coefficients[1:].any(axis=0), np.inf, self._coefficients[0])

    def _growth(self) -> int:
        return rows_in_use(self._coefficients[1:])

    def _entry(self, index: int) -> Self:
        i, j = divmod(index, self.D.shape[1])
        entry = type(self)(self.A, self.B[:, j], self.C[i], self.D[i, j])
        entry._store(E=self.E, _spectrum=self._spectrum)
        return entry

    def _zeros(self) -> Array:
        system = np.block([[self.A, self.B], [self.C, self.D]])
        spectrum = finite_part(system, scipy.linalg.block_diag(self.E, 0))
        if spectrum is None and np.array_equal(self.E, np.eye(self.order)) and not self.D.any():
            # The model is 0, or falls so steeply that the deflation took its first term for 0.
            return sort_roots(zero_dynamics(self.A, self.B, self.C))
        return np.zeros(0, complex) if spectrum is None else sort_roots(spectrum[0])

    def _partial_fractions(self) -> PoleResidue | None:
        poles, residues = np.zeros(0, complex), np.zeros((0, self.D.size), complex)
        if len(self.poles):
            try:
                poles, residues = self._modal_terms()
            except np.linalg.LinAlgError:
                return None
        return self._sum(poles, residues)

    def _higher_fractions(self, poles: Array) -> PoleResidue | None:
        """A simple pole's residue comes from its own two eigenvectors, whatever the others' are."""
        (A, B, C, E), unit = self._balanced, self._norm() or 1.0
        values, left, right = scipy.linalg.eig(A / unit, E, left=True)
        own = np.nan_to_num(np.abs(poles[:, None] / unit - values), nan=np.inf).argmin(axis=1)
        left, right = left[:, own].conj().T, right[:, own]
        residues = outer_products(C @ right, left @ B) / np.diag(left @ E @ right)[:, None]
        powers = ranks_among_equals(poles)
        for pole in np.unique(poles[powers > 1]):
            try:
                residues[poles == pole] = self._series(poles, pole)[1:]
            except np.linalg.LinAlgError:
                return None
        kept = (powers == 1) | residues.any(axis=1)
        return self._sum(poles[kept], residues[kept], powers[kept])

    def _sum(
        self, poles: Array, residues: Array, powers: Array | None = None
    ) -> PoleResidue | None:
        """These terms and the polynomial part, exactly real if the matrices are."""
        form = from_columns(poles, residues, self._coefficients, self.shape, powers)
        if form is None:
            return None
        real = not any(np.iscomplexobj(m) for m in (self.A, self.B, self.C, self.D, self.E))
        return form._merged()._symmetrized() if real else form._merged()

    def _modes(self) -> Modes:
        """The finite modes. Raises `LinAlgError` if their eigenvectors are dependent."""
        if np.array_equal(self.E, np.eye(self.order)):
            return modes_of_matrix(self.A)
        return modes_of_pencil(self.A, self.E, len(self.poles), *self._balancing)

    def _modal_terms(self) -> tuple[Array, Array]:
        """The poles in order, and a row of residues for each."""
        modes = self._modes()
        poles = modes.poles
        # An eigenvalue with several eigenvectors comes out as several, a rounding apart.
        same = np.abs(poles[:, None] - poles) <= 16 * len(poles) * EPS * np.abs(poles)
        poles = poles[np.argmax(same, axis=1)]
        order = np.lexsort((poles.real, poles.imag))
        return poles[order], modes.residues(self.B, self.C)[order]


def _as_matrix(data: Any, name: str) -> Array:
    """A dense copy, real if it can be. SciPy's sparse matrices are accepted."""
    if min(getattr(data, "shape", ()) or (0,)) > MAX_STATES and name in "AE":
        raise InputError(f"{name} has more states than the limit of {MAX_STATES:,}")
    matrix = as_complex(data.toarray() if hasattr(data, "toarray") else data, name)
    return matrix if matrix.imag.any() else matrix.real.copy()


CONVERSIONS["state_space"] = lambda model: StateSpace(*realize(model))
