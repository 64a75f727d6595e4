"""Partial fractions of any order (spec/models.md)."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from mpmath import mp
from sympy import QQ_I

from ..numerics.precision import Number, all_close, rounded, settle, working_digits
from ..numerics.roots import Polynomial, S, approximate, roots
from ..numerics.samples import unflatten
from .model import Rational


@dataclass(frozen=True)
class Fractions:
    """Σ residues[k] / (s − poles[k])^powers[k] + Σ coefficients[k] sᵏ."""

    poles: list[Number]
    powers: list[int]
    residues: list[Any]
    coefficients: list[Any]


def partial_fractions(model: Rational) -> Fractions:
    """A pole that the denominator has m times gets a term for each power from 1 to m (MOD-17).

    Returns
    -------
    Fractions
        With poles in rad/s.
    """

    def residues() -> list[Number]:
        poles = roots(model.denominator, mp.dps // 2)  # they come with twice the digits
        return [x for pole, same in groupby(poles) for x in _terms(model, pole, len(list(same)))]

    flat, size = settle(residues, model.digits, all_close), len(model.numerators)
    powers = [k for _, same in groupby(model.poles) for k, _ in enumerate(same, 1)]
    wholes = [above // model.denominator for above in model.numerators]
    degrees = range(max(0, *(whole.degree() for whole in wholes)) + 1)
    with working_digits(model.digits + 10):
        parts = [[rounded(q.get((k,), QQ_I.zero)) for q in wholes] for k in degrees]
    rows = [flat[k : k + size] for k in range(0, len(flat), size)]
    shaped = ([unflatten(row, model.shape) for row in table] for table in (rows, parts))
    return Fractions(model.poles, powers, *shaped)


def _terms(model: Rational, pole: Number, order: int) -> list[Number]:
    """The residues by rising power, each entry by entry.

    With x = s − p the denominator is xᵐ b(x), and the Taylor series of the numerator over b starts
    with the residues of the powers m, m − 1, and so on. Long division gives that series.
    """
    below, columns = _taylor(model.denominator, pole, 2 * order)[order:], []
    for above in model.numerators:
        series: list[Number] = []
        for k, coefficient in enumerate(_taylor(above, pole, order)):
            known = mp.fsum(series[j] * below[k - j] for j in range(k))
            series.append((coefficient - known) / below[0])
        columns.append(series[::-1])
    return [x for row in zip(*columns, strict=True) for x in row]


def _taylor(polynomial: Polynomial, point: Number, count: int) -> list[Number]:
    series = []
    for k in range(count):
        series.append(approximate(polynomial, point) / mp.factorial(k))
        polynomial = polynomial.diff(S)
    return series
