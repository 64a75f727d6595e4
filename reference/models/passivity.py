"""Passivity over a band, decided exactly (spec/passivity.md).

The power balance at s = jω is a Hermitian matrix of polynomials in ω. It is positive
semidefinite where all its principal minors are non-negative, and a real polynomial's sign on an
interval follows from its real roots. No frequency grid is involved.
"""

from itertools import combinations
from typing import Any

from sympy import QQ, QQ_I, Poly, Symbol
from sympy.polys.matrices import DomainMatrix

from poleproof.errors import InputError

from ..numerics.precision import exact
from ..numerics.roots import POLYNOMIALS, Polynomial, S
from .model import Rational


def is_passive(model: Rational, band: Any, *, parameter: str = "s") -> bool:
    """Whether no pole is unstable, and no power is gained at any frequency of `band`."""
    ports, inputs = model.shape or (1, 1)
    low, high = (exact(edge).x for edge in band)
    if ports != inputs or low > high or parameter not in ("s", "y", "z"):
        raise InputError("passivity needs a square model, a rising band, and 's', 'y' or 'z'")
    on_axis = [p.compose(S, S * QQ_I(0, 1)) for p in (*model.numerators, model.denominator)]
    q, span = on_axis.pop(), range(ports)
    P = [on_axis[k * ports : (k + 1) * ports] for k in span]

    def balance(i: int, j: int) -> Polynomial:
        """|q|² times the entry of I − SᴴS, or of H + Hᴴ."""
        if parameter == "s":
            return _bar(q) * q * int(i == j) - sum(_bar(P[k][i]) * P[k][j] for k in span)
        return P[i][j] * _bar(q) + _bar(P[j][i]) * q

    minors = (
        DomainMatrix(
            [[balance(i, j) for j in chosen] for i in chosen], (size, size), POLYNOMIALS.to_domain()
        ).det()
        for size in range(1, ports + 1)
        for chosen in combinations(span, size)
    )
    lossy = all(_never_negative(minor, low, high) for minor in minors)
    return lossy and all(pole.real <= 0 for pole in model.poles)


def _bar(polynomial: Polynomial) -> Polynomial:
    """The conjugate, for a real variable."""
    return POLYNOMIALS.from_list([QQ_I(c.x, -c.y) for c in polynomial.to_dense()])


def _never_negative(polynomial: Polynomial, low: Any, high: Any) -> bool:
    real = Poly([c.x for c in polynomial.to_dense()] or [0], Symbol("omega"), domain=QQ)
    low, high = QQ.to_sympy(low), QQ.to_sympy(high)
    if real.is_zero or low == high:
        return bool(real.eval(low) >= 0)
    # Only the factors of odd multiplicity change sign, and they do so at each of their roots.
    sign, factors = real.sqf_list()
    for factor in (factor for factor, times in factors if times % 2):
        at_edges = (factor.eval(low) == 0) + (factor.eval(high) == 0)
        if factor.count_roots(low, high) > at_edges:
            return False
        sign *= factor.eval((low + high) / 2)
    return bool(sign > 0)
