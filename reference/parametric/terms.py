"""A model as a row for each real pole or conjugate pair (spec/parametric.md)."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from mpmath import mp

from poleproof.errors import InputError

from ..models.model import Rational
from ..numerics.precision import Number
from ..numerics.roots import S, common_factor

NEGLIGIBLE = 1e-9

Row: TypeAlias = list[Number]
"""A pole, and then the entries of its residue, row by row."""


@dataclass(frozen=True)
class Terms:
    """A row for each conjugate pair and for each other pole, and the polynomial part."""

    pairs: list[Row]
    singles: list[Row]
    tail: list[Row]
    """The entries of the coefficients of 1, s, s², ..."""


def terms_of(models: list[Rational]) -> list[Terms]:
    """The terms of each model. Pairs are formed only if all are real (PAR-2)."""
    found = [unpaired(model) for model in models]
    return [_paired(x) for x in found] if all(map(_is_real, found)) else found


def dominance(row: Row) -> Number:
    """The height of a term (PAR-7)."""
    return mp.norm(row[1:]) / (abs(row[0].real) + NEGLIGIBLE * abs(row[0]) or mp.eps)


def unpaired(model: Rational) -> Terms:
    """A semisimple eigenvalue repeats in the denominator, and cancels down to once (PAR-2)."""
    repeats = common_factor(model.denominator, model.denominator.diff(S))
    if repeats.degree():
        if any(above % repeats for above in model.numerators):
            raise InputError("A is defective: the model has a repeated pole")
        numerators = tuple(above // repeats for above in model.numerators)
        model = replace(model, numerators=numerators, denominator=model.denominator // repeats)
    form = model.to_pole_residue()

    def entries(value: Any) -> Row:
        return [x for row in value for x in row] if model.shape else [value]

    rows = [[pole, *entries(x)] for pole, x in zip(form.poles, form.residues, strict=True)]
    return Terms([], rows, [entries(x) for x in form.coefficients])


def _is_real(terms: Terms) -> bool:
    def mirrors(a: Row, b: Row) -> bool:
        gap = mp.norm([x - mp.conj(y) for x, y in zip(a[1:], b[1:], strict=True)])
        close = abs(a[0] - mp.conj(b[0])) <= NEGLIGIBLE * abs(a[0])
        return bool(close and gap <= NEGLIGIBLE * mp.norm(a[1:]))

    real_tail = all(abs(x.imag) <= NEGLIGIBLE * mp.norm(row) for row in terms.tail for x in row)
    return real_tail and all(any(mirrors(a, b) for b in terms.singles) for a in terms.singles)


def _paired(terms: Terms) -> Terms:
    def real(rows: list[Row]) -> list[Row]:
        return [[mp.mpc(x.real) for x in row] for row in rows]

    pairs = [row for row in terms.singles if row[0].imag > NEGLIGIBLE * abs(row[0])]
    singles = [row for row in terms.singles if abs(row[0].imag) <= NEGLIGIBLE * abs(row[0])]
    return Terms(pairs, sorted(real(singles), key=lambda row: row[0].real), real(terms.tail))
