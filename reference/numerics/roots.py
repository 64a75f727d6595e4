"""Exact polynomials in s, and their roots (spec/models.md)."""

from collections.abc import Iterable
from functools import partial
from typing import Any, TypeAlias

from mpmath import mp
from sympy import QQ_I, ring

from .precision import DIGITS, Exact, Number, exact, rounded, settle

Polynomial: TypeAlias = Any
"""An element of `POLYNOMIALS`."""

POLYNOMIALS, S = ring("s", QQ_I)


def with_roots(numbers: Iterable[Any]) -> Polynomial:
    """Π(s − number)."""
    product = POLYNOMIALS.one
    for number in numbers:
        product *= S - exact(number)
    return product


def with_coefficients(rising: Iterable[Any]) -> Polynomial:
    """Σ rising[k] sᵏ."""
    return POLYNOMIALS.from_list([exact(number) for number in rising][::-1])


def value(polynomial: Polynomial, point: Exact) -> Exact:
    """The exact value at an exact point."""
    total = QQ_I.zero
    for coefficient in polynomial.to_dense():
        total = total * point + coefficient
    return total


def approximate(polynomial: Polynomial, point: Number) -> Number:
    """The value at the working precision."""
    return mp.polyval([rounded(c) for c in polynomial.to_dense()] or [0], point)


def roots(polynomial: Polynomial, digits: int = DIGITS) -> list[Number]:
    """All roots, each as often as it occurs, by imaginary and then real part.

    Iteration does not converge on a repeated root, so those are split off exactly first.
    """
    found = []
    for factor, times in polynomial.sqf_list()[1] if polynomial.degree() > 0 else []:
        found += settle(partial(simple_roots, factor), digits, _same_roots) * times
    with mp.workdps(2 * digits + 40):
        level = mp.mpf(10) ** -(digits + 5)
        parts = ([x if abs(x) > level * abs(z) else 0 for x in (z.real, z.imag)] for z in found)
        tidy = [mp.mpc(*pair) for pair in parts]
    return sorted(tidy, key=lambda root: (root.imag, root.real))


def simple_roots(polynomial: Polynomial) -> list[Number]:
    """The roots of a polynomial that has no repeated one, at the working precision."""
    falling = [rounded(c) for c in polynomial.to_dense()]
    at_zero = []
    while len(falling) > 1 and not falling[-1]:
        at_zero.append(falling.pop())
    if len(falling) < 2:
        return at_zero
    # The iteration starts near the unit circle and tests an absolute error.
    unit = mp.root(abs(falling[-1] / falling[0]), len(falling) - 1)
    scaled = [c / unit**k for k, c in enumerate(falling)]
    found = mp.polyroots(scaled, maxsteps=10 * mp.dps, extraprec=mp.prec, cleanup=False)
    return at_zero + [mp.mpc(unit * root) for root in found]


def _same_roots(first: list[Number], second: list[Number], level: Number) -> bool:
    return all(min(abs(a - b) for a in first) <= level * abs(b) for b in second)
