"""A rational model as a ratio of exact polynomials (spec/models.md).

Every form is brought to this one, without rounding. Only roots, and what follows from them,
need a working precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Complex
from typing import Any

from mpmath import mp
from sympy import QQ_I

from poleproof.errors import InputError

from ..numerics.kernels import Matrix, quotients
from ..numerics.precision import DIGITS, Number, all_close, exact, rounded, settle, working_digits
from ..numerics.roots import (
    POLYNOMIALS,
    Polynomial,
    S,
    coefficients_of,
    common_factor,
    roots,
    value,
)
from ..numerics.samples import Shape, unflatten


@dataclass(frozen=True)
class PartialFractions:
    """Σ residues[k] / (s − poles[k]) + Σ coefficients[k] sᵏ. Both hold numbers or matrices."""

    poles: list[Number]
    residues: list[Any]
    coefficients: list[Any]


@dataclass(frozen=True)
class Rational:
    """A numerator for each entry, row by row, over one denominator.

    Common factors are not cancelled. Results are mpmath numbers, right to `digits` digits.
    """

    numerators: tuple[Polynomial, ...]
    denominator: Polynomial
    shape: Shape = ()
    digits: int = DIGITS

    def __call__(self, s: Any) -> Any:
        """The value at a point, or the list of values at several. `inf` gives the limit."""
        if not hasattr(s, "__len__"):
            return self([s])[0]
        with working_digits(self.digits + 10):
            rows = _values(self.numerators, self.denominator, list(s))
        return [unflatten(row, self.shape) for row in rows]

    def entry(self, output: int, input: int) -> Rational:
        """The scalar model from one input to one output."""
        index = output * (self.shape or (1, 1))[1] + input
        return replace(self, numerators=(self.numerators[index],), shape=())

    @cached_property
    def poles(self) -> list[Number]:
        """The roots of the denominator."""
        return roots(self.denominator, self.digits)

    @cached_property
    def zeros(self) -> list[Number]:
        """The roots of a scalar model's numerator."""
        return roots(self._numerator, self.digits)

    @property
    def gain(self) -> Number:
        """The ratio (14) of a scalar model's leading coefficients."""
        with working_digits(self.digits + 10):
            return rounded(self._numerator.LC / self.denominator.LC)

    @property
    def is_real(self) -> bool:
        """Whether the coefficients are real, once the denominator's leading one is 1."""
        parts = (*self.numerators, self.denominator)
        return not any((x / self.denominator.LC).y for part in parts for x in part.values())

    def to_pole_residue(self) -> PartialFractions:
        """The residues n(b) / q'(b) and the polynomial part. A repeated pole is refused."""
        slope = self.denominator.diff(S)
        if common_factor(self.denominator, slope).degree() > 0:
            raise InputError("this model has no pole-residue form: a pole is repeated")

        def residues() -> list[Number]:
            poles = roots(self.denominator, mp.dps // 2)  # they come with twice the digits
            return [x for row in _values(self.numerators, slope, poles) for x in row]

        flat, size = settle(residues, self.digits), len(self.numerators)
        rows = [flat[k : k + size] for k in range(0, len(flat), size)]
        wholes = [above // self.denominator for above in self.numerators]
        powers = range(max(0, *(whole.degree() for whole in wholes)) + 1)
        with working_digits(self.digits + 10):
            parts = [[rounded(q.get((k,), QQ_I.zero)) for q in wholes] for k in powers]
        shaped = ([unflatten(row, self.shape) for row in table] for table in (rows, parts))
        return PartialFractions(self.poles, *shaped)

    def impulse(self, times: Any) -> list[Any]:
        """The impulse response without its Dirac terms, from a matrix exponential."""
        remainders = [above % self.denominator for above in self.numerators]
        return self._inverse_transform(remainders, self.denominator, times)

    def step(self, times: Any) -> list[Any]:
        """The step response, which is the impulse response of the model over s."""
        return replace(self, denominator=self.denominator * S).impulse(times)

    @property
    def _numerator(self) -> Polynomial:
        if len(self.numerators) > 1:
            raise AttributeError("a matrix model has no zeros or gain: use .entry(i, j)")
        return self.numerators[0]

    def _inverse_transform(
        self, above: list[Polynomial], below: Polynomial, times: Any
    ) -> list[Any]:
        """With x' = A x the companion system of `below`, state k is the transform of sᵏ/below."""
        order, instants = below.degree(), [exact(t) for t in times]

        def responses() -> list[Number]:
            A = mp.zeros(max(order, 1))
            for k in range(order):
                A[order - 1, k] = -rounded(below.get((k,), QQ_I.zero) / below.LC)
                if k:
                    A[k - 1, k] = 1
            flat = []
            for t in instants:
                transition = (Matrix.of(A.tolist()) * rounded(t)).exp().tolist()
                states = [row[-1] if t.x >= 0 else mp.zero for row in transition]
                for n in above:
                    flat.append(mp.fsum(rounded(c / below.LC) * states[k] for (k,), c in n.items()))
            return flat

        flat, size = settle(responses, self.digits, all_close), len(above)
        return [unflatten(flat[k : k + size], self.shape) for k in range(0, len(flat), size)]


def from_entries(entries: list[Rational], shape: Shape) -> Rational:
    """A matrix model from scalar ones, over the least common multiple of their denominators."""
    common = POLYNOMIALS.one
    for entry in entries:
        common *= (entry.denominator // common_factor(entry.denominator, common)).monic()
    numerators = tuple(e.numerators[0] * (common // e.denominator) for e in entries)
    return Rational(numerators, common, shape, entries[0].digits)


def _values(above: Sequence[Polynomial], below: Polynomial, s: list[Any]) -> list[list[Number]]:
    """A row for each point: in ball arithmetic where that decides, and else exactly."""
    finite = {k: exact(point) for k, point in enumerate(s) if not _is_infinite(point)}
    rows = quotients(list(map(coefficients_of, above)), coefficients_of(below), [*finite.values()])
    proved = dict(zip(finite, rows, strict=True))
    return [proved.get(k) or [_limit(x, below, point) for x in above] for k, point in enumerate(s)]


def _is_infinite(s: Any) -> bool:
    return isinstance(s, Complex) and bool(mp.isinf(s.real) or mp.isinf(s.imag))


def _limit(above: Polynomial, below: Polynomial, s: Any) -> Number:
    if not above:
        return mp.mpc(0)
    if _is_infinite(s):
        excess = above.degree() - below.degree()
        return mp.mpc(mp.inf if excess > 0 else 0) if excess else rounded(above.LC / below.LC)
    point = exact(s)
    while not value(below, point) and not value(above, point):
        above, below = above.diff(S), below.diff(S)
    divisor = value(below, point)
    return rounded(value(above, point) / divisor) if divisor else mp.mpc(mp.inf)
