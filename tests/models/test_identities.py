"""Exact proofs in sympy: on symbols, and for the reference on rational input."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import QQ, field
from sympy.polys.matrices import DomainMatrix

from poleproof import reference
from poleproof.reference.numerics.precision import exact
from poleproof.reference.numerics.roots import value

SIZES = (2, 3, 4)


def generic(p):
    """s, a point μ with its value v, and p nodes, values and weights: all free symbols."""
    names = ["s", "mu", "v", *(f"{name}{k}" for name in "lwa" for k in range(p))]
    _, s, mu, v, *rest = field(names, QQ)
    return s, mu, v, rest[:p], rest[p : 2 * p], rest[2 * p :]


def product(factors):
    total = 1
    for factor in factors:
        total = factor * total
    return total


def cleared(s, nodes, coefficients):
    """Σ c / (s − λ), times Π(s − λ)."""
    terms = zip(nodes, coefficients, strict=True)
    return sum(c * product(s - other for other in nodes if other != x) for x, c in terms)


@pytest.mark.clause("MOD-2", "MOD-3")
@pytest.mark.parametrize("p", SIZES)
def test_the_barycentric_form_passes_through_its_nodes(p):
    _, _, _, nodes, values, weights = generic(p)
    above = [a * w for a, w in zip(weights, values, strict=True)]
    for node, w in zip(nodes, values, strict=True):
        assert cleared(node, nodes, above) / cleared(node, nodes, weights) == w


@pytest.mark.clause("LOE-1")
@pytest.mark.parametrize("p", SIZES)
def test_a_row_of_the_loewner_matrix_is_the_error_at_its_point(p):
    _, mu, v, nodes, values, weights = generic(p)
    terms = list(zip(nodes, values, weights, strict=True))
    N, D = sum(a * w / (mu - x) for x, w, a in terms), sum(a / (mu - x) for x, _, a in terms)
    assert sum((v - w) / (mu - x) * a for x, w, a in terms) == v * D - N


@pytest.mark.clause("MOD-7")
@pytest.mark.parametrize("p", SIZES)
def test_the_pencil_has_the_denominator_as_its_determinant(p):
    s, nodes, weights = sp.Symbol("s"), sp.symbols(f"l:{p}"), sp.symbols(f"a:{p}")
    pencil = sp.diag(0, *(node - s for node in nodes))
    pencil[0, 1:], pencil[1:, 0] = sp.Matrix([weights]), sp.ones(p, 1)
    assert sp.expand(pencil.det() - (-1) ** p * cleared(s, nodes, weights)) == 0


@pytest.mark.clause("MOD-4", "MOD-5", "MOD-8", "MOD-9")
@pytest.mark.parametrize("n", [1, 2, 3])
def test_partial_fractions_add_up_to_the_product(n):
    s, node, d, poles, zeros, _ = generic(n)

    def above(x):
        return d * product(x - c for c in zeros)

    def below(x, without=None):
        return product(x - b for b in poles if b != without)

    residues = [above(b) / below(b, without=b) for b in poles]
    assert cleared(s, poles, residues) + d * below(s) == above(s)
    sample = sum(a / (node - b) for a, b in zip(residues, poles, strict=True)) + d
    assert sample * below(node) / product(node - c for c in zeros) == d


@pytest.mark.clause("MOD-9", "MOD-12")
@pytest.mark.parametrize("n", [1, 2])
def test_a_residue_is_the_numerator_over_the_slope_of_the_denominator(n):
    _, _, constant, nodes, poles, residues = generic(n + 1)
    poles, residues = poles[:n], residues[:n]
    values = [constant + cleared(x, poles, residues) / product(x - b for b in poles) for x in nodes]
    weights = [
        product(x - b for b in poles) / product(x - y for y in nodes if y != x) for x in nodes
    ]
    terms = list(zip(nodes, values, weights, strict=True))
    for b, residue in zip(poles, residues, strict=True):
        assert sum(a / (b - x) for x, _, a in terms) == 0
        slope = -sum(a / (b - x) ** 2 for x, _, a in terms)
        assert sum(a * w / (b - x) for x, w, a in terms) == residue * slope


@pytest.mark.clause("LOE-1", "LOE-3", "DBL-4", "REF-1")
@given(
    st.lists(st.integers(-40, -1), min_size=1, max_size=4, unique=True),
    st.lists(st.fractions(Fraction(1, 9), 9, max_denominator=9), min_size=4, max_size=4),
    st.integers(0, 2),
)
def test_every_surplus_node_adds_a_dimension_to_the_null_space(poles, residues, surplus):
    model = reference.pole_residue(poles, residues[: len(poles)], 1)
    p = len(poles) + 1 + surplus
    points = [exact(k) for k in range(2 * p - 1)]
    values = [value(model.numerators[0], x) / value(model.denominator, x) for x in points]
    rows = reference.loewner_matrix(points[::2], values[::2], points[1::2], values[1::2])
    null = DomainMatrix(rows, (p - 1, p), sp.QQ_I).nullspace().to_list()
    assert len(null) == 1 + surplus
    for weights in null:
        form = reference.barycentric(points[::2], values[::2], weights)
        assert form.numerators[0] * model.denominator == model.numerators[0] * form.denominator
