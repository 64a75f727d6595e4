"""The least-squares fit with a given number of poles (FIT-27)."""

from dataclasses import dataclass
from typing import Any

from mpmath import mp

from poleproof.errors import InputError, UndecidedError

from ..numerics.kernels import Matrix
from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle
from ..numerics.samples import as_rows, unflatten
from .fit import fit_least_degree

MOST_STEPS = 200
"""Each step gains a factor of about the relative misfit, so a fit of any use needs far fewer."""


@dataclass(frozen=True)
class Optimum:
    """Σ residues[k] / (s − poles[k]) + constant, and the 2-norm of its weighted errors."""

    poles: list[Number]
    residues: list[Any]
    constant: Any
    misfit: Number


def fit_order(
    s: Any,
    values: Any,
    order: int,
    *,
    real: bool = False,
    strictly_proper: bool = False,
    weights: Any = None,
    start: Any = None,
    digits: int = DIGITS,
) -> Optimum:
    """A local minimum of the sum of the squared errors, among models with `order` poles (FIT-27).

    Parameters
    ----------
    s : list of numbers
        In rad/s.
    values : list of numbers, or of matrices
    order : int
        Both poles of a conjugate pair count.
    real : bool
        Whether the terms come in conjugate pairs.
    strictly_proper : bool
        Whether the constant is 0.
    weights : list of numbers, optional
        A factor for the errors at each point.
    start : list of numbers, optional
        The poles to start from. By default they come from linearized least squares.
    digits : int

    Returns
    -------
    Optimum
        Its poles may be unstable.

    Notes
    -----
    For given poles the residues follow by linear least squares, which leaves a problem in the
    poles alone [1]_. Gauss–Newton steps solve it, with the Jacobian of [2]_.

    References
    ----------
    .. [1] G. H. Golub and V. Pereyra, SIAM J. Numer. Anal. 10, 1973, doi:10.1137/0710036.
    .. [2] L. Kaufman, BIT 15, 1975, doi:10.1007/BF01932995.

    Examples
    --------
    >>> best = fit_order([0, 1j, 2j], [1.01, 0.5 - 0.5j, 0.2 - 0.4j], 1, real=True)
    >>> round(float(best.poles[0].real), 3), round(float(best.misfit), 4)
    (-0.987, 0.003)
    """
    points = [exact(point) for point in s]
    rows, shape = as_rows(values, len(points))
    factors = [exact(x) for x in ([1] * len(points) if weights is None else weights)]
    if start is None:
        start = fit_least_degree(s, values, real=real, order=order, digits=digits).model.poles
    if len(start) != order or len(factors) != len(points):
        raise InputError("there must be a starting pole for each pole, and a weight for each point")
    poles = list(start)

    def solved() -> Optimum:
        nonlocal poles  # the run at a higher precision goes on from the last one's poles
        x, w = list(map(rounded, points)), list(map(rounded, factors))
        table = [[a * rounded(value) for value in row] for a, row in zip(w, rows, strict=True)]
        if real:
            # A real model has the same errors at the mirror images. The problem with those added
            # is symmetric under conjugation, so its steps keep the symmetry of the start.
            x, w = x + list(map(mp.conj, x)), w + w
            table += [list(map(mp.conj, row)) for row in table]
        best = _Problem(x, w, Matrix.of(table), not strictly_proper).minimum(poles, digits)
        poles, terms = best.poles, best.coefficients.tolist()
        if real:
            poles, terms = _symmetric(poles, terms)
        if strictly_proper:
            terms.append([mp.zero] * len(rows[0]))
        *residues, constant = (unflatten(row, shape) for row in terms)
        return Optimum(poles, residues, constant, mp.sqrt(best.squares / (2 if real else 1)))

    return settle(solved, digits, lambda a, b, level: all_close(a.poles, b.poles, level), order)


@dataclass(frozen=True)
class _Projection:
    """The best coefficients for some poles: a row for each pole, and then the constant's."""

    poles: list[Number]
    fractions: list[list[Number]]
    basis: Matrix
    gram: Matrix
    coefficients: Matrix
    residual: Matrix
    squares: Number


@dataclass(frozen=True)
class _Problem:
    points: list[Number]
    weights: list[Number]
    table: Matrix
    """The weighted values, with a column for each entry."""
    has_constant: bool

    def minimum(self, poles: list[Number], digits: int) -> _Projection:
        here = self._projection([rounded(exact(pole)) for pole in poles])
        for _ in range(MOST_STEPS):
            step = self._step(here)
            # The squares fall by the square of the step, so a shorter one than this would not show.
            while not all_close(moved := _sum(here.poles, step), here.poles, mp.mpf(10) ** -digits):
                there = self._projection(moved)
                if there.squares < here.squares:
                    break
                step = [x / 2 for x in step]
            else:
                return here
            here = there
        raise UndecidedError(f"the poles still move after {MOST_STEPS} steps")

    def _projection(self, poles: list[Number]) -> _Projection:
        fractions = [[1 / (x - pole) for pole in poles] for x in self.points]
        last = [1] if self.has_constant else []
        pairs = zip(self.weights, fractions, strict=True)
        basis = Matrix.of([w * x for x in row + last] for w, row in pairs)
        gram = basis.H @ basis
        coefficients = gram.solve(basis.H @ self.table)
        residual = self.table - basis @ coefficients
        squares = mp.fsum((residual.H @ residual).diagonal()).real
        return _Projection(poles, fractions, basis, gram, coefficients, residual, squares)

    def _step(self, here: _Projection) -> list[Number]:
        """Moving pole k by δₖ changes entry e by δₖ Rₖₑ Dₖ, with Dₖ = w / (s − pₖ)².

        New coefficients take up the part of D within the basis, and leave D⊥. So the normal
        equations are Σₗ (D⊥ᴴ D⊥)ₖₗ conj(R Rᴴ)ₖₗ δₗ = (Dᴴ residual Rᴴ)ₖₖ.
        """
        pairs = zip(self.weights, here.fractions, strict=True)
        D = Matrix.of([w * x * x for x in row] for w, row in pairs)
        R = Matrix.of(here.coefficients.tolist()[: len(here.poles)])
        overlap = here.basis.H @ D
        free = D.H @ D - overlap.H @ here.gram.solve(overlap)
        normal = Matrix.of(
            [a * mp.conj(b) for a, b in zip(*rows, strict=True)]
            for rows in zip(free.tolist(), (R @ R.H).tolist(), strict=True)
        )
        gradient = Matrix.of([x] for x in (D.H @ here.residual @ R.H).diagonal())
        return [row[0] for row in normal.solve(gradient).tolist()]


def _sum(first: list[Number], second: list[Number]) -> list[Number]:
    return [a + b for a, b in zip(first, second, strict=True)]


def _symmetric(
    poles: list[Number], terms: list[list[Number]]
) -> tuple[list[Number], list[list[Number]]]:
    """Each term averaged with the conjugate of its partner, which differs by rounding alone."""
    places = range(len(poles))
    partners = [min(places, key=lambda k: abs(poles[k] - mp.conj(pole))) for pole in poles]
    partners += range(len(poles), len(terms))  # the constant is its own partner

    def mean(own: list[Number], other: list[Number]) -> list[Number]:
        return [x / 2 for x in _sum(own, list(map(mp.conj, other)))]

    rows = [mean(row, terms[k]) for row, k in zip(terms, partners, strict=True)]
    return mean(poles, [poles[k] for k in partners[: len(poles)]]), rows
