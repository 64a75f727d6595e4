"""Exact polynomials in s, and their roots (spec/models.md)."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from mpmath import mp
from sympy import QQ_I, ring

from . import kernels
from .precision import DIGITS, Exact, Number, exact, rounded, working_digits

Polynomial: TypeAlias = Any
"""An element of `POLYNOMIALS`."""

POLYNOMIALS, S = ring("s", QQ_I)


def with_roots(numbers: Iterable[Any]) -> Polynomial:
    """Π(s − number)."""
    places = list(map(exact, numbers))
    return sum_of_fractions(places, [[]] * len(places))[1] if places else POLYNOMIALS.one


def with_coefficients(rising: Iterable[Any]) -> Polynomial:
    """Σ rising[k] sᵏ."""
    return POLYNOMIALS.from_list([exact(number) for number in rising][::-1])


def coefficients_of(polynomial: Polynomial) -> list[Exact]:
    """By rising power. The polynomial 0 has none."""
    return list(polynomial.to_dense()[::-1])


def sum_of_fractions(
    poles: Sequence[Exact], rows: Sequence[Sequence[Exact]]
) -> tuple[list[Polynomial], Polynomial]:
    """Σₖ rows[k][e] / (s − poles[k]) for each entry e, as numerators over Π(s − poles)."""
    numerators, denominator = kernels.over_common_denominator(poles, rows)
    return list(map(with_coefficients, numerators)), with_coefficients(denominator)


def common_factor(first: Polynomial, second: Polynomial) -> Polynomial:
    """The greatest one. Most polynomials have none, which is far quicker to show."""
    if kernels.are_coprime(coefficients_of(first), coefficients_of(second)):
        return POLYNOMIALS.one
    return first.monic() if first == second else first.gcd(second)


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

    Ball arithmetic proves their digits. It cannot isolate a repeated root, nor bound the relative
    error of a root at 0, so those are split off exactly first.
    """
    if polynomial.degree() < 1:
        return []
    at_zero = polynomial.tail_degree()
    rest = with_coefficients(coefficients_of(polynomial)[at_zero:])
    is_simple = kernels.are_coprime(coefficients_of(rest), coefficients_of(rest.diff(S)))
    found = [mp.mpc(0)] * at_zero
    with working_digits(2 * digits + 10):
        for factor, times in [(rest, 1)] if is_simple else rest.sqf_list()[1]:
            if factor.degree():
                found += kernels.isolated_roots(coefficients_of(factor)) * times
        level = mp.mpf(10) ** -(digits + 5)
        parts = ([x if abs(x) > level * abs(z) else 0 for x in (z.real, z.imag)] for z in found)
        tidy = [mp.mpc(*pair) for pair in parts]
    # The imaginary parts of two roots may differ in the guard digits alone.
    with working_digits(digits + 5):
        return sorted(tidy, key=lambda root: (+root.imag, root.real))
