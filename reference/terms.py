"""The pole-residue realization, from residues rather than eigenvectors (spec/parametric.md)."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from mpmath import mp

from poleproof.errors import InputError
from poleproof.reference.model import Rational
from poleproof.reference.precision import Number
from poleproof.reference.roots import S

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
    """The terms of each model. Pairs are formed only if all are real."""
    found = [_unpaired(model) for model in models]
    return [_paired(x) for x in found] if all(map(_is_real, found)) else found


def realize_poles(model: Rational, *, form: str = "real") -> tuple[list[Row], list[Row]]:
    """The compact storage: rows (a, b, C₁, C₂) of the pairs, and rows (λ, C) of the other poles.

    The complex form has no pairs, and rows (λ, Cᴵᴵ, Bᴵᴵ). Its residues must be of rank one.
    """
    with mp.workdps(model.digits + 10):
        (terms,) = terms_of([model])
        if len(terms.tail) > 1:
            raise InputError("the model grows with s, so it has no pole-residue realization")
        if form == "complex":
            inputs = (model.shape or (1, 1))[1]
            return [], [_factors(row, inputs) for row in _unpaired(model).singles]
        pairs = [
            [pole.real, pole.imag, *(2 * x.real for x in rest), *(2 * x.imag for x in rest)]
            for pole, *rest in terms.pairs
        ]
        return pairs, terms.singles


def dominance(row: Row) -> Number:
    """The height of a term."""
    return mp.norm(row[1:]) / (abs(row[0].real) + NEGLIGIBLE * abs(row[0]) or mp.eps)


def _unpaired(model: Rational) -> Terms:
    """A semisimple eigenvalue repeats in the denominator, and cancels down to once."""
    repeats = model.denominator.gcd(model.denominator.diff(S))
    if any(above % repeats for above in model.numerators):
        raise InputError("A is defective: the model has a repeated pole")
    numerators = tuple(above // repeats for above in model.numerators)
    simple = replace(model, numerators=numerators, denominator=model.denominator // repeats)
    form = simple.to_pole_residue()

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


def _factors(row: Row, inputs: int) -> Row:
    """(31) and (34), from column f and row g of the residue."""
    matrix = [row[k : k + inputs] for k in range(1, len(row), inputs)]
    line = max(matrix, key=mp.norm)
    f = next(k for k, x in enumerate(line) if abs(x) > NEGLIGIBLE * mp.norm(line))
    column, across = [x[f] for x in matrix], [x / line[f] for x in line]
    rebuilt = [c * b for c in column for b in across]
    if mp.norm([x - y for x, y in zip(rebuilt, row[1:], strict=True)]) > NEGLIGIBLE * mp.norm(
        row[1:]
    ):
        raise InputError("the complex form of (31) needs residues of rank one")
    return [row[0], *column, *across]
